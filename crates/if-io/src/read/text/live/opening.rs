//! The first lines of a stream, which are held until it is plain where the data begin.

use crate::Reading;
use crate::number::parse_any_number;
use crate::read::text::cell::Kind;
use crate::read::text::dialect;
use crate::read::text::extent::counts_up;
use crate::read::text::rows::{Row, comment};

/// So many lines that are alike show that they are data, where no heading does.
const ALIKE: usize = 3;

/// The same for lines that begin with a word that changes, as settings do.
const ALIKE_WITH_WORDS: usize = 24;

/// A line, with its number.
pub(super) type Numbered = (usize, String);

#[derive(Default)]
pub(super) struct Opening {
    /// None is blank.
    pub lines: Vec<Numbered>,
    /// The first of the latest lines that are alike and hold numbers, with their delimiter and their kinds.
    run: Option<(usize, u8, Vec<Kind>)>,
}

impl Opening {
    /// Says whether the data have begun for sure.
    pub fn push(&mut self, line: Numbered, options: &Reading) -> bool {
        let (text, place) = (line.1.clone(), self.lines.len());
        self.lines.push(line);
        if comment(&text).is_some() {
            return false;
        }
        let kinds = |delimiter: u8| -> Vec<Kind> {
            Row::of(&text, delimiter).fields.iter().map(|field| Kind::of(field, &options.missing)).collect()
        };
        let goes_on = |(_, delimiter, usual): &(usize, u8, Vec<Kind>)| {
            let fits =
                |(own, usual): (&Kind, &Kind)| own == usual || *own == Kind::Gap || *usual == Kind::Gap;
            let own = kinds(*delimiter);
            own.len() == usual.len()
                && own.iter().zip(usual).all(fits)
                && own.iter().any(|own| own.is_value())
        };
        if !self.run.as_ref().is_some_and(goes_on) {
            let delimiter = self.delimiter_of(&text, options);
            let names_a_column = |field: &&str| {
                options
                    .column
                    .iter()
                    .any(|word| word.eq_ignore_ascii_case(field) && parse_any_number(word).is_none())
            };
            let is_heading = Row::of(&text, delimiter).fields.iter().any(names_a_column);
            let own = kinds(delimiter);
            self.run = (own.contains(&Kind::Number) && !is_heading).then_some((place, delimiter, own));
        }
        self.is_sure(options)
    }

    /// The delimiter, and the latest lines that are alike.
    pub fn data(&self) -> Option<(u8, Vec<Row<'_>>)> {
        let &(first, delimiter, _) = self.run.as_ref()?;
        let rows = self.lines[first..].iter().map(|(_, text)| Row::of(text, delimiter));
        Some((delimiter, rows.filter(|row| !row.is_blank()).collect()))
    }

    fn is_sure(&self, options: &Reading) -> bool {
        let (Some((first, _, kinds)), Some((delimiter, rows))) = (&self.run, self.data()) else {
            return false;
        };
        let above = || {
            self.lines[..*first]
                .iter()
                .rev()
                .map(|(_, text)| Row::of(comment(text).unwrap_or(text), delimiter))
        };
        let is_heading = |row: Row| {
            let is_word = |field: &&str| Kind::of(field, &options.missing) == Kind::Text;
            row.fields.len() == kinds.len() && row.fields.iter().any(is_word)
        };
        let needed = match kinds[0] {
            Kind::Text if rows.iter().any(|row| row.field(0) != rows[0].field(0)) => ALIKE_WITH_WORDS,
            Kind::Text => ALIKE,
            _ if *first == 0 && counts_up(&rows[0]) && options.skip_rows.is_none() => ALIKE,
            _ if *first == 0 && kinds.iter().all(|kind| kind.is_value()) => 1,
            _ if above().take(ALIKE).any(is_heading) => 1,
            _ => ALIKE,
        };
        rows.len() >= needed
    }

    /// As in a file of the lines so far. No later line can be waited for, so a doubtful comma parts two numbers.
    fn delimiter_of(&self, line: &str, options: &Reading) -> u8 {
        let lines: Vec<&str> = self.lines.iter().rev().take(ALIKE).rev().map(|own| &own.1[..]).collect();
        dialect::delimiter(&lines.join("\n"), &[line], options)
            .unwrap_or(options.delimiter_byte().unwrap_or(b','))
    }
}
