//! One channel: its past, its predictors and its filters.

use if_core::Result;
use if_core::numerics::map_tasks;
use serde::{Deserialize, Serialize};

use crate::convolver::{Convolver, Past, Spectra};
use crate::design::{Design, Group};
use crate::ends::{GAP_WINDOW, GapModel, continued};
use crate::predictor::Predictor;

/// The time of the first sample, after all that are made up before it.
const ORIGIN: u64 = 1 << 40;

/// A predictor is refitted after this share of the samples that there are, or of its window.
const REFITS_PER_PAST: u64 = 16;
const REFITS_PER_WINDOW: u64 = 8;

/// A fit costs tens of microseconds however short the past.
const USUAL_LEAST_INTERVAL: u64 = 128;

/// A model of a clean signal would magnify the noise or the step that comes next. So each of these
/// floors of noise is tried in turn, until the weights have no larger norm than this.
const FLOORS: [f64; 3] = [1e-10, 1e-6, 1e-3];
const MOST_GAIN: f64 = 5.0;

/// Fewer samples are faster on one thread.
pub(crate) const PARALLEL_SPAN: usize = 4096;

/// All that a channel needs to go on.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct State {
    /// With the history.
    seen: u64,
    past: Vec<f64>,
    /// Once it has begun: for each group, its predictor and when that is refitted.
    predictors: Option<Vec<(Predictor, u64)>>,
    gap_model: GapModel,
}

#[derive(Clone)]
pub(crate) struct Channel {
    state: State,
    spectra: Spectra,
    convolvers: Vec<Convolver>,
}

impl Channel {
    pub fn new(history: &[f64], design: &Design) -> Result<Self> {
        let past = history[history.len().saturating_sub(design.memory)..].to_vec();
        let mut channel = Self::of(State { seen: history.len() as u64, past, ..State::default() });
        if history.len() > design.lookahead {
            channel.begin(design)?;
        }
        Ok(channel)
    }

    fn of(state: State) -> Self {
        Self { state, spectra: Spectra::default(), convolvers: Vec::new() }
    }

    /// `None` if it cannot be the state of a channel with this design, which has had so many samples pushed.
    pub fn restored(state: State, design: &Design, pushed: u64) -> Option<Self> {
        let is_sound = match &state.predictors {
            Some(predictors) => {
                let suits = |((own, refit), group): (&(Predictor, u64), &Group)| {
                    own.is_sound() && own.window <= group.window && *refit >= state.seen
                };
                state.past.len() == design.memory
                    && state.seen > 0
                    && predictors.len() == design.groups.len()
                    && predictors.iter().zip(&design.groups).all(suits)
            }
            None => {
                pushed <= design.lookahead as u64
                    && state.past.len() as u64 == state.seen.min(design.memory as u64)
            }
        };
        let mut channel = Self::of(state);
        (is_sound && (pushed..1 << 62).contains(&channel.state.seen)).then_some(())?;
        if channel.state.predictors.is_some() {
            channel.build(design);
        }
        Some(channel)
    }

    pub fn state(&self, design: &Design) -> State {
        let State { seen, past, predictors, gap_model } = &self.state;
        let past = past[past.len().saturating_sub(design.memory)..].to_vec();
        State { seen: *seen, past, predictors: predictors.clone(), gap_model: gap_model.clone() }
    }

    pub fn is_empty(&self) -> bool {
        self.state.seen == 0
    }

    /// The samples that were measured, as far back as they are sure to be kept.
    fn known(&self, design: &Design) -> &[f64] {
        &self.state.past[self.state.past.len() - self.state.seen.min(design.memory as u64) as usize..]
    }

    /// What would follow, at the end of a stream.
    pub fn forecast(&self, design: &Design) -> Result<Vec<f64>> {
        continued(self.known(design), design.lookahead)
    }

    /// Makes up what came before the first sample, and fits the first predictors.
    fn begin(&mut self, design: &Design) -> Result<()> {
        let mut backwards: Vec<f64> = self.known(design).iter().rev().copied().collect();
        if backwards.len() < design.memory {
            backwards.extend(continued(&backwards, design.memory - backwards.len())?);
        }
        backwards.reverse();
        self.state.past = backwards;
        self.state.predictors = Some(design.groups.iter().map(|group| self.fit(design, group).0).collect());
        self.build(design);
        Ok(())
    }

