//! The spectrum by the size of the wavenumber.

use std::f64::consts::TAU;

use super::{Axes, Geometry, cells};

/// A ring is the squared wavenumbers that agree in all but these last bits: 32 to an octave.
const FINE_BITS: u32 = 48;

/// Moves the rings' edges off the round numbers, on which a bin could fall either way.
const ASKEW: f64 = 1.000_123_456_789;

/// Bands of the size of the wavenumber, in which a field's energy is counted. Ring 0 holds the mean alone.
pub struct Rings {
    /// For each axis, the squared wavenumber of its bins up to Nyquist.
    pub squares: [Vec<f64>; 3],
    lowest: u64,
    count: usize,
}

impl Rings {
    pub(crate) fn new(geometry: &Geometry) -> Self {
        let squares = [0, 1, 2].map(|axis| {
            let length = geometry.period[axis] as f64 * geometry.spacing[axis];
            (0..=geometry.period[axis] / 2)
                .map(|bin| ASKEW * (bin as f64 / length).powi(2))
                .collect::<Vec<_>>()
        });
        let lowest = ((ASKEW / geometry.longest(geometry.period).powi(2)).to_bits() >> FINE_BITS) - 2;
        let mut rings = Self { squares, lowest, count: 0 };
        rings.count = 2 + rings.of(rings.squares.iter().map(|squares| squares[squares.len() - 1]).sum());
        rings
    }

    /// The number of rings.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The ring of a squared wavenumber.
    #[inline(always)]
    pub fn of(&self, square: f64) -> usize {
        (square.to_bits() >> FINE_BITS).saturating_sub(self.lowest) as usize
    }

    /// In cycles per unit of the spacing.
    pub(crate) fn wavenumbers(&self) -> Vec<f64> {
        (0..self.count as u64)
            .map(|ring| f64::from_bits((self.lowest + ring) << FINE_BITS | 1 << (FINE_BITS - 1)).sqrt())
            .collect()
    }
}

/// By the definition of the DFT, along one axis after another. For engines without an FFT.
pub fn plain_ring_energies(values: &[f64], period: Axes, rings: &Rings) -> Vec<f64> {
    let mut spectrum: Vec<(f64, f64)> = values.iter().map(|&value| (value, 0.0)).collect();
    for (axis, stride) in [period[1] * period[2], period[2], 1].into_iter().enumerate() {
        let length = period[axis];
        let turns: Vec<(f64, f64)> =
            (0..length).map(|step| (TAU * step as f64 / length as f64).sin_cos()).collect();
        let bin = |(place, cell): (usize, Axes)| {
            (0..length).fold((0.0, 0.0), |(re, im), index| {
                let ((sin, cos), (a, b)) = (
                    turns[index * cell[axis] % length],
                    spectrum[place - cell[axis] * stride + index * stride],
                );
                (re + a * cos + b * sin, im + b * cos - a * sin)
            })
        };
        spectrum = cells(period).enumerate().map(bin).collect();
    }
    let mut energies = vec![0.0; rings.count];
    for (cell, (re, im)) in cells(period).zip(spectrum) {
        let square = (0..3).map(|axis| rings.squares[axis][cell[axis].min(period[axis] - cell[axis])]).sum();
        energies[rings.of(square)] += (re * re + im * im) / values.len() as f64;
    }
    energies
}
