//! Times that cannot be believed.

use super::lattice::Steps;
use super::timeline::Timeline;
use crate::{Problem, ProblemKind, Result};

/// A lone first or last time is taken for a slip if it is this many usual steps from the rest, and this many times
/// as far as any other two.
const ASTRAY: (f64, f64) = (20.0, 4.0);

/// A record is in order but for slips if at most one step in so many goes the wrong way.
const ROWS_PER_SLIP: usize = 200;

/// So many series that take turns can be told from a wave whose times are rounded.
const MOST_TAKING_TURNS: usize = 4;

impl Timeline<'_> {
    fn are_alike(&self, a: usize, b: usize) -> bool {
        !self.channels.is_empty()
            && self.channels.iter().all(|own| own[a] == own[b] || own[a].is_nan() || own[b].is_nan())
    }

    /// `times` are the rows' in any unit, and `sorted` the different ones.
    pub(super) fn refuse_a_slip(&self, times: &[f64], sorted: &[f64], steps: &Steps) -> Result<()> {
        let (usual, rows) = (steps.quantile(0.5), times.len());
        let falls = times.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let rises = times.windows(2).filter(|pair| pair[1] > pair[0]).count();
        let sign = if falls > rises { -1.0 } else { 1.0 };
        // A row that is only out of order leaves no place empty.
        let has_left_its_place = |&row: &usize| {
            let [before, own, after] = [row - 1, row, row + 1].map(|row| sign * times[row]);
            let [low, high] = [times[row - 1].min(times[row + 1]), times[row - 1].max(times[row + 1])];
            let is_repeat = |other: usize| times[other] == times[row] && self.are_alike(other, row);
            let is_in_place = before < own && own < after || is_repeat(row - 1) || is_repeat(row + 1);
            after - before > 1.5 * usual
                && !is_in_place
                && sorted[sorted.partition_point(|&time| time <= low)] == high
        };
        let is_in_order = falls.min(rises) <= (rows / ROWS_PER_SLIP).max(1);
        let is_astray = |[end, next]: &[f64; 2]| {
            (end - next).abs() > (ASTRAY.0 * usual).max(ASTRAY.1 * steps.second_longest())
        };
        let ends = [[sorted[0], sorted[1]], [sorted[sorted.len() - 1], sorted[sorted.len() - 2]]];
        let astray =
            || times.iter().position(|time| ends.iter().any(|own| own[0] == *time && is_astray(own)));
        let slip = (1..rows - 1).filter(|_| is_in_order).find(has_left_its_place).or_else(astray);
        slip.map_or(Ok(()), |row| {
            let fault = "the time is far from those of its neighbours, and looks mistyped";
            Err(self.at(row, Problem::new(ProblemKind::UnevenTime, fault, "correct it, or remove the row")))
        })
    }

    /// Each row that has the time of an earlier one and other values.
    pub(super) fn contradictions(&self, times: &[f64]) -> Vec<usize> {
        let order = if_core::numerics::ranking(times);
        let differ = |pair: &&[usize]| times[pair[0]] == times[pair[1]] && !self.are_alike(pair[0], pair[1]);
        let mut rows: Vec<usize> = order.windows(2).filter(differ).map(|pair| pair[1]).collect();
        rows.sort_unstable();
        rows
    }

    pub(super) fn refusal_of(&self, contradictions: &[usize]) -> Problem {
        let fault =
            format!("the time is that of an earlier row, with other values ({} such)", contradictions.len());
        let remedy = match self.take_turns() {
            true => "several series seem to take turns, so give each row its id, and name that with `by=`",
            false => {
                "correct it; or if both were measured then, add `resample=true` to average them; \
                    or if the rows are evenly spaced whatever their times, give `rate=`"
            }
        };
        self.at(contradictions[0], Problem::new(ProblemKind::UnevenTime, fault, remedy))
    }

    /// Whether each time comes as often as the others, in order, as where times are written with too few digits.
    pub(super) fn are_rounded(&self) -> bool {
        let (times, groups) = (self.times, self.times.chunk_by(|a, b| a == b).count());
        let each = times.len() as f64 / groups as f64;
        let step = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
        let is_near = |(row, time): (usize, &f64)| {
            (time - times[0] - step * row as f64).abs() <= 1.5 * each * step.abs()
        };
        each > 1.5 && times.iter().enumerate().all(is_near) && !self.take_turns()
    }

    /// Whether each sample is much nearer to its like at the time before than to its neighbour.
    pub(super) fn take_turns(&self) -> bool {
        let each = self.times.len() as f64 / self.times.chunk_by(|a, b| a == b).count() as f64;
        let distance = |samples: &[f64], lag: usize| -> f64 {
            samples
                .iter()
                .zip(&samples[lag..])
                .map(|(a, b)| (a - b).abs())
                .filter(|own| own.is_finite())
                .sum()
        };
        let lag = each.round() as usize;
        (2..=MOST_TAKING_TURNS.min(self.times.len() / 4)).contains(&lag)
            && self.channels.iter().any(|own| distance(own, lag) < 0.5 * distance(own, 1))
    }
}
