//! Chooses the signals among a table's columns.

use std::borrow::Cow;

use crate::error::quoted;
use crate::number::parse_any_number;
use crate::table::{Column, Table};
use crate::{Channel, Error, ReadOptions, Record, Result, gaps, time};

const MOST_LISTED: usize = 20;

pub(crate) fn record(mut table: Table, options: &ReadOptions) -> Result<Record> {
    // The text reader has dealt with the markers that are words.
    let markers: Vec<f64> = options.missing.iter().filter_map(|marker| parse_any_number(marker)).collect();
    table.columns.iter_mut().for_each(|column| gaps::mark(&mut column.values, &markers, table.is_half));
    let wants_all = matches!(&options.columns[..], [word] if word.eq_ignore_ascii_case("all") && named(&table, word).is_empty());
    let mut chosen = if wants_all { Vec::new() } else { find_all(&table, &options.columns)? };
    let guide = options.guide.as_deref().map(|word| find(&table, word, "--guide")).transpose()?;
    let time_columns = match options.time.as_deref() {
        Some(word) if word.eq_ignore_ascii_case("none") => Vec::new(),
        Some(word) => vec![find(&table, word, "--time")?],
        None => time::detect(&table, &[&chosen, guide.as_slice()].concat()),
    };
    if chosen.is_empty() {
        chosen = candidates(&table, &[&time_columns, guide.as_slice()].concat(), wants_all)?;
    }
    if let Some(both) = guide.filter(|index| chosen.contains(index) || time_columns.contains(index)) {
        let other = if chosen.contains(&both) { "--column" } else { "--time" };
        return Err(Error::Usage(format!("{} is given to both --guide and {other}", table.describe(both))));
    }
    if chosen.len() > 1 && options.columns.is_empty() {
        let (list, first) = (list(&table, &chosen), chosen[0] + 1);
        let remedy =
            format!("choose with --column NAME or a number (--column {first}), or take --column all");
        return Err(Error::Usage(format!("there are {} possible signals: {list}; {remedy}", chosen.len())));
    }

    let mut warnings = std::mem::take(&mut table.warnings);
    let channels = chosen.iter().map(|&index| channel(&mut table, index, options, &mut warnings));
    let channels: Vec<Channel> = channels.collect::<Result<_>>()?;
    let guide = guide.map(|index| channel(&mut table, index, options, &mut warnings)).transpose()?;
    let samples = channels[0].samples.len();
    if let Some(other) = channels.iter().find(|channel| channel.samples.len() != samples) {
        let [first, second] =
            [&channels[0], other].map(|c| format!("{} has {} samples", quoted(&c.name), c.samples.len()));
        return Err(Error::Usage(format!("{first} but {second}; give --column signals of one length")));
    }
    if let Some(&both) = time_columns.iter().find(|index| chosen.contains(index)) {
        return Err(Error::Usage(format!("{} is given to both --time and --column", table.describe(both))));
    }
    let (time, sampling) =
        time::extract(&mut table, &time_columns, samples, options.time.is_some(), &mut warnings)?;
    if let Some((line, count)) = table.blank_lines.filter(|_| time.is_none()) {
        let remedy = "if they are missing samples, write NaN there";
        warnings
            .push(format!("passed over {count} blank line(s) among the data, first line {line}; {remedy}"));
    }
    Ok(Record { channels, guide, time, sampling: table.sampling.or(sampling), warnings })
}

