//! Theorem 4, on the spectrum of W.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use crate::Circulant;

/// Theorem 4, tried on one matrix.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Theorem4 {
    /// The eigenvalues, from the largest down.
    pub spectrum: Vec<f64>,
    /// W is diagonalisable, with real eigenvalues. Measures the largest entry of W − U D Uᵀ and UᵀU − I.
    pub diagonalisable: Clause,
    /// If c₀ = 1, all eigenvalues are 1. Measures the largest |λ − 1|.
    pub identity: Clause,
    /// If c₀ < 1 and the support is connected, exactly one eigenvalue is 1. Measures how far the
    /// number of those is from one.
    pub simple_one: Clause,
    /// Under the same hypotheses, all others lie in (−1, 1). Measures the largest |λ| among them.
    pub others_inside: Clause,
}

/// One conclusion of a theorem. It is measured whether or not its hypotheses are met.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Clause {
    /// How the matrix breaks the clause's hypotheses, or why double precision cannot decide it.
    pub broken_hypothesis: Option<&'static str>,
    /// What was measured.
    pub measured: f64,
    /// The most that the conclusion allows, round-off included.
    pub bound: f64,
}

impl Clause {
    /// Whether the conclusion holds, or `None` for a matrix outside the hypotheses.
    pub fn verdict(&self) -> Option<bool> {
        self.broken_hypothesis.is_none().then_some(self.measured <= self.bound)
    }
}

impl Circulant {
    /// Tries every clause of Theorem 4 on this matrix.
    ///
    /// ```
    /// let matrix = if_matrix::MatrixEngine::new().circulant(&[0.5, 0.25, 0.0, 0.0, 0.25])?;
    /// let theorem = matrix.theorem_4();
    /// assert_eq!(theorem.simple_one.verdict(), Some(true));
    /// assert_eq!(theorem.identity.verdict(), None);
    /// # Ok::<(), if_matrix::Error>(())
    /// ```
    pub fn theorem_4(&self) -> Theorem4 {
        let row: Vec<f64> = self.matrix.row(0).iter().copied().collect();
        let (n, spectrum) = (row.len(), self.eigenvalues().to_vec());
        let round_off = 16.0 * n as f64 * f64::EPSILON;
        let first_broken =
            |hypotheses: &[(bool, &'static str)]| hypotheses.iter().find(|h| !h.0).map(|h| h.1);

        let basic = first_broken(&[
            (n > 1, "n is 1"),
            ((1..n).all(|j| (row[j] - row[n - j]).abs() <= f64::EPSILON), "the filter is not symmetric"),
            (row.iter().all(|&entry| entry >= 0.0), "the filter has a negative entry"),
            ((row.iter().sum::<f64>() - 1.0).abs() <= round_off, "the filter does not sum to 1"),
        ]);
        let is_identity = row[1..].iter().all(|&entry| entry == 0.0);
        let connected = row[..=n / 2].iter().skip_while(|&&entry| entry > 0.0).all(|&entry| entry == 0.0);
        let identity = basic.or(first_broken(&[(is_identity, "c0 is under 1")]));
        let averaging = basic.or(first_broken(&[
            (!is_identity, "c0 is 1"),
            (connected, "the filter's support is not connected"),
        ]));

        let is_apart = |wave: fn(f64) -> f64| least_distance(&row, wave) > 2.0 * round_off;
        let one_apart = averaging
            .or(first_broken(&[(is_apart(f64::sin), "an eigenvalue is too near 1 for double precision")]));
        let both_apart = one_apart
            .or(first_broken(&[(is_apart(f64::cos), "an eigenvalue is too near -1 for double precision")]));

        let vectors = &self.eigenvectors;
        let rebuilt = vectors * DMatrix::from_diagonal(&self.eigenvalues) * vectors.transpose();
        let gram = vectors.transpose() * vectors - DMatrix::identity(n, n);
        let ones = spectrum.iter().filter(|eigenvalue| (*eigenvalue - 1.0).abs() <= round_off).count();
        let clause = |broken_hypothesis, measured, bound| Clause { broken_hypothesis, measured, bound };
        Theorem4 {
            diagonalisable: clause(basic, (rebuilt - &self.matrix).amax().max(gram.amax()), round_off),
            identity: clause(identity, self.eigenvalues.add_scalar(-1.0).amax(), round_off),
            simple_one: clause(one_apart, ones.abs_diff(1) as f64, 0.0),
            others_inside: clause(
                both_apart,
                spectrum[1..].iter().fold(0.0, |most, l| l.abs().max(most)),
                1.0 - round_off,
            ),
            spectrum,
        }
    }
}

/// The least 1 − λ for a sine, or 1 + λ for a cosine, over all eigenvalues but λ₀. These are sums
/// of squares, so they are accurate however small they are.
fn least_distance(row: &[f64], wave: fn(f64) -> f64) -> f64 {
    let n = row.len();
    let terms: Vec<f64> = (0..n).map(|j| 2.0 * wave(PI * j as f64 / n as f64).powi(2)).collect();
    let distance = |bin: usize| (0..n).map(|j| row[j] * terms[j * bin % n]).sum::<f64>();
    (1..=n / 2).map(distance).fold(f64::INFINITY, f64::min)
}
