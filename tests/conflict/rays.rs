//! Sparse rays.

use crate::planted::{Data, INF, signed};
use crate::{Units, read, seeds, solved};
use qnipm::{Certificate, ErrorKind, Status};

/// Each of several triples of columns adds up to zero in every row and gains. A sparse ray is one triple.
#[test]
fn a_planted_ray_is_found_in_any_units() {
    for (seed, mut rng) in seeds(90) {
        let mut data = Data::planted(&mut rng, 30, seed % 2 == 1);
        data.cols
            .iter_mut()
            .for_each(|(lower, upper)| (*lower, *upper) = (lower.max(-50.0), upper.min(50.0)));
        let first = data.cols.len();
        for j in (first..).step_by(3).take(5) {
            let (i, own, a, b) =
                (rng.usize(..data.rows.len()), data.rows.len(), signed(&mut rng), signed(&mut rng));
            data.rows.extend([(0.0, 0.0); 2]);
            data.matrix.extend([(own, j, a), (own, j + 1, -a), (own + 1, j + 1, b), (own + 1, j + 2, b)]);
            data.matrix.extend([(i, j, a), (i, j + 2, a)]);
            data.cols.extend([(0.0, INF), (-INF, INF), (-INF, 1.0)]);
            data.cost.extend([1.0, -0.5, 0.6 + rng.f64()]);
        }
        let units = Units::random(&data, &mut rng, (seed % 3 * 3) as f64);
        let problem = units.apply(&data).problem();
        let mut solver =
            solved(&problem, &[("presolve", if seed % 4 < 2 { "on" } else { "off" })], Status::Unbounded);
        let ray = solver.find_sparse_ray(&problem).unwrap();
        let used: Vec<usize> = (0..ray.len()).filter(|&j| ray[j] != 0.0).collect();
        assert!(
            used.len() == 3 && (used[0] - first).is_multiple_of(3) && used[2] == used[0] + 2,
            "seed {seed}: {used:?}"
        );
        let steps: Vec<f64> = used.iter().map(|&j| ray[j] * units.cols[j]).collect();
        assert!((steps[1] / steps[0] - 1.0).abs() + (steps[2] / steps[0] + 1.0).abs() < 1e-9, "seed {seed}");
        assert_eq!(solver.certificate(), Some(&Certificate::Ray(ray)));
    }
}

#[test]
fn the_explanation_names_the_columns() {
    let problem =
        read("max x + [ - 2 q ^ 2 ] / 2 + q\nst\n tie: x + y - w <= 4\nbounds\n y free\n w <= 3\nend");
    let mut solver = solved(&problem, &[], Status::Unbounded);
    solver.find_sparse_ray(&problem).unwrap();
    let words =
        "The objective improves without end along a ray in which column \"x\" rises, column \"y\" falls.";
    assert_eq!(solver.explanation(), words);
    let other = read("max x + q\nst\n tie: x + y - w <= 4\nbounds\n w <= 3\nend");
    assert_eq!(solver.find_sparse_ray(&other).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(solver.find_conflict(&problem).unwrap_err().kind(), ErrorKind::OutOfOrder);
}
