//! Files of named arrays. They are listed first, and only what is needed is decoded.

mod conventions;
mod rates;
mod slice;

use std::ops::Range;

use conventions::stamps;
pub(super) use conventions::{Attribute, Conventions};
pub(super) use rates::{give_rates, is_rate};
use slice::Cut;

use crate::find::list;
use crate::select::Plan;
use crate::table::{Column, Table, check_columns, check_field};
use crate::{Error, ReadOptions, Result, Sampling, memory, time};

/// A variable of no more values is decoded whether it is needed or not, and so is a file of no more.
const SMALL: usize = 1 << 12;
const SMALL_FILE: usize = 1 << 20;

/// A matrix with more channels is listed only if it is named.
const MOST_CHANNELS: usize = 512;

/// Decodes a block of a variable, with its last axis running fastest.
pub(super) type Decoder<'a> = Box<dyn Fn(&[Range<usize>]) -> Result<Vec<f64>> + 'a>;

pub(super) struct Variable<'a> {
    pub name: String,
    pub shape: Vec<usize>,
    /// Their names, if the format has any.
    pub axes: Vec<String>,
    /// Or why it is no signal.
    pub decoder: std::result::Result<Decoder<'a>, String>,
    /// Such as `days since 1970-01-01`, if it is a time; with the calendar.
    pub unit: Option<String>,
    pub calendar: Option<String>,
    pub sampling: Option<Sampling>,
    /// In seconds, for channels that need not begin together.
    pub start: Option<f64>,
    /// Whether it only describes others, as a coordinate does.
    pub is_auxiliary: bool,
}

impl<'a> Variable<'a> {
    pub fn new(
        name: String,
        shape: Vec<usize>,
        decoder: impl Fn(&[Range<usize>]) -> Result<Vec<f64>> + 'a,
    ) -> Self {
        Self { shape, decoder: Ok(Box::new(decoder)), ..Self::unusable(name, "") }
    }

    /// One that can only be decoded whole.
    pub fn series(name: String, length: usize, decoder: impl Fn() -> Result<Vec<f64>> + 'a) -> Self {
        Self::new(name, vec![length], move |block| {
            let mut values = decoder()?;
            values.truncate(block[0].end);
            values.drain(..block[0].start);
            Ok(values)
        })
    }

    pub fn unusable(name: String, reason: &str) -> Self {
        Self {
            name,
            shape: Vec::new(),
            axes: Vec::new(),
            decoder: Err(reason.into()),
            unit: None,
            calendar: None,
            sampling: None,
            start: None,
            is_auxiliary: false,
        }
    }

    fn is_time(&self) -> bool {
        let column = Column { names: vec![self.name.clone()], ..Column::default() };
        self.shape.iter().filter(|&&length| length > 1).count() <= 1
            && (self.unit.as_ref().is_some_and(|unit| unit.contains(" since "))
                || time::is_named_as_time(&column))
    }

    fn whole(&self) -> Result<Vec<f64>> {
        self.decode(&self.shape.iter().map(|&length| 0..length).collect::<Vec<_>>())
    }

    fn decode(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let count = cells(block.iter().map(Range::len));
        let decoder = self.decoder.as_ref().map_err(|reason| Error::Data(reason.clone()))?;
        let values = if count > 0 { decoder(block)? } else { Vec::new() };
        if values.len() == count {
            Ok(values)
        } else {
            Err(Error::damaged("data", "a variable is not the size that it claims"))
        }
    }
}

/// A decoder calls this once it has checked the block against the file's size. It allows for one copy.
pub(super) fn require_memory(block: &[Range<usize>]) -> Result<()> {
    memory::require(cells(block.iter().map(Range::len)).saturating_mul(2 * size_of::<f64>()))
}

pub(super) fn cells(shape: impl IntoIterator<Item = usize>) -> usize {
    shape.into_iter().fold(1, usize::saturating_mul)
}

/// The variable that gives the place along an axis: one of that name, in the nearest group.
fn coordinate(variables: &[Variable], axis: &str, length: usize) -> Option<usize> {
    variables.iter().position(|own| own.shape == [length] && own.axes == [axis] && own.name == axis)
}

/// A variable's place among the columns.
struct Listed {
    cut: Cut,
    columns: Range<usize>,
    /// Whether neighbouring values belong to different channels.
    is_interleaved: bool,
    /// The axis along which its signals run.
    along: Option<usize>,
    is_decoded: bool,
}

