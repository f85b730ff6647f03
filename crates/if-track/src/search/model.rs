//! A signal as a baseline and some lines, and the fit of them all to it.

use std::ops::Range;

use if_core::numerics::spline::{Basis, Spline};
use if_core::numerics::{dot, map_tasks, sorted_by};

use super::line::Line;
use super::profile::overlapping;
use super::shape::{Shape, price};
use crate::least_squares::{Normal, Rate, Term};

/// Of the energy of all lines: a thousandth of their amplitude. A fainter line is not looked for.
pub(super) const FAINT: f64 = 1e-6;

/// Lines are fitted together if there are fewer beats between them within a piece.
const BEATS: f64 = 6.0;

/// Among more lines, a trial of all at once would win in some places and lose in others, and take too long.
pub(super) const FEW: usize = 8;

/// A joint fit takes time with the square of its lines. Larger crowds are fitted in turn.
const MOST_JOINT: usize = 4;

pub(super) struct Model {
    pub ones: Vec<f64>,
    pub baseline: Spline,
    pub lines: Vec<Line>,
    pub residual: Vec<f64>,
    /// Of a line's energy. Less noise than this is not worth more knots.
    pub precision: f64,
}

/// A model without its samples.
#[derive(Clone)]
pub(super) struct Outline {
    baseline: Spline,
    shapes: Vec<Shape>,
}

/// How well a model fits, and with how much.
#[derive(Clone, Copy)]
pub(super) struct Account {
    misfit: f64,
    size: usize,
    noise: f64,
}

impl Account {
    pub fn beats(self, other: Self) -> bool {
        let price = price(self.noise.min(other.noise));
        self.misfit + price * (self.size as f64) < other.misfit + price * other.size as f64
    }
}

/// Two lines at the same time.
pub(super) struct Pair {
    pub lines: [usize; 2],
    /// The fewest beats between them within a piece of their splines.
    pub beats: f64,
}

impl Model {
    pub fn new(signal: Vec<f64>, precision: f64) -> Self {
        let baseline = Spline::zero(Basis::polynomial(0, &(0..signal.len())));
        Self { ones: vec![1.0; signal.len()], baseline, lines: Vec::new(), residual: signal, precision }
    }

    pub fn outline(&self) -> Outline {
        Outline {
            baseline: self.baseline.clone(),
            shapes: self.lines.iter().map(|line| line.shape.clone()).collect(),
        }
    }

    pub fn restore(&mut self, Outline { baseline, shapes }: Outline) {
        self.retain(|_| false);
        shapes.into_iter().for_each(|shape| self.add(shape));
        self.lines.iter_mut().for_each(|line| line.is_settled = true);
        self.replace_baseline(baseline);
    }

    /// Many lines never fit exactly, so this many times less care is taken over them.
    pub fn haste(&self) -> usize {
        if self.lines.len() > 2 * FEW { 4 } else { 1 }
    }

    pub fn misfit(&self) -> f64 {
        dot(&self.residual, &self.residual)
    }

    /// Of the lines.
    pub fn energy(&self) -> f64 {
        self.lines.iter().map(|line| line.energy).sum()
    }

    pub fn account(&self) -> Account {
        let noise =
            self.lines.iter().map(|line| line.energy * self.noise(line)[0]).sum::<f64>() / self.energy();
        // Each line has its two ends beside its coefficients.
        let size =
            self.baseline.basis.size() + self.lines.iter().map(|line| line.shape.size() + 2).sum::<usize>();
        Account { misfit: self.misfit(), size, noise: noise.max(1e-9 * self.energy()) }
    }

    pub fn add(&mut self, shape: Shape) {
        let line = Line::from(shape);
        line.add_to(-1.0, &mut self.residual);
        self.lines.push(line);
    }

