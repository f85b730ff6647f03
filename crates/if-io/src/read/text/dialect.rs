//! Works out a file's delimiter and decimal marks from a sample of its lines.

use super::cell::Kind;
use super::rows::{BLANKS, Row, Rows, comment, line_end};
use crate::hints::word;
use crate::number::parse_number;
use crate::{Decimal, Problem, ProblemKind, Reading, Result, phrase};

const SAMPLED_LINES: usize = 300;

/// Enough of a line to tell its delimiter.
const SAMPLED_BYTES: usize = 2000;

/// In order of preference, when they explain a file equally well.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', BLANKS];

/// Stands for a single column. Text with this byte has been refused.
pub(super) const NO_DELIMITER: u8 = 0;

/// Lines that hold digits, spread over the file's latter two thirds, where titles are unlikely.
pub(super) fn sample_lines(text: &str) -> Vec<&str> {
    let holds_digits =
        |line: &&str| comment(line).is_none() && line.bytes().any(|byte| byte.is_ascii_digit());
    let (mut lines, mut done) = (Vec::new(), 0);
    for index in 0..SAMPLED_LINES {
        let target = text.len() / 3 + (text.len() - text.len() / 3) * index / SAMPLED_LINES;
        if target >= done {
            let start = done
                + memchr::memrchr2(b'\n', b'\r', &text.as_bytes()[done..target])
                    .map_or(0, |offset| offset + 1);
            let end = line_end(text, start);
            lines.extend(Some(&text[start..end]).filter(holds_digits));
            done = end + 1;
        }
    }
    if lines.len() < 3 {
        lines = text.split(['\n', '\r']).filter(holds_digits).take(SAMPLED_LINES).collect();
    }
    lines
}

/// The delimiter under which most digits belong to numbers and dates.
pub(super) fn delimiter(text: &str, lines: &[&str], options: &Reading) -> Result<u8> {
    if let Some(delimiter) = options.delimiter_byte() {
        let refusal = || {
            Problem::misuse(
                phrase!["`delimiter`", format!(" is {:?}", char::from(delimiter))],
                "it must be a blank or a punctuation mark",
            )
            .with_value(char::from(delimiter))
        };
        return (b" \t".contains(&delimiter) || delimiter.is_ascii_punctuation() && delimiter != b'"')
            .then_some(delimiter)
            .ok_or_else(refusal);
    }
    let lines: Vec<&str> =
        lines.iter().map(|line| &line[..line.floor_char_boundary(SAMPLED_BYTES)]).collect();
    let score = |delimiter: u8| {
        let rows: Vec<Row> = lines.iter().map(|line| Row::of(line, delimiter)).collect();
        let splits = 2 * rows.iter().filter(|row| row.fields.len() > 1).count() > rows.len();
        let values = rows
            .iter()
            .flat_map(|row| &row.fields)
            .filter(|field| Kind::of(field, &options.missing).is_value());
        let digits: usize = values.map(|field| field.bytes().filter(u8::is_ascii_digit).count()).sum();
        if splits || delimiter == NO_DELIMITER { digits } else { 0 }
    };
    let scores = DELIMITERS.map(score);
    let best =
        (0..DELIMITERS.len()).fold(0, |best, index| if scores[index] > scores[best] { index } else { best });
    if (DELIMITERS[best] == BLANKS || scores[best] < score(NO_DELIMITER))
        && let Some(&delimiter) =
            DELIMITERS[..4].iter().find(|&&delimiter| holds_blanks(text, &lines, delimiter, options))
    {
        return Ok(delimiter);
    }
    match (DELIMITERS[best], scores[best].cmp(&score(NO_DELIMITER))) {
        (_, std::cmp::Ordering::Less) => Ok(NO_DELIMITER),
        _ if scores[best] == 0 => Ok(NO_DELIMITER),
        (BLANKS, _) if lines.iter().all(|line| Kind::of(line.trim(), &[]) == Kind::Stamp) => Ok(NO_DELIMITER),
        (b',', std::cmp::Ordering::Equal) => comma_or_one_column(text, &lines, options),
        (delimiter, _) => Ok(delimiter),
    }
}

