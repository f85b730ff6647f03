//! T = (1 − λ)^m on the grid, for every mask and step count that the rule tries.

use std::sync::Arc;

use super::bounds::{BANK, Bank};
use super::grid::{PLACES_PER_MASK, TABLE, frequency, mask_length};
use crate::Settings;
use crate::filter::{is_preset_filter, responses};
use crate::gaps::{MASKS_PER_OCTAVE, NEGLIGIBLE, STEPS, shares_by_steps};
use crate::numerics::{Group, Lazy, OnceBox};

/// From 2⁵ samples on, a mask's response no longer depends on how its taps fall.
const SHORT_MASKS: usize = 5 * MASKS_PER_OCTAVE;
const LONG_MASK: f64 = 256.0;

/// T for one mask and step count.
pub(super) struct Shares {
    pub steps: usize,
    /// From their end on, T is 0.
    pub groups: Vec<Group>,
    /// The last place at which T is over a half.
    pub half: usize,
}

impl Shares {
    fn new(steps: usize, all: &[f64]) -> Self {
        let last = |least: f64| all.iter().rposition(|&share| share > least).unwrap_or(0);
        let groups =
            all.as_chunks().0[..=last(NEGLIGIBLE) / PLACES_PER_MASK].iter().copied().map(Group).collect();
        Self { steps, groups, half: last(0.5) }
    }

    #[inline(always)]
    pub fn by_place(&self) -> &[f64] {
        bytemuck::cast_slice(&self.groups)
    }

    #[inline(always)]
    pub fn at(&self, place: usize) -> f64 {
        self.by_place().get(place).copied().unwrap_or(0.0)
    }
}

/// For each of [`STEPS`], up to the settings' most at least.
type List = (Vec<Shares>, Vec<Bank>);

/// One list for each short mask and, last, for all long ones; each built when first needed.
pub(super) struct Tables {
    most_steps: usize,
    lists: [OnceBox<List>; SHORT_MASKS + 1],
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

    #[inline(always)]
    pub fn list(&self, settings: &Settings, mask: usize) -> &List {
        self.lists[mask.min(SHORT_MASKS)].get_or_init(|| Box::new(self.build(settings, mask)))
    }

    #[cold]
    fn build(&self, settings: &Settings, mask: usize) -> List {
        let length = if mask < SHORT_MASKS { mask_length(mask) } else { LONG_MASK };
        let frequencies: Vec<f64> = (0..TABLE).map(|place| frequency(place as f64) / length).collect();
        let bases = responses(&settings.shape, settings.scaling, length, &frequencies);
        let by_place: Vec<[f64; STEPS.len()]> =
            bases.iter().map(|base| shares_by_steps(1.0 - base * base)).collect();
        let of_count = |(index, &steps): (usize, &usize)| {
            Shares::new(steps, &by_place.iter().map(|shares| shares[index]).collect::<Vec<_>>())
        };
        let all: Vec<Shares> =
            STEPS.iter().take_while(|&&steps| steps <= self.most_steps).enumerate().map(of_count).collect();
        let nyquist = frequencies.partition_point(|&frequency| frequency > 0.51);
        let banks = all.chunks(BANK).map(|own| Bank::new(own, nyquist)).collect();
        (all, banks)
    }
}
