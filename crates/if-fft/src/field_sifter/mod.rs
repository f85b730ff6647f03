//! The inner loop on a field, whose remainder stays a spectrum.
//!
//! The spectrum is kept as one contiguous plane for each bin of the last axis. The filter is even along
//! every axis, so eigenvalues and energies are kept for one corner of each plane: half of it in an
//! image, and a quarter in a volume.

mod cosines;
mod transform;

use if_core::engine::{Axes, Checkpoint, Corner, FieldFilter, FieldSifter, Rings, Sifted, StopTest};
use if_core::numerics::{PARALLEL_SAMPLES, dot, map_tasks, zeroed};
use if_core::{Result, vectorised};
use transform::Transform;

use crate::plans::Complex64;
use crate::simd::{complex, complex_mut};
use crate::steps;

/// Of the energy. A plane with less is under round-off, and is dropped.
const DEAD: f64 = 1e-34;

/// Values that are raised to a power together.
const TILE: usize = 512;

/// Takes the first bin of some planes, their eigenvalues and their energies.
type PlaneSums<'a> = &'a (dyn Fn(usize, &[f64], &[f64]) -> Vec<f64> + Sync);

pub(crate) struct FftFieldSifter {
    transform: Transform,
    spectrum: Vec<f64>,
    /// The corner of a plane: the bins up to Nyquist of the middle axis, by those of the first.
    corner: [usize; 2],
    /// Corner after corner. Each bin has the energy of its mirror images too.
    energies: Vec<f64>,
    eigenvalues: Vec<f64>,
    is_alive: Vec<bool>,
    least_energy: f64,
    latest: Option<(FieldFilter, usize)>,
}

impl FftFieldSifter {
    pub fn new(values: Vec<f64>, period: Axes) -> Result<Self> {
        let mut transform = Transform::new(period)?;
        let (spectrum, corner, planes) =
            (transform.forward(values)?, [period[1] / 2 + 1, period[0] / 2 + 1], period[2] / 2 + 1);
        let (mut energies, size, group) =
            (zeroed(planes * corner[0] * corner[1])?, period[0] * period[1], transform.planes_per_task());
        let tasks =
            energies.chunks_mut(group * corner[0] * corner[1]).zip(complex(&spectrum).chunks(group * size));
        let totals =
            map_tasks(spectrum.len() >= PARALLEL_SAMPLES, tasks.enumerate(), |(task, (energies, planes))| {
                for ((bin, energies), plane) in
                    (task * group..).zip(energies.chunks_mut(corner[0] * corner[1])).zip(planes.chunks(size))
                {
                    let weight =
                        (size * period[2]) as f64 * if bin == 0 || 2 * bin == period[2] { 1.0 } else { 2.0 };
                    for_each_image(period, plane.iter(), |place, value| {
                        energies[place] += weight * value.norm_sqr()
                    });
                }
                energies.iter().sum::<f64>()
            });
        let (eigenvalues, least_energy) = (zeroed(energies.len())?, DEAD * totals.iter().sum::<f64>());
        Ok(Self {
            transform,
            spectrum,
            corner,
            energies,
            eigenvalues,
            is_alive: vec![true; planes],
            least_energy,
            latest: None,
        })
    }

    /// ‖sₘ₋₁‖, ‖sₘ − sₘ₋₁‖ and ‖sₘ‖, by Parseval.
    fn norms(&self, steps: usize) -> [f64; 3] {
        let sums = self.over_living(&|_, eigenvalues, energies| {
            let (mut sums, mut terms) = ([0.0; 3], [[0.0; TILE]; 3]);
            vectorised!({
                for (eigenvalues, energies) in eigenvalues.chunks(TILE).zip(energies.chunks(TILE)) {
                    let [before, change, after] = terms.each_mut().map(|terms| &mut terms[..energies.len()]);
                    kept(eigenvalues, 2 * (steps - 1), before);
                    for (((before, eigenvalue), change), after) in
                        before.iter().zip(eigenvalues).zip(change).zip(after)
                    {
                        (*change, *after) = (
                            before * eigenvalue * eigenvalue,
                            before * (1.0 - eigenvalue) * (1.0 - eigenvalue),
                        );
                    }
                    (0..3).for_each(|kind| sums[kind] += dot(&terms[kind][..energies.len()], energies));
                }
            });
            sums.to_vec()
        });
        [0, 1, 2].map(|kind| sums.get(kind).map_or(0.0, |sum| sum.sqrt()))
    }

    /// The sum of `work` over runs of living planes.
    fn over_living(&self, work: PlaneSums) -> Vec<f64> {
        let (size, group) = (self.corner[0] * self.corner[1], 4 * self.transform.planes_per_task());
        let tasks = self.is_alive.chunks(group).enumerate().filter(|(_, alive)| alive.contains(&true));
        let parts = map_tasks(self.energies.len() >= PARALLEL_SAMPLES, tasks, |(task, alive)| {
            let own = task * group * size..(task * group + alive.len()) * size;
            work(task * group, &self.eigenvalues[own.clone()], &self.energies[own])
        });
        parts
            .into_iter()
            .reduce(|sums, part| sums.iter().zip(part).map(|(a, b)| a + b).collect())
            .unwrap_or_default()
    }
}

