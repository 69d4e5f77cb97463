//! The solver's options. One table yields their validation, the command's help and the docs page.

use crate::kkt::Formulation;
use crate::kkt::ldl::Ordering;
use crate::quasi_newton::{Restart, Update};
use crate::step::Lengthening;
use crate::support::option_table::{OptionInfo, option_table, words};

option_table! {
    Options;
    tolerance: f64 = "1e-8" in 1e-15..=1e-1,
        "Largest relative primal residual, dual residual and gap of an optimal answer.";
    convexity_tolerance: f64 = "0",
        "Negative curvature accepted in Q beyond rounding, as a share of its largest entry. An optimum may then be only local.";
    time_limit: f64 = "inf", "Seconds after which the solve stops at its best iterate.";
    max_iterations: usize = "2000", "Limit on Newton steps, quasi-Newton steps and first-order rounds together, over all strategies.";
    memory_limit: f64 = "inf",
        "Megabytes (10^6 bytes) of estimated working memory above which the solve is refused.";
    threads: Option<usize> = "auto" in 0..=1024,
        "Most threads to use; auto or 0 takes OMP_NUM_THREADS, or else one for each core. Small problems use one.";
    presolve: Option<bool> = "auto",
        "Simplify the problem first. auto leaves this out for conjugate gradients, and with warm_start=on where it removes little.";
    folding: Option<bool> = "auto",
        "Merge columns and rows that symmetry makes alike. auto does so with presolve where it pays, but not with preset=paper.";
    relax_integrality: bool = "off", "Treat a file's integer columns as continuous.";
    warm_start: bool = "off", "Start from this solver's last solve, if the problem is that one with any changes, or another of its size.";
    preset: Preset = "default",
        "paper takes Gondzio and Sobral's stopping tests, and their choice for every step option left at auto.";
    quasi_newton: Option<bool> = "auto",
        "Reuse factorizations with quasi-Newton steps. auto does so where factorizing is the main cost.";
    update: Option<Update> = "auto",
        "The secant update. auto is multisecant, or broyden_sparse with preset=paper.";
    secant_memory: Option<usize> = "auto" in 0..=1000, "Most quasi-Newton steps between two factorizations.";
    inner_solves: Option<usize> = "auto" in 0..=100,
        "Most extra backsolves for one right-hand side, with the multisecant update.";
    restart: Option<Restart> = "auto",
        "What calls for a new factorization, besides full memory. progress compares gain per unit of work with a Newton step's.";
    centrality_threshold: f64 = "0.99" in 0..=1,
        "Quasi-Newton steps go on while each cuts complementarity to this share of its value.";
    step_length_threshold: f64 = "0.1" in 0.0..=2.0,
        "With restart=step_length, quasi-Newton steps go on while the two step lengths add up to this.";
    reject_steps: bool = "off", "Discard a quasi-Newton step that fails the restart test.";
    lengthening: Lengthening = "correctors",
        "How quasi-Newton steps are lengthened: centrality correctors, sigma near 1, or perturbing the blocking pairs.";
    newton_correctors: Option<usize> = "auto" in 0..=100,
        "Most centrality correctors on a Newton step; 0 turns them off.";
    quasi_newton_correctors: Option<usize> = "auto" in 0..=100,
        "Most centrality correctors on a quasi-Newton step.";
    linear_solver: Option<LinearSolverKind> = "auto",
        "auto is the caller's own if one is set, iterative for a problem given by an operator, and otherwise direct.";
    linear_system: Formulation = "auto",
        "What the direct solver factorizes. auto chooses from symbolic cost.";
    ordering: Ordering = "auto",
        "The fill-reducing ordering. auto tries nested dissection only when the factor is costly.";
    precision: Option<FixedPrecision> = "auto",
        "auto keeps a costly factor in single precision while that is accurate enough.";
    preconditioner_rank: Option<usize> = "auto" in 0..=100_000,
        "Columns of the iterative solver's partial Cholesky preconditioner.";
    first_order: Option<bool> = "auto",
        "Begin with a first-order method, if Q is diagonal. auto does so in a matrix-free solve with over 200 rows, unless a preconditioner or its rank is given.";
    crossover: bool = "off",
        "Go on from the interior optimum to an optimal basis of an LP, or to the exact active set of a QP.";
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Preset {
    Default,
    Paper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinearSolverKind {
    Direct,
    Iterative,
}

/// The one precision that can be asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FixedPrecision {
    Double,
}

words!(Preset: "default" => Self::Default, "paper" => Self::Paper);
words!(LinearSolverKind: "direct" => Self::Direct, "iterative" => Self::Iterative);
words!(FixedPrecision: "double" => Self::Double);
words!(Formulation: "auto" => Self::Auto, "normal" => Self::Normal, "augmented" => Self::Augmented);
words!(Ordering: "auto" => Self::Auto, "amd" => Self::MinimumFill, "nested_dissection" => Self::NestedDissection);

/// Every solver option, in the order of the documentation.
pub fn solver_options() -> &'static [OptionInfo] {
    Options::TABLE
}
