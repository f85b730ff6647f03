//! What a job gives.

use if_analysis::support::Assessor;
use if_core::{Curves, Decomposition, StopReason};
use if_record::{Problem, Result};

use crate::findings::Tally;
use crate::method::Method;
use crate::record::Record;
use crate::report::Report;
use crate::uncertainty::{Uncertainty, refuse_a_field};

/// Every channel's rows, from [`Run::collect`](crate::Run::collect).
pub struct Outcome<'a> {
    pub(crate) record: &'a Record<'a>,
    pub(crate) method: Method<'a>,
    pub(crate) channels: Vec<Decomposition>,
    pub(crate) seconds: f64,
    pub(crate) with_errors: bool,
}

impl Outcome<'_> {
    /// Each channel's rows, and how they were found.
    pub fn channels(&self) -> &[Decomposition] {
        &self.channels
    }

    /// The same, without a copy.
    pub fn into_channels(self) -> Vec<Decomposition> {
        self.channels
    }

    /// Every choice that was made, and each row in a few numbers.
    pub fn report(&self) -> Report {
        let findings = |(channel, result): (usize, &Decomposition)| {
            // Without the memory for them, a report lacks p-values or errors.
            let assessor =
                self.record.shape().is_empty().then(|| self.opened(channel, self.with_errors).ok()).flatten();
            let mut tally =
                Tally::new(assessor, self.record.shape(), self.method.settings_of(channel), self.method);
            for (index, row) in result.rows().enumerate() {
                _ = tally.take(result.imfs().get(index).copied(), row);
            }
            tally.finish(result.end_reason(), result.curves())
        };
        let findings: Vec<_> = self.channels.iter().enumerate().map(findings).collect();
        Report::new(self.record, self.method, &findings, self.seconds)
    }

    /// The standard errors of a channel's rows, and of their sums.
    ///
    /// # Errors
    /// If there is no such channel, it is a field, or memory runs out.
    pub fn uncertainty(&self, channel: usize) -> crate::Result<Uncertainty<'_>> {
        refuse_a_field(self.record.shape(), "standard errors")?;
        Ok(Uncertainty { assessor: self.assessor(channel, true)?, result: &self.channels[channel] })
    }

    /// A channel without its noise floor, or without the noise [that was given](Record::with_noise). What stands above
    /// that, in frequency or in time, stays.
    ///
    /// # Errors
    /// As [`uncertainty`](Self::uncertainty).
    pub fn denoised(&self, channel: usize) -> crate::Result<Vec<f64>> {
        refuse_a_field(self.record.shape(), "denoised form")?;
        Ok(self.assessor(channel, false)?.denoised(self.channels[channel].rows())?)
    }

    /// One that has taken all rows.
    fn assessor(&self, channel: usize, with_errors: bool) -> Result<Assessor> {
        let count = self.channels.len();
        let result = self
            .channels
            .get(channel)
            .ok_or_else(|| Problem::setting("the channel", channel, format!("under {count}")))?;
        let mut assessor = self.opened(channel, with_errors)?;
        let fixed = result.imfs().iter().filter(|imf| imf.stop_reason != StopReason::Followed);
        fixed.for_each(|imf| assessor.add_cut(imf.mask_length, imf.steps));
        Ok(assessor)
    }

    fn opened(&self, channel: usize, with_errors: bool) -> if_core::Result<Assessor> {
        let result = &self.channels[channel];
        let curves = result.curves().map(AsRef::as_ref);
        let followed: Vec<&[f64]> = result.rows().take(curves.map_or(0, Curves::rows)).collect();
        self.record.assessor(channel, self.method.settings_of(channel), (curves, &followed), with_errors)
    }
}
