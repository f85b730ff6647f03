//! The default rule: cut where the spectrum has a gap.
//!
//! A mask and a step count send the share T = (1 − λ)^m of each frequency to the IMF and 1 − T to
//! the remainder. What the cut leaves in both is T(1 − T) of it. The *overlap* is the norm of
//! that, over the norm of the weaker of the two parts; it is small only if the filter's edge lies
//! where there is little energy. Masks are tried from short to long, and the first with a small
//! overlap has found the highest gap. The cleanest cut through that gap is taken.
//!
//! Masks lie an eighth of an octave apart, each with 1, 2, 3, 4, 6, 8, 12, … steps. A narrow gap could
//! fall between two, so in a deep valley they are tried eight times as densely. With no gap, the extrema
//! formula's mask is rounded up to a third of an octave, so that a few extrema seldom change it.
//! Unless the boundary is periodic, each of the lowest bins is spread over its width, so that no gap
//! is found within a peak that the record cannot resolve.
//!
//! A remainder that is [one oscillation](crate::oscillation) already is not cut through. If there is no
//! gap below it, the cut is the one that keeps it whole and leaves least in both parts. What a sweep
//! leaves goes to the trend if it is faint and has no extremum in the middle third: it comes from the ends.

mod bounds;
mod cut;
mod grid;
mod search;
mod shares;

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use cut::{FAINT, Spectrum};
use grid::{Bands, length_at, masks_between};
use search::Search;
use shares::Tables;

use super::joint::{pooled_periods, pooled_spectrum};
use crate::channel::Channel;
use crate::gaps::{LEAST_GROWTH, STEPS};
use crate::outer_loop::Choice;
use crate::{EndReason, Settings, with_simd};

/// An IMF must be this many times what earlier cuts left in both parts, or it may be just that.
const ABOVE_LEAKAGE: f64 = 3.0;

/// Masks are tried up to this multiple of the extrema formula's.
const LONGEST: f64 = 1.6;

/// For one oscillation, also up to this multiple of the mask that suits its longest period.
const LONGEST_BELOW_ONE: f64 = 3.0;

/// Below an oscillation with fewer cycles than this, the spectrum is mostly that of the extension.
const FEW_CYCLES: f64 = 2.2;

/// For each extremum that an IMF needs: a little under half a cycle. What is slower is trend.
const TREND_CYCLES: f64 = 0.47;

/// Of the record. No longer mask is used on a remainder that is mostly trend, or it would take part of that.
/// Chosen on 18 real records, for rows that stay when an end is cropped.
const LONGEST_ON_A_TREND: f64 = 0.5;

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

    /// The cut through the highest gap below the `previous` mask's, or else the mask `by_extrema`.
    pub fn find(
        &mut self,
        settings: &Settings,
        channels: &[Channel],
        previous: f64,
        by_extrema: f64,
    ) -> ControlFlow<EndReason, Choice> {
        let (periods, samples) = (pooled_periods(channels), channels[0].signal.len() as f64);
        let below_one = periods.map_or(0.0, |periods| LONGEST_BELOW_ONE * self.nu * periods.longest);
        let (shortest, longest) = ((LEAST_GROWTH * previous).max(2.0), (LONGEST * by_extrema).max(below_one));
        let masks = masks_between(shortest, longest);
        let energies = pooled_spectrum(channels, |channel| channel.sifter.band_energies(self.bands.edges()));
        let spectrum = Spectrum::new(self.bands.on_grid(&energies, masks.end));
        // Small swings give a trend extrema, though it has too few of its own.
        let trend = grid::place(samples / (TREND_CYCLES * settings.min_extrema as f64)).round() as usize;
        let limit = LONGEST_ON_A_TREND * samples;
        let is_limited = longest > limit && spectrum.is_mostly_from(trend);
        let search = Search {
            spectrum,
            least_imf: (FAINT * FAINT).max(ABOVE_LEAKAGE * ABOVE_LEAKAGE * self.leakage),
            settings,
            tables: &self.tables,
            step_counts: STEPS.partition_point(|&steps| steps <= settings.max_steps),
            is_slow: self.bands.is_extended()
                && periods.is_some_and(|periods| FEW_CYCLES * periods.shortest > samples),
            bounds: Vec::with_capacity(2 * masks.len()),
            masks: if is_limited { masks_between(shortest, limit) } else { masks },
            periods,
        };
        let best = with_simd!(|simd| search.best(simd));
        self.follows_sweep =
            best.is_some() && self.bands.is_extended() && periods.is_some_and(|periods| periods.sweep());
        match best {
            Some(cut) => {
                self.leakage = self.leakage.max(cut.shared);
                Continue(Choice { mask_length: length_at(cut.place), steps: Some(cut.steps) })
            }
            None if is_limited && by_extrema > limit => Break(EndReason::FewExtrema),
            None => Continue(Choice { mask_length: rounded_up(by_extrema), steps: None }),
        }
    }
}

/// To a third of an octave, so that a few extrema more or less seldom move the rows.
fn rounded_up(mask_length: f64) -> f64 {
    ((3.0 * mask_length.log2() - 1e-9).ceil() / 3.0).exp2().round()
}
