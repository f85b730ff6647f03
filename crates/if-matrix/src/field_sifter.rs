//! A field's W is circulant in blocks that are circulant themselves.

use if_core::Result;
use if_core::engine::{
    Axes, Checkpoint, Corner, FieldFilter, FieldSifter, Rings, Sifted, Sifter, StopTest, cells, ring_energies,
};
use nalgebra::DMatrix;

use crate::Circulant;
use crate::sifter::MatrixSifter;

/// The matrix whose first row has these taps, one for each offset of the period.
pub(crate) fn block_circulant(taps: &[f64], period: Axes) -> DMatrix<f64> {
    let cells: Vec<Axes> = cells(period).collect();
    DMatrix::from_fn(taps.len(), taps.len(), |row, column| {
        taps[(0..3).fold(0, |place, axis| {
            place * period[axis] + (period[axis] + cells[column][axis] - cells[row][axis]) % period[axis]
        })]
    })
}

pub(crate) struct MatrixFieldSifter {
    pub values: MatrixSifter,
    pub period: Axes,
}

impl FieldSifter for MatrixFieldSifter {
    fn sift(&mut self, filter: &FieldFilter, test: &StopTest, checkpoint: Checkpoint) -> Result<Sifted> {
        let base = block_circulant(&filter.taps(), self.period);
        self.values.inner_loop(None, Circulant::of_matrix(&base * &base)?, test, checkpoint)
    }

    fn subtract(&mut self, corner: Corner) -> Result<()> {
        self.values.subtract(None)?;
        corner.replace_from(self.values.remainder.as_slice(), self.period);
        Ok(())
    }

    fn ring_energies(&self, rings: &Rings) -> Vec<f64> {
        ring_energies(self.values.remainder.as_slice(), self.period, rings)
    }
}
