//! The normal equations, solved by Cholesky's method.

use std::ops::Range;

use if_core::numerics::spline::{Active, Piece};
use if_core::numerics::{Skyline, dot, map_tasks, sorted_by};
use if_core::vectorised;

use super::{DAMPING, Term};

/// Samples whose products are added in one go.
const BATCH: usize = 4;

/// Samples whose sums are one thread's task.
const TASK: usize = 1 << 14;

const WIDTH: usize = size_of::<Active>() / size_of::<f64>();

/// At the envelope's rate, a spline is taken to be steady over this share of a piece, if that is at least so many samples.
const BINS_PER_PIECE: usize = 16;
const SHORTEST_BIN: usize = 8;

/// How the sums are made.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rate {
    /// Sample by sample.
    Full,
    /// Bin by bin, which is good to a few hundredths: enough for one step of an iteration.
    Envelope,
}

/// The factorised matrix of some terms, which serves for any target.
pub(crate) struct Normal {
    /// Of each term's unknowns.
    places: Vec<Vec<usize>>,
    matrix: Skyline,
    /// What was added to each term's diagonal.
    pub(super) dampings: Vec<f64>,
}

impl Normal {
    /// With this much `more` [damping](DAMPING) on all terms but the first; and the right side for `target`.
    pub fn new(terms: &[Term], target: &[f64], more: f64) -> (Self, Vec<Vec<f64>>) {
        Self::damped(terms, target, &|term| f64::from(term > 0) * more, Rate::Full)
    }

    /// The same, with `more` for each term.
    pub fn damped(
        terms: &[Term],
        target: &[f64],
        more: &dyn Fn(usize) -> f64,
        rate: Rate,
    ) -> (Self, Vec<Vec<f64>>) {
        let (places, firsts) = ordered(terms);
        let (mut right, mut matrix) = (vec![0.0; firsts.len()], Skyline::new(firsts));
        each_sums(terms, &places, target, Some(rate), |sums| {
            sums.add_to_matrix(&mut matrix);
            sums.add_to_right(&mut right);
        });
        let mut damp = |(term, places): (usize, &Vec<usize>)| {
            let damping = DAMPING + more(term);
            let mean =
                places.iter().map(|&place| *matrix.entry(place, place)).sum::<f64>() / places.len() as f64;
            places.iter().for_each(|&place| *matrix.entry(place, place) += damping * mean);
            damping * mean
        };
        let dampings = places.iter().enumerate().map(&mut damp).collect();
        matrix.factorise();
        let normal = Self { places, matrix, dampings };
        let right = normal.by_term(&right);
        (normal, right)
    }

    /// For the same terms and another target.
    pub fn right_side(&self, terms: &[Term], target: &[f64]) -> Vec<Vec<f64>> {
        let mut right = vec![0.0; self.size()];
        each_sums(terms, &self.places, target, None, |sums| sums.add_to_right(&mut right));
        self.by_term(&right)
    }

    /// The coefficients of each term.
    pub fn solve(&self, right: impl IntoIterator<Item: AsRef<[f64]>>) -> Vec<Vec<f64>> {
        let mut values = vec![0.0; self.size()];
        for (places, right) in self.places.iter().zip(right) {
            places.iter().zip(right.as_ref()).for_each(|(&place, value)| values[place] = *value);
        }
        self.matrix.solve(&mut values);
        self.by_term(&values)
    }

    fn size(&self) -> usize {
        self.places.iter().map(Vec::len).sum()
    }

    fn by_term(&self, values: &[f64]) -> Vec<Vec<f64>> {
        self.places.iter().map(|places| places.iter().map(|&place| values[place]).collect()).collect()
    }
}

/// From knot to knot, in order.
fn each_sums(
    terms: &[Term],
    places: &[Vec<usize>],
    target: &[f64],
    matrix: Option<Rate>,
    mut add: impl FnMut(Sums),
) {
    let mut cuts: Vec<usize> = terms.iter().flat_map(|term| term.basis.knots.iter().copied()).collect();
    let (first, last) =
        cuts.iter().fold((usize::MAX, 0), |(first, last), &cut| (first.min(cut), last.max(cut)));
    cuts.extend((first.next_multiple_of(TASK)..last).step_by(TASK));
    cuts.sort_unstable();
    cuts.dedup();
    // A few at a time, so that the sums in hand take little memory.
    for cuts in cuts.windows(2).collect::<Vec<_>>().chunks(64) {
        let is_near = |(term, _): &(&Term, _)| {
            term.basis.span().start < cuts[cuts.len() - 1][1] && cuts[0][0] < term.basis.span().end
        };
        let near: Vec<_> = terms.iter().zip(places).filter(is_near).collect();
        let over = |cut: &[usize]| Sums::over(&near, target, cut[0]..cut[1], matrix);
        if cuts[cuts.len() - 1][1] - cuts[0][0] > TASK {
            map_tasks(true, cuts.iter().copied(), over).into_iter().for_each(&mut add);
        } else {
            cuts.iter().for_each(|cut| add(over(cut)));
        }
    }
}

/// Each unknown's place among all, and each place's first neighbour. In the order of their ends, the
/// few wide functions have long rows, and nothing fills in.
fn ordered(terms: &[Term]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut unknowns = Vec::new();
    for (index, term) in terms.iter().enumerate() {
        unknowns
            .extend((0..term.basis.size()).map(|function| (term.basis.support(function), index, function)));
    }
    let unknowns = sorted_by(unknowns, |(support, ..)| support.end as f64);
    let mut places: Vec<Vec<usize>> = terms.iter().map(|term| vec![0; term.basis.size()]).collect();
    for (place, (_, term, function)) in unknowns.iter().enumerate() {
        places[*term][*function] = place;
    }
    let first = |start: usize| unknowns.partition_point(|(support, ..)| support.end <= start);
    (places, unknowns.iter().map(|(support, ..)| first(support.start)).collect())
}

