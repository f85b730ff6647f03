//! Envelopes as cosine series.
//!
//! Term j of a harmonic is its wave times cos(πj(t + ½) / n), with a complex coefficient, and scaled to a norm of 1.
//! The terms are all but orthogonal, and noise of the power σ² gives each a mean square of 2σ².

use std::f64::consts::PI;

use if_fft::plans::Complex64;

use super::sums::Sums;

/// The frequency of a harmonic, and the number of its terms.
pub(super) type Band = (f64, usize);

/// Coefficients lie band after band.
pub(super) struct Series<'a> {
    sums: &'a Sums,
    bands: Vec<Band>,
    /// A cosine is two waves, and this is the amplitude of the faster.
    halves: Vec<Complex64>,
}

impl<'a> Series<'a> {
    pub fn new(sums: &'a Sums, bands: Vec<Band>) -> Self {
        let (samples, most) = (sums.samples() as f64, bands.iter().map(|band| band.1).max().unwrap_or(0));
        let middle = (sums.samples() / 2) as f64 + 0.5;
        let half = |term: usize| {
            Complex64::from_polar(term_size(term, samples) / 2.0, PI * term as f64 * middle / samples)
        };
        Self { sums, bands, halves: (0..most).map(half).collect() }
    }

    /// Of each term: the frequencies of its two waves, and its half.
    fn waves(&self) -> impl Iterator<Item = (f64, f64, Complex64)> {
        let step = 0.5 / self.sums.samples() as f64;
        self.bands.iter().flat_map(move |&(frequency, terms)| {
            let offsets =
                self.halves[..terms].iter().enumerate().map(move |(term, half)| (step * term as f64, half));
            offsets.map(move |(offset, &half)| (frequency - offset, frequency + offset, half))
        })
    }

    /// A signal's product with each term.
    pub fn of(&self, signal: &[f64]) -> Vec<Complex64> {
        self.sides(signal).map(|[slow, fast]| slow + fast).collect()
    }

    /// The same, from the term's slower wave and from its faster.
    pub fn sides(&self, signal: &[f64]) -> impl Iterator<Item = [Complex64; 2]> {
        let bins = self.sums.of(signal);
        self.waves().map(move |(slow, fast, half)| [half * bins.at(slow), half.conj() * bins.at(fast)])
    }

    /// The sum of the terms.
    pub fn signal(&self, coefficients: &[Complex64]) -> Vec<f64> {
        let mut bins = self.sums.silence();
        for ((slow, fast, half), coefficient) in self.waves().zip(coefficients) {
            bins.add(slow, half.conj() * coefficient);
            bins.add(fast, half * coefficient);
        }
        bins.signal()
    }

    /// The number of terms.
    pub fn len(&self) -> usize {
        self.bands.iter().map(|band| band.1).sum()
    }

    /// Band by band.
    pub fn split<'c>(&self, mut coefficients: &'c [Complex64]) -> Vec<&'c [Complex64]> {
        self.bands.iter().filter_map(|band| coefficients.split_off(..band.1)).collect()
    }
}

/// The envelope's peak for a coefficient of 1.
fn term_size(term: usize, samples: f64) -> f64 {
    (if term == 0 { 2.0 } else { 4.0 } / samples).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_term_is_a_wave_times_a_cosine() {
        for samples in [300, 301] {
            let sums = Sums::new(samples, None);
            let series = Series::new(&sums, vec![(0.1, 1), (0.23, 4)]);
            let (mut coefficients, n) = (vec![Complex64::ZERO; 5], samples as f64);
            coefficients[4] = Complex64::I;
            let signal = series.signal(&coefficients);
            for (t, sample) in signal.iter().enumerate() {
                let wave = -(2.0 * PI * 0.23 * (t as f64 - 150.0)).sin();
                assert!(
                    (sample - 2.0 / n.sqrt() * wave * (3.0 * PI * (t as f64 + 0.5) / n).cos()).abs() < 1e-10
                );
            }
            assert!(
                series
                    .of(&signal)
                    .iter()
                    .zip(coefficients)
                    .all(|(found, given)| (found - given).norm() < 0.02)
            );
        }
    }
}
