//! One job on every cell of an array.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use if_core::engine::cell_count;
use if_core::numerics::{map_tasks, on_this_thread, threads_at_hand, zeroed, zeroed_samples};
use if_core::{CurveRule, LoneSpikes, Sample, Settings, require_length};
use if_io::sampling::Grid;
use if_io::{Place, Problem, ProblemKind, Reading, Result};

use crate::remarks::{row_label, spike_warning};
use crate::{Fill, Job, Record, Samples};

/// Of a task's cells together. Their components stay in the cache until they are put in their places.
const TASK_SAMPLES: usize = 1 << 13;
const TASKS_PER_THREAD: usize = 32;

/// A fleet of sensors that all have one fault would otherwise bury its user.
const MOST_WARNINGS: usize = 5;

/// Decomposes along one axis of an array, with the same components for every cell. It comes from [`Job::along`].
///
/// A cell that is all NaN, such as land in a map of the sea, stays NaN, and so does one that cannot be decomposed, which
/// is named among the [failures](CellRows::failures). Each other cell has the components that it would have alone. Where
/// only seasons are given, cells would differ in their IMFs, so those are summed into one component.
///
/// ```
/// use iterfilt::{Job, Settings};
///
/// // 120 months of two cells, one of which is land.
/// let cube: Vec<f64> = (0..120).flat_map(|month| [f64::from(month % 12), f64::NAN]).collect();
/// let job = Job::default().with_settings(Settings::default().with_seasons([12.0]));
/// let along = job.along()?;
/// assert_eq!(along.labels(), ["season1", "rest", "trend"]);
/// let rows = along.decompose(&cube, &[120, 2], 0)?.values;
/// assert!(rows.len() == 3 * 120 * 2 && (rows[0] + 5.5).abs() < 1e-6 && rows[1].is_nan());
/// # Ok::<(), iterfilt::Problem>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Along {
    job: Job,
    /// With the trend.
    rows: usize,
    has_rest: bool,
    repairs: Reading,
    grid: Option<Arc<Grid>>,
}

/// The components of every cell.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CellRows<T = f64> {
    /// An array with a first axis of components, and then the axes of the input.
    pub values: Vec<T>,
    /// The first few warnings, each with its cell.
    pub warnings: Vec<Problem>,
    /// The number of cells that are all NaN.
    pub empty_cells: usize,
    /// The number of cells that could not be decomposed, and were left NaN.
    pub failed_cells: usize,
    /// Why, for the first few.
    pub failures: Vec<Problem>,
}

impl<T> CellRows<T> {
    /// Counts other cells too, without their values.
    pub(crate) fn add(&mut self, others: CellRows) {
        self.warnings.extend(others.warnings.into_iter().take(MOST_WARNINGS - self.warnings.len()));
        self.failures.extend(others.failures.into_iter().take(MOST_WARNINGS - self.failures.len()));
        self.empty_cells += others.empty_cells;
        self.failed_cells += others.failed_cells;
    }

    /// With no cell decomposed among so many, there is no result.
    #[doc(hidden)]
    pub fn unless_all_failed(self, cells: usize) -> Result<Self> {
        match self.failures.first() {
            Some(first) if self.failed_cells + self.empty_cells == cells => Err(first.clone()),
            _ => Ok(self),
        }
    }
}

/// Where some cells lie in a larger array, which a message names them by.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    /// Their range along each axis, counted from `first`.
    pub block: &'a [Range<usize>],
    /// The axis of time.
    pub axis: usize,
    /// 1 in a file, and 0 in memory.
    pub first: usize,
    /// Raised when the components are no longer wanted.
    pub cancelled: &'a AtomicBool,
}