    fn build(&mut self, design: &Design) {
        // The newest sample's output may still be wanted.
        self.spectra = Spectra::new(&design.delays, ORIGIN + self.state.seen - 1, design.span);
        let convolver = |row: usize| {
            let mut groups = design.groups.iter().zip(self.state.predictors.iter().flatten());
            let weights = match groups.find(|(group, _)| group.rows.contains(&row)) {
                Some((_, (predictor, _))) => design.weights(row, predictor).0,
                None => design.kernels[row].known(design.lookahead),
            };
            Convolver::new(&weights, &design.delays[row], &self.spectra)
        };
        self.convolvers = (0..design.kernels.len()).map(convolver).collect();
        self.spectra.update(Past { samples: &self.state.past, end: ORIGIN + self.state.seen }, false);
    }

    /// A group's predictor and when it expires, and its components' weights.
    fn fit(&self, design: &Design, group: &Group) -> ((Predictor, u64), Vec<Vec<f64>>) {
        let (known, seen) = (self.known(design), self.state.seen);
        let interval = (seen / REFITS_PER_PAST)
            .min(group.window as u64 / REFITS_PER_WINDOW)
            .max(USUAL_LEAST_INTERVAL.min(seen / 3))
            .max(1);
        let mut floors = FLOORS.iter();
        loop {
            let floor = *floors.next().expect("the last floor is taken");
            let predictor =
                Predictor::fitted(&known[known.len().saturating_sub(group.window)..], floor, group.horizon);
            let (weights, gains): (_, Vec<f64>) =
                group.rows.iter().map(|&row| design.weights(row, &predictor)).unzip();
            if floors.len() == 0 || gains.iter().all(|&gain| gain <= MOST_GAIN) {
                return ((predictor, seen + (interval * group.patience).min(8 * seen)), weights);
            }
        }
    }

    fn refit(&mut self, design: &Design) {
        for (index, group) in design.groups.iter().enumerate() {
            if self.state.predictors.as_ref().is_some_and(|all| all[index].1 <= self.state.seen) {
                let (fitted, weights) = self.fit(design, group);
                for (&row, weights) in group.rows.iter().zip(weights) {
                    self.convolvers[row] = Convolver::new(&weights, &design.delays[row], &self.spectra);
                }
                self.state.predictors.get_or_insert_default()[index] = fitted;
            }
        }
    }

    /// Takes samples, of which a NaN is predicted, and writes the components that fall due with the last of them.
    pub fn push(&mut self, design: &Design, mut samples: &[f64], out: &mut [f64]) -> Result<()> {
        let due = out.len() / (design.kernels.len() + 1);
        while !samples.is_empty() {
            self.refit(design);
            let refits = self.state.predictors.iter().flatten().map(|own| own.1 - self.state.seen);
            let most = refits.fold(design.span as u64, u64::min) as usize;
            // Rows are silent until the lookahead has passed, and the first to fall due may begin the channel.
            let (silent, has_begun) = (samples.len().saturating_sub(due), self.state.predictors.is_some());
            let count = if silent > 0 {
                silent.min(most)
            } else if has_begun {
                most
            } else {
                1
            };
            let (span, left) = (&samples[..count.min(samples.len())], samples.len());
            self.append(span, design);
            if silent == 0 && !has_begun {
                self.begin(design)?;
            }
            let (past, is_parallel) = (
                Past { samples: &self.state.past, end: ORIGIN + self.state.seen },
                span.len() >= PARALLEL_SPAN,
            );
            self.spectra.update(past, is_parallel);
            if silent == 0 {
                let mut rows: Vec<&mut [f64]> =
                    out.chunks_mut(due).map(|row| &mut row[due - left..][..span.len()]).collect();
                rows[0].copy_from_slice(past.before(past.end - design.lookahead as u64, span.len()));
                // The slowest row takes longest, so it goes first.
                map_tasks(
                    is_parallel,
                    self.convolvers.iter_mut().zip(&mut rows[1..]).rev(),
                    |(convolver, row)| convolver.emit(past, &self.spectra, row),
                );
                for imf in 1..rows.len() {
                    let (before, after) = rows.split_at_mut(imf);
                    before[imf - 1].iter_mut().zip(&*after[0]).for_each(|(value, rest)| *value -= rest);
                }
            }
            samples = &samples[span.len()..];
        }
        Ok(())
    }

    fn append(&mut self, span: &[f64], design: &Design) {
        let State { seen, past, gap_model, .. } = &mut self.state;
        if past.len() > 2 * design.memory {
            past.drain(..past.len() - design.memory);
        }
        let start = past.len();
        past.extend_from_slice(span);
        if span.iter().fold(false, |any, sample| any | sample.is_nan()) {
            for (place, count) in
                (start..past.len()).zip(*seen..).filter(|(place, _)| span[place - start].is_nan())
            {
                past[place] =
                    gap_model.next(&past[place - count.min(GAP_WINDOW as u64) as usize..place], count);
            }
        }
        *seen += span.len() as u64;
    }
}
