//! Powers of a symmetric circulant matrix to 32 digits. An eigenvalue of 10⁻¹⁵ takes 10¹⁶ steps to
//! act, and in double precision its round-off would act as fast.

/// The sum of a double and a far smaller one.
#[derive(Clone, Copy, Default)]
struct Wide(f64, f64);

impl Wide {
    /// `self + left * right`.
    fn plus_product(self, left: Self, right: Self) -> Self {
        let product = left.0 * right.0;
        let product_error = left.0.mul_add(right.0, -product) + (left.0 * right.1 + left.1 * right.0);
        let sum = self.0 + product;
        let part = sum - self.0;
        let low = (self.0 - (sum - part)) + (product - part) + self.1 + product_error;
        Self(sum + low, low - ((sum + low) - sum))
    }
}

/// The first row of a symmetric circulant matrix.
pub(crate) struct PreciseRow(Vec<Wide>);

impl PreciseRow {
    /// What one product adds to each eigenvalue's error, at most, for each entry of the row.
    pub const ROUND_OFF: f64 = 4.0 * f64::EPSILON * f64::EPSILON;

    pub fn new(row: &[f64]) -> Self {
        Self(row.iter().map(|&entry| Wide(entry, 0.0)).collect())
    }

    pub fn squared(self) -> Self {
        let (row, n) = (&self.0, self.0.len());
        let entry = |shift: usize| {
            let pairs = row.iter().zip(row[shift..].iter().chain(row));
            pairs.fold(Wide::default(), |sum, (&left, &right)| sum.plus_product(left, right))
        };
        let half: Vec<Wide> = (0..=n / 2).map(entry).collect();
        Self((0..n).map(|j| half[j.min(n - j)]).collect())
    }

    /// I less the matrix.
    pub fn complement(self) -> Self {
        let entry = |(j, &entry)| Wide(f64::from(j == 0), 0.0).plus_product(Wide(-1.0, 0.0), entry);
        Self(self.0.iter().enumerate().map(entry).collect())
    }

    pub fn rounded(&self) -> Vec<f64> {
        self.0.iter().map(|entry| entry.0).collect()
    }
}
