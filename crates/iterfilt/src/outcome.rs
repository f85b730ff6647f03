//! What a job gives.

use if_analysis::Assessor;
use if_core::{Curves, Decomposition, StopReason};
use if_io::{Holds, Problem, Result};

use crate::findings::Findings;
use crate::method::Method;
use crate::record::Record;
use crate::report::Report;
use crate::uncertainty::{StandardErrors, Uncertainty, refuse_a_field};

/// Every channel's rows, from [`Run::collect`](crate::Run::collect).
pub struct Outcome<'a> {
    pub(crate) record: &'a Record<'a>,
    pub(crate) method: Method<'a>,
    pub(crate) even: Vec<Decomposition>,
    /// The same at the record's own times, if those are uneven.
    pub(crate) own: Option<Vec<Decomposition>>,
    pub(crate) seconds: f64,
    pub(crate) with_errors: bool,
}

impl Outcome<'_> {
    /// Each channel's rows, and how they were found.
    pub fn channels(&self) -> &[Decomposition] {
        self.own.as_ref().unwrap_or(&self.even)
    }

    /// The same, without a copy.
    pub fn into_channels(self) -> Vec<Decomposition> {
        self.own.unwrap_or(self.even)
    }

    /// The same, and if the record's times are uneven, the rows on its grid. Only those suit the
    /// [analysis](crate::analysis), which takes samples as evenly spaced.
    pub fn into_channels_and_grid(self) -> (Vec<Decomposition>, Option<Vec<Decomposition>>) {
        match self.own {
            Some(own) => (own, Some(self.even)),
            None => (self.even, None),
        }
    }

    /// Every choice that was made, and each row in a few numbers.
    pub fn report(&self) -> Report {
        let findings = |(channel, result): (usize, &Decomposition)| {
            let rows: Vec<&[f64]> = result.rows().collect();
            let how = (result.details(), result.end_reason(), result.curves());
            Findings::of(self.record, &self.method, channel, &rows, how, self.with_errors)
        };
        let findings: Vec<_> = self.even.iter().enumerate().map(findings).collect();
        Report::new(self.record, &self.method, &findings, self.seconds)
    }

    /// The standard errors of each of a channel's rows, the trend's last.
    ///
    /// # Errors
    /// As [`uncertainty`](Self::uncertainty).
    pub fn standard_errors(&self, channel: usize) -> Result<Vec<StandardErrors>> {
        let uncertainty = self.uncertainty(channel)?;
        (0..self.even[channel].rows().len()).map(|row| uncertainty.of_row(row)).collect()
    }

    /// Spent decomposing alone.
    #[doc(hidden)]
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The same as [`standard_errors`](Self::standard_errors) for one row at a time, or for a sum of rows.
    ///
    /// # Errors
    /// If there is no such channel, it is a field, or memory runs out.
    pub fn uncertainty(&self, channel: usize) -> Result<Uncertainty<'_>> {
        refuse_a_field(self.record.shape(), "standard errors")?;
        let (assessor, grid) = (self.assessor(channel, true)?, self.record.grid().map(AsRef::as_ref));
        Ok(Uncertainty { assessor, result: &self.even[channel], grid })
    }

    /// A channel without its noise floor, or without the noise [that was given](Record::with_noise). What stands above
    /// that, in frequency or in time, stays.
    ///
    /// # Errors
    /// As [`uncertainty`](Self::uncertainty).
    pub fn denoised(&self, channel: usize) -> Result<Vec<f64>> {
        refuse_a_field(self.record.shape(), "denoised form")?;
        let even = self.assessor(channel, false)?.denoised(self.even[channel].rows())?;
        Ok(self.record.at_own_times(channel, &even, Holds::ALL).unwrap_or(even))
    }

    /// One that has taken all rows.
    fn assessor(&self, channel: usize, with_errors: bool) -> Result<Assessor> {
        let count = self.even.len();
        let result = self
            .even
            .get(channel)
            .ok_or_else(|| Problem::setting("the channel", channel, format!("under {count}")))?;
        let curves = result.curves().map(AsRef::as_ref);
        let followed: Vec<&[f64]> = result.rows().take(curves.map_or(0, Curves::rows)).collect();
        let settings = self.method.settings_of(channel);
        let mut assessor = self.record.assessor(channel, settings, (curves, &followed), with_errors)?;
        let fixed = result.details().iter().filter(|imf| imf.stop_reason != StopReason::Followed);
        fixed.for_each(|imf| assessor.add_cut(imf.mask_length, imf.steps));
        Ok(assessor)
    }
}
