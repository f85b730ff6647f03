//! One oscillation as the search sees it: an amplitude times the cosine of a phase.

use std::f64::consts::{LN_2, TAU};
use std::ops::Range;

use if_core::numerics::{dot, map_tasks};
use if_fft::plans::Complex64;

use super::observed::Observed;
use crate::carrier::Carrier;
use crate::knots::{Budget, Points, bins, even_places};
use if_core::numerics::spline::{Basis, Spline};

/// Knots are chosen on this many points per piece, so they can get 8 times denser at a time.
const POINTS_PER_PIECE: usize = 16;

/// A piece at an end has several functions to itself, with which lines could trade what they explain.
const END_PIECE: usize = 3;

/// All that defines a line.
#[derive(Clone)]
pub(super) struct Shape {
    /// In turns.
    pub phase: Spline,
    pub amplitude: Spline,
    /// The sine's amplitude. A line that has one is *held*: its phase and its span are given.
    pub quadrature: Option<Spline>,
}

/// A shape with its values at every sample of its span.
pub(super) struct Line {
    pub shape: Shape,
    pub carrier: Carrier,
    pub amplitudes: Vec<f64>,
    pub wave: Vec<f64>,
}

/// How closely a line may follow the signal.
#[derive(Clone, Copy)]
pub(super) struct Freedom {
    /// The energy that a coefficient must explain.
    pub price: f64,
    /// The shortest pieces of the phase and of the amplitude, in cycles.
    pub shortest: [f64; 2],
    /// The same for the envelope of a held line.
    pub shortest_held: f64,
    pub least_points: usize,
}

/// What other lines mean for the choice of knots, point by point.
pub(super) struct Company {
    /// The beats with the nearest line since the point before. Two lines cannot be told apart within one.
    pub beats: Vec<f64>,
    pub is_trusted: Vec<bool>,
}

impl Shape {
    /// With no envelope yet.
    pub fn held(phase: Spline) -> Self {
        let silent = Spline::zero(Basis::polynomial(0, &phase.basis.span()));
        Self { phase, amplitude: silent.clone(), quadrature: Some(silent) }
    }

    pub fn into_held(self) -> Self {
        Self::held(self.phase)
    }

    /// The number of coefficients that were fitted.
    pub fn size(&self) -> usize {
        self.amplitude.basis.size() + self.second().basis.size()
    }

    /// What is fitted beside the amplitude.
    pub fn second(&self) -> &Spline {
        self.quadrature.as_ref().unwrap_or(&self.phase)
    }

    pub fn second_mut(&mut self) -> &mut Spline {
        self.quadrature.as_mut().unwrap_or(&mut self.phase)
    }

    pub fn pieces(&self) -> usize {
        self.amplitude.basis.pieces().max(self.second().basis.pieces())
    }

    /// The length of the shorter of the pieces at this sample.
    pub fn spacing_at(&self, sample: usize) -> usize {
        self.amplitude.basis.spacing_at(sample).min(self.second().basis.spacing_at(sample))
    }
}

impl From<Shape> for Line {
    fn from(shape: Shape) -> Self {
        let (carrier, amplitudes) = (Carrier::new(shape.phase.values()), shape.amplitude.values());
        let mut wave: Vec<f64> = amplitudes.iter().zip(&carrier.cos).map(|(a, cos)| a * cos).collect();
        if let Some(quadrature) = &shape.quadrature {
            let sines = quadrature.values().into_iter().zip(&carrier.sin);
            wave.iter_mut().zip(sines).for_each(|(wave, (b, sin))| *wave += b * sin);
        }
        Self { shape, carrier, amplitudes, wave }
    }
}

impl Line {
    pub fn span(&self) -> Range<usize> {
        self.shape.phase.basis.span()
    }

    pub fn is_held(&self) -> bool {
        self.shape.quadrature.is_some()
    }

    pub fn energy(&self) -> f64 {
        dot(&self.wave, &self.wave)
    }

