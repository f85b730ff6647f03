//! Columns by name or number.

use crate::hints::{self, named};
use crate::table::Table;
use crate::{Problem, ProblemKind, Result, phrase, quoted};

const MOST_LISTED: usize = 20;

/// A name may hold commas, so each word is tried whole before it is taken for a list.
pub(crate) fn find_all(table: &Table, words: &[String], option: &'static str) -> Result<Vec<usize>> {
    let mut found = Vec::new();
    for word in words {
        let parts: Vec<&str> =
            if by_name(table, word).is_empty() { word.split(',').collect() } else { vec![word] };
        for part in parts {
            let index = find(table, part, option)?;
            if found.contains(&index) {
                let fault = phrase![named(option), format!(" gives {} twice", table.describe(index))];
                return Err(Problem::misuse(fault, "give it once")
                    .with_value(part)
                    .naming(table.describe(index)));
            }
            found.push(index);
        }
    }
    Ok(found)
}

/// A number from 1 that stands for this column and no other.
pub(crate) fn number_of(table: &Table, index: usize) -> String {
    let number = (index + 1).to_string();
    if find(table, &number, "").is_ok() { number } else { format!("@{number}") }
}

/// A whole number is a place. If it is also another column's name, `@` before it says the one, and `name=` the other.
pub(crate) fn find(table: &Table, word: &str, option: &'static str) -> Result<usize> {
    let count = table.columns.len();
    if let Some(number) =
        word.trim().trim_start_matches('@').parse().ok().filter(|own| (1..=count).contains(own))
    {
        let is_so_named =
            |index: &usize| table.columns[*index].names.first().is_some_and(|name| name == word.trim());
        let Some(other) = (0..count).find(is_so_named).filter(|_| !is_so_named(&(number - 1))) else {
            return Ok(number - 1);
        };
        let fault = phrase![
            named(option),
            format!(" {number} could be {} or {}", table.describe(number - 1), table.describe(other))
        ];
        let [place, name] = ["@", "name="].map(|mark| hints::word(option, &format!("{mark}{number}")));
        let remedy = phrase!["give ", place, " for the first, or ", name, " for the second"];
        return Err(Problem::new(ProblemKind::Ambiguous, fault, remedy).with_value(word));
    }
    let refusal = |kind, fault: String, remedy: String| {
        Problem::new(kind, phrase![named(option), format!(" {} {fault}", quoted(word))], remedy)
            .with_value(word)
    };
    match by_name(table, word)[..] {
        [index] => Ok(index),
        [] => {
            let all = list(table, &(0..count).collect::<Vec<_>>());
            Err(refusal(
                ProblemKind::NoMatch,
                "matches nothing".into(),
                format!("numbers count from 1, and the file has: {all}"),
            ))
        }
        ref several => Err(refusal(
            ProblemKind::Ambiguous,
            format!("matches {}", list(table, several)),
            "give a number".into(),
        )),
    }
}

/// Exact matches if there are any, else in any letter case, else without a unit in brackets.
pub(crate) fn by_name(table: &Table, word: &str) -> Vec<usize> {
    let folded = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let tests: [&dyn Fn(&str) -> bool; 3] = [
        &|name| name == word || word.strip_prefix("name=").or(word.strip_prefix('@')) == Some(name),
        &|name| folded(name) == folded(word),
        &|name| name.split_once(['(', '[']).is_some_and(|(bare, _)| folded(bare) == folded(word)),
    ];
    let matching = |test: &&dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..table.columns.len())
            .filter(|&index| table.columns[index].names.iter().any(|name| test(name)))
            .collect()
    };
    tests.iter().map(matching).find(|found| !found.is_empty()).unwrap_or_default()
}

pub(crate) fn list(table: &Table, columns: &[usize]) -> String {
    let mut items: Vec<String> =
        columns.iter().take(MOST_LISTED).map(|&index| table.describe(index).to_string()).collect();
    if columns.len() > MOST_LISTED {
        items.push(format!("and {} more", columns.len() - MOST_LISTED));
    }
    items.join(", ")
}
