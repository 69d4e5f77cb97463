//! A plain predictor-corrector code, as others write them: no scaling, refinement or retries.
//! It follows the stepper's advice and nothing more, and can be told to make a mistake.

use faer::linalg::solvers::{PartialPivLu, Solve};
use faer::{Col, ColRef, Mat};
use fastrand::Rng;
use qnipm::{Advice, Blocks, Result, Stepper};
use std::cell::RefCell;
use std::sync::{Arc, Mutex};

const MAX_ITERATIONS: usize = 100;
const TOLERANCE: f64 = 1e-8;

type Vectors = Blocks<Vec<f64>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Ax = b and x ≥ 0, through the normal equations.
    Standard,
    /// Gx + s = h with free x and a Q. Every row has a regularization, which changes as μ falls.
    Inequality,
    /// The homogeneous self-dual model, with τ as the last column.
    Homogeneous,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Alone,
    Adjust,
    Apply,
    Step,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    None,
    /// Each entry of a backsolve is off by up to this share.
    Inexact(f64),
    /// The backsolve uses the old factor with the current point.
    CurrentPoint,
    /// Only the first factorization is reported.
    Unreported,
    /// The host factorizes at every iterate, and says so only when advised to.
    Eager,
    /// The host factorizes only once.
    Deaf,
    /// The dual residual is recorded with the other sign than the backsolve has.
    DualResidualSign,
    /// No flaw: the host's y is minus ours, so its dual equation has −Aᵀy.
    OtherSignOfY,
    /// The host subtracts its directions, and its own solve J d = +F. It negates them for the stepper, or not.
    Subtracts {
        negates: bool,
    },
}

/// Residuals are Aᵀy + z − Gᵀw − Qx − c, Ax − b and Gx + s − h.
pub struct Model {
    form: Form,
    q: Mat<f64>,
    a: Mat<f64>,
    g: Mat<f64>,
    c: Col<f64>,
    b: Col<f64>,
    h: Col<f64>,
    optimum: f64,
}

fn col(values: &[f64]) -> ColRef<'_, f64> {
    ColRef::from_slice(values)
}

