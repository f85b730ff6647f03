//! What the rows of a periodic decomposition keep of the signal, and how two tones part.

use if_core::theory::MovingAverage;
use if_core::{Boundary, Engine, Result, Scaling, Schedule, Settings, Shape};
use if_fft::FftEngine;

use super::Check;
use crate::Case;
use crate::discrete::Subject;
use crate::lab::Lab;
use crate::report::largest;
use crate::signals::{add, distance, largest_difference, magnitudes, noise, norm, response, tone};
use crate::theory::{bounds_of, frame_bounds};
use crate::uses::Uses;
use crate::window::{bisect, kept, shape_name};

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "energy",
        uses: Uses::SHAPE_AND_SIGNAL,
        statement: "on a period, the components' Fourier amplitudes add up to the signal's in every bin: the largest difference",
        cases: |lab| {
            let (signal, shapes) = (lab.signal(512), lab.shapes());
            let presets = |shape: &Shape| {
                [Settings::paper(), Settings::default()].map(|own| own.with_shape(shape.clone()))
            };
            shapes
                .iter()
                .flat_map(presets)
                .map(|own| amplitudes(&own.with_boundary(Boundary::Periodic), &signal))
                .collect()
        },
        counter_example: || amplitudes(&Settings::paper().with_boundary(Boundary::Reflect), &noise(512, 0)),
    },
    Check {
        name: "frame-bounds",
        uses: Uses::MASK_AND_SIGNAL,
        statement: "K components of a fixed schedule hold from A to B times the signal's energy, with 1/K ≤ A and B ≤ 1: the largest excess",
        cases: |lab| {
            fixed(lab)
                .iter()
                .map(|(settings, schedule)| frame(settings, schedule, &lab.signal(300)))
                .collect()
        },
        counter_example: || {
            let subject = Subject::undoubled()?;
            let (least, most) = bounds_of(&[(subject.responses.iter().map(|own| own.re).collect(), 5)]);
            Ok(Case::new(&subject.description, excess(2, &[least, most]), 1e-12)
                .unless(subject.not_doubled()))
        },
    },
    Check {
        name: "frame-gain",
        uses: Uses::MASK_AND_SIGNAL,
        statement: "under a fixed schedule on a period, the components together move by no more than the signal does: the largest ratio",
        cases: |lab| {
            fixed(lab).iter().map(|(settings, _)| gain(settings, &lab.signal(300), lab.study.seed)).collect()
        },
        counter_example: || {
            let settings =
                Settings::paper().with_boundary(Boundary::Antireflect).with_schedule(&schedule(20.0));
            gain(&settings, &noise(300, 0), 0)
        },
    },
    Check {
        name: "two-tones",
        uses: Uses::SHAPE,
        statement: "with λ = 0 at the higher of two tones, the first IMF misses it by (1 - λ(lower))^m times the lower, at any amplitudes: the largest difference",
        cases: |lab| lab.shapes().iter().map(|shape| two_tones(shape, 1.0)).collect(),
        counter_example: || {
            Ok(two_tones(&Shape::FokkerPlanck, 0.9)?.with_fault("the mask is a tenth too short"))
        },
    },
];

fn name(settings: &Settings) -> String {
    format!("{}, {}", shape_name(&settings.shape), settings.boundary)
}

fn amplitudes(settings: &Settings, signal: &[f64]) -> Result<Case> {
    let result = FftEngine::new().decompose(signal, settings)?;
    let sums = result.rows().map(magnitudes).reduce(|sum, own| add(&sum, 1.0, &own)).unwrap_or_default();
    let description = format!("{}, {} IMFs", name(settings), result.details().len());
    Ok(Case::new(description, largest_difference(&sums, &magnitudes(signal)), 1e-12))
}

fn schedule(first_mask: f64) -> Schedule {
    [(first_mask, 7), (2.3 * first_mask, 40), (4.0 * first_mask, 1)].into_iter().collect()
}

