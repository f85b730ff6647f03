//! An array of two or three axes, which is worked on a line at a time.

use crate::fourier::{Complex, Fourier};

#[derive(Clone)]
pub struct Array<T = f64> {
    pub shape: Vec<usize>,
    pub values: Vec<T>,
}

impl<T: Copy> Array<T> {
    pub fn of(shape: &[usize], mut value: impl FnMut(&[usize]) -> T) -> Self {
        let mut cell = vec![0; shape.len()];
        let next = |_| {
            let own = value(&cell);
            for axis in (0..shape.len()).rev() {
                cell[axis] = (cell[axis] + 1) % shape[axis];
                if cell[axis] > 0 {
                    break;
                }
            }
            own
        };
        Self { shape: shape.into(), values: (0..shape.iter().product()).map(next).collect() }
    }

    pub fn place(&self, cell: &[usize]) -> usize {
        cell.iter().zip(&self.shape).fold(0, |place, (index, length)| place * length + index)
    }

    fn line(&self, axis: usize, through: &[usize]) -> Vec<T> {
        let stride = self.shape[axis + 1..].iter().product();
        self.values[self.place(through)..].iter().step_by(stride).take(self.shape[axis]).copied().collect()
    }

    /// Replaces each line along `axis`, perhaps by a longer one.
    pub fn map_lines(&self, axis: usize, change: impl Fn(Vec<T>) -> Vec<T>) -> Self {
        let (mut shape, mut lines) = (self.shape.clone(), Vec::new());
        shape[axis] = 1;
        Array::of(&shape, |start| lines.push(change(self.line(axis, start))));
        shape[axis] = lines[0].len();
        Self::of(&shape, |cell| {
            let others = (0..shape.len()).filter(|&other| other != axis);
            lines[others.fold(0, |line, other| line * shape[other] + cell[other])][cell[axis]]
        })
    }

    /// The lines that the rules look at: 64 of an image, and 10 by 10 of a volume, placed alike from both sides.
    pub fn some_lines(&self, axis: usize) -> Vec<Vec<T>> {
        let most = if self.shape.len() == 2 { 64 } else { 10 };
        let spread = |other: usize| -> Vec<usize> {
            let length = if other == axis { 1 } else { self.shape[other] };
            let half = (0..most / 2).map(|line| (2 * line + 1) * length / (2 * most));
            let both = half.flat_map(|index| [index, length - 1 - index]);
            if length <= most { (0..length).collect() } else { both.collect() }
        };
        let (indices, mut lines) = ((0..self.shape.len()).map(spread).collect::<Vec<_>>(), Vec::new());
        Array::of(&indices.iter().map(Vec::len).collect::<Vec<_>>(), |choice| {
            let through: Vec<usize> = choice.iter().zip(&indices).map(|(&index, own)| own[index]).collect();
            lines.push(self.line(axis, &through));
        });
        lines
    }
}

impl Array<Complex> {
    /// The unitary DFT.
    pub fn transformed(self) -> Self {
        (0..self.shape.len()).fold(self, |array, axis| {
            let fourier = Fourier::new(array.shape[axis]);
            array.map_lines(axis, |line| fourier.unitary(line))
        })
    }
}

impl Array {
    pub fn spectrum(&self) -> Array<Complex> {
        let values = self.values.iter().map(|&value| (value, 0.0)).collect();
        Array { shape: self.shape.clone(), values }.transformed()
    }
}
