//! One channel's remainder in the time domain, and the passes over it.
//!
//! All values here are in the units of [`Units`]. The engine holds the extended period; the
//! channel holds the original samples of it, and the line or curve that the boundary set aside.

use std::borrow::Cow;

use crate::boundary::{Aside, is_ripple};
use crate::extrema::{TurnCounter, count_turns, positions_of_turns, turning_points};
use crate::numerics::passes::{TILE, sum_by, sweep, sweep_and_join, sweep_pair};
use crate::numerics::{Line, zeroed};
use crate::oscillation::Periods;
use crate::sifter::{Opener, Sifter};
use crate::units::Units;
use crate::{Boundary, Result, Settings, Shape, StopRule, vectorised};

/// Of the energy. Shares of less would magnify the round-off in a spectrum that a glitch owns.
const LEAST_BULK: f64 = 1e-12;

/// Of the energy. A remainder with more is not put down to the ends.
const MOST_END_EFFECT: f64 = 1e-3;

pub(crate) struct Channel<'a> {
    pub signal: Cow<'a, [f64]>,
    pub sifter: Box<dyn Sifter + 'a>,
    pub period: usize,
    /// The squared norm of the period that the sifter was opened on.
    pub energy: f64,
    /// The same without glitches, if the boundary looks for them.
    pub bulk_energy: f64,
    /// k, the number of extrema of the remainder with the counted line.
    pub extrema: usize,
    aside: Aside,
    /// What extrema are counted with: the line, or nothing.
    counted_line: Line,
    hysteresis: f64,
    remainder: Vec<f64>,
}

impl<'a> Channel<'a> {
    /// Rows of `range_taken` have been taken out of the signal, and count as its range for a turn.
    pub fn open(
        opener: &Opener<'a>,
        signal: Cow<'a, [f64]>,
        range_taken: f64,
        settings: &Settings,
    ) -> Result<Self> {
        let (units, is_zero) = (Units::of(&signal)?, settings.boundary == Boundary::Zero);
        // MATLAB FIF sifts the mean too, which changes its steps.
        let keeps_mean = is_zero || settings.boundary == Boundary::Periodic && settings.shape == Shape::Fif;
        let (units, boundary) =
            if keeps_mean { (units.about_zero(), Boundary::Zero) } else { (units, settings.boundary) };
        let least_turn = settings.prominence * range_taken / units.unit;
        let mut hysteresis = units.hysteresis(settings.prominence).max(least_turn);
        let mut period = zeroed(settings.boundary.period(signal.len()))?;
        let counts_as_given = settings.boundary != Boundary::PredictCurve;
        let turns = sweep_and_join(
            &mut period[..signal.len()],
            #[inline(always)]
            |start, chunk| {
                let mut turns = TurnCounter::new(hysteresis);
                for (scaled, signal) in chunk.chunks_mut(TILE).zip(signal[start..].chunks(TILE)) {
                    scaled
                        .iter_mut()
                        .zip(signal)
                        .for_each(|(scaled, &sample)| *scaled = units.scaled(sample));
                    if counts_as_given {
                        turns.extend(scaled);
                    }
                }
                turns
            },
            TurnCounter::followed_by,
        );
        let mut extension = boundary.extend(&mut period, signal.len())?;
        let (energy, bulk, mut extrema) =
            (extension.energy, extension.bulk.take(), TurnCounter::total(turns));
        if let Some(bulk) = &bulk {
            hysteresis = (settings.prominence * bulk.range)
                .max(bulk.least_turn)
                .max(units.hysteresis(0.0))
                .max(least_turn);
            extrema = count_turns(&period[..signal.len()], hysteresis);
        }
        let (sifter, length) = (opener(&period, is_zero)?, period.len());
        period.truncate(signal.len());
        period.shrink_to_fit();
        Ok(Self {
            signal,
            sifter,
            period: length,
            energy,
            bulk_energy: bulk.as_ref().map_or(energy, |bulk| bulk.energy).max(LEAST_BULK * energy),
            extrema,
            counted_line: if bulk.is_some() { Line::ZERO } else { extension.line },
            aside: Aside::new(units, extension, length),
            hysteresis,
            remainder: period,
        })
    }

    /// The remainder's, if it is one oscillation.
    pub fn periods(&self) -> Option<Periods> {
        let Line { intercept, slope } = self.counted_line;
        let sample = |index: usize| self.remainder[index] + intercept + slope * index as isize as f64;
        Periods::of(self.remainder.len(), sample, self.extrema, self.hysteresis)
    }

    /// Whether the remainder's extrema are only the ripple that the fit of a curve leaves.
    pub fn is_ripple(&self, least: usize) -> bool {
        let is_regular = || self.periods().is_some();
        self.aside.curve.as_ref().is_some_and(|curve| {
            is_ripple(&self.remainder, curve, self.extrema, least, self.hysteresis, is_regular)
        })
    }

