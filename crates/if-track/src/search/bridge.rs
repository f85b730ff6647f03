//! Joins ridges across crossings and dropouts, where one smooth phase goes through both.

use if_core::numerics::{Skyline, dot, quantile, sorted_by};

use super::ridge::Ridge;
use super::spectrogram::Peak;
use crate::carrier::Carrier;

/// The longest gap, in deviations of the window.
const REACH: usize = 24;

/// In turns: how badly one phase may fit two ridges that are joined without a trial.
pub(super) const TOLERANCE: f64 = 0.1;

/// Ridges that continue each other, by their indices, each with the whole turns that put it in step with the first.
pub(super) type Chain = Vec<(usize, f64)>;

/// The same ridges, with those that continue each other made one.
pub(super) fn bridged(ridges: &[Ridge], signal: &[f64]) -> Vec<Ridge> {
    chains(ridges, TOLERANCE, &|earlier, later, turns| sounds_between(earlier, later, turns, signal))
        .iter()
        .map(|chain| joined(ridges, chain))
        .collect()
}

pub(super) fn joined(ridges: &[Ridge], chain: &Chain) -> Ridge {
    let in_step = |&(index, ahead): &(usize, f64)| {
        ridges[index].peaks.iter().map(move |peak| Peak { turns: peak.turns + ahead, ..*peak })
    };
    Ridge {
        width: chain.iter().map(|own| ridges[own.0].width).fold(0, usize::max),
        peaks: chain.iter().flat_map(in_step).collect(),
    }
}

/// Whether the signal sounds on the bridge between two ridges. Notes with a pause between them
/// are two, however well one phase fits.
fn sounds_between(earlier: &Ridge, later: &Ridge, turns: f64, signal: &[f64]) -> bool {
    let (last, first) = (earlier.peaks[earlier.peaks.len() - 1], later.peaks[0]);
    let (between, gap) =
        (last.towards(&Peak { turns: first.turns + turns, ..first }), last.place..first.place);
    let (Carrier { cos, sin }, block) = (
        Carrier::new(gap.clone().map(|sample| between(sample).0).collect()),
        earlier.width.min(later.width).min(gap.len()),
    );
    let blocks = cos.chunks_exact(block).zip(sin.chunks(block)).zip(signal[gap].chunks(block));
    let mut amplitudes: Vec<f64> =
        blocks.map(|((cos, sin), own)| 2.0 * dot(cos, own).hypot(dot(sin, own)) / block as f64).collect();
    let beside = earlier.peaks.iter().rev().take(8).chain(later.peaks.iter().take(8));
    // Where two cross they may all but cancel, so only what is near the noise counts as silence.
    let silence = |peak: &Peak| peak.amplitude * (0.04 + peak.height.sqrt().recip()).min(0.25);
    quantile(&mut amplitudes, 0.25) > quantile(&mut beside.map(silence).collect::<Vec<_>>(), 0.5)
}

/// Each ridge is in one. The best bridges are built first, if they are `allowed` with the turns that the later gains.
pub(super) fn chains(
    ridges: &[Ridge],
    tolerance: f64,
    allowed: &dyn Fn(&Ridge, &Ridge, f64) -> bool,
) -> Vec<Chain> {
    let order = sorted_by(0..ridges.len(), |&index| ridges[index].span().start as f64);
    let mut bridges = Vec::new();
    for (one, earlier) in ridges.iter().enumerate() {
        let (span, start) = (earlier.span(), |index: &usize| ridges[*index].span().start);
        let reach = (REACH * earlier.width).min(4 * span.len());
        let later = order[order.partition_point(|other| start(other) < span.end)..].iter();
        let near = later.take_while(|other| start(other) <= span.end + reach);
        bridges.extend(
            near.filter_map(|&other| Some((bridge(earlier, &ridges[other], tolerance)?, one, other))),
        );
    }

    let (mut sequels, mut is_sequel) = (vec![None; ridges.len()], vec![false; ridges.len()]);
    for ((_, turns), one, other) in sorted_by(bridges, |own| own.0.0) {
        if sequels[one].is_none() && !is_sequel[other] && allowed(&ridges[one], &ridges[other], turns) {
            (sequels[one], is_sequel[other]) = (Some((other, turns)), true);
        }
    }
    let next = |&(last, ahead): &(usize, f64)| sequels[last].map(|(next, turns)| (next, ahead + turns));
    let firsts = (0..ridges.len()).filter(|&index| !is_sequel[index]);
    firsts.map(|first| std::iter::successors(Some((first, 0.0)), next).collect()).collect()
}

