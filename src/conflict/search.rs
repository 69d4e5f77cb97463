//! The search for an irreducible infeasible set: from the certificate to a vertex, and then through the filter.

use super::filter::Filter;
use super::proof::{Part, Proof};
use super::session::Session;
use super::{Bound, alternative, words};
use crate::problem::{Model, Problem};
use crate::solver::{Certificate, Solver, Status};
use crate::support::error::{Result, fail};

/// The filter drops one member at a time, so a vertex is sought again whenever this share of them is left.
const RETRY_SHARE: f64 = 0.8;

/// Bounds of rows and columns that no point can meet together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    /// The members, with the rows first. Of an equation, only the side that takes part is one.
    pub bounds: Vec<Bound>,
    /// Whether the others were shown to be feasible without any one member. If not, the set may be reducible.
    pub irreducible: bool,
    /// The least sum of violations of the member rows, or the distance between two crossed bounds. For a set
    /// that may be reducible, the sum is at least this.
    pub miss: f64,
    /// The set as a problem of its own, without an objective or any other bound. It has the names of the whole
    /// problem, or else names such as `r7` and `x3` that give the positions there.
    pub problem: Problem,
}

impl Solver {
    /// Finds a small irreducible infeasible set of `problem`, which the last solve must have found infeasible.
    ///
    /// The certificate becomes that of the set, and the explanation shows the set. The search has `time_limit`
    /// to itself. If that or the caller stops it, it gives the smallest set so far.
    ///
    /// ```
    /// use qnipm::{Bound, Problem, Solver, Status};
    ///
    /// let text = "min x\nst\n spare: x - y <= 9\n need: x + y >= 5\nbounds\n x <= 1\n y <= 2\nend";
    /// let (problem, mut solver) = (Problem::read_from(text.as_bytes(), "example")?, Solver::new());
    /// assert_eq!(solver.solve(&problem)?, Status::Infeasible);
    /// let conflict = solver.find_conflict(&problem)?;
    /// assert_eq!(conflict.bounds, [Bound::RowLower(1), Bound::ColUpper(0), Bound::ColUpper(1)]);
    /// assert!(conflict.irreducible && conflict.miss == 2.0);
    /// # Ok::<(), qnipm::Error>(())
    /// ```
    pub fn find_conflict(&mut self, problem: &Problem) -> Result<Conflict> {
        let (model, status) = (&problem.model, self.status());
        let Some(certificate) = self.certificate().filter(|_| status == Status::Infeasible).cloned() else {
            fail!(
                OutOfOrder,
                "a conflict needs a solve that ended infeasible, and the solver's status is {status}"
            );
        };
        let mut session = Session::new(self, problem)?;
        let found = match certificate {
            Certificate::Farkas { y, z } if (y.len(), z.len()) == (model.rows(), model.cols()) => {
                Proof::checked(model, &y)?.map(|proof| reduce(&mut session, problem, proof)).transpose()?
            }
            Certificate::CrossedRowBounds(i) if i < model.rows() => {
                crossed(problem, [Bound::RowLower(i), Bound::RowUpper(i)]).map(|found| (found, certificate))
            }
            Certificate::CrossedColumnBounds(j) if j < model.cols() => {
                crossed(problem, [Bound::ColLower(j), Bound::ColUpper(j)]).map(|found| (found, certificate))
            }
            _ => None,
        };
        let Some((conflict, certificate)) = found else {
            fail!(
                InvalidArgument,
                "the last solve's certificate does not hold for problem: solve it again first"
            );
        };
        let explanation = words::conflict(problem, &conflict, &certificate, session.stop());
        let work = format!("Conflict search: {} solves, {:.3} s", session.solves, session.control.seconds());
        session.caller.restate(status, Some(certificate), explanation);
        session.caller.say(&work);
        Ok(conflict)
    }
}

fn crossed(problem: &Problem, pair: [Bound; 2]) -> Option<Conflict> {
    let miss = pair[0].value(&problem.model) - pair[1].value(&problem.model);
    (miss > 0.0).then(|| conflict(problem, pair.to_vec(), true, miss))
}

fn conflict(whole: &Problem, bounds: Vec<Bound>, irreducible: bool, miss: f64) -> Conflict {
    Conflict { problem: Part::of(&whole.model, &bounds).into_named(whole), bounds, irreducible, miss }
}

fn reduce(session: &mut Session, problem: &Problem, proof: Proof) -> Result<(Conflict, Certificate)> {
    let (proof, irreducible) = smallest(session, &problem.model, proof)?;
    let miss = problem.model.contradiction(&proof.y, &proof.z).miss;
    Ok((
        conflict(problem, proof.members(), irreducible, miss),
        Certificate::Farkas { y: proof.y, z: proof.z },
    ))
}

/// The smallest proof that can be found, and whether it is irreducible.
fn smallest(session: &mut Session, model: &Model, mut proof: Proof) -> Result<(Proof, bool)> {
    session.caller.say(&format!("Looking for a conflict among {}", words::count(&proof.members())));
    let found = alternative::vertex(session, model, &proof)?;
    keep_smaller(session, &mut proof, found);
    if proof.size() > words::SHOWN && session.stop().is_none() {
        let found = alternative::other_vertex(session, model)?;
        keep_smaller(session, &mut proof, found);
    }
    let (mut filter, mut last_tried) = (Filter::default(), proof.size());
    while let Some(smaller) = filter.shrink(session, model, &proof)? {
        proof = smaller;
        // Where rounding spoiled the vertex, that of a smaller set has a new chance.
        if proof.size() as f64 <= RETRY_SHARE * last_tried as f64 {
            let found = alternative::vertex(session, model, &proof)?;
            keep_smaller(session, &mut proof, found);
            last_tried = proof.size();
        }
    }
    let irreducible = filter.needs_all(&proof.members());
    Ok((proof, irreducible))
}

fn keep_smaller(session: &mut Session, proof: &mut Proof, vertex: Option<Proof>) {
    if let Some(vertex) = vertex.filter(|vertex| vertex.size() < proof.size()) {
        session
            .caller
            .say(&format!("A vertex of the alternative system has {}", words::count(&vertex.members())));
        *proof = vertex;
    }
}
