//! What is done to the samples on request, in the order in which it must be done.

use std::borrow::Cow;
use std::ops::Range;

use if_repair::{fill_linearly, find_jumps, find_spikes, jump_sizes, predict, runs};

use crate::time::Grid;
use crate::{Error, Fill, Jump, Result};

/// In steps. Across a longer stretch without rows, a change of level is no sign of a jump.
const WIDEST_JUMP: f64 = 3.0;

/// The fields of [`ReadOptions`](crate::ReadOptions) that change samples.
#[derive(Debug, Clone, Default)]
#[allow(missing_docs, reason = "they are documented there")]
pub struct Repairs {
    pub fill: Option<Fill>,
    pub despike: bool,
    pub jumps: Option<Vec<usize>>,
    pub resample: bool,
}

/// The fields of a [`Channel`](crate::Channel) that say what was done.
#[derive(Default)]
#[allow(missing_docs, reason = "they are documented there")]
pub struct Repaired {
    pub filled: Vec<Range<usize>>,
    pub spikes: Vec<Range<usize>>,
    pub jumps: Vec<Jump>,
}

impl Repairs {
    /// Resampling makes gaps, so it fills them too.
    pub fn method(&self) -> Option<Fill> {
        self.fill.or(self.resample.then_some(Fill::Predict))
    }

    /// `has_gaps` is what [`check`](crate::support::check) has said. Borrowed samples are copied only to be changed.
    ///
    /// # Errors
    /// If a given jump is outside the record.
    pub fn apply(&self, samples: &mut Cow<[f64]>, has_gaps: bool, grid: Option<&Grid>) -> Result<Repaired> {
        let Some(grid) = grid else { return self.on_even_times(samples, has_gaps) };
        let mut points = grid.points(samples);
        if grid.is_lattice() {
            *samples = grid.values(&points).into();
            return self.on_even_times(samples, true);
        }
        // Interpolation would smear spikes and jumps, so they are taken out of the rows as those came.
        let mut values: Vec<f64> = points.iter().map(|point| point.1).collect();
        let spikes = if self.despike { find_spikes(&values) } else { Vec::new() };
        predict(&mut values, &spikes);
        let (count, last) = (grid.times.len(), points.len() - 1);
        let is_close = |row: &usize| points[*row].0 - points[row - 1].0 < WIDEST_JUMP;
        let (rows, starts): (Vec<usize>, Vec<usize>) = match self.jumps.as_deref() {
            None => Default::default(),
            Some([]) => {
                let start = |row: usize| {
                    (points[row - 1].0.midpoint(points[row].0).ceil() as usize).clamp(1, count - 1)
                };
                find_jumps(&values).into_iter().filter(is_close).map(|row| (row, start(row))).unzip()
            }
            Some(given) => {
                let row =
                    |start: usize| points.partition_point(|point| point.0 < start as f64 - 0.5).min(last);
                checked(given, count)?
                    .into_iter()
                    .map(|start| (row(start), start))
                    .filter(|jump| jump.0 > 0)
                    .unzip()
            }
        };
        let sizes = jump_sizes(&values, &rows, &[]);
        let at = |starts: &[usize]| {
            starts.iter().zip(&sizes).map(|(&start, &size)| Jump { start, size }).collect::<Vec<_>>()
        };
        add_jumps(&mut values, &at(&rows), -1.0);
        points.iter_mut().zip(values).for_each(|(point, value)| point.1 = value);
        let nearest: Vec<usize> =
            spikes.iter().cloned().flatten().map(|row| points[row].0.round() as usize).collect();
        spikes.into_iter().flatten().for_each(|row| points[row].1 = f64::NAN);
        points.retain(|point| !point.1.is_nan());

        let mut even = Cow::from(grid.values(&points));
        let Repaired { filled, .. } =
            Self { despike: false, jumps: None, ..*self }.on_even_times(&mut even, true)?;
        let (is_spike, jumps) = (|index: usize| nearest.binary_search(&index).is_ok(), at(&starts));
        add_jumps(even.to_mut(), &jumps, 1.0);
        *samples = even.into_owned().into();
        let filled = filled.into_iter().filter(|gap| !gap.clone().all(is_spike)).collect();
        Ok(Repaired { filled, spikes: runs(count, is_spike), jumps })
    }