impl Job {
    /// For an array with a series in each cell.
    ///
    /// # Errors
    /// If the settings do not fix the components by [`imfs`](Settings::imfs), masks, bands, seasons or one schedule.
    pub fn along(&self) -> Result<Along> {
        let job = self.untracked();
        let settings = job.only_settings()?;
        settings.validate()?;
        let is_searching = !matches!(settings.curve_rule, CurveRule::Off | CurveRule::Given(_));
        let (imfs, has_rest) = match (settings.mask_rule.count(), settings.imfs) {
            (Some(masks), _) if !is_searching => (
                settings.least_followed() + usize::from(settings.lone_spikes == LoneSpikes::OwnImf) + masks,
                false,
            ),
            (None, Some(imfs)) => (imfs, false),
            _ if !settings.seasons.is_empty() => (settings.seasons.len() + 1, true),
            _ => {
                let remedy = "give `imfs=`, `bands=`, `seasons=` or `replay=`";
                return Err(Problem::misuse("all cells must have the same components", remedy));
            }
        };
        Ok(Along { job, rows: imfs + 1, has_rest, repairs: Reading::default(), grid: None })
    }
}

impl Along {
    /// Fills the gaps of cells that have some samples, instead of refusing them.
    pub fn with_fill(mut self, fill: impl Into<Option<Fill>>) -> Self {
        self.repairs.fill = fill.into();
        self
    }

    /// Takes the natural logarithm of each sample.
    pub fn with_log(mut self, log: bool) -> Self {
        self.repairs.log = log;
        self
    }

    /// Values that mark a gap, beside NaN. With an empty list, no value is refused as a marker.
    pub fn with_missing(mut self, markers: impl Into<Vec<f64>>) -> Self {
        self.repairs.set_markers(&markers.into());
        self
    }

    /// All repairs at once, and where the samples lie if their times are uneven.
    #[doc(hidden)]
    pub fn with_repairs(self, repairs: Reading, grid: Option<Arc<Grid>>) -> Self {
        Self { repairs, grid, ..self }
    }

    fn settings(&self) -> &Settings {
        self.job.first_settings()
    }

    /// The name of each component, such as `season1`, `imf2` or `trend`. The sum of the IMFs is `rest`.
    pub fn labels(&self) -> Vec<String> {
        let (seasons, log) = (self.settings().season_periods().len(), self.repairs.log);
        let label = |row: usize| match row + 1 < self.rows {
            true if self.has_rest && row == seasons => row_label(None, 0, log).replace("trend", "rest"),
            is_imf => row_label(is_imf.then_some(row), seasons, log),
        };
        (0..self.rows).map(label).collect()
    }

    /// Splits the series along `axis` of an array of this shape, whose last axis runs fastest in `values`.
    ///
    /// # Errors
    /// If the shape does not fit, memory runs out, a value is a marker, or no cell can be decomposed.
    pub fn decompose<T: Sample>(&self, values: &[T], shape: &[usize], axis: usize) -> Result<CellRows<T>> {
        let block: Vec<_> = shape.iter().map(|&side| 0..side).collect();
        let part = Part { block: &block, axis, first: 0, cancelled: &AtomicBool::new(false) };
        self.decompose_part(values, part)?.unless_all_failed(values.len() / shape[axis])
    }

    /// Checks what does not depend on the samples, for series of this length.
    #[doc(hidden)]
    pub fn check(&self, samples: usize) -> Result<()> {
        let (settings, samples) =
            (self.settings(), self.grid.as_ref().map_or(samples, |grid| grid.times.len()));
        if samples == 0 {
            return Err(if_core::Error::EmptySignal.into());
        }
        settings.suit_a_signal().and_then(|()| settings.validate_followed(Some(samples)))?;
        Ok(self.job.engine()?.admit(settings.boundary.period(samples), settings)?)
    }

