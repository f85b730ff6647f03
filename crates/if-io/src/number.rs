//! Numbers as people and programs spell them.

use crate::Decimal;

/// A number, perhaps infinite but never NaN, with this decimal mark.
#[inline]
pub(crate) fn parse_number(field: &str, decimal: Decimal) -> Option<f64> {
    let plain = if decimal == Decimal::Point { field.parse::<f64>().ok() } else { None };
    plain.or_else(|| normalised(field, decimal)?.parse().ok()).filter(|number| !number.is_nan())
}

/// A number with either decimal mark.
pub(crate) fn parse_any_number(field: &str) -> Option<f64> {
    parse_number(field, Decimal::Point).or_else(|| parse_number(field, Decimal::Comma))
}

/// Rewrites thousands separators, decimal commas, Fortran exponents and typographic minus signs.
fn normalised(field: &str, decimal: Decimal) -> Option<String> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let field = field.strip_prefix('\'').map_or(field, |rest| rest.strip_suffix('\'').unwrap_or(rest));
    let unsigned = field.strip_prefix(['-', '−', '–', '+']).unwrap_or(field);
    let mut plain = String::with_capacity(field.len() + 1);
    if unsigned.len() < field.len() && !field.starts_with('+') {
        plain.push('-');
    }
    let is_separator =
        |c: char| c == other || matches!(c, ' ' | '\'' | '’' | '\u{a0}' | '\u{2009}' | '\u{202f}');
    let (whole, rest) = unsigned
        .split_at(unsigned.find(|c: char| !c.is_ascii_digit() && !is_separator(c)).unwrap_or(unsigned.len()));
    if let Some(separator) = whole.chars().find(|c| is_separator(*c)) {
        let (first, others) = whole.split_once(separator)?;
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && others.split(separator).all(|group| group.len() == 3);
        if !is_grouped || rest.contains(['e', 'E', 'd', 'D']) {
            return None;
        }
        plain.extend(whole.split(separator));
    } else {
        plain.push_str(whole);
    }
    for (index, c) in rest.char_indices() {
        match c {
            _ if c == mark => plain.push('.'),
            '.' | ',' => return None,
            'd' | 'D' => plain.push('e'),
            '−' => plain.push('-'),
            // Fortran drops the letter to make room for an exponent of three digits.
            '+' | '-'
                if plain.contains('.')
                    && plain.ends_with(|c: char| c.is_ascii_digit())
                    && rest.len() == index + 4 =>
            {
                plain.extend(['e', c])
            }
            '+' | '-' if plain.is_empty() => return None,
            _ => plain.push(c),
        }
    }
    Some(plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_numbers() {
        for text in [
            "-1234.5",
            "-1,234.5",
            "−1 234.5",
            "-1'234.50",
            "-1.2345D+03",
            "-0.12345+004",
            "'-1234.5'",
            "-12345e−1",
        ] {
            assert_eq!(parse_number(text, Decimal::Point), Some(-1234.5), "{text}");
        }
        for text in ["+1234,5", "1.234,5", "1\u{a0}234,5", "1,2345E3"] {
            assert_eq!(parse_number(text, Decimal::Comma), Some(1234.5), "{text}");
        }
        for text in [
            "", "-", "nan", "1,5", "0,123", "12,34.5", "1 2", "1.5x", "--1", "+-1", "1.5-2", "2020-001",
            "1,234e3", "5%", "0x10",
        ] {
            assert_eq!(parse_number(text, Decimal::Point), None, "{text}");
        }
        assert_eq!(parse_number("1.5", Decimal::Comma), None);
    }
}
