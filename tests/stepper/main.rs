//! The step routine, driven by a dense host.

mod advice;
mod auto;
mod counting;
mod formulas;
mod host;
mod jam;
mod mistakes;
mod plain;
mod safety;

use counting::ALLOCATIONS;
use host::{Host, UPDATES};
use qnipm::{Advice, Blocks, Error, ErrorKind, Stepper};

fn without_allocating<T>(call: impl FnOnce() -> T) -> T {
    let (before, result) = (ALLOCATIONS.get(), call());
    assert_eq!(ALLOCATIONS.get(), before);
    result
}

/// A host one Newton step into its first factorization.
fn under_way(seed: u64, update: &str, options: &[(&str, &str)]) -> (Host, Stepper) {
    let mut host = Host::new(seed);
    let mut stepper = host.stepper(update, 2);
    options.iter().for_each(|(name, value)| stepper.set_option(name, value).unwrap());
    assert_eq!(host.record(&mut stepper, 0.0), Advice::First);
    host.factorize(&mut stepper);
    let length = host.step(&mut stepper, 0.5);
    assert_eq!(host.record(&mut stepper, length), Advice::Reuse);
    (host, stepper)
}

#[test]
fn whole_steps_converge_with_fewer_factorizations() {
    let total = |update: &str, memory: usize, safeguards: &str| -> u64 {
        let solve = |seed: u64| {
            let (mut host, mut length) = (Host::new(seed), 0.0);
            let mut stepper = host.stepper(update, memory);
            stepper.set_option("safeguards", safeguards).unwrap();
            while host.residual(false).norm_max() > 1e-7 {
                if host.record(&mut stepper, length) != Advice::Reuse {
                    host.factorize(&mut stepper);
                }
                length = host.step(&mut stepper, 1.0);
                assert!(stepper.factorizations() < 50, "{update}, seed {seed}");
            }
            stepper.factorizations()
        };
        (0..32).map(solve).sum()
    };
    let newton = total("broyden_sparse", 0, "off");
    for update in UPDATES {
        assert!(3 * total(update, 5, "off") < 2 * newton, "{update}");
        assert!(total(update, 5, "on") < newton, "{update}");
    }
}

#[test]
fn reverse_communication_gives_the_same_bits_and_allocates_nothing() {
    for (seed, update) in (0..8).flat_map(|seed| UPDATES.map(|update| (seed, update))) {
        let ((host, mut by_callback), (_, mut reverse)) =
            (under_way(seed, update, &[]), under_way(seed, update, &[]));
        let rhs = host.split(&host.random_rhs(&mut fastrand::Rng::with_seed(seed)));
        for whole_step in [false, true] {
            let (mut expected, mut found) = (rhs.clone(), rhs.clone());
            if whole_step {
                by_callback.step(expected.as_mut_slices(), |blocks| host.backsolve(blocks)).unwrap();
                without_allocating(|| reverse.begin_step()).unwrap();
            } else {
                by_callback.apply(expected.as_mut_slices(), |blocks| host.backsolve(blocks)).unwrap();
                without_allocating(|| reverse.begin_apply(rhs.as_slices())).unwrap();
            }
            while without_allocating(|| reverse.resume(found.as_mut_slices())).unwrap() {
                host.backsolve(found.as_mut_slices()).unwrap();
            }
            assert_eq!((found, reverse.backsolves()), (expected, by_callback.backsolves()), "{update}");
        }
        assert_eq!(reverse.step_lengths().unwrap(), by_callback.step_lengths().unwrap());
        without_allocating(|| reverse.safe_step_lengths(rhs.as_slices())).unwrap();
        let point = host.split(&host.point);
        without_allocating(|| {
            reverse
                .record(point.as_slices(), [&rhs.x, &rhs.y, &rhs.s], [1.0; 2])
                .and_then(|_| reverse.factorized())
        })
        .unwrap();
    }
}

#[test]
fn a_failed_backsolve_leaves_the_stepper_usable() {
    for update in UPDATES {
        let ((host, mut stepper), (_, mut untroubled)) =
            (under_way(7, update, &[]), under_way(7, update, &[]));
        let rhs = host.random_rhs(&mut fastrand::Rng::with_seed(0));
        let mut blocks = host.split(&rhs);
        let refused = stepper.apply(blocks.as_mut_slices(), |_| Err(Error::new(ErrorKind::Callback, "no")));
        assert_eq!(refused.unwrap_err().to_string(), "no");
        let spoil = |blocks: Blocks<&mut [f64]>| {
            blocks.y[2] = f64::NAN;
            Ok(())
        };
        assert!(
            stepper.apply(blocks.as_mut_slices(), spoil).unwrap_err().to_string().contains("y[2] is NaN")
        );
        assert_eq!(blocks, host.split(&rhs));
        assert_eq!(host.apply(&mut stepper, &rhs), host.apply(&mut untroubled, &rhs), "{update}");
    }
}

