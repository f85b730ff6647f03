//! What is done to the samples before they are decomposed, in the order in which it must be done.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use if_core::spikes::find_lone_spikes;

use crate::record::placed::repair_like;
use crate::repair::{
    fill_linearly, find_jumps, find_spikes, is_within, jump_sizes, onto_grid, predict, runs,
};
use crate::sampling::Grid;
use crate::{Channel, Fill, Jump, LoneSpike, Problem, Reading, Record, Result, TimeColumn, phrase};

/// In steps. Across a longer stretch without rows, a change of level is no sign of a jump.
const WIDEST_JUMP: f64 = 3.0;

/// A record whose gaps have been [checked](crate::gaps::check), and the even times that it is still to be put on.
#[allow(missing_docs, reason = "that says it")]
pub struct Unrepaired<'a> {
    pub record: Record<Cow<'a, [f64]>>,
    pub grid: Option<Arc<Grid>>,
}

/// A record and, if it keeps times that are uneven, the same on the grid.
#[allow(missing_docs, reason = "that says it")]
pub struct Repaired<'a> {
    pub record: Record<Cow<'a, [f64]>>,
    pub even: Option<OnGrid>,
}

type OnGrid = (Record<Cow<'static, [f64]>>, Arc<Grid>);

impl<'a> Unrepaired<'a> {
    /// Borrowed samples are copied only to be changed.
    ///
    /// # Errors
    /// If a given jump is outside the record.
    pub fn repaired(self, options: &Reading) -> Result<Repaired<'a>> {
        let Self { mut record, grid } = self;
        let Some(grid) = grid.clone().filter(|_| !options.resample) else {
            options.repair_all(&mut record, grid.as_deref())?;
            return Ok(Repaired { record, even: None });
        };
        let (places, mut on_grid) = (grid.places(), options.clone());
        let start = |&row: &usize| places[row].max(places[row - 1]).round().max(1.0) as usize;
        let given = options.jumps.as_deref().map(|rows| checked(rows, places.len())).transpose()?;
        on_grid.jumps = given.map(|rows| rows.iter().map(start).collect());
        on_grid.fill = options.fill.or(Some(Fill::Predict));

        let (time, guide) = (record.time.take(), record.guide.clone());
        let mut even = record.clone().map(|samples| Cow::from(samples.into_owned()));
        even.guide = None;
        on_grid.repair_all(&mut even, Some(&grid))?;
        even.guide =
            guide.map(|own| Channel::new(own.name, own.number, grid.linearly_on_grid(&own.samples).into()));
        even.time = time.as_ref().map(|own| TimeColumn {
            values: grid.linearly_on_grid(&own.values),
            labels: None,
            ..own.clone()
        });
        record.time = time;
        record.channels.iter_mut().zip(&even.channels).for_each(|(own, even)| repair_like(own, even, &grid));
        Ok(Repaired { record, even: Some((even, grid)) })
    }
}

impl Reading {
    fn repair_all(&self, record: &mut Record<Cow<[f64]>>, grid: Option<&Grid>) -> Result<()> {
        for channel in &mut record.channels {
            match &record.shape[..] {
                [] => self.repair(channel, grid, true)?,
                shape => self.repair_field(channel, shape),
            }
        }
        // A frequency is smooth, and must not be predicted below zero.
        let plain = Self { fill: self.filling().and(Some(Fill::Linear)), ..Self::default() };
        if let Some(guide) = &mut record.guide {
            let is_valid = !guide.samples.iter().any(|frequency| *frequency < 0.0);
            plain.repair(guide, grid, false)?;
            if is_valid && grid.is_some() {
                guide.samples.to_mut().iter_mut().for_each(|frequency| *frequency = frequency.max(0.0));
            }
        }
        Ok(())
    }

    fn spikes(&self, samples: &[f64]) -> Vec<Range<usize>> {
        if self.despike { find_spikes(samples, !self.despike_recurring) } else { Vec::new() }
    }

    fn find_jumps(&self, samples: &[f64]) -> Vec<usize> {
        find_jumps(samples, self.unchecked_length.is_none())
    }

    fn repair(&self, channel: &mut Channel<Cow<[f64]>>, grid: Option<&Grid>, is_signal: bool) -> Result<()> {
        let length = grid.map_or(channel.samples.len(), |grid| grid.times.len());
        let seeks_lone = is_signal && !self.despike && !self.is_as_stored(length);
        let Some(grid) = grid else {
            return self.on_even_times(channel, self.filling().is_some(), seeks_lone);
        };
        let mut points = grid.points(&channel.samples);
        if grid.is_lattice(&channel.samples) {
            channel.samples = grid.values(&points).into();
            return self.on_even_times(channel, true, seeks_lone);
        }
        // Interpolation would smear spikes and jumps, so they are taken out of the rows as those came.
        let mut values: Vec<f64> = points.iter().map(|point| point.1).collect();
        let spikes = if seeks_lone { find_lone_spikes(&values) } else { self.spikes(&values) };
        let odd: Vec<(f64, f64)> = spikes.iter().cloned().flatten().map(|row| points[row]).collect();
        predict(&mut values, &spikes);
        let (rows, starts) = self.jumps_among(&points, &values, length)?;
        let sizes = jump_sizes(&values, &rows, &[]);
        let at = |starts: &[usize]| {
            starts.iter().zip(&sizes).map(|(&start, &size)| Jump { start, size }).collect::<Vec<_>>()
        };
        add_jumps(&mut values, &at(&rows), -1.0);
        points.iter_mut().zip(values).for_each(|(point, value)| point.1 = value);
        spikes.into_iter().flatten().for_each(|row| points[row].1 = f64::NAN);
        points.retain(|point| !point.1.is_nan());

        channel.samples = onto_grid(&points, length).into();
        Self { fill: self.filling(), ..Self::default() }.on_even_times(channel, true, false)?;
        channel.jumps = at(&starts);
        add_jumps(channel.samples.to_mut(), &channel.jumps, 1.0);
        let mut nearest: Vec<(usize, f64)> =
            odd.iter().map(|point| (point.0.round() as usize, point.1)).collect();
        nearest.dedup_by_key(|own| own.0);
        let is_spike = |index: usize| nearest.binary_search_by_key(&index, |own| own.0).is_ok();
        channel.filled.retain(|gap| !gap.clone().all(is_spike));
        if seeks_lone {
            put_back(channel, nearest)
        } else {
            channel.spikes = runs(length, is_spike)
        }
        Ok(())
    }

