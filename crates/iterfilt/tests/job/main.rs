//! The whole job, as a Rust program does it.

mod components;
mod names;
mod problems;
mod uncertainty;

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;

use if_core::engine::Sifter;
use iterfilt::{
    Engine, Error, Fill, Job, MaskRule, Preset, Reading, Record, Replay, Row, RowSink, Samples, Settings,
};

fn tones(fast: f64) -> Vec<f64> {
    (0..600).map(f64::from).map(|t| (fast * t).sin() + (t / 15.0).cos()).collect()
}

fn from_text(text: &str, reading: &Reading) -> iterfilt::Result<Record<'static>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    iterfilt::read(&file, reading)
}

#[test]
fn a_file_and_an_array_get_the_same_refusal_and_the_same_filling() {
    let (times, values) = ([0.0, 1.0, 2.0, 3.0, 7.0, 8.0, 9.0], [1.0, 2.0, -9999.0, -9999.0, 8.0, 4.0, 3.0]);
    let lines: String = times.iter().zip(values).map(|(time, value)| format!("{time},{value}\n")).collect();
    let (text, samples) = (format!("time (s),x\n{lines}"), Samples::new([&values]).with_time(&times, "s"));

    let [file, array] = [from_text(&text, &Reading::default()), samples.clone().check()]
        .map(|own| own.unwrap_err().to_string());
    let gist = array.strip_prefix("index 2 (from 0): ").unwrap();
    assert!(gist.starts_with("-9999 looks like a marker") && file.ends_with(gist));
    assert!(matches!(
        samples.clone().with_missing([]).check().unwrap().channels()[0].samples,
        Cow::Borrowed(_)
    ));

    let mut reading = Reading::default();
    (reading.missing, reading.fill) = (vec!["-9999".into()], Some(Fill::Linear));
    let array = samples.with_missing([-9999.0]).with_fill(Fill::Linear).check();
    for record in [from_text(&text, &reading).unwrap(), array.unwrap()] {
        assert_eq!(*record.channels()[0].samples, [1.0, 2.0, 3.0, 4.0, 8.0, 4.0, 3.0]);
        assert_eq!(record.channels()[0].filled.first(), Some(&(2..4)));
    }
}

#[test]
fn a_marker_is_rounded_only_where_the_samples_were() {
    let channel = [1.0, -100.0, 3.0];
    let samples = Samples::new([&channel, &channel]).with_missing([-99.99]).with_fill(Fill::Linear);
    let record = samples.with_half_precision([false, true]).check().unwrap();
    assert_eq!(record.channels().iter().map(|channel| channel.samples[1]).collect::<Vec<_>>(), [-100.0, 2.0]);
}

