//! A record from memory, treated as one from a file is.

use std::borrow::Cow;
use std::sync::Arc;

use if_core::engine::cell_count;
use if_core::require_length;
use if_io::sampling::{Grid, Timeline};
use if_io::{Fill, Place, Problem, ProblemKind, Reading, Result, Unrepaired, gaps, markers};

use crate::record::{Channel, Record};
use crate::timebase::ends;

/// Signals in memory, and what is known about them, before they are checked.
///
/// ```
/// let (level, hours) = ([1.0, 3.0, 2.0, 4.0, 1.0], [0.0, 1.0, 2.0, 5.0, 6.0]);
/// let record = iterfilt::Samples::new([&level]).with_time(&hours, "h").check()?;
/// assert_eq!(record.step_and_unit(), (1.0, "h"));
/// let result = iterfilt::Job::default().decompose(&record)?.into_channels().remove(0);
/// assert_eq!(result.trend().len(), 5); // Hours 3 and 4 were predicted for the filters, and have no rows.
/// # Ok::<(), iterfilt::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Samples<'a> {
    channels: Vec<&'a [f64]>,
    guide: Option<&'a [f64]>,
    halves: Vec<bool>,
    names: &'a [String],
    grid: Option<Arc<Grid>>,
    /// Only its repairs count.
    repairs: Reading,
    shape: Vec<usize>,
    /// Of a clock, if its seconds are dates.
    origin: Option<f64>,
    /// Without a unit, a clock's seconds.
    time: Option<(&'a [f64], Option<&'a str>)>,
}

