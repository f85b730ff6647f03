//! A spectrum as a staircase, and the cost of coding a signal as Gaussian noise that has it.
//!
//! A bin of power S costs log S nats, beside a constant (Whittle, 1953), and each step of the staircase has a price.
//! The cheapest staircase therefore rises only where the data show a rise, and its humps are real.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use if_fft::plans::RealToComplex;

/// In nats: a step's place among some hundred cells, and its height.
const STEP_PRICE: f64 = 7.0;

/// Bins are pooled in cells, of which each ends this many times as high as the last.
const CELL: f64 = 1.015;

/// The share of the record at each end that is faded out, so that a strong band does not leak over a weak one.
const FADED: f64 = 0.125;

/// The cells of one length of record.
pub(super) struct Cells {
    transform: Arc<dyn RealToComplex<f64>>,
    samples: usize,
    /// The taper at each end, and the sum of its squares over the record.
    fade: Vec<f64>,
    energy: f64,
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
    /// In nats, cell by cell.
    pub costs: Vec<f64>,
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
        // The taper lets the record be padded to a quick length. Its bins then count for a little less than one.
        let length = if_core::numerics::fft_length(samples, &[1, 3, 5, 7, 9, 15, 21, 27, 45, 63]);
        let (end, lowest) = (length / 2, lowest * length / samples);
        let next = |&edge: &usize| (edge < end).then(|| ((edge as f64 * CELL) as usize).clamp(edge + 1, end));
        let edges: Vec<usize> = std::iter::successors(Some(lowest.min(end - 1)), next).collect();
        let faded = FADED * samples as f64;
        let fade: Vec<f64> =
            (1..=faded as usize).map(|inwards| (0.5 * PI * inwards as f64 / faded).sin().powi(2)).collect();
        Self {
            transform: if_fft::plans::real(length).0,
            samples,
            energy: 2.0 * if_core::numerics::dot(&fade, &fade) + (samples - 2 * fade.len()) as f64,
            fade,
            frequencies: edges
                .windows(2)
                .map(|ends| (ends[0] + ends[1] - 1) as f64 / (2 * length) as f64)
                .collect(),
            bins: edges
                .windows(2)
                .map(|ends| ((ends[1] - ends[0]) * samples) as f64 / length as f64)
                .collect(),
            edges,
        }
    }

    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The first that is not under a frequency, or else the last.
    pub fn at(&self, frequency: f64) -> usize {
        self.frequencies.partition_point(|&own| own < frequency).min(self.bins.len() - 1)
    }

    /// The mean periodogram in each.
    pub fn powers(&self, signal: &[f64]) -> Vec<f64> {
        let (mut tapered, mut spectrum) = (self.transform.make_input_vec(), self.transform.make_output_vec());
        tapered[..self.samples].copy_from_slice(signal);
        for (inwards, weight) in self.fade.iter().enumerate() {
            tapered[inwards] *= weight;
            tapered[self.samples - 1 - inwards] *= weight;
        }
        self.transform.process(&mut tapered, &mut spectrum).expect("the buffers come from the plan");
        let mean = |ends: &[usize]| {
            spectrum[ends[0]..ends[1]].iter().map(|bin| bin.norm_sqr()).sum::<f64>()
                / ((ends[1] - ends[0]) as f64 * self.energy)
        };
        self.edges.windows(2).map(mean).collect()
    }

    /// The cheapest for these powers, as if white noise of variance `floor` were present.
    ///
    /// It is optimal partitioning with pruning (Killick, Fearnhead and Eckley, 2012).
    pub fn staircase(&self, measured: Vec<f64>, floor: f64) -> Staircase {
        // For the first cells: their least cost, and where their last step begins, with its height.
        let mut best = vec![(0.0, 0, 0.0)];
        // The beginnings that may yet be best, each with its sums of power and of bins, and its cost.
        let mut open = Vec::new();
        for (cell, (power, bins)) in measured.iter().zip(&self.bins).enumerate() {
            open.push((cell, 0.0, 0.0, 0.0));
            let mut own = (f64::INFINITY, 0, 0.0);
            for (start, sum, count, cost) in &mut open {
                (*sum, *count) = (*sum + power.max(floor).max(f64::MIN_POSITIVE) * bins, *count + bins);
                let level = *sum / *count;
                *cost = best[*start].0 + STEP_PRICE + *count * level.ln();
                own = if *cost < own.0 { (*cost, *start, level) } else { own };
            }
            open.retain(|open| open.3 < own.0 + STEP_PRICE);
            best.push(own);
        }
        let (mut levels, mut costs, mut end) = (measured.clone(), vec![0.0; measured.len()], measured.len());
        while let (_, start, level) = best[end]
            && end > 0
        {
            for cell in start..end {
                levels[cell] = level;
                costs[cell] = self.bins[cell] * (level.ln() + measured[cell].max(floor) / level - 1.0);
            }
            // Half of a step's price goes to each side of it.
            [start.saturating_sub(1), start].into_iter().for_each(|cell| costs[cell] += STEP_PRICE / 2.0);
            end = start;
        }
        Staircase { costs, measured, levels }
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
    use if_fft::plans::Complex64;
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
        let spectra =
            (0..40).map(|seed| cells.staircase(cells.powers(&noise_with(4096, seed, |_| 9.0)), 0.0));
        let flat: Vec<_> =
            spectra.filter(|own| own.levels.iter().all(|&level| level == own.levels[0])).collect();
        assert!(flat.len() >= 35, "{}", flat.len());
        for Staircase { levels, costs, .. } in flat {
            assert!((levels[0] / 9.0 - 1.0).abs() < 0.1);
            assert!((costs.iter().sum::<f64>() - STEP_PRICE - 2047.0 * levels[0].ln()).abs() < 1e-6);
        }
    }

    #[test]
    fn a_rise_that_falls_again_is_a_hump_and_an_edge_is_none() {
        let cells = Cells::new(4096, 1);
        let humps =
            |power: fn(f64) -> f64| cells.staircase(cells.powers(&noise_with(4096, 1, power)), 0.0).humps();
        let found = humps(|frequency| if (0.1..0.15).contains(&frequency) { 20.0 } else { 1.0 });
        assert_eq!(found.len(), 1);
        assert!(
            found[0].top.start.abs_diff(cells.at(0.1)) < 2 && found[0].top.end.abs_diff(cells.at(0.15)) < 2
        );
        assert!(humps(|frequency| if frequency < 0.3 { 20.0 } else { 1.0 }).is_empty());
    }
}
