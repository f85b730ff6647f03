//! Brings a guide into step with the signal.
//!
//! A curve that is drawn by hand, rounded or a little off puts its orders many turns out of phase. So
//! the signal is first searched without it, and the strongest line along an order corrects them all.

use super::discovery::best_model;
use super::line::{Line, Shape};
use super::model::{Model, Outline};
use super::rows::GUIDE_ERROR;
use super::stage::Stage;
use super::tools::Tools;
use crate::guide::phase_along;
use crate::knots::even_places;
use crate::spline::Spline;
use crate::{Guide, Result};

/// Enough to find the strongest order, and what crosses it.
const SCOUTED_LINES: usize = 6;

/// The guide's lines, as given or corrected, whichever fits better; then the other lines that were seen.
pub(super) fn start(signal: &[f64], guide: &Guide, tools: &Tools) -> Result<Outline> {
    let held = |phase: &Spline| Line::from(Shape::held(phase.clone()));
    let orders: Vec<Vec<Line>> =
        guide.phases.iter().map(|phases| phases.iter().map(held).collect()).collect();
    let Model { lines: mut others, baseline, .. } =
        best_model(signal, &Outline::empty(signal.len()), SCOUTED_LINES, tools)?;
    let mut matched = Vec::new();
    for (&order, own) in guide.orders().iter().zip(&orders) {
        let fits = others.iter().enumerate().map(|(index, line)| (index, Agreement::of(line, own)));
        let closest =
            fits.filter(|fit| fit.1.error < GUIDE_ERROR).min_by(|a, b| a.1.error.total_cmp(&b.1.error));
        matched.extend(closest.map(|(index, agreement)| (others.remove(index), order, agreement.ratio)));
    }
    let settled = |shapes: Vec<Shape>, others: &[Line], stage: Stage| {
        let shapes = shapes.into_iter().chain(others.iter().map(|line| line.shape.clone())).collect();
        let mut model = Model::new(signal, Outline { baseline: baseline.clone(), shapes });
        model.settle(stage, tools).map(|()| (model.score(), model.outline()))
    };
    let shapes = || orders.iter().flatten().map(|line| line.shape.clone()).collect();
    // What the search has seen may be no more than the envelopes of the orders.
    let (beside, alone) =
        (settled(shapes(), &others, Stage::Cautious)?, settled(shapes(), &[], Stage::Bold)?);
    let (score, given) = if !others.is_empty() && alone.0.beats(beside.0) { alone } else { beside };
    let Some((lead, lead_order, ratio)) = matched.iter().max_by(|a, b| a.0.energy().total_cmp(&b.0.energy()))
    else {
        return Ok(given);
    };
    let mut shapes = Vec::new();
    for (order, own) in guide.orders().iter().zip(&orders) {
        for line in own {
            let mut paces = vec![0.0; line.span().end];
            for sample in line.span() {
                paces[sample] = match lead.span().contains(&sample) {
                    true => lead.frequency_at(sample).abs() * order / lead_order,
                    false => line.frequency_at(sample) * ratio,
                };
            }
            shapes.push(Shape::held(phase_along(&paces, line.span())));
        }
    }
    let (corrected_score, corrected) = settled(shapes, &others, Stage::Cautious)?;
    Ok(if corrected_score.beats(score) { corrected } else { given })
}

/// Of a line's frequency with an order's, weighted by the line's power.
struct Agreement {
    /// Relative; 1 where the order is silent.
    error: f64,
    ratio: f64,
}

impl Agreement {
    fn of(line: &Line, order: &[Line]) -> Self {
        let (mut error, mut weights, mut found, mut given) = (0.0, 0.0, 0.0, 0.0);
        for place in even_places(&line.span(), 256) {
            let (weight, own) = (line.amplitude_at(place).powi(2), line.frequency_at(place).abs());
            let theirs =
                order.iter().find(|part| part.span().contains(&place)).map(|part| part.frequency_at(place));
            error += weight * theirs.map_or(1.0, |theirs| (own / theirs - 1.0).abs().min(1.0));
            weights += weight;
            theirs.inspect(|theirs| (found, given) = (found + weight * own, given + weight * theirs));
        }
        Self { error: error / weights, ratio: found / given }
    }
}
