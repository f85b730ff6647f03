//! The stretch of a record that the pictures show, in the order of real time.

use std::ops::Range;

use if_io::{samples_in, time_range};
use iterfilt::{Channel, Problem, Record, Result};

use super::drawing::{Canvas, Colour, Frame};

const REPAIRED: Colour = [0xfb, 0xe3, 0xc4];

pub struct View<'a> {
    pub record: &'a Record<'a>,
    pub samples: Range<usize>,
    /// The record's own times, if they can label the axis.
    pub times: Option<Vec<f64>>,
}

impl<'a> View<'a> {
    /// `zoom` is `FROM..TO`, as the axis counts.
    pub fn new(record: &'a Record<'a>, zoom: Option<&str>) -> Result<Self> {
        let mut view = Self { record, samples: 0..record.samples(), times: own_times(record) };
        if let Some(zoom) = zoom {
            let samples = time_range(zoom, view.is_calendar()).map(|range| match &view.times {
                Some(times) => {
                    times.partition_point(|own| own < range.start())
                        ..times.partition_point(|own| own <= range.end())
                }
                None => samples_in(&range, record.step_and_unit().0, record.samples()),
            });
            view.samples = samples.filter(|samples| samples.len() > 1).ok_or_else(|| {
                let example = if view.is_calendar() { "dates such as 2024-01-15..2024-02-01T12:00" } else { "times as the picture's axis has them" };
                Problem::misuse(format!("--zoom is {zoom:?}, but must be FROM..TO with two samples or more between; give {example}"), "")
            })?;
        }
        Ok(view)
    }

    pub fn is_calendar(&self) -> bool {
        self.times.is_some() && self.record.time().is_some_and(|time| time.is_calendar)
    }

    /// Shades the gaps, the spikes and the jumps, each at least a line wide.
    pub fn shade_repairs(&self, canvas: &mut Canvas, frame: Frame, channel: &Channel) {
        let (columns, count) = (frame.width as usize, self.record.samples());
        let mut is_shaded = vec![false; columns];
        let jumps = channel.jumps.iter().map(|jump| jump.start..jump.start);
        for run in channel.filled.iter().chain(&channel.spikes).cloned().chain(jumps) {
            let run = if self.record.is_backwards() { count - run.end..count - run.start } else { run };
            if run.end > self.samples.start && run.start < self.samples.end {
                let place = |edge: usize| {
                    (edge as f64 - 0.5 - self.samples.start as f64) / (self.samples.len() - 1).max(1) as f64
                        * columns as f64
                };
                is_shaded[(place(run.start) as usize).min(columns - 1)
                    ..=(place(run.end) as usize).min(columns - 1)]
                    .fill(true);
            }
        }
        let mut left = frame.left;
        for run in is_shaded.chunk_by(|a, b| a == b) {
            if run[0] {
                canvas.fill(Frame { left, width: run.len() as f64, ..frame }, REPAIRED);
            }
            left += run.len() as f64;
        }
    }
}

/// Not if `--rate` has overruled the column, or it holds clock times in seconds.
fn own_times(record: &Record) -> Option<Vec<f64>> {
    let (time, step) = (record.time()?, record.sampling()?.step);
    let mut times = time.values.clone();
    if record.is_backwards() {
        times.reverse();
    }
    let fits = times.windows(2).any(|pair| ((pair[1] - pair[0]) / step - 1.0).abs() < 0.25);
    let spans = || ((times[times.len() - 1] - times[0]) / (times.len() - 1) as f64 / step - 1.0).abs() < 0.01;
    (times.len() > 1 && times.is_sorted() && (time.is_calendar || fits || spans())).then_some(times)
}
