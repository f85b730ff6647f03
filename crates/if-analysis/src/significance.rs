//! Whether an IMF holds more than noise would put in it.
//!
//! The masks and steps say what share of each frequency an IMF takes. With the background, that gives the variance that
//! noise alone would leave in it, and how much that would scatter. A faint line or a short burst hardly changes the
//! variance, so the IMF's highest peak and its loudest stretch are tested too.
//!
//! The constants were chosen on other draws of the noises for which `benches/run trust` counts false alarms.

use if_core::numerics::passes::sum_by;
use if_track::SeasonSpread;

use crate::errors::seasons::left_by;
use crate::noise::Noise;
use crate::responses::Track;
use crate::smoothing::block_energies;

/// An IMF whose p-value is under this is not noise.
pub const LEVEL: f64 = 0.05;

/// The cutoffs are chosen by the data, and no background is quite right. It is taken as unsure by this share, beside the
/// scatter of its fit.
const DOUBT: f64 = 0.15;

/// What the p-values of the peak and of the loudest stretch are multiplied by. That of the variance needs no factor,
/// since a background that is fitted to the same data leaves it under half its level.
const FURTHER_TESTS: (f64, f64) = (4.0, 16.0);

/// Prediction carries the peaks of noise on past the ends, and raises them by this factor.
const CARRIED: f64 = 1.1;

/// A fill by prediction moves power between frequencies. So much more may be in one, for each gap per sample.
const MOVED_BY_GAPS: f64 = 2.0;

/// The degrees of freedom of the shortest stretch, and the ratio of each length to the last.
const STRETCHES: (f64, usize) = (4.0, 8);

pub(crate) struct Test<'a> {
    noise: &'a Noise,
    /// Brings a component to the noise's unit.
    scale: f64,
    moved: f64,
}

impl<'a> Test<'a> {
    pub fn new(noise: &'a Noise, unit: f64) -> Self {
        let gaps = noise.known.runs().filter(|run| run.1 == 0.0).count();
        Self { noise, scale: unit.recip(), moved: MOVED_BY_GAPS * gaps as f64 / noise.samples() as f64 }
    }

    /// For the component of a fixed filter that takes these shares of the cells, where this share of the background is
    /// `believed`.
    pub fn of_fixed(&self, row: &[f64], shares: &[f64], believed: f64) -> f64 {
        let Noise { cells, tested, doubts, known, loud, first_changing, .. } = self.noise;
        let power = |cell: usize| believed * shares[cell] * shares[cell] * tested[cell];
        let (variance, freedom) = cells.variance_and_freedom(power);
        if variance <= 0.0 {
            return 1.0;
        }
        let doubt = cells.integral(|cell| power(cell) * doubts[cell]) / variance;
        let changing =
            cells.integral(|cell| if cell < *first_changing { 0.0 } else { power(cell) }) / variance;

        let block = ((STRETCHES.0 / 2.0 / freedom).ceil() as usize).clamp(1, row.len());
        let centre = sum_by(row, |_, sample| sample * self.scale) / row.len() as f64 / self.scale;
        let expected = |index: usize| {
            let (from, to) = ((index * block) as f64, ((index + 1) * block) as f64);
            variance * (changing * loud.sum(from, to) + (1.0 - changing) * known.sum(from, to))
        };
        let mut found = block_energies(row, block, centre, self.scale);
        let mut expected: Vec<f64> = (0..found.len()).map(expected).collect();
        let (total, squares) = expected
            .iter()
            .fold((0.0, 0.0), |(sum, squares), own| (sum + own, squares + (own / variance).powi(2)));
        let evenness = ((total / variance).powi(2) / (squares * row.len() as f64 / block as f64)).min(1.0);
        let whole =
            self.tail(found.iter().sum::<f64>() / total, freedom * row.len() as f64 * evenness, doubt);

        // A stretch is two blocks. In a quiet one, a filter still rings from the louder ones.
        let (mut length, mut least, mut tried) = (2 * block, 1.0, 0.0);
        while 3 * length < row.len() {
            let usual = total * length as f64 / row.len() as f64;
            let ratio = |(found, expected): (&[f64], &[f64])| {
                (found[0] + found[1]) / usual.max(expected[0] + expected[1])
            };
            let loudest = found.windows(2).zip(expected.windows(2)).map(ratio).fold(0.0, f64::max);
            let chance = self.tail(loudest, freedom * length as f64 + 1.0, doubt);
            (least, tried) = (among(chance, found.len() as f64).min(least), tried + 1.0);
            [found, expected] =
                [found, expected].map(|own| own.chunks(STRETCHES.1).map(|some| some.iter().sum()).collect());
            length *= STRETCHES.1;
        }
        let stretch = if tried > 0.0 { among(least, tried) } else { 1.0 };
        whole.min(FURTHER_TESTS.0 * self.of_peak(shares)).min(FURTHER_TESTS.1 * stretch)
    }

