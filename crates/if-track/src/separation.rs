//! Lays a signal out along its curves. Reports replay through this file, so what it computes must not change.
//!
//! A row is 2 Re[E (I − (I − W)ᵐ) E* s], with E = diag(exp(iφ)). Here s is the signal without what
//! a filter cannot keep out: the trend, the other oscillations, which may cross this one, and its
//! own image at −φ. One linear fit of spline envelopes gives those, and the envelope's end values.

use crate::carrier::Carrier;
use crate::grid::Grid;
use crate::least_squares::{Normal, Term};
use if_core::curves::{Curves, Stretch};
use if_core::numerics::spline::Spline;

/// The mask's length on the grid. The band that passes is then under a tenth of a cycle per point.
const POINTS_PER_MASK: f64 = 24.0;

/// One channel, from which the rows are taken in turn.
pub struct Separation {
    /// What neither the fit nor a row has taken.
    residual: Vec<f64>,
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

/// What the fits of all channels along the same curves share.
pub struct Separator<'a> {
    curves: &'a Curves,
    ones: Vec<f64>,
    /// The cosine and the sine of each stretch.
    waves: Vec<[Vec<f64>; 2]>,
    /// From the first channel on.
    normal: Option<Normal>,
}

impl<'a> Separator<'a> {
    /// The curves must be valid.
    pub fn new(curves: &'a Curves) -> Self {
        let waves = |stretch: &Stretch| {
            let Carrier { cos, sin, .. } = Carrier::new(stretch.phase.values());
            [cos, sin]
        };
        let waves = curves.rows.iter().flatten().map(waves).collect();
        Self { curves, ones: vec![1.0; curves.samples], waves, normal: None }
    }

    /// Of a signal as long as the curves.
    pub fn separation(&mut self, signal: Vec<f64>) -> Separation {
        let Self { curves, ones, waves, normal } = self;
        let mut terms = vec![Term { basis: &curves.baseline, factor: ones }];
        for (stretch, waves) in curves.rows.iter().flatten().zip(&*waves) {
            terms.extend(waves.iter().map(|factor| Term { basis: &stretch.envelope, factor }));
        }
        let all = match normal {
            Some(normal) => normal.solve(normal.right_side(&terms, &signal)),
            None => {
                let (first, right) = Normal::new(&terms, &signal, curves.damping);
                normal.insert(first).solve(right)
            }
        };
        let (mut residual, mut splines) = (signal, Vec::new());
        for (Term { basis, factor }, coefficients) in terms.into_iter().zip(all) {
            let spline = Spline { basis: basis.clone(), coefficients };
            let own = residual[basis.span()].iter_mut().zip(spline.values()).zip(factor);
            own.for_each(|((rest, value), factor)| *rest -= value * factor);
            splines.push(spline);
        }
        let mut pairs = splines[1..].as_chunks::<2>().0.iter().cloned();
        Separation {
            residual,
            fitted: curves.rows.iter().map(|row| pairs.by_ref().take(row.len()).collect()).collect(),
        }
    }

    /// What a fit gives to each row, at every sample.
    pub(crate) fn fitted_rows(&self, fit: &Separation) -> Vec<Vec<f64>> {
        let mut waves = self.waves.iter().flatten();
        let row = |fitted: &Vec<[Spline; 2]>| {
            let mut row = vec![0.0; self.curves.samples];
            for (fitted, wave) in fitted.iter().flatten().zip(&mut waves) {
                let own = row[fitted.basis.span()].iter_mut().zip(fitted.values()).zip(wave);
                own.for_each(|((sum, value), wave)| *sum += value * wave);
            }
            row
        };
        fit.fitted.iter().map(row).collect()
    }
}

impl Separation {
    /// The largest sum, at one sample, of the squared amplitudes that the fit gives to the stretches.
    pub(crate) fn peak_power(&self) -> f64 {
        let mut sums = vec![0.0; self.residual.len()];
        for spline in self.fitted.iter().flatten().flatten() {
            sums[spline.basis.span()]
                .iter_mut()
                .zip(spline.values())
                .for_each(|(sum, value)| *sum += value * value);
        }
        sums.into_iter().fold(0.0, f64::max)
    }

    /// Writes row `index`, counted after any seasons, with `smooth` as the filter.
    ///
    /// # Errors
    /// As `smooth`.
    pub fn take<E>(
        &mut self,
        curves: &Curves,
        index: usize,
        row: &mut [f64],
        smooth: &mut dyn FnMut(Envelope) -> Result<(), E>,
    ) -> Result<(), E> {
        row.fill(0.0);
        for (Stretch { phase, mask_length, .. }, fitted) in curves.rows[index].iter().zip(&self.fitted[index])
        {
            let (span, Carrier { cos, sin, .. }) = (phase.basis.span(), Carrier::new(phase.values()));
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
                    mask_length: *mask_length,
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
