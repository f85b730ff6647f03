//! Says beforehand that a job will be slow.

use if_core::{Boundary, CurveRule, Settings};
use if_io::{Problem, ProblemKind, phrase};

use crate::Run;

/// Longer than this is worth a warning.
const PATIENCE_SECONDS: f64 = 10.0;

/// For each sample and order, on two cores of 2024. Measured on speech, birdsong, an ECG and a run-up, which take longer
/// than made signals do.
fn seconds_of_tracking(settings: &Settings) -> f64 {
    match &settings.curve_rule {
        CurveRule::Waveforms => 1.5e-5,
        CurveRule::Search => 1e-5,
        CurveRule::Guided(guide) => 2e-6 * (1 + guide.orders.len()) as f64,
        _ => 0.0,
    }
}

pub(crate) fn warning(run: &Run) -> Option<Problem> {
    let (Run { engine, record, .. }, settings, at_once) = (run, run.settings(), run.groups_at_once());
    let samples = record.even().samples();
    let of_engine = engine.expected_seconds(samples, settings).map_or(0.0, |own| {
        // On a field, a mask's taps grow with the cells.
        if record.shape().is_empty() { own } else { 1e-7 * (samples as f64).powi(2) }
    });
    let of_tracking = seconds_of_tracking(settings) * samples as f64;
    let time = match (of_engine + of_tracking) * record.channels().len() as f64 / at_once as f64 {
        ..PATIENCE_SECONDS => return None,
        seconds @ ..60.0 => format!("{seconds:.0} seconds"),
        seconds @ ..7200.0 => format!("{:.0} minute(s)", seconds / 60.0),
        seconds => format!("{:.0} hours", seconds / 3600.0),
    };
    let (fault, remedy) = if of_engine > of_tracking {
        let unless =
            if settings.boundary == Boundary::Zero { ", but only under another boundary" } else { "" };
        (
            format!("the {} engine may take {time} or more on this signal", engine.name()),
            phrase!["`engine=fft` gives the same result at once", unless],
        )
    } else {
        (
            format!("tracking may take about {time} on this record"),
            "to try a part first, read it with `range=`".into(),
        )
    };
    Some(Problem::new(ProblemKind::Slow, fault, remedy).with_value(time))
}
