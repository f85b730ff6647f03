//! Lines that have shared the signal out wrongly are taken out, and sketched again from what they show together.

use std::ops::Range;

use if_core::numerics::map_tasks;

use super::background::Background;
use super::candidate::{Candidate, THRIFT};
use super::line::Line;
use super::model::Model;
use super::repair::attempt;
use super::sketch::Sketch;
use super::tools::Tools;
use crate::Result;
use crate::knots::even_places;

/// Lines that differ by less than this share of their frequency may be one oscillation.
const NEAR: f64 = 0.25;

/// Lines have met if, a beat before and after, they are this many times further apart.
const PARTED: f64 = 1.3;

/// Lines are bent for about this many cycles before they end at another. Chosen on lines that wander side by side.
const RELAY_CYCLES: f64 = 8.0;

const MOST_ATTEMPTS: usize = 6;

/// A frequency at each sample, from some sample on.
struct Course {
    start: usize,
    frequencies: Vec<f64>,
}

enum Change {
    /// These lines are one.
    Merge(Vec<usize>),
    /// In this zone the first line exchanges its course with another, whose head and tail may be two lines. They
    /// cross if they were drawn as turning back, or the reverse.
    Cross([usize; 3], Range<usize>),
}

/// Tries the changes that suggest themselves, and returns whether one was kept.
pub(super) fn redraw(model: &mut Model, tools: &Tools) -> Result<bool> {
    try_those(|_| true, model, tools)
}

/// A wrong crossing is best undone at once, before further lines patch it. Among more than two, that would take too long.
pub(super) fn recross(model: &mut Model, tools: &Tools) -> Result<bool> {
    if model.lines.len() != 2 {
        return Ok(false);
    }
    try_those(|change| matches!(change, Change::Cross(..)), model, tools)
}

fn try_those(is_wanted: impl Fn(&Change) -> bool, model: &mut Model, tools: &Tools) -> Result<bool> {
    let (mut tried, mut has_changed) = (0, false);
    for _ in 0..MOST_ATTEMPTS {
        let Some(change) =
            changes(model).into_iter().filter(&is_wanted).nth(tried).filter(|_| !model.is_plain())
        else {
            break;
        };
        let is_kept = attempt(model, |model| apply(model, &change, tools), tools)?;
        (tried, has_changed) = if is_kept { (0, true) } else { (tried + 1, has_changed) };
    }
    Ok(has_changed)
}

fn changes(model: &Model) -> Vec<Change> {
    let lines = &model.lines;
    let mut free: Vec<usize> = (0..lines.len()).filter(|&index| !lines[index].is_held()).collect();
    free.sort_by(|&a, &b| lines[b].energy().total_cmp(&lines[a].energy()));
    let mut changes = Vec::new();
    for (rank, &one) in free.iter().enumerate() {
        let weaker = || free[rank + 1..].iter().copied();
        let cross = |other: usize| {
            let all = [one, other, other];
            meetings(&lines[one], &lines[other]).into_iter().map(move |zone| Change::Cross(all, zone))
        };
        changes.extend(weaker().flat_map(cross));
        let others = || free.iter().copied().filter(|&other| other != one);
        let relayed = |all: [usize; 3]| Some(Change::Cross(all, relay(all.map(|index| &lines[index]))?));
        changes.extend(
            others().flat_map(|head| others().map(move |tail| [one, head, tail])).filter_map(relayed),
        );
        let mut near: Vec<(f64, usize)> =
            weaker().map(|other| (distance(&lines[one], &lines[other]), other)).collect();
        near.retain(|&(distance, _)| distance < NEAR);
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        changes.extend(
            (near.len() > 1).then(|| Change::Merge(near.iter().map(|near| near.1).chain([one]).collect())),
        );
        changes.extend(near.first().map(|nearest| Change::Merge(vec![one, nearest.1])));
    }
    changes
}

