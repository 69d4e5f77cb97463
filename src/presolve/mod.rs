//! Reductions of a model, each with its undo.
//!
//! [`reducer`] holds the model as it shrinks. Each family of reductions edits it and adds steps to
//! the [`undo`] record. Q is never changed but by losing columns, so only columns without an entry
//! in Q are substituted or merged. The reductions are those of Andersen and Andersen ("Presolving in
//! linear programming", 1995) and Gondzio ("Presolve analysis of linear programs prior to applying an
//! interior point method", 1997). The limits on work and on pivots, here and in each family's file, were
//! tuned on Netlib and Kennington.

mod activity;
mod columns;
mod dependent;
mod folding;
mod full;
mod halt;
mod implied;
mod interval;
mod matrix;
mod null_space;
mod parallel;
mod reducer;
mod rows;
mod settle;
mod substitute;
#[cfg(test)]
mod tests;
mod tolerance;
mod undo;

pub(crate) use folding::Fold;
pub(crate) use halt::Halt;

use crate::linalg::sparse::{Csc, CscBuilder};
use crate::problem::{Model, Point};
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::memory;
use crate::support::parallel::{both, has_team};
use folding::Folding;
use halt::Flow;
use reducer::Reducer;
use undo::{Objective, Record, Step};

/// The most rounds of the searches that read the whole matrix.
const MAX_ROUNDS: usize = 4;
/// Another round follows one that removed at least this share of the rows and columns.
const WORTHWHILE_SHARE: f64 = 0.05;
/// The working memory for each entry, which is held by rows and by columns with room to grow.
const BYTES_PER_ENTRY: usize = 96;
/// The working memory for each row or column, with its step in the record.
const BYTES_PER_LINE: usize = 200;

pub(crate) enum Outcome {
    /// Nothing is worth doing.
    Unchanged,
    /// The reduced model may have no rows or no columns.
    Reduced(Box<Reduction>),
    Halted(Halt),
}

/// What presolve may do.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub fold: Fold,
    /// Remove rows and columns, after any folding.
    pub remove: bool,
    /// Among them the equations that depend on others, which takes an elimination to find.
    pub dependent_rows: bool,
    /// Pass over every contradiction, as if its bounds just met. The check of the answer shows what that cost.
    pub forgiving: bool,
}

/// A smaller model with the same optimal value, and the way back. It has had at least one of the two stages.
pub(crate) struct Reduction {
    folding: Option<Folding>,
    removal: Option<Removal>,
}

/// A model with some rows and columns removed.
struct Removal {
    model: Model,
    /// The former number of each row and column of `model`.
    rows: Vec<u32>,
    cols: Vec<u32>,
    former_rows: usize,
    former_cols: usize,
    record: Record,
}

/// Reduces a convex minimization that has no operator and no crossed bounds.
pub(crate) fn presolve(model: &Model, settings: Settings, control: &Control) -> Result<Outcome> {
    if settings.remove || settings.fold != Fold::Never {
        let lines = model.rows() + model.cols();
        memory::require(
            BYTES_PER_ENTRY * model.matrix.nnz() + BYTES_PER_LINE * lines,
            f64::INFINITY,
            "presolve",
        )?;
    }
    let fold = || {
        Folding::new(model, settings.fold, control)
            .map(|found| found.filter(|found| !has_overflowed(&found.model)))
    };
    // Most models do not fold, so a second thread searches while this one acts as if that were known.
    let (unfolded, folding) = if has_team() && Folding::is_sought(model, settings.fold) {
        let (speculative, withdrawal) = control.speculative();
        let fold = || fold().inspect(|found| found.iter().for_each(|_| withdrawal.interrupt()));
        both(|| Some(remove(model, settings, &speculative)), fold)
    } else {
        (None, fold())
    };
    let folding = match folding {
        Ok(folding) => folding,
        Err(stop) => return Ok(Outcome::Halted(Halt::Stopped(stop))),
    };
    let former = folding.as_ref().map_or(model, |folding| &folding.model);
    let removal = unfolded.filter(|_| folding.is_none()).unwrap_or_else(|| remove(former, settings, control));
    let removal = match (removal, &folding) {
        (Ok(removal), _) => removal,
        (Err(Halt::Infeasible(y)), Some(folding)) => {
            return Ok(Outcome::Halted(Halt::Infeasible(folding.unfold_rows(&y))));
        }
        (Err(Halt::DualInfeasible(ray)), Some(folding)) => {
            return Ok(Outcome::Halted(Halt::DualInfeasible(folding.unfold_values(&ray))));
        }
        (Err(halt), _) => return Ok(Outcome::Halted(halt)),
    };
    Ok(match (&folding, &removal) {
        (None, None) => Outcome::Unchanged,
        _ => Outcome::Reduced(Box::new(Reduction { folding, removal })),
    })
}

