//! The energies that a cut would give.

use pulp::Simd;

use super::grid::PLACES_PER_MASK;
use super::shares::Shares;
use crate::numerics::{Group, Lanes};

/// A part with less than this share of the signal's norm is not worth a cut of its own.
pub(super) const FAINT: f64 = 3e-3;

/// The largest overlap that counts as a gap. From 0.15, modulated tones lose their sidebands.
pub(super) const CLEAN: f64 = 0.1;

/// Overlaps under this are all as good, so that round-off never picks among them.
pub(super) const CLEAN_ENOUGH: f64 = 1e-5;

/// A mask, by the place at which its table starts, and a step count, with the energies that they would give.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cut {
    pub place: usize,
    pub steps: usize,
    pub imf: f64,
    pub remainder: f64,
    pub shared: f64,
}

impl Cut {
    pub fn overlap(&self) -> f64 {
        (self.shared / self.imf.min(self.remainder + FAINT * FAINT)).sqrt().max(CLEAN_ENOUGH)
    }
}

/// What is asked of a cut.
#[derive(Debug, Clone, Copy)]
pub(super) struct Demands {
    pub most_overlap: f64,
    pub least_imf: f64,
    pub most_imf: f64,
    pub least_remainder: f64,
}

impl Demands {
    #[inline(always)]
    pub fn are_met(&self, cut: &Cut) -> bool {
        self.may_be_met((cut.imf, cut.imf), cut.remainder, cut.shared)
    }

    /// By some cut whose IMF is in this range, with no larger a remainder and no less shared.
    #[inline(always)]
    pub fn may_be_met(&self, (least_imf, most_imf): (f64, f64), remainder: f64, shared: f64) -> bool {
        let weaker = if most_imf < remainder + FAINT * FAINT { most_imf } else { remainder + FAINT * FAINT };
        (most_imf >= self.least_imf)
            & (least_imf <= self.most_imf)
            & (remainder >= self.least_remainder)
            & (shared < self.most_overlap * self.most_overlap * weaker)
    }
}

/// The remainder's energy by place on the grid.
pub(super) struct Spectrum {
    groups: Vec<Group>,
    /// The energy before each place, and from each group on.
    pub faster: Vec<f64>,
    slower: Vec<f64>,
    /// The first group that holds anything.
    first: usize,
}

impl Spectrum {
    pub fn new(groups: Vec<Group>) -> Self {
        let (mut faster, mut slower) =
            (vec![0.0; PLACES_PER_MASK * groups.len() + 1], vec![0.0; groups.len() + 1]);
        let mut before = 0.0;
        for ((group, faster), sum) in
            groups.iter().zip(faster[1..].as_chunks_mut::<PLACES_PER_MASK>().0).zip(&mut slower)
        {
            // Each group's own sums do not wait for the last.
            for (faster, energy) in faster.iter_mut().zip(group.0) {
                *sum += energy;
                *faster = before + *sum;
            }
            before += *sum;
        }
        let first = slower.iter().position(|&energy| energy > 0.0).unwrap_or(0);
        slower.iter_mut().rfold(0.0, |after, sum| {
            *sum += after;
            *sum
        });
        Self { groups, faster, slower, first }
    }

    pub fn by_place(&self) -> &[f64] {
        bytemuck::cast_slice(&self.groups)
    }

    /// For each of a group of places from this one on, the energy in the eighth of an octave about its lower border,
    /// with that in the eighths above and below.
    #[inline(always)]
    pub fn eighths_about<S: Simd>(&self, simd: S, place: usize) -> [[f64; PLACES_PER_MASK]; 3] {
        let mut all = [[0.0; PLACES_PER_MASK]; 3];
        let energies = &self.by_place()[(place + 1).saturating_sub(3 * PLACES_PER_MASK / 2)..];
        for (eighth, sums) in all.iter_mut().enumerate() {
            let mut sum = Lanes::<S, PLACES_PER_MASK>::splat(simd, 0.0);
            for place in 0..PLACES_PER_MASK {
                sum = sum + Lanes::load(simd, &energies[eighth * PLACES_PER_MASK + place..]);
            }
            sum.store(sums);
        }
        all
    }

    /// Whether most of the energy lies from this place on.
    pub fn is_mostly_from(&self, place: usize) -> bool {
        place + PLACES_PER_MASK < self.by_place().len() && self.energy_from(place) > 0.5 * self.slower[0]
    }

    #[inline(always)]
    fn energy_from(&self, place: usize) -> f64 {
        let group = place / PLACES_PER_MASK;
        self.slower[group + 1] + self.groups[group].0[place % PLACES_PER_MASK..].iter().sum::<f64>()
    }

    #[inline(always)]
    pub fn cut<S: Simd>(&self, simd: S, place: usize, shares: &Shares) -> Cut {
        let (mask, count) = (place / PLACES_PER_MASK, shares.groups.len());
        let empty = self.first.saturating_sub(mask + 1).min(count);
        let zero = Lanes::<S, PLACES_PER_MASK>::splat(simd, 0.0);
        let (mut imf, mut remainder, mut shared) = (zero, zero, zero);
        let (energies, _) = self.by_place()[place + empty * PLACES_PER_MASK..].as_chunks::<PLACES_PER_MASK>();
        for (energy, share) in energies.iter().zip(&shares.groups[empty..]) {
            let (energy, share) = (Lanes::load(simd, energy), Lanes::load(simd, &share.0));
            let (kept, left) =
                (energy * (share * share), (zero.filled(1.0) - share) * (zero.filled(1.0) - share));
            (imf, remainder, shared) =
                (imf + kept, energy.mul_add(left, remainder), kept.mul_add(left, shared));
        }
        let (faster, slower) = (self.faster[place], self.energy_from(place + count * PLACES_PER_MASK));
        Cut {
            place,
            steps: shares.steps,
            imf: imf.sum() + faster,
            remainder: remainder.sum() + slower,
            shared: shared.sum(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::shares::Tables;
    use super::*;
    use crate::Settings;

    #[test]
    fn a_cut_at_any_place_has_the_sums_over_all_places() {
        let (settings, energy) = (Settings::default(), |place: usize| 1.0 + (place % 13) as f64);
        let groups = (0..150).map(|group| Group(std::array::from_fn(|index| energy(8 * group + index))));
        let (spectrum, tables) = (Spectrum::new(groups.collect()), Tables::of(&settings));
        let shares = &tables.list(&settings, 50).0[9];
        for start in 400..409 {
            let kept = |place: usize| place.checked_sub(start).map_or(1.0, |own| shares.at(own));
            let sum =
                |part: fn(f64) -> f64| (0..1200).map(|at| energy(at) * part(kept(at)).powi(2)).sum::<f64>();
            let cut = spectrum.cut(pulp::Scalar::new(), start, shares);
            let errors =
                [cut.imf - sum(|t| t), cut.remainder - sum(|t| 1.0 - t), cut.shared - sum(|t| t - t * t)];
            assert!(errors.iter().all(|error| error.abs() < 1e-9), "{errors:?}");
        }
    }
}
