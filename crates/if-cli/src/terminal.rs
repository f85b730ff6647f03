//! Text for people.

use std::io::{ErrorKind, Write};

use iterfilt::Problem;

use crate::flags::with_flags;

/// Escapes what could steer a terminal, reorder text or break an XML file.
pub fn plain(text: &str) -> String {
    let is_unsafe = |c: char| {
        c.is_control()
            || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().map(|c| if is_unsafe(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// [`plain`], and at most `width` characters.
pub fn shortened(text: &str, width: usize) -> String {
    let text = plain(text);
    if text.chars().count() <= width { text } else { text.chars().take(width - 1).chain(['…']).collect() }
}

/// A line on standard error. If even that fails, there is nobody left to tell.
pub fn notify(kind: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "{kind}: {}", plain(message));
}

pub fn warn(warnings: &[Problem]) {
    warnings.iter().for_each(|problem| notify("warning", &with_flags(problem)));
}

/// Writes to standard output. A closed pipe is not an error.
pub fn print(text: &str) -> iterfilt::Result<()> {
    let mut out = std::io::stdout();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Problem::io("write", "to standard output".as_ref(), &error))
        }
        _ => Ok(()),
    }
}

/// Four significant digits.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size @ 1e-3..1e7 => format!("{value:.*}", (3.0 - (size * 1.00005).log10().floor()).max(0.0) as usize),
        _ => format!("{value:.3e}"),
    }
}

/// A time between samples, which is often whole.
pub fn step(value: f64) -> String {
    if value.fract() == 0.0 && value < 1e7 { value.to_string() } else { number(value) }
}

/// Aligns cells: to the left in the columns `left`, else to the right.
pub fn table(rows: &[Vec<String>], left: &[usize]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cell = |(column, (cell, &width)): (usize, (&String, &usize))| {
            if left.contains(&column) { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        };
        row.iter().zip(&widths).enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end().to_string()
            + "\n"
    };
    rows.iter().map(line).collect()
}
