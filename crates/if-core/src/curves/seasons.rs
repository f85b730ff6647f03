//! Components of a known period, with all its harmonics.

/// In cycles per record. Harmonics that are no further apart are one.
pub const CLOSEST: f64 = 0.5;

/// February and March are two months, though two mean months are longer by nearly this factor.
const SHORT_CYCLES: f64 = 1.033;

const MOST_SEASONS: usize = 16;
const MOST_HARMONICS: usize = 1 << 15;

/// In lengths of the record. Such a mask passes a hundredth of the slowest drift.
pub const LONGEST_MASK: f64 = 4.0;

/// What is kept of a period's harmonics.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Season {
    /// P, in samples.
    pub period: f64,
    /// Rising. Those that are only noise are left out.
    pub harmonics: Vec<Harmonic>,
    /// If it goes by the calendar.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub dates: Option<Dates>,
}

/// Cycles of unequal length, such as months. Each is laid out as long as the longest, and lacks some of its samples.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Dates {
    /// In samples.
    pub longest: usize,
    /// Rising: a sample, and how many are lacking before it.
    pub skips: Vec<(usize, usize)>,
}

impl Dates {
    /// The number of samples that are lacking.
    pub fn skipped(&self) -> usize {
        self.skips.iter().map(|skip| skip.1).sum()
    }

    fn suit(&self, period: f64, samples: usize) -> bool {
        (0.99..1.05).contains(&(self.longest as f64 / period))
            && self.skips.is_sorted_by(|a, b| a.0 < b.0)
            && self.skips.iter().all(|&(sample, count)| sample < samples && count < self.longest)
            && self.skipped() <= samples / 8
    }
}

/// What is kept of one.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Harmonic {
    /// h, from 1.
    pub order: usize,
    /// The share that is kept of its mean over the record.
    pub steady: f64,
    /// `None` if it is steady.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub drift: Option<Drift>,
}

/// How an envelope is filtered.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Drift {
    /// Of its cosine series, with the mean.
    pub terms: usize,
    /// That of its mean, in radians.
    pub angle: f64,
    /// For the part along that, which changes the amplitude, and for the part across it, which changes the phase.
    pub parts: [Part; 2],
}

/// How one part of an envelope is filtered.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Part {
    /// l, in samples.
    pub mask_length: f64,
    /// The share that is kept of what the filter passes.
    pub passed: f64,
    /// The same of the parabola and of the line that best fit what it leaves. They free the slopes at the ends.
    pub ends: [f64; 2],
}

impl Harmonic {
    /// In cycles per sample. One that the record cannot tell from Nyquist lies on it.
    pub fn frequency(&self, period: f64, samples: usize) -> f64 {
        let frequency = self.order as f64 / period;
        if (frequency - 0.5).abs() <= 0.25 / samples as f64 { 0.5 } else { frequency }
    }

    /// Those of its cosine series.
    pub fn terms(&self) -> usize {
        self.drift.map_or(1, |drift| drift.terms)
    }
}

/// The number of harmonics up to Nyquist.
pub fn harmonics_of(period: f64, samples: usize) -> usize {
    ((period * (0.5 + 0.25 / samples as f64)) as usize).min(MOST_HARMONICS)
}

/// The terms of an envelope that reaches halfway to a harmonic this many cycles per sample away.
pub fn terms_within(distance: f64, samples: usize) -> usize {
    (distance * samples as f64 + 1e-6) as usize + 1
}

/// Whether a design could have given these, which bounds the work that a file can ask for.
pub(super) fn are_valid(seasons: &[Season], samples: usize) -> bool {
    let is_share = |share: &f64| (0.0..=1.0).contains(share);
    let is_valid = |Season { period, harmonics, dates }: &Season| {
        let is_whole = |Part { mask_length, passed, ends }: &Part| {
            (*period..=LONGEST_MASK * samples as f64).contains(mask_length)
                && ends.iter().chain([passed]).all(is_share)
        };
        let suits = |Drift { terms, angle, parts }: Drift| {
            (2..=terms_within(period.recip(), samples)).contains(&terms)
                && angle.is_finite()
                && parts.iter().all(is_whole)
        };
        dates.as_ref().is_none_or(|dates| dates.suit(*period, samples))
            && harmonics.is_sorted_by(|a, b| a.order < b.order)
            && harmonics.iter().all(|own| {
                (1..=harmonics_of(*period, samples)).contains(&own.order)
                    && is_share(&own.steady)
                    && own.drift.is_none_or(suits)
            })
    };
    let (periods, dates): (Vec<f64>, Vec<_>) =
        seasons.iter().map(|own| (own.period, own.dates.clone())).unzip();
    check_seasons(&periods, &dates, Some(samples)).is_ok() && seasons.iter().all(is_valid)
}

/// Checks periods in samples, with any dates, for a record of this length if it is known.
///
/// # Errors
/// With the index of the first period at fault, and the rule that it breaks.
pub fn check_seasons(
    periods: &[f64],
    dates: &[Option<Dates>],
    samples: Option<usize>,
) -> std::result::Result<(), (usize, String)> {
    for (index, &period) in periods.iter().enumerate() {
        let alike = |other: &f64| {
            let apart = (other.recip() - period.recip()).abs();
            apart == 0.0 || samples.is_some_and(|samples| apart * samples as f64 <= CLOSEST)
        };
        let slack = if dates.get(index).is_some_and(Option::is_some) { SHORT_CYCLES } else { 1.0 + 1e-9 };
        let rule = match samples {
            _ if index == MOST_SEASONS => format!("one of at most {MOST_SEASONS}"),
            _ if !(2.0..f64::INFINITY).contains(&period) => "finite, and at least two samples long".into(),
            Some(samples) if 2.0 * period > samples as f64 * slack => {
                format!("at most half as long as the record of {samples} samples, which must hold two cycles")
            }
            _ if periods[..index].iter().any(alike) => {
                "apart from the others by over half a cycle in the record; leave one out".into()
            }
            _ => continue,
        };
        return Err((index, rule));
    }
    Ok(())
}
