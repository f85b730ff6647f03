//! A row in a few numbers.

use crate::peak;

/// The size and the pace of one row.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// In samples, from the distances between zero crossings. Each half wave counts by its energy,
    /// so a quiet stretch does not. `None` with fewer than two crossings.
    pub mean_period: Option<f64>,
    /// √2 times the standard deviation: a tone's amplitude.
    pub amplitude: f64,
}

impl Summary {
    /// Summarises a row of finite samples.
    ///
    /// ```
    /// let summary = if_analysis::Summary::of(&[1.0, 1.0, -1.0, -1.0, 1.0, 1.0, -1.0, -1.0]);
    /// assert_eq!(summary.mean_period, Some(4.0));
    /// ```
    pub fn of(row: &[f64]) -> Self {
        let (unit, count) = (peak(row), row.len().max(1) as f64);
        let scale = unit.recip();
        let mean = row.iter().map(|sample| sample * scale).sum::<f64>() / count;
        let (mut variance, mut previous) = (0.0, row.first().map_or(0.0, |first| first * scale));
        let (mut crossed_at, mut wave_energy) = (None, 0.0);
        let (mut energy, mut weighted_rate) = (0.0, 0.0);
        for (index, sample) in row.iter().map(|sample| sample * scale).enumerate() {
            if (sample > 0.0) != (previous > 0.0) {
                let crossing = index as f64 - sample / (sample - previous);
                if let Some(before) = crossed_at.replace(crossing).filter(|&before| crossing > before) {
                    energy += wave_energy;
                    weighted_rate += wave_energy / (crossing - before);
                }
                wave_energy = 0.0;
            }
            wave_energy += sample * sample;
            variance += (sample - mean) * (sample - mean);
            previous = sample;
        }
        let mean_period = (energy > 0.0).then(|| 2.0 * energy / weighted_rate);
        Self { mean_period, amplitude: unit * (2.0 * variance / count).sqrt() }
    }
}