impl<'a> Samples<'a> {
    /// One slice per channel. They are borrowed, and copied only if a sample has to change.
    pub fn new<S: AsRef<[f64]> + ?Sized + 'a>(channels: impl IntoIterator<Item = &'a S>) -> Self {
        Self { channels: channels.into_iter().map(AsRef::as_ref).collect(), ..Self::default() }
    }

    /// Values that mark a gap, beside NaN. Each also stands for the nearest `f32`. With an empty list, no value is
    /// refused as a marker.
    pub fn with_missing(mut self, markers: impl Into<Vec<f64>>) -> Self {
        self.repairs.set_markers(&markers.into());
        self
    }

    /// One for each channel, by which a replay finds its schedule.
    pub fn with_names(self, names: &'a [String]) -> Self {
        Self { names, ..self }
    }

    /// Where the samples lie, if their times have been settled already.
    #[doc(hidden)]
    pub fn with_grid(self, grid: Option<Arc<Grid>>) -> Self {
        Self { grid, ..self }
    }

    /// Says of each channel whether it was stored in 16-bit floats, in which a marker is rounded.
    #[doc(hidden)]
    pub fn with_half_precision(self, channels: impl Into<Vec<bool>>) -> Self {
        Self { halves: channels.into(), ..self }
    }

    /// Fills gaps, instead of refusing them.
    pub fn with_fill(mut self, fill: impl Into<Option<Fill>>) -> Self {
        self.repairs.fill = fill.into();
        self
    }

    /// Replaces isolated outliers by prediction.
    pub fn with_despike(mut self, despike: bool) -> Self {
        self.repairs.despike = despike;
        self
    }

    /// Moves shifts of level to the trend: those before these samples, from 0, or with an empty list those that are found.
    pub fn with_jumps(mut self, jumps: impl Into<Option<Vec<usize>>>) -> Self {
        self.repairs.jumps = jumps.into();
        self
    }

    /// Takes the natural logarithm of each sample, for amplitudes that grow with the level. All must be above 0.
    pub fn with_log(mut self, log: bool) -> Self {
        self.repairs.log = log;
        self
    }

    /// Puts the samples on an even grid of times, which the record then [gives](Record::time).
    pub fn with_resample(mut self, resample: bool) -> Self {
        self.repairs.resample = resample;
        self
    }

    /// A frequency at each sample, which the record [gives](Record::guide) at its own times.
    #[doc(hidden)]
    pub fn with_guide(self, guide: Option<&'a [f64]>) -> Self {
        Self { guide, ..self }
    }

    /// All repairs at once.
    #[doc(hidden)]
    pub fn with_repairs(self, repairs: Reading) -> Self {
        Self { repairs, ..self }
    }

    /// Takes each channel as an image or a volume of this shape, whose last axis runs fastest.
    pub fn with_shape(self, shape: impl Into<Vec<usize>>) -> Self {
        Self { shape: shape.into(), ..self }
    }

    /// When each sample was taken, in `unit`. They may be uneven, and in any order.
    pub fn with_time(self, times: &'a [f64], unit: &'a str) -> Self {
        Self { time: Some((times, Some(unit))), ..self }
    }

    /// When each sample was taken, in seconds from any moment. The unit of results is chosen to suit
    /// the step, as it is for the dates of a file.
    pub fn with_clock(self, seconds: &'a [f64]) -> Self {
        Self { time: Some((seconds, None)), ..self }
    }

    /// The same, for seconds from a date, which is `origin` seconds after 1970. Months, working days and
    /// the hours of a local clock are then even.
    pub fn with_dates(self, seconds: &'a [f64], origin: f64) -> Self {
        Self { origin: Some(origin), ..self.with_clock(seconds) }
    }

    /// Makes the repairs or refuses the gaps, and looks for what the user should be warned of.
    ///
    /// # Errors
    /// If there are no samples, lengths differ, a sample is infinite or a marker, the times cannot be believed,
    /// or there are gaps that are not to be filled.
    pub fn check(mut self) -> Result<Record<'a>> {
        let samples = self.channels.first().map_or(0, |channel| channel.len());
        if samples == 0 {
            return Err(if_core::Error::EmptySignal.into());
        }
        if !self.shape.is_empty() {
            require_length("cells", samples, cell_count(&self.shape))?;
            self.repairs.suit_a_field()?;
            self.repairs.field = true;
        }
        self.time.map(|(times, _)| check_times(times, samples)).transpose()?;
        if self.repairs.resample && self.time.is_none() {
            let fault = "`resample=true` needs the time of each sample";
            return Err(Problem::misuse(fault, "give `time=`"));
        }
        self.grid.as_ref().map(|grid| check_times(grid.places(), samples)).transpose()?;
        let channels = (0..self.channels.len()).map(|index| self.channel(index, samples));
        let (channels, mut warnings): (Vec<Channel>, _) = (channels.collect::<Result<_>>()?, Vec::new());
        let settled = self.time.map(|(times, unit)| {
            let channels = &Vec::from_iter(channels.iter().map(|channel| &*channel.samples));
            let (origin, described, locate) = (self.origin, Place::Time, &Place::Index);
            Timeline { times, unit, origin, channels, described, locate }
                .settled(&self.repairs, &mut warnings)
        });
        let (sampling, grid) = settled.transpose()?.unwrap_or_default();
        let mut record = if_io::Record::new(channels, warnings);
        record.time = grid
            .as_ref()
            .filter(|_| self.repairs.resample)
            .map(|grid| grid.column("time".into(), 0.0, false));
        let grid = grid.map(Arc::new).or(self.grid);
        let guide =
            self.guide.filter(|guide| guide.len() == samples && !guide.iter().any(|own| own.is_infinite()));
        let is_known = |guide: &&[f64]| grid.is_some() && guide.iter().any(|own| !own.is_nan());
        record.guide = guide.filter(is_known).map(|guide| Channel::new("guide".into(), 0, Cow::from(guide)));
        (record.sampling, record.shape) = (sampling, self.shape);
        let date_ends =
            self.time.zip(self.origin).map(|((times, _), origin)| ends(times, origin, grid.is_some()));
        let repaired = Unrepaired { record, grid }.repaired(&self.repairs)?;
        let mut record = Record::of(repaired, self.time.map(|time| time.0), ("", &self.repairs));
        record.date_ends = date_ends;
        Ok(record)
    }

    fn places(&self, channel: usize, row: usize) -> Vec<Place> {
        let own = if self.shape.is_empty() { Place::Index(row) } else { Place::cell(row, &self.shape, 0) };
        (self.channels.len() > 1).then_some(Place::Channel(channel)).into_iter().chain([own]).collect()
    }

    fn channel(&self, index: usize, expected: usize) -> Result<Channel<'a>> {
        let (mut samples, is_half) = (Cow::from(self.channels[index]), self.halves.get(index) == Some(&true));
        require_length("samples", samples.len(), expected)
            .map_err(|error| error.in_channel(index, self.channels.len()))?;
        let markers = self.repairs.markers();
        if !markers.is_empty() {
            markers::mark(samples.to_mut(), &markers, is_half);
        }
        gaps::check(&samples, is_half, &self.repairs, &|row| self.places(index, row))?;
        if self.repairs.log {
            gaps::take_logarithm(samples.to_mut(), &|row| self.places(index, row))?;
        }
        let log = if self.repairs.log { "log of " } else { "" };
        let name = self.names.get(index).cloned().unwrap_or_else(|| format!("channel {}", index + 1));
        Ok(Channel::new(format!("{log}{name}"), index + 1, samples))
    }
}

fn check_times(times: &[f64], samples: usize) -> Result<()> {
    if times.len() != samples {
        return Err(Problem::misuse(
            format!("there are {} times for {samples} samples", times.len()),
            "give one each",
        )
        .with_value(times.len()));
    }
    match times.iter().position(|time| !time.is_finite()) {
        Some(row) => {
            Err(Problem::new(ProblemKind::NotATime, format!("the time is {}", times[row]), "correct it")
                .with_value(times[row])
                .at([Place::Index(row)]))
        }
        None => Ok(()),
    }
}
