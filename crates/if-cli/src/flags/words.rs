//! The library's options, as flags.

use iterfilt::{Hint, HintValue, Problem};

pub fn flag(option: &str) -> String {
    format!("--{}", option.replace('_', "-"))
}

pub fn with_flags(problem: &Problem) -> String {
    let one = |hint: &Hint| match &hint.value {
        HintValue::Word(value) | HintValue::Number(value) => format!("{} {value}", flag(hint.option)),
        _ => flag(hint.option),
    };
    problem.worded(&|hints| hints.iter().map(one).collect::<Vec<_>>().join(" "))
}
