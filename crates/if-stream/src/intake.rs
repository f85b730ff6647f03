//! What is done to samples on their way into the filters, and undone on their way out.

use std::collections::VecDeque;
use std::ops::Range;

use if_core::markers::is_marker_beside;
use if_core::spikes::{FEWEST_SAMPLES, LONE, LONGEST_SPIKE};
use if_core::{Error, Result, check_samples};
use serde::{Deserialize, Serialize};

use crate::Due;

/// A signal's largest step is about this many times a large one.
const LARGEST_STEP: f64 = 1.5;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Intake {
    pub missing: Vec<f64>,
    pub takes_any_value: bool,
    pub is_log: bool,
    pub holds_spikes: bool,
    /// One for each channel.
    pub seen: Vec<Seen>,
    /// Of those that are not yet due, counted as they were pushed: the samples that have no components.
    absent: VecDeque<Range<u64>>,
    /// The same for those that were kept from the filters: each one's count, channel and value.
    held: Vec<(u64, usize, f64)>,
}

/// The samples of one channel so far, without spikes.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Seen {
    count: u64,
    range: [f64; 2],
    largest_step: f64,
    /// `None` after a gap.
    latest: Option<f64>,
    /// The samples since then, all of which have been held.
    leaps: usize,
}

impl Seen {
    pub fn of(history: &[f64]) -> Self {
        let mut seen = Self::default();
        history.iter().for_each(|&sample| seen.add(sample));
        seen
    }

    fn add(&mut self, sample: f64) {
        let [low, high] = if self.count == 0 { [sample; 2] } else { self.range };
        let largest_step = self.largest_step.max(self.step_to(sample));
        let range = [low.min(sample), high.max(sample)];
        *self = Self { count: self.count + 1, range, largest_step, latest: Some(sample), leaps: 0 };
    }

    fn step_to(&self, sample: f64) -> f64 {
        self.latest.map_or(0.0, |latest| (sample - latest).abs())
    }

    fn is_enough(&self) -> bool {
        self.count >= FEWEST_SAMPLES as u64
    }

    /// Whether a spike will end cannot be known, so a new level is held too, for as long as a spike may last.
    fn is_leap(&self, sample: f64) -> bool {
        self.step_to(sample) > LONE / LARGEST_STEP * self.largest_step
            && self.largest_step > 0.0
            && self.is_enough()
            && self.leaps < LONGEST_SPIKE
    }
}

/// What is needed of a stream to take its next samples.
#[derive(Clone, Copy)]
pub(crate) struct Next<'a> {
    pub pushed: u64,
    pub fills: bool,
    pub has_past: bool,
    /// How many samples are absent before each; none if it is empty.
    pub absent: &'a [usize],
}

impl Intake {
    /// Each channel's samples as the filters get them, with NaN for what is to be predicted. An error changes nothing.
    pub fn take(&mut self, channels: &[&[f64]], next: Next) -> Result<Vec<Vec<f64>>> {
        let (mut seen, mut held) = (self.seen.clone(), Vec::new());
        seen.resize(channels.len(), Seen::default());
        let each = channels.iter().zip(&mut seen).enumerate().map(|(channel, (samples, seen))| {
            let mut hold = |place: usize, sample| held.push((next.pushed + place as u64, channel, sample));
            self.of_channel(samples, seen, next, &mut hold)
                .map_err(|error| error.in_channel(channel, channels.len()))
        });
        let taken = each.collect::<Result<_>>()?;
        self.seen = seen;
        self.held.append(&mut held);
        let mut count = next.pushed;
        for &absent in next.absent {
            self.absent.extend((absent > 0).then_some(count..count + absent as u64));
            count += absent as u64 + 1;
        }
        Ok(taken)
    }

    fn of_channel(
        &self,
        samples: &[f64],
        seen: &mut Seen,
        Next { fills, has_past, absent, .. }: Next,
        hold: &mut dyn FnMut(usize, f64),
    ) -> Result<Vec<f64>> {
        let is_missing =
            |value: f64| self.missing.iter().any(|&own| own == value || own as f32 as f64 == value);
        let marked: Vec<f64> =
            samples.iter().map(|&own| if is_missing(own) { f64::NAN } else { own }).collect();
        check_samples(&marked, |index| fills && (has_past || index > 0))?;
        let mut taken = Vec::with_capacity(samples.len() + absent.iter().sum::<usize>());
        for (index, value) in marked.into_iter().enumerate() {
            if let Some(&count @ 1..) = absent.get(index) {
                taken.resize(taken.len() + count, f64::NAN);
                seen.latest = None;
            }
            let sample = if self.is_log { value.ln() } else { value };
            if !(seen.range[0]..=seen.range[1]).contains(&sample) && self.is_marker(value, seen) {
                return Err(Error::Marker { index, value });
            }
            if self.is_log && value <= 0.0 {
                return Err(Error::NotPositive { index, value });
            }
            let is_held = self.holds_spikes && seen.is_leap(sample);
            if is_held {
                hold(taken.len(), sample);
                seen.leaps += 1;
            } else if sample.is_nan() {
                seen.latest = None;
            } else {
                seen.add(sample);
            }
            taken.push(if is_held { f64::NAN } else { sample });
        }
        Ok(taken)
    }

    fn is_marker(&self, value: f64, seen: &Seen) -> bool {
        let range = seen.range.map(|end| if self.is_log { end.exp() } else { end });
        let range = if seen.is_enough() { range } else { [f64::INFINITY, f64::NEG_INFINITY] };
        !self.takes_any_value && is_marker_beside(value, range, seen.count as usize, false)
    }

    /// Gives the fastest component what was held, and drops the absent samples. `first` counts the first that is due.
    pub fn give_back(&mut self, mut due: Due, first: u64) -> Due {
        let (samples, end) = (due.samples, first + due.samples as u64);
        for (count, channel, sample) in self.held.extract_if(.., |held| held.0 < end) {
            let place = (count - first) as usize;
            let predicted: f64 = (0..due.rows).map(|row| due.row(channel, row)[place]).sum();
            due.values[channel * due.rows * samples + place] += sample - predicted;
        }
        if self.absent.front().is_some_and(|run| run.start < end) {
            let mut is_present = vec![true; samples];
            for run in self.absent.iter_mut().take_while(|run| run.start < end) {
                let stop = run.end.min(end);
                is_present[(run.start - first) as usize..(stop - first) as usize].fill(false);
                run.start = stop;
            }
            self.absent.retain(|run| !run.is_empty());
            due.samples = is_present.iter().filter(|&&own| own).count();
            let mut flags = is_present.iter().cycle();
            due.values.retain(|_| flags.next() == Some(&true));
        }
        due
    }

    /// Among the samples that are not yet due.
    pub fn absent(&self) -> usize {
        self.absent.iter().map(|run| (run.end - run.start) as usize).sum()
    }

    /// Whether it suits a stream of so many channels, in which these samples are not yet due.
    pub fn is_sound(&self, channels: usize, pending: Range<u64>) -> bool {
        let edges = self.absent.iter().flat_map(|run| [run.start, run.end]);
        [pending.start].into_iter().chain(edges).chain([pending.end]).is_sorted()
            && self.held.iter().all(|held| pending.contains(&held.0) && held.1 < channels)
    }
}
