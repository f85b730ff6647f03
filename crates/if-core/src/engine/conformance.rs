//! The test that every engine must pass.

use std::fmt;

use super::reference::{Reference, norm};
use super::{Engine, Sifted, Sifter, StopTest};
use crate::{Boundary, Decomposition, Error, Filter, Scaling, Settings, Shape, StopRule};

/// Of the signal's norm.
const TOLERANCE: f64 = 1e-10;

/// The first way in which an engine fails [`check`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Nonconformity {
    /// What it was given.
    pub case: String,
    /// What it got wrong.
    pub fault: String,
}

impl fmt::Display for Nonconformity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.case, self.fault)
    }
}

impl std::error::Error for Nonconformity {}

/// An error's or a fault's words.
type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// Holds an engine to a plain one that does everything by its definition, to 10⁻¹⁰ of the signal's norm.
///
/// It tries the [`Sifter`] call by call, on periods of 1 to 96 samples, with masks that wrap and each stop test; and
/// then whole decompositions, under every boundary and with joint channels. What is optional must be right, or be
/// refused with [`Error::Unsupported`]. No long signal is tried, so an engine with another path for those needs tests
/// of its own.
///
/// ```
/// if_core::engine::check(&if_direct::DirectEngine::new())?;
/// # Ok::<(), if_core::engine::Nonconformity>(())
/// ```
///
/// # Errors
/// With the first case that it fails.
pub fn check(engine: &dyn Engine) -> Result<(), Nonconformity> {
    let named = |case: String, outcome: Outcome| {
        outcome.map_err(|fault| Nonconformity { case, fault: fault.to_string() })
    };
    let lumpy = Shape::Samples([1.0, 0.2, 3.0, 0.2, 1.0].into());
    let filters = [
        (Shape::FokkerPlanck, Scaling::Linear),
        (Shape::Triangular, Scaling::Linear),
        (lumpy, Scaling::Quadratic),
    ];
    for period in [1, 2, 3, 7, 16, 45, 96] {
        for (shape, scaling) in &filters {
            let case = format!("a period of {period} samples, {shape:?}");
            named(case, sifter(engine, &signal(period, 0), shape, *scaling))?;
        }
    }
    let (signals, paper) = ([signal(44, 1), signal(44, 2)], Settings::paper);
    let boundaries = [
        Boundary::Periodic,
        Boundary::Reflect,
        Boundary::Symmetric,
        Boundary::Antireflect,
        Boundary::Predict,
    ];
    let mut cases: Vec<_> =
        boundaries.map(|own| (format!("the boundary {own}"), paper().with_boundary(own), false)).into();
    cases.extend([
        ("the default".into(), Settings::default(), false),
        ("the rule a-priori".into(), paper().with_stop_rules([StopRule::APriori(0.3)]), false),
        ("the boundary zero".into(), paper().with_boundary(Boundary::Zero).with_max_imfs(4), true),
        ("the threshold gamma".into(), paper().with_gamma(0.2), true),
        ("the rule htfif".into(), paper().with_stop_rules([StopRule::Htfif(0.9)]).with_max_imfs(3), true),
    ]);
    for (case, settings, is_optional) in cases {
        for channels in [&[&signals[0][..]][..], &[&signals[0], &signals[1]]] {
            let outcome = whole(engine, is_optional, &|own| own.decompose_jointly(channels, &settings));
            named(format!("{} channel(s), {case}", channels.len()), outcome)?;
        }
    }
    for (shape, boundary) in
        [(&[9, 8][..], Boundary::Periodic), (&[5, 6], Boundary::Reflect), (&[4, 5, 4], Boundary::Periodic)]
    {
        let (field, settings) =
            (signal(shape.iter().product(), 3), Settings::default().with_boundary(boundary));
        let outcome = whole(engine, true, &|own| Ok(vec![own.decompose_field(&field, shape, &settings)?]));
        named(format!("a field of the shape {shape:?}"), outcome)?;
    }
    Ok(())
}

/// Two tones, a level, and a chirp so fast that it stands for noise.
fn signal(samples: usize, seed: u32) -> Vec<f64> {
    let value = |t: f64| (1.3 * t).sin() + 2.0 * (0.31 * t).cos() + 0.4 + 0.3 * (0.737 * t * t).sin();
    (0..samples).map(|sample| value(sample as f64 + 17.3 * f64::from(seed))).collect()
}

