//! Fits several splines at once, each times a wave of its own, in time proportional to the samples.

mod gradients;
mod normal;

pub(crate) use normal::{Normal, Rate};

use if_core::curves::most_at_once;
use if_core::numerics::spline::Basis;

/// Of a term's mean diagonal entry. It keeps what the data do not determine at zero.
pub(crate) const DAMPING: f64 = 1e-10;

/// An iteration costs about what the normal equations cost for each term. With fewer terms than this it cannot pay.
const MANY_TERMS: usize = 12;

/// An unknown spline times a known factor, which is given on the spline's span.
pub(crate) struct Term<'a> {
    pub basis: &'a Basis,
    pub factor: &'a [f64],
}

/// Fits the same terms to any number of targets.
pub(crate) struct Solver {
    damping: f64,
    /// Once it has turned out to be needed.
    normal: Option<Normal>,
}

impl Solver {
    /// With this much more damping on all terms but the first.
    pub fn new(damping: f64) -> Self {
        Self { damping, normal: None }
    }

    /// The coefficients of each term with which their sum is nearest to `target`. After the first, terms come in pairs
    /// that share a frequency.
    ///
    /// The normal equations take time with the square of the terms. Pairs at different frequencies are all but
    /// orthogonal, so many are solved for by iteration, to the same answer, unless that turns out to be the slower way.
    pub fn solve(&mut self, terms: &[Term], target: &[f64]) -> Vec<Vec<f64>> {
        if let Some(normal) = &self.normal {
            return normal.solve(normal.right_side(terms, target));
        }
        let at_once = most_at_once(terms.iter().map(|term| (term.basis.span(), 1)));
        let iterated =
            (at_once >= MANY_TERMS).then(|| gradients::fit(terms, target, self.damping, 3 * at_once));
        iterated.flatten().unwrap_or_else(|| {
            let (normal, right) = Normal::new(terms, target, self.damping);
            self.normal.insert(normal).solve(right)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use if_core::numerics::spline::Spline;

    #[test]
    fn overlapping_terms_give_back_the_coefficients_they_were_made_from() {
        let samples = (1 << 15) + 7;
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
        for (basis, found) in bases.iter().zip(Solver::new(0.0).solve(&terms, &target)) {
            assert!(found.iter().zip(known(basis)).all(|(found, known)| (found - known).abs() < 1e-6));
        }
    }

    /// A baseline, and lines so many radians per sample apart, on uneven knots and spans.
    fn lines(count: usize, apart: f64) -> (Vec<Basis>, Vec<Vec<f64>>) {
        let mut all = vec![(Basis::even(3, 3000, 700.0), vec![1.0; 3000])];
        for line in 0..count {
            let basis = Basis {
                degree: line % 6,
                knots: (0..=7 + line).map(|knot| 9 * line + 83 * knot + knot * knot).collect(),
            };
            for wave in [f64::cos, f64::sin] {
                let factor = basis.span().map(|t| wave((0.3 + apart * line as f64) * t as f64)).collect();
                all.push((basis.clone(), factor));
            }
        }
        all.into_iter().unzip()
    }

    #[test]
    fn iteration_finds_what_the_normal_equations_do_or_gives_way_to_them() {
        let target: Vec<f64> = (0..3000).map(|t| (1e-3 * f64::from(t * t)).sin()).collect();
        for (apart, converges) in [(0.17, true), (1e-4, false)] {
            let (bases, factors) = lines(14, apart);
            let terms: Vec<_> =
                bases.iter().zip(&factors).map(|(basis, factor)| Term { basis, factor }).collect();
            let (normal, right) = Normal::new(&terms, &target, 1e-3);
            assert_eq!(normal.right_side(&terms, &target), right);
            assert_eq!(gradients::fit(&terms, &target, 1e-3, 3 * terms.len()).is_some(), converges);
            let (direct, found) =
                (normal.solve(right).concat(), Solver::new(1e-3).solve(&terms, &target).concat());
            assert!(
                found.len() == direct.len() && found.iter().zip(direct).all(|(a, b)| (a - b).abs() < 1e-8)
            );
        }
    }
}
