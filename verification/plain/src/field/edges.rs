//! From a field to one period.

use std::f64::consts::PI;

use if_core::Boundary;

use super::array::Array;
use crate::prediction::{convenient, dot, reversed};
use crate::{autoregression, less};

fn predicts(boundary: Boundary) -> bool {
    matches!(boundary, Boundary::Predict | Boundary::PredictCurve)
}

/// It begins with the field, less what is set aside.
pub fn period(field: &Array, boundaries: &[Boundary]) -> Array {
    let (mut rest, axes) = (without_quadratic(field, boundaries), 0..boundaries.len());
    for axis in axes.clone().filter(|&axis| boundaries[axis] == Boundary::Antireflect) {
        rest = rest.map_lines(axis, |line| {
            let (last, rise) = (line.len() - 1, line[line.len() - 1] - line[0]);
            (0..=last).map(|i| line[i] - line[0] - rise * i as f64 / last as f64).collect()
        });
    }
    axes.fold(rest.clone(), |period, axis| {
        let mirrored = |sign: f64| {
            period.map_lines(axis, |line| {
                let images = line[1..line.len() - 1].iter().rev().map(|value| sign * value);
                line.iter().copied().chain(images).collect()
            })
        };
        match boundaries[axis] {
            Boundary::Periodic => period,
            Boundary::Reflect => mirrored(1.0),
            Boundary::Symmetric => {
                period.map_lines(axis, |line| line.iter().chain(line.iter().rev()).copied().collect())
            }
            Boundary::Antireflect => mirrored(-1.0),
            _ => bridged(&period, axis, &rest.some_lines(axis)),
        }
    })
}

fn without_quadratic(field: &Array, boundaries: &[Boundary]) -> Array {
    let mut monomials = Vec::new();
    Array::of(
        &boundaries.iter().map(|&own| if predicts(own) { 3 } else { 1 }).collect::<Vec<_>>(),
        |powers| {
            let factor = |axis: usize, index: usize| {
                (index as f64 / field.shape[axis] as f64 - 0.5).powi(powers[axis] as i32)
            };
            let term = |cell: &[usize]| (0..cell.len()).map(|axis| factor(axis, cell[axis])).product();
            monomials
                .extend((powers.iter().sum::<usize>() <= 2).then(|| Array::of(&field.shape, term).values));
        },
    );
    match monomials.len() {
        1 => field.clone(),
        _ => Array {
            values: less(&field.values, &autoregression::projection(&monomials, &field.values)),
            shape: field.shape.clone(),
        },
    }
}

/// Each line goes on by the models of `known` lines, from its end round to its start.
fn bridged(field: &Array, axis: usize, known: &[Vec<f64>]) -> Array {
    let n = field.shape[axis];
    let gap = convenient(n + (n / 2).max(n.min(48)), &[1, 3, 5, 7, 9, 15, 25, 27]) - n;
    let energy = |taps: &[f64]| -> f64 {
        known.iter().flat_map(|line| line.windows(taps.len())).map(|own| dot(own, taps).powi(2)).sum()
    };
    let pace = (energy(&[1.0, -2.0, 1.0]) / energy(&[1.0, -1.0])).sqrt();
    let stride = ((0.8 / pace) as usize).min(n / 64).max(1);
    let model = |from_edge: &dyn Fn(&[f64]) -> Vec<f64>| {
        let points = |line: &Vec<f64>| from_edge(line).into_iter().step_by(stride).take(96).chain([f64::NAN]);
        let order = 24.min(n.div_ceil(stride).min(96) / 2);
        autoregression::fitted(&known.iter().flat_map(points).collect::<Vec<_>>(), order, 1e-7)
    };
    let (onwards, backwards) = (model(&reversed), model(&<[f64]>::to_vec));
    let forecast = |mut line: Vec<f64>, filter: &[f64]| {
        for next in n..n + gap {
            line.push(-(1..filter.len()).map(|lag| filter[lag] * line[next - lag * stride]).sum::<f64>());
        }
        line.split_off(n)
    };
    let share =
        |i: usize| (PI / 2.0 * (((i as f64 + 0.5) / gap as f64 - 0.1) / 0.8).clamp(0.0, 1.0)).cos().powi(2);
    let shares: Vec<f64> = (0..gap).map(share).collect();
    field.map_lines(axis, |line| {
        let (ahead, behind) = (forecast(line.clone(), &onwards), forecast(reversed(&line), &backwards));
        let bridge = (0..gap).map(|i| shares[i] * ahead[i] + (1.0 - shares[i]) * behind[gap - 1 - i]);
        line.iter().copied().chain(bridge).collect()
    })
}
