//! Turns the options, and the cost of a factorization, into the settings of the iteration.

use super::options::{LinearSolverKind, Options, Preset};
use crate::first_order::Pdhg;
use crate::form::Form;
use crate::ipm;
use crate::kkt::{Cost, DirectSettings, FEW_ROWS, Formulation};
use crate::presolve::{self, Fold};
use crate::problem::Model;
use crate::quasi_newton::effort::{self, PAYING_RATIO};
use crate::quasi_newton::{Capacity, Criterion, Restart, Rules, Update};
use crate::step;

/// Modelled seconds that a backsolve spends on each entry of an iterate, outside the back end: about
/// ten passes over memory.
const VECTOR_TIME: f64 = 2e-9;
/// Below this cost ratio, a right-hand side gets one inner solve less. Tuned on large LPs and QAP relaxations.
const PATIENT_RATIO: f64 = 50.0;
/// The progress rule never prices a factorization at fewer backsolves than this.
const LEAST_PRICE: f64 = 8.0;
/// `quasi_newton=on` asks for few factorizations, so they are priced at no less than this.
const ASSUMED_RATIO: f64 = 40.0;
/// The cost ratio from which a centrality corrector pays on a multisecant step. Tuned on QAP relaxations.
const CORRECTING_RATIO: f64 = 200.0;
/// A short step gets at least this many centrality correctors, for as long as each lengthens it. Tuned on energy models.
const SHORT_STEP_CORRECTORS: usize = 3;
/// A warm start is less well centred than a cold one, and gets at least this many. Tuned on changed Netlib problems.
const WARM_CORRECTORS: usize = 3;
/// The memory that Gondzio and Sobral use.
const PAPER_MEMORY: usize = 5;
/// The multisecant update's memory is only a backstop, since its progress rule restarts it sooner.
const MULTISECANT_MEMORY: usize = 50;

pub(crate) fn follows_paper(options: &Options) -> bool {
    options.preset == Preset::Paper
}

pub(crate) fn is_matrix_free(options: &Options, model: &Model) -> bool {
    model.operator.is_some() || options.linear_solver == Some(LinearSolverKind::Iterative)
}

/// With few rows the preconditioner is a complete factor, and with a given rank the user has chosen it.
pub(crate) fn begins_first_order(options: &Options, model: &Model) -> bool {
    let is_usual = is_matrix_free(options, model)
        && options.linear_solver != Some(LinearSolverKind::Direct)
        && model.rows() > FEW_ROWS
        && options.preconditioner_rank.is_none()
        && !follows_paper(options);
    options.first_order.unwrap_or(is_usual) && Pdhg::applies_to(model)
}

pub(crate) fn presolve_settings(options: &Options, model: &Model, may_pay: bool) -> presolve::Settings {
    if model.operator.is_some() {
        return presolve::Settings {
            fold: Fold::Never,
            remove: false,
            dependent_rows: false,
            forgiving: false,
        };
    }
    // Removing dependent rows slows conjugate gradients down.
    let matrix_free = is_matrix_free(options, model);
    let helps = !matrix_free || begins_first_order(options, model);
    let remove = options.presolve.unwrap_or(may_pay && helps);
    let fold = match options.folding {
        Some(true) => Fold::Always,
        None if remove && !follows_paper(options) => Fold::IfItPays,
        Some(false) | None => Fold::Never,
    };
    presolve::Settings { fold, remove, dependent_rows: !matrix_free, forgiving: false }
}

/// Whether the options are those of a caller who solves one pattern again and again.
pub(crate) fn expects_resolves(options: &Options) -> bool {
    options.warm_start || options.presolve == Some(false)
}

pub(crate) fn memory_limit(options: &Options) -> f64 {
    1e6 * options.memory_limit
}

/// The most threads, or 0 for one on each core. `OMP_NUM_THREADS` is how schedulers and hosts that
/// run many solves at once share the cores out. It may list a count for each level of nesting.
pub(crate) fn threads(options: &Options) -> usize {
    let shared_out = || read_thread_list(|list| list.split(',').next()?.trim().parse().ok());
    options.threads.filter(|&count| count > 0).or_else(shared_out).unwrap_or(0)
}

/// Unlike `std::env`, this allocates nothing.
#[cfg(unix)]
fn read_thread_list(parse: impl Fn(&str) -> Option<usize>) -> Option<usize> {
    // SAFETY: the result is null or a string, which is read at once.
    let text = unsafe {
        let found = std::ptr::NonNull::new(libc::getenv(c"OMP_NUM_THREADS".as_ptr()))?;
        std::ffi::CStr::from_ptr(found.as_ptr())
    };
    parse(text.to_str().ok()?)
}

