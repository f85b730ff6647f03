//! The library's options, as flags.

use iterfilt::{Hint, HintValue, Problem};

pub fn flag(option: &str) -> String {
    format!("--{}", option.replace('_', "-"))
}

pub fn spelled(hints: &[Hint]) -> String {
    let one = |hint: &Hint| match &hint.value {
        HintValue::Word(value) | HintValue::Number(value) => format!("{} {value}", flag(hint.option)),
        _ => flag(hint.option),
    };
    hints.iter().map(one).collect::<Vec<_>>().join(" ")
}

pub fn with_flags(problem: &Problem) -> String {
    problem.worded(&spelled)
}

pub fn first_given<const N: usize>(flags: [(&'static str, bool); N]) -> Option<&'static str> {
    flags.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
}
