//! `--noise`: a record of the noise alone.

use std::path::Path;

use iterfilt::{ProblemKind, Reading, Record, Result};

use crate::terminal;

/// A file of one series is taken as it is. Of several, the signal's own columns are taken.
pub fn read(path: &Path, of_signal: &Reading) -> Result<Record<'static>> {
    let mut lone = Reading::default();
    (lone.missing, lone.fill, lone.despike) = (of_signal.missing.clone(), of_signal.fill, of_signal.despike);
    let mut alike = of_signal.clone();
    // These belong to the times of the signal.
    (alike.guide, alike.jumps) = (None, None);
    // The noise of a logarithm is given as it is, and may well be negative.
    (alike.log, alike.by) = (false, None);
    let noise = match iterfilt::read(path, &lone) {
        Err(problem) if problem.kind() != ProblemKind::Io && alike != lone => iterfilt::read(path, &alike),
        read => read,
    }?;
    let name = iterfilt::input_name(path);
    noise
        .warnings()
        .iter()
        .for_each(|own| terminal::warn(&[own.clone().after(format!("in the noise, {name}: "))]));
    Ok(noise)
}