    /// Among the cells, from two cycles per record up, of which a component takes half as much as of any.
    fn of_peak(&self, shares: &[f64]) -> f64 {
        /// A spectrum that is sampled finely has its peaks in this many more places than it has independent bins.
        const PLACES: f64 = 1.5;
        let Noise { cells, peaks, tested_peaks, doubts, .. } = self.noise;
        let (samples, half) = (self.noise.samples() as f64, shares.iter().copied().fold(0.0, f64::max) / 2.0);
        let own =
            cells.all().filter(|&cell| shares[cell] >= half && cells.frequencies[cell] * samples >= 2.0);
        let (least, bins) = own.fold((1.0, 0.0), |(least, bins), cell| {
            let chance = self.tail(peaks[cell] / (CARRIED * tested_peaks[cell]), 2.0, doubts[cell]);
            (chance.min(least), bins + cells.widths[cell] * samples / 2.0)
        });
        among(least, 1.0 + PLACES * bins)
    }

    /// For a component that follows these tracks.
    pub fn of_followed(&self, row: &[f64], tracks: &[Track]) -> f64 {
        let (noise, Some(strongest)) = (self.noise, tracks.first()) else { return 1.0 };
        let (mut freedom, mut expected) = (0.0, 0.0);
        for track in tracks {
            let own = 4.0 * track.half_width * track.span().len() as f64
                + (track.stretch.phase.basis.size() + 1) as f64;
            let power = |sample: usize| {
                let cell = noise.cells.at(track.frequency(sample));
                let loudness = noise.weights(cell).mean_about(sample as f64, 0.5 / track.half_width);
                // A line in a record of the noise is narrower than any row.
                noise.tested[cell] * loudness.max(noise.known.mean())
                    + 2.0 * (noise.tested_peaks[cell] - noise.tested[cell]) / own
            };
            (freedom, expected) = (
                freedom + own,
                expected + own * track.probes().map(power).sum::<f64>() / track.probes().len() as f64,
            );
        }
        let (energy, frequency) =
            (sum_by(row, |_, sample| (sample * self.scale).powi(2)), strongest.mean_frequency());
        // A curve that was searched for is the best of about as many as it has cycles.
        among(
            self.tail(energy / expected, freedom, noise.doubts[noise.cells.at(frequency)]),
            (frequency * row.len() as f64).max(1.0),
        )
    }

    /// For season `index`.
    pub fn of_season(&self, row: &[f64], seasons: &[SeasonSpread], index: usize) -> f64 {
        let (Noise { cells, tested, doubts, .. }, SeasonSpread { period, harmonics }) =
            (self.noise, &seasons[index]);
        let (mut expected, mut squares, mut doubt) = (0.0, 0.0, 0.0);
        for harmonic in harmonics {
            let cell = cells.at(harmonic.frequency);
            let power = tested[cell] / left_by(seasons, harmonic.frequency, self.noise);
            expected += harmonic.freedom * power;
            squares += harmonic.freedom * power * power;
            doubt += harmonic.freedom * power * doubts[cell];
        }
        let energy = sum_by(row, |_, sample| (sample * self.scale).powi(2));
        // Those that were kept are the highest of all its harmonics.
        among(
            self.tail(energy / expected, (expected * expected / squares).max(2.0), doubt / expected),
            period / 2.0,
        )
    }

    /// The chance that χ² over its degrees of freedom exceeds `ratio`, if the scale has the relative variance `doubt`.
    /// This is Paulson's normal law for the cube root of F.
    fn tail(&self, ratio: f64, freedom: f64, doubt: f64) -> f64 {
        let root = if ratio.is_nan() { 0.0 } else { (ratio / (1.0 + self.moved)).min(1e90).cbrt() };
        let (own, of_scale) =
            (2.0 / (9.0 * freedom.max(1.0)), (doubt + DOUBT * DOUBT + self.moved * self.moved) / 9.0);
        let score = (root * (1.0 - of_scale) - (1.0 - own)) / (own + of_scale * root * root).sqrt();
        0.5 * libm::erfc(score / 2f64.sqrt())
    }
}

/// The chance of at least one success in so many tries.
fn among(chance: f64, tries: f64) -> f64 {
    -(tries * (-chance).ln_1p()).exp_m1()
}
