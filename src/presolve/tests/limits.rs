//! What presolve must refuse, suspect or survive.

use super::super::Halt;
use super::planted::{Planted, Stance};
use super::reductions::mixture;
use super::{Outcome, REMOVAL, kkt_error, outcome, presolve, reduced_size, reduction};
use crate::linalg::sparse::Csc;
use crate::problem::{Model, Point};
use crate::support::control::{Control, Interrupter, Stop};

const INF: f64 = f64::INFINITY;

#[test]
fn a_model_with_nothing_to_remove_is_unchanged() {
    for seed in 0..20 {
        assert!(matches!(outcome(&Planted::core(seed).build(0.0).0), Outcome::Unchanged));
    }
}

#[test]
fn contradictions_are_found_at_any_scale() {
    let (below, exact) = (Stance::new(INF, -1.0, 0.0), Stance::new(0.01, -0.01, 0.0));
    let plants: [&dyn Fn(&mut Planted) -> usize; 5] = [
        &|p| p.row(&[], below),
        &|p| p.row(&[(8, 1.0)], below),
        &|p| p.row(&[(6, 1.0), (7, 2.0), (8, 1.0)], below),
        &|p| p.row(&p.terms_of_row(0, -3.0), below),
        &|p| p.row(&[p.terms_of_row(0, 1.0), p.terms_of_row(1, 2.0)].concat(), exact),
    ];
    for (kind, plant) in plants.iter().enumerate() {
        for seed in 0..20 {
            let mut planted = Planted::core(seed);
            plant(&mut planted);
            assert!(
                matches!(outcome(&planted.build(3.0).0), Outcome::Halted(Halt::Infeasible(_))),
                "kind {kind}, seed {seed}"
            );
        }
    }
}

