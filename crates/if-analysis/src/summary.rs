//! A component in a few numbers.

use crate::decay::free_decay;
use crate::peak;

/// Under this many samples to a wave, a line between two samples misplaces a crossing.
const FAST: f64 = 12.0;

/// The size and the pace of one component.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// In samples, from the distances between zero crossings. Each whole wave counts by its energy, so a quiet stretch
    /// does not, and a lopsided wave has its true period. Fast waves go by the correlation of neighbouring samples, which
    /// is right for a tone up to Nyquist. A free decay has that of its mode. `None` with fewer than two crossings.
    pub mean_period: Option<f64>,
    /// √2 times the standard deviation: a tone's amplitude.
    pub amplitude: f64,
    /// The excess kurtosis: −1.5 for a tone, 0 for Gaussian noise, and more for impacts. `None` for a constant and a field.
    pub kurtosis: Option<f64>,
    /// The share of critical damping, if the component is one mode that decays freely.
    pub damping_ratio: Option<f64>,
}

impl Summary {
    /// Summarises a component of a field of this shape, whose last axis runs fastest. The mean period is then
    /// the wavelength of a plane wave with the same gradients, in the unit of `spacing`: none, one or one for each axis.
    pub fn of_field(row: &[f64], shape: &[usize], spacing: &[f64]) -> Self {
        let (scale, count) = (crate::peak(row).recip(), row.len() as f64);
        let mean = row.iter().map(|value| value * scale).sum::<f64>() / count;
        let variance = row.iter().map(|value| (value * scale - mean).powi(2)).sum::<f64>() / count;
        let square = |axis: usize| {
            let stride: usize = shape[axis + 1..].iter().product();
            let steps = |block: &[f64]| {
                block.iter().zip(&block[stride..]).map(|(a, b)| ((b - a) * scale).powi(2)).sum::<f64>()
            };
            let energy = row.chunks_exact((stride * shape[axis]).max(1)).map(steps).sum::<f64>()
                / (count - count / shape[axis] as f64).max(1.0);
            let cycles = ((energy / variance).sqrt() / 2.0).min(1.0).asin() / std::f64::consts::PI;
            (cycles / spacing.get(axis).or(spacing.first()).unwrap_or(&1.0)).powi(2)
        };
        let mean_period = (variance > 0.0).then(|| (0..shape.len()).map(square).sum::<f64>().sqrt().recip());
        Self {
            mean_period: mean_period.filter(|length| length.is_finite()),
            amplitude: (2.0 * variance).sqrt() / scale,
            kurtosis: None,
            damping_ratio: None,
        }
    }

    /// Summarises a component of finite samples.
    ///
    /// ```
    /// let summary = if_analysis::Summary::of(&[1.0, 1.0, -1.0, -1.0, 1.0, 1.0, -1.0, -1.0]);
    /// assert_eq!(summary.mean_period, Some(4.0));
    /// ```
    pub fn of(row: &[f64]) -> Self {
        let (unit, count) = (peak(row), row.len().max(1) as f64);
        let scale = unit.recip();
        let mean = row.iter().map(|sample| sample * scale).sum::<f64>() / count;
        let (mut variance, mut fourth, mut previous) =
            (0.0, 0.0, row.first().map_or(0.0, |first| first * scale));
        // Sums of each sample times itself, and times the mean of its neighbours: of this half wave, and of all fast waves.
        let (mut crossed_at, mut wave, mut fast) = (None, [0.0; 2], [0.0; 2]);
        // The latest half wave, by those sums and its length.
        let (mut energy, mut weighted_rate, mut half) = (0.0, 0.0, None);
        for (index, sample) in row.iter().map(|sample| sample * scale).enumerate() {
            wave[1] += previous * sample / 2.0;
            if (sample > 0.0) != (previous > 0.0) {
                let crossing = index as f64 - sample / (sample - previous);
                if let Some(before) = crossed_at.replace(crossing).filter(|&before| crossing > before)
                    && let Some((last, last_length)) = half.replace((wave, crossing - before))
                {
                    let (own, length) = (last[0] + wave[0], last_length + crossing - before);
                    energy += own;
                    if length < FAST {
                        fast = [fast[0] + own, fast[1] + last[1] + wave[1]];
                    } else {
                        weighted_rate += own / length;
                    }
                }
                wave = [0.0; 2];
            }
            wave = [wave[0] + sample * sample, wave[1] + previous * sample / 2.0];
            variance += (sample - mean) * (sample - mean);
            fourth += (sample - mean).powi(4);
            previous = sample;
        }
        if fast[0] > 0.0 {
            weighted_rate += fast[0] * (fast[1] / fast[0]).clamp(-1.0, 1.0).acos() / std::f64::consts::TAU;
        }
        let mean_period =
            (weighted_rate > 0.0).then(|| energy / weighted_rate).or(half.map(|(_, length)| 2.0 * length));
        let decay = mean_period.and_then(|period| free_decay(row, scale, period));
        Self {
            mean_period: decay.as_ref().map(|own| own.period).or(mean_period),
            amplitude: unit * (2.0 * variance / count).sqrt(),
            kurtosis: Some(count * fourth / (variance * variance) - 3.0).filter(|own| own.is_finite()),
            damping_ratio: decay.map(|own| own.damping_ratio),
        }
    }
}
