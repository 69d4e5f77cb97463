//! Typed forms of what the stepper otherwise takes as arrays and as text.

use super::Stepper;
use crate::support::error::Result;

/// The two lengths of a step, by name. It converts to and from the `[f64; 2]` of [`Stepper`]'s methods.
///
/// ```
/// let lengths = qnipm::StepLengths::from([0.5, 1.0]);
/// assert_eq!((lengths.primal, <[f64; 2]>::from(lengths)), (0.5, [0.5, 1.0]));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StepLengths {
    /// For x and s.
    pub primal: f64,
    /// For y, z and w.
    pub dual: f64,
}

impl From<[f64; 2]> for StepLengths {
    fn from([primal, dual]: [f64; 2]) -> Self {
        Self { primal, dual }
    }
}

impl From<StepLengths> for [f64; 2] {
    fn from(lengths: StepLengths) -> Self {
        [lengths.primal, lengths.dual]
    }
}

/// An option with its value, for [`Stepper::set`]. `None` stands for `auto`. [`crate::stepper_options`]
/// describes each one, and those that only tune the method, which are set from text.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum StepperOption {
    /// `quasi_newton`
    QuasiNewton(Option<bool>),
    /// `cost_ratio`
    CostRatio(Option<f64>),
    /// `residuals`: whether they are of the form b − Ax.
    ResidualsNegated(bool),
    /// `dual_equation`: whether it is negated.
    DualEquationNegated(bool),
    /// `equal_step_lengths`
    EqualStepLengths(bool),
    /// `step_fraction`
    StepFraction(f64),
    /// `reject_steps`
    RejectSteps(bool),
    /// `safeguards`
    Safeguards(bool),
}

impl Stepper {
    /// Sets an option, as [`Self::set_option`] does from text. It fails for a number out of range.
    ///
    /// ```
    /// use qnipm::{Stepper, StepperOption};
    ///
    /// let mut stepper = Stepper::new(1, &[0.0; 3], &[], "multisecant", 20)?;
    /// stepper.set(StepperOption::QuasiNewton(None))?;
    /// assert!(stepper.set(StepperOption::CostRatio(Some(-1.0))).is_err());
    /// # Ok::<(), qnipm::Error>(())
    /// ```
    pub fn set(&mut self, option: StepperOption) -> Result<()> {
        use StepperOption::*;
        let switch = |on: bool| if on { "on" } else { "off" };
        match option {
            QuasiNewton(wanted) => self.set_option("quasi_newton", wanted.map_or("auto", switch)),
            CostRatio(None) => self.set_option("cost_ratio", "auto"),
            CostRatio(Some(ratio)) => self.set_option("cost_ratio", &ratio.to_string()),
            ResidualsNegated(true) => self.set_option("residuals", "rhs_minus_lhs"),
            ResidualsNegated(false) => self.set_option("residuals", "lhs_minus_rhs"),
            DualEquationNegated(true) => self.set_option("dual_equation", "negated"),
            DualEquationNegated(false) => self.set_option("dual_equation", "standard"),
            EqualStepLengths(on) => self.set_option("equal_step_lengths", switch(on)),
            StepFraction(share) => self.set_option("step_fraction", &share.to_string()),
            RejectSteps(on) => self.set_option("reject_steps", switch(on)),
            Safeguards(on) => self.set_option("safeguards", switch(on)),
        }
    }
}
