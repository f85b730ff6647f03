//! What is done to the samples on request, in the order in which it must be done.

use std::borrow::Cow;
use std::ops::Range;

use if_repair::{fill_linearly, find_jumps, find_spikes, jump_sizes, predict, runs};

use crate::hints::named;
use crate::time::Grid;
use crate::{Channel, Fill, Jump, Problem, ProblemKind, Reading, Record, Result, phrase};

/// In steps. Across a longer stretch without rows, a change of level is no sign of a jump.
const WIDEST_JUMP: f64 = 3.0;

/// A record whose gaps have been [checked](crate::gaps::check), and the even times that it is still to be put on.
#[allow(missing_docs, reason = "that says it")]
pub struct Unrepaired<'a> {
    pub record: Record<Cow<'a, [f64]>>,
    pub grid: Option<Grid>,
}

impl<'a> Unrepaired<'a> {
    /// Borrowed samples are copied only to be changed.
    ///
    /// # Errors
    /// If a given jump is outside the record.
    pub fn repaired(self, options: &Reading) -> Result<Record<Cow<'a, [f64]>>> {
        let Self { mut record, grid } = self;
        let mut has_spared = false;
        let mut repair = |Channel { samples, filled, spikes, jumps, .. }: &mut Channel<Cow<[f64]>>,
                          options: &Reading| {
            let done = match &record.shape[..] {
                [] => options.repair(samples, grid.as_ref())?,
                shape => options.repair_field(samples, shape),
            };
            (*filled, *spikes, *jumps) = (done.filled, done.spikes, done.jumps);
            has_spared |= done.has_spared;
            Ok::<_, Problem>(())
        };
        record.channels.iter_mut().try_for_each(|channel| repair(channel, options))?;
        // A frequency is smooth, and must not be predicted below zero.
        let plain = Reading { fill: options.filling().and(Some(Fill::Linear)), ..Reading::default() };
        if let Some(guide) = &mut record.guide {
            let is_valid = !guide.samples.iter().any(|frequency| *frequency < 0.0);
            repair(guide, &plain)?;
            if is_valid && grid.is_some() {
                guide.samples.to_mut().iter_mut().for_each(|frequency| *frequency = frequency.max(0.0));
            }
        }
        record.has_spared_recurring = has_spared;
        Ok(record)
    }
}

/// The fields of a [`Channel`] that say what was done.
#[derive(Default)]
struct Repaired {
    filled: Vec<Range<usize>>,
    spikes: Vec<Range<usize>>,
    jumps: Vec<Jump>,
    has_spared: bool,
}

impl Reading {
    fn spikes(&self, samples: &[f64]) -> (Vec<Range<usize>>, bool) {
        if self.despike { find_spikes(samples, !self.despike_recurring) } else { Default::default() }
    }

    fn repair(&self, samples: &mut Cow<[f64]>, grid: Option<&Grid>) -> Result<Repaired> {
        let Some(grid) = grid else { return self.on_even_times(samples, self.filling().is_some()) };
        let mut points = grid.points(samples);
        if grid.is_lattice() {
            *samples = grid.values(&points).into();
            return self.on_even_times(samples, true);
        }
        // Interpolation would smear spikes and jumps, so they are taken out of the rows as those came.
        let mut values: Vec<f64> = points.iter().map(|point| point.1).collect();
        let (spikes, has_spared) = self.spikes(&values);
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
            Self { fill: self.filling(), ..Self::default() }.on_even_times(&mut even, true)?;
        let (is_spike, jumps) = (|index: usize| nearest.binary_search(&index).is_ok(), at(&starts));
        add_jumps(even.to_mut(), &jumps, 1.0);
        *samples = even.into_owned().into();
        let filled = filled.into_iter().filter(|gap| !gap.clone().all(is_spike)).collect();
        Ok(Repaired { filled, spikes: runs(count, is_spike), jumps, has_spared })
    }

    fn repair_field(&self, values: &mut Cow<[f64]>, shape: &[usize]) -> Repaired {
        let filled =
            if self.fill.is_some() { runs(values.len(), |cell| values[cell].is_nan()) } else { Vec::new() };
        if !filled.is_empty() {
            if_repair::fill_field(values.to_mut(), shape, self.fill == Some(Fill::Linear));
        }
        Repaired { filled, ..Repaired::default() }
    }

    fn on_even_times(&self, samples: &mut Cow<[f64]>, may_have_gaps: bool) -> Result<Repaired> {
        let filled =
            if may_have_gaps { runs(samples.len(), |index| samples[index].is_nan()) } else { Vec::new() };
        let fill = |samples: &mut Cow<[f64]>, spikes: &[Range<usize>]| {
            if filled.is_empty() && spikes.is_empty() {
                return;
            }
            let samples = samples.to_mut();
            filled.iter().chain(spikes).for_each(|run| samples[run.clone()].fill(f64::NAN));
            let all = runs(samples.len(), |index| samples[index].is_nan());
            let is_linear = self.filling() == Some(Fill::Linear);
            if is_linear && spikes.is_empty() {
                fill_linearly(samples, &all)
            } else {
                predict(samples, &all)
            }
            fill_linearly(samples, if is_linear { &filled } else { &[] });
        };
        fill(samples, &[]);
        let (mut spikes, has_spared) = self.spikes(samples);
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
        Ok(Repaired { filled, spikes, jumps, has_spared })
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
        let fault = phrase![named("jumps"), format!(" gives a jump after {start} of {count} samples")];
        return Err(Problem::new(ProblemKind::BadOption, fault, "it must have samples on both sides")
            .with_value(start));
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
