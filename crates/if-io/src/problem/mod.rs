//! Errors and warnings as data.

mod kind;
mod method;
mod phrase;
mod place;

use std::path::Path;
use std::{fmt, io};

pub use kind::ProblemKind;
pub use phrase::{Hint, HintValue, Phrase, hints};
pub use place::{Place, quoted};

/// An error or a warning: its kind, the value at fault, its place, and the remedy.
///
/// It displays as a sentence that names options as Rust does. [`worded`](Self::worded) names them any other way.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Problem(Box<Parts>);

#[derive(Debug, Clone, PartialEq)]
struct Parts {
    kind: ProblemKind,
    value: Option<String>,
    places: Vec<Place>,
    /// So many of the last places are named within the fault, and not before it.
    named_places: usize,
    fault: Phrase,
    /// What stands between the fault and the remedy.
    link: &'static str,
    remedy: Phrase,
    origin: Option<Origin>,
}

/// Where it comes from, if not from the data or their options.
#[derive(Debug, Clone, PartialEq)]
enum Origin {
    Method,
    Io(io::ErrorKind),
}

impl Problem {
    /// What it is about.
    pub fn kind(&self) -> ProblemKind {
        self.0.kind
    }

    /// The cell, sample, size or setting that is at fault, if one is.
    pub fn value(&self) -> Option<&str> {
        self.0.value.as_deref()
    }

    /// Where it is, such as a file, a line of that and a column.
    pub fn places(&self) -> &[Place] {
        &self.0.places
    }

    /// The system's reason, if it refused to read or write a file.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        if let Some(Origin::Io(kind)) = self.0.origin { Some(kind) } else { None }
    }

    /// What is wrong.
    pub fn fault(&self) -> &Phrase {
        &self.0.fault
    }

    /// What to do about it; empty if nothing need be done.
    pub fn remedy(&self) -> &Phrase {
        &self.0.remedy
    }

    /// The whole message, with what `spell` makes of each run of options.
    pub fn worded(&self, spell: &dyn Fn(&[Hint]) -> String) -> String {
        let Parts { places, named_places, fault, link, remedy, .. } = &*self.0;
        let (before, mut text) = (&places[..places.len() - named_places], String::new());
        for (index, place) in before.iter().enumerate() {
            let is_last = index + 1 == before.len() || matches!(place, Place::Input(_) | Place::Report(_));
            text += &format!("{place}{}", if is_last { ": " } else { ", " });
        }
        text + &fault.worded(spell) + if remedy.is_empty() { "" } else { link } + &remedy.worded(spell)
    }
}

/// How this workspace's crates make one.
#[doc(hidden)]
impl Problem {
    pub fn new(kind: ProblemKind, fault: impl Into<Phrase>, remedy: impl Into<Phrase>) -> Self {
        Self::of_phrases(kind, fault.into(), remedy.into())
    }

    fn of_phrases(kind: ProblemKind, fault: Phrase, remedy: Phrase) -> Self {
        let (value, places, origin) = (None, Vec::new(), None);
        Self(Box::new(Parts { kind, value, places, named_places: 0, fault, link: "; ", remedy, origin }))
    }

    /// What other options would mend.
    pub fn misuse(fault: impl Into<Phrase>, remedy: impl Into<Phrase>) -> Self {
        Self::new(ProblemKind::BadOption, fault, remedy)
    }

    /// A setting that is out of range.
    pub fn setting(name: &'static str, value: impl fmt::Debug, rule: impl Into<String>) -> Self {
        if_core::Error::setting(name, value, rule).into()
    }

    /// `action` is `read` or `write`.
    pub fn io(action: &'static str, path: &Path, error: &io::Error) -> Self {
        let (name, cause) = (path.display().to_string(), error.to_string());
        let problem = Self::new(ProblemKind::Io, format!("cannot {action} {name}: {cause}"), "");
        problem.naming(Place::Input(name)).with_origin(Origin::Io(error.kind()))
    }

    /// For a text of the user's, which the fault quotes.
    pub fn of_text(
        kind: ProblemKind,
        text: &str,
        fault: impl Into<Phrase>,
        remedy: impl Into<Phrase>,
    ) -> Self {
        Self::new(kind, crate::phrase![quoted(text) + " ", fault.into()], remedy).with_value(text)
    }

    pub fn with_value(mut self, value: impl ToString) -> Self {
        self.0.value = Some(value.to_string());
        self
    }

    pub fn with_kind(mut self, kind: ProblemKind) -> Self {
        self.0.kind = kind;
        self
    }

    pub fn with_remedy(mut self, remedy: impl Into<Phrase>) -> Self {
        self.0.remedy = remedy.into();
        self
    }

    /// Puts words before the fault.
    pub fn after(mut self, words: impl Into<Phrase>) -> Self {
        self.0.fault = crate::phrase![words.into(), std::mem::take(&mut self.0.fault)];
        self
    }

    /// Puts places before those that it has.
    pub fn at(mut self, places: impl Into<Vec<Place>>) -> Self {
        self.0.places.splice(..0, places.into());
        self
    }

    /// Puts one place for all that stand before its fault.
    pub fn moved_to(mut self, place: Place) -> Self {
        self.0.places.splice(..self.0.places.len() - self.0.named_places, [place]);
        self
    }

    /// Says which input it is in, unless it is the method's or the system's.
    pub fn within(self, input: Place) -> Self {
        if self.0.origin.is_some() { self } else { self.at([input]) }
    }

    /// Makes a place the subject of a fault such as `is empty`.
    pub fn of(self, subject: Place) -> Self {
        self.after(format!("{subject} ")).naming(subject)
    }

    /// Adds a place that the fault names already.
    pub fn naming(mut self, place: Place) -> Self {
        self.0.places.push(place);
        self.0.named_places += 1;
        self
    }

    fn with_origin(mut self, origin: Origin) -> Self {
        self.0.origin = Some(origin);
        self
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.worded(&phrase::as_fields))
    }
}

impl std::error::Error for Problem {}
