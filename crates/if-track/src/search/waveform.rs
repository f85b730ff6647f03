//! A fundamental with all its harmonics, as one stretch. They share a phase, which is locked to the signal cycle by cycle.

use std::f64::consts::TAU;
use std::ops::Range;

use if_core::curves::Stretch;
use if_core::numerics::passes::chunk_sum;
use if_core::numerics::spline::{Basis, SHORTEST_SPAN, Spline};
use if_core::numerics::{map_tasks, quantile};
use if_fft::plans::Complex64;

use super::Checkpoint;
use super::band::PIECE;
use super::mask::{LONGEST, Masks};
use super::pitch::fundamentals;
use super::ridge::Ridge;
use super::settle::CYCLES_UNDER_SUPPLE;
use super::shape::price;
use crate::Result;
use crate::carrier::{Carrier, cos_sin};
use crate::knots::{Budget, Points, even_places};

const MOST_HARMONICS: usize = 64;

/// The share of each cycle in the running mean that the next is aligned with.
const MEMORY: f64 = 0.2;

/// The stretches of the strongest waveform at each time.
pub(super) fn waveforms(signal: &[f64], masks: &Masks, checkpoint: Checkpoint) -> Result<Vec<Stretch>> {
    let ridges = fundamentals(signal, checkpoint)?;
    // A window sees neither the first cycles nor the last, and loses the fundamental where a beat is irregular.
    let reach = |ridge: &Ridge| 2 * ridge.width;
    let go_on = |a: &Ridge, b: &Ridge| {
        let (last, first) = (a.peaks[a.peaks.len() - 1], b.peaks[0]);
        first.place - last.place < 2 * (reach(a) + reach(b))
            && (first.frequency / last.frequency).ln().abs() < 0.2
    };
    let runs: Vec<&[Ridge]> = ridges.chunk_by(go_on).collect();
    let stretch = |index: usize| {
        checkpoint(index)?;
        let (run, last) = (runs[index], |run: &[Ridge]| run[run.len() - 1].span().end);
        let (start, end) = (run[0].span().start, last(run));
        let earliest = index.checked_sub(1).map_or(0, |before| last(runs[before]).midpoint(start));
        let latest = runs.get(index + 1).map_or(signal.len(), |after| after[0].span().start.midpoint(end));
        // To the record's end, if no frame lies between.
        let [early, late] = [(&run[0], start), (&run[run.len() - 1], signal.len() - end)]
            .map(|(ridge, rest)| if rest < 2 * reach(ridge) { rest } else { reach(ridge) });
        Ok(locked(signal, run, (start - early).max(earliest)..(end + late).min(latest), masks))
    };
    map_tasks(true, 0..runs.len(), stretch).into_iter().filter_map(Result::transpose).collect()
}

fn locked(signal: &[f64], ridges: &[Ridge], span: Range<usize>, masks: &Masks) -> Option<Stretch> {
    let peaks: Vec<_> = ridges.iter().flat_map(|ridge| &ridge.peaks).collect();
    let (mut turns, mut next, mut fastest) = (vec![0.0], 1, 0.0_f64);
    for sample in span.start + 1..span.end {
        next += usize::from(next + 1 < peaks.len() && peaks[next].place < sample);
        let (before, after) = (peaks[next - 1], peaks[next]);
        let share = ((sample as f64 - 0.5 - before.place as f64) / (after.place - before.place) as f64)
            .clamp(-1.0, 2.0);
        let frequency =
            (before.frequency + share * (after.frequency - before.frequency)).max(0.5 * before.frequency);
        fastest = fastest.max(frequency);
        turns.push(turns[turns.len() - 1] + frequency);
    }
    let (count, harmonics) = (turns[turns.len() - 1], ((0.49 / fastest) as usize).min(MOST_HARMONICS));
    (count > 4.0 && span.len() >= SHORTEST_SPAN && harmonics > 1).then_some(())?;
    let signal = &signal[span.clone()];
    let cycles = Cycles::of(signal, &turns, harmonics);
    // With a pulse in the middle of each cycle, the cycles do not share theirs.
    let pairs = cycles.all.iter().flat_map(|cycle| cycle.windows(2));
    let centre = pairs.map(|pair| pair[0] * pair[1].conj()).sum::<Complex64>().arg() / TAU;
    turns.iter_mut().for_each(|turns| *turns -= centre);
    let mut phase = None;
    for _ in 0..3 {
        let own = Cycles::of(signal, &turns, harmonics).phase(&turns, &span);
        (turns, phase) = (own.values(), Some(own));
    }
    let (reach, overtones) = Cycles::of(signal, &turns, harmonics).steadiness();
    let (cycle, length) = (span.len() as f64 / count, span.len() as f64);
    let mask_length = (masks.half_width(1.0) * cycle * (2 * reach + 1) as f64).min(LONGEST * length);
    let mut envelope = Basis::even(2, span.len(), (PIECE * mask_length).max(CYCLES_UNDER_SUPPLE * cycle));
    envelope.knots.iter_mut().for_each(|knot| *knot += span.start);
    Some(Stretch { phase: phase?, envelope, mask_length, overtones })
}

