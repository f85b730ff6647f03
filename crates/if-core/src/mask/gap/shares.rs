//! T = (1 − λ)^m on the grid, for every mask and step count that the rule tries.

use std::sync::Arc;

use crate::numerics::{Group, Lazy, OnceBox};

use super::grid::{PLACES_PER_MASK, TABLE, frequency, mask_length};
use crate::Settings;
use crate::filter::{is_preset_filter, responses};
use crate::gaps::{MASKS_PER_OCTAVE, NEGLIGIBLE, STEPS, shares_by_steps};

/// From 2⁵ samples on, a mask's response no longer depends on how its taps fall.
const SHORT_MASKS: usize = 5 * MASKS_PER_OCTAVE;
const LONG_MASK: f64 = 256.0;

/// Groups around the filter's edge: an octave.
pub(super) const EDGE: usize = MASKS_PER_OCTAVE;

/// T for one mask and step count.
pub(super) struct Shares {
    pub steps: usize,
    /// From their end on, T is 0.
    pub groups: Vec<Group>,
    /// The last place at which T is over a half.
    pub half: usize,
    /// The group at which the edge starts.
    pub edge_start: usize,
    /// In each group of the edge: the most that T² and (1 − T)² are, and the least that their product is.
    pub most_kept: Group,
    pub most_left: Group,
    pub least_shared: Group,
    /// Bounds on T² and on (1 − T)², before and after the edge.
    pub least_kept_before: f64,
    pub most_left_before: f64,
    pub most_kept_after: f64,
}

impl Shares {
    fn new(steps: usize, all: &[f64]) -> Self {
        let last = |least: f64| all.iter().rposition(|&share| share > least).unwrap_or(0);
        let half = last(0.5);
        let edge_start =
            (half / PLACES_PER_MASK).saturating_sub(EDGE / 2).min(TABLE / PLACES_PER_MASK - EDGE);
        let count = (last(NEGLIGIBLE) / PLACES_PER_MASK + 1).max(edge_start + EDGE);
        let groups: Vec<Group> = all.as_chunks().0[..count].iter().copied().map(Group).collect();
        let least_before = all[..edge_start * PLACES_PER_MASK].iter().copied().fold(1.0, f64::min);
        let most_after = all[(edge_start + EDGE) * PLACES_PER_MASK..].iter().copied().fold(0.0, f64::max);
        let shared = |share: f64| (share * (1.0 - share)).powi(2);
        let over_edge = |pick: fn(f64, f64) -> f64, part: fn(f64) -> f64| {
            Group(std::array::from_fn(|index| {
                groups[edge_start + index].0.map(part).into_iter().reduce(pick).unwrap_or(0.0)
            }))
        };
        Self {
            steps,
            most_kept: over_edge(f64::max, |share| share * share),
            most_left: over_edge(f64::max, |share| (1.0 - share).powi(2)),
            least_shared: over_edge(f64::min, shared),
            groups,
            half,
            edge_start,
            least_kept_before: least_before.powi(2),
            most_left_before: (1.0 - least_before).powi(2),
            most_kept_after: most_after.powi(2),
        }
    }

    pub fn at(&self, place: usize) -> f64 {
        self.groups.get(place / PLACES_PER_MASK).map_or(0.0, |group| group.0[place % PLACES_PER_MASK])
    }
}

/// One list for each short mask and, last, for all long ones; each built when first needed.
pub(super) struct Tables {
    most_steps: usize,
    lists: [OnceBox<Vec<Shares>>; SHORT_MASKS + 1],
}

impl Tables {
    /// Building tables takes longer than decomposing a short signal, so the presets' are kept.
    pub fn of(settings: &Settings) -> Arc<Self> {
        static PRESET: Lazy<Arc<Tables>> = Lazy::new(|| Tables::empty(usize::MAX));
        if is_preset_filter(&settings.shape, settings.scaling) {
            PRESET.clone()
        } else {
            Self::empty(settings.max_steps)
        }
    }

    fn empty(most_steps: usize) -> Arc<Self> {
        Arc::new(Self { most_steps, lists: std::array::from_fn(|_| OnceBox::new()) })
    }

    /// For each of [`STEPS`], up to the settings' most at least.
    #[inline(always)]
    pub fn shares(&self, settings: &Settings, mask: usize) -> &[Shares] {
        self.lists[mask.min(SHORT_MASKS)].get_or_init(|| Box::new(self.build(settings, mask)))
    }

    #[cold]
    fn build(&self, settings: &Settings, mask: usize) -> Vec<Shares> {
        let length = if mask < SHORT_MASKS { mask_length(mask) } else { LONG_MASK };
        let frequencies: Vec<f64> = (0..TABLE).map(|place| frequency(place as f64) / length).collect();
        let bases = responses(&settings.shape, settings.scaling, length, &frequencies);
        let by_place: Vec<[f64; STEPS.len()]> =
            bases.iter().map(|base| shares_by_steps(1.0 - base * base)).collect();
        let of_count = |(index, &steps): (usize, &usize)| {
            Shares::new(steps, &by_place.iter().map(|shares| shares[index]).collect::<Vec<_>>())
        };
        STEPS.iter().take_while(|&&steps| steps <= self.most_steps).enumerate().map(of_count).collect()
    }
}
