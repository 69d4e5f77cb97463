//! Whole steps of one length, from a start that is far too small for the solution.

use faer::linalg::solvers::Solve;
use faer::{Col, ColRef, Mat};
use qnipm::{Blocks, Stepper};

const COLS: usize = 4;
const ROWS: usize = 5;
const COST: f64 = 1e4;

/// Minimizes ½‖v‖² − 10⁴ t subject to two rows t + gᵀv ≤ h, and v ≥ 0, with x = (t, v). The host puts
/// `pivot` in place of t's zero in Q. Returns the steps that it takes.
fn steps(pivot: f64) -> Option<usize> {
    let g = Mat::from_fn(ROWS, COLS, |i, j| match (i, j) {
        (0 | 1, 0) => 1.0,
        (0 | 1, _) => (((i + 1) * (j + 1) * (j + 1)) as f64).sin(),
        _ => -f64::from(j + 1 == i),
    });
    let h = Col::from_fn(ROWS, |i| if i < 2 { COST * (i + 1) as f64 } else { 0.0 });
    let mut stepper = Stepper::new(0, &[f64::NEG_INFINITY; COLS], &[0.0; ROWS], "multisecant", 0).unwrap();
    stepper.set_option("equal_step_lengths", "on").unwrap();
    let mut p = Blocks { x: vec![0.0; COLS], s: vec![1.0; ROWS], w: vec![1.0; ROWS], ..Blocks::default() };
    let (mut d, mut lengths) = (p.clone(), [0.0; 2]);
    for step in 0..100 {
        let (rows, priced) = (&g * ColRef::from_slice(&p.x), g.transpose() * ColRef::from_slice(&p.w));
        let dual: Vec<_> = (0..COLS).map(|j| if j == 0 { COST } else { -p.x[j] } - priced[j]).collect();
        let slack: Vec<_> = (0..ROWS).map(|i| rows[i] + p.s[i] - h[i]).collect();
        let products = (0..ROWS).map(|i| p.s[i] * p.w[i]);
        if dual.iter().chain(&slack).copied().chain(products).all(|error| error.abs() < 1e-4 * COST) {
            return Some(step);
        }
        stepper.record(p.as_slices(), [&dual, &[], &slack], lengths).unwrap();
        stepper.factorized().unwrap();
        let mut normal = g.transpose() * Col::from_fn(ROWS, |i| p.w[i] / p.s[i]).as_diagonal() * &g;
        (0..COLS).for_each(|j| normal[(j, j)] += if j == 0 { pivot } else { 1.0 });
        let backsolve = |v: Blocks<&mut [f64]>| {
            let folded = Col::from_fn(ROWS, |i| (v.w[i] - p.w[i] * v.s[i]) / p.s[i]);
            let dx = -normal.partial_piv_lu().solve(ColRef::from_slice(v.x) + g.transpose() * folded);
            let rows = &g * &dx;
            (0..COLS).for_each(|j| v.x[j] = dx[j]);
            (0..ROWS).for_each(|i| v.s[i] -= rows[i]);
            (0..ROWS).for_each(|i| v.w[i] = (v.w[i] - p.w[i] * v.s[i]) / p.s[i]);
            Ok(())
        };
        lengths = stepper.step(d.as_mut_slices(), backsolve).unwrap();
        for (block, step) in [(&mut p.x, &d.x), (&mut p.s, &d.s), (&mut p.w, &d.w)] {
            block.iter_mut().zip(step).for_each(|(value, step)| *value += lengths[0] * step);
        }
    }
    None
}

/// A factorization that replaces a zero pivot may give it the wrong sign, as qpSWIFT's does.
#[test]
fn a_jammed_iterate_is_freed() {
    for pivot in [0.0, -1e-7, -1e-5] {
        assert!(steps(pivot).is_some_and(|steps| steps < 25), "{pivot}: {:?}", steps(pivot));
    }
}
