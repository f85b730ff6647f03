//! A cube's components in space and in time.

use iterfilt::{Problem, Record, Result, StagedFile, Timebase};

use super::destinations::{Destinations, Table};
use super::plan::Plan;
use crate::terminal;

pub fn run(record: &Record, plan: &Plan, mut destinations: Destinations) -> Result<()> {
    if let Some(flag) = plan.args.outputs.beside_rows() {
        return Err(Problem::misuse(format!("--space-time gives only --output; leave out {flag}"), ""));
    }
    let ([cube], Some((file, format))) = (record.channels(), destinations.tables.remove(&Table::Rows)) else {
        return Err(Problem::misuse("--space-time takes one array", "choose it with --column"));
    };
    let (job, mut writer) = (plan.job(Timebase::of(record), None, None)?, record.writer(file, format)?);
    let found =
        plan.args.running.pool()?.install(|| job.decompose_space_time(&cube.samples, record.shape()))?;
    for (label, row) in found.labels.iter().zip(found.values.chunks(cube.samples.len())) {
        writer.push(0, label, row)?;
    }
    StagedFile::commit_all(vec![writer.finish("IMF")?])?;
    let lines =
        found.labels.iter().zip(&found.masks).map(|(label, mask)| format!("{label}: mask {mask:.1}\n"));
    terminal::print(&format!("{}trend\n", String::from_iter(lines)))
}
