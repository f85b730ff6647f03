//! The iteration with any moving average, step by step.

use if_core::theory::{LocalMethod, MovingAverage, Weights};
use if_core::{Boundary, Result};

/// s₀ to s<sub>steps</sub>, where s ← s − W s. Each step extends the iterate past its ends, and averages that.
///
/// ```
/// use if_direct::theory::{LocalMethod, MovingAverage};
///
/// // With masks that swing this fast, ALIF diverges and its stable form does not.
/// let masks: Vec<f64> = (0..256).map(|i| 16.0 + 8.0 * (f64::from(i) * std::f64::consts::PI / 8.0).sin()).collect();
/// let signal: Vec<f64> = (0..256).map(|i| f64::from(i * i % 7)).collect();
/// let run = |method| if_direct::iterates(&MovingAverage::local(method, masks.clone()), &signal, 10_000);
/// assert!(matches!(run(LocalMethod::Alif), Err(if_direct::Error::Diverged { .. })));
/// assert!(run(LocalMethod::Salif).is_ok());
/// ```
///
/// # Errors
/// If the signal does not suit the average, there are over 2²⁷ values in all, or the iteration
/// [diverges](if_core::Error::Diverged).
pub fn iterates(average: &MovingAverage, signal: &[f64], steps: usize) -> Result<Vec<Vec<f64>>> {
    average.suit(signal, steps)?;
    let (rows, samples) = (average.weights()?, signal.len());
    let past = |(first, weights): &Weights| (-first).max(first + weights.len() as isize - samples as isize);
    let margin = rows.iter().map(past).max().unwrap_or(0).max(0);
    let sources: Vec<_> = (-margin..samples as isize + margin)
        .map(|place| source(place, samples, average.boundary()))
        .collect();
    let window =
        |(first, weights): &Weights| (first + margin) as usize..(first + margin) as usize + weights.len();
    average.iterate(signal, steps, |iterate| {
        let extended: Vec<f64> =
            sources.iter().map(|own| own.iter().map(|(at, share)| share * iterate[*at]).sum()).collect();
        let mut averages: Vec<f64> =
            rows.iter().map(|row| if_core::numerics::dot(&row.1, &extended[window(row)])).collect();
        if average.method() == Some(LocalMethod::Salif) {
            // Kᵀ sends each average back the way that it came.
            let mut spread = vec![0.0; extended.len()];
            for (row, average) in rows.iter().zip(std::mem::replace(&mut averages, vec![0.0; samples])) {
                spread[window(row)]
                    .iter_mut()
                    .zip(&*row.1)
                    .for_each(|(sum, weight)| *sum += weight * average);
            }
            for (own, value) in sources.iter().zip(spread) {
                own.iter().for_each(|(at, share)| averages[*at] += share * value);
            }
        }
        iterate.iter().zip(averages).map(|(sample, average)| sample - average).collect()
    })
}

/// The extended record at a place, as shares of three samples: one inside, the first and the last. A place that is
/// far out is mirrored at one end after the other.
fn source(mut place: isize, samples: usize, boundary: Boundary) -> [(usize, f64); 3] {
    let (last, mut sign, mut ends) = (samples as isize - 1, 1.0, [0.0; 2]);
    while !(0..=last).contains(&place) {
        let (side, end, outwards) = if place < 0 { (0, 0, -1) } else { (1, last, 1) };
        match boundary {
            Boundary::Periodic => place = place.rem_euclid(last + 1),
            Boundary::Reflect => place = 2 * end - place,
            Boundary::Symmetric => place = 2 * end + outwards - place,
            Boundary::Antireflect => {
                (place, ends[side], sign) = (2 * end - place, ends[side] + 2.0 * sign, -sign)
            }
            _ => (place, sign) = (0, 0.0),
        }
    }
    [(place as usize, sign), (0, ends[0]), (last as usize, ends[1])]
}
