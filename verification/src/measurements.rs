//! What the paper leaves open, as numbers without a verdict.

use if_core::{Engine, MaskRule, Result, Settings, StopRule, a_priori_steps};
use if_fft::FftEngine;

use crate::lab::Lab;
use crate::report::largest;
use crate::signals::{add, distance, magnitudes, noise, norm, normalised, tone};
use crate::uses::{LARGEST_GENERAL_MATRIX, LONGEST_REPEATED, Uses};

pub(crate) type Values = Result<Vec<(String, f64)>>;

pub(crate) struct Probe {
    pub name: &'static str,
    pub uses: Uses,
    pub statement: &'static str,
    pub values: fn(&Lab) -> Values,
}

pub(crate) const ALL: &[Probe] = &[
    Probe {
        name: "theorem-5-looseness",
        uses: Uses::MASK_AND_SIGNAL,
        statement: "steps until the change is under δ, by each bound (with k = 0) and in fact",
        values: looseness,
    },
    Probe {
        name: "stability",
        uses: Uses::SHAPE_AND_SIGNAL.up_to(LONGEST_REPEATED),
        statement: "20 perturbations of each relative size: how many change a mask or step count, and the most that any component moves, over that size",
        values: stability,
    },
    Probe {
        name: "adaptive-mask",
        uses: Uses::SHAPE_AND_SIGNAL.up_to(LONGEST_REPEATED),
        statement: "the first IMF with the mask recomputed at every inner step, beside the usual one",
        values: adaptive_mask,
    },
    Probe {
        name: "alif",
        uses: Uses::MASK.up_to(LARGEST_GENERAL_MATRIX),
        statement: "how far the spectral radius of I - W is over 1, for masks that vary by half every 16 samples; if by more than round-off, the method diverges",
        values: crate::claims::local::radii,
    },
];

pub(crate) fn labelled<const N: usize>(values: [(&str, f64); N]) -> Values {
    Ok(values.map(|(label, value)| (label.into(), value)).to_vec())
}

fn looseness(lab: &Lab) -> Values {
    let signal = lab.signal(1001);
    let settings =
        Settings::paper().with_shape(lab.shape()).with_mask_rule(MaskRule::Given(vec![lab.mask_length()]));
    let settings = settings.with_max_steps(1_000_000_000).with_stop_rules([StopRule::Absolute(lab.delta)]);
    // Theorem 2's N₀ is under that cap for every δ allowed; Theorem 5's need not be.
    let needed = FftEngine::new().decompose(&signal, &settings)?.details()[0].steps;
    let theorem_5_norm = largest(magnitudes(&signal)) * ((signal.len() - 1) as f64).sqrt();
    labelled([
        ("n", signal.len() as f64),
        ("Theorem 5", a_priori_steps(lab.delta / theorem_5_norm) as f64),
        ("Theorem 2", a_priori_steps(lab.delta) as f64),
        // The rule looks back at the last step, and the theorems ahead to the next.
        ("needed", needed as f64 - 1.0),
    ])
}

/// The user's signal, or two tones in noise; of norm 1.
fn realistic_signal(lab: &Lab) -> Vec<f64> {
    let signal = lab.signal(1000);
    let n = signal.len();
    if lab.study.signal.is_some() {
        signal
    } else {
        normalised(&add(&add(&tone(n, 61.3), 1.0, &tone(n, 11.7)), 0.1 * (n as f64).sqrt(), &signal))
    }
}

fn stability(lab: &Lab) -> Values {
    let (signal, engine, mut values) = (realistic_signal(lab), FftEngine::new(), Vec::new());
    for (preset, settings) in [("paper", Settings::paper()), ("default", Settings::default())] {
        let settings = settings.with_shape(lab.shape());
        let plain = engine.decompose(&signal, &settings)?;
        for size in [1e-8, 1e-5, 1e-2] {
            let (mut changed, mut gain) = (0.0, 0.0);
            for trial in 1..=20 {
                let moved = engine.decompose(
                    &add(&signal, size, &noise(signal.len(), lab.study.seed.wrapping_add(trial))),
                    &settings,
                )?;
                changed += f64::from(moved.schedule() != plain.schedule());
                gain =
                    largest(plain.rows().zip(moved.rows()).map(|(a, b)| distance(a, b) / size).chain([gain]));
            }
            values.extend([
                (format!("{preset} {size:e} changed"), changed),
                (format!("{preset} {size:e} gain"), gain),
            ]);
        }
    }
    Ok(values)
}

fn adaptive_mask(lab: &Lab) -> Values {
    let (signal, settings) = (realistic_signal(lab), Settings::paper().with_shape(lab.shape()));
    let adaptive = if_direct::sift_adaptively(
        &signal,
        &settings.shape,
        1.6,
        StopRule::DEFAULT_DELTA,
        settings.max_steps,
    )?;
    let usual = FftEngine::new().decompose(&signal, &settings.with_max_imfs(1))?;
    let (Some(imf), [first, .., last] | [first @ last]) =
        (usual.details().first(), &adaptive.mask_lengths[..])
    else {
        return labelled([("IMFs", 0.0)]);
    };
    labelled([
        ("usual steps", imf.steps as f64),
        ("adaptive steps", adaptive.sds.len() as f64),
        ("first mask", *first),
        ("last mask", *last),
        ("rises of SD", adaptive.sds.windows(2).filter(|pair| pair[1] > pair[0]).count() as f64),
        ("relative distance", distance(&adaptive.samples, usual.row(0)) / norm(usual.row(0))),
    ])
}
