//! A second reading of the whole method, for one channel. It has no tiles, chunks, threads, caches
//! or scaling, and takes nothing from `if-core` but the types that name the settings.

mod autoregression;
mod curve;
pub mod field;
pub mod fill;
mod filter;
mod fourier;
mod gap;
mod oscillation;
mod prediction;

use fourier::Fourier;
use if_core::{Boundary, MaskRule, Settings, StopRule};

pub struct Plain {
    pub schedule: Vec<(f64, usize)>,
    pub significant: Vec<bool>,
    pub rows: Vec<Vec<f64>>,
}

pub fn decompose(signal: &[f64], settings: &Settings) -> Plain {
    let n = signal.len();
    let is_curved = settings.boundary == Boundary::PredictCurve;
    let mended = if is_curved { curve::without_spikes(signal) } else { signal.to_vec() };
    let trend = is_curved.then(|| curve::trend(&mended)).flatten();
    let (mut period, aside) = extend(&mended, settings.boundary, trend.as_ref());
    let ripple = trend.as_ref().map_or(0.0, |trend| 3.0 * trend.ripple);
    let hysteresis = match is_curved {
        true => (settings.prominence * range(&period[..n])).max(1e-6 * range(&mended)).max(ripple),
        false => settings.prominence * range(signal),
    };
    let bulk_energy = period.iter().map(|x| x * x).sum::<f64>();
    period.iter_mut().zip(less(signal, &mended)).for_each(|(sample, spike)| *sample += spike);
    let (energy, fourier) = (period.iter().map(|x| x * x).sum::<f64>(), Fourier::new(period.len()));
    let (mut spectrum, mut remainder) = (fourier.forward(&period), signal.to_vec());
    let (mut plain, mut leakage) = (Plain { schedule: vec![], significant: vec![], rows: vec![] }, 0.0);
    let mut follows_sweep = false;
    loop {
        let (index, previous) = (plain.rows.len(), plain.schedule.last().map_or(0.0, |imf| imf.0));
        let powers: Vec<f64> = spectrum.iter().map(|(re, im)| re * re + im * im).collect();
        let counted = if is_curved { less(&remainder, &aside) } else { remainder.clone() };
        let turns = extrema(&counted, hysteresis);
        let is_ripple = |trend| curve::is_ripple(&counted, trend, settings.min_extrema, hysteresis);
        let mut mask = match &settings.mask_rule {
            MaskRule::Given(masks) if index < masks.len() => masks[index],
            MaskRule::Given(_) => break,
            _ if turns.len() < settings.min_extrema || index == settings.max_imfs => break,
            _ if trend.as_ref().is_some_and(is_ripple) => break,
            _ if follows_sweep && is_end_effect(&counted, &turns, bulk_energy) => break,
            _ => match mask_length(settings, n, &turns, &powers) {
                mask if mask > previous => mask,
                _ => (11.0 * previous / 10.0).ceil(),
            },
        };
        let (mut gap_steps, periods) = (None, oscillation::periods(&counted, hysteresis));
        let shares: Vec<f64> = powers.iter().map(|power| power / bulk_energy).collect();
        if settings.mask_rule == MaskRule::Gap
            && let Some(cut) = gap::find(settings, &shares, n, (previous, mask), periods, leakage)
        {
            (mask, gap_steps, leakage) = (cut.mask, Some(cut.steps), cut.shared.max(leakage));
        } else if settings.mask_rule == MaskRule::Gap {
            if 2.0 * mask > n as f64 && gap::is_trend(settings, &shares, n) {
                break;
            }
            mask = (0..)
                .map(|thirds| (f64::from(thirds) / 3.0).exp2())
                .find(|&own| own > mask - 1e-9)
                .unwrap()
                .round();
        }
        follows_sweep =
            gap_steps.is_some() && period.len() > n && periods.is_some_and(|(fast, slow)| slow > 1.3 * fast);
        let eigenvalues = filter::eigenvalues(settings, mask, &fourier, period.len());
        let steps = match (settings.stop_rules[index.min(settings.stop_rules.len() - 1)], gap_steps) {
            (StopRule::Fixed(steps), _) | (StopRule::Gap(_), Some(steps)) => steps,
            (rule, _) => steps(rule, powers, &eigenvalues, energy, settings.max_steps),
        };
        for ((re, im), eigenvalue) in spectrum.iter_mut().zip(eigenvalues) {
            let kept = (1.0 - eigenvalue).powi(steps as i32);
            let left = if settings.gamma.is_some_and(|gamma| kept >= 1.0 - gamma) { 0.0 } else { 1.0 - kept };
            (*re, *im) = (left * *re, left * *im);
        }
        let next: Vec<f64> =
            fourier.inverse(&spectrum).iter().zip(&aside).map(|(left, aside)| left + aside).collect();
        let imf = less(&remainder, &next);
        plain.schedule.push((mask, steps));
        plain.significant.push(imf.iter().any(|sample| sample.abs() > settings.eta));
        plain.rows.push(imf);
        remainder = next;
    }
    plain.rows.push(remainder);
    plain
}

fn is_end_effect(rest: &[f64], turns: &[usize], energy: f64) -> bool {
    let (level, n) = (mean(rest), rest.len());
    rest.iter().map(|sample| (sample - level).powi(2)).sum::<f64>() < 1e-3 * energy
        && turns.iter().all(|turn| !(n..2 * n).contains(&(3 * turn)))
}

fn less(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(a, b)| a - b).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn range(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MIN, f64::max) - values.iter().copied().fold(f64::MAX, f64::min)
}

