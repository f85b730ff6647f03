//! Every check passes on its cases and fails on its counter-example.

use approx::assert_abs_diff_eq;
use if_core::Shape;
use if_verification::{Report, Study, tables, verify};
use proptest::option;
use proptest::prelude::*;

use crate::cases::{KINDS, config, signal};

pub fn study(change: impl FnOnce(&mut Study)) -> Study {
    let mut study = Study::default();
    change(&mut study);
    study
}

fn assert_none_fails(report: &Report) {
    for claim in &report.claims {
        assert_ne!(claim.holds, Some(false), "{claim:#?}");
    }
}

#[test]
fn every_claim_holds() {
    let report = verify(&Study::default()).unwrap();
    assert_none_fails(&report);
    assert!(report.claims.iter().all(|claim| claim.holds.is_some()));
    for (kind, count) in [("theorem", 5), ("proposition", 2), ("corollary", 3)] {
        assert!(
            (1..=count)
                .all(|number| report.claims.iter().any(|claim| claim.name == format!("{kind}-{number}")))
        );
    }
    let limit = report.claims.iter().find(|claim| claim.name == "proposition-2").unwrap();
    let has_no_zeros: Vec<bool> = limit
        .cases
        .iter()
        .filter(|case| case.outside.is_none())
        .map(|case| case.description.contains("k = 0,"))
        .collect();
    assert!(has_no_zeros.contains(&true) && has_no_zeros.contains(&false));

    let claim = |name: &str| report.claims.iter().find(|claim| claim.name == name).unwrap();
    let unjudged =
        |name: &str| claim(name).cases.iter().filter_map(|case| case.outside.clone()).collect::<Vec<_>>();
    assert_eq!(unjudged("proposition-2"), ["c0 is 1"; 2]);
    assert!(unjudged("corollary-3").is_empty() && unjudged("theorem-1").is_empty());
    // These look at something: they come near their bounds.
    for (name, share) in
        [("theorem-1", 0.2), ("theorem-3", 0.1), ("theorem-5", 0.99), ("xi-0", 0.8), ("set-i-scaling", 0.8)]
    {
        assert!(claim(name).worst > claim(name).bound.map(|bound| share * bound), "{:#?}", claim(name));
    }
}

#[test]
fn every_counter_example_is_caught() {
    for claim in verify(&study(|study| study.counter_examples = true)).unwrap().claims {
        assert_eq!(claim.holds, Some(false), "{claim:#?}");
    }
}

#[test]
fn a_researchers_own_cases_do_not_fail() {
    let bumpy = Shape::Samples([2.0, 0.0, 1.0, 0.0, 2.0].into());
    let studies = [
        study(|s| (s.size, s.mask_length, s.delta, s.seed) = (Some(4), Some(2.0), Some(1.0), 3)),
        study(|s| (s.size, s.mask_length, s.delta) = (Some(90), Some(333.3), Some(1e-9))),
        study(|s| (s.shape, s.mask_length) = (Some(bumpy), Some(31.0))),
        study(|s| s.shape = Some(Shape::Samples([0.0, 1.0, 0.0].into()))),
        study(|s| s.signal = Some((0..150).map(|i| 1e200 * f64::from(i * i % 17)).collect())),
        study(|s| s.signal = Some((0..20).map(f64::from).collect())),
    ];
    for study in studies {
        assert_none_fails(&verify(&study).unwrap());
        assert!(
            tables(&study)
                .unwrap()
                .iter()
                .all(|table| table.rows.iter().all(|row| row.1.len() == table.columns.len()))
        );
    }
}

#[test]
fn cases_at_the_edge_of_double_precision_raise_no_alarm() {
    let gaussian = (-50..=50).map(|i| (-0.5 * (f64::from(i) / 50.0 / 0.15).powi(2)).exp()).collect();
    let two_ends = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0].into();
    let cases = [
        (
            "theorem-1",
            Some(true),
            study(|s| (s.shape, s.mask_length) = (Some(Shape::Samples(gaussian)), Some(100.0))),
        ),
        ("corollary-2", Some(true), study(|s| (s.filter, s.size) = (Some(vec![1e-5, 1.0, 1e-5]), Some(300)))),
        ("theorem-4-simple-one", None, study(|s| s.filter = Some(vec![1e-14, 1.0, 1e-14]))),
        ("theorem-4-inside", None, study(|s| (s.filter, s.size) = (Some(vec![1.0, 1e-15, 1.0]), Some(20)))),
        ("nonlinearity", Some(true), study(|s| s.shape = Some(Shape::Samples(two_ends)))),
    ];
    for (name, verdict, study) in cases {
        let report = verify(&study).unwrap();
        assert_none_fails(&report);
        assert_eq!(report.claims.iter().find(|claim| claim.name == name).unwrap().holds, verdict, "{name}");
    }
}

/// Zeros, ordinary values and tiny ones, read the same backwards.
fn symmetric(longest_half: usize) -> impl Strategy<Value = Vec<f64>> {
    let value =
        prop_oneof![1 => Just(0.0), 3 => 0.01..1.0, 2 => (-17.0..0.0).prop_map(|power| 10f64.powf(power))];
    let half = prop::collection::vec(value, 1..=longest_half)
        .prop_filter("all zero", |half| half.iter().any(|&x| x > 0.0));
    half.prop_map(|half| half.iter().chain(half.iter().rev().skip(1)).copied().collect())
}

