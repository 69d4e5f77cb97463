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
use crate::linalg::sparse::CscBuilder;
use crate::problem::{Model, Problem};
use crate::support::error::Result;

/// Each try on a large proof takes this many times the rows of the last, so the failures cost a third more at most.
const GROWTH: usize = 4;
/// No try has fewer rows than this, which take a few milliseconds.
const FEWEST_ROWS: usize = 1000;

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
        let found = best_vertex(session, &Part::around(whole, &rows[..count]))?;
        if found.is_some() || session.stop().is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

fn best_vertex(session: &mut Session, part: &Part) -> Result<Option<Proof>> {
    let (model, scaling) = (&part.model, Scaling::new(&part.model));
    let bounds: Vec<Bound> = Bound::all(model).filter(|bound| bound.value(model).is_finite()).collect();
    let factor = |bound: Bound| match bound.is_row() {
        true => bound.sign() * scaling.rows[bound.index()],
        false => bound.sign() / scaling.cols[bound.index()],
    };
    let (by_rows, total) = (model.matrix.transpose(), model.cols());
    let mut system = Model::empty(bounds.len(), total + 1);
    let mut matrix = CscBuilder::with_capacity(total + 1, bounds.len(), by_rows.nnz() + 2 * bounds.len());
    for (k, &bound) in bounds.iter().enumerate() {
        if bound.is_row() {
            by_rows
                .column(bound.index())
                .for_each(|(j, v)| matrix.push(j, v * factor(bound) * scaling.cols[j]));
        } else {
            matrix.push(bound.index(), bound.sign());
        }
        matrix.push(total, 1.0);
        matrix.end_column();
        system.cost[k] = -factor(bound) * bound.value(model);
    }
    system.matrix = matrix.finish();
    system.row_lower.fill(0.0);
    system.row_lower[total] = 1.0;
    system.row_upper.clone_from(&system.row_lower);
    session.solve_to_vertex(&Problem::from_model(system))?;

    let mut y = vec![0.0; model.rows()];
    let multipliers = session.inner.solution().into_iter().flat_map(|found| &found.x);
    for (&bound, multiplier) in bounds.iter().zip(multipliers).filter(|(bound, _)| bound.is_row()) {
        y[bound.index()] += factor(bound) * multiplier;
    }
    Ok(Proof::checked(model, &y)?.map(|proof| part.lift(&proof)))
}