    #[doc(hidden)]
    pub fn decompose_part<T: Sample>(&self, values: &[T], part: Part) -> Result<CellRows<T>> {
        let Part { block, axis, .. } = part;
        let size = |axes: &[Range<usize>]| cell_count(axes.iter().map(Range::len));
        if axis >= block.len() {
            return Err(Problem::setting("axis", axis, format!("under {}, the number of axes", block.len())));
        }
        require_length("values", values.len(), size(block))?;
        let (samples, stride) = (block[axis].len(), size(&block[axis + 1..]));
        self.check(samples)?;
        if_io::memory::require(values.len().saturating_mul(self.rows * size_of::<T>()))?;
        let mut found = CellRows { values: zeroed_samples(values.len() * self.rows)?, ..CellRows::default() };
        let (cells, per_task) = (values.len() / samples, (TASK_SAMPLES / samples).max(1));
        let start_of = |cell: usize| cell / stride * samples * stride + cell % stride;
        let per_batch = per_task * threads_at_hand() * if per_task > 1 { TASKS_PER_THREAD } else { 1 };
        let splitters = Splitters::default();
        for first in (0..cells).step_by(per_batch) {
            let tasks = (first..cells.min(first + per_batch))
                .step_by(per_task)
                .map(|own| own..cells.min(own + per_task));
            let starts = |cells: &Range<usize>| cells.clone().map(start_of).collect::<Vec<_>>();
            let work = |cells: Range<usize>| {
                let mut signals = zeroed(cells.len() * samples)?;
                transpose(&starts(&cells), (samples, stride), |own, whole| {
                    signals[own] = values[whole].into()
                });
                self.split_all(&mut signals, cells, part, &splitters)
            };
            let confined =
                |task: Range<usize>| if cells > 1 { on_this_thread(|| work(task)) } else { work(task) };
            for (cells, task) in tasks.clone().zip(map_tasks(cells > 1, tasks, confined)) {
                let (task, starts) = (task?, starts(&cells));
                for (row, out) in
                    task.values.chunks(cells.len() * samples).zip(found.values.chunks_mut(values.len()))
                {
                    transpose(&starts, (samples, stride), |own, whole| out[whole] = T::nearest(row[own]));
                }
                found.add(task);
            }
        }
        Ok(found)
    }

    /// The signals of some cells, which lie one after another, as they do in each component.
    fn split_all(
        &self,
        signals: &mut [f64],
        cells: Range<usize>,
        part: Part,
        splitters: &Splitters,
    ) -> Result<CellRows> {
        let (samples, length) = (part.block[part.axis].len(), signals.len());
        let mut found = CellRows { values: zeroed(self.rows * length)?, ..CellRows::default() };
        let (mut rows, markers) = (zeroed(self.rows * samples)?, self.repairs.markers());
        for (index, (cell, signal)) in cells.zip(signals.chunks_mut(samples)).enumerate() {
            if part.cancelled.load(Ordering::Relaxed) {
                return Err(if_core::Error::Cancelled.into());
            }
            if_io::markers::mark(signal, &markers, false);
            if signal.iter().all(|sample| sample.is_nan()) {
                rows.fill(f64::NAN);
                found.empty_cells += 1;
            } else {
                match self.split(signal, part.cancelled, splitters, &mut rows) {
                    Ok(warning) => found.warnings.extend(warning.map(|own| part.placed(own, cell))),
                    Err(problem) if is_of_one_cell(&problem) => {
                        rows.fill(f64::NAN);
                        found.failures.push(part.placed(problem, cell));
                        found.failed_cells += 1;
                    }
                    Err(problem) => return Err(part.placed(problem, cell)),
                }
            }
            for (row, out) in rows.chunks(samples).zip(found.values.chunks_mut(length)) {
                out[index * samples..][..samples].copy_from_slice(row);
            }
        }
        Ok(found)
    }

