//! Rules most cuts out, eight step counts at a time, from the spectrum in a few cells.

use super::cut::{CLEAN, Demands, FAINT};
use super::grid::TABLE;
use super::shares::Shares;

/// The step counts that are bounded together, one to a lane.
pub(super) const BANK: usize = 8;
const CELLS: usize = 20;

/// Where a part takes under half, it holds at most four times what is in both. So in a clean cut, this share of it lies
/// where it takes more, and the steep tails need no upper bound.
const CORE: f64 = 1.0 - 4.0 * CLEAN * CLEAN;

/// For each step count of a bank: the least and the most IMF, the most remainder, and the least that is in both.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Bounds([[f32; BANK]; 4]);

/// The bounds for a unit of energy in each cell, and the place in the table at which that ends.
pub(super) struct Bank([Bounds; CELLS], [usize; CELLS]);

impl Bank {
    /// Its cells are narrow where the shares change. The first has all that is past the `nyquist` place.
    pub fn new(all: &[Shares], nyquist: usize) -> Self {
        let (mut changes, mut sizes) = (vec![0.0; TABLE], vec![0.0; TABLE]);
        for shares in all {
            sizes.fill(0.0);
            for (size, kept) in sizes.iter_mut().zip(shares.by_place()) {
                // The power 3/8 evens the bounds' slack out among the cells. Roots keep a program's first call quick.
                let root = ((kept * (1.0 - kept)).abs() as f32).sqrt().sqrt();
                *size = root * root.sqrt();
            }
            for (change, pair) in changes[nyquist + 1..].iter_mut().zip(sizes[nyquist..].windows(2)) {
                *change += f64::from((pair[1] - pair[0]).abs());
            }
        }
        (1..TABLE).for_each(|place| changes[place] += changes[place - 1]);
        let mut ends: [usize; CELLS] = std::array::from_fn(|cell| {
            changes.partition_point(|&own| own <= changes[TABLE - 1] * cell as f64 / (CELLS - 1) as f64) - 1
        });
        ends[CELLS - 1] = TABLE + 1;
        let mut cells = [Bounds::default(); CELLS];
        // Rounded outwards, and out of the subnormal range.
        let lower = |own: f64| if own > 1e-15 { (0.9999 * own) as f32 } else { 0.0 };
        let upper = |share: f64| if share > 0.5 { (1.0001 * share * share / CORE) as f32 } else { 0.0 };
        for (cell, Bounds([least_imf, most_imf, remainder, shared])) in cells.iter_mut().enumerate() {
            let places = cell.checked_sub(1).map_or(0, |before| ends[before])..ends[cell];
            for (lane, shares) in all.iter().enumerate() {
                // Before its table, a filter keeps all.
                let kept = places.clone().map(|place| shares.at(place)).chain((cell == 0).then_some(1.0));
                let (least, most) =
                    kept.fold((1.0, 0.0), |(least, most), own| (own.min(least), own.max(most)));
                let in_both = (least * (1.0 - least)).min(most * (1.0 - most));
                (least_imf[lane], most_imf[lane]) = (lower(least * least), upper(most));
                (remainder[lane], shared[lane]) = (upper(1.0 - least), lower(in_both * in_both));
            }
        }
        ends[CELLS - 1] = usize::MAX;
        Self(cells, ends)
    }

    /// From the energy before each place of the table, and last the whole.
    #[inline(always)]
    pub fn bounds(&self, faster: &[f64]) -> Bounds {
        let mut energies = [0.0; CELLS];
        let mut before = 0.0;
        for (energy, &end) in energies.iter_mut().zip(&self.1) {
            let upto = faster[end.min(faster.len() - 1)];
            *energy = (upto - std::mem::replace(&mut before, upto) + 1e-22) as f32;
        }
        let mut bounds = Bounds::default();
        for (part, out) in bounds.0.iter_mut().enumerate() {
            let mut sums = [0.0; BANK];
            for (energy, Bounds(cell)) in energies.iter().zip(&self.0) {
                for lane in 0..BANK {
                    sums[lane] += energy * cell[part][lane];
                }
            }
            *out = sums;
        }
        bounds
    }
}

impl Bounds {
    /// Less the round-off in the differences of running sums.
    #[inline(always)]
    pub fn least_shared(&self, lane: usize) -> f64 {
        f64::from(self.0[3][lane] - 1e-13 * self.0[1][lane])
    }

    /// A bit for each step count whose cut may meet the demands, which are for a clean one.
    #[inline(always)]
    pub fn chances(&self, demands: &Demands) -> u32 {
        let mut chances = 0;
        for lane in 0..BANK {
            let [least_imf, most_imf, remainder] = [0, 1, 2].map(|part| f64::from(self.0[part][lane]));
            let may = demands.may_be_met(
                (least_imf, most_imf),
                remainder + FAINT * FAINT * (1.0 / CORE - 1.0),
                self.least_shared(lane),
            );
            chances |= u32::from(may) << lane;
        }
        chances
    }
}
