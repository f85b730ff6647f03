//! Lines that have shared the signal out wrongly are taken out, and sketched again from what they show together.

use std::ops::Range;

use if_numerics::map_tasks;

use super::background::Background;
use super::candidate::{Candidate, THRIFT};
use super::discovery::Tools;
use super::line::Line;
use super::model::Model;
use super::repair::attempt;
use super::sketch::Sketch;
use crate::Result;
use crate::knots::even_places;

/// Lines that differ by less than this share of their frequency may be one oscillation.
const NEAR: f64 = 0.25;

/// Lines have met if, a beat before and after, they are this many times further apart.
const PARTED: f64 = 1.3;

const MOST_ATTEMPTS: usize = 6;

/// A frequency at each sample, from some sample on.
struct Course {
    start: usize,
    frequencies: Vec<f64>,
}

enum Change {
    /// These lines, in rising order, are one.
    Merge(Vec<usize>),
    /// These two cross in this zone, though they were drawn as turning back.
    Cross([usize; 2], Range<usize>),
}

/// Tries the changes that suggest themselves, and returns whether one was kept.
pub(super) fn redraw(model: &mut Model, tools: &Tools) -> Result<bool> {
    let (mut tried, mut has_changed) = (0, false);
    for _ in 0..MOST_ATTEMPTS {
        let Some(change) = changes(model).into_iter().nth(tried).filter(|_| !model.is_plain()) else { break };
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
        let sorted = |mut all: Vec<usize>| {
            all.sort_unstable();
            all
        };
        let cross = |other: usize| {
            Some(Change::Cross([one.min(other), one.max(other)], meeting(&lines[one], &lines[other])?))
        };
        changes.extend(weaker().filter_map(cross));
        let mut near: Vec<(f64, usize)> =
            weaker().map(|other| (distance(&lines[one], &lines[other]), other)).collect();
        near.retain(|&(distance, _)| distance < NEAR);
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        changes.extend(
            (near.len() > 1)
                .then(|| Change::Merge(sorted(near.iter().map(|near| near.1).chain([one]).collect()))),
        );
        changes.extend(near.first().map(|nearest| Change::Merge(sorted(vec![one, nearest.1]))));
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

/// Where two lines come together and part again, each to the side that it came from.
fn meeting(one: &Line, other: &Line) -> Option<Range<usize>> {
    let places = shared_places(one, other);
    let apart = |point: usize| one.frequency_at(places[point]) - other.frequency_at(places[point]);
    let lead = |point: usize| one.turns_at(places[point]) - other.turns_at(places[point]);
    let nearest = (0..places.len()).min_by(|&a, &b| apart(a).abs().total_cmp(&apart(b).abs()))?;
    let is_beyond = |&point: &usize| (lead(point) - lead(nearest)).abs() > 1.0;
    let (before, after) = ((0..nearest).rev().find(is_beyond)?, (nearest..places.len()).find(is_beyond)?);
    let has_parted = apart(before).abs().min(apart(after).abs()) > PARTED * apart(nearest).abs();
    (has_parted && apart(before) * apart(after) > 0.0).then(|| places[before]..places[after])
}

fn apply(model: &mut Model, change: &Change, tools: &Tools) -> bool {
    let (removed, courses) = match change {
        Change::Merge(all) => {
            (&all[..], vec![mean_course(&all.iter().map(|&index| &model.lines[index]).collect::<Vec<_>>())])
        }
        Change::Cross(both, zone) => {
            let [one, other] = both.map(|index| &model.lines[index]);
            (&both[..], vec![bridged(one, other, zone), bridged(other, one, zone)])
        }
    };
    removed.iter().rev().for_each(|&index| model.remove(index));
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
