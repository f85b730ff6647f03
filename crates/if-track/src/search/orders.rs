//! Order tracking: brings a reference frequency into step with the signal.
//!
//! One that is drawn by hand, rounded or a little off puts its orders many turns out of phase. The strongest ridge
//! along an order then corrects them all.

use if_core::Guide;
use if_core::numerics::passes::range;
use if_core::numerics::spline::SHORTEST_SPAN;
use if_core::numerics::{dot, running_sums, sorted_by};

use super::line::Line;
use super::model::Model;
use super::profile::Profile;
use super::ridge::{FEWEST_PEAKS, Ridge};
use super::settle::Stage;
use super::shape::Shape;
use super::spectrogram::Peak;
use super::{Checkpoint, LOUD};
use crate::Result;
use crate::carrier::Carrier;
use crate::guide::phase_along;

/// A reference may be off by this share of its frequency.
const GUIDE_ERROR: f64 = 0.06;

/// An envelope takes up a drift of so many turns, as a resonance gives half of one.
const MOST_DRIFT: f64 = 2.0;

/// The orders, as held lines. They take the place of the `ridges` that run along them. Of the others, those stay that
/// come near an order or are loud.
pub(super) fn orders(
    guide: &Guide,
    ridges: &mut Vec<Ridge>,
    model: &Model,
    checkpoint: Checkpoint,
) -> Result<Vec<Shape>> {
    let energy = model.misfit();
    let is_loud = |ridge: &Ridge| ridge.energy() > LOUD * energy;
    let multiples: Vec<f64> =
        guide.orders.iter().zip(&guide.phases).flat_map(|(&order, own)| vec![order; own.len()]).collect();
    let mut shapes: Vec<Shape> = guide.phases.iter().flatten().cloned().map(Shape::held).collect();
    let profiles: Vec<Profile> = shapes.iter().map(Profile::of).collect();
    let along = |ridge: &Ridge| profiles.iter().position(|order| runs_along(ridge, order));
    let matched =
        sorted_by(ridges.iter().filter_map(|ridge| Some((ridge, along(ridge)?))), |own| own.0.energy());
    if let Some(&(lead, order)) = matched.last() {
        let peaks = || lead.peaks.iter().filter(|peak| profiles[order].span().contains(&peak.place));
        if is_off(
            Ridge { width: lead.width, peaks: peaks().copied().collect() },
            &shapes[order],
            &model.residual,
        ) {
            let ratio = peaks().map(|peak| peak.frequency).sum::<f64>()
                / peaks().map(|peak| profiles[order].frequency_at(peak.place)).sum::<f64>();
            // The ridge has neither the precision nor the ends of a line, which must be fitted beside the loud ones.
            let mut scout = Model::new(model.residual.clone(), model.precision);
            let others = ridges.iter().filter(|&ridge| is_loud(ridge) && !std::ptr::eq(ridge, lead));
            [lead].into_iter().chain(others).for_each(|ridge| scout.add(ridge.shape()));
            let rough = scout.lines[0].shape.clone();
            scout.settle(Stage::Cautious, checkpoint)?;
            let is_lead =
                |line: &&Line| line.profile.share_near(&profiles[order], |own| GUIDE_ERROR * own) > 0.5;
            let lead = scout.lines.first().filter(is_lead).map_or(rough, |line| line.shape.clone());
            for (shape, multiple) in shapes.iter_mut().zip(&multiples) {
                *shape = in_step(shape, ratio, &lead, multiple / multiples[order]);
            }
        }
    }
    // An order starts with the knots that its envelope was seen to need.
    for (ridge, order) in matched.into_iter() {
        let (mut basis, span) = (ridge.shape().amplitude.basis, shapes[order].span());
        let inner =
            basis.knots[1..basis.pieces()].iter().filter(|&&knot| span.start < knot && knot < span.end);
        basis.knots = [span.start].into_iter().chain(inner.copied()).chain([span.end]).collect();
        shapes[order].set_envelope(basis);
    }
    let is_near = |peak: &Peak| profiles.iter().any(|order| ratio(peak, order).abs() < GUIDE_ERROR);
    ridges.retain(|ridge| along(ridge).is_none() && (is_loud(ridge) || ridge.peaks.iter().any(is_near)));
    Ok(shapes)
}

