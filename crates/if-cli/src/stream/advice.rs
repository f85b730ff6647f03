//! The library's advice, without the flags that a stream lacks.

use iterfilt::{Hint, HintValue, Problem, Reading};

use crate::flags::spelled;
use crate::terminal;

const LACKING: &str = "\0";

pub fn for_streams(problem: Problem) -> Problem {
    let choices = Reading::default().choices();
    let is_lacking = |hint: &Hint| {
        choices.iter().any(|own| own.name == hint.option && !own.suits_streams)
            || hint.option == "fill" && hint.value == HintValue::Word("linear".into())
    };
    if !problem.remedy().hints().any(is_lacking) {
        return problem;
    }
    let remedy = problem
        .remedy()
        .worded(&|hints| if hints.iter().any(is_lacking) { LACKING.into() } else { spelled(hints) });
    let kept = |clause: &str| {
        let parts: Vec<&str> = clause.split(", ").take_while(|part| !part.contains(LACKING)).collect();
        let is_a_bare_condition = clause.starts_with("if ") && clause.contains(LACKING);
        (!parts.is_empty() && !is_a_bare_condition).then(|| parts.join(", "))
    };
    let clauses: Vec<String> = remedy.split("; ").filter_map(kept).collect();
    let remedy = if clauses.is_empty() {
        "a stream cannot mend that, so correct the file".into()
    } else {
        clauses.join("; ")
    };
    problem.with_remedy(remedy)
}

pub fn warn(warnings: &[Problem]) {
    terminal::warn(&warnings.iter().cloned().map(for_streams).collect::<Vec<_>>());
}
