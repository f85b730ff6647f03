//! The time-frequency picture of a decomposition.

use if_core::numerics::{PARALLEL_SAMPLES, map_tasks};
use if_core::{Result, require_length};

use crate::axis::{linear, logarithmic};
use crate::{FrequencyAxis, Instantaneous, band_of, check_edges, check_length, peak};

/// Each IMF's local amplitude, placed at its local frequency, averaged over windows of time.
///
/// ```
/// let imf: Vec<f64> = (0..1000).map(|t| 2.0 * f64::from(t).sin()).collect();
/// let mut imfogram = if_analysis::Imfogram::new(imf.len(), 10);
/// imfogram.add(&if_analysis::instantaneous(&imf)?)?;
/// let grid = imfogram.grid(&[0.0, 0.1, 0.2, 0.5])?;
/// assert!(grid[0][5] == 0.0 && (grid[1][5] - 2.0).abs() < 0.01);
/// # Ok::<(), if_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Imfogram {
    samples: usize,
    windows: usize,
    overlap: f64,
    /// For each IMF and window: the mean amplitude, and the mean frequency weighted by energy.
    tracks: Vec<Vec<(f64, f64)>>,
}

impl Imfogram {
    /// An empty picture of a signal, in equal windows: at least one, and at most one per sample.
    pub fn new(samples: usize, windows: usize) -> Self {
        Self { samples, windows: windows.min(samples).max(1), overlap: 0.0, tracks: Vec::new() }
    }

    /// Widens each window about its middle, until it has this share of its length in common with the next.
    ///
    /// # Errors
    /// Unless the share is from 0 to 0.99.
    pub fn with_overlap(self, overlap: f64) -> Result<Self> {
        if_core::require((0.0..=0.99).contains(&overlap), "overlap", overlap, "from 0 to 0.99")?;
        Ok(Self { overlap, ..self })
    }

    /// The number of windows.
    pub fn windows(&self) -> usize {
        self.windows
    }

    /// Adds an IMF.
    ///
    /// # Errors
    /// If it is not as long as the signal.
    pub fn add(&mut self, imf: &Instantaneous) -> Result<()> {
        check_length(&imf.amplitude, self.samples).and(check_length(&imf.frequency, self.samples))?;
        let start = |window: usize| (window as u128 * self.samples as u128 / self.windows as u128) as usize;
        let hop = self.samples as f64 / self.windows as f64;
        let margin = (hop * self.overlap / (1.0 - self.overlap) / 2.0).round() as usize;
        let average = |window: usize| {
            let samples = start(window).saturating_sub(margin)..self.samples.min(start(window + 1) + margin);
            means(&imf.amplitude[samples.clone()], &imf.frequency[samples])
        };
        self.tracks.push(map_tasks(self.samples >= PARALLEL_SAMPLES, 0..self.windows, average));
        Ok(())
    }

    /// Adds the IMFs of another picture, so that they can be worked out side by side.
    ///
    /// # Errors
    /// If it has another number of samples or windows.
    pub fn merge(&mut self, other: Self) -> Result<()> {
        require_length("samples", other.samples, self.samples)?;
        require_length("windows", other.windows, self.windows)?;
        self.tracks.extend(other.tracks);
        Ok(())
    }

    /// The amplitude in each band between neighbouring `edges`, in cycles per sample, and each
    /// window: `grid[band][window]`. What lies outside the edges is left out.
    ///
    /// # Errors
    /// If there are fewer than two edges, or they do not rise.
    pub fn grid(&self, edges: &[f64]) -> Result<Vec<Vec<f64>>> {
        check_edges(edges)?;
        let mut grid = vec![vec![0.0; self.windows]; edges.len() - 1];
        for (window, &(amplitude, frequency)) in self.tracks.iter().flat_map(|track| track.iter().enumerate())
        {
            band_of(edges, frequency).inspect(|&band| grid[band][window] += amplitude);
        }
        Ok(grid)
    }

    /// Each IMF's amplitude and frequency in each window, to draw it as a line.
    pub fn tracks(&self) -> impl ExactSizeIterator<Item = &[(f64, f64)]> {
        self.tracks.iter().map(Vec::as_slice)
    }

    /// `bands + 1` edges, evenly spaced on this axis, around all but the faintest cells.
    pub fn edges(&self, axis: FrequencyAxis, bands: usize) -> Vec<f64> {
        // On a linear axis, faint noise up to Nyquist would crush the rest.
        let (faint, margin) = if axis == FrequencyAxis::Linear { (3e-2, 1.1) } else { (1e-3, 1.3) };
        let cells = || self.tracks.iter().flatten();
        let strongest = cells().fold(0.0, |most, cell| cell.0.max(most));
        let seen = || cells().filter(|cell| cell.0 >= faint * strongest).map(|cell| cell.1);
        let low = (seen().reduce(f64::min).unwrap_or(0.0) / margin).max(0.5 / self.samples as f64).min(0.25);
        let high = seen().reduce(f64::max).unwrap_or(0.5) * margin;
        match axis {
            FrequencyAxis::Logarithmic => logarithmic(low, high.clamp(2.0 * low, 0.5), bands),
            FrequencyAxis::Linear => linear(high.clamp(low, 0.5), bands),
        }
    }
}

/// The mean amplitude, and the mean frequency weighted by energy.
fn means(amplitudes: &[f64], frequencies: &[f64]) -> (f64, f64) {
    const LANES: usize = 4;
    let scale = peak(amplitudes).recip();
    let mut sums = [[0.0; LANES]; 3];
    for (amplitudes, frequencies) in amplitudes.chunks(LANES).zip(frequencies.chunks(LANES)) {
        for (lane, (amplitude, frequency)) in amplitudes.iter().zip(frequencies).enumerate() {
            let energy = (amplitude * scale).powi(2);
            sums[0][lane] += amplitude;
            sums[1][lane] += energy;
            sums[2][lane] += energy * frequency;
        }
    }
    let [total, energy, weighted] = sums.map(|lanes| lanes.iter().sum::<f64>());
    (total / amplitudes.len() as f64, weighted / energy.max(f64::MIN_POSITIVE))
}