/// On Windows each C runtime has its own copy of the environment, so this asks the process.
#[cfg(not(unix))]
fn read_thread_list(parse: impl Fn(&str) -> Option<usize>) -> Option<usize> {
    parse(&std::env::var("OMP_NUM_THREADS").ok()?)
}

/// `avoided` is a system that has proved unstable.
pub(crate) fn direct_settings(options: &Options, avoided: Option<Formulation>) -> DirectSettings {
    let formulation = match (options.linear_system, avoided) {
        (Formulation::Auto, Some(Formulation::Augmented)) => Formulation::Normal,
        (Formulation::Auto, Some(_)) => Formulation::Augmented,
        (chosen, _) => chosen,
    };
    let allow_single = options.precision.is_none() && !follows_paper(options);
    DirectSettings {
        formulation,
        ordering: options.ordering,
        allow_single,
        threads: threads(options),
        memory_limit: memory_limit(options),
    }
}

/// R: the cost of a factorization in backsolves, vector work included.
pub(crate) fn cost_ratio(form: &Form, cost: Cost) -> f64 {
    cost.factor_time / (cost.solve_time + VECTOR_TIME * form.shape().len() as f64).max(1e-9)
}

/// The directions that the multisecant update should keep, and the cost ratio with their work included.
fn secant_cost(form: &Form, cost: Cost) -> (usize, f64) {
    let directions = effort::directions_for(cost.solve_time, form.shape().pairs);
    let solve_time = cost.solve_time + effort::direction_time(directions, form.shape().pairs);
    (directions, cost_ratio(form, Cost { solve_time, ..cost }))
}

pub(crate) fn ipm_settings(
    options: &Options,
    homogeneous: bool,
    form: &Form,
    cost: Cost,
    is_warm: bool,
) -> ipm::Settings {
    let (paper, ratio) = (follows_paper(options), cost_ratio(form, cost));
    let (directions, secant_ratio) = secant_cost(form, cost);
    let (quasi_newton, price) = match options.quasi_newton {
        _ if homogeneous || form.shape().pairs == 0 => (false, ratio),
        None => (paper || ratio >= PAYING_RATIO, secant_ratio.max(LEAST_PRICE)),
        Some(wanted) => (wanted, secant_ratio.max(ASSUMED_RATIO)),
    };
    let usual_update = if paper { Update::BroydenSparse } else { Update::Multisecant };
    let update = options.update.unwrap_or(usual_update);
    let tuned = update == Update::Multisecant && !paper;
    let steps = options.secant_memory.unwrap_or(if tuned { MULTISECANT_MEMORY } else { PAPER_MEMORY });
    let usual = Capacity::new(update, if quasi_newton { steps } else { 0 });
    let capacity = Capacity {
        inner_solves: options.inner_solves.unwrap_or(
            usual.inner_solves - usize::from(price < PATIENT_RATIO && options.quasi_newton.is_none()),
        ),
        separate_sides: !form.model.is_quadratic(),
        directions,
        ..usual
    };
    let criterion =
        match options.restart.unwrap_or(if tuned { Restart::Progress } else { Restart::Centrality }) {
            Restart::Memory => Criterion::Memory,
            Restart::StepLength => Criterion::StepLength(options.step_length_threshold),
            Restart::Progress => Criterion::Progress { cost_ratio: price },
            Restart::Centrality => Criterion::Centrality(options.centrality_threshold),
        };
    let without_correctors = paper || is_matrix_free(options, &form.model);
    let least = if is_warm { WARM_CORRECTORS } else { 1 };
    let newton_correctors =
        if without_correctors { 0 } else { effort::newton_correctors_for(ratio).max(least) };
    let quasi_newton_correctors =
        if tuned && ratio < CORRECTING_RATIO { 0 } else { step::usual_correctors(update) };
    let step = step::Settings {
        newton_correctors: options.newton_correctors.unwrap_or(newton_correctors),
        short_step_correctors: options.newton_correctors.unwrap_or(if without_correctors {
            0
        } else {
            newton_correctors.max(SHORT_STEP_CORRECTORS)
        }),
        quasi_newton_correctors: options.quasi_newton_correctors.unwrap_or(quasi_newton_correctors),
        lengthening: options.lengthening,
        coupled: form.model.is_quadratic(),
        cautious: capacity.steps > 0,
    };
    let rules = Rules { criterion, reject_steps: options.reject_steps };
    ipm::Settings {
        capacity,
        rules,
        step,
        tolerance: options.tolerance,
        homogeneous,
        overshoots: !paper && !quasi_newton,
    }
}
