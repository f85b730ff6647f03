//! Decides, hump by hump, whether the signal is the lines that the search has drawn or a random band.
//!
//! The search can draw anything as lines, so they need a rival. The account that codes the signal in fewer nats wins.
//! Without the lines, the signal is Gaussian noise with a [staircase](super::spectrum) for a spectrum. With them, only
//! what they leave is, and each of their coefficients is paid for at the precision that this noise allows.
//!
//! Where both accounts make one row, the lines also stay if their expected error is the smaller.

use super::band::{Band, Bands, NEGLIGIBLE};
use super::line::Line;
use super::mask::Masks;
use super::model::Model;
use super::profile::Profile;
use super::spectrum::{Cells, coefficients_cost};

/// What a coefficient costs beside its precision, since the search chose its knot and its line among many: in nats,
/// and in the noise that it takes in. Both were fitted to draws of `benches/made/rhythms.py` and `benches/made/sweeps.py`.
const SEARCH_NATS: f64 = 2.5;
const SEARCH_NOISE: f64 = 3.0;

/// Of the lines' energy. Nothing is gained by leaving less, or round-off would decide.
const EXACT: f64 = 1e-8;

/// A line belongs to each hump that has this share of its energy.
const BELONGS: f64 = 0.25;

pub(super) struct Verdict {
    /// For each line of the model.
    pub is_kept: Vec<bool>,
    /// Pairs of lines that look like one rhythm.
    pub alike: Vec<(usize, usize)>,
    /// In what the lines that are kept leave.
    pub bands: Vec<Band>,
}

/// Only the lines that are `open` to doubt can lose.
pub(super) fn judge(model: &Model, open: Vec<usize>, masks: &Masks) -> Verdict {
    // The baseline has emptied the spectrum below, which would make a hump of what is above.
    let cells = Cells::new(model.residual.len(), 2 + model.baseline.basis.size() / 2);
    let mut whole = model.residual.clone();
    model.lines.iter().for_each(|line| line.add_to(1.0, &mut whole));
    let mut court = Court {
        model,
        profiles: model.lines.iter().map(Profile::of).collect(),
        cells: &cells,
        bands: Bands { cells: &cells, masks, whole: &whole },
        rest: model.residual.clone(),
        is_kept: vec![true; model.lines.len()],
    };
    let alike = court.groups(open).into_iter().flat_map(|group| court.hear(group)).collect();
    Verdict { alike, bands: court.bands.worth_a_row(&court.rest), is_kept: court.is_kept }
}

/// The cost of coding the signal by this model, in nats.
pub(super) fn length(model: &Model, cells: &Cells, floor: f64) -> f64 {
    let left = cells.staircase(&model.residual, floor);
    let cost = |line: &Line| {
        let (profile, size) = (Profile::of(line), line.shape.size() as f64);
        let noise = profile.noise_along(|frequency| left.levels[cells.at(frequency)]);
        coefficients_cost(size, profile.energy, noise)
    };
    left.cost + model.lines.iter().map(cost).sum::<f64>()
}

struct Court<'a> {
    model: &'a Model<'a>,
    profiles: Vec<Profile>,
    cells: &'a Cells,
    bands: Bands<'a>,
    /// What the baseline and the lines that are kept leave.
    rest: Vec<f64>,
    is_kept: Vec<bool>,
}

