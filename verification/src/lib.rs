//! The results of A. Cicone and H. Zhou, *Numerical analysis for iterative filtering with new
//! efficient implementations based on FFT* (Numerische Mathematik 147, 2021), as numerical checks.
//!
//! They are evidence, not proofs: each tries finitely many cases in double precision. The module [`theory`] has the
//! objects that they speak of.
//!
//! ```
//! let mut study = if_verification::Study::default();
//! study.claim = Some("theorem-4".into());
//! study.size = Some(64);
//! let report = if_verification::verify(&study)?;
//! assert!(report.claims.iter().all(|claim| claim.holds != Some(false)));
//! # Ok::<(), if_core::Error>(())
//! ```

mod circular;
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
pub mod theory;
mod uses;
mod window;

use if_core::{Error, Result};
use lab::Lab;
pub use report::{Case, Claim, Measurement, Report, Table};
pub use study::Study;
pub use tables::tables;

/// Tries the claims that `study` names, and takes the measurements.
///
/// # Errors
/// If `study` names no known claim, has a value out of range, or has a signal too long for all that it names. A claim
/// that fails is no error, and one that does not use all that is given has no verdict.
pub fn verify(study: &Study) -> Result<Report> {
    let lab = Lab::new(study)?;
    let is_chosen = |name: &str| {
        study.claim.as_deref().is_none_or(|chosen| {
            name.strip_prefix(chosen).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
        })
    };
    let mut report = Report { claims: Vec::new(), measurements: Vec::new(), tables: Vec::new() };
    let mut objections = Vec::new();
    for check in claims::all().filter(|check| is_chosen(check.name)) {
        let objection = check.uses.objection(study).filter(|_| !study.counter_examples);
        let cases = match &objection {
            Some(reason) => vec![Case::new(report::NOT_TRIED, f64::NAN, 0.0).unless(Some(reason))],
            None if study.counter_examples => vec![(check.counter_example)()?.judged_anyway()],
            None => (check.cases)(&lab)?,
        };
        objections.push(objection);
        report.claims.push(Claim::new(check.name, check.statement, cases));
    }
    let probes = measurements::ALL.iter().chain(errata::ALL).filter(|_| !study.counter_examples);
    for probe in probes.clone() {
        let former = errata::FORMER_NAMES.iter().filter(|names| names.0 == probe.name).map(|names| names.1);
        if let Some(name) = [probe.name].into_iter().chain(former).find(|name| is_chosen(name)) {
            let note = probe.uses.objection(study);
            // An erratum is about the paper's own case, which its statement names.
            let is_taken = note.is_none() || errata::ALL.iter().any(|own| own.name == probe.name);
            let values = if is_taken { (probe.values)(&lab)? } else { Vec::new() };
            objections.push(note.clone());
            report.measurements.push(Measurement {
                name: name.into(),
                statement: probe.statement.into(),
                values,
                note,
            });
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
    if study.size() > uses::LARGEST_MATRIX && objections.iter().all(Option::is_some) {
        let rule = format!(
            "at most {}, or go with a claim that takes a long signal, such as theorem-5",
            uses::LARGEST_MATRIX
        );
        return Err(Error::Setting { name: "the signal's length", value: study.size().to_string(), rule });
    }
    if study.with_tables && !study.counter_examples {
        report.tables = tables::of(&lab)?;
    }
    Ok(report)
}
