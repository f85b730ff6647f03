//! The norms that the stop tests need, for several step counts in one pass, by Parseval's theorem.

use if_core::numerics::{Vector, map_tasks};
use if_core::with_simd;
use pulp::{Arch, Simd};

use crate::chunks::{CHUNK, is_long};
use crate::simd::share_left;
use crate::transform::Bins;

/// Consecutive step counts per pass.
pub(super) const WINDOW: usize = 6;

/// Squared norms around step counts `first..first + WINDOW`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Energies {
    /// Entry i is ‖s<sub>first − 1 + i</sub>‖².
    pub iterates: [f64; WINDOW + 1],
    /// Entry i is ‖s<sub>first + i</sub> − s<sub>first − 1 + i</sub>‖².
    pub changes: [f64; WINDOW],
}

/// Only the first `STEPS` counts of the window are measured.
pub(super) fn measure<const STEPS: usize>(
    arch: Arch,
    bins: Bins,
    eigenvalues: &[f64],
    first: usize,
) -> Energies {
    let chunks = bins.re.chunks(CHUNK).zip(bins.im.chunks(CHUNK)).zip(eigenvalues.chunks(CHUNK));
    let parts = map_tasks(is_long(bins.re.len()), chunks, |((re, im), eigenvalues)| {
        with_simd!(arch, |simd| of_chunk::<_, STEPS>(simd, Bins { re, im }, eigenvalues, first))
    });
    parts.into_iter().fold(Energies::default(), |mut total, part| {
        total.iterates.iter_mut().zip(part.iterates).for_each(|(sum, part)| *sum += part);
        total.changes.iter_mut().zip(part.changes).for_each(|(sum, part)| *sum += part);
        total
    })
}

#[inline(always)]
fn of_chunk<S: Simd, const STEPS: usize>(simd: S, bins: Bins, eigenvalues: &[f64], first: usize) -> Energies {
    const STRETCH: usize = 512;
    let zero = Vector::<S, 1>::splat(simd, 0.0);
    let (mut iterates, mut changes) = ([zero; WINDOW + 1], [zero; WINDOW]);
    let mut weights = [0.0; STRETCH];
    for start in (0..bins.re.len()).step_by(STRETCH) {
        let len = STRETCH.min(bins.re.len() - start);
        let (re, im, eigenvalues) = (&bins.re[start..], &bins.im[start..], &eigenvalues[start..]);
        // Two loops: powers are long chains that want many registers, and so do the sums.
        for at in (0..len).step_by(Vector::<S, 4>::LEN) {
            let eigenvalue = Vector::<S, 4>::load(simd, &eigenvalues[at..]);
            let kept = eigenvalue.filled(1.0) - share_left(eigenvalue, first - 1);
            let (re, im) = (Vector::load(simd, &re[at..]), Vector::load(simd, &im[at..]));
            (re.mul_add(re, im * im) * kept * kept).store(&mut weights[at..]);
        }
        for at in (0..len).step_by(S::F64_LANES) {
            let (eigenvalue, mut weight) =
                (Vector::load(simd, &eigenvalues[at..]), Vector::load(simd, &weights[at..]));
            let kept = zero.filled(1.0) - eigenvalue;
            let (removed, kept) = (eigenvalue * eigenvalue, kept * kept);
            for step in 0..STEPS {
                iterates[step] = iterates[step] + weight;
                changes[step] = weight.mul_add(removed, changes[step]);
                weight = weight * kept;
            }
            iterates[STEPS] = iterates[STEPS] + weight;
        }
    }
    let mut energies = Energies::default();
    for (sum, lanes) in
        energies.iterates.iter_mut().chain(&mut energies.changes).zip(iterates.iter().chain(&changes))
    {
        *sum = lanes.sum();
    }
    energies
}
