//! Chooses what is kept of each harmonic: the share that is expected to be signal, given the [`noise`] beside it.
//!
//! One harmonic says little about itself, but those of a season are alike. So each takes its [`steady`] share with an
//! eye on its neighbours, and all have one pace of [`drift`]. Both are means over all that the data allow, which
//! scatter far less than a best guess would.
//!
//! The constants were chosen on other draws of the families of `benches/run seasons`.

mod drift;
mod episodes;
mod noise;
mod room;
mod steady;

use std::ops::Range;
use std::sync::Arc;

use if_core::curves::{Dates, check_seasons};
use if_core::numerics::ranking;
use if_core::{Error, Result};
use if_fft::plans::Complex64;
use room::{Candidate, Room, candidates};

use super::fit::{Baseline, Context, Model};
use super::series::Series;
use super::sums::Sums;
use super::{Harmonic, Season, terms_within};

/// Of the fits that only show the noise. What is fainter counts as noise.
const TOLERANCE: f64 = 1e-7;

/// The first design sees the drifts leak into the noise, and the second does not.
const DESIGNS: usize = 2;

/// A harmonic of which less would be kept is left out, and one of which less than the second is steady.
const LEAST_SHARES: (f64, f64) = (0.05, 0.2);

/// A harmonic in the channel where it stands out most.
#[derive(Clone, Default)]
struct View {
    /// Its envelope, in deviations of the noise, as far as it is its own.
    terms: Vec<Complex64>,
    /// The square of the envelope's mean: in those deviations, and in the channel's unit.
    height: f64,
    power: f64,
}

/// The seasons of joint channels, each of which comes with the samples that have no say; and the [`episodes`].
///
/// # Errors
/// If a period does not suit the record, or as the checkpoint.
pub fn find_seasons(
    (periods, dates): (&[f64], &[Option<Dates>]),
    channels: &[(&[f64], &[Range<usize>])],
    context: Context,
) -> Result<(Vec<Season>, Vec<Range<usize>>)> {
    let samples = channels[0].0.len();
    check_seasons(periods, dates, Some(samples))
        .map_err(|(at, rule)| Error::setting("a season", format_args!("{}", periods[at]), rule))?;
    let (mut all, longest) = (candidates(periods, samples), periods.iter().copied().fold(0.0, f64::max));
    let steady = |all: &[Vec<Candidate>]| -> Vec<Season> {
        let harmonic = |own: &Candidate| Harmonic { order: own.order, steady: 1.0, drift: None };
        let season = |(index, own): (usize, &Vec<Candidate>)| Season {
            period: periods[index],
            harmonics: own.iter().filter(|own| own.is_line).map(harmonic).collect(),
            dates: dates.get(index).cloned().flatten(),
        };
        all.iter().enumerate().map(season).collect()
    };
    let mut seasons = steady(&all);
    let sums = Sums::of_seasons(samples, &seasons);
    let episodes = episodes::find(&sums, &seasons, channels, context)?;
    let look = |all: &[Vec<Candidate>], seasons: &[Season]| {
        let mut best: Vec<Vec<View>> = all.iter().map(|own| vec![View::default(); own.len()]).collect();
        for (signal, unknown) in channels {
            let baseline = Baseline::new(samples, longest, &[unknown, &episodes[..]].concat());
            let found = views(&sums, (signal, &baseline), all, seasons, context)?;
            for (best, view) in best.iter_mut().flatten().zip(found) {
                if view.height >= best.height {
                    *best = view;
                }
            }
        }
        // The highest of several draws of noise is higher by so much.
        let luck = (channels.len() as f64).ln();
        best.iter_mut().flatten().for_each(|view| view.height = (view.height - luck).max(0.0));
        Ok(best)
    };
    let mut found = look(&all, &seasons)?;
    room::find_lines(&mut all, &found, periods);
    let mut is_stale = seasons != steady(&all);
    seasons = steady(&all);
    for _ in 0..DESIGNS {
        if std::mem::replace(&mut is_stale, true) {
            found = look(&all, &seasons)?;
        }
        let mut room = Room::new(&all, &found, periods, samples);
        for index in ranking(periods) {
            let terms: Vec<usize> = room.terms_of(index);
            seasons[index].harmonics =
                harmonics(&all[index], &found[index], &terms, (periods[index], samples), context)?;
            room.give_to(&seasons[index], context);
        }
    }
    Ok((seasons, episodes))
}

