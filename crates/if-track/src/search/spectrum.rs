//! A spectrum as a staircase, and the cost of coding a signal as Gaussian noise that has it.
//!
//! A bin of power S costs log S nats, beside a constant (Whittle, 1953), and each step of the staircase has a price.
//! The cheapest staircase therefore rises only where the data show a rise, and its humps are real.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;

use if_fft::plans::{Complex64, RealToComplex};

/// In nats: a step's place among some hundred cells, and its height.
const STEP_PRICE: f64 = 7.0;

/// Bins are pooled in cells, of which each ends this many times as high as the last.
const CELL: f64 = 1.015;

/// The share of the record at each end that is faded out, so that a strong band does not leak over a weak one.
const FADED: f64 = 0.125;

/// The cells of one length of record.
pub(super) struct Cells {
    transform: Arc<dyn RealToComplex<f64>>,
    taper: Vec<f64>,
    /// In bins.
    edges: Vec<usize>,
    /// Each cell's middle, in cycles per sample, and its number of bins.
    pub frequencies: Vec<f64>,
    pub bins: Vec<f64>,
}

/// Powers are variances of the white noise that has as much.
pub(super) struct Staircase {
    /// Each cell's mean periodogram.
    pub measured: Vec<f64>,
    /// The height of its step.
    pub levels: Vec<f64>,
    pub cost: f64,
}

/// The cells of a highest step, and of the lowest ones to each side.
pub(super) struct Hump {
    pub below: Range<usize>,
    pub top: Range<usize>,
    pub above: Range<usize>,
}

impl Cells {
    /// From so many cycles per record up to Nyquist.
    pub fn new(samples: usize, lowest: usize) -> Self {
        let end = samples.div_ceil(2);
        let next = |&edge: &usize| (edge < end).then(|| ((edge as f64 * CELL) as usize).clamp(edge + 1, end));
        let edges: Vec<usize> = std::iter::successors(Some(lowest.min(end - 1)), next).collect();
        let fade = |index: usize| {
            let inwards = (index + 1).min(samples - index) as f64 / (FADED * samples as f64);
            (0.5 * PI * inwards.min(1.0)).sin().powi(2)
        };
        let mut taper: Vec<f64> = (0..samples).map(fade).collect();
        let scale = if_core::numerics::dot(&taper, &taper).sqrt().recip();
        taper.iter_mut().for_each(|weight| *weight *= scale);
        Self {
            transform: if_fft::plans::real(samples).0,
            taper,
            frequencies: edges
                .windows(2)
                .map(|ends| (ends[0] + ends[1] - 1) as f64 / (2 * samples) as f64)
                .collect(),
            bins: edges.windows(2).map(|ends| (ends[1] - ends[0]) as f64).collect(),
            edges,
        }
    }

    pub fn samples(&self) -> usize {
        self.taper.len()
    }

    /// The first that is not under a frequency, or else the last.
    pub fn at(&self, frequency: f64) -> usize {
        self.frequencies.partition_point(|&own| own < frequency).min(self.bins.len() - 1)
    }

    fn tapered_spectrum(&self, signal: &[f64]) -> Vec<Complex64> {
        let mut tapered: Vec<f64> =
            signal.iter().zip(&self.taper).map(|(sample, weight)| sample * weight).collect();
        let mut spectrum = self.transform.make_output_vec();
        self.transform.process(&mut tapered, &mut spectrum).expect("the buffers come from the plan");
        spectrum
    }

    /// The mean periodogram in each.
    pub fn powers(&self, signal: &[f64]) -> Vec<f64> {
        let spectrum = self.tapered_spectrum(signal);
        let mean = |ends: &[usize]| {
            spectrum[ends[0]..ends[1]].iter().map(|bin| bin.norm_sqr()).sum::<f64>()
                / (ends[1] - ends[0]) as f64
        };
        self.edges.windows(2).map(mean).collect()
    }

