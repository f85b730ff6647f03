//! Columns by name or number.

use crate::error::quoted;
use crate::table::Table;
use crate::{Error, Result};

const MOST_LISTED: usize = 20;

/// A name may hold commas, so each word is tried whole before it is taken for a list.
pub(crate) fn find_all(table: &Table, words: &[String]) -> Result<Vec<usize>> {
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
pub(crate) fn find(table: &Table, word: &str, flag: &str) -> Result<usize> {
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
pub(crate) fn named(table: &Table, word: &str) -> Vec<usize> {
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

pub(crate) fn list(table: &Table, columns: &[usize]) -> String {
    let mut items: Vec<String> =
        columns.iter().take(MOST_LISTED).map(|&index| table.describe(index)).collect();
    if columns.len() > MOST_LISTED {
        items.push(format!("and {} more", columns.len() - MOST_LISTED));
    }
    items.join(", ")
}
