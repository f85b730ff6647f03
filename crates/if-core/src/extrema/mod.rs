//! Turning points, with a hysteresis that keeps round-off from steering the outer loop.

mod counter;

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
    let mut turns = Vec::new();
    let (mut lowest, mut highest) = (0, 0);
    let mut rising = None;
    for (index, &sample) in signal.iter().enumerate() {
        if sample < signal[lowest] {
            lowest = index;
        }
        if sample > signal[highest] {
            highest = index;
        }
        if rising != Some(true) && sample - signal[lowest] > hysteresis {
            turns.extend(rising.map(|_| lowest));
            (rising, highest) = (Some(true), index);
        } else if rising != Some(false) && signal[highest] - sample > hysteresis {
            turns.extend(rising.map(|_| highest));
            (rising, lowest) = (Some(false), index);
        }
    }
    // The middle of the stretch that is level with the turn; which of its samples is the very
    // highest may be a matter of round-off.
    let level = |turn: usize, sample: f64| (sample - signal[turn]).abs() <= hysteresis;
    let middle = |&turn: &usize| {
        let before = signal[..turn].iter().rev().take_while(|&&sample| level(turn, sample)).count();
        let after = signal[turn + 1..].iter().take_while(|&&sample| level(turn, sample)).count();
        turn as f64 + (after as f64 - before as f64) / 2.0
    };
    turns.iter().map(middle).collect()
}