/// `None` if nothing is to be removed.
fn remove(model: &Model, settings: Settings, control: &Control) -> Flow<Option<Removal>> {
    if !settings.remove || full::is_irreducible(&model.matrix) {
        return Ok(None);
    }
    let mut reducer = Reducer::new(model, control);
    reducer.feasibility = if settings.forgiving { f64::INFINITY } else { reducer.feasibility };
    reduce(&mut reducer, settings, control)?;
    Ok((reducer.removed > 0).then(|| Removal::new(reducer)).filter(|removal| !has_overflowed(&removal.model)))
}

fn reduce(reducer: &mut Reducer, settings: Settings, control: &Control) -> Flow {
    let lines = reducer.rows.len() + reducer.cols.len();
    // A row that seemed to force columns that were fixed anyway would get a multiplier that it does not need.
    for j in 0..reducer.cols.len() {
        if reducer.cols[j].bounds.is_point() {
            reducer.fix(j, reducer.cols[j].bounds.lower);
        }
    }
    reducer.settle()?;
    for _ in 0..MAX_ROUNDS {
        let before = reducer.removed;
        reducer.merge_parallel_rows()?;
        reducer.merge_parallel_columns()?;
        reducer.settle()?;
        reducer.substitute_implied_free()?;
        reducer.settle()?;
        if (reducer.removed - before) as f64 <= WORTHWHILE_SHARE * (lines - before) as f64 {
            break;
        }
    }
    if settings.dependent_rows {
        reducer.remove_dependent_equations(control)?;
    }
    reducer.settle()
}

/// Data near the ends of the range of a double can give a reduced model that is not valid.
fn has_overflowed(model: &Model) -> bool {
    let finite = |values: &[f64]| values.iter().fold(true, |all, value| all & value.is_finite());
    let ordered =
        |lower: &[f64], upper: &[f64]| lower.iter().zip(upper).all(|(lower, upper)| upper - lower >= 0.0);
    !(model.offset.is_finite()
        && finite(&model.cost)
        && finite(model.matrix.values())
        && ordered(&model.col_lower, &model.col_upper)
        && ordered(&model.row_lower, &model.row_upper))
}

impl Reduction {
    pub fn model(&self) -> &Model {
        let removed = self.removal.as_ref().map(|removal| &removal.model);
        removed.or(self.folded_model()).expect("a reduction has a stage")
    }

    /// The model after folding, if it was folded.
    pub fn folded_model(&self) -> Option<&Model> {
        self.folding.as_ref().map(|folding| &folding.model)
    }

    /// The point of the `original` model that stands for a point of the reduced one.
    pub fn undo(&self, original: &Model, reduced: &Point) -> Point {
        let former = self.folded_model().unwrap_or(original);
        let restored =
            self.removal.as_ref().map_or_else(|| reduced.clone(), |removal| removal.undo(former, reduced));
        self.folding.as_ref().map(|folding| folding.unfold(&restored)).unwrap_or(restored)
    }

    /// Whether it removed rows or columns that leave the original without an interior, so that the
    /// original's optimal values or multipliers have no bound.
    pub fn restores_interior(&self) -> bool {
        let is_such = |step: &Step| match *step {
            Step::Forcing { .. } | Step::ParallelColumn { .. } | Step::Escaped { .. } => true,
            Step::ParallelRow { tightened, .. } => tightened.any(),
            Step::Doubleton { bound, .. } => bound.fixes,
            _ => false,
        };
        self.removal.as_ref().is_some_and(|Removal { record, .. }| {
            record.steps.iter().any(is_such) || record.bounds.iter().any(|bound| bound.fixes)
        })
    }

    /// The original model's ray for one of the reduced model.
    pub fn undo_ray(&self, ray: &[f64]) -> Vec<f64> {
        let restored = self.removal.as_ref().map_or_else(|| ray.to_vec(), |removal| removal.undo_ray(ray));
        self.folding.as_ref().map(|folding| folding.unfold_values(&restored)).unwrap_or(restored)
    }

