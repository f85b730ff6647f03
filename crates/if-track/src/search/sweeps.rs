//! Whether the default should track: only if fixed filters divide a sweep, or mix it or a close tone with something else.

use if_core::numerics::{dot, sorted_by};

use super::LOUD;
use super::line::Line;
use super::model::Model;
use super::profile::Profile;
use super::pursuit::wave;
use super::ridge::Ridge;
use crate::Result;

/// A sweep's frequency changes by this factor.
const REACH: f64 = 1.15;

/// A sweep is spoilt if the nearest IMF is off by this share. A ridge's own wave is about half as far off.
const SPOILT: f64 = 0.025;

/// No sweep has fewer cycles to a coefficient, beyond the few that any line needs. Chosen on draws of `benches/made`.
const FEWEST_CYCLES: f64 = 2.5;
const FREE: f64 = 8.0;

/// Decomposes by fixed filters, and shows each IMF of each channel as it is found. Returns the masks and steps.
pub(crate) type Fixed<'a> = &'a dyn Fn(&mut dyn FnMut(usize, &[f64])) -> Result<Vec<(f64, usize)>>;

/// Whether these frequencies reach far enough for a sweep.
fn reach_far(frequencies: impl Iterator<Item = f64>) -> bool {
    let all = sorted_by(frequencies, |own| *own);
    all[all.len() - 1 - all.len() / 20] > REACH * all[all.len() / 20]
}

pub(super) fn is_sweep(line: &Profile) -> bool {
    reach_far(line.frequencies.iter().copied())
}

/// The masks and steps of the fixed filters, if they spoil one of the close `tones` of a channel's `signal`, or a sweep
/// among its `ridges`.
pub(super) fn spoilt_by(
    fixed: Fixed,
    channel: usize,
    (ridges, tones): (&[Ridge], &[Ridge]),
    signal: &[f64],
) -> Result<Option<Vec<(f64, usize)>>> {
    let (samples, energy) = (signal.len(), dot(signal, signal));
    let is_sweep = |ridge: &&Ridge| {
        ridge.span().len() + 4 * ridge.width > samples / 8
            && ridge.energy() > LOUD * energy
            && reach_far(ridge.peaks.iter().map(|peak| peak.frequency))
    };
    // Each sweep's wave, with the most of its energy that any IMF explains.
    let mut sweeps: Vec<_> = ridges
        .iter()
        .filter(is_sweep)
        .chain(tones)
        .map(|ridge| (ridge.span(), wave(&ridge.peaks), 0.0_f64))
        .collect();
    let is_restless = |ridge: &Ridge| {
        let shape = ridge.shape();
        Profile::of(&shape).cycles() < FEWEST_CYCLES * (shape.size() as f64 - FREE)
    };
    // The lines of such ridges would not be sure, and take long to show it.
    if sweeps.is_empty()
        || tones.is_empty()
            && ridges.iter().filter(|ridge| ridge.energy() > 2.0 * LOUD * energy).any(is_restless)
    {
        return Ok(None);
    }
    let schedule = fixed(&mut |own, imf| {
        for (span, wave, most) in sweeps.iter_mut().filter(|_| own == channel) {
            let imf = &imf[span.clone()];
            *most = most.max(dot(imf, wave).powi(2) / (dot(imf, imf) * dot(wave, wave)));
        }
    })?;
    Ok(sweeps.iter().any(|sweep| sweep.2 < 1.0 - SPOILT * SPOILT).then_some(schedule))
}

/// Whether every line of any weight is smooth or exact. One that needs a coefficient every few cycles may be a random
/// rhythm, or noise that it has taken in, and a fixed filter then does as well.
pub(super) fn are_sure(model: &Model) -> bool {
    let is_sure = |line: &Line| {
        let size = line.shape.size() as f64;
        line.profile.cycles() > FEWEST_CYCLES * (2.0 * (size - FREE)).max(size)
            || size * model.noise(line)[0] < 1.6e-5 * line.energy
    };
    let least = 2.0 * LOUD * model.energy();
    model.lines.iter().filter(|line| line.energy > least).all(is_sure)
}

/// Whether each of some close tones has a line of its own.
pub(super) fn are_parted(tones: &[Ridge], model: &Model) -> bool {
    tones.iter().all(|tone| {
        let (frequency, length) = (tone.peaks[0].frequency, tone.span().len());
        let is_its = |line: &Line| (line.profile.mean_frequency() - frequency).abs() * (length as f64) < 0.5;
        model.lines.iter().any(|line| line.span().len() > length / 2 && is_its(line))
    })
}