fn least_squares_line(signal: &[f64]) -> Vec<f64> {
    let times: Vec<f64> = (0..signal.len()).map(|i| i as f64 - (signal.len() - 1) as f64 / 2.0).collect();
    let moment = |values: &[f64]| times.iter().zip(values).map(|(t, value)| t * value).sum::<f64>();
    let (level, slope) = (mean(signal), moment(signal) / moment(&times));
    times.iter().map(|t| level + slope * t).collect()
}

/// One period, of mean zero, and what was set aside from the signal to make it.
fn extend(signal: &[f64], boundary: Boundary, trend: Option<&curve::Curve>) -> (Vec<f64>, Vec<f64>) {
    let n = signal.len();
    let aside = match boundary {
        Boundary::Antireflect => {
            (0..n).map(|i| signal[0] + (signal[n - 1] - signal[0]) * i as f64 / (n - 1) as f64).collect()
        }
        Boundary::Predict | Boundary::PredictCurve => {
            trend.map_or_else(|| least_squares_line(signal), |trend| trend.values.clone())
        }
        _ => vec![0.0; n],
    };
    let rest = less(signal, &aside);
    let mirror = |sign: f64| rest[1..n - 1].iter().rev().map(|sample| sign * sample).collect();
    let extension = match boundary {
        Boundary::Periodic => vec![],
        Boundary::Reflect => mirror(1.0),
        Boundary::Symmetric => rest.iter().rev().copied().collect(),
        Boundary::Antireflect => mirror(-1.0),
        Boundary::PredictCurve if n > 8192 => {
            prediction::bridge(&rest, prediction::convenient(n + n / 2, &[1, 3, 5, 7, 9]) - n)
        }
        Boundary::Predict | Boundary::PredictCurve => {
            prediction::bridge(&rest, prediction::convenient(2 * n - n / 8, &[1, 3, 5, 9]) - n)
        }
        other => unimplemented!("{other:?}"),
    };
    let mut period = [rest, extension].concat();
    if trend.is_some_and(|trend| trend.is_explained) {
        prediction::level(&mut period, n);
    }
    let level = mean(&period);
    (
        period.iter().map(|sample| sample - level).collect(),
        aside.iter().map(|sample| sample + level).collect(),
    )
}

/// The samples that the signal comes to, and then moves back from, by more than `hysteresis`.
fn extrema(signal: &[f64], hysteresis: f64) -> Vec<usize> {
    let (mut found, mut low, mut high, mut direction) = (Vec::new(), 0, 0, 0);
    for (i, &sample) in signal.iter().enumerate() {
        low = if sample < signal[low] { i } else { low };
        high = if sample > signal[high] { i } else { high };
        let (turn, now) = match direction {
            -1 | 0 if sample > signal[low] + hysteresis => (low, 1),
            0 | 1 if sample < signal[high] - hysteresis => (high, -1),
            _ => continue,
        };
        found.extend((direction != 0).then_some(turn));
        (direction, low, high) = (now, i, i);
    }
    found
}

fn mask_length(settings: &Settings, n: usize, turns: &[usize], powers: &[f64]) -> f64 {
    // The first zero of the Fokker-Planck filter. Other filters are given their ν.
    let nu = settings.nu.unwrap_or(2.071);
    let formula = |distance: f64| 2.0 * (nu * distance + 1e-9).floor();
    let length = match settings.mask_rule {
        MaskRule::Percentile(percentile) => {
            let mut distances: Vec<f64> = turns.windows(2).map(|pair| (pair[1] - pair[0]) as f64).collect();
            distances.sort_by(f64::total_cmp);
            let rank = percentile / 100.0 * (distances.len() - 1) as f64;
            formula(
                distances[rank as usize] * (1.0 - rank.fract())
                    + distances[rank.ceil() as usize] * rank.fract(),
            )
        }
        MaskRule::SpectralPeak => {
            let strongest = powers.iter().copied().fold(0.0, f64::max);
            let is_peak = |&bin: &usize| powers[bin] >= 0.01 * strongest && powers[bin] >= powers[bin - 1];
            nu / ((1..=powers.len() / 2).rfind(is_peak).unwrap() as f64 / powers.len() as f64)
        }
        _ => formula(n as f64 / turns.len() as f64),
    };
    length.max(2.0)
}

/// One step at a time, with norms by Parseval's theorem.
fn steps(rule: StopRule, mut powers: Vec<f64>, eigenvalues: &[f64], energy: f64, most: usize) -> usize {
    let theorem_5_norm = (powers.iter().copied().fold(0.0, f64::max) * (powers.len() - 1) as f64).sqrt();
    let is_last = |&step: &usize| {
        let (mut before, mut change, mut after) = (0.0, 0.0, 0.0);
        for (power, eigenvalue) in powers.iter_mut().zip(eigenvalues).filter(|pair| *pair.0 > 1e-200) {
            before += *power;
            change += *power * eigenvalue * eigenvalue;
            *power *= (1.0 - eigenvalue).powi(2);
            after += *power;
        }
        let m = step as f64;
        match rule {
            StopRule::Gap(delta) | StopRule::Relative(delta) => {
                change <= delta * delta * before || after <= 1e-24 * energy
            }
            StopRule::Absolute(delta) => change < delta * delta,
            StopRule::APriori(delta) => (m / (m + 1.0)).powf(m) / (m + 1.0) < delta / theorem_5_norm,
            other => unimplemented!("{other:?}"),
        }
    };
    (1..most).find(is_last).unwrap_or(most)
}
