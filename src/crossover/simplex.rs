//! The simplex pivots that remove what the interior point's error has left, or that lead from the basis of
//! one problem to that of the next.
//!
//! The dual method makes the basis feasible, with the costs shifted so that it is optimal for them.
//! The primal method then makes it optimal for the true costs, with the right-hand side shifted.
//! They alternate until neither has work. Shifts are random, which keeps degenerate steps from
//! cycling (Wolfe, 1963). Both price by Harris's Devex rule (1973).

use super::lists::{Entry, pairs};
use super::ratio::harris;
use super::tableau::{DATA_ROUNDING, State, Tableau, Verdict};
use crate::linalg::vector::larger;
use crate::support::error::{Result, fail};
use fastrand::Rng;

/// The violation that a basis may have, in typical sizes. Tuned on the test problems, as are the rest.
const TOLERANCE: f64 = 1e-9;
/// It is also at most this in the user's units: a tenth of what simplex codes allow by default.
const USER_TOLERANCE: f64 = 1e-8;
/// It is never below this, which rounding in the data could explain.
const LEAST_TOLERANCE: f64 = 1e-13;
/// The first shifts, in tolerances. Each later round's are this share of the last.
const FIRST_SHIFT: f64 = 100.0;
const SHIFT_DECAY: f64 = 0.3;
/// Entries of α up to this are never pivots.
const LEAST_PIVOT: f64 = 1e-9;
/// Rounds that try steps on the optimal face first, their most steps for a variable, and their least pivot.
const FACE_ROUNDS: usize = 2;
const FACE_STEPS: usize = 20;
const FACE_PIVOT: f64 = 1e-5;
/// Most changes between the methods.
const MAX_ROUNDS: usize = 30;
/// A variable whose reduced cost has the wrong sign goes to its other bound if that is this near, in
/// typical sizes. A longer way would drown the other values in rounding.
const LONGEST_FLIP: f64 = 1e6;
/// Devex weights start again when the chosen one has grown past this.
const LARGEST_WEIGHT: f64 = 1e6;

/// The variables that may be violated, with their Devex weights.
struct Pricing {
    list: Vec<u32>,
    listed: Vec<bool>,
    weights: Vec<f64>,
}

impl Pricing {
    fn new(len: usize) -> Self {
        Self { list: (0..len as u32).collect(), listed: vec![true; len], weights: vec![1.0; len] }
    }

    fn note(&mut self, j: usize) {
        if !std::mem::replace(&mut self.listed[j], true) {
            self.list.push(j as u32);
        }
    }

    /// The variable with the largest violation² / weight, of those that have a violation.
    fn choose(&mut self, violation: impl Fn(usize) -> Option<f64>) -> Option<usize> {
        let (mut best, mut best_score) = (None, 0.0);
        self.list.retain(|&j| {
            let (j, violation) = (j as usize, violation(j as usize));
            if let Some(violation) = violation.filter(|v| v * v > best_score * self.weights[j]) {
                (best, best_score) = (Some(j), violation * violation / self.weights[j]);
            }
            self.listed[j] = violation.is_some();
            violation.is_some()
        });
        best
    }

    /// After a pivot `alpha` between the `chosen` variable and its `partner`, one of `alphas`.
    fn update(&mut self, chosen: usize, partner: usize, alpha: f64, alphas: &[Entry]) {
        if self.weights[chosen] > LARGEST_WEIGHT {
            self.weights.fill(1.0);
        }
        let weight = self.weights[chosen] / (alpha * alpha);
        for (j, other) in pairs(alphas) {
            self.weights[j] = self.weights[j].max(other * other * weight);
            self.note(j);
        }
        self.weights[partner] = weight.max(1.0);
        self.note(partner);
    }
}

