//! A rhythm that is random: a hump of the spectrum, followed along a constant curve.
//!
//! The constants were chosen on draws of `benches/made/rhythms.py`, and [`CLEAR`] on polar motion too.

use std::ops::RangeInclusive;

use if_core::curves::Stretch;
use if_core::numerics::sorted_by;
use if_core::numerics::spline::{Basis, Spline};

use super::mask::Masks;
use super::spectrum::{Cells, Hump, Staircase};

/// A share of energy that counts as nothing: a hundredth of the amplitude.
pub(super) const NEGLIGIBLE: f64 = 1e-4;

/// The noise under a hump is read off its flanks, at most this many times above and below its top.
const FLANKS: f64 = 2.5;

/// Of its frequency. A wider hump is no rhythm, and a fixed filter takes it as well.
const WIDEST: f64 = 0.6;

/// Of its energy. A component that would be wrong by more is not worth having.
const MOST_RISK: f64 = 0.5;

/// Of the mask. With pieces this long the envelope's spline holds all that the filter passes. It is only quadratic,
/// since a higher degree swings at the record's ends.
pub(super) const PIECE: f64 = 0.35;
const DEGREE: usize = 2;

/// Energies are sums over the bins up to Nyquist, and so half of those over the samples.
pub(super) struct Band {
    /// In cycles per sample.
    pub frequency: f64,
    pub reach: RangeInclusive<f64>,
    pub mask_length: f64,
    pub energy: f64,
    /// The expected energy of its row's error.
    pub risk: f64,
    /// The cells within its reach, each with the noise under it.
    pub noise: Vec<(usize, f64)>,
}

/// Finds the bands in a part of a signal, with masks that keep the other parts out.
pub(super) struct Bands<'a> {
    pub cells: &'a Cells,
    pub masks: &'a Masks,
    /// The powers of all parts together.
    pub whole: &'a [f64],
}

impl Bands<'_> {
    /// One for each peak that is a rhythm.
    pub fn all(&self, part: &Staircase) -> Vec<Band> {
        let others: Vec<f64> =
            self.whole.iter().zip(&part.measured).map(|(all, own)| (all - own).max(0.0)).collect();
        part.humps().iter().filter_map(|hump| self.of(part, hump, &others)).collect()
    }

    fn of(
        &self,
        Staircase { measured, levels, .. }: &Staircase,
        hump: &Hump,
        others: &[f64],
    ) -> Option<Band> {
        let (cells, frequencies, bins) = (self.cells, &self.cells.frequencies, &self.cells.bins);
        let [below, top, above] = [&hump.below, &hump.top, &hump.above]
            .map(|step| (frequencies[step.start] * frequencies[step.end - 1]).sqrt());
        let low = cells.at(below.max(top / FLANKS)).min(hump.top.start - 1);
        let high = cells.at(above.min(top * FLANKS)).max(hump.top.end);
        let exponent = (levels[high] / levels[low]).ln() / (frequencies[high] / frequencies[low]).ln();
        let under = |cell: usize| {
            (levels[low] * (frequencies[cell] / frequencies[low]).powf(exponent)).min(levels[cell])
        };
        let noise: Vec<(usize, f64)> = (low..=high).map(|cell| (cell, under(cell))).collect();
        let sum = |term: &dyn Fn(usize, f64) -> f64| sum_over(&noise, cells, term);
        let energy = sum(&|cell, noise| measured[cell] - noise);
        let frequency = sum(&|cell, noise| (measured[cell] - noise) * frequencies[cell]) / energy;
        let width =
            energy * energy / sum(&|cell, noise| (levels[cell] - noise).powi(2)) / cells.samples() as f64;
        let reach = frequencies[low]..=frequencies[high];
        (energy > 0.0 && reach.contains(&frequency) && width < WIDEST * frequency).then_some(())?;

        // What it loses of the hump, and lets through of all else.
        let risk = |mask_length: f64| -> f64 {
            let error = |cell: usize| {
                let passed = self.masks.passed((frequencies[cell] - frequency) * mask_length);
                let noise =
                    cell.checked_sub(low).and_then(|own| noise.get(own)).map_or(measured[cell], |own| own.1);
                bins[cell]
                    * ((1.0 - passed).powi(2) * (measured[cell] - noise)
                        + passed * passed * (noise + others[cell]))
            };
            let reach = self.masks.reach(mask_length);
            (cells.at(frequency - reach).min(low)..=cells.at(frequency + reach).max(high)).map(error).sum()
        };
        let (risk, mask_length) = self.masks.least_risky(frequency, cells.samples(), &risk);
        (risk < MOST_RISK * energy).then_some(Band { frequency, reach, mask_length, energy, risk, noise })
    }
}

