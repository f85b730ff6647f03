//! Times the FFT engine beside its yardsticks, and prints each ratio with its target.
//!
//! An argument keeps only the cases whose names contain it.

use std::hint::black_box;
use std::time::Instant;

use if_analysis::{Imfogram, instantaneous};
use if_benches::{Floor, NOISE, length_of_day, workload};
use if_fft::{Engine, FftEngine, Settings, StopRule, Workspace};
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

    /// More signals than any cache of the engine could learn, with their own noise.
    fn fresh(samples: usize) -> Self {
        let seeds = 0..((1 << 24) / samples).clamp(16, 2000) as u64;
        Self { signals: seeds.map(|seed| workload(samples, NOISE, seed)).collect(), ..Self::workload(1) }
    }

    fn with(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// The median.
    fn rows(&self) -> usize {
        let engine = FftEngine::new();
        let count = |signal: &Vec<f64>| {
            if_track::decompose(&engine, &[signal], &self.settings).expect("a valid case")[0].rows().len()
        };
        let mut counts: Vec<usize> = self.signals.iter().take(15).map(count).collect();
        counts.sort_unstable();
        counts[counts.len() / 2]
    }

    fn job(self) -> Job<'static> {
        let (mut engine, pool, mut turn) = (FftEngine::new(), pool(self.threads), 0);
        Box::new(move || {
            if self.cold {
                engine = FftEngine::new();
            }
            turn = (turn + 1) % self.signals.len();
            pool.install(|| seconds(|| if_track::decompose(&engine, &[&self.signals[turn]], &self.settings)))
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

fn batch(count: u64, samples: usize, settings: Settings, threads: usize) -> Job<'static> {
    let signals: Vec<_> = (0..count).map(|seed| workload(samples, NOISE, seed)).collect();
    let (engine, pool) = (FftEngine::new(), pool(threads));
    Box::new(move || {
        let signals: Vec<&[f64]> = signals.iter().map(Vec::as_slice).collect();
        pool.install(|| seconds(|| engine.decompose_batch(&signals, &settings)))
    })
}

/// The amplitude and frequency of every IMF of the default, and if asked the IMFogram of them.
fn analysis(samples: usize, with_imfogram: bool) -> Job<'static> {
    let result =
        FftEngine::new().decompose(&workload(samples, NOISE, 0), &Settings::default()).expect("a valid case");
    let pool = pool(2);
    Box::new(move || {
        let mut imfogram = Imfogram::new(samples, 240);
        let analyse = |imf| {
            let local = instantaneous(imf).expect("an IMF is finite");
            if with_imfogram { imfogram.add(&local).ok().and(None) } else { Some(local) }
        };
        pool.install(|| {
            seconds(|| result.rows().take(result.details().len()).map(analyse).collect::<Vec<_>>())
        })
    })
}

/// New windows under the first one's schedule: in a workspace, and by `decompose`.
fn windows(samples: usize) -> [Job<'static>; 2] {
    let case = Case { threads: 1, ..Case::fresh(samples) };
    let first = FftEngine::new().decompose(&case.signals[0], &Settings::default()).expect("a valid case");
    let (settings, signals) = (Settings::default().with_schedule(&first.schedule()), case.signals.clone());
    let (mut workspace, mut rows, mut turn) =
        (Workspace::new(&settings).expect("a valid case"), first.into_values(), 0);
    let job = move || {
        turn = (turn + 1) % signals.len();
        seconds(|| workspace.decompose_into(&signals[turn], &mut rows))
    };
    [Box::new(job), case.with(settings).job()]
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
    let delta = if long { fixed.expect("a valid case").details()[0].sd } else { StopRule::DEFAULT_DELTA };
    case.with(one.with_stop_rules([StopRule::Relative(delta)])).job()
}

/// A thousand times the median of single samples pushed with no lookahead, after half of the length of day.
fn single_pushes() -> Job<'static> {
    let record = length_of_day();
    let (history, live) = record.split_at(record.len() / 2);
    let opened =
        if_stream::Stream::new(&FftEngine::new(), &[history], &Settings::default(), 0).expect("a valid case");
    let live = live.to_vec();
    Box::new(move || {
        let mut stream = opened.clone();
        let mut times: Vec<f64> = live.chunks(1).map(|sample| seconds(|| stream.push(&[sample]))).collect();
        times.sort_by(f64::total_cmp);
        1e3 * times[times.len() / 2]
    })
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

    for (power, target) in [(10, 15.0), (14, 3.0), (20, 0.8)] {
        row(&format!("default, 2^{power}"), "floor", target, &|| {
            default(Case::fresh(1 << power)).against_floor()
        });
    }
    row("default, 2^8", "paper", 3.0, &|| [default(Case::fresh(256)).job(), Case::fresh(256).job()]);
    row("default, batch of 10,000 x 500", "one thread", 0.588, &|| {
        [2, 1].map(|threads| batch(10_000, 500, Settings::default(), threads))
    });
    for power in [14, 20] {
        for (name, with_imfogram) in [("instantaneous", false), ("IMFogram", true)] {
            row(&format!("{name}, 2^{power}"), "default", 2.0, &|| {
                [analysis(1 << power, with_imfogram), default(Case::fresh(1 << power)).job()]
            });
        }
    }
    for samples in [1 << 17, MEBI] {
        row(&format!("adaptive, {samples}"), "default", 30.0, &|| {
            [Settings::adaptive(), Settings::default()]
                .map(|settings| Case::fresh(samples).with(settings).job())
        });
    }
    for power in [10, 14, 20] {
        row(&format!("workspace, 2^{power}"), "decompose", 1.0, &|| windows(1 << power));
    }
    row("stream, a thousand single samples", "100 µs each", 1.0, &|| [single_pushes(), Box::new(|| 0.1)]);
    row("paper, 2^20, reused", "floor", 0.8, &|| Case::workload(MEBI).against_floor());
    row("paper, 2^20, new noise each time", "floor", 0.8, &|| Case::fresh(MEBI).against_floor());
    row("paper, 2^20, no noise", "floor", 0.8, &|| clean(MEBI).against_floor());
    row("paper, 2^20, length of day repeated", "floor", 0.8, &|| tiled().against_floor());
    row("paper, 2^20, one thread", "floor", 1.2, &|| {
        Case { threads: 1, ..Case::workload(MEBI) }.against_floor()
    });
    row("paper, 2^20, cold", "floor", 1.2, &|| Case { cold: true, ..Case::workload(MEBI) }.against_floor());
    row("paper, 2^20, cold, no noise", "floor", 1.2, &|| Case { cold: true, ..clean(MEBI) }.against_floor());
    row("paper, 2^14", "floor", 2.5, &|| Case::workload(1 << 14).against_floor());
    row("paper, 2^14, length of day", "floor", 2.5, &|| {
        Case::of(length_of_day()[..1 << 14].to_vec()).against_floor()
    });
    row("paper, 2^10", "floor", 8.0, &|| Case::workload(1 << 10).against_floor());
    row("paper, 1,000,003 (prime)", "2^20", 4.0, &|| Case::workload(1_000_003).against_workload());
    for samples in [1_000_003, MEBI, 1_120_001] {
        let name = format!("default, {samples}");
        row(&name, "paper, 2^20", 2.0, &|| default(Case::workload(samples)).against_workload());
    }
    row("default, length of day repeated", "paper", 2.0, &|| [default(tiled()).job(), tiled().job()]);
    row("paper, an IMF of 100,000 steps", "the usual delta", 3.0, &|| [true, false].map(first_imf));
    row("paper, 2^24, per component of 2^20", "2^20", 1.8, &|| {
        [1 << 24, MEBI].map(|n| Case::workload(n).per_sample_and_row())
    });
    row("paper, batch of 400 x 20,000", "one thread", 0.588, &|| {
        [2, 1].map(|threads| batch(400, 20_000, Settings::paper(), threads))
    });
    row("batch control: plain FFTs", "one thread", 0.588, &|| [2, 1].map(plain_transforms));
}
