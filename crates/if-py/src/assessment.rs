//! P-values, standard errors and denoising, from what a stored result keeps.

use if_core::numerics::{PARALLEL_SAMPLES, map_tasks, on_this_thread, zeroed};
use iterfilt::analysis::{Assessor, Subject};
use iterfilt::replay::curves_from_json;
use iterfilt::uncertainty::{caveats, check_noise, refuse_louder_noise};
use iterfilt::{Channel, CurveRule, Curves, MethodError, Problem, StandardErrors};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{Matrix, Vector, rows};
use crate::errors::{exception, with_keywords};
use crate::runtime;
use crate::settings::settings_for;
use crate::signals::Signals;

/// One real part of a result.
#[derive(FromPyObject)]
pub struct Stored<'py> {
    rows: Matrix<'py>,
    /// Without its jumps, or the spikes that were kept from the filters.
    signal: PyReadonlyArray1<'py, f64>,
    settings: Bound<'py, PyAny>,
    curves: Option<String>,
    /// The masks and steps of the rows that follow no curve.
    cuts: Vec<(f64, usize)>,
    unknown: Vec<(usize, usize)>,
    spikes: Vec<usize>,
    noise: Option<PyReadonlyArray1<'py, f64>>,
}

/// Gives `work` the assessor and the rows, without the GIL, and returns its result with the warnings.
fn assessed<R: Send>(
    py: Python,
    stored: &Stored,
    with_errors: bool,
    work: impl FnOnce(&Assessor, &[&[f64]]) -> Result<R, MethodError> + Send,
) -> PyResult<(R, Vec<String>)> {
    let curves = stored.curves.as_deref().map(curves_from_json).transpose().map_err(exception)?;
    let settings = &settings_for(&stored.settings, curves.clone().map(CurveRule::Given), None)?;
    let (rows, signal, cuts) = (rows(&stored.rows)?, stored.signal.as_slice()?, &stored.cuts);
    let (noise, curves) =
        (stored.noise.as_ref().map(|noise| noise.as_slice()).transpose()?, curves.as_deref());
    let (followed, unknown) =
        (curves.map_or(0, Curves::rows), stored.unknown.iter().map(|&(start, end)| start..end));
    if rows.len() != followed + cuts.len() + 1 {
        return Err(exception(Problem::setting(
            "the number of rows",
            rows.len(),
            "one more than that of the masks",
        )));
    }
    let noise = noise.map(|samples| (samples, &[][..]));
    let subject = Subject {
        signal,
        settings,
        curves,
        followed: &rows[..followed],
        unknown: &unknown.collect::<Vec<_>>(),
        spikes: &stored.spikes,
        noise,
    };
    let job = || {
        let mut assessor = Assessor::new(&subject, with_errors)?;
        cuts.iter().for_each(|&(mask_length, steps)| assessor.add_cut(mask_length, steps));
        Ok::<_, MethodError>((
            work(&assessor, &rows)?,
            caveats(&assessor).iter().map(with_keywords).collect(),
        ))
    };
    let outcome = match signal.len() {
        ..PARALLEL_SAMPLES => py.detach(|| on_this_thread(job)),
        _ => runtime::run_borrowing(py, 0, |_| job())?,
    };
    outcome.map_err(exception)
}

/// What the summary says of a row. NaN stands for none.
#[derive(IntoPyObject)]
pub struct Figures {
    p_value: f64,
    /// In samples.
    periods: (f64, f64),
    /// The root mean square of its standard errors.
    error: f64,
}

#[pyfunction]
pub fn row_figures(py: Python, stored: Stored, with_errors: bool) -> PyResult<(Vec<Figures>, Vec<String>)> {
    assessed(py, &stored, with_errors, |assessor, rows| {
        let figures = |(index, row): (usize, &&[f64])| {
            let errors = with_errors.then(|| StandardErrors::of(assessor, &[index])).transpose()?;
            Ok(Figures {
                p_value: if index + 1 < rows.len() { assessor.p_value(index, row) } else { f64::NAN },
                periods: assessor.periods(index).map_or((f64::NAN, f64::NAN), |band| band.into_inner()),
                error: errors.map_or(f64::NAN, |errors| errors.root_mean_square()),
            })
        };
        map_tasks(true, rows.iter().enumerate(), figures).into_iter().collect()
    })
}

/// For each sum of rows, one after another; the samples at each of its ends that are mostly guessed; and the warnings.
#[pyfunction]
pub fn standard_errors<'py>(
    py: Python<'py>,
    stored: Stored,
    sums: Vec<Vec<usize>>,
) -> PyResult<(Vector<'py>, Vec<[usize; 2]>, Vec<String>)> {
    let ((errors, guessed), warnings) = assessed(py, &stored, true, |assessor, rows| {
        let mut errors = zeroed(sums.len() * rows[0].len())?;
        let guessed = map_tasks(true, sums.iter().zip(errors.chunks_mut(rows[0].len())), |(sum, out)| {
            assessor.write_errors(sum, out)
        });
        Ok((errors, guessed))
    })?;
    Ok((errors.into_pyarray(py), guessed, warnings))
}

#[pyfunction]
pub fn denoised<'py>(py: Python<'py>, stored: Stored) -> PyResult<(Vector<'py>, Vec<String>)> {
    let (sum, warnings) =
        assessed(py, &stored, false, |assessor, rows| assessor.denoised(rows.iter().copied()))?;
    Ok((sum.into_pyarray(py), warnings))
}

/// A record of the noise on its grid, as the filters would see it. It must suit a signal of so many channels.
#[pyfunction]
pub fn checked_noise<'py>(py: Python<'py>, noise: Signals, channels: usize) -> PyResult<Vec<Vector<'py>>> {
    let parts = 1 + usize::from(noise.is_complex);
    check_noise([noise.size()[0] / parts, noise.size()[1]], channels).map_err(exception)?;
    let record = noise.record(py, None, None, 0)?;
    let calm = |channel: &Channel| {
        let mut samples = channel.samples.to_vec();
        channel.lone_spikes.iter().for_each(|spike| samples[spike.index] = spike.expected);
        samples.into_pyarray(py)
    };
    Ok(record.even().channels().iter().map(calm).collect())
}

/// Refuses a noise that is far louder than its signal.
#[pyfunction]
pub fn check_loudness(py: Python, stored: Stored) -> PyResult<()> {
    assessed(py, &stored, false, |assessor, _| Ok(refuse_louder_noise(assessor)))?.0.map_err(exception)
}

#[pyfunction]
pub fn unit_in(name: &str) -> Option<&str> {
    iterfilt::remarks::unit_in(name)
}

/// Of so many rows, the trend among them.
#[pyfunction]
pub fn row_labels(rows: usize, seasons: usize, is_log: bool) -> Vec<String> {
    (1..=rows)
        .map(|number| iterfilt::remarks::row_label((number < rows).then_some(number - 1), seasons, is_log))
        .collect()
}

#[pyfunction]
pub fn band(periods: [f64; 2]) -> String {
    iterfilt::remarks::band(periods)
}

#[pyfunction]
pub fn percentage(share: f64) -> String {
    iterfilt::remarks::percentage(share)
}
