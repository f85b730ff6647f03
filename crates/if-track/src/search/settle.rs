//! Brings a model to rest: its ends, its knots and its coefficients.

use if_core::numerics::spline::DEGREE;
use if_core::numerics::{dot, map_tasks, running_sums};

use super::Checkpoint;
use super::line::Line;
use super::model::{FAINT, Model};
use super::observed::Observed;
use super::shape::price;
use super::spectrum::coefficients_cost;
use crate::Result;
use crate::knots::{Budget, Points, even_places};

/// While there are no lines, the baseline gets a coefficient only for this share of what is left. A smooth trend can
/// pay that, and a wave of more than about four cycles cannot.
const TREND_SHARE: f64 = 0.15;
const LARGEST_BASELINE: usize = 64;

/// Under a band or a held line, whose envelopes could trade with it, a piece of the baseline lasts this many cycles.
pub(super) const CYCLES_UNDER_SUPPLE: f64 = 3.0;

/// The misfit is summed in blocks of so many samples.
const BLOCK: usize = 16;

/// A line has settled once a round leaves this share of the misfit beside it, or after so many rounds.
const SETTLED: f64 = 0.8;
const ROUNDS: usize = 10;

/// Lines whose frequencies differ by more than this share do not limit each other's knots.
const NEAR: f64 = 0.3;

/// How closely lines may follow the signal.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// Lines may be missing or cut short, which must not pass for modulation. So all that is left near a line is noise.
    Cautious,
    /// What is smooth enough to be part of it is not.
    Bold,
}

impl Model {
    /// Moves ends, fits and chooses knots, in turn, until all lines have settled. Those that do not pay for themselves go.
    pub fn settle(&mut self, stage: Stage, checkpoint: Checkpoint) -> Result<()> {
        // A supple line can always creep a little further into the noise.
        let (mut sums, growth) = (self.running_misfit(), if stage == Stage::Bold { 1.05 } else { 1.0 });
        for round in 0..ROUNDS {
            if self.lines.iter().all(|line| line.is_settled) {
                break;
            }
            checkpoint(self.lines.len())?;
            let was_settled: Vec<bool> = self.lines.iter().map(|line| line.is_settled).collect();
            let cycles: Vec<f64> = self.lines.iter().map(|line| line.profile.cycles()).collect();
            if self.move_ends() || round == 0 && stage == Stage::Cautious {
                self.fit();
            }
            let growing: Vec<bool> = self
                .lines
                .iter()
                .zip(cycles)
                .map(|(line, cycles)| line.profile.cycles() > growth * cycles + 1.0)
                .collect();
            if self.reshape(stage, &growing) | self.renew_baseline(stage) {
                self.fit();
            }
            // A line goes on for as long as it grows, or what is left beside it shrinks.
            let before = std::mem::replace(&mut sums, self.running_misfit());
            let (exact, is_last) = (self.precision * self.energy(), round + 1 == ROUNDS);
            let has_had_enough = (round + 1) * self.haste() >= ROUNDS;
            for (line, is_growing) in self.lines.iter_mut().zip(growing) {
                let [old, new] = [&before, &sums]
                    .map(|sums| sums[line.span().end.div_ceil(BLOCK)] - sums[line.span().start / BLOCK]);
                line.is_settled =
                    !is_growing && (new >= SETTLED * old || new < exact || has_had_enough) || is_last;
            }
            self.drop_idle(stage, &was_settled);
        }
        Ok(())
    }

    /// The sums of the squared residual up to each block.
    fn running_misfit(&self) -> Vec<f64> {
        running_sums(self.residual.chunks(BLOCK).map(|block| dot(block, block)))
    }

    /// As [`Line::noise`], but no less than the precision.
    pub fn noise(&self, line: &Line) -> [f64; 2] {
        line.noise(&self.residual).map(|noise| noise.max(self.precision * line.energy).max(f64::MIN_POSITIVE))
    }

