//! How loud the noise is at each time.
//!
//! Noise is loud in all bands at once, and an oscillation only in a few. So a short frame's loudness is the median,
//! over its bins, of their power against what is usual for each. Frames that do not differ beyond chance are merged.

use std::f64::consts::PI;

use if_core::numerics::{PARALLEL_SAMPLES, map_tasks, quantile};

use super::weights::Weights;

/// The frame's length on long records, on short ones, and the length from which a record is long.
const FRAMES: (usize, usize, usize) = (64, 32, 1024);

/// The first bins hold the leakage of all that is slower.
const FIRST_BIN: usize = 2;

/// Of the loudest bin's power. Quieter bins hold only the taper's leakage, and vote for no change.
const QUIET: f64 = 1e-6;

/// What is usual is judged from this many frames at most.
const PROBES: usize = 256;

/// The deviation of the logarithm of a frame's loudness in white noise, times the root of its length.
const SCATTER: f64 = 2.8;

/// A lone frame that is this many deviations above its stretch holds a click, and keeps its own loudness.
const CLICK: f64 = 2.9;

/// What lasts under this share of the record, and has so many times the power of the rest, is an event such as an impact.
/// The noise is held to that.
const EVENT: (f64, f64) = (0.15, 100.0);

/// Of the variance, against that of the usual frame. Frames that are mostly not `known` do not say what is usual.
pub(super) fn loudness(signal: &[f64], known: &Weights) -> Weights {
    let samples = signal.len();
    let length = if samples < FRAMES.2 { FRAMES.1 } else { FRAMES.0 };
    if samples < 3 * length {
        return Weights::even(samples);
    }
    let count = 2 * (samples - length) / length + 1;
    let start = |frame: usize| (frame as f64 * (samples - length) as f64 / (count - 1) as f64) as usize;
    let is_known = |frame: &usize| {
        known.sum(start(*frame) as f64, (start(*frame) + length) as f64) >= 0.5 * length as f64 * known.mean()
    };
    let mut probes: Vec<usize> = (0..count).filter(is_known).collect();
    probes = probes.iter().copied().step_by(probes.len().div_ceil(PROBES).max(1)).collect();
    if probes.is_empty() {
        return Weights::even(samples);
    }

    let (frames, bins) = (Frames::new(signal, length), length / 2 - FIRST_BIN);
    let mut table = Vec::new();
    frames.each(probes.iter().map(|&frame| start(frame)), &mut |powers| table.extend_from_slice(powers));
    let column = |bin: usize| table[bin..].iter().step_by(bins).copied().collect::<Vec<f64>>();
    let loudest =
        (0..bins).map(|bin| column(bin).iter().sum::<f64>()).fold(0.0, f64::max) / probes.len() as f64;
    let quiet = (QUIET * loudest).max(1e-100);
    let scales: Vec<f64> = (0..bins).map(|bin| (quantile(&mut column(bin), 0.5) + quiet).recip()).collect();

    const TASK: usize = 1024;
    let some = |first: usize| {
        let mut logarithms = Vec::with_capacity(TASK);
        frames.each((first..count.min(first + TASK)).map(start), &mut |powers| {
            powers.iter_mut().zip(&scales).for_each(|(power, scale)| *power = (*power + quiet) * scale);
            logarithms.push(quantile(powers, 0.5).ln());
        });
        logarithms
    };
    let own = map_tasks(samples >= PARALLEL_SAMPLES, (0..count).step_by(TASK), some).concat();

    let (deviation, mut merged) = (SCATTER / (length as f64).sqrt(), own.clone());
    merge(&mut merged, deviation * deviation * (6.0 + 2.0 * (count as f64).ln()));
    let run = |frame: usize| {
        let end = if frame + 1 == count { samples } else { (start(frame) + start(frame + 1) + length) / 2 };
        (end, if own[frame] > merged[frame] + CLICK * deviation { own[frame] } else { merged[frame] })
    };
    let found = Weights::of_runs((0..count).map(run)).map(f64::exp);
    let most = EVENT.1 * found.quantile(1.0 - EVENT.0);
    found.map(|loudness| loudness.min(most))
}

/// Replaces the values by the means of stretches, which are split for as long as that takes `price` off the squares.
fn merge(values: &mut [f64], price: f64) {
    let (count, total) = (values.len(), values.iter().sum::<f64>());
    let (mut before, mut best) = (0.0, (price, 0));
    for (cut, value) in (1..count).zip(values.iter()) {
        before += value;
        let gain = (before - total * cut as f64 / count as f64).powi(2) * count as f64
            / (cut * (count - cut)) as f64;
        // A cut near an end is made in stages, so that the time is O(n log n).
        if gain > best.0 && cut.min(count - cut) >= count / 8 {
            best = (gain, cut);
        }
    }
    match values.split_at_mut(best.1) {
        ([], all) => all.fill(total / count as f64),
        (early, late) => [early, late].into_iter().for_each(|part| merge(part, price)),
    }
}

struct Frames<'a> {
    signal: &'a [f64],
    taper: Vec<f64>,
    plan: std::sync::Arc<dyn if_fft::plans::RealToComplex<f64>>,
}

impl<'a> Frames<'a> {
    fn new(signal: &'a [f64], length: usize) -> Self {
        let taper = (0..length).map(|index| (PI * (index as f64 + 0.5) / length as f64).sin().powi(2));
        Self { signal, taper: taper.collect(), plan: if_fft::plans::real(length).0 }
    }

    /// Gives `take` the powers of the frame at each start.
    fn each(&self, starts: impl Iterator<Item = usize>, take: &mut dyn FnMut(&mut [f64])) {
        let (mut tapered, mut bins) = (self.plan.make_input_vec(), self.plan.make_output_vec());
        let (mut scratch, mut powers) = (self.plan.make_scratch_vec(), vec![0.0; bins.len() - 1 - FIRST_BIN]);
        for start in starts {
            for ((tapered, sample), weight) in tapered.iter_mut().zip(&self.signal[start..]).zip(&self.taper)
            {
                *tapered = sample * weight;
            }
            self.plan
                .process_with_scratch(&mut tapered, &mut bins, &mut scratch)
                .expect("they come from the plan");
            powers.iter_mut().zip(&bins[FIRST_BIN..]).for_each(|(power, bin)| *power = bin.norm_sqr());
            take(&mut powers);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_near_an_end_is_placed_and_a_small_one_is_not_made() {
        let mut values: Vec<f64> =
            (0..200).map(|i| f64::from(i >= 197) * 3.0 + f64::from(i % 2) * 0.1).collect();
        merge(&mut values, 0.1);
        assert!(values[..197].iter().all(|value| (0.0..=0.1).contains(value)) && values[197] > 3.0);
        assert!(values.chunk_by(|a, b| a == b).count() < 10);
    }
}
