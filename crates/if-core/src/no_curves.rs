//! What stands in for `if-curves` without the cargo feature `curves`, so that the feature changes no signature.

use std::fmt::Debug;

use crate::Error;

pub(crate) const REMEDY: &str =
    "turn on the cargo feature curves, which the adaptive preset and seasons need";

/// The curves of an adaptive decomposition. There are none without the cargo feature `curves`.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Curves(Absent);

/// A known frequency at each sample. There is none without the cargo feature `curves`.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Guide(Absent);

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
enum Absent {}

impl Curves {
    /// The number of rows that follow a curve.
    pub fn rows(&self) -> usize {
        match self.0 {}
    }

    /// The periods of the first of those rows, which are seasons.
    pub fn seasons(&self) -> Vec<f64> {
        match self.0 {}
    }

    /// The length of the record.
    pub fn samples(&self) -> usize {
        match self.0 {}
    }

    /// A row's curve at each sample.
    pub fn frequency(&self, _row: usize) -> Vec<f64> {
        match self.0 {}
    }
}

impl Guide {
    /// The multiples to follow.
    pub fn orders(&self) -> &[f64] {
        match self.0 {}
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Absent {
    fn deserialize<D: serde::Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
        Err(serde::de::Error::custom(format_args!("this build cannot read curves; {REMEDY}")))
    }
}

pub(crate) fn refusal(curve_rule: impl Debug) -> Error {
    Error::setting("curve_rule", curve_rule, format!("Off in this build; {REMEDY}"))
}
