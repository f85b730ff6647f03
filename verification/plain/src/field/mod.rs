//! A second reading of the method on images and volumes, whose sides are all longer than 2.

mod array;
mod edges;
mod rule;

use array::Array;
use if_core::{MaskRule, Settings, StopRule};

use super::{Plain, filter, less, range, steps};

/// The settings have a boundary and a spacing for each axis.
pub fn decompose(values: &[f64], shape: &[usize], settings: &Settings) -> Plain {
    let middle = values.iter().copied().fold(f64::INFINITY, f64::min) + range(values) / 2.0;
    let centred = Array { shape: shape.into(), values: values.iter().map(|value| value - middle).collect() };
    let period = edges::period(&centred, &settings.axis_boundaries);
    let corner = |period: &Array| Array::of(shape, |cell| period.values[period.place(cell)]);
    let (mut remainder, mut spectrum) = (corner(&period), period.spectrum());
    let mut trend = Array { shape: shape.into(), values: values.into() };
    let least_turn = if settings.mask_rule == MaskRule::Gap { 5e-3 } else { 0.0 };
    let hysteresis = settings.prominence.max(least_turn) * range(&remainder.values);
    let energy: f64 = spectrum.values[1..].iter().map(|(re, im)| re * re + im * im).sum();

    let mut plain = Plain { schedule: Vec::new(), significant: Vec::new(), rows: Vec::new() };
    while plain.rows.len() < settings.max_imfs {
        let powers: Vec<f64> = spectrum.values.iter().map(|(re, im)| re * re + im * im).collect();
        let state = rule::State {
            settings,
            spacing: &settings.spacing,
            remainder: &remainder,
            trend: &trend,
            shares: Array {
                shape: period.shape.clone(),
                values: powers.iter().map(|own| own / energy).collect(),
            },
            power: energy / powers.len() as f64,
            hysteresis,
            previous: plain.schedule.last().map_or(0.0, |last| last.0),
        };
        let next = match &settings.mask_rule {
            MaskRule::Given(masks) => masks.get(plain.rows.len()).map(|&mask| (mask, None)),
            _ => state.next_mask(),
        };
        let Some((mask, of_gap)) = next else { break };
        let (eigenvalues, rule) = (eigenvalues(settings, mask, &period.shape), settings.stop_rules[0]);
        let count = match (rule, of_gap) {
            (StopRule::Gap(_), Some(count)) | (StopRule::Fixed(count), _) => count,
            _ => steps(rule, powers, &eigenvalues, energy, settings.max_steps),
        };
        for ((re, im), eigenvalue) in spectrum.values.iter_mut().zip(eigenvalues) {
            let left = 1.0 - (1.0 - eigenvalue).powi(count as i32);
            (*re, *im) = (left * *re, left * *im);
        }
        let conjugates = spectrum.values.iter().map(|&(re, im)| (re, -im)).collect();
        let back = Array { shape: period.shape.clone(), values: conjugates }.transformed();
        let left =
            corner(&Array { shape: back.shape, values: back.values.iter().map(|own| own.0).collect() });
        let imf = less(&remainder.values, &left.values);
        (trend.values, remainder) = (less(&trend.values, &imf), left);
        plain.schedule.push((mask, count));
        plain.significant.push(imf.iter().any(|value| value.abs() > settings.eta));
        plain.rows.push(imf);
    }
    plain.rows.push(trend.values);
    plain
}

/// The squared DFT of the shape, spun about its centre and wrapped round the period.
fn eigenvalues(settings: &Settings, mask: f64, period: &[usize]) -> Vec<f64> {
    // Where each point falls, and its distance in radii. What goes round a side four times is spread evenly over it.
    let points = |(&step, &side): (&f64, &usize)| -> Vec<(usize, f64)> {
        let (radius, reach) = (mask / 2.0 / step, (mask / 2.0 / step) as isize);
        match radius > 2.0 * side as f64 {
            true => (0..32 * side).map(|point| (point / 32, ((point % 32) as f64 + 0.5) / 32.0)).collect(),
            false => (-reach..=reach)
                .map(|own| (own.rem_euclid(side as isize) as usize, own as f64 / radius))
                .collect(),
        }
    };
    let (points, mut taps) =
        (settings.spacing.iter().zip(period).map(points).collect::<Vec<_>>(), Array::of(period, |_| 0.0));
    Array::of(&points.iter().map(Vec::len).collect::<Vec<_>>(), |choice| {
        let (cell, squares): (Vec<usize>, Vec<f64>) =
            points.iter().zip(choice).map(|(all, &own)| (all[own].0, all[own].1.powi(2))).unzip();
        let (place, distance) = (taps.place(&cell), squares.iter().sum::<f64>().sqrt());
        taps.values[place] += if distance <= 1.0 { filter::shape(settings, distance) } else { 0.0 };
    });
    let bases = taps.spectrum().values;
    bases.iter().map(|base| (base.0 / bases[0].0).powi(2)).collect()
}