fn shapes() -> impl Strategy<Value = Shape> {
    let gaussian = |(half, width): (i32, f64)| {
        (-half..=half).map(|i| (-0.5 * (f64::from(i) / f64::from(half) / width).powi(2)).exp()).collect()
    };
    prop_oneof![
        Just(Shape::Triangular),
        symmetric(12)
            .prop_filter("one sample", |samples| samples.len() > 1)
            .prop_map(|samples| Shape::Samples(samples.into())),
        (2..40, 0.01..1.0).prop_map(gaussian).prop_map(Shape::Samples),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..config(24) })]

    #[test]
    fn valid_input_never_fails(
        size in 4..60usize,
        shape in option::weighted(0.8, shapes()),
        mask_length in option::of((1.0..9.0).prop_map(f64::exp2)),
        filter in option::weighted(0.3, symmetric(5)),
        delta in option::of((-9.0..0.0).prop_map(|power| 10f64.powf(power))),
        (kind, seed) in (option::of(0..KINDS), 0..1000u64),
    ) {
        let signal = kind.map(|kind| signal(kind, size, seed)).filter(|signal| signal.iter().any(|&x| x != signal[0]));
        let (shape, mask_length) = if filter.is_some() { (None, None) } else { (shape, mask_length) };
        let mut study = study(|s| (s.size, s.shape, s.mask_length, s.filter) = (Some(size), shape, mask_length, filter));
        (study.delta, study.seed, study.signal) = (delta, seed, signal);
        let mut report = verify(&study).unwrap();
        // The claims that had no verdict get what they use.
        for fewer in [|s: &mut Study| s.signal = None, |s: &mut Study| (s.size, s.mask_length, s.filter) = (None, None, None)] {
            fewer(&mut study);
            for claim in report.claims.iter_mut().filter(|claim| claim.cases[0].description == "not tried") {
                if study.size.is_some() || study.shape.is_some() {
                    study.claim = Some(claim.name.clone());
                    *claim = verify(&study).unwrap().claims.remove(0);
                }
            }
        }
        assert_none_fails(&report);
    }
}

#[test]
fn a_huge_n0_is_not_cut_to_the_step_limit() {
    let mut pulse = vec![0.0; 1000];
    pulse[..30].fill(1.0);
    let study = study(|s| {
        (s.claim, s.signal, s.delta) = (Some("theorem-5-looseness".into()), Some(pulse), Some(1e-9))
    });
    // The largest coordinate is the mean's, √(30/n), and N^N / (N + 1)^(N + 1) is nearly 1 / eN.
    let expected = (30.0f64 * 999.0 / 1000.0).sqrt() / (std::f64::consts::E * 1e-9);
    assert_abs_diff_eq!(verify(&study).unwrap().measurements[0].values[1].1, expected, epsilon = 2.0);
}

#[test]
fn a_case_outside_the_hypotheses_has_no_verdict() {
    let verdict = |claim: &str, taps: &[f64]| {
        verify(&study(|s| (s.claim, s.filter, s.size) = (Some(claim.into()), Some(taps.to_vec()), Some(30))))
            .unwrap()
            .claims[0]
            .holds
    };
    assert_eq!(verdict("corollary-1", &[1.0, 2.0, 1.0]), Some(true));
    assert_eq!(verdict("corollary-1", &[1.0, 1.0, 1.0]), None);
    assert_eq!(verdict("theorem-4-simple-one", &[1.0, 1.0, 1.0]), Some(true));
    assert_eq!(verdict("theorem-4-simple-one", &[1.0, 0.0, 2.0, 0.0, 1.0]), None);
    assert_eq!(verdict("theorem-4", &[1.0, 2.0, 3.0]), None);
}

#[test]
fn the_slips_and_remarks_show() {
    let values = |name: &str| -> Vec<f64> {
        let report = verify(&study(|study| study.claim = Some(name.into()))).unwrap();
        assert_eq!(report.measurements[0].name, name);
        report.measurements[0].values.iter().map(|value| value.1).collect()
    };
    let half_wave = (2.0 / std::f64::consts::PI).powi(2);
    assert_abs_diff_eq!(
        values("slip-triangle")[..],
        [half_wave, 2.0 * half_wave, half_wave, 0.0][..],
        epsilon = 1e-12
    );
    assert_eq!(values("slip-support"), [25.0, 50.0]);
    assert_abs_diff_eq!(values("slip-transpose")[..], [0.0, 1.0][..], epsilon = 1e-12);
    assert_abs_diff_eq!(values("slip-cosine")[..], [1.0, 0.2, 1.0][..], epsilon = 1e-12);
    assert_abs_diff_eq!(values("remark-even-n")[..], [1.0, 0.92][..], epsilon = 1e-12);
    assert!(matches!(values("slip-zero-entries")[..], [0.0, 0.2..1.0]));
    assert!(matches!(values("remark-stall")[..], [200.0, 1.0..50.0, 1.0..200.0]));
    assert_abs_diff_eq!(
        values("remark-minus-one")[..],
        [-1.0, -(std::f64::consts::PI / 9.0).cos()][..],
        epsilon = 1e-12
    );
    for remark in ["stall", "minus-one"] {
        assert_eq!(values(&format!("slip-{remark}")), values(&format!("remark-{remark}")));
    }
}

#[test]
fn a_bad_study_is_refused() {
    let studies = [
        study(|s| s.claim = Some("theorem-6".into())),
        study(|s| s.size = Some(1_000_000)),
        study(|s| s.delta = Some(0.0)),
        study(|s| s.mask_length = Some(f64::NAN)),
        study(|s| s.filter = Some(vec![1.0, 1.0])),
        study(|s| s.signal = Some(vec![2.0; 9])),
        study(|s| s.signal = Some(vec![0.0, 1.0, f64::NAN, 2.0])),
    ];
    assert!(studies.iter().all(|study| verify(study).is_err()));
}