fn values(column: Col<f64>) -> Vec<f64> {
    column.iter().copied().collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn negate(v: &mut Vectors) {
    [&mut v.x, &mut v.y, &mut v.z, &mut v.s, &mut v.w]
        .into_iter()
        .flatten()
        .for_each(|entry| *entry = -*entry);
}

impl Model {
    /// A planted optimum that is degenerate on both sides. For most seeds the last columns split free variables, so
    /// the dual has no interior. Rows and columns are then scaled by up to `spread` either way.
    pub fn new(form: Form, seed: u64, spread: f64) -> Self {
        let (mut rng, rows, cols, split) = (Rng::with_seed(seed), 24, 60, seed as usize % 3 * 2);
        let mut a = Mat::from_fn(rows, cols, |i, j| {
            if i == j % rows || rng.f64() < 0.15 {
                (rng.f64() - 0.5) * 10_f64.powf(2.0 * rng.f64())
            } else {
                0.0
            }
        });
        let mut size = |used: bool| if used { 10_f64.powf(3.0 * rng.f64() - 1.0) } else { 0.0 };
        let x = Col::from_fn(cols, |j| size(j < rows - 4));
        let z = Col::from_fn(cols, |j| size((rows + 2..cols - split).contains(&j)));
        let y = Col::from_fn(rows, |_| rng.f64() - 0.5);
        for (i, k) in (0..rows).flat_map(|i| (0..split).map(move |k| (i, k))) {
            a[(i, cols - 1 - k)] = -a[(i, k)];
        }
        let (b, c) = (&a * &x, a.transpose() * &y + &z);
        let optimum = c.transpose() * &x;
        let mut scales = |len: usize| Col::from_fn(len, |_| spread.powf(2.0 * rng.f64() - 1.0));
        let (row_scale, col_scale) = (scales(rows), scales(cols));
        let a = row_scale.as_diagonal() * a * col_scale.as_diagonal();
        let (b, c, h) = (row_scale.as_diagonal() * b, col_scale.as_diagonal() * c, Col::zeros(0));
        match form {
            Form::Standard => {
                Self { form, q: Mat::zeros(cols, cols), a, g: Mat::zeros(0, cols), c, b, h, optimum }
            }
            Form::Inequality => {
                // The dual LP, with a Q whose gradient vanishes at the planted y.
                let q =
                    Mat::from_fn(
                        rows,
                        rows,
                        |i, j| if i == j && i % 3 == 0 { row_scale[i].powi(2) } else { 0.0 },
                    );
                let y = Col::from_fn(rows, |i| y[i] / row_scale[i]);
                let (cost, optimum) = (-b - &q * &y, -optimum - y.transpose() * (&q * &y) / 2.0);
                let (a, g) = (Mat::zeros(0, rows), a.transpose().to_owned());
                Self { form, q, a, g, c: cost, b: h, h: c, optimum }
            }
            Form::Homogeneous => {
                let a = Mat::from_fn(rows, cols + 1, |i, j| if j < cols { a[(i, j)] } else { -b[i] });
                let q = Mat::from_fn(cols + 1, cols + 1, |i, j| match (i == cols, j == cols) {
                    (false, true) => c[i],
                    (true, false) => -c[j],
                    _ => 0.0,
                });
                let (g, c, b) = (Mat::zeros(0, cols + 1), Col::zeros(cols + 1), Col::zeros(rows));
                Self { form, q, a, g, c, b, h, optimum }
            }
        }
    }

    fn zeros(&self) -> Vectors {
        let [x, y, z, s, w] = [&self.c, &self.b, &self.c, &self.h, &self.h].map(|v| vec![0.0; v.nrows()]);
        Blocks { x, y, z, s, w }
    }

    fn pairs<'a>(&self, v: &'a Vectors) -> (&'a [f64], &'a [f64]) {
        if self.form == Form::Inequality { (&v.s, &v.w) } else { (&v.x, &v.z) }
    }

    fn residuals(&self, p: &Vectors) -> [Vec<f64>; 3] {
        let (x, y, w) = (col(&p.x), col(&p.y), col(&p.w));
        let dual = self.a.transpose() * y + col(&p.z) - self.g.transpose() * w - &self.q * x - &self.c;
        [dual, &self.a * x - &self.b, &self.g * x + col(&p.s) - &self.h].map(values)
    }

    /// The objective, and the largest relative error.
    fn measure(&self, p: &Vectors) -> (f64, f64) {
        let (x, last, (slack, dual_slack)) = (col(&p.x), p.x.len() - 1, self.pairs(p));
        let (tau, objective, sizes) = if self.form == Form::Homogeneous {
            let sizes = [self.q.col(last), self.a.col(last), self.h.as_ref()];
            (p.x[last], self.q.col(last).transpose() * x / p.x[last], sizes)
        } else {
            let objective = x.transpose() * (&self.q * x) / 2.0 + self.c.transpose() * x;
            (1.0, objective, [self.c.as_ref(), self.b.as_ref(), self.h.as_ref()])
        };
        let gap = dot(slack, dual_slack) / (tau * tau * (1.0 + objective.abs()));
        let errors = self.residuals(p).into_iter().zip(sizes);
        (
            objective,
            errors.fold(gap, |worst, (r, size)| worst.max(col(&r).norm_l2() / tau / (1.0 + size.norm_l2()))),
        )
    }

    fn factorize(&self, p: &Vectors) -> PartialPivLu<f64> {
        let (cols, ratio) =
            (p.x.len(), |top: &[f64], bottom: &[f64]| Col::from_fn(top.len(), |k| top[k] / bottom[k]));
        let matrix = match self.form {
            Form::Standard => {
                let mut normal = &self.a * ratio(&p.x, &p.z).as_diagonal() * self.a.transpose();
                (0..p.y.len()).for_each(|i| normal[(i, i)] *= 1.0 + 1e-15);
                normal
            }
            Form::Inequality => {
                let (small, len) = ((1e-4 * dot(&p.s, &p.w)).clamp(1e-12, 1e-7), cols + p.s.len());
                Mat::from_fn(len, len, |i, j| match (i.checked_sub(cols), j.checked_sub(cols)) {
                    (None, None) => -self.q[(i, j)] - if i == j { small } else { 0.0 },
                    (None, Some(k)) => -self.g[(k, i)],
                    (Some(k), None) => -self.g[(k, j)],
                    (Some(k), Some(l)) => f64::from(k == l) * (p.s[k] / p.w[k] + small),
                })
            }
            Form::Homogeneous => {
                let len = cols + p.y.len();
                Mat::from_fn(len, len, |i, j| match (i.checked_sub(cols), j.checked_sub(cols)) {
                    (None, None) => -self.q[(i, j)] - f64::from(i == j) * p.z[i] / p.x[i],
                    (None, Some(k)) => self.a[(k, i)],
                    (Some(k), None) => self.a[(k, j)],
                    _ => 0.0,
                })
            }
        };
        matrix.partial_piv_lu()
    }

    fn backsolve(&self, factor: &PartialPivLu<f64>, p: &Vectors, v: &mut Blocks<&mut [f64]>) {
        let cols = p.x.len();
        match self.form {
            Form::Standard => {
                let scaled = Col::from_fn(cols, |j| (p.x[j] * v.x[j] - v.z[j]) / p.z[j]);
                let dy = factor.solve(col(v.y) + &self.a * scaled);
                let dz = col(v.x) - self.a.transpose() * &dy;
                (0..cols).for_each(|j| (v.x[j], v.z[j]) = ((v.z[j] - p.x[j] * dz[j]) / p.z[j], dz[j]));
                v.y.copy_from_slice(&values(dy));
            }
            Form::Inequality => {
                let rhs = v.x.iter().copied().chain((0..p.s.len()).map(|k| v.w[k] / p.w[k] - v.s[k]));
                let solved = values(factor.solve(rhs.collect::<Col<f64>>()));
                let (dx, dw) = solved.split_at(cols);
                (0..p.s.len()).for_each(|k| (v.s[k], v.w[k]) = ((v.w[k] - p.s[k] * dw[k]) / p.w[k], dw[k]));
                v.x.copy_from_slice(dx);
            }
            Form::Homogeneous => {
                let rhs = (0..cols).map(|j| v.x[j] - v.z[j] / p.x[j]).chain(v.y.iter().copied());
                let solved = values(factor.solve(rhs.collect::<Col<f64>>()));
                (0..cols)
                    .for_each(|j| (v.x[j], v.z[j]) = (solved[j], (v.z[j] - p.z[j] * solved[j]) / p.x[j]));
                v.y.copy_from_slice(&solved[cols..]);
            }
        }
    }
}