/// The Fourier series of each cycle, under a Hann window of two cycles.
struct Cycles {
    /// The whole turn in the middle of the first.
    first: f64,
    all: Vec<Vec<Complex64>>,
}

impl Cycles {
    fn of(signal: &[f64], turns: &[f64], harmonics: usize) -> Self {
        let (first, Carrier { cos, sin }) = (turns[0].ceil() + 1.0, Carrier::new(turns.to_vec()));
        let cycle = |middle: f64| {
            let own = turns.partition_point(|&own| own < middle - 1.0)
                ..turns.partition_point(|&own| own < middle + 1.0);
            let weight = |sample: usize| cos_sin((turns[sample] - middle) / 4.0).0.powi(2);
            let (mut re, mut im): (Vec<f64>, Vec<f64>) =
                own.clone().map(|sample| (weight(sample) * signal[sample], 0.0)).unzip();
            let scale = 4.0 / own.len().max(1) as f64;
            let harmonic = |_| {
                for (((re, im), cos), sin) in
                    re.iter_mut().zip(&mut im).zip(&cos[own.clone()]).zip(&sin[own.clone()])
                {
                    (*re, *im) = (*re * cos + *im * sin, *im * cos - *re * sin);
                }
                let sum = |values: &[f64]| chunk_sum(0, values, |_, value| value);
                scale * Complex64::new(sum(&re), sum(&im))
            };
            (0..harmonics).map(harmonic).collect()
        };
        let count = (turns[turns.len() - 1] - first).floor().max(1.0) as usize;
        Self { first, all: (0..count).map(|index| cycle(first + index as f64)).collect() }
    }

