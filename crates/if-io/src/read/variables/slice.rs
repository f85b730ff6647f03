//! The option `slice`: which part of each variable is wanted.

use std::ops::Range;

use if_core::engine::cell_count;

use super::{Block, Variable, coordinate};
use crate::{Problem, ProblemKind, Reading, Result, phrase, quoted};

const FORMS: &str = "give each axis a number from 1, FIRST:LAST or :, as in :,3,7; or name axes, as in depth=1,lat~45.5 (the nearest to 45.5)";

/// What is asked of one axis.
struct Item<'a> {
    name: Option<&'a str>,
    is_nearest: bool,
    value: &'a str,
}

impl<'a> Item<'a> {
    fn of(text: &'a str) -> Self {
        let (name, value) =
            text.split_once(['=', '~']).map_or((None, text), |(name, value)| (Some(name.trim()), value));
        Self { name, is_nearest: text.contains('~'), value: value.trim() }
    }

    /// For the item at this position.
    fn axis(&self, position: usize, variable: &Variable) -> Option<usize> {
        let is_named = |axis: &String| Some(leaf(axis).to_lowercase()) == self.name.map(str::to_lowercase);
        self.name.map_or(Some(position), |_| variable.axes.iter().position(is_named))
    }

    fn range(&self, variable: &Variable, axis: usize, all: &[Variable]) -> Result<Range<usize>> {
        let length = variable.shape[axis];
        let refusal = |fault: String, remedy: &'static str| {
            let fault = phrase!["`slice`", format!(": {} {fault}", quoted(self.value))];
            Problem::new(ProblemKind::NoMatch, fault, remedy).with_value(self.value)
        };
        let places = match variable.axes.get(axis).and_then(|name| coordinate(all, name, length)) {
            _ if !self.is_nearest => Vec::new(),
            Some(index) => all[index].whole()?,
            None => {
                return Err(refusal(
                    "is asked of an axis without coordinates".into(),
                    "give a number from 1, after =",
                ));
            }
        };
        let index = |text: &str| -> Result<usize> {
            if !self.is_nearest {
                let number = text.parse::<usize>().ok().filter(|number| (1..=length).contains(number));
                return number.map(|number| number - 1).ok_or_else(|| {
                    refusal(
                        format!("is not within 1 to {length}, for the axes {}", described(variable)),
                        FORMS,
                    )
                });
            }
            let wanted: f64 = text.parse().map_err(|_| refusal("is not a number".into(), FORMS))?;
            let (low, high) = places
                .iter()
                .fold((f64::MAX, f64::MIN), |(low, high), &place| (low.min(place), high.max(place)));
            let margin = (high - low) / (length.max(2) - 1) as f64 + 1e-6 * high.abs();
            let nearest = (0..length)
                .min_by(|&a, &b| (places[a] - wanted).abs().total_cmp(&(places[b] - wanted).abs()));
            nearest.filter(|_| (low - margin..=high + margin).contains(&wanted)).ok_or_else(|| {
                refusal(format!("is outside the axis, which runs from {low} to {high}"), "give a value on it")
            })
        };
        let (first, last) = self.value.split_once(':').unwrap_or((self.value, self.value));
        let end = |text: &str, open: usize| {
            if text.is_empty() && self.value.contains(':') { Ok(open) } else { index(text) }
        };
        let (first, last) = (end(first, 0)?, end(last, length.saturating_sub(1))?);
        if first > last && !self.is_nearest {
            return Err(refusal("runs backwards".into(), "give the first before the last"));
        }
        Ok(first.min(last)..(first.max(last) + 1).min(length))
    }
}

pub(super) fn leaf(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The slice is worked out on one variable: the one that is named, or else the largest that it fits. Others
/// follow it on the axes that they share.
pub(super) fn blocks(variables: &[Variable], options: &Reading) -> Result<Vec<Block>> {
    let whole = |variable: &Variable| variable.shape.iter().map(|&length| 0..length).collect::<Block>();
    let Some(text) = &options.slice else { return Ok(variables.iter().map(whole).collect()) };
    let items: Vec<Item> = text.split(',').map(Item::of).collect();
    if items.iter().any(|item| item.name.is_some() != items[0].name.is_some()) {
        return Err(
            Problem::misuse(phrase!["`slice`", format!(" is {}", quoted(text))], FORMS).with_value(text)
        );
    }
    let axes = |variable: &Variable| -> Option<Vec<usize>> {
        (items[0].name.is_some() || items.len() == variable.shape.len()).then_some(())?;
        items.iter().enumerate().map(|(position, item)| item.axis(position, variable)).collect()
    };
    let words = || options.column.iter().flat_map(|word| word.split([',', ':']));
    let is_named = |variable: &Variable| {
        words().any(|word| {
            [&variable.name, leaf(&variable.name)].iter().any(|name| name.eq_ignore_ascii_case(word))
        })
    };
    let target =
        variables.iter().rev().max_by_key(|own| (is_named(own), axes(own).is_some(), cell_count(&own.shape)));
    if let Some(Variable { name, decoder: Err(reason), .. }) = target {
        return Err(reason.clone().after(format!("{} ", quoted(name))));
    }
    let Some((target, sliced)) = target.and_then(|target| Some((target, axes(target)?))) else {
        let has = target
            .map_or(String::new(), |own| format!(" {}, with the axes {}", quoted(&own.name), described(own)));
        return Err(Problem::new(
            ProblemKind::NoMatch,
            phrase!["`slice`", format!(" {} does not fit{has}", quoted(text))],
            FORMS,
        )
        .with_value(text));
    };
    let mut wanted = whole(target);
    for (item, &axis) in items.iter().zip(&sliced) {
        wanted[axis] = item.range(target, axis, variables)?;
    }
    let cut = |variable: &Variable| {
        let mut block = whole(variable);
        for (axis, range) in block.iter_mut().enumerate() {
            let is_same = |own: &usize| {
                target.shape[*own] == variable.shape[axis]
                    && match (variable.axes.get(axis), target.axes.get(*own)) {
                        (Some(name), Some(other)) => {
                            name == other && (variable.axes != target.axes || *own == axis)
                        }
                        _ if variable.shape == target.shape => *own == axis,
                        // A vector as long as an axis that stays is its time.
                        _ => wanted[*own].len() > 1 && cell_count(&variable.shape) == variable.shape[axis],
                    }
            };
            *range = sliced.iter().copied().find(is_same).map_or(range.clone(), |own| wanted[own].clone());
        }
        block
    };
    Ok(variables.iter().map(cut).collect())
}

/// Such as `(time: 12, lat: 3)`.
pub(super) fn described(variable: &Variable) -> String {
    let axis = |(axis, length)| {
        variable
            .axes
            .get(axis)
            .map_or(format!("{length}"), |name: &String| format!("{}: {length}", leaf(name).escape_debug()))
    };
    format!("({})", variable.shape.iter().enumerate().map(axis).collect::<Vec<_>>().join(", "))
}

/// A slice that keeps one axis.
pub(super) fn example(variable: &Variable, kept: usize) -> String {
    let item = |axis: usize| match variable.axes.get(axis) {
        Some(name) => {
            (axis != kept && variable.shape[axis] > 1).then(|| format!("{}=1", leaf(name).escape_debug()))
        }
        None => Some(if axis == kept { ":" } else { "1" }.into()),
    };
    (0..variable.shape.len()).filter_map(item).collect::<Vec<_>>().join(",")
}
