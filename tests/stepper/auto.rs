//! The option `quasi_newton`.

use crate::host::Host;
use crate::plain::{Form, Model, Run, Way};
use qnipm::{Advice, Stepper, StepperOption};
use std::time::Duration;

const WAYS: [Way; 3] = [Way::Adjust, Way::Apply, Way::Step];

fn factorizations_and_steps(way: Way, options: &'static [(&str, &str)]) -> (usize, usize) {
    let run = Run { options, memory: 20, ..Run::new(way) };
    let outcome = run.solve(&Model::new(Form::Standard, 0, 1.0)).unwrap();
    assert!(outcome.solved, "{run:?}");
    (outcome.factorizations, outcome.iterations)
}

#[test]
fn off_is_newtons_method() {
    for way in WAYS {
        let (model, run) = (Model::new(Form::Standard, 0, 1.0), Run::new(way));
        let off = Run { options: &[("quasi_newton", "off")], ..run }.solve(&model).unwrap();
        let newton = Run { memory: 0, ..run }.solve(&model).unwrap();
        assert!(off.solved && off.log.last().unwrap().ends_with("quasi_newton is off"));
        assert_eq!((off.factorizations, off.iterations), (newton.iterations, newton.iterations));
    }
}

#[test]
fn auto_follows_a_stated_cost_ratio() {
    for way in WAYS {
        let (cheap, steps) = factorizations_and_steps(way, &[("quasi_newton", "auto"), ("cost_ratio", "29")]);
        let (costly, _) = factorizations_and_steps(way, &[("quasi_newton", "auto"), ("cost_ratio", "300")]);
        assert!(cheap == steps && (costly < cheap || way == Way::Adjust), "{way:?}: {cheap}, {costly}");
    }
}

fn auto_stepper(host: &Host) -> Stepper {
    let mut stepper = host.stepper("multisecant", 20);
    stepper.set(StepperOption::QuasiNewton(None)).unwrap();
    stepper
}

#[test]
fn the_cost_ratio_may_be_stated_in_the_middle_of_a_step() {
    let mut host = Host::new(0);
    let mut stepper = auto_stepper(&host);
    for (ratio, advice) in [(2.0, Advice::Progress), (500.0, Advice::Reuse)] {
        host.record(&mut stepper, 0.0);
        host.factorize(&mut stepper);
        let mut blocks = host.split(&host.point);
        let length = host.step(&mut stepper, 0.5);
        stepper.begin_step().unwrap();
        while stepper.resume(blocks.as_mut_slices()).unwrap() {
            stepper.set(StepperOption::CostRatio(Some(ratio))).unwrap();
            host.backsolve(blocks.as_mut_slices()).unwrap();
        }
        assert_eq!(host.record(&mut stepper, length), advice);
    }
}

/// The pauses are hundreds of times the real work, so that a busy machine changes nothing.
#[test]
fn auto_times_the_host() {
    let advice_after = |factorization: u64, backsolve: u64| {
        let (mut host, mut length) = (Host::new(0), 0.0);
        let (mut stepper, mut blocks) = (auto_stepper(&host), host.split(&host.point));
        for _ in 0..2 {
            host.record(&mut stepper, length);
            std::thread::sleep(Duration::from_millis(factorization));
            host.factorize(&mut stepper);
            let slowly = |blocks: qnipm::Blocks<&mut [f64]>| {
                std::thread::sleep(Duration::from_millis(backsolve));
                host.backsolve(blocks)
            };
            let [whole, _] = stepper.step(blocks.as_mut_slices(), slowly).unwrap();
            length = whole / 2.0;
            host.point += Host::join(blocks.as_slices()) * length;
        }
        host.record(&mut stepper, length)
    };
    assert_eq!(advice_after(200, 0), Advice::Reuse);
    assert_eq!(advice_after(0, 20), Advice::Progress);
}
