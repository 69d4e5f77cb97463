//! Iterates of earlier solves, from which the next one begins.
//!
//! An optimum is a poor start, since it lies on the boundary. An iterate on the way to it is well
//! centred, and can absorb a change that is small beside its own gap (Gondzio, "Warm start of the
//! primal-dual method applied in the cutting-plane scheme", 1998; Yildirim and Wright, "Warm-start
//! strategies in interior-point methods for linear programming", 2002). So the trail keeps one iterate for each
//! decade of the error. A solve measures the μ that the change calls for, and begins between the two
//! waypoints on either side of it.
//!
//! A run replaces only the waypoints that are deeper than its start, so every start owes a share to a
//! cold one. The constants were tuned on Netlib and Maros–Mészáros problems with changed costs and bounds.

use crate::ipm::{Ipm, Taken};
use crate::linalg::PrimalDual;
use crate::linalg::vector::modify;
use crate::problem::Point;
use crate::support::error::Result;

/// The decades below 1 that have a waypoint. Past the last, the optimum itself serves as one.
const DEPTHS: usize = 6;
/// The first guess of a start's μ, as a share of the change.
const USUAL_SHARE: f64 = 0.5;
/// That share is then steered, within this factor, so that the first steps of a run go most of the way.
const CAUTION_RANGE: f64 = 20.0;
/// The steps that count, the share of a full step that they should fall short by, and how fast that is learned.
const TELLING_STEPS: usize = 2;
const WANTED_SHORTFALL: f64 = 0.2;
const LEARNING_RATE: f64 = 1.5;
/// A warm run is given up if this many steps leave more than this share of the residuals.
const TRIAL_STEPS: usize = 4;
const HOPELESS_SHARE: f64 = 0.7;
/// It is also given up when x or y has grown to this many times the largest of the last cold run. On an
/// unbounded optimal face nothing else would stop them.
const MOST_GROWTH: f64 = 100.0;

#[derive(Default)]
pub(crate) struct Trail {
    pub waypoints: [Waypoint; DEPTHS],
    /// The logarithm of the factor on [`USUAL_SHARE`].
    caution: f64,
    /// The largest x and y of the last cold run, in the form's variables.
    cold_sizes: Option<PrimalDual<f64>>,
    /// The rows and columns that the model had when presolve last turned out not to pay.
    pub size_without_presolve: Option<usize>,
}

/// An iterate, as a point of the minimization that the caller's problem stands for.
#[derive(Default)]
pub(crate) struct Waypoint {
    pub point: Point,
    /// Its mean product; `None` while the place is empty.
    pub mu: Option<f64>,
}

/// One run's progress along the trail.
#[derive(Default)]
pub(super) struct Walk {
    is_warm: bool,
    /// The places that it may no longer write to.
    depths_passed: usize,
    steps: usize,
    /// The share of its first residuals that is gone.
    removed: f64,
}

impl Trail {
    pub fn forget(&mut self) {
        self.waypoints.iter_mut().for_each(|waypoint| waypoint.mu = None);
        (self.caution, self.cold_sizes, self.size_without_presolve) = (0.0, None, None);
    }

    /// The depth and μ of each waypoint, the shallowest first.
    fn known(&self) -> impl DoubleEndedIterator<Item = (usize, f64)> {
        self.waypoints.iter().enumerate().filter_map(|(depth, waypoint)| Some((depth, waypoint.mu?)))
    }
}

/// Starts `ipm` for a model whose optimum was at `last`, or gives `None` if a cold start is nearer. `load`
/// writes a point in the form's variables, and `room` is for two such points.
pub(super) fn start_warm(
    ipm: &mut Ipm,
    trail: Option<&Trail>,
    last: &Point,
    load: impl Fn(&Point, &mut Point) -> Result<()>,
    [point, anchor]: &mut [Point; 2],
) -> Result<Option<Walk>> {
    load(last, point)?;
    let Some((distance, gap)) = ipm.distance_to_optimum(point)? else { return Ok(None) };
    let Some(trail) = trail.filter(|trail| trail.known().next().is_some()) else {
        return ipm.start_at(point, distance).map(|()| Some(Walk { is_warm: true, ..Walk::default() }));
    };
    let share = USUAL_SHARE * trail.caution.exp();
    let mu = share * distance;
    let wide_enough = trail.known().rfind(|&(_, own)| own >= mu);
    let nearly = || trail.known().next().filter(|&(_, own)| own >= mu / 2.0);
    let Some((depth, wide)) = wide_enough.or_else(nearly).filter(|_| share * gap < 1.0) else {
        return Ok(None);
    };
    load(&trail.waypoints[depth].point, anchor)?;
    let deeper = trail.known().find(|&(other, _)| other > depth);
    if let Some((deeper, _)) = deeper {
        load(&trail.waypoints[deeper].point, point)?;
    }
    // The central path is nearly straight in μ.
    let narrow = deeper.map_or(0.0, |(_, own)| own);
    let weight = ((mu - narrow) / (wide - narrow)).clamp(0.0, 1.0);
    for (own, other) in [(&mut point.x, &anchor.x), (&mut point.y, &anchor.y), (&mut point.z, &anchor.z)] {
        modify(own, [other], |own, [other]| own + weight * (other - own));
    }
    ipm.start_at(point, narrow + weight * (wide - narrow))?;
    Ok(Some(Walk { is_warm: true, depths_passed: depth + 1, ..Walk::default() }))
}

