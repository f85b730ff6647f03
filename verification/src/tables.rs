//! The numbers behind the checks.

use if_core::{Result, a_priori_steps};

use crate::discrete::descending;
use crate::lab::Lab;
use crate::theory::History;
use crate::uses::LARGEST_MATRIX;
use crate::{Study, Table};

/// For the cases of `study`: W's `spectrum` by all three methods; the `convergence` of the inner
/// loop beside its bounds; the continuous `response` ŵ; and the `intervals` of I(w, 0.1, N₀) up to
/// the frequency 16 / L. The eigensolver is left out for over 2048 samples.
///
/// # Errors
/// If `study` has a value out of range.
pub fn tables(study: &Study) -> Result<Vec<Table>> {
    of(&Lab::new(study)?)
}

pub(crate) fn of(lab: &Lab) -> Result<Vec<Table>> {
    let table = |name: &str, columns: &[&str]| Table {
        name: name.into(),
        columns: columns.iter().map(|&c| c.into()).collect(),
        rows: Vec::new(),
    };
    let mut spectrum = table("spectrum", &["index", "eigensolver", "cosine_formula", "fft_engine"]);
    let mut convergence =
        table("convergence", &["step", "norm", "change", "sd", "theorem_2_bound", "theorem_5_bound"]);
    let solved = if lab.study.size() <= LARGEST_MATRIX { lab.subjects()? } else { &[] };
    for (case, subject) in lab.circulars()?.iter().enumerate() {
        let cosine =
            descending(subject.unfolded(&subject.responses).iter().map(|response| response.re).collect());
        let fft = subject.fft_eigenvalues()?.map(descending);
        for (index, &by_cosines) in cosine.iter().enumerate() {
            let by_solver = solved.get(case).map_or(f64::NAN, |own| own.matrix.eigenvalues()[index]);
            let values =
                vec![index as f64, by_solver, by_cosines, fft.as_ref().map_or(f64::NAN, |fft| fft[index])];
            spectrum.rows.push((subject.description.clone(), values));
        }
        let mut steps: Vec<usize> =
            (0..=160).map(|i| 10f64.powf(f64::from(i) / 40.0).round() as usize).collect();
        steps.dedup();
        for (step, own) in steps.iter().zip(steps.iter().map(History::of(subject))) {
            let values =
                vec![*step as f64, own.norm, own.change, own.sd, own.theorem_2_bound, own.theorem_5_bound];
            convergence.rows.push((subject.description.clone(), values));
        }
    }

    let mut response = table("response", &["frequency", "response"]);
    let mut intervals = table("intervals", &["gamma", "steps", "from", "to"]);
    let (gamma, steps) = (0.1, a_priori_steps(lab.delta) as f64);
    for window in lab.windows() {
        let frequencies = (0..=800).map(|i| f64::from(i) / 100.0 / window.half_support);
        response.rows.extend(
            frequencies
                .map(|frequency| (window.description.clone(), vec![frequency, window.response(frequency)])),
        );
        intervals.rows.extend(
            window
                .intervals(gamma, steps)
                .into_iter()
                .map(|(from, to)| (window.description.clone(), vec![gamma, steps, from, to])),
        );
    }
    Ok(vec![spectrum, convergence, response, intervals])
}
