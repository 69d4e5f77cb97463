//! Chooses between the normal equations and the augmented system, from their symbolic cost.

use super::gram::Gram;
use super::ldl::{Ordering, Plan, product_time};
use super::reduced::{Reduced, is_separable};
use super::{Budget, DirectSettings};
use crate::linalg::dense::Block;
use crate::problem::Model;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parallel::{both, has_team};

// "From tuning" here and in `ldl` means tuning on the public test sets that docs/performance.md names.

/// A dense column is longer than this. From tuning.
const DENSE_LENGTH: usize = 30;
/// It is also longer than this many times the mean, and than half the root of the rows. From tuning.
const DENSE_MULTIPLE: usize = 8;
/// With more multiplications for each entry than this, the normal equations are not even formed. From tuning.
const MOST_PRODUCTS: f64 = 100.0;
/// With fewer than this, the augmented system has no room to gain. From tuning.
const FEW_PRODUCTS: f64 = 2.0;
/// With more than this and many rows, the normal equations take longer to order than they could save.
/// From tuning.
const RIVAL_PRODUCTS: f64 = 3.0;
/// Modelled seconds of a step, for each entry, beside which a second ordering costs little. From tuning.
const SECOND_LOOK_TIME: f64 = 1e-7;
/// With this many rows for each column that joins rows, the augmented system is usually both the
/// quicker and the more stable. With fewer, the normal equations are. From tuning.
const TALL: f64 = 1.2;
/// The other system must take this share of the time to be chosen, a margin for the model's error.
const CLEAR_GAIN: f64 = 0.8;
/// The backsolves of a typical Newton step: a predictor, a corrector and two more.
const SOLVES_PER_STEP: f64 = 4.0;
/// Modelled seconds for each entry of A that a product or the assembly touches. A round figure.
pub(super) const ENTRY_TIME: f64 = 1e-9;
/// The same for an entry of a dense block, which is the time to read its eight bytes.
pub(super) const DENSE_ENTRY_TIME: f64 = 2e-10;

/// Which system is factorized.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Formulation {
    Auto,
    /// The normal equations, bordered by the columns that are dense or coupled through Q.
    Normal,
    /// The augmented system, less the columns with at most one entry.
    Augmented,
}

impl Formulation {
    /// The name of `system`, which was made in this way.
    pub(super) fn describe(self, system: &Reduced) -> String {
        match (self, system.num_kept()) {
            (_, 0) => "normal equations".into(),
            (Self::Normal, kept) => format!("normal equations bordered by {kept} columns"),
            _ => "augmented system".into(),
        }
    }
}

/// A system with its ordering.
pub(super) struct Candidate {
    pub formulation: Formulation,
    pub reduced: Reduced,
    pub plan: Plan,
}

impl Candidate {
    /// Eliminates `block`, and the separable columns with at most `longest` entries.
    fn new(
        model: &Model,
        formulation: Formulation,
        (block, longest): (Option<Block>, usize),
        ordering: Ordering,
        budget: Budget,
    ) -> Result<Self> {
        let reduced = Reduced::new(
            model,
            block,
            |j| model.matrix.range(j).len() <= longest && is_separable(model, j),
            budget,
        )?;
        let ordering = if ordering == Ordering::Auto { Ordering::MinimumFill } else { ordering };
        let plan = Plan::new(reduced.pattern(), ordering, budget.holding(reduced.bytes()))?;
        Ok(Self { formulation, reduced, plan })
    }

    /// Modelled seconds for a Newton step.
    fn time(&self) -> f64 {
        let cost = self.plan.cost();
        cost.factor_time + SOLVES_PER_STEP * cost.solve_time + assembly_time(&self.reduced)
    }
}

/// In modelled seconds.
pub(super) fn assembly_time(system: &Reduced) -> f64 {
    let dense = |gram: &Gram| product_time(gram.flops()) + 2.0 * DENSE_ENTRY_TIME * gram.entries() as f64;
    ENTRY_TIME * system.assembly_work() + system.gram().map_or(0.0, dense)
}

/// The most entries of a column that does no harm to the normal equations, and the
/// multiplications that forming them from such columns takes. Those of `block` do not count.
fn dense_threshold(model: &Model, block: Option<&Block>) -> (usize, f64) {
    let is_sparse = |&j: &usize| block.is_none_or(|block| block.cols.binary_search(&(j as u32)).is_err());
    let lengths = || {
        (0..model.cols())
            .filter(|&j| is_separable(model, j))
            .filter(is_sparse)
            .map(|j| model.matrix.range(j).len())
    };
    let (count, total) = lengths().fold((0, 0), |(count, total), length| (count + 1, total + length));
    let mut longest = DENSE_LENGTH.max(DENSE_MULTIPLE * total / count.max(1)).max(model.rows().isqrt() / 2);
    // Keeping as many columns as there are rows saves nothing over a full matrix.
    if lengths().filter(|&length| length > longest).count() > model.rows() / 2 {
        longest = usize::MAX;
    }
    (longest, lengths().filter(|&length| length <= longest).map(|length| (length as f64).powi(2) / 2.0).sum())
}

