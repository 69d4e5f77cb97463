//! Reductions found by looking at one column: fixed, empty, dominated and singleton columns.

use super::halt::{Flow, Halt};
use super::interval::Interval;
use super::reducer::{Column, Reducer};
use super::tolerance::{HUGE_BOUND, PIVOT};
use super::undo::Step;

/// Entries read for one row's singleton columns, after the first two.
const MAX_SLACK_WORK: usize = 1000;

impl Reducer<'_> {
    pub fn visit_column(&mut self, j: usize) -> Flow {
        let Column { alive, bounds, linear, .. } = self.cols[j];
        if !alive {
            return Ok(());
        }
        self.matrix.tidy_col(j);
        let len = self.matrix.col_len(j);
        if bounds.is_point() {
            self.fix(j, bounds.lower);
        } else if !linear {
            if len == 0 {
                self.separable_column(j);
            }
        } else if self.afford(len) && !self.dominated_column(j)? && len == 1 {
            self.singleton_column(j);
        }
        Ok(())
    }

    /// Minimizes over an empty column, if Q couples it with no other.
    fn separable_column(&mut self, j: usize) {
        if !self.afford(self.hessian.range(j).len()) {
            return;
        }
        let mut live = self.hessian.column(j).filter(|&(k, q)| q != 0.0 && self.cols[k].alive);
        if let (Some((k, curvature)), None) = (live.next(), live.next()) {
            let value = self.cols[j].bounds.nearest(-self.cols[j].cost / curvature);
            if k == j && curvature > 0.0 && value.is_finite() {
                self.fix(j, value);
                // Rounding must not leave a multiplier on a bound that is not active.
                if let Some(Step::Fixed { cost, .. }) = self.record.steps.last_mut()
                    && value == -*cost / curvature
                {
                    *cost = -curvature * value;
                }
            }
        }
    }

    /// Removes a column that can move one way without harm to the objective or to any row.
    fn dominated_column(&mut self, j: usize) -> Flow<bool> {
        let Column { cost, bounds, .. } = self.cols[j];
        let (mut may_fall, mut may_rise) = (cost >= 0.0, cost <= 0.0);
        for (i, a) in self.matrix.col(j) {
            may_fall &= self.rows[i].sides.end(-a).is_infinite();
            may_rise &= self.rows[i].sides.end(a).is_infinite();
            if !may_fall && !may_rise {
                return Ok(false);
            }
        }
        let bound = if may_fall { bounds.lower } else { bounds.upper };
        if may_fall && may_rise {
            self.fix(j, bounds.nearest(0.0));
        } else if cost != 0.0 {
            self.fix_at_bound(j, -cost, None)?;
        } else if bound.is_infinite() {
            self.escaping_column(j);
        } else if bound.abs() < HUGE_BOUND {
            self.fix(j, bound);
        }
        Ok(!self.cols[j].alive)
    }

    /// Fixes a column along which the objective falls, in the direction of `sign`, without end.
    /// `partner` is a column that makes up for it in the rows, with its move for each unit of this one's.
    pub fn fix_at_bound(&mut self, j: usize, sign: f64, partner: Option<(usize, f64)>) -> Flow {
        let bound = self.cols[j].bounds.end(sign);
        if bound.is_infinite() {
            let mut ray = vec![0.0; self.cols.len()];
            partner.into_iter().chain([(j, 1.0)]).for_each(|(k, share)| ray[k] = sign.signum() * share);
            self.record.undo_ray(&mut ray);
            return Err(Halt::DualInfeasible(ray));
        }
        self.fix(j, bound);
        Ok(())
    }

    /// A costless column that relaxes all its rows without limit takes them with it.
    fn escaping_column(&mut self, j: usize) {
        for at in self.drop_column(j) {
            let (i, pivot) = self.record.terms[at];
            let rest = self.record.save(self.matrix.row(i));
            self.record.steps.push(Step::Escaped { col: j, pivot, sides: self.rows[i].sides, rest });
            self.drop_row(i);
        }
        let value = self.cols[j].bounds.nearest(0.0);
        self.record.steps.push(Step::Fixed { col: j, value, cost: 0.0, column: 0..0 });
    }

    /// Makes a singleton column its row's slack. If it is free or implied free, the row is then
    /// redundant.
    pub fn singleton_column(&mut self, j: usize) {
        let Some((i, pivot)) = self.matrix.col(j).next() else { return };
        let Column { cost, bounds, .. } = self.cols[j];
        let (mut sides, mut slack_bounds) = (self.rows[i].sides, bounds);
        if cost != 0.0 && !sides.is_point() {
            // The row is active if nothing else stops the column from lowering the objective.
            let downhill = -cost.signum();
            if bounds.end(downhill).is_finite() && !self.implies_bound(i, j, pivot, downhill) {
                return;
            }
            sides = Interval::point(sides.end(downhill * pivot));
            *slack_bounds.end_mut(downhill) = downhill * f64::INFINITY;
        }
        // Each attempt reads the row, and the undo keeps a copy of it.
        let len = self.matrix.row_len(i);
        if len * usize::from(self.rows[i].slack_attempts) > len + MAX_SLACK_WORK {
            return;
        }
        self.rows[i].slack_attempts = self.rows[i].slack_attempts.saturating_add(1);
        if !self.afford(len) || self.is_penalty(j) || (cost != 0.0 && !self.is_pivot(i, pivot, PIVOT)) {
            return;
        }
        self.drop_column(j);
        let (rest, price) = (self.record.save(self.matrix.row(i)), cost / pivot);
        self.price_out(price, rest.clone(), sides.lower);
        self.record.steps.push(Step::Slack { row: i, col: j, pivot, price, sides, bounds, rest });
        let (row, term) = (&mut self.rows[i], slack_bounds.times(-pivot));
        row.sides = sides.plus(term);
        row.size = row.size.max(term.size());
        self.touch_columns_of(i);
    }
}
