//! An arctangent without branches or calls, so that loops over it vectorise.

use std::f64::consts::{SQRT_2, TAU};

/// Taylor's series in turns, in pairs of terms: enough for round-off within a sixteenth of a turn.
const SERIES: [[f64; 2]; 10] = {
    let (mut pairs, mut pair) = ([[0.0; 2]; 10], 0);
    while pair < pairs.len() {
        pairs[pair] = [1.0 / (TAU * (4 * pair + 1) as f64), -1.0 / (TAU * (4 * pair + 3) as f64)];
        pair += 1;
    }
    pairs
};

/// The angle of each (`along`, `across`) in turns, from 0 to ½. A turn backwards counts as none; but
/// near half a turn the sign is a matter of round-off, and is ignored.
#[inline(always)]
pub(crate) fn cycles_turned<const N: usize>(along: &[f64; N], across: &[f64; N]) -> [f64; N] {
    // Each angle is a multiple of an eighth of a turn, and the arctangent of a small slope.
    let (mut eighths, mut slopes, mut series) = ([0.0; N], [0.0; N], [0.0; N]);
    for i in 0..N {
        let (x, y) = (along[i], if along[i] < 0.0 { across[i].abs() } else { across[i].max(0.0) });
        let is_flat = y <= (SQRT_2 - 1.0) * x.abs();
        let is_upright = x.abs() <= (SQRT_2 - 1.0) * y;
        let (cos, sin) = (if is_upright { 0.0 } else { 1f64.copysign(x) }, if is_flat { 0.0 } else { 1.0 });
        eighths[i] = if is_flat { if x < 0.0 { 0.5 } else { 0.0 } } else { 0.25 - 0.125 * cos };
        slopes[i] = (y * cos - x * sin) / (x * cos + y * sin + f64::MIN_POSITIVE);
    }
    for [even, odd] in SERIES.iter().rev() {
        for i in 0..N {
            let square = slopes[i] * slopes[i];
            series[i] = series[i] * (square * square) + (even + odd * square);
        }
    }
    for i in 0..N {
        eighths[i] += slopes[i] * series[i];
    }
    eighths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_arctangent() {
        for step in -999..1000 {
            let turns = f64::from(step) / 2000.0 + 1e-5;
            let (sin, cos) = (TAU * turns).sin_cos();
            let expected = if cos < 0.0 { turns.abs() } else { turns.max(0.0) };
            assert!((cycles_turned(&[1e-9 * cos], &[1e-9 * sin])[0] - expected).abs() < 3e-16, "{turns}");
        }
        assert_eq!(cycles_turned(&[0.0], &[0.0]), [0.0]);
    }
}
