//! Where lines begin and end, to the sample. A window cannot see that, so each line is continued as far as it fits.

use std::ops::Range;

use if_core::numerics::spline::{Basis, SHORTEST_SPAN, Spline};
use if_core::numerics::{dot, sorted_by};

use super::line::Line;
use super::model::{FEW, Model};
use super::shape::{Shape, price};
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
        let is_free = |&line: &usize| !self.lines[line].is_held() && !self.lines[line].is_settled;
        let is_loose = |&end: &End| (1..self.residual.len()).contains(&self.place(end));
        let ends = (0..self.lines.len()).filter(is_free).flat_map(both).filter(is_loose);
        let ends = sorted_by(ends, |&end| self.place(end) as f64);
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

    /// To where the misfit is least, with the waves times `scale`, if that gains more than noise would. Several ends
    /// must have a scale of 1.
    fn move_to_one_place(&mut self, ends: &[End], scale: f64) -> bool {
        let Some(zone) = self.reach(ends) else { return false };
        let noises: Vec<[f64; 2]> = ends.iter().map(|end| self.noise(&self.lines[end.line])).collect();
        // What the lines should explain, and the sums of those that begin and of those that end.
        let mut target = self.residual[zone.clone()].to_vec();
        let (mut sums, mut present) = ([vec![0.0; zone.len()], vec![0.0; zone.len()]], dot(&target, &target));
        // A longer line needs more coefficients, so each sample costs a rent, and none goes on where it explains nothing.
        let mut rents = [0.0; 2];
        for (&End { line, is_last }, [noise, _]) in ends.iter().zip(&noises) {
            let (line, side) = (&self.lines[line], usize::from(is_last));
            let rent = noise * line.shape.size() as f64 / line.span().len() as f64;
            rents[side] += rent;
            for (index, wave) in continued(line, zone.clone()).enumerate() {
                sums[side][index] += scale * wave;
                if line.span().contains(&(zone.start + index)) {
                    present += rent + (1.0 - scale) * wave * (2.0 * target[index] + (1.0 - scale) * wave);
                    target[index] += wave;
                }
            }
        }
        let misses = |side: usize| {
            target.iter().zip(&sums[side]).map(move |(target, sum)| (target - sum).powi(2) + rents[side])
        };
        let (favour, samples) = (if let [end] = ends { self.favour(*end) } else { 0.0 }, self.residual.len());
        let favoured =
            |misfit: f64, place: usize| (misfit - favour * f64::from(place == 0 || place == samples), place);
        let mut misfit: f64 = misses(0).sum();
        let (mut least, mut best) = favoured(misfit, zone.start);
        for ((early, late), place) in misses(1).zip(misses(0)).zip(zone.start + 1..) {
            misfit += early - late;
            (least, best) =
                if favoured(misfit, place).0 < least { favoured(misfit, place) } else { (least, best) };
        }
        let noise = noises.iter().map(|noise| noise[1]).fold(0.0, f64::max);
        if ends.iter().all(|&end| self.place(end) == best) || present - least <= 0.1 * noise {
            return false;
        }
        drop((target, sums));
        // The last of a long extrapolation is the most out of step, and is left for the next round.
        let (from, to) = (self.place(ends[0]) as f64, best as f64);
        if let [end] = ends
            && (to > from) == end.is_last
            && (to - from).abs() > 2.0 * self.cycle(*end)
            && best % samples != 0
        {
            best = (from + 0.7 * (to - from)) as usize;
        }
        for &End { line, is_last } in ends {
            let span = self.lines[line].span();
            self.replace(
                line,
                self.lines[line].shape.on(if is_last { span.start..best } else { best..span.end }),
            );
        }
        true
    }

    /// The places that all these ends may move to: a line may double, or lose under half.
    fn reach(&self, ends: &[End]) -> Option<Range<usize>> {
        let mut zone = 0..self.residual.len();
        for &end in ends {
            let (place, length) = (self.place(end), self.lines[end.line].span().len());
            let inwards = (length - SHORTEST_SPAN) / (2 * self.haste());
            let (before, after) = if end.is_last { (inwards, length) } else { (length, inwards) };
            zone = zone.start.max(place.saturating_sub(before))..zone.end.min(place + after);
        }
        ends.iter().all(|&end| (zone.start..=zone.end).contains(&self.place(end))).then_some(zone)
    }

    /// In samples.
    fn cycle(&self, end: End) -> f64 {
        let line = &self.lines[end.line];
        line.profile.frequency_at(self.place(end)).recip().min(line.span().len() as f64)
    }

    /// The misfit that is forgiven a line that nearly reaches an end of the record, for going on to it. The baseline may
    /// have taken the last cycle of a slow one, and other lines that are missing there too hide it.
    fn favour(&self, end: End) -> f64 {
        let (line, cycle, samples) = (&self.lines[end.line], self.cycle(end), self.residual.len());
        let (gap, edge, power) = match end.is_last {
            true => (
                samples - line.span().end,
                &self.residual[samples - SHORTEST_SPAN..],
                line.profile.power_at(line.span().end - 1),
            ),
            false => (line.span().start, &self.residual[..SHORTEST_SPAN], line.profile.powers[0]),
        };
        let taken = 0.25 * power * cycle * (20.0 * cycle / samples as f64).min(1.0);
        f64::from(gap <= (line.span().len() / 50).max(cycle as usize))
            * (taken + price(dot(edge, edge) / SHORTEST_SPAN as f64))
    }
}

/// Its wave on samples that pass one of its ends.
fn continued(line: &Line, zone: Range<usize>) -> impl Iterator<Item = f64> {
    let (span, inside) = (line.span(), zone.start.max(line.span().start)..zone.end.min(line.span().end));
    let beyond = |samples: Range<usize>, is_last: bool| {
        let (turns, amplitude) = line.shape.beyond(is_last);
        Carrier::new(samples.map(turns).collect()).cos.into_iter().map(move |cos| amplitude * cos)
    };
    let own = line.wave[inside.start - span.start..inside.end - span.start].iter().copied();
    beyond(zone.start..inside.start, false).chain(own).chain(beyond(inside.end..zone.end, true))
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
