//! The cosine and the sine of a phase at every sample.

use std::f64::consts::PI;

use if_core::vectorised;

/// The diagonal of E.
#[derive(Clone)]
pub struct Carrier {
    /// Its real part.
    pub cos: Vec<f64>,
    /// Its imaginary part.
    pub sin: Vec<f64>,
}

impl Carrier {
    /// Of a phase in whole turns.
    pub fn new(turns: Vec<f64>) -> Self {
        let (mut sin, mut cos) = (vec![0.0; turns.len()], turns);
        vectorised!({
            for (cos, sin) in cos.iter_mut().zip(&mut sin) {
                (*cos, *sin) = cos_sin(*cos);
            }
        });
        Self { cos, sin }
    }
}

/// Taylor's series for half the angle. Unlike the library's functions it is vectorised.
#[inline(always)]
pub(crate) fn cos_sin(turns: f64) -> (f64, f64) {
    // 1/k! for k from 0, with the sign that it has in its series.
    const TERMS: [f64; 22] = {
        let (mut terms, mut power) = ([1.0; 22], 2);
        while power < 22 {
            terms[power] = -terms[power - 2] / (power * (power - 1)) as f64;
            power += 1;
        }
        terms
    };
    let half = PI * (turns - turns.round_ties_even());
    let (square, mut cos, mut sin) = (half * half, TERMS[20], TERMS[21]);
    for pair in TERMS[..20].as_chunks::<2>().0.iter().rev() {
        (cos, sin) = (cos * square + pair[0], sin * square + pair[1]);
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