    /// The samples that hold all but the first and the last twentieth of its energy.
    pub fn core(&self) -> Range<usize> {
        let (energy, start) = (self.energy(), self.span().start);
        let reaches = |share: f64| {
            let mut sum = 0.0;
            let is_past = |sample: &f64| {
                sum += sample * sample;
                sum > share * energy
            };
            start + self.wave.iter().position(is_past).unwrap_or(0)
        };
        reaches(0.05)..reaches(0.95)
    }

    /// At a sample of the record.
    pub fn turns_at(&self, sample: usize) -> f64 {
        self.carrier.turns[sample - self.span().start]
    }

    pub fn amplitude_at(&self, sample: usize) -> f64 {
        self.amplitudes[sample - self.span().start]
    }

    pub fn frequency_at(&self, sample: usize) -> f64 {
        self.carrier.frequency(sample - self.span().start)
    }

    pub fn add_to(&self, sign: f64, record: &mut [f64]) {
        record[self.span()].iter_mut().zip(&self.wave).for_each(|(sample, wave)| *sample += sign * wave);
    }

    /// How the wave changes with the [second](Shape::second) spline.
    pub fn second_factor(&self) -> Vec<f64> {
        match self.is_held() {
            true => self.carrier.sin.clone(),
            false => self.amplitudes.iter().zip(&self.carrier.sin).map(|(a, sin)| -TAU * a * sin).collect(),
        }
    }

    /// Its whole cycles, as indices of its own.
    pub fn cycles(&self) -> impl Iterator<Item = Range<usize>> {
        let (turns, mut first) = (&self.carrier.turns, 0);
        std::iter::from_fn(move || {
            let length = turns[first..].iter().position(|later| (later - turns[first]).abs() >= 1.0)?;
            first += length;
            Some(first - length..first)
        })
    }

    /// The mean power of `residual` within half the line's frequency of it, as a variance of white noise.
    pub fn level(&self, residual: &[f64]) -> f64 {
        let (total, count) =
            self.by_cycle(residual).fold((0.0, 0.0), |sum, own| (sum.0 + own.norm_sqr(), sum.1 + 1.0));
        if count > 0.0 { total / count } else { dot(&residual[self.span()], &residual[self.span()]) }
    }

    /// The same from its second differences, cycle by cycle, in which a smooth envelope has little say.
    pub fn roughness(&self, residual: &[f64]) -> f64 {
        let all: Vec<Complex64> = self.by_cycle(residual).collect();
        let mut bends: Vec<f64> =
            all.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).norm_sqr() / 6.0).collect();
        bends.sort_by(f64::total_cmp);
        bends.get(bends.len() / 2).map_or(f64::INFINITY, |median| median / LN_2)
    }

    /// What `residual` holds of the cosine and the sine.
    fn by_cycle(&self, residual: &[f64]) -> impl Iterator<Item = Complex64> {
        let (Carrier { cos, sin, .. }, residual) = (&self.carrier, &residual[self.span()]);
        self.cycles().map(move |cycle| {
            let [along, across] = [cos, sin].map(|wave| dot(&wave[cycle.clone()], &residual[cycle.clone()]));
            Complex64::new(along, across) / (cycle.len() as f64).sqrt()
        })
    }

    /// Where knots are chosen.
    pub fn places(&self, freedom: Freedom) -> Vec<usize> {
        places(&self.span(), self.shape.pieces(), self.carrier.cycles(), freedom)
    }

    /// The shape with its knots chosen afresh, and moved towards the `residual` that it leaves.
    /// With `company`, a spline that is as good as the new one stays, and if all do, there is no new shape.
    pub fn reshaped(&self, residual: &[f64], freedom: Freedom, company: Option<&Company>) -> Option<Shape> {
        let (places, start) = (self.places(freedom), self.span().start);
        let turns: Vec<f64> = places.iter().map(|&place| self.turns_at(place)).collect();
        let observe = |values: &[f64], factor: &[f64]| {
            let mut observed = Observed::new(&places, values, factor, &residual[start..]);
            company.inspect(|company| observed.distrust(&company.is_trusted));
            observed
        };
        let choose = |old: &Spline, observed: Vec<Observed>, least_degree: usize, shortest: f64| {
            let budget = budget(least_degree, self.carrier.cycles(), freedom.price);
            let clock = clock(&turns, shortest, company.map(|company| &company.beats[..]));
            let stays = observed
                .iter()
                .map(|part| part.misfit() + budget.price * old.basis.size() as f64)
                .sum::<f64>();
            let weights = observed[0].weights.clone();
            let series = observed.into_iter().map(Observed::corrected).collect();
            let fitted = Points { places: places.clone(), weights, series, clock }.cheapest(budget);
            (company.is_none() || fitted.cost < stays - 0.5 * budget.price).then_some(fitted.splines)
        };
        let (mut shape, in_phase) = (self.shape.clone(), observe(&self.amplitudes, &self.carrier.cos));
        if let Some(quadrature) = &self.shape.quadrature {
            let both = Observed::pooled([in_phase, observe(&quadrature.values(), &self.carrier.sin)]).into();
            let mut splines = choose(quadrature, both, 0, freedom.shortest_held)?;
            (shape.quadrature, shape.amplitude) = (splines.pop(), splines.remove(0));
            return Some(shape);
        }
        let across = observe(&self.carrier.turns, &self.second_factor());
        let both = [
            (&shape.phase, across, 1, freedom.shortest[0]),
            (&shape.amplitude, in_phase, 0, freedom.shortest[1]),
        ];
        let mut chosen = map_tasks(company.is_some(), both, |(old, observed, degree, shortest)| {
            choose(old, vec![observed], degree, shortest)
        });
        let (amplitude, phase) = (chosen.pop()?, chosen.pop()?);
        let has_changed = amplitude.is_some() || phase.is_some();
        shape.amplitude = amplitude.map_or(shape.amplitude, |mut splines| splines.remove(0));
        shape.phase = phase.map_or(shape.phase, |mut splines| splines.remove(0));
        has_changed.then_some(shape)
    }
}

