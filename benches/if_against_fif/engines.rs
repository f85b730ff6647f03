//! The three engines and the example's over signal length, mask length and δ, and the FFT engine beside the floor.
#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use if_benches::{Floor, NOISE, workload};
use if_core::{Engine, MaskRule, Settings, StopRule};

/// Times each case on each engine that finishes a signal of that length in about a second.
fn compare(
    criterion: &mut Criterion,
    name: &str,
    cases: impl IntoIterator<Item = (String, usize, Settings)>,
) {
    let engines: [(&dyn Engine, usize); 4] = [
        (&if_fft::FftEngine::new(), usize::MAX),
        (&if_direct::DirectEngine::new(), 1 << 14),
        (&if_matrix::MatrixEngine::new(), 1 << 9),
        (&own_engine::TwoPassEngine, 1 << 14),
    ];
    let mut group = criterion.benchmark_group(name);
    for (label, samples, settings) in cases {
        let signal = workload(samples, NOISE, 0);
        for (engine, _) in engines.iter().filter(|(_, longest)| samples <= *longest) {
            group.bench_function(BenchmarkId::new(engine.name(), &label), |bencher| {
                bencher.iter(|| engine.decompose(&signal, &settings).expect("a valid case"));
            });
        }
    }
    group.finish();
}

fn one_imf(mask_length: f64) -> Settings {
    Settings::paper().with_mask_rule(MaskRule::Given(vec![mask_length])).with_max_steps(1_000_000)
}

fn by_length(criterion: &mut Criterion) {
    compare(
        criterion,
        "length",
        [6, 8, 10, 12, 14, 17].map(|power| (format!("2^{power}"), 1 << power, Settings::paper())),
    );
}

fn by_mask(criterion: &mut Criterion) {
    let cases = |samples: usize| {
        [2.0, 8.0, 32.0, 128.0, 2048.0].map(|mask| (format!("n={samples},l={mask}"), samples, one_imf(mask)))
    };
    compare(criterion, "mask", [1 << 9, 1 << 14].into_iter().flat_map(cases));
}

fn by_delta(criterion: &mut Criterion) {
    let settings = |delta| one_imf(20.0).with_stop_rules([StopRule::Relative(delta)]);
    let cases = |samples: usize| {
        [1e-1, 1e-2, 1e-3, 1e-4, 1e-5]
            .map(|delta| (format!("n={samples},delta={delta}"), samples, settings(delta)))
    };
    compare(criterion, "delta", [1 << 9, 1 << 14].into_iter().flat_map(cases));
}

fn against_floor(criterion: &mut Criterion) {
    let (engine, settings, mut group) =
        (if_fft::FftEngine::new(), Settings::paper(), criterion.benchmark_group("floor"));
    for power in [10, 14, 20] {
        let (signal, mut floor) = (workload(1 << power, NOISE, 0), Floor::new(1 << power));
        let decompose = || engine.decompose(&signal, &settings).expect("a valid case");
        let (rows, label) = (decompose().rows().len(), format!("2^{power}"));
        group.bench_function(BenchmarkId::new("fft", &label), |bencher| bencher.iter(decompose));
        group.bench_function(BenchmarkId::new("floor", &label), |bencher| bencher.iter(|| floor.run(rows)));
    }
    group.finish();
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2));
    targets = against_floor, by_length, by_mask, by_delta
}
criterion_main!(benches);
