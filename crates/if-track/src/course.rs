//! One stretch of a followed row, as the measure of its error sees it.

use std::ops::Range;

use crate::carrier::Carrier;
use if_core::curves::{Curves, Stretch};

/// An oscillation, or a part of one, from where it begins to where it ends or jumps.
#[derive(Clone)]
pub struct Course(Stretch);

impl Course {
    /// Those of each row, the strongest first. A season has none.
    pub fn all_of(curves: &Curves) -> Vec<Vec<Self>> {
        let followed =
            curves.rows.iter().map(|row| row.iter().flat_map(Stretch::harmonics).map(Self).collect());
        curves.seasons.iter().map(|_| Vec::new()).chain(followed).collect()
    }

    /// m, for every one of them.
    pub fn steps(curves: &Curves) -> usize {
        curves.steps
    }

    /// Its samples.
    pub fn span(&self) -> Range<usize> {
        self.0.phase.basis.span()
    }

    /// l, in samples.
    pub fn mask_length(&self) -> f64 {
        self.0.mask_length
    }

    /// The number of pieces in the phase's spline, and their degree.
    pub fn pieces_and_degree(&self) -> (usize, usize) {
        (self.0.phase.basis.pieces(), self.0.phase.basis.degree)
    }

    /// The length of the phase's piece that holds `sample`, or of the nearest.
    pub fn piece_length(&self, sample: usize) -> usize {
        self.0.phase.basis.spacing_at(sample)
    }

    /// The phase in turns on `samples`, which must hold the span. Outside that, it keeps its last pace.
    pub fn turns(&self, samples: Range<usize>) -> Vec<f64> {
        let (span, mut turns) = (self.span(), self.0.phase.values());
        let (first, last) = (turns[0], turns[turns.len() - 1]);
        let (early, late) = (turns[1] - first, last - turns[turns.len() - 2]);
        turns.splice(..0, (1..=span.start - samples.start).rev().map(|steps| first - early * steps as f64));
        turns.extend((1..=samples.end - span.end).map(|steps| last + late * steps as f64));
        turns
    }

    /// The cosine and the sine of a phase in turns.
    pub fn waves(turns: Vec<f64>) -> [Vec<f64>; 2] {
        let Carrier { cos, sin } = Carrier::new(turns);
        [cos, sin]
    }
}
