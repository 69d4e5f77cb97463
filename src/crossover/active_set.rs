//! Crossover for a quadratic program: hold the active bounds, and solve for the rest.
//!
//! With F the columns that are not held and W the rows that are, a Newton step solves
//!
//! ```text
//! [ −(Q_FF + ρI)  A_WFᵀ ] [Δx]   [ (Qx + c − Aᵀy)_F ]
//! [     A_WF        δI  ] [Δy] = [    (b − Ax)_W    ]
//! ```
//!
//! Steps begin at the interior point. Where x or y is not unique, ρ and δ keep it near that point,
//! and so within its bounds: this is Rockafellar's proximal method of multipliers (1976). If the
//! guess proves wrong, violated bounds are held and those with a multiplier of the wrong sign are
//! released, as in the primal-dual active set method of Hintermüller, Ito and Kunisch (2002). That
//! can diverge where Q is singular. A second search then changes only what is met first on the way
//! to the solution, as in Best's parametric method (1996).

use super::Task;
use super::guess::scaled_variables;
use super::lists::pairs;
use super::lp::Lp;
use crate::check::SHARP_RESIDUAL;
use crate::check::Solution;
use crate::kkt::ldl::Ordering;
use crate::kkt::{Direct, DirectSettings, Factorization, Formulation, System, Tolerance};
use crate::linalg::rounding::NOISE;
use crate::linalg::sparse::Csc;
use crate::linalg::vector::max_norm;
use crate::problem::Model;
use crate::support::error::{Result, fail};

/// ρ and δ, in typical sizes. Tuned on the test problems, as are the rest.
const REGULARIZATION: f64 = 1e-8;
/// How many times the way to the first obstacle a search moves, and its most guesses. Each guess
/// takes a factorization.
const SEARCHES: [(f64, usize); 2] = [(f64::INFINITY, 10), (10.0, 30)];
/// The first search ends when its obstacles have grown by this factor, and the second when there are
/// more than this many for each guess that is left.
const SETBACK: usize = 2;
const PACE: usize = 100;
/// Most Newton steps for a guess. They end sooner with one that does not cut the residual to this share.
const MAX_STEPS: usize = 10;
const PROGRESS: f64 = 0.5;
/// Refinement aims to cut a step's residual to this share, in at most this many corrections.
const REFINED: f64 = 1e-6;
const MAX_CORRECTIONS: usize = 8;

/// The scaled program, and the bound at which each column and row is held.
struct Guess {
    lp: Lp,
    hessian: Csc,
    held: Vec<Option<f64>>,
}

/// Values and multipliers of the columns and then the rows.
#[derive(Clone)]
struct Iterate {
    values: Vec<f64>,
    multipliers: Vec<f64>,
}

impl Task<'_> {
    /// A solution that is exactly complementary, with residuals no larger than the interior point's.
    pub fn solve_on_active_set(&mut self, threads: usize) -> Result<Solution> {
        let (variables, units) = scaled_variables(self.model, self.interior);
        let entries = self
            .model
            .hessian
            .entries()
            .map(|(i, j, v)| (i, j, v * units.of_value(j) / units.of_multiplier(i)));
        let hessian = Csc::from_entries(self.model.cols(), self.model.cols(), entries);
        let mut guess = Guess { lp: Lp::new(self.model, units, None), hessian, held: Vec::new() };
        let pairs = || variables.iter().map(|v| v.complementary());
        let mut least = f64::INFINITY;
        for (reach, guesses) in SEARCHES {
            guess.held = pairs().map(|v| (v.distance() == 0.0).then_some(v.value)).collect();
            let (values, multipliers) = pairs().map(|v| (v.value, v.multiplier)).unzip();
            let (mut start, mut fewest) = (Iterate { values, multipliers }, usize::MAX);
            for left in (0..guesses).rev() {
                let target = self.solve_guess(&guess, &start, threads)?;
                let solution = (self.assess)(guess.lp.user_point(
                    |j| target.values[j],
                    |j| if guess.wrong_sign(j, &target) > 0.0 { 0.0 } else { target.multipliers[j] },
                ))?;
                least = least.min(solution.residuals.worst());
                if least <= self.interior.residuals.worst().max(SHARP_RESIDUAL) {
                    return Ok(solution);
                }
                let obstacles = guess.revise(&mut start, &target, reach);
                fewest = fewest.min(obstacles);
                let hopeless =
                    if reach.is_finite() { obstacles > left * PACE } else { obstacles > SETBACK * fewest };
                if obstacles == 0 || hopeless {
                    break;
                }
            }
        }
        fail!(Internal, "the best active set leaves a residual of {least:.1e}")
    }

    fn solve_guess(&mut self, guess: &Guess, start: &Iterate, threads: usize) -> Result<Iterate> {
        let cols = guess.lp.num_cols();
        let mut iterate = start.clone();
        let unknowns: Vec<usize> =
            (0..guess.held.len()).filter(|&j| guess.held[j].is_some() == (j >= cols)).collect();
        let mut residual = guess.complete(&mut iterate, &unknowns);
        if max_norm(&residual) == 0.0 {
            return Ok(iterate);
        }
        let model = guess.reduced_model(&unknowns);
        let settings = DirectSettings {
            formulation: Formulation::Auto,
            ordering: Ordering::Auto,
            allow_single: false,
            threads,
            memory_limit: self.budget.left() as f64,
        };
        let mut system = System::new(&model, Box::new(Direct::new(&model, &settings, self.budget.control)?));
        system.backend.begin_solve(self.budget.control);
        self.factorizations += 1;
        if system.factorize(&model, REGULARIZATION, REGULARIZATION)? == Factorization::Singular {
            fail!(Internal, "the equations of the active set are singular");
        }
        for _ in 0..MAX_STEPS {
            self.budget.control.check()?;
            let (error, mut next) = (max_norm(&residual), iterate.clone());
            let tolerance = Tolerance { dual: REFINED * error, primal: REFINED * error };
            system.solve_refined(&model, &mut residual, tolerance, MAX_CORRECTIONS)?;
            for (&j, step) in unknowns.iter().zip(&residual) {
                *(if j < cols { &mut next.values[j] } else { &mut next.multipliers[j] }) += step;
            }
            (residual, iterate) = (guess.complete(&mut next, &unknowns), next);
            if max_norm(&residual) == 0.0 || max_norm(&residual) > PROGRESS * error {
                break;
            }
        }
        Ok(iterate)
    }
}

