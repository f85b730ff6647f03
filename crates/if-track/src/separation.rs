//! Lays a signal out along its curves. Reports replay through this file, so what it computes must not change.
//!
//! A row is 2 Re[E (I − (I − W)ᵐ) E* s], with E = diag(exp(iφ)). Here s is the signal without what
//! a filter cannot keep out: the trend, the other oscillations, which may cross this one, and its
//! own image at −φ. One linear fit of spline envelopes gives those, and the envelope's end values.

use if_core::Result;
use if_core::curves::{Curves, Stretch};
use if_core::numerics::dot;
use if_core::numerics::passes::{chunk_bounds, range};
use if_core::numerics::spline::{Basis, Spline};

use crate::carrier::Carrier;
use crate::grid::Grid;
use crate::least_squares::{Solver, Term};

/// The mask's length on the grid. The band that passes is then under a tenth of a cycle per point.
const POINTS_PER_MASK: f64 = 24.0;

/// One channel, from which the rows are taken in turn.
pub struct Separation {
    /// What neither the fit nor a row has taken.
    residual: Vec<f64>,
    /// Whether the amplitudes together stay within the signal's range, and the stretches do not cancel.
    pub(crate) is_tame: bool,
    /// The fitted amplitudes of the cosine and the sine, row by row and stretch by stretch.
    fitted: Vec<Vec<[Spline; 2]>>,
}

/// The real or the imaginary part of 2 E* s, to be replaced by its trend.
pub struct Envelope<'a> {
    /// On an even grid from end to end. The end values are to stay, unless they are a whole period.
    pub values: &'a mut [f64],
    /// Whether they are.
    pub is_period: bool,
    /// l, in points of that grid.
    pub mask_on_grid: f64,
    /// l, in samples.
    pub mask_length: f64,
    /// m.
    pub steps: usize,
}

/// The engine's filter.
pub type Smooth<'a> = &'a mut dyn FnMut(Envelope) -> Result<()>;

/// What the fits of all channels along the same curves share.
pub struct Separator<'a> {
    curves: &'a Curves,
    ones: Vec<f64>,
    /// The cosine and the sine of each harmonic of each stretch, with its envelope's basis.
    waves: Vec<(&'a Basis, [Vec<f64>; 2])>,
    solver: Solver,
}

impl<'a> Separator<'a> {
    /// The curves must be valid.
    pub fn new(curves: &'a Curves) -> Self {
        let waves = |stretch: &'a Stretch| {
            stretch
                .harmonics()
                .map(|own| Carrier::new(own.phase.values()))
                .map(|own| (&stretch.envelope, [own.cos, own.sin]))
        };
        let waves = curves.rows.iter().flatten().flat_map(waves).collect();
        Self { curves, ones: vec![1.0; curves.samples], waves, solver: Solver::new(curves.damping) }
    }

    /// What the first fit gives to all stretches together.
    pub(crate) fn fitted_sum(&mut self, signal: &[f64]) -> Vec<f64> {
        let (fitted, mut sum) = (self.separation(signal.to_vec()).fitted, vec![0.0; signal.len()]);
        for (spline, wave) in fitted.iter().flatten().flatten().zip(self.waves.iter().flat_map(|own| &own.1))
        {
            let own = sum[spline.basis.span()].iter_mut().zip(spline.values()).zip(wave);
            own.for_each(|((sum, value), wave)| *sum += value * wave);
        }
        sum
    }

    /// Of a signal as long as the curves.
    pub fn separation(&mut self, signal: Vec<f64>) -> Separation {
        let Self { curves, ones, waves, solver } = self;
        let mut terms = vec![Term { basis: &curves.baseline, factor: ones }];
        terms.extend(
            waves.iter().flat_map(|(basis, waves)| waves.iter().map(|factor| Term { basis, factor })),
        );
        let (all, widest) = (solver.solve(&terms, &signal), range(&signal));
        let (mut residual, mut splines, mut powers) = (signal, Vec::new(), vec![0.0; curves.samples]);
        // The energy that the stretches have apart, and what the baseline leaves to them.
        let (mut apart, mut together) = (0.0, 0.0);
        for (Term { basis, factor }, coefficients) in terms.into_iter().zip(all) {
            let spline = Spline { basis: basis.clone(), coefficients };
            let values = spline.values();
            let own = residual[basis.span()].iter_mut().zip(&values).zip(factor);
            own.for_each(|((rest, value), factor)| *rest -= value * factor);
            if splines.is_empty() {
                together = dot(&residual, &residual);
            } else {
                apart += dot(&values, &values) / 2.0;
                powers[basis.span()]
                    .iter_mut()
                    .zip(&values)
                    .for_each(|(power, value)| *power += value * value);
            }
            splines.push(spline);
        }
        let mut pairs = splines[1..].as_chunks::<2>().0.iter().cloned();
        let count = |row: &Vec<Stretch>| row.iter().map(|stretch| stretch.overtones + 1).sum();
        Separation {
            is_tame: chunk_bounds(&powers).1 <= widest * widest && apart <= 1.5 * together,
            residual,
            fitted: curves.rows.iter().map(|row| pairs.by_ref().take(count(row)).collect()).collect(),
        }
    }
}

impl Separation {
    /// Writes row `index`, counted after any seasons, with `smooth` as the filter.
    ///
    /// # Errors
    /// As `smooth`.
    pub fn take(&mut self, curves: &Curves, index: usize, row: &mut [f64], smooth: Smooth) -> Result<()> {
        row.fill(0.0);
        for (Stretch { phase, mask_length, .. }, fitted) in
            curves.rows[index].iter().flat_map(Stretch::harmonics).zip(&self.fitted[index])
        {
            let (span, Carrier { cos, sin }) = (phase.basis.span(), Carrier::new(phase.values()));
            let grid = Grid::new(span.len(), (POINTS_PER_MASK * span.len() as f64 / mask_length) as usize);
            let (row, residual) = (&mut row[span.clone()], &mut self.residual[span]);
            let before = residual.to_vec();
            for (fitted, wave) in fitted.iter().zip([cos, sin]) {
                let fitted = fitted.values();
                let mut values = grid.sampled(&fitted);
                grid.add_means(before.iter().zip(&wave).map(|(rest, wave)| 2.0 * rest * wave), &mut values);
                let mask_on_grid = mask_length / grid.spacing();
                smooth(Envelope {
                    values: &mut values,
                    is_period: false,
                    mask_on_grid,
                    mask_length,
                    steps: curves.steps,
                })?;
                for (sample, envelope) in grid.interpolated(&values).enumerate() {
                    row[sample] += envelope * wave[sample];
                    residual[sample] += (fitted[sample] - envelope) * wave[sample];
                }
            }
        }
        Ok(())
    }
}
