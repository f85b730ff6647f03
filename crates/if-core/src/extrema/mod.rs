//! Turning points, with a hysteresis that keeps round-off from steering the outer loop.

mod counter;

use crate::numerics::passes::scan;
pub(crate) use counter::TurnCounter;

use crate::Result;
use crate::units::Units;

/// The positions of the extrema that the outer loop would count in `signal`.
///
/// A turning point counts once the signal has moved back from it by more than `prominence` times
/// its range, and by more than round-off. The two ends never count. A plateau is one extremum, at
/// its middle.
///
/// ```
/// let signal = [0.0, 2.0, 2.0, 1.0, 1.01, 0.0, 3.0];
/// assert_eq!(if_core::find_extrema(&signal, 0.1)?, [1.5, 5.0]);
/// # Ok::<(), if_core::Error>(())
/// ```
///
/// # Errors
/// If a sample is not finite.
pub fn find_extrema(signal: &[f64], prominence: f64) -> Result<Vec<f64>> {
    if signal.is_empty() {
        return Ok(Vec::new());
    }
    let units = Units::of(signal)?;
    Ok(turning_points(signal, units.hysteresis(prominence) * units.unit))
}

/// The plain definition, against which [`TurnCounter`] is tested.
pub(crate) fn turning_points(signal: &[f64], hysteresis: f64) -> Vec<f64> {
    positions_of_turns(signal, hysteresis).collect()
}

/// The same, one by one.
pub(crate) fn positions_of_turns(signal: &[f64], hysteresis: f64) -> impl Iterator<Item = f64> {
    let sample = |index: usize| signal[index];
    turns(signal.len(), sample, hysteresis)
        .map(move |turn| level_middle(signal.len(), sample, turn, hysteresis))
}

/// How many there are.
pub(crate) fn count_turns(values: &[f64], hysteresis: f64) -> usize {
    let counter = scan(
        values,
        #[inline(always)]
        |_, chunk| {
            let mut turns = TurnCounter::new(hysteresis);
            turns.extend(chunk);
            turns
        },
        TurnCounter::followed_by,
    );
    TurnCounter::total(counter)
}

/// The index of each extremum among `len` samples, as it is found.
pub(crate) fn turns(
    len: usize,
    sample: impl Fn(usize) -> f64,
    hysteresis: f64,
) -> impl Iterator<Item = usize> {
    let (mut lowest, mut highest, mut rising) = ((0, f64::INFINITY), (0, f64::NEG_INFINITY), None);
    (0..len).filter_map(move |index| {
        let here = (index, sample(index));
        if here.1 < lowest.1 {
            lowest = here;
        }
        if here.1 > highest.1 {
            highest = here;
        }
        if rising != Some(true) && here.1 - lowest.1 > hysteresis {
            highest = here;
            rising.replace(true).map(|_| lowest.0)
        } else if rising != Some(false) && highest.1 - here.1 > hysteresis {
            lowest = here;
            rising.replace(false).map(|_| highest.0)
        } else {
            None
        }
    })
}

/// The middle of the stretch that is level with a turn; which of its samples is the very highest
/// may be a matter of round-off.
pub(crate) fn level_middle(len: usize, sample: impl Fn(usize) -> f64, turn: usize, hysteresis: f64) -> f64 {
    let top = sample(turn);
    let is_level = |&index: &usize| (sample(index) - top).abs() <= hysteresis;
    let (before, after) =
        ((0..turn).rev().take_while(is_level).count(), (turn + 1..len).take_while(is_level).count());
    turn as f64 + (after as f64 - before as f64) / 2.0
}