#[test]
fn bad_samples_are_refused_with_their_place() {
    let (good, short, gappy, huge) =
        (vec![1.0; 20], vec![1.0; 2], [vec![1.0; 19], vec![f64::NAN]].concat(), vec![1e300; 20]);
    let cases = [
        (Samples::new::<[f64]>([]), "empty"),
        (Samples::new([&good, &short]), "channel 1 (from 0): found 2 samples where 20"),
        (Samples::new([&good, &gappy]), "channel 1, index 19 (from 0): the value is missing"),
        (Samples::new([&good, &huge]), "channel 1 (from 0): the sample at index 0"),
        (Samples::new([&good]).with_clock(&short), "2 times for 20 samples"),
        (Samples::new([&good]).with_clock(&gappy), "index 19 (from 0): the time is NaN"),
    ];
    for (samples, words) in cases {
        let error =
            samples.check().and_then(|record| Job::default().decompose(&record).map(drop)).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

struct Keeper(Vec<f64>);

impl RowSink for Keeper {
    type Error = Error;

    fn take(&mut self, row: &Row) -> iterfilt::Result<()> {
        self.0.extend(row.samples());
        Ok(())
    }
}

#[test]
fn collecting_streaming_and_replaying_give_the_engines_own_rows() {
    let channels: Vec<Vec<f64>> = [0.3, 0.8, 1.5].map(tones).into();
    let (record, engine) = (Samples::new(&channels).check().unwrap(), iterfilt::FftEngine::new());
    let signals: Vec<&[f64]> = channels.iter().map(Vec::as_slice).collect();
    for joint in [false, true] {
        let expected = match joint {
            true => engine.decompose_jointly(&signals, &Settings::paper()).unwrap(),
            false => {
                signals.iter().map(|signal| engine.decompose(signal, &Settings::paper()).unwrap()).collect()
            }
        };
        let job = Job::new(Preset::Paper).with_joint(joint);
        let outcome = job.decompose(&record).unwrap();
        assert!(outcome.channels() == expected);

        let (report, kept) = job.prepare(&record).unwrap().write_to(|_| Ok(Keeper(Vec::new()))).unwrap();
        assert_eq!(report.channels, outcome.report().channels);
        let replay = Replay::from_json(report.json().as_bytes()).unwrap().job();
        let replayed = replay.decompose(&record).unwrap().into_channels();
        for ((expected, kept), replayed) in
            expected.into_iter().map(|result| result.into_values()).zip(kept).zip(replayed)
        {
            assert!(kept.0 == expected && replayed.into_values() == expected);
        }
    }
}

#[test]
fn channels_keep_their_order_across_batches_and_can_be_cancelled() {
    let channels: Vec<[f64; 1]> = (0..3000).map(|level| [f64::from(level)]).collect();
    let (job, record) = (Job::default(), Samples::new(&channels).check().unwrap());
    let outcome = job.decompose(&record).unwrap();
    assert!(
        outcome
            .channels()
            .iter()
            .map(|result| result.trend())
            .eq(channels.iter().map(|channel| &channel[..]))
    );

    let channels = [tones(0.3), tones(0.8)];
    let record = Samples::new(&channels).check().unwrap();
    let stop_second = |group, _| if group == 1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let outcome = job.prepare(&record).unwrap().with_observer(stop_second).collect();
    assert_eq!(outcome.err().unwrap().kind(), iterfilt::ProblemKind::Cancelled);
}

struct Greedy;

impl Engine for Greedy {
    fn name(&self) -> &'static str {
        "greedy"
    }

    fn memory(&self, period: usize) -> usize {
        period * 1_000_000_000_000
    }

    fn expected_seconds(&self, samples: usize, _: &Settings) -> Option<f64> {
        Some(samples as f64)
    }

    fn open(&self, _: &[f64]) -> Result<Box<dyn Sifter + '_>, iterfilt::MethodError> {
        Err(iterfilt::MethodError::Cancelled)
    }
}

#[test]
fn the_engine_is_asked_what_the_job_will_cost() {
    let channels = [tones(0.3), tones(0.8)];
    let record = Samples::new(&channels).check().unwrap();
    let job = Job::new(Preset::Paper).with_engine(Arc::new(Greedy)).with_joint(true);
    assert!(
        job.prepare(&record).unwrap().warnings()[0]
            .to_string()
            .starts_with("the greedy engine may take 20 minute(s)")
    );
    if cfg!(target_os = "linux") {
        let error = job.decompose(&record).err().unwrap();
        assert!(
            error.kind() == iterfilt::ProblemKind::Memory && error.to_string().contains("1200000.0 GB"),
            "{error}"
        );
    }

    // An odd period is transformed as a longer convolution.
    let fft = iterfilt::FftEngine::new();
    assert!(fft.memory(1_000_003) > 3 * fft.memory(1 << 20));
    let quick = Job::default().with_settings(Settings::paper().with_mask_rule(MaskRule::Given(vec![9.0])));
    assert!(
        quick
            .with_engine(iterfilt::engine("direct", None).unwrap())
            .prepare(&record)
            .unwrap()
            .warnings()
            .is_empty()
    );
}

#[test]
fn a_marker_is_seen_anywhere_among_the_samples() {
    for (index, marker) in [(0, -9999.0), (301, -9999.0), (598, 9999.0)] {
        let mut signal = tones(1.0);
        signal[index] = marker;
        let refusal = Samples::new([&signal]).check().unwrap_err();
        assert_eq!(
            (refusal.kind(), refusal.places()),
            (iterfilt::ProblemKind::Marker, &[iterfilt::Place::Index(index)][..])
        );
    }
}

#[test]
fn every_jump_goes_to_the_trend() {
    let level = |index: usize| 3.0 * f64::from(index >= 200) + 5.0 * f64::from(index >= 400);
    let signal: Vec<f64> = (0..600).map(|index| (index as f64).sin() + level(index)).collect();
    let record = Samples::new([&signal]).with_jumps(vec![200, 400]).check().unwrap();
    let result = Job::default().decompose(&record).unwrap().into_channels().remove(0);
    assert!(result.trend().iter().enumerate().all(|(index, trend)| (trend - level(index)).abs() < 0.01));
}