/// Whether the blanks are within the fields of `delimiter`, as in a date. The lines then have as many fields
/// as each other, one is always a number, and either the header agrees or blanks would cut through the delimiter.
fn holds_blanks(text: &str, lines: &[&str], delimiter: u8, options: &Reading) -> bool {
    let rows: Vec<Row> = lines.iter().map(|line| Row::of(line, delimiter)).collect();
    let Some(width) = rows.get(rows.len() / 2).map(|row| row.fields.len()).filter(|&width| width > 1) else {
        return false;
    };
    let kind = |field: &str| Kind::of(field, &options.missing);
    let mostly =
        |test: &dyn Fn(&Row) -> bool| 10 * rows.iter().filter(|row| test(row)).count() >= 8 * rows.len();
    let is_numeric = |index: usize| {
        mostly(&|row| kind(row.field(index)) != Kind::Text && kind(row.field(index)) != Kind::Stamp)
    };
    let Some(numeric) = (0..width.min(64))
        .rev()
        .find(|&index| is_numeric(index) && rows.iter().any(|row| kind(row.field(index)) == Kind::Number))
    else {
        return false;
    };
    let all = Rows { rest: text, line: 1, delimiter }.take(1000).filter(|row| !row.is_blank());
    let header =
        all.take_while(|row| row.fields.len() != width || kind(row.field(numeric)) != Kind::Number).last();
    let words = |row: &Row| Row::of(row.text, BLANKS).fields.len();
    let is_all_values =
        |row: &Row| Row::of(row.text, BLANKS).fields.iter().all(|word| kind(word) != Kind::Text);
    // A title may have a comma too, but then a blank follows it.
    let header_agrees = header.is_some_and(|header| {
        header.fields.len() == width
            && words(&header) != words(&rows[rows.len() / 2])
            && (!mostly(&is_all_values) || !header.text.contains(&format!("{} ", char::from(delimiter))))
    });
    let is_cut = |row: &Row| {
        Row::of(row.text, BLANKS)
            .fields
            .iter()
            .any(|word| word.contains(char::from(delimiter)) && kind(word) == Kind::Text)
    };
    mostly(&|row| row.fields.len() == width) && (header_agrees || mostly(&is_cut))
}

/// Lines such as `1,5` are two whole numbers, or one with a decimal comma.
fn comma_or_one_column(text: &str, lines: &[&str], options: &Reading) -> Result<u8> {
    let numbers: Vec<&str> =
        lines.iter().map(|line| line.trim()).filter(|line| Kind::of(line, &[]) == Kind::Number).collect();
    let is_decimal = |line: &&str| {
        line.split_once(',')
            .is_none_or(|(whole, fraction)| whole == "-0" || fraction.len() > 1 && fraction.starts_with('0'))
    };
    let wholes: Vec<f64> = numbers.iter().filter_map(|line| line.split_once(',')?.0.parse().ok()).collect();
    let counts_up = wholes.len() > 2 && wholes.windows(2).all(|pair| pair[1] > pair[0]);
    let rows = Rows { rest: text, line: 1, delimiter: b',' }.filter(|row| !row.is_blank());
    let header = rows.take_while(|row| Kind::of(row.text.trim(), &[]) != Kind::Number).last();
    match (options.decimal, header.map(|row| row.fields.len() > 1)) {
        (Some(Decimal::Comma), _) => Ok(NO_DELIMITER),
        (Some(Decimal::Point), _) => Ok(b','),
        // As one column, lines such as `23:00,15` would be times and no signal.
        _ if numbers.is_empty() => Ok(b','),
        // A stream must decide on its first line, which cannot outweigh the heading.
        (_, Some(true)) if counts_up || lines.len() == 1 => Ok(b','),
        _ if numbers.iter().any(is_decimal) => Ok(NO_DELIMITER),
        (_, Some(true)) => Ok(b','),
        (_, Some(false)) if !counts_up => Ok(NO_DELIMITER),
        (_, None) if counts_up => Ok(b','),
        _ => Err(Problem::of_text(
            ProblemKind::Ambiguous,
            numbers.first().unwrap_or(&""),
            "could be one number or two",
            "add `decimal=comma` for one, or `delimiter=,` for two",
        )
        .after("a line such as ")),
    }
}

