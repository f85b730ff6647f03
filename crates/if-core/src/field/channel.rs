//! One channel of a field: its remainder, and what the boundaries set aside.

use super::{Corner, FieldOpener, FieldSifter, Geometry, Rings, edges, line_start, roomy, surface};
use crate::extrema::turning_points;
use crate::numerics::passes::{range, sweep};
use crate::numerics::{PARALLEL_SAMPLES, dot, map_tasks, zeroed};
use crate::units::Units;
use crate::{Boundary, Result};

/// The order of the differences that bound what a field has of short waves.
pub(super) const DIFFERENCES: i32 = 8;

pub(super) struct Channel<'a> {
    pub sifter: Box<dyn FieldSifter + 'a>,
    /// Of the period that the sifter was opened on, without its mean.
    pub energy: f64,
    pub units: Units,
    /// Empty if nothing is.
    aside: Vec<f64>,
    remainder: Vec<f64>,
    hysteresis: f64,
}

/// What the remainder's lines along an axis are like.
#[derive(Clone, Copy)]
pub(super) struct Lines {
    pub axis: usize,
    pub most_turns: usize,
    /// Over the lines that turn.
    pub mean_turns: f64,
    /// The mean square of their high differences, over that of the period's cells.
    pub roughness: f64,
}

impl<'a> Channel<'a> {
    pub fn open(
        opener: &FieldOpener<'a>,
        field: &[f64],
        geometry: &Geometry,
        rings: &Rings,
        prominence: f64,
    ) -> Result<Self> {
        let (units, mut scaled) = (Units::of(field)?, roomy(field.len(), geometry.period)?);
        let scale = |start: usize| field[start..].iter().map(|&value| units.scaled(value));
        if !units.is_flat() {
            sweep(
                &mut scaled,
                #[inline(always)]
                |start, chunk| chunk.iter_mut().zip(scale(start)).for_each(|(own, value)| *own = value),
            );
        }
        surface::subtract(&mut scaled, geometry);
        let (period, mut remainder) = (edges::extended(scaled, geometry)?, zeroed(field.len())?);
        let (width, lines) = (geometry.shape[2], (4 * PARALLEL_SAMPLES).div_ceil(geometry.shape[2]));
        map_tasks(
            field.len() >= PARALLEL_SAMPLES,
            remainder.chunks_mut(lines * width).enumerate(),
            |(task, chunk)| {
                for (line, own) in (task * lines..).zip(chunk.chunks_mut(width)) {
                    own.copy_from_slice(
                        &period[line_start(line, geometry.period, geometry.shape)..][..width],
                    );
                }
            },
        );
        let keeps_all = !units.is_flat()
            && geometry
                .boundaries
                .iter()
                .all(|own| matches!(own, Boundary::Periodic | Boundary::Reflect | Boundary::Symmetric));
        let mut aside = zeroed(if keeps_all { 0 } else { field.len() })?;
        sweep(
            &mut aside,
            #[inline(always)]
            |start, chunk| {
                chunk
                    .iter_mut()
                    .zip(scale(start))
                    .zip(&remainder[start..])
                    .for_each(|((own, value), rest)| *own = value - rest)
            },
        );
        let hysteresis = (prominence * range(&remainder)).max(units.hysteresis(0.0)).max(1e-9);
        let sifter = opener(period, geometry.period)?;
        let energy = sifter.ring_energies(rings)[1..].iter().sum();
        Ok(Self { energy, sifter, units, aside, remainder, hysteresis })
    }

    pub fn lines(&self, geometry: &Geometry, axis: usize) -> Lines {
        let (lines, mut squares) = (geometry.sampled_lines(&self.remainder, axis), 0.0);
        let counts: Vec<usize> =
            lines.iter().map(|line| self.turns(line)).filter(|&count| count > 0).collect();
        let cells = geometry.period.iter().product::<usize>() as f64;
        let count = lines.len() * geometry.shape[axis].saturating_sub(DIFFERENCES as usize);
        for mut line in lines {
            for _ in 0..DIFFERENCES {
                (1..line.len()).for_each(|place| line[place - 1] -= line[place]);
                line.pop();
            }
            squares += dot(&line, &line);
        }
        Lines {
            axis,
            most_turns: counts.iter().copied().max().unwrap_or(0),
            mean_turns: counts.iter().sum::<usize>() as f64 / counts.len().max(1) as f64,
            roughness: if count > 0 {
                squares / count as f64 * cells / self.energy.max(1e-18)
            } else {
                f64::INFINITY
            },
        }
    }

    /// The most turns of a line, with what was set aside put back.
    pub fn most_turns_of_trend(&self, geometry: &Geometry, axis: usize) -> usize {
        let mut lines = geometry.sampled_lines(&self.remainder, axis);
        if !self.aside.is_empty() {
            let aside = geometry.sampled_lines(&self.aside, axis);
            lines.iter_mut().flatten().zip(aside.iter().flatten()).for_each(|(value, aside)| *value += aside);
        }
        lines.iter().map(|line| self.turns(line)).max().unwrap_or(0)
    }

    fn turns(&self, line: &[f64]) -> usize {
        turning_points(line, self.hysteresis).len()
    }

    /// Takes the sifted IMF out of the remainder, into `row`, and says whether it exceeds `eta`.
    pub fn take_imf(&mut self, shape: super::Axes, eta: f64, row: &mut [f64]) -> Result<bool> {
        self.sifter.subtract(Corner {
            shape,
            remainder: &mut self.remainder,
            imf: row,
            unit: self.units.unit,
        })?;
        Ok(row.iter().any(|value| value.abs() > eta))
    }

    pub fn write_trend(&self, row: &mut [f64]) {
        sweep(
            row,
            #[inline(always)]
            |start, chunk| {
                chunk.copy_from_slice(&self.remainder[start..][..chunk.len()]);
                chunk
                    .iter_mut()
                    .zip(self.aside.get(start..).unwrap_or_default())
                    .for_each(|(value, aside)| *value += aside);
                chunk.iter_mut().for_each(|value| *value = self.units.restored(*value));
            },
        );
    }
}
