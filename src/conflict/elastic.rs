//! A problem with one more column for each bound that may move, and the way from its solutions to the moves.
//!
//! A row's stretch is a slack. A column's stretch is a copy of that column, which points away from the bound.
//! Crossed bounds change places, since (l − x)⁺ + (x − u)⁺ is l − u plus the distance from x to [u, l].

use super::{Bound, Relaxation};
use crate::linalg::rounding::NOISE;
use crate::linalg::sparse::Csc;
use crate::problem::{Layout, Model, Point, Problem, Sense, SparseMatrix};
use crate::solver::Solution;
use crate::support::error::Result;

/// A reduced cost above this share of its terms is surely not zero: it is a hundred times the solve's tolerance.
const CLEAR_REDUCED_COST: f64 = 1e-6;
/// The share by which the violation may exceed that of a vertex, so that rounding leaves the face feasible.
const VERTEX_EXCESS: f64 = 1e-12;
/// The same for an interior optimum: the solve's tolerance.
const INTERIOR_EXCESS: f64 = 1e-8;

#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub bound: Bound,
    pub weight: f64,
}

pub(super) struct Elastic<'a> {
    pub problem: &'a Problem,
    pub stretches: Vec<Stretch>,
}

/// The user's objective over the points with the least violation.
pub(super) struct Face<'a> {
    /// With only the stretches that such a point may use.
    pub elastic: Elastic<'a>,
    pub problem: Problem,
    /// The bounds that every such point lies on, and that have become equations.
    held: Vec<Bound>,
}

impl<'a> Elastic<'a> {
    /// Each stretch of a column, as its own position, that column, and the direction in which it moves that.
    fn copies(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let stretches = self.stretches.iter().zip(self.problem.num_cols()..);
        stretches.filter(|(s, _)| !s.bound.is_row()).map(|(s, k)| (k, s.bound.index(), -s.bound.sign()))
    }

    /// The problem with its stretches, whose costs are given, and with Q still that of its own columns.
    fn stretched(&self, costs: &[f64]) -> Result<Problem> {
        let (own, mut entries) = (&self.problem.model, (Vec::new(), Vec::new(), Vec::new()));
        for (k, &Stretch { bound, .. }) in self.stretches.iter().enumerate() {
            match bound.is_row() {
                true => entries.extend([(bound.index(), k, bound.sign())]),
                false => {
                    entries.extend(own.matrix.column(bound.index()).map(|(i, v)| (i, k, -bound.sign() * v)))
                }
            }
        }
        let (mut problem, count) = (self.problem.clone(), self.stretches.len());
        let entries = SparseMatrix::new(Layout::Triplets, &entries.0, &entries.1, &entries.2);
        problem.add_cols(costs, &vec![0.0; count], &vec![f64::INFINITY; count], entries)?;
        for &Stretch { bound, .. } in self.stretches.iter().filter(|stretch| is_crossed(own, stretch.bound)) {
            bound.set(&mut problem.model, bound.opposite().value(own));
        }
        Ok(problem)
    }

    /// The linear program that minimizes the weighted sum of the stretches.
    pub fn least_violation(&self) -> Result<Problem> {
        let mut problem = self.stretched(&self.stretches.iter().map(|s| s.weight).collect::<Vec<_>>())?;
        let model = &mut problem.model;
        model.cost[..self.problem.num_cols()].fill(0.0);
        (model.offset, model.hessian) = (0.0, Csc::zero(model.cols(), model.cols()));
        problem.set_sense(Sense::Minimize);
        Ok(problem)
    }

    /// The optimal face of the model `first` of [`Self::least_violation`], which has the optimum `least`.
    ///
    /// By complementarity, a bound with a multiplier holds on all of the face. Fixing those gives the face an
    /// interior, and exact zeros. A last row limits the violation, for multipliers that are too small to trust.
    pub fn face(&self, first: &Model, least: &Solution, is_vertex: bool) -> Result<Face<'a>> {
        let (own, cols) = (&self.problem.model, self.problem.num_cols());
        let terms =
            |j: usize| first.matrix.column(j).fold(first.cost[j], |sum, (i, v)| sum + (v * least.y[i]).abs());
        let may_stretch = |&(stretch, k): &(&Stretch, usize)| {
            let share = least.z[k] / terms(k);
            share <= CLEAR_REDUCED_COST
                || stretch.weight * least.x[k] > share * least.objective
                || is_crossed(own, stretch.bound)
        };
        let stretches = self.stretches.iter().zip(cols..).filter(may_stretch).map(|(&stretch, _)| stretch);
        let elastic = Elastic { problem: self.problem, stretches: stretches.collect() };
        let mut problem = elastic.stretched(&elastic.costs())?;
        problem.model.hessian = elastic.hessian();

