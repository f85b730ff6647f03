//! What has the name of a flag or a Python method means the same in Rust.

use iterfilt::{Job, Overrides, Samples, Settings, StopRule, Timebase};

#[test]
fn a_method_of_the_settings_does_what_its_flag_does() {
    let (usual, none) = (Settings::default, Overrides::default);
    let pairs = [
        (usual().with_masks([4.0, 9.5]), Overrides { masks: Some(vec![vec![4.0], vec![9.5]]), ..none() }),
        (usual().with_delta([0.1, 0.2]), Overrides { delta: Some(vec![0.1, 0.2]), ..none() }),
        (usual().with_steps([3, 7]), Overrides { steps: Some(vec![3, 7]), ..none() }),
        (usual().with_stop_rule(StopRule::Fixed(3)), Overrides { steps: Some(vec![3]), ..none() }),
        (usual().with_waveforms(), Overrides { waveforms: true, ..none() }),
        (
            usual().with_band_periods(&[8.0, 32.0]).unwrap(),
            Overrides { bands: Some(vec![0.125, 0.03125]), ..none() },
        ),
    ];
    for (by_method, flag) in pairs {
        assert_eq!(by_method, flag.apply(usual(), Some(Timebase::of_step(1.0))).unwrap());
    }
}

#[test]
fn every_row_has_its_standard_errors_and_both_names_give_the_details() {
    let signal: Vec<f64> = (0..500).map(f64::from).map(|t| t.sin() + (t * t).sin() / 4.0).collect();
    let louder: Vec<f64> = signal.iter().map(|value| 8.0 * value).collect();
    let (record, job) = (Samples::new([&signal, &louder]).check().unwrap(), Job::default());
    let outcome = job.decompose(&record).unwrap();
    let [quiet, loud] = [0, 1].map(|channel| outcome.standard_errors(channel).unwrap());
    let result = &outcome.channels()[0];
    assert_eq!(quiet.len(), result.details().len() + 1);
    assert!(
        quiet.iter().zip(&loud).all(|(quiet, loud)| (loud.values[99] / quiet.values[99] - 8.0).abs() < 1e-6)
    );
    assert!(outcome.standard_errors(2).is_err());
}

#[test]
fn a_method_of_the_samples_does_what_its_flag_does() {
    let times: Vec<f64> = (0..400).filter(|hour| hour % 50 != 7).map(f64::from).collect();
    let mut level: Vec<f64> = times.iter().map(|t| (t / 5.0).sin() + (t * t).sin() / 100.0).collect();
    level[225] += 3.0;
    let samples = Samples::new([&level]).with_time(&times, "h");
    let record = samples.with_despike(true).with_resample(true).check().unwrap();
    let found = &record.channels()[0].samples;
    assert_eq!(found.len(), 400);
    assert!(found.iter().zip(0..).all(|(own, hour)| (own - (f64::from(hour) / 5.0).sin()).abs() < 0.05));
}