pub(super) fn table(variables: &[Variable], noun: &'static str, options: &ReadOptions) -> Result<Table> {
    check_columns(variables.len())?;
    let mut table = Table { noun, may_hold_time: noun == "variable", ..Table::default() };
    let mut listed = Vec::new();
    for (variable, cut) in variables.iter().zip(slice::cuts(variables, options)?) {
        listed.push(list_columns(variable, cut, variables, options, &mut table.columns));
        check_columns(table.columns.len())?;
    }
    for (variable, own) in variables.iter().zip(&listed) {
        let axis =
            own.along.and_then(|axis| coordinate(variables, variable.axes.get(axis)?, variable.shape[axis]));
        let axis = axis
            .map(|index| listed[index].columns.start)
            .filter(|&index| index != own.columns.start && table.columns[index].unusable.is_none());
        table.columns[own.columns.clone()].iter_mut().for_each(|column| column.axis = axis);
    }

    let sizes: Vec<usize> = listed.iter().map(|own| cells(own.cut.block.iter().map(Range::len))).collect();
    let is_small_file = options.columns.is_empty()
        && sizes.iter().fold(0usize, |all, &size| all.saturating_add(size)) <= SMALL_FILE;
    for ((variable, own), size) in variables.iter().zip(&mut listed).zip(sizes) {
        if size <= SMALL || is_small_file || !options.field && variable.is_time() && options.time.is_none() {
            // A fault in a variable that nobody wants must not hide the others.
            if let Err(error) = decode_columns(variable, own, options, &mut table) {
                table.columns[own.columns.clone()]
                    .iter_mut()
                    .for_each(|column| column.unusable = Some(format!("cannot be read: {error}")));
                own.is_decoded = true;
            }
        }
    }
    let (signals, others) = needed(&table, options);
    for (variable, own) in variables.iter().zip(&mut listed) {
        if signals.iter().chain(&others).any(|index| own.columns.contains(index)) {
            decode_columns(variable, own, options, &mut table)?;
        }
    }
    let start = |&index: &usize| {
        Some((index, variables[listed.iter().position(|own| own.columns.contains(&index))?].start?))
    };
    align(&mut table, &signals.iter().filter_map(start).collect::<Vec<_>>())?;
    give_rates(&mut table.columns);
    Ok(table)
}

/// The signals, and the time and the guide. None if the user has still to choose.
fn needed(table: &Table, options: &ReadOptions) -> (Vec<usize>, Vec<usize>) {
    if options.field {
        return (crate::field::chosen(table, options).unwrap_or_default(), Vec::new());
    }
    let Some(Plan { signals, guide, time }) =
        Plan::of(table, options).ok().filter(|plan| options.wrapped || !plan.is_open(options))
    else {
        return Default::default();
    };
    (signals, time.iter().flat_map(|source| source.columns()).copied().chain(guide).collect())
}

