//! What to try the claims on.

use if_core::{Error, Result, Settings, Shape};

use crate::uses::{LARGEST_MATRIX, LONGEST};

/// The cases to try. The default is a spread of sizes, shapes and masks; setting any of `size`,
/// `shape`, `mask_length`, `filter` or `signal` replaces the spread with that one case. A claim
/// that does not use all that is set says so, and has no verdict.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Study {
    /// A claim's or measurement's name, or its start: `theorem-4` takes all of that theorem's parts.
    pub claim: Option<String>,
    /// n, from 4 to 2048: the order of W. By default 101, or the signal's length.
    pub size: Option<usize>,
    /// The shape h.
    pub shape: Option<Shape>,
    /// l, from 2 to 2048. By default 20.
    pub mask_length: Option<f64>,
    /// An odd number of taps to use as w in place of a shape and a mask length, scaled to sum to 1
    /// but not convolved. They may break any hypothesis.
    pub filter: Option<Vec<f64>>,
    /// δ of Theorems 2 and 5, for a signal of norm 1, from 10⁻⁹ to 1. By default 0.001.
    pub delta: Option<f64>,
    /// Seeds the random signals.
    pub seed: u64,
    /// A signal to use in place of the built-in ones. It is scaled to norm 1. It may have 2²⁰ samples,
    /// but a claim that needs the matrix has no verdict on over 2048.
    pub signal: Option<Vec<f64>>,
    /// Runs each check on its counter-example instead, which breaks a hypothesis or has a planted
    /// fault. Every claim should then fail.
    pub counter_examples: bool,
    /// Also fills [`Report::tables`](crate::Report::tables).
    pub with_tables: bool,
}

impl Study {
    pub(crate) fn size(&self) -> usize {
        self.signal.as_ref().map(Vec::len).or(self.size).unwrap_or(101)
    }

    pub(crate) fn is_custom(&self) -> bool {
        self.size.is_some()
            || self.shape.is_some()
            || self.mask_length.is_some()
            || self.filter.is_some()
            || self.signal.is_some()
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let require = |valid: bool, name, value: String, rule: &str| {
            if valid { Ok(()) } else { Err(Error::Setting { name, value, rule: rule.into() }) }
        };
        let size = self.size();
        let (name, most, why) = match self.signal {
            Some(_) => ("the signal's length", LONGEST, ""),
            None => ("size", LARGEST_MATRIX, ", because the checks diagonalise a dense matrix"),
        };
        require((4..=most).contains(&size), name, size.to_string(), &format!("from 4 to {most}{why}"))?;
        require(
            self.size.is_none_or(|given| given == size),
            "size",
            format!("{:?}", self.size.unwrap_or(size)),
            "left out, or the signal's length",
        )?;
        Settings::paper().with_shape(self.shape.clone().unwrap_or_default()).validate()?;
        if let Some(Shape::Samples(samples)) = &self.shape {
            require(
                samples.len() <= 1025,
                "the number of shape samples",
                samples.len().to_string(),
                "at most 1025 here",
            )?;
        }
        if let Some(length) = self.mask_length {
            require((2.0..=2048.0).contains(&length), "mask_length", length.to_string(), "from 2 to 2048")?;
        }
        if let Some(delta) = self.delta {
            require((1e-9..=1.0).contains(&delta), "delta", format!("{delta:?}"), "from 1e-9 to 1")?;
        }
        if let Some(taps) = &self.filter {
            let sum: f64 = taps.iter().sum();
            require(taps.len() % 2 == 1, "the number of filter taps", taps.len().to_string(), "odd")?;
            require(
                sum.is_normal() && taps.iter().all(|tap| (tap / sum).abs() < 1e6),
                "the sum of the filter taps",
                format!("{sum:?}"),
                "finite and not near 0",
            )?;
        }
        if let Some(signal) = &self.signal {
            if_core::find_extrema(signal, 0.0)?;
            require(
                signal.iter().any(|&sample| sample != signal[0]),
                "the signal",
                "constant".into(),
                "one that varies",
            )?;
        }
        Ok(())
    }
}
