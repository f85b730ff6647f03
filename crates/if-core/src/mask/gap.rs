//! The default rule: cut where the spectrum has a gap.
//!
//! A mask and a step count send the share T = (1 − λ)^m of each frequency to the IMF and 1 − T to
//! the remainder. What the cut leaves in both is T(1 − T) of it. The *overlap* is the norm of
//! that, over the norm of the weaker of the two parts; it is small only if the filter's edge lies
//! where there is little energy. Masks are tried from short to long, and the first with a small
//! overlap has found the highest gap. The cleanest cut through that gap is taken.
//!
//! Bands and masks lie on one logarithmic grid, so all long masks share one table of λ.

use std::sync::Arc;

use pulp::Arch;

use super::Choice;
use super::joint::pooled_spectrum;
use crate::channel::Channel;
use crate::filter::responses;
use crate::passes::weighted_sum;
use crate::support::{Lazy, OnceBox, vectorised};
use crate::{Scaling, Settings, Shape};

/// The largest overlap that counts as a gap. From 0.15, modulated tones lose their sidebands.
const CLEAN: f64 = 0.1;

/// A part with less than this share of the signal's norm is not worth a cut of its own.
const FAINT: f64 = 3e-3;

/// An IMF must be this many times what earlier cuts left in both parts, or it may be just that.
const ABOVE_LEAKAGE: f64 = 3.0;

/// Masks are tried up to this multiple of the extrema formula's.
const LONGEST: f64 = 1.6;

/// Two cuts go through the same gap if both parts' energies agree within this factor.
const SAME_GAP: f64 = 1.3;

/// Overlaps under this are all as good, so that round-off never picks among them.
const CLEAN_ENOUGH: f64 = 1e-5;

/// Beyond this the filter's edge is sharper than the bands are wide.
const MOST_STEPS: usize = 4096;

const BANDS_PER_OCTAVE: usize = 64;
const BANDS_PER_MASK: usize = 8;

/// λ is tabulated from 2⁵ cycles per mask length, where it is all but 0, down ten octaves to 2⁻⁵,
/// where it is all but 1.
const TOP_OCTAVE: usize = 5;
const TABLE: usize = 10 * BANDS_PER_OCTAVE;

/// From 2⁵ samples on, a mask's response no longer depends on how its taps fall.
const SHORT_MASKS: usize = 5 * BANDS_PER_OCTAVE / BANDS_PER_MASK;
const LONG_MASK: f64 = 256.0;

/// A mask on the grid and a step count, with the energies that they would give.
#[derive(Debug, Clone, Copy)]
struct Cut {
    mask: usize,
    steps: usize,
    imf: f64,
    remainder: f64,
    shared: f64,
}

impl Cut {
    fn overlap(&self) -> f64 {
        (self.shared / self.imf.min(self.remainder + FAINT * FAINT)).sqrt().max(CLEAN_ENOUGH)
    }
}

/// 1 − λ for each short mask and, last, for all long ones; each built when first needed.
type Tables = [OnceBox<Vec<f64>>; SHORT_MASKS + 1];

fn empty_tables() -> Arc<Tables> {
    Arc::new(std::array::from_fn(|_| OnceBox::new()))
}

/// Building tables takes longer than decomposing a short signal, so the presets' are kept.
static PRESET_TABLES: Lazy<Arc<Tables>> = Lazy::new(empty_tables);

pub(super) struct GapFinder {
    /// Rising DFT bins that bound the bands, and each band's place on the grid.
    edges: Vec<usize>,
    places: Vec<usize>,
    step_counts: Vec<usize>,
    tables: Arc<Tables>,
    /// The most energy that an earlier cut left in both parts.
    leakage: f64,
}

impl GapFinder {
    pub fn new(settings: &Settings, period: usize) -> Self {
        // Place p is 2^(TOP_OCTAVE − p / BANDS_PER_OCTAVE) cycles per sample.
        let place = |bin: usize| {
            (((period as f64 / bin as f64).log2() + TOP_OCTAVE as f64) * BANDS_PER_OCTAVE as f64).round()
        };
        let (mut edges, mut places) = (vec![1], Vec::new());
        while let Some(&bin) = edges.last().filter(|&&bin| bin <= period / 2) {
            let top = period as f64 * frequency(place(bin) - 0.5);
            places.push(place(bin) as usize);
            edges.push((top as usize).clamp(bin, period / 2) + 1);
        }
        let is_preset_filter = settings.shape == Shape::FokkerPlanck && settings.scaling == Scaling::Linear;
        let ladder = (0..usize::BITS - 2).flat_map(|power| [2 << power, 3 << power]);
        let step_counts =
            [1].into_iter().chain(ladder).take_while(|&m| m <= settings.max_steps.min(MOST_STEPS));
        Self {
            edges,
            places,
            step_counts: step_counts.collect(),
            tables: if is_preset_filter { PRESET_TABLES.clone() } else { empty_tables() },
            leakage: 0.0,
        }
    }

