//! What every step of a search needs.

use super::background::Background;
use super::frames::Frames;
use crate::Result;

pub(super) struct Tools<'a> {
    pub plans: Vec<Frames>,
    pub extrema: fn(&[f64], f64) -> Vec<f64>,
    pub checkpoint: &'a (dyn Fn(usize) -> Result<()> + Sync),
}

impl Tools<'_> {
    pub fn background(&self, signal: &[f64]) -> Background {
        Background::of(signal, &self.plans)
    }
}