fn shared_places(one: &Line, other: &Line) -> Vec<usize> {
    let shared = one.span().start.max(other.span().start)..one.span().end.min(other.span().end);
    if shared.len() < 3 { Vec::new() } else { even_places(&shared, 512) }
}

/// The median difference of their frequencies, as a share, where both sound.
fn distance(one: &Line, other: &Line) -> f64 {
    let apart = |place: usize| (other.frequency_at(place) / one.frequency_at(place) - 1.0).abs();
    let weight = |place: usize| (one.amplitude_at(place) * other.amplitude_at(place)).abs();
    let mut all: Vec<(f64, f64)> =
        shared_places(one, other).into_iter().map(|place| (apart(place), weight(place))).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = all.iter().map(|point| point.1).sum::<f64>() / 2.0;
    let middle = all.iter().find(|point| {
        left -= point.1;
        left < 0.0
    });
    middle.map_or(f64::INFINITY, |point| point.0)
}

/// Where two lines come nearest or cross, and then part again.
fn meetings(one: &Line, other: &Line) -> Vec<Range<usize>> {
    let places = shared_places(one, other);
    let apart = |point: usize| one.frequency_at(places[point]) - other.frequency_at(places[point]);
    let lead = |point: usize| one.turns_at(places[point]) - other.turns_at(places[point]);
    let mut points: Vec<usize> =
        (1..places.len()).filter(|&point| apart(point - 1) * apart(point) < 0.0).collect();
    if points.is_empty() {
        points.extend((0..places.len()).min_by(|&a, &b| apart(a).abs().total_cmp(&apart(b).abs())));
    }
    let zone = |nearest: usize| {
        let is_beyond = |&point: &usize| (lead(point) - lead(nearest)).abs() > 1.0;
        let (before, after) = ((0..nearest).rev().find(is_beyond)?, (nearest..places.len()).find(is_beyond)?);
        let has_parted = apart(before).abs().min(apart(after).abs()) > PARTED * apart(nearest).abs();
        has_parted.then(|| places[before]..places[after])
    };
    points.into_iter().filter_map(zone).collect()
}

/// Where a line passes, just as one near it ends and another begins.
fn relay([line, head, tail]: [&Line; 3]) -> Option<Range<usize>> {
    let (end, start) = (head.span().end - 1, tail.span().start);
    let reach = (RELAY_CYCLES / head.frequency_at(end).abs()) as usize;
    let zone = end.min(start).checked_sub(reach)?..end.max(start).checked_add(reach)?;
    let holds = |own: &Line, sample: usize| own.span().contains(&sample);
    let is_near = |own: &Line, sample: usize| {
        holds(own, sample)
            && holds(line, sample)
            && (own.frequency_at(sample) / line.frequency_at(sample) - 1.0).abs() < 2.0 * NEAR
    };
    (end.abs_diff(start) < 2 * reach && is_near(head, zone.start) && is_near(tail, zone.end)).then_some(zone)
}

fn apply(model: &mut Model, change: &Change, tools: &Tools) -> bool {
    let (removed, courses) = match change {
        Change::Merge(all) => (
            all.clone(),
            vec![mean_course(&all.iter().map(|&index| &model.lines[index]).collect::<Vec<_>>())],
        ),
        Change::Cross(all, zone) => {
            let [line, head, tail] = all.map(|index| &model.lines[index]);
            (all.to_vec(), vec![bridged(line, tail, zone), bridged(head, line, zone)])
        }
    };
    (0..model.lines.len())
        .rev()
        .filter(|index| removed.contains(index))
        .for_each(|index| model.remove(index));
    let background = tools.background(&model.residual);
    courses
        .iter()
        .all(|course| best_lock(course, model, &background).map(|best| model.add(best.shape)).is_some())
}

