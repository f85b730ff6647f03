//! The gap rule on the energy by the size of the wavenumber.
//!
//! A mask and a step count send the share T = (1 − λ)ᵐ of each ring to the IMF. The first mask at which
//! T(1 − T) of the energy is small beside the weaker part has found the highest gap, and the cleanest cut
//! through that gap is taken.

use std::f64::consts::PI;

use crate::Shape;
use crate::gaps::{MASKS_PER_OCTAVE, STEPS, shares_by_steps};
use crate::outer_loop::Choice;

/// So many of [`STEPS`] are tried: up to 192.
const COUNTS: usize = 15;

/// What is in both parts must be under this share of the weaker, which counts as at least [`LEAST_REST`] of the IMF.
const CLEAN: f64 = 0.1;
const LEAST_REST: f64 = 0.01;

/// Of the field's energy. An IMF must have more.
pub(super) const FAINT: f64 = 5e-5;

/// The gap ends where the IMF has grown by this share of the weaker part.
const GROWTH: f64 = 0.5;

/// A longer mask reaches further into what was only predicted, and must be cleaner by this power of its length.
const REACH_PENALTY: i32 = 4;

/// Of the table of the response, in cycles per mask length.
const RESOLUTION: f64 = 0.02;
const HIGHEST: f64 = 24.0;

/// λ of the continuous filter.
pub(super) struct Response(Vec<f64>);

impl Response {
    /// The transform of a spun shape is that of its shadow on one axis.
    pub fn new(shape: &Shape, dimensions: usize) -> Self {
        const POINTS: usize = 128;
        let place = |point: usize| (point as f64 + 0.5) / POINTS as f64;
        let shadow = |x: f64| match dimensions {
            ..=1 => shape.value(x),
            _ => {
                (0..POINTS).map(place).map(|y| shape.value(x.hypot(y)) * y.powi(dimensions as i32 - 2)).sum()
            }
        };
        let shadows: Vec<f64> = (0..POINTS).map(place).map(shadow).collect();
        let total = shadows.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let at = |cycles: f64| {
            // cos((p + ½)θ) by its recurrence.
            let angle = PI * cycles / POINTS as f64;
            let (twice, first) = (2.0 * angle.cos(), (angle / 2.0).cos());
            let sum = shadows
                .iter()
                .fold((0.0, first, first), |(sum, now, before), shadow| {
                    (sum + shadow * now, twice * now - before, now)
                })
                .0;
            (sum / total).powi(2)
        };
        Self((0..(HIGHEST / RESOLUTION) as usize).map(|index| at(index as f64 * RESOLUTION)).collect())
    }

    /// Its first minimum, in cycles per mask length.
    pub fn first_zero(&self) -> f64 {
        self.0
            .windows(2)
            .position(|pair| pair[1] > pair[0])
            .map_or(HIGHEST, |index| index.max(1) as f64 * RESOLUTION)
    }

    fn at(&self, cycles: f64) -> f64 {
        let place = cycles / RESOLUTION;
        self.0
            .get(place as usize..(place as usize).saturating_add(2))
            .map_or(0.0, |pair| pair[0] + place.fract() * (pair[1] - pair[0]))
    }

    /// `rings` are wavenumbers with their shares of the field's energy.
    pub fn cleanest_cut(
        &self,
        rings: &[(f64, f64)],
        masks: std::ops::RangeInclusive<f64>,
        unit: f64,
        max_steps: usize,
    ) -> Option<Choice> {
        let lengths = (0..)
            .map(|rung| unit * (f64::from(rung) / MASKS_PER_OCTAVE as f64).exp2())
            .take_while(|length| length <= masks.end());
        let (mut best, mut most) = (None::<(f64, Choice)>, f64::INFINITY);
        for mask_length in lengths.filter(|length| length >= masks.start()) {
            let (mut parts, mut cuts) = ([[0.0; 3]; COUNTS], Vec::new());
            for &(wavenumber, energy) in rings {
                let shares: [f64; COUNTS] = shares_by_steps(1.0 - self.at(wavenumber * mask_length));
                for ([imf, rest, both], share) in parts.iter_mut().zip(shares) {
                    (*imf, *rest, *both) = (
                        *imf + share * share * energy,
                        *rest + (1.0 - share).powi(2) * energy,
                        *both + share * (1.0 - share) * energy,
                    );
                }
            }
            for ([imf, rest, both], steps) in parts.into_iter().zip(STEPS).filter(|cut| cut.1 <= max_steps) {
                let weaker = imf.min(rest.max(LEAST_REST * imf));
                cuts.extend((imf > FAINT && imf < most && both < CLEAN * weaker).then_some((
                    both.max(1e-14),
                    steps,
                    imf + GROWTH * weaker,
                )));
            }
            let Some((both, steps, bound)) = cuts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) else {
                continue;
            };
            let cost = both * (mask_length / unit).powi(REACH_PENALTY);
            most = if best.is_none() { bound } else { most };
            best = best
                .filter(|best| best.0 <= cost)
                .or(Some((cost, Choice { mask_length, steps: Some(steps) })));
        }
        best.map(|(_, choice)| choice)
    }
}
