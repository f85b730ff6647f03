//! A variable with a series in each cell, which is read in blocks.

use std::ops::Range;
use std::sync::Arc;

use if_core::engine::cell_count;

use super::{Block, Variable, columns, slice, table_of_blocks};
use crate::sampling::Grid;
use crate::select::Plan;
use crate::time::{Timing, timing};
use crate::{Problem, ProblemKind, Reading, Result, Sampling, TimeColumn, quoted};

/// An array whose values have not been read.
pub struct Cube<'a> {
    variable: &'a Variable<'a>,
    /// The part that the option `slice` leaves.
    part: Block,
    /// The axis along which time runs.
    pub axis: usize,
    /// When each sample was taken.
    pub time: Option<TimeColumn>,
    /// The time between samples.
    pub sampling: Option<Sampling>,
    /// Where the samples lie, if that time is uneven.
    pub grid: Option<Arc<Grid>>,
    /// What is odd about the time.
    pub warnings: Vec<Problem>,
}

impl<'a> Cube<'a> {
    /// `along` names or numbers the axis of time, if the file does not say.
    pub(in crate::read) fn of(
        all: &'a [Variable<'a>],
        along: Option<&str>,
        options: &Reading,
    ) -> Result<Self> {
        let index = chosen(all, along, options)?;
        let variable = &all[index];
        variable
            .decoder
            .as_ref()
            .map_err(|reason| reason.clone().after(format!("{} ", quoted(&variable.name))))?;
        let mut options = options.clone();
        options.column = vec![variable.name.clone()];
        let mut blocks = slice::blocks(all, &options)?;
        let (part, axis) = (blocks[index].clone(), time_axis(variable, all, along)?);
        if cell_count(part.iter().map(Range::len)) == 0 {
            return Err(Problem::new(ProblemKind::Empty, format!("{} is empty", quoted(&variable.name)), ""));
        }
        // The time of one cell is that of all.
        for (_, range) in blocks[index].iter_mut().enumerate().filter(|own| own.0 != axis) {
            range.end = range.start + 1;
        }
        let (mut table, mut warnings) = (table_of_blocks(all, blocks, "variable", &options)?, Vec::new());
        let plan = Plan::of(&table, &options)?;
        let taken = (&plan.signals[..], Some(part[axis].len()), &[][..]);
        let Timing { time, sampling, grid } =
            timing(&mut table, plan.time.as_ref(), taken, &options, &mut warnings)?;
        Ok(Self { variable, part, axis, time, sampling, grid, warnings })
    }

    /// The variable's.
    pub fn name(&self) -> &str {
        &self.variable.name
    }

    /// The length of each axis.
    pub fn shape(&self) -> Vec<usize> {
        self.part.iter().map(Range::len).collect()
    }

    /// The name of each, if they have names.
    pub fn axes(&self) -> Vec<String> {
        self.variable.axes.iter().map(|axis| slice::leaf(axis).into()).collect()
    }

    /// Calls `take` with one block after another, and its values, until it has had them all. A block has about
    /// `most` values, and is made of the file's own chunks, so that each of those is unpacked once.
    ///
    /// # Errors
    /// If the file is damaged, or as `take`.
    pub fn each_block(
        &self,
        most: usize,
        mut take: impl FnMut(&[Range<usize>], &[f64]) -> Result<()>,
    ) -> Result<()> {
        let shape = &self.variable.shape;
        let chunk = |axis: usize| self.variable.chunk.get(axis).map_or(1, |&side| side.clamp(1, shape[axis]));
        let mut sides: Vec<usize> = (0..shape.len()).map(chunk).collect();
        for axis in (0..shape.len()).rev() {
            let chunks = (most / cell_count(&sides)).max(1);
            sides[axis] = sides[axis].saturating_mul(chunks).min(shape[axis]);
        }
        for mut block in crate::blocks(&self.part, &sides) {
            let values = self.variable.decode(&block)?;
            block
                .iter_mut()
                .zip(&self.part)
                .for_each(|(own, part)| *own = own.start - part.start..own.end - part.start);
            take(&block, &values)?;
        }
        Ok(())
    }
}

/// The one that is named, or else the only one with enough axes.
fn chosen(all: &[Variable], along: Option<&str>, options: &Reading) -> Result<usize> {
    let least_axes = if along.is_some() { 2 } else { 3 };
    let is_cube = |own: &Variable| {
        own.shape.iter().filter(|&&side| side > 1).count() >= least_axes && !own.is_auxiliary
    };
    let among = |fits: &dyn Fn(&Variable) -> bool| {
        (0..all.len()).filter(|&index| fits(&all[index])).collect::<Vec<_>>()
    };
    let found = match &options.column[..] {
        [] => among(&is_cube),
        [word] => {
            Some(among(&|own| own.name == *word)).filter(|exact| !exact.is_empty()).unwrap_or_else(|| {
                among(&|own| {
                    [&own.name, slice::leaf(&own.name)].iter().any(|name| name.eq_ignore_ascii_case(word))
                })
            })
        }
        _ => Vec::new(),
    };
    match found[..] {
        [index] if along.is_some() || is_cube(&all[index]) => Ok(index),
        _ => {
            let list: Vec<String> =
                among(&is_cube).iter().take(20).map(|&own| quoted(&all[own].name)).collect();
            let fault = format!(
                "the variables with a series in each cell are: {}",
                if list.is_empty() { "none".into() } else { list.join(", ") }
            );
            let kind = if found.len() > 1 { ProblemKind::Ambiguous } else { ProblemKind::NoMatch };
            Err(Problem::new(kind, fault, "choose one with `column=`"))
        }
    }
}

fn time_axis(variable: &Variable, all: &[Variable], along: Option<&str>) -> Result<usize> {
    let axes = || 0..variable.shape.len();
    let is_named = |axis: usize, word: &str| {
        variable.axes.get(axis).is_some_and(|name| slice::leaf(name).eq_ignore_ascii_case(word))
    };
    let is_as_long =
        |&axis: &usize| all.iter().any(|own| own.is_time() && own.shape == [variable.shape[axis]]);
    let found = match along {
        Some(word) => axes().find(|&axis| is_named(axis, word) || word.parse() == Ok(axis + 1)),
        None => axes()
            .find(|&axis| columns::is_time_axis(variable, axis, all) || is_named(axis, "time"))
            .or_else(|| axes().find(is_as_long).filter(|_| axes().filter(is_as_long).count() == 1)),
    };
    found.ok_or_else(|| {
        let has = format!("{} has the axes {}", quoted(&variable.name), slice::described(variable));
        let remedy = "give `along` the name of its time, or its number from 1";
        Problem::new(ProblemKind::Ambiguous, has, remedy)
    })
}
