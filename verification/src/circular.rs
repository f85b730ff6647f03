//! A circulant W with a signal, by the FFT alone, so that both may be long.

use if_core::{Engine, Filter, Result, Scaling, Schedule, Settings, Shape, a_priori_steps};
use if_fft::FftEngine;
use if_fft::plans::Complex64;

use crate::report::largest;
use crate::signals::{inverse_transform, magnitudes, norm, transform};
use crate::window::{kept, shape_name};

/// An eigenvalue this small cannot be told from zero.
pub(crate) const ZERO: f64 = 1e-13;

#[derive(Clone)]
pub(crate) struct Circular {
    pub description: String,
    pub row: Vec<f64>,
    /// What the row was built from, unless it was given.
    pub filter: Option<Filter>,
    pub signal: Vec<f64>,
    /// The eigenvalues of bins 0 to n/2.
    pub responses: Vec<Complex64>,
}

impl Circular {
    pub fn new(name: &str, row: Vec<f64>, signal: Vec<f64>) -> Self {
        let responses = transform(&row, row.len()).iter().map(Complex64::conj).collect();
        Self { description: format!("{name}, n = {}", row.len()), row, filter: None, signal, responses }
    }

    pub fn of_shape(shape: &Shape, mask_length: f64, signal: Vec<f64>) -> Result<Self> {
        Ok(Self::of_filter(Filter::new(shape, Scaling::Linear, mask_length, signal.len())?, signal))
    }

    pub fn of_filter(filter: Filter, signal: Vec<f64>) -> Self {
        let name = format!("{}, l = {}", shape_name(filter.shape()), filter.mask_length());
        let plain = Self::new(&name, filter.first_row(), signal);
        Self { filter: Some(filter), ..plain }
    }

    /// For an odd number of taps, centred on the middle one.
    pub fn of_taps(name: &str, taps: &[f64], signal: Vec<f64>) -> Self {
        let (mut row, sum) = (vec![0.0; signal.len()], taps.iter().sum::<f64>());
        for (offset, tap) in (-(taps.len() as isize / 2)..).zip(taps) {
            row[offset.rem_euclid(signal.len() as isize) as usize] += tap / sum;
        }
        Self::new(name, row, signal)
    }

    /// The case in which Theorem 5's bound is reached: an impulse, whose spectrum is flat, and
    /// n − 1 eigenvalues of 1 / (N₀ + 1). W is that share of I, and for the rest the mean of all samples.
    pub fn tight(delta: f64) -> Self {
        const SIZE: usize = 51;
        let n = SIZE as f64;
        let share = 1.0 / (a_priori_steps(delta / ((n - 1.0) / n).sqrt()) + 1) as f64;
        let (mut row, mut impulse) = (vec![(1.0 - share) / n; SIZE], vec![0.0; SIZE]);
        row[0] += share;
        impulse[0] = 1.0;
        Self::new("the worst case for an impulse", row, impulse)
    }

    /// Why W is not a doubly convolved filter. Given taps are one just if their DFT is not negative.
    pub fn not_doubled(&self) -> Option<&'static str> {
        if self.filter.is_some() { None } else { flaw(&self.row, &self.responses) }
    }

    /// Those of all n bins that the FFT engine uses.
    pub fn fft_eigenvalues(&self) -> Result<Option<Vec<f64>>> {
        let Some(filter) = &self.filter else { return Ok(None) };
        Ok(Some(self.unfolded(&FftEngine::new().eigenvalues(filter)?)))
    }

    /// Values for all n bins, from those up to n/2.
    pub fn unfolded<T: Copy>(&self, half: &[T]) -> Vec<T> {
        (0..self.row.len()).map(|k| half[k.min(self.row.len() - k)]).collect()
    }

    /// ‖Uᵀs‖∞ √(n − 1 − k).
    pub fn theorem_5_norm(&self) -> f64 {
        let zeros = self.unfolded(&self.responses).iter().filter(|response| response.norm() <= ZERO).count();
        largest(magnitudes(&self.signal)) * ((self.row.len() - 1).saturating_sub(zeros) as f64).sqrt()
    }

    pub fn theorem_5_steps(&self, delta: f64) -> usize {
        a_priori_steps(delta / self.theorem_5_norm())
    }

    /// m ↦ ‖s<sub>m</sub>‖ and ‖s<sub>m+1</sub> − s<sub>m</sub>‖, bin by bin, so that m may be huge.
    pub fn norms(&self) -> impl Fn(f64) -> (f64, f64) {
        let count = |bin: usize| if bin == 0 || 2 * bin == self.row.len() { 1f64 } else { 2.0 };
        let sizes: Vec<f64> =
            magnitudes(&self.signal).iter().enumerate().map(|(bin, size)| size * count(bin).sqrt()).collect();
        move |steps| {
            let terms = self.responses.iter().zip(&sizes).map(|(response, size)| match response.norm() {
                0.0..=ZERO => (*size, 0.0),
                gain if response.im.abs() <= ZERO => (size * kept(response.re, steps), gain),
                gain => (size * (1.0 - response).norm().powf(steps), gain),
            });
            let (left, changes): (Vec<f64>, Vec<f64>) = terms.map(|(left, gain)| (left, left * gain)).unzip();
            (norm(&left), norm(&changes))
        }
    }

    /// s<sub>steps</sub>.
    pub fn sifted(&self, steps: u32) -> Vec<f64> {
        let bins = transform(&self.signal, self.row.len()).into_iter().zip(&self.responses);
        inverse_transform(
            bins.map(|(bin, response)| bin * (1.0 - response).powu(steps)).collect(),
            self.row.len(),
        )
    }

    /// s<sub>steps</sub> from the FFT engine, if that can build this filter.
    pub fn fft_imf(&self, steps: usize) -> Result<Option<Vec<f64>>> {
        let Some(filter) = &self.filter else { return Ok(None) };
        let schedule = Schedule::from_iter([(filter.mask_length(), steps)]);
        let settings = Settings::paper().with_shape(filter.shape().clone()).with_schedule(&schedule);
        Ok(Some(FftEngine::new().decompose(&self.signal, &settings)?.row(0).to_vec()))
    }
}

/// How taps with this transform fail to be a symmetric, non-negative vector convolved with itself.
pub(crate) fn flaw(taps: &[f64], responses: &[Complex64]) -> Option<&'static str> {
    let flaws = [
        (responses.iter().any(|response| response.im.abs() > ZERO), "the filter is not symmetric"),
        (taps.iter().any(|&tap| tap < 0.0), "the filter has a negative tap"),
        (responses.iter().any(|response| response.re < -ZERO / 2.0), "the filter is not doubly convolved"),
    ];
    flaws.iter().find(|flaw| flaw.0).map(|flaw| flaw.1)
}
