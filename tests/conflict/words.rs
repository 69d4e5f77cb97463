//! What the explanation says of a conflict.

use crate::planted::{Data, INF};
use crate::{plant_chain, read, solved};
use fastrand::Rng;
use qnipm::Status;

/// Shipments between masses of 1/n each, where one demand is too large by `excess`.
fn transport(size: usize, excess: f64) -> Data {
    let mut data = Data { rows: vec![(1.0 / size as f64, 1.0 / size as f64); 2 * size], ..Data::default() };
    data.rows[size] = (data.rows[size].0 + excess, data.rows[size].1 + excess);
    for k in 0..size * size {
        data.matrix.extend([(k / size, k, 1.0), (size + k % size, k, 1.0)]);
        data.cols.push((0.0, INF));
        data.cost.push((k / size).abs_diff(k % size) as f64);
    }
    data
}

#[test]
fn the_explanation_tells_rounding_from_a_mistake() {
    for (excess, is_rounding) in [(1e-6, true), (1e-2, false)] {
        let problem = transport(12, excess).problem();
        let mut solver = solved(&problem, &[], Status::Infeasible);
        let words = solver.explanation().to_owned();
        let miss: f64 = words.split("at least ").nth(1).unwrap().split(". ").next().unwrap().parse().unwrap();
        assert!(miss > 0.0 && miss < 1.01 * excess, "{words}");
        assert_eq!(words.contains("rounded data"), is_rounding, "{words}");
        let found = solver.find_conflict(&problem).unwrap();
        assert!(found.irreducible && (found.miss / excess - 1.0).abs() < 1e-6, "{}", solver.explanation());
        assert_eq!(solver.explanation().contains("rounded data"), is_rounding);
    }
}

#[test]
fn crossed_bounds_have_a_size_too() {
    let solver = solved(&read("min x\nst\n r: x >= 0\nbounds\n 3 <= x <= 1\nend"), &[], Status::Infeasible);
    assert!(solver.explanation().contains("by 2.00e0"), "{}", solver.explanation());
}

#[test]
fn a_small_conflict_is_shown_whole_and_a_large_one_by_its_largest_terms() {
    let problem = read("min x\nst\n need: - x - 2.5 y <= -7\nbounds\n x <= 1\n y <= 2\nend");
    let mut solver = solved(&problem, &[], Status::Infeasible);
    solver.find_conflict(&problem).unwrap();
    let lines = "one:\n  need: - x - 2.5 y <= -7\n  x <= 1\n  y <= 2\nThey miss by 1,";
    assert!(solver.explanation().contains(lines), "{}", solver.explanation());

    let mut data = Data::default();
    plant_chain(&mut data, &mut Rng::with_seed(0), 50, 940.0);
    let problem = data.problem();
    let mut solver = solved(&problem, &[], Status::Infeasible);
    solver.find_conflict(&problem).unwrap();
    let lines: Vec<&str> = solver.explanation().lines().collect();
    assert_eq!((lines.len(), lines[1]), (7, "  r50: x100 >= 1000"));
    assert!(lines[0].contains("51 rows and 51 column bounds") && lines[6].contains("lower bound of row 50"));
}
