//! The advice after steps whose μ and residual are made up.

use qnipm::{Advice, Blocks, StepLengths, Stepper};

/// Follows the advice along iterates with these μ and primal residuals, and says where it was to reuse.
fn reuses(options: &[(&str, &str)], iterates: &[(f64, f64)]) -> Vec<bool> {
    let mut stepper = Stepper::new(1, &[0.0; 2], &[], "multisecant", 20).unwrap();
    options.iter().for_each(|(name, value)| stepper.set_option(name, value).unwrap());
    let follow = |&(mu, residual): &(f64, f64)| {
        let point = Blocks { x: &[1.0, mu][..], y: &[1.0], z: &[mu, 1.0], s: &[], w: &[] };
        let lengths = StepLengths { primal: 0.9, dual: 0.9 };
        let advice = stepper.record(point, [&[0.0; 2], &[residual], &[]], lengths.into()).unwrap();
        if advice != Advice::Reuse {
            stepper.factorized().unwrap();
        }
        advice == Advice::Reuse
    };
    iterates.iter().map(follow).skip(1).collect()
}

const RESTARTS: [&[(&str, &str)]; 3] =
    [&[], &[("restart", "memory")], &[("restart", "progress"), ("cost_ratio", "70")]];

#[test]
fn no_reuse_follows_a_newton_step_that_raised_a_residual_or_gained_nothing() {
    for options in RESTARTS {
        assert_eq!(reuses(options, &[(1.0, 1e-3), (0.1, 1e-4)]), [true]);
        assert_eq!(reuses(options, &[(1.0, 1e-3), (0.1, 2e-3), (0.01, 1e-4)]), [false, true]);
        assert_eq!(reuses(options, &[(1.0, 1e-3), (1.0, 1e-3), (0.1, 1e-4)]), [false, true]);
    }
}

#[test]
fn no_reuse_ever_follows_a_quasi_newton_step_that_raised_a_residual() {
    let mut iterates = vec![(1.0, 1e-2), (0.1, 1e-3), (0.01, 2e-3)];
    iterates.extend((3..9).map(|power| (0.1_f64.powi(power), 0.1_f64.powi(power))));
    for options in RESTARTS {
        assert_eq!(reuses(options, &iterates), [true, false, false, false, false, false, false, false]);
    }
}

#[test]
fn a_residual_of_rounding_errors_may_rise() {
    assert_eq!(reuses(&[], &[(1e-8, 0.0), (1e-9, 1e-15), (1e-10, 1e-13)]), [true, true]);
}
