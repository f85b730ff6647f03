//! What the channels have shown, and the components that it makes.

use if_core::Guide;
use if_core::curves::{MOST_AT_ONCE, Stretch, most_at_once};
use if_core::numerics::sorted_by;
use if_core::numerics::spline::Basis;

use super::band::{self, Band};
use super::mask::Masks;
use super::model::Model;
use super::profile::Profile;
use super::shape::Shape;
use super::{rows, settle};

/// Of its mask. The filter keeps an envelope's end values and spreads them over a mask, so these must not be
/// decided by a shorter piece. Chosen on sawtooth waves and an ECG.
const SHORTEST_PIECE: f64 = 0.15;

/// A line that some channel has shown.
pub(super) struct Known {
    pub shape: Shape,
    /// In the channel where it is strongest.
    pub profile: Profile,
    energy: f64,
    mask_length: f64,
}

/// What the channels so far have shown.
pub(super) struct Findings {
    baseline: Basis,
    pub lines: Vec<Known>,
    bands: Vec<Band>,
    pub waveform: Vec<Stretch>,
}

impl Findings {
    pub fn new(samples: usize) -> Self {
        Self {
            baseline: Basis::polynomial(0, &(0..samples)),
            lines: Vec::new(),
            bands: Vec::new(),
            waveform: Vec::new(),
        }
    }

    /// Adds a channel's new lines and bands. A line that is known gets the knots and the mask that the most demanding
    /// channel needs.
    pub fn learn(&mut self, model: &Model, bands: Vec<Band>, masks: &Masks) {
        band::gather(&mut self.bands, bands, masks);
        if model.baseline.basis.size() > self.baseline.size() {
            self.baseline = model.baseline.basis.clone();
        }
        for (index, line) in model.lines.iter().enumerate() {
            let mask_length = masks.best(line, model.noise(line)[1]);
            let new = Known {
                shape: line.shape.clone(),
                profile: line.profile.clone(),
                energy: line.energy,
                mask_length,
            };
            let Some(old) = self.lines.get_mut(index) else {
                self.lines.push(new);
                continue;
            };
            old.mask_length = old.mask_length.min(new.mask_length);
            if new.shape.amplitude.basis.size() > old.shape.amplitude.basis.size() {
                old.shape = new.shape;
            }
            if new.energy > old.energy {
                (old.profile, old.energy) = (new.profile, new.energy);
            }
        }
    }

    /// The baseline, and the stretches of each component: a guide's orders, and then the others from fast to slow.
    pub fn rows(self, guide: Option<&Guide>, most_rows: usize, masks: &Masks) -> (Basis, Vec<Vec<Stretch>>) {
        let Self { mut baseline, mut lines, bands, waveform } = self;
        let samples = baseline.span().len();
        let stretch = |Known { shape, mask_length, .. }: &Known| Stretch {
            phase: shape.phase.clone(),
            envelope: shape.amplitude.basis.thinned((SHORTEST_PIECE * mask_length) as usize),
            mask_length: *mask_length,
            overtones: 0,
        };
        let slowest = lines
            .iter()
            .map(|line| *line.profile.range.start())
            .chain(bands.iter().map(|band| band.frequency));
        if !(bands.is_empty() && waveform.is_empty()) {
            let supple = supple(samples, slowest.chain(waveform.iter().map(pace)));
            baseline = if supple.size() > baseline.size() { supple } else { baseline };
        }
        let mut rows: Vec<Vec<Stretch>> = Vec::new();
        if let Some(guide) = guide {
            for phases in &guide.phases {
                let order = |mut line: Known| {
                    let given = guide
                        .bandwidth
                        .map(|width| masks.of_half_width(width / 2.0, line.shape.span().len()));
                    line.mask_length = given.unwrap_or(line.mask_length);
                    stretch(&line)
                };
                rows.push(lines.drain(..phases.len()).map(order).collect());
            }
        }
        let members: Vec<_> = lines.iter().map(|line| (&line.profile, line.energy)).collect();
        // Each with its energy and its mean frequency.
        let mut others = Vec::new();
        for row in rows::grouped(&members) {
            let own = || row.iter().map(|&index| &lines[index]);
            let energy: f64 = own().map(|line| line.energy).sum();
            let pace = own().map(|line| line.energy * line.profile.mean_frequency()).sum::<f64>() / energy;
            others.push((energy, pace, own().map(stretch).collect()));
        }
        others.extend(
            bands.iter().map(|band| (2.0 * band.energy, band.frequency, vec![band.stretch(samples)])),
        );
        others.extend(
            Some(waveform)
                .filter(|row| !row.is_empty())
                .map(|row| (f64::INFINITY, row.iter().map(pace).sum::<f64>() / row.len() as f64, row)),
        );
        let mut others = sorted_by(others, |own| -own.0);
        others.truncate(most_rows.saturating_sub(rows.len()));
        let at_once = |others: &[(f64, f64, Vec<Stretch>)]| {
            let all = rows.iter().chain(others.iter().map(|own| &own.2)).flatten();
            most_at_once(all.map(|own| (own.phase.basis.span(), own.overtones + 1)))
        };
        while at_once(&others) > MOST_AT_ONCE {
            others.pop();
        }
        rows.extend(sorted_by(others, |own| -own.1).into_iter().map(|own| own.2));
        (baseline, rows)
    }
}

/// A baseline under these frequencies. The envelopes of bands and waveforms are so supple that they would take in what
/// a stiff one leaves, at their ends.
pub(super) fn supple(samples: usize, frequencies: impl Iterator<Item = f64>) -> Basis {
    Basis::even(3, samples, settle::CYCLES_UNDER_SUPPLE / frequencies.fold(1.0, f64::min))
}

/// The mean frequency.
pub(super) fn pace(Stretch { phase, .. }: &Stretch) -> f64 {
    (phase.coefficients[phase.coefficients.len() - 1] - phase.coefficients[0]).abs()
        / phase.basis.span().len() as f64
}
