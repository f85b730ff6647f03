//! The eigenvalues of a field's filter: the square of its base's cosine sums, axis by axis.

use std::f64::consts::TAU;
use std::sync::Arc;

use if_core::engine::FieldFilter;
use if_core::numerics::{PARALLEL_SAMPLES, map_tasks, zeroed};
use if_core::{Result, vectorised};

use crate::plans::{Complex64, RealToComplex};

/// Up to so many weights, and so large a table, a plain sum is faster than a transform.
const FEW_WEIGHTS: usize = 32;
const LARGEST_TABLE: usize = 1 << 17;

/// Σ wᵢ cos(2πik / period), for k up to Nyquist.
enum Cosines {
    Table(Vec<f64>),
    Transform(Arc<dyn RealToComplex<f64>>),
}

#[derive(Default)]
struct Scratch {
    line: Vec<f64>,
    spectrum: Vec<Complex64>,
    working: Vec<Complex64>,
}

impl Cosines {
    fn new(period: usize, weights: usize) -> Self {
        let bins = period / 2 + 1;
        if weights > FEW_WEIGHTS || weights * bins > LARGEST_TABLE {
            return Self::Transform(crate::plans::real(period).0);
        }
        let turn: Vec<f64> = (0..period).map(|step| (TAU * step as f64 / period as f64).cos()).collect();
        Self::Table(
            (0..weights)
                .flat_map(|weight| (0..bins).map(move |bin| weight * bin % period))
                .map(|step| turn[step])
                .collect(),
        )
    }

    #[inline(always)]
    fn sums(
        &self,
        weights: impl Iterator<Item = f64>,
        out: &mut [f64],
        Scratch { line, spectrum, working }: &mut Scratch,
    ) {
        match self {
            Self::Table(table) => {
                out.fill(0.0);
                for (weight, cosines) in weights.zip(table.chunks(out.len())) {
                    out.iter_mut().zip(cosines).for_each(|(sum, cosine)| *sum += weight * cosine);
                }
            }
            Self::Transform(plan) => {
                line.clear();
                line.extend(weights);
                line.resize(plan.len(), 0.0);
                spectrum.resize(out.len(), Complex64::ZERO);
                working.resize(plan.get_scratch_len(), Complex64::ZERO);
                plan.process_with_scratch(line, spectrum, working).expect("the buffers suit the plan");
                out.iter_mut().zip(spectrum).for_each(|(sum, bin)| *sum = bin.re);
            }
        }
    }
}

/// Writes the corners of the living planes, `group` of them to a task.
pub(super) fn eigenvalues(
    filter: &FieldFilter,
    is_alive: &[bool],
    group: usize,
    out: &mut [f64],
) -> Result<()> {
    let ((extent, weights), period, is_large) =
        (filter.corner(), filter.period(), out.len() >= PARALLEL_SAMPLES);
    let ([first, middle, last], bins) =
        ([0, 1, 2].map(|axis| Cosines::new(period[axis], extent[axis])), period.map(|length| length / 2 + 1));
    let (mut lines, batch) =
        (zeroed(extent[0] * extent[1] * bins[2])?, (PARALLEL_SAMPLES / 4).div_ceil(bins[2]));
    map_tasks(
        is_large,
        lines.chunks_mut(batch * bins[2]).zip(weights.chunks(batch * extent[2])),
        |(lines, weights)| {
            let mut scratch = Scratch::default();
            for (line, weights) in lines.chunks_mut(bins[2]).zip(weights.chunks(extent[2])) {
                last.sums(weights.iter().copied(), line, &mut scratch);
            }
        },
    );
    let size = bins[0] * bins[1];
    map_tasks(is_large, out.chunks_mut(group * size).enumerate(), |(task, corners)| {
        let (mut scratch, mut halfway) = (Scratch::default(), vec![0.0; extent[0] * bins[1]]);
        vectorised!({
            for (bin, corner) in
                (task * group..).zip(corners.chunks_mut(size)).filter(|(bin, _)| is_alive[*bin])
            {
                for (index, sums) in (if period[0] > 1 { &mut halfway[..] } else { &mut *corner })
                    .chunks_mut(bins[1])
                    .enumerate()
                {
                    middle.sums(
                        lines[index * extent[1] * bins[2] + bin..]
                            .iter()
                            .step_by(bins[2])
                            .take(extent[1])
                            .copied(),
                        sums,
                        &mut scratch,
                    );
                }
                for (index, sums) in
                    corner.chunks_mut(bins[0]).enumerate().take(if period[0] > 1 { bins[1] } else { 0 })
                {
                    first.sums(halfway[index..].iter().step_by(bins[1]).copied(), sums, &mut scratch);
                }
                corner.iter_mut().for_each(|base| *base = (*base * *base).min(1.0));
            }
        });
    });
    Ok(())
}
