//! The one call, and its owned result.

use std::f64::consts::TAU;

use iterfilt::analysis::Selection;
use iterfilt::{Components, Job, ProblemKind, Samples, Settings, decompose};

fn wave(t: f64) -> f64 {
    2.0 * (TAU * t / 24.0).sin()
}

/// Even from −0.1 to 0.1, so of deviation 0.058.
fn noise(t: f64) -> f64 {
    0.2 * (((t * 12.9898).sin() * 43_758.545_3).rem_euclid(1.0) - 0.5)
}

/// With absent hours and a spike, from samples that are gone when it returns.
fn uneven() -> (Vec<f64>, Components) {
    let hours: Vec<f64> = (0..900).filter(|hour| hour % 50 != 7).map(f64::from).collect();
    let signal: Vec<f64> =
        hours.iter().map(|&t| wave(t) + noise(t) + t / 300.0 + 90.0 * f64::from(t == 100.0)).collect();
    let result =
        decompose(&Samples::new([&signal]).with_time(&hours, "h").check().unwrap(), &Settings::default())
            .unwrap();
    (hours, result)
}

#[test]
fn the_result_has_its_analysis_at_its_own_times() {
    let (hours, result) = uneven();
    let daily = Selection::Periods(20.0..=30.0);
    let [index] = result.selected(&daily)[..] else { panic!("{result}") };
    let (sum, errors) = (result.sum(&daily), &result.standard_errors().unwrap()[index].values);
    let (local, denoised) = (result.instantaneous(index).unwrap(), result.denoised().unwrap());
    for (row, &t) in hours.iter().enumerate().take(780).skip(120) {
        assert!(
            (sum[row] - wave(t)).abs() < 0.1 && (0.005..0.1).contains(&errors[row]),
            "{t}: {} {} {result}",
            sum[row] - wave(t),
            errors[row]
        );
        assert!((local.amplitude[row] - 2.0).abs() < 0.1 && (24.0 * local.frequency[row] - 1.0).abs() < 0.1);
        assert!(
            (result.trend()[row] - t / 300.0).abs() < 0.1
                && (denoised[row] - wave(t) - t / 300.0).abs() < 0.1
        );
    }
    assert!(result.p_values().unwrap()[index] < 1e-6 && result.imfs().len() + 1 == result.rows().len());
    assert!((result.summaries()[index].amplitude - 2.0).abs() < 0.02 && (denoised[98] - 90.0).abs() < 3.0);
    let summary = result.to_string();
    assert!(
        summary.contains("mean period (h)") && summary.contains("1 sample(s) of lone spikes"),
        "{summary}"
    );
    assert!(summary.lines().nth(2 + index).unwrap().contains("24.0"), "{summary}");
    assert_eq!(result.sum(&Selection::Rows { imfs: Vec::new(), trend: true }), result.trend());
    assert!(result.instantaneous(99).unwrap_err().to_string().contains("the component is 99"));
    assert!(result.assess(&[vec![0, result.rows().len()]]).is_err());
}

#[test]
fn it_is_stored_whole_and_refused_once_altered() {
    let (_, result) = uneven();
    let stored = serde_json::to_value(&result).unwrap();
    let again: Components = serde_json::from_value(stored.clone()).unwrap();
    assert!(again.rows().eq(result.rows()) && again.report() == result.report());
    assert_eq!(again.standard_errors(), result.standard_errors());
    let refusal = |place: &str, value: serde_json::Value| {
        let mut altered = stored.clone();
        *altered.pointer_mut(place).unwrap() = value;
        serde_json::from_value::<Components>(altered).map(drop).expect_err(place).to_string()
    };
    assert!(refusal("/provenance/format", 2.into()).contains("upgrade"));
    for (place, value) in [
        ("/rows", vec![1.0].into()),
        ("/on_grid", ().into()),
        ("/provenance/origin/grid/0", 899.into()),
        ("/provenance/origin/grid/1/3", 900.0.into()),
        ("/provenance/channel/lone_spikes/0/index", 882.into()),
        ("/provenance/on_grid/filled/0/end", 901.into()),
    ] {
        assert!(refusal(place, value).contains("altered"), "{place}");
    }
}

#[test]
fn a_stored_result_of_format_1_opens_and_replays() {
    let stored: Components = serde_json::from_str(include_str!("components-1.json")).unwrap();
    let signal: Vec<f64> =
        (0..stored.trend().len()).map(|at| stored.rows().map(|row| row[at]).sum()).collect();
    let again = decompose(&signal, &stored.replay()).unwrap();
    assert!(stored.imfs().len() > 1 && again.rows().len() == stored.rows().len());
    assert!(again.rows().flatten().zip(stored.rows().flatten()).all(|(a, b)| (a - b).abs() < 1e-10));
}

#[test]
fn it_takes_seasons_and_names_its_preset_but_takes_one_channel() {
    let signal: Vec<f64> =
        (0..480).map(|hour| wave(f64::from(hour) + 0.5).signum() + f64::from(hour % 24) / 9.0).collect();
    let result = decompose(&signal[..], &Settings::default().with_seasons([24.0])).unwrap();
    assert!(result.to_string().contains("1 season(s)"));
    assert_eq!(decompose(&signal, &Settings::paper()).unwrap().report().preset.unwrap(), "paper");
    let both = Samples::new([&signal, &signal]).check().unwrap();
    assert_eq!(decompose(&both, &Settings::default()).unwrap_err().kind(), ProblemKind::Ambiguous);
    let mut channels = Job::default().decompose(&both).unwrap().into_components();
    assert_eq!(iterfilt::Report::of(&channels).unwrap().channels[1].column, 2);
    channels.push(result);
    assert!(iterfilt::Report::of(&channels).is_err());
}
