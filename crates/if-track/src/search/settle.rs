//! Brings a model to rest: its knots, its ends and its coefficients.

use std::ops::Range;

use super::draft::Draft;
use super::line::{Company, Line};
use super::model::{Model, PRECISION};
use super::stage::Stage;
use super::tools::Tools;
use super::{baseline, edges, seams};
use crate::Result;
use if_core::numerics::spline::SHORTEST_SPAN;

/// A model has settled when a round removes less than this share of what is left.
const SETTLED: f64 = 0.03;
const MOST_ROUNDS: usize = 24;
const SEAM_ROUNDS: usize = 3;

/// Lines whose frequencies differ by more than this share do not limit each other's knots.
const NEAR: f64 = 0.3;

impl Model<'_> {
    /// Moves ends, chooses knots and fits, in turn, until little changes.
    pub fn settle(&mut self, stage: Stage, tools: &Tools) -> Result<()> {
        let mut background = None;
        for round in 0..MOST_ROUNDS {
            (tools.checkpoint)(self.lines.len())?;
            let (before, cycles) = (self.misfit(), self.cycles());
            // Knots are chosen by what the best fit leaves, or they would be spent on a passing error.
            if self.join_any() | self.move_edges(stage) | self.move_seams() || round == 0 {
                self.fit(tools)?;
                for _ in 0..SEAM_ROUNDS {
                    if !self.move_seams() {
                        break;
                    }
                    self.fit(tools)?;
                }
            }
            if stage == Stage::Bold
                && background.as_ref().is_none_or(|(misfit, _)| self.misfit() < 0.7 * misfit)
            {
                background = Some((self.misfit(), tools.background(&self.residual)));
            }
            let (background, mut has_changed) = (background.as_ref().map(|measured| &measured.1), false);
            for index in 0..self.lines.len() {
                let line = &self.lines[index];
                let freedom = stage.freedom(self.noise(line, background));
                let company =
                    self.company(index, &line.places(freedom), stage, round == 0 && stage == Stage::Cautious);
                if let Some(shape) = line.reshaped(&self.residual, freedom, Some(&company)) {
                    self.replace(index, shape);
                    has_changed = true;
                }
            }
            if let Some(baseline) = baseline::renewed(self, background) {
                self.replace_baseline(baseline);
                has_changed = true;
            }
            if has_changed || round > 0 {
                self.fit(tools)?;
            }
            let has_grown = self.cycles() > cycles + 1.0;
            let has_gained = self.misfit() <= (1.0 - SETTLED) * before - PRECISION * self.energy();
            if (round > 0 || self.lines.is_empty() || !has_changed) && !has_grown && !has_gained {
                break;
            }
        }
        Ok(())
    }

    fn cycles(&self) -> f64 {
        self.lines.iter().map(|line| line.carrier.cycles()).sum()
    }

    /// Pairs of lines of which the second begins where the first ends. Where several do so at once,
    /// the fastest goes on as the fastest.
    fn seams(&self) -> Vec<(usize, usize)> {
        let by_pace = |edge: fn(&Line) -> usize| {
            let (mut order, pace) =
                ((0..self.lines.len()).collect::<Vec<_>>(), |line: &Line| line.frequency_at(edge(line)));
            order.sort_by(|&a, &b| pace(&self.lines[b]).total_cmp(&pace(&self.lines[a])));
            order
        };
        let mut beginnings = by_pace(|line| line.span().start);
        let pair = |earlier: usize| {
            let later =
                beginnings.iter().position(|&later| seams::meet(&self.lines[earlier], &self.lines[later]))?;
            Some((earlier, beginnings.remove(later)))
        };
        by_pace(|line| line.span().end - 1).into_iter().filter_map(pair).collect()
    }

    fn move_edges(&mut self, stage: Stage) -> bool {
        let mut has_moved = false;
        for index in 0..self.lines.len() {
            let line = &self.lines[index];
            if !line.is_held()
                && let Some(draft) = edges::moved(line, &self.residual, self.noise(line, None), stage)
            {
                self.replace(index, draft.shape_like(&line.shape));
                has_moved = true;
            }
        }
        has_moved
    }

    /// Seams that are close may be one jump of several oscillations, and are tried together too.
    fn move_seams(&mut self) -> bool {
        let (mut seams, mut has_moved) = (self.seams(), false);
        seams.sort_by_key(|&seam| self.doubt(seam).start);
        let together: Vec<_> = seams.chunk_by(|&a, &b| self.doubt(b).start < self.doubt(a).end).collect();
        for group in together {
            let has_jumped = group.len() > 1 && self.move_together(group);
            has_moved |=
                has_jumped || group.chunks(1).fold(false, |any, seam| any | self.move_together(seam));
        }
        has_moved
    }

    /// A cycle to each side of a seam.
    fn doubt(&self, (one, other): (usize, usize)) -> Range<usize> {
        let (first, second) = (&self.lines[one], &self.lines[other]);
        let (end, start) = (first.span().end, second.span().start);
        let margin = (2.0 / (first.frequency_at(end - 1) + second.frequency_at(start)).abs()) as usize;
        end.min(start).saturating_sub(margin)..end.max(start).saturating_add(margin)
    }

    fn move_together(&mut self, seams: &[(usize, usize)]) -> bool {
        let (left, right) = seams
            .iter()
            .map(|&seam| self.doubt(seam))
            .fold((usize::MAX, 0), |all, own| (all.0.min(own.start), all.1.max(own.end)));
        let (mut earlier, mut later, mut target) = (Vec::new(), Vec::new(), self.residual.clone());
        for &(one, other) in seams {
            let (first, second) = (&self.lines[one], &self.lines[other]);
            if left < first.span().start + SHORTEST_SPAN
                || right.saturating_add(SHORTEST_SPAN) > second.span().end
            {
                return false;
            }
            earlier.push(Draft::of(first).part(first.span().start..left));
            later.push(Draft::of(second).part(right..second.span().end));
            [first, second].iter().for_each(|line| line.add_to(1.0, &mut target));
        }
        seams::close(&mut earlier, &mut later, &target);
        let indices = seams.iter().map(|seam| seam.0).chain(seams.iter().map(|seam| seam.1));
        let drafts: Vec<(usize, _)> = indices.zip(earlier.into_iter().chain(later)).collect();
        if drafts.iter().all(|(index, draft)| draft.span() == self.lines[*index].span()) {
            return false;
        }
        let (outline, before) = (self.outline(), self.misfit());
        drafts
            .iter()
            .for_each(|(index, draft)| self.replace(*index, draft.shape_like(&outline.shapes[*index])));
        let is_better = self.misfit() < before;
        if !is_better {
            self.restore(outline);
        }
        is_better
    }

    /// A line that was fitted alone has taken in some of any that crosses it. So when one `is_new`,
    /// the crossings are bridged from both sides.
    fn company(&self, index: usize, places: &[usize], stage: Stage, is_new: bool) -> Company {
        let line = &self.lines[index];
        let mut company =
            Company { beats: vec![f64::INFINITY; places.len()], is_trusted: vec![true; places.len()] };
        let (turns, mut leads): (Vec<f64>, _) =
            (places.iter().map(|&place| line.turns_at(place)).collect(), Vec::new());
        let limit =
            |pair: &[f64]| if stage == Stage::Cautious { f64::INFINITY } else { NEAR * (pair[1] - pair[0]) };
        let limits: Vec<f64> = turns.windows(2).map(limit).collect();
        for (_, other) in self.lines.iter().enumerate().filter(|&(other, _)| other != index) {
            let Range { start, end } = other.span();
            let shared =
                places.partition_point(|&place| place < start)..places.partition_point(|&place| place < end);
            let points = places[shared.clone()].iter().zip(&turns[shared.clone()]);
            leads.clear();
            leads.extend(points.map(|(place, own)| own - other.carrier.turns[place - start]));
            let steps = company.beats.iter_mut().skip(1).zip(&limits).skip(shared.start);
            for ((least, &limit), pair) in steps.zip(leads.windows(2)) {
                let beats = (pair[1] - pair[0]).abs();
                *least = if beats < limit && beats < *least { beats } else { *least };
            }
            if is_new {
                distrust_crossings(&leads, &mut company.is_trusted[shared]);
            }
        }
        if 2 * company.is_trusted.iter().filter(|&&is| is).count() < places.len() {
            company.is_trusted.fill(true);
        }
        company
    }

    fn join_any(&mut self) -> bool {
        let pairs =
            (0..self.lines.len()).flat_map(|one| (0..self.lines.len()).map(move |other| (one, other)));
        let join = |(one, other): (usize, usize)| {
            Some((one, other, seams::joined(&self.lines[one], &self.lines[other])?))
        };
        let Some((one, other, draft)) = pairs.into_iter().find_map(join) else { return false };
        let freedom = Stage::Cautious.freedom(self.noise(&self.lines[one], None));
        self.replace(
            one,
            draft.shape(self.lines[one].shape.pieces() + self.lines[other].shape.pieces(), freedom),
        );
        self.remove(other);
        true
    }
}

