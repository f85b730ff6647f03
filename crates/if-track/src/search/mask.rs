//! The mask with which a line's envelope is filtered: short enough to keep it, long enough to keep the noise out.

use if_core::Settings;
use if_core::bands::passed_shares;
use if_fft::plans::Complex64;

use super::line::Line;
use crate::grid::Grid;

/// The filter's response is known at this many points to a cycle per mask length, as far as [`REACH`].
const RESOLUTION: f64 = 64.0;
const REACH: f64 = 4.0;

/// The band that passes reaches at most this share of the line's frequency to each side.
const WIDEST: f64 = 0.6;

/// In lengths of the oscillation. Such a mask leaves a steady envelope.
pub(super) const LONGEST: f64 = 3.0;

/// Each mask that is tried is this many times as long as the last.
const STEP: f64 = 1.12;

/// Of the envelope's spectrum, to the shortest piece of its spline.
const POINTS_PER_PIECE: usize = 8;

pub(super) struct Masks {
    passed: Vec<f64>,
    /// How far to each side a sharp filter would reach that passed as much noise, in cycles per mask length.
    band: f64,
}

impl Masks {
    /// Of the settings' filter, after so many steps.
    pub fn of(settings: &Settings, steps: usize) -> Self {
        const MASK_LENGTH: f64 = 64.0;
        Self::new(&|cycles| {
            let frequencies: Vec<f64> = cycles.iter().map(|own| own / MASK_LENGTH).collect();
            passed_shares(settings, MASK_LENGTH, steps, &frequencies)
        })
    }

    /// From the share that passes of each frequency, in cycles per mask length.
    pub fn new(passed: &dyn Fn(&[f64]) -> Vec<f64>) -> Self {
        let frequencies: Vec<f64> =
            (0..(REACH * RESOLUTION) as u32).map(|point| f64::from(point) / RESOLUTION).collect();
        let passed = passed(&frequencies);
        Self { band: passed.iter().map(|share| share * share).sum::<f64>() / RESOLUTION, passed }
    }

    /// The share that passes at this distance from the curve, in cycles per mask length.
    pub fn passed(&self, cycles: f64) -> f64 {
        self.passed.get((cycles.abs() * RESOLUTION + 0.5) as usize).copied().unwrap_or(0.0)
    }

    /// Of the band that passes, in cycles per sample.
    pub fn half_width(&self, mask_length: f64) -> f64 {
        self.band / mask_length
    }

    /// Nothing passes from further away, in cycles per sample.
    pub fn reach(&self, mask_length: f64) -> f64 {
        REACH / mask_length
    }

    /// The mask that passes so much to each side, as nearly as an oscillation of so many samples allows.
    pub fn of_half_width(&self, half_width: f64, samples: usize) -> f64 {
        (self.band / half_width).min(LONGEST * samples as f64).max(4.0)
    }

    pub fn shortest(&self, frequency: f64) -> f64 {
        (self.band / (WIDEST * frequency)).max(4.0)
    }

    /// The least risk, and its mask, for an oscillation of this frequency that lasts so many samples.
    pub fn least_risky(&self, frequency: f64, samples: usize, risk: &dyn Fn(f64) -> f64) -> (f64, f64) {
        let shortest = self.shortest(frequency).min(samples as f64).ceil();
        let masks = std::iter::successors(Some(shortest), |mask| Some((mask * STEP).ceil()));
        let risks = masks.take_while(|&mask| mask <= LONGEST * samples as f64).map(|mask| (risk(mask), mask));
        risks.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the shortest is tried")
    }

    /// The length whose loss of the envelope, plus the noise of this variance that it passes, is least.
    pub fn best(&self, line: &Line, noise: f64) -> f64 {
        let (samples, energies) = (line.span().len() as f64, envelope_spectrum(line));
        // What lies in each bin and above it.
        let mut sum = 0.0;
        let mut above: Vec<f64> = energies.iter().rev().map(|energy| (sum += energy, sum).1).collect();
        above.reverse();
        let risk = |mask_length: f64| {
            let reach = (2.0 * REACH * samples / mask_length) as usize + 1;
            let lost = |(bin, energy): (usize, &f64)| {
                energy * (1.0 - self.passed(bin as f64 * mask_length / (2.0 * samples))).powi(2)
            };
            energies.iter().enumerate().take(reach).map(lost).sum::<f64>()
                + above.get(reach).unwrap_or(&0.0)
                + noise * 4.0 * samples * self.half_width(mask_length)
        };
        self.least_risky(line.profile.cycles() / samples, line.span().len(), &risk).1
    }
}

/// The line's energy in each bin of its envelope, which is continued as the filter will continue it.
fn envelope_spectrum(line: &Line) -> Vec<f64> {
    let (samples, knots) = (line.span().len(), &line.shape.amplitude.basis.knots);
    let shortest = knots.windows(2).map(|ends| ends[1] - ends[0]).min().unwrap_or(samples);
    let grid = Grid::new(samples, (POINTS_PER_PIECE * samples / shortest).max(64).next_power_of_two());
    let (steps, mut period) = (grid.points - 1, vec![Complex64::ZERO; 2 * (grid.points - 1)]);
    let parts = [Some(&line.shape.amplitude), line.shape.quadrature.as_ref()];
    for (part, unit) in parts.into_iter().flatten().zip([Complex64::ONE, Complex64::I]) {
        let values = grid.sampled(&part.values());
        for point in 1..steps {
            let bow = values[point] - values[0] - (values[steps] - values[0]) * point as f64 / steps as f64;
            period[point] += unit * bow;
            period[2 * steps - point] -= unit * bow;
        }
    }
    if_fft::plans::forward(period.len()).process(&mut period);
    let scale = samples as f64 / (2 * steps).pow(2) as f64;
    period[..steps].iter().map(|bin| scale * bin.norm_sqr()).collect()
}

#[cfg(test)]
mod tests {
    use super::super::shape::Shape;
    use super::*;

    #[test]
    fn a_sharp_filter_gets_the_longest_mask_that_passes_the_envelope() {
        let swell = |t: f64| 1.0 + 0.5 * (std::f64::consts::TAU * t / 200.0).sin();
        let (turns, amplitudes) = (0..4001).map(f64::from).map(|t| (0.1 * t, swell(t))).unzip();
        let line = Line::from(Shape::through((0..4001).collect(), turns, amplitudes, &[1.0; 4001], 5e-6));
        let masks = Masks::new(&|cycles| cycles.iter().map(|&own| f64::from(own < 1.0)).collect());
        assert!((200.0 / STEP..200.0).contains(&masks.best(&line, 0.01)));
    }
}
