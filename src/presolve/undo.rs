//! The record of reductions, and its replay backwards.
//!
//! Undoing a step turns a point of the model after it into a point of the model before it, with
//! the same residuals and gap. Rows and columns yet to be restored hold zeros. Decisions are taken
//! from the signs of multipliers alone, since an interior point is never on a bound.

use super::interval::Interval;
use crate::linalg::sparse::Csc;
use crate::problem::Point;
use std::ops::Range;

/// A saved row or column: a range of [`Record::terms`].
pub type Saved = Range<usize>;

/// Which bounds a step replaced with tighter ones.
#[derive(Clone, Copy, Default)]
pub struct Tightened {
    pub lower: bool,
    pub upper: bool,
}

impl Tightened {
    pub fn any(self) -> bool {
        self.lower || self.upper
    }

    /// Takes `multiplier` away if it belongs to a replaced bound.
    fn claim(self, multiplier: &mut f64) -> f64 {
        let replaced = if *multiplier > 0.0 { self.lower } else { self.upper };
        if replaced { std::mem::take(multiplier) } else { 0.0 }
    }
}

/// A row with `pivot` in `col` gave it bounds. With `fixes`, one new bound met an old one.
#[derive(Clone, Copy)]
pub struct Bound {
    pub row: u32,
    pub col: u32,
    pub pivot: f64,
    pub tightened: Tightened,
    pub fixes: bool,
}

impl Bound {
    /// Gives the row the multiplier of its bound, and returns that.
    fn undo(self, y: &mut [f64], z: &mut [f64]) -> f64 {
        let moved = self.tightened.claim(&mut z[self.col as usize]) / self.pivot;
        y[self.row as usize] += moved;
        moved
    }
}

pub enum Step {
    /// A column was fixed at `value`.
    Fixed { col: usize, value: f64, cost: f64, column: Saved },
    /// Rows gave bounds to their only columns: a range of [`Record::bounds`].
    Singletons(Range<usize>),
    /// A doubleton equation gave bounds to one column. Its other entry is `partner`.
    Doubleton { bound: Bound, partner: (usize, f64) },
    /// A row could be met only at its bound in the direction `side`, with every column at a bound.
    Forcing { row: usize, side: f64, entries: Saved },
    /// A row was dropped because the costless `col` can always move far enough to meet it.
    Escaped { col: usize, pivot: f64, sides: Interval, rest: Saved },
    /// A singleton column became its row's slack, after `price` times the row left the costs.
    Slack { row: usize, col: usize, pivot: f64, price: f64, sides: Interval, bounds: Interval, rest: Saved },
    /// A free column was solved for from an equation. Neither saved line holds the pivot.
    Substituted { row: usize, col: usize, pivot: f64, rhs: f64, cost: f64, rest: Saved, column: Saved },
    /// Row `gone`, `ratio` times row `kept`, gave it bounds.
    ParallelRow { kept: usize, gone: usize, ratio: f64, tightened: Tightened },
    /// Column `kept` came to stand for itself plus `ratio` times column `gone`.
    ParallelColumn { kept: usize, gone: usize, ratio: f64, kept_bounds: Interval, gone_bounds: Interval },
}

/// The objective that the multipliers belong to. A Farkas vector is a dual point for a zero one.
#[derive(Clone, Copy)]
pub enum Objective<'a> {
    /// The model's own, with this Q.
    Given(&'a Csc),
    Zero,
}

#[derive(Default)]
pub struct Record {
    pub steps: Vec<Step>,
    pub terms: Vec<(usize, f64)>,
    /// Modelling tools write most bounds as rows, so these are kept in less room than a step takes.
    pub bounds: Vec<Bound>,
}

impl Record {
    pub fn add_bound(&mut self, bound: Bound, partner: Option<(usize, f64)>) {
        if let Some(partner) = partner {
            return self.steps.push(Step::Doubleton { bound, partner });
        }
        self.bounds.push(bound);
        match self.steps.last_mut() {
            Some(Step::Singletons(run)) => run.end += 1,
            _ => self.steps.push(Step::Singletons(self.bounds.len() - 1..self.bounds.len())),
        }
    }

    pub fn save(&mut self, line: impl Iterator<Item = (usize, f64)>) -> Saved {
        let start = self.terms.len();
        self.terms.extend(line);
        start..self.terms.len()
    }

    fn dot(&self, saved: &Saved, vector: &[f64]) -> f64 {
        self.terms[saved.clone()].iter().map(|&(k, value)| value * vector[k]).sum()
    }

