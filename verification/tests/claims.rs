//! Every check passes on its cases and fails on its counter-example.

use approx::assert_abs_diff_eq;
use if_core::Shape;
use if_verification::{Report, Study, tables, verify};

fn study(change: impl FnOnce(&mut Study)) -> Study {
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
fn the_slips_show() {
    let report = verify(&study(|study| study.claim = Some("slip".into()))).unwrap();
    let values = |name: &str| -> Vec<f64> {
        report
            .measurements
            .iter()
            .find(|slip| slip.name == name)
            .unwrap()
            .values
            .iter()
            .map(|value| value.1)
            .collect()
    };
    let half_wave = (2.0 / std::f64::consts::PI).powi(2);
    assert_abs_diff_eq!(
        values("slip-triangle")[..],
        [half_wave, 2.0 * half_wave, half_wave, 0.0][..],
        epsilon = 1e-12
    );
    assert_eq!(values("slip-support"), [25.0, 50.0]);
    assert_abs_diff_eq!(values("slip-transpose")[..], [0.0, 1.0][..], epsilon = 1e-12);
    assert_abs_diff_eq!(values("slip-cosine")[..], [1.0, 0.28, 0.92][..], epsilon = 1e-12);
    assert!(matches!(values("slip-zero-entries")[..], [0.0, 0.2..1.0]));
    assert!(matches!(values("slip-stall")[..], [200.0, 1.0..50.0]));
    assert_abs_diff_eq!(values("slip-minus-one")[0], -1.0, epsilon = 1e-12);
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
