//! Judges a shape as one more line of a model.

use if_core::numerics::dot;

use super::background::Background;
use super::frames::plans;
use super::line::{Line, Shape};
use super::model::Model;
use super::seams::meet;
use super::stage::Stage;
use crate::knots::even_places;
use if_core::numerics::spline::SHORTEST_SPAN;

/// Fewer cycles than this are left to the fixed filter, or half as many if another line carries them on.
const FEWEST_CYCLES: f64 = 4.0;

/// In units of the noise, a line must explain this for each coefficient, and [`FOR_BEING`] plus twice
/// the logarithm of its number of cycles, since it is the best of about that many.
const PER_COEFFICIENT: f64 = 5.0;
const FOR_BEING: f64 = 14.0;

/// A line's merit falls by e for every 1/this coefficients per cycle. So two steady tones beat
/// their sum, and a vibrato beats each of its sidebands.
pub(super) const THRIFT: f64 = 3.0;

/// What a spline misses is within this many cycles per piece of its line.
const OWN_BAND: f64 = 1.5;

/// A line that fills less than this share of the record must also stand out of the noise of its own
/// time, or a burst of noise would pass for lines.
const BURST: f64 = 0.7;

pub(super) struct Candidate {
    pub shape: Shape,
    /// The energy that it explains.
    pub gain: f64,
    coefficients_per_cycle: f64,
}

impl Candidate {
    /// `None` if the shape is noise, or what another line has left.
    pub fn judged(shape: Shape, model: &Model, background: &Background) -> Option<Self> {
        let (mut line, mut residual) = (Line::from(shape), model.residual.clone());
        line.add_to(-1.0, &mut residual);
        for _ in 0..2 {
            let noise = line.level(&residual).max(1e-6 * line.energy());
            let shape = line.reshaped(&residual, Stage::Cautious.freedom(noise), None)?;
            line.add_to(1.0, &mut residual);
            drop(line);
            line = shape.into();
            line.add_to(-1.0, &mut residual);
        }
        let [before, after] =
            [&model.residual, &residual].map(|values| dot(&values[line.span()], &values[line.span()]));
        let gain = before - after;
        let coefficients_per_cycle = line.shape.size() as f64 / line.carrier.cycles();
        (is_long_enough(&line, model)
            && stands_out(&line, gain, &residual, background)
            && lasts(&line, &residual)
            && !is_satellite(&line, model))
        .then_some(Self { shape: line.shape, gain, coefficients_per_cycle })
    }

    pub fn best(candidates: Vec<Option<Self>>, thrift: f64) -> Option<Self> {
        let merit = |candidate: &Self| candidate.gain * (-thrift * candidate.coefficients_per_cycle).exp();
        candidates.into_iter().flatten().max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }
}

pub(super) fn is_long_enough(line: &Line, model: &Model) -> bool {
    // A click is far louder than what it meets.
    let power = |own: &Line| own.energy() / own.span().len() as f64;
    let carries_on =
        |other: &Line| (meet(line, other) || meet(other, line)) && power(line) < 4.0 * power(other);
    let goes_on = model.lines.iter().any(carries_on);
    line.carrier.cycles() >= if goes_on { FEWEST_CYCLES / 2.0 } else { FEWEST_CYCLES }
}

/// Whether the line explains anything outside its best few cycles. A click is no oscillation.
fn lasts(line: &Line, residual: &[f64]) -> bool {
    let (residual, mut gains) = (&residual[line.span()], Vec::new());
    for cycle in line.cycles() {
        let wave = &line.wave[cycle.clone()];
        gains.push(dot(wave, wave) + 2.0 * dot(wave, &residual[cycle]));
    }
    let all: f64 = gains.iter().sum();
    gains.sort_by(f64::total_cmp);
    gains.truncate(gains.len().saturating_sub(2 + gains.len() / 12));
    gains.iter().sum::<f64>() > 0.05 * all
}

/// Whether the energy that a line explains is too much for noise: for the background, or, where the
/// line itself fills that, for the `residual` beside it.
pub(super) fn stands_out(line: &Line, gain: f64, residual: &[f64], background: &Background) -> bool {
    let (cycles, size) = (line.carrier.cycles(), line.shape.size() as f64);
    let needed = PER_COEFFICIENT * size
        + FOR_BEING
        + 2.0 * (cycles * residual.len() as f64 / line.span().len() as f64).ln();
    let likelihood =
        (2.0 * cycles - size).max(0.0) * (gain / (2.0 * cycles * line.level(residual))).max(0.0).ln_1p();
    let noise_nearby = || {
        let core = line.core();
        let is_burst = core.len() >= SHORTEST_SPAN && (core.len() as f64) < BURST * residual.len() as f64;
        if is_burst { Background::of(&residual[core.clone()], &plans(core.len())).along(line) } else { 0.0 }
    };
    likelihood > needed || gain / background.along(line) > needed && gain / noise_nearby() > needed
}

/// Whether most of the line's energy is where a stronger one could take it with a few more knots.
fn is_satellite(line: &Line, model: &Model) -> bool {
    let (mut near, mut all) = (0.0, 0.0);
    for place in even_places(&line.span(), 256) {
        let amplitude = line.amplitude_at(place).abs();
        let is_near = |other: &Line| {
            other.span().contains(&place)
                && other.amplitude_at(place).abs() > 2.0 * amplitude
                && (other.frequency_at(place) - line.frequency_at(place)).abs()
                    < OWN_BAND / other.shape.spacing_at(place).min(line.span().len()) as f64
        };
        all += amplitude * amplitude;
        near += amplitude * amplitude * f64::from(model.lines.iter().any(is_near));
    }
    near > 0.5 * all
}
