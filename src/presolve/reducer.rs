//! The model while it is being reduced, its worklists, and the edits that all reductions share.

use super::activity::Activity;
use super::halt::{Flow, Halt};
use super::interval::Interval;
use super::matrix::Matrix;
use super::tolerance::{FEASIBILITY, NOISE, cleaned, exceeds};
use super::undo::{Objective, Record, Saved, Step, Tightened};
use crate::linalg::magnitudes::Magnitudes;
use crate::linalg::sparse::Csc;
use crate::problem::{Model, Point};
use crate::support::control::Control;
use crate::support::memory;

/// Entries that searches may read, for each entry, row and column of the model.
const WORK_PER_ITEM: usize = 24;
/// A line this short is examined even when the work allowed is spent.
const SHORT_LINE: usize = 4;
/// Visits between two looks at the clock.
const POLL_INTERVAL: usize = 2048;

pub struct Row {
    pub sides: Interval,
    /// The magnitude of what has been moved into `sides`, which sets their rounding error.
    pub size: f64,
    pub alive: bool,
    /// How often a singleton column was tried as its slack.
    pub slack_attempts: u16,
}

pub struct Column {
    pub bounds: Interval,
    pub cost: f64,
    /// The largest term of `cost`.
    pub cost_size: f64,
    pub alive: bool,
    /// It has no entry in Q.
    pub linear: bool,
}

/// Indices waiting for a visit, each at most once.
pub struct Worklist {
    pub waiting: Vec<u32>,
    pub listed: Vec<bool>,
}

impl Worklist {
    fn new(len: usize, full: bool) -> Self {
        Self { waiting: if full { (0..len as u32).collect() } else { Vec::new() }, listed: vec![full; len] }
    }

    #[inline]
    pub fn push(&mut self, k: usize) {
        if !std::mem::replace(&mut self.listed[k], true) {
            self.waiting.push(k as u32);
        }
    }
}

pub struct Reducer<'a> {
    pub hessian: &'a Csc,
    control: &'a Control,
    pub matrix: Matrix,
    pub rows: Vec<Row>,
    pub cols: Vec<Column>,
    pub offset: f64,
    pub record: Record,
    /// Kept from a row's visit until the row changes.
    pub activities: Vec<Option<Activity>>,
    pub changed_rows: Worklist,
    pub changed_cols: Worklist,
    /// Long rows, which wait until nothing else does.
    pub postponed_rows: Worklist,
    /// Columns with new bounds, whose rows have yet to hear of it.
    pub rebounded: Worklist,
    /// Rows and columns removed so far.
    pub removed: usize,
    /// A violation this small beside its terms is forgiven.
    pub feasibility: f64,
    /// The costs as given, and the limit above which they are penalties.
    given_costs: &'a [f64],
    ordinary_cost: f64,
    work_left: usize,
    visits: usize,
}

impl<'a> Reducer<'a> {
    pub fn new(model: &'a Model, control: &'a Control) -> Self {
        let (m, n, hessian) = (model.rows(), model.cols(), &model.hessian);
        let (matrix, bound_noise, cost_noise) =
            (Matrix::new(&model.matrix), model.bound_noise(), model.cost_noise());
        let denoised = |value: f64, noise: f64| if value.abs() < noise { 0.0 } else { value };
        // A tiny side is meant if the row's entries are tiny too.
        let side = |i: usize, side: f64| {
            let unit = || matrix.row(i).map(|(_, v)| v.abs()).reduce(f64::max).unwrap_or(1.0);
            if side != 0.0 && side.abs() < bound_noise { denoised(side, bound_noise * unit()) } else { side }
        };
        let row = |i: usize| Row {
            sides: Interval { lower: side(i, model.row_lower[i]), upper: side(i, model.row_upper[i]) },
            size: 0.0,
            alive: true,
            slack_attempts: 0,
        };
        let column = |j: usize| Column {
            bounds: Interval {
                lower: denoised(model.col_lower[j], bound_noise),
                upper: denoised(model.col_upper[j], bound_noise),
            },
            cost: denoised(model.cost[j], cost_noise),
            cost_size: model.cost[j].abs(),
            alive: true,
            linear: hessian.column(j).all(|(_, q)| q == 0.0),
        };
        Self {
            hessian,
            control,
            rows: memory::collected((0..m).map(row)),
            matrix,
            cols: memory::collected((0..n).map(column)),
            offset: model.offset,
            record: Record::default(),
            activities: memory::collected((0..m).map(|_| None)),
            changed_rows: Worklist::new(m, true),
            changed_cols: Worklist::new(n, true),
            postponed_rows: Worklist::new(m, false),
            rebounded: Worklist::new(n, false),
            removed: 0,
            feasibility: FEASIBILITY,
            given_costs: &model.cost,
            ordinary_cost: Magnitudes::of_costs(model.cost.iter().map(|&cost| denoised(cost, cost_noise)))
                .ordinary_limit()
                .unwrap_or(0.0),
            work_left: WORK_PER_ITEM * (model.matrix.nnz() + m + n),
            visits: 0,
        }
    }

    #[inline]
    pub fn poll(&mut self) -> Flow {
        self.visits += 1;
        if self.visits % POLL_INTERVAL == 1 { self.check_control() } else { Ok(()) }
    }

