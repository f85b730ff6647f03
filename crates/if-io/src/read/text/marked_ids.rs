//! Rows whose id begins with a comment mark, such as `#2`.

use std::borrow::Cow;
use std::collections::HashMap;

use super::cell::Kind;
use super::rows::{BLANKS, Row, comment, line_end};
use crate::Reading;

/// The text with those ids in quotes. They stand below the heading, where other rows have their ids, with values beside.
pub(super) fn quoted<'a>(text: &'a str, options: &Reading) -> Cow<'a, str> {
    let (bytes, mut quoted, mut done) = (text.as_bytes(), String::new(), 0);
    let is_plain = |line: &&str| comment(line).is_none() && !line.trim().is_empty();
    let lines = || text.split(['\n', '\r']).filter(is_plain);
    let Some(top) = lines().next() else { return text.into() };
    let sample = lines().rev().take(50).chain(lines().take(50));
    let marks = memchr::memchr3_iter(b'#', b'%', b'!', bytes)
        .filter(|&at| at > 0 && b"\n\r".contains(&bytes[at - 1]));
    let kind = |field: &str| Kind::of(field, &options.missing);
    let has_values = |row: &Row| row.fields.iter().skip(1).any(|field| kind(field).is_value());
    let has_id = |row: Row| {
        kind(row.field(0)) == Kind::Text || options.by.is_some() && kind(row.field(0)) == Kind::Number
    };
    let have_ids = |&(delimiter, width): &(u8, usize)| {
        let mut alike = sample
            .clone()
            .map(|line| Row::of(line, delimiter))
            .filter(|row| row.fields.len() == width)
            .peekable();
        alike.peek().is_some() && alike.filter(has_values).all(has_id)
    };
    let mut verdicts = HashMap::new();
    for start in marks.filter(|&at| at > top.as_ptr().addr() - text.as_ptr().addr()) {
        let line = &text[start..line_end(text, start)];
        let delimiter =
            options.delimiter_byte().or(b"\t;|,".iter().copied().find(|own| line.as_bytes().contains(own)));
        let delimiter = delimiter.unwrap_or(BLANKS);
        let row = Row::of(&line[1..], delimiter);
        if comment(line).is_some()
            && !line[1..].starts_with([' ', '#', '"'])
            && has_values(&row)
            && *verdicts.entry((delimiter, row.fields.len())).or_insert_with_key(have_ids)
        {
            let end = start + line.find(|own: char| own == char::from(delimiter)).unwrap_or(line.len());
            quoted.extend([&text[done..start], "\"", &text[start..end], "\""]);
            done = end;
        }
    }
    if done == 0 { text.into() } else { (quoted + &text[done..]).into() }
}
