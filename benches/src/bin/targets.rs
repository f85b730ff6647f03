//! Times the FFT engine beside its yardsticks, and prints each ratio with its target.
//!
//! An argument keeps only the cases whose names contain it.

use std::hint::black_box;
use std::time::Instant;

use if_benches::{Floor, NOISE, length_of_day, workload};
use if_fft::{Engine, FftEngine, Settings, StopRule};
use rayon::prelude::*;

const MEBI: usize = 1 << 20;

/// Runs once, and gives the seconds that it stands for.
type Job<'a> = Box<dyn FnMut() -> f64 + 'a>;

/// Freeing the result is not timed.
fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = black_box(work());
    start.elapsed().as_secs_f64()
}

#[derive(Clone)]
struct Case {
    /// Taken in turn.
    signals: Vec<Vec<f64>>,
    settings: Settings,
    threads: usize,
    cold: bool,
}

impl Case {
    fn of(signal: Vec<f64>) -> Self {
        Self { signals: vec![signal], settings: Settings::paper(), threads: 2, cold: false }
    }

    fn workload(samples: usize) -> Self {
        Self::of(workload(samples, NOISE, 0))
    }

    fn with(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    fn rows(&self) -> usize {
        FftEngine::new().decompose(&self.signals[0], &self.settings).expect("a valid case").rows().len()
    }

    fn job(self) -> Job<'static> {
        let (mut engine, pool, mut turn) = (FftEngine::new(), pool(self.threads), 0);
        Box::new(move || {
            if self.cold {
                engine = FftEngine::new();
            }
            turn = (turn + 1) % self.signals.len();
            pool.install(|| seconds(|| engine.decompose(&self.signals[turn], &self.settings)))
        })
    }

    fn per_sample_and_row(self) -> Job<'static> {
        let (share, mut job) = (MEBI as f64 / (self.signals[0].len() * self.rows()) as f64, self.job());
        Box::new(move || share * job())
    }

    fn against_floor(self) -> [Job<'static>; 2] {
        let (rows, mut floor) = (self.rows(), Floor::new(self.signals[0].len()));
        [self.job(), Box::new(move || seconds(|| floor.run(rows)))]
    }

    fn against_workload(self) -> [Job<'static>; 2] {
        [self.job(), Self::workload(MEBI).job()]
    }
}

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads can be started")
}

fn batch(threads: usize) -> Job<'static> {
    let signals: Vec<_> = (0..400).map(|seed| workload(20_000, NOISE, seed)).collect();
    let (engine, pool) = (FftEngine::new(), pool(threads));
    Box::new(move || {
        let signals: Vec<&[f64]> = signals.iter().map(Vec::as_slice).collect();
        pool.install(|| seconds(|| engine.decompose_batch(&signals, &Settings::paper())))
    })
}

/// Work that shares nothing, to show what a second thread is worth on this machine.
fn plain_transforms(threads: usize) -> Job<'static> {
    let (pool, mut floors) = (pool(threads), Vec::from_iter((0..16).map(|_| Floor::new(20_000))));
    let run = |floor: &mut Floor| (0..300).for_each(|_| drop(floor.run(1)));
    Box::new(move || pool.install(|| seconds(|| floors.par_iter_mut().for_each(run))))
}

/// The first IMF alone: with the usual δ, or with the δ at which it takes 100,000 steps.
fn first_imf(long: bool) -> Job<'static> {
    let (case, one) = (Case::workload(MEBI), Settings::paper().with_max_imfs(1).with_max_steps(1_000_000));
    let fixed = FftEngine::new()
        .decompose(&case.signals[0], &one.clone().with_stop_rules([StopRule::Fixed(100_000)]));
    let delta = if long { fixed.expect("a valid case").imfs()[0].sd } else { StopRule::DEFAULT_DELTA };
    case.with(one.with_stop_rules([StopRule::Relative(delta)])).job()
}

/// Alternates the two jobs, so that both meet the same noise, and takes medians.
fn medians(mut jobs: [Job; 2]) -> [f64; 2] {
    let (start, mut times) = (Instant::now(), [Vec::new(), Vec::new()]);
    while times[0].len() < 5 || start.elapsed().as_secs_f64() < 2.0 {
        for (job, times) in jobs.iter_mut().zip(&mut times) {
            job();
            times.push(job());
        }
    }
    times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}

fn main() {
    let filter = std::env::args().nth(1).unwrap_or_default();
    println!("| case | ms | yardstick | ms | ratio | target |\n|---|--:|---|--:|--:|--:|");
    let row = |name: &str, yardstick: &str, target: f64, jobs: &dyn Fn() -> [Job<'static>; 2]| {
        if name.contains(&filter) {
            let [ours, theirs] = medians(jobs()).map(|seconds| 1e3 * seconds);
            let (ratio, missed) = (ours / theirs, if ours > target * theirs { " (missed)" } else { "" });
            println!("| {name} | {ours:.3} | {yardstick} | {theirs:.3} | {ratio:.2} | {target}{missed} |");
        }
    };
    let clean = |samples| Case::of(workload(samples, 0.0, 0));
    let default = |case: Case| case.with(Settings::default());
    let tiled = || Case::of(length_of_day().into_iter().cycle().take(MEBI).collect());
    let fresh =
        || Case { signals: (0..64).map(|seed| workload(MEBI, NOISE, seed)).collect(), ..Case::workload(1) };

    row("2^20, reused", "floor", 0.8, &|| Case::workload(MEBI).against_floor());
    row("2^20, new noise each time", "floor", 0.8, &|| fresh().against_floor());
    row("2^20, no noise", "floor", 0.8, &|| clean(MEBI).against_floor());
    row("2^20, length of day repeated", "floor", 0.8, &|| tiled().against_floor());
    row("2^20, one thread", "floor", 1.2, &|| Case { threads: 1, ..Case::workload(MEBI) }.against_floor());
    row("2^20, cold", "floor", 1.2, &|| Case { cold: true, ..Case::workload(MEBI) }.against_floor());
    row("2^20, cold, no noise", "floor", 1.2, &|| Case { cold: true, ..clean(MEBI) }.against_floor());
    row("2^14", "floor", 2.5, &|| Case::workload(1 << 14).against_floor());
    row("2^14, length of day", "floor", 2.5, &|| {
        Case::of(length_of_day()[..1 << 14].to_vec()).against_floor()
    });
    row("2^10", "floor", 8.0, &|| Case::workload(1 << 10).against_floor());
    row("1,000,003 (prime)", "2^20", 4.0, &|| Case::workload(1_000_003).against_workload());
    for samples in [1_000_003, MEBI, 1_120_001] {
        let name = format!("default preset, {samples}");
        row(&name, "paper, 2^20", 2.0, &|| default(Case::workload(samples)).against_workload());
    }
    row("default preset, length of day repeated", "paper", 2.0, &|| [default(tiled()).job(), tiled().job()]);
    row("an IMF of 100,000 steps", "the usual delta", 3.0, &|| [true, false].map(first_imf));
    row("2^24, per row of 2^20", "2^20", 1.8, &|| {
        [1 << 24, MEBI].map(|n| Case::workload(n).per_sample_and_row())
    });
    row("batch of 400 x 20,000", "one thread", 0.588, &|| [2, 1].map(batch));
    row("batch control: plain FFTs", "one thread", 0.588, &|| [2, 1].map(plain_transforms));
}