/// A step that nothing ends.
#[derive(Clone, Copy, Debug)]
pub(super) enum Endless {
    /// No nonbasic variable can bring this basic one to its bound, so the program seems infeasible.
    Dual(usize),
    /// No bound stops this nonbasic variable, so the program seems unbounded.
    Primal(usize),
}

/// Says whether an endless step proves what it seems to.
pub(super) type Prover<'a> = dyn FnMut(&mut Tableau, Endless) -> Result<bool> + 'a;

/// How a run goes about it, and when it gives up.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// The basis comes from an optimal point, so its violations are mere errors.
    pub near_optimal: bool,
    /// The most pivots of the run, and the [`Tableau::work`] at which it ends.
    pub pivots: u64,
    pub work: usize,
}

pub(super) struct Simplex<'a, 'p> {
    primal_tolerances: Vec<f64>,
    dual_tolerances: Vec<f64>,
    plan: Plan,
    first_pivot: u64,
    prover: &'a mut Prover<'p>,
    /// The program has been shown to have no optimum.
    refuted: bool,
    rng: Rng,
}

impl<'a, 'p> Simplex<'a, 'p> {
    /// With tolerances that are `strictness` times the usual.
    pub fn new(tableau: &Tableau, strictness: f64, plan: Plan, prover: &'a mut Prover<'p>) -> Self {
        let (units, all) = (&tableau.lp.units, 0..tableau.lp.num_variables());
        let tolerance = |unit: f64| strictness * (USER_TOLERANCE / unit).clamp(LEAST_TOLERANCE, TOLERANCE);
        Self {
            primal_tolerances: all.clone().map(|j| tolerance(units.of_value(j))).collect(),
            dual_tolerances: all.map(|j| tolerance(units.of_multiplier(j))).collect(),
            plan,
            first_pivot: tableau.pivots,
            prover,
            refuted: false,
            rng: Rng::with_seed(0),
        }
    }

    /// Returns false if the prover has shown that there is no optimum. Otherwise it ends with x and d
    /// computed afresh, for a basis that is optimal if one was found.
    pub fn run(&mut self, tableau: &mut Tableau) -> Result<bool> {
        let (mut shift, all) = (FIRST_SHIFT, 0..tableau.x.len());
        for round in 0..MAX_ROUNDS {
            tableau.compute_values();
            tableau.compute_costs();
            self.allow_for_rounding(tableau);
            let infeasible = all.clone().any(|j| self.primal_violation(tableau, j).is_some());
            let improvable = all.clone().any(|j| self.dual_violation(tableau, j).is_some());
            if infeasible && self.plan.near_optimal && round < FACE_ROUNDS {
                self.repair_on_face(tableau)?;
            } else if infeasible {
                self.run_dual(tableau, shift)?;
            } else if improvable {
                self.run_primal(tableau, shift)?;
                shift *= SHIFT_DECAY;
            } else if !tableau.push_free_rows()? {
                return Ok(true);
            }
            if self.refuted {
                return Ok(false);
            }
        }
        fail!(Internal, "the simplex method did not settle")
    }

    /// No tolerance is below the rounding of what it applies to, however strict the run.
    fn allow_for_rounding(&mut self, tableau: &Tableau) {
        let values = tableau.x[..tableau.lp.num_cols()].iter().chain(&tableau.row_terms);
        let primal = self.primal_tolerances.iter_mut().zip(values);
        for (tolerance, terms) in primal.chain(self.dual_tolerances.iter_mut().zip(&tableau.cost_terms)) {
            *tolerance = larger(DATA_ROUNDING * terms.abs(), *tolerance);
        }
    }

    fn primal_violation(&self, tableau: &Tableau, j: usize) -> Option<f64> {
        Some(tableau.primal_violation(j)).filter(|&violation| violation > self.primal_tolerances[j])
    }

    fn dual_violation(&self, tableau: &Tableau, j: usize) -> Option<f64> {
        Some(tableau.dual_violation(j)).filter(|&violation| violation > self.dual_tolerances[j])
    }