fn agree(what: &str, found: &[f64], expected: &[f64], size: f64) -> Outcome {
    let error =
        norm(&found.iter().zip(expected).map(|(found, expected)| found - expected).collect::<Vec<_>>())
            / size;
    match found.len() == expected.len() && error <= TOLERANCE {
        true => Ok(()),
        false => {
            Err(format!("{what} has {} values of {}, and is off by {error:.1e}", found.len(), expected.len())
                .into())
        }
    }
}

/// Three IMFs, each sifted under every test before one is taken out.
fn sifter(engine: &dyn Engine, period: &[f64], shape: &Shape, scaling: Scaling) -> Outcome {
    let (n, size) = (period.len(), norm(period));
    let (mut own, mut plain) = (engine.open(period)?, Reference.open(period)?);
    let capped = StopTest::after(60);
    let tests = [
        StopTest { relative: Some(0.05), ..capped },
        StopTest { absolute: Some(0.02 * size), ..capped },
        StopTest { negligible: Some(0.5 * size), relative: Some(1e-3), ..capped },
        StopTest::after(1),
        StopTest::after(7),
    ];
    for (imf, mask_length) in [2.0, 9.4, 2.5 * n as f64 + 10.0].into_iter().enumerate() {
        for edges in [(0..=n / 2 + 1).collect(), vec![0, n / 4 + 1], vec![n / 4, n / 2 + 1]] {
            agree("band_energies", &own.band_energies(&edges), &plain.band_energies(&edges), size * size)?;
        }
        let filter = Filter::new(shape, scaling, mask_length, n)?;
        for test in &tests {
            let sift = |sifter: &mut dyn Sifter| sifter.sift(&filter, test, &mut |_| Ok(()));
            let (found, expected) = (sift(&mut *own)?, sift(&mut *plain)?);
            // Where the iterates die away, SD and the steps are round-off.
            if expected.sd < 0.5 && expected.sd > 1e-4 && !is_like(found, expected) {
                return Err(format!(
                    "with the mask {mask_length} and {test:?}, sift gives {found:?} for {expected:?}"
                )
                .into());
            }
        }
        own.subtract(None).and(plain.subtract(None))?;
        for start in [0, n / 3] {
            let read = |sifter: &dyn Sifter| {
                let mut samples = vec![f64::NAN; n - 2 * start];
                sifter.read_remainder(start, &mut samples);
                samples
            };
            agree(
                &format!("the remainder after IMF {}, from sample {start},", imf + 1),
                &read(&*own),
                &read(&*plain),
                size,
            )?;
        }
    }
    let mut was_asked = false;
    let cancelled = own.sift(&Filter::new(shape, scaling, 3.0, n)?, &capped, &mut |_| {
        was_asked = true;
        Err(Error::Cancelled)
    });
    if was_asked && cancelled != Err(Error::Cancelled) {
        Err("sift does not pass on its checkpoint's error".into())
    } else {
        Ok(())
    }
}

fn is_like(found: Sifted, expected: Sifted) -> bool {
    (found.steps, found.reason) == (expected.steps, expected.reason) && (found.sd - expected.sd).abs() < 1e-6
}

fn whole(
    engine: &dyn Engine,
    is_optional: bool,
    run: &dyn Fn(&dyn Engine) -> crate::Result<Vec<Decomposition>>,
) -> Outcome {
    let found = match run(engine) {
        Err(Error::Unsupported { .. }) if is_optional => return Ok(()),
        Err(Error::Channel { error, .. }) if is_optional && matches!(*error, Error::Unsupported { .. }) => {
            return Ok(());
        }
        found => found?,
    };
    for (found, expected) in found.into_iter().zip(run(&Reference)?) {
        let [own, plain] = [&found, &expected].map(|result| result.schedule().iter().collect::<Vec<_>>());
        if own != plain {
            return Err(format!("the masks and steps are {own:?}, and should be {plain:?}").into());
        }
        let expected = expected.into_values();
        agree("the components", &found.into_values(), &expected, norm(&expected))?;
    }
    Ok(())
}
