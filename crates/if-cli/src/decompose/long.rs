//! `--by`: each series of a long table on its own, and long tables back.

use std::collections::BTreeMap;

use if_core::numerics::map_tasks;
use if_io::LongWriter;
use iterfilt::report::long_report;
use iterfilt::text::{number, plain, shortened, table};
use iterfilt::{Format, Place, Problem, ProblemKind, Record, Report, Result, StagedFile, input_name};

use super::destinations::{Destinations, Table};
use super::outputs::{Kept, Sinks};
use super::plan::Plan;
use super::{caveats, decompose, for_sinks, job_for, noise, summary};
use crate::flags::with_flags;
use crate::progress::Progress;
use crate::terminal;

/// Of the series whose rows are in memory at once, unless one for each thread has more.
const BATCH_SAMPLES: usize = 1 << 18;

/// Lines of the summary, and warnings.
const MOST_SHOWN: usize = 40;

struct Found {
    report: Report,
    tables: BTreeMap<Table, Kept>,
    warnings: Vec<Problem>,
}

pub fn run(plan: &Plan, by: &str, destinations: Destinations) -> Result<()> {
    let (args, pool) = (plan.args, plan.args.running.pool()?);
    if let Some(flag) = args.outputs.pictures() {
        return Err(Problem::misuse(
            format!("{flag} draws one record, and --by gives many"),
            "leave one out",
        ));
    }
    let open = |(table, (file, format)): (Table, (StagedFile, Format))| match format {
        Format::Csv => Ok((table, LongWriter::new(file)?)),
        _ => Err(Problem::misuse(
            format!("--by writes long tables, so {} must end in .csv", file.destination().display()),
            "",
        )),
    };
    let mut long = pool.install(|| iterfilt::read_series(&args.file, by, &plan.reading))?;
    terminal::warn(&long.warnings);
    if let Some(path) = &args.outputs.noise {
        let noise = noise::read(path, &plan.reading)?;
        for (id, record) in &mut long.series {
            let with_noise = |own: Record<'static>| {
                own.with_noise(noise.clone()).map_err(|own| own.at([Place::Series(id.clone())]))
            };
            *record = record.clone().and_then(with_noise);
        }
    }
    let mut writers = destinations.tables.into_iter().map(open).collect::<Result<Vec<_>>>()?;
    let wanted: Vec<Table> = writers.iter().map(|own| own.0).collect();
    let (progress, mut outcomes, mut warnings) = (Progress::new(1, 0, false), Vec::new(), Vec::new());
    while outcomes.len() < long.series.len() {
        let (rest, mut samples) = (&long.series[outcomes.len()..], 0);
        let fit = rest.iter().take_while(|(_, own)| {
            samples += own.as_ref().map_or(0, Record::samples);
            samples <= BATCH_SAMPLES
        });
        let batch = &rest[..fit.count().max(pool.current_num_threads()).min(rest.len())];
        let work = |(id, record): &(String, Result<Record>)| {
            let record = record.as_ref().map_err(Problem::clone)?;
            one(record, id, plan, &wanted).map_err(|failure| failure.at([Place::Series(id.clone())]))
        };
        for ((id, record), found) in batch.iter().zip(pool.install(|| map_tasks(true, batch, work))) {
            let Ok(Found { report, tables, warnings: own }) = found else {
                outcomes.push(found.map(|found| found.report));
                continue;
            };
            for ((table, writer), rows) in writers.iter_mut().zip(tables.into_values()) {
                let time = record.as_ref().ok().and_then(Record::time).filter(|_| !table.is_spectrum());
                writer.push(id, time, rows)?;
            }
            warnings.extend(own.into_iter().map(|warning| warning.at([Place::Series(id.clone())])));
            outcomes.push(Ok(report));
        }
        progress.show(outcomes.len() as f64 / long.series.len() as f64);
    }
    drop(progress);
    terminal::warn(&warnings[..warnings.len().min(MOST_SHOWN)]);
    if warnings.len() > MOST_SHOWN {
        terminal::notify(
            "warning",
            &format!("{} more are not shown; --report has them", warnings.len() - MOST_SHOWN),
        );
    }
    let Some(first) = outcomes.iter().flatten().next() else {
        let (last, others) = (outcomes.pop(), outcomes.iter().filter_map(|own| own.as_ref().err()));
        others.take(MOST_SHOWN).for_each(|failure| terminal::notify("error", &with_flags(failure)));
        return last.map_or(Ok(()), |last| last.map(drop));
    };

    let (channels, mut files): (Vec<String>, _) =
        (first.channels.iter().map(|own| own.name.clone()).collect(), Vec::new());
    for (table, writer) in writers {
        // A row that a series lacks is zero, which has no frequency or phase.
        let absent = if matches!(table, Table::Frequencies | Table::Phases) { "" } else { "0.0" };
        files.push(writer.finish(&long.by, &channels, absent)?);
    }
    let ids = long.series.iter().map(|own| own.0.as_str());
    let all: Vec<_> = ids.zip(outcomes.iter().map(|own| own.as_ref().map_err(with_flags))).collect();
    if let Some(mut file) = destinations.report {
        file.write(long_report(&long.by, &all).as_bytes())?;
        files.push(file);
    }
    let is_stdout_taken = files.iter().any(|file| file.destination() == "-");
    StagedFile::commit_all(files)?;
    summary::show(&text(&input_name(&args.file), &long.by, &all), is_stdout_taken)?;
    let errors: Vec<&String> = all.iter().filter_map(|own| own.1.as_ref().err()).collect();
    errors.iter().for_each(|error| terminal::notify("error", error));
    match errors.len() {
        0 => Ok(()),
        count => Err(Problem::new(
            ProblemKind::Failed,
            format!("{count} of {} series failed, and only the others are in the outputs", all.len()),
            "",
        )),
    }
}

