//! A steady tone beside a random band, such as the yearly wobble of the pole beside Chandler's. A valley of a few bins
//! is too narrow for the staircase to show, so the tone is taken out on trial.

use std::f64::consts::TAU;

use if_core::numerics::dot;
use if_fft::plans::Complex64;

use super::LOUD;
use super::band::{Band, Bands, NEGLIGIBLE};
use super::mask::LONGEST;
use super::spectrum::{Staircase, coefficients_cost};
use crate::carrier::Carrier;

/// Of its energy. A component that is split off another must be wrong by less. Chosen on polar motion too.
const CLEAR: f64 = 0.125;

/// In nats, for saying where in a peak a tone is: at one of about a dozen bins.
const PLACE: f64 = 2.5;

impl Bands<'_> {
    /// The bands of a `part` of the signal that are not negligible, split where that saves.
    pub fn worth_a_row(&self, part: &[f64], spectrum: &Staircase) -> Vec<Band> {
        let whole: f64 = self.whole.iter().zip(&self.cells.bins).map(|(power, bins)| power * bins).sum();
        let mut bands =
            self.all(spectrum).into_iter().filter(|band| band.energy > NEGLIGIBLE * whole).peekable();
        let mut worthy = Vec::new();
        while let Some(band) = bands.next() {
            let split =
                |band: &Band| (band.energy > LOUD * whole).then(|| self.split(band, part, spectrum))?;
            // If one is a tone on the other's flank, the valley between them is no noise, and the other is much wider
            // than it seemed.
            let together = |upper: &Band| {
                let is_wider = |[tone, other]: &[Band; 2]| {
                    2.0 * other.mask_length
                        < if tone.frequency < other.frequency { upper } else { &band }.mask_length
                };
                split(&band.with(upper)?).filter(is_wider)
            };
            let pair = bands.peek().and_then(together);
            bands.next_if(|_| pair.is_some());
            worthy.extend(pair.or_else(|| split(&band)).map_or_else(|| vec![band], Vec::from));
        }
        worthy
    }

    /// A steady tone at one of its two highest peaks and a narrower band, if that is the shorter description and each
    /// is clear of the other.
    pub fn split(&self, band: &Band, part: &[f64], spectrum: &Staircase) -> Option<[Band; 2]> {
        let staircase = |signal: &[f64], floor: f64| self.cells.staircase(self.cells.powers(signal), floor);
        let floor = NEGLIGIBLE * band.energy / part.len() as f64;
        let before: f64 = self.cells.staircase(spectrum.measured.clone(), floor).costs.iter().sum();
        let split_at = |peak: usize| {
            let tone = tone(part, self.cells.frequencies[peak], self.cells.bins[peak]);
            let after = staircase(
                &part.iter().zip(&tone).map(|(sample, tone)| sample - tone).collect::<Vec<_>>(),
                floor,
            );
            let cost = after.costs.iter().sum::<f64>()
                + coefficients_cost(3.0, dot(&tone, &tone), after.levels[peak])
                + PLACE;
            (cost < before).then_some(())?;
            // In the signal's own spectrum the two interfere.
            let tone = staircase(&tone, 0.0);
            let apart = |(cell, all): (usize, &f64)| {
                (all - spectrum.measured[cell]).max(0.0) + after.measured[cell] + tone.measured[cell]
            };
            let bands = Bands { whole: &Vec::from_iter(self.whole.iter().enumerate().map(apart)), ..*self };
            let beside: Vec<_> =
                bands.all(&after).into_iter().filter(|new| band.reach.contains(&new.frequency)).collect();
            let [beside] = beside.try_into().ok()?;
            let tone = bands.all(&tone).into_iter().max_by(|a, b| a.energy.total_cmp(&b.energy))?;
            let parts = [Band { mask_length: LONGEST * part.len() as f64, ..tone }, beside];
            parts.iter().all(|own| own.risk < CLEAR * own.energy).then_some((cost, parts))
        };
        let peaks = band.peaks(&spectrum.measured);
        peaks.into_iter().take(2).filter_map(split_at).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}

/// The steady tone that explains most of a signal, within so many `bins` about a frequency.
fn tone(signal: &[f64], frequency: f64, bins: f64) -> Vec<f64> {
    let carrier =
        |frequency: f64| Carrier::new((0..signal.len()).map(|sample| frequency * sample as f64).collect());
    let product =
        |cos: &[f64], sin: &[f64], signal: &[f64]| Complex64::new(dot(cos, signal), -dot(sin, signal));
    let (Carrier { cos, sin }, block) = (carrier(frequency), signal.len().div_ceil(32 + 8 * bins as usize));
    let blocks: Vec<_> = cos
        .chunks(block)
        .zip(sin.chunks(block))
        .zip(signal.chunks(block))
        .map(|((cos, sin), own)| product(cos, sin, own))
        .collect();
    let highest = |about: f64, step: f64, reach: i32| {
        let size = |bins: f64| {
            let back = Complex64::cis(-TAU * bins * block as f64 / signal.len() as f64);
            (blocks.iter().rev().fold(Complex64::ZERO, |sum, own| sum * back + own).norm_sqr(), bins)
        };
        (-reach..=reach)
            .map(|point| size(about + step * f64::from(point)))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(about, |best| best.1)
    };
    let Carrier { cos, sin } = carrier(
        frequency + highest(highest(0.0, 0.25, 2 * bins.ceil() as i32), 1.0 / 32.0, 8) / signal.len() as f64,
    );
    let amplitude = product(&cos, &sin, signal) * 2.0 / signal.len() as f64;
    cos.iter().zip(sin).map(|(cos, sin)| amplitude.re * cos - amplitude.im * sin).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_is_found_between_the_bins_of_a_wide_cell() {
        let known: Vec<f64> = (0..4096).map(|t| 3.0 * (TAU * 0.20317 * f64::from(t) + 1.0).cos()).collect();
        assert!(
            tone(&known, 0.2022, 12.0)
                .iter()
                .zip(&known)
                .all(|(found, sample)| (found - sample).abs() < 0.15)
        );
    }
}
