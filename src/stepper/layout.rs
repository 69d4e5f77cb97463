//! Between a host's separate arrays and the packed vectors of `quasi_newton`.

use crate::linalg::Shape;
use crate::linalg::vector::{assign, axpy, modify, reduce};
use crate::problem::{as_bound, check_length};
use crate::support::error::{Result, fail};
use std::ops::Range;

/// A host's five arrays: a point, a direction or a right-hand side. A block that it lacks is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Blocks<T> {
    /// The columns, or the dual equations.
    pub x: T,
    /// The row multipliers, or the primal equations.
    pub y: T,
    /// The lower bounds' multipliers, or their products (x − lower) ∘ z.
    pub z: T,
    /// The upper bounds' slacks, or the equations x + s = upper.
    pub s: T,
    /// The upper bounds' multipliers, or their products s ∘ w.
    pub w: T,
}

impl<T> Blocks<T> {
    fn named(&self) -> [(&'static str, &T); 5] {
        [("x", &self.x), ("y", &self.y), ("z", &self.z), ("s", &self.s), ("w", &self.w)]
    }
}

impl<T: AsRef<[f64]>> Blocks<T> {
    /// The same arrays, borrowed.
    pub fn as_slices(&self) -> Blocks<&[f64]> {
        Blocks {
            x: self.x.as_ref(),
            y: self.y.as_ref(),
            z: self.z.as_ref(),
            s: self.s.as_ref(),
            w: self.w.as_ref(),
        }
    }
}

impl<T: AsMut<[f64]>> Blocks<T> {
    /// The same arrays, borrowed to be written.
    pub fn as_mut_slices(&mut self) -> Blocks<&mut [f64]> {
        Blocks {
            x: self.x.as_mut(),
            y: self.y.as_mut(),
            z: self.z.as_mut(),
            s: self.s.as_mut(),
            w: self.w.as_mut(),
        }
    }
}

/// What a packed vector holds, which decides what stands beside z in its slack block.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Point,
    Direction,
    /// With the sign of the host's dual equation.
    Equations(f64),
}

/// The entries of a host's array that are in use, as runs of neighbours, which are copied whole.
struct Selection {
    /// The first entry of each run in the host's array, and the run's place among those in use.
    runs: Vec<(usize, Range<usize>)>,
    count: usize,
}

impl Selection {
    /// The entries whose bound is finite.
    fn new(bounds: &[f64]) -> Self {
        let (mut runs, mut count, mut start) = (Vec::new(), 0, 0);
        for run in bounds.chunk_by(|&a, &b| as_bound(a).is_finite() == as_bound(b).is_finite()) {
            if as_bound(run[0]).is_finite() {
                runs.push((start, count..count + run.len()));
                count += run.len();
            }
            start += run.len();
        }
        Self { runs, count }
    }

    fn gather(&self, from: &[f64], to: &mut [f64]) {
        for (start, place) in &self.runs {
            to[place.clone()].copy_from_slice(&from[*start..][..place.len()]);
        }
    }

    fn scatter(&self, from: &[f64], to: &mut [f64]) {
        for (start, place) in &self.runs {
            to[*start..][..place.len()].copy_from_slice(&from[place.clone()]);
        }
    }

    /// The host's index of the `k`th entry in use.
    fn index(&self, k: usize) -> usize {
        let (start, place) = &self.runs[self.runs.partition_point(|(_, place)| place.end <= k)];
        start + k - place.start
    }
}

pub(super) struct Layout {
    pub shape: Shape,
    pub slacks: usize,
    /// The columns that have a lower bound, and the slacks in use.
    lower: Selection,
    upper: Selection,
    /// The finite lower bounds.
    bounds: Vec<f64>,
}

/// The first entry that is not finite. Nearly always there is none, which one vectorized pass shows.
fn first_not_finite(values: &[f64]) -> Option<usize> {
    let is_clean = reduce(values, values, |value, _| value * 0.0, |a, b| a + b) == 0.0;
    if is_clean { None } else { values.iter().position(|value| !value.is_finite()) }
}

impl Layout {
    pub fn new(rows: usize, lower: &[f64], upper: &[f64]) -> Result<Self> {
        for (name, bounds, impossible) in
            [("lower", lower, f64::INFINITY), ("upper", upper, f64::NEG_INFINITY)]
        {
            if let Some(k) = bounds.iter().position(|&bound| bound.is_nan() || as_bound(bound) == impossible)
            {
                fail!(
                    InvalidArgument,
                    "{name}[{k}] is {:e}, which no number can have as its {name} bound",
                    bounds[k]
                );
            }
        }
        let (cols, slacks) = (lower.len(), upper.len());
        let bounds = lower.iter().copied().filter(|&bound| as_bound(bound).is_finite()).collect();
        let (lower, upper) = (Selection::new(lower), Selection::new(upper));
        Ok(Self {
            shape: Shape { cols, rows, pairs: lower.count + upper.count },
            slacks,
            lower,
            upper,
            bounds,
        })
    }

    pub fn lengths(&self) -> [usize; 5] {
        [self.shape.cols, self.shape.rows, self.shape.cols, self.slacks, self.slacks]
    }

    /// Without a lower bound, z has no entry in use and may be left out.
    pub fn needs_z(&self) -> bool {
        self.lower.count > 0
    }

