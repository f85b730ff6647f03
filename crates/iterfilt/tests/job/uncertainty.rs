//! Error bars, denoising and records of the noise, by each way through a job.

use iterfilt::analysis::Selection;
use iterfilt::{Fill, Job, Preset, ProblemKind, Row, RowSink, Samples};

/// Even from −½ to ½, so of deviation 0.289.
fn noise(samples: u32, seed: f64) -> Vec<f64> {
    (0..samples)
        .map(|t| ((f64::from(t) * 12.9898 + seed).sin() * 43_758.545_3).rem_euclid(1.0) - 0.5)
        .collect()
}

fn noisy(size: f64, seed: f64) -> Vec<f64> {
    noise(1500, seed).iter().zip(0..).map(|(noise, t)| size * noise + (f64::from(t) / 4.0).sin()).collect()
}

struct Kept(Vec<(Vec<f64>, Option<Vec<f64>>)>);

impl RowSink for Kept {
    type Error = iterfilt::Error;

    fn take(&mut self, row: &Row) -> iterfilt::Result<()> {
        self.0.push((row.samples().into(), row.standard_errors().map(|errors| errors.values.clone())));
        Ok(())
    }
}

#[test]
fn rows_that_are_handed_over_have_the_errors_of_those_that_are_kept() {
    let (mut first, second) = (noisy(1.0, 0.0), noisy(0.1, 1.0));
    first[700..720].fill(f64::NAN);
    let record = Samples::new([&first, &second]).with_fill(Fill::Predict).check().unwrap();
    for job in [Job::default(), Job::new(Preset::Adaptive), Job::new(Preset::Adaptive).with_joint(true)] {
        let run = || job.prepare(&record).unwrap().with_errors(true);
        let (outcome, (report, sinks)) =
            (run().collect().unwrap(), run().write_to(|_| Ok(Kept(Vec::new()))).unwrap());
        assert_eq!(report.channels, outcome.report().channels);
        for (channel, Kept(rows)) in sinks.into_iter().enumerate() {
            let (uncertainty, result) = (outcome.uncertainty(channel).unwrap(), &outcome.channels()[channel]);
            let kept = result
                .rows()
                .enumerate()
                .map(|(index, row)| (row.to_vec(), Some(uncertainty.of_row(index).unwrap().values)));
            assert!(rows.into_iter().eq(kept));
            let whole = uncertainty.of_sum(&Selection::Periods(0.0..=f64::INFINITY)).unwrap().values[300];
            assert!((whole / [0.289, 0.0289][channel] - 1.0).abs() < 0.1, "{whole}");
        }
    }
    let (report, sinks) =
        Job::default().prepare(&record).unwrap().write_to(|_| Ok(Kept(Vec::new()))).unwrap();
    assert!(sinks[0].0[0].1.is_none() && report.channels[0].trend.relative_error.is_none());
}

#[test]
fn each_channel_has_its_own_record_of_the_noise() {
    let (signal, quiet) = (noisy(1.0, 0.0), noise(900, 2.0));
    let mut loud: Vec<f64> = quiet.iter().map(|sample| 1.5 * sample).collect();
    loud[200..750].fill(f64::NAN);
    let record = Samples::new([&signal, &signal]).check().unwrap();
    let (job, record) = (
        Job::default(),
        record.with_noise(Samples::new([&quiet, &loud]).with_fill(Fill::Linear).check().unwrap()).unwrap(),
    );
    let outcome = job.decompose(&record).unwrap();
    let [right, wrong] = [0, 1].map(|channel| outcome.uncertainty(channel).unwrap());
    assert!((wrong.of_row(0).unwrap().values[700] / right.of_row(0).unwrap().values[700] - 1.5).abs() < 0.15);
    assert!(right.warnings().is_empty());
    let louder: Vec<f64> = quiet.iter().map(|sample| 10.0 * sample).collect();
    let refusal = record.clone().with_noise(Samples::new([&quiet, &louder]).check().unwrap()).unwrap_err();
    assert!(refusal.kind() == ProblemKind::BadOption && refusal.to_string().contains("times as loud"));
    assert!((outcome.denoised(0).unwrap()[700] - 175f64.sin()).abs() < 0.25);
    assert!(right.of_row(99).unwrap_err().to_string().contains("99") && outcome.denoised(2).is_err());
}

#[test]
fn what_cannot_be_had_is_refused() {
    let (signal, times) = (noisy(1.0, 0.0), (0..1500).map(f64::from).collect::<Vec<_>>());
    let timed = |unit| Samples::new([&signal]).with_time(&times, unit).check().unwrap();
    let refusal = |noise| timed("s").with_noise(noise).unwrap_err().to_string();
    assert!(refusal(timed("ms")).contains("every 1 ms") && timed("s").with_noise(timed("s")).is_ok());
    assert!(refusal(Samples::new([&signal[..31]]).check().unwrap()).contains("31 sample"));
    assert!(refusal(Samples::new([&signal, &signal]).check().unwrap()).contains("2 channels"));
    let (job, field) = (Job::default(), Samples::new([&signal]).with_shape([30, 50]).check().unwrap());
    assert!(
        job.decompose(&field).unwrap().uncertainty(0).unwrap_err().to_string().contains("a field has no")
    );
}
