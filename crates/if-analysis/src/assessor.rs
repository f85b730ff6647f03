//! How far the components of one channel can be trusted. It takes them in their order, and keeps none.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};

use if_core::boundary::sifted_period;
use if_core::numerics::passes::sum_by;
use if_core::numerics::{both, zeroed};
use if_core::{Curves, Imf, Result, Settings, forbid, require_length};

use crate::denoise::{RowNoise, add_denoised};
use crate::errors::{Errors, Sources, Trials};
use crate::noise::{BOUNDARY, Caveat, Noise, Spectrum, believed_share};
use crate::responses::Responses;
use crate::significance::Test;
use crate::{check_length, checked_peak};

/// Of the variance of the oscillations. A floor under this may be the leakage of a clean signal, and is not removed.
const LEAST_FLOOR: f64 = 1e-8;

/// Fills these rising runs of samples from the others.
pub type Refill = fn(&mut [f64], &[Range<usize>]);

/// A channel, and what was done to it before the fixed filters.
pub struct Subject<'a> {
    /// Without any jumps, or the spikes that were kept from the filters.
    pub signal: &'a [f64],
    /// Only the filter, the boundary and any hard threshold count.
    pub settings: &'a Settings,
    /// What the first components follow.
    pub curves: Option<&'a Curves>,
    /// Those components.
    pub followed: &'a [&'a [f64]],
    /// The samples that were filled in, in any order.
    pub unknown: &'a [Range<usize>],
    /// How they were predicted, if that is known.
    pub refill: Option<Refill>,
    /// The samples at which there were such spikes.
    pub spikes: &'a [usize],
    /// A record of the noise alone, and those of its samples that were filled in.
    pub noise: Option<(&'a [f64], &'a [Range<usize>])>,
}

/// Components are counted from 0. The one after the last cutoff is the trend.
pub struct Assessor {
    unit: f64,
    noise: Noise,
    responses: Responses,
    errors: Option<Errors>,
    /// Of the signal without its trend.
    variance: f64,
    spikes: Vec<usize>,
    /// The component that holds those alone.
    spike_row: Option<usize>,
}

impl Assessor {
    /// Only `with_errors` can it give standard errors, which take more time and memory.
    ///
    /// # Errors
    /// If a signal is empty or not finite, the components do not suit the curves, or memory runs out.
    pub fn new(subject: &Subject, with_errors: bool) -> Result<Self> {
        let &Subject { signal, settings, curves, followed, unknown, refill, spikes, noise: record } = subject;
        let rule = "fixed for standard errors, p-values and denoising";
        forbid(settings.mask_rule.is_local(), "masks", "varying", rule)?;
        let (unit, samples) = (checked_peak(signal)?, signal.len());
        require_length("tracked components", followed.len(), curves.map_or(0, Curves::rows))?;
        let mut rest = Cow::from(signal);
        for row in followed {
            check_length(row, samples).and(check_length(row, curves.map_or(samples, Curves::samples)))?;
            rest.to_mut().iter_mut().zip(*row).for_each(|(rest, sample)| *rest -= sample);
        }
        let unknown: Vec<_> =
            spikes.iter().map(|&spike| spike..spike + 1).chain(unknown.iter().cloned()).collect();
        let (responses, unknown) = (Responses::new(settings, curves), joined(&unknown, samples));
        let (period, degree) = sifted_period(&rest, unit, BOUNDARY)?;
        let model = || -> Result<_> {
            let (spectrum, tracks) =
                (Spectrum::of(&period, samples)?, Vec::from_iter(responses.followed.iter().flatten()));
            Ok((Noise::under((&period, degree), &spectrum, &unknown, &tracks), spectrum))
        };
        let try_ends = || with_errors.then(|| Trials::run(&rest, unit, &period, settings.boundary));
        let (model, trials) = both(Trials::are_parallel(samples), model, try_ends);
        let (mut noise, spectrum) = model?;
        if let Some((record, unknown)) = record {
            checked_peak(record)?;
            noise.replace_by(record, &joined(unknown, record.len()), unit)?;
        }
        let power = |row: &&[f64]| {
            let energies = noise
                .known
                .runs()
                .map(|(run, known)| known * sum_by(&row[run], |_, sample| (sample / unit).powi(2)));
            energies.sum::<f64>() / (noise.known.mean() * samples as f64).max(1.0)
        };
        let powers: Vec<f64> = followed.iter().map(power).collect();
        let variance = powers.iter().sum::<f64>() + noise.cells.integral(|cell| noise.powers[cell]);
        let sources =
            Sources { signal, unit, unknown: &unknown, refill, powers, faintest: LEAST_FLOOR * variance };
        let errors = trials
            .map(|trials| Errors::new(sources, (&period, spectrum), trials?, &noise, &responses))
            .transpose()?;
        Ok(Self { unit, noise, responses, errors, variance, spikes: spikes.into(), spike_row: None })
    }