#[test]
fn advice_says_why() {
    let after_steps = |options: &[(&str, &str)], shares: &[f64]| {
        let (mut host, mut stepper) =
            under_way(0, "broyden_sparse", &[options, &[("safeguards", "off")]].concat());
        let advise = |&share: &f64| {
            let length = host.step(&mut stepper, share);
            host.record(&mut stepper, length)
        };
        shares.iter().map(advise).collect::<Vec<_>>()
    };
    assert_eq!(after_steps(&[("restart", "memory")], &[1e-4, 1e-4]), [Advice::Reuse, Advice::MemoryFull]);
    for (restart, reason) in [
        ("centrality", Advice::Centrality),
        ("step_length", Advice::StepLength),
        ("progress", Advice::Progress),
    ] {
        assert_eq!(after_steps(&[("restart", restart)], &[0.9, 1e-4]), [Advice::Reuse, reason]);
    }
    assert_eq!(after_steps(&[("centrality_threshold", "0.01")], &[0.9]), [Advice::Centrality]);
}

#[test]
fn a_rejected_step_is_forgotten() {
    let (mut host, mut stepper) = under_way(3, "broyden_sparse", &[("reject_steps", "on")]);
    let mut back = host.clone();
    host.step(&mut stepper, 1e-4);
    assert_eq!(host.record(&mut stepper, 1e-4), Advice::Rejected);
    let (mut fresh, mut fresh_stepper) = (back.clone(), back.stepper("broyden_sparse", 2));
    fresh.record(&mut fresh_stepper, 0.0);
    for (host, stepper) in [(&mut back, &mut stepper), (&mut fresh, &mut fresh_stepper)] {
        host.factorize(stepper);
        host.step(stepper, 1.0);
    }
    assert_eq!(back.point, fresh.point);
}

#[test]
fn steps_go_the_share_of_the_way_that_is_asked_for() {
    let mut stepper = Stepper::new(0, &[1.0, 0.0], &[], "multisecant", 5).unwrap();
    let blocks = |x: [f64; 2], z: [f64; 2]| Blocks { x: x.to_vec(), z: z.to_vec(), ..Blocks::default() };
    stepper.record(blocks([3.0, 1.0], [1.0, 4.0]).as_slices(), [&[0.0; 2], &[], &[]], [0.0; 2]).unwrap();
    let (long, short) = (blocks([-2.0, 5.0], [1.0, -1.0]), blocks([-4.0, 5.0], [1.0, -16.0]));
    assert_eq!(stepper.safe_step_lengths(long.as_slices()).unwrap(), [0.96, 1.0]);
    assert_eq!(stepper.safe_step_lengths(short.as_slices()).unwrap(), [0.45, 0.225]);
    stepper.set_option("step_fraction", "0.5").unwrap();
    stepper.set_option("equal_step_lengths", "on").unwrap();
    assert_eq!(stepper.safe_step_lengths(short.as_slices()).unwrap(), [0.125; 2]);

    let (mut host, mut stepper) = under_way(0, "multisecant", &[("step_fraction", "0.3")]);
    let before = host.split(&host.point);
    host.step(&mut stepper, 1.0);
    let after = host.split(&host.point);
    let shares =
        after.x.iter().zip(&before.x).chain(after.z.iter().zip(&before.z)).map(|(new, old)| new / old);
    assert!((shares.fold(1.0, f64::min) - 0.7).abs() < 1e-12);
}

#[test]
fn bad_calls_are_named() {
    let host = Host::new(1);
    let (mut stepper, mut point) = (host.stepper("multisecant", 5), host.split(&host.point));
    for result in [
        stepper.factorized(),
        stepper.begin_step(),
        stepper.resume(point.as_mut_slices()).map(drop),
        stepper.step_lengths().map(drop),
        stepper.safe_step_lengths(point.as_slices()).map(drop),
    ] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::OutOfOrder);
    }
    point.w[3] = 0.0;
    let error = stepper.record(point.as_slices(), [&point.x, &point.y, &point.s], [1.0; 2]).unwrap_err();
    assert_eq!(error.to_string(), "w[3] is 0, but must be positive");
    assert!(stepper.set_option("restrat", "memory").unwrap_err().to_string().contains("\"restart\""));
    assert!(stepper.set_regularization(-1.0, 0.0, None, None).is_err());
    assert!(
        Stepper::new(1, &[f64::NAN], &[], "schubert", 5).is_err()
            && Stepper::new(1, &[0.0], &[], "bfgs", 5).is_err()
    );
    assert_eq!(host.record(&mut stepper, 0.0), Advice::First);
}
