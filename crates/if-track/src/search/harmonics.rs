//! Lines whose phases are locked to a slower one's, and so make one waveform with it.

use super::background::Background;
use super::line::{Line, Shape};
use super::model::Model;
use crate::carrier::cos_sin;
use crate::knots::even_places;

/// The phase of a harmonic keeps step with its multiple at least this well, from 0 to 1.
const LOCKED: f64 = 0.7;

/// Some multiple of a slow line always comes near a fast one. So a waveform's lowest harmonic must
/// keep step this well, and each may be only so many orders above the last.
const FIRST_LOCKED: f64 = 0.95;
const LARGEST_LEAP: usize = 2;

const HIGHEST_ORDER: usize = 48;

/// In units of the noise, a harmonic that the search has not found must explain this much.
const LEAST_GAIN: f64 = 12.0;

/// Of the fundamental's energy.
const FAINT: f64 = 1e-7;

/// The multiple of `base` that `line` mostly is, and how well it keeps step.
fn order(line: &Line, base: &Line) -> (usize, f64) {
    let (mut sums, mut weights) = ([(0.0, 0.0); HIGHEST_ORDER + 1], 0.0);
    for place in even_places(&line.span(), 509) {
        let (amplitude, is_shared) = (line.amplitude_at(place), base.span().contains(&place));
        weights += amplitude * amplitude;
        let order = if is_shared {
            (line.frequency_at(place) / base.frequency_at(place)).round() as usize
        } else {
            0
        };
        if let Some(sum) = sums.get_mut(order).filter(|_| order > 1) {
            let (cos, sin) = cos_sin(line.turns_at(place) - order as f64 * base.turns_at(place));
            *sum = (sum.0 + amplitude * amplitude.abs() * cos, sum.1 + amplitude * amplitude.abs() * sin);
        }
    }
    let sizes = sums.map(|(cos, sin)| f64::hypot(cos, sin));
    (
        (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b])).unwrap_or(0),
        sizes.iter().sum::<f64>() / weights,
    )
}

/// Each harmonic's index with its fundamental's. Those that are missing from the model, and stand
/// out of what it leaves, are added, until it has `most` lines.
pub(super) fn complete(model: &mut Model, background: &Background, most: usize) -> Vec<(usize, usize)> {
    let pace = |line: &Line| line.carrier.cycles() / line.span().len() as f64;
    let mut slowest_first: Vec<usize> = (0..model.lines.len()).collect();
    slowest_first.sort_by(|&a, &b| pace(&model.lines[a]).total_cmp(&pace(&model.lines[b])));
    let mut pairs: Vec<(usize, usize)> = Vec::new();
    for (rank, &base) in slowest_first.iter().enumerate() {
        let is_free = |index: &&usize| pairs.iter().all(|pair| pair.0 != **index);
        if !is_free(&&base) {
            continue;
        }
        let mut family: Vec<(usize, usize)> = Vec::new();
        for &index in slowest_first[rank + 1..].iter().filter(is_free) {
            let (order, lock) = order(&model.lines[index], &model.lines[base]);
            let (last, least) = family.last().map_or((1, FIRST_LOCKED), |last| (last.1, LOCKED));
            family.extend(
                (lock > least && order <= last + LARGEST_LEAP + family.len() / 2).then_some((index, order)),
            );
        }
        pairs.extend(family.iter().map(|&(index, _)| (index, base)));
        // The phase of a strong, high harmonic is the best known.
        let whole = family
            .iter()
            .copied()
            .filter(|&(index, _)| model.lines[index].span() == model.lines[base].span());
        let precision = |&(index, order): &(usize, usize)| model.lines[index].energy() * order as f64;
        let (lead, lead_order) = whole
            .chain([(base, 1)])
            .max_by(|a, b| precision(a).total_cmp(&precision(b)))
            .unwrap_or((base, 1));
        let highest = ((0.47 / pace(&model.lines[base])) as usize).min(if family.is_empty() {
            0
        } else {
            HIGHEST_ORDER
        });
        for order in (2..=highest).filter(|order| family.iter().all(|known| known.1 != *order)) {
            let shape = multiple(&model.lines[lead], order as f64 / lead_order as f64, &model.residual);
            let line = Line::from(shape);
            let is_taken =
                |other: &Line| (pace(other) - pace(&line)).abs() * (line.span().len() as f64) < 2.0;
            if model.lines.len() < most
                && !model.lines.iter().any(is_taken)
                && line.energy()
                    > (LEAST_GAIN * background.along(&line)).max(FAINT * model.lines[base].energy())
            {
                pairs.push((model.lines.len(), base));
                model.add(line.shape);
            }
        }
    }
    pairs
}

/// A held line at this multiple of the phase, with the same envelope, times what fits `residual`.
fn multiple(line: &Line, ratio: f64, residual: &[f64]) -> Shape {
    let mut phase = line.shape.phase.clone();
    phase.coefficients.iter_mut().for_each(|turns| *turns *= ratio);
    let (mut along, mut across, mut power) = (0.0, 0.0, f64::MIN_POSITIVE);
    for ((turns, amplitude), sample) in
        line.carrier.turns.iter().zip(&line.amplitudes).zip(&residual[line.span()])
    {
        let (cos, sin) = cos_sin(ratio * turns);
        (along, across, power) = (
            along + sample * amplitude * cos,
            across + sample * amplitude * sin,
            power + amplitude * amplitude / 2.0,
        );
    }
    let scaled = |factor: f64| {
        let mut spline = line.shape.amplitude.clone();
        spline.coefficients.iter_mut().for_each(|value| *value *= factor / power);
        spline
    };
    Shape { phase, amplitude: scaled(along), quadrature: Some(scaled(across)) }
}
