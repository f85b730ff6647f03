//! The gap rule: every cut is worked out in full, band by band.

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
}

impl Cut {
    fn overlap(&self) -> f64 {
        (self.shared / self.imf.min(self.remainder + FAINT)).sqrt().max(1e-5)
    }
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
    for eighths in 8.. {
        let mask = (100.0 * (f64::from(eighths) / 8.0).exp2()).round() / 100.0;
        if mask > longest {
            break;
        }
        if mask >= 1.1 * previous {
            cuts.extend(cuts_of(settings, &bands, periods, eighths, mask));
        }
    }
    cuts.retain(|cut| cut.imf >= FAINT.max(9.0 * leakage));
    let whole = cuts.iter().filter(|cut| cut.ends.is_some_and(|[_, slow]| slow > 0.99)).copied();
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
    through_highest_gap(&cuts).or(below)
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

/// Masks from 32 on are all taken to have the response of one of 256, and five octaves to either
/// side of one cycle per mask, the response is taken to be 0 and 1.
fn cuts_of(
    settings: &Settings,
    bands: &BTreeMap<i32, f64>,
    periods: Option<(f64, f64)>,
    eighths: i32,
    mask: f64,
) -> Vec<Cut> {
    let ends = periods
        .iter()
        .flat_map(|&(fast, slow)| [fast, slow])
        .map(|period| (64.0 * period.log2()).round() as i32);
    let octaves: Vec<f64> =
        bands.keys().copied().chain(ends).map(|band| f64::from(8 * eighths - band) / 64.0).collect();
    let responses = response(
        settings,
        if mask < 32.0 { mask } else { 256.0 },
        octaves.iter().map(|octaves| octaves.exp2()),
    );
    let cut = |steps: usize| {
        let kept = |index: usize| match octaves[index] {
            octaves if octaves <= -5.0 => 0.0,
            ..=5.0 => (1.0 - responses[index]).powi(steps as i32),
            _ => 1.0,
        };
        let ends = periods.map(|_| [0, 1].map(|end| kept(bands.len() + end)));
        let mut cut = Cut { mask, steps, imf: 0.0, remainder: 0.0, shared: 0.0, ends };
        for (energy, kept) in bands.values().zip((0..bands.len()).map(kept)) {
            cut.imf += energy * kept * kept;
            cut.remainder += energy * (1.0 - kept).powi(2);
            cut.shared += energy * (kept * (1.0 - kept)).powi(2);
        }
        cut
    };
    (1..=settings.max_steps.min(4096))
        .filter(|steps| [1, 3].contains(&(steps >> steps.trailing_zeros())))
        .map(cut)
        .collect()
}
