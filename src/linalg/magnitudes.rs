//! The sizes of some numbers, told in a way that a few huge or tiny ones do not move.

/// Binary exponents beyond ± this count as equal to it. No model has meaningful data out there.
const MAX_EXPONENT: i32 = 160;
/// Outliers stand this many powers of two clear of the rest. Energy models put penalties of 1e9 beside
/// costs of up to 1e4, while the tie-breaking costs of scheduling models leave gaps of up to 2¹⁴.
const OUTLIER_GAP: usize = 16;
/// A cost this many powers of two above 1 and above all lesser costs leaves them no digits to speak of.
const FORBIDDING_GAP: usize = 36;

/// A histogram of binary exponents. Zeros and infinities have no size, and are left out.
pub(crate) struct Magnitudes([u32; 2 * MAX_EXPONENT as usize + 1]);

impl Magnitudes {
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut counts = [0; 2 * MAX_EXPONENT as usize + 1];
        values.filter(|value| value.is_normal()).for_each(|value| {
            let exponent = (value.abs().to_bits() >> 52) as i32 - 1023;
            counts[(exponent.clamp(-MAX_EXPONENT, MAX_EXPONENT) + MAX_EXPONENT) as usize] += 1;
        });
        Self(counts)
    }

    /// The same for costs, less those that forbid a column: huge ones that a very wide gap parts from all below.
    /// They may well be most of the costs, as in a transport model with few open routes.
    pub fn of_costs(costs: impl Iterator<Item = f64>) -> Self {
        let Self(mut counts) = Self::of(costs);
        let mut last = counts.iter().position(|count| *count > 0).unwrap_or(0);
        for (position, count) in counts.iter_mut().enumerate() {
            if position >= last.max(MAX_EXPONENT as usize) + FORBIDDING_GAP {
                *count = 0;
            } else if *count > 0 {
                last = position;
            }
        }
        Self(counts)
    }

    /// Where one part in `parts` of the values has been passed.
    fn position_past(&self, parts: u32) -> Option<usize> {
        let (total, mut seen) = (self.0.iter().sum::<u32>(), 0);
        self.0.iter().position(|count| {
            seen += count;
            seen > total / parts
        })
    }

    /// The lower quartile, rounded down to a power of two.
    pub fn lower_quartile(&self) -> Option<f64> {
        self.position_past(4).map(power_of_two)
    }

    /// The median, likewise.
    pub fn median(&self) -> Option<f64> {
        self.position_past(2).map(power_of_two)
    }

    /// The largest, likewise.
    pub fn largest(&self) -> Option<f64> {
        self.0.iter().rposition(|count| *count > 0).map(power_of_two)
    }

    /// The next power of two above all but the outliers, which are those that a wide gap parts from the
    /// lower quartile.
    pub fn ordinary_limit(&self) -> Option<f64> {
        let mut last = self.position_past(4)?;
        while let Some(step) = self.0[last + 1..].iter().take(OUTLIER_GAP).rposition(|count| *count > 0) {
            last += 1 + step;
        }
        Some(power_of_two(last + 1))
    }
}

fn power_of_two(position: usize) -> f64 {
    2f64.powi(position as i32 - MAX_EXPONENT)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_wide_gap_makes_outliers() {
        let limit = |values: &[f64]| Magnitudes::of(values.iter().copied()).ordinary_limit();
        assert_eq!(limit(&[3.0, -100.0, 0.0, 1e12, 1e12]), Some(128.0));
        assert_eq!(limit(&[1e-6, 1e-6, 1e-3, 1.0, 1e3]), Some(1024.0));
        assert_eq!(limit(&[0.0, f64::INFINITY]), None);
        let quartile = |costs: [f64; 5]| Magnitudes::of_costs(costs.into_iter()).lower_quartile();
        assert_eq!(quartile([5.0, 1e20, 1e20, 1e20, 1e20]), Some(4.0));
        assert_eq!(quartile([1e-12, 5.0, 5.0, 5.0, 5.0]), Some(4.0));
        assert_eq!(quartile([2f64.powi(70); 5]), Some(2f64.powi(70)));
    }
}
