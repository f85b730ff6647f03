//! What each component takes of each frequency.

use std::borrow::Cow;
use std::ops::Range;

use if_core::bands::{kept_shares, passed_shares};
use if_core::curves::{Stretch, folded};
use if_core::numerics::OnceBox;
use if_core::{Curves, Settings, StopRule};
use if_track::SeasonSpread;

use crate::noise::{Cells, line_through};
use crate::smoothing::mean;

/// A tracked component's filter is known at this many points to a cycle per mask length, up to `REACH` cycles.
const RESOLUTION: f64 = 32.0;
const REACH: f64 = 4.0;

/// A curve's frequency is kept at about this many points.
const TRACK_POINTS: usize = 2048;

/// The components are counted from the followed ones, through those of fixed filters, to the trend.
pub(crate) struct Responses {
    /// Only its filter and any hard threshold count.
    settings: Settings,
    pub followed: Vec<Vec<Track>>,
    /// The first of those, which have no tracks.
    pub seasons: Vec<SeasonSpread>,
    pub cuts: Vec<Cut>,
}

/// What lies between two components of fixed filters.
pub(crate) struct Cut {
    mask_length: f64,
    steps: usize,
    /// The share of each cell that goes to the slower components.
    pub left: Vec<f64>,
    /// Of the component above it: its variance, and the share of the background that it can hold as noise.
    pub variance: f64,
    pub believed: f64,
    /// Its variances at the ends, which the components on both sides ask for.
    pub at_ends: OnceBox<([Vec<f64>; 2], f64)>,
}

/// A stretch of a tracked component.
pub(crate) struct Track {
    pub stretch: Stretch,
    /// How far to each side a sharp filter would reach that passed as much noise, in cycles per sample.
    pub half_width: f64,
    passed: Vec<f64>,
    /// Under Nyquist, every `stride` samples of the span.
    frequencies: Vec<f64>,
    stride: usize,
    /// The least and the greatest of them.
    pub range: Range<f64>,
}

impl Responses {
    pub fn new(settings: &Settings, curves: Option<&Curves>) -> Self {
        const MASK_LENGTH: f64 = 64.0;
        let steps = curves.map_or(1, |own| own.steps);
        let mut filter = Settings::default();
        (filter.shape, filter.scaling) = (settings.shape.clone(), settings.scaling);
        filter.stop_rules.clone_from(&settings.stop_rules);
        let points = if curves.is_none() { 0 } else { (REACH * RESOLUTION) as u32 };
        let offsets: Vec<f64> =
            (0..points).map(|point| (f64::from(point) + 0.5) / RESOLUTION / MASK_LENGTH).collect();
        let passed = passed_shares(&filter, MASK_LENGTH, steps, &offsets);
        let seasons = curves.map_or(Vec::new(), |curves| SeasonSpread::all_of(curves, &filter));
        let tracks = |row: &Vec<Stretch>| {
            row.iter().flat_map(Stretch::harmonics).map(|own| Track::new(own, &passed)).collect()
        };
        let tracked = curves.iter().flat_map(|own| &own.rows).map(tracks);
        let followed = seasons.iter().map(|_| Vec::new()).chain(tracked).collect();
        Self { settings: filter, followed, seasons, cuts: Vec::new() }
    }

    pub fn add_cut(&mut self, mask_length: f64, steps: usize, cells: &Cells) {
        let mut left = self.kept(self.cuts.len(), (mask_length, steps), &cells.frequencies);
        for (cell, share) in left.iter_mut().enumerate() {
            *share = (1.0 - *share).max(0.0) * self.cuts.last().map_or(1.0, |cut| cut.left[cell]);
        }
        self.cuts.push(Cut {
            mask_length,
            steps,
            left,
            variance: 0.0,
            believed: 1.0,
            at_ends: OnceBox::new(),
        });
    }