impl Band {
    /// Over the bins within its reach, of a term of their cell and the noise there.
    pub fn sum(&self, cells: &Cells, term: impl Fn(usize, f64) -> f64) -> f64 {
        sum_over(&self.noise, cells, &term)
    }

    /// The noise under it, near a frequency.
    pub fn noise_at(&self, cells: &Cells, frequency: f64) -> f64 {
        self.noise[cells.at(frequency).saturating_sub(self.noise[0].0).min(self.noise.len() - 1)].1
    }

    /// The cells within its reach that are above their neighbours, the highest first.
    pub fn peaks(&self, powers: &[f64]) -> Vec<usize> {
        let is_peak = |&cell: &usize| powers[cell] > powers[cell - 1].max(powers[cell + 1]);
        let inner = self.noise[1..self.noise.len() - 1].iter().map(|own| own.0);
        sorted_by(inner.filter(is_peak), |&cell| -powers[cell])
    }

    /// One band over it and the one above, if they touch, with no noise under it.
    pub fn with(&self, upper: &Self) -> Option<Self> {
        let noise =
            (self.noise[0].0..=upper.noise[upper.noise.len() - 1].0).map(|cell| (cell, 0.0)).collect();
        let reach = *self.reach.start()..=*upper.reach.end();
        (upper.reach.start() <= self.reach.end()).then_some(Self {
            reach,
            energy: self.energy + upper.energy,
            noise,
            ..*self
        })
    }

    /// Widens it so that it passes another channel's band too.
    fn include(&mut self, other: &Self, masks: &Masks) {
        let ends =
            |band: &Self| [-1.0, 1.0].map(|side| band.frequency + side * masks.half_width(band.mask_length));
        let (low, high) = (ends(self)[0].min(ends(other)[0]), ends(self)[1].max(ends(other)[1]));
        self.frequency = low.midpoint(high);
        self.mask_length =
            (masks.half_width(1.0) / (high - self.frequency)).max(masks.shortest(self.frequency));
        self.energy = self.energy.max(other.energy);
    }

    pub fn stretch(&self, samples: usize) -> Stretch {
        let coefficients = vec![0.0, self.frequency * samples as f64];
        let piece = (PIECE * self.mask_length).max(self.frequency.recip());
        Stretch {
            phase: Spline { basis: Basis::polynomial(1, &(0..samples)), coefficients },
            envelope: Basis::even(if piece > samples as f64 { 0 } else { DEGREE }, samples, piece),
            mask_length: self.mask_length,
            overtones: 0,
        }
    }
}

/// Adds a channel's bands. One that is known from another channel widens that one.
pub(super) fn gather(known: &mut Vec<Band>, new: Vec<Band>, masks: &Masks) {
    let earlier = known.len();
    for band in new {
        let is_same = |old: &&mut Band| {
            (old.frequency - band.frequency).abs() < masks.half_width(old.mask_length.min(band.mask_length))
        };
        match known[..earlier].iter_mut().find(is_same) {
            Some(old) => old.include(&band, masks),
            None => known.push(band),
        }
    }
}

