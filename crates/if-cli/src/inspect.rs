//! `iterfilt inspect`: what is understood of a file.

use std::path::PathBuf;

use iterfilt::text::{number, plain, shortened, table};
use iterfilt::{ColumnFacts, Inspection, Result, input_name};

use crate::flags::{Reading, with_flags};
use crate::terminal;

const MOST_SHOWN: usize = 100;

/// Show what is understood of a file, and what would be decomposed.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// As for decompose
    file: PathBuf,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args) -> Result<()> {
    let found = iterfilt::inspect(&args.file, &args.reading.options())?.worded(with_flags);
    let text = match args.json {
        true => serde_json::to_string_pretty(&found).expect("an inspection is plain data") + "\n",
        false => format!("{}: {}", plain(&input_name(&args.file)), text(&found)),
    };
    terminal::print(&text)
}

fn text(found: &Inspection<String>) -> String {
    let row = |column: &ColumnFacts| {
        let [low, high] = column.range.map_or([String::new(), String::new()], |range| range.map(number));
        let name = if column.unit.is_empty() {
            column.name.clone()
        } else {
            format!("{} ({})", column.name, column.unit)
        };
        let (name, cells, gaps) = (shortened(&name, 48), column.cells.to_string(), column.gaps.to_string());
        vec![column.number.to_string(), name, column.holds.into(), cells, gaps, low, high, column.role.into()]
    };
    let mut rows = vec![
        ["column", "name", "holds", "cells", "gaps", "least", "greatest", "taken as"]
            .map(String::from)
            .to_vec(),
    ];
    rows.extend(found.columns.iter().take(MOST_SHOWN).map(row));
    let mut text = format!("{}\n\n{}", plain(&found.format), table(&rows, &[1, 2, 7]));
    if found.columns.len() > MOST_SHOWN {
        text += &format!("and {} more, which --json lists\n", found.columns.len() - MOST_SHOWN);
    }
    let mut lines = vec![String::new()];
    lines.extend(found.time_span.as_ref().map(|[first, last]| format!("time: from {first} to {last}")));
    lines.extend(match &found.sampling {
        Some(sampling) => Some(format!("step: {} {}", iterfilt::text::step(sampling.step), sampling.unit)),
        None => found.shape.is_empty().then(|| "step: not given, so periods are in samples".into()),
    });
    lines.extend(found.warnings.iter().map(|warning| format!("warning: {warning}")));
    let signals: Vec<&ColumnFacts> = found.columns.iter().filter(|column| column.role == "signal").collect();
    lines.push(match (&found.refusal, &signals[..]) {
        (Some(refusal), _) => format!("decompose would refuse: {refusal}"),
        (None, all) if !found.shape.is_empty() => {
            format!("decompose would take a field of shape {:?}, in {} channel(s)", found.shape, all.len())
        }
        (None, [one]) if !one.name.is_empty() => {
            format!("decompose would take {} samples of \"{}\"", one.cells, shortened(&one.name, 80))
        }
        (None, all) => format!(
            "decompose would take {} signal(s) of {} samples",
            all.len(),
            all.first().map_or(0, |own| own.cells)
        ),
    });
    text + &lines.iter().map(|line| plain(line.trim_end()) + "\n").collect::<String>()
}
