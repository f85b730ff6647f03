//! A ridge may turn back where it should cross, run on through a jump, or stop short. So lines are cut where that may
//! have happened and joined anew, and the shorter description wins.

use std::f64::consts::TAU;
use std::ops::Range;

use if_core::numerics::passes::chunk_bounds;
use if_core::numerics::spline::SHORTEST_SPAN;
use if_core::numerics::{dot, quantile, sorted_by};
use if_fft::plans::Complex64;

use super::band::NEGLIGIBLE;
use super::bridge::{TOLERANCE, chains, joined};
use super::line::Line;
use super::model::{FAINT, FEW, Model};
use super::ridge::Ridge;
use super::rows::FLAW;
use super::settle::Stage;
use super::shape::{Shape, price};
use super::spectrogram::Peak;
use super::{Checkpoint, LOUD};
use crate::Result;
use crate::knots::even_places;

/// Which lines go, and what takes their place.
struct Change {
    is_lost: Vec<bool>,
    new: Vec<Shape>,
}

impl Model {
    /// No line may be held.
    pub fn repair(&mut self, checkpoint: Checkpoint) -> Result<()> {
        for _ in 0..2 {
            if self.strong().into_iter().filter(|&is| is).count() > FEW || self.lines.len() > 4 * FEW {
                break;
            }
            if !(self.attempt(self.rejoined(), checkpoint)? | self.attempt(self.split(), checkpoint)?) {
                break;
            }
        }
        self.attempt(self.without_splatter(), checkpoint)?;
        self.attempt(self.harmonics(), checkpoint).map(drop)
    }

    /// Tries close tones in the place of any lines among them. A ridge runs through all that its window does not resolve.
    pub fn part(&mut self, tones: &[Ridge], checkpoint: Checkpoint) -> Result<()> {
        let (low, high) = chunk_bounds(&Vec::from_iter(tones.iter().map(|tone| tone.peaks[0].frequency)));
        let is_among =
            |line: &Line| !line.is_held() && line.profile.share_within(&(0.9 * low..=1.1 * high)) > 0.7;
        let change = Change {
            is_lost: self.lines.iter().map(is_among).collect(),
            new: tones.iter().map(Ridge::shape).collect(),
        };
        self.attempt(change, checkpoint).map(drop)
    }

    /// Without the faint, short lines at the loose end of a strong one, which may be the splatter of its sudden start.
    fn without_splatter(&self) -> Change {
        let is_splatter = |line: &Line| {
            let reach =
                line.span().start.saturating_sub(line.span().len())..line.span().end + line.span().len();
            let is_at_its_end = |end: usize| reach.contains(&end) && !end.is_multiple_of(self.residual.len());
            let is_source = |other: &Line| {
                line.energy < LOUD * other.energy
                    && 4 * line.span().len() < other.span().len()
                    && (is_at_its_end(other.span().start) || is_at_its_end(other.span().end))
            };
            self.lines.len() <= 2 * FEW && self.lines.iter().any(is_source)
        };
        Change { is_lost: self.lines.iter().map(is_splatter).collect(), new: Vec::new() }
    }

    /// The multiples of the strongest sweep that the signal holds, in the place of any lines or sidebands along them. Its phase is
    /// known where they are too faint or too close to make a ridge.
    fn harmonics(&self) -> Change {
        let mut change = Change { is_lost: vec![false; self.lines.len()], new: Vec::new() };
        let is_sweep = |line: &&Line| {
            line.shape.phase.basis.degree > 1 && line.profile.cycles() > 2.0 * line.shape.size() as f64
        };
        let lead = self.lines.iter().filter(is_sweep).max_by(|a, b| a.energy.total_cmp(&b.energy));
        let Some(lead) =
            lead.filter(|_| self.lines.len() <= 4 * FEW && self.misfit() > FAINT * self.energy())
        else {
            return change;
        };
        for ratio in
            [2.0, 3.0, 1.5, 0.5, 2.0 / 3.0].into_iter().filter(|ratio| ratio * lead.profile.range.end() < 0.5)
        {
            let mut shape = Shape::held(lead.shape.phase.clone());
            shape.phase.coefficients.iter_mut().for_each(|turns| *turns *= ratio);
            let (probe, mut target) = (Line::from(shape), self.residual.clone());
            let is_along =
                |&index: &usize| self.lines[index].profile.share_near(&probe.profile, |own| 0.15 * own) > 0.7;
            let along: Vec<usize> = (0..self.lines.len()).filter(is_along).collect();
            along.iter().for_each(|&index| self.lines[index].add_to(1.0, &mut target));
            let products = probe.projections(probe.span(), &target);
            let theirs: f64 = along.iter().map(|&index| self.lines[index].energy).sum();
            let least = (0.8 * theirs).max(4.0 * price(self.noise(&probe)[0])).max(NEGLIGIBLE * lead.energy);
            if 2.0 * dot(&products, &products) / probe.span().len() as f64 > least {
                along.into_iter().for_each(|index| change.is_lost[index] = true);
                let (mut shape, amplitude) =
                    (probe.shape, Complex64::new(products[0], -products[1]) * 2.0 / probe.cos.len() as f64);
                shape.phase.coefficients.iter_mut().for_each(|turns| *turns += amplitude.arg() / TAU);
                (shape.amplitude.coefficients[0], shape.quadrature) = (amplitude.norm(), None);
                change.new.push(shape);
            }
        }
        change
    }

