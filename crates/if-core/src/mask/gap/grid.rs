//! One logarithmic grid for frequencies and masks, so that all long masks share one table of λ.
//!
//! Place p is 2^(5 − p/64) cycles per sample. Mask k is 2^(k/8) samples long, and its table starts at place 8k.

use std::ops::Range;

use crate::gaps::MASKS_PER_OCTAVE;
use crate::numerics::{Group, Lazy};

const PLACES_PER_OCTAVE: usize = MASKS_PER_OCTAVE * PLACES_PER_MASK;
/// One [`Group`].
pub(super) const PLACES_PER_MASK: usize = 8;

/// λ is tabulated from 2⁵ cycles per mask length, where it is all but 0, down ten octaves to 2⁻⁵,
/// where it is all but 1.
const TOP_OCTAVE: usize = 5;
pub(super) const TABLE: usize = 10 * PLACES_PER_OCTAVE;

/// Bins up to this one are wider than a place.
const WIDE_BINS: usize = 64;

pub(super) fn frequency(place: f64) -> f64 {
    (TOP_OCTAVE as f64 - place / PLACES_PER_OCTAVE as f64).exp2()
}

pub(super) fn place(period: f64) -> f64 {
    (period.log2() + TOP_OCTAVE as f64) * PLACES_PER_OCTAVE as f64
}

/// Where an oscillation of this period lies in a mask's table.
pub(super) fn place_under(mask: usize, period: f64) -> usize {
    ((place(period).round() - (mask * PLACES_PER_MASK) as f64) as usize).min(TABLE - 1)
}

/// Of the mask whose table starts at this place. To two decimals, so that it can be typed and is the same on every
/// machine.
pub(super) fn length_at(place: usize) -> f64 {
    ((place as f64 / PLACES_PER_OCTAVE as f64).exp2() * 100.0).round() / 100.0
}

pub(super) fn mask_length(mask: usize) -> f64 {
    length_at(mask * PLACES_PER_MASK)
}

pub(super) fn masks_between(shortest: f64, longest: f64) -> Range<usize> {
    let from = |length: f64| (length.log2() * MASKS_PER_OCTAVE as f64) as usize;
    let first = (from(shortest)..).find(|&mask| mask_length(mask) >= shortest).unwrap_or_default();
    first..(from(longest)..).find(|&mask| mask_length(mask) > longest).unwrap_or_default()
}

/// Which DFT bins go to which places.
pub(super) struct Bands {
    /// Rising bins that bound the bands, and each band's place.
    edges: Vec<usize>,
    places: Vec<usize>,
    /// The places between the first bins, falling; just the one below them if the signal is periodic.
    ///
    /// Otherwise those bins are no tones, but samples of a spectrum that the record is too short to
    /// resolve. Each is spread over its width, so that no gap is found between two of them.
    borders: Vec<f64>,
}

impl Bands {
    pub fn new(period: usize, is_extended: bool) -> Self {
        // The frequency half a place up from each place of an octave.
        static TOPS: Lazy<Vec<f64>> =
            Lazy::new(|| (0..PLACES_PER_OCTAVE).map(|p| frequency(p as f64 - 0.5)).collect());
        static BORDERS: Lazy<Vec<f64>> =
            Lazy::new(|| (0..=WIDE_BINS).map(|bin| place(bin as f64 + 0.5) - place(1.0)).collect());
        let (slowest, last) = (place(period as f64), period / 2);
        let wide = if is_extended { WIDE_BINS.min(last) } else { 0 };
        let borders = BORDERS[..=wide].iter().map(|border| slowest - border).collect();
        let (mut edges, mut places): (Vec<usize>, Vec<usize>) = ((1..=wide + 1).collect(), Vec::new());
        let octaves = slowest as usize / PLACES_PER_OCTAVE + 2;
        let mut scale = period as f64 / (octaves as f64).exp2();
        for octave in (0..octaves).rev() {
            scale *= 2.0;
            // An octave's first top is its highest.
            if scale * TOPS[0] < wide as f64 || edges[edges.len() - 1] > last {
                continue;
            }
            for (offset, top) in TOPS.iter().enumerate().rev() {
                let end = ((scale * top) as i64 as usize).min(last) + 1;
                if end > edges[edges.len() - 1] {
                    edges.push(end);
                    places.push(octave * PLACES_PER_OCTAVE + offset);
                }
            }
        }
        Self { edges, places, borders }
    }

    pub fn is_extended(&self) -> bool {
        self.borders.len() > 1
    }

    pub fn edges(&self) -> &[usize] {
        &self.edges
    }

    /// The bands' energies by place, with room for the tables of this many masks.
    pub fn on_grid(&self, energies: &[f64], masks: usize) -> Vec<Group> {
        let len = (self.borders[0] as usize + 2).max((masks + 2) * PLACES_PER_MASK + TABLE);
        let mut groups = vec![Group::default(); len.div_ceil(PLACES_PER_MASK)];
        let grid: &mut [f64] = bytemuck::cast_slice_mut(&mut groups);
        for (border, energy) in self.borders.windows(2).zip(energies) {
            let (from, to, density) = (border[1] + 0.5, border[0] + 0.5, energy / (border[0] - border[1]));
            let (first, last) = (from as i32, to as i32);
            grid[first as usize] += density * (f64::from(first + 1) - from);
            grid[first as usize + 1..last as usize].fill(density);
            grid[last as usize] += density * (to - f64::from(last));
        }
        let narrow = energies.iter().skip(self.borders.len() - 1);
        self.places.iter().zip(narrow).for_each(|(&place, energy)| grid[place] += energy);
        groups
    }
}
