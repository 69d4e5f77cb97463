//! Removes equations that are combinations of others, and notices when they contradict them.

use super::halt::{Flow, Halt};
use super::null_space::{Abandoned, NullSpace};
use super::reducer::Reducer;
use crate::linalg::sparse::{Csc, CscBuilder};
use crate::support::control::Control;

/// A mismatch of right-hand sides this large beside its terms is a contradiction. Between this and
/// what is forgiven, the equation stays.
const CONTRADICTION: f64 = 1e-7;
/// A removed equation inherits the others' residuals, times weights no larger than this.
const MAX_WEIGHT: f64 = 1e4;
/// Equations with no more entries than this are searched however few they are.
const ALWAYS_SEARCHED: usize = 10_000;
/// With this many entries in the mean column, the search would be a dense elimination.
const LONG_COLUMN: usize = 64;

/// What a null vector makes of the right-hand sides.
#[derive(Clone, Copy, Default)]
struct Balance {
    mismatch: f64,
    size: f64,
    largest_weight: f64,
}

impl Reducer<'_> {
    pub fn remove_dependent_equations(&mut self, control: &Control) -> Flow {
        let equations = self.entangled_equations();
        let nnz: usize = equations.iter().map(|&i| self.matrix.row_len(i as usize)).sum();
        // A few very long equations, or dense ones, cost more to search than to factorize.
        let is_few = nnz > equations.len().saturating_pow(3);
        if equations.is_empty() || nnz > ALWAYS_SEARCHED && (is_few || nnz > LONG_COLUMN * self.cols.len()) {
            return Ok(());
        }
        let (matrix, scales) = self.scaled_equations(&equations, nnz);
        let space = match NullSpace::of(&matrix, control).and_then(|mut space| space.verify().map(|()| space))
        {
            Ok(space) => space,
            Err(Abandoned::TooCostly) => return Ok(()),
            Err(Abandoned::Stopped(stop)) => return Err(Halt::Stopped(stop)),
        };
        let mut balances = vec![Balance::default(); equations.len()];
        for (k, &i) in equations.iter().enumerate() {
            let row = &self.rows[i as usize];
            for &(parameter, weight) in space.weights(k) {
                let (balance, factor) = (&mut balances[parameter as usize], weight * scales[k]);
                balance.mismatch += factor * row.sides.lower;
                balance.size += factor.abs() * (row.size + row.sides.lower.abs());
                balance.largest_weight = balance.largest_weight.max(weight.abs());
            }
        }
        for (k, balance) in balances.iter().enumerate().filter(|&(k, _)| space.is_parameter(k)) {
            if balance.mismatch.abs() > CONTRADICTION.max(self.feasibility) * balance.size {
                let multipliers = equations.iter().enumerate().filter_map(|(other, &i)| {
                    let &(_, weight) =
                        space.weights(other).iter().find(|(parameter, _)| *parameter as usize == k)?;
                    Some((i as usize, balance.mismatch.signum() * weight * scales[other]))
                });
                return Err(self.contradiction(multipliers));
            }
            if (balance.mismatch == 0.0 || balance.mismatch.abs() <= self.feasibility * balance.size)
                && balance.largest_weight <= MAX_WEIGHT
            {
                self.drop_row(equations[k] as usize);
            }
        }
        Ok(())
    }

    /// The equations left after setting aside, again and again, each that has a column to itself.
    fn entangled_equations(&self) -> Vec<u32> {
        let mut entangled: Vec<bool> =
            self.rows.iter().map(|row| row.alive && row.sides.is_point()).collect();
        if !entangled.contains(&true) {
            return Vec::new();
        }
        // For each column, how many equations hold it, and the exclusive or of their numbers.
        let mut holders = vec![(0u32, 0u32); self.cols.len()];
        for entry in self.matrix.entries().filter(|entry| entangled[entry.row as usize]) {
            let (count, rows) = &mut holders[entry.col as usize];
            (*count, *rows) = (*count + 1, *rows ^ entry.row);
        }
        let mut alone: Vec<u32> =
            holders.iter().filter(|holder| holder.0 == 1).map(|holder| holder.1).collect();
        while let Some(i) = alone.pop() {
            if std::mem::take(&mut entangled[i as usize]) {
                for (j, _) in self.matrix.row(i as usize) {
                    let (count, rows) = &mut holders[j];
                    (*count, *rows) = (*count - 1, *rows ^ i);
                    if *count == 1 {
                        alone.push(*rows);
                    }
                }
            }
        }
        (0..self.rows.len() as u32).filter(|&i| entangled[i as usize]).collect()
    }

    /// The equations, each scaled to a largest entry of one, and their scale factors.
    fn scaled_equations(&self, equations: &[u32], nnz: usize) -> (Csc, Vec<f64>) {
        let mut by_row = CscBuilder::with_capacity(self.cols.len(), equations.len(), nnz);
        let scale_row = |&i: &u32| {
            let largest =
                self.matrix.row(i as usize).fold(f64::MIN_POSITIVE, |most, (_, a)| a.abs().max(most));
            self.matrix.row(i as usize).for_each(|(j, a)| by_row.push(j, a / largest));
            by_row.end_column();
            1.0 / largest
        };
        let scales = equations.iter().map(scale_row).collect();
        (by_row.finish().transpose(), scales)
    }
}
