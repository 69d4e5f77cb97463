//! Planted optima are found, whichever way is taken to them.

use crate::planted::Data;
use crate::{seeds, solve};
use fastrand::Rng;
use qnipm::{Sense, Status};

/// Whether the first attempt finds the optimum, at a tolerance that asks for no second opinion.
fn stands_alone(data: &Data, options: &str) -> bool {
    let solver = solve(&data.problem(), &format!("{options},tolerance=2e-7"));
    (solver.status(), solver.statistics().strategies) == (Status::Optimal, 1)
}

fn finds_planted_optima(options: &str, count: u64) {
    for seed in seeds(count) {
        let data =
            Data::planted(&mut Rng::with_seed(seed), if seed % 10 < 8 { 12 } else { 120 }, seed % 2 == 1);
        let (solver, case) = (solve(&data.problem(), options), format!("seed {seed} with {options}"));
        data.assert_solved(&solver, &case);
        // The recovery must not stand in for the option under test. A second opinion is no recovery.
        assert!(solver.statistics().strategies == 1 || stands_alone(&data, options), "{case}");
    }
}

#[test]
fn with_default_options() {
    finds_planted_optima("", 400);
}

#[test]
fn with_each_linear_system_and_ordering() {
    for options in ["", "linear_system=normal", "linear_system=augmented", "ordering=nested_dissection"] {
        finds_planted_optima(&format!("presolve=off,{options}"), 100);
    }
}

#[test]
fn with_each_update() {
    for update in crate::updates::UPDATES {
        finds_planted_optima(&format!("quasi_newton=on,update={update}"), 60);
    }
}

#[test]
fn with_each_restart_rule_and_lengthening() {
    let restarts = [
        "restart=centrality",
        "restart=step_length",
        "restart=memory",
        "restart=progress",
        "reject_steps=on",
    ];
    for options in
        restarts.into_iter().chain(["lengthening=sigma", "lengthening=perturb", "lengthening=none"])
    {
        for update in ["broyden_sparse", "multisecant"] {
            finds_planted_optima(&format!("quasi_newton=on,update={update},{options}"), 20);
        }
    }
}

#[test]
fn maximizing_the_negated_objective_negates_the_multipliers() {
    for seed in seeds(30) {
        let mut data = Data::planted(&mut Rng::with_seed(seed), 15, true);
        let low = solve(&data.problem(), "");
        data.cost.iter_mut().chain(data.hessian.iter_mut().map(|entry| &mut entry.2)).for_each(|v| *v = -*v);
        let mut problem = data.problem();
        problem.set_sense(Sense::Maximize);
        let high = solve(&problem, "");
        let (low, high) = (low.solution().unwrap(), high.solution().unwrap());
        assert_eq!((&low.x, low.objective), (&high.x, -high.objective));
        assert!(
            low.y.iter().chain(&low.z).zip(high.y.iter().chain(&high.z)).all(|(low, high)| *low == -high)
        );
    }
}

#[test]
fn a_looser_tolerance_stops_sooner_and_is_met() {
    let problem = Data::assignment(&mut Rng::with_seed(1), 5).problem();
    let (loose, tight) = (solve(&problem, "tolerance=1e-3"), solve(&problem, "tolerance=1e-11"));
    assert!(loose.statistics().iterations() < tight.statistics().iterations());
    for (solver, tolerance) in [(loose, 1e-3), (tight, 1e-11)] {
        let residuals = solver.solution().unwrap().residuals;
        assert!(residuals.primal.max(residuals.dual).max(residuals.gap) <= tolerance);
    }
}
