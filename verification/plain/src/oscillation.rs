//! Whether a signal is one oscillation.

use std::f64::consts::PI;

use super::extrema;

/// The shortest and the longest period, if it is.
pub fn periods(signal: &[f64], hysteresis: f64) -> Option<(f64, f64)> {
    let (n, count) = (signal.len(), extrema(signal, hysteresis).len());
    let stride = (n / (16 * count.max(1))).max(1);
    let thinned = |start: usize| signal[start..].iter().step_by(stride).copied().collect::<Vec<f64>>();
    let mut found = Vec::new();
    if count <= 192 {
        found = waves(&thinned(0), hysteresis, usize::MAX, true)?;
        (extrema(&thinned(0), hysteresis).len() + 2 >= count).then_some(())?;
    } else {
        let backwards: Vec<f64> = signal.iter().rev().step_by(stride).copied().collect();
        for stretch in (0..11).map(|i| thinned(i * (n / 11))).chain([backwards]) {
            found.extend(waves(&stretch, hysteresis, 16, true)?);
        }
    }
    found.sort_by(f64::total_cmp);
    Some((found[0] * stride as f64, found[found.len() - 1] * stride as f64))
}

/// The periods among the first `most` extrema, if each wave is like the one before.
pub fn waves(signal: &[f64], hysteresis: f64, most: usize, may_fade: bool) -> Option<Vec<f64>> {
    let turns: Vec<usize> = extrema(signal, hysteresis).into_iter().take(most).collect();
    let peak = |index: usize| {
        let turn = turns[index];
        let is_fast = turns.iter().any(|&other| (1..=4).contains(&other.abs_diff(turn)));
        if is_fast && (turn < 8 || turn + 8 >= signal.len()) {
            return None;
        }
        let (top, step) = (signal[turn], if is_fast { 0.5 } else { 1.0 });
        let [left, right] = if is_fast {
            [halfway(signal, turn - 1), halfway(signal, turn)]
        } else {
            [signal[turn - 1], signal[turn + 1]]
        };
        let shift = (left - right) / 2.0 / (left - 2.0 * top + right);
        if (left - 2.0 * top + right).abs() > hysteresis && shift.abs() <= 2.0 {
            return Some((turn as f64 + step * shift, top - (left - right) * shift / 4.0));
        }
        let is_level = |sample: &&f64| (*sample - top).abs() <= hysteresis;
        let (after, before) = (
            signal[turn + 1..].iter().take_while(is_level).count(),
            signal[..turn].iter().rev().take_while(is_level).count(),
        );
        Some((turn as f64 + (after as f64 - before as f64) / 2.0, top))
    };
    let peaks: Vec<_> = (0..turns.len()).map(peak).collect();
    let wave = |three: &[Option<(f64, f64)>]| {
        let ((start, first), (_, middle), (end, last)) = (three[0]?, three[1]?, three[2]?);
        Some((end - start, (first - 2.0 * middle + last).abs(), end.min(signal.len() as f64 - start)))
    };
    let waves: Vec<(f64, f64, f64)> = peaks.windows(3).filter_map(wave).collect();
    let ratio = |a: f64, b: f64| if a.min(b) > 0.0 { a.max(b) / a.min(b) } else { f64::INFINITY };
    let rising = waves.windows(2).take_while(|two| two[1].1 > two[0].1).count();
    let falling = waves.windows(2).rev().take_while(|two| two[1].1 <= two[0].1).count();
    let is_alike = |(index, two): (usize, &[(f64, f64, f64)])| {
        let fades = may_fade && (index < rising || index + falling + 1 >= waves.len());
        ratio(two[0].0, two[1].0) < 1.284 + 0.6 * two[1].0 / two[1].2
            && (fades || ratio(two[0].1, two[1].1) < 1.284)
    };
    (!waves.is_empty() && waves.windows(2).enumerate().all(is_alike))
        .then(|| waves.iter().map(|wave| wave.0).collect())
}

/// Between a sample and the next, by Lanczos's kernel.
fn halfway(signal: &[f64], index: usize) -> f64 {
    let kernel = |i: usize| PI * (i as f64 - index as f64 - 0.5);
    let weights = || {
        (index - 7..=index + 8).map(|i| (i, kernel(i).sin() * (kernel(i) / 8.0).sin() / kernel(i).powi(2)))
    };
    weights().map(|(i, weight)| weight * signal[i]).sum::<f64>()
        / weights().map(|(_, weight)| weight).sum::<f64>()
}
