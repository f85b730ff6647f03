//! One IMF, start to end: eigenvalues, step count, new spectrum, new samples.

use std::sync::Arc;

use if_core::engine::{Checkpoint, Sifted, Sifter, StopTest};
use if_core::numerics::passes::sweep;
use if_core::{Filter, Result, require_length};

use crate::overlap_save::OverlapSave;
use crate::spectrum::Spectrum;
use crate::synthesis::{Samples, grid_for};
use crate::transform::Transform;
use crate::{FftEngine, steps};

pub(crate) struct FftSifter<'a> {
    engine: &'a FftEngine,
    transform: Arc<Transform>,
    spectrum: Spectrum<'a>,
    /// The eigenvalues, the steps and the mask of the latest sifting.
    latest: Option<(Arc<Vec<f64>>, usize, f64)>,
    samples: Option<Samples<'a>>,
}

impl<'a> FftSifter<'a> {
    pub fn new(engine: &'a FftEngine, period: &[f64]) -> Result<Self> {
        let transform = engine.plan(period.len())?;
        let spectrum = Spectrum::of(engine, &transform, period)?;
        let mut samples = None;
        if OverlapSave::suits(period.len(), spectrum.live().re.len()) {
            let mut copy = engine.scratch.take(period.len())?;
            sweep(&mut copy, |start, chunk| chunk.copy_from_slice(&period[start..][..chunk.len()]));
            samples = Some(Samples::Exact(copy));
        }
        Ok(Self { engine, transform, spectrum, latest: None, samples })
    }
}

impl Sifter for FftSifter<'_> {
    fn sift(&mut self, filter: &Filter, test: &StopTest, _checkpoint: Checkpoint) -> Result<Sifted> {
        require_length("samples in the filter's period", filter.period(), self.transform.len())?;
        self.latest = None;
        // Unless blocks may filter them, the samples make room for the eigenvalues.
        self.samples.take_if(|_| !OverlapSave::suits(filter.period(), self.spectrum.live().re.len()));
        let eigenvalues =
            self.engine.eigenvalues.first(self.engine, filter, self.spectrum.live().re.len())?;
        let sifted = steps::find(self.engine.arch, &self.spectrum, &eigenvalues, test);
        self.latest = Some((eigenvalues, sifted.steps, filter.mask_length()));
        Ok(sifted)
    }

    fn subtract(&mut self, gamma: Option<f64>) -> Result<()> {
        let Self { engine, transform, spectrum, .. } = self;
        let (latest, period) = (self.latest.take(), transform.len());
        if let Some((eigenvalues, steps, _)) = &latest {
            spectrum.subtract_imf(eigenvalues, *steps, gamma);
        }
        let grid = grid_for(spectrum.block_energies(), spectrum.signal_energy(), period);
        let blocks = latest
            .filter(|_| grid.is_none() && gamma.is_none())
            .and_then(|(eigenvalues, steps, mask)| OverlapSave::new(&eigenvalues, steps, mask, period));
        if let (Some(blocks), Some(Samples::Exact(samples))) = (blocks, &mut self.samples) {
            blocks.apply(engine.arch, samples);
        } else {
            // The old buffer can then be used again.
            self.samples = None;
            self.samples = Some(Samples::of(engine, transform, grid, spectrum.live())?);
        }
        Ok(())
    }

    fn subtract_from(&mut self, tau: f64) -> Result<()> {
        if let Some((eigenvalues, steps, _)) = &mut self.latest {
            // An eigenvalue of 1 leaves nothing for the IMF.
            let cut = |&eigenvalue: &f64| {
                if (1.0 - eigenvalue).powf(*steps as f64) >= tau { eigenvalue } else { 1.0 }
            };
            *eigenvalues = Arc::new(eigenvalues.iter().map(cut).collect());
        }
        self.subtract(None)
    }

    fn read_remainder(&self, start: usize, out: &mut [f64]) {
        match &self.samples {
            Some(samples) => samples.read(start, out),
            // Out of turn: a sifting has dropped them, and nothing has been subtracted since.
            None => out.fill(f64::NAN),
        }
    }

    fn band_energies(&self, edges: &[usize]) -> Vec<f64> {
        self.spectrum.band_energies(edges)
    }
}

#[cfg(test)]
mod tests {
    use if_core::{Engine, Settings};

    use super::*;
    use crate::testing::{distance, engines, noise, norm};

    /// The paper's formula, with a transform for the eigenvalues and one for each IMF.
    fn plain_imfs(signal: &[f64], settings: &Settings, schedule: &if_core::Schedule) -> Vec<Vec<f64>> {
        let (n, (forward, inverse)) = (signal.len(), crate::plans::real(signal.len()));
        let dft = |mut values: Vec<f64>| {
            let mut spectrum = forward.make_output_vec();
            forward.process(&mut values, &mut spectrum).unwrap();
            spectrum
        };
        let mut remainder = dft(signal.to_vec());
        let imf = |(mask_length, steps)| {
            let mut row = vec![0.0; n];
            let taps = Filter::new(&settings.shape, settings.scaling, mask_length, n).unwrap().base_taps();
            row[..taps.len()].iter_mut().zip(&taps).for_each(|(entry, tap)| *entry = 2.0 * tap);
            row[0] /= 2.0;
            let kept = dft(row).into_iter().map(|base| (1.0 - base.re * base.re).powi(steps as i32));
            let mut part: Vec<_> = remainder.iter().zip(kept).map(|(bin, kept)| bin * kept).collect();
            remainder.iter_mut().zip(&part).for_each(|(bin, part)| *bin -= part);
            let mut samples = inverse.make_output_vec();
            inverse.process(&mut part, &mut samples).unwrap();
            samples.iter().map(|sample| sample / n as f64).collect()
        };
        schedule.iter().map(imf).collect()
    }

    #[test]
    fn long_signals_match_the_plain_formula() {
        let settings = Settings::paper();
        for (n, noise_level) in [(1 << 17, 0.3), (150_000, 0.0), (131_071, 0.3), (99_999, 0.0), (10_007, 0.3)]
        {
            let tones = |t: f64| (t / 11.0).sin() + (t / 300.0 + (t / 9e3).powi(2)).cos() + (t / 7e4).powi(2);
            let signal: Vec<f64> =
                noise(n).iter().enumerate().map(|(t, e)| tones(t as f64) + noise_level * e).collect();
            let results: Vec<_> =
                engines().iter().map(|engine| engine.decompose(&signal, &settings).unwrap()).collect();
            let expected = plain_imfs(&signal, &settings, &results[0].schedule());
            for result in &results {
                assert_eq!(result.schedule(), results[0].schedule());
                for (row, plain) in result.rows().zip(&expected) {
                    assert!(distance(row, plain) < 1e-12 * norm(&signal), "n = {n}");
                }
            }
        }
    }
}