/// The system to factorize, with the best ordering that is worth its time.
pub(super) fn choose(model: &Model, settings: &DirectSettings, budget: Budget) -> Result<Candidate> {
    let mut chosen = compare(model, settings, budget)?;
    if settings.ordering == Ordering::Auto {
        chosen.plan.improve(chosen.reduced.pattern(), budget.holding(chosen.reduced.bytes()))?;
    }
    Ok(chosen)
}

fn compare(model: &Model, settings: &DirectSettings, budget: Budget) -> Result<Candidate> {
    let block = Gram::find(&model.matrix, |j| is_separable(model, j));
    let (longest, products) = dense_threshold(model, block.as_ref());
    let candidate = |formulation: Formulation, budget: Budget| {
        let eliminated =
            if formulation == Formulation::Normal { (block.clone(), longest) } else { (None, 1) };
        Candidate::new(model, formulation, eliminated, settings.ordering, budget)
    };
    let entries = (model.matrix.nnz() + model.hessian.nnz() + model.cols()) as f64;
    match settings.formulation {
        Formulation::Auto if products > MOST_PRODUCTS * entries => {
            return candidate(Formulation::Augmented, budget);
        }
        Formulation::Auto => {}
        chosen => return candidate(chosen, budget),
    }
    let coupling = (0..model.cols()).filter(|&j| model.matrix.range(j).len() > 1).count();
    let tall = model.rows() as f64 > TALL * coupling as f64;
    let (likely, other) = match tall {
        true => (Formulation::Augmented, Formulation::Normal),
        false => (Formulation::Normal, Formulation::Augmented),
    };
    let lacks_room = |error: &Error| matches!(error.kind(), ErrorKind::OutOfMemory | ErrorKind::TooLarge);
    let may_win = if tall {
        products > 0.0 && products < RIVAL_PRODUCTS * entries
    } else {
        products > FEW_PRODUCTS * entries
    };
    let wants_rival = |first: &Result<Candidate>| match first {
        Ok(first) => may_win && first.time() > SECOND_LOOK_TIME * entries,
        Err(error) => lacks_room(error),
    };
    // With memory to spare, a second thread begins on the other system before it is known to be wanted.
    let (first, rival) = if may_win && has_team() && budget.is_unlimited() {
        let (speculative, withdrawal) = budget.control.speculative();
        let first = || {
            let first = candidate(likely, budget);
            if !wants_rival(&first) {
                withdrawal.interrupt();
            }
            first
        };
        both(first, || Some(candidate(other, Budget::new(&speculative, f64::INFINITY))))
    } else {
        (candidate(likely, budget), None)
    };
    if !wants_rival(&first) {
        return first;
    }
    let Ok(first) = first else { return rival.unwrap_or_else(|| candidate(other, budget)) };
    match rival.unwrap_or_else(|| candidate(other, budget.holding(first.reduced.bytes()))) {
        Ok(second) if second.time() < CLEAR_GAIN * first.time() => Ok(second),
        Err(error) if !lacks_room(&error) => Err(error),
        _ => Ok(first),
    }
}

/// The model's columns, and `cols` plus each row, in an order that factorizes the augmented system as the normal
/// equations would, and the flops of that.
pub(crate) fn elimination_order(model: &Model, budget: Budget) -> Result<(Vec<usize>, f64)> {
    let longest = dense_threshold(model, None).0;
    let Candidate { reduced, plan, .. } =
        Candidate::new(model, Formulation::Normal, (None, longest), Ordering::Auto, budget)?;
    let is_eliminated = |&j: &usize| model.matrix.range(j).len() <= longest && is_separable(model, j);
    let rest = plan.order().iter().map(|&index| reduced.place(index as usize));
    Ok((
        (0..model.cols()).filter(is_eliminated).chain(rest).collect(),
        plan.cost().flops + 2.0 * reduced.assembly_work(),
    ))
}

/// The system that the default options choose.
#[cfg(all(test, feature = "benchmark"))]
pub(super) fn chosen_system(model: &Model) -> Result<Reduced> {
    let (formulation, ordering, memory_limit) = (Formulation::Auto, Ordering::Auto, f64::INFINITY);
    let settings = DirectSettings { formulation, ordering, allow_single: false, threads: 1, memory_limit };
    compare(model, &settings, Budget::new(&crate::support::control::Control::unlimited(), memory_limit))
        .map(|chosen| chosen.reduced)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::sparse::Csc;

    #[test]
    fn a_column_is_dense_only_beside_few_rows() {
        let is_dense = |rows: usize| {
            let entries = (0..rows).map(|i| (i, i, 1.0)).chain((0..40).map(|i| (i, rows, 1.0)));
            let model =
                Model { matrix: Csc::from_entries(rows, rows + 1, entries), ..Model::empty(rows + 1, rows) };
            dense_threshold(&model, None).0 < 40
        };
        assert_eq!([100, 10_000].map(is_dense), [true, false]);
    }
}
