//! Refuses a job that cannot fit, before it begins.

use if_core::CurveRule;
use if_io::{Problem, ProblemKind, Result};

use crate::Run;

/// Components' worth of memory that a search for tracks takes at least, and that each curve adds.
const SEARCH_ROWS: usize = 12;
const ROWS_PER_CURVE: usize = 4;

/// The same for seasons, and for each of them.
const SEASON_ROWS: (usize, usize) = (20, 3);

/// Plans, scratch space and buffers that are kept for reuse, as peak memory shows them from 10⁵ to 10⁸
/// samples: this many bytes, and this many components up to a bound.
const BUFFERS: (f64, f64, f64) = (12e6, 2.5, 128e6);

/// A guide that is made at once and needs the same memory as the real one, whose fit takes long.
pub fn stand_in_guide(orders: &[f64]) -> Result<CurveRule> {
    Ok(if_track::guided(&[0.0], 1.0, orders)?)
}

/// For this many components of each channel that is being sifted, and of every channel to the end.
pub(crate) fn check(run: &Run, rows_while_open: usize, rows_kept: usize) -> Result<()> {
    let (record, groups_at_once) = (run.record, run.groups_at_once());
    let (samples, channels) = (record.even().samples(), record.channels().len());
    let open = if run.job.joint { channels } else { groups_at_once * run.job.parts };
    let row = size_of::<f64>() as f64 * samples as f64;
    let period = record.period(run.settings())?;
    // A field's spectrum, its working copy and a corner of each; its remainder and its trend.
    let of_field = size_of::<f64>() as f64 * (2.5 * period as f64 + samples as f64);
    let is_fft_field = !record.shape().is_empty() && run.engine.name() == "fft";
    let engine = if is_fft_field { of_field } else { run.engine.memory(period) as f64 };
    let following = match &run.settings().curve_rule {
        CurveRule::Off | CurveRule::Sweeps => 0,
        CurveRule::Given(curves) => ROWS_PER_CURVE * (1 + curves.rows()),
        CurveRule::Guided(guide) => SEARCH_ROWS + ROWS_PER_CURVE * guide.orders().len(),
        _ => SEARCH_ROWS,
    };
    let seasons = run.settings().season_periods().len();
    let following = following + if seasons > 0 { SEASON_ROWS.0 + SEASON_ROWS.1 * seasons } else { 0 };
    // Joint channels are searched in turn, and the outer loop keeps one row of its own.
    let searching = (groups_at_once * following) as f64 * row;
    let bytes = searching
        + BUFFERS.0
        + (BUFFERS.1 * open as f64 * row).min(BUFFERS.2)
        + open as f64 * (engine + (1 + rows_while_open) as f64 * row)
        + (channels * rows_kept) as f64 * row;
    if_core::numerics::shortfall(bytes).map_or(Ok(()), |shortfall| {
        let remedy = "decompose a shorter signal or fewer channels at once (`threads=1`)";
        Err(Problem::new(
            ProblemKind::Memory,
            format!("decomposing {open} channel(s) of {samples} samples {shortfall}"),
            remedy,
        )
        .with_value(bytes))
    })
}
