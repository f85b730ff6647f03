//! Models of samples with gaps. An error counts only if all its samples are known.

use super::burg::{self, Lattice, Sums};
use crate::numerics::dot;

/// Each stage of the fit needs this many known errors per coefficient.
const ERRORS_PER_COEFFICIENT: f64 = 5.0;

/// The prediction-error filter of the values with a weight of 1 and not 0, as if white noise of `floor` times
/// their power were present.
pub fn filter_with_gaps(values: &[f64], weights: Vec<f64>, order: usize, floor: f64) -> Vec<f64> {
    let mut scratch = vec![0.0; values.len()];
    let power = weighted(&mut scratch, values, &weights, values) / dot(&weights, &weights).max(1.0);
    let errors = Errors {
        forward: values.to_vec(),
        backward: values.to_vec(),
        weights,
        scratch,
        noise: floor * power,
    };
    let mut filter = vec![0.0; order.min(values.len() / 2) + 1];
    let mut mirrored = filter.clone();
    let used = burg::fit(errors, &mut filter, &mut mirrored);
    filter.truncate(used);
    filter
}

/// The same for lines that are equally long, and may hold NaN.
pub fn filter_of_lines(lines: &[Vec<f64>], order: usize, floor: f64) -> Vec<f64> {
    let joined = || lines.iter().flat_map(|line| line.iter().copied().chain([f64::NAN]));
    let values: Vec<f64> = joined().map(|value| if value.is_nan() { 0.0 } else { value }).collect();
    let weights = joined().map(|value| f64::from(!value.is_nan())).collect();
    filter_with_gaps(&values, weights, order.min(lines[0].len() / 2), floor)
}

struct Errors {
    forward: Vec<f64>,
    backward: Vec<f64>,
    weights: Vec<f64>,
    scratch: Vec<f64>,
    /// For each error that counts.
    noise: f64,
}

impl Lattice for Errors {
    fn next_stage(&mut self, stage: usize, reflection: f64) -> Option<Sums> {
        let Self { forward, backward, weights, scratch, noise } = self;
        let count = forward.len() - stage;
        for (forward, backward) in forward[stage - 1..].iter_mut().zip(backward.iter_mut()) {
            (*forward, *backward) = (*forward + reflection * *backward, *backward + reflection * *forward);
        }
        (0..count).for_each(|index| weights[index] *= weights[index + 1]);
        let (weights, ahead) = (&weights[..count], &forward[stage..]);
        let known = dot(weights, weights);
        (known >= ERRORS_PER_COEFFICIENT * stage as f64).then(|| Sums {
            products: weighted(scratch, ahead, weights, backward),
            squares: weighted(scratch, ahead, weights, ahead)
                + weighted(scratch, backward, weights, backward),
            noise: *noise * known + 1e-200,
        })
    }
}

fn weighted(scratch: &mut [f64], left: &[f64], weights: &[f64], right: &[f64]) -> f64 {
    scratch
        .iter_mut()
        .zip(left)
        .zip(weights)
        .for_each(|((weighted, value), weight)| *weighted = value * weight);
    dot(&scratch[..weights.len()], &right[..weights.len()])
}
