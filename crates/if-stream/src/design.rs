//! What all channels of a stream share.

use std::f64::consts::PI;
use std::ops::Range;

use if_core::numerics::dot;

use crate::convolver;
use crate::ends::GAP_WINDOW;
use crate::kernel::Kernel;
use crate::predictor::Predictor;

/// A predictor is fitted to at least this many samples, once there are so many.
const LEAST_WINDOW: usize = 4096;

/// With less of a kernel beyond the lookahead, the refits are that much rarer, up to a factor.
const WEIGHTY: f64 = 0.1;
const MOST_PATIENCE: f64 = 256.0;

/// This last share of a kernel's future sees only the line.
const UNFORETOLD: f64 = 1e-4;

/// All channels together take up to so many samples at once, and each at least so many.
const SPANS: (usize, usize) = (1 << 17, 1 << 9);

/// The kernels, and what follows from them and the lookahead.
#[derive(Clone)]
pub(crate) struct Design {
    pub kernels: Vec<Kernel>,
    pub lookahead: usize,
    futures: Vec<Future>,
    pub delays: Vec<Range<usize>>,
    /// The kernels that reach beyond the lookahead, by the window of their predictor.
    pub groups: Vec<Group>,
    /// The samples that a channel must keep.
    pub memory: usize,
    /// The most that it takes at once. No bit depends on that, but memory does.
    pub span: usize,
}

#[derive(Clone)]
pub(crate) struct Group {
    pub window: usize,
    pub rows: Vec<usize>,
    pub horizon: usize,
    pub patience: u64,
}

/// What a kernel has beyond the lookahead.
#[derive(Clone, Copy)]
struct Future {
    /// The taps that are worth more than a line.
    length: usize,
    /// The sum of all taps' sizes.
    mass: f64,
}

impl Future {
    fn of(kernel: &Kernel, lookahead: usize) -> Self {
        let mass: f64 = kernel.beyond(lookahead).iter().map(|tap| tap.abs()).sum();
        Self { length: kernel.reach_within(UNFORETOLD * mass).saturating_sub(lookahead), mass }
    }
}

impl Design {
    pub fn new(kernels: Vec<Kernel>, lookahead: usize, channels: usize) -> Self {
        let (mut delays, mut groups) = (Vec::new(), Vec::<Group>::new());
        let futures: Vec<Future> = kernels.iter().map(|kernel| Future::of(kernel, lookahead)).collect();
        for (row, (kernel, future)) in kernels.iter().zip(&futures).enumerate() {
            let end = lookahead + kernel.reach() + 1;
            if kernel.reach() <= lookahead {
                delays.push(lookahead - kernel.reach()..end);
                continue;
            }
            let (window, patience) =
                (end.max(LEAST_WINDOW), (WEIGHTY / future.mass).clamp(1.0, MOST_PATIENCE) as u64);
            delays.push(0..window);
            match groups.last_mut().filter(|group| group.window == window) {
                Some(group) => {
                    group.rows.push(row);
                    (group.horizon, group.patience) =
                        (group.horizon.max(future.length), group.patience.min(patience));
                }
                None => groups.push(Group { window, rows: vec![row], horizon: future.length, patience }),
            }
        }
        let memory = delays.iter().map(convolver::memory).fold(GAP_WINDOW.max(lookahead + 1), usize::max);
        let span = (SPANS.0 / channels.max(2)).max(SPANS.1);
        Self { kernels, lookahead, futures, delays, groups, memory, span }
    }

    /// Roughly, for one channel.
    pub fn bytes(&self) -> f64 {
        let values = 3 * self.delays.iter().map(Range::len).sum::<usize>() + 4 * self.memory + 8 * self.span;
        (size_of::<f64>() * values) as f64
    }

    /// A component's weights on the past, newest first, and the norm of those that come from prediction.
    pub fn weights(&self, row: usize, predictor: &Predictor) -> (Vec<f64>, f64) {
        let (Future { length, mass }, mut weights) =
            (self.futures[row], self.kernels[row].known(self.lookahead));
        let beyond = &self.kernels[row].beyond(self.lookahead)[..length];
        let (folded, window) = (predictor.folded(beyond), predictor.window);
        let mut older = weights.split_off(window.min(weights.len()));
        if !older.is_empty() && mass > WEIGHTY / 4.0 {
            // Early on, the past is a guess as much as the future is, and both must follow one line.
            let fading = window.saturating_sub(self.lookahead + 1) / 8;
            let fade = |step: usize| 0.5 - 0.5 * (PI * (step as f64 + 0.5) / fading as f64).cos();
            weights.iter_mut().rev().zip(0..fading).for_each(|(weight, step)| *weight *= fade(step));
            older.clear();
        }
        weights.resize(window, 0.0);
        weights.iter_mut().zip(&folded).for_each(|(weight, own)| *weight += own);
        weights.append(&mut older);
        predictor.keep_lines(&mut weights, self.lookahead);
        (weights, dot(&folded, &folded).sqrt())
    }
}
