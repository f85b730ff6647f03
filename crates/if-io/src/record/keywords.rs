//! Options by name, from a language with loose types.

use std::str::FromStr;

use crate::Problem;

/// Each method gives `None` for an option that was left out, and fails if it has another type.
#[allow(missing_docs, reason = "the types say it")]
pub trait Keywords {
    type Error;

    fn refusal(problem: Problem) -> Self::Error;

    fn is_on(&self, name: &'static str) -> Result<bool, Self::Error>;
    fn number(&self, name: &'static str) -> Result<Option<f64>, Self::Error>;
    fn numbers(&self, name: &'static str) -> Result<Option<Vec<f64>>, Self::Error>;
    fn text(&self, name: &'static str) -> Result<Option<String>, Self::Error>;
    /// One text counts as a list of one.
    fn texts(&self, name: &'static str) -> Result<Option<Vec<String>>, Self::Error>;
    /// A list of numbers and texts, all as texts.
    fn periods(&self, name: &'static str) -> Result<Option<Vec<String>>, Self::Error>;

    fn count(&self, name: &'static str) -> Result<Option<usize>, Self::Error> {
        self.number(name)?.map(|value| count(name, value)).transpose().map_err(Self::refusal)
    }

    fn counts(&self, name: &'static str) -> Result<Option<Vec<usize>>, Self::Error> {
        let all = |values: Vec<f64>| values.into_iter().map(|value| count(name, value)).collect();
        self.numbers(name)?.map(all).transpose().map_err(Self::refusal)
    }

    fn word<T: FromStr<Err: Into<Problem>>>(&self, name: &'static str) -> Result<Option<T>, Self::Error> {
        self.text(name)?.as_deref().map(parsed).transpose().map_err(Self::refusal)
    }

    fn words<T: FromStr<Err: Into<Problem>>>(
        &self,
        name: &'static str,
    ) -> Result<Option<Vec<T>>, Self::Error> {
        let all = |texts: Vec<String>| texts.iter().map(|text| parsed(text)).collect();
        self.texts(name)?.map(all).transpose().map_err(Self::refusal)
    }
}

fn parsed<T: FromStr<Err: Into<Problem>>>(text: &str) -> crate::Result<T> {
    text.parse().map_err(Into::into)
}

/// Counts come as floats, so that a negative or huge one gets a message instead of an overflow.
pub fn count(name: &'static str, value: f64) -> crate::Result<usize> {
    if value >= 0.0 && value.fract() == 0.0 {
        Ok(value as usize)
    } else {
        Err(Problem::setting(name, value, "a whole number, not negative"))
    }
}
