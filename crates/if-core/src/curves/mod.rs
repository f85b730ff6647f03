//! Curves and seasons as a schedule stores them: plain data, and the checks that bound what a file can ask for. The crate
//! `if-track` finds them and applies them. No engine knows of them.

mod guide;
mod rule;
mod seasons;

pub use guide::{Guide, MOST_SPANS};
pub use rule::CurveRule;
pub use seasons::{
    CLOSEST, Drift, Harmonic, LONGEST_MASK, Part, Season, check_seasons, harmonics_of, terms_within,
};

use crate::numerics::spline::{Basis, Spline};
use crate::{Result, require};

/// These bound the work that a file can ask for: it grows as the square of the stretches at one time.
pub const MOST_STRETCHES: usize = 512;
/// The most stretches that sound at one time.
pub const MOST_AT_ONCE: usize = 64;
const MOST_STEPS: usize = 1000;

/// The curves that the rows of an adaptive decomposition follow, as a few spline coefficients each, and
/// what is kept of the harmonics of any seasons. They belong to one length of record.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Curves {
    /// The length of the record.
    pub samples: usize,
    /// m, for every stretch.
    pub steps: usize,
    /// Of the trend that is set aside while the envelopes are filtered.
    pub baseline: Basis,
    /// Of the first fit, from 0 to 1. It keeps oscillations that can hardly be told apart from growing to cancel.
    pub damping: f64,
    /// A row is the sum of its stretches, of which the first is the strongest.
    pub rows: Vec<Vec<Stretch>>,
    /// Their rows come before those, which follow what they leave.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub seasons: Vec<Season>,
}

/// An oscillation, or a part of one, from where it begins to where it ends or jumps.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Stretch {
    /// φ, in turns.
    pub phase: Spline,
    /// Of the first fit of the envelope.
    pub envelope: Basis,
    /// l, in samples.
    pub mask_length: f64,
}

impl Curves {
    /// The number of rows that follow a curve. They come first in a decomposition.
    pub fn rows(&self) -> usize {
        self.seasons.len() + self.rows.len()
    }

    /// The periods, in samples, of the first of those rows, which are seasons.
    pub fn seasons(&self) -> Vec<f64> {
        self.seasons.iter().map(|season| season.period).collect()
    }

    /// Those of a record in which nothing is followed.
    pub fn none(samples: usize) -> Self {
        let baseline = Basis::polynomial(0, &(0..samples));
        Self { samples, steps: 1, baseline, damping: 0.0, rows: Vec::new(), seasons: Vec::new() }
    }

    /// The length of the record.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// A row's curve at each sample, in cycles per sample. It is NaN where the row is silent, and
    /// passes ½ where the oscillation was followed into its alias. A season has that of its period.
    ///
    /// # Panics
    /// If there is no such row, or the curves come from a damaged file, which a decomposition refuses.
    pub fn frequency(&self, row: usize) -> Vec<f64> {
        if let Some(season) = self.seasons.get(row) {
            return vec![season.period.recip(); self.samples];
        }
        let mut frequencies = vec![f64::NAN; self.samples];
        for Stretch { phase, .. } in self.rows[row - self.seasons.len()].iter().rev() {
            let (turns, own) = (phase.values(), &mut frequencies[phase.basis.span()]);
            own[1..]
                .iter_mut()
                .zip(turns.windows(3))
                .for_each(|(own, near)| *own = (near[2] - near[0]) / 2.0);
            // A difference at an end is one-sided, so it belongs half a sample inside.
            let last = own.len() - 1;
            own[0] = 2.0 * (turns[1] - turns[0]) - own[1];
            own[last] = 2.0 * (turns[last] - turns[last - 1]) - own[last - 1];
            own.iter_mut().for_each(|frequency| *frequency = frequency.abs());
        }
        frequencies
    }

    /// For a record of this length, if it is known.
    pub fn validate(&self, samples: Option<usize>) -> Result<()> {
        let stretches = || self.rows.iter().flatten();
        let is_whole = |Stretch { phase, envelope, mask_length }: &Stretch| {
            phase.is_valid(self.samples)
                && envelope.is_valid(self.samples)
                && envelope.span() == phase.basis.span()
                && (2.0..=4.0 * envelope.span().len() as f64).contains(mask_length)
        };
        let is_valid = self.baseline.is_valid(self.samples)
            && self.baseline.span() == (0..self.samples)
            && (1..=MOST_STEPS).contains(&self.steps)
            && (0.0..=1.0).contains(&self.damping)
            && self.rows.len() <= MOST_STRETCHES
            && seasons::are_valid(&self.seasons, self.samples)
            && stretches().all(is_whole)
            && are_few(&stretches().map(|stretch| &stretch.phase).collect::<Vec<_>>(), MOST_AT_ONCE);
        require(is_valid, "a curve", format_args!("damaged"), "as a decomposition gave it")?;
        let (own, samples) = (self.samples, samples.unwrap_or(self.samples));
        let rule = format!("that of the signal that the curves were found in, {own}; decompose it afresh");
        require(samples == own || self.rows() == 0, "the signal's length", samples, &rule)
    }
}

/// Whether there are not too many phases, in all or at any one time.
pub fn are_few(phases: &[&Spline], most_at_once: usize) -> bool {
    let at = |sample: usize| phases.iter().filter(|phase| phase.basis.span().contains(&sample)).count();
    phases.len() <= MOST_STRETCHES && phases.iter().all(|phase| at(phase.basis.knots[0]) <= most_at_once)
}
