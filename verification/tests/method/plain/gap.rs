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
}

impl Cut {
    fn overlap(&self) -> f64 {
        (self.shared / self.imf.min(self.remainder + FAINT)).sqrt().max(1e-5)
    }
}

/// `shares` holds each bin's share of the signal's first energy.
pub fn find(settings: &Settings, shares: &[f64], previous: f64, longest: f64, leakage: f64) -> Option<Cut> {
    // By 64ths of an octave below one cycle per sample.
    let mut bands: BTreeMap<i32, f64> = BTreeMap::new();
    for (bin, share) in shares.iter().enumerate().skip(1) {
        let period = shares.len() as f64 / bin.min(shares.len() - bin) as f64;
        *bands.entry((64.0 * period.log2()).round() as i32).or_default() += share;
    }
    let mut cuts = Vec::new();
    for eighths in 8.. {
        let mask = (100.0 * (f64::from(eighths) / 8.0).exp2()).round() / 100.0;
        if mask > longest {
            break;
        }
        if mask >= 1.1 * previous {
            cuts.extend(cuts_of(settings, &bands, eighths, mask));
        }
    }
    cuts.retain(|cut| cut.imf >= FAINT.max(9.0 * leakage));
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
fn cuts_of(settings: &Settings, bands: &BTreeMap<i32, f64>, eighths: i32, mask: f64) -> Vec<Cut> {
    let octaves = |band: &i32| f64::from(8 * eighths - band) / 64.0;
    let responses = response(
        settings,
        if mask < 32.0 { mask } else { 256.0 },
        bands.keys().map(|band| octaves(band).exp2()),
    );
    let cut = |steps: usize| {
        let mut cut = Cut { mask, steps, imf: 0.0, remainder: 0.0, shared: 0.0 };
        for ((band, energy), response) in bands.iter().zip(&responses) {
            let kept = match octaves(band) {
                octaves if octaves <= -5.0 => 0.0,
                ..=5.0 => (1.0 - response).powi(steps as i32),
                _ => 1.0,
            };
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
