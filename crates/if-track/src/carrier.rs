//! A phase at every sample, with its cosine and sine.

use std::f64::consts::PI;

use if_core::numerics::vectorised;
use pulp::Arch;

/// The diagonal of E.
#[derive(Clone)]
pub(crate) struct Carrier {
    /// The phase, in whole turns.
    pub turns: Vec<f64>,
    pub cos: Vec<f64>,
    pub sin: Vec<f64>,
}

impl Carrier {
    pub fn new(turns: Vec<f64>) -> Self {
        let (mut cos, mut sin) = (vec![0.0; turns.len()], vec![0.0; turns.len()]);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for ((cos, sin), &turns) in cos.iter_mut().zip(&mut sin).zip(&turns) {
                    (*cos, *sin) = cos_sin(turns);
                }
            },
        );
        Self { turns, cos, sin }
    }

    /// In cycles per sample, at an index of the carrier's own. There must be two samples.
    pub fn frequency(&self, index: usize) -> f64 {
        let (before, after) = (index.saturating_sub(1), (index + 1).min(self.turns.len() - 1));
        (self.turns[after] - self.turns[before]) / (after - before) as f64
    }

    pub fn cycles(&self) -> f64 {
        self.turns[self.turns.len() - 1] - self.turns[0]
    }
}

/// Taylor's series for half the angle. Unlike the library's functions it is vectorised.
#[inline(always)]
pub(crate) fn cos_sin(turns: f64) -> (f64, f64) {
    let half = PI * (turns - turns.round_ties_even());
    let (square, mut cos, mut sin) = (half * half, 1.0, 1.0);
    for term in [20.0, 18.0, 16.0, 14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
        cos = 1.0 - cos * (square * (1.0 / (term * (term - 1.0))));
        sin = 1.0 - sin * (square * (1.0 / (term * (term + 1.0))));
    }
    let sin = sin * half;
    ((cos - sin) * (cos + sin), 2.0 * sin * cos)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_match_the_library() {
        for turns in (-1024..=1024).map(|step| f64::from(step) / 1024.0) {
            let ((cos, sin), (known_sin, known_cos)) =
                (cos_sin(turns + 4096.0), (2.0 * PI * turns).sin_cos());
            assert!((cos - known_cos).abs() < 2e-15 && (sin - known_sin).abs() < 2e-15);
        }
    }
}
