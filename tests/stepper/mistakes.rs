//! Each mistake that a host can make is named: by an error if it does harm, and otherwise by a warning.

use crate::plain::{Flaw, Form, Model, Outcome, Run, Way};
use qnipm::{ErrorKind, Result};

const WAYS: [Way; 3] = [Way::Adjust, Way::Apply, Way::Step];

fn solve(form: Form, run: Run) -> Result<Outcome> {
    run.solve(&Model::new(form, 2, 1.0))
}

fn assert_error(form: Form, run: Run, kind: ErrorKind, words: &str) {
    let error = solve(form, run).expect_err(&format!("{form:?}, {run:?}"));
    assert!(error.kind() == kind && error.to_string().contains(words), "{error}; {form:?}, {run:?}");
}

fn assert_warning(form: Form, run: Run, words: &str) {
    let outcome = solve(form, run).unwrap();
    let logged = outcome.log.iter().any(|line| line.starts_with("warning: ") && line.contains(words));
    assert!(outcome.solved && logged && outcome.warning.is_some(), "{form:?}, {run:?}: {outcome:#?}");
}

#[test]
fn a_backsolve_on_the_current_point_is_an_error() {
    for way in WAYS {
        let run = Run { flaw: Flaw::CurrentPoint, ..Run::new(way) };
        assert_error(Form::Standard, run, ErrorKind::InvalidArgument, "uses the current x, z, s and w");
    }
}

#[test]
fn a_forgotten_call_to_factorized_is_named_and_made_up_for() {
    for (way, form) in WAYS.into_iter().flat_map(|way| [(way, Form::Standard), (way, Form::Inequality)]) {
        let run = Run { flaw: Flaw::Unreported, ..Run::new(way) };
        assert_warning(form, run, "factorized as advised, but the call to factorized is missing");
    }
}

#[test]
fn an_extra_factorization_that_is_not_reported_is_a_warning() {
    for way in WAYS {
        assert_warning(
            Form::Standard,
            Run { flaw: Flaw::Eager, ..Run::new(way) },
            "call to factorized is missing",
        );
    }
}

#[test]
fn stalling_against_the_advice_is_an_error() {
    let run = Run { flaw: Flaw::Deaf, fraction: Some(0.5), ..Run::new(Way::Adjust) };
    assert_error(Form::Standard, run, ErrorKind::OutOfOrder, "the advice to factorize has had no answer");
}

#[test]
fn a_wrong_residuals_option_is_an_error_only_in_a_whole_step() {
    let run = |way| Run { options: &[("residuals", "rhs_minus_lhs")], ..Run::new(way) };
    for form in [Form::Standard, Form::Inequality, Form::Homogeneous] {
        assert_error(form, run(Way::Step), ErrorKind::InvalidArgument, "check the option residuals");
    }
    for way in [Way::Adjust, Way::Apply] {
        assert_warning(Form::Standard, run(way), "check the option residuals");
    }
}

#[test]
fn a_wrong_dual_equation_option_is_a_warning() {
    for way in WAYS {
        let run = Run { options: &[("dual_equation", "negated")], ..Run::new(way) };
        assert_warning(Form::Standard, run, "check the option dual_equation");
    }
}

#[test]
fn a_dual_residual_that_disagrees_with_the_backsolve_is_an_error() {
    let run = Run { flaw: Flaw::DualResidualSign, ..Run::new(Way::Step) };
    assert_error(Form::Standard, run, ErrorKind::InvalidArgument, "check the option dual_equation");
}

#[test]
fn either_sign_of_y_raises_no_alarm() {
    for (way, seed) in WAYS.into_iter().flat_map(|way| (0..4).map(move |seed| (way, seed))) {
        let run = Run { flaw: Flaw::OtherSignOfY, ..Run::new(way) };
        let outcome = run.solve(&Model::new(Form::Standard, seed, 1.0)).unwrap();
        assert!(outcome.solved && outcome.warning.is_none(), "{run:?}: {outcome:#?}");
    }
}

#[test]
fn subtracting_directions_is_an_error_unless_they_are_negated() {
    for way in WAYS {
        let run = |negates| Run { flaw: Flaw::Subtracts { negates }, fraction: None, ..Run::new(way) };
        assert_error(Form::Standard, run(false), ErrorKind::InvalidArgument, "subtracts its directions");
        let outcome = solve(Form::Standard, run(true)).unwrap();
        assert!(outcome.solved && outcome.warning.is_none(), "{way:?}: {outcome:#?}");
    }
}

#[test]
fn inexact_and_regularized_solves_raise_no_alarm() {
    let mut solved = 0;
    for (way, share) in WAYS.into_iter().flat_map(|way| [1e-8, 1e-4, 1e-2, 0.2].map(|share| (way, share))) {
        for form in [Form::Standard, Form::Inequality, Form::Homogeneous] {
            let run = Run { flaw: Flaw::Inexact(share), ..Run::new(way) };
            match solve(form, run) {
                Ok(outcome) => {
                    assert_eq!(outcome.warning, None, "{form:?}, {run:?}");
                    solved += usize::from(outcome.solved);
                }
                Err(error) => assert!(error.to_string().contains("not a finite number"), "{error}; {run:?}"),
            }
        }
    }
    assert!(solved >= 18, "only {solved} were solved");
}
