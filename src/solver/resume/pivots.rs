//! Solves a linear program by simplex pivots from the last basis, or from the caller's.

use super::Occasion;
use super::examiner::Examiner;
use crate::crossover::{Basis, BasisStatus, Crossover, CrossoverStatus, Factors, Restart, Vertex};
use crate::kkt::Budget;
use crate::problem::{Identity, Keys, Model, Problem, check_length};
use crate::search::options::Options;
use crate::search::{Statistics, policy};
use crate::solver::Solver;
use crate::solver::crossover::Outcome;
use crate::support::error::{Result, fail};
use std::sync::Arc;

/// What an interior point solve spends on each entry, row and column of a model, in the unit of
/// [`Vertex::work`]: once, and in each step outside its linear algebra. From profiles of Netlib.
const SETUP_WORK: f64 = 150.0;
const STEP_WORK: f64 = 12.0;
/// A row or column takes as long as this many entries.
const LINE_ENTRIES: usize = 4;
/// A factorization does this many flops in that unit.
const FLOPS_PER_WORK: f64 = 12.0;
/// Stands for the work of a solve, for each entry, until there has been one. It is Netlib's upper quartile.
const USUAL_WORK: f64 = 2000.0;
/// Any solve may take this much, which is a fraction of a millisecond.
const LEAST_WORK: f64 = 2e5;
/// Each failure in a row halves the next allowance, this many times at most.
const MOST_HALVINGS: i32 = 3;

/// The bases that a solver may go on from.
#[derive(Default)]
pub(super) struct Pivots {
    pub given: Option<(Basis, Identity)>,
    /// The last basis, which need not have been optimal, and its problem as it was then.
    last: Option<(Arc<Vertex>, Identity)>,
    factors: Factors,
    /// The modelled work of the last interior point solve with its crossover, over the model's [`size`].
    solve_work: Option<f64>,
    failures: i32,
}

fn size(model: &Model) -> f64 {
    (model.matrix.nnz() + LINE_ENTRIES * (model.cols() + model.rows()) + 1) as f64
}

impl Pivots {
    /// If there is a basis and pivots from it prove a status, puts that in the evidence, and gives what stands
    /// in the place of crossover's outcome.
    pub fn attempt(&mut self, occasion: Occasion) -> Result<Option<Outcome>> {
        let Occasion { problem, checker, options, has_given_point, monitor, evidence, .. } = occasion;
        let (model, is_given) = (checker.model, self.given.is_some());
        let wants_last = options.warm_start && options.crossover && !has_given_point;
        let Some(basis) = self.starting_basis(problem, wants_last)? else { return Ok(None) };
        monitor.statistics.strategies += 1;
        monitor.say(|| format!("Simplex pivots from the {} basis", if is_given { "given" } else { "last" }));
        let share = if is_given { 1.0 } else { 0.5f64.powi(self.failures) };
        let (control, started) = (monitor.control.clone(), monitor.control.seconds());
        let mut restart = Restart {
            model,
            scaling: &checker.scaling,
            sizes: checker.units,
            judge: &mut Examiner::new(checker, options, evidence),
            budget: Budget::new(&control, policy::memory_limit(options)),
            allowance: (LEAST_WORK + share * self.solve_work.unwrap_or(USUAL_WORK) * size(model)) as usize,
            pivots: 0,
            factorizations: 0,
        };
        let vertex = restart.run(&basis, self.last.as_ref().map(|(last, _)| &**last), &mut self.factors);
        let Restart { pivots, factorizations, .. } = restart;
        monitor.statistics.factorizations += factorizations;
        let vertex = match vertex {
            Ok(vertex) => Arc::new(vertex),
            Err(error) => {
                monitor.say(|| format!("Giving that up after {pivots} pivots: {error}"));
                self.failures = (self.failures + 1).min(MOST_HALVINGS);
                return Ok(None);
            }
        };
        let seconds = control.seconds() - started;
        monitor.say(|| format!("{pivots} pivots ({seconds:.3} s)"));
        (self.last, self.failures) = (Some((vertex.clone(), problem.identity.clone())), 0);
        let status =
            if evidence.optimum().is_some() { CrossoverStatus::Basis } else { CrossoverStatus::NotRun };
        let (report, vertex) =
            (Crossover { status, pivots, seconds }, evidence.optimum().is_some().then_some(vertex));
        Ok(Some(Outcome { report, vertex, sign: monitor.sign }))
    }

