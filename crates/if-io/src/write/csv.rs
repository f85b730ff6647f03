//! CSV that reads back to the same bits.

use std::borrow::Cow;
use std::io::{self, Write};

use super::spool::Spool;
use crate::TimeColumn;

pub(super) fn write(
    out: &mut impl Write,
    spool: &Spool,
    names: &[String],
    time: Option<&TimeColumn>,
) -> io::Result<()> {
    let mut headings: Vec<String> = time.iter().map(|time| time.name.clone()).collect();
    for (name, rows) in names.iter().zip(&spool.channels) {
        headings.extend(
            rows.iter()
                .map(|(label, _)| if names.len() == 1 { label.clone() } else { format!("{name}_{label}") }),
        );
    }
    writeln!(out, "{}", headings.iter().map(|heading| cell(heading)).collect::<Vec<_>>().join(","))?;

    let places: Vec<_> = spool.channels.iter().flatten().map(|(_, place)| Some(*place)).collect();
    write_lines(out, spool, &places, time, ("", ""))
}

/// A line for each sample: the `start`, its time, and the rows at these places or the text `absent`.
pub(super) fn write_lines(
    out: &mut impl Write,
    spool: &Spool,
    places: &[Option<usize>],
    time: Option<&TimeColumn>,
    (start, absent): (&str, &str),
) -> io::Result<()> {
    let present: Vec<usize> = places.iter().flatten().copied().collect();
    let mut labels = time.and_then(|time| time.labels.as_ref()).into_iter().flat_map(|labels| labels.iter());
    let mut times = time.iter().flat_map(|time| &time.values);
    let mut digits = ryu::Buffer::new();
    spool.transposed(&present, |block| {
        for values in block.chunks(present.len().max(1)) {
            out.write_all(start.as_bytes())?;
            match (labels.next(), times.next()) {
                (Some(label), _) => write!(out, "{},", cell(label))?,
                (None, Some(&time)) => write!(out, "{},", digits.format(time).trim_end_matches(".0"))?,
                (None, None) => {}
            }
            let mut values = values.iter();
            for (index, place) in places.iter().enumerate() {
                let text = place.and_then(|_| values.next()).map_or(absent, |&value| digits.format(value));
                out.write_all(text.as_bytes())?;
                out.write_all(if index + 1 == places.len() { b"\n" } else { b"," })?;
            }
        }
        Ok(())
    })
}

/// Appends the shortest digits that read back to the same bits.
pub fn push_number(text: &mut String, value: f64) {
    text.push_str(ryu::Buffer::new().format(value));
}

/// Text that a spreadsheet shows as text, whichever of the usual delimiters it splits on.
pub fn cell(text: &str) -> Cow<'_, str> {
    const STARTS_FORMULA: [char; 4] = ['=', '+', '-', '@'];
    let needs_quotes = text.contains([',', ';', '"']) || text.starts_with('#');
    let is_number = || text.parse::<f64>().is_ok_and(f64::is_finite);
    if !needs_quotes
        && !text.contains(char::is_control)
        && (!text.trim_start().starts_with(STARTS_FORMULA) || is_number())
    {
        return text.into();
    }
    let text = text.replace(char::is_control, " ").replace('"', "\"\"");
    let defused = |part: &str| {
        if part.trim_start_matches([' ', '"']).starts_with(STARTS_FORMULA) {
            format!("'{part}")
        } else {
            part.into()
        }
    };
    let text = text.trim().split(';').map(defused).collect::<Vec<_>>().join(";");
    if needs_quotes { format!("\"{text}\"").into() } else { text.into() }
}
