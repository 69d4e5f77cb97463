//! What a row's activity implies for its columns.

use super::activity::Activity;
use super::reducer::Reducer;
use super::tolerance::{NOISE, PIVOT, exceeds};

impl Reducer<'_> {
    /// Computes the activity of row `i` afresh, and keeps it.
    pub fn measure(&mut self, i: usize) -> Activity {
        let activity = Activity::of(self.matrix.row(i).map(|(j, a)| (a, self.cols[j].bounds)));
        self.activities[i] = Some(activity);
        activity
    }

    /// The activity of row `i`, unless the work allowed is spent. No new bounds may be unannounced.
    #[inline]
    fn activity(&mut self, i: usize) -> Option<&Activity> {
        if self.activities[i].is_none() && self.afford(self.matrix.row_len(i)) {
            self.measure(i);
        }
        self.activities[i].as_ref().filter(|_| self.has_work_left())
    }

    /// Whether `entry` is at least `share` of the largest in row `i`.
    pub fn is_pivot(&mut self, i: usize, entry: f64, share: f64) -> bool {
        self.afford(self.matrix.row_len(i)) && self.matrix.row(i).all(|(_, a)| entry.abs() >= share * a.abs())
    }

    /// Whether row `i`, with entry `a` in column `j`, alone keeps that column within its bound in
    /// the direction `direction` (±1).
    pub fn implies_bound(&mut self, i: usize, j: usize, a: f64, direction: f64) -> bool {
        let push = direction * a.signum();
        let (side, bounds) = (self.rows[i].sides.end(push), self.cols[j].bounds);
        if side.is_infinite() {
            return false;
        }
        self.activity(i).is_some_and(|activity| {
            a.abs() >= PIVOT * activity.largest_entry
                && activity.end(-push).without(a, bounds.end(-direction)).is_some_and(|rest| {
                    !exceeds(push * side, push * (rest + a * bounds.end(direction)), 0.0, NOISE)
                })
        })
    }
}
