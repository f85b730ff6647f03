//! The results of A. Cicone and H. Zhou, *Numerical analysis for iterative filtering with new
//! efficient implementations based on FFT* (Numerische Mathematik 147, 2021), as numerical checks.
//!
//! They are evidence, not proofs: each tries finitely many cases in double precision.
//!
//! ```
//! let mut study = if_verification::Study::default();
//! study.claim = Some("theorem-4".into());
//! study.size = Some(64);
//! let report = if_verification::verify(&study)?;
//! assert!(report.claims.iter().all(|claim| claim.holds != Some(false)));
//! # Ok::<(), if_core::Error>(())
//! ```

mod claims;
mod discrete;
mod errata;
mod lab;
mod measurements;
mod precise;
mod report;
mod signals;
mod spectra;
mod study;
mod tables;
mod window;

use if_core::{Error, Result};
use lab::Lab;
pub use report::{Case, Claim, Measurement, Report, Table};
pub use study::Study;
pub use tables::tables;

/// Tries the claims that `study` names, and takes the measurements.
///
/// # Errors
/// If `study` names no known claim or has a value out of range. A claim that fails is no error.
pub fn verify(study: &Study) -> Result<Report> {
    let lab = Lab::new(study)?;
    let is_chosen = |name: &str| {
        study.claim.as_deref().is_none_or(|chosen| {
            name.strip_prefix(chosen).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
        })
    };
    let mut report = Report { claims: Vec::new(), measurements: Vec::new() };
    for check in claims::all().filter(|check| is_chosen(check.name)) {
        let cases = if study.counter_examples {
            vec![(check.counter_example)()?.judged_anyway()]
        } else {
            (check.cases)(&lab)?
        };
        report.claims.push(Claim::new(check.name, check.statement, cases));
    }
    let probes = measurements::ALL.iter().chain(errata::ALL).filter(|_| !study.counter_examples);
    for probe in probes.clone() {
        let former = errata::FORMER_NAMES.iter().filter(|names| names.0 == probe.name).map(|names| names.1);
        if let Some(name) = [probe.name].into_iter().chain(former).find(|name| is_chosen(name)) {
            let (statement, values) = (probe.statement.into(), (probe.values)(&lab)?);
            report.measurements.push(Measurement { name: name.into(), statement, values });
        }
    }
    if report.claims.is_empty() && report.measurements.is_empty() {
        let names: Vec<&str> =
            claims::all().map(|check| check.name).chain(probes.map(|probe| probe.name)).collect();
        let value = format!("{:?}", study.claim.as_deref().unwrap_or_default());
        return Err(Error::Setting {
            name: "claim",
            value,
            rule: format!("one of these, or the start of one: {}", names.join(", ")),
        });
    }
    Ok(report)
}
