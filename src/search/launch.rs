//! Sets up a run of an interior point method, in either precision.

use super::engine::{Choice, Copies, Engine};
use super::goal::{Goal, Quest, Resolve};
use super::monitor::stop_status;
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

/// Where a run begins.
#[derive(Clone, Copy)]
pub(super) enum Begin<'a> {
    Cold,
    /// Near a point of the checker's model.
    Near(&'a Point),
    /// At an iterate of an earlier run on the same form.
    At {
        iterate: &'a [f64],
        widens: bool,
    },
}

impl Search<'_, '_> {
    /// `avoided` is a linear system that has proved unstable.
    pub(super) fn run_in_doubles(
        &mut self,
        model: &Model,
        mut quest: Quest,
        begin: Begin,
        avoided: Option<Formulation>,
    ) -> Result<End> {
        let (options, checker, homogeneous) = (self.options, self.checker, quest.resolve == Resolve::Patient);
        let choice = Choice::new(options, model, self.own_solver, policy::direct_settings(options, avoided))?;
        let scaling = match quest.reduction {
            None => Cow::Borrowed(&checker.scaling),
            Some(_) => Cow::Owned(Scaling::new(model)),
        };
        let engine = Engine::new(model, &scaling, choice, self.engine.take(), self.monitor)?;
        let (engine, monitor) = (self.engine.insert(engine), &mut *self.monitor);
        monitor.say(|| engine.describe());
        quest.has_other_system &= engine.formulation().is_some();
        let Engine { form, jacobian, vectors, copies: Copies { starts, best }, choice } = engine;
        if homogeneous || avoided.is_some() {
            jacobian.system.backend.use_double_precision();
        }
        let cost = jacobian.system.backend.cost();
        let settings =
            policy::ipm_settings(options, homogeneous, form, cost, matches!(begin, Begin::Near(_)));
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
            let begun = match begin {
                Begin::Cold => None,
                Begin::Near(last) => start_warm(&mut ipm, trail.as_deref(), last, load, starts)?,
                Begin::At { iterate, widens } => {
                    ipm.restore(iterate)?;
                    if widens {
                        ipm.widen()?;
                    }
                    Some(Walk::default())
                }
            };
            let walk = match begun {
                Some(walk) => walk,
                None if ipm.start()? => Walk::default(),
                None => return Ok(End::Stalled),
            };
            let goal = &mut Goal::new(quest, checker, form, choice, self.evidence).along(trail, walk);
            run(&mut ipm, best, goal, monitor)
        })();
        monitor.count(ipm.take_work(), None);
        jacobian.system.backend.end_solve();
        end.or_else(|error| Ok(End::Limit(stop_status(error.stop().ok_or(error)?))))
    }

    /// `step_work` is the most multiplications that a step may take.
    pub(super) fn run_extended(&mut self, model: &Model, quest: Quest, step_work: f64) -> Result<End> {
        let (form, monitor) = (&Form::new(model, &self.checker.scaling)?, &mut *self.monitor);
        let (bytes, control) = (policy::memory_limit(self.options), monitor.control.clone());
        let Some(mut method) = Extended::new(form, quest.tolerance, Allowance { step_work, bytes, control })?
        else {
            return Ok(End::TooCostly);
        };
        monitor.begin_recovery(|| quest.announce("extended precision"));
        monitor.statistics.analyses += 1;
        let choice = &Choice::Direct(policy::direct_settings(self.options, None));
        let goal = &mut Goal::new(quest, self.checker, form, choice, self.evidence);
        let end = run(&mut method, &mut vec![0.0; form.shape().len()], goal, monitor);
        monitor.count(method.take_work(), None);
        end
    }
}
