//! Roots of unity from two tables of √n entries, so that planning is nearly free.

use std::f64::consts::TAU;

use pulp::c64;

pub(super) struct Roots {
    shift: u32,
    coarse: Vec<c64>,
    fine: Vec<c64>,
}

impl Roots {
    pub fn new(order: usize) -> Self {
        let shift = order.ilog2().div_ceil(2);
        let root = |power: usize| c64::cis(-TAU * (power as f64 / order as f64));
        Self {
            shift,
            coarse: (0..=order >> shift).map(|i| root(i << shift)).collect(),
            fine: (0..1 << shift).map(root).collect(),
        }
    }

    /// exp(−2πi · power / order), for a power up to the order.
    #[inline(always)]
    pub fn at(&self, power: usize) -> c64 {
        self.coarse[power >> self.shift] * self.fine[power & ((1 << self.shift) - 1)]
    }
}
