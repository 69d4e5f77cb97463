//! Presolves the model, and turns what presolve stumbles on into evidence.

use super::{Search, describe, policy};
use crate::check::certificate::ALLOWED_MISS;
use crate::presolve::{Halt, Outcome, Reduction, Settings, presolve};
use crate::problem::Model;
use crate::support::error::{Error, Result};

/// Presolve takes as long as a few steps, and allocates. So a sequence of solves goes without it, unless it
/// leaves less than this share of the rows and columns, or takes away room for multipliers to drift in.
const PAYING_SHARE: f64 = 0.9;
/// It must also remove this many, since less than that takes no time to solve for.
const PAYING_COUNT: usize = 50;

fn size(model: &Model) -> usize {
    model.rows() + model.cols()
}

fn pays_in_a_sequence(model: &Model, reduction: &Reduction) -> bool {
    // The form leaves fixed columns out in any case.
    let fixed = model.col_lower.iter().zip(&model.col_upper).filter(|(lower, upper)| lower == upper).count();
    let left = size(reduction.model()) + fixed;
    (left as f64) < PAYING_SHARE * size(model) as f64 && left + PAYING_COUNT < size(model)
        || reduction.restores_interior()
}

impl Search<'_, '_> {
    /// The reduced model, if there is one to solve.
    pub(super) fn reduce(&mut self) -> Result<Option<Box<Reduction>>> {
        let (model, control) = (self.checker.model, self.monitor.control.clone());
        let known = self.trail.as_ref().and_then(|trail| trail.size_without_presolve);
        let may_pay = known.is_none_or(|known| known.abs_diff(size(model)) > known / 4);
        let settings = policy::presolve_settings(self.options, model, may_pay);
        let mut outcome = presolve(model, settings, &control)?;
        let pays = match &outcome {
            Outcome::Reduced(reduction) => pays_in_a_sequence(model, reduction),
            Outcome::Halted(_) => true,
            Outcome::Unchanged => false,
        };
        let is_free = may_pay && self.options.presolve.is_none() && self.options.folding != Some(true);
        if let Some(trail) = self.trail.as_mut().filter(|_| is_free) {
            trail.size_without_presolve = (!pays).then_some(size(model));
            outcome = if pays { outcome } else { Outcome::Unchanged };
        }
        if let Outcome::Halted(Halt::Infeasible(y)) = &outcome {
            self.monitor.say(|| "Presolve found a contradiction".into());
            self.evidence.offer_farkas(self.checker, y, ALLOWED_MISS)?;
            if !self.evidence.has_firm_farkas() {
                self.monitor.say(|| "It may be within the tolerance, so it is passed over".into());
                outcome = presolve(model, Settings { forgiving: true, ..settings }, &control)?;
            }
        }
        match outcome {
            Outcome::Halted(Halt::Stopped(stop)) => return Err(Error::stopped(stop)),
            Outcome::Reduced(reduction) => {
                if let Some(folded) = reduction.folded_model() {
                    self.monitor.say(|| format!("Folded: {}", describe(folded)));
                }
                self.monitor.say(|| format!("Presolved: {}", describe(reduction.model())));
                return Ok(Some(reduction));
            }
            Outcome::Halted(Halt::DualInfeasible(ray)) => {
                self.monitor.say(|| "Presolve found an improving ray".into());
                self.evidence.offer_ray(self.checker, &ray, ALLOWED_MISS)?;
            }
            Outcome::Halted(Halt::Infeasible(_)) | Outcome::Unchanged => {}
        }
        Ok(None)
    }
}
