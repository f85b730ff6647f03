//! What several channels have in common, for choosing the mask that they share.

use crate::JointRule;
use crate::channel::Channel;
use crate::extrema::turning_points;
use crate::gaps::mean_shares;
use crate::oscillation::Periods;

/// In radians. The angle between short vectors magnifies round-off, which must not count.
const ANGLE_HYSTERESIS: f64 = 1e-6;

/// The extrema that set the mask.
pub(super) enum Pace<'a> {
    Channel(&'a Channel<'a>),
    Angle(Vec<f64>),
}

impl<'a> Pace<'a> {
    pub fn of(channels: &'a [Channel<'a>], rule: JointRule) -> Self {
        let moving: Vec<&Channel> = channels.iter().filter(|channel| !channel.is_flat()).collect();
        if rule == JointRule::Angle && moving.len() > 1 {
            let positions = turning_points(&angles(&moving), ANGLE_HYSTERESIS);
            if positions.len() >= 2 {
                return Self::Angle(positions);
            }
        }
        Self::Channel(channels.iter().fold(&channels[0], |a, b| if b.extrema > a.extrema { b } else { a }))
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Channel(channel) => channel.extrema,
            Self::Angle(positions) => positions.len(),
        }
    }

    pub fn positions(self) -> Vec<f64> {
        match self {
            Self::Channel(channel) => channel.extrema_positions(),
            Self::Angle(positions) => positions,
        }
    }
}

/// The angle between each sample vector and the next, from their normalised sum and difference:
/// an arccosine would lose half the digits of a small angle.
fn angles(channels: &[&Channel]) -> Vec<f64> {
    // Shorter vectors, in units of the widest channel's range, have no direction to speak of.
    const SHORTEST: f64 = 1e-7;
    let largest_unit = channels.iter().map(|channel| channel.unit()).fold(0.0, f64::max);
    let mut components: Vec<Vec<f64>> = channels.iter().map(|channel| channel.centred_remainder()).collect();
    let mut squares = vec![0.0; components[0].len()];
    for (component, channel) in components.iter_mut().zip(channels) {
        for (sample, square) in component.iter_mut().zip(&mut squares) {
            *sample *= channel.unit() / largest_unit;
            *square += *sample * *sample;
        }
    }
    let directed: Vec<usize> = (0..squares.len()).filter(|&i| squares[i] > SHORTEST * SHORTEST).collect();
    let mut angles = vec![0.0; squares.len()];
    for pair in directed.windows(2) {
        let lengths = (squares[pair[0]].sqrt(), squares[pair[1]].sqrt());
        let (mut apart, mut together) = (0.0, 0.0);
        for component in &components {
            let (before, after) = (component[pair[0]] / lengths.0, component[pair[1]] / lengths.1);
            apart += (after - before).powi(2);
            together += (after + before).powi(2);
        }
        angles[pair[0]..pair[1]].fill(2.0 * apart.sqrt().atan2(together.sqrt()));
    }
    angles.pop();
    angles
}

/// The mean of the channels' spectra, each as a share of its channel's first energy.
pub(super) fn pooled_spectrum<'a>(
    channels: &[Channel<'a>],
    spectrum: impl Fn(&Channel<'a>) -> Vec<f64>,
) -> Vec<f64> {
    let moving = channels.iter().filter(|channel| channel.oscillates());
    mean_shares(moving, |channel| (spectrum(channel), channel.bulk_energy))
}

/// The periods of the channel with the most extrema, if each that turns is one oscillation.
pub(super) fn pooled_periods(channels: &[Channel]) -> Option<Periods> {
    let each = channels
        .iter()
        .filter(|channel| channel.oscillates())
        .map(|channel| Some((channel.extrema, channel.periods()?)));
    each.collect::<Option<Vec<_>>>()?.into_iter().max_by_key(|found| found.0).map(|found| found.1)
}
