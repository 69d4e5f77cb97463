//! The least violation, in three solves. With a stretch eₖ ≥ 0 for each bound that may move,
//!
//! 1. minimize Σ wₖeₖ, which is the elastic program of Brown and Graves (1975);
//! 2. optimize the objective over the optima of that;
//! 3. move the bounds, and let the caller's solver finish from there, so that it checks and holds the answer.

use super::elastic::{Elastic, Stretch};
use super::session::Session;
use super::{Bound, words};
use crate::problem::{Problem, as_bound, check_length};
use crate::solver::{Solver, Status};
use crate::support::error::{Result, fail};

/// The smallest change of bounds that makes a problem feasible.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relaxation {
    /// Each bound that moved, with its new value less its old one. The rows come first.
    pub moves: Vec<(Bound, f64)>,
    /// The sum of each move's size times its weight; NaN if no change was found.
    pub violation: f64,
    /// The problem with its bounds moved.
    pub problem: Problem,
}

impl Solver {
    /// Finds the least weighted sum of moves of bounds that makes `problem` feasible, takes the moves with the best
    /// objective among those, and solves the problem that they give. The solver's results are those of that solve.
    ///
    /// A weight is positive, and is for both bounds of its column or row. An infinite one holds them still, and
    /// `None` gives each the weight 1. If the bounds that are held contradict each other, the status is infeasible,
    /// with a certificate that rests on them alone. Nothing moves then, nor if a limit comes first.
    ///
    /// ```
    /// use qnipm::{Bound, Problem, Solver, Status};
    ///
    /// let text = "min x\nst\n need: x + y >= 5\nbounds\n x <= 1\n y <= 2\nend";
    /// let (problem, mut solver) = (Problem::read_from(text.as_bytes(), "example")?, Solver::new());
    /// let relaxation = solver.solve_relaxed(&problem, None, Some(&[f64::INFINITY]))?;
    /// assert_eq!((solver.status(), relaxation.violation), (Status::Optimal, 2.0));
    /// assert_eq!(relaxation.moves, [(Bound::ColUpper(1), 2.0)]);
    /// # Ok::<(), qnipm::Error>(())
    /// ```
    pub fn solve_relaxed(
        &mut self,
        problem: &Problem,
        col_weights: Option<&[f64]>,
        row_weights: Option<&[f64]>,
    ) -> Result<Relaxation> {
        let cols = checked_weights("col_weights", col_weights, problem.num_cols())?;
        let rows = checked_weights("row_weights", row_weights, problem.num_rows())?;
        let (model, mut session) = (&problem.model, Session::new(self, problem)?);
        let stretches: Vec<Stretch> = Bound::all(model)
            .map(|bound| Stretch { bound, weight: bound.pick(&rows, &cols) })
            .filter(|stretch| stretch.weight.is_finite() && stretch.bound.value(model).is_finite())
            .collect();
        session.caller.say(&format!("Looking for the least violation of {} bounds", stretches.len()));
        let elastic = Elastic { problem, stretches };
        let first = elastic.least_violation()?;
        let status = session.solve_to_vertex(&first)?;
        let is_rough = status == Status::NearOptimal;
        let Some(least) = session.inner.solution().filter(|_| is_rough || status == Status::Optimal).cloned()
        else {
            give_up(&mut session, &elastic, status)?;
            return Ok(Relaxation { moves: Vec::new(), violation: f64::NAN, problem: problem.clone() });
        };

        let face = elastic.face(&first.model, &least, session.inner.basis().is_some())?;
        session.caller.say("Optimizing the objective within the least violation");
        let status = session.solve_to_vertex(&face.problem)?;
        let best =
            session.inner.solution().filter(|_| matches!(status, Status::Optimal | Status::NearOptimal));
        let start = best.map(|best| face.start(&least, best));
        let relaxation = match best {
            Some(best) => face.elastic.relaxation(&best.x)?,
            None => elastic.relaxation(&least.x)?,
        };
        // With a ray, every least change has an unbounded objective.
        if !matches!(status, Status::Optimal | Status::Unbounded) {
            session.caller.say(&format!("That ended as {status}, so another least change may be better"));
        }
        words::relaxation(problem, &relaxation).lines().for_each(|line| session.caller.say(line));

        session.caller.clear_start();
        if let Some(start) = start {
            session.caller.set_start(&relaxation.problem, &start.x, Some(&start.y), Some(&start.z))?;
        }
        if session.conclude(&relaxation.problem, session.seconds_left())? == Status::Optimal && is_rough {
            let explanation =
                "The point is optimal for the moved bounds, but their violation is only nearly the least.";
            session.caller.restate(Status::NearOptimal, None, explanation.into());
        }
        Ok(relaxation)
    }
}

fn checked_weights(name: &str, weights: Option<&[f64]>, len: usize) -> Result<Vec<f64>> {
    let Some(weights) = weights else { return Ok(vec![1.0; len]) };
    check_length(name, weights.len(), len)?;
    if let Some(k) = weights.iter().position(|weight| weight.is_nan() || *weight <= 0.0) {
        fail!(
            InvalidArgument,
            "{name}[{k}] is {}, but a weight is positive, or infinite for no move",
            weights[k]
        );
    }
    Ok(weights.iter().copied().map(as_bound).collect())
}

/// Leaves the caller's solver with what the first solve has shown, when that `status` is no optimum.
fn give_up(session: &mut Session, elastic: &Elastic, status: Status) -> Result<()> {
    session.caller.clear_start();
    let mut held = elastic.problem.clone();
    if status == Status::Infeasible {
        session.caller.say("The bounds that must not move contradict each other");
        elastic.stretches.iter().for_each(|stretch| stretch.bound.remove(&mut held.model));
        if session.conclude(&held, session.seconds_left())? == Status::Infeasible {
            return Ok(());
        }
    } else {
        // A solve without any time puts a point of the right size in the place of the last results.
        session.conclude(&held, 0.0)?;
    }
    let status = session.stop().unwrap_or(match status {
        Status::IterationLimit | Status::TimeLimit | Status::Interrupted => status,
        _ => Status::NumericalFailure,
    });
    let explanation = format!("The search for the least violation ended as {status}, so no bound was moved.");
    session.caller.restate(status, None, explanation);
    Ok(())
}