impl Guess {
    /// Q_FF and A_WF. The `unknowns` are F and then W.
    fn reduced_model(&self, unknowns: &[usize]) -> Model {
        let cols = self.lp.num_cols();
        let (free, rows) = unknowns.split_at(unknowns.partition_point(|&j| j < cols));
        let mut places = vec![None; self.held.len()];
        free.iter()
            .enumerate()
            .chain(rows.iter().enumerate())
            .for_each(|(place, &j)| places[j] = Some(place));
        let (places, free_columns) = (&places, free.iter().copied().enumerate());
        let matrix = free_columns.clone().flat_map(|(place, j)| {
            pairs(&self.lp.columns[j]).filter_map(move |(i, value)| Some((places[cols + i]?, place, value)))
        });
        let hessian = free_columns.flat_map(|(place, j)| {
            self.hessian.column(j).filter_map(move |(i, value)| Some((places[i]?, place, value)))
        });
        let mut model = Model {
            matrix: Csc::from_entries(rows.len(), free.len(), matrix),
            hessian: Csc::from_entries(free.len(), free.len(), hessian),
            ..Model::empty(free.len(), rows.len())
        };
        model.pack();
        model
    }

    /// Sets the activities of the rows that are not held, and the multipliers of the columns that
    /// are. Returns the right-hand side of the Newton system.
    fn complete(&self, iterate: &mut Iterate, unknowns: &[usize]) -> Vec<f64> {
        let cols = self.lp.num_cols();
        let mut errors = vec![0.0; cols];
        self.lp.price(
            &self.lp.cost,
            &iterate.multipliers[cols..],
            |j| j < cols,
            |j, sum| errors[j] = sum.value(),
        );
        for (j, error) in errors.iter_mut().enumerate() {
            *error += self.hessian.column(j).map(|(i, value)| value * iterate.values[i]).sum::<f64>();
        }
        errors.extend(self.lp.residual(&iterate.values).iter().map(|sum| sum.value()));
        for (j, error) in errors.iter().enumerate() {
            match self.held[j] {
                Some(_) if j < cols => iterate.multipliers[j] = *error,
                None if j >= cols => iterate.values[j] -= error,
                _ => {}
            }
        }
        unknowns.iter().map(|&j| errors[j]).collect()
    }

    /// How far a multiplier is on the wrong side of zero; negative on the right side.
    fn wrong_sign(&self, j: usize, iterate: &Iterate) -> f64 {
        match self.held[j] {
            Some(bound) if bound < self.lp.upper[j] => -iterate.multipliers[j],
            Some(bound) if bound > self.lp.lower[j] => iterate.multipliers[j],
            _ => 0.0,
        }
    }

    /// Moves `start` towards `target` by `reach` times the way to the first obstacle, which is a bound
    /// or a change of sign, and holds or releases those that it meets. Returns how many there are in all.
    fn revise(&mut self, start: &mut Iterate, target: &Iterate, reach: f64) -> usize {
        let inside = |j: usize, value: f64| value.max(self.lp.lower[j]).min(self.lp.upper[j]);
        // The share of the way at which each variable meets a bound, or its multiplier zero.
        let shares: Vec<f64> = (0..self.held.len())
            .map(|j| {
                let bound = inside(j, target.values[j]);
                let (room, excess) = match self.held[j] {
                    None => ((bound - start.values[j]).abs(), (target.values[j] - bound).abs()),
                    Some(_) => (start.multipliers[j].abs(), self.wrong_sign(j, target)),
                };
                if excess > NOISE { (room + NOISE) / (room + excess) } else { f64::INFINITY }
            })
            .collect();
        let first = shares.iter().copied().fold(f64::INFINITY, f64::min);
        let step = (reach * first).min(1.0);
        for (j, &share) in shares.iter().enumerate() {
            start.values[j] = inside(j, start.values[j] + step * (target.values[j] - start.values[j]));
            start.multipliers[j] += step * (target.multipliers[j] - start.multipliers[j]);
            if share <= step {
                start.values[j] = inside(j, target.values[j]);
                start.multipliers[j] = 0.0;
                self.held[j] = self.held[j].xor(Some(start.values[j]));
            }
        }
        shares.iter().filter(|share| share.is_finite()).count()
    }
}
