//! A reference frequency, from what a tachometer records.

use std::borrow::Cow;
use std::str::FromStr;

use if_core::numerics::passes::chunk_bounds;
use if_io::sampling::seconds_in;
use if_io::{Problem, Result, phrase};
use if_track::{pulse_rates, rising_edges};

/// Fewer swings do not show a train of pulses.
const FEWEST_PULSES: usize = 16;

/// What the samples of a guide are.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum GuideUnit {
    /// Cycles per unit of time.
    Frequency,
    /// Turns per minute.
    Rpm,
    /// A train of so many pulses to a turn.
    Pulses(f64),
}

impl GuideUnit {
    /// [`Rpm`](Self::Rpm) if a column's heading says so.
    pub fn of_heading(heading: &str) -> Option<Self> {
        heading
            .split(|own: char| !own.is_alphabetic())
            .any(|own| own.eq_ignore_ascii_case("rpm"))
            .then_some(Self::Rpm)
    }
}

/// Parses `frequency`, `rpm`, `pulses` or `pulses=N`.
impl FromStr for GuideUnit {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self> {
        let pulses =
            || text.strip_prefix("pulses=")?.parse().ok().filter(|own: &f64| own.is_normal() && *own > 0.0);
        match text {
            "frequency" => Ok(Self::Frequency),
            "rpm" => Ok(Self::Rpm),
            "pulses" => Ok(Self::Pulses(1.0)),
            _ => pulses().map(Self::Pulses).ok_or_else(|| {
                Problem::setting("guide_unit", text, "frequency, rpm, pulses, or pulses=N for N to a turn")
            }),
        }
    }
}

/// Cycles per unit of time at each sample, for [`guided`](crate::guided), in a record with this step and unit. A unit
/// of time that has no name is taken for a second. With no `unit` of their own, the values are frequencies.
///
/// ```
/// use iterfilt::{GuideUnit, guide_frequencies};
///
/// let tachometer: Vec<f64> = (0..2000).map(|index| if index % 40 < 4 { 5.0 } else { 0.0 }).collect();
/// let hertz = guide_frequencies(&tachometer, Some(GuideUnit::Pulses(2.0)), (0.001, "s"))?;
/// assert!((hertz[1000] - 12.5).abs() < 1e-9);
/// # Ok::<(), iterfilt::Error>(())
/// ```
///
/// # Errors
/// If they look like pulses and are not said to be, or are said to be and have none, or are in rpm and there is no rate.
pub fn guide_frequencies<'a>(
    values: &'a [f64],
    unit: Option<GuideUnit>,
    (step, time_unit): (f64, &str),
) -> Result<Cow<'a, [f64]>> {
    let refusal =
        |fault: &'static str, remedy: &'static str| Err(Problem::misuse(phrase!["`guide`", fault], remedy));
    let edges = || {
        if values.len() > 1 && values.iter().all(|own| own.is_finite()) {
            rising_edges(values)
        } else {
            Vec::new()
        }
    };
    match unit {
        None if are_pulses(values, edges().len(), step) => refusal(
            " rises and falls as a tachometer's pulses do",
            "add `guide_unit=pulses`, or pulses=N for N to a turn; if it is a frequency, \
                    `guide_unit=frequency`",
        ),
        None | Some(GuideUnit::Frequency) => Ok(values.into()),
        Some(GuideUnit::Rpm) => {
            match seconds_in(time_unit).or((time_unit.is_empty() && step != 1.0).then_some(1.0)) {
                Some(seconds) => Ok(values.iter().map(|rpm| rpm / 60.0 * seconds).collect()),
                None => {
                    refusal(" is in rpm, but the time has no unit", "give `rate=`, in samples per second")
                }
            }
        }
        Some(GuideUnit::Pulses(per_turn)) => {
            let rates = pulse_rates(&edges(), values.len());
            if rates.iter().all(|rate| *rate == 0.0) {
                return refusal(" has no run of five pulses", "if it is a speed, leave out `guide_unit=`");
            }
            Ok(rates.iter().map(|rate| rate / per_turn / step).collect())
        }
    }
}

/// Whether they swing through most of their size, and as a frequency would be negative, often at rest, or slower than
/// their own swings.
fn are_pulses(values: &[f64], swings: usize, step: f64) -> bool {
    if swings < FEWEST_PULSES {
        return false;
    }
    let (low, high) = chunk_bounds(values);
    low < high / 2.0 && (low <= 0.0 || values.iter().sum::<f64>() * step < 2.0 * swings as f64)
}
