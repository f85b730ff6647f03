//! Models of a signal's end. Errors are weighted by a parabola, which removes most of the frequency bias that
//! the plain method has on tones.

use arrayvec::ArrayVec;
use pulp::Simd;

use super::burg::{self, Lattice, Sums};
use crate::numerics::{Group, Lanes, Room, dot};
use crate::with_simd;

/// Only so many samples near the end say how the signal goes on.
pub const WINDOW: usize = 1024;

pub(super) const HIGHEST_ORDER: usize = 48;

pub(super) type Taps = ArrayVec<f64, { HIGHEST_ORDER + 1 }>;

/// The size of the room for [`taps_of_end`].
pub(super) const FIT_ROOM: usize = 2 * Room::needed(WINDOW + BLOCK);

/// Errors that are worked out together.
const BLOCK: usize = 8;

/// The prediction-error filter of the last samples, as if white noise of `floor` times their energy were present.
/// Reversing those samples would not change it.
pub fn filter_of_end(samples: &[f64], samples_per_coefficient: usize, floor: f64) -> Vec<f64> {
    let mut memory = [Group::default(); FIT_ROOM / 8];
    taps_of_end(samples, samples_per_coefficient, floor, Room::new(bytemuck::cast_slice_mut(&mut memory)))
        .to_vec()
}

/// The same, in a room.
pub(super) fn taps_of_end(
    samples: &[f64],
    samples_per_coefficient: usize,
    floor: f64,
    mut room: Room,
) -> Taps {
    let window = &samples[samples.len().saturating_sub(WINDOW)..];
    let order = (window.len() / samples_per_coefficient).min(HIGHEST_ORDER);
    let noise = floor * dot(window, window) + f64::MIN_POSITIVE;
    let [forward, backward] = [(); 2].map(|()| {
        let errors = room.any(window.len() + BLOCK);
        errors[..window.len()].copy_from_slice(window);
        errors[window.len()..].fill(0.0);
        errors
    });
    let (mut filter, mut mirrored) = (Taps::from([0.0; _]), [0.0; HIGHEST_ORDER + 1]);
    let used = with_simd!(|simd| burg::fit(
        Errors { simd, forward, backward, noise },
        &mut filter[..=order],
        &mut mirrored
    ));
    filter.truncate(used);
    filter
}

struct Errors<'a, S> {
    simd: S,
    forward: &'a mut [f64],
    backward: &'a mut [f64],
    noise: f64,
}

impl<S: Simd> Lattice for Errors<'_, S> {
    /// The forward errors also move a sample nearer. It is all one pass, with the sums of the squares of f + b and f − b.
    #[inline(always)]
    fn next_stage(&mut self, stage: usize, reflection: f64) -> Option<Sums> {
        let (simd, len) = (self.simd, self.forward.len() - BLOCK - stage);
        let (gain, places) = (Lanes::<S, BLOCK>::splat(simd, reflection), Lanes::counting_from(simd, 1.0));
        let (mut sums, mut differences, span, step) =
            (gain.filled(0.0), gain.filled(0.0), (len + 1) as f64, BLOCK as f64);
        // The parabola is in whole numbers, so its differences are exact.
        let mut taper = places * (gain.filled(span) - places);
        let mut rise = gain.filled(step) * (gain.filled(span - step) - places - places);
        let end = len.next_multiple_of(BLOCK);
        let (forward, backward) = (&mut self.forward[..=end], &mut self.backward[..=end]);
        for start in (0..end).step_by(BLOCK) {
            let (forward, backward) = (&mut forward[start..][..=BLOCK], &mut backward[start..][..=BLOCK]);
            let f = gain.mul_add(Lanes::load(simd, &backward[1..]), Lanes::load(simd, &forward[1..]));
            let b = gain.mul_add(Lanes::load(simd, forward), Lanes::load(simd, backward));
            f.store(forward);
            b.store(backward);
            if start + BLOCK == end {
                taper = taper.zero_up_to(0.0);
            }
            sums = (taper * (f + b)).mul_add(f + b, sums);
            differences = (taper * (f - b)).mul_add(f - b, differences);
            (taper, rise) = (taper + rise, rise - gain.filled(2.0 * step * step));
        }
        let scale = 1.5 / (span * span);
        let (products, squares) =
            (scale * (sums - differences).sum(), 2.0 * scale * (sums + differences).sum());
        Some(Sums { products, squares, noise: self.noise })
    }
}