/// Gives each item of a plane with its place in the corner.
#[inline(always)]
fn for_each_image<T>(period: Axes, mut plane: impl Iterator<Item = T>, mut visit: impl FnMut(usize, T)) {
    let folded = |axis: usize| (0..period[axis]).map(move |bin| bin.min(period[axis] - bin));
    if period[0] == 1 {
        return folded(1).zip(plane).for_each(|(place, item)| visit(place, item));
    }
    for middle in folded(1) {
        folded(0).zip(&mut plane).for_each(|(first, item)| visit(middle * (period[0] / 2 + 1) + first, item));
    }
}

/// (1 − λ)ᵐ, for at most a [`TILE`] of eigenvalues.
#[inline(always)]
fn kept(eigenvalues: &[f64], steps: usize, out: &mut [f64]) {
    out.fill(1.0);
    for bit in (0..usize::BITS - steps.leading_zeros()).rev() {
        let is_set = steps >> bit & 1 == 1;
        for (power, eigenvalue) in out.iter_mut().zip(eigenvalues) {
            let next = *power * *power * if is_set { 1.0 - eigenvalue } else { 1.0 };
            // Subnormal numbers are slow.
            *power = if next > 1e-140 { next } else { 0.0 };
        }
    }
}

impl FieldSifter for FftFieldSifter {
    fn sift(&mut self, filter: &FieldFilter, test: &StopTest, checkpoint: Checkpoint) -> Result<Sifted> {
        if self.latest.take().is_none_or(|(same, _)| same != *filter) {
            cosines::eigenvalues(
                filter,
                &self.is_alive,
                self.transform.planes_per_task(),
                &mut self.eigenvalues,
            )?;
        }
        let mut outcome =
            |steps: usize| checkpoint(0).map(|()| steps::outcome(test, steps, self.norms(steps)));
        // A test that holds goes on holding, so the steps are doubled, and then halved back.
        let mut next = if test.is_fixed() { test.max_steps } else { 1 };
        let mut failing = next - 1;
        let mut sifted = loop {
            match outcome(next)? {
                Some(sifted) => break sifted,
                None => (failing, next) = (next, (4 * next).min(test.max_steps)),
            }
        };
        while sifted.steps - failing > 1 {
            let middle = failing.midpoint(sifted.steps);
            match outcome(middle)? {
                Some(found) => sifted = found,
                None => failing = middle,
            }
        }
        self.latest = Some((filter.clone(), sifted.steps));
        Ok(sifted)
    }

    fn subtract(&mut self, out: Corner) -> Result<()> {
        let shape = out.shape;
        let steps = self.latest.take().map_or(0, |(_, steps)| steps);
        let (period, group, corner) =
            (self.transform.period, self.transform.planes_per_task(), self.corner[0] * self.corner[1]);
        let (size, is_large, least) =
            (period[0] * period[1], self.spectrum.len() >= PARALLEL_SAMPLES, self.least_energy);
        let planes =
            complex_mut(&mut self.spectrum).chunks_mut(group * size).zip(self.is_alive.chunks_mut(group));
        let corners = self.eigenvalues.chunks(group * corner).zip(self.energies.chunks_mut(group * corner));
        let (synthesis, work) = self.transform.synthesis(shape);
        map_tasks(
            is_large,
            planes.zip(corners).zip(work),
            |(((planes, alive), (eigenvalues, energies)), work)| {
                let (mut left, mut scratch) = (vec![0.0; corner], synthesis.scratch());
                let corners = eigenvalues.chunks(corner).zip(energies.chunks_mut(corner));
                for (((plane, is_alive), (eigenvalues, energies)), work) in
                    planes.chunks_mut(size).zip(alive).zip(corners).zip(work.chunks_mut(shape[0] * shape[1]))
                {
                    if *is_alive {
                        vectorised!({
                            eigenvalues
                                .chunks(TILE)
                                .zip(left.chunks_mut(TILE))
                                .for_each(|(eigenvalues, left)| kept(eigenvalues, steps, left));
                            left.iter_mut().for_each(|share| *share = 1.0 - *share);
                            energies
                                .iter_mut()
                                .zip(&left)
                                .for_each(|(energy, share)| *energy *= share * share);
                            for_each_image(period, plane.iter_mut(), |place, value: &mut Complex64| {
                                *value *= left[place]
                            });
                        });
                        *is_alive = energies.iter().any(|&energy| energy > least / corner as f64);
                        if !*is_alive {
                            energies.fill(0.0);
                        }
                    }
                    if *is_alive {
                        synthesis.plane(plane, work, &mut scratch)
                    }
                }
            },
        );
        self.transform.finish(&self.is_alive, out);
        Ok(())
    }

    fn ring_energies(&self, rings: &Rings) -> Vec<f64> {
        let [first, middle, last] = &rings.squares;
        let across: Vec<f64> = middle.iter().flat_map(|b| first.iter().map(move |a| a + b)).collect();
        let mut sums = self.over_living(&|bin, _, energies| {
            // Neighbours fall in one ring, and would wait for each other's sums.
            let mut sums = vec![[0.0; 4]; rings.count()];
            for (energies, along) in energies.chunks(across.len()).zip(&last[bin..]) {
                energies.iter().zip(&across).enumerate().for_each(|(place, (energy, square))| {
                    sums[rings.of(square + along)][place % 4] += energy
                });
            }
            sums.iter().map(|sums| sums.iter().sum()).collect()
        });
        sums.resize(rings.count(), 0.0);
        sums
    }
}