impl Walk {
    /// The waypoint that an iterate with this error should replace, if any. Those that the run skipped are emptied.
    pub fn place<'t>(&mut self, trail: &'t mut Trail, error: f64) -> Option<&'t mut Waypoint> {
        let decades = -error.log10();
        let depth =
            (self.depths_passed as f64..DEPTHS as f64).contains(&decades).then_some(decades as usize)?;
        let first = std::mem::replace(&mut self.depths_passed, depth + 1);
        trail.waypoints[first..depth].iter_mut().for_each(|skipped| skipped.mu = None);
        Some(&mut trail.waypoints[depth])
    }

    /// Learns from a step, which led to an x and a y of these `sizes`. Says whether the run is worth going on with.
    pub fn goes_on(&mut self, trail: Option<&mut Trail>, taken: Taken, sizes: PrimalDual<f64>) -> bool {
        let (length, mut has_grown) = (taken.lengths.min(), false);
        self.steps += usize::from(!taken.quasi_newton);
        self.removed += length * (1.0 - self.removed);
        match trail {
            Some(trail) if self.is_warm => {
                if self.steps <= TELLING_STEPS && !taken.quasi_newton {
                    let (change, range) =
                        (LEARNING_RATE * (1.0 - length - WANTED_SHORTFALL), CAUTION_RANGE.ln());
                    trail.caution = (trail.caution + change).clamp(-range, range);
                }
                let growth = trail.cold_sizes.map(|cold| sizes.zip(cold).map(|(now, cold)| now / cold));
                has_grown = growth.is_some_and(|growth| growth.primal.max(growth.dual) > MOST_GROWTH);
            }
            Some(trail) => trail.cold_sizes = Some(sizes),
            None => {}
        }
        !(has_grown || self.is_warm && self.steps == TRIAL_STEPS && 1.0 - self.removed > HOPELESS_SHARE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(length: f64) -> Taken {
        Taken { lengths: PrimalDual::both(length), ..Taken::default() }
    }

    #[test]
    fn a_run_writes_each_decade_once_and_only_below_its_start() {
        let (mut trail, mut walk) = (Trail::default(), Walk { depths_passed: 2, ..Walk::default() });
        trail.waypoints.iter_mut().for_each(|waypoint| waypoint.mu = Some(9.0));
        for error in [3.0, 0.05, 5e-3, 2e-3, 5e-5, 1e-3, 1e-9] {
            walk.place(&mut trail, error).into_iter().for_each(|waypoint| waypoint.mu = Some(error));
        }
        assert_eq!(trail.known().collect::<Vec<_>>(), [(0, 9.0), (1, 9.0), (2, 5e-3), (4, 5e-5), (5, 9.0)]);
    }

    #[test]
    fn only_a_warm_run_is_given_up_for_short_steps_or_growth() {
        let (mut trail, unit) = (Trail::default(), PrimalDual::both(1.0));
        let mut lasts = |is_warm: bool, length: f64, sizes: PrimalDual<f64>| {
            let mut walk = Walk { is_warm, ..Walk::default() };
            (0..9).take_while(|_| walk.goes_on(Some(&mut trail), step(length), sizes)).count()
        };
        assert_eq!([lasts(false, 0.01, unit), lasts(true, 0.01, unit), lasts(true, 0.5, unit)], [9, 3, 9]);
        assert_eq!(lasts(true, 1.0, PrimalDual { primal: 1.0, dual: 1e3 }), 0);
    }
}