/// How the host runs.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub way: Way,
    pub update: &'static str,
    pub memory: usize,
    /// Its share of the way to the boundary; `None` asks the stepper for lengths.
    pub fraction: Option<f64>,
    pub flaw: Flaw,
    pub options: &'static [(&'static str, &'static str)],
}

#[derive(Debug, Default)]
pub struct Outcome {
    pub solved: bool,
    pub factorizations: usize,
    pub iterations: usize,
    pub warning: Option<&'static str>,
    pub log: Vec<String>,
}

impl Run {
    pub fn new(way: Way) -> Self {
        let update = if way == Way::Adjust { "broyden_sparse" } else { "multisecant" };
        Self { way, update, memory: 5, fraction: Some(0.9), flaw: Flaw::None, options: &[] }
    }

    fn stepper(&self, model: &Model) -> Result<Stepper> {
        let lower = if model.form == Form::Inequality { f64::NEG_INFINITY } else { 0.0 };
        let (lower, upper) = (vec![lower; model.c.nrows()], vec![0.0; model.h.nrows()]);
        let mut stepper = Stepper::new(model.b.nrows(), &lower, &upper, self.update, self.memory)?;
        stepper.set_option("equal_step_lengths", if model.form == Form::Standard { "off" } else { "on" })?;
        self.options.iter().try_for_each(|(name, value)| stepper.set_option(name, value))?;
        Ok(stepper)
    }

