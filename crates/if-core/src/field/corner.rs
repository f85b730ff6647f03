//! Where an engine writes a field's new remainder.

use super::Axes;

/// Where a [`FieldSifter`](super::FieldSifter) writes its new remainder: the field's own cells, which are a corner of
/// the period.
pub struct Corner<'a> {
    /// Of the whole corner.
    #[doc(hidden)]
    pub shape: Axes,
    pub(super) remainder: &'a mut [f64],
    pub(super) imf: &'a mut [f64],
    pub(super) unit: f64,
}

impl<'a> Corner<'a> {
    /// The number of lines along the last axis.
    #[doc(hidden)]
    pub fn lines(&self) -> usize {
        self.imf.len() / self.shape[2]
    }

    /// In runs of so many lines.
    #[doc(hidden)]
    pub fn split(self, lines: usize) -> impl Iterator<Item = Corner<'a>> {
        let (size, Self { shape, remainder, imf, unit }) = (lines * self.shape[2], self);
        let parts = remainder.chunks_mut(size).zip(imf.chunks_mut(size));
        parts.map(move |(remainder, imf)| Corner { shape, remainder, imf, unit })
    }

    /// `new` may go on past the line's end.
    #[doc(hidden)]
    #[inline(always)]
    pub fn replace(&mut self, line: usize, new: impl Iterator<Item = f64>) {
        let own = line * self.shape[2]..(line + 1) * self.shape[2];
        for ((old, imf), new) in self.remainder[own.clone()].iter_mut().zip(&mut self.imf[own]).zip(new) {
            (*old, *imf) = (new, (*old - new) * self.unit);
        }
    }

    /// Takes all lines from a whole period.
    pub fn replace_from(mut self, values: &[f64], period: Axes) {
        for line in 0..self.lines() {
            self.replace(line, values[line_start(line, period, self.shape)..].iter().copied());
        }
    }
}

pub(super) fn line_start(line: usize, period: Axes, shape: Axes) -> usize {
    (line / shape[1] * period[1] + line % shape[1]) * period[2]
}
