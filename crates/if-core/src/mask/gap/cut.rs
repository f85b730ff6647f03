//! The energies that a cut would give.

use crate::numerics::{Group, Lanes};
use pulp::Simd;

use super::grid::PLACES_PER_MASK;
use super::shares::{EDGE, Shares};

/// A part with less than this share of the signal's norm is not worth a cut of its own.
pub(super) const FAINT: f64 = 3e-3;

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
    fn may_be_met(&self, (least_imf, most_imf): (f64, f64), remainder: f64, shared: f64) -> bool {
        let weaker = if most_imf < remainder + FAINT * FAINT { most_imf } else { remainder + FAINT * FAINT };
        most_imf >= self.least_imf
            && least_imf <= self.most_imf
            && remainder >= self.least_remainder
            && shared < self.most_overlap * self.most_overlap * weaker
    }
}

/// The remainder's energy by place on the grid.
pub(super) struct Spectrum {
    groups: Vec<Group>,
    /// The energy in, before, and from each group.
    sums: Vec<f64>,
    faster: Vec<f64>,
    slower: Vec<f64>,
    /// The first group that holds anything.
    first: usize,
}

impl Spectrum {
    pub fn new(groups: Vec<Group>) -> Self {
        let sums: Vec<f64> = groups.iter().map(|group| group.0.iter().sum()).collect();
        let (mut faster, mut slower) = (vec![0.0; sums.len() + 1], vec![0.0; sums.len() + 1]);
        let (mut before, mut after) = (0.0, 0.0);
        for (index, mirrored) in (0..sums.len()).zip((0..sums.len()).rev()) {
            (before, after) = (before + sums[index], after + sums[mirrored]);
            (faster[index + 1], slower[mirrored]) = (before, after);
        }
        Self {
            first: sums.iter().position(|&energy| energy > 0.0).unwrap_or(0),
            groups,
            sums,
            faster,
            slower,
        }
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
        let [imf, remainder, shared] =
            parts(simd, &self.by_place()[place + empty * PLACES_PER_MASK..], &shares.groups[empty..]);
        let faster = self.faster[mask] + self.groups[mask].0[..place % PLACES_PER_MASK].iter().sum::<f64>();
        let slower = self.energy_from(place + count * PLACES_PER_MASK);
        Cut { place, steps: shares.steps, imf: imf + faster, remainder: remainder + slower, shared }
    }

    /// No cut leaves less in both parts than this, from its edge group by group.
    #[inline(always)]
    pub fn least_shared<S: Simd>(&self, simd: S, mask: usize, shares: &Shares) -> f64 {
        let load = Lanes::<S, EDGE>::load;
        (load(simd, &self.sums[mask + shares.edge_start..]) * load(simd, &shares.least_shared.0)).sum()
    }

    /// What the filter's edge alone gives to the IMF, to the remainder and to both.
    #[inline(always)]
    pub fn edge_parts<S: Simd>(&self, simd: S, mask: usize, shares: &Shares) -> [f64; 3] {
        let start = (mask + shares.edge_start) * PLACES_PER_MASK;
        parts(simd, &self.by_place()[start..], &shares.groups[shares.edge_start..][..EDGE])
    }

    /// The cut, if it meets the demands. Most are ruled out by bounds, from cheap to tight: the energy
    /// on either side of the filter's edge, the edge group by group, and the edge place by place.
    #[inline(always)]
    pub fn cut_that_meets<S: Simd>(
        &self,
        simd: S,
        demands: &Demands,
        mask: usize,
        shares: &Shares,
    ) -> Option<Cut> {
        let edge = mask + shares.edge_start;
        let (before, after) = (self.faster[edge], self.slower[edge + EDGE]);
        let (least_imf, beyond_edge) = (shares.least_kept_before * before, shares.most_kept_after * after);
        if least_imf > demands.most_imf || self.faster[edge + EDGE] + beyond_edge < demands.least_imf {
            return None;
        }
        let (most_imf, most_remainder) = (before + beyond_edge, shares.most_left_before * before + after);
        let load = Lanes::<S, EDGE>::load;
        let sums = load(simd, &self.sums[edge..]);
        let (imf, remainder) =
            ((sums * load(simd, &shares.most_kept.0)).sum(), (sums * load(simd, &shares.most_left.0)).sum());
        let shared = self.least_shared(simd, mask, shares);
        if !demands.may_be_met((least_imf, most_imf + imf), most_remainder + remainder, shared) {
            return None;
        }
        let [imf, remainder, shared] = self.edge_parts(simd, mask, shares);
        if !demands.may_be_met((least_imf + imf, most_imf + imf), most_remainder + remainder, shared) {
            return None;
        }
        Some(self.cut(simd, mask * PLACES_PER_MASK, shares)).filter(|cut| demands.are_met(cut))
    }
}

/// The sums of the energies times T², (1 − T)² and their product.
#[inline(always)]
fn parts<S: Simd>(simd: S, energies: &[f64], shares: &[Group]) -> [f64; 3] {
    let zero = Lanes::<S, PLACES_PER_MASK>::splat(simd, 0.0);
    let (mut imf, mut remainder, mut shared) = (zero, zero, zero);
    for (energy, share) in energies.as_chunks::<PLACES_PER_MASK>().0.iter().zip(shares) {
        let (energy, share) = (Lanes::load(simd, energy), Lanes::load(simd, &share.0));
        let (kept, left) = (energy * (share * share), Lanes::splat(simd, 1.0) - share);
        imf = imf + kept;
        remainder = remainder + energy * (left * left);
        shared = shared + kept * (left * left);
    }
    [imf.sum(), remainder.sum(), shared.sum()]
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
        let shares = &tables.shares(&settings, 50)[9];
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
