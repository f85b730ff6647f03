//! One signal in, its components out.

use std::sync::LazyLock;

use if_core::{Preset, Settings};
use if_io::{Problem, ProblemKind, Result};

use crate::{Components, Job, Record, Samples};

/// Its engine keeps plans between calls, within bounds.
static SHARED: LazyLock<Job> = LazyLock::new(Job::default);

/// What [`decompose`] takes: evenly spaced samples, or a [`Record`] of one channel.
pub trait Signal {
    /// Checks it, and does the job on it.
    ///
    /// # Errors
    /// As [`Samples::check`] and [`Job::decompose`].
    fn decomposed_by(&self, job: &Job) -> Result<Components>;
}

impl<S: AsRef<[f64]> + ?Sized> Signal for S {
    fn decomposed_by(&self, job: &Job) -> Result<Components> {
        Samples::new([self]).check()?.decomposed_by(job)
    }
}

impl Signal for Record<'_> {
    fn decomposed_by(&self, job: &Job) -> Result<Components> {
        if let channels @ 2.. = self.channels().len() {
            let remedy = "choose one with `column=`, or give them all to a Job";
            return Err(Problem::new(
                ProblemKind::Ambiguous,
                format!("the record has {channels} channels"),
                remedy,
            ));
        }
        Ok(job.decompose(self)?.into_components().remove(0))
    }
}

/// Splits a signal into oscillating components and a trend, on the fastest engine.
///
/// ```
/// let signal: Vec<f64> = (0..2000).map(f64::from).map(|t| (t / 3.0).sin() + t / 500.0).collect();
/// let result = iterfilt::decompose(&signal, &iterfilt::Settings::default())?;
/// assert!(result.imfs().len() == 1 && (result.trend()[1500] - 3.0).abs() < 0.01);
/// assert!(result.standard_errors()?[0].values[1500] < 0.01);
/// println!("{result}");
/// # Ok::<(), iterfilt::Error>(())
/// ```
///
/// # Errors
/// If the signal is empty, is not finite or has a marker for missing data, a setting is out of range, or memory is short.
/// [`Samples`] makes a record with times and repairs, and a [`Job`] takes several channels or another engine.
pub fn decompose(signal: &(impl Signal + ?Sized), settings: &Settings) -> Result<Components> {
    let preset =
        [Preset::Paper, Preset::Fif, Preset::Adaptive].into_iter().find(|&preset| *settings == preset.into());
    signal.decomposed_by(&SHARED.clone().with_settings(settings.clone()).named(preset.unwrap_or_default()))
}
