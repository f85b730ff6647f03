//! The objects that the claims speak of.
//!
//! ```
//! use if_core::{Boundary, Shape};
//! use if_verification::theory::{MovingAverage, iterates, matrix, shape_quality};
//!
//! let average = MovingAverage::fixed(60, 8.0).with_boundary(Boundary::Symmetric);
//! assert!((matrix(&average)?.eigenvalues()?[0].0 - 1.0).abs() < 1e-12);
//! let signal: Vec<f64> = (0..60).map(|i| f64::from(i).sin()).collect();
//! assert_eq!(iterates(&average, &signal, 5)?.len(), 6);
//! assert!(shape_quality(&Shape::FokkerPlanck, 0.5)?.loss < 0.05);
//! # Ok::<(), if_core::Error>(())
//! ```

use std::f64::consts::TAU;

pub use if_core::theory::{LocalMethod, MovingAverage};
use if_core::{Error, Filter, Result, Scaling, Schedule, Settings, Shape};
pub use if_direct::iterates;
use if_fft::FftEngine;
pub use if_matrix::Dense;
use serde::Serialize;

use crate::circular::Circular;
use crate::report::largest;
use crate::signals::norm;
use crate::uses::LONGEST;
use crate::window::{Window, bisect, kept};

/// W as a dense matrix.
///
/// # Errors
/// If it has over 2048 rows, or a value is out of range.
pub fn matrix(average: &MovingAverage) -> Result<Dense> {
    if_matrix::MatrixEngine::new().dense(average)
}

/// The inner loop after m steps.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct History {
    /// ‖s<sub>m</sub>‖.
    pub norm: f64,
    /// ‖s<sub>m+1</sub> − s<sub>m</sub>‖.
    pub change: f64,
    /// Their ratio.
    pub sd: f64,
    /// The most that Theorem 2 allows the change.
    pub theorem_2_bound: f64,
    /// The most that Theorem 5 does.
    pub theorem_5_bound: f64,
}

impl History {
    pub(crate) fn of(subject: &Circular) -> impl Fn(&usize) -> Self {
        let (norms, size, factor) = (subject.norms(), norm(&subject.signal), subject.theorem_5_norm());
        move |&steps| {
            let m = steps as f64;
            let ((norm, change), bound) = (norms(m), kept(1.0 / (m + 1.0), m) / (m + 1.0));
            Self {
                norm,
                change,
                sd: change / norm,
                theorem_2_bound: size * bound,
                theorem_5_bound: factor * bound,
            }
        }
    }
}

/// The state after each of these numbers of steps, on a period. They may be huge: none is iterated.
///
/// # Errors
/// If a sample is not finite, or the signal is not as long as the filter's period.
pub fn history(filter: &Filter, signal: &[f64], steps: &[usize]) -> Result<Vec<History>> {
    if_core::find_extrema(signal, 0.0)?;
    if signal.len() != filter.period() {
        return Err(Error::Length { what: "samples", found: signal.len(), expected: filter.period() });
    }
    Ok(steps.iter().map(History::of(&Circular::of_filter(filter.clone(), signal.into()))).collect())
}

/// The least and the most that the rows' energies add up to, over the signal's, under a fixed schedule on a period.
/// The root of the second is the gain: the most by which the rows together move, over the change of the signal.
///
/// # Errors
/// If a mask length or the shape is invalid, or the period is not from 1 to 2²⁰.
pub fn frame_bounds(
    schedule: &Schedule,
    shape: &Shape,
    scaling: Scaling,
    period: usize,
) -> Result<(f64, f64)> {
    if !(1..=LONGEST).contains(&period) {
        return Err(Error::Setting {
            name: "size",
            value: period.to_string(),
            rule: format!("from 1 to {LONGEST}"),
        });
    }
    let stage = |(mask_length, steps)| {
        Ok((FftEngine::new().eigenvalues(&Filter::new(shape, scaling, mask_length, period)?)?, steps))
    };
    Ok(bounds_of(&schedule.iter().map(stage).collect::<Result<Vec<_>>>()?))
}