/// Whether an order drifts from the ridge along it, or gathers less of the signal, as a rounded one does.
fn is_off(ridge: Ridge, order: &Shape, signal: &[f64]) -> bool {
    if ridge.peaks.len() < FEWEST_PEAKS || ridge.span().len() < SHORTEST_SPAN {
        return false;
    }
    let (span, told) = (ridge.span(), order.phase.values());
    let lead = |peak: &Peak| peak.turns - told[peak.place - order.span().start];
    // A bridge may have gained or lost a turn.
    let steps = ridge.peaks.windows(2).filter(|pair| pair[1].place - pair[0].place <= ridge.width);
    let drifts = running_sums(steps.map(|pair| lead(&pair[1]) - lead(&pair[0])));
    let gathered = |turns: Vec<f64>| {
        let (Carrier { cos, sin }, block) = (Carrier::new(turns), 4 * ridge.width);
        let blocks = [cos.chunks(block), sin.chunks(block)]
            .into_iter()
            .flat_map(|wave| wave.zip(signal[span.clone()].chunks(block)));
        blocks.map(|(wave, own)| dot(wave, own).powi(2)).sum::<f64>()
    };
    // The ridge has followed the noise too.
    let noise = ridge.peaks.len() as f64 / ridge.peaks.iter().map(|peak| peak.height).sum::<f64>();
    range(&drifts) > MOST_DRIFT
        || gathered(ridge.shape().phase.values())
            > (1.0 + LOUD + noise) * gathered(told[span.start - order.span().start..][..span.len()].into())
}

/// The logarithm of a peak's frequency over an order's, or 1 where that is silent.
fn ratio(peak: &Peak, order: &Profile) -> f64 {
    if order.span().contains(&peak.place) {
        (peak.frequency / order.frequency_at(peak.place)).ln()
    } else {
        1.0
    }
}

/// A tone that an order crosses slowly is near it too, but does not move with it.
fn runs_along(ridge: &Ridge, order: &Profile) -> bool {
    let resolution = |peak: &Peak| 0.2 / (ridge.width as f64 * peak.frequency);
    let near: Vec<&Peak> = ridge
        .peaks
        .iter()
        .filter(|peak| ratio(peak, order).abs() < GUIDE_ERROR.max(resolution(peak)))
        .collect();
    let variance = |value: &dyn Fn(&Peak) -> f64| {
        let mean = near.iter().map(|peak| value(peak)).sum::<f64>() / near.len() as f64;
        near.iter().map(|peak| (value(peak) - mean).powi(2)).sum::<f64>() / near.len() as f64
    };
    // Within a cycle of each other over its length, the two cannot be told apart.
    let unresolved = (ridge.span().len() as f64 * ridge.peaks[0].frequency).powi(-2);
    10 * near.len() > 7 * ridge.peaks.len()
        && variance(&|peak| ratio(peak, order)) < 4.0 * variance(&|peak| peak.frequency.ln()) + unresolved
}

/// An order at this `multiple` of the `lead`'s frequency, and beyond the lead's ends at this `ratio` to what it was.
fn in_step(order: &Shape, ratio: f64, lead: &Shape, multiple: f64) -> Shape {
    let mut paces = vec![0.0; order.span().end.max(lead.span().end)];
    for (own, factor) in [(order, ratio), (lead, multiple)] {
        paces[own.span()]
            .iter_mut()
            .zip(own.phase.slopes())
            .for_each(|(pace, slope)| *pace = factor * slope.abs());
    }
    Shape::held(phase_along(&paces, order.span()))
}
