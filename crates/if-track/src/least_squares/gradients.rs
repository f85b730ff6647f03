//! Conjugate gradients on the normal equations, which are never formed. Each pair of terms is solved for exactly, as if
//! it were alone, and the iteration settles what the pairs share.

use if_core::numerics::spline::{DEGREE, Piece};
use if_core::numerics::{Lanes, dot, map_tasks};
use if_core::with_simd;
use pulp::Simd;

use super::{Normal, Rate, Term};

/// The energy that is still to be explained, as a share of what the first step saw: the square of the error that the
/// normal equations make with their round-off and damping.
const TOLERANCE: f64 = 1e-20;

/// The terms are shared among so many tasks. Sums are made task by task, so that threads change no bit.
const TASKS: usize = 4;

/// Samples that are taken together. Buffers have room for so many past their end.
const LANES: usize = 8;

/// A value for each coefficient, term by term.
type Coefficients = Vec<Vec<f64>>;

/// `None` as soon as it is plain that `most` iterations will not do.
pub(super) fn fit(terms: &[Term], target: &[f64], damping: f64, most: usize) -> Option<Coefficients> {
    let groups = std::iter::once(&terms[..1]).chain(terms[1..].chunks(2));
    let (blocks, rights): (Vec<Normal>, Vec<_>) = map_tasks(true, groups.enumerate(), |(index, group)| {
        Normal::damped(group, target, &|_| f64::from(index > 0) * damping, Rate::Full)
    })
    .into_iter()
    .unzip();
    let dampings: Vec<f64> = blocks.iter().flat_map(|block| block.dampings.iter().copied()).collect();
    let as_if_alone = |left: &Coefficients| -> Coefficients {
        let groups = std::iter::once(&left[..1]).chain(left[1..].chunks(2));
        blocks.iter().zip(groups).flat_map(|(block, left)| block.solve(left)).collect()
    };
    let pieces = |term: &Term| (0..term.basis.pieces()).map(|index| term.basis.piece(index)).collect();
    let columns: Vec<_> = terms.iter().map(|term| Columns { term, pieces: pieces(term) }).collect();

    let mut left: Coefficients = rights.concat();
    let mut solution: Coefficients = left.iter().map(|own| vec![0.0; own.len()]).collect();
    let mut direction = as_if_alone(&left);
    let first = inner(&left, &direction);
    let mut energy = first;
    for done in 0..most {
        if energy <= TOLERANCE * first {
            return Some(solution);
        }
        // The first steps gain most, so a pace that is too slow by now will stay so.
        if 4 * done >= most && energy > first * TOLERANCE.powf(done as f64 / most as f64) {
            break;
        }
        let mut image = times_matrix(&columns, &direction, target.len());
        for ((image, direction), damping) in image.iter_mut().zip(&direction).zip(&dampings) {
            image.iter_mut().zip(direction).for_each(|(image, value)| *image += damping * value);
        }
        let step = energy / inner(&direction, &image);
        add(&mut solution, step, &direction);
        add(&mut left, -step, &image);
        let (mut next, before) = (as_if_alone(&left), energy);
        energy = inner(&left, &next);
        add(&mut next, energy / before, &direction);
        direction = next;
    }
    None
}

fn inner(left: &Coefficients, right: &Coefficients) -> f64 {
    left.iter().zip(right).map(|(left, right)| dot(left, right)).sum()
}

fn add(sums: &mut Coefficients, factor: f64, values: &Coefficients) {
    for (sums, values) in sums.iter_mut().zip(values) {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
    }
}

/// BᵀB times the coefficients, where B has a column for each function times its factor.
fn times_matrix(columns: &[Columns], coefficients: &Coefficients, samples: usize) -> Coefficients {
    let task = columns.len().div_ceil(TASKS);
    let tasks = columns.chunks(task).zip(coefficients.chunks(task));
    let parts = map_tasks(true, tasks, |(columns, coefficients)| {
        with_simd!(|simd| synthesis(simd, columns, coefficients, samples))
    });
    let sum = parts.into_iter().reduce(|mut sum, part| {
        sum.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        sum
    });
    let signal = &sum.unwrap_or_default();
    let parts =
        map_tasks(true, columns.chunks(task), |columns| with_simd!(|simd| analysis(simd, columns, signal)));
    parts.into_iter().flatten().collect()
}

/// Those of one term.
struct Columns<'a> {
    term: &'a Term<'a>,
    pieces: Vec<Piece>,
}

/// The sum of the terms, at every sample.
#[inline(always)]
fn synthesis<S: Simd>(simd: S, columns: &[Columns], coefficients: &[Vec<f64>], samples: usize) -> Vec<f64> {
    let (mut sum, mut values) = (vec![0.0; samples], vec![0.0; samples + LANES]);
    let splat = Lanes::<S, LANES>::splat;
    for (Columns { term: Term { basis, factor }, pieces }, coefficients) in columns.iter().zip(coefficients) {
        for (index, (piece, ends)) in pieces.iter().zip(basis.knots.windows(2)).enumerate() {
            let terms = piece.combined(&coefficients[index..=index + basis.degree]);
            let mut steps = Lanes::counting_from(simd, 0.0);
            // A vector may spill into the next piece, which is written afterwards.
            for start in (ends[0]..ends[1]).step_by(LANES) {
                let (shares, mut value) =
                    (steps * splat(simd, piece.inverse_length), splat(simd, terms[DEGREE]));
                for power in (0..DEGREE).rev() {
                    value = value.mul_add(shares, splat(simd, terms[power]));
                }
                value.store(&mut values[start..]);
                steps = steps + splat(simd, LANES as f64);
            }
        }
        for ((sum, value), factor) in sum[basis.span()].iter_mut().zip(&values[basis.span()]).zip(*factor) {
            *sum += value * factor;
        }
    }
    sum
}

/// The product of a signal with each column.
#[inline(always)]
fn analysis<S: Simd>(simd: S, columns: &[Columns], signal: &[f64]) -> Coefficients {
    let (mut all, mut weighted) = (Vec::new(), vec![0.0; signal.len() + LANES]);
    let splat = Lanes::<S, LANES>::splat;
    for Columns { term: Term { basis, factor }, pieces } in columns {
        for ((weighted, sample), factor) in
            weighted[basis.span()].iter_mut().zip(&signal[basis.span()]).zip(*factor)
        {
            *weighted = sample * factor;
        }
        let mut products = vec![0.0; basis.size()];
        for (index, (piece, ends)) in pieces.iter().zip(basis.knots.windows(2)).enumerate() {
            let (mut moments, mut steps) = ([splat(simd, 0.0); DEGREE + 1], Lanes::counting_from(simd, 0.0));
            for start in (ends[0]..ends[1]).step_by(LANES) {
                let kept = Lanes::ones(simd, ends[1] - start);
                let (shares, mut value) =
                    (steps * splat(simd, piece.inverse_length), Lanes::load(simd, &weighted[start..]) * kept);
                for moment in &mut moments {
                    (*moment, value) = (*moment + value, value * shares);
                }
                steps = steps + splat(simd, LANES as f64);
            }
            let mut own = splat(simd, 0.0);
            for (moment, terms) in moments.iter().zip(&piece.powers) {
                own = Lanes::load(simd, terms).mul_add(splat(simd, moment.sum()), own);
            }
            products[index..=index + basis.degree]
                .iter_mut()
                .zip(own.to_array())
                .for_each(|(sum, own)| *sum += own);
        }
        all.push(products);
    }
    all
}
