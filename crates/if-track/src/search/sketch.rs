//! A rough phase, and how it is locked on to the oscillation that it runs along.

use std::f64::consts::{PI, TAU};

use if_core::numerics::dot;
use if_fft::plans::Complex64;

use super::background::Background;
use super::frames::OVERLAP;
use super::line::{Freedom, Shape, shape_through};
use super::stage::Stage;
use crate::carrier::Carrier;
use crate::knots::{bins, even_places};
use if_core::numerics::spline::SHORTEST_SPAN;

/// Of the envelope.
const POINTS_PER_WINDOW: usize = 24;

/// A first shape may miss this share of the energy in a window, for each coefficient.
const ROUGHNESS: f64 = 2e-3;

/// Extrema are those of one oscillation if neighbouring distances differ by less than this on average.
const IRREGULAR: f64 = 0.12;

pub(super) struct Sketch {
    pub start: usize,
    pub turns: Vec<f64>,
    /// The length of the window in which the oscillation stays near it.
    pub window: usize,
}

impl Sketch {
    /// From a ridge's frequency in each frame, from the one about sample `first` on.
    pub fn along(frequencies: &[f64], first: usize, window: usize, samples: usize) -> Option<Self> {
        let (hop, last) = (window / OVERLAP, frequencies.len() - 1);
        let span = first.saturating_sub(hop)..(first + (last + 1) * hop + 1).min(samples);
        let mut phase = 0.0;
        let advance = |sample: usize| {
            let place = (sample.saturating_sub(first) as f64 / hop as f64).min(last as f64);
            let (before, after) = (frequencies[place as usize], frequencies[(place as usize + 1).min(last)]);
            phase += before + (after - before) * (place - place as usize as f64);
            phase
        };
        (span.len() >= 16).then(|| Self { start: span.start, turns: span.map(advance).collect(), window })
    }

    /// Whether, at a glance, there is this much energy along it.
    pub fn holds(&self, signal: &[f64], energy: f64) -> bool {
        let (carrier, part) = (Carrier::new(self.turns.clone()), self.window.div_ceil(3));
        let parts =
            signal[self.start..].chunks(part).zip(carrier.cos.chunks(part).zip(carrier.sin.chunks(part)));
        let along = |(signal, (cos, sin)): (&[f64], (&[f64], &[f64]))| {
            2.0 * (dot(&signal[..cos.len()], cos).powi(2) + dot(&signal[..cos.len()], sin).powi(2))
                / part as f64
        };
        parts.map(along).sum::<f64>() > energy
    }

    /// The shape whose phase is this one plus the angle of the smoothed envelope.
    pub fn locked(self, signal: &[f64], background: &Background) -> Option<Shape> {
        let Self { start, turns, window } = self;
        let (span, carrier) = (start..start + turns.len(), Carrier::new(turns));
        let mut places = even_places(&span, (POINTS_PER_WINDOW * span.len() / window).max(POINTS_PER_WINDOW));
        let reach = (window * (places.len() - 1) / span.len()).max(2) / 2;
        let envelope = smoothed_envelope(&carrier, &signal[span.clone()], &places, reach);
        let (mut angle, mut turns) = (0.0, Vec::new());
        for (value, place) in envelope.iter().zip(&places) {
            let step = value.arg() / TAU - angle;
            angle += step - step.round();
            turns.push(carrier.turns[place - start] + angle);
        }
        let mut amplitudes: Vec<f64> = envelope.iter().map(|value| value.norm_sqr().sqrt()).collect();
        let first = if span.start == 0 && is_solid(amplitudes.iter(), reach) {
            0
        } else {
            faint_points(amplitudes.iter(), reach)
        };
        let ends_solid = span.end == signal.len() && is_solid(amplitudes.iter().rev(), reach);
        let end =
            amplitudes.len() - if ends_solid { 0 } else { faint_points(amplitudes.iter().rev(), reach) };
        if end < first + 8 || places[end - 1] < places[first] + SHORTEST_SPAN {
            return None;
        }
        (places, turns, amplitudes) =
            (places[first..end].to_vec(), turns[first..end].to_vec(), amplitudes[first..end].to_vec());
        let energy_per_window =
            dot(&amplitudes, &amplitudes) / amplitudes.len() as f64 * window.min(span.len()) as f64 / 4.0;
        let noise = background.at(carrier.cycles() / span.len() as f64);
        let freedom = Stage::Cautious.freedom(noise);
        Some(shape_through(
            &places,
            turns,
            amplitudes,
            Freedom { price: freedom.price.max(ROUGHNESS * energy_per_window), ..freedom },
        ))
    }
}

