//! Decides, peak by peak of the spectrum, whether the signal is the lines that the search has drawn or a random band.
//!
//! Anything can be drawn as lines, so they need a rival, and the shorter description wins. Without the lines, the signal
//! is Gaussian noise with a [staircase](super::spectrum) for a spectrum. With them, only what they leave is, and each
//! of their coefficients is paid for at the precision that this noise allows.
//!
//! Where both accounts make one component, the lines also stay if their expected error is the smaller.

use std::ops::Range;

use super::band::{Band, Bands, NEGLIGIBLE};
use super::line::Line;
use super::mask::Masks;
use super::model::Model;
use super::profile::overlapping;
use super::rows::FLAW;
use super::spectrum::{Cells, Staircase};

/// A line belongs to each peak that has this share of its energy.
const BELONGS: f64 = 0.25;

/// What a coefficient costs beside its precision, since the search chose its knot and its line among many: in nats,
/// and in the noise that it takes in. Both were fitted to draws of `benches/made/rhythms.py` and `benches/made/sweeps.py`.
const SEARCH_NATS: f64 = 2.5;
const SEARCH_NOISE: f64 = 3.0;

/// Drops the lines that lose, and if asked gives the bands in what the others leave. Held lines cannot lose.
pub(super) fn judge(model: &mut Model, masks: &Masks, with_bands: bool) -> Vec<Band> {
    // The baseline has emptied the spectrum below, which would make a peak of what is above.
    let cells = Cells::new(model.residual.len(), 2 + model.baseline.basis.size() / 2);
    // Nothing is gained by leaving less, or round-off would decide.
    let floor = 1e-8 * model.energy() / model.residual.len() as f64;
    let with = |are_held: bool, mut sum: Vec<f64>| {
        model
            .lines
            .iter()
            .filter(|line| line.is_held() == are_held)
            .for_each(|line| line.add_to(1.0, &mut sum));
        sum
    };
    let (in_doubt, mut rest) =
        (with(false, model.residual.clone()), cells.staircase(cells.powers(&model.residual), floor));
    let unexplained = (!model.lines.is_empty()).then(|| cells.staircase(cells.powers(&in_doubt), floor));
    let unexplained = unexplained.as_ref().unwrap_or(&rest);
    let whole = if model.lines.iter().any(Line::is_held) {
        cells.powers(&with(true, in_doubt.clone()))
    } else {
        unexplained.measured.clone()
    };
    let (bands, court) =
        (Bands { cells: &cells, masks, whole: &whole }, Court { cells: &cells, unexplained, rest: &rest });
    let (rivals, mut is_kept) =
        (std::cell::LazyCell::new(|| bands.all(unexplained)), vec![true; model.lines.len()]);
    for (group, territory) in court.groups(&model.lines) {
        let lines: Vec<&Line> = group.iter().map(|&index| &model.lines[index]).collect();
        let is_surer = |band: &Band| {
            court.risk(&lines, band) <= band.risk.max(0.0) + NEGLIGIBLE * band.energy
                && bands.split(band, &in_doubt, unexplained).is_none()
        };
        if court.saving(&lines, &territory) < 0.0
            && !rivals.iter().find(|band| is_one_rhythm(&lines, band)).is_some_and(is_surer)
        {
            group.iter().for_each(|&index| is_kept[index] = false);
        }
    }
    if model.retain(|index| is_kept[index]) && with_bands {
        rest = cells.staircase(cells.powers(&model.residual), floor);
    }
    if with_bands { bands.worth_a_row(&model.residual, &rest) } else { Vec::new() }
}

/// Whether the band holds them, and no two sound together.
fn is_one_rhythm(lines: &[&Line], band: &Band) -> bool {
    let outside: f64 =
        lines.iter().map(|line| line.energy * (1.0 - BELONGS - line.profile.share_within(&band.reach))).sum();
    let are_apart = |(one, other): (usize, usize)| {
        let [weaker, stronger] =
            if lines[one].energy < lines[other].energy { [one, other] } else { [other, one] }
                .map(|index| lines[index]);
        weaker.energy > FLAW * stronger.energy && weaker.profile.is_apart_from(&stronger.profile)
    };
    outside < 0.0 && !overlapping(lines.iter().map(|line| line.span())).into_iter().any(are_apart)
}