    /// The cut through the highest gap below the `previous` mask's, if there is one.
    pub fn find(
        &mut self,
        settings: &Settings,
        channels: &[Channel],
        previous: f64,
        by_extrema: f64,
    ) -> Option<Choice> {
        let masks = (0..).skip_while(|&mask| mask_length(mask) < (1.1 * previous).max(2.0));
        let masks: Vec<usize> = masks.take_while(|&mask| mask_length(mask) <= LONGEST * by_extrema).collect();
        let mut grid = vec![0.0; (self.places.first()? + 1).max(masks.last()? * BANDS_PER_MASK + TABLE)];
        let energies = pooled_spectrum(channels, |channel| channel.sifter.band_energies(&self.edges));
        self.places.iter().zip(energies).for_each(|(&place, energy)| grid[place] += energy);

        let least_imf = (FAINT * FAINT).max(ABOVE_LEAKAGE * ABOVE_LEAKAGE * self.leakage);
        let mut cuts = Vec::new();
        for mask in masks {
            let kept =
                self.tables[mask.min(SHORT_MASKS)].get_or_init(|| Box::new(kept_by_one_step(settings, mask)));
            vectorised(
                Arch::new(),
                #[inline(always)]
                || try_mask(mask, kept, &grid, &self.step_counts, &mut cuts),
            );
        }
        cuts.retain(|cut| cut.imf >= least_imf);

        let first_mask = cuts.iter().find(|cut| cut.overlap() < CLEAN)?.mask;
        let first = cleanest(cuts.iter().filter(|cut| cut.mask == first_mask))?;
        let same_gap = |cut: &&Cut| {
            cut.imf <= first.imf * SAME_GAP
                && (cut.remainder + FAINT * FAINT) * SAME_GAP >= first.remainder + FAINT * FAINT
        };
        let best = cleanest(cuts.iter().filter(same_gap))?;
        self.leakage = self.leakage.max(best.shared);
        Some(Choice { mask_length: mask_length(best.mask), steps: Some(best.steps) })
    }
}

/// The first cut that no other beats by more than round-off.
fn cleanest<'a>(cuts: impl Iterator<Item = &'a Cut>) -> Option<&'a Cut> {
    cuts.reduce(|best, cut| if cut.overlap() < best.overlap() * (1.0 - 1e-6) { cut } else { best })
}

fn frequency(place: f64) -> f64 {
    (TOP_OCTAVE as f64 - place / BANDS_PER_OCTAVE as f64).exp2()
}

/// 2^(mask / 8), to two decimals, so that it can be typed and is the same on every machine.
fn mask_length(mask: usize) -> f64 {
    (((mask * BANDS_PER_MASK) as f64 / BANDS_PER_OCTAVE as f64).exp2() * 100.0).round() / 100.0
}

/// 1 − λ at the [`TABLE`] places from `mask * BANDS_PER_MASK` on.
fn kept_by_one_step(settings: &Settings, mask: usize) -> Vec<f64> {
    let length = if mask < SHORT_MASKS { mask_length(mask) } else { LONG_MASK };
    let frequencies: Vec<f64> = (0..TABLE).map(|place| frequency(place as f64) / length).collect();
    responses(&settings.shape, settings.scaling, length, &frequencies)
        .iter()
        .map(|base| 1.0 - base * base)
        .collect()
}

/// Adds one cut for each of `step_counts`, which are 1, 2, 3 and their doublings.
#[inline(always)]
fn try_mask(mask: usize, kept: &[f64], grid: &[f64], step_counts: &[usize], cuts: &mut Vec<Cut>) {
    let (faster, rest) = grid.split_at(mask * BANDS_PER_MASK);
    let (energies, slower) = rest.split_at(TABLE);
    let (faster, slower) = (faster.iter().sum::<f64>(), slower.iter().sum::<f64>());
    let mut powers = [[0.0; TABLE]; 2];
    for (index, &steps) in step_counts.iter().enumerate() {
        let shares = &mut powers[steps.is_multiple_of(3) as usize];
        for (share, one) in shares.iter_mut().zip(kept) {
            let power = if index == 0 {
                *one
            } else if steps == 3 {
                one * one * one
            } else {
                *share * *share
            };
            // Keeps the next squares out of the subnormal range.
            *share = if power > 1e-30 { power } else { 0.0 };
        }
        let imf = weighted_sum(energies, shares, |share| share * share);
        let remainder = weighted_sum(energies, shares, |share| (1.0 - share).powi(2));
        let shared = weighted_sum(energies, shares, |share| (share * (1.0 - share)).powi(2));
        cuts.push(Cut { mask, steps, imf: imf + faster, remainder: remainder + slower, shared });
    }
}
