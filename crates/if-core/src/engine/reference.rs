//! The engine that the conformance test holds others to: each thing by its definition, and none of them quickly.

use std::f64::consts::TAU;

use super::{Axes, Checkpoint, Corner, Engine, FieldFilter, FieldSifter, Rings, Sifted, Sifter, StopTest};
use crate::field::cells;
use crate::{Filter, Result};

pub(super) struct Reference;

/// It holds W whole.
struct Plain {
    remainder: Vec<f64>,
    is_periodic: bool,
    period: Axes,
    matrix: Vec<Vec<f64>>,
    steps: usize,
    imf: Vec<f64>,
}

pub(super) fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}

fn times(matrix: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| crate::numerics::dot(row, vector)).collect()
}

impl Plain {
    fn new(values: &[f64], is_periodic: bool, period: Axes) -> Self {
        Self { remainder: values.into(), is_periodic, period, matrix: Vec::new(), steps: 0, imf: Vec::new() }
    }

    fn inner_loop(&mut self, passes: usize, test: &StopTest) -> Sifted {
        (self.imf, self.steps) = (self.remainder.clone(), 0);
        loop {
            let (before, average) =
                (norm(&self.imf), (0..passes).fold(self.imf.clone(), |own, _| times(&self.matrix, &own)));
            self.imf.iter_mut().zip(&average).for_each(|(sample, average)| *sample -= average);
            self.steps += 1;
            if let Some(reason) = test.met(self.steps, before, norm(&average), norm(&self.imf)) {
                return Sifted::new(self.steps, norm(&average), before, reason);
            }
        }
    }

    /// Takes out an IMF that has `share((1 − λ)ᵐ)` of each eigenvector of a circulant: Hartley's waves.
    fn subtract_shares(&mut self, share: impl Fn(f64) -> f64) {
        let size = self.remainder.len();
        let n = size as f64;
        for index in 0..size {
            let wave = |t: usize| (TAU * (index * t % size) as f64 / n).sin_cos();
            let vector: Vec<f64> = (0..size).map(wave).map(|(sin, cos)| (sin + cos) / n.sqrt()).collect();
            let eigenvalue = crate::numerics::dot(&times(&self.matrix, &vector), &vector);
            let taken = share((1.0 - eigenvalue).powi(self.steps as i32))
                * crate::numerics::dot(&self.remainder, &vector);
            self.remainder.iter_mut().zip(vector).for_each(|(sample, own)| *sample -= taken * own);
        }
    }
}

impl Engine for Reference {
    fn name(&self) -> &'static str {
        "reference"
    }

    fn open(&self, period: &[f64]) -> Result<Box<dyn Sifter + '_>> {
        Ok(Box::new(Plain::new(period, true, [1; 3])))
    }

    fn open_between_zeros(&self, signal: &[f64]) -> Result<Box<dyn Sifter + '_>> {
        Ok(Box::new(Plain::new(signal, false, [1; 3])))
    }

    fn open_field(&self, values: Vec<f64>, period: Axes) -> Result<Box<dyn FieldSifter + '_>> {
        Ok(Box::new(Plain::new(&values, true, period)))
    }
}

impl Sifter for Plain {
    fn sift(&mut self, filter: &Filter, test: &StopTest, _: Checkpoint) -> Result<Sifted> {
        let size = self.remainder.len();
        let taps = if self.is_periodic { filter.first_row() } else { filter.unwrapped_taps(size) };
        let entry = |row: usize, column: usize| taps.get(row.abs_diff(column)).copied().unwrap_or(0.0);
        self.matrix = (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect();
        Ok(self.inner_loop(1, test))
    }

    fn subtract(&mut self, gamma: Option<f64>) -> Result<()> {
        match gamma {
            Some(gamma) => self.subtract_shares(|kept| if kept >= 1.0 - gamma { 1.0 } else { kept }),
            None => self.remainder.iter_mut().zip(&self.imf).for_each(|(sample, imf)| *sample -= imf),
        }
        Ok(())
    }

    fn subtract_from(&mut self, tau: f64) -> Result<()> {
        self.subtract_shares(|kept| if kept >= tau { kept } else { 0.0 });
        Ok(())
    }

    fn read_remainder(&self, start: usize, out: &mut [f64]) {
        out.copy_from_slice(&self.remainder[start..][..out.len()]);
    }

    fn band_energies(&self, edges: &[usize]) -> Vec<f64> {
        super::band_energies(&self.remainder, edges)
    }
}

impl FieldSifter for Plain {
    fn sift(&mut self, filter: &FieldFilter, test: &StopTest, _: Checkpoint) -> Result<Sifted> {
        let (taps, period) = (filter.taps(), self.period);
        let entry = |row: Axes, column: Axes| {
            taps[(0..3).fold(0, |place, axis| place * period[axis] + row[axis].abs_diff(column[axis]))]
        };
        self.matrix =
            cells(period).map(|row| cells(period).map(|column| entry(row, column)).collect()).collect();
        Ok(self.inner_loop(2, test))
    }

    fn subtract(&mut self, corner: Corner) -> Result<()> {
        Sifter::subtract(self, None)?;
        corner.replace_from(&self.remainder, self.period);
        Ok(())
    }

    fn ring_energies(&self, rings: &Rings) -> Vec<f64> {
        super::ring_energies(&self.remainder, self.period, rings)
    }
}