    /// Keeps the lines of these indices, and returns whether any went.
    pub fn retain(&mut self, is_kept: impl Fn(usize) -> bool) -> bool {
        let (count, mut indices) = (self.lines.len(), 0..);
        let lost = self.lines.extract_if(.., |_| indices.next().is_some_and(|index| !is_kept(index)));
        lost.for_each(|line| line.add_to(1.0, &mut self.residual));
        self.lines.len() < count
    }

    /// Returns the shape that it had.
    pub fn replace(&mut self, index: usize, shape: Shape) -> Shape {
        let line = &mut self.lines[index];
        line.add_to(1.0, &mut self.residual);
        // The old samples go before the new ones come, to keep the memory down.
        (line.cos, line.sin, line.wave) = Default::default();
        let old = std::mem::replace(line, shape.into());
        line.add_to(-1.0, &mut self.residual);
        old.shape
    }

    pub fn replace_baseline(&mut self, baseline: Spline) {
        for (spline, sign) in [(&self.baseline, 1.0), (&baseline, -1.0)] {
            self.residual.iter_mut().zip(spline.values()).for_each(|(sample, value)| *sample += sign * value);
        }
        self.baseline = baseline;
    }

    /// The pairs that may come near each other, the closest first. Unless `all` are wanted, one must be unsettled.
    pub fn neighbours(&self, all: bool) -> Vec<Pair> {
        let pair = |(one, other): (usize, usize)| {
            let [first, second] = [one, other].map(|index| &self.lines[index]);
            (all || !(first.is_settled && second.is_settled)).then_some(())?;
            let [own, theirs] = [first, second].map(|line| &line.profile);
            let reach = 3.0
                * BEATS
                * (own.spread + theirs.spread).max(
                    first.shape.size().max(second.shape.size()) as f64
                        / own.span().len().min(theirs.span().len()) as f64,
                );
            let is_far = |a: &f64, b: &f64| *a > (1.5 * b).min(b + reach);
            (!is_far(own.range.start(), theirs.range.end())
                && !is_far(theirs.range.start(), own.range.end()))
            .then_some(())?;
            let shared =
                own.places.iter().zip(&own.frequencies).filter(|point| second.span().contains(point.0));
            let (place, apart) = shared
                .map(|(&place, own)| (place, (own - theirs.frequency_at(place)).abs()))
                .min_by(|a, b| a.1.total_cmp(&b.1))?;
            Some(Pair {
                lines: [one, other],
                beats: apart * first.shape.spacing_at(place).min(second.shape.spacing_at(place)) as f64,
            })
        };
        sorted_by(overlapping(self.lines.iter().map(Line::span)).into_iter().filter_map(pair), |pair| {
            pair.beats
        })
    }

    /// Lines that are far apart are all but orthogonal, and are fitted alone. The baseline is the index after the last.
    fn groups(&self) -> Vec<Vec<usize>> {
        let baseline = self.lines.len();
        let mut pairs = self.neighbours(false);
        for (index, line) in self.lines.iter().enumerate() {
            let piece =
                self.baseline.basis.spacing_at(line.span().start).min(line.span().len() / line.shape.size());
            pairs.push(Pair { lines: [index, baseline], beats: line.profile.range.start() * piece as f64 });
        }
        let (mut groups, mut homes): (Vec<_>, Vec<_>) =
            (0..=baseline).map(|index| (vec![index], index)).unzip();
        for Pair { lines, .. } in pairs.into_iter().filter(|pair| pair.beats < BEATS / self.haste() as f64) {
            let [kept, lost] = lines.map(|index| homes[index]);
            if kept != lost && groups[kept].len() + groups[lost].len() <= MOST_JOINT + 1 {
                let moved = std::mem::take(&mut groups[lost]);
                moved.iter().for_each(|&index| homes[index] = kept);
                groups[kept].extend(moved);
            }
        }
        groups.retain(|group| {
            group.iter().any(|&index| self.lines.get(index).is_none_or(|line| !line.is_settled))
        });
        groups
    }