    fn kept(&self, cut: usize, (mask_length, steps): (f64, usize), frequencies: &[f64]) -> Vec<f64> {
        let mut kept = kept_shares(&self.settings, mask_length, steps, frequencies);
        if let StopRule::Htfif(tau) = self.settings.stop_rule(cut) {
            kept.iter_mut().filter(|kept| **kept < tau).for_each(|kept| *kept = 0.0);
        }
        kept
    }

    /// A cut's mask, as the presets' filter would have it.
    pub fn usual_mask(&self, cut: usize) -> f64 {
        self.cuts[cut].mask_length / self.settings.shape.lengthening()
    }

    /// What a cut leaves of any frequencies. Lines between its cells would have corners, and so a long tail in time.
    pub fn left_at(&self, cut: usize, frequencies: &[f64], cells: &Cells) -> Vec<f64> {
        let (own, earlier) = (&self.cuts[cut], self.cuts[..cut].last());
        let left = |(kept, &frequency): (f64, &f64)| {
            (1.0 - kept) * earlier.map_or(1.0, |cut| line_through(&cells.frequencies, &cut.left, frequency))
        };
        self.kept(cut, (own.mask_length, own.steps), frequencies)
            .into_iter()
            .zip(frequencies)
            .map(left)
            .collect()
    }

    /// The background, as far as the components up to the last of these bear it out. What is slower goes with that component.
    pub fn believed<'n>(&self, rows: &[usize], background: &'n [f64]) -> Cow<'n, [f64]> {
        let count = rows.iter().max().map_or(0, |last| (last + 1).saturating_sub(self.followed.len()));
        let cuts = &self.cuts[..count.min(self.cuts.len())];
        if cuts.iter().all(|cut| cut.believed == 1.0) {
            return background.into();
        }
        // Logarithms are mixed, or the edge of one row would swamp a far quieter one.
        let mut logarithms = vec![cuts[0].believed.ln(); background.len()];
        for pair in cuts.windows(2) {
            let change = (pair[1].believed / pair[0].believed).ln();
            logarithms.iter_mut().zip(&pair[0].left).for_each(|(sum, left)| *sum += change * left);
        }
        background.iter().zip(logarithms).map(|(power, logarithm)| power * logarithm.exp()).collect()
    }

    pub fn trend(&self) -> usize {
        self.followed.len() + self.cuts.len()
    }

    /// The cutoffs that have one of these components on one side only, each with 1 if that is the slower side, and else -1.
    pub fn borders(&self, rows: &[usize]) -> impl Iterator<Item = (usize, f64)> {
        let has = |fixed: usize| f64::from(rows.contains(&(self.followed.len() + fixed)));
        (0..self.cuts.len()).map(move |cut| (cut, has(cut + 1) - has(cut))).filter(|own| own.1 != 0.0)
    }

    /// The share of each cell that goes to those of these components that do not follow a frequency track.
    pub fn shares(&self, rows: &[usize], cells: &Cells) -> Vec<f64> {
        let mut shares = vec![f64::from(rows.contains(&self.followed.len())); cells.widths.len()];
        for (cut, sign) in self.borders(rows) {
            shares.iter_mut().zip(&self.cuts[cut].left).for_each(|(share, left)| *share += sign * left);
        }
        shares
    }

    /// From the lowest to the highest frequency of which a component takes half as much as of any. `None` if it takes nothing.
    pub fn band(&self, row: usize, cells: &Cells) -> Option<Range<f64>> {
        if let Some(SeasonSpread { harmonics, .. }) = self.seasons.get(row) {
            return Some(harmonics.first()?.frequency..harmonics.last()?.frequency);
        }
        if let Some(tracks) = self.followed.get(row) {
            let passed =
                tracks.iter().map(|own| own.range.start - own.half_width..own.range.end + own.half_width);
            let band = passed.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))?;
            return Some(band.start.max(0.0)..band.end.min(0.5));
        }
        let shares = self.shares(&[row], cells);
        let half = shares.iter().copied().fold(0.0, f64::max) / 2.0;
        let (first, last) =
            (shares.iter().position(|&own| own > half)?, shares.iter().rposition(|&own| own > half)?);
        let crossing = |inside: usize, outside: usize| {
            let share = (shares[inside] - half) / (shares[inside] - shares[outside]);
            cells.frequencies[inside] + share * (cells.frequencies[outside] - cells.frequencies[inside])
        };
        let low = if first == 0 { 0.0 } else { crossing(first, first - 1) };
        Some(low..if last + 1 == shares.len() { 0.5 } else { crossing(last, last + 1) })
    }
}

