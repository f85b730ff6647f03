//! The spline under the lines.

use super::background::Background;
use super::line::Line;
use super::model::Model;
use super::observed::Observed;
use super::stage::Stage;
use crate::knots::{Budget, Points, even_places};
use if_core::numerics::spline::{DEGREE, Spline};

/// While there may be more lines, the baseline gets a coefficient only for this share of what is
/// left. A smooth trend can pay that, and a wave of more than about four cycles cannot.
const SHARE: f64 = 0.15;
const LARGEST: usize = 64;

/// Under a band or a given curve, whose envelopes could trade with it, a piece lasts this many cycles.
pub(super) const CYCLES_UNDER_SUPPLE: f64 = 3.0;

/// A better baseline, if there is one. Its pieces last at least a cycle of the slowest line. With a
/// `background`, the stage is bold.
pub(super) fn renewed(model: &Model, background: Option<&Background>) -> Option<Spline> {
    let (samples, old) = (model.residual.len(), &model.baseline);
    let places = even_places(&(0..samples), 4 * LARGEST);
    let observed = Observed::new(&places, &old.values(), &model.ones, &model.residual);
    let noise = background.and_then(|background| {
        model.lines.iter().map(|line| model.noise(line, Some(background))).reduce(f64::max)
    });
    let (least_degree, price) = match noise {
        Some(noise) => (0, Stage::Bold.freedom(noise).price),
        None => (DEGREE.min(samples / 16), (SHARE * model.misfit()).max(1e-16 * samples as f64)),
    };
    let mut clock = vec![0.0];
    for pair in places.windows(2) {
        let present =
            model.lines.iter().filter(|line| line.span().start <= pair[0] && pair[1] < line.span().end);
        let pieces = |line: &Line| {
            let cycles = (line.turns_at(pair[1]) - line.turns_at(pair[0])).abs();
            if line.is_held() { cycles / CYCLES_UNDER_SUPPLE } else { cycles }
        };
        let slowest = present.map(pieces).fold(1.0, f64::min);
        clock.push(clock[clock.len() - 1] + slowest);
    }
    let stays = observed.misfit() + price * old.basis.size() as f64;
    let points =
        Points { places, weights: observed.weights.clone(), series: vec![observed.corrected()], clock };
    let mut fitted = points.cheapest(Budget { least_degree, most_size: LARGEST, price, end_piece: 1 });
    (fitted.cost < stays || old.basis.degree < least_degree).then(|| fitted.splines.remove(0))
}
