//! The default rule: cut where the spectrum has a gap.
//!
//! A mask and a step count send the share T = (1 − λ)^m of each frequency to the IMF and 1 − T to
//! the remainder. What the cut leaves in both is T(1 − T) of it. The *overlap* is the norm of
//! that, over the norm of the weaker of the two parts; it is small only if the filter's edge lies
//! where there is little energy. Masks are tried from short to long, and the first with a small
//! overlap has found the highest gap. The cleanest cut through that gap is taken.
//!
//! A remainder that is [one oscillation](crate::oscillation) already is not cut through.

mod cut;
mod grid;
mod shares;

use std::sync::Arc;

use cut::{CLEAN_ENOUGH, Cut, Demands, FAINT, Spectrum};
use grid::{Bands, mask_length, masks_between};
use pulp::{Arch, Simd, WithSimd};
use shares::{Shares, Tables};

use super::joint::{pooled_periods, pooled_spectrum};
use crate::Settings;
use crate::channel::Channel;
use crate::gaps::LEAST_GROWTH;
use crate::oscillation::Periods;
use crate::outer_loop::Choice;

/// The largest overlap that counts as a gap. From 0.15, modulated tones lose their sidebands.
const CLEAN: f64 = 0.1;

/// An IMF must be this many times what earlier cuts left in both parts, or it may be just that.
const ABOVE_LEAKAGE: f64 = 3.0;

/// Masks are tried up to this multiple of the extrema formula's.
const LONGEST: f64 = 1.6;

/// For one oscillation, also up to this multiple of the mask that suits its longest period.
const LONGEST_BELOW_ONE: f64 = 3.0;

/// Below an oscillation with fewer cycles than this, the spectrum is mostly that of the extension.
const FEW_CYCLES: f64 = 2.2;

/// An oscillation sweeps if its periods differ by this factor.
const SWEEPS: f64 = 1.3;

/// A cut splits a sweep unless it keeps all but this share of the slow end, or leaves that of the fast one.
const SPLIT: f64 = 0.1;

/// A cut that keeps this share of an oscillation keeps it whole.
const WHOLE: f64 = 0.99;

/// Two cuts go through the same gap if both parts' energies agree within this factor.
const SAME_GAP: f64 = 1.3;

/// A cut must beat an earlier one by this share, so that round-off never picks.
const MARGIN: f64 = 1e-6;

pub(super) struct GapFinder {
    nu: f64,
    bands: Bands,
    tables: Arc<Tables>,
    /// The most energy that an earlier cut left in both parts.
    leakage: f64,
    /// Whether the last cut was made beside a sweep, whose continuation is a guess.
    pub follows_sweep: bool,
}

impl GapFinder {
    pub fn new(settings: &Settings, nu: f64, samples: usize) -> Self {
        let period = settings.boundary.period(samples);
        let bands = Bands::new(period, period > samples);
        Self { nu, bands, tables: Tables::of(settings), leakage: 0.0, follows_sweep: false }
    }

    /// The cut through the highest gap below the `previous` mask's, if there is one.
    pub fn find(
        &mut self,
        settings: &Settings,
        channels: &[Channel],
        previous: f64,
        by_extrema: f64,
    ) -> Option<Choice> {
        let periods = pooled_periods(channels);
        let below_one = periods.map_or(0.0, |periods| LONGEST_BELOW_ONE * self.nu * periods.longest);
        let masks = masks_between((LEAST_GROWTH * previous).max(2.0), (LONGEST * by_extrema).max(below_one));
        let energies = pooled_spectrum(channels, |channel| channel.sifter.band_energies(self.bands.edges()));
        let search = Search {
            spectrum: Spectrum::new(self.bands.on_grid(&energies, masks.end)),
            least_imf: (FAINT * FAINT).max(ABOVE_LEAKAGE * ABOVE_LEAKAGE * self.leakage),
            settings,
            tables: &self.tables,
            is_slow: self.bands.is_extended()
                && periods
                    .is_some_and(|periods| FEW_CYCLES * periods.shortest > channels[0].signal.len() as f64),
            masks,
            periods,
        };
        let best = Arch::new().dispatch(search);
        self.follows_sweep =
            best.is_some() && self.bands.is_extended() && periods.as_ref().is_some_and(sweeps);
        let best = best?;
        self.leakage = self.leakage.max(best.shared);
        Some(Choice { mask_length: mask_length(best.mask), steps: Some(best.steps) })
    }
}

