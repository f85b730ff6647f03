//! Where lines begin and end, to the sample. A window cannot see that, so each line is continued as far as it fits.

use std::ops::Range;

use if_core::numerics::dot;
use if_core::numerics::spline::{Basis, SHORTEST_SPAN, Spline};

use super::line::{Line, Shape, price};
use super::model::{FEW, Model};
use crate::carrier::Carrier;
use crate::knots::fitted;

/// One end of a line.
#[derive(Clone, Copy)]
struct End {
    line: usize,
    is_last: bool,
}

impl Model {
    /// Returns whether any has moved.
    pub fn move_ends(&mut self) -> bool {
        let both = |line: usize| [false, true].map(|is_last| End { line, is_last });
        let mut ends: Vec<End> = (0..self.lines.len())
            .filter(|&line| !self.lines[line].is_held() && !self.lines[line].is_settled)
            .flat_map(both)
            .collect();
        ends.retain(|&end| (1..self.residual.len()).contains(&self.place(end)));
        ends.sort_by_key(|&end| self.place(end));
        // Where a frequency jumps, one line ends as the next begins, and at an impact all begin together. Then no
        // end can be placed without the others.
        let are_close = |&a: &End, &b: &End| {
            a.line != b.line
                && 2 * self.place(b).abs_diff(self.place(a))
                    < self.lines[a.line].span().len().min(self.lines[b.line].span().len())
        };
        let is_joint = |all: &&[End]| {
            let (first, last) = (all[0], all[all.len() - 1]);
            let is_at_once =
                100 * (self.place(last) - self.place(first)) < self.lines[first.line].span().len();
            all.len() > 1 && (is_at_once || all.iter().any(|end| end.is_last != first.is_last))
        };
        let seams: Vec<_> = ends.chunk_by(are_close).filter(is_joint).collect();
        let mut moved = 0;
        // The lines are fitted to a new seam, and it to them, before knots can be spent on its being off.
        for _ in 0..3 {
            let count = seams.iter().filter(|seam| self.move_to_one_place(seam, 1.0)).count();
            moved += count;
            if count == 0 || self.lines.len() > FEW {
                break;
            }
            self.fit();
        }
        // At half its amplitude, a line goes on into a fade.
        moved + ends.chunks(1).filter(|end| self.move_to_one_place(end, 0.5)).count() > 0
    }

    fn place(&self, End { line, is_last }: End) -> usize {
        if is_last { self.lines[line].span().end } else { self.lines[line].span().start }
    }

    /// To where the misfit is least, with the waves times `scale`, if that gains more than noise would.
    fn move_to_one_place(&mut self, ends: &[End], scale: f64) -> bool {
        let mut zone = 0..self.residual.len();
        for &end in ends {
            // It may double, or lose under half.
            let (place, length) = (self.place(end), self.lines[end.line].span().len());
            let inwards = (length - SHORTEST_SPAN) / (2 * self.haste());
            let (before, after) = if end.is_last { (inwards, length) } else { (length, inwards) };
            zone = zone.start.max(place.saturating_sub(before))..zone.end.min(place + after);
        }
        if ends.iter().any(|&end| !(zone.start..=zone.end).contains(&self.place(end))) {
            return false;
        }
        // What the lines should explain, and the sums of those that begin and of those that end.
        let (mut target, mut sums) =
            (self.residual[zone.clone()].to_vec(), [vec![0.0; zone.len()], vec![0.0; zone.len()]]);
        let mut present = target.clone();
        for &end in ends {
            let line = &self.lines[end.line];
            for (index, wave) in continued(line, zone.clone()).into_iter().enumerate() {
                sums[usize::from(end.is_last)][index] += scale * wave;
                if line.span().contains(&(zone.start + index)) {
                    target[index] += wave;
                    present[index] += (1.0 - scale) * wave;
                }
            }
        }
        // A longer line needs more coefficients, so it does not go on where it explains nothing.
        let (mut rents, mut paid, noises): ([f64; 2], f64, Vec<[f64; 2]>) =
            ([0.0; 2], 0.0, ends.iter().map(|end| self.noise(&self.lines[end.line])).collect());
        for (&end, noise) in ends.iter().zip(&noises) {
            let line = &self.lines[end.line];
            let rent = noise[0] * line.shape.size() as f64 / line.span().len() as f64;
            rents[usize::from(end.is_last)] += rent;
            paid += rent * (zone.end.min(line.span().end) - zone.start.max(line.span().start)) as f64;
        }
        let misses = |side: usize| {
            target
                .iter()
                .zip(&sums[side])
                .map(|(target, sum)| (target - sum).powi(2) + rents[side])
                .collect::<Vec<_>>()
        };
        let [late, early] = [misses(0), misses(1)];
        let mut misfit: f64 = late.iter().sum();
        // A line that nearly reaches an end of the record does reach it, though the baseline has taken its last cycle,
        // as it can that of a slow one.
        let first = &self.lines[ends[0].line];
        let cycle = first.profile.frequency_at(self.place(ends[0])).recip().min(first.span().len() as f64);
        let favour = 0.5
            * scale
            * first.profile.powers[if ends[0].is_last { first.profile.powers.len() - 1 } else { 0 }]
            * cycle
            * (20.0 * cycle / self.residual.len() as f64).min(1.0);
        // While other lines are missing there too, the residual at that end is too loud to tell by.
        let edge = if ends[0].is_last {
            &self.residual[self.residual.len() - SHORTEST_SPAN..]
        } else {
            &self.residual[..SHORTEST_SPAN]
        };
        let gap = if ends[0].is_last { self.residual.len() - first.span().end } else { first.span().start };
        let is_near = gap < (first.span().len() / 50).max(1 + cycle as usize);
        let favour = f64::from(is_near) * (favour + price(dot(edge, edge) / SHORTEST_SPAN as f64));
        let favoured = |misfit: f64, place: usize| {
            (misfit - favour * f64::from(ends.len() == 1 && place % self.residual.len() == 0), place)
        };
        let mut best = favoured(misfit, zone.start);
        for ((early, late), place) in early.iter().zip(&late).zip(zone.start + 1..) {
            misfit += early - late;
            let own = favoured(misfit, place);
            best = if own.0 < best.0 { own } else { best };
        }
        let gain = present.iter().map(|miss| miss * miss).sum::<f64>() + paid - best.0;
        let noise = || noises.iter().map(|noise| noise[1]).fold(0.0, f64::max);
        if ends.iter().all(|&end| self.place(end) == best.1) || gain <= 0.1 * noise() {
            return false;
        }
        // The last of a long extrapolation is the most out of step, and is left for the next round.
        let (from, to) = (self.place(ends[0]) as f64, best.1 as f64);
        if ends.len() == 1
            && (to > from) == ends[0].is_last
            && (to - from).abs() > 2.0 * cycle
            && best.1 % self.residual.len() != 0
        {
            best.1 = (from + 0.7 * (to - from)) as usize;
        }
        for &End { line, is_last } in ends {
            let span = self.lines[line].span();
            let span = if is_last { span.start..best.1 } else { best.1..span.end };
            self.replace(line, self.lines[line].shape.on(span));
        }
        true
    }
}