    /// Turns a ray of the reduced model into one of the former.
    pub fn undo_ray(&self, x: &mut [f64]) {
        self.steps.iter().rev().for_each(|step| self.undo_value(step, x, Interval::recession));
    }

    /// Restores the columns that `step` removed. Each bound and side is first passed through `view`.
    #[inline(always)]
    fn undo_value(&self, step: &Step, x: &mut [f64], view: impl Fn(Interval) -> Interval) {
        match *step {
            Step::Fixed { col, value, .. } => x[col] = view(Interval::point(value)).lower,
            Step::Escaped { col, pivot, sides, ref rest } => {
                x[col] = view(sides).shifted(-self.dot(rest, x)).over(pivot).nearest(x[col]);
            }
            Step::Slack { col, pivot, sides, bounds, ref rest, .. } => {
                let wanted = view(sides).shifted(-self.dot(rest, x)).over(pivot);
                x[col] = view(bounds).nearest(wanted.nearest(0.0));
            }
            Step::Substituted { col, pivot, rhs, ref rest, .. } => {
                x[col] = (view(Interval::point(rhs)).lower - self.dot(rest, x)) / pivot;
            }
            Step::ParallelColumn { kept, gone, ratio, kept_bounds, gone_bounds } => {
                let (sum, gone_bounds) = (x[kept], view(gone_bounds));
                let wanted = view(kept_bounds).shifted(-sum).over(-ratio);
                x[gone] = gone_bounds.nearest(wanted.nearest(gone_bounds.nearest(0.0)));
                x[kept] = sum - ratio * x[gone];
            }
            Step::Singletons(_)
            | Step::Doubleton { .. }
            | Step::Forcing { .. }
            | Step::ParallelRow { .. } => {}
        }
    }

    /// The reverse of [`Self::undo`]: gives the rows and columns that remain their values in the reduced model.
    pub fn apply(&self, Point { x, y, z }: &mut Point) {
        for step in &self.steps {
            match *step {
                Step::Singletons(ref run) => {
                    for bound in &self.bounds[run.clone()] {
                        z[bound.col as usize] += bound.pivot * y[bound.row as usize];
                    }
                }
                Step::Doubleton { bound, partner: (other, entry) } => {
                    z[bound.col as usize] += bound.pivot * (-z[other] / entry)
                }
                Step::Slack { row, price, .. } => y[row] -= price,
                Step::ParallelRow { kept, gone, ratio, .. } => y[kept] += ratio * y[gone],
                Step::ParallelColumn { kept, gone, ratio, .. } => x[kept] += ratio * x[gone],
                Step::Fixed { .. }
                | Step::Forcing { .. }
                | Step::Escaped { .. }
                | Step::Substituted { .. } => {}
            }
        }
    }

    pub fn undo(&self, objective: Objective, Point { x, y, z }: &mut Point) {
        let weight = if let Objective::Given(_) = objective { 1.0 } else { 0.0 };
        for step in self.steps.iter().rev() {
            self.undo_value(step, x, |interval| interval);
            match *step {
                Step::Fixed { col, cost, ref column, .. } => {
                    let gradient = match objective {
                        Objective::Given(hessian) => cost + hessian.column_dot(col, x),
                        Objective::Zero => 0.0,
                    };
                    z[col] = gradient - self.dot(column, y);
                }
                Step::Singletons(ref run) => {
                    self.bounds[run.clone()].iter().rev().for_each(|bound| _ = bound.undo(y, z))
                }
                Step::Doubleton { bound, partner: (other, entry) } => z[other] -= entry * bound.undo(y, z),
                Step::Forcing { row, side, ref entries } => {
                    let entries = &self.terms[entries.clone()];
                    let needed = entries.iter().map(|&(j, a)| -side * z[j] / a).fold(0.0, f64::max);
                    y[row] = -side * needed;
                    for &(j, a) in entries {
                        let multiplier = z[j] - a * y[row];
                        z[j] = if multiplier * a * side > 0.0 { multiplier } else { 0.0 };
                    }
                }
                Step::Escaped { .. } => {}
                Step::Slack { row, col, pivot, price, .. } => {
                    z[col] = -pivot * y[row];
                    y[row] += weight * price;
                }
                Step::Substituted { row, pivot, cost, ref column, .. } => {
                    y[row] = (weight * cost - self.dot(column, y)) / pivot;
                }
                Step::ParallelRow { kept, gone, ratio, tightened } => {
                    y[gone] = tightened.claim(&mut y[kept]) / ratio;
                }
                Step::ParallelColumn { kept, gone, ratio, .. } => {
                    z[gone] = ratio * z[kept];
                }
            }
        }
    }
}