fn fixed(lab: &Lab) -> Vec<(Settings, Schedule)> {
    let schedule = schedule(lab.mask_length());
    lab.shapes()
        .into_iter()
        .map(|shape| (Settings::paper().with_shape(shape).with_schedule(&schedule), schedule.clone()))
        .collect()
}

/// By how much these energies fail to rise from 1/K to 1.
fn excess(rows: usize, energies: &[f64]) -> f64 {
    largest(
        [&[1.0 / rows as f64], energies, &[1.0]]
            .concat()
            .windows(2)
            .map(|pair| pair[0] - pair[1])
            .chain([0.0]),
    )
}

fn frame(settings: &Settings, schedule: &Schedule, signal: &[f64]) -> Result<Case> {
    let (least, most) = frame_bounds(schedule, &settings.shape, Scaling::Linear, signal.len())?;
    let energy: f64 = FftEngine::new().decompose(signal, settings)?.rows().map(|row| norm(row).powi(2)).sum();
    let description =
        format!("{}, K = 4, A = {least:.4}, the signal's {energy:.4}, B = {most:.4}", name(settings));
    Ok(Case::new(description, excess(4, &[least, energy, most]), 1e-12))
}

/// For noise, and for a change of the first sample.
fn gain(settings: &Settings, signal: &[f64], seed: u64) -> Result<Case> {
    let (engine, n) = (FftEngine::new(), signal.len());
    let plain = engine.decompose(signal, settings)?;
    let moved = |change: Vec<f64>| {
        let result = engine.decompose(&add(signal, 1.0, &change), settings)?;
        Ok(norm(
            &result.rows().zip(plain.rows()).map(|(own, plain)| distance(own, plain)).collect::<Vec<_>>(),
        ))
    };
    let changes = [noise(n, seed.wrapping_add(1)), (0..n).map(|index| f64::from(index == 0)).collect()];
    Ok(Case::new(
        name(settings),
        largest(changes.into_iter().map(moved).collect::<Result<Vec<_>>>()?),
        1.0 + 1e-12,
    ))
}

/// The mask is `share` of the one with its first zero on the higher tone.
fn two_tones(shape: &Shape, share: f64) -> Result<Case> {
    const SIZE: usize = 256;
    const CYCLES: f64 = 16.0;
    let is_positive = |mask_length: f64| {
        let side =
            if_core::Filter::new(shape, Scaling::Linear, mask_length, 4 * SIZE).map(|own| own.base_taps());
        side.is_ok_and(|side| {
            response(
                &[&side[1..].iter().rev().copied().collect::<Vec<_>>(), &side[..]].concat(),
                CYCLES / SIZE as f64,
            ) > 0.0
        })
    };
    let Some(past) = (3..SIZE).map(|mask| mask as f64).find(|&mask| !is_positive(mask)) else {
        return Ok(Case::new(shape_name(shape), f64::NAN, 0.0)
            .unless(Some("no mask of up to 16 periods has a zero there")));
    };
    let (mask_length, higher) = (share * bisect(past - 1.0, past, is_positive), tone(SIZE, CYCLES));
    let average = MovingAverage::fixed(SIZE, mask_length).with_shape(shape.clone());
    let (taps, mut differences) = (MovingAverage::taps(shape, Scaling::Linear, mask_length)?, Vec::new());
    for (cycles, amplitude, steps) in [(4.0, 100.0, 3), (8.0, 1.0, 10), (13.0, 0.01, 60)] {
        let signal = add(&higher, amplitude, &tone(SIZE, cycles));
        let imf = average.sifted_by(&if_direct::DirectEngine::new(), &signal, steps)?;
        let expected = amplitude * kept(response(&taps, cycles / SIZE as f64), steps as f64);
        differences.push((distance(&imf, &higher) / norm(&higher) - expected).abs());
    }
    Ok(Case::new(format!("{}, l = {mask_length:.4}", shape_name(shape)), largest(differences), 1e-10))
}
