//! The standard error of each sample of a component, or of a sum of components.
//!
//! The variance has four parts, which are taken as independent: the noise that the filters let through, what
//! [leaks](leak) across the cutoffs, and the guesswork at the [ends] and in [gaps]. A component that [follows](followed)
//! a curve has the same parts, found another way, and [`seasons`] have their own. Nothing is drawn at random.
//!
//! The constants were chosen on other draws of the families whose coverage `benches/run trust` measures, and on ten
//! real records.

mod ends;
mod followed;
mod gaps;
mod leak;
pub(crate) mod seasons;

use std::borrow::Cow;
use std::ops::Range;

use followed::Followed;
use gaps::Gaps;
use if_core::Result;
use if_core::boundary::sifted_period;
use if_core::numerics::passes::{sum_by, sweep};
use if_core::numerics::{PARALLEL_SAMPLES, map_tasks};
use if_track::{Tone, close_tones};
use leak::Humps;

use crate::Refill;
use crate::noise::{BOUNDARY, Noise, Spectrum};
use crate::responses::Responses;
use crate::smoothing::add_interpolated;

pub(crate) use ends::Trials;

/// Of a component's own root mean square.
const LARGEST: f64 = 1.5;

/// What the errors need, beside the noise and the responses.
pub(crate) struct Errors {
    spectrum: Spectrum,
    humps: Humps,
    trials: Trials,
    gaps: Gaps,
    /// The groups of close tones: the frequency and the variance of each.
    tones: Vec<Vec<(f64, f64)>>,
    faintest: f64,
    /// Of each tracked component: its mean square, and its tracks' variances.
    followed: Vec<(f64, Vec<Followed>)>,
}

/// The signals that the errors come from.
pub(crate) struct Sources<'a> {
    pub signal: &'a [f64],
    pub unit: f64,
    pub unknown: &'a [Range<usize>],
    pub refill: Option<Refill>,
    /// The mean square of each tracked component, where it was measured.
    pub powers: Vec<f64>,
    /// The least variance that is surely noise.
    pub faintest: f64,
}

/// The sums so far. Those of the ends run inwards, as far as they reach.
struct Variances<'a> {
    inner: &'a mut [f64],
    ends: [Vec<f64>; 2],
}

impl Errors {
    /// `period` and `spectrum` are those of what the tracked components leave.
    pub fn new(
        sources: Sources,
        (period, spectrum): (&[f64], Spectrum),
        trials: Trials,
        noise: &Noise,
        responses: &Responses,
    ) -> Result<Self> {
        let Sources { signal, unit, unknown, refill, powers, faintest } = sources;
        // What was filled in had the followed rows in it.
        let whole = match unknown.is_empty() || powers.is_empty() {
            true => noise.powers.clone(),
            false => {
                Spectrum::of(&sifted_period(signal, unit, BOUNDARY)?.0, signal.len())?.powers(&noise.cells).0
            }
        };
        let followed = map_tasks(signal.len() >= PARALLEL_SAMPLES, &responses.followed, |tracks| {
            (0..tracks.len()).map(|index| Followed::new(tracks, index, period, noise)).collect::<Vec<_>>()
        });
        let mut gaps = Gaps::new(signal, unknown, &whole, noise);
        if let Some(refill) = refill.filter(|_| !unknown.is_empty() && noise.floor() < faintest) {
            gaps.try_out(signal, unit, refill, noise);
        }
        let tone = |own: &Tone| (own.frequency, own.amplitude * own.amplitude / 2.0);
        Ok(Self {
            humps: Humps::of(noise, &noise.background, spectrum.period, faintest),
            trials,
            gaps,
            tones: close_tones(&period[..signal.len()])
                .iter()
                .map(|own| own.iter().map(tone).collect())
                .collect(),
            spectrum,
            faintest,
            followed: powers.into_iter().zip(followed).collect(),
        })
    }