/// Its wave on samples that pass one of its ends.
fn continued(line: &Line, zone: Range<usize>) -> Vec<f64> {
    let (span, inside) = (line.span(), zone.start.max(line.span().start)..zone.end.min(line.span().end));
    let beyond = |samples: Range<usize>, is_last: bool| {
        let (turns, amplitude) = line.shape.beyond(is_last);
        Carrier::new(samples.map(turns).collect()).cos.into_iter().map(move |cos| amplitude * cos)
    };
    let own = line.wave[inside.start - span.start..inside.end - span.start].iter().copied();
    beyond(zone.start..inside.start, false).chain(own).chain(beyond(inside.end..zone.end, true)).collect()
}

impl Shape {
    /// Past an end: the phase of a linear chirp, and a steady amplitude.
    fn beyond(&self, is_last: bool) -> (impl Fn(usize) -> f64 + use<>, f64) {
        let span = self.span();
        let edge = if is_last { span.end - 1 } else { span.start };
        let step = (self.phase.basis.spacing_at(edge) / 4).max(1);
        let middle = if is_last { edge - step } else { edge + step };
        let three = self.phase.at(&[middle - step, middle, middle + step]);
        let (slope, bend) = ((three[2] - three[0]) / 2.0, three[0].midpoint(three[2]) - three[1]);
        let turns = move |sample: usize| {
            let steps = (sample as isize - middle as isize) as f64 / step as f64;
            three[1] + steps * (slope + steps * bend)
        };
        (turns, self.amplitude.at(&[edge])[0])
    }

    /// The same line on another span, with the knots that it had there.
    pub fn on(&self, span: Range<usize>) -> Self {
        let (old, beyond) = (self.span(), [false, true].map(|is_last| self.beyond(is_last)));
        let moved = |spline: &Spline, outside: &dyn Fn(usize, usize) -> f64| {
            let Basis { degree, knots } = &spline.basis;
            let has_room = |&knot: &usize| {
                let room = (spline.basis.spacing_at(knot) / 2).max(2);
                let is_inner = old.start < knot && knot < old.end;
                span.start + room <= knot && knot + room <= span.end && (is_inner || knots.len() > 2)
            };
            let knots =
                [span.start].into_iter().chain(knots.iter().copied().filter(has_room)).chain([span.end]);
            fitted(Basis { degree: *degree, knots: knots.collect() }, |places| {
                let [first, end] =
                    [old.start, old.end].map(|edge| places.partition_point(|&place| place < edge));
                let [before, after] = [(0, &places[..first]), (1, &places[end..])]
                    .map(|(side, own)| own.iter().map(move |&place| outside(side, place)));
                before.chain(spline.at(&places[first..end])).chain(after).collect()
            })
        };
        Self {
            phase: moved(&self.phase, &|side, place| beyond[side].0(place)),
            amplitude: moved(&self.amplitude, &|side, _| beyond[side].1),
            quadrature: None,
        }
    }
}
