//! A NetCDF or HDF5 cube, along its time.

use std::time::Instant;

use if_io::{Cube, phrase, with_cube};
use iterfilt::text::{plain, shortened};
use iterfilt::{Format, Place, Problem, ProblemKind, Result, StagedFile, cube_time, input_name, write_cube};

use super::destinations::{Destinations, Table};
use super::plan::Plan;
use crate::flags::{first_given, with_flags};
use crate::progress::Progress;
use crate::terminal;

/// A file that is no signal is taken for a cube if it is one and its rows are to go to `.npy`.
pub fn run_instead(refusal: Problem, plan: &Plan, destinations: Destinations) -> Result<()> {
    let (args, reading) = (plan.args, &plan.reading);
    let may_be = matches!(refusal.kind(), ProblemKind::Layout | ProblemKind::Ambiguous) && !reading.field;
    // The cube's own error says what is still to be chosen.
    let is_ambiguous = |problem: Problem| problem.kind() == ProblemKind::Ambiguous;
    if !may_be || !with_cube(&args.file, None, reading, |_| Ok(true)).unwrap_or_else(is_ambiguous) {
        return Err(refusal);
    }
    if matches!(destinations.tables.get(&Table::Rows), Some((_, Format::Npy))) {
        return run(plan, destinations);
    }
    let advice = "; for every cell, add `output=rows.npy` and `imfs=` or `seasons=`";
    Err(refusal.clone().with_remedy(phrase![refusal.remedy().clone(), advice]))
}

pub fn run(plan: &Plan, mut destinations: Destinations) -> Result<()> {
    let (args, reading) = (plan.args, &plan.reading);
    let flags = [
        ("--resample", reading.resample),
        ("--wrapped", reading.wrapped),
        ("--guide", args.method.guide.is_some()),
        ("--joint", args.method.joint),
        ("--range", reading.range.is_some()),
    ];
    if let Some(flag) = args.outputs.beside_rows().or(first_given(flags)) {
        return Err(Problem::misuse(
            format!("{flag} is not for a whole cube"),
            "leave it out, or take one cell with --slice",
        ));
    }
    let Some((file, Format::Npy)) = destinations.tables.remove(&Table::Rows) else {
        return Err(Problem::misuse("the components of a cube go to .npy", "add -o components.npy"));
    };
    let (start, pool) = (Instant::now(), args.running.pool()?);
    let work = |cube: &Cube| {
        terminal::warn(&cube.warnings);
        let (sampling, time) = cube_time(cube, reading)?;
        let job = plan.job(time, None, None)?.at_step(sampling.as_ref())?;
        let along = job.along()?.with_repairs(reading.repairs(), cube.grid.clone());
        let progress = Progress::new(1, 0, false);
        let (file, found) = write_cube(&along, cube, file, |share, work| {
            pool.install(work).inspect(|_| progress.show(share))
        })?;
        drop(progress);
        terminal::warn(&found.warnings);
        let (shape, axes) = (cube.shape(), cube.axes());
        let side = |(axis, length): (usize, &usize)| {
            axes.get(axis).map_or(length.to_string(), |name| format!("{}: {length}", shortened(name, 20)))
        };
        let sides = shape.iter().enumerate().map(side).collect::<Vec<_>>().join(", ");
        let step = sampling.map_or(String::new(), |own| {
            format!(", one every {} {}", iterfilt::text::step(own.step), shortened(&own.unit, 20))
                .trim_end()
                .into()
        });
        let (samples, labels) = (shape[cube.axis], along.labels());
        let text = format!(
            "{}: {} cells of {samples} samples{step}; {} are empty\ncomponents: {}\nshape: (components: {}, {sides}), {:.3} s\n",
            shortened(cube.name(), 80),
            shape.iter().product::<usize>() / samples,
            found.empty_cells,
            labels.join(", "),
            labels.len(),
            start.elapsed().as_secs_f64(),
        );
        Ok((file, text, found))
    };
    let found = reading.validate().and_then(|()| with_cube(&args.file, args.along.as_deref(), reading, work));
    let (file, text, found) =
        found.map_err(|problem| problem.within(Place::Input(input_name(&args.file))))?;
    StagedFile::commit_all(vec![file])?;
    terminal::print(&format!("{}, {text}", plain(&input_name(&args.file))))?;
    found.failures.iter().for_each(|failure| terminal::notify("error", &with_flags(failure)));
    match found.failed_cells {
        0 => Ok(()),
        count => Err(Problem::new(
            ProblemKind::Failed,
            format!("{count} cell(s) failed and are NaN in the output"),
            "the others are whole",
        )),
    }
}