/// The points within a beat of each at which one line's lead over another turns.
fn distrust_crossings(leads: &[f64], is_trusted: &mut [bool]) {
    for (point, three) in (1..).zip(leads.windows(3)) {
        if (three[1] - three[0]) * (three[2] - three[1]) < 0.0 {
            let is_close = |other: &usize| (leads[*other] - leads[point]).abs() < 1.0;
            let zone = (0..point).rev().take_while(is_close).chain((point..leads.len()).take_while(is_close));
            zone.for_each(|point| is_trusted[point] = false);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::frames::plans;
    use super::super::model::Outline;
    use super::*;

    #[test]
    fn the_halves_of_a_chirp_become_one_line() {
        let turns: Vec<f64> = (0..2000).map(f64::from).map(|t| 0.05 * t + 1e-5 * t * t).collect();
        let signal: Vec<f64> = turns.iter().map(|turns| (std::f64::consts::TAU * turns).cos()).collect();
        let whole = Draft { start: 0, turns, amplitudes: vec![1.0; 2000] };
        let shapes =
            [0..1000, 1000..2000].map(|half| whole.part(half).shape(1, Stage::Bold.freedom(1e-6))).into();
        let mut model = Model::new(&signal, Outline { shapes, ..Outline::empty(2000) });
        model
            .settle(
                Stage::Cautious,
                &Tools { plans: plans(2000), extrema: |_, _| Vec::new(), checkpoint: &|_| Ok(()) },
            )
            .unwrap();
        assert!(model.lines.len() == 1 && model.misfit() < 1e-6);
    }
}