/// For each IMF's eigenvalues and steps.
pub(crate) fn bounds_of(stages: &[(Vec<f64>, usize)]) -> (f64, f64) {
    let energy = |bin: usize| {
        let (energy, left) = stages.iter().fold((0.0, 1.0), |(energy, left), (eigenvalues, steps)| {
            let taken: f64 = left * kept(eigenvalues[bin], *steps as f64);
            (energy + taken * taken, left - taken)
        });
        energy + left * left
    };
    let energies = (0..stages.first().map_or(1, |stage| stage.0.len())).map(energy);
    energies.fold((f64::INFINITY, 0.0), |(least, most), own: f64| (own.min(least), own.max(most)))
}

/// How a shape parts two tones, with the first zero of ŵ on the higher one. Times are in that tone's periods.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ShapeQuality {
    /// The mask length that puts the zero there.
    pub mask_length: f64,
    /// The largest ŵ past the zero.
    pub side_lobe: f64,
    /// The highest ratio of frequencies at which 1% of the lower tone is left, while no faster one loses over 1%.
    pub resolution: f64,
    /// The steps that leave 1% of the lower tone, at the given ratio.
    pub steps: f64,
    /// The most that a faster tone loses in those steps.
    pub loss: f64,
    /// The standard deviation in time of the energy of the kernel that makes the remainder in those steps.
    pub spread: f64,
}

/// For two tones with this ratio of frequencies, from the continuous filter.
///
/// # Errors
/// If the shape is invalid, its transform has no zero under 16 cycles a mask, or the ratio is not from 0.01 to 0.99.
pub fn shape_quality(shape: &Shape, ratio: f64) -> Result<ShapeQuality> {
    const LEFT: f64 = 0.01;
    /// In cycles per mask length: the highest zero, and how far side lobes are followed.
    const TOP: (f64, f64) = (16.0, 64.0);
    const POINTS: usize = 1 << 14;
    Settings::paper().with_shape(shape.clone()).validate()?;
    if !(0.01..=0.99).contains(&ratio) {
        return Err(Error::Setting {
            name: "ratio",
            value: format!("{ratio:?}"),
            rule: "from 0.01 to 0.99".into(),
        });
    }
    let (window, spacing) = (Window::new(shape, 2.0 * TOP.1), TOP.1 / POINTS as f64);
    let base = |cycles: f64| window.base_response(cycles / window.half_support);
    let values: Vec<f64> = (0..POINTS).map(|point| base(point as f64 * spacing)).collect();
    // A shape that is itself doubly convolved only touches 0. Its trough is found to the grid's spacing.
    let is_zero = |pair: &[f64]| pair[0] <= 0.0 || pair[0] < pair[1].min(1e-4);
    let Some(past) = values.windows(2).position(is_zero).filter(|&past| past as f64 * spacing <= TOP.0)
    else {
        let rule = "one whose transform has a zero under 16 cycles a mask".into();
        return Err(Error::Setting { name: "the shape", value: "without such a zero".into(), rule });
    };
    let zero = bisect((past - 1) as f64 * spacing, past as f64 * spacing, |cycles| base(cycles) > 0.0);
    let side_lobe = largest(values[past..].iter().map(|value| value * value));
    let steps_for = |left: f64, response: f64| left.ln() / (-response).ln_1p();
    let most = steps_for(1.0 - LEFT, side_lobe).floor();
    let steps = steps_for(LEFT, base(ratio * zero).powi(2)).ceil().max(1.0);
    // By Parseval, the kernel's second moment is the energy of its response's slope.
    let passed: Vec<f64> = values.iter().map(|value| 1.0 - kept(value * value, steps)).collect();
    let slopes: Vec<f64> = passed.windows(2).map(|pair| (pair[1] - pair[0]) / spacing * zero).collect();
    let middles: Vec<f64> = passed.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
    Ok(ShapeQuality {
        mask_length: zero,
        side_lobe,
        resolution: if most < 1.0 {
            0.0
        } else {
            bisect(0.0, zero, |cycles| kept(base(cycles).powi(2), most) <= LEFT) / zero
        },
        steps,
        loss: 1.0 - kept(side_lobe, steps),
        spread: norm(&slopes) / norm(&middles) / TAU,
    })
}