    /// The point of the reduced model that stands for one of the original.
    pub fn apply(&self, original: &Point) -> Point {
        let mut point =
            self.folding.as_ref().map_or_else(|| original.clone(), |folding| folding.fold(original));
        let Some(Removal { rows, cols, record, .. }) = &self.removal else { return point };
        record.apply(&mut point);
        let pick = |values: &[f64], kept: &[u32]| kept.iter().map(|&k| values[k as usize]).collect();
        Point { x: pick(&point.x, cols), y: pick(&point.y, rows), z: pick(&point.z, cols) }
    }

    /// The original rows' multipliers for a Farkas vector `y` of the reduced model.
    pub fn undo_farkas(&self, y: &[f64]) -> Vec<f64> {
        let restored = self.removal.as_ref().map_or_else(|| y.to_vec(), |removal| removal.undo_farkas(y));
        self.folding.as_ref().map(|folding| folding.unfold_rows(&restored)).unwrap_or(restored)
    }
}

impl Removal {
    fn new(reducer: Reducer) -> Self {
        let rows: Vec<u32> = (0..).zip(&reducer.rows).filter(|(_, row)| row.alive).map(|(i, _)| i).collect();
        let cols: Vec<u32> = (0..).zip(&reducer.cols).filter(|(_, col)| col.alive).map(|(j, _)| j).collect();
        let kept_rows = || rows.iter().map(|&i| &reducer.rows[i as usize]);
        let kept_cols = || cols.iter().map(|&j| &reducer.cols[j as usize]);
        let model = Model {
            cost: kept_cols().map(|col| col.cost).collect(),
            offset: reducer.offset,
            hessian: principal_submatrix(reducer.hessian, &cols),
            matrix: reducer.matrix.extract(&rows, &cols),
            col_lower: kept_cols().map(|col| col.bounds.lower).collect(),
            col_upper: kept_cols().map(|col| col.bounds.upper).collect(),
            row_lower: kept_rows().map(|row| row.sides.lower).collect(),
            row_upper: kept_rows().map(|row| row.sides.upper).collect(),
            operator: None,
            packed: None,
        };
        let (former_rows, former_cols) = (reducer.rows.len(), reducer.cols.len());
        Self { model, rows, cols, former_rows, former_cols, record: reducer.record }
    }

    fn undo(&self, former: &Model, reduced: &Point) -> Point {
        let mut point = Point::zero(former.cols(), former.rows());
        for (k, &j) in self.cols.iter().enumerate() {
            (point.x[j as usize], point.z[j as usize]) = (reduced.x[k], reduced.z[k]);
        }
        for (k, &i) in self.rows.iter().enumerate() {
            point.y[i as usize] = reduced.y[k];
        }
        self.record.undo(Objective::Given(&former.hessian), &mut point);
        point
    }

    fn undo_ray(&self, reduced: &[f64]) -> Vec<f64> {
        let mut ray = vec![0.0; self.former_cols];
        self.cols.iter().zip(reduced).for_each(|(&j, &value)| ray[j as usize] = value);
        self.record.undo_ray(&mut ray);
        ray
    }

    fn undo_farkas(&self, y: &[f64]) -> Vec<f64> {
        let mut point = Point::zero(self.former_cols, self.former_rows);
        for (k, &j) in self.cols.iter().enumerate() {
            point.z[j as usize] = -self.model.matrix.column_dot(k, y);
        }
        self.rows.iter().zip(y).for_each(|(&i, &y)| point.y[i as usize] = y);
        self.record.undo(Objective::Zero, &mut point);
        point.y
    }
}

/// The listed rows and columns of a square matrix, without explicit zeros.
fn principal_submatrix(matrix: &Csc, kept: &[u32]) -> Csc {
    if matrix.nnz() == 0 {
        return Csc::zero(kept.len(), kept.len());
    }
    let mut position = vec![None; matrix.rows()];
    kept.iter().zip(0u32..).for_each(|(&j, new)| position[j as usize] = Some(new));
    let mut result = CscBuilder::with_capacity(kept.len(), kept.len(), matrix.nnz());
    for &j in kept {
        for (i, value) in matrix.column(j as usize).filter(|&(_, value)| value != 0.0) {
            if let Some(new) = position[i] {
                result.push(new as usize, value);
            }
        }
        result.end_column();
    }
    result.finish()
}