    /// Fits the lines that have changed and, for as long as that halves the misfit, all that have not settled.
    pub fn fit(&mut self) {
        let groups = self.groups();
        for step in 0..8 {
            let before = self.misfit();
            let is_due = |group: &&Vec<usize>| {
                step > 0
                    || self.haste() == 1
                    || group.iter().any(|&index| self.lines.get(index).is_none_or(|line| !line.is_fitted))
            };
            let due: Vec<_> = groups.iter().filter(is_due).collect();
            // Two at a time, from far apart in the list. More would not see each other's changes.
            for first in 0..due.len().div_ceil(2) {
                let both: Vec<_> = due.iter().skip(first).step_by(due.len().div_ceil(2)).collect();
                for (group, changes) in
                    both.iter()
                        .zip(map_tasks(self.lines.len() > MOST_JOINT, &both, |group| self.changes(group)))
                {
                    self.step(group, &changes);
                }
            }
            if 2.0 * self.misfit() >= before || self.misfit() < self.precision * self.energy() {
                break;
            }
        }
    }

    /// One step of Gauss and Newton: for any baseline, and then the two splines of each line.
    fn changes(&self, group: &[usize]) -> Vec<Vec<f64>> {
        let members: Vec<usize> = group.iter().copied().filter(|&index| index < self.lines.len()).collect();
        let has_baseline = members.len() < group.len();
        let factors: Vec<Vec<f64>> = members.iter().map(|&index| self.lines[index].second_factor()).collect();
        let mut terms =
            Vec::from_iter(has_baseline.then_some(Term { basis: &self.baseline.basis, factor: &self.ones }));
        for (line, factor) in members.iter().map(|&index| &self.lines[index]).zip(&factors) {
            terms.push(Term { basis: &line.shape.amplitude.basis, factor: &line.cos });
            terms.push(Term { basis: &line.shape.second().basis, factor });
        }
        let span = terms.iter().map(|term| term.basis.span()).reduce(hull).unwrap_or_default();
        // Where a line is faint beside what is left, its phase is not determined, and must not run wild.
        let left = dot(&self.residual[span.clone()], &self.residual[span.clone()]) / span.len() as f64;
        let damping = |term: usize| {
            let line = term.checked_sub(usize::from(has_baseline)).map(|own| &self.lines[members[own / 2]]);
            line.map_or(0.0, |line| {
                (1e-8 + 10.0 * left * line.shape.size() as f64 / line.energy).min(0.03)
                    * f64::from(!line.is_held())
            })
        };
        let (normal, right) = Normal::damped(&terms, &self.residual, &damping, Rate::Envelope);
        normal.solve(right)
    }

    /// Makes these changes, or as much of them as helps.
    fn step(&mut self, group: &[usize], changes: &[Vec<f64>]) {
        let members: Vec<usize> = group.iter().copied().filter(|&index| index < self.lines.len()).collect();
        let has_baseline = members.len() < group.len();
        let span = group
            .iter()
            .map(|&index| self.lines.get(index).map_or(0..self.residual.len(), Line::span))
            .reduce(hull)
            .unwrap_or_default();
        let misfit = |model: &Self| dot(&model.residual[span.clone()], &model.residual[span.clone()]);
        let (before, mut taken) = (misfit(self), 0.0);
        for share in [1.0, 0.3, 0.0] {
            if has_baseline {
                let mut baseline = self.baseline.clone();
                baseline.add(share - taken, &changes[0]);
                self.replace_baseline(baseline);
            }
            for (&index, changes) in members.iter().zip(changes[usize::from(has_baseline)..].chunks(2)) {
                let mut shape = self.lines[index].shape.clone();
                shape.amplitude.add(share - taken, &changes[0]);
                shape.second_mut().add(share - taken, &changes[1]);
                self.replace(index, shape);
                self.lines[index].is_fitted = true;
            }
            if misfit(self) <= before * (1.0 + 1e-9) {
                break;
            }
            taken = share;
        }
    }
}

/// The least range that holds both.
fn hull(one: Range<usize>, other: Range<usize>) -> Range<usize> {
    one.start.min(other.start)..one.end.max(other.end)
}
