//! `iterfilt verify`.

use std::path::{Path, PathBuf};

use if_verification::{Claim, Report, Study, Table};
use iterfilt::{Problem, ProblemKind, Reading, Result, Shape, StagedFile};

use crate::{numbers, shape, terminal};

const EXAMPLES: &str = "\
Examples:
  iterfilt verify                                             Every claim, on a spread of cases
  iterfilt verify theorem-4 --size 200 --mask-length 12.5     One theorem, on your case
  iterfilt verify theorem-5 --signal data.csv --save numbers  On your signal; save the numbers as CSV
  iterfilt verify corollary-1 --filter 1,1,1                  A filter outside the hypotheses
  iterfilt verify --counter-examples                          See every check fail when it should";

/// Check the claims of Cicone and Zhou (2021) numerically.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// A claim or measurement, such as theorem-4, with all its parts [default: all]
    claim: Option<String>,
    /// The same as CLAIM
    #[arg(long = "claim", value_name = "CLAIM", conflicts_with = "claim")]
    claim_by_flag: Option<String>,
    /// Print every case as JSON
    #[arg(long)]
    json: bool,
    /// The order n of the matrix, from 4 to 2048
    #[arg(long, value_name = "N")]
    size: Option<usize>,
    #[arg(long, value_parser = shape::parse, help = shape::HELP)]
    shape: Option<Shape>,
    /// The filter's half support in samples, from 2 to 2048
    #[arg(long, value_name = "L")]
    mask_length: Option<f64>,
    /// An odd number of taps to use as they are, in place of a shape and a mask length
    #[arg(long, visible_alias = "taps", value_name = "W1,W2,...|FILE", value_parser = numbers::listed, allow_hyphen_values = true)]
    filter: Option<numbers::List>,
    /// The δ of Theorems 2 and 5, for a signal of norm 1 [default: 0.001]
    #[arg(long, value_name = "X")]
    delta: Option<f64>,
    /// The seed of the random signals
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A signal of your own, in any format that decompose reads. Claims that need the matrix take 2048 samples
    #[arg(long, value_name = "FILE")]
    signal: Option<PathBuf>,
    /// The signal's column in that file
    #[arg(long, value_name = "NAME|NUMBER", requires = "signal")]
    column: Option<String>,
    /// Write spectrum.csv, convergence.csv, response.csv and intervals.csv into this folder
    #[arg(long, value_name = "FOLDER")]
    save: Option<PathBuf>,
    /// Run each check on its counter-example instead; all should fail
    #[arg(long, conflicts_with_all = ["size", "shape", "mask_length", "filter", "delta", "signal", "save"])]
    counter_examples: bool,
}

pub fn run(args: Args) -> Result<()> {
    let mut study = Study::default();
    study.signal = args.signal.as_deref().map(|path| read_signal(path, args.column)).transpose()?;
    (study.claim, study.counter_examples) = (args.claim.or(args.claim_by_flag), args.counter_examples);
    (study.size, study.shape, study.mask_length, study.filter) =
        (args.size, args.shape, args.mask_length, args.filter);
    (study.delta, study.seed, study.with_tables) = (args.delta, args.seed, args.save.is_some());
    let mut report = if_verification::verify(&study)?;
    if let Some(folder) = &args.save {
        save(std::mem::take(&mut report.tables), folder, args.signal.as_deref().as_slice())?;
    }
    let json = || serde_json::to_string_pretty(&report).expect("a report is plain data") + "\n";
    terminal::print(&if args.json {
        json()
    } else {
        text(&report, study.claim.is_some() || study.counter_examples)
    })?;
    match report.claims.iter().filter(|claim| claim.holds == Some(false)).count() {
        0 if study.claim.is_some()
            && report.measurements.is_empty()
            && report.claims.iter().all(|claim| claim.untried().is_some()) =>
        {
            Err(Problem::misuse("nothing was checked", "leave out what the claim does not use"))
        }
        0 => Ok(()),
        failed => Err(Problem::new(
            ProblemKind::Failed,
            format!("{failed} of {} claims fail", report.claims.len()),
            "",
        )),
    }
}

