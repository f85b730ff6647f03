//! From ridges to lines that have settled.

use if_core::numerics::{dot, map_tasks, quantile};

use super::line::Line;
use super::model::{FAINT, Model};
use super::ridge::Ridge;
use super::settle::Stage;
use super::{Checkpoint, LOUD};
use crate::Result;

impl Model {
    /// Under no lines.
    pub fn fit_trend(&mut self) {
        (0..8).take_while(|_| self.renew_baseline(Stage::Cautious)).count();
    }

    /// Those of the residual, unless that is next to nothing, or may be the rounding of single precision.
    pub fn ridges(&self, checkpoint: Checkpoint) -> Result<Vec<Ridge>> {
        let is_left = self.misfit() > (FAINT * self.energy()).max(1e-12 * self.residual.len() as f64);
        if is_left { super::pursuit::ridges(&self.residual, checkpoint) } else { Ok(Vec::new()) }
    }

    /// Adds the lines along these ridges, cautiously.
    pub fn draw(&mut self, ridges: Vec<Ridge>, checkpoint: Checkpoint) -> Result<()> {
        map_tasks(true, ridges, |ridge| ridge.shape()).into_iter().for_each(|shape| self.add(shape));
        self.settle(Stage::Cautious, checkpoint)?;
        if self.lines.iter().any(Line::is_held) { Ok(()) } else { self.repair(checkpoint) }
    }

    /// Whether a main line ends within the record, and much is left. Its ridge may have claimed what lies beyond.
    pub fn may_have_stopped_short(&self) -> bool {
        let is_short = |line: &Line| {
            (4..7).contains(&(8 * line.span().len() / self.residual.len())) && line.energy > self.misfit()
        };
        self.misfit() > 10.0 * LOUD * self.energy() && self.lines.iter().any(is_short)
    }

    /// Whether much is left, and nearly all of it in a small part of the record.
    pub fn has_missed_a_burst(&self) -> bool {
        let mut blocks: Vec<f64> =
            self.residual.chunks(self.residual.len().div_ceil(64)).map(|own| dot(own, own)).collect();
        self.misfit() > 0.1 * LOUD * self.energy() && 64.0 * quantile(&mut blocks, 0.5) < LOUD * self.misfit()
    }

    /// Takes up all lines again, and brings them to rest.
    pub fn resettle(&mut self, stage: Stage, checkpoint: Checkpoint) -> Result<()> {
        self.lines.iter_mut().for_each(|line| {
            (line.is_settled, line.is_fitted) = (false, line.is_fitted && stage == Stage::Bold)
        });
        self.settle(stage, checkpoint)
    }
}
