//! The numbers behind the checks.

use if_core::{Result, a_priori_steps};

use crate::discrete::descending;
use crate::lab::Lab;
use crate::signals::norm;
use crate::window::{Window, kept};
use crate::{Study, Table};

/// For the cases of `study`: W's `spectrum` by all three methods; the `convergence` of the inner
/// loop beside its bounds; the continuous `response` ŵ; and the `intervals` of I(w, 0.1, N₀) up to
/// the frequency 16 / L.
///
/// # Errors
/// If `study` has a value out of range.
pub fn tables(study: &Study) -> Result<Vec<Table>> {
    let lab = Lab::new(study)?;
    let table = |name: &str, columns: &[&str]| Table {
        name: name.into(),
        columns: columns.iter().map(|&c| c.into()).collect(),
        rows: Vec::new(),
    };
    let mut spectrum = table("spectrum", &["index", "eigensolver", "cosine_formula", "fft_engine"]);
    let mut convergence =
        table("convergence", &["step", "norm", "change", "sd", "theorem_2_bound", "theorem_5_bound"]);
    for subject in lab.subjects()? {
        let (cosine, fft) = (subject.cosine_eigenvalues(), subject.fft_eigenvalues()?.map(descending));
        for (index, &eigenvalue) in subject.matrix.eigenvalues().iter().enumerate() {
            let values = vec![
                index as f64,
                eigenvalue,
                cosine[index],
                fft.as_ref().map_or(f64::NAN, |fft| fft[index]),
            ];
            spectrum.rows.push((subject.description.clone(), values));
        }
        let mut steps: Vec<usize> =
            (0..=160).map(|i| 10f64.powf(f64::from(i) / 40.0).round() as usize).collect();
        steps.dedup();
        let (changes, factor) = (subject.changes(), subject.theorem_5_norm());
        for step in steps {
            let (m, size) = (step as f64, norm(&subject.matrix.sift(&subject.signal, step)?));
            let bound = kept(1.0 / (m + 1.0), m) / (m + 1.0);
            convergence.rows.push((
                subject.description.clone(),
                vec![m, size, changes(m), changes(m) / size, bound, factor * bound],
            ));
        }
    }

    let mut response = table("response", &["frequency", "response"]);
    let mut intervals = table("intervals", &["gamma", "steps", "from", "to"]);
    let (gamma, steps) = (0.1, a_priori_steps(lab.delta) as f64);
    for window in lab.shapes().iter().map(|shape| Window::new(shape, lab.mask_length())) {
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