    pub fn solve(&self, model: &Model) -> Result<Outcome> {
        let (mut stepper, log) = (self.stepper(model)?, Arc::new(Mutex::new(Vec::new())));
        let lines = log.clone();
        stepper.set_log_callback(Some(Box::new(move |line| lines.lock().unwrap().push(line.to_owned()))));
        let (mut p, mut outcome, noise) =
            (model.zeros(), Outcome::default(), RefCell::new(Rng::with_seed(1)));
        let start = if model.form == Form::Homogeneous { 1.0 } else { 1e3 };
        let positive =
            if model.form == Form::Inequality { [&mut p.s, &mut p.w] } else { [&mut p.x, &mut p.z] };
        positive.into_iter().for_each(|block| block.fill(start));
        let (mut factor, mut frozen, mut lengths) = (model.factorize(&p), p.clone(), [0.0; 2]);
        while outcome.iterations < MAX_ITERATIONS {
            let (objective, error) = model.measure(&p);
            if error <= TOLERANCE || !objective.is_finite() {
                outcome.solved = (objective - model.optimum).abs() <= 1e-5 * (1.0 + model.optimum.abs());
                break;
            }
            let (residuals, first) = (model.residuals(&p), outcome.iterations == 0);
            let sign = if self.flaw == Flaw::DualResidualSign { -1.0 } else { 1.0 };
            let dual = values(col(&residuals[0]) * sign);
            let y_sign = if self.flaw == Flaw::OtherSignOfY { -1.0 } else { 1.0 };
            let y = values(col(&p.y) * y_sign);
            let advised = self.way == Way::Alone
                || stepper.record(
                    Blocks { y: &y, ..p.as_slices() },
                    [&dual, &residuals[1], &residuals[2]],
                    lengths,
                )? != Advice::Reuse;
            if advised && self.flaw != Flaw::Deaf || self.flaw == Flaw::Eager {
                (factor, frozen) = (model.factorize(&p), p.clone());
                outcome.factorizations += 1;
            }
            if advised
                && self.way != Way::Alone
                && (first || !matches!(self.flaw, Flaw::Unreported | Flaw::Deaf))
            {
                stepper.factorized()?;
            }
            let backsolve = |mut v: Blocks<&mut [f64]>| {
                model.backsolve(&factor, if self.flaw == Flaw::CurrentPoint { &p } else { &frozen }, &mut v);
                v.y.iter_mut().for_each(|entry| *entry *= y_sign);
                if let Flaw::Inexact(share) = self.flaw {
                    let entries = [v.x, v.y, v.z, v.s, v.w].into_iter().flatten();
                    entries.for_each(|entry| *entry *= 1.0 + share * (2.0 * noise.borrow_mut().f64() - 1.0));
                }
                Ok(())
            };
            let mut d = model.zeros();
            lengths = match self.way {
                Way::Step => stepper.step(d.as_mut_slices(), backsolve)?,
                _ => self.predict_and_correct(model, &mut stepper, &p, &mut d, backsolve)?,
            };
            d.y.iter_mut().for_each(|entry| *entry *= y_sign);
            if self.way == Way::Step && self.flaw == (Flaw::Subtracts { negates: false }) {
                negate(&mut d);
            }
            let blocks =
                [(&mut p.x, d.x), (&mut p.y, d.y), (&mut p.z, d.z), (&mut p.s, d.s), (&mut p.w, d.w)];
            for ((block, step), side) in blocks.into_iter().zip([0, 1, 1, 0, 1]) {
                block.iter_mut().zip(step).for_each(|(value, step)| *value += lengths[side] * step);
            }
            outcome.iterations += 1;
        }
        Ok(Outcome { warning: stepper.warning(), log: log.lock().unwrap().clone(), ..outcome })
    }

    /// Mehrotra's direction, and its step lengths.
    fn predict_and_correct(
        &self,
        model: &Model,
        stepper: &mut Stepper,
        point: &Vectors,
        d: &mut Vectors,
        backsolve: impl Fn(Blocks<&mut [f64]>) -> Result<()>,
    ) -> Result<[f64; 2]> {
        let ((p, q), mut target, mut lengths) = (model.pairs(point), 0.0, [0.0; 2]);
        for fraction in [1.0, self.fraction.unwrap_or(1.0)] {
            let (dp, dq) = model.pairs(d);
            let products = (0..p.len()).map(|k| target - p[k] * q[k] - dp[k] * dq[k]).collect();
            [d.x, d.y, d.s] = model.residuals(point).map(|r| values(-col(&r)));
            *(if model.form == Form::Inequality { &mut d.w } else { &mut d.z }) = products;
            let subtracts = matches!(self.flaw, Flaw::Subtracts { .. });
            if subtracts {
                negate(d);
            }
            if self.way == Way::Adjust {
                stepper.adjust([&d.x, &d.y, &d.s], &mut d.z, &mut d.w)?;
            }
            match self.way {
                Way::Apply => stepper.apply(d.as_mut_slices(), &backsolve)?,
                _ => backsolve(d.as_mut_slices())?,
            }
            if subtracts {
                negate(d);
            }
            let (dp, dq) = model.pairs(d);
            lengths = [(p, dp), (q, dq)].map(|(v, dv)| {
                fraction / v.iter().zip(dv).fold(fraction, |worst, (v, dv)| worst.max(-dv / v))
            });
            if model.form != Form::Standard {
                lengths = [lengths[0].min(lengths[1]); 2];
            }
            let after: f64 =
                (0..p.len()).map(|k| (p[k] + lengths[0] * dp[k]) * (q[k] + lengths[1] * dq[k])).sum();
            target = (after / dot(p, q)).powi(3).min(1.0) * dot(p, q) / p.len() as f64;
        }
        let mut shown = d.clone();
        if self.flaw == (Flaw::Subtracts { negates: false }) {
            negate(&mut shown);
        }
        if self.fraction.is_some() { Ok(lengths) } else { stepper.safe_step_lengths(shown.as_slices()) }
    }
}