/// 2 E* s under a window that spans `reach` places each way.
fn smoothed_envelope(carrier: &Carrier, signal: &[f64], places: &[usize], reach: usize) -> Vec<Complex64> {
    let sum = |bin: std::ops::Range<usize>| {
        let bin = bin.start - places[0]..bin.end - places[0];
        let part = |wave: &[f64]| 2.0 * dot(&wave[bin.clone()], &signal[bin.clone()]);
        (Complex64::new(part(&carrier.cos), -part(&carrier.sin)), bin.len() as f64)
    };
    let sums: Vec<(Complex64, f64)> = bins(places).map(sum).collect();
    let weight = |distance: usize| (0.5 * PI * distance as f64 / (reach + 1) as f64).cos().powi(4);
    let weights: Vec<f64> = (0..=reach.min(sums.len())).map(weight).collect();
    let smoothed = |point: usize| {
        let near = point.saturating_sub(reach)..(point + reach + 1).min(sums.len());
        let (total, count) = near.fold((Complex64::ZERO, 0.0), |(total, count), other| {
            let weight = weights[other.abs_diff(point)];
            (total + sums[other].0 * weight, count + sums[other].1 * weight)
        });
        total / count
    };
    (0..sums.len()).map(smoothed).collect()
}

fn is_solid<'a>(inwards: impl Iterator<Item = &'a f64> + Clone, reach: usize) -> bool {
    inwards.clone().next().is_some_and(|&first| inwards.take(2 * reach).all(|&further| first > 0.4 * further))
}

/// A sudden start is where the smoothed amplitude has reached half. To be safe, a line begins further in, and grows.
fn faint_points<'a>(inwards: impl Iterator<Item = &'a f64>, reach: usize) -> usize {
    let amplitudes: Vec<f64> = inwards.copied().collect();
    let is_risen = |&point: &usize| {
        amplitudes[point..].iter().take(2 * reach).all(|&further| amplitudes[point] > 0.6 * further)
    };
    (0..amplitudes.len()).find(is_risen).unwrap_or(0)
}

/// The fastest oscillation of a clean signal, from its extrema or those of its second difference.
/// They follow a change that is too sudden for any window.
pub(super) fn through_extrema(
    signal: &[f64],
    of_curvature: bool,
    extrema: fn(&[f64], f64) -> Vec<f64>,
) -> Option<Shape> {
    let curvature =
        || signal.windows(3).map(|three| 2.0 * three[1] - three[0] - three[2]).collect::<Vec<_>>();
    let (series, shift) = if of_curvature { (&curvature()[..], 1) } else { (signal, 0) };
    let extrema = extrema(series, if of_curvature { 1e-4 } else { 1e-2 });
    let distances: Vec<f64> = extrema.windows(3).map(|three| three[2] - three[0]).collect();
    let irregularity = distances.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()).sum::<f64>();
    if extrema.len() < 10 || irregularity > IRREGULAR * distances.len() as f64 {
        return None;
    }
    let mut places: Vec<usize> = extrema.iter().map(|&place| place as usize + shift).collect();
    let offset = if series[extrema[0] as usize] > series[extrema[1] as usize] { 0.0 } else { 0.5 };
    let (mut turns, mut amplitudes) = (Vec::new(), Vec::new());
    for (index, &place) in extrema.iter().enumerate() {
        let (inner, at) = (index.clamp(1, extrema.len() - 2), (place as usize).clamp(1, series.len() - 2));
        let bend = 2.0 * series[at] - series[at - 1] - series[at + 1];
        let past =
            if bend == 0.0 { 0.0 } else { (0.5 * (series[at - 1] - series[at + 1]) / bend).clamp(-1.0, 1.0) };
        turns.push(offset + index as f64 / 2.0 + past / distances[inner - 1]);
        let [before, own, after] = [inner - 1, inner, inner + 1].map(|extremum| signal[places[extremum]]);
        amplitudes.push((2.0 * own - before - after).abs() / 4.0);
    }
    places.dedup();
    let energy_per_cycle =
        dot(&amplitudes, &amplitudes) / amplitudes.len() as f64 * signal.len() as f64 / extrema.len() as f64;
    let freedom = Freedom { price: 0.05 * energy_per_cycle, ..Stage::Cautious.freedom(0.0) };
    (places.len() == turns.len() && places[places.len() - 1] >= places[0] + SHORTEST_SPAN)
        .then(|| shape_through(&places, turns, amplitudes, freedom))
}
