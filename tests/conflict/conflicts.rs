//! Irreducible infeasible sets.

use crate::planted::{Data, INF, largest, product, signed, transposed};
use crate::{Units, plant_chain, read, seeds, solved};
use fastrand::Rng;
use qnipm::Bound::{self, ColLower, ColUpper, RowLower, RowUpper};
use qnipm::{Certificate, Conflict, ErrorKind, Problem, Solver, Status};

fn conflict(problem: &Problem, options: &[(&str, &str)]) -> Conflict {
    solved(problem, options, Status::Infeasible).find_conflict(problem).unwrap()
}

fn sorted(conflict: &Conflict) -> Vec<Bound> {
    let mut bounds = conflict.bounds.clone();
    bounds.sort();
    bounds
}

/// The rank of the members' rows, by Gaussian elimination with complete pivoting.
fn rank(data: &Data, members: &[Bound]) -> usize {
    let dense = |member: &Bound| {
        let mut row = vec![0.0; data.cols.len()];
        match *member {
            RowLower(i) | RowUpper(i) => {
                data.matrix.iter().filter(|e| e.0 == i).for_each(|e| row[e.1] += e.2)
            }
            ColLower(j) | ColUpper(j) => row[j] = 1.0,
        }
        row
    };
    let mut rows: Vec<Vec<f64>> = members.iter().map(dense).collect();
    while let Some(k) = (0..rows.len()).max_by(|&a, &b| largest(&rows[a]).total_cmp(&largest(&rows[b])))
        && largest(&rows[k]) > 1e-11
    {
        let pivot = rows.swap_remove(k);
        let j = pivot.iter().position(|v| v.abs() == largest(&pivot)).unwrap();
        for row in &mut rows {
            let factor = row[j] / pivot[j];
            row.iter_mut().zip(&pivot).for_each(|(v, p)| *v -= factor * p);
        }
    }
    members.len() - rows.len()
}

/// Adds a row that asks for more than some rows and bounds allow, which makes many conflicts that overlap.
fn contradict(data: &mut Data, rng: &mut Rng) {
    let (new, mut limit) = (data.rows.len(), 0.0);
    for _ in 0..6 {
        let (k, weight) = (rng.usize(..new + data.cols.len()), signed(rng));
        let (lower, upper) = if k < new { data.rows[k] } else { data.cols[k - new] };
        let bound = if weight > 0.0 { upper } else { lower };
        if bound.is_finite() {
            let row = data.matrix.iter().filter(|entry| entry.0 == k).map(|&(_, j, v)| (new, j, weight * v));
            let terms: Vec<_> = if k < new { row.collect() } else { vec![(new, k - new, weight)] };
            data.matrix.extend(terms);
            limit += weight * bound;
        }
    }
    data.rows.push((limit + 0.01 + 3.0 * rng.f64(), INF));
}

#[test]
fn a_planted_conflict_is_found_in_any_units() {
    for (seed, mut rng) in seeds(90) {
        let mut data = Data::planted(&mut rng, 40, seed % 2 == 1);
        let (links, miss) = (rng.usize(1..12), [1e-3, 0.5, 1e3][rng.usize(..3)]);
        let members = plant_chain(&mut data, &mut rng, links, miss);
        let units = Units::random(&data, &mut rng, (seed % 3 * 4) as f64);
        let found =
            conflict(&units.apply(&data).problem(), &[("presolve", if seed % 4 < 2 { "on" } else { "off" })]);
        assert_eq!((sorted(&found), found.irreducible), (members, true), "seed {seed}");
        let unit = units.rows.iter().rev().take(links + 1).fold(INF, |least, factor| factor.min(least));
        assert!((found.miss / (miss * unit) - 1.0).abs() < 1e-6, "seed {seed}: {}", found.miss);
    }
}

/// A set with a Farkas vector is irreducible just when its rank is one less than its size.
#[test]
fn one_of_many_conflicts_is_irreducible() {
    for (seed, mut rng) in seeds(150) {
        let mut data = Data::planted(&mut rng, if seed % 8 < 6 { 15 } else { 60 }, seed % 2 == 1);
        (0..2).for_each(|_| contradict(&mut data, &mut rng));
        let scaled = Units::random(&data, &mut rng, (seed % 3 * 3) as f64).apply(&data);
        let problem = scaled.problem();
        let mut solver =
            solved(&problem, &[("presolve", if seed % 4 < 2 { "on" } else { "off" })], Status::Infeasible);
        let found = solver.find_conflict(&problem).unwrap();
        assert!(found.irreducible, "seed {seed}");
        assert_eq!(rank(&data, &found.bounds) + 1, found.bounds.len(), "seed {seed}");

        let Some(Certificate::Farkas { y, z }) = solver.certificate() else { panic!("seed {seed}") };
        assert_eq!(y.iter().chain(z).filter(|v| **v != 0.0).count(), found.bounds.len(), "seed {seed}");
        let priced = product(&transposed(&scaled.matrix), y, z.len());
        let unbalanced: Vec<f64> = priced.iter().zip(z).map(|(priced, z)| priced + z).collect();
        assert!(largest(&unbalanced) < 1e-6 * scaled.support(y, z), "seed {seed}");
    }
}