fn list_columns(
    variable: &Variable,
    cut: Cut,
    all: &[Variable],
    options: &ReadOptions,
    columns: &mut Vec<Column>,
) -> Listed {
    let (name, first) = (&variable.name, columns.len());
    let leaf = |name: &str| name.rsplit('/').next().map(String::from);
    let alias = leaf(name).filter(|own| {
        own != name && all.iter().filter(|other| leaf(&other.name).as_ref() == Some(own)).count() == 1
    });
    let names: Vec<String> = [name.clone()].into_iter().chain(alias).collect();
    let is_named = options
        .columns
        .iter()
        .flat_map(|word| word.split([',', ':']))
        .any(|word| names.iter().any(|name| name.eq_ignore_ascii_case(word)));
    let length = |axis: usize| cut.block[axis].len();
    let long: Vec<usize> = (0..variable.shape.len()).filter(|&axis| length(axis) != 1).collect();
    let is_time = |axis: &usize| {
        variable
            .axes
            .get(*axis)
            .and_then(|own| coordinate(all, own, variable.shape[*axis]))
            .is_some_and(|index| all[index].is_time())
    };
    let along =
        long.iter().copied().find(is_time).or(long.iter().rev().copied().max_by_key(|&axis| length(axis)));
    let (size, samples) = (cells(long.iter().map(|&axis| length(axis))), along.map_or(1, length));
    let count = size.checked_div(samples).unwrap_or(1).max(1);
    let column = Column {
        names,
        unit: variable.unit.clone(),
        sampling: variable.sampling.clone(),
        is_auxiliary: variable.is_auxiliary,
        ..Column::default()
    };
    let is_map = long.len() == 2
        && !variable.axes.is_empty()
        && !long.iter().any(is_time)
        && long.iter().all(|&axis| coordinate(all, &variable.axes[axis], variable.shape[axis]).is_some());
    let unusable = |reason: String| Column { unusable: Some(reason), ..column.clone() };
    let mut is_decoded = true;
    match &variable.decoder {
        Err(reason) => columns.push(unusable(reason.clone())),
        Ok(_) if options.field && long.len() > 3 => columns.push(Column {
            shape: variable.shape.clone(),
            ..unusable(format!("has the axes {}; leave 2 or 3 with --slice", slice::described(variable)))
        }),
        Ok(_) if options.field => {
            is_decoded = false;
            columns.push(Column {
                shape: long.iter().map(|&axis| length(axis)).collect(),
                unread: Some(size),
                ..column
            });
        }
        Ok(_)
            if long.len() > 2
                || is_map
                || count > if is_named { crate::table::MOST_COLUMNS / 2 } else { MOST_CHANNELS } =>
        {
            let (axes, example) = (slice::described(variable), slice::example(variable, along.unwrap_or(0)));
            columns.push(unusable(format!(
                "has the axes {axes}; take a series, such as --slice {example}, or add --field"
            )));
        }
        Ok(_) => {
            is_decoded = false;
            columns.extend((1..=count).map(|number| {
                let numbered =
                    column.names.iter().filter(|_| count > 1).map(|name| format!("{name}:{number}"));
                Column {
                    names: numbered.chain(column.names.clone()).collect(),
                    unread: Some(samples),
                    in_matrix: count > 1,
                    ..column.clone()
                }
            }));
        }
    }
    Listed {
        cut,
        columns: first..columns.len(),
        is_interleaved: along == long.first().copied(),
        along,
        is_decoded,
    }
}

fn decode_columns(
    variable: &Variable,
    listed: &mut Listed,
    options: &ReadOptions,
    table: &mut Table,
) -> Result<()> {
    if std::mem::replace(&mut listed.is_decoded, true) {
        return Ok(());
    }
    let columns = &mut table.columns[listed.columns.clone()];
    if options.field {
        check_field(&columns[0].shape)?;
    }
    let (values, count) = (variable.decode(&listed.cut.block)?, columns.len());
    columns.iter_mut().for_each(|column| column.unread = None);
    if let [column] = columns {
        column.stamps = variable
            .unit
            .as_ref()
            .filter(|_| !options.field)
            .and_then(|unit| stamps(&values, unit, variable.calendar.as_deref()));
        column.values = if column.stamps.is_some() { Vec::new() } else { values };
        return Ok(());
    }
    let length = values.len() / count;
    for (index, column) in columns.iter_mut().enumerate() {
        let (first, stride) = if listed.is_interleaved { (index, count) } else { (index * length, 1) };
        column.values = values.iter().skip(first).step_by(stride).take(length).copied().collect();
    }
    Ok(())
}

/// Cuts channels of one rate, which are given with their starts, to the time that they all have.
fn align(table: &mut Table, starts: &[(usize, f64)]) -> Result<()> {
    let step = |&(index, _): &(usize, f64)| table.columns[index].sampling.as_ref().map(|own| own.step);
    let Some(step) =
        starts.first().and_then(step).filter(|&first| starts.iter().all(|own| step(own) == Some(first)))
    else {
        return Ok(());
    };
    let latest = starts.iter().fold(f64::MIN, |latest, own| latest.max(own.1));
    let skipped = |start: f64| ((latest - start) / step).round() as usize;
    let shared = starts
        .iter()
        .map(|&(index, start)| table.columns[index].values.len().saturating_sub(skipped(start)))
        .min()
        .unwrap_or(0);
    if starts.iter().all(|&(index, _)| table.columns[index].values.len() == shared) {
        return Ok(());
    }
    let names = list(table, &starts.iter().map(|own| own.0).collect::<Vec<_>>());
    if shared == 0 {
        return Err(Error::Usage(format!("{names} have no time in common; take one with --column")));
    }
    table.warnings.push(format!(
        "{names} do not begin and end together, and are cut to the {shared} samples that they share"
    ));
    for &(index, start) in starts {
        table.columns[index].values.drain(..skipped(start));
        table.columns[index].values.truncate(shared);
    }
    Ok(())
}