fn channel(
    table: &mut Table,
    index: usize,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Channel> {
    let (column, described) = (&table.columns[index], table.describe(index));
    if let Some(reason) = &column.unusable {
        return Err(Error::Data(format!("{described} {reason}")));
    }
    if column.stamps.is_some() {
        return Err(Error::Usage(format!("{described} holds dates or times; choose another --column")));
    }
    if let Some((row, text)) = &column.first_text {
        let (place, text, count) = (table.place(*row), quoted(text), column.text_cells);
        let remedy = "correct it, declare it a gap with --missing, or see --decimal and --skip-rows";
        return Err(Error::Data(format!(
            "{place}, {described}: {text} is not a number ({count} such cell(s)); {remedy}"
        )));
    }
    let mut samples = Cow::from(std::mem::take(&mut table.columns[index].values));
    if samples.is_empty() {
        return Err(Error::Data(format!("{described} is empty; a signal needs at least one sample")));
    }
    let locate = |row: usize| format!("{}, {described}", table.place(row));
    let filled = gaps::mend(&mut samples, table.is_half, options.fill, &locate, warnings)?;
    Ok(Channel { name: table.name(index), number: index + 1, samples: samples.into_owned(), filled })
}

/// The columns that could be the signal. Counters, constants and parts of matrices stand back
/// while there is anything else.
fn candidates(table: &Table, taken: &[usize], wants_all: bool) -> Result<Vec<usize>> {
    let is_numeric =
        |column: &Column| column.values.iter().filter(|value| !value.is_nan()).count() > column.text_cells;
    let mut found: Vec<usize> =
        (0..table.columns.len()).filter(|i| !taken.contains(i) && is_numeric(&table.columns[*i])).collect();
    let varies = |column: &Column| {
        let mut known = column.values.iter().filter(|value| !value.is_nan());
        known.next().is_some_and(|first| known.any(|value| value != first))
    };
    let preferences: [&dyn Fn(&Column) -> bool; 4] = [
        &|column| column.values.len() > 1,
        &|column| wants_all || varies(column),
        &|column| !(table.may_hold_time && time::is_counter(&column.values)),
        &|column| wants_all || !column.in_matrix,
    ];
    for preferred in preferences {
        if found.len() > 1 && found.iter().any(|&index| preferred(&table.columns[index])) {
            found.retain(|&index| preferred(&table.columns[index]));
        }
    }
    // Something that cannot be read may well be the signal; a lone scalar beside it is not.
    let unusable =
        table.columns.iter().enumerate().find_map(|(index, column)| Some((index, column.unusable.as_ref()?)));
    match unusable {
        Some((index, reason)) if found.iter().all(|&index| table.columns[index].values.len() == 1) => {
            Err(Error::Data(format!("found no signal: {} {reason}", table.describe(index))))
        }
        _ if found.is_empty() => {
            Err(Error::Data("found no samples; a signal needs a column of numbers".into()))
        }
        _ => Ok(found),
    }
}

/// A name may hold commas, so each word is tried whole before it is taken for a list.
fn find_all(table: &Table, words: &[String]) -> Result<Vec<usize>> {
    let mut found = Vec::new();
    for word in words {
        let parts: Vec<&str> =
            if named(table, word).is_empty() { word.split(',').collect() } else { vec![word] };
        for part in parts {
            let index = find(table, part, "--column")?;
            if found.contains(&index) {
                return Err(Error::Usage(format!("--column gives {} twice", table.describe(index))));
            }
            found.push(index);
        }
    }
    Ok(found)
}

/// A whole number within the table is always a position, even where a column has it for a name.
fn find(table: &Table, word: &str, flag: &str) -> Result<usize> {
    let count = table.columns.len();
    if let Some(number) = word.trim().parse().ok().filter(|number| (1..=count).contains(number)) {
        return Ok(number - 1);
    }
    match named(table, word)[..] {
        [index] => Ok(index),
        [] => {
            let all = list(table, &(0..count).collect::<Vec<_>>());
            Err(Error::Usage(format!(
                "{flag} {} matches nothing; numbers count from 1, and the file has: {all}",
                quoted(word)
            )))
        }
        ref several => Err(Error::Usage(format!(
            "{flag} {} matches {}; give a number",
            quoted(word),
            list(table, several)
        ))),
    }
}

/// Exact matches if there are any, else in any letter case, else without a unit in brackets.
fn named(table: &Table, word: &str) -> Vec<usize> {
    let folded = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let tests: [&dyn Fn(&str) -> bool; 3] =
        [&|name| name == word, &|name| folded(name) == folded(word), &|name| {
            name.split_once(['(', '[']).is_some_and(|(bare, _)| folded(bare) == folded(word))
        }];
    let matching = |test: &&dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..table.columns.len())
            .filter(|&index| table.columns[index].names.iter().any(|name| test(name)))
            .collect()
    };
    tests.iter().map(matching).find(|found| !found.is_empty()).unwrap_or_default()
}

fn list(table: &Table, columns: &[usize]) -> String {
    let mut items: Vec<String> =
        columns.iter().take(MOST_LISTED).map(|&index| table.describe(index)).collect();
    if columns.len() > MOST_LISTED {
        items.push(format!("and {} more", columns.len() - MOST_LISTED));
    }
    items.join(", ")
}
