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
use crate::Result;
use crate::guide::phase_along;
use crate::knots::even_places;
use if_core::Guide;
use if_core::numerics::spline::Spline;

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
    let settled = |outline: Outline, stage: Stage| {
        let mut model = Model::new(signal, outline);
        model.settle(stage, tools).map(|()| (model.score(), model.outline()))
    };
    let beside = |mut shapes: Vec<Shape>| {
        // An order starts with the knots that its envelope was seen to need.
        let each = guide.orders().iter().zip(&orders).flat_map(|(order, own)| own.iter().map(move |_| order));
        for (shape, order) in shapes.iter_mut().zip(each) {
            if let Some((seen, ..)) =
                matched.iter().find(|own| own.1 == *order && own.0.span() == shape.phase.basis.span())
            {
                shape.amplitude = Spline::zero(seen.shape.amplitude.basis.clone());
                shape.quadrature = Some(shape.amplitude.clone());
            }
        }
        let shapes = shapes.into_iter().chain(others.iter().map(|line| line.shape.clone())).collect();
        settled(Outline { shapes, baseline: baseline.clone() }, Stage::Cautious)
    };
    let given = || orders.iter().flatten().map(|line| line.shape.clone()).collect();
    let mut best = beside(given())?;
    if let Some((lead, order, ratio)) = matched.iter().max_by(|a, b| a.0.energy().total_cmp(&b.0.energy())) {
        let rival = beside(corrected(guide, &orders, lead, *order, *ratio))?;
        best = if rival.0.beats(best.0) { rival } else { best };
    }
    // A cautious envelope has only one piece for so few cycles, and what the search has seen may be the rest of it.
    if orders.iter().flatten().all(|line| line.carrier.cycles() < Stage::Cautious.freedom(0.0).shortest_held)
    {
        let (score, alone) =
            settled(Outline { shapes: given(), ..Outline::empty(signal.len()) }, Stage::Bold)?;
        if score.beats(best.0) {
            return Ok(alone);
        }
    }
    Ok(best.1)
}

/// The orders in step with the `lead`, and beyond its ends at this `ratio` to the guide.
fn corrected(guide: &Guide, orders: &[Vec<Line>], lead: &Line, lead_order: f64, ratio: f64) -> Vec<Shape> {
    let mut shapes = Vec::new();
    for (order, own) in guide.orders().iter().zip(orders) {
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
    shapes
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
