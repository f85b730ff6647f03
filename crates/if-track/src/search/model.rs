//! A signal as a baseline and some lines, and the fit of them all to it.

use if_core::numerics::dot;

use super::background::Background;
use super::line::{Line, Shape};
use super::stage::Stage;
use super::tools::Tools;
use crate::Result;
use crate::least_squares::{self, Term};
use if_core::numerics::spline::{Basis, Spline};

/// Of a line's energy. Less noise than this is not worth more knots.
pub(super) const PRECISION: f64 = 2e-12;

/// Of the energy. Between models that leave less noise than this, the smaller is the better.
const EXACT: f64 = 1e-8;

/// An exact model with no more coefficients than this to a line has no rival.
const PLAIN: usize = 8;

const MOST_STEPS: usize = 24;

pub(super) struct Model<'a> {
    signal: &'a [f64],
    pub ones: Vec<f64>,
    pub baseline: Spline,
    pub lines: Vec<Line>,
    pub residual: Vec<f64>,
}

/// A model without its samples.
#[derive(Clone)]
pub(super) struct Outline {
    pub baseline: Spline,
    pub shapes: Vec<Shape>,
}

/// How well a model fits, and with how much.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Score {
    misfit: f64,
    size: usize,
    noise: f64,
}

impl Outline {
    pub fn empty(samples: usize) -> Self {
        Self { baseline: Spline::zero(Basis::polynomial(0, &(0..samples))), shapes: Vec::new() }
    }
}

impl Score {
    pub fn beats(self, other: Self) -> bool {
        let price = Stage::Cautious.freedom((self.noise * other.noise).sqrt()).price;
        self.misfit + price * (self.size as f64) < other.misfit + price * other.size as f64
    }
}

impl<'a> Model<'a> {
    pub fn new(signal: &'a [f64], outline: Outline) -> Self {
        let (ones, baseline) = (vec![1.0; signal.len()], outline.baseline.clone());
        let mut model = Self { signal, ones, baseline, lines: Vec::new(), residual: Vec::new() };
        model.restore(outline);
        model
    }

    pub fn outline(&self) -> Outline {
        Outline {
            baseline: self.baseline.clone(),
            shapes: self.lines.iter().map(|line| line.shape.clone()).collect(),
        }
    }

    pub fn restore(&mut self, Outline { baseline, shapes }: Outline) {
        self.lines.clear();
        self.lines.extend(shapes.into_iter().map(Line::from));
        self.residual = baseline.values();
        self.residual.iter_mut().zip(self.signal).for_each(|(value, sample)| *value = sample - *value);
        self.lines.iter().for_each(|line| line.add_to(-1.0, &mut self.residual));
        self.baseline = baseline;
    }

    pub fn misfit(&self) -> f64 {
        dot(&self.residual, &self.residual)
    }

    /// Of the lines.
    pub fn energy(&self) -> f64 {
        self.lines.iter().map(Line::energy).sum()
    }

    /// From the signal's least to its greatest value, without the baseline if that is less.
    pub fn swing(&self) -> f64 {
        let range = |values: &[f64]| {
            values.iter().copied().fold(f64::MIN, f64::max) - values.iter().copied().fold(f64::MAX, f64::min)
        };
        let mut waves = self.residual.clone();
        self.lines.iter().for_each(|line| line.add_to(1.0, &mut waves));
        range(&waves).min(range(self.signal))
    }

    /// The number of coefficients.
    fn size(&self) -> usize {
        self.baseline.basis.size() + self.lines.iter().map(|line| line.shape.size()).sum::<usize>()
    }

    pub fn add(&mut self, shape: Shape) {
        let line = Line::from(shape);
        line.add_to(-1.0, &mut self.residual);
        self.lines.push(line);
    }

    pub fn remove(&mut self, index: usize) {
        self.lines.remove(index).add_to(1.0, &mut self.residual);
    }