    /// The phase under which each cycle is most like those before it.
    fn phase(&self, turns: &[f64], span: &Range<usize>) -> Spline {
        let (mut template, mut lead, mut leads) = (self.all[0].clone(), 0.0, Vec::new());
        let (mut sharpness, mut noises) = (0.0, Vec::new());
        for cycle in &self.all {
            let turned = |lead: f64| {
                cycle
                    .iter()
                    .zip(1..)
                    .map(move |(own, order)| own * Complex64::cis(-TAU * f64::from(order) * lead))
            };
            // Newton's method, with ever higher harmonics, which are ever more precise and ambiguous.
            for count in
                std::iter::successors(Some(2), |count| (*count < 2 * template.len()).then_some(2 * count))
            {
                let terms = turned(lead).zip(&template).zip(1..=count).map(|((own, usual), order)| {
                    let (product, order) = (own * usual.conj(), TAU * order as f64);
                    (order * product.im, order * order * product.norm())
                });
                let (slope, bend) =
                    terms.fold((0.0, f64::MIN_POSITIVE), |sum, own| (sum.0 + own.0, sum.1 + own.1));
                lead += slope / bend;
            }
            let mut noise = (0.0, f64::MIN_POSITIVE);
            for ((usual, own), order) in template.iter_mut().zip(turned(lead)).zip(1..) {
                let weight = (TAU * f64::from(order) * usual.norm()).powi(2);
                noise = (noise.0 + weight * (own - *usual).norm_sqr(), noise.1 + weight);
                *usual += MEMORY * (own - *usual);
            }
            sharpness += noise.1 / self.all.len() as f64;
            noises.push(noise.0 / noise.1);
            leads.push(lead);
        }
        let places = even_places(span, 4 * (leads.len() + 2));
        let corrected = |place: &usize| {
            let own = turns[place - span.start];
            let before = ((own - self.first).max(0.0) as usize).min(leads.len().saturating_sub(2));
            let (from, to) = (leads[before], leads[(before + 1).min(leads.len() - 1)]);
            own + from + (to - from) * (own - self.first - before as f64).clamp(0.0, 1.0)
        };
        let series: Vec<f64> = places.iter().map(corrected).collect();
        let price = price(quantile(&mut noises, 0.5).max(1e-8 * sharpness));
        // Before the first whole cycle and after the last, nothing was measured.
        let is_measured = |place: &usize| {
            (-0.1..leads.len() as f64 - 0.9).contains(&(turns[place - span.start] - self.first))
        };
        let weights = places
            .iter()
            .map(|place| sharpness / 2.0 * if is_measured(place) { 1.0 } else { 1e-3 })
            .collect();
        let points = Points {
            weights,
            clock: series.iter().map(|turns| 1.3 * turns).collect(),
            series: vec![series],
            places,
        };
        points
            .cheapest(Budget { least_degree: 1, most_size: leads.len() + 6, price, end_piece: 4 })
            .splines
            .remove(0)
    }

    /// How many cycles to each side predict a cycle best, and of how many overtones they predict anything.
    fn steadiness(&self) -> (usize, usize) {
        let count = self.all.len();
        let gains = |reach: usize| {
            let gain = |harmonic: usize| {
                let (mut sums, mut sum) = (vec![Complex64::ZERO], Complex64::ZERO);
                sums.extend(self.all.iter().map(|cycle| (sum += cycle[harmonic], sum).1));
                let own = |index: usize| {
                    let (near, own) = (
                        index.saturating_sub(reach)..count.min(index + reach + 1),
                        self.all[index][harmonic],
                    );
                    own.norm_sqr()
                        - (own - (sums[near.end] - sums[near.start] - own) / (near.len() - 1).max(1) as f64)
                            .norm_sqr()
                };
                (0..count).map(own).sum::<f64>()
            };
            let mut sum = 0.0;
            let totals = (0..self.all[0].len()).map(|harmonic| (sum += gain(harmonic), (sum, harmonic)).1);
            let totals: Vec<_> = totals.collect();
            let best = totals.iter().map(|own| own.0).fold(f64::MIN, f64::max);
            (best, reach, totals.iter().position(|own| own.0 >= best - 1e-7 * best.abs()).unwrap_or(0))
        };
        let reaches = std::iter::successors(Some(1), |reach| (*reach < count).then_some(2 * reach));
        let all: Vec<_> = reaches.map(gains).collect();
        let best = all.iter().map(|own| own.0).fold(f64::MIN, f64::max);
        all.iter().rfind(|own| own.0 >= best - 1e-6 * best.abs()).map_or((1, 0), |own| (own.1, own.2))
    }
}

/// Whether the filter of a harmonic of these stretches, which are in order, passes anything within `reach` of a
/// frequency at a sample.
pub(super) fn passes(stretches: &[Stretch], place: usize, frequency: f64, reach: f64, masks: &Masks) -> bool {
    let own = stretches.get(stretches.partition_point(|own| own.phase.basis.span().end <= place + 1));
    own.filter(|own| own.phase.basis.span().contains(&place)).is_some_and(
        |Stretch { phase, mask_length, overtones, .. }| {
            let turns = phase.at(&[place, place + 1]);
            let nearest = (frequency / (turns[1] - turns[0])).round().clamp(1.0, (overtones + 1) as f64)
                * (turns[1] - turns[0]);
            (frequency - nearest).abs() < 1.5 * (masks.half_width(*mask_length) + reach)
        },
    )
}
