//! Fits several splines at once, each times a wave of its own, in time proportional to the samples.

use if_numerics::{Skyline, map_tasks, vectorised};
use pulp::Arch;

use crate::spline::{Active, Basis, Piece};

/// Of a term's mean diagonal entry. It keeps what the data do not determine at zero.
const DAMPING: f64 = 1e-10;

/// Samples whose products are added in one go.
const BATCH: usize = 4;

/// Samples whose sums are one thread's task.
const TASK: usize = 1 << 14;

const WIDTH: usize = size_of::<Active>() / size_of::<f64>();

/// An unknown spline times a known factor, which is given on the spline's span.
pub(crate) struct Term<'a> {
    pub basis: &'a Basis,
    pub factor: &'a [f64],
}

/// The coefficients of each term with which their sum is nearest to `target`.
pub(crate) fn fit(terms: &[Term], target: &[f64]) -> Vec<Vec<f64>> {
    fit_damped(terms, target, 0.0)
}

/// With this much more [damping](DAMPING) on all terms but the first.
pub(crate) fn fit_damped(terms: &[Term], target: &[f64], more: f64) -> Vec<Vec<f64>> {
    let (places, firsts) = ordered(terms);
    let (mut right, mut matrix) = (vec![0.0; firsts.len()], Skyline::new(firsts));
    let mut cuts: Vec<usize> = terms.iter().flat_map(|term| term.basis.knots.iter().copied()).collect();
    cuts.extend((0..target.len()).step_by(TASK));
    cuts.sort_unstable();
    cuts.dedup();
    // A few at a time, so that the sums in hand take little memory.
    for cuts in cuts.windows(2).collect::<Vec<_>>().chunks(64) {
        let is_long = cuts[cuts.len() - 1][1] - cuts[0][0] > TASK;
        for sums in map_tasks(is_long, cuts, |cut| Sums::over(terms, &places, target, cut[0], cut[1])) {
            sums.add_to(&mut matrix, &mut right);
        }
    }
    for (term, places) in places.iter().enumerate() {
        let damping = if term == 0 { DAMPING } else { DAMPING + more };
        let mean = places.iter().map(|&place| *matrix.entry(place, place)).sum::<f64>() / places.len() as f64;
        places.iter().for_each(|&place| *matrix.entry(place, place) += damping * mean);
    }
    matrix.factorise();
    matrix.solve(&mut right);
    places.iter().map(|places| places.iter().map(|&place| right[place]).collect()).collect()
}

/// Each unknown's place among all, and each place's first neighbour. In the order of their ends, the
/// few wide functions have long rows, and nothing fills in.
fn ordered(terms: &[Term]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut unknowns = Vec::new();
    for (index, term) in terms.iter().enumerate() {
        unknowns
            .extend((0..term.basis.size()).map(|function| (term.basis.support(function), index, function)));
    }
    unknowns.sort_by_key(|(support, ..)| support.end);
    let mut places: Vec<Vec<usize>> = terms.iter().map(|term| vec![0; term.basis.size()]).collect();
    for (place, (_, term, function)) in unknowns.iter().enumerate() {
        places[*term][*function] = place;
    }
    let first = |start: usize| unknowns.partition_point(|(support, ..)| support.end <= start);
    (places, unknowns.iter().map(|(support, ..)| first(support.start)).collect())
}

/// The products of all that is active between two knots, with the target as the last of them.
struct Sums {
    places: Vec<usize>,
    stride: usize,
    products: Vec<f64>,
}

impl Sums {
    fn over(terms: &[Term], all_places: &[Vec<usize>], target: &[f64], start: usize, end: usize) -> Self {
        let (mut active, mut places): (Vec<(usize, Piece, &[f64])>, _) = (Vec::new(), Vec::new());
        for (Term { basis, factor }, own) in terms.iter().zip(all_places) {
            if basis.span().contains(&start) {
                let index = basis.knots.partition_point(|&knot| knot <= start) - 1;
                active.push((places.len(), basis.piece(index), &factor[start - basis.knots[0]..]));
                places.extend_from_slice(&own[index..=index + basis.degree]);
            }
        }
        let (count, stride) = (places.len(), (places.len() + WIDTH).next_multiple_of(WIDTH));
        let (mut products, mut batch) = (vec![0.0; (count + 1) * stride], vec![0.0; BATCH * stride]);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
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
                    add_products(&batch, stride, &mut products);
                }
            },
        );
        Self { places, stride, products }
    }

    fn add_to(&self, matrix: &mut Skyline, right: &mut [f64]) {
        let with_target = &self.products[self.places.len() * self.stride..];
        for (index, (&place, row)) in self.places.iter().zip(self.products.chunks(self.stride)).enumerate() {
            right[place] += with_target[index];
            for (&other, product) in self.places[..=index].iter().zip(row) {
                *matrix.entry(place, other) += product;
            }
        }
    }
}

#[inline(always)]
fn add_products(batch: &[f64], stride: usize, products: &mut [f64]) {
    let [a, b, c, d]: [&[f64]; BATCH] = std::array::from_fn(|sample| &batch[sample * stride..][..stride]);
    let vectors = [a, b, c, d].map(|values| values.as_chunks::<WIDTH>().0);
    for (index, row) in products.chunks_exact_mut(stride).enumerate() {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spline::Spline;

    #[test]
    fn overlapping_terms_give_back_the_coefficients_they_were_made_from() {
        let samples = 2 * TASK + 7;
        let bases = [
            Basis { degree: 5, knots: (0..=100).map(|knot| 50 + 301 * knot).collect() },
            Basis { degree: 5, knots: vec![9000, 9100, 20_000, samples] },
            Basis::polynomial(2, &(0..samples)),
        ];
        let wave = |(basis, pace): (&Basis, f64)| basis.span().map(|t| (pace * t as f64).cos()).collect();
        let factors: Vec<Vec<f64>> = bases.iter().zip([0.9, 0.3, 0.0]).map(wave).collect();
        let known = |basis: &Basis| (0..basis.size()).map(|i| (i as f64).cos()).collect::<Vec<_>>();
        let mut target = vec![0.0; samples];
        for (basis, factor) in bases.iter().zip(&factors) {
            let values = Spline { basis: basis.clone(), coefficients: known(basis) }.values();
            basis.span().zip(values).zip(factor).for_each(|((t, value), factor)| target[t] += value * factor);
        }
        let terms: Vec<_> =
            bases.iter().zip(&factors).map(|(basis, factor)| Term { basis, factor }).collect();
        for (basis, found) in bases.iter().zip(fit(&terms, &target)) {
            assert!(found.iter().zip(known(basis)).all(|(found, known)| (found - known).abs() < 1e-6));
        }
    }
}
