//! Remarks on the method as a whole.

use if_core::{Engine, Result, Schedule, Settings, Shape};

use super::Check;
use crate::Case;
use crate::continuous::shape_name;
use crate::report::largest;
use crate::signals::{add, distance, norm, tone};

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "nonlinearity",
        statement: "IMF₁(p + q) is not IMF₁(p) + IMF₁(q): the norm of p + q over that of the difference",
        cases: |lab| {
            lab.shapes().into_iter().map(|shape| additivity(&Settings::default().with_shape(shape))).collect()
        },
        counter_example: || {
            let replayed = Settings::paper().with_schedule(&Schedule::from_iter([(20.0, 5)]));
            Ok(additivity(&replayed)?.with_fault("the mask and the steps are fixed"))
        },
    },
    Check {
        name: "fokker-planck",
        statement: "the Fokker-Planck shape is a steady state of its equation: the largest flux (Dp)' - μp",
        cases: |_| Ok(vec![flux(&Shape::FokkerPlanck)]),
        counter_example: || Ok(flux(&Shape::Triangular).with_fault("another shape")),
    },
];

fn additivity(settings: &Settings) -> Result<Case> {
    let first_imf = |signal: &[f64]| {
        Ok::<_, if_core::Error>(if_fft::FftEngine::new().decompose(signal, settings)?.row(0).to_vec())
    };
    let (p, q) = (tone(1000, 50.0), tone(1000, 7.0));
    let whole = add(&p, 1.0, &q);
    let difference = distance(&first_imf(&whole)?, &add(&first_imf(&p)?, 1.0, &first_imf(&q)?));
    Ok(Case::new(format!("{}, two tones", shape_name(&settings.shape)), norm(&whole) / difference, 100.0))
}

fn flux(shape: &Shape) -> Case {
    const STEP: f64 = 1e-5;
    let diffusion = |t: f64| 1.0 - t * t;
    let drift = |t: f64| -4.0 * t + diffusion(t) * (-2.0 * 0.93 * t - 4.0 * 3.84 * t.powi(3));
    let product = |t: f64| diffusion(t) * shape.value(t);
    let flux = |t: f64| (product(t + STEP) - product(t - STEP)) / (2.0 * STEP) - drift(t) * shape.value(t);
    Case::new(
        "1999 points, by central differences",
        largest((-999..=999).map(|i| flux(f64::from(i) / 1e3).abs())),
        1e-8,
    )
}
