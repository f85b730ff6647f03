//! Curves and seasons as a schedule stores them: plain data, and the checks that bound what a file can ask for. The crate
//! `if-track` finds them and applies them. No engine knows of them.

mod guide;
mod rule;
mod seasons;

use std::ops::Range;

use crate::numerics::spline::{Basis, Spline};
use crate::{Result, forbid, require};

pub use guide::{Guide, MOST_SPANS};
pub use rule::CurveRule;
pub use seasons::{
    CLOSEST, Dates, Drift, Harmonic, LONGEST_MASK, Part, Season, check_seasons, harmonics_of, terms_within,
};

/// The most oscillations that sound at one time. It bounds the work that a file can ask for, which can grow with
/// their square.
pub const MOST_AT_ONCE: usize = 128;
const MOST_ROWS: usize = 1000;
const MOST_STEPS: usize = 1000;

/// The tracks that the components of an adaptive decomposition follow, as a few spline coefficients each, and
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
    /// A component is the sum of its stretches, of which the first is the strongest.
    pub rows: Vec<Vec<Stretch>>,
    /// Their components come before those, which follow what they leave.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub seasons: Vec<Season>,
    /// Runs of samples that break the seasons' pattern, and so have no say in them.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub episodes: Vec<Range<usize>>,
    /// If the default tracked: the masks and steps that it would have had otherwise, which suit any length.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub fixed_schedule: Option<Vec<(f64, usize)>>,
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
    /// So many multiples of the phase, from twice it on, are filtered likewise and added.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "is_zero"))]
    pub overtones: usize,
}

#[cfg(feature = "serde")]
fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Stretch {
    /// The fundamental and each overtone, as a stretch of its own.
    pub fn harmonics(&self) -> impl Iterator<Item = Self> {
        (1..=self.overtones + 1).map(|order| {
            let mut own = Self { overtones: 0, ..self.clone() };
            own.phase.coefficients.iter_mut().for_each(|turns| *turns *= order as f64);
            own
        })
    }
}

impl Curves {
    /// The number of components that follow a frequency track. They come first in a decomposition.
    pub fn rows(&self) -> usize {
        self.seasons.len() + self.rows.len()
    }

    /// The periods, in samples, of the first of those components, which are seasons.
    pub fn seasons(&self) -> Vec<f64> {
        self.seasons.iter().map(|season| season.period).collect()
    }

    /// Those of a record in which nothing is followed.
    pub fn none(samples: usize) -> Self {
        let baseline = Basis::polynomial(0, &(0..samples));
        Self {
            samples,
            steps: 1,
            baseline,
            damping: 0.0,
            rows: Vec::new(),
            seasons: Vec::new(),
            episodes: Vec::new(),
            fixed_schedule: None,
        }
    }

    /// The length of the record.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// A component's frequency at each sample, in cycles per sample. It is NaN where the component is silent. A
    /// waveform has that of its fundamental, and a season that of its period.
    ///
    /// # Panics
    /// If there is no such component, or the curves come from a damaged file, which a decomposition refuses.
    pub fn frequency(&self, row: usize) -> Vec<f64> {
        if let Some(season) = self.seasons.get(row) {
            return vec![season.period.recip(); self.samples];
        }
        let mut frequencies = vec![f64::NAN; self.samples];
        for Stretch { phase, .. } in self.rows[row - self.seasons.len()].iter().rev() {
            frequencies[phase.basis.span()]
                .iter_mut()
                .zip(phase.slopes())
                .for_each(|(own, slope)| *own = folded(slope));
        }
        frequencies
    }

    /// For a record of this length, if it is known.
    pub fn validate(&self, samples: Option<usize>) -> Result<()> {
        let stretches = || self.rows.iter().flatten();
        let is_whole = |Stretch { phase, envelope, mask_length, overtones }: &Stretch| {
            *overtones < MOST_AT_ONCE
                && phase.is_valid(self.samples)
                && envelope.is_valid(self.samples)
                && envelope.span() == phase.basis.span()
                && (2.0..=4.0 * envelope.span().len() as f64).contains(mask_length)
        };
        let is_valid = self.baseline.is_valid(self.samples)
            && self.baseline.span() == (0..self.samples)
            && (1..=MOST_STEPS).contains(&self.steps)
            && (0.0..=1.0).contains(&self.damping)
            && self.rows.len() <= MOST_ROWS
            && seasons::are_valid(&self.seasons, self.samples)
            && self.episodes.is_sorted_by(|a, b| a.end <= b.start)
            && self.episodes.iter().all(|run| run.start < run.end && run.end <= self.samples)
            && self
                .fixed_schedule
                .as_ref()
                .is_none_or(|fixed| fixed.len() <= MOST_ROWS && self.seasons.is_empty())
            && stretches().all(is_whole)
            && most_at_once(stretches().map(|own| (own.phase.basis.span(), own.overtones + 1)))
                <= MOST_AT_ONCE;
        forbid(!is_valid, "a frequency track", "damaged", "as a decomposition gave it")?;
        let (own, samples) = (self.samples, samples.unwrap_or(self.samples));
        let rule =
            format!("that of the signal that the frequency tracks were found in, {own}; decompose it afresh");
        require(samples == own || self.rows() == 0, "the signal's length", samples, &rule)
    }
}

/// The largest sum of the counts whose spans hold one sample.
pub fn most_at_once(spans: impl IntoIterator<Item = (Range<usize>, usize)>) -> usize {
    let changes =
        |(span, count): (Range<usize>, usize)| [(span.start, count as isize), (span.end, -(count as isize))];
    let (mut changes, mut sum): (Vec<_>, _) = (spans.into_iter().flat_map(changes).collect(), 0);
    changes.sort_unstable();
    changes.into_iter().fold(0, |most, (_, change)| {
        sum += change;
        most.max(sum)
    }) as usize
}

/// The alias of a frequency between 0 and ½.
pub fn folded(frequency: f64) -> f64 {
    (frequency - frequency.round()).abs()
}