fn sweeps(periods: &Periods) -> bool {
    periods.longest > SWEEPS * periods.shortest
}

struct Search<'a> {
    settings: &'a Settings,
    tables: &'a Tables,
    spectrum: Spectrum,
    masks: std::ops::Range<usize>,
    periods: Option<Periods>,
    /// Whether the oscillation has too few cycles for any gap below it to be real.
    is_slow: bool,
    least_imf: f64,
}

impl WithSimd for Search<'_> {
    type Output = Option<Cut>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<Cut> {
        match self.through_highest_gap(simd) {
            None => self.below_the_oscillation(simd),
            cut => cut,
        }
    }
}

impl Search<'_> {
    #[inline(always)]
    fn through_highest_gap<S: Simd>(&self, simd: S) -> Option<Cut> {
        let any = Demands {
            most_overlap: CLEAN,
            least_imf: self.least_imf,
            most_imf: f64::INFINITY,
            least_remainder: 0.0,
        };
        let (mut masks, mut first) = (self.masks.clone(), None);
        while first.is_none() {
            first = self.cleanest(simd, masks.next()?, &mut { any });
        }
        let first = first?;
        let mut same_gap = Demands {
            most_overlap: first.overlap() * (1.0 + 2.0 * MARGIN),
            most_imf: first.imf * SAME_GAP,
            least_remainder: (first.remainder + FAINT * FAINT) / SAME_GAP - FAINT * FAINT,
            ..any
        };
        let mut best = first;
        for mask in first.mask..masks.end {
            best = self.cleanest(simd, mask, &mut same_gap).unwrap_or(best);
        }
        Some(best)
    }

    /// Of this mask's cuts that meet the demands, which are raised to what would beat it.
    #[inline(always)]
    fn cleanest<S: Simd>(&self, simd: S, mask: usize, demands: &mut Demands) -> Option<Cut> {
        let kept_whole = self.periods.filter(|periods| self.is_slow || sweeps(periods));
        let ends = kept_whole
            .map(|periods| [periods.shortest, periods.longest].map(|period| grid::place_under(mask, period)));
        let is_allowed = |shares: &Shares| {
            ends.is_none_or(|[fast, slow]| {
                shares.at(fast) <= SPLIT || !self.is_slow && shares.at(slow) >= 1.0 - SPLIT
            })
        };
        let mut best = None;
        for shares in self.tables.shares(self.settings, mask) {
            if demands.most_overlap > CLEAN_ENOUGH
                && is_allowed(shares)
                && let Some(cut) = self.spectrum.cut_that_meets(simd, demands, mask, shares)
            {
                (best, demands.most_overlap) = (Some(cut), cut.overlap() * (1.0 - MARGIN));
            }
        }
        best
    }

    /// An oscillation of few cycles has no gap below it. Of the cuts that keep it whole, this leaves least in both parts.
    #[inline(always)]
    fn below_the_oscillation<S: Simd>(&self, simd: S) -> Option<Cut> {
        let (longest, mut best) = (self.periods?.longest, None::<Cut>);
        for mask in self.masks.clone() {
            let slowest = grid::place_under(mask, longest);
            for shares in
                self.tables.shares(self.settings, mask).iter().filter(|shares| shares.at(slowest) > WHOLE)
            {
                let cut = self.spectrum.cut(simd, mask, shares);
                if cut.imf >= self.least_imf
                    && best.is_none_or(|best| cut.shared < best.shared * (1.0 - MARGIN))
                {
                    best = Some(cut);
                }
            }
        }
        best
    }
}