struct Court<'a> {
    cells: &'a Cells,
    /// The spectrum with the lines that are in doubt, and without.
    unexplained: &'a Staircase,
    rest: &'a Staircase,
}

impl Court<'_> {
    /// The lines that share peaks, with the cells from the valley under those to the valley above.
    fn groups(&self, lines: &[Line]) -> Vec<(Vec<usize>, Range<usize>)> {
        let valleys = self
            .unexplained
            .humps()
            .into_iter()
            .skip(1)
            .map(|hump| hump.below.start.midpoint(hump.below.end));
        let edges: Vec<usize> = [0].into_iter().chain(valleys).chain([self.cells.bins.len()]).collect();
        // The peaks that hold the middle half of its energy.
        let extent = |(index, line): (usize, &Line)| {
            let under = |edge: &usize| line.profile.share_within(&(0.0..=self.cells.frequencies[*edge]));
            let [first, last] = [BELONGS, 1.0 - BELONGS]
                .map(|share| edges[1..edges.len() - 1].partition_point(|edge| under(edge) < share));
            (edges[first], edges[last + 1], index)
        };
        let mut extents: Vec<_> =
            lines.iter().enumerate().filter(|own| !own.1.is_held()).map(extent).collect();
        extents.sort_unstable();
        let mut groups = Vec::<(Vec<usize>, Range<usize>)>::new();
        for (start, end, index) in extents {
            match groups.last_mut().filter(|group| start < group.1.end) {
                Some((group, territory)) => {
                    group.push(index);
                    territory.end = end.max(territory.end);
                }
                None => groups.push((vec![index], start..end)),
            }
        }
        // Sidebands reach further, so neighbours meet at the lowest valley between them.
        let mut start = 0;
        for index in 0..groups.len() {
            let next = groups.get(index + 1).map_or(self.cells.bins.len(), |group| group.1.start);
            let valleys = edges.iter().filter(|edge| (groups[index].1.end..=next).contains(edge));
            let depth = |edge: usize| self.unexplained.levels.get(edge).map_or(0.0, |&level| level);
            let end = valleys.copied().min_by(|&a, &b| depth(a).total_cmp(&depth(b))).unwrap_or(next);
            (groups[index].1, start) = (start..end, end);
        }
        groups
    }

    /// In nats, of coding these lines as lines.
    fn saving(&self, lines: &[&Line], territory: &Range<usize>) -> f64 {
        let cost = |line: &&Line| {
            let (size, noise) = (
                line.shape.size() as f64,
                noise_along(line, |frequency| self.rest.levels[self.cells.at(frequency)]),
            );
            // A random band needs as many for its amplitude as for its phase, so a vibrato's are no sign of one.
            line.cost(noise, self.cells.samples())
                + size.min(4.0 * line.shape.amplitude.basis.size() as f64 + 4.0) * SEARCH_NATS
        };
        // The ends of lines splatter over parts of the spectrum that were empty, which the filters will not.
        let (without, with) = (self.unexplained, self.rest);
        let gain = |cell: usize| {
            let is_louder = with.levels[cell] > 2.0 * without.levels[cell];
            if is_louder { 0.0 } else { without.costs[cell] - with.costs[cell] }
        };
        territory.clone().map(gain).sum::<f64>() - lines.iter().map(cost).sum::<f64>()
    }

    /// The expected error of these lines as the component of a band: what they miss, and the noise that they take in.
    fn risk(&self, lines: &[&Line], band: &Band) -> f64 {
        let taken_in = |line: &&Line| {
            0.5 * SEARCH_NOISE
                * line.shape.size() as f64
                * noise_along(line, |frequency| band.noise_at(self.cells, frequency))
        };
        let (left, noise) = (
            band.sum(self.cells, |cell, _| self.rest.measured[cell]),
            band.sum(self.cells, |_, noise| noise),
        );
        let chance = noise / band.sum(self.cells, |_, _| 1.0).sqrt();
        // The noise was read off the band's flanks, which the lines may explain as well.
        (left - noise - chance).max(0.0) + (left / noise).min(1.0) * lines.iter().map(taken_in).sum::<f64>()
    }
}

/// The geometric mean, along a line, of the noise at each frequency.
fn noise_along(line: &Line, noise: impl Fn(f64) -> f64) -> f64 {
    line.profile.mean(|_, frequency| noise(frequency).ln()).exp()
}
