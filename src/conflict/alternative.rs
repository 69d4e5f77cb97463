//! A vertex of the alternative system. With each bound written as aₖᵀx ≥ bₖ, the supports of the vertices of
//!
//! ```text
//! max Σ λₖbₖ  subject to  Σ λₖaₖ = 0,  Σ λₖ = 1,  λ ≥ 0
//! ```
//!
//! that have a positive value are the irreducible infeasible sets (Gleeson and Ryan, "Identifying minimally
//! infeasible subsystems of inequalities", 1990). They fix the value at 1 instead, which makes λ huge when the
//! conflict is slight. The optimum has the largest violation for each member, so it tends to have few.

use super::Bound;
use super::proof::{Part, Proof};
use super::session::Session;
use crate::form::Scaling;
use crate::linalg::sparse::{Csc, CscBuilder};
use crate::linalg::vector::max_norm;
use crate::problem::{Model, Problem};
use crate::solver::Status;
use crate::support::error::Result;

/// Each try on a large proof takes this many times the rows of the last, so the failures cost a third more at most.
const GROWTH: usize = 4;
/// No try has fewer rows than this, which take a few milliseconds.
const FEWEST_ROWS: usize = 1000;
/// Most solves with new weights, and the share of the largest multiplier that is added to each before it is
/// inverted. On Chinneck's infeasible problems, more solves and other shares change little.
const MAX_ROUNDS: usize = 4;
const SMOOTHING: f64 = 1e-3;
/// A model with up to this many entries is searched as a whole within about a second.
const SMALL_MODEL: usize = 50_000;

/// A proof at a vertex among the rows of `proof`, if one passes the check.
///
/// An interior proof gives a small multiplier to every row that can have one. So the rows with the largest are
/// tried first, on their own.
pub(super) fn vertex(session: &mut Session, whole: &Model, proof: &Proof) -> Result<Option<Proof>> {
    let (mut rows, scaling) = (proof.members(), Scaling::new(whole));
    rows.retain(|member| member.is_row());
    let size = |row: &Bound| proof.y[row.index()].abs() / scaling.rows[row.index()];
    rows.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let fewer = |count: &usize| Some(count / GROWTH).filter(|&count| count >= FEWEST_ROWS);
    let counts: Vec<usize> = std::iter::successors(Some(rows.len()), fewer).collect();
    for count in counts.into_iter().rev() {
        let part = Part::around(whole, &rows[..count]);
        let found = System::new(&part.model, Scaling::new(&part.model)).best_vertex(session)?;
        if found.is_some() || session.stop().is_some() {
            return Ok(found.map(|proof| part.lift(&proof)));
        }
    }
    Ok(None)
}

/// A proof at a vertex among all the rows of a small model, with the columns in the user's units. It is often
/// another conflict, since a proof from presolve has only one in its rows, and since the units choose among them.
pub(super) fn other_vertex(session: &mut Session, whole: &Model) -> Result<Option<Proof>> {
    if whole.matrix.nnz() + whole.cols() + whole.rows() > SMALL_MODEL {
        return Ok(None);
    }
    let mut largest = vec![0.0; whole.rows()];
    whole.matrix.entries().for_each(|(i, _, entry)| largest[i] = entry.abs().max(largest[i]));
    let rows = largest.into_iter().map(|size: f64| if size.is_normal() { 1.0 / size } else { 1.0 }).collect();
    System::new(whole, Scaling { rows, cols: vec![1.0; whole.cols()] }).best_vertex(session)
}

/// The alternative system of a model, in scaled units.
struct System<'a> {
    model: &'a Model,
    by_rows: Csc,
    scaling: Scaling,
    /// The finite bounds. Each has a multiplier.
    bounds: Vec<Bound>,
}

impl<'a> System<'a> {
    fn new(model: &'a Model, scaling: Scaling) -> Self {
        let bounds = Bound::all(model).filter(|bound| bound.value(model).is_finite()).collect();
        Self { model, by_rows: model.matrix.transpose(), scaling, bounds }
    }

    /// Weighs each multiplier by the inverse of its last value, for as long as that makes the vertex smaller
    /// (Candès, Wakin and Boyd, "Enhancing sparsity by reweighted ℓ1 minimization", 2008). That also drives out,
    /// or magnifies, multipliers that are so tiny that their rounding fails the check.
    fn best_vertex(&self, session: &mut Session) -> Result<Option<Proof>> {
        let (mut sizes, mut best) = (vec![1.0; self.bounds.len()], None::<Proof>);
        for _ in 0..MAX_ROUNDS {
            let status = session.solve_to_vertex(&self.weighted(&sizes))?;
            let is_solved = matches!(status, Status::Optimal | Status::NearOptimal);
            let Some(found) = session.inner.solution().filter(|found| is_solved && found.objective < 0.0)
            else {
                break;
            };
            let multipliers: Vec<f64> =
                found.x.iter().zip(&sizes).map(|(share, size)| share * size).collect();
            match (Proof::checked(self.model, &self.row_multipliers(&multipliers))?, &best) {
                (Some(proof), Some(best)) if proof.size() >= best.size() => break,
                // A conflict that takes every row has no rival.
                (Some(proof), _) if !proof.y.contains(&0.0) => return Ok(Some(proof)),
                (proof, _) => best = proof.or(best),
            }
            let largest = max_norm(&multipliers);
            sizes = multipliers.iter().map(|multiplier| multiplier / largest + SMOOTHING).collect();
        }
        Ok(best)
    }

    /// What turns a bound into a scaled inequality with ≥.
    fn factor(&self, bound: Bound) -> f64 {
        match bound.is_row() {
            true => bound.sign() * self.scaling.rows[bound.index()],
            false => bound.sign() / self.scaling.cols[bound.index()],
        }
    }

    /// The linear program in λₖ / `sizes[k]`, whose sum is 1.
    fn weighted(&self, sizes: &[f64]) -> Problem {
        let (total, count) = (self.model.cols(), self.bounds.len());
        let mut system = Model::empty(count, total + 1);
        let mut matrix = CscBuilder::with_capacity(total + 1, count, self.by_rows.nnz() + 2 * count);
        for (k, (&bound, size)) in self.bounds.iter().zip(sizes).enumerate() {
            let factor = self.factor(bound) * size;
            let mut push = |(j, entry): (usize, f64)| matrix.push(j, entry * factor * self.scaling.cols[j]);
            if bound.is_row() {
                self.by_rows.column(bound.index()).for_each(push)
            } else {
                push((bound.index(), 1.0))
            }
            matrix.push(total, 1.0);
            matrix.end_column();
            system.cost[k] = -factor * bound.value(self.model);
        }
        system.matrix = matrix.finish();
        system.row_lower.fill(0.0);
        system.row_lower[total] = 1.0;
        system.row_upper.clone_from(&system.row_lower);
        Problem::from_model(system)
    }

    /// The y that the multipliers λ stand for.
    fn row_multipliers(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut y = vec![0.0; self.model.rows()];
        for (&bound, multiplier) in self.bounds.iter().zip(multipliers).filter(|(bound, _)| bound.is_row()) {
            y[bound.index()] += self.factor(bound) * multiplier;
        }
        y
    }
}
