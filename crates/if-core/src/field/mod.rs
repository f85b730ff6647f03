//! Images and volumes. The filter is the shape spun about its centre and convolved with itself, so
//! that every eigenvalue is a square, and an IMF is (I − W)ᵐ s as in one dimension.
//!
//! Every field has three axes here: those of length 1 are moved to the front, and play no part.

mod channel;
mod channels;
mod corner;
mod edges;
mod filter;
mod gap;
mod geometry;
mod mask;
mod rings;
mod surface;

use std::borrow::Borrow;

pub(crate) use channels::Channels;
pub use corner::Corner;
use corner::line_start;
pub use filter::FieldFilter;
pub(crate) use geometry::Geometry;
pub use geometry::field_period;
pub use rings::{Rings, plain_ring_energies};

use crate::Result;
use crate::sifter::{Checkpoint, Sifted};
use crate::stop::StopTest;

/// Lengths or indices along the three axes. The last runs fastest in memory.
pub type Axes = [usize; 3];

/// As a [`Sifter`](crate::engine::Sifter), for one period of a field.
pub trait FieldSifter: Send + Sync {
    /// Finds the steps, and leaves the remainder as it is. W is two passes of the filter's [taps](FieldFilter::taps).
    fn sift(&mut self, filter: &FieldFilter, test: &StopTest, checkpoint: Checkpoint) -> Result<Sifted>;

    /// Takes the latest IMF out, and gives each line of the corner its new remainder.
    fn subtract(&mut self, corner: Corner) -> Result<()>;

    /// The remainder's energy in each ring of wavenumbers, as [`ring_energies`](crate::engine::ring_energies) has it.
    fn ring_energies(&self, rings: &Rings) -> Vec<f64>;
}

pub(crate) type FieldOpener<'a> = dyn Fn(Vec<f64>, Axes) -> Result<Box<dyn FieldSifter + 'a>> + 'a;

/// Zeros, with room for an engine to turn them into half a spectrum where they are.
fn roomy(cells: usize, period: Axes) -> Result<Vec<f64>> {
    let mut values = crate::numerics::zeroed(cells + 2 * period[0] * period[1])?;
    values.truncate(cells);
    Ok(values)
}

/// The indices of each cell, in the order of memory.
pub fn cells(shape: Axes) -> impl Iterator<Item = Axes> + Clone {
    (0..shape.iter().product())
        .map(move |cell: usize| [cell / shape[2] / shape[1], cell / shape[2] % shape[1], cell % shape[2]])
}

/// The number of cells in a block with these sides, or `usize::MAX` if there are more.
pub fn cell_count(sides: impl IntoIterator<Item: Borrow<usize>>) -> usize {
    sides.into_iter().fold(1, |cells, side| cells.saturating_mul(*side.borrow()))
}
