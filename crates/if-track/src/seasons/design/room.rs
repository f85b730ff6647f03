//! Which season a frequency belongs to: the shortest that wants it.
//!
//! A harmonic's drift reaches at most halfway to the next harmonic that is really there. A year has thousands that
//! are not, and those must not hem in the drift of a day.

use if_core::curves::CLOSEST;
use if_core::numerics::ranking;

use super::View;
use crate::seasons::fit::Context;
use crate::seasons::gain::Gain;
use crate::seasons::{Harmonic, Season, harmonics_of, terms_within};

/// A harmonic speaks for its season by its height over the first, and by at most the second.
const EVIDENCE: (f64, f64) = (2.5, 4.0);

/// A line with this share of a harmonic's power is its rival, however near it lies.
const RIVAL: f64 = 0.05;

pub(super) struct Candidate {
    pub order: usize,
    pub frequency: f64,
    /// Whether its season's shape reaches this far.
    pub is_line: bool,
}

/// The two that lie about a frequency, among some that rise.
fn about<T>(all: &[T], frequency: f64, own: impl Fn(&T) -> f64) -> std::ops::Range<usize> {
    let next = all.partition_point(|other| own(other) < frequency);
    next.saturating_sub(1)..(next + 1).min(all.len())
}

/// Each season's harmonics, without those that a shorter one has too.
pub(super) fn candidates(periods: &[f64], samples: usize) -> Vec<Vec<Candidate>> {
    let mut all: Vec<Vec<Candidate>> = periods.iter().map(|_| Vec::new()).collect();
    for index in ranking(periods) {
        let candidate = |order: usize| {
            let frequency = Harmonic { order, steady: 1.0, drift: None }.frequency(periods[index], samples);
            Candidate { order, frequency, is_line: true }
        };
        let is_new = |own: &Candidate| {
            let near =
                all.iter().flat_map(|others| &others[about(others, own.frequency, |other| other.frequency)]);
            near.into_iter().all(|other| (other.frequency - own.frequency).abs() * samples as f64 > CLOSEST)
        };
        all[index] = (1..=harmonics_of(periods[index], samples)).map(candidate).filter(is_new).collect();
    }
    all
}

/// The shape of each longer season ends where the evidence for it is greatest.
pub(super) fn find_lines(all: &mut [Vec<Candidate>], views: &[Vec<View>], periods: &[f64]) {
    for index in ranking(periods).into_iter().skip(1) {
        let (mut evidence, mut best) = (0.0, (f64::MIN, 0));
        for (count, view) in (1..).zip(&views[index]) {
            evidence += (view.height - EVIDENCE.0).min(EVIDENCE.1);
            best = if evidence > best.0 { (evidence, count) } else { best };
        }
        all[index][best.1..].iter_mut().for_each(|candidate| candidate.is_line = false);
    }
}

pub(super) struct Room<'a> {
    all: &'a [Vec<Candidate>],
    views: &'a [Vec<View>],
    periods: &'a [f64],
    samples: usize,
    /// For each shorter season: its harmonics' frequencies, and how far they drift to each side.
    taken: Vec<Vec<(f64, f64)>>,
}

impl<'a> Room<'a> {
    pub fn new(
        all: &'a [Vec<Candidate>],
        views: &'a [Vec<View>],
        periods: &'a [f64],
        samples: usize,
    ) -> Self {
        Self { all, views, periods, samples, taken: Vec::new() }
    }

    /// The terms that each of a season's candidates may have: none within the drift of a shorter season.
    pub fn terms_of(&self, season: usize) -> Vec<usize> {
        let terms = |(&Candidate { frequency, .. }, view): (&Candidate, &View)| {
            // Its own image lies beyond Nyquist.
            let mut room =
                self.periods[season].recip().min(if frequency < 0.5 { 1.0 - 2.0 * frequency } else { 1.0 });
            for other in (0..self.all.len()).filter(|&other| other != season) {
                let theirs = &self.all[other];
                for index in
                    about(theirs, frequency, |own| own.frequency).filter(|&index| theirs[index].is_line)
                {
                    let gives_way = self.periods[other] > self.periods[season]
                        && self.views[other][index].power < RIVAL * view.power;
                    let least = if gives_way { self.periods[other].recip() } else { 0.0 };
                    room = room.min((theirs[index].frequency - frequency).abs().max(least));
                }
            }
            for (other, reach) in self.taken.iter().flat_map(|own| &own[about(own, frequency, |own| own.0)]) {
                room = room.min(2.0 * ((other - frequency).abs() - reach));
            }
            if room < 0.0 { 0 } else { terms_within(room, self.samples).min(view.terms.len()) }
        };
        self.all[season].iter().zip(&self.views[season]).map(terms).collect()
    }

    pub fn give_to(&mut self, season: &Season, context: Context) {
        let band = |own: &Harmonic| {
            let parts = Gain::of(own, self.samples, context.settings).parts;
            let terms = parts.iter().map(|part| part.diagonal[1..].iter().sum()).fold(0.0, f64::max);
            (own.frequency(season.period, self.samples), terms / 2.0 / self.samples as f64)
        };
        if self.taken.len() + 1 < self.periods.len() {
            self.taken.push(season.harmonics.iter().map(band).collect());
        }
    }
}