#[test]
fn improving_rays_are_found_at_any_scale() {
    for seed in 0..20 {
        let (mut empty, mut split) = (Planted::core(seed), Planted::core(seed));
        empty.column(0.0, Stance::new(0.0, INF, -1e-9));
        let j = split.dense_column(Stance::new(1.0, INF, 0.0));
        split.parallel_column(j, -1.0, Stance::new(0.0, INF, -0.01));
        for mut planted in [empty, split] {
            assert!(
                matches!(outcome(&planted.build(3.0).0), Outcome::Halted(Halt::DualInfeasible(_))),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_tiny_coefficient_counts() {
    let mut model = Model::empty(2, 1);
    model.cost = vec![-1e-6, 1.0];
    model.matrix = Csc::from_entries(1, 2, [(0, 0, 2e-10), (0, 1, 1.0)].into_iter());
    model.row_upper[0] = 3e-3;
    let point = reduction(&model).unwrap().undo(&model, &Point::default());
    assert!((point.x[0] / 1.5e7 - 1.0).abs() < 1e-12 && kkt_error(&model, &point) < 1e-12);
}

#[test]
fn nearly_dependent_and_nearly_parallel_rows_stay() {
    for seed in 0..20 {
        let mut p = Planted::core(seed);
        p.row(
            &[p.terms_of_row(0, 1.0), p.terms_of_row(1, 1.0), vec![(7, 1e-7)]].concat(),
            Stance::new(0.0, 0.0, 0.0),
        );
        p.row(&[p.terms_of_row(2, 1.0), vec![(8, 1e-10)]].concat(), Stance::new(1.0, 1.0, 0.0));
        assert_eq!(reduced_size(&p.build(0.0).0), (Planted::CORE_ROWS + 2, Planted::CORE_COLS));
    }
}

#[test]
fn a_small_pivot_is_refused() {
    let mut p = Planted::core(0);
    let j = p.dense_column(Stance::new(1.0, 1.0, 0.0));
    p.row(&[(j, 1e-8), (0, 1.0)], Stance::new(0.0, 0.0, 1.0));
    assert!(matches!(outcome(&p.build(0.0).0), Outcome::Unchanged));
}

/// The equations of the linear relaxation of a quadratic assignment problem.
fn assignment_relaxation(n: usize) -> Planted {
    let mut p = Planted::empty(0);
    let mut numbers = std::collections::HashMap::new();
    let mut add_column = |value: f64, terms: Vec<([usize; 4], f64)>| {
        let j = p.column(value, Stance::new(value, INF, 0.0));
        for (key, entry) in terms {
            let i = *numbers.entry(key).or_insert_with(|| p.row(&[], Stance::new(0.0, 0.0, 0.0)));
            p.entries.push((i, j, entry));
        }
    };
    let pairs = || (0..n * n).map(|at| (at / n, at % n));
    for (i, j) in pairs() {
        let mut terms = vec![([0, i, 0, 0], 1.0), ([1, j, 0, 0], 1.0)];
        terms.extend((0..n).filter(|&k| k != i).map(|k| ([2, i, j, k], -1.0)));
        terms.extend((0..n).filter(|&l| l != j).map(|l| ([3, i, j, l], -1.0)));
        add_column(f64::from(i == j), terms);
    }
    for (i, j) in pairs() {
        for (k, l) in pairs().filter(|&(k, l)| i < k && j != l) {
            let keys = [[2, i, j, k], [3, i, j, l], [2, k, l, i], [3, k, l, j]];
            add_column(f64::from(i == j && k == l), keys.map(|key| (key, 1.0)).to_vec());
        }
    }
    p
}

#[test]
fn assignment_relaxations_lose_every_dependent_row() {
    for n in [6, 12, 18] {
        let model = assignment_relaxation(n).build(0.0).0;
        assert_eq!(model.rows() - reduced_size(&model).0, 3 * n * (n - 1) + 2);
    }
}

/// Each link of the chain is fixed by the one before, and changes a row that holds them all.
#[test]
fn a_long_chain_beside_a_dense_row_vanishes() {
    let n = 100_000;
    let mut p = Planted::empty(0);
    let dense = p.row(&[], Stance::new(INF, 1.0, 0.0));
    for j in 0..n {
        p.column(1.0, Stance::new(1.0, 1.0, 0.0));
        p.entries.push((dense, j, 1.0));
        p.factor.extend((j == 0).then_some((0, 0, 1.0)));
        let terms: Vec<_> = (j.saturating_sub(2)..=j).map(|k| (k, 1.0)).collect();
        p.row(&terms, Stance::new(0.0, 0.0, 1.0));
    }
    let model = p.build(0.0).0;
    let reduction = reduction(&model).unwrap();
    assert_eq!((reduction.model().rows(), reduction.model().cols()), (0, 0));
    assert!(kkt_error(&model, &reduction.undo(&model, &Point::default())) < 1e-9);
}

#[test]
fn extreme_numbers_never_give_an_invalid_model() {
    for seed in 0..2000 {
        let mut planted = mixture(seed);
        let mut model = planted.build(0.0).0;
        for value in model.matrix.values_mut().iter_mut().chain(&mut model.cost) {
            *value *= [1e-308, 1e-160, 1.0, 1e160, 1e307][planted.rng.usize(..5)];
        }
        if let Outcome::Reduced(reduction) = outcome(&model) {
            let reduced = reduction.model();
            assert!(
                reduced.cost.iter().chain(reduced.matrix.values()).all(|value| value.is_finite()),
                "seed {seed}"
            );
            assert!(
                reduced.row_lower.iter().zip(&reduced.row_upper).all(|(lower, upper)| lower <= upper),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_time_limit_and_an_interrupt_stop_it() {
    let model = Planted::core(0).build(0.0).0;
    let interrupted = Control::unlimited();
    interrupted.interrupt();
    for (control, why) in
        [(interrupted, Stop::Interrupted), (Control::new(0.0, Interrupter::default()), Stop::TimeLimit)]
    {
        assert!(
            matches!(presolve(&model, REMOVAL, &control), Ok(Outcome::Halted(Halt::Stopped(stop))) if stop == why)
        );
    }
}
