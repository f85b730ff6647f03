//! The least-squares quadratic, which is set aside along the axes that are predicted.

use super::Geometry;
use super::geometry::predicts;
use crate::numerics::{PARALLEL_SAMPLES, dot, map_tasks};

const DEGREE: usize = 2;

/// Orthonormal on the axis's cells; zero where there are too few cells, or the axis is not predicted.
fn polynomials(length: usize, degree: usize) -> [Vec<f64>; DEGREE + 1] {
    std::array::from_fn(|power| {
        let (count, middle) = (length as f64, (length - 1) as f64 / 2.0);
        let value = |index: usize| {
            (index as f64 - middle).powi(power as i32)
                - if power == 2 { (count * count - 1.0) / 12.0 } else { 0.0 }
        };
        let values: Vec<f64> = (0..length).map(value).collect();
        let scale =
            if power <= degree && power < length { dot(&values, &values).sqrt().recip() } else { 0.0 };
        values.into_iter().map(|value| scale * value).collect()
    })
}

pub(super) fn subtract(values: &mut [f64], geometry: &Geometry) {
    if !geometry.boundaries.into_iter().any(predicts) {
        return;
    }
    let [first, second, last] = [0, 1, 2].map(|axis| {
        polynomials(geometry.shape[axis], if predicts(geometry.boundaries[axis]) { DEGREE } else { 0 })
    });
    let ([_, height, width], is_large) = (geometry.shape, values.len() >= PARALLEL_SAMPLES);
    let terms: Vec<[usize; 3]> =
        super::cells([DEGREE + 1; 3]).filter(|powers| powers.iter().sum::<usize>() <= DEGREE).collect();
    let across =
        |powers: &[usize; 3], line: usize| first[powers[0]][line / height] * second[powers[1]][line % height];
    let lines = PARALLEL_SAMPLES.div_ceil(width);
    let parts = map_tasks(is_large, values.chunks(lines * width).enumerate(), |(task, chunk)| {
        let mut sums = vec![0.0; terms.len()];
        for (line, values) in (task * lines..).zip(chunk.chunks(width)) {
            let along = last.each_ref().map(|polynomial| dot(polynomial, values));
            sums.iter_mut()
                .zip(&terms)
                .for_each(|(sum, powers)| *sum += across(powers, line) * along[powers[2]]);
        }
        sums
    });
    let coefficients: Vec<f64> =
        (0..terms.len()).map(|term| parts.iter().map(|sums| sums[term]).sum()).collect();
    map_tasks(is_large, values.chunks_mut(lines * width).enumerate(), |(task, chunk)| {
        for (line, values) in (task * lines..).zip(chunk.chunks_mut(width)) {
            let mut along = [0.0; DEGREE + 1];
            terms
                .iter()
                .zip(&coefficients)
                .for_each(|(powers, coefficient)| along[powers[2]] += coefficient * across(powers, line));
            for (((value, level), slope), bend) in values.iter_mut().zip(&last[0]).zip(&last[1]).zip(&last[2])
            {
                *value -= along[0] * level + along[1] * slope + along[2] * bend;
            }
        }
    });
}
