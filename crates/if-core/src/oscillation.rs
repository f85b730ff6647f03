//! Whether a signal is one oscillation: from wave to wave, its period and its swing change little.
//!
//! A sweep is one, however wide its band, and it may fade in and out at any pace. Two tones are not, because they beat; nor is noise.

use arrayvec::ArrayVec;

use crate::extrema::{level_middle, turns};

/// The most that the period or the swing may change in half a wave.
const MOST_CHANGE: f64 = 1.284;

/// A sweep may start from almost nothing, so its period may also change by this times its share of
/// the way to the nearer end.
const SLOW_START: f64 = 0.6;

/// An oscillation sweeps if its periods differ by this factor.
const SWEEPS: f64 = 1.3;

/// A slow remainder is looked at on about this many samples to a half wave.
const SAMPLES_PER_TURN: usize = 16;

/// With more extrema than these stretches hold, only they are looked at: one at each end, and the rest evenly between.
const STRETCHES: usize = 12;
const TURNS_PER_STRETCH: usize = 16;

/// If the periods of two stretches differ by this factor, what lies between is looked at too.
const APART: f64 = 1.5;

/// With so few samples to a half wave, a parabola through three misses the peak.
const FAST: usize = 4;

/// How far the interpolation between samples reaches.
const REACH: usize = 8;

/// Lanczos's kernel, at half a sample and each one further. Both sides together sum to 1.
const HALFWAY: [f64; REACH] = [
    0.6323417466625346,
    -0.2000841045833823,
    0.10780092861741156,
    -0.06487748235747752,
    0.03924687204341234,
    -0.022272919135828847,
    0.010655366516274795,
    -0.0028104077629446038,
];

/// The range of an oscillation's periods, in samples.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Periods {
    pub shortest: f64,
    pub longest: f64,
}

/// Where some waves begin, and their periods.
type Stretch = (usize, Periods);

/// What the swing may do beside changing little.
#[derive(Clone, Copy)]
enum Fade {
    /// It has only risen, and may rise at any pace.
    In,
    /// It may fall at any pace, but then for good.
    Between,
    Out,
    Never,
}

impl Fade {
    /// `None` if the swing may not do that.
    fn after(self, rises: bool, is_slight: bool) -> Option<Self> {
        match (self, rises, is_slight) {
            (Self::In, true, _) | (Self::Between | Self::Never, _, true) | (Self::Out, false, _) => {
                Some(self)
            }
            (Self::In, false, true) => Some(Self::Between),
            (Self::In | Self::Between, false, false) => Some(Self::Out),
            _ => None,
        }
    }
}

impl Periods {
    /// Of a signal with this many `extrema`, if it is one oscillation.
    pub fn of(
        samples: usize,
        sample: impl Fn(usize) -> f64,
        extrema: usize,
        hysteresis: f64,
    ) -> Option<Self> {
        let stride = (samples / (SAMPLES_PER_TURN * extrema.max(1))).max(1);
        let from = |start: usize, is_backwards: bool, most_turns: usize| {
            let place = move |index: usize| if is_backwards { samples - 1 - index } else { start + index };
            let sample = |index: usize| sample(place(index * stride));
            let (range, found) =
                Self::along((samples - start).div_ceil(stride), sample, hysteresis, most_turns, Fade::In)?;
            Some((
                Self { shortest: range.shortest * stride as f64, longest: range.longest * stride as f64 },
                found,
            ))
        };
        if extrema <= STRETCHES * TURNS_PER_STRETCH {
            // The stride may hide an extremum at each end. More than that is a faster wave somewhere.
            return from(0, false, usize::MAX)
                .filter(|(_, found)| found + 2 >= extrema)
                .map(|(range, _)| range);
        }
        let stretch = |start: usize| from(start, false, TURNS_PER_STRETCH).map(|own| (start, own.0));
        let mut later = (samples, from(0, true, TURNS_PER_STRETCH)?.0);
        let mut all = later.1;
        for start in (0..STRETCHES - 1).rev().map(|index| index * (samples / (STRETCHES - 1))) {
            let earlier = stretch(start)?;
            all = all.with(Self::across(earlier, later, &stretch)?);
            later = earlier;
        }
        Some(all)
    }