/// What some fields say about their decimal mark.
#[derive(Default, Clone, Copy)]
pub(super) struct Evidence<'a> {
    points: usize,
    commas: usize,
    /// A field such as 1,234, which reads both ways.
    ambiguous: Option<&'a str>,
}

impl<'a> Evidence<'a> {
    pub fn of(fields: impl Iterator<Item = &'a str>) -> Self {
        let mut evidence = Self::default();
        for field in fields {
            match (parse_number(field, Decimal::Point), parse_number(field, Decimal::Comma)) {
                (Some(_), None) => evidence.points += 1,
                (None, Some(_)) => evidence.commas += 1,
                (point, comma) if point != comma => evidence.ambiguous = Some(field),
                _ => {}
            }
        }
        evidence
    }

    fn verdict(self) -> Option<Decimal> {
        (self.points + self.commas > 0).then_some(if self.commas > self.points {
            Decimal::Comma
        } else {
            Decimal::Point
        })
    }

    /// The mark of the column with this evidence, in a file with the evidence `all`.
    /// `usual` serves if neither shows anything.
    pub fn decimal(
        self,
        all: Self,
        delimiter: u8,
        usual: Decimal,
        warnings: &mut Vec<Problem>,
    ) -> Result<Decimal> {
        let Some(field) = self.ambiguous.filter(|_| self.verdict().is_none()) else {
            return Ok(self.verdict().or(all.verdict()).unwrap_or(usual));
        };
        let written = if field.contains(',') { Decimal::Comma } else { Decimal::Point };
        let decimal = all.verdict().unwrap_or(written);
        if all.verdict().is_none() && written == Decimal::Comma && delimiter != b';' {
            return Err(Problem::of_text(
                ProblemKind::Ambiguous,
                field,
                "could have a decimal comma or a thousands separator",
                "add `decimal=comma` for the first, or `decimal=point` for the second",
            ));
        }
        if decimal != written {
            let value = parse_number(field, decimal).unwrap_or_default();
            warnings.push(Problem::of_text(
                ProblemKind::Assumed,
                field,
                format!("is read as {value}"),
                "if that is wrong, give `decimal=`",
            ));
        }
        Ok(decimal)
    }
}

/// Watches a column for digits in groups: 1.050 among values such as 950, with no fraction of any other length.
#[derive(Default, Clone)]
pub(super) struct Grouping {
    grouped: Option<String>,
    has_hundreds: bool,
    has_fraction: bool,
}

impl Grouping {
    #[inline]
    pub fn see(&mut self, field: &str) {
        if self.has_fraction {
            return;
        }
        if !field.contains(['.', ',']) {
            let digits = field.trim_start_matches('-');
            self.has_hundreds |= digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit());
            return;
        }
        let evidence = Evidence::of([field].into_iter());
        self.has_fraction = evidence.verdict().is_some();
        self.grouped = self.grouped.take().or_else(|| evidence.ambiguous.map(String::from));
    }

    /// Refuses to read them as fractions by this mark.
    pub fn check(&self, decimal: Decimal) -> Result<()> {
        let is_fraction =
            |field: &&String| parse_number(field, decimal).is_some_and(|own| own.abs() < 1000.0);
        let Some(field) =
            self.grouped.as_ref().filter(|_| self.has_hundreds && !self.has_fraction).filter(is_fraction)
        else {
            return Ok(());
        };
        let [own, other] = if field.contains('.') { ["point", "comma"] } else { ["comma", "point"] };
        let remedy =
            phrase!["if so, add ", word("decimal", other), "; if it is a fraction, ", word("decimal", own)];
        let fault = "stands among whole hundreds, and seems to have its thousands set apart";
        Err(Problem::of_text(ProblemKind::Ambiguous, field, fault, remedy))
    }
}
