//! The types and shapes in a header, as Python writes them.

use if_core::engine::cell_count;

use super::FORMAT;
use crate::error::{damaged, unusable};
use crate::read::binary::{Encoding, Kind};
use crate::{Problem, ProblemKind, Result, quoted};

pub(super) struct Field {
    pub name: String,
    pub dtype: String,
    pub offset: usize,
    /// Of a field that is an array itself.
    pub count: usize,
}

/// A dtype, or a list of names and dtypes; with the size of all.
pub(super) fn fields(text: &str) -> Result<(Vec<Field>, usize)> {
    let nested = || {
        Problem::new(
            ProblemKind::Unsupported,
            "the array's fields are nested, or hold objects",
            "save one of them: np.save(path, array['name'])",
        )
    };
    let Some(mut rest) = text.strip_prefix('[') else {
        let dtype = string(text).ok_or_else(|| damaged(FORMAT, "its header gives no dtype"))?.0;
        let item = size(dtype).ok_or_else(|| not_real(dtype).after("the array "))?;
        return Ok((vec![Field { name: String::new(), dtype: dtype.into(), offset: 0, count: 1 }], item));
    };
    let (mut fields, mut item) = (Vec::new(), 0usize);
    while let Some(entry) = rest.trim_start_matches([',', ' ']).strip_prefix('(') {
        let (name, (dtype, after)) =
            string(entry).and_then(|(name, after)| Some((name, string(after)?))).ok_or_else(nested)?;
        let inner = shape(after.trim_start_matches([',', ' ']));
        rest = after.splitn(2 + usize::from(inner.is_some()), ')').last().unwrap_or_default();
        let count = cell_count(inner.unwrap_or_default());
        fields.push(Field { name: name.into(), dtype: dtype.into(), offset: item, count });
        item = item.saturating_add(size(dtype).ok_or_else(nested)?.saturating_mul(count));
    }
    if fields.is_empty() || item == 0 || !rest.trim_start_matches([',', ' ']).starts_with(']') {
        Err(nested())
    } else {
        Ok((fields, item))
    }
}

/// The next one in quotes, and what follows it.
fn string(text: &str) -> Option<(&str, &str)> {
    text.trim_start_matches([',', ' ']).strip_prefix('\'')?.split_once('\'')
}

fn size(dtype: &str) -> Option<usize> {
    let code = dtype.trim_start_matches(['<', '>', '|', '=']);
    let count: usize = code.get(1..)?.split('[').next()?.parse().ok()?;
    (!code.starts_with('O')).then_some(count.saturating_mul(if code.starts_with('U') { 4 } else { 1 }))
}

/// Of `datetime64` or `timedelta64`.
pub(super) fn time_unit(dtype: &str) -> Option<String> {
    let (kind, code) = dtype.trim_start_matches(['<', '>']).strip_suffix(']')?.split_once("8[")?;
    let names = [
        ("Y", "years"),
        ("M", "months"),
        ("W", "weeks"),
        ("D", "days"),
        ("h", "hours"),
        ("m", "minutes"),
        ("s", "seconds"),
        ("ms", "milliseconds"),
        ("us", "microseconds"),
        ("ns", "nanoseconds"),
    ];
    let unit = names.iter().find(|own| own.0 == code)?.1;
    Some(if kind == "M" { format!("{unit} since 1970-01-01") } else { unit.into() })
}

pub(super) fn shape(text: &str) -> Option<Vec<usize>> {
    let lengths = text
        .strip_prefix('(')?
        .split_once(')')?
        .0
        .split(',')
        .map(|length| length.trim().trim_end_matches('L'));
    lengths
        .filter(|length| !length.is_empty())
        .map(|length| length.parse().ok())
        .collect::<Option<Vec<_>>>()
        .filter(|shape| shape.len() <= 64)
}

/// The error says why it is no signal.
pub(super) fn encoding(dtype: &str) -> Result<Encoding> {
    let code = dtype.trim_start_matches(['<', '>', '|', '=']);
    let (kind, size) = match (code.chars().next(), size(dtype).filter(|_| !code.contains('['))) {
        (Some('b'), Some(1)) => (Kind::Unsigned, 1),
        (Some('u'), Some(size @ (1 | 2 | 4 | 8))) => (Kind::Unsigned, size),
        (Some('i'), Some(size @ (1 | 2 | 4 | 8))) => (Kind::Signed, size),
        (Some('f'), Some(size @ (2 | 4 | 8))) => (Kind::Float, size),
        // The format does not say which long double it holds; take this machine's kind.
        (Some('f'), Some(16)) if cfg!(target_arch = "x86_64") => (Kind::Float, 16),
        (Some('c'), _) => return Err(unusable("is complex", "save array.real, array.imag or abs(array)")),
        _ => return Err(not_real(dtype)),
    };
    Ok(Encoding { kind, size, big_endian: dtype.starts_with('>') })
}

fn not_real(dtype: &str) -> Problem {
    unusable(format!("has the dtype {}, not a real number", quoted(dtype)), "save array.astype(float)")
        .with_value(dtype)
}