    /// Two stretches that are far apart in period may be two oscillations, of which one has died away. A sweep goes
    /// through all the periods between.
    fn across(earlier: Stretch, later: Stretch, at: &dyn Fn(usize) -> Option<Stretch>) -> Option<Self> {
        let ((start, a), (end, b)) = (earlier, later);
        let are_near = a.shortest.max(b.shortest) < APART * a.longest.min(b.longest);
        // A jump spoils only the one stretch that it lies in.
        let (middle, reach) = (start.midpoint(end), (TURNS_PER_STRETCH as f64 * a.longest / 2.0) as usize);
        if are_near || middle + reach >= end {
            return Some(a.with(b));
        }
        let middle = at(middle).or_else(|| at(middle + reach))?;
        Some(Self::across(earlier, middle, at)?.with(Self::across(middle, later, at)?))
    }

    /// Up to `most_turns` extrema, and how many there were.
    fn along(
        len: usize,
        sample: impl Fn(usize) -> f64 + Copy,
        hysteresis: f64,
        most_turns: usize,
        mut fade: Fade,
    ) -> Option<(Self, usize)> {
        let (mut found, mut peaks, mut latest) = (0, ArrayVec::<_, 3>::new(), None);
        let (mut range, mut all) = (None::<Self>, turns(len, sample, hysteresis).take(most_turns).peekable());
        let mut before = None;
        while let Some(turn) = all.next() {
            found += 1;
            let is_fast = before
                .replace(turn)
                .into_iter()
                .chain(all.peek().copied())
                .any(|other| other.abs_diff(turn) <= FAST);
            if is_fast && (turn < REACH || turn + REACH >= len) {
                peaks.clear();
                continue;
            }
            peaks.push(peak(len, sample, turn, is_fast, hysteresis));
            let [(start, first), (_, middle), (end, last)] = peaks[..] else { continue };
            peaks.remove(0);
            let (period, swing) = (end - start, f64::abs(first - 2.0 * middle + last));
            let is_near = |a: f64, b: f64, most: f64| a < most * b && b < most * a;
            let most_slowing = MOST_CHANGE + SLOW_START * period / f64::min(end, len as f64 - start);
            if let Some((last_period, last_swing)) = latest.replace((period, swing)) {
                is_near(last_period, period, most_slowing).then_some(())?;
                fade = fade.after(swing > last_swing, is_near(last_swing, swing, MOST_CHANGE))?;
            }
            let this = Self { shortest: period, longest: period };
            range = Some(range.map_or(this, |range| range.with(this)));
        }
        Some((range?, found))
    }

    pub fn sweep(self) -> bool {
        self.longest > SWEEPS * self.shortest
    }

    fn with(self, other: Self) -> Self {
        Self { shortest: self.shortest.min(other.shortest), longest: self.longest.max(other.longest) }
    }
}

/// Whether the first and the last few waves of `signal` are those of one oscillation that does not fade.
/// Reports replay through this, so it must not change.
pub(crate) fn has_regular_ends(signal: &[f64], hysteresis: f64) -> bool {
    let (len, turns) = (signal.len(), TURNS_PER_STRETCH);
    Periods::along(len, |index| signal[index], hysteresis, turns, Fade::Never).is_some()
        && Periods::along(len, |index| signal[len - 1 - index], hysteresis, turns, Fade::Never).is_some()
}

/// The position and the height of an extremum, between samples.
fn peak(
    len: usize,
    sample: impl Fn(usize) -> f64 + Copy,
    turn: usize,
    is_fast: bool,
    hysteresis: f64,
) -> (f64, f64) {
    let after = |index: usize| {
        HALFWAY.iter().enumerate().map(|(i, tap)| tap * (sample(index - i) + sample(index + 1 + i))).sum()
    };
    let top = sample(turn);
    let (left, right, step): (f64, f64, f64) =
        if is_fast { (after(turn - 1), after(turn), 0.5) } else { (sample(turn - 1), sample(turn + 1), 1.0) };
    let bend = left - 2.0 * top + right;
    if bend.abs() <= hysteresis || (left - right).abs() > 4.0 * bend.abs() {
        return (level_middle(len, sample, turn, hysteresis), top);
    }
    let shift = 0.5 * (left - right) / bend;
    (turn as f64 + step * shift, top - 0.25 * (left - right) * shift)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn the_kernel_is_that_of_lanczos() {
        let sinc = |x: f64| (PI * x).sin() / (PI * x);
        let taps: [f64; REACH] = std::array::from_fn(|i| sinc(i as f64 + 0.5) * sinc((i as f64 + 0.5) / 8.0));
        let sum = 2.0 * taps.iter().sum::<f64>();
        assert!(taps.iter().zip(HALFWAY).all(|(tap, stored)| (tap / sum - stored).abs() < 2e-16));
    }
}
