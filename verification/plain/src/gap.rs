//! The gap rule: every cut is worked out in full, band by band.

use std::cell::RefCell;
use std::collections::BTreeMap;

use if_core::Settings;

use super::filter::response;

const FAINT: f64 = 9e-6;

#[derive(Clone, Copy)]
pub struct Cut {
    pub mask: f64,
    pub steps: usize,
    imf: f64,
    remainder: f64,
    pub shared: f64,
    /// What it keeps of the fast and the slow end of a lone oscillation.
    ends: Option<[f64; 2]>,
    /// The mask's 64ths of an octave above one sample.
    place: i32,
    /// The energies in the eighths of an octave above its edge, about it and below it.
    eighths: [f64; 3],
}

impl Cut {
    fn overlap(&self) -> f64 {
        (self.shared / self.imf.min(self.remainder + FAINT)).sqrt().max(1e-5)
    }
}

/// Whether most of what remains has too few cycles for the least number of extrema.
pub fn is_trend(settings: &Settings, shares: &[f64], samples: usize) -> bool {
    let (bands, cycles) = (bands(shares, shares.len() > samples), 0.47 * settings.min_extrema as f64);
    let slow = bands.range((64.0 * (samples as f64 / cycles).log2()).round() as i32..);
    2.0 * slow.map(|band| band.1).sum::<f64>() > bands.values().sum()
}

/// `shares` holds each bin's share of the signal's first energy.
pub fn find(
    settings: &Settings,
    shares: &[f64],
    samples: usize,
    (previous, by_extrema): (f64, f64),
    periods: Option<(f64, f64)>,
    leakage: f64,
) -> Option<Cut> {
    let (bands, mut cuts) = (bands(shares, shares.len() > samples), Vec::new());
    let longest =
        periods.map_or(0.0, |periods| 3.0 * settings.nu.unwrap_or(2.071) * periods.1).max(1.6 * by_extrema);
    let half = samples as f64 / 2.0;
    let longest = if longest > half && is_trend(settings, shares, samples) { half } else { longest };
    for eighths in (8..).take_while(|&eighths| length(8 * eighths) <= longest) {
        if length(8 * eighths) >= 1.1 * previous {
            (8 * eighths..8 * eighths + 8)
                .for_each(|place| cuts.extend(cuts_of(settings, &bands, periods, place)));
        }
    }
    cuts.retain(|cut| cut.imf >= FAINT.max(9.0 * leakage));
    let is_coarse = |cut: &&Cut| cut.place % 8 == 0;
    let whole =
        cuts.iter().filter(is_coarse).filter(|cut| cut.ends.is_some_and(|[_, slow]| slow > 0.99)).copied();
    let below = whole.reduce(|best, cut| if cut.shared < (1.0 - 1e-6) * best.shared { cut } else { best });
    match periods {
        Some((shortest, _)) if shares.len() > samples && 2.2 * shortest > samples as f64 => {
            cuts.retain(|cut| cut.ends.is_some_and(|[fast, _]| fast <= 0.1))
        }
        Some((shortest, longest)) if longest > 1.3 * shortest => {
            cuts.retain(|cut| cut.ends.is_some_and(|[fast, slow]| fast <= 0.1 || slow >= 0.9))
        }
        _ => {}
    }
    let wide = through_highest_gap(&cuts.iter().filter(is_coarse).copied().collect::<Vec<_>>());
    through_a_valley(settings, &cuts, wide).filter(|_| periods.is_none()).or(wide).or(below)
}

fn length(place: i32) -> f64 {
    (100.0 * (f64::from(place) / 64.0).exp2()).round() / 100.0
}

fn step_counts(settings: &Settings) -> impl Iterator<Item = usize> {
    (1..=settings.max_steps.min(4096)).filter(|steps| [1, 3].contains(&(steps >> steps.trailing_zeros())))
}

fn is_sharp(settings: &Settings, steps: usize) -> bool {
    steps >= 192 || step_counts(settings).last() == Some(steps)
}

fn through_a_valley(settings: &Settings, cuts: &[Cut], wide: Option<Cut>) -> Option<Cut> {
    let is_in_one = |cut: &&Cut| {
        let [above, own, below] = cut.eighths;
        is_sharp(settings, cut.steps)
            && 12.0 * own.max(cut.shared) < above.min(below)
            && cut.overlap() < 0.15
            && cut.imf >= 1e-3
            && wide.is_none_or(|wide| cut.place / 8 <= wide.place / 8)
    };
    let first = cuts.iter().find(is_in_one)?.place / 8;
    cleanest(cuts.iter().filter(is_in_one).filter(|cut| cut.place / 8 <= first + 1)).filter(|cut| {
        wide.is_none_or(|wide| 1.3 * cut.imf <= wide.imf || cut.overlap() < (1.0 - 1e-6) * wide.overlap())
    })
}