    pub fn replace(&mut self, index: usize, shape: Shape) {
        self.lines[index].add_to(1.0, &mut self.residual);
        self.lines[index] = shape.into();
        self.lines[index].add_to(-1.0, &mut self.residual);
    }

    pub fn replace_baseline(&mut self, baseline: Spline) {
        let changes = self.baseline.values().into_iter().zip(baseline.values());
        self.residual.iter_mut().zip(changes).for_each(|(value, (old, new))| *value += old - new);
        self.baseline = baseline;
    }

    pub fn is_exact(&self) -> bool {
        self.misfit() < EXACT * self.energy()
    }

    /// Whether it is exact, and so small that no other could be the truth.
    pub fn is_plain(&self) -> bool {
        self.is_exact() && self.lines.iter().all(|line| line.shape.size() <= PLAIN)
    }

    /// The variance of the white noise that would disturb the line as much as the residual does.
    pub fn noise(&self, line: &Line, background: Option<&Background>) -> f64 {
        let level = line.level(&self.residual);
        // A given curve has an oscillation, though it be so short and wide that it passes for the background.
        let given = || if line.is_held() { line.roughness(&self.residual) } else { level };
        background
            .map_or(level, |background| background.along(line).min(level).min(given()))
            .max(PRECISION * line.energy())
    }

    pub fn score(&self) -> Score {
        let noises = self.lines.iter().map(|line| line.energy() * line.level(&self.residual));
        let noise = noises.sum::<f64>() / self.energy();
        Score { misfit: self.misfit(), size: self.size(), noise: noise.max(EXACT * self.energy()) }
    }

    /// Fits all coefficients together, for as long as that gains much.
    pub fn fit(&mut self, tools: &Tools) -> Result<()> {
        for _ in 0..MOST_STEPS {
            (tools.checkpoint)(self.lines.len())?;
            let before = self.misfit();
            self.step();
            if self.misfit() >= 0.7 * before || self.misfit() < PRECISION * self.energy() {
                break;
            }
        }
        Ok(())
    }

    /// One step of Gauss and Newton, shortened until it helps.
    fn step(&mut self) {
        let factors: Vec<Vec<f64>> = self.lines.iter().map(Line::second_factor).collect();
        let mut terms = vec![Term { basis: &self.baseline.basis, factor: &self.ones }];
        for (line, factor) in self.lines.iter().zip(&factors) {
            terms.push(Term { basis: &line.shape.amplitude.basis, factor: &line.carrier.cos });
            terms.push(Term { basis: &line.shape.second().basis, factor });
        }
        let changes = least_squares::fit(&terms, &self.residual);
        drop(factors);
        let (before, start) = (self.misfit(), self.outline());
        for share in [1.0, 0.4, 0.1, 0.0] {
            let mut outline = start.clone();
            outline.baseline.add(share, &changes[0]);
            for (shape, changes) in outline.shapes.iter_mut().zip(changes[1..].chunks(2)) {
                shape.amplitude.add(share, &changes[0]);
                shape.second_mut().add(share, &changes[1]);
            }
            self.restore(outline);
            if self.misfit() <= before * (1.0 + 1e-9) {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::super::frames::plans;
    use super::super::spectrum::tests::noise_with;
    use super::*;

    #[test]
    fn a_given_curve_does_not_take_its_own_oscillation_for_noise() {
        let noise = noise_with(1000, 1, |_| 1e-4);
        let swell = |t: f64| t / 1000.0 * (TAU * 0.03 * t).cos();
        let signal: Vec<f64> = (0..1000).map(|t| swell(t as f64) + noise[t]).collect();
        let phase = Spline { basis: Basis::polynomial(1, &(0..1000)), coefficients: vec![0.0, 30.0] };
        let model = Model::new(&signal, Outline { shapes: vec![Shape::held(phase)], ..Outline::empty(1000) });
        let loud = Background::of(&noise_with(1000, 2, |_| 1.0), &plans(1000));
        assert!(model.noise(&model.lines[0], Some(&loud)) < 0.01);
    }
}
