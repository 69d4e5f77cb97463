//! What a run needs of an interior point method, whatever its precision.

use super::{Measures, Taken};
use crate::support::error::Result;

pub(crate) trait Method {
    fn measures(&self) -> Measures;

    /// The iterate, in doubles.
    fn point(&self) -> &[f64];

    /// The direction of the last step, unless the iterate itself tends to any certificate that there is.
    fn direction(&self) -> Option<&[f64]> {
        None
    }

    /// Takes one step; `None` if none can be computed.
    fn advance(&mut self) -> Result<Option<Taken>>;

    /// Aims at this accuracy from now on.
    fn aim_at(&mut self, accuracy: f64) -> Result<()>;

    /// Takes a cheap last step to the boundary, if the method has one, and says so. The iterate before
    /// it goes to `saved`.
    fn finish(&mut self, _saved: &mut [f64]) -> Result<bool> {
        Ok(false)
    }

    /// Goes back to the iterate before [`Self::finish`].
    fn restore(&mut self, _saved: &[f64]) -> Result<()> {
        Ok(())
    }

    /// The work since the last call.
    fn take_work(&mut self) -> crate::kkt::Work;
}