    fn poll(&self, tableau: &Tableau) -> Result<()> {
        if tableau.pivots - self.first_pivot > self.plan.pivots || tableau.work() > self.plan.work {
            fail!(Internal, "the simplex method took too many pivots");
        }
        tableau.budget.control.check()
    }

    /// Removes violations of bounds by primal steps on variables without a reduced cost, which keep
    /// the basis optimal and violate no other bound. The dual method would let those violations grow
    /// by the condition of the basis. Gives up on a variable whose steps are all blocked.
    fn repair_on_face(&mut self, tableau: &mut Tableau) -> Result<()> {
        let violated: Vec<usize> =
            (0..tableau.x.len()).filter(|&j| self.primal_violation(tableau, j).is_some()).collect();
        let repairs = tableau.repairs;
        for p in violated {
            for _ in 0..FACE_STEPS {
                let Some(violation) =
                    self.primal_violation(tableau, p).filter(|_| tableau.repairs == repairs)
                else {
                    break;
                };
                self.poll(tableau)?;
                let inward = if tableau.x[p] < tableau.lp.lower[p] { 1.0 } else { -1.0 };
                tableau.compute_row(p);
                let helpful = pairs(&tableau.row).filter(|&(q, alpha)| {
                    tableau.d[q].abs() <= self.dual_tolerances[q]
                        && tableau.primal_room(q, -inward * alpha) > 0.0
                });
                let best = helpful.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
                let Some((q, alpha)) = best.filter(|(_, alpha)| alpha.abs() > FACE_PIVOT) else { break };
                let direction = -inward * alpha.signum();
                tableau.compute_column(q);
                let room = |j, rate| if j == p { violation } else { tableau.primal_room(j, rate).max(0.0) };
                let tolerance = |j: usize| self.primal_tolerances[j] / 2.0;
                let Some(block) =
                    harris(&tableau.column, direction, f64::INFINITY, LEAST_PIVOT, room, tolerance)
                else {
                    break;
                };
                let leaving = block.variable;
                let bound = tableau
                    .bound_ahead(leaving, if leaving == p { -inward } else { -direction * block.alpha });
                tableau.prepare_leaving(leaving);
                if tableau.judge_pivot(block.alpha)? == Verdict::Accepted {
                    tableau.move_values(q, direction * block.length);
                    tableau.exchange(leaving, bound, q, block.alpha)?;
                }
            }
        }
        Ok(())
    }

    /// Gives reduced costs the right sign where a move to the other bound does that.
    fn flip_bounds(&self, tableau: &mut Tableau) {
        let mut flipped = false;
        for j in 0..tableau.x.len() {
            if self.dual_violation(tableau, j).is_some()
                && tableau.lp.upper[j] - tableau.lp.lower[j] <= LONGEST_FLIP
            {
                tableau.rest(j, tableau.bound_ahead(j, -tableau.d[j]));
                flipped = true;
            }
        }
        if flipped {
            tableau.compute_values();
        }
    }