    /// Returns whether the change is kept.
    fn attempt(&mut self, Change { is_lost, new }: Change, checkpoint: Checkpoint) -> Result<bool> {
        if new.is_empty() && !is_lost.contains(&true) {
            return Ok(false);
        }
        let (before, outline) = (self.account(), self.outline());
        self.retain(|index| !is_lost[index]);
        // With nothing new, it is for the others to take up what was lost.
        self.lines.iter_mut().for_each(|line| line.is_settled &= !new.is_empty());
        new.into_iter().for_each(|shape| self.add(shape));
        self.settle(Stage::Cautious, checkpoint)?;
        let is_better = self.account().beats(before);
        if !is_better {
            self.restore(outline);
        }
        Ok(is_better)
    }

    /// The lines that are worth a second try, which costs about as much as the first.
    fn strong(&self) -> Vec<bool> {
        let least = FLAW * self.energy();
        self.lines.iter().map(|line| line.energy > least).collect()
    }

    /// The lines, if they join otherwise once their ends, their meetings and their flaws are cut out.
    fn rejoined(&self) -> Change {
        let is_strong = self.strong();
        let mut cuts: Vec<_> = self
            .lines
            .iter()
            .zip(&is_strong)
            .map(|(line, &is)| if is { self.flaws(line) } else { Vec::new() })
            .collect();
        for [one, other] in self
            .neighbours(true)
            .into_iter()
            .map(|pair| pair.lines)
            .filter(|pair| is_strong[pair[0]] && is_strong[pair[1]])
        {
            let meetings = meetings(&self.lines[one], &self.lines[other]);
            [one, other].into_iter().for_each(|line| cuts[line].extend(meetings.iter().cloned()));
        }
        let (mut owners, mut pieces) = (Vec::new(), Vec::new());
        for (index, (line, cuts)) in self.lines.iter().zip(cuts).enumerate() {
            let own = if !is_strong[index] { Vec::new() } else { between(line, cuts, self.residual.len()) };
            owners.extend(own.iter().map(|_| index));
            pieces.extend(own.into_iter().map(|span| self.ridge(line, span)));
        }
        let chains = chains(&pieces, 2.5 * TOLERANCE, &|_, _, _| true);
        // A line stays as it is unless a piece of it joins another's.
        let mut is_changed = vec![false; self.lines.len()];
        for pair in chains
            .iter()
            .flat_map(|chain| chain.windows(2))
            .filter(|pair| owners[pair[0].0] != owners[pair[1].0] || pair[0].1 != pair[1].1)
        {
            pair.iter().for_each(|piece| is_changed[owners[piece.0]] = true);
        }
        let new = chains
            .iter()
            .filter(|chain| is_changed[owners[chain[0].0]])
            .map(|chain| joined(&pieces, chain).shape());
        Change { new: new.collect(), is_lost: is_changed }
    }

    /// The lines that have flaws, in pieces between those, from which they grow again.
    fn split(&self) -> Change {
        let mut change = Change { is_lost: self.strong(), new: Vec::new() };
        for (line, is_lost) in self.lines.iter().zip(&mut change.is_lost).filter(|own| *own.1) {
            let spans = between(line, self.flaws(line), self.residual.len());
            // An end that has gone astray leaves most of what is left beside it.
            let left = |span: Range<usize>| dot(&self.residual[span.clone()], &self.residual[span]);
            let has_strayed = |kept: &Range<usize>| {
                left(line.span()) > (10.0 * left(kept.clone())).max(0.1 * FLAW * line.energy)
            };
            *is_lost = spans.len() > 1 || spans.iter().any(has_strayed);
            change
                .new
                .extend(spans.into_iter().filter(|_| *is_lost).map(|span| self.ridge(line, span).shape()));
        }
        change
    }

