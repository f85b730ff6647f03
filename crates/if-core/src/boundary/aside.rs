//! What is set aside from a signal before it is sifted, and given back to its trend.

use crate::boundary::{Extension, Polynomial};
use crate::numerics::passes::sweep;
use crate::numerics::{Line, Room};
use crate::units::Units;
use crate::{Boundary, Result};

/// A signal's units, and the line or curve that its boundary took.
pub struct Aside {
    pub(crate) units: Units,
    pub(crate) line: Line,
    pub(crate) curve: Option<Polynomial>,
    /// Whether that is the whole signal, to round-off.
    pub is_all: bool,
}

impl Aside {
    pub(crate) fn new(units: Units, extension: Extension, period: usize) -> Self {
        let Extension { line, curve, energy, .. } = extension;
        Self { units, line, curve, is_all: energy < 1e-24 * period as f64 }
    }

    /// The size of the room for [`taken_from`](Self::taken_from).
    pub fn room(boundary: Boundary, samples: usize) -> usize {
        boundary.room(samples)
    }

    /// Turns `period`, which begins with the samples, into what an engine sifts. On one thread it allocates nothing.
    pub fn taken_from(period: &mut [f64], samples: usize, boundary: Boundary, room: Room) -> Result<Self> {
        let units = Units::of(&period[..samples])?;
        sweep(
            &mut period[..samples],
            #[inline(always)]
            |_, chunk| chunk.iter_mut().for_each(|sample| *sample = units.scaled(*sample)),
        );
        Ok(Self::new(units, boundary.extend_in(period, samples, room), period.len()))
    }

    /// The size of one scaled unit in the signal's own.
    pub fn unit(&self) -> f64 {
        self.units.unit
    }

    /// Turns the last remainder, from sample `start` on, into the trend.
    #[inline(always)]
    pub fn restore(&self, start: usize, chunk: &mut [f64]) {
        self.line.add_to(start, chunk);
        if let Some(curve) = &self.curve {
            curve.add_to(start, 1.0, chunk);
        }
        chunk.iter_mut().for_each(|sample| *sample = self.units.restored(*sample));
    }
}