fn read_signal(path: &Path, column: Option<String>) -> Result<Vec<f64>> {
    let mut reading = Reading::default();
    reading.column.extend(column);
    let record = iterfilt::read(path, &reading)?;
    terminal::warn(record.warnings());
    match record.channels() {
        [only] => Ok(only.samples.to_vec()),
        several => Err(Problem::misuse(format!("--column gives {} signals", several.len()), "choose one")),
    }
}

fn save(tables: Vec<Table>, folder: &Path, inputs: &[&Path]) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| Problem::io("create", folder, &error))?;
    let mut files = Vec::new();
    for table in tables {
        let mut text = format!("case,{}\n", table.columns.join(","));
        for (case, values) in &table.rows {
            let cells: Vec<String> = values
                .iter()
                .map(|value| if value.is_nan() { String::new() } else { format!("{value:?}") })
                .collect();
            text += &format!("\"{case}\",{}\n", cells.join(","));
        }
        let mut file = StagedFile::create(folder.join(format!("{}.csv", table.name)), inputs)?;
        file.write(text.as_bytes())?;
        files.push(file);
    }
    StagedFile::commit_all(files)
}

fn text(report: &Report, with_cases: bool) -> String {
    let figure = |value: Option<f64>| value.map_or("-".into(), iterfilt::text::number);
    let mut rows = vec![
        ["claim", "verdict", "cases", "worst", "bound", "statement: what is measured"]
            .map(String::from)
            .to_vec(),
    ];
    for claim @ Claim { name, statement, holds, worst, bound, cases, .. } in &report.claims {
        if let Some(only) = claim.untried() {
            let cells = [name, &only.description, "", "", "", only.outside.as_deref().unwrap_or_default()];
            rows.push(cells.map(String::from).to_vec());
            continue;
        }
        let judged = cases.iter().filter(|case| case.outside.is_none()).count();
        let count = format!("{judged} of {}", cases.len());
        rows.push(vec![
            name.clone(),
            verdict(*holds),
            count,
            figure(*worst),
            figure(*bound),
            statement.clone(),
        ]);
        for case in cases.iter().filter(|_| with_cases || *holds != Some(true)) {
            let holds = case.outside.is_none().then_some(case.measured <= case.bound);
            let remark = case.outside.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
            let is_tried = !(case.measured.is_nan() && holds.is_none());
            let [measured, bound] = [case.measured, case.bound].map(|own| figure(is_tried.then_some(own)));
            rows.push(vec![
                String::new(),
                format!("  {}", verdict(holds)),
                String::new(),
                measured,
                bound,
                format!("  {}{remark}", case.description),
            ]);
        }
    }
    let mut text = String::new();
    if !report.claims.is_empty() {
        text = iterfilt::text::table(&rows, &[0, 1, 5]);
        text += "\nThese are numerical evidence, not proofs. Cases outside a claim's hypotheses count neither way.\n";
    }
    for measurement in &report.measurements {
        text += &format!("\n{} (no verdict): {}\n", measurement.name, measurement.statement);
        text.extend(measurement.note.iter().map(|note| format!("  Not on your case: {note}.\n")));
        let figure =
            |value: f64| if value.fract() == 0.0 { value.to_string() } else { iterfilt::text::number(value) };
        let values: Vec<String> =
            measurement.values.iter().map(|(label, value)| format!("{label}: {}", figure(*value))).collect();
        text.extend(
            values
                .chunks(if values.len() > 6 { 2 } else { 6 })
                .map(|line| format!("  {}\n", line.join("; "))),
        );
    }
    text
}

fn verdict(holds: Option<bool>) -> String {
    holds.map_or("outside", |holds| if holds { "holds" } else { "FAILS" }).into()
}
