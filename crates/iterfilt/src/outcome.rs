//! What a job gives.

use if_core::Decomposition;

use crate::findings::Tally;
use crate::method::Method;
use crate::record::{Channel, Record, levelled};
use crate::report::Report;

/// Every channel's rows, from [`Run::collect`](crate::Run::collect).
pub struct Outcome<'a> {
    pub(crate) record: &'a Record<'a>,
    pub(crate) method: Method<'a>,
    pub(crate) channels: Vec<Decomposition>,
    pub(crate) seconds: f64,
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
        let findings = |(index, (result, channel)): (usize, (&Decomposition, &Channel))| {
            Tally::new(&levelled(channel), self.record.shape(), self.method.settings_of(index), self.method)
                .of_all(result)
        };
        let findings: Vec<_> =
            self.channels.iter().zip(self.record.channels()).enumerate().map(findings).collect();
        Report::new(self.record, self.method, &findings, self.seconds)
    }
}
