//! The next mask of a field.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use if_core::{MaskRule, Settings};

use super::array::Array;
use crate::prediction::dot;
use crate::{extrema, filter};

const FAINT: f64 = 5e-5;

/// What the rule looks at.
pub struct State<'a> {
    pub settings: &'a Settings,
    pub spacing: &'a [f64],
    pub remainder: &'a Array,
    /// With what the boundaries set aside.
    pub trend: &'a Array,
    /// The energy in each bin of the period, as a share of what there was at first.
    pub shares: Array,
    /// The mean square of the period at first.
    pub power: f64,
    pub hysteresis: f64,
    pub previous: f64,
}

impl State<'_> {
    /// With its steps, if it cuts through a gap.
    pub fn next_mask(&self) -> Option<(f64, Option<usize>)> {
        let (axes, is_gap) = (0..self.spacing.len(), self.settings.mask_rule == MaskRule::Gap);
        let length = |axis: usize| self.remainder.shape[axis] as f64 * self.spacing[axis];
        let side = axes.clone().map(length).fold(0.0, f64::max);
        let most = |field: &Array| axes.clone().flat_map(|axis| self.turns(field, axis)).max().unwrap_or(0);
        let (rings, least) = (self.rings(), self.settings.min_extrema);
        let fast: f64 = rings.iter().filter(|ring| ring.0 * side > 1.5).map(|ring| ring.1).sum();
        let is_ripple = most(self.remainder) <= 5 && most(self.trend) < least;
        if most(self.remainder) < least || is_gap && (fast < 2.0 * FAINT || is_ripple) {
            return None;
        }
        let response = self.response();
        let zero = 0.02 * response.windows(2).position(|pair| pair[1] > pair[0]).unwrap() as f64;
        let shortest = 3.0 * self.spacing.iter().copied().fold(f64::INFINITY, f64::min);
        let useful =
            axes.clone().map(|axis| self.least_useful_mask(axis, zero)).fold(f64::INFINITY, f64::min);
        let masks = (0..200).map(|rung| shortest * (f64::from(rung) / 8.0).exp2());
        let masks =
            masks.filter(|&mask| is_gap && mask >= useful.max(1.1 * self.previous) && mask <= 2.0 * side);
        if let Some((mask, steps)) = cleanest_cut(&rings, &response, masks) {
            return Some((mask, Some(steps)));
        }
        let wave = |axis: usize| {
            let turns = self.turns(self.remainder, axis);
            2.0 * length(axis) * turns.len().max(1) as f64 / turns.iter().sum::<usize>() as f64
        };
        let proposed = self.settings.nu.unwrap_or(zero) * axes.map(wave).fold(f64::INFINITY, f64::min);
        let mask = proposed.max(shortest).max(self.previous * if is_gap { 1.5 } else { 1.1 });
        (mask <= 2.0 * side).then_some((mask, None))
    }

    /// Of each line that turns.
    fn turns(&self, field: &Array, axis: usize) -> Vec<usize> {
        let lines = field.some_lines(axis);
        lines.iter().map(|line| extrema(line, self.hysteresis).len()).filter(|&count| count > 0).collect()
    }

    /// The middle wavenumber of each ring, of which there are 16 to an octave of its square, and its share.
    fn rings(&self) -> Vec<(f64, f64)> {
        let (period, mut rings) = (&self.shares.shape, BTreeMap::new());
        Array::of(period, |bin| {
            let along = |axis: usize| {
                bin[axis].min(period[axis] - bin[axis]) as f64 / (period[axis] as f64 * self.spacing[axis])
            };
            let square: f64 = (0..bin.len()).map(|axis| 1.000_123_456_789 * along(axis).powi(2)).sum();
            if square > 0.0 {
                let width = square.log2().floor().exp2() / 16.0;
                let middle = (((square / width).floor() + 0.5) * width).sqrt();
                *rings.entry(middle.to_bits()).or_insert(0.0) += self.shares.values[self.shares.place(bin)];
            }
        });
        rings.into_iter().map(|(middle, share)| (f64::from_bits(middle), share)).collect()
    }

    /// λ of the spun shape, at every fiftieth of a cycle per mask length.
    fn response(&self) -> Vec<f64> {
        let points = || (0..128).map(|point| (f64::from(point) + 0.5) / 128.0);
        let height =
            |x: f64, y: f64| if x.hypot(y) > 1.0 { 0.0 } else { filter::shape(self.settings, x.hypot(y)) };
        let ring = |y: f64| if self.spacing.len() == 3 { y } else { 1.0 };
        let shadow: Vec<f64> = points().map(|x| points().map(|y| ring(y) * height(x, y)).sum()).collect();
        let base = |cycles: f64| dot(&shadow, &points().map(|x| (PI * cycles * x).cos()).collect::<Vec<_>>());
        (0..1200).map(|index| (base(0.02 * f64::from(index)) / base(0.0)).powi(2)).collect()
    }

    /// Shorter masks would take only waves that the field's eighth differences show to be faint.
    fn least_useful_mask(&self, axis: usize, zero: f64) -> f64 {
        const EIGHTH: [f64; 9] = [1.0, -8.0, 28.0, -56.0, 70.0, -56.0, 28.0, -8.0, 1.0];
        let lines = self.remainder.some_lines(axis);
        let squares: Vec<f64> =
            lines.iter().flat_map(|line| line.windows(9)).map(|own| dot(own, &EIGHTH).powi(2)).collect();
        let roughness = squares.iter().sum::<f64>() / squares.len() as f64 / self.power;
        let sine = (roughness / (0.1 * FAINT)).powf(1.0 / 16.0) / 2.0;
        let cycles = sine.max(0.05).asin() / PI / self.spacing[axis];
        if sine < 1.0 { 0.8 * zero / (self.spacing.len() as f64).sqrt() / cycles } else { 0.0 }
    }
}

fn cleanest_cut(
    rings: &[(f64, f64)],
    response: &[f64],
    masks: impl Iterator<Item = f64>,
) -> Option<(f64, usize)> {
    let at = |place: f64| match response.get(place as usize + 1) {
        Some(next) => (1.0 - place.fract()) * response[place as usize] + place.fract() * next,
        None => 0.0,
    };
    let (mut most, mut found) = (None, Vec::new());
    for mask in masks {
        let cut = |steps: i32| {
            let part = |weight: fn(f64) -> f64| -> f64 {
                rings.iter().map(|ring| weight((1.0 - at(ring.0 * mask / 0.02)).powi(steps)) * ring.1).sum()
            };
            let (imf, rest, both) = (part(|t| t * t), part(|t| (1.0 - t).powi(2)), part(|t| t * (1.0 - t)));
            let weaker = imf.min(rest.max(0.01 * imf));
            let is_clean = imf > FAINT && most.is_none_or(|most| imf < most) && both < 0.1 * weaker;
            is_clean.then_some((both.max(1e-14), steps as usize, imf + 0.5 * weaker))
        };
        let cuts = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192].into_iter().filter_map(cut);
        if let Some((both, steps, bound)) = cuts.min_by(|a, b| a.0.total_cmp(&b.0)) {
            most = most.or(Some(bound));
            found.push((both * mask.powi(4), mask, steps));
        }
    }
    found.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, mask, steps)| (mask, steps))
}