fn sum_over(noise: &[(usize, f64)], cells: &Cells, term: &dyn Fn(usize, f64) -> f64) -> f64 {
    noise.iter().map(|&(cell, noise)| cells.bins[cell] * term(cell, noise)).sum()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::super::spectrum::tests::noise_with;
    use super::*;

    const SAMPLES: usize = 8192;

    /// A mask of length l passes 1/l to each side.
    fn sharp() -> Masks {
        Masks::new(&|cycles| cycles.iter().map(|&own| f64::from(own < 1.0)).collect())
    }

    /// White noise of variance 1, and this much more between two frequencies.
    fn hump(low: f64, high: f64, height: f64, seed: u64) -> Vec<f64> {
        noise_with(SAMPLES, seed, |frequency| 1.0 + height * f64::from((low..high).contains(&frequency)))
    }

    fn bands_of(whole: &[f64]) -> Vec<Band> {
        let cells = Cells::new(SAMPLES, 2);
        let spectrum = cells.staircase(cells.powers(whole), 0.0);
        Bands { cells: &cells, masks: &sharp(), whole: &spectrum.measured }.worth_a_row(whole, &spectrum)
    }

    #[test]
    fn a_flat_hump_gets_its_middle_its_energy_and_a_mask_that_just_passes_it() {
        let [band] = bands_of(&hump(0.09, 0.11, 100.0, 1)).try_into().ok().unwrap();
        let bins = 0.02 * SAMPLES as f64;
        assert!((band.frequency - 0.1).abs() < 0.001, "{}", band.frequency);
        assert!((band.energy / (100.0 * bins) - 1.0).abs() < 0.2, "{}", band.energy);
        assert!((0.01..0.013).contains(&band.mask_length.recip()), "{}", band.mask_length);
        assert!((0.8..1.6).contains(&(band.risk / bins)), "{}", band.risk);
    }

    #[test]
    fn a_wide_hump_is_no_rhythm_and_nor_is_one_that_the_noise_would_spoil() {
        assert!(bands_of(&hump(0.08, 0.24, 100.0, 2)).is_empty());
        assert!(bands_of(&hump(0.2, 0.3, 0.6, 3)).is_empty());
    }

    #[test]
    fn a_mask_keeps_out_what_is_not_in_its_part() {
        let part = hump(0.09, 0.11, 100.0, 4);
        let whole: Vec<f64> = (0..SAMPLES).map(|t| part[t] + 5.0 * (TAU * 0.109 * t as f64).cos()).collect();
        let cells = Cells::new(SAMPLES, 2);
        let bands = Bands { cells: &cells, masks: &sharp(), whole: &cells.powers(&whole) }
            .all(&cells.staircase(cells.powers(&part), 0.0));
        assert!(bands[0].frequency + bands[0].mask_length.recip() < 0.109);
    }

    #[test]
    fn a_tone_on_the_flank_of_a_peak_does_not_cut_that_flank_off() {
        let resonance =
            |frequency: f64| 1.0 + 3e4 / (1.0 + ((frequency - 0.02) * SAMPLES as f64 / 2.0).powi(2));
        let peak = noise_with(SAMPLES, 7, resonance);
        let whole: Vec<f64> = (0..SAMPLES).map(|t| peak[t] + 6.0 * (TAU * 0.023 * t as f64).cos()).collect();
        let ([alone], both) = (bands_of(&peak).try_into().ok().unwrap(), bands_of(&whole));
        let beside = both.iter().find(|band| band.frequency < 0.0215).unwrap();
        assert!(
            both.len() == 2 && (beside.energy / alone.energy - 1.0).abs() < 0.02,
            "{}",
            beside.energy / alone.energy
        );
    }

    #[test]
    fn the_band_of_two_channels_passes_both() {
        let [mut known, new] =
            [(0.09, 0.11), (0.095, 0.12)].map(|(low, high)| bands_of(&hump(low, high, 100.0, 5)));
        gather(&mut known, new, &sharp());
        gather(&mut known, bands_of(&hump(0.2, 0.22, 100.0, 6)), &sharp());
        let ends = [-1.0, 1.0].map(|side| known[0].frequency + side / known[0].mask_length);
        assert_eq!(known.len(), 2);
        assert!((0.085..0.091).contains(&ends[0]) && (0.119..0.125).contains(&ends[1]), "{ends:?}");
    }
}
