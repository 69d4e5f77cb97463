//! The deletion filter (Chinneck and Dravnieks, "Locating minimal infeasible constraint sets in linear
//! programs", 1991): a member is needed if the others have a feasible point, and is dropped if they have none.

use super::Bound;
use super::proof::{Part, Proof};
use super::session::Session;
use crate::linalg::sparse::Csc;
use crate::problem::{Model, Problem};
use crate::solver::Status;
use crate::support::error::Result;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

/// What the solves have shown of each member. It still holds when other members are dropped.
#[derive(Default)]
pub(super) struct Filter {
    verdicts: HashMap<Bound, Verdict>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Needed,
    /// The solve without it gave no status.
    Undecided,
}

impl Filter {
    pub fn needs_all(&self, members: &[Bound]) -> bool {
        members.iter().all(|member| self.is_needed(member))
    }

    fn is_needed(&self, member: &Bound) -> bool {
        self.verdicts.get(member) == Some(&Verdict::Needed)
    }

    /// Tries the members of `proof` until one can be dropped, and gives the proof that does without it.
    pub fn shrink(&mut self, session: &mut Session, whole: &Model, proof: &Proof) -> Result<Option<Proof>> {
        let members = proof.members();
        let part = Part::of(whole, &members);
        let own: Vec<Bound> = members.iter().map(|&member| part.own(member)).collect();
        let mut rotation = Rotation::new(&part.model, &own);
        let mut order: Vec<usize> = (0..members.len()).collect();
        order.sort_by_key(|&k| (!self.is_needed(&members[k]), rotation.may_follow[k]));
        let mut problem = Problem::from_model(part.model.clone());
        session.start_from_slacks(&problem)?;
        for k in order {
            if let Entry::Vacant(untried) = self.verdicts.entry(members[k]) {
                if session.stop().is_some() {
                    break;
                }
                own[k].remove(&mut problem.model);
                let status = session.solve_again(&problem)?;
                own[k].set(&mut problem.model, own[k].value(&part.model));
                if let Some(smaller) = session.inner.certificate().and_then(Proof::of) {
                    return Ok(Some(part.lift(&smaller)));
                }
                let verdict = if status == Status::Optimal { Verdict::Needed } else { Verdict::Undecided };
                untried.insert(verdict);
            }
            if self.is_needed(&members[k]) {
                self.verdicts
                    .extend(rotation.followers(k).into_iter().map(|k| (members[k], Verdict::Needed)));
            }
        }
        Ok(None)
    }
}

/// Finds members that are needed because others are, without a solve.
///
/// Take a point that violates member a alone, and move one column in the direction that helps a. If member b
/// is the only one that this harms, a long enough move gives a point that violates b alone. This is model
/// rotation (Marques-Silva and Lynce, "On improving MUS extraction algorithms", 2011) for inequalities.
struct Rotation {
    /// For each member, the moves that help it: 2j to raise column j, and 2j + 1 to lower it.
    helping: Csc,
    /// For each move, the member that it harms, if there is just one and that has not been given out.
    harmed: Vec<Option<usize>>,
    may_follow: Vec<bool>,
}

impl Rotation {
    fn new(model: &Model, members: &[Bound]) -> Self {
        let (by_rows, mut moves) = (model.matrix.transpose(), Vec::new());
        for (k, member) in members.iter().enumerate() {
            let mut add = |(j, entry): (usize, f64)| {
                moves.push((2 * j + usize::from(entry * member.sign() < 0.0), k, 1.0));
            };
            if member.is_row() {
                by_rows.column(member.index()).for_each(add)
            } else {
                add((member.index(), 1.0))
            }
        }
        let helping = Csc::from_entries(2 * model.cols(), members.len(), moves.into_iter());
        let helped = helping.transpose();
        let only = |members: &[u32]| (members.len() == 1).then(|| members[0] as usize);
        let harmed: Vec<_> = (0..helped.cols()).map(|step| only(helped.rows_of(step ^ 1))).collect();
        let mut may_follow = vec![false; members.len()];
        harmed.iter().flatten().for_each(|&k| may_follow[k] = true);
        Self { helping, harmed, may_follow }
    }

    /// The members that are needed because `needed` is, apart from those that an earlier call gave.
    fn followers(&mut self, needed: usize) -> Vec<usize> {
        let (mut found, mut next) = (vec![needed], 0);
        while let Some(&k) = found.get(next) {
            found
                .extend(self.helping.rows_of(k).iter().filter_map(|&step| self.harmed[step as usize].take()));
            next += 1;
        }
        found
    }
}
