//! The predicted bridge from a signal's end to its start.

use std::f64::consts::PI;

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

pub fn reversed(values: &[f64]) -> Vec<f64> {
    values.iter().rev().copied().collect()
}

fn fade(progress: f64) -> f64 {
    (0.5 * PI * progress.clamp(0.0, 1.0)).cos().powi(2)
}

/// The least even length from `least` on that is one of `odd` times a power of two.
pub fn convenient(least: usize, odd: &[usize]) -> usize {
    (least..).find(|&len| len % 2 == 0 && odd.contains(&(len >> len.trailing_zeros()))).unwrap()
}

pub fn bridge(signal: &[f64], len: usize) -> Vec<f64> {
    let (ahead, behind, margin) =
        (forecast(signal, len), reversed(&forecast(&reversed(signal), len)), len / 10);
    let share = |i: usize| fade((i as f64 + 1.0 - margin as f64) / (len - 2 * margin + 1) as f64);
    (0..len).map(|i| share(i) * ahead[i] + (1.0 - share(i)) * behind[i]).collect()
}

/// Gives `period` a sum of zero, by a raised cosine on the mixed part of the bridge.
pub fn level(period: &mut [f64], samples: usize) {
    let (sum, margin) = (period.iter().sum::<f64>(), (period.len() - samples) / 10);
    let mixed = samples + margin..period.len() - margin;
    let hump: Vec<f64> =
        (1..=mixed.len()).map(|i| (PI * i as f64 / (mixed.len() + 1) as f64).sin().powi(2)).collect();
    let area: f64 = hump.iter().sum();
    period[mixed].iter_mut().zip(hump).for_each(|(sample, height)| *sample -= sum * height / area);
}

/// A short forecast at this rate, with its low band replaced by the forecast at a quarter of the rate.
fn forecast(history: &[f64], len: usize) -> Vec<f64> {
    let (n, known) = (history.len(), history.len().saturating_sub(32).div_ceil(4));
    if known < 64 {
        return burg(history, len);
    }
    let mut near = burg(history, 256);
    near.iter_mut().enumerate().for_each(|(step, sample)| *sample *= fade(step as f64 / 128.0 - 1.0));
    near.resize(len.max(256) + 128, 0.0);
    let (whole, low_pass, interpolator) = ([history, &near].concat(), sinc(0.7), sinc(1.0));
    let low = |centre: usize| dot(&whole[centre - 32..centre + 32], &low_pass) / 4.0;
    let coarse: Vec<f64> = (0..known).rev().map(|back| low(n - 1 - 4 * back)).collect();
    let mut spread = vec![0.0; len + 128];
    for (step, sample) in forecast(&coarse, len / 4 + 10).into_iter().enumerate() {
        spread[32 + 4 * step + 3] = sample - low(n + 4 * step + 3);
    }
    (0..len).map(|i| near[i] + dot(&spread[i..], &interpolator)).collect()
}

/// Taps −32 to 31 under a Kaiser window; every fourth of them sum to 1.
fn sinc(cutoff: f64) -> Vec<f64> {
    let bessel = |x: f64| {
        (1..30)
            .scan(1.0, |term, k| Some(std::mem::replace(term, *term * (x / 2.0 / f64::from(k)).powi(2))))
            .sum::<f64>()
    };
    let tap = |offset: i32| match (offset, PI * cutoff * f64::from(offset) / 4.0) {
        (-32, _) => 0.0,
        (0, _) => bessel(8.0),
        (_, angle) => angle.sin() / angle * bessel(8.0 * (1.0 - (f64::from(offset) / 32.0).powi(2)).sqrt()),
    };
    (-32..32)
        .map(|offset| tap(offset) / (-32..32).filter(|other| (other - offset) % 4 == 0).map(tap).sum::<f64>())
        .collect()
}

/// Burg's method under a parabolic taper, with the errors found anew from the filter at each order.
fn burg(history: &[f64], len: usize) -> Vec<f64> {
    let mut series = history[history.len().saturating_sub(1024)..].to_vec();
    let (n, noise, mut filter) = (series.len(), 1e-10 * dot(&series, &series), vec![1.0]);
    let bound = 3.0 * series.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    for order in 1..=(n / 4).min(48) {
        filter.push(0.0);
        let mirror = reversed(&filter);
        let (mut correlation, mut power) =
            (noise * dot(&filter, &mirror), 2.0 * noise * dot(&filter, &filter));
        for (i, window) in series.windows(order + 1).enumerate() {
            let (forward, backward, place) =
                (dot(window, &mirror), dot(window, &filter), (i + 1) as f64 / (n - order + 1) as f64);
            correlation += 6.0 * place * (1.0 - place) * forward * backward;
            power += 6.0 * place * (1.0 - place) * (forward * forward + backward * backward);
        }
        filter.iter_mut().zip(mirror).for_each(|(tap, image)| *tap -= 2.0 * correlation / power * image);
    }
    let weights = reversed(&filter[1..]);
    for _ in 0..len {
        series.push(-dot(&weights, &series[series.len() - weights.len()..]));
    }
    let decay =
        (1..=len).map(|step| (series[n + step - 1].abs() / bound).ln() / step as f64).fold(0.0, f64::max);
    (1..=len).map(|step| series[n + step - 1] * (-decay * step as f64).exp()).collect()
}
