//! Models of a signal's end. Errors are weighted by a parabola, which removes most of the frequency bias that
//! the plain method has on tones.

use arrayvec::ArrayVec;
use pulp::{Arch, Simd, WithSimd};

use super::burg::{self, Lattice, Sums};
use crate::numerics::passes::{LANES, weighted_sum};
use crate::numerics::{Group, Lanes, Room};

/// Only so many samples near the end say how the signal goes on.
pub const WINDOW: usize = 1024;

pub(super) const HIGHEST_ORDER: usize = 48;

pub(super) type Taps = ArrayVec<f64, { HIGHEST_ORDER + 1 }>;

/// The size of the room for [`taps_of_end`].
pub(super) const FIT_ROOM: usize = 2 * Room::needed(WINDOW);

/// The prediction-error filter of the last samples, as if white noise of `floor` times their energy were present.
/// Reversing those samples would not change it.
pub fn filter_of_end(samples: &[f64], samples_per_coefficient: usize, floor: f64) -> Vec<f64> {
    let mut memory = [Group::default(); FIT_ROOM / 8];
    taps_of_end(samples, samples_per_coefficient, floor, Room::new(bytemuck::cast_slice_mut(&mut memory)))
        .to_vec()
}

/// The same, in a room.
pub(super) fn taps_of_end(samples: &[f64], samples_per_coefficient: usize, floor: f64, room: Room) -> Taps {
    let window = &samples[samples.len().saturating_sub(WINDOW)..];
    let order = (window.len() / samples_per_coefficient).min(HIGHEST_ORDER);
    Arch::new().dispatch(Fit { window, order, floor, room })
}

struct Fit<'a> {
    window: &'a [f64],
    order: usize,
    floor: f64,
    room: Room<'a>,
}

impl WithSimd for Fit<'_> {
    type Output = Taps;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Taps {
        let Self { window, order, floor, mut room } = self;
        let noise = floor * Errors::<S>::dot(window, window) + f64::MIN_POSITIVE;
        let errors = Errors { simd, forward: room.copy(window), backward: room.copy(window), noise };
        let (mut filter, mut mirrored) = (Taps::from([0.0; _]), [0.0; HIGHEST_ORDER + 1]);
        let used = burg::fit(errors, &mut filter[..=order], &mut mirrored);
        filter.truncate(used);
        filter
    }
}

struct Errors<'a, S> {
    simd: S,
    forward: &'a mut [f64],
    backward: &'a mut [f64],
    noise: f64,
}

impl<S: Simd> Lattice for Errors<'_, S> {
    #[inline(always)]
    fn next_stage(&mut self, stage: usize, reflection: f64) -> Option<Sums> {
        let len = self.forward.len() - stage;
        let (products, squares) =
            reflect(self.simd, &mut self.forward[..=len], &mut self.backward[..=len], reflection);
        Some(Sums { products, squares, noise: self.noise })
    }

    #[inline(always)]
    fn dot(left: &[f64], right: &[f64]) -> f64 {
        weighted_sum(left, right, |value| value)
    }
}

/// Applies the last stage's reflection to the errors, moves the forward ones a sample nearer, and
/// returns the tapered sums of their products and their squares. All in one pass, one sample shorter.
#[inline(always)]
fn reflect<S: Simd>(simd: S, forward: &mut [f64], backward: &mut [f64], reflection: f64) -> (f64, f64) {
    let len = forward.len() - 1;
    let step = 1.0 / (len + 1) as f64;
    let (whole, splat) = (len / LANES * LANES, Lanes::<S, LANES>::splat);
    let (mut products, mut squares, mut places) =
        (splat(simd, 0.0), splat(simd, 0.0), Lanes::counting_from(simd, 1.0));
    let (gain, steps, one, six) =
        (splat(simd, reflection), splat(simd, step), splat(simd, 1.0), splat(simd, 6.0));
    for start in (0..whole).step_by(LANES) {
        let (forward, backward) = (&mut forward[start..][..LANES + 1], &mut backward[start..][..LANES + 1]);
        let f = Lanes::load(simd, &forward[1..]) + gain * Lanes::load(simd, &backward[1..]);
        let b = Lanes::load(simd, backward) + gain * Lanes::load(simd, forward);
        f.store(forward);
        b.store(backward);
        let taper = six * (places * steps) * (one - places * steps);
        (products, squares) = (products + taper * (f * b), squares + taper * (f * f + b * b));
        places = places + splat(simd, LANES as f64);
    }
    let (mut last_products, mut last_squares) = (0.0, 0.0);
    for i in whole..len {
        let (f, b) = (forward[i + 1] + reflection * backward[i + 1], backward[i] + reflection * forward[i]);
        (forward[i], backward[i]) = (f, b);
        let position = f64::from(i as i32 + 1) * step;
        let taper = 6.0 * position * (1.0 - position);
        last_products += taper * (f * b);
        last_squares += taper * (f * f + b * b);
    }
    (
        products.to_array().iter().sum::<f64>() + last_products,
        squares.to_array().iter().sum::<f64>() + last_squares,
    )
}