impl Court<'_> {
    /// The lines that share humps, the strongest group first, and in each the weakest line.
    fn groups(&self, mut open: Vec<usize>) -> Vec<Vec<usize>> {
        let humps = self.cells.staircase(&self.rest_with(&open), 0.0).humps();
        let valleys = humps
            .iter()
            .skip(1)
            .map(|hump| self.cells.frequencies[hump.below.start.midpoint(hump.below.end)]);
        let edges: Vec<f64> = [0.0].into_iter().chain(valleys).chain([f64::INFINITY]).collect();
        // Its first hump and its last; of one that is spread over many, those of its middle half.
        let extent = |line: usize| {
            let under = |edge: &f64| self.profiles[line].share_within(&(0.0..=*edge));
            [BELONGS, 1.0 - BELONGS].map(|share| edges.partition_point(|edge| under(edge) < share))
        };
        let extents: Vec<[usize; 2]> = (0..self.profiles.len()).map(extent).collect();
        open.sort_by_key(|&line| extents[line][0]);
        let (mut groups, mut last) = (Vec::<Vec<usize>>::new(), 0);
        for line in open {
            match groups.last_mut().filter(|_| extents[line][0] <= last) {
                Some(group) => group.push(line),
                None => groups.push(vec![line]),
            }
            last = last.max(extents[line][1]);
        }
        groups
            .iter_mut()
            .for_each(|group| group.sort_by(|&a, &b| self.energy(&[a]).total_cmp(&self.energy(&[b]))));
        groups.sort_by(|a, b| self.energy(b).total_cmp(&self.energy(a)));
        groups
    }

    /// Drops what loses, and gives the pairs that look like one rhythm.
    fn hear(&mut self, mut group: Vec<usize>) -> Vec<(usize, usize)> {
        let unexplained = self.rest_with(&group);
        let bands = self.bands.all(&unexplained);
        let share = |line: usize, band: &Band| self.profiles[line].share_within(&band.reach);
        let holds_all = |band: &&Band| {
            let held: f64 = group.iter().map(|&line| self.energy(&[line]) * share(line, band)).sum();
            held > (1.0 - BELONGS) * self.energy(&group)
        };
        let are_apart = |(rank, &weaker): (usize, &usize)| {
            group[rank + 1..]
                .iter()
                .any(|&stronger| self.profiles[weaker].is_apart_from(&self.profiles[stronger]))
        };
        if let Some(band) = bands.iter().find(holds_all).filter(|_| !group.iter().enumerate().any(are_apart))
        {
            let within: Vec<usize> = group.iter().copied().filter(|&line| share(line, band) > 0.5).collect();
            let is_riskier = || band.risk.max(0.0) + NEGLIGIBLE * band.energy < self.risk(&within, band);
            if self.saving(&within) < 0.0 && (is_riskier() || self.bands.split(band, &unexplained).is_some())
            {
                self.give_up(&within);
                return Vec::new();
            }
            return within.windows(2).map(|pair| (pair[0], pair[1])).collect();
        }
        // Within a band, a lone line would win by the hole that it leaves.
        let lone: Vec<usize> = group
            .iter()
            .copied()
            .filter(|&line| group.len() > 1 && bands.iter().all(|band| share(line, band) < BELONGS))
            .collect();
        for line in lone {
            if self.saving(&[line]) < 0.0 {
                self.give_up(&[line]);
            }
        }
        group.retain(|&line| self.is_kept[line]);
        if !group.is_empty() && self.saving(&group) < 0.0 {
            self.give_up(&group);
        }
        Vec::new()
    }

    /// In nats, of coding these lines as lines.
    fn saving(&self, lines: &[usize]) -> f64 {
        let floor = EXACT * self.energy(lines) / self.rest.len() as f64;
        let [without, with] =
            [&self.rest_with(lines), &self.rest].map(|rest| self.cells.staircase(rest, floor));
        let cost = |&line: &usize| {
            let noise = self.profiles[line].noise_along(|frequency| with.levels[self.cells.at(frequency)]);
            coefficients_cost(self.size(line), self.energy(&[line]), noise) + self.size(line) * SEARCH_NATS
        };
        without.cost - with.cost - lines.iter().map(cost).sum::<f64>()
    }

    /// The expected error of these lines as the row of a band: what they miss, and the noise that they take in.
    fn risk(&self, lines: &[usize], band: &Band) -> f64 {
        let taken_in = |&line: &usize| {
            let noise = self.profiles[line].noise_along(|frequency| band.noise_at(self.cells, frequency));
            0.5 * SEARCH_NOISE * self.size(line) * noise
        };
        let powers = self.cells.powers(&self.rest);
        let (left, noise) =
            (band.sum(self.cells, |cell, _| powers[cell]), band.sum(self.cells, |_, noise| noise));
        let chance = noise / band.sum(self.cells, |_, _| 1.0).sqrt();
        // The noise was read off the band's flanks, which the lines may explain as well.
        (left - noise - chance).max(0.0) + (left / noise).min(1.0) * lines.iter().map(taken_in).sum::<f64>()
    }

    fn size(&self, line: usize) -> f64 {
        self.model.lines[line].shape.size() as f64
    }

    fn energy(&self, lines: &[usize]) -> f64 {
        lines.iter().map(|&line| self.profiles[line].energy).sum()
    }

    fn rest_with(&self, lines: &[usize]) -> Vec<f64> {
        let mut sum = self.rest.clone();
        lines.iter().for_each(|&line| self.model.lines[line].add_to(1.0, &mut sum));
        sum
    }

    fn give_up(&mut self, lines: &[usize]) {
        self.rest = self.rest_with(lines);
        lines.iter().for_each(|&line| self.is_kept[line] = false);
    }
}