    /// The same for an image or a volume.
    ///
    /// # Errors
    /// If a repair is asked for that only signals have.
    pub fn apply_to_field(
        &self,
        values: &mut Cow<[f64]>,
        has_gaps: bool,
        shape: &[usize],
    ) -> Result<Repaired> {
        if self.despike || self.jumps.is_some() || self.resample {
            return Err(Error::Usage(
                "--despike, --jumps and --resample are for signals, and this is a field".into(),
            ));
        }
        let filled = if has_gaps { runs(values.len(), |cell| values[cell].is_nan()) } else { Vec::new() };
        if has_gaps {
            if_repair::fill_field(values.to_mut(), shape, self.fill == Some(Fill::Linear));
        }
        Ok(Repaired { filled, ..Repaired::default() })
    }

    fn on_even_times(&self, samples: &mut Cow<[f64]>, has_gaps: bool) -> Result<Repaired> {
        let filled = if has_gaps { runs(samples.len(), |index| samples[index].is_nan()) } else { Vec::new() };
        let fill = |samples: &mut Cow<[f64]>, spikes: &[Range<usize>]| {
            if filled.is_empty() && spikes.is_empty() {
                return;
            }
            let samples = samples.to_mut();
            filled.iter().chain(spikes).for_each(|run| samples[run.clone()].fill(f64::NAN));
            let all = runs(samples.len(), |index| samples[index].is_nan());
            let is_linear = self.method() == Some(Fill::Linear);
            if is_linear && spikes.is_empty() {
                fill_linearly(samples, &all)
            } else {
                predict(samples, &all)
            }
            fill_linearly(samples, if is_linear { &filled } else { &[] });
        };
        fill(samples, &[]);
        let mut spikes = if self.despike { find_spikes(samples) } else { Vec::new() };
        let is_filled = |index: usize| {
            filled.get(filled.partition_point(|gap| gap.end <= index)).is_some_and(|gap| gap.start <= index)
        };
        spikes.retain(|run| !run.clone().all(is_filled));
        if !spikes.is_empty() {
            fill(samples, &spikes);
        }
        let jumps = self
            .jumps
            .as_deref()
            .map(|given| jumps(samples, given, &filled))
            .transpose()?
            .unwrap_or_default();
        // A jump spoils the prediction of the gaps near it.
        if !jumps.is_empty() && filled.len() + spikes.len() > 0 {
            let mut level = Cow::from(samples.to_vec());
            add_jumps(level.to_mut(), &jumps, -1.0);
            fill(&mut level, &spikes);
            add_jumps(level.to_mut(), &jumps, 1.0);
            filled
                .iter()
                .chain(&spikes)
                .for_each(|run| samples.to_mut()[run.clone()].copy_from_slice(&level[run.clone()]));
        }
        Ok(Repaired { filled, spikes, jumps })
    }
}

fn jumps(samples: &[f64], given: &[usize], gaps: &[Range<usize>]) -> Result<Vec<Jump>> {
    let starts = if given.is_empty() { find_jumps(samples) } else { checked(given, samples.len())? };
    Ok(starts
        .iter()
        .zip(jump_sizes(samples, &starts, gaps))
        .map(|(&start, size)| Jump { start, size })
        .collect())
}

/// In order, and each once.
fn checked(given: &[usize], count: usize) -> Result<Vec<usize>> {
    if let Some(start) = given.iter().find(|start| !(1..count).contains(*start)) {
        return Err(Error::Usage(format!(
            "--jumps gives a jump after {start} of {count} samples; it must have samples on both sides"
        )));
    }
    Ok(given.iter().copied().collect::<std::collections::BTreeSet<_>>().into_iter().collect())
}

/// Adds the staircase of these rising jumps, times `sign`.
pub fn add_jumps(samples: &mut [f64], jumps: &[Jump], sign: f64) {
    let (ends, mut level) = (jumps.iter().skip(1).map(|jump| jump.start).chain([samples.len()]), 0.0);
    for (jump, end) in jumps.iter().zip(ends) {
        level += sign * jump.size;
        samples[jump.start..end].iter_mut().for_each(|sample| *sample += level);
    }
}