/// By 64ths of an octave below one cycle per sample.
fn bands(shares: &[f64], is_extended: bool) -> BTreeMap<i32, f64> {
    let (mut bands, band_of) = (BTreeMap::new(), |bin: f64| 64.0 * (shares.len() as f64 / bin).log2());
    for (bin, share) in
        shares.iter().enumerate().skip(1).map(|(bin, share)| (bin.min(shares.len() - bin) as f64, share))
    {
        if is_extended && bin <= 64.0 {
            let (from, to) = (band_of(bin + 0.5), band_of(bin - 0.5));
            for band in from.round() as i32..=to.round() as i32 {
                let inside = to.min(f64::from(band) + 0.5) - from.max(f64::from(band) - 0.5);
                *bands.entry(band).or_default() += share * inside / (to - from);
            }
        } else {
            *bands.entry(band_of(bin).round() as i32).or_default() += share;
        }
    }
    bands
}

fn through_highest_gap(cuts: &[Cut]) -> Option<Cut> {
    let first_mask = cuts.iter().find(|cut| cut.overlap() < 0.1)?.mask;
    let first = cleanest(cuts.iter().filter(|cut| cut.mask == first_mask))?;
    cleanest(
        cuts.iter().filter(|cut| {
            cut.imf <= 1.3 * first.imf && 1.3 * (cut.remainder + FAINT) >= first.remainder + FAINT
        }),
    )
}

fn cleanest<'a>(cuts: impl Iterator<Item = &'a Cut>) -> Option<Cut> {
    cuts.copied().reduce(|best, cut| if cut.overlap() < (1.0 - 1e-6) * best.overlap() { cut } else { best })
}

/// A mask is taken to have the response of the last whole eighth of an octave, or from 32 on that of one of 256.
/// Five octaves to either side of one cycle per mask, the response is taken to be 0 and 1.
fn cuts_of(
    settings: &Settings,
    bands: &BTreeMap<i32, f64>,
    periods: Option<(f64, f64)>,
    place: i32,
) -> Vec<Cut> {
    let like = length(place / 8 * 8);
    let table = table(settings, if like < 32.0 { like } else { 256.0 });
    let cut = |steps: usize| {
        let kept = |band: i32| match usize::try_from(band - place + 320) {
            Ok(index) => table.get(index).map_or(0.0, |response| (1.0 - response).powi(steps as i32)),
            Err(_) => 1.0,
        };
        let ends = periods
            .map(|(fast, slow)| [fast, slow].map(|period| kept((64.0 * period.log2()).round() as i32)));
        let edge = (place - 320..place + 320).rfind(|&band| kept(band) > 0.5).unwrap_or(0) + 1;
        let eighths =
            [-12, -4, 4].map(|from| bands.range(edge + from..edge + from + 8).map(|band| band.1).sum());
        let mut cut =
            Cut { mask: length(place), steps, imf: 0.0, remainder: 0.0, shared: 0.0, ends, place, eighths };
        for (energy, kept) in bands.iter().map(|(&band, energy)| (energy, kept(band))) {
            cut.imf += energy * kept * kept;
            cut.remainder += energy * (1.0 - kept).powi(2);
            cut.shared += energy * (kept * (1.0 - kept)).powi(2);
        }
        cut
    };
    step_counts(settings).filter(|&steps| place % 8 == 0 || is_sharp(settings, steps)).map(cut).collect()
}

/// The response at each 64th of an octave, from 32 cycles per mask down. The last one is kept.
fn table(settings: &Settings, mask: f64) -> Vec<f64> {
    thread_local!(static LAST: RefCell<Option<(Settings, f64, Vec<f64>)>> = const { RefCell::new(None) });
    LAST.with_borrow_mut(|last| {
        last.take_if(|last| last.0 != *settings || last.1 != mask);
        let cycles = (0..640).map(|index| (5.0 - f64::from(index) / 64.0).exp2());
        last.get_or_insert_with(|| (settings.clone(), mask, response(settings, mask, cycles))).2.clone()
    })
}