/// How badly one phase fits both, in turns, and the whole turns that must be added to the later. `None` if too badly.
fn bridge(earlier: &Ridge, later: &Ridge, tolerance: f64) -> Option<(f64, f64)> {
    let (last, first) = (earlier.peaks[earlier.peaks.len() - 1], later.peaks[0]);
    let (gap, width) = ((first.place - last.place) as f64, earlier.width.min(later.width) as f64);
    let steepest = last.rate.abs().max(first.rate.abs());
    let is_near =
        (first.frequency - last.frequency).abs() < 1.5 * steepest * gap + (0.5 + 0.05 * gap / width) / width;
    (is_near && gap < 1.5 * (earlier.span().len() + later.span().len()) as f64).then_some(())?;
    // As much of each as the gap is long.
    let reach = |ridge: &Ridge| gap.max(4.0 * ridge.width as f64) as usize;
    let before =
        &earlier.peaks[earlier.peaks.partition_point(|peak| peak.place + reach(earlier) < last.place)..];
    let after = &later.peaks[..later.peaks.partition_point(|peak| peak.place <= first.place + reach(later))];
    let (middle, scale) =
        (last.place as f64 + gap / 2.0, (after[after.len() - 1].place - before[0].place) as f64 / 2.0);
    let guess = (last.turns - first.turns + gap * last.frequency.midpoint(first.frequency)).round();
    // A row of the least-squares problem has the powers of time, whether it is of the later ridge, and the value.
    let mut rows = Vec::new();
    for (peaks, width, is_later) in [(before, earlier.width as f64, 0.0), (after, later.width as f64, 1.0)] {
        for peak in peaks {
            let (t, weight) = ((peak.place as f64 - middle) / scale, (peaks.len() as f64).sqrt().recip());
            let turns =
                peak.turns + is_later * guess - last.turns - last.frequency * (peak.place as f64 - middle);
            let slope = weight * width / scale;
            rows.push(([1.0, t, t * t, t * t * t, is_later, turns].map(|own| own * weight), weight));
            rows.push((
                [0.0, 1.0, 2.0 * t, 3.0 * t * t, 0.0, (peak.frequency - last.frequency) * scale]
                    .map(|own| own * slope),
                weight,
            ));
        }
    }
    let turns = -fit(&rows, 5, 0.0).0[4].round();
    let mean = |peaks: &[Peak]| peaks.iter().map(|peak| peak.amplitude).sum::<f64>() / peaks.len() as f64;
    // A cubic fits two chirps that turn back from each other as well as two that cross, but a parabola does not.
    let cost = fit(&rows, 4, turns).1
        + 0.1 * fit(&rows, 3, turns).1
        + 0.03 * (mean(before) / mean(after)).ln().abs();
    (cost < tolerance).then_some((cost, guess + turns))
}

/// The first `count` unknowns, and the root mean square of the misfit, if the later ridge gets so many more `turns`.
fn fit(rows: &[([f64; 6], f64)], count: usize, turns: f64) -> ([f64; 5], f64) {
    let (mut matrix, mut unknowns) = (Skyline::new(vec![0; count]), [0.0; 5]);
    for (row, _) in rows {
        for one in 0..count {
            matrix.row_from(one, 0).iter_mut().zip(row).for_each(|(sum, other)| *sum += row[one] * other);
            unknowns[one] += row[one] * (row[5] + turns * row[4]);
        }
    }
    matrix.factorise();
    matrix.solve(&mut unknowns[..count]);
    let miss =
        |row: &[f64; 6]| row[5] + turns * row[4] - row.iter().zip(unknowns).map(|(a, b)| a * b).sum::<f64>();
    let sums = rows
        .iter()
        .fold((0.0, 0.0), |sums, (row, weight)| (sums.0 + miss(row).powi(2), sums.1 + weight * weight));
    (unknowns, (2.0 * sums.0 / sums.1).sqrt())
}
