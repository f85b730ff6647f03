//! The trend that the default sets aside, and the spikes.

use super::oscillation::{periods, waves};
use super::{extrema, least_squares_line, less, range};

pub struct Curve {
    /// At each sample.
    pub values: Vec<f64>,
    pub degree: usize,
    pub is_explained: bool,
    /// Its last two terms, if it ran out of degrees.
    pub ripple: f64,
    means: Vec<f64>,
    unexplained: f64,
}

fn energy(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

fn chebyshev(degree: usize, x: f64) -> f64 {
    (degree as f64 * x.clamp(-1.0, 1.0).acos()).cos()
}

/// The weights of the columns, and what they leave of `target`; by Householder's reflections.
fn least_squares(columns: &[Vec<f64>], target: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let (mut all, count) = ([columns, &[target.to_vec()]].concat(), columns.len());
    for j in 0..count {
        let mut normal = all[j][j..].to_vec();
        normal[0] += energy(&normal).sqrt().copysign(normal[0]);
        for column in &mut all[j..] {
            let share =
                2.0 * normal.iter().zip(&column[j..]).map(|(a, b)| a * b).sum::<f64>() / energy(&normal);
            column[j..].iter_mut().zip(&normal).for_each(|(value, part)| *value -= share * part);
        }
    }
    let (mut weights, mut left) = (vec![0.0; count], target.to_vec());
    for j in (0..count).rev() {
        weights[j] =
            (all[count][j] - (j + 1..count).map(|k| all[k][j] * weights[k]).sum::<f64>()) / all[j][j];
        left.iter_mut().zip(&columns[j]).for_each(|(value, part)| *value -= weights[j] * part);
    }
    (weights, left)
}

/// Where each triangular mean is centred, how wide its two sides are, and the means.
fn means(signal: &[f64]) -> (Vec<f64>, f64, Vec<f64>) {
    let (n, block) = (signal.len(), (signal.len() / 96).max(1));
    let centres: Vec<f64> = (1..n / block).map(|i| (n % block / 2 + i * block) as f64 - 0.5).collect();
    let width = block as f64;
    let mean = |&centre: &f64| {
        let first = (centre + 0.5) as usize - block;
        (first..first + 2 * block)
            .map(|i| signal[i] * (width - (i as f64 - centre).abs()) / width / width)
            .sum()
    };
    let means = centres.iter().map(mean).collect();
    (centres, width, means)
}

/// The filter that predicts the means both ways, with a polynomial forgiven.
fn whitening(means: &[f64], degree: usize) -> Vec<f64> {
    let order = (means.len() / 5).min(12);
    let len = means.len() - order;
    let basis: Vec<Vec<f64>> = (0..=degree)
        .map(|k| (0..len).map(|i| chebyshev(k, 2.0 * i as f64 / (len - 1) as f64 - 1.0)).collect())
        .collect();
    let lags: Vec<Vec<f64>> = means.windows(len).map(|lag| least_squares(&basis, lag).1).collect();
    let ridge = (2e-10 * energy(&lags.concat()) / (order + 1) as f64).sqrt();
    let column = |lag: usize| {
        [
            lags[lag].clone(),
            lags[order - lag].clone(),
            (0..order).map(|i| if i == lag { ridge } else { 0.0 }).collect(),
        ]
        .concat()
    };
    let (weights, _) = least_squares(&(0..order).map(column).collect::<Vec<_>>(), &column(order));
    weights.iter().map(|weight| -weight).chain([1.0]).collect()
}

fn fit(signal: &[f64], most: usize) -> Curve {
    let (centres, width, means) = means(signal);
    let (most, spread) = (most.min(means.len() / 4), ((2.0 * width * width + 1.0) / 12.0).sqrt());
    let at = |k: usize, place: f64| chebyshev(k, 2.0 * place / (signal.len() - 1) as f64 - 1.0);
    let basis: Vec<Vec<f64>> = (0..=most)
        .map(|k| centres.iter().map(|c| (at(k, c - spread) + at(k, c + spread)) / 2.0).collect())
        .collect();
    let filter = whitening(&means, most);
    let filtered = |values: &Vec<f64>| -> Vec<f64> {
        let forwards =
            values.windows(filter.len()).map(|window| window.iter().zip(&filter).map(|(a, b)| a * b).sum());
        let backwards = values
            .windows(filter.len())
            .map(|window| window.iter().rev().zip(&filter).map(|(a, b)| a * b).sum());
        forwards.chain(backwards).chain(values.iter().map(|value| 1e-4 * value)).collect()
    };
    let (columns, equations): (Vec<_>, _) =
        (basis.iter().map(filtered).collect(), (means.len() + 1 - filter.len()) as f64);
    let score =
        |(weights, left): &(Vec<f64>, Vec<f64>)| equations * energy(left).ln() + 12.0 * weights.len() as f64;
    let fits = (1..=most).map(|degree| least_squares(&columns[..=degree], &filtered(&means)));
    let (weights, left) = fits.min_by(|a, b| score(a).total_cmp(&score(b))).unwrap();

    let degree = weights.len() - 1;
    let fitted: Vec<f64> =
        (0..means.len()).map(|i| (0..=degree).map(|k| weights[k] * basis[k][i]).sum()).collect();
    let unexplained = energy(&left) / 2.0 / energy(&less(&means, &fitted));
    Curve {
        values: (0..signal.len()).map(|i| (0..=degree).map(|k| weights[k] * at(k, i as f64)).sum()).collect(),
        ripple: if degree + 1 >= most { weights[degree].abs() + weights[degree - 1].abs() } else { 0.0 },
        is_explained: unexplained < 0.01,
        means: fitted,
        degree,
        unexplained,
    }
}

/// `None` where the least-squares line is taken.
pub fn trend(signal: &[f64]) -> Option<Curve> {
    choose(signal).filter(|curve| range_about(curve, signal) <= 1.5 * range(signal))
}

fn range_about(curve: &Curve, signal: &[f64]) -> f64 {
    let left = less(signal, &curve.values);
    range(&left.iter().step_by(left.len().div_ceil(128)).chain(left.last()).copied().collect::<Vec<f64>>())
}

fn choose(signal: &[f64]) -> Option<Curve> {
    let (means, mut flexible) = (signal.len() >= 24).then(|| (means(signal).2, fit(signal, 12)))?;
    let bend = |curve: &Curve| less(&curve.means, &least_squares_line(&curve.means));
    let is_simple = |curve: &Curve| extrema(&bend(curve), 0.02 * range(&bend(curve))).len() <= 2;
    let oscillations = range(&less(&means, &flexible.means));
    let is_dominant = range(&bend(&flexible)) > range_about(&flexible, signal);
    let ends = [signal.to_vec(), signal.iter().rev().copied().collect()];
    let is_sweep = !flexible.is_explained
        && ends.iter().all(|end| waves(end, 1e-3 * range(signal), 16, false).is_some());
    if !(is_dominant || is_sweep || flexible.is_explained || range(&bend(&flexible)) >= oscillations) {
        return None;
    }
    for degree in 1..=3 {
        let stiff = Curve { ripple: 0.0, ..fit(signal, degree) };
        let left = less(&flexible.means, &stiff.means);
        let peaks: Vec<f64> = middles(&left, 0.01 * range(&left)).map(|place| left[place]).collect();
        let is_wave = peaks.len() >= stiff.degree + 2 && range(&left) < 1.25 * range(&peaks);
        if range(&left) >= 0.5 * oscillations {
            if stiff.is_explained && is_wave {
                return Some(stiff);
            }
        } else if degree == 3 && !(is_dominant && flexible.unexplained < 1e-4 && is_simple(&flexible)) {
            return (stiff.is_explained || is_dominant || is_sweep).then_some(stiff);
        }
    }
    (is_simple(&flexible) && (flexible.is_explained || is_dominant || is_sweep)).then_some(())?;
    for finer in [18, 24].into_iter().map(|degree| fit(signal, degree)).take_while(is_simple) {
        if flexible.ripple > 3e-4 * range(&less(&means, &flexible.means)) {
            flexible = finer;
        }
    }
    Some(flexible)
}

/// The middle of the level stretch at each extremum, rounded down.
fn middles(values: &[f64], hysteresis: f64) -> impl Iterator<Item = usize> {
    extrema(values, hysteresis).into_iter().map(move |turn| {
        let is_level = |&i: &usize| (values[i] - values[turn]).abs() <= hysteresis;
        ((0..=turn).rev().take_while(is_level).last().unwrap()
            + (turn..values.len()).take_while(is_level).last().unwrap())
            / 2
    })
}

pub fn is_ripple(remainder: &[f64], curve: &Curve, least: usize, hysteresis: f64) -> bool {
    let count = extrema(remainder, hysteresis).len();
    let places = || (0..remainder.len()).step_by((remainder.len() / (8 * count.max(8))).max(1));
    let whole: Vec<f64> = places().map(|i| remainder[i] + curve.values[i]).collect();
    let curvature: Vec<f64> = whole.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2]).collect();
    let prominence = 0.03
        * range(&places().map(|i| remainder[i]).collect::<Vec<_>>())
        * (count as f64 / 8.0).min(1.0).powi(2);
    let is_irregular =
        || curve.degree > 1 && count <= curve.degree + 2 && periods(remainder, hysteresis).is_none();
    count <= 3 * curve.degree + 2
        && extrema(&whole, hysteresis).len() < least
        && (extrema(&curvature, prominence).len() <= 3 || is_irregular())
}

/// The signal with each lone spike of one sample, away from the ends, replaced by its neighbours' mean.
pub fn without_spikes(signal: &[f64]) -> Vec<f64> {
    let mut steps: Vec<f64> = signal
        .windows(2)
        .step_by(signal.len().div_ceil(256) | 1)
        .map(|two| (two[1] - two[0]).abs())
        .collect();
    steps.sort_by(f64::total_cmp);
    let (large, mut mended) = (steps[steps.len() * 19 / 20], signal.to_vec());
    for (i, three) in signal.windows(3).enumerate() {
        if (three[1] - three[0]).abs().min((three[1] - three[2]).abs()) > 50.0 * large {
            mended[i + 1] = (three[0] + three[2]) / 2.0;
        }
    }
    mended
}