fn one(record: &Record, id: &str, plan: &Plan, wanted: &[Table]) -> Result<Found> {
    let job = job_for(record, plan, Some(id))?;
    let run = job.prepare(record)?;
    let sinks =
        Sinks::new(Destinations::default(), &plan.args.outputs, record, run.settings())?.keeping(wanted);
    let warnings = [record.warnings(), &run.warnings()].concat();
    let (report, _) = decompose(for_sinks(run, &sinks), &sinks, plan.args)?;
    let tables = sinks.kept.and_then(|kept| kept.into_inner().ok()).unwrap_or_default();
    Ok(Found { warnings: [warnings, caveats(&report, plan.args)].concat(), report, tables })
}

/// A line for each series, with the row that has the most energy.
fn text(input: &str, by: &str, all: &[(&str, std::result::Result<&Report, String>)]) -> String {
    let headings = [by, "signal", "samples", "rows", "strongest period", "its energy"];
    let mut rows = vec![headings.map(|heading| shortened(heading, 40)).to_vec()];
    for (id, report) in all.iter().take(MOST_SHOWN) {
        let Ok(report) = report else {
            rows.push(vec![shortened(id, 40), "-".into(), "-".into(), "failed".into()]);
            continue;
        };
        for channel in &report.channels {
            let strongest =
                channel.imfs.iter().max_by(|a, b| a.size.energy_share.total_cmp(&b.size.energy_share));
            let period = strongest.and_then(|imf| imf.mean_period);
            rows.push(vec![
                shortened(id, 40),
                shortened(&channel.name, 40),
                report.samples.to_string(),
                channel.rows_found(),
                period.map_or("-".into(), |period| {
                    format!("{} {}", number(period), shortened(&report.time_unit, 20))
                }),
                strongest.map_or("-".into(), |imf| format!("{:.2}%", 100.0 * imf.size.energy_share)),
            ]);
        }
    }
    let more = all
        .len()
        .checked_sub(MOST_SHOWN + 1)
        .map_or(String::new(), |more| format!("and {} more; --report has them all\n", more + 1));
    format!("{}: {} series\n\n{}{more}", plain(input), all.len(), table(&rows, &[0, 1, 3]))
}
