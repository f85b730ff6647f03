//! Cholesky's method for a symmetric matrix whose rows each begin at a column of their own.

/// A pivot under this share of its diagonal entry belongs to an unknown that the others determine.
const DEPENDENT: f64 = 1e-14;

/// The lower triangle, row by row.
pub struct Skyline {
    firsts: Vec<usize>,
    offsets: Vec<usize>,
    entries: Vec<f64>,
}

impl Skyline {
    /// Zeros, given the first column of each row.
    pub fn new(firsts: Vec<usize>) -> Self {
        let mut offsets = Vec::with_capacity(firsts.len() + 1);
        offsets.push(0);
        for (row, first) in firsts.iter().enumerate() {
            offsets.push(offsets[row] + row + 1 - first);
        }
        Self { entries: vec![0.0; offsets[firsts.len()]], firsts, offsets }
    }

    /// On either side of the diagonal.
    #[inline(always)]
    pub fn entry(&mut self, one: usize, other: usize) -> &mut f64 {
        let (row, column) = (one.max(other), one.min(other));
        &mut self.entries[self.offsets[row] + column - self.firsts[row]]
    }

    /// A row from this column to the diagonal.
    #[inline(always)]
    pub fn row_from(&mut self, row: usize, column: usize) -> &mut [f64] {
        &mut self.entries[self.offsets[row] + column - self.firsts[row]..self.offsets[row + 1]]
    }

    /// Replaces the matrix by its factor, whose diagonal is kept as reciprocals.
    pub fn factorise(&mut self) {
        for (row, &first) in self.firsts.iter().enumerate() {
            let (above, own) = self.entries[..self.offsets[row + 1]].split_at_mut(self.offsets[row]);
            for column in first..row {
                let other = &above[self.offsets[column]..self.offsets[column + 1]];
                let (known, last) = (column - first, other.len() - 1);
                let shared = known.min(last);
                own[known] = (own[known] - dot(&own[known - shared..known], &other[last - shared..last]))
                    * other[last];
            }
            let (known, diagonal) = own.split_at_mut(row - first);
            let pivot = diagonal[0] - dot(known, known);
            diagonal[0] = if pivot > DEPENDENT * diagonal[0] { pivot.sqrt().recip() } else { 0.0 };
        }
    }

    /// Replaces the right-hand side by the solution, once the matrix is factorised.
    pub fn solve(&self, values: &mut [f64]) {
        let row_of = |row: usize| {
            self.entries[self.offsets[row]..self.offsets[row + 1]].split_at(row - self.firsts[row])
        };
        for (row, &first) in self.firsts.iter().enumerate() {
            let (known, diagonal) = row_of(row);
            values[row] = (values[row] - dot(known, &values[first..row])) * diagonal[0];
        }
        for (row, &first) in self.firsts.iter().enumerate().rev() {
            let (known, diagonal) = row_of(row);
            values[row] *= diagonal[0];
            let solved = values[row];
            values[first..row].iter_mut().zip(known).for_each(|(value, entry)| *value -= solved * entry);
        }
    }
}

/// In four partial sums, which do not wait for each other.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in left.iter().zip(right) {
        (0..4).for_each(|lane| sums[lane] += left[lane] * right[lane]);
    }
    left_rest.iter().zip(right_rest).fold(sums[0] + sums[1] + sums[2] + sums[3], |sum, (a, b)| sum + a * b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ragged_system_gives_back_the_solution_it_was_made_from() {
        let firsts = vec![0, 0, 2, 1, 3, 0, 5];
        let solution = [1.0, -2.0, 3.0, 0.5, -1.0, 4.0, 2.0];
        let (mut matrix, mut values) = (Skyline::new(firsts.clone()), solution.map(|x| 9.0 * x));
        for (row, first) in firsts.into_iter().enumerate() {
            *matrix.entry(row, row) = 9.0;
            for column in first..row {
                let entry = ((3 * row + column) as f64).sin();
                *matrix.entry(column, row) = entry;
                values[row] += entry * solution[column];
                values[column] += entry * solution[row];
            }
        }
        matrix.factorise();
        matrix.solve(&mut values);
        assert!(values.iter().zip(solution).all(|(found, known)| (found - known).abs() < 1e-14));
    }
}