    pub fn check_control(&self) -> Flow {
        self.control.stop().map_or(Ok(()), |stop| Err(Halt::Stopped(stop)))
    }

    /// Charges for reading a line, and says whether to read it. This keeps the total work linear.
    #[inline]
    pub fn afford(&mut self, len: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(len);
        len <= SHORT_LINE || self.has_work_left()
    }

    /// Once this is false, kept activities may be stale.
    #[inline]
    pub fn has_work_left(&self) -> bool {
        self.work_left > 0
    }

    #[inline]
    pub fn touch_row(&mut self, i: usize) {
        self.activities[i] = None;
        self.changed_rows.push(i);
    }

    /// After a row loses a side or becomes an equation, its columns may allow more.
    pub fn touch_columns_of(&mut self, i: usize) {
        self.matrix.row(i).for_each(|(j, _)| self.changed_cols.push(j));
    }

    /// Removes a row whose multiplier is zero, or is set by a step recorded for it.
    pub fn drop_row(&mut self, i: usize) {
        self.rows[i].alive = false;
        self.removed += 1;
        self.matrix.clear_row(i, |j, _| self.changed_cols.push(j));
    }

    /// Removes a column, and saves its entries.
    pub fn drop_column(&mut self, j: usize) -> Saved {
        self.cols[j].alive = false;
        self.removed += 1;
        let start = self.record.terms.len();
        self.matrix.clear_col(j, |i, a| {
            self.record.terms.push((i, a));
            self.activities[i] = None;
            self.changed_rows.push(i);
        });
        start..self.record.terms.len()
    }

    /// Moves a constant term of row `i`, made of terms as large as `size`, into its sides.
    #[inline]
    pub fn move_to_sides(&mut self, i: usize, term: f64, size: f64) {
        let row = &mut self.rows[i];
        row.size = row.size.max(size);
        row.sides.lower = cleaned(row.sides.lower - term, row.size);
        row.sides.upper = cleaned(row.sides.upper - term, row.size);
    }

    #[inline]
    pub fn add_cost(&mut self, j: usize, term: f64) {
        let col = &mut self.cols[j];
        col.cost_size = col.cost_size.max(term.abs());
        col.cost = cleaned(col.cost + term, col.cost_size);
        self.changed_cols.push(j);
    }

    /// Takes `price` times the equation `rest + ... = rhs` out of the objective.
    pub fn price_out(&mut self, price: f64, rest: Saved, rhs: f64) {
        if price != 0.0 {
            self.offset += price * rhs;
            for at in rest {
                let (k, a) = self.record.terms[at];
                self.add_cost(k, -price * a);
            }
        }
    }

    /// The outcome when these multiples of present rows add up to a contradiction.
    pub fn contradiction(&self, multipliers: impl IntoIterator<Item = (usize, f64)>) -> Halt {
        let mut point = Point::zero(self.cols.len(), self.rows.len());
        let mut terms = vec![0.0; self.cols.len()];
        for (i, y) in multipliers {
            point.y[i] = y;
            for (j, a) in self.matrix.row(i) {
                terms[j] += (a * y).abs();
                point.z[j] -= a * y;
            }
        }
        point.z.iter_mut().zip(terms).for_each(|(z, terms)| *z = cleaned(*z, terms));
        self.record.undo(Objective::Zero, &mut point);
        Halt::Infeasible(point.y)
    }

    /// Whether column `j` has a penalty cost. Moving that onto other columns would drown their own
    /// costs in its rounding, even if the column is never used.
    pub fn is_penalty(&self, j: usize) -> bool {
        self.given_costs[j].abs() > self.ordinary_cost
    }

    pub fn fix(&mut self, j: usize, value: f64) {
        let (cost, column) = (self.cols[j].cost, self.drop_column(j));
        if value != 0.0 {
            self.offset += cost * value;
            for at in column.clone() {
                let (i, a) = self.record.terms[at];
                self.move_to_sides(i, a * value, (a * value).abs());
            }
        }
        for (k, q) in self.hessian.column(j) {
            if k == j {
                self.offset += 0.5 * q * value * value;
            } else if self.cols[k].alive {
                self.add_cost(k, q * value);
            }
        }
        self.record.steps.push(Step::Fixed { col: j, value, cost, column });
    }
}

/// Narrows `bounds` to `implied`, which came from terms as large as `size`. Bounds that meet or
/// barely cross become one point of the old interval.
/// If they cross by more, the error is +1 when `implied` lies above `bounds`, and −1 when below.
pub fn tighten(
    bounds: &mut Interval,
    implied: Interval,
    size: f64,
    feasibility: f64,
) -> Result<Tightened, f64> {
    let tightened = Tightened { lower: implied.lower > bounds.lower, upper: implied.upper < bounds.upper };
    let (lower, upper) = (bounds.lower.max(implied.lower), bounds.upper.min(implied.upper));
    if exceeds(lower, upper, size, feasibility) || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
        return Err(if tightened.lower { 1.0 } else { -1.0 });
    }
    if exceeds(upper, lower, size, NOISE) {
        *bounds = Interval { lower, upper };
    } else if tightened.any() {
        *bounds = Interval::point(if tightened.lower { upper } else { lower });
    }
    Ok(tightened)
}
