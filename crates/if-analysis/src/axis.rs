//! Bands of frequency.

use std::str::FromStr;

use if_core::{Error, Result, require};

/// The marginal spectrum's bands on a logarithmic axis, and the most on a linear one.
const LOGARITHMIC_BANDS: usize = 200;
const MOST_LINEAR_BANDS: usize = 4096;

/// How frequencies are spaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum FrequencyAxis {
    /// By equal ratios, which suits IMFs that span octaves.
    #[default]
    Logarithmic,
    /// By equal steps from 0, so that a linear sweep is a straight line.
    Linear,
}

impl FrequencyAxis {
    /// Edges, in cycles per sample, of bands for all that a record of this length can show.
    pub fn edges(self, samples: usize) -> Vec<f64> {
        match self {
            Self::Logarithmic => logarithmic(0.5 / samples.max(2) as f64, 0.5, LOGARITHMIC_BANDS),
            Self::Linear => linear(0.5, (samples / 2).clamp(1, MOST_LINEAR_BANDS)),
        }
    }
}

/// Parses `log` or `linear`.
impl FromStr for FrequencyAxis {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "log" => Ok(Self::Logarithmic),
            "linear" => Ok(Self::Linear),
            _ => Err(Error::setting("frequency_axis", word, "log or linear")),
        }
    }
}

pub(crate) fn logarithmic(low: f64, high: f64, bands: usize) -> Vec<f64> {
    (0..=bands).map(|edge| high * (low / high).powf(1.0 - edge as f64 / bands.max(1) as f64)).collect()
}

pub(crate) fn linear(high: f64, bands: usize) -> Vec<f64> {
    (0..=bands).map(|edge| high * edge as f64 / bands.max(1) as f64).collect()
}

pub(crate) fn check_edges(edges: &[f64]) -> Result<()> {
    let do_rise = edges.len() > 1 && edges.is_sorted_by(|a, b| a < b);
    require(do_rise, "edges", format_args!("a list of {}", edges.len()), "two or more rising frequencies")
}

/// The last band includes its upper edge.
pub(crate) fn band_of(edges: &[f64], frequency: f64) -> Option<usize> {
    let last = edges.len() - 1;
    (edges[0]..=edges[last])
        .contains(&frequency)
        .then(|| edges[1..last].partition_point(|&edge| edge <= frequency))
}
