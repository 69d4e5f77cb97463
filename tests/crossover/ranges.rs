//! A basis is optimal at both ends of a range, and not beyond them.

use crate::dense::statuses;
use crate::planted::{Data, INF};
use crate::{cross, read, seeds};
use qnipm::{BasisStatus, Ranges};

/// `changed(k, value)` is the program with datum k at that value. Returns the count of finite ends.
fn assert_tight(
    ranges: &Ranges,
    statuses: &[BasisStatus],
    changed: impl Fn(usize, f64) -> Data,
    case: &str,
) -> usize {
    let mut finite = 0;
    for (k, (&lower, &upper)) in ranges.lower.iter().zip(&ranges.upper).enumerate() {
        assert!(lower <= upper, "{case} {k}");
        for (end, outward) in [(lower, -1.0_f64), (upper, 1.0)] {
            let defect = |value: f64| changed(k, value).defect(statuses);
            let inside = if end.is_finite() { end } else { (outward * 1e3).clamp(lower, upper) };
            assert!(defect(inside) < 1e-8 * (1.0 + inside.abs()), "{case} {k}: not optimal at {inside}");
            if end.is_finite() {
                let beyond = end + outward * 0.1 * (1.0 + end.abs());
                assert!(defect(beyond) > 1e-10, "{case} {k}: optimal beyond {end}");
                finite += 1;
            }
        }
    }
    finite
}

#[test]
fn ranges_are_as_wide_as_they_can_be() {
    let mut finite = [0, 0];
    for (seed, mut rng) in seeds(100) {
        let data = Data::planted(&mut rng, 10, false);
        let solver = cross(&data.problem(), &[]);
        let statuses = statuses(solver.basis().unwrap());
        let with_cost = |j: usize, value: f64| {
            let mut data = data.clone();
            data.cost[j] = value;
            data
        };
        let with_side = |i: usize, value: f64| {
            let (mut data, activity) = (data.clone(), solver.solution().unwrap().row_activities[i]);
            data.rows[i] = match data.rows[i] {
                (lower, upper) if (lower, upper) == (-INF, INF) => (lower, upper),
                (lower, upper) if lower == upper => (value, value),
                (lower, upper) if activity - lower <= upper - activity => (value, upper),
                (lower, _) => (lower, value),
            };
            data
        };
        finite[0] +=
            assert_tight(&solver.cost_ranges().unwrap(), &statuses, with_cost, &format!("seed {seed}, cost"));
        finite[1] +=
            assert_tight(&solver.rhs_ranges().unwrap(), &statuses, with_side, &format!("seed {seed}, row"));
    }
    assert!(finite.iter().all(|&count| count > 300), "{finite:?}");
}

#[test]
fn a_maximization_worked_by_hand() {
    // The optimum (2, 6) lies on rows b and c, whose normals are (0, 1) and (3, 2).
    let solver = cross(&read("max 3x + 5y\nst\n a: x <= 4\n b: 2y <= 12\n c: 3x + 2y <= 18\nend"), &[]);
    let (found, costs, sides) =
        (solver.solution().unwrap(), solver.cost_ranges().unwrap(), solver.rhs_ranges().unwrap());
    assert_eq!((&found.x[..], &found.y[..]), (&[2.0, 6.0][..], &[0.0, 1.5, 1.0][..]));
    let ends = [costs.lower, costs.upper, sides.lower, sides.upper].concat();
    let expected = [0.0, 2.0, 7.5, INF, 2.0, 6.0, 12.0, INF, 18.0, 24.0];
    assert!(
        ends.iter().zip(expected).all(|(&end, by_hand)| end == by_hand || (end - by_hand).abs() < 1e-13),
        "{ends:?}"
    );
}

#[test]
fn chosen_ranges_are_those_of_the_whole_list() {
    for (seed, mut rng) in seeds(20) {
        let mut problem = Data::planted(&mut rng, 20, false).problem();
        if seed % 2 == 1 {
            let negated: Vec<f64> = problem.objective().0.iter().map(|cost| -cost).collect();
            problem.set_objective(&negated, 0.0).unwrap();
            problem.set_sense(qnipm::Sense::Maximize);
        }
        let (solver, cols, rows) = (cross(&problem, &[]), problem.num_cols(), problem.num_rows());
        let chosen = [cols, rows].map(|len| [rng.usize(..len), 0, rng.usize(..len)]);
        let parts = [solver.cost_ranges_of(&chosen[0]), solver.rhs_ranges_of(&chosen[1])];
        for ((part, all), chosen) in
            parts.into_iter().zip([solver.cost_ranges(), solver.rhs_ranges()]).zip(chosen)
        {
            let (part, all) = (part.unwrap(), all.unwrap());
            assert_eq!([part.lower, part.upper], [all.lower, all.upper].map(|ends| chosen.map(|k| ends[k])));
        }
        assert!(solver.cost_ranges_of(&[0, cols]).unwrap_err().to_string().starts_with("cols[1] is"));
        assert!(solver.rhs_ranges_of(&[rows]).unwrap_err().to_string().starts_with("rows[0] is"));
    }
}