/// Each candidate as one channel shows it, once these seasons are fitted.
fn views(
    sums: &[Arc<Sums>],
    (signal, baseline): (&[f64], &Baseline),
    all: &[Vec<Candidate>],
    seasons: &[Season],
    context: Context,
) -> Result<Vec<View>> {
    let model = Model::new(sums, seasons, context.settings);
    let (terms, rest) = model.fit(signal, baseline, TOLERANCE, context)?;
    let (mut fitted, known) = (model.split(&terms).into_iter(), baseline.known_share.max(1e-6));
    let floor = TOLERANCE * TOLERANCE * signal.iter().map(|sample| sample * sample).sum::<f64>() / 100.0;
    let mut found = Vec::new();
    for ((candidates, season), sums) in all.iter().zip(seasons).zip(sums) {
        let count = terms_within(season.period.recip(), signal.len());
        let series = Series::new(sums, candidates.iter().map(|own| (own.frequency, count)).collect());
        let sides: Vec<_> = series.sides(&rest).map(|sides| sides.map(|side| side / known)).collect();
        let left: Vec<Complex64> = sides.iter().map(|[slow, fast]| slow + fast).collect();
        let left = series.split(&left);
        let mut kept = season.harmonics.iter().zip(fitted.by_ref()).peekable();
        let noises = noise::levels(candidates, &left).into_iter().map(|level| level + floor + 1e-200);
        for ((candidate, sides), (left, noise)) in
            candidates.iter().zip(sides.chunks(count)).zip(left.iter().zip(noises))
        {
            let mut terms = left[..noise::terms_before_a_stranger(sides, noise)].to_vec();
            let own =
                kept.next_if(|(harmonic, _)| harmonic.order == candidate.order).map_or(&[][..], |own| own.1);
            terms.iter_mut().zip(own).for_each(|(term, own)| *term += own);
            let (power, deviation) = (terms[0].norm_sqr(), noise.sqrt());
            terms.iter_mut().for_each(|term| *term /= deviation);
            found.push(View { height: terms[0].norm_sqr(), terms, power });
        }
    }
    Ok(found)
}

/// Of one season, whose candidates have room for so many `terms`.
fn harmonics(
    candidates: &[Candidate],
    views: &[View],
    terms: &[usize],
    (period, samples): (f64, usize),
    context: Context,
) -> Result<Vec<Harmonic>> {
    let free = || (0..candidates.len()).filter(|&index| terms[index] > 0);
    let heights: Vec<(usize, f64)> =
        free().map(|index| (candidates[index].order, views[index].height)).collect();
    let kept: Vec<(usize, f64)> =
        free().zip(steady::shares(&heights)).filter(|(_, share)| *share > LEAST_SHARES.0).collect();
    let may_drift = |&(index, share): &(usize, f64)| share > LEAST_SHARES.1 && terms[index] > 1;
    let envelope =
        |&(index, share): &(usize, f64)| (&views[index].terms[..terms[index]], share * views[index].height);
    let envelopes: Vec<_> = kept.iter().filter(|own| may_drift(own)).map(envelope).collect();
    let mut drifts = drift::choose(&envelopes, (period, samples), context)?.into_iter();
    let harmonic = |own: &(usize, f64)| Harmonic {
        order: candidates[own.0].order,
        steady: own.1,
        drift: if may_drift(own) { drifts.next().flatten() } else { None },
    };
    Ok(kept.iter().map(harmonic).collect())
}