    /// Ends early if the basis had to be repaired, since x and d are then wrong.
    fn run_dual(&mut self, tableau: &mut Tableau, shift: f64) -> Result<()> {
        if !self.plan.near_optimal {
            self.flip_bounds(tableau);
        }
        for j in 0..tableau.d.len() {
            let margin = shift * (1.0 + self.rng.f64()) * self.dual_tolerances[j];
            tableau.d[j] = match tableau.state[j] {
                State::Lower => tableau.d[j].max(margin),
                State::Upper => tableau.d[j].min(-margin),
                _ => 0.0,
            };
        }
        let (mut pricing, repairs) = (Pricing::new(tableau.x.len()), tableau.repairs);
        while tableau.repairs == repairs
            && let Some(p) = pricing.choose(|j| self.primal_violation(tableau, j))
        {
            self.poll(tableau)?;
            // xp leaves at the bound that it violates, and dp takes that bound's sign.
            let direction = if tableau.x[p] < tableau.lp.lower[p] { -1.0 } else { 1.0 };
            tableau.compute_row(p);
            let (room, tolerance) =
                (|q, rate| tableau.dual_room(q, rate), |q: usize| self.dual_tolerances[q]);
            let block = harris(&tableau.row, direction, f64::INFINITY, LEAST_PIVOT, room, tolerance);
            let verdict = block.map_or(Ok(Verdict::Refused), |block| {
                tableau.compute_column(block.variable);
                tableau.judge_pivot(block.alpha)
            })?;
            match (verdict, block) {
                (Verdict::Accepted, Some(block)) => {
                    let (q, bound) = (block.variable, tableau.bound_ahead(p, direction));
                    tableau.move_costs(p, direction * block.length);
                    tableau.move_values(q, (tableau.x[p] - bound) / block.alpha);
                    pricing.update(p, q, block.alpha, &tableau.column);
                    tableau.exchange(p, bound, q, block.alpha)?;
                }
                (Verdict::Retry, _) => {}
                (_, None) if tableau.absorb(tableau.bound_ahead(p, direction) - tableau.x[p]) => {
                    tableau.x[p] = tableau.bound_ahead(p, direction);
                    pairs(&tableau.column).for_each(|(j, _)| pricing.note(j));
                }
                (_, None) if (self.prover)(tableau, Endless::Dual(p))? => {
                    self.refuted = true;
                    break;
                }
                // No pivot can remove this violation. The check of the answer will judge it.
                _ => self.primal_tolerances[p] = 2.0 * tableau.primal_violation(p),
            }
        }
        Ok(())
    }

    fn run_primal(&mut self, tableau: &mut Tableau, shift: f64) -> Result<()> {
        for j in (0..tableau.x.len()).filter(|&j| tableau.state[j] == State::Basic) {
            let (lower, upper) = (tableau.lp.lower[j], tableau.lp.upper[j]);
            let margin =
                (shift * (1.0 + self.rng.f64()) * self.primal_tolerances[j]).min((upper - lower) / 2.0);
            tableau.x[j] = tableau.x[j].max(lower + margin).min(upper - margin);
        }
        let (mut pricing, repairs) = (Pricing::new(tableau.x.len()), tableau.repairs);
        while tableau.repairs == repairs
            && let Some(q) = pricing.choose(|j| self.dual_violation(tableau, j))
        {
            self.poll(tableau)?;
            let direction = -tableau.d[q].signum();
            let limit = tableau.primal_room(q, direction);
            tableau.compute_column(q);
            let (room, tolerance) =
                (|p, rate| tableau.primal_room(p, rate), |p: usize| self.primal_tolerances[p]);
            let block = harris(&tableau.column, direction, limit, LEAST_PIVOT, room, tolerance);
            let verdict = block.map_or(Ok(Verdict::Refused), |block| {
                tableau.compute_row(block.variable);
                tableau.judge_pivot(block.alpha)
            })?;
            match (verdict, block) {
                (Verdict::Accepted, Some(block)) => {
                    let p = block.variable;
                    tableau.move_values(q, direction * block.length);
                    tableau.move_costs(p, tableau.d[q] / block.alpha);
                    pricing.update(q, p, block.alpha, &tableau.row);
                    tableau.exchange(p, tableau.bound_ahead(p, -direction * block.alpha), q, block.alpha)?;
                }
                (Verdict::Retry, _) => {}
                (_, None) if limit.is_finite() => {
                    tableau.move_values(q, direction * limit);
                    tableau.rest(q, tableau.bound_ahead(q, direction));
                }
                (_, None) if (self.prover)(tableau, Endless::Primal(q))? => {
                    self.refuted = true;
                    break;
                }
                _ => self.dual_tolerances[q] = 2.0 * tableau.dual_violation(q),
            }
        }
        Ok(())
    }
}
