//! Theorem 4 and Corollary 1 in two dimensions, where W is circulant in circulant blocks.

use std::f64::consts::TAU;

use if_core::engine::{Axes, FieldFilter, cells};
use if_core::{Result, Shape};
use if_matrix::MatrixEngine;

use super::Check;
use crate::Case;
use crate::report::largest;
use crate::signals::largest_difference;
use crate::uses::Uses;

const BOUND: f64 = 1e-12;

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "theorem-4-fields",
        uses: Uses::NOTHING,
        statement: "in 2-D, W's eigenvalues are the cosine sums of its first row, and lie in [0, 1]: the largest defect",
        cases: |_| each_field(spectrum),
        counter_example: || spectrum(&spun_after_doubling()),
    },
    Check {
        name: "corollary-1-fields",
        uses: Uses::NOTHING,
        statement: "in 2-D, (I - W)^m does not grow: the largest |1 - eigenvalue| above 1",
        cases: |_| each_field(growth),
        counter_example: || growth(&spun_after_doubling()),
    },
];

/// A description, W's first row and the period.
type Field = (String, Vec<f64>, Axes);

fn each_field(check: fn(&Field) -> Result<Case>) -> Result<Vec<Case>> {
    let cases = [
        (Shape::FokkerPlanck, 9.0, [1, 12, 12]),
        (Shape::FokkerPlanck, 23.5, [1, 7, 16]),
        (Shape::Triangular, 5.0, [1, 11, 9]),
    ];
    let field = |(shape, mask, period): (Shape, f64, Axes)| {
        let base = FieldFilter::spun(&shape, [0.5, mask / 2.0, mask / 2.0], period).taps();
        let doubled = |offset: Axes| {
            let other = |cell: Axes| {
                (offset[1] + period[1] - cell[1]) % period[1] * period[2]
                    + (offset[2] + period[2] - cell[2]) % period[2]
            };
            cells(period).zip(&base).map(|(cell, tap)| tap * base[other(cell)]).sum()
        };
        check(&(
            format!("{shape:?}, l = {mask}, {} by {} cells", period[1], period[2]),
            cells(period).map(doubled).collect(),
            period,
        ))
    };
    cases.into_iter().map(field).collect()
}

/// The filter of FIF2: that of one dimension, which is doubled already, spun about its centre.
fn spun_after_doubling() -> Field {
    let (base, period) = (
        (-40..=40).map(|point| Shape::FokkerPlanck.value(f64::from(point) / 40.0)).collect::<Vec<_>>(),
        [1, 16, 16],
    );
    let doubled = (-80..=80)
        .map(|lag: i32| base.iter().zip(&base[lag.unsigned_abs() as usize..]).map(|(a, b)| a * b).sum());
    let taps = FieldFilter::spun(&Shape::Samples(doubled.collect()), [0.5, 7.0, 7.0], period).taps();
    ("fokker-planck, spun after it was convolved with itself, 16 by 16 cells".into(), taps, period)
}

fn eigenvalues((_, row, period): &Field) -> Result<Vec<f64>> {
    Ok(MatrixEngine::new().block_circulant(row, *period)?.eigenvalues().to_vec())
}

fn spectrum(field: &Field) -> Result<Case> {
    let (description, row, period) = field;
    let angle = |bin: Axes, cell: Axes| {
        TAU * (1..3)
            .map(|axis| (bin[axis] * cell[axis] % period[axis]) as f64 / period[axis] as f64)
            .sum::<f64>()
    };
    let mut sums: Vec<f64> = cells(*period)
        .map(|bin| cells(*period).zip(row).map(|(cell, tap)| tap * angle(bin, cell).cos()).sum())
        .collect();
    sums.sort_by(|a, b| b.total_cmp(a));
    let found = eigenvalues(field)?;
    let outside = found.iter().map(|eigenvalue| (-eigenvalue).max(eigenvalue - 1.0));
    Ok(Case::new(description, largest(outside.chain([largest_difference(&found, &sums)])), BOUND))
}

fn growth(field: &Field) -> Result<Case> {
    let excess = eigenvalues(field)?.into_iter().map(|eigenvalue| ((1.0 - eigenvalue).abs() - 1.0).max(0.0));
    Ok(Case::new(&field.0, largest(excess), BOUND))
}
