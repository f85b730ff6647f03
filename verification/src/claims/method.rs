//! What the paper says of the method as a whole, and assumes of its filters.

use if_core::{Engine, Filter, Result, Scaling, Schedule, Settings, Shape, StopRule};

use super::Check;
use crate::Case;
use crate::report::largest;
use crate::signals::{add, distance, norm, tone};
use crate::uses::Uses;
use crate::window::shape_name;

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "nonlinearity",
        uses: Uses::SHAPE,
        statement: "IMF₁(p + q) is not IMF₁(p) + IMF₁(q): the norm of p + q over that of the difference",
        cases: |lab| lab.shapes().iter().map(witness).collect(),
        counter_example: || {
            let replayed = Settings::paper().with_schedule(&Schedule::from_iter([(20.0, 5)]));
            Ok(additivity(&replayed)?.with_fault("the mask and the steps are fixed"))
        },
    },
    Check {
        name: "fokker-planck",
        uses: Uses::NOTHING,
        statement: "the Fokker-Planck filter is one by Definition 1, as the paper assumes: each condition's defect",
        cases: |_| {
            let taps =
                Filter::new(&Shape::FokkerPlanck, Scaling::Linear, REACH as f64, 4 * REACH)?.first_row();
            Ok(definition_1(&taps).to_vec())
        },
        counter_example: || {
            let plain_mean =
                (0..4 * REACH).map(|j| f64::from(j.min(4 * REACH - j) <= REACH) / (2 * REACH + 1) as f64);
            let [.., continuity] = definition_1(&plain_mean.collect::<Vec<_>>());
            Ok(continuity.with_fault("a plain mean"))
        },
    },
];

/// The half support on which a filter stands for a function.
const REACH: usize = 2000;

/// The paper says "in general", so one witness is enough. A strange shape may pass little of either
/// tone under some rules, and is asked only for more than round-off.
fn witness(shape: &Shape) -> Result<Case> {
    let rules =
        [Settings::default(), Settings::paper(), Settings::paper().with_stop_rules([StopRule::Fixed(1)])];
    let cases = rules
        .map(|rule| additivity(&rule.with_shape(shape.clone())))
        .into_iter()
        .collect::<Result<Vec<_>>>()?;
    let best = cases.into_iter().min_by(|a, b| a.measured.total_cmp(&b.measured)).expect("there are three");
    Ok(if matches!(shape, Shape::Samples(_)) { Case { bound: 1e10, ..best } } else { best })
}

fn additivity(settings: &Settings) -> Result<Case> {
    let first_imf = |signal: &[f64]| {
        Ok::<_, if_core::Error>(if_fft::FftEngine::new().decompose(signal, settings)?.row(0).to_vec())
    };
    let (p, q) = (tone(1000, 50.0), tone(1000, 7.0));
    let whole = add(&p, 1.0, &q);
    let difference = distance(&first_imf(&whole)?, &add(&first_imf(&p)?, 1.0, &first_imf(&q)?));
    Ok(Case::new(format!("{}, two tones", shape_name(&settings.shape)), norm(&whole) / difference, 100.0))
}

/// For the first row of W, on a period of four half supports.
fn definition_1(row: &[f64]) -> [Case; 5] {
    let (n, peak) = (row.len(), largest(row.iter().copied()));
    let steepest = largest(row.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
    [
        Case::new("not negative", largest(row.iter().map(|tap| 0.0 - tap)), 0.0),
        Case::new("even", largest((1..n).map(|j| (row[j] - row[n - j]).abs())), 0.0),
        Case::new("zero outside [-L, L]", largest(row[REACH + 1..n - REACH].iter().copied()), 0.0),
        Case::new("an area of 1", (row.iter().sum::<f64>() - 1.0).abs(), 1e-13),
        Case::new("continuous: the largest step, over the peak", steepest / peak, 4.0 / REACH as f64),
    ]
}
