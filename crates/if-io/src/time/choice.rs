//! Which step counts: the time column's, the format's own, or one that is stated in words.

use super::{Source, Timing, extract, is_named_as_time};
use crate::error::quoted;
use crate::table::{Column, Table};
use crate::{Error, ReadOptions, Result, Sampling};

/// The time column and the step, for these signals and their length. A column that the user did not
/// name is dropped if it does not fit.
pub(crate) fn timing(
    table: &mut Table,
    source: Option<&Source>,
    (signals, samples): (&[usize], Option<usize>),
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Timing> {
    let misfit = source
        .map(|source| source.columns()[0])
        .zip(samples)
        .filter(|&(index, samples)| table.columns[index].len() != samples);
    if let Some((index, samples)) = misfit.filter(|_| options.time.is_some()) {
        let (described, count) = (table.describe(index), table.columns[index].len());
        return Err(Error::Usage(format!("--time: {described} has {count} values for {samples} samples")));
    }
    let found = source
        .filter(|_| misfit.is_none())
        .map(|source| extract(table, source, options.resample, warnings))
        .transpose()?;
    let Timing { time, sampling: measured, grid } = found.unwrap_or_default();
    if options.resample && measured.is_none() && table.sampling.is_none() && samples != Some(1) {
        return Err(Error::Usage(
            "--resample needs the time of each sample; name its column with --time, with dates as 2024-01-15"
                .into(),
        ));
    }
    if time.is_none() {
        warnings.extend(table.blank_lines.map(|(line, count)| {
            format!("passed over {count} blank line(s) among the data, first line {line}; if they are missing samples, write NaN there")
        }));
        let is_unread =
            |column: &Column| is_named_as_time(column) && 2 * column.text_cells > column.values.len();
        let unread = table.columns.iter().position(is_unread).filter(|_| options.time.is_none());
        warnings.extend(unread.and_then(|index| {
            let (described, text) = (table.describe(index), quoted(&table.columns[index].first_text.as_ref()?.1));
            Some(format!("{described}: {text} is not understood as a time, so the spacing is not checked; give --rate, or write dates as 2024-01-15 13:30"))
        }));
    }
    let mut rates = signals.iter().map(|&index| &table.columns[index].sampling);
    let own = rates.next().cloned().flatten();
    let differ = rates.any(|other| *other != own);
    warnings.extend(differ.then(|| "the signals have different rates, so none is used; give --rate".into()));
    let exact = table.sampling.take().or(own.filter(|_| !differ));
    // What the text states counts where the time column is an index, or agrees and has no unit.
    let yields = |stated: &Sampling| {
        measured.as_ref().is_none_or(|measured| {
            ["", "samples"].contains(&measured.unit.as_str())
                && (measured.step == 1.0 || (measured.step / stated.step - 1.0).abs() < 1e-3)
        })
    };
    let stated = table.stated.take().filter(yields);
    // A step that is stated need not be the grid's.
    let is_regridded = grid.is_some()
        && measured.as_ref().is_some_and(|own| exact.as_ref().is_none_or(|exact| exact.unit != own.unit));
    Ok(Timing { time, sampling: exact.filter(|_| !is_regridded).or(stated).or(measured), grid })
}
