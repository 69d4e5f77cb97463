//! A standard form with its analysed linear system: what one solve leaves for the next.

use super::monitor::Monitor;
use super::options::{LinearSolverKind, Options};
use super::policy;
use crate::form::{Form, Scaling};
use crate::ipm::{self, Jacobian};
use crate::kkt::{
    Backend, Custom, Direct, DirectSettings, Formulation, Iterative, IterativeSettings, SharedLinearSolver,
    System,
};
use crate::linalg::sparse::Refill;
use crate::problem::{Model, Point};
use crate::support::error::{Result, fail};
use std::sync::Arc;

/// Which back end, with everything that its analysis depends on.
#[derive(Clone)]
pub(crate) enum Choice {
    Direct(DirectSettings),
    Iterative(IterativeSettings),
    Custom(SharedLinearSolver, DirectSettings),
}

impl Choice {
    pub fn new(
        options: &Options,
        model: &Model,
        own: Option<&SharedLinearSolver>,
        direct: DirectSettings,
    ) -> Result<Self> {
        let iterative =
            IterativeSettings { rank: options.preconditioner_rank, memory_limit: direct.memory_limit };
        Ok(match (options.linear_solver, own) {
            (Some(LinearSolverKind::Direct), _) | (None, Some(_)) if model.operator.is_some() => {
                fail!(
                    Unsupported,
                    "a problem given by an operator has no matrix to factorize: set linear_solver=iterative"
                )
            }
            _ if policy::is_matrix_free(options, model) => Self::Iterative(iterative),
            (None, Some(own)) => Self::Custom(own.clone(), direct),
            _ => Self::Direct(direct),
        })
    }

    pub fn without_callers_solver(&self) -> Self {
        match self {
            Self::Custom(_, settings) => Self::Direct(*settings),
            other => other.clone(),
        }
    }

    /// The linear system of a packed model.
    pub fn analyse(&self, model: &Model, monitor: &mut Monitor<'_>) -> Result<System> {
        monitor.statistics.analyses += 1;
        let control = &monitor.control;
        let backend: Box<dyn Backend> = match self {
            Self::Direct(settings) => Box::new(Direct::new(model, settings, control)?),
            Self::Iterative(settings) => Box::new(Iterative::new(model, settings)?),
            Self::Custom(own, settings) => Box::new(Custom::new(model, own.clone(), settings, control)?),
        };
        Ok(System::new(model, backend))
    }

    fn same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Direct(a), Self::Direct(b)) => a == b,
            (Self::Iterative(a), Self::Iterative(b)) => a == b,
            (Self::Custom(a, old), Self::Custom(b, new)) => {
                Arc::ptr_eq(a, b) && (old.formulation, old.ordering) == (new.formulation, new.ordering)
            }
            _ => false,
        }
    }
}

pub(crate) struct Engine {
    pub form: Form,
    pub jacobian: Jacobian,
    /// What the last run left of its vectors.
    pub vectors: Option<ipm::Vectors>,
    pub copies: Copies,
    pub choice: Choice,
}

/// Room for the points that a run keeps.
#[derive(Default)]
pub(crate) struct Copies {
    /// What a warm start is made from, in the form's variables.
    pub starts: [Point; 2],
    /// The best iterate.
    pub best: Vec<f64>,
}

impl Engine {
    /// Reuses the analysis of `last` if the pattern and the choice are the same.
    pub fn new(
        model: &Model,
        scaling: &Scaling,
        choice: Choice,
        last: Option<Self>,
        monitor: &mut Monitor<'_>,
    ) -> Result<Self> {
        let mut last = last.filter(|last| last.choice.same(&choice));
        if let Some(engine) = &mut last {
            let change = engine.form.refill(model, scaling)?;
            engine.jacobian.usable &= change == Refill::Unchanged;
            if let Some(engine) = last.take_if(|_| change != Refill::OtherPattern) {
                return Ok(engine);
            }
        }
        let form = Form::new(model, scaling)?;
        // Bounds of other kinds can still give the same pattern.
        let fits = |last: &Self| {
            let (old, new) = (&last.form, &form);
            model.operator.is_none()
                && old.model.operator.is_none()
                && old.shape() == new.shape()
                && old.model.matrix.same_pattern(&new.model.matrix)
                && old.model.hessian.same_pattern(&new.model.hessian)
        };
        if let Some(last) = last.filter(fits) {
            return Ok(Self { form, ..last });
        }
        let jacobian = Jacobian::new(&form, choice.analyse(&form.model, monitor)?);
        Ok(Self { form, jacobian, vectors: None, copies: Copies::default(), choice })
    }

    /// The system that was chosen, if the back end could have taken the other.
    pub fn formulation(&self) -> Option<Formulation> {
        self.jacobian.system.backend.formulation()
    }

    pub fn describe(&self) -> String {
        let backend = &self.jacobian.system.backend;
        format!(
            "Linear system: {}, cost ratio {:.0}",
            backend.describe(),
            policy::cost_ratio(&self.form, backend.cost())
        )
    }
}