    /// The steady tone that explains most of a signal, near a cell.
    pub fn tone(&self, signal: &[f64], cell: usize) -> Vec<f64> {
        let turn = |bin: f64| Complex64::cis(TAU * bin / signal.len() as f64);
        let amplitude = |bin: f64| {
            let back = turn(bin);
            signal.iter().rev().fold(Complex64::ZERO, |sum, sample| sum * back.conj() + sample)
        };
        let highest = |from: f64, step: f64, count: usize| {
            let sizes = (0..=count)
                .map(|point| from + step * point as f64)
                .map(|bin| (amplitude(bin).norm_sqr(), bin));
            sizes.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(from, |best| best.1)
        };
        let spectrum = self.tapered_spectrum(signal);
        let size = |bin: &usize| spectrum[*bin].norm_sqr();
        let peak =
            (self.edges[cell]..self.edges[cell + 1]).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0);
        let rough = highest(peak as f64 - 0.5, 0.25, 4);
        let bin = highest(rough - 0.25, 1.0 / 32.0, 16);
        let (first, step) = (amplitude(bin) * 2.0 / signal.len() as f64, turn(bin));
        std::iter::successors(Some(first), |wave| Some(wave * step))
            .take(signal.len())
            .map(|wave| wave.re)
            .collect()
    }

    /// The cheapest, by dynamic programming, as if white noise of variance `floor` were present.
    pub fn staircase(&self, signal: &[f64], floor: f64) -> Staircase {
        let measured = self.powers(signal);
        // For the first cells: their least cost, and where their last step begins, with its height.
        let mut best = vec![(0.0, 0, 0.0)];

        for end in 1..=measured.len() {
            let (mut sum, mut bins, mut own) = (0.0, 0.0, (f64::INFINITY, 0, 0.0));
            for start in (0..end).rev() {
                (sum, bins) = (sum + measured[start] * self.bins[start], bins + self.bins[start]);
                let level = sum / bins + floor + f64::MIN_POSITIVE;
                let cost = best[start].0 + STEP_PRICE + bins * level.ln();
                own = if cost < own.0 { (cost, start, level) } else { own };
            }
            best.push(own);
        }
        let (mut levels, mut end) = (vec![0.0; measured.len()], measured.len());
        while let (_, start, level) = best[end]
            && end > 0
        {
            levels[start..end].fill(level);
            end = start;
        }
        Staircase { cost: best[measured.len()].0, measured, levels }
    }
}

/// In nats, of so many coefficients that share this energy, at the precision that noise of this power allows.
pub(super) fn coefficients_cost(count: f64, energy: f64, noise: f64) -> f64 {
    0.5 * count * (energy / count / noise).ln_1p()
}

impl Staircase {
    /// From slow to fast.
    pub fn humps(&self) -> Vec<Hump> {
        let mut steps: Vec<Range<usize>> = Vec::new();
        for step in self.levels.chunk_by(|a, b| a == b) {
            let start = steps.last().map_or(0, |last| last.end);
            steps.push(start..start + step.len());
        }
        let is_above =
            |one: usize, other: usize| self.levels[steps[one].start] > self.levels[steps[other].start];
        let hump = |top: usize| {
            let below = (1..=top).rev().find(|&step| !is_above(step, step - 1)).unwrap_or(0);
            let above =
                (top..steps.len() - 1).find(|&step| !is_above(step, step + 1)).unwrap_or(steps.len() - 1);
            let [below, top, above] = [below, top, above].map(|step| steps[step].clone());
            (below != top && above != top).then_some(Hump { below, top, above })
        };
        (0..steps.len()).filter_map(hump).collect()
    }
}

#[cfg(test)]
pub(super) mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Noise with this power at each frequency.
    pub fn noise_with(samples: usize, seed: u64, power: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let mut bins: Vec<Complex64> =
            (0..samples).map(|_| (3.0_f64.sqrt() * random.random_range(-1.0..1.0)).into()).collect();
        if_fft::plans::forward(samples).process(&mut bins);
        for (bin, value) in bins.iter_mut().enumerate() {
            *value *= power(bin.min(samples - bin) as f64 / samples as f64).sqrt() / samples as f64;
        }
        if_fft::plans::forward(samples).process(&mut bins);
        bins.iter().map(|value| value.re).collect()
    }

    #[test]
    fn white_noise_is_one_step_at_its_variance_and_costs_its_logarithm_a_bin() {
        let cells = Cells::new(4096, 1);
        let spectra = (0..40).map(|seed| cells.staircase(&noise_with(4096, seed, |_| 9.0), 0.0));
        let flat: Vec<_> =
            spectra.filter(|own| own.levels.iter().all(|&level| level == own.levels[0])).collect();
        assert!(flat.len() >= 35, "{}", flat.len());
        for Staircase { levels, cost, .. } in flat {
            assert!((levels[0] / 9.0 - 1.0).abs() < 0.1);
            assert!((cost - STEP_PRICE - 2047.0 * levels[0].ln()).abs() < 1e-6);
        }
    }

    #[test]
    fn a_rise_that_falls_again_is_a_hump_and_an_edge_is_none() {
        let cells = Cells::new(4096, 1);
        let humps = |power: fn(f64) -> f64| cells.staircase(&noise_with(4096, 1, power), 0.0).humps();
        let found = humps(|frequency| if (0.1..0.15).contains(&frequency) { 20.0 } else { 1.0 });
        assert_eq!(found.len(), 1);
        assert!(
            found[0].top.start.abs_diff(cells.at(0.1)) < 2 && found[0].top.end.abs_diff(cells.at(0.15)) < 2
        );
        assert!(humps(|frequency| if frequency < 0.3 { 20.0 } else { 1.0 }).is_empty());
    }

    #[test]
    fn a_tone_is_found_between_the_bins_of_a_wide_cell() {
        let cells = Cells::new(4096, 1);
        let tone: Vec<f64> = (0..4096).map(|t| 3.0 * (TAU * 0.20317 * f64::from(t) + 1.0).cos()).collect();
        let powers = cells.powers(&tone);
        let peak = (0..powers.len()).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap();
        assert!(
            cells.tone(&tone, peak).iter().zip(&tone).all(|(found, sample)| (found - sample).abs() < 0.15)
        );
    }
}