    /// Writes the standard errors of the sum of some components, times `unit`. Returns how many samples at each end owe most
    /// of theirs to the guess of what lies beyond it.
    pub fn of_sum(
        &self,
        rows: &[usize],
        noise: &Noise,
        responses: &Responses,
        unit: f64,
        out: &mut [f64],
    ) -> [usize; 2] {
        // The round-off of the rows.
        out.fill(f64::from(!rows.is_empty()) * f64::EPSILON * f64::EPSILON);
        let (mut sums, shares) =
            (Variances { inner: out, ends: Default::default() }, responses.shares(rows, &noise.cells));
        if rows.iter().any(|&row| row >= responses.followed.len()) {
            let background = responses.believed(rows, &noise.background);
            let has_trend = rows.contains(&responses.trend());
            add_noise(&shares, has_trend, noise, (&background, self.faintest), sums.inner);
            let own = matches!(background, Cow::Owned(_))
                .then(|| Humps::of(noise, &background, self.spectrum.period, self.faintest));
            own.as_ref().unwrap_or(&self.humps).add_leak(&shares, &self.spectrum, noise, sums.inner);
            self.gaps.add_to_fixed(&shares, noise, sums.inner);
            // One row stands for one oscillation, so all its tones but the strongest are errors.
            for group in self.tones.iter().filter(|_| rows.len() == 1) {
                let held = || group.iter().map(|own| shares[noise.cells.at(own.0)].powi(2) * own.1);
                let others = held().sum::<f64>() - held().fold(0.0, f64::max);
                sums.inner.iter_mut().for_each(|sum| *sum += others);
            }
        }
        for (cut, _) in responses.borders(rows) {
            let (sides, step) = responses.cuts[cut]
                .at_ends
                .get_or_init(|| self.trials.variances(cut, responses, &noise.cells).into());
            sides.iter().enumerate().for_each(|(side, own)| sums.add_at_end(side, own, *step));
        }
        for row in 0..responses.seasons.len() {
            // What a season misses or adds, the fixed rows at its frequencies make up for.
            let weight = |cell: usize| (1.0 - shares[cell]).powi(2);
            if rows.contains(&row) {
                seasons::add(&responses.seasons, row, &weight, noise, &mut sums);
                if noise.known.mean() < 1.0 {
                    seasons::add_unseen(
                        responses.seasons[row].period,
                        self.followed[row].0,
                        noise,
                        sums.inner,
                    );
                }
            }
        }
        for (row, (tracks, (power, own))) in responses.followed.iter().zip(&self.followed).enumerate() {
            for (track, own) in tracks.iter().zip(own) {
                // What a followed row misses or adds, the fixed row at its frequency makes up for.
                let share = shares[noise.cells.at(track.mean_frequency())];
                if rows.contains(&row) {
                    let weight = (1.0 - share).powi(2);
                    own.add(weight, &mut sums);
                    let middle = track.span().start.midpoint(track.span().end);
                    let at_once = tracks.iter().filter(|other| other.span().contains(&middle)).count();
                    self.gaps.add_to_followed(
                        track,
                        own.samples(),
                        weight * power / at_once as f64,
                        noise,
                        sums.inner,
                    );
                } else if share > 0.01 {
                    own.add_leak(share * share, &mut sums);
                }
            }
        }
        // Nearly all of an error is in the row, so it cannot be far larger than that, unless the user says so.
        let variance = |&row: &usize| match row.checked_sub(self.followed.len()) {
            Some(fixed) => responses.cuts.get(fixed).map_or(f64::INFINITY, |cut| cut.variance),
            None => self.followed[row].0,
        };
        let most = if noise.is_given { f64::INFINITY } else { rows.iter().map(variance).sum() };
        sums.finish(unit, LARGEST * LARGEST * most)
    }
}

fn add_noise(
    shares: &[f64],
    has_trend: bool,
    noise: &Noise,
    (background, faintest): (&[f64], f64),
    out: &mut [f64],
) {
    let cells = &noise.cells;
    let share = |cell: usize| if cell < noise.first_filtered { f64::from(has_trend) } else { shares[cell] };
    // The rows sum to the data, so noise that is slower than the record is no error, but part of the trend's level.
    let slowest = cells.at((noise.samples() as f64).recip());
    let power = |cell: usize| share(cell).powi(2) * background[if cell == 0 { slowest } else { cell }];
    // Of what is so faint, all but a white floor may be the leakage of a clean signal.
    let most = if cells.integral(power) < faintest { noise.floor() } else { f64::INFINITY };
    let power = |cell: usize| power(cell).min(share(cell).powi(2) * most);
    // In the trend, what is so slow tilts the line about its middle. A quarter is left for bends.
    let tilts = |cell: usize| 0.75 * f64::from(has_trend && cell < slowest);
    let (tilt, half) =
        (3.0 * cells.integral(|cell| tilts(cell) * power(cell)), (out.len() as f64 - 1.0).max(1.0) / 2.0);
    if tilt > 0.0 {
        out.iter_mut()
            .enumerate()
            .for_each(|(sample, sum)| *sum += tilt * (sample as f64 / half - 1.0).powi(2));
    }
    let power = |cell: usize| (1.0 - tilts(cell)) * power(cell);
    let (variance, freedom) = cells.variance_and_freedom(power);
    let changing = cells.integral(|cell| if cell < noise.first_changing { 0.0 } else { power(cell) });
    // Where samples were filled in, the gaps' own part takes over.
    for (weights, part) in [(&noise.loud, changing), (&noise.known, variance - changing)] {
        if part > 0.0 {
            weights.add_means(2.0 / freedom, part, out);
        }
    }
}

impl Variances<'_> {
    /// Values at even steps from the start (`side` 0) or from the end.
    fn add_at_end(&mut self, side: usize, values: &[f64], step: f64) {
        let (sums, reach) =
            (&mut self.ends[side], ((values.len() as f64 * step) as usize).min(self.inner.len()));
        sums.resize(sums.len().max(reach), 0.0);
        add_interpolated(values, step, &mut sums[..reach]);
    }

    /// Their mean is brought down to `most`.
    fn finish(self, unit: f64, most: f64) -> [usize; 2] {
        let Self { inner, ends: [early, late] } = self;
        let is_guessed = |pair: &(&f64, &f64)| pair.0 > pair.1;
        let guessed = [
            early.iter().zip(inner.iter()).take_while(is_guessed).count(),
            late.iter().zip(inner.iter().rev()).take_while(is_guessed).count(),
        ];
        inner.iter_mut().zip(early).for_each(|(sum, own)| *sum += own);
        inner.iter_mut().rev().zip(late).for_each(|(sum, own)| *sum += own);
        let mean = sum_by(inner, |_, sum| sum) / inner.len() as f64;
        let unit = if mean > most { unit * (most / mean).sqrt() } else { unit };
        sweep(
            inner,
            #[inline(always)]
            |_, chunk| chunk.iter_mut().for_each(|sum| *sum = unit * sum.max(0.0).sqrt()),
        );
        guessed
    }
}