    /// Whether the remainder is faint and turns only near the ends. A steady wave with three extrema
    /// has one in the middle third.
    pub fn is_end_effect(&self) -> bool {
        let (slope, count) = (self.counted_line.slope, self.remainder.len() as f64);
        let mean = sum_by(&self.remainder, |at, own| own + slope * at) / count;
        let middle = count / 3.0..2.0 * count / 3.0;
        sum_by(&self.remainder, |at, own| (own + slope * at - mean).powi(2))
            < MOST_END_EFFECT * self.bulk_energy
            && !positions_of_turns(&self.centred_remainder(), self.hysteresis)
                .any(|turn| middle.contains(&turn))
    }

    /// The size of one scaled unit in the signal's own.
    pub fn unit(&self) -> f64 {
        self.aside.unit()
    }

    /// Whether the signal is constant to round-off.
    pub fn is_flat(&self) -> bool {
        self.aside.units.is_flat()
    }

    /// Whether the boundary's line or curve is the whole signal, to round-off.
    pub fn is_all_aside(&self) -> bool {
        self.aside.is_all
    }

    /// Whether the remainder still turns. The spectrum of one that does not may be all round-off.
    pub fn oscillates(&self) -> bool {
        self.extrema > 0 && self.energy > 0.0
    }

    /// Takes the sifted IMF out of the remainder, into `row`, and says whether it exceeds η.
    ///
    /// The IMF is the old remainder less the new one: the new one has the narrower band, so it is
    /// the cheaper to synthesise, and errors of synthesis cancel in the sum of the rows. One pass
    /// does it all, a cache-sized tile at a time.
    pub fn take_imf(&mut self, rule: StopRule, settings: &Settings, row: &mut [f64]) -> Result<bool> {
        match rule {
            StopRule::Htfif(tau) => self.sifter.subtract_from(tau)?,
            _ => self.sifter.subtract(settings.gamma)?,
        }
        let eta = settings.eta;
        let (sifter, line, unit, hysteresis) =
            (&self.sifter, self.counted_line, self.unit(), self.hysteresis);
        let whole = sweep_pair(
            &mut self.remainder,
            row,
            #[inline(always)]
            |start, remainder, imf| {
                let (mut turns, mut significant) = (TurnCounter::new(hysteresis), false);
                let mut tile = [0.0; TILE];
                for (index, (remainder, imf)) in
                    remainder.chunks_mut(TILE).zip(imf.chunks_mut(TILE)).enumerate()
                {
                    let (start, new) = (start + index * TILE, &mut tile[..remainder.len()]);
                    sifter.read_remainder(start, new);
                    for ((old, imf), new) in remainder.iter_mut().zip(imf.iter_mut()).zip(new.iter()) {
                        *imf = (*old - new) * unit;
                        *old = *new;
                    }
                    significant =
                        significant || imf.iter().fold(false, |any, sample| any | (sample.abs() > eta));
                    if line.slope != 0.0 {
                        line.add_to(start, new);
                    }
                    turns.extend(new);
                }
                (turns, significant)
            },
            |first, second| (first.0.followed_by(second.0), first.1 || second.1),
        );
        self.extrema = TurnCounter::total(whole.map(|(turns, _)| turns));
        Ok(whole.is_some_and(|(_, significant)| significant))
    }

    pub fn write_trend(&self, row: &mut [f64]) {
        sweep(
            row,
            #[inline(always)]
            |start, chunk| {
                chunk.copy_from_slice(&self.remainder[start..][..chunk.len()]);
                self.aside.restore(start, chunk);
            },
        );
    }

    /// The remainder with the counted line, less its mean.
    pub fn centred_remainder(&self) -> Vec<f64> {
        let mut whole = self.remainder.clone();
        vectorised!(self.counted_line.add_to(0, &mut whole));
        let mean = sum_by(&whole, |_, sample| sample) / whole.len() as f64;
        whole.iter_mut().for_each(|sample| *sample -= mean);
        whole
    }

    pub fn extrema_positions(&self) -> Vec<f64> {
        turning_points(&self.centred_remainder(), self.hysteresis)
    }

    /// |Uᵀs|² for bins 0 to period / 2, with U the unitary DFT.
    pub fn bin_powers(&self) -> Vec<f64> {
        let edges: Vec<usize> = (0..=self.period / 2 + 1).collect();
        let mut powers = self.sifter.band_energies(&edges);
        powers[1..self.period.div_ceil(2)].iter_mut().for_each(|both_images| *both_images /= 2.0);
        powers
    }
}
