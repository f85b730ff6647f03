//! What was understood of a file.

use crate::table::{Column, Table};
use crate::{Problem, Reading, Result, Sampling, select, time};

/// A file as the reader sees it, whether or not a signal can be taken from it. `P` is a warning or an error.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Inspection<P = Problem> {
    /// In words, with the delimiter and the layout of text.
    pub format: String,
    /// The columns, rows, channels or variables.
    pub columns: Vec<ColumnFacts>,
    /// The first and the last time, as in the file.
    pub time_span: Option<[String; 2]>,
    /// The time between samples.
    pub sampling: Option<Sampling>,
    /// The axes of the field that would be taken; empty for signals.
    pub shape: Vec<usize>,
    /// What reading would warn of.
    pub warnings: Vec<P>,
    /// Why reading would fail with these options.
    pub refusal: Option<P>,
}

/// One column of an [`Inspection`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct ColumnFacts {
    /// From 1.
    pub number: usize,
    /// Empty if it has none.
    pub name: String,
    /// As the file states it; empty if it does not.
    pub unit: String,
    /// `numbers`, `times`, `text`, `empty`, `not read` (as it is large, and not needed), `more axes` or `unusable`.
    pub holds: &'static str,
    /// Its length.
    pub cells: usize,
    /// Cells that are empty or marked as missing.
    pub gaps: usize,
    /// The least and the greatest number.
    pub range: Option<[f64; 2]>,
    /// `signal`, `possible signal`, `time`, `guide` or nothing.
    pub role: &'static str,
}

impl Inspection {
    /// With the warnings and the refusal in words, such as those of [`Problem::worded`].
    pub fn worded(self, words: impl Fn(&Problem) -> String) -> Inspection<String> {
        let Self { format, columns, time_span, sampling, shape, warnings, refusal } = self;
        let (warnings, refusal) = (warnings.iter().map(&words).collect(), refusal.as_ref().map(words));
        Inspection { format, columns, time_span, sampling, shape, warnings, refusal }
    }
}

impl ColumnFacts {
    fn of(index: usize, column: &Column) -> Self {
        let known = || column.values.iter().copied().filter(|value| !value.is_nan());
        let count = known().count();
        let holds = match column {
            _ if column.has_too_many_axes() => "more axes",
            Column { unusable: Some(_), .. } => "unusable",
            Column { unread: Some(_), .. } => "not read",
            Column { stamps: Some(_), .. } => "times",
            _ if count > column.text_cells => "numbers",
            _ if column.text_cells > 0 => "text",
            _ => "empty",
        };
        Self {
            number: index + 1,
            name: column.names.first().cloned().unwrap_or_default(),
            unit: column.unit.clone().unwrap_or_default(),
            holds,
            cells: column.len(),
            gaps: column.values.len() - count - column.text_cells,
            range: known().reduce(f64::min).zip(known().reduce(f64::max)).map(<[f64; 2]>::from),
            role: "",
        }
    }
}

pub(crate) fn inspection(table: Table, options: &Reading) -> Result<Inspection> {
    let mut table = select::prepared(table, options)?;
    let format = table.format.iter().chain(&table.layout).cloned().collect::<Vec<_>>().join("; ");
    let mut columns: Vec<_> =
        table.columns.iter().enumerate().map(|(index, column)| ColumnFacts::of(index, column)).collect();
    table.ids.inspect(|&index| columns[index].role = "series");
    if options.field || table.is_field() {
        let chosen = crate::field::chosen(&table, options).unwrap_or_default();
        chosen.iter().for_each(|&index| columns[index].role = "signal");
        let shape = chosen.first().map_or(Vec::new(), |&index| table.columns[index].shape.clone());
        let taken = crate::field::record(table, options);
        let (refusal, warnings) =
            (taken.as_ref().err().cloned(), taken.map(|own| own.record.warnings).unwrap_or_default());
        return Ok(Inspection { format, columns, time_span: None, sampling: None, shape, warnings, refusal });
    }
    let plan = select::Plan::of(&table, options);
    let source = plan.as_ref().map_or_else(|_| time::detect(&table, &[]), |plan| plan.time.clone());
    source.iter().flat_map(|source| source.columns()).for_each(|&index| columns[index].role = "time");
    let mut warnings = std::mem::take(&mut table.warnings);
    let taken = plan.and_then(|plan| {
        let role = if plan.is_open(options) { "possible signal" } else { "signal" };
        plan.signals.iter().for_each(|&index| columns[index].role = role);
        plan.guide.inspect(|&index| columns[index].role = "guide");
        Ok((plan.channels(&mut table, options, &mut warnings)?.0, plan.signals))
    });
    let (channels, signals) =
        taken.as_ref().map_or((&[][..], &[][..]), |(channels, signals)| (channels, signals));
    let samples: Vec<&[f64]> = channels.iter().map(|channel| &channel.samples[..]).collect();
    let chosen = (signals, samples.first().map(|first| first.len()), &samples[..]);
    let timing = time::timing(&mut table, source.as_ref(), chosen, options, &mut warnings);
    let refusal = taken.as_ref().err().or(timing.as_ref().err()).cloned();
    let time::Timing { time, sampling, .. } = timing.unwrap_or_default();
    let time_span = time.and_then(|time| match &time.labels {
        Some(labels) => Some([labels.iter().next()?.into(), labels.iter().last()?.into()]),
        None => Some([time.values.first()?.to_string(), time.values.last()?.to_string()]),
    });
    Ok(Inspection { time_span, sampling, format, columns, shape: Vec::new(), warnings, refusal })
}