    fn starting_basis(&self, problem: &Problem, wants_last: bool) -> Result<Option<Basis>> {
        let Some((given, identity)) = &self.given else {
            let last = self.last.as_ref().filter(|_| wants_last);
            return Ok(last.and_then(|(last, identity)| carry(&last.basis, identity, problem)));
        };
        let Some(basis) = carry(given, identity, problem) else {
            let (cols, rows) = (given.cols.len(), given.rows.len());
            fail!(
                InvalidArgument,
                "the basis that was set is for {cols} columns and {rows} rows, which this problem does not have; it has been dropped"
            );
        };
        Ok(Some(basis))
    }

    /// Keeps the basis that crossover has found, and the work that it took from the start of the solve.
    pub fn keep(&mut self, problem: &Problem, crossover: &Outcome, statistics: &Statistics) {
        let Some(vertex) = &crossover.vertex else { return };
        let linear_algebra = statistics.factorizations as f64 * statistics.factor_flops / FLOPS_PER_WORK
            + 2.0 * statistics.backsolves as f64 * statistics.factor_nonzeros as f64;
        let steps = STEP_WORK * (statistics.iterations() as f64) + 2.0 * statistics.inner_iterations as f64;
        self.solve_work =
            Some(SETUP_WORK + steps + (linear_algebra + vertex.work as f64) / size(&problem.model));
        (self.last, self.factors) = (Some((vertex.clone(), problem.identity.clone())), Factors::default());
    }

    /// Called after every solve.
    pub fn after_solve(&mut self, options: &Options) {
        self.given = None;
        if !(options.warm_start && options.crossover) {
            self.factors = Factors::default();
        }
        if !options.crossover {
            self.last = None;
        }
    }
}

/// A basis of the problem `earlier` as one of `problem`, or `None` if the two are unrelated and differ in
/// size. A new row is basic, and a new column is at its bound nearest to zero.
fn carry(basis: &Basis, earlier: &Identity, problem: &Problem) -> Option<Basis> {
    let now = &problem.identity;
    if !now.same_origin(earlier) {
        let fits = (basis.cols.len(), basis.rows.len()) == (problem.num_cols(), problem.num_rows());
        return fits.then(|| basis.clone());
    }
    let moved = |now: &Keys, earlier: &Keys, statuses: &[BasisStatus], new: BasisStatus| {
        now.positions_in(earlier).map(|old| old.map_or(new, |old| statuses[old])).collect()
    };
    Some(Basis {
        cols: moved(&now.cols, &earlier.cols, &basis.cols, BasisStatus::Free),
        rows: moved(&now.rows, &earlier.rows, &basis.rows, BasisStatus::Basic),
    })
}

impl Solver {
    /// Begins the next solve of the linear program `problem` with simplex pivots from this basis, whatever
    /// the options. The interior point method takes over if they cost more than it would. A basis that is
    /// singular, or has too many or too few basic entries, is mended. That solve uses the basis up, even if
    /// it fails, and [`Self::clear_start`] withdraws it.
    ///
    /// ```
    /// use qnipm::BasisStatus::{Basic, Upper};
    /// use qnipm::{Problem, Solver};
    ///
    /// let text = "max 3x + 2y\nst\n labour: x + y <= 4\nbounds\n x <= 3\nend";
    /// let (problem, mut solver) = (Problem::read_from(text.as_bytes(), "example")?, Solver::new());
    /// solver.set_basis(&problem, &[Upper, Basic], &[Upper])?;
    /// solver.solve(&problem)?;
    /// assert_eq!(solver.solution().unwrap().x, [3.0, 1.0]);
    /// assert_eq!((solver.statistics().iterations(), solver.crossover().pivots), (0, 0));
    /// # Ok::<(), qnipm::Error>(())
    /// ```
    pub fn set_basis(&mut self, problem: &Problem, cols: &[BasisStatus], rows: &[BasisStatus]) -> Result<()> {
        check_length("cols", cols.len(), problem.num_cols())?;
        check_length("rows", rows.len(), problem.num_rows())?;
        self.resume.pivots.given =
            Some((Basis { cols: cols.to_vec(), rows: rows.to_vec() }, problem.identity.clone()));
        Ok(())
    }
}
