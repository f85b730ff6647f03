//! Burg's method, whose models are always stable.
//!
//! Each stage adds the one reflection that leaves the least in the forward and the backward errors together. Which
//! errors count is the [`Lattice`]'s choice.

use crate::numerics::dot;

/// The forward and the backward errors of the filter so far.
pub(super) trait Lattice {
    /// Applies the last stage's reflection to the errors. `None` if too few of them count for another stage.
    fn next_stage(&mut self, stage: usize, reflection: f64) -> Option<Sums>;
}

/// Over the errors that count.
pub(super) struct Sums {
    pub products: f64,
    pub squares: f64,
    /// The energy of the white noise that is taken to be present. Without it a clean signal's model would be
    /// fitted to round-off.
    pub noise: f64,
}

/// Writes the prediction-error filter a, with a₀ = 1, over the zeros in `filter`, and returns how much of that it has
/// used. `mirrored` is as long.
#[inline(always)]
pub(super) fn fit(mut lattice: impl Lattice, filter: &mut [f64], mirrored: &mut [f64]) -> usize {
    let mut reflection = 0.0;
    filter[0] = 1.0;
    for stage in 1..filter.len() {
        let Some(Sums { products, squares, noise }) = lattice.next_stage(stage, reflection) else {
            return stage;
        };
        let (filter, mirrored) = (&mut filter[..=stage], &mut mirrored[..=stage]);
        mirrored.iter_mut().zip(filter.iter().rev()).for_each(|(image, tap)| *image = *tap);
        reflection =
            -2.0 * (products + noise * dot(filter, mirrored)) / (squares + 2.0 * noise * dot(filter, filter));
        filter.iter_mut().zip(mirrored).for_each(|(tap, image)| *tap += reflection * *image);
    }
    filter.len()
}
