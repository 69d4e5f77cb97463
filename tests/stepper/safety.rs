//! A plain host loses no solve to the stepper, on degenerate and badly scaled problems.

use crate::host::UPDATES;
use crate::plain::{Form, Model, Outcome, Run, Way};

const SEEDS: u64 = 12;
const FORMS: [Form; 3] = [Form::Standard, Form::Inequality, Form::Homogeneous];

/// A host that only just solves a problem may lose it to any change of rounding.
fn solves_firmly(model: &Model, alone: Run) -> bool {
    let shifted = |shift: f64| Run { fraction: alone.fraction.map(|f| 1.0 - shift * (1.0 - f)), ..alone };
    [0.5, 0.8, 1.25, 2.0].into_iter().all(|shift| shifted(shift).solve(model).unwrap().solved)
}

/// Over the problems that the host solves firmly alone: those that it now loses, and its factorizations
/// alone and now. A warning would be a false alarm.
fn compare(form: Form, run: Run) -> (Vec<u64>, usize, usize) {
    let (mut lost, mut alone, mut with, mut tried) = (Vec::new(), 0, 0, 0);
    for seed in 0..SEEDS {
        let model = Model::new(form, seed, if seed % 2 == 0 { 1.0 } else { 32.0 });
        let without = Run { way: Way::Alone, fraction: run.fraction.or(Some(0.9)), ..run };
        let own = without.solve(&model).unwrap();
        if own.solved && solves_firmly(&model, without) {
            tried += 1;
            match run.solve(&model) {
                Ok(Outcome { solved: true, factorizations, warning, .. }) => {
                    assert_eq!(warning, None, "{form:?}, seed {seed}, {run:?}");
                    (alone, with) = (alone + own.factorizations, with + factorizations);
                }
                _ => lost.push(seed),
            }
        }
    }
    assert!(3 * tried >= SEEDS, "{form:?} solves only {tried} alone, {run:?}");
    (lost, alone, with)
}

fn assert_safe(form: Form, run: Run, saving: f64) {
    let (lost, alone, with) = compare(form, run);
    assert!(lost.is_empty(), "{form:?} loses {lost:?}, {run:?}");
    assert!(alone as f64 >= saving * with as f64, "{form:?} goes from {alone} to {with}, {run:?}");
}

#[test]
fn no_way_in_loses_a_solve_and_each_saves_factorizations() {
    for form in FORMS {
        for (way, saving) in [(Way::Adjust, 1.1), (Way::Apply, 2.5), (Way::Step, 2.5)] {
            assert_safe(form, Run::new(way), saving);
        }
    }
}

#[test]
fn a_host_may_step_almost_to_the_boundary() {
    for form in FORMS {
        for (way, saving) in [(Way::Adjust, 0.95), (Way::Apply, 2.0)] {
            assert_safe(form, Run { fraction: Some(0.9995), ..Run::new(way) }, saving);
        }
    }
}

#[test]
fn a_host_may_ask_for_its_step_lengths() {
    for form in FORMS {
        for (way, saving) in [(Way::Adjust, 1.0), (Way::Apply, 2.5)] {
            assert_safe(form, Run { fraction: None, ..Run::new(way) }, saving);
        }
    }
}

#[test]
fn whole_newton_steps_lose_nothing() {
    FORMS.into_iter().for_each(|form| assert_safe(form, Run { memory: 0, ..Run::new(Way::Step) }, 1.0));
}

#[test]
fn no_update_needs_to_be_told_of_a_changing_regularization() {
    for update in UPDATES {
        assert_safe(Form::Inequality, Run { update, ..Run::new(Way::Apply) }, 1.0);
    }
}

#[test]
fn the_problems_are_hard_without_the_safeguards() {
    let run = Run { fraction: Some(0.9995), options: &[("safeguards", "off")], ..Run::new(Way::Adjust) };
    assert!(!compare(Form::Standard, run).0.is_empty());
}

#[test]
fn quasi_newton_steps_that_do_not_help_are_tried_ever_more_seldom() {
    let (mut host, mut tries) = (crate::host::Host::new(0), Vec::new());
    let (mut stepper, mut length) = (host.stepper("multisecant", 5), 0.0);
    for iteration in 0..24 {
        let reuse = host.record(&mut stepper, length) == qnipm::Advice::Reuse;
        if reuse {
            tries.push(iteration);
        } else {
            host.factorize(&mut stepper);
        }
        length = host.step(&mut stepper, if reuse { 1e-3 } else { 0.4 });
    }
    assert_eq!(tries, [1, 4, 8, 14]);
}

#[test]
fn steps_keep_away_from_the_boundary_once_one_has_strayed() {
    let least_share = |error: f64| {
        let (mut host, mut least) = (crate::host::Host::new(0), 1.0_f64);
        let mut stepper = host.stepper("multisecant", 0);
        for iteration in 0..10 {
            host.record(&mut stepper, 0.5);
            host.factorize(&mut stepper);
            let before = host.split(&host.point);
            host.step(&mut stepper, if iteration == 0 { 0.2 } else { 1.0 });
            let after = host.split(&host.point);
            least = after.z.iter().zip(&before.z).fold(least, |least, (new, old)| least.min(new / old));
            if iteration == 0 {
                (0..host.cols).for_each(|j| host.point[j] += error);
            }
        }
        least
    };
    assert!(least_share(0.0) < 0.05 && least_share(1.0) > 0.0999);
}

#[test]
fn the_log_gives_each_advice_with_its_reason() {
    let Outcome { log, iterations, factorizations, .. } =
        Run::new(Way::Adjust).solve(&Model::new(Form::Standard, 0, 1.0)).unwrap();
    assert_eq!(log.len(), iterations);
    assert_eq!(log.iter().filter(|line| line.contains("factorize: ")).count(), factorizations);
    assert!(log[0].contains("mu   1.00e6") && log[0].ends_with("there is no factorization yet"), "{log:#?}");
    assert!(
        log.iter().any(|line| line.ends_with("blocked too soon for a rank-one update to follow")),
        "{log:#?}"
    );
    assert!(log.iter().any(|line| line.ends_with("reuse")), "{log:#?}");
}
