//! How much amplitude there is at each frequency, over the whole record.

use if_core::Result;

use crate::{Instantaneous, band_of, check_edges, check_length};

/// Huang's marginal spectrum: each IMF's amplitude, placed at its instantaneous frequency and averaged
/// over time. A tone puts its amplitude in one band, and a sweep spreads it over those it passes.
///
/// ```
/// let imf: Vec<f64> = (0..1000).map(|t| 2.0 * f64::from(t).sin()).collect();
/// let mut spectrum = if_analysis::MarginalSpectrum::new(&[0.0, 0.1, 0.2, 0.5])?;
/// spectrum.add(&if_analysis::instantaneous(&imf)?)?;
/// assert!(spectrum.amplitudes()[0] == 0.0 && (spectrum.amplitudes()[1] - 2.0).abs() < 0.01);
/// # Ok::<(), if_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct MarginalSpectrum {
    edges: Vec<f64>,
    amplitudes: Vec<f64>,
}

impl MarginalSpectrum {
    /// An empty spectrum with a band between each two `edges`, in cycles per sample.
    ///
    /// # Errors
    /// If there are fewer than two edges, or they do not rise.
    pub fn new(edges: &[f64]) -> Result<Self> {
        check_edges(edges)?;
        Ok(Self { edges: edges.to_vec(), amplitudes: vec![0.0; edges.len() - 1] })
    }

    /// Adds an IMF. What lies outside the edges is left out.
    ///
    /// # Errors
    /// If it has not a frequency for each amplitude.
    pub fn add(&mut self, imf: &Instantaneous) -> Result<()> {
        check_length(&imf.frequency, imf.amplitude.len())?;
        let (weight, mut latest) = ((imf.amplitude.len() as f64).recip(), Some(0));
        for (amplitude, &frequency) in imf.amplitude.iter().zip(&imf.frequency) {
            latest = latest
                .filter(|&band| (self.edges[band]..self.edges[band + 1]).contains(&frequency))
                .or_else(|| band_of(&self.edges, frequency));
            latest.inspect(|&band| self.amplitudes[band] += weight * amplitude);
        }
        Ok(())
    }

    /// The edges of the bands.
    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    /// Band by band, in the signal's units.
    pub fn amplitudes(&self) -> &[f64] {
        &self.amplitudes
    }
}