    /// Gives any warning.
    fn split(
        &self,
        signal: &[f64],
        cancelled: &AtomicBool,
        splitters: &Splitters,
        rows: &mut [f64],
    ) -> Result<Option<Problem>> {
        use std::ops::ControlFlow::{Break, Continue};
        let record = &Samples::new([signal])
            .with_repairs(self.repairs.clone())
            .with_grid(self.grid.clone())
            .check()?;
        let warning = spike_warning(record, 0, self.settings());
        if splitters.split(&self.job, record, rows)? {
            return Ok(warning);
        }
        let observer = |_, _| if cancelled.load(Ordering::Relaxed) { Break(()) } else { Continue(()) };
        let outcome = self.job.run(record)?.with_observer(observer).collect()?;
        let (result, samples) = (&outcome.channels()[0], record.samples());
        rows.fill(0.0);
        for (index, row) in result.rows().enumerate() {
            let place = if index < result.details().len() { index.min(self.rows - 2) } else { self.rows - 1 };
            rows[place * samples..].iter_mut().zip(row).for_each(|(sum, sample)| *sum += sample);
        }
        Ok(warning)
    }
}

/// A marker is the whole array's, and so is a fault of the options or the machine.
fn is_of_one_cell(problem: &Problem) -> bool {
    use ProblemKind::{EngineFailed, Gap, Infinite, NotPositive, OverLimit};
    matches!(problem.kind(), Gap | Infinite | NotPositive | OverLimit | EngineFailed)
}

impl Part<'_> {
    /// Names the cell, with the sample if the problem has one, in place of a place within one signal.
    fn placed(&self, problem: Problem, mut cell: usize) -> Problem {
        let mut indices = vec![0; self.block.len()];
        for axis in (0..self.block.len()).rev().filter(|&axis| axis != self.axis) {
            let range = &self.block[axis];
            (indices[axis], cell) = (self.first + range.start + cell % range.len(), cell / range.len());
        }
        let sample = problem
            .places()
            .iter()
            .find_map(|place| if let Place::Index(own) = place { Some(*own) } else { None });
        indices[self.axis] = self.first + self.block[self.axis].start + sample.unwrap_or(0);
        problem.moved_to(Place::Cell { indices, first: self.first })
    }
}

/// Calls `copy` with the place of each sample among series that lie one after another, and in an array where they
/// begin at `starts`. It takes the order that is the better for the array.
#[inline]
fn transpose(starts: &[usize], (samples, stride): (usize, usize), mut copy: impl FnMut(usize, usize)) {
    if stride == 1 {
        for (cell, start) in starts.iter().enumerate() {
            (0..samples).for_each(|sample| copy(cell * samples + sample, start + sample));
        }
    } else {
        for sample in 0..samples {
            starts
                .iter()
                .enumerate()
                .for_each(|(cell, start)| copy(cell * samples + sample, start + sample * stride));
        }
    }
}

/// The banks of filters of a fixed schedule, of which each thread takes one.
#[derive(Default)]
struct Splitters {
    #[cfg(feature = "fft")]
    idle: std::sync::Mutex<Vec<if_fft::Workspace>>,
}

impl Splitters {
    /// Says whether it could do the job.
    #[cfg(feature = "fft")]
    fn split(&self, job: &Job, record: &Record, rows: &mut [f64]) -> Result<bool> {
        let (settings, channel) = (job.first_settings(), &record.channels()[0]);
        let is_fixed = matches!(settings.mask_rule, if_core::MaskRule::Given(_)) && !settings.follows();
        let is_plain = channel.jumps.is_empty()
            && channel.lone_spikes.is_empty()
            && record.grid().is_none()
            && settings.lone_spikes != LoneSpikes::OwnImf;
        // A long signal is better off on all threads.
        if !is_fixed || job.engine()?.name() != "fft" || !is_plain || threads_at_hand() > 1 {
            return Ok(false);
        }
        let idle = || self.idle.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let taken = idle().pop();
        let mut workspace = taken.map_or_else(|| if_fft::Workspace::new(settings), Ok)?;
        workspace.decompose_into(&channel.samples, rows)?;
        idle().push(workspace);
        Ok(true)
    }

    #[cfg(not(feature = "fft"))]
    #[allow(clippy::unused_self, reason = "it stands in for the other")]
    fn split(&self, _: &Job, _: &Record, _: &mut [f64]) -> Result<bool> {
        Ok(false)
    }
}
