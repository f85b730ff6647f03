//! The outer loop of Algorithm 2.

use std::ops::ControlFlow;

use crate::channel::Channel;
use crate::engine::{Sifted, StopTest};
use crate::mask::{Choice, MaskChooser};
use crate::rows::Rows;
use crate::{Decomposition, EndReason, Engine, Error, Filter, Imf, Result, Settings, StopReason};

/// How far a decomposition has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The IMF being sifted, from 0.
    pub imf: usize,
    /// Its mask length.
    pub mask_length: f64,
    /// Its steps so far. An engine that does not take them one by one reports 0.
    pub steps: usize,
}

type Observer<'a> = Box<dyn FnMut(Progress) -> ControlFlow<()> + Send + 'a>;

/// Takes IMFs out of one signal, or of several channels jointly, one at a time and in O(n) memory.
///
/// ```
/// use if_core::{Decomposer, Settings};
/// use std::ops::ControlFlow;
///
/// let signal: Vec<f64> = (0..500).map(|t| f64::from(t).sin() + 3.0).collect();
/// let engine = if_direct::DirectEngine::new();
/// let mut decomposer = Decomposer::new(&engine, &[&signal], &Settings::default())?
///     .with_observer(|progress| match progress.steps {
///         ..1000 => ControlFlow::Continue(()),
///         _ => ControlFlow::Break(()),
///     });
/// let mut rows = [vec![0.0; signal.len()]];
/// while let Some(imfs) = decomposer.next_row(&mut rows)? {
///     println!("mask {}: starts at {}", imfs[0].mask_length, rows[0][0]);
/// }
/// assert!((rows[0][250] - 3.0).abs() < 0.01); // The last row is the trend.
/// # Ok::<(), if_core::Error>(())
/// ```
pub struct Decomposer<'a> {
    settings: Settings,
    channels: Vec<Channel<'a>>,
    masks: MaskChooser,
    observer: Observer<'a>,
    imfs_found: usize,
    end_reason: Option<EndReason>,
    failure: Option<Error>,
}