    /// The first point after each jump, and the same on a grid of this length.
    fn jumps_among(
        &self,
        points: &[(f64, f64)],
        values: &[f64],
        length: usize,
    ) -> Result<(Vec<usize>, Vec<usize>)> {
        let is_close = |row: &usize| points[*row].0 - points[row - 1].0 < WIDEST_JUMP;
        let start =
            |row: usize| (points[row - 1].0.midpoint(points[row].0).ceil() as usize).clamp(1, length - 1);
        let row =
            |start: usize| points.partition_point(|point| point.0 < start as f64 - 0.5).min(points.len() - 1);
        Ok(match self.jumps.as_deref() {
            None => Default::default(),
            Some([]) => {
                self.find_jumps(values).into_iter().filter(is_close).map(|row| (row, start(row))).unzip()
            }
            Some(given) => checked(given, length)?
                .into_iter()
                .map(|start| (row(start), start))
                .filter(|jump| jump.0 > 0)
                .unzip(),
        })
    }

    fn repair_field(&self, Channel { samples, filled, .. }: &mut Channel<Cow<[f64]>>, shape: &[usize]) {
        if self.fill.is_some() {
            *filled = runs(samples.len(), |cell| samples[cell].is_nan());
        }
        if !filled.is_empty() {
            crate::repair::fill_field(samples.to_mut(), shape, self.fill == Some(Fill::Linear));
        }
    }

    fn on_even_times(
        &self,
        channel: &mut Channel<Cow<[f64]>>,
        may_have_gaps: bool,
        seeks_lone: bool,
    ) -> Result<()> {
        let samples = &mut channel.samples;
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
        // A spike would spoil the prediction of the gaps near it, and so would a jump.
        let mut spikes = if seeks_lone { lone_spikes(samples, !filled.is_empty()) } else { Vec::new() };
        let lone: Vec<(usize, f64)> = spikes.iter().cloned().flatten().map(|at| (at, samples[at])).collect();
        fill(samples, &spikes);
        let is_filled = is_within(&filled);
        if self.despike {
            spikes = self.spikes(samples);
            spikes.retain(|run| !run.clone().all(is_filled));
            if !spikes.is_empty() {
                fill(samples, &spikes);
            }
        }
        let jumps = self
            .jumps
            .as_deref()
            .map(|given| jumps(self, samples, given, &filled))
            .transpose()?
            .unwrap_or_default();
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
        (channel.filled, channel.jumps) = (filled, jumps);
        if self.despike {
            channel.spikes = spikes
        } else {
            put_back(channel, lone)
        }
        Ok(())
    }
}

/// Among the samples that are no gaps.
fn lone_spikes(samples: &[f64], has_gaps: bool) -> Vec<Range<usize>> {
    if !has_gaps {
        return find_lone_spikes(samples);
    }
    let (places, known): (Vec<usize>, Vec<f64>) =
        samples.iter().enumerate().filter(|own| !own.1.is_nan()).unzip();
    find_lone_spikes(&known).into_iter().flatten().map(|at| places[at]..places[at] + 1).collect()
}

/// Puts the values of lone spikes in place of what was predicted for them.
fn put_back(channel: &mut Channel<Cow<[f64]>>, spikes: Vec<(usize, f64)>) {
    for (index, value) in spikes {
        let expected = std::mem::replace(&mut channel.samples.to_mut()[index], value);
        channel.lone_spikes.push(LoneSpike { index, expected });
    }
}

fn jumps(reading: &Reading, samples: &[f64], given: &[usize], gaps: &[Range<usize>]) -> Result<Vec<Jump>> {
    let starts = if given.is_empty() { reading.find_jumps(samples) } else { checked(given, samples.len())? };
    Ok(starts
        .iter()
        .zip(jump_sizes(samples, &starts, gaps))
        .map(|(&start, size)| Jump { start, size })
        .collect())
}

/// In order, and each once.
fn checked(given: &[usize], count: usize) -> Result<Vec<usize>> {
    if let Some(start) = given.iter().find(|start| !(1..count).contains(*start)) {
        let fault = phrase!["`jumps`", format!(" gives a jump after {start} of {count} samples")];
        return Err(Problem::misuse(fault, "it must have samples on both sides").with_value(start));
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
