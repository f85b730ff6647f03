//! Lays a signal's seasons out for an engine to filter. Reports replay through this file.

use std::ops::Range;
use std::sync::Arc;

use if_fft::plans::Complex64;

use super::fit::{Baseline, Context, Model};
use super::gain::Gain;
use super::series::Series;
use super::sums::Sums;
use super::{SEASON_STEPS, Season};
use crate::Result;
use crate::separation::{Envelope, Smooth};

/// About the error of the Fourier sums.
const TOLERANCE: f64 = 1e-12;

/// One channel, from which the seasons are taken in turn.
pub struct SeasonFit {
    sums: Vec<Arc<Sums>>,
    /// For each harmonic of each season: its gain, and its envelope without the others and the trend.
    envelopes: Vec<Vec<(Gain, Vec<Complex64>)>>,
}

impl SeasonFit {
    /// One for each channel, from whose samples the seasons are then taken, as the fit has them. The seasons must be
    /// valid. A channel's `unknown` samples have no say.
    ///
    /// # Errors
    /// As the checkpoint.
    pub fn of_all(
        seasons: &[Season],
        channels: &mut [(&mut Vec<f64>, &[Range<usize>])],
        context: Context,
    ) -> Result<Vec<Self>> {
        let Some(longest) = seasons.iter().map(|season| season.period).reduce(f64::max) else {
            return Ok(Vec::new());
        };
        let sums = Sums::of_seasons(channels[0].0.len(), seasons);
        let fit = |(signal, unknown): &mut (&mut Vec<f64>, &[Range<usize>])| {
            let model = Model::new(&sums, seasons, context.settings);
            let baseline = Baseline::new(signal.len(), longest, unknown);
            let (mut terms, rest) = model.fit(signal, &baseline, TOLERANCE, context)?;
            signal.iter_mut().zip(model.signal(&terms)).for_each(|(sample, own)| *sample -= own);
            terms.iter_mut().zip(model.products(&rest)).for_each(|(term, left)| *term += left);
            let terms = model.split(&terms).into_iter().map(Vec::from);
            let mut all = model.gains.into_iter().zip(terms);
            let envelopes = seasons.iter().map(|season| all.by_ref().take(season.harmonics.len()).collect());
            Ok(Self { sums: sums.clone(), envelopes: envelopes.collect() })
        };
        channels.iter_mut().map(fit).collect()
    }

    /// Writes season `index`, with `smooth` as the filter.
    ///
    /// # Errors
    /// As `smooth`.
    pub fn take(&self, seasons: &[Season], index: usize, row: &mut [f64], smooth: Smooth) -> Result<()> {
        let Season { period, harmonics, .. } = &seasons[index];
        let mut kept = Vec::new();
        for (harmonic, (gain, terms)) in harmonics.iter().zip(&self.envelopes[index]) {
            let Some(drift) = harmonic.drift else {
                kept.push(harmonic.steady * terms[0]);
                continue;
            };
            let (points, masks) = super::gain::grid(&drift, row.len());
            let plan = if_fft::plans::forward(points);
            // A cosine series is its own mirror image, so the forward transform goes both ways.
            let mut mirrored = vec![Complex64::ZERO; points];
            for (j, term) in terms.iter().map(|term| term * gain.turn.conj()).enumerate().skip(1) {
                (mirrored[j], mirrored[points - j]) = (term, term);
            }
            plan.process(&mut mirrored);
            let (mut re, mut im): (Vec<f64>, Vec<f64>) = mirrored.iter().map(|own| (own.re, own.im)).unzip();
            for ((values, part), mask_on_grid) in [&mut re, &mut im].into_iter().zip(drift.parts).zip(masks) {
                let mask_length = part.mask_length;
                smooth(Envelope { values, is_period: true, mask_on_grid, mask_length, steps: SEASON_STEPS })?;
                values.iter_mut().for_each(|value| *value *= part.passed / points as f64);
            }
            mirrored = re.into_iter().zip(im).map(|(re, im)| Complex64::new(re, im)).collect();
            plan.process(&mut mirrored);
            kept.extend(
                gain.with_filter(terms, |j, term| if j == 0 { harmonic.steady * term } else { mirrored[j] }),
            );
        }
        let bands = harmonics.iter().map(|own| (own.frequency(*period, row.len()), own.terms()));
        row.copy_from_slice(&Series::new(&self.sums[index], bands.collect()).signal(&kept));
        Ok(())
    }
}