    /// Where far more is left beside a line than is usual for it, or its knots crowd together.
    fn flaws(&self, line: &Line) -> Vec<Range<usize>> {
        let cycles = line.by_cycle(&self.residual);
        let mut powers: Vec<f64> = cycles.iter().map(|own| own.1.norm_sqr()).collect();
        if cycles.len() < 6 {
            return Vec::new();
        }
        let highest = powers.iter().copied().fold(0.0, f64::max);
        let least = (30.0 * quantile(&mut powers, 0.5)).max(1e-7 * line.energy).max(0.1 * highest);
        let about = |place: usize| {
            let reach = line
                .shape
                .spacing_at(place)
                .min(line.span().len() / 16)
                .max((1.5 / line.profile.frequency_at(place)) as usize);
            place.saturating_sub(reach)..place.saturating_add(reach)
        };
        let knots = &line.shape.phase.basis.knots;
        let lengths = || knots.windows(2).map(|ends| ends[1] - ends[0]);
        let (shortest, longest) = (lengths().min().unwrap_or(0), lengths().max().unwrap_or(0));
        let crowded = knots
            .windows(2)
            .filter(|ends| ends[1] - ends[0] < 3 * shortest / 2 && 3.5 * (shortest as f64) < longest as f64);
        let loud = cycles.iter().filter(|own| own.1.norm_sqr() > least).map(|own| about(own.0));
        loud.chain(crowded.map(|ends| ends[0]..ends[1])).collect()
    }

    /// A part of a line, as if a spectrogram had shown it.
    fn ridge(&self, line: &Line, span: Range<usize>) -> Ridge {
        let knots = line.shape.phase.basis.knots.iter().chain(&line.shape.amplitude.basis.knots);
        let shortest = knots
            .filter(|knot| span.contains(knot))
            .map(|&knot| line.shape.spacing_at(knot))
            .fold(span.len(), usize::min);
        let places = even_places(&span, (3 * span.len() / shortest).max(12));
        let (width, [noise, _]) = (span.len().div_ceil(places.len() - 1), self.noise(line));
        let (turns, amplitudes) = (line.shape.phase.at(&places), line.shape.amplitude.at(&places));
        let sign = (turns[turns.len() - 1] - turns[0]).signum();
        let peak = |(index, &place): (usize, &usize)| {
            let [before, frequency, after] =
                [place.saturating_sub(width), place, place + width].map(|own| line.profile.frequency_at(own));
            Peak {
                place,
                turns: sign * turns[index] + 0.5 * f64::from(amplitudes[index] < 0.0),
                frequency,
                rate: (after - before) / width as f64,
                amplitude: amplitudes[index].abs(),
                height: amplitudes[index].powi(2) * width as f64 / noise,
                impurity: 0.0,
            }
        };
        Ridge { width, peaks: places.iter().enumerate().map(peak).collect() }
    }
}

/// The samples about which two lines are within a beat of where they come closest, if they part again on both sides.
fn meetings(one: &Line, other: &Line) -> Vec<Range<usize>> {
    let (own, theirs) = (&one.profile, &other.profile);
    let shared = own.places.iter().zip(&own.frequencies).filter(|point| theirs.span().contains(point.0));
    let (places, apart): (Vec<usize>, Vec<f64>) =
        shared.map(|(&place, own)| (place, (own - theirs.frequency_at(place)).abs())).unzip();
    let step = own.span().len() as f64 / own.places.len() as f64;
    let meeting = |nearest: usize| {
        let beyond = |points: &mut dyn Iterator<Item = usize>| {
            let mut beats = 0.0;
            let mut points = points.skip_while(|&point| (beats += step * apart[point], beats < 1.0).1);
            points.next().filter(|&point| apart[point] > 2.0 * apart[nearest])
        };
        (apart[nearest] < apart[nearest - 1] && apart[nearest] <= apart[nearest + 1]).then_some(())?;
        Some(places[beyond(&mut (0..nearest).rev())?]..places[beyond(&mut (nearest..apart.len()))?])
    };
    (1..apart.len().saturating_sub(1)).filter_map(meeting).collect()
}

/// The parts of a line between the `cuts`, without what may be bent at a loose end.
fn between(line: &Line, mut cuts: Vec<Range<usize>>, samples: usize) -> Vec<Range<usize>> {
    let Range { start, end } = line.span();
    let margin = |edge: usize| {
        usize::from(0 < edge && edge < samples)
            * ((2.0 / line.profile.frequency_at(edge)) as usize).min((end - start) / 6)
    };
    cuts.push(end - margin(end)..end);

    let (mut from, mut spans) = (start + margin(start), Vec::new());
    for cut in sorted_by(cuts, |cut| cut.start as f64) {
        let span = from..cut.start;
        from = from.max(cut.end);
        if span.len() >= SHORTEST_SPAN
            && span.len() as f64 * line.profile.frequency_at(span.start.midpoint(span.end)) > 1.5
        {
            spans.push(span);
        }
    }
    spans
}