    /// Takes the next IMF of a fixed filter, or that of the spikes.
    pub fn add_imf(&mut self, imf: &Imf, samples: &[f64]) {
        let (row, scale) = (self.responses.trend(), self.unit.recip());
        if imf.mask_and_steps() == Imf::SPIKES.mask_and_steps() {
            return self.spike_row = Some(row);
        }
        self.responses.add_cut(imf.mask_length, imf.steps, &self.noise.cells);
        let shares = self.responses.shares(&[row], &self.noise.cells);
        let cut = self.responses.cuts.last_mut().expect("it was just added");
        cut.variance = sum_by(samples, |_, sample| (sample * scale).powi(2)) / samples.len() as f64;
        cut.believed = believed_share(samples, scale, &shares, &self.noise);
    }

    /// A component's place among those of filters; `None` for that of the spikes.
    fn filtered(&self, row: usize) -> Option<usize> {
        (self.spike_row != Some(row)).then(|| row - usize::from(self.spike_row.is_some_and(|own| own < row)))
    }

    /// Whether it was made with errors.
    pub fn has_errors(&self) -> bool {
        self.errors.is_some()
    }

    /// The chance that noise alone would put as much in an IMF, whose samples are given.
    pub fn p_value(&self, row: usize, samples: &[f64]) -> f64 {
        if samples.iter().all(|&sample| sample == samples[0]) {
            return 1.0;
        }
        let (test, Some(row)) = (Test::new(&self.noise, self.unit), self.filtered(row)) else { return 0.0 };
        match self.responses.followed.get(row) {
            _ if row < self.responses.seasons.len() => test.of_season(samples, &self.responses.seasons, row),
            Some(tracks) => test.of_followed(samples, tracks),
            None => {
                let cut = self.responses.cuts.get(row - self.responses.followed.len());
                let believed = cut.map_or(1.0, |cut| cut.believed);
                test.of_fixed(samples, &self.responses.shares(&[row], &self.noise.cells), believed)
            }
        }
    }

    /// The periods, in samples, of which a component takes at least half as much as of any. `None` if it takes nothing.
    pub fn periods(&self, row: usize) -> Option<RangeInclusive<f64>> {
        self.responses
            .band(self.filtered(row)?, &self.noise.cells)
            .map(|band| band.end.recip()..=band.start.recip())
    }