/// The products of all that is active between two knots, with the target as the last of them; or only the target's.
struct Sums {
    places: Vec<usize>,
    stride: usize,
    products: Vec<f64>,
}

impl Sums {
    fn over(
        terms: &[(&Term, &Vec<usize>)],
        target: &[f64],
        Range { start, end }: Range<usize>,
        matrix: Option<Rate>,
    ) -> Self {
        let (mut active, mut places): (Vec<(usize, Piece, &[f64])>, _) = (Vec::new(), Vec::new());
        for &(Term { basis, factor }, own) in terms {
            if basis.span().contains(&start) {
                let index = basis.knots.partition_point(|&knot| knot <= start) - 1;
                active.push((places.len(), basis.piece(index), &factor[start - basis.knots[0]..]));
                places.extend_from_slice(&own[index..=index + basis.degree]);
            }
        }
        let (count, stride) = (places.len(), (places.len() + WIDTH).next_multiple_of(WIDTH));
        let first_row = if matrix.is_some() { 0 } else { count };
        let (mut products, mut batch) =
            (vec![0.0; (count + 1 - first_row) * stride], vec![0.0; BATCH * stride]);
        let shortest = active.iter().map(|own| own.1.inverse_length.recip() as usize).min().unwrap_or(0);
        if matrix == Some(Rate::Envelope)
            && let bin @ SHORTEST_BIN.. = shortest / BINS_PER_PIECE
        {
            active.push((count, Piece::default(), &target[start..]));
            active.last_mut().expect("it was just pushed").1.powers[0][0] = 1.0;
            add_by_bins(&active, start..end, (end - start).div_ceil(bin), &mut batch, &mut products);
            return Self { places, stride, products };
        }
        vectorised!({
            for first in (start..end).step_by(BATCH) {
                for (sample, values) in (first..).zip(batch.chunks_exact_mut(stride)) {
                    if sample >= end {
                        values.fill(0.0);
                        continue;
                    }
                    for (offset, piece, factor) in &active {
                        let (factor, mut scaled) = (factor[sample - start], piece.at(sample));
                        scaled.iter_mut().for_each(|value| *value *= factor);
                        values[*offset..][..WIDTH].copy_from_slice(&scaled);
                    }
                    values[count] = target[sample];
                }
                add_products(&batch, stride, first_row, &mut products);
            }
        });
        Self { places, stride, products }
    }

    fn add_to_right(&self, right: &mut [f64]) {
        let with_target = &self.products[self.products.len() - self.stride..];
        self.places.iter().zip(with_target).for_each(|(&place, product)| right[place] += product);
    }

    fn add_to_matrix(&self, matrix: &mut Skyline) {
        for (index, (&place, row)) in self.places.iter().zip(self.products.chunks(self.stride)).enumerate() {
            for (&other, product) in self.places[..=index].iter().zip(row) {
                *matrix.entry(place, other) += product;
            }
        }
    }
}

/// Each term has its first place, its piece and its factor from the first of the `samples` on. The last is the target.
fn add_by_bins(
    terms: &[(usize, Piece, &[f64])],
    samples: Range<usize>,
    bins: usize,
    scratch: &mut [f64],
    products: &mut [f64],
) {
    let stride = scratch.len() / BATCH;
    let (values, weighted) = scratch.split_at_mut(2 * stride);
    vectorised!({
        for bin in 0..bins {
            let own = bin * samples.len() / bins..(bin + 1) * samples.len() / bins;
            for (index, (first, piece, factor)) in terms.iter().enumerate() {
                let [before, after] = [(own.start + own.end - 1) / 2, own.start.midpoint(own.end)]
                    .map(|middle| piece.at(samples.start + middle));
                values[*first..][..WIDTH].copy_from_slice(&std::array::from_fn::<_, WIDTH, _>(|lane| {
                    (before[lane] + after[lane]) / 2.0
                }));
                for (other, _, theirs) in &terms[..=index] {
                    let product = dot(&factor[own.clone()], &theirs[own.clone()]);
                    weighted[*other..][..WIDTH]
                        .iter_mut()
                        .zip(&values[*other..][..WIDTH])
                        .for_each(|(own, value)| *own = product * value);
                }
                for row in *first..terms.get(index + 1).map_or(first + 1, |next| next.0) {
                    let sums = products[row * stride..][..(row + 1).next_multiple_of(WIDTH)].iter_mut();
                    sums.zip(&*weighted).for_each(|(sum, own)| *sum += values[row] * own);
                }
            }
        }
    });
}

#[inline(always)]
fn add_products(batch: &[f64], stride: usize, first_row: usize, products: &mut [f64]) {
    let [a, b, c, d]: [&[f64]; BATCH] = std::array::from_fn(|sample| &batch[sample * stride..][..stride]);
    let vectors = [a, b, c, d].map(|values| values.as_chunks::<WIDTH>().0);
    for (index, row) in (first_row..).zip(products.chunks_exact_mut(stride)) {
        let own = [a[index], b[index], c[index], d[index]];
        for (place, sums) in row.as_chunks_mut::<WIDTH>().0[..=index / WIDTH].iter_mut().enumerate() {
            let ([a, b, c, d], mut new) =
                ([vectors[0][place], vectors[1][place], vectors[2][place], vectors[3][place]], *sums);
            for lane in 0..WIDTH {
                new[lane] += (own[0] * a[lane] + own[1] * b[lane]) + (own[2] * c[lane] + own[3] * d[lane]);
            }
            *sums = new;
        }
    }
}