#[test]
fn a_short_conflict_is_preferred_to_a_long_one() {
    let (mut data, rng) = (Data::default(), &mut Rng::with_seed(0));
    plant_chain(&mut data, rng, 30, 1.0);
    let mut both = data.clone();
    let short = plant_chain(&mut both, rng, 2, 1.0);
    both.matrix.retain(|&(i, j, _)| (i < data.rows.len()) == (j < data.cols.len()));
    assert_eq!(sorted(&conflict(&both.problem(), &[("presolve", "off")])), short);
}

#[test]
fn a_few_rows_are_found_among_thousands() {
    let (mut data, rng) = (Data::default(), &mut Rng::with_seed(0));
    for k in 0..5000 {
        data.cols.push((0.0, 2.0));
        data.rows.push((1.0, 3.0));
        data.matrix.extend([(k, k, 1.0), (k, (k + 1) % 5000, 1.0 + rng.f64())]);
    }
    let members = plant_chain(&mut data, rng, 5, 0.5);
    assert_eq!(sorted(&conflict(&data.problem(), &[("presolve", "off")])), members);
}

/// Folding gives every copy the same multipliers, and a conflict needs only one copy.
#[test]
fn a_folded_model_gives_one_copy() {
    let mut data = Data::default();
    for k in 0..20 {
        data.cols.extend([(0.0, INF); 2]);
        data.rows.extend([(-INF, 20.0), (-INF, 30.0), (15.0, INF)]);
        let rows = [[2.0, 1.0], [1.0, 3.0], [1.0, 1.0]];
        data.matrix.extend((0..6).map(|at| (3 * k + at / 2, 2 * k + at % 2, rows[at / 2][at % 2])));
    }
    data.cost = vec![1.0; data.cols.len()];
    let found = conflict(&data.problem(), &[("folding", "on")]);
    let RowUpper(first) = found.bounds[0] else { panic!("{:?}", found.bounds) };
    assert_eq!(found.bounds, [RowUpper(first), RowUpper(first + 1), RowLower(first + 2)]);
    assert_eq!(found.problem.row_name(2), Some(format!("r{}", first + 2).as_str()));
}

#[test]
fn the_written_set_has_the_names_and_no_other_bound() {
    let problem =
        read("max x + z\nst\n spare: x - z <= 9\n need: x + y = 5\nbounds\n -3 <= x <= 1\n y <= 2\nend");
    let folder = tempfile::tempdir().unwrap();
    let (found, path) = (conflict(&problem, &[]).problem, folder.path().join("conflict"));
    for write in [Problem::write_lp, Problem::write_mps] {
        write(&found, &path).unwrap();
        let part = Problem::read(&path).unwrap();
        assert_eq!([part.row_name(0), part.col_name(0), part.col_name(1)], ["need", "x", "y"].map(Some));
        assert_eq!(part.row_bounds(), (&[5.0][..], &[INF][..]));
        assert_eq!(part.col_bounds(), (&[-INF; 2][..], &[1.0, 2.0][..]));
        assert_eq!(part.objective().0, [0.0; 2]);
    }
}

#[test]
fn crossed_bounds_and_empty_rows_are_conflicts() {
    let mut problem = Problem::new(2, 2).unwrap();
    problem.change_row_bounds(1, 4.0, 5.0).unwrap();
    let found = conflict(&problem, &[]);
    assert_eq!((found.bounds, found.irreducible, found.miss), (vec![RowLower(1)], true, 4.0));
    problem.change_row_bounds(1, 1.0, -1.0).unwrap();
    assert_eq!(conflict(&problem, &[]).bounds, [RowLower(1), RowUpper(1)]);
    problem.change_col_bounds(1, 3.0, 0.5).unwrap();
    let found = conflict(&problem, &[]);
    assert_eq!((found.bounds, found.irreducible, found.miss), (vec![ColLower(1), ColUpper(1)], true, 2.5));
}

#[test]
fn a_conflict_needs_the_problem_that_was_found_infeasible() {
    let mut problem = read("min x\nst\n need: x >= 5\nbounds\n x <= 1\nend");
    assert_eq!(Solver::new().find_conflict(&problem).unwrap_err().kind(), ErrorKind::OutOfOrder);
    let mut solver = solved(&problem, &[], Status::Infeasible);
    let before = (solver.certificate().cloned(), solver.explanation().to_owned());
    problem.change_col_bounds(0, 0.0, 6.0).unwrap();
    for other in [problem, Problem::new(3, 3).unwrap()] {
        assert_eq!(solver.find_conflict(&other).unwrap_err().kind(), ErrorKind::InvalidArgument);
    }
    assert_eq!((solver.certificate().cloned(), solver.explanation().to_owned()), before);
}