    /// Adds to `sum` a component without the noise floor, or without the noise that was given. The trend is added whole,
    /// and so is a season, which has been weighed against the noise already.
    pub fn add_denoised(&self, row: usize, samples: &[f64], sum: &mut [f64]) {
        let Self { noise, responses, .. } = self;
        let floor = if noise.is_given { f64::INFINITY } else { noise.floor() };
        let is_noisy = |row: &usize| (responses.seasons.len()..responses.trend()).contains(row);
        let Some(row) = self.filtered(row).filter(is_noisy).filter(|_| floor >= LEAST_FLOOR * self.variance)
        else {
            return sum.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
        };
        let power = |cell: usize| noise.background[cell].min(floor);
        let (variance, freedom) = match responses.followed.get(row).and_then(|tracks| tracks.first()) {
            Some(track) => {
                let (freedom, cell) = (
                    4.0 * track.half_width + 2.0 / samples.len() as f64,
                    noise.cells.at(track.mean_frequency()),
                );
                let of_line = 2.0 * (noise.tested_peaks[cell] - noise.tested[cell]) / samples.len() as f64;
                (freedom * power(cell) + of_line, freedom)
            }
            None => {
                let shares = responses.shares(&[row], &noise.cells);
                noise.cells.variance_and_freedom(|cell| shares[cell].powi(2) * power(cell))
            }
        };
        // What is louder than usual in all bands stands out in time, and stays.
        let usual = noise.loud.quantile(1.0 - noise.known.mean() / 2.0);
        let weights = &noise.loud.map(|loudness| loudness.min(usual));
        add_denoised(samples, &RowNoise { unit: self.unit, variance, freedom, weights }, sum);
    }

    /// The signal without that noise, from all its components.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn denoised<'r>(&self, rows: impl Iterator<Item = &'r [f64]>) -> Result<Vec<f64>> {
        let mut sum = zeroed(self.noise.samples())?;
        rows.enumerate().for_each(|(row, samples)| self.add_denoised(row, samples, &mut sum));
        Ok(sum)
    }

    /// Writes the standard errors of the sum of some components. Returns how many samples at the start and at the end owe most
    /// of theirs to the guess of what lies beyond.
    ///
    /// # Panics
    /// If it was made without errors, or `out` is not as long as the signal.
    pub fn write_errors(&self, rows: &[usize], out: &mut [f64]) -> [usize; 2] {
        assert_eq!(out.len(), self.noise.samples(), "one for each sample");
        let errors = self.errors.as_ref().expect("it was made with errors");
        let mut write = |rows: &[usize]| errors.of_sum(rows, &self.noise, &self.responses, self.unit, out);
        let filtered: Vec<usize> = rows.iter().filter_map(|&row| self.filtered(row)).collect();
        if !filtered.is_empty() || rows.is_empty() {
            return write(&filtered);
        }
        // A spike is as unsure as what was predicted under it.
        write(&Vec::from_iter(0..=self.responses.trend()));
        let at_spikes: Vec<(usize, f64)> =
            self.spikes.iter().filter_map(|&at| Some((at, *out.get(at)?))).collect();
        out.fill(0.0);
        at_spikes.into_iter().for_each(|(at, error)| out[at] = error);
        [0; 2]
    }

    /// The same, in a new vector.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn errors(&self, rows: &[usize]) -> Result<(Vec<f64>, [usize; 2])> {
        let mut errors = zeroed(self.noise.samples())?;
        let guessed = self.write_errors(rows, &mut errors);
        Ok((errors, guessed))
    }

    /// The ways in which the record does not suit the model of its noise. A signal without noise has none.
    pub fn caveats(&self) -> Vec<Caveat> {
        let has_noise =
            self.noise.is_given || self.noise.floor() >= LEAST_FLOOR * self.variance && self.variance > 0.0;
        if has_noise { self.noise.caveats() } else { Vec::new() }
    }
}

impl std::fmt::Debug for Assessor {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Assessor").finish_non_exhaustive()
    }
}

/// In order, within the record, and as one where they touch.
pub(crate) fn joined(runs: &[Range<usize>], samples: usize) -> Vec<Range<usize>> {
    let mut runs: Vec<_> =
        runs.iter().map(|run| run.start..run.end.min(samples)).filter(|run| !run.is_empty()).collect();
    runs.sort_unstable_by_key(|run| run.start);
    runs.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        last.end = if touches { last.end.max(next.end) } else { last.end };
        touches
    });
    runs
}