impl Track {
    fn new(stretch: Stretch, passed: &[f64]) -> Self {
        let turns = stretch.phase.values();
        let stride = turns.len().div_ceil(TRACK_POINTS);
        let frequencies: Vec<f64> =
            turns.windows(2).step_by(stride).map(|pair| folded(pair[1] - pair[0])).collect();
        let (low, high) = if_core::numerics::passes::chunk_bounds(&frequencies);
        let band = passed.iter().map(|share| share * share).sum::<f64>() / RESOLUTION;
        Self {
            half_width: band / stretch.mask_length,
            stretch,
            passed: passed.into(),
            frequencies,
            stride,
            range: low..high,
        }
    }

    pub fn span(&self) -> Range<usize> {
        self.stretch.phase.basis.span()
    }

    /// The phase in turns on `samples`, which must hold the span. Outside that, it keeps its last pace.
    pub fn turns(&self, samples: Range<usize>) -> Vec<f64> {
        let (span, mut turns) = (self.span(), self.stretch.phase.values());
        let (first, last) = (turns[0], turns[turns.len() - 1]);
        let (early, late) = (turns[1] - first, last - turns[turns.len() - 2]);
        turns.splice(..0, (1..=span.start - samples.start).rev().map(|steps| first - early * steps as f64));
        turns.extend((1..=samples.end - span.end).map(|steps| last + late * steps as f64));
        turns
    }

    /// At a sample, or at the nearer end of the span.
    pub fn frequency(&self, sample: usize) -> f64 {
        let point = sample.saturating_sub(self.span().start) / self.stride;
        self.frequencies[point.min(self.frequencies.len() - 1)]
    }

    /// Some samples, evenly over the span.
    pub fn probes(&self) -> impl ExactSizeIterator<Item = usize> {
        self.span().step_by(self.stride)
    }

    pub fn mean_frequency(&self) -> f64 {
        mean(&self.frequencies)
    }

    /// The share that passes at this distance from the curve.
    pub fn passed(&self, offset: f64) -> f64 {
        self.passed
            .get((offset.abs() * self.stretch.mask_length * RESOLUTION) as usize)
            .copied()
            .unwrap_or(0.0)
    }

    /// What a filter leaves is quiet over a wider band than it passes.
    fn notch(&self) -> f64 {
        1.2 * self.half_width
    }

    /// Whether it ever takes from a band.
    pub fn meets(&self, band: &Range<f64>) -> bool {
        self.range.start - self.notch() < band.end && band.start < self.range.end + self.notch()
    }

    /// The share of a band that it takes at a time.
    pub fn share_taken(&self, time: f64, band: &Range<f64>) -> f64 {
        let frequency = self.frequency(time as usize);
        let shared = band.end.min(frequency + self.notch()) - band.start.max(frequency - self.notch());
        f64::from(self.span().contains(&(time as usize))) * shared.max(0.0) / (band.end - band.start)
    }
}

#[cfg(test)]
mod tests {
    use if_core::numerics::spline::{Basis, Spline};

    use super::*;

    #[test]
    fn a_steady_track_keeps_its_pace_beyond_its_span() {
        let basis = Basis::polynomial(1, &(10..30));
        let phase = Spline { basis: basis.clone(), coefficients: vec![1.0, 3.0] };
        let track = Track::new(Stretch { phase, envelope: basis, mask_length: 9.0, overtones: 0 }, &[]);
        assert!(track.turns(0..40).iter().zip(0..).all(|(own, t)| (own - f64::from(t) / 10.0).abs() < 1e-12));
    }
}