/// Each line counts by its power, and less towards its ends, where it is least sure.
fn mean_course(lines: &[&Line]) -> Course {
    let (start, end) = lines
        .iter()
        .fold((usize::MAX, 0), |(start, end), line| (start.min(line.span().start), end.max(line.span().end)));
    let mut sums = vec![(0.0, 0.0); end - start];
    for line in lines {
        let (span, mean) = (line.span(), line.carrier.cycles() / line.span().len() as f64);
        for sample in span.clone() {
            let inside =
                ((sample - span.start + 1).min(span.end - sample) as f64 * mean.abs() / 8.0).min(1.0);
            let weight = (line.amplitude_at(sample) * inside * inside).powi(2) + f64::MIN_POSITIVE.sqrt();
            let (sum, weights) = &mut sums[sample - start];
            (*sum, *weights) = (*sum + weight * line.frequency_at(sample), *weights + weight);
        }
    }
    Course { start, frequencies: sums.into_iter().map(|(sum, weights)| sum / weights).collect() }
}

/// The head of one line and the tail of the other, with a straight course between.
fn bridged(head: &Line, tail: &Line, zone: &Range<usize>) -> Course {
    let (from, to) = (head.frequency_at(zone.start), tail.frequency_at(zone.end));
    let mut frequencies: Vec<f64> =
        (head.span().start..zone.start).map(|sample| head.frequency_at(sample)).collect();
    frequencies.extend((0..zone.len()).map(|step| from + (to - from) * step as f64 / zone.len() as f64));
    frequencies.extend((zone.end..tail.span().end).map(|sample| tail.frequency_at(sample)));
    Course { start: head.span().start, frequencies }
}

fn best_lock(
    Course { start, frequencies }: &Course,
    model: &Model,
    background: &Background,
) -> Option<Candidate> {
    let mut phase = 0.0;
    let advance = |frequency: &f64| {
        phase += frequency;
        phase
    };
    let turns: Vec<f64> = frequencies.iter().map(advance).collect();
    let shares = std::iter::successors(Some(2.0), |parts| Some(3.0 * parts))
        .take_while(|parts| *parts < 3.0 || phase > 4.0 * parts);
    let candidates = map_tasks(true, shares.take(8), |parts| {
        let sketch = Sketch {
            start: *start,
            turns: turns.clone(),
            window: ((turns.len() as f64 / parts) as usize).max(8),
        };
        Candidate::judged(sketch.locked(&model.residual, background)?, model, background)
    });
    Candidate::best(candidates, THRIFT / 4.0)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::super::draft::Draft;
    use super::super::frames::plans;
    use super::super::model::Outline;
    use super::super::stage::Stage;
    use super::*;

    #[test]
    fn tones_that_were_drawn_as_crossing_are_parted() {
        let wave = |t: f64| (TAU * 0.1 * t).cos() + 0.7 * (TAU * 0.12 * t).cos();
        let signal: Vec<f64> = (0..2000).map(f64::from).map(wave).collect();
        let swapping = |side: f64| {
            let turns = |t: f64| 0.11 * t + side * (((t - 1000.0) / 50.0).cosh().ln() + 2.0_f64.ln()) / 2.0;
            let turns = (0..2000).map(f64::from).map(turns).collect();
            Draft { start: 0, turns, amplitudes: vec![0.85; 2000] }
        };
        let (rising, falling) = (swapping(1.0), swapping(-1.0));
        let tools = Tools { plans: plans(2000), extrema: |_, _| Vec::new(), checkpoint: &|_| Ok(()) };
        for other in [vec![falling.part(0..950), falling.part(1060..2000)], vec![falling]] {
            let drafts = other.iter().chain([&rising]);
            let shapes = drafts.map(|draft| draft.shape(40, Stage::Cautious.freedom(0.01))).collect();
            let mut model = Model::new(&signal, Outline { shapes, ..Outline::empty(2000) });
            assert!(redraw(&mut model, &tools).unwrap() && model.lines.len() == 2 && model.misfit() < 1e-6);
        }
    }
}
