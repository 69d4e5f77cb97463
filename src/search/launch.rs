//! Sets up a run of an interior point method, in either precision.

use super::engine::{Choice, Copies, Engine};
use super::goal::{Goal, Quest};
use super::plan::Attempt;
use super::run::{End, run};
use super::trail::{Walk, start_warm};
use super::{Search, policy};
use crate::extended::{Allowance, Extended};
use crate::form::{Form, Scaling};
use crate::ipm::{self, Ipm, Method};
use crate::kkt::Formulation;
use crate::problem::{Model, Point};
use crate::support::error::Result;
use crate::support::memory;
use std::borrow::Cow;

impl Search<'_, '_> {
    pub(super) fn run_in_doubles(
        &mut self,
        model: &Model,
        quest: Quest,
        start: Option<&Point>,
        avoided: Option<Formulation>,
    ) -> Result<End> {
        let (options, checker, homogeneous) = (self.options, self.checker, quest.attempt.is_homogeneous());
        self.monitor.begin_attempt(quest.attempt);
        let choice = Choice::new(options, model, self.own_solver, policy::direct_settings(options, avoided))?;
        let scaling = match quest.reduction {
            None => Cow::Borrowed(&checker.scaling),
            Some(_) => Cow::Owned(Scaling::new(model)),
        };
        let engine = Engine::new(model, &scaling, choice, self.engine.take(), self.monitor)?;
        drop(scaling);
        let (engine, monitor) = (self.engine.insert(engine), &mut *self.monitor);
        monitor.say(|| engine.describe());
        let Engine { form, jacobian, vectors, copies: Copies { starts, best }, choice } = engine;
        if homogeneous {
            jacobian.system.backend.use_double_precision();
        }
        let cost = jacobian.system.backend.cost();
        let settings = policy::ipm_settings(options, homogeneous, form, cost, start.is_some());
        let bytes = cost.bytes + ipm::Vectors::bytes(form.shape(), settings.capacity);
        memory::within_limit(bytes, policy::memory_limit(options), "the factorization with the iterates")?;
        monitor.note_factor(cost);
        let ready = ipm::Vectors::new(form, &settings, vectors.take())?;
        best.resize(form.shape().len(), 0.0);
        jacobian.system.backend.begin_solve(&monitor.control);
        let mut ipm = Ipm::new(form, jacobian, vectors.insert(ready), &settings);
        let trail = self.trail.as_deref_mut().filter(|_| !homogeneous);
        let load = |point: &Point, into: &mut Point| match quest.reduction {
            Some(reduction) => form.transform(model, &reduction.apply(point), into),
            None => form.transform(model, point, into),
        };
        let end = (|| {
            monitor.control.check()?;
            let begun = match (start, quest.attempt) {
                (Some(last), _) => start_warm(&mut ipm, trail.as_deref(), last, load, starts)?,
                (_, Attempt::GoOn(_)) => ipm.restore(best).map(|()| Some(Walk::default()))?,
                (_, Attempt::Widened) => ipm.widen(best).map(|()| Some(Walk::default()))?,
                _ => None,
            };
            let walk = match begun {
                Some(walk) => walk,
                None if ipm.start()? => Walk::default(),
                None => return Ok(End::Met),
            };
            let goal = &mut Goal::new(quest, checker, form, choice, self.evidence).along(trail, walk);
            run(&mut ipm, best, goal, monitor)
        })();
        monitor.count(ipm.take_work(), None);
        jacobian.system.backend.end_solve();
        end
    }

    /// `step_work` is the most multiplications that a step may take.
    pub(super) fn run_extended(&mut self, model: &Model, quest: Quest, step_work: f64) -> Result<End> {
        let own;
        let (form, iterate) = match (&*self.engine, quest.attempt) {
            (Some(last), Attempt::GoOn(_)) => (&last.form, Some(&last.copies.best[..])),
            _ => {
                own = Form::new(model, &self.checker.scaling)?;
                (&own, None)
            }
        };
        let monitor = &mut *self.monitor;
        let allowance = Allowance {
            step_work,
            bytes: policy::memory_limit(self.options),
            control: monitor.control.clone(),
        };
        let Some(mut method) = Extended::new(form, iterate, quest.tolerance, allowance)? else {
            return Ok(End::TooCostly);
        };
        monitor.begin_attempt(quest.attempt);
        monitor.statistics.analyses += 1;
        let choice = &Choice::Direct(policy::direct_settings(self.options, None));
        let goal = &mut Goal::new(quest, self.checker, form, choice, self.evidence);
        let end = run(&mut method, &mut vec![0.0; form.shape().len()], goal, monitor);
        monitor.count(method.take_work(), None);
        end
    }
}