    /// Drops the lines that are cheaper to code as noise, or as a burst of it with two numbers to a cycle.
    fn drop_idle(&mut self, stage: Stage, are_known_to_pay: &[bool]) {
        let (faint, misfit) = (FAINT * self.energy(), self.misfit());
        // What is so slow may be the baseline's own error.
        let slowest = if stage == Stage::Cautious {
            (1 + self.baseline.basis.size() / 2) as f64 / self.residual.len() as f64
        } else {
            0.0
        };
        let pays = |line: &Line| {
            let (cycles, [noise, _], samples) =
                (line.profile.cycles(), self.noise(line), self.residual.len());
            let cost = |count: f64| coefficients_cost(count, line.energy, noise);
            let beats_a_burst = cycles > 3.5 && cost(2.0 * cycles) > cost(line.shape.size() as f64);
            let stands_out = line.energy / (2.0 * noise) > line.cost(noise, samples) + (samples as f64).ln();
            // Beside a strong line, what passes for noise may be its own misfit.
            let is_strong = cycles > 2.0 && line.energy > misfit;
            // Its size says little while it still changes, or once it has been let follow the signal closely.
            is_strong || stands_out && (beats_a_burst || !line.is_settled || stage == Stage::Bold)
        };
        let mut is_kept: Vec<bool> = self
            .lines
            .iter()
            .zip(are_known_to_pay)
            .map(|(line, &is_known)| {
                line.is_held()
                    || line.energy > faint && *line.profile.range.end() > slowest && (is_known || pays(line))
            })
            .collect();
        // A line that another cancels explains far less than its energy says.
        for pair in self.neighbours(false).into_iter().take_while(|pair| pair.beats < 1.0) {
            for [one, other] in [pair.lines, [pair.lines[1], pair.lines[0]]] {
                let [own, theirs] = [one, other].map(|index| &self.lines[index]);
                let is_weaker = !own.is_held() && (theirs.is_held() || own.energy < theirs.energy);
                is_kept[one] &= !(is_weaker && own.product(theirs) < -0.5 * own.energy);
            }
        }
        self.retain(|index| is_kept[index]);
    }

    /// Chooses knots afresh, and returns whether any have changed.
    fn reshape(&mut self, stage: Stage, growing: &[bool]) -> bool {
        let mut is_free: Vec<bool> = self.lines.iter().map(|line| !line.is_settled).collect();
        let mut beats: Vec<Vec<f64>> =
            self.lines.iter().map(|line| vec![f64::INFINITY; line.profile.places.len()]).collect();
        for [one, other] in
            self.neighbours(false).into_iter().flat_map(|pair| [pair.lines, [pair.lines[1], pair.lines[0]]])
        {
            // While a line grows, those that it may cross must not take in what it lacks.
            is_free[one] &= growing[one] || !growing[other];
            let [own, theirs] = [one, other].map(|index| &self.lines[index].profile);
            let step = own.span().len() as f64 / own.places.len() as f64;
            for ((least, &place), frequency) in beats[one].iter_mut().zip(&own.places).zip(&own.frequencies) {
                let apart = (frequency - theirs.frequency_at(place)).abs();
                if apart < NEAR * frequency && theirs.span().contains(&place) {
                    *least = least.min(apart * step);
                }
            }
        }
        let shapes = map_tasks(true, self.lines.iter().zip(&beats).enumerate(), |(index, (line, beats))| {
            is_free[index].then_some(())?;
            let (own, [level, rough]) = (&self.residual[line.span()], self.noise(line));
            let (noise, shortest) = if stage == Stage::Bold {
                (rough, 0.5)
            } else {
                (level.max(dot(own, own) / own.len() as f64), 2.0)
            };
            line.reshaped(&self.residual, price(noise), beats, shortest)
        });
        let changed =
            shapes.into_iter().enumerate().filter_map(|(index, shape)| Some(self.replace(index, shape?)));
        changed.count() > 0
    }

    /// Whether there is a better one. Its pieces last at least a cycle of the slowest line.
    pub fn renew_baseline(&mut self, stage: Stage) -> bool {
        let (samples, old) = (self.residual.len(), &self.baseline);
        let places = even_places(&(0..samples), 4 * LARGEST_BASELINE);
        let observed = Observed::new(&places, old.at(&places), &self.ones, &self.residual);
        let slowest =
            self.lines.iter().min_by(|a, b| a.profile.range.start().total_cmp(b.profile.range.start()));
        let (least_degree, price) = match slowest.filter(|_| stage == Stage::Bold) {
            Some(line) => (0, price(self.noise(line)[0])),
            None => (DEGREE.min(samples / 16), (TREND_SHARE * self.misfit()).max(1e-16 * samples as f64)),
        };
        let mut clock = vec![1.0_f64; places.len()];
        for line in &self.lines {
            let step =
                samples as f64 / places.len() as f64 / if line.is_held() { CYCLES_UNDER_SUPPLE } else { 1.0 };
            let first = places.partition_point(|&place| place < line.span().start);
            let own = clock.iter_mut().zip(&places).skip(first).take_while(|own| *own.1 < line.span().end);
            own.for_each(|(least, &place)| *least = least.min(step * line.profile.frequency_at(place)));
        }
        (1..clock.len()).for_each(|point| clock[point] += clock[point - 1]);
        let stays = observed.misfit() + price * (old.basis.size() as f64 - 0.5);
        let points =
            Points { places, weights: observed.weights.clone(), series: vec![observed.corrected()], clock };
        let mut fitted =
            points.cheapest(Budget { least_degree, most_size: LARGEST_BASELINE, price, end_piece: 1 });
        let is_better = fitted.cost < stays || old.basis.degree < least_degree;
        if is_better {
            self.replace_baseline(fitted.splines.remove(0));
        }
        is_better
    }
}