    pub fn check_lengths(&self, blocks: Blocks<&[f64]>) -> Result<()> {
        blocks
            .named()
            .into_iter()
            .zip(self.lengths())
            .filter(|&((name, block), _)| name != "z" || self.needs_z() || !block.is_empty())
            .try_for_each(|((name, block), len)| check_length(name, block.len(), len))
    }

    /// Packs the entries in use, which must be finite; a point's pairs must be positive.
    pub fn gather(&self, blocks: Blocks<&[f64]>, meaning: Meaning, packed: &mut [f64]) -> Result<()> {
        self.check_lengths(blocks)?;
        let [x, y, slack, dual_slack] = self.shape.split_mut(packed);
        let sign = if let Meaning::Equations(sign) = meaning { sign } else { 1.0 };
        assign(x, [blocks.x], |[value]| sign * value);
        y.copy_from_slice(blocks.y);
        let (beside_z, s) = slack.split_at_mut(self.lower.count);
        match meaning {
            Meaning::Equations(_) => beside_z.fill(0.0),
            Meaning::Point | Meaning::Direction => self.lower.gather(blocks.x, beside_z),
        }
        if meaning == Meaning::Point {
            axpy(-1.0, &self.bounds, beside_z);
        }
        self.upper.gather(blocks.s, s);
        self.lower.gather(blocks.z, dual_slack);
        self.upper.gather(blocks.w, &mut dual_slack[self.lower.count..]);
        if let Some(at) = first_not_finite(packed) {
            fail!(InvalidArgument, "{} is {}, not a finite number", self.describe(at), packed[at]);
        }
        let first_positive = if meaning == Meaning::Point { self.shape.slack().start } else { packed.len() };
        if let Some(at) = packed[first_positive..].iter().position(|&v| v <= 0.0).map(|k| first_positive + k)
        {
            fail!(InvalidArgument, "{} is {}, but must be positive", self.describe(at), packed[at]);
        }
        Ok(())
    }

    /// The host's name for an entry of a packed vector.
    fn describe(&self, at: usize) -> String {
        let Some(pair) = at.checked_sub(self.shape.slack().start) else {
            return at.checked_sub(self.shape.cols).map_or_else(|| format!("x[{at}]"), |i| format!("y[{i}]"));
        };
        let (is_dual, pair) = (pair >= self.shape.pairs, pair % self.shape.pairs);
        match pair.checked_sub(self.lower.count) {
            None if is_dual => format!("z[{}]", self.lower.index(pair)),
            None => format!("x[{}] less its lower bound", self.lower.index(pair)),
            Some(k) => format!("{}[{}]", if is_dual { "w" } else { "s" }, self.upper.index(k)),
        }
    }

    /// Packs the residuals of the linear equations, times `signs`, with the products of `point`.
    pub fn gather_residuals(
        &self,
        given: [&[f64]; 3],
        signs: [f64; 2],
        point: &[f64],
        packed: &mut [f64],
    ) -> Result<()> {
        let ([dual, primal, slack], [to_dual, to_primal, to_slack, products]) =
            (given, self.shape.split_mut(packed));
        crate::problem::check_finite("dual_residual", dual, self.shape.cols)?;
        crate::problem::check_finite("primal_residual", primal, self.shape.rows)?;
        check_length("slack_residual", slack.len(), self.slacks)?;
        let (beside_z, in_use) = to_slack.split_at_mut(self.lower.count);
        self.upper.gather(slack, in_use);
        if let Some(k) = first_not_finite(in_use).map(|k| self.upper.index(k)) {
            fail!(InvalidArgument, "slack_residual[{k}] is {}, not a finite number", slack[k]);
        }
        assign(to_dual, [dual], |[value]| signs[0] * value);
        assign(to_primal, [primal], |[value]| signs[1] * value);
        modify(in_use, [], |value, []| signs[1] * value);
        beside_z.fill(0.0);
        let (p, q) = self.shape.pair_blocks(point);
        assign(products, [p, q], |[p, q]| p * q);
        Ok(())
    }

    /// Unpacks into every entry, with zeros in those not in use; the dual block is multiplied by `sign`.
    pub fn scatter(&self, packed: &[f64], sign: f64, products_only: bool, blocks: &mut Blocks<&mut [f64]>) {
        let has_gaps = |selection: &Selection, block: &[f64]| selection.count < block.len();
        if has_gaps(&self.lower, blocks.z) {
            blocks.z.fill(0.0);
        }
        if has_gaps(&self.upper, blocks.w) {
            blocks.s.fill(0.0);
            blocks.w.fill(0.0);
        }
        if products_only {
            [&mut blocks.x, &mut blocks.y, &mut blocks.s].into_iter().for_each(|block| block.fill(0.0));
        } else {
            assign(blocks.x, [packed], |[value]| sign * value);
            blocks.y.copy_from_slice(&packed[self.shape.y()]);
            self.upper.scatter(&packed[self.shape.slack()][self.lower.count..], blocks.s);
        }
        self.scatter_products(packed, blocks.z, blocks.w);
    }

    /// Unpacks the last block into the entries in use.
    pub fn scatter_products(&self, packed: &[f64], z: &mut [f64], w: &mut [f64]) {
        let (lower, upper) = packed[self.shape.dual_slack()].split_at(self.lower.count);
        self.lower.scatter(lower, z);
        self.upper.scatter(upper, w);
    }
}
