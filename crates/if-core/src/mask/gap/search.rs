//! Finds the cut through the highest gap of one spectrum.

use std::ops::Range;

use pulp::Simd;

use super::bounds::{BANK, Bounds};
use super::cut::{CLEAN, CLEAN_ENOUGH, Cut, Demands, FAINT, Spectrum};
use super::grid::{self, PLACES_PER_MASK};
use super::shares::{Shares, Tables};
use crate::Settings;
use crate::oscillation::Periods;

/// In a valley, the eighths of an octave to each side hold this many times the one between, and what the cut leaves
/// in both parts. There a larger overlap will do. Chosen on pairs of tones and on 18 real records.
const VALLEY: f64 = 12.0;
const CLEAN_IN_A_VALLEY: f64 = 0.15;

/// Of the energy. Fainter peaks may be the ripple that the extension adds.
const LEAST_PEAK: f64 = 1e-3;

/// Fewer steps are tried in a valley only if they are the most allowed.
const SHARP: usize = 192;

/// A cut splits a sweep unless it keeps all but this share of the slow end, or leaves that of the fast one.
const SPLIT: f64 = 0.1;

/// A cut that keeps this share of an oscillation keeps it whole.
const WHOLE: f64 = 0.99;

/// Two cuts go through the same gap if both parts' energies agree within this factor.
const SAME_GAP: f64 = 1.3;

/// A cleaner cut wins back what another leaks, which is up to twice the root of `shared` times `imf`. If it adds over this
/// many times that root, it has passed a weak oscillation.
const WON_BACK: f64 = 4.0;

/// A cut must beat an earlier one by this share, so that round-off never picks.
const MARGIN: f64 = 1e-6;

pub(super) struct Search<'a> {
    pub settings: &'a Settings,
    pub tables: &'a Tables,
    /// How many of the tables' step counts the settings allow.
    pub step_counts: usize,
    pub spectrum: Spectrum,
    pub masks: Range<usize>,
    pub periods: Option<Periods>,
    /// Whether the oscillation has too few cycles for any gap below it to be real.
    pub is_slow: bool,
    pub least_imf: f64,
    /// For each mask so far, those of each bank.
    pub bounds: Vec<Bounds>,
}

impl<'a> Search<'a> {
    #[inline(always)]
    pub fn best<S: Simd>(mut self, simd: S) -> Option<Cut> {
        let wide = self.through_highest_gap(simd);
        let narrow = if self.periods.is_none() { self.through_a_valley(simd, wide) } else { None };
        match narrow.or(wide) {
            None => self.below_the_oscillation(simd),
            cut => cut,
        }
    }

