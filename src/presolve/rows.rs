//! Reductions found by looking at one row: empty, singleton, redundant and forcing rows.

use super::halt::Flow;
use super::interval::Interval;
use super::reducer::{Reducer, tighten};
use super::tolerance::{NOISE, exceeds};
use super::undo::{Bound, Step};

/// A forcing row's multiplier is a quotient by one of its entries. This is the smallest entry
/// allowed, beside the largest.
const FORCING_PIVOT: f64 = 1e-7;
/// A longer row is not read again after every change.
const LONG_ROW: usize = 200;

impl Reducer<'_> {
    pub fn visit_row(&mut self, i: usize) -> Flow {
        if !self.rows[i].alive {
            return Ok(());
        }
        self.matrix.tidy_row(i);
        let (len, sides) = (self.matrix.row_len(i), self.rows[i].sides);
        if sides == Interval::FREE {
            self.drop_row(i);
        } else if len == 1 {
            self.singleton_row(i)?;
        } else if len == 2 && sides.is_point() && self.doubleton_equation(i)? {
            // The row is gone.
        } else if len > LONG_ROW {
            self.postponed_rows.push(i);
        } else {
            self.compare_with_activity(i)?;
        }
        Ok(())
    }

    fn singleton_row(&mut self, i: usize) -> Flow {
        let Some((j, a)) = self.matrix.row(i).next() else { return Ok(()) };
        self.bound_by_row(i, (j, a), self.rows[i].sides, None)?;
        self.drop_row(i);
        Ok(())
    }

    /// Tightens a column's bounds, given that row `i` keeps its term within `range`.
    pub fn bound_by_row(
        &mut self,
        i: usize,
        (col, pivot): (usize, f64),
        range: Interval,
        partner: Option<(usize, f64)>,
    ) -> Flow {
        let size = self.rows[i].size + partner.map_or(0.0, |_| self.rows[i].sides.size());
        let tightened =
            tighten(&mut self.cols[col].bounds, range.over(pivot), size / pivot.abs(), self.feasibility)
                .map_err(|side| self.contradiction([(i, side * pivot.signum())]))?;
        if tightened.any() {
            let fixes = self.cols[col].bounds.is_point() && tightened.lower != tightened.upper;
            self.record.add_bound(Bound { row: i as u32, col: col as u32, pivot, tightened, fixes }, partner);
            self.rebounded.push(col);
        }
        Ok(())
    }

    /// Drops sides that cannot be passed, and finds sides that can only just be met, or not at all.
    pub fn compare_with_activity(&mut self, i: usize) -> Flow {
        if !self.rows[i].alive || !self.afford(self.matrix.row_len(i)) {
            return Ok(());
        }
        let activity = self.measure(i);
        let (old, moved) = (self.rows[i].sides, self.rows[i].size);
        let mut sides = old;
        for sign in [-1.0, 1.0] {
            let side = sign * old.end(sign);
            if side.is_infinite() {
                continue;
            }
            let (near, far) = (activity.end(-sign), activity.end(sign));
            if near.unbounded_terms == 0 && !exceeds(side, sign * near.sum, moved + near.size, NOISE) {
                if exceeds(sign * near.sum, side, moved + near.size, self.feasibility) {
                    return Err(self.contradiction([(i, -sign)]));
                }
                if self.matrix.row(i).all(|(_, a)| a.abs() >= FORCING_PIVOT * activity.largest_entry) {
                    self.forcing_row(i, sign);
                    return Ok(());
                }
            }
            if far.unbounded_terms == 0 && !exceeds(sign * far.sum, side, moved + far.size, NOISE) {
                *sides.end_mut(sign) = sign * f64::INFINITY;
            }
        }
        if sides == Interval::FREE {
            self.drop_row(i);
        } else if sides != old && !old.is_point() {
            self.rows[i].sides = sides;
            self.touch_columns_of(i);
        }
        Ok(())
    }

    fn forcing_row(&mut self, i: usize, side: f64) {
        let entries = self.record.save(self.matrix.row(i));
        self.record.steps.push(Step::Forcing { row: i, side, entries: entries.clone() });
        self.drop_row(i);
        for at in entries {
            let (j, a) = self.record.terms[at];
            self.fix(j, self.cols[j].bounds.end(-side * a));
        }
    }
}