        // A row's multiplier is clear if it is a clear part of some column's reduced cost.
        let mut is_clear = vec![false; own.rows()];
        for (j, terms) in (0..first.cols()).map(|j| (j, terms(j))) {
            first
                .matrix
                .column(j)
                .for_each(|(i, v)| is_clear[i] |= (v * least.y[i]).abs() > CLEAR_REDUCED_COST * terms);
        }
        let holds = |bound: &Bound| {
            let (k, multiplier) = (bound.index(), bound.sign() * bound.pick(&least.y, &least.z));
            let is_clear =
                if bound.is_row() { is_clear[k] } else { multiplier > CLEAR_REDUCED_COST * terms(k) };
            is_vertex && multiplier > 0.0 && is_clear && bound.value(first) != bound.opposite().value(first)
        };
        let held: Vec<Bound> = Bound::all(own).filter(holds).collect();
        held.iter().for_each(|bound| bound.opposite().set(&mut problem.model, bound.value(first)));

        let limit = least.objective * (1.0 + if is_vertex { VERTEX_EXCESS } else { INTERIOR_EXCESS });
        let entries: (Vec<usize>, Vec<usize>, Vec<f64>) =
            elastic.stretches.iter().zip(cols..).map(|(stretch, k)| (0, k, stretch.weight)).collect();
        let entries = SparseMatrix::new(Layout::Triplets, &entries.0, &entries.1, &entries.2);
        problem.add_rows(&[f64::NEG_INFINITY], &[limit], entries)?;
        Ok(Face { elastic, problem, held })
    }

    /// What the user's objective charges for each stretch.
    fn costs(&self) -> Vec<f64> {
        let (own, mut costs) = (&self.problem.model, vec![0.0; self.stretches.len()]);
        self.copies().for_each(|(k, j, direction)| costs[k - own.cols()] = direction * own.cost[j]);
        costs
    }

    /// TᵀQT, where T adds each column's stretches to it.
    fn hessian(&self) -> Csc {
        let (own, size) = (&self.problem.model, self.problem.num_cols() + self.stretches.len());
        let parts: Vec<_> = (0..own.cols()).map(|j| (j, j, 1.0)).chain(self.copies()).collect();
        let parts = &Csc::from_entries(size, own.cols(), parts.into_iter());
        let entries = own.hessian.entries().flat_map(|(i, j, value)| {
            parts.column(i).flat_map(move |(a, s)| parts.column(j).map(move |(b, t)| (a, b, s * t * value)))
        });
        Csc::from_entries(size, size, entries)
    }

    /// The user's columns at the point `stretched`.
    fn point(&self, stretched: &[f64]) -> Vec<f64> {
        let mut x = stretched[..self.problem.num_cols()].to_vec();
        self.copies().for_each(|(k, j, direction)| x[j] += direction * stretched[k]);
        x
    }

    /// Moves each bound that the point `stretched` has gone past to where that point is.
    pub fn relaxation(&self, stretched: &[f64]) -> Result<Relaxation> {
        let (own, x) = (&self.problem.model, self.point(stretched));
        let activities = own.accurate_activity(&x)?;
        let mut relaxation = Relaxation { moves: Vec::new(), violation: 0.0, problem: self.problem.clone() };
        let total: f64 =
            self.stretches.iter().zip(&stretched[own.cols()..]).map(|(s, length)| s.weight * length).sum();
        for (&Stretch { bound, weight }, &length) in self.stretches.iter().zip(&stretched[own.cols()..]) {
            let (k, is_crossed) = (bound.index(), is_crossed(own, bound));
            let (value, terms) = if bound.is_row() {
                (activities[k].value(), activities[k].terms)
            } else {
                (x[k], x[k].abs())
            };
            let change = value - bound.value(own);
            let violation = -bound.sign() * change;
            let is_real = violation > NOISE * terms && weight * length > NOISE * total;
            if is_real || is_crossed && violation > 0.0 {
                bound.set(&mut relaxation.problem.model, value);
                relaxation.moves.push((bound, change));
                relaxation.violation += weight * violation;
            }
        }
        Ok(relaxation)
    }
}

fn is_crossed(model: &Model, bound: Bound) -> bool {
    bound.sign() * (bound.value(model) - bound.opposite().value(model)) > 0.0
}

impl Face<'_> {
    /// An optimum of the problem with its bounds moved, from the optimum `best` of the face.
    ///
    /// A held bound's multiplier may have the wrong sign there. The multipliers of `least` meet Aᵀy + z = 0 and
    /// have the right signs, so a large enough multiple of them mends that and changes nothing else.
    pub fn start(&self, least: &Solution, best: &Solution) -> Point {
        let (problem, x) = (self.elastic.problem, self.elastic.point(&best.x));
        let sense = if problem.sense == Sense::Maximize { -1.0 } else { 1.0 };
        let needed = |bound: &Bound| -sense * bound.pick(&best.y, &best.z) / bound.pick(&least.y, &least.z);
        let multiple = sense * self.held.iter().map(needed).fold(0.0, f64::max);
        let add =
            |best: &[f64], least: &[f64], len| (0..len).map(|k| best[k] + multiple * least[k]).collect();
        Point { y: add(&best.y, &least.y, problem.num_rows()), z: add(&best.z, &least.z, x.len()), x }
    }
}