    #[inline(always)]
    fn shares(&self, mask: usize) -> &'a [Shares] {
        &self.tables.list(self.settings, mask).0[..self.step_counts]
    }

    /// Masks must first come in their order.
    #[inline(always)]
    fn bounds(&mut self, mask: usize) -> &[Bounds] {
        let count = self.step_counts.div_ceil(BANK);
        let first = (mask - self.masks.start) * count;
        if first == self.bounds.len() {
            for bank in &self.tables.list(self.settings, mask).1[..count] {
                self.bounds.push(bank.bounds(&self.spectrum.faster[mask * PLACES_PER_MASK..]));
            }
        }
        &self.bounds[first..][..count]
    }

    #[inline(always)]
    fn through_highest_gap<S: Simd>(&mut self, simd: S) -> Option<Cut> {
        let any = Demands {
            most_overlap: CLEAN,
            least_imf: self.least_imf,
            most_imf: f64::INFINITY,
            least_remainder: 0.0,
        };
        let (mut masks, mut first) = (self.masks.clone(), None);
        while first.is_none() {
            let mask = masks.next()?;
            first = self.cleanest(simd, mask, 0, &mut { any });
        }
        let first = first?;
        let mut same_gap = Demands {
            most_overlap: first.overlap() * (1.0 + 2.0 * MARGIN),
            most_imf: first.imf * SAME_GAP,
            least_remainder: (first.remainder + FAINT * FAINT) / SAME_GAP - FAINT * FAINT,
            ..any
        };
        let (masks, mut sharpest) = (first.place / PLACES_PER_MASK..masks.end, same_gap);
        // The cleanest cut mostly has the most steps. With one as good in hand, bounds rule out nearly all the others.
        for mask in masks.clone() {
            self.cleanest(simd, mask, self.step_counts - 1, &mut sharpest);
        }
        same_gap.most_overlap = same_gap.most_overlap.min(sharpest.most_overlap * (1.0 + 4.0 * MARGIN));
        same_gap.most_imf = sharpest.most_imf;
        let mut best = first;
        for mask in masks {
            best = self.cleanest(simd, mask, 0, &mut same_gap).unwrap_or(best);
        }
        Some(best)
    }

    /// Of this mask's cuts, from the step count with this index on, that meet the demands. Those are raised to what would beat it.
    #[inline(always)]
    fn cleanest<S: Simd>(&mut self, simd: S, mask: usize, from: usize, demands: &mut Demands) -> Option<Cut> {
        let mut chances = 0;
        for (bank, bounds) in self.bounds(mask).iter().enumerate().skip(from / BANK) {
            chances |= bounds.chances(demands) << (bank * BANK);
        }
        chances &= (1 << self.step_counts) - (1 << from);
        if chances == 0 || demands.most_overlap <= CLEAN_ENOUGH {
            return None;
        }
        let kept_whole = self.periods.filter(|periods| self.is_slow || periods.sweep());
        let under = |period: f64| grid::place_under(mask, period);
        let ends = kept_whole.map(|periods| [periods.shortest, periods.longest].map(under));
        let is_allowed = |shares: &Shares| {
            ends.is_none_or(|[fast, slow]| {
                shares.at(fast) <= SPLIT || !self.is_slow && shares.at(slow) >= 1.0 - SPLIT
            })
        };
        let mut best = None;
        while chances != 0 {
            let shares = &self.shares(mask)[chances.trailing_zeros() as usize];
            chances &= chances - 1;
            if demands.most_overlap > CLEAN_ENOUGH
                && is_allowed(shares)
                && let cut = self.spectrum.cut(simd, mask * PLACES_PER_MASK, shares)
                && demands.are_met(&cut)
            {
                (best, demands.most_overlap) = (Some(cut), cut.overlap() * (1.0 - MARGIN));
                let won_back = WON_BACK * (cut.shared * cut.imf).sqrt();
                demands.most_imf = demands.most_imf.min(cut.imf + won_back.max(LEAST_PEAK));
            }
        }
        best
    }

    /// A valley between close peaks can lie between two masks, and whether it does depends on the sampling rate.
    /// So sharp cuts are tried at every place of a valley. This is the cleanest in the highest one, if that
    /// is above the `wide` cut or cleaner.
    #[inline(always)]
    fn through_a_valley<S: Simd>(&self, simd: S, wide: Option<Cut>) -> Option<Cut> {
        let mut demands = Demands {
            most_overlap: CLEAN_IN_A_VALLEY,
            least_imf: self.least_imf.max(LEAST_PEAK),
            most_imf: f64::INFINITY,
            least_remainder: 0.0,
        };
        let (mut best, mut end) =
            (None, wide.map_or(self.masks.end, |wide| wide.place / PLACES_PER_MASK + 1));
        let mut mask = self.masks.start;
        while mask < end {
            let all = self.shares(mask);
            for shares in &all[all.partition_point(|shares| shares.steps < SHARP).min(all.len() - 1)..] {
                let start = mask * PLACES_PER_MASK;
                let eighths = self.spectrum.eighths_about(simd, start + shares.half);
                for offset in 0..PLACES_PER_MASK {
                    let [above, own, below] = eighths.map(|eighth| eighth[offset]);
                    if VALLEY * own < above.min(below)
                        && let cut = self.spectrum.cut(simd, start + offset, shares)
                        && VALLEY * cut.shared < above.min(below)
                        && demands.are_met(&cut)
                    {
                        (best, demands.most_overlap) = (Some(cut), cut.overlap() * (1.0 - MARGIN));
                        end = end.min(mask + 2);
                    }
                }
            }
            mask += 1;
        }
        let beats = |cut: &Cut, wide: Cut| {
            SAME_GAP * cut.imf <= wide.imf || cut.overlap() < wide.overlap() * (1.0 - MARGIN)
        };
        best.filter(|cut| wide.is_none_or(|wide| beats(cut, wide)))
    }

    /// An oscillation of few cycles has no gap below it. Of the cuts that keep it whole, this leaves least in both parts.
    #[inline(always)]
    fn below_the_oscillation<S: Simd>(&mut self, simd: S) -> Option<Cut> {
        let (longest, mut whole) = (self.periods?.longest, Vec::new());
        for mask in self.masks.clone() {
            let slowest = grid::place_under(mask, longest);
            for (index, shares) in
                self.shares(mask).iter().enumerate().filter(|own| own.1.at(slowest) > WHOLE)
            {
                whole.push((self.bounds(mask)[index / BANK].least_shared(index % BANK), mask, shares));
            }
        }
        // As above, a likely cut comes first.
        let &(_, mask, shares) = whole.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        let likely = self.spectrum.cut(simd, mask * PLACES_PER_MASK, shares);
        let most =
            if likely.imf >= self.least_imf { likely.shared * (1.0 + 4.0 * MARGIN) } else { f64::INFINITY };
        let mut best = None::<Cut>;
        for (least, mask, shares) in whole {
            if least <= most
                && let cut = self.spectrum.cut(simd, mask * PLACES_PER_MASK, shares)
                && cut.imf >= self.least_imf
                && best.is_none_or(|best| cut.shared < best.shared * (1.0 - MARGIN))
            {
                best = Some(cut);
            }
        }
        best
    }
}