/// The shape that follows a phase and an amplitude that are known at `places`.
pub(super) fn shape_through(
    places: &[usize],
    turns: Vec<f64>,
    amplitudes: Vec<f64>,
    freedom: Freedom,
) -> Shape {
    let halves: Vec<f64> = bins(places).map(|bin| bin.len() as f64 / 2.0).collect();
    let weights = halves.iter().zip(&amplitudes).map(|(half, a)| half * (TAU * a).powi(2)).collect();
    let choose = |weights: Vec<f64>, series: Vec<f64>, least_degree: usize, shortest: f64| {
        let points = Points {
            places: places.to_vec(),
            weights,
            series: vec![series],
            clock: clock(&turns, shortest, None),
        };
        points
            .cheapest(budget(least_degree, turns[turns.len() - 1] - turns[0], freedom.price))
            .splines
            .remove(0)
    };
    Shape {
        phase: choose(weights, turns.clone(), 1, freedom.shortest[0]),
        amplitude: choose(halves, amplitudes, 0, freedom.shortest[1]),
        quadrature: None,
    }
}

pub(super) fn places(span: &Range<usize>, pieces: usize, cycles: f64, freedom: Freedom) -> Vec<usize> {
    // More than four points to the shortest piece at twice the mean frequency are of no use.
    let useful = (8.0 * cycles.abs() / freedom.shortest[0]) as usize;
    even_places(span, (POINTS_PER_PIECE * pieces).max(freedom.least_points).min(useful.max(32)))
}

/// A spline with a coefficient for every cycle could pass for any signal.
fn budget(least_degree: usize, cycles: f64, price: f64) -> Budget {
    Budget { least_degree, most_size: 6 + (0.6 * cycles.abs()) as usize, price, end_piece: END_PIECE }
}

fn clock(turns: &[f64], shortest: f64, beats: Option<&[f64]>) -> Vec<f64> {
    let mut clock = vec![0.0];
    for point in 1..turns.len() {
        let own = (turns[point] - turns[point - 1]).abs() / shortest;
        clock.push(clock[point - 1] + beats.map_or(own, |beats| own.min(beats[point])));
    }
    clock
}
