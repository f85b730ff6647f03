//! Which step counts: the time column's, the format's own, or one that is stated in words.

use super::{Source, Timing, extract, is_named_as_time};
use crate::sampling::step_ratio;
use crate::table::{Column, Table};
use crate::{Place, Problem, ProblemKind, Reading, Result, Sampling, phrase};

/// Rates that differ by no more than this share are one, on clocks that drift.
pub(crate) const SAME_RATE: f64 = 1e-4;

/// The time column and the step, for these signals, their length and any samples at hand. A column that the user did not
/// name is dropped if it does not fit.
pub(crate) fn timing(
    table: &mut Table,
    source: Option<&Source>,
    (signals, samples, channels): (&[usize], Option<usize>, &[&[f64]]),
    options: &Reading,
    warnings: &mut Vec<Problem>,
) -> Result<Timing> {
    let misfit = source
        .map(|source| source.columns()[0])
        .zip(samples)
        .filter(|&(index, samples)| table.columns[index].len() != samples);
    if let Some((index, samples)) = misfit.filter(|_| options.time.is_some()) {
        let (described, count) = (table.describe(index), table.columns[index].len());
        let fault = phrase!["`time`", format!(": {described} has {count} values for {samples} samples")];
        return Err(Problem::misuse(fault, "choose a column with one for each")
            .with_value(count)
            .naming(described));
    }
    let found = source
        .filter(|_| misfit.is_none())
        .map(|source| extract(table, source, channels, options, warnings))
        .transpose()?;
    let Timing { time, sampling: measured, grid } = found.unwrap_or_default();
    if options.resample && measured.is_none() && table.sampling.is_none() && samples != Some(1) {
        return Err(Problem::misuse(
            "`resample=true` needs the time of each sample",
            "name its column with `time=`, and if need be give `time_format=`",
        ));
    }
    if time.is_some() || samples.is_some_and(|samples| options.is_as_stored(samples)) {
        table.blank_lines.clear();
    }
    if let Some(&(_, line)) = table.blank_lines.first().filter(|_| options.filling().is_none()) {
        return Err(blank_lines(table.blank_lines.len()).at([Place::Line(line)]));
    }
    if time.is_none() {
        let is_unread =
            |column: &Column| is_named_as_time(column) && 2 * column.text_cells > column.values.len();
        let unread = table.columns.iter().position(is_unread).filter(|_| options.time.is_none());
        warnings.extend(unread.and_then(|index| {
            let (text, fault) = (
                table.columns[index].first_text()?.1,
                "is not understood as a time, so the spacing is not checked",
            );
            let remedy = "give `time_format=` or `rate=`";
            Some(Problem::of_text(ProblemKind::UnknownStep, text, fault, remedy).at([table.describe(index)]))
        }));
    }
    let mut rates = signals.iter().map(|&index| &table.columns[index].sampling);
    let own = rates.next().cloned().flatten();
    let is_same = |other: &Option<Sampling>| match (other, &own) {
        (Some(other), Some(own)) => {
            step_ratio(other, own).is_some_and(|ratio| (ratio - 1.0).abs() <= SAME_RATE)
        }
        (other, own) => other == own,
    };
    let differ = !rates.all(is_same);
    if differ && options.rate.is_none() {
        let remedy = "give `column=` those of one rate";
        return Err(Problem::misuse("the signals have different rates", remedy));
    }
    let mut own = own.filter(|_| !differ);
    if let Some((measured, source)) = measured.as_ref().zip(source)
        && let Some(stated) = own.take_if(|stated| grid.is_none() && contradicts(measured, stated))
    {
        let [own, stated] = [measured, &stated].map(|one| format!("{} {}", one.step as f32, one.unit));
        let fault = format!(
            "the times have a step of {}, but the file also states one of {stated}; the times count",
            own.trim()
        );
        let problem = Problem::new(ProblemKind::Assumed, fault, "if they are wrong, give `rate=`");
        warnings.push(problem.at([table.describe(source.columns()[0])]));
    }
    let exact = table.sampling.take().or(own);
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
        && measured.as_ref().is_some_and(|own| {
            exact.as_ref().is_none_or(|exact| exact.unit != own.unit || contradicts(own, exact))
        });
    Ok(Timing { time, sampling: exact.filter(|_| !is_regridded).or(stated).or(measured), grid })
}

/// Among samples that have no time to show whether they are gaps.
pub(crate) fn blank_lines(count: usize) -> Problem {
    let remedy = "if they are missing samples, add `fill=predict`; if not, remove them";
    Problem::new(
        ProblemKind::Gap,
        format!("the line is blank or has only words, among samples with no time ({count} such)"),
        remedy,
    )
}

/// Times without a unit may be an index, or in any usual unit.
fn contradicts(measured: &Sampling, stated: &Sampling) -> bool {
    let is_near = |ratio: f64| (ratio - 1.0).abs() < 1e-3;
    match (step_ratio(measured, stated), &*measured.unit) {
        (Some(ratio), _) => !is_near(ratio),
        (None, "") => {
            let sizes = [1e-9, 1e-6, 1e-3, 1.0, 60.0, 3600.0, super::DAY];
            measured.step != 1.0 && !sizes.iter().any(|size| is_near(measured.step * size / stated.step))
        }
        (None, unit) => unit != "samples",
    }
}