impl<'a> Decomposer<'a> {
    /// Checks and extends the channels, and opens a sifter on each.
    ///
    /// # Errors
    /// If a channel is empty or not finite, their lengths differ, a setting is out of range, or
    /// the engine refuses the job.
    pub fn new<E: Engine + ?Sized>(
        engine: &'a E,
        channels: &[&'a [f64]],
        settings: &Settings,
    ) -> Result<Self> {
        settings.validate()?;
        let samples = channels.first().map_or(0, |channel| channel.len());
        if samples == 0 {
            return Err(Error::EmptySignal);
        }
        if let Some(index) = channels.iter().position(|channel| channel.len() != samples) {
            let error = Error::Length { what: "samples", found: channels[index].len(), expected: samples };
            return Err(error.in_channel(index, channels.len()));
        }
        let period = settings.boundary.period(samples);
        engine.admit(period, settings)?;
        let masks = MaskChooser::new(settings, samples)?;
        let open = |(index, signal): (usize, &&'a [f64])| {
            Channel::open(engine, signal, settings).map_err(|error| error.in_channel(index, channels.len()))
        };
        Ok(Self {
            settings: settings.clone(),
            channels: channels.iter().enumerate().map(open).collect::<Result<_>>()?,
            masks,
            observer: Box::new(|_| ControlFlow::Continue(())),
            imfs_found: 0,
            end_reason: None,
            failure: None,
        })
    }

    /// Calls `observer` before each IMF and, on the slow engines, as it is sifted. If the observer
    /// breaks, the decomposition ends with [`Error::Cancelled`].
    #[must_use]
    pub fn with_observer(self, observer: impl FnMut(Progress) -> ControlFlow<()> + Send + 'a) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Writes each channel's next IMF to its slice of `rows`, and says how each was found. When
    /// there are no more IMFs, writes the trends and returns `None`.
    ///
    /// # Errors
    /// If `rows` is not one signal-long slice per channel. Also if the observer cancels or the
    /// engine fails, and then every later call fails too.
    pub fn next_row(&mut self, rows: &mut [impl AsMut<[f64]>]) -> Result<Option<Vec<Imf>>> {
        let mut rows: Vec<&mut [f64]> = rows.iter_mut().map(AsMut::as_mut).collect();
        self.check_rows(&rows)?;
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        if self.end_reason.is_none() {
            match self.masks.choose(&self.settings, &self.channels, self.imfs_found) {
                ControlFlow::Continue(choice) => {
                    let imfs = self.extract(choice, &mut rows);
                    return imfs.map(Some).inspect_err(|error| self.failure = Some(error.clone()));
                }
                ControlFlow::Break(reason) => self.end_reason = Some(reason),
            }
        }
        for (channel, row) in self.channels.iter().zip(rows) {
            if self.imfs_found == 0 { row.copy_from_slice(channel.signal) } else { channel.write_trend(row) }
        }
        Ok(None)
    }

    /// Why the outer loop ended, once [`next_row`](Self::next_row) has returned `None`.
    pub fn end_reason(&self) -> Option<EndReason> {
        self.end_reason
    }

    /// Collects all the rows that are still to come: one result per channel.
    ///
    /// # Errors
    /// If the observer cancels, the engine fails or memory runs out.
    pub fn run(mut self) -> Result<Vec<Decomposition>> {
        let mut stores: Vec<_> =
            self.channels.iter().map(|c| (Rows::new(c.signal.len()), Vec::new())).collect();
        let end_reason = loop {
            let mut rows = stores.iter_mut().map(|(rows, _)| rows.push()).collect::<Result<Vec<_>>>()?;
            let found = self.next_row(&mut rows)?;
            for ((_, imfs), imf) in stores.iter_mut().zip(found.into_iter().flatten()) {
                imfs.push(imf);
            }
            if let Some(reason) = self.end_reason {
                break reason;
            }
        };
        let finish = |(rows, imfs): (Rows, _)| Decomposition { values: rows.into_values(), imfs, end_reason };
        Ok(stores.into_iter().map(finish).collect())
    }

    fn check_rows(&self, rows: &[&mut [f64]]) -> Result<()> {
        if rows.len() != self.channels.len() {
            return Err(Error::Length { what: "rows", found: rows.len(), expected: self.channels.len() });
        }
        let expected = self.channels[0].signal.len();
        match rows.iter().find(|row| row.len() != expected) {
            Some(row) => Err(Error::Length { what: "samples in a row", found: row.len(), expected }),
            None => Ok(()),
        }
    }

    fn extract(&mut self, choice: Choice, rows: &mut [&mut [f64]]) -> Result<Vec<Imf>> {
        let Settings { shape, scaling, gamma, eta, .. } = &self.settings;
        let (gamma, eta, mask_length) = (*gamma, *eta, choice.mask_length);
        let filter = Filter::new(shape, *scaling, mask_length, self.channels[0].period)?;
        let sifted = self.sift(&filter, choice.steps)?;
        self.imfs_found += 1;
        let take = |((channel, row), sifted): ((&mut Channel, &mut &mut [f64]), Sifted)| {
            let significant = channel.take_imf(gamma, eta, row)?;
            Ok(Imf {
                mask_length,
                steps: sifted.steps,
                sd: sifted.sd,
                stop_reason: sifted.reason,
                significant,
            })
        };
        self.channels.iter_mut().zip(rows).zip(sifted).map(take).collect()
    }

    /// Sifts every channel until all meet the stop rule. A rule that is met stays met as the steps
    /// go on, so that is the largest of their own step counts.
    fn sift(&mut self, filter: &Filter, gap_steps: Option<usize>) -> Result<Vec<Sifted>> {
        let (imf, mask_length) = (self.imfs_found, filter.mask_length());
        let mut checkpoint = |steps| match (self.observer)(Progress { imf, mask_length, steps }) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Cancelled),
        };
        let mut all = Vec::with_capacity(self.channels.len());
        for channel in &mut self.channels {
            checkpoint(0)?;
            let (test, exhausted) =
                self.settings.stop_rule(imf).test(channel, gap_steps, self.settings.max_steps);
            let mut sifted = channel.sifter.sift(filter, &test, &mut checkpoint)?;
            if sifted.reason == StopReason::MaxSteps {
                sifted.reason = exhausted;
            }
            all.push(sifted);
        }
        let rank = |sifted: &Sifted| (sifted.steps, sifted.reason != StopReason::Negligible);
        let slowest = all.iter().fold(all[0], |a, b| if rank(b) > rank(&a) { *b } else { a });
        for (channel, sifted) in self.channels.iter_mut().zip(&mut all) {
            if sifted.steps < slowest.steps {
                *sifted = channel.sifter.sift(filter, &StopTest::after(slowest.steps), &mut checkpoint)?;
            }
            sifted.reason = slowest.reason;
        }
        Ok(all)
    }
}
