//! Passes over long slices: in parallel, with the widest vector instructions at hand, and in a
//! fixed order of operations, so that neither threads nor vector width change a bit.
//!
//! Closures must be `#[inline(always)]`, as for [`vectorised`].

use crate::numerics::{PARALLEL_SAMPLES, join_tasks};
use crate::vectorised;

/// Samples that stay in the first-level cache between the stages of a pass.
pub const TILE: usize = 1024;

/// Independent running values in a reduction, enough to fill the vector units.
pub const LANES: usize = 16;

/// Samples per task: a huge page on long signals, so that two threads seldom fault in the same one.
fn chunk_length(len: usize) -> usize {
    if len >= 1 << 20 { 1 << 18 } else { 1 << 15 }
}

/// `None` if there are no chunks.
#[inline(always)]
fn over_chunks<T: Send, R: Send>(
    len: usize,
    chunks: impl Iterator<Item = T>,
    work: impl Fn(usize, T) -> R + Sync,
    join: impl FnMut(R, R) -> R,
) -> Option<R> {
    let task = |(index, chunk)| vectorised!(work(index * chunk_length(len), chunk));
    join_tasks(len >= PARALLEL_SAMPLES, chunks.enumerate(), task, join)
}

/// Reads each chunk, given with its start, and joins what they give, in order.
pub fn scan<R: Send>(
    values: &[f64],
    work: impl Fn(usize, &[f64]) -> R + Sync,
    join: impl FnMut(R, R) -> R,
) -> Option<R> {
    over_chunks(values.len(), values.chunks(chunk_length(values.len())), work, join)
}

/// Changes each chunk, given with its start.
pub fn sweep(values: &mut [f64], work: impl Fn(usize, &mut [f64]) + Sync) {
    sweep_and_join(values, work, |(), ()| ());
}

/// The same, and joins what they give.
pub fn sweep_and_join<R: Send>(
    values: &mut [f64],
    work: impl Fn(usize, &mut [f64]) -> R + Sync,
    join: impl FnMut(R, R) -> R,
) -> Option<R> {
    let len = values.len();
    over_chunks(len, values.chunks_mut(chunk_length(len)), work, join)
}

/// The same for two equally long slices.
pub fn sweep_pair<R: Send>(
    first: &mut [f64],
    second: &mut [f64],
    work: impl Fn(usize, &mut [f64], &mut [f64]) -> R + Sync,
    join: impl FnMut(R, R) -> R,
) -> Option<R> {
    let len = first.len();
    let chunks = first.chunks_mut(chunk_length(len)).zip(second.chunks_mut(chunk_length(len)));
    over_chunks(
        len,
        chunks,
        #[inline(always)]
        |start, (first, second)| work(start, first, second),
        join,
    )
}

/// The sum of `term(index, value)` over one chunk.
#[inline(always)]
pub fn chunk_sum(start: usize, chunk: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let mut sums = [0.0; LANES];
    let mut indices: [f64; LANES] = std::array::from_fn(|lane| (start + lane) as f64);
    let (groups, rest) = chunk.as_chunks::<LANES>();
    for group in groups {
        for lane in 0..LANES {
            sums[lane] += term(indices[lane], group[lane]);
            indices[lane] += LANES as f64;
        }
    }
    let rest: f64 = rest.iter().zip(indices).map(|(&value, index)| term(index, value)).sum();
    sums.iter().sum::<f64>() + rest
}

/// The sum of `term(index, value)`.
pub fn sum_by(values: &[f64], term: impl Fn(f64, f64) -> f64 + Sync + Copy) -> f64 {
    scan(
        values,
        #[inline(always)]
        |start, chunk| chunk_sum(start, chunk, term),
        |sum, part| sum + part,
    )
    .unwrap_or(0.0)
}

/// The least and the greatest of some finite values.
#[inline(always)]
pub fn chunk_bounds(chunk: &[f64]) -> (f64, f64) {
    let (mut low, mut high) = ([chunk[0]; LANES], [chunk[0]; LANES]);
    let (groups, rest) = chunk.as_chunks::<LANES>();
    for group in groups {
        for lane in 0..LANES {
            low[lane] = if group[lane] < low[lane] { group[lane] } else { low[lane] };
            high[lane] = if group[lane] > high[lane] { group[lane] } else { high[lane] };
        }
    }
    let (low, high) = (low.iter().chain(rest), high.iter().chain(rest));
    (
        low.fold(chunk[0], |a, &b| if b < a { b } else { a }),
        high.fold(chunk[0], |a, &b| if b > a { b } else { a }),
    )
}

/// Bounds that hold both.
pub fn widest(first: (f64, f64), second: (f64, f64)) -> (f64, f64) {
    (first.0.min(second.0), first.1.max(second.1))
}

/// The greatest less the least.
pub fn range(values: &[f64]) -> f64 {
    let bounds = scan(
        values,
        #[inline(always)]
        |_, chunk| chunk_bounds(chunk),
        widest,
    );
    bounds.map_or(0.0, |(low, high)| high - low)
}
