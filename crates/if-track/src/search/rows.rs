//! Which lines are one oscillation, and so share a component.

use std::collections::BTreeMap;
use std::ops::Range;

use if_core::numerics::sorted_by;

use super::profile::{Profile, overlapping};

/// In the logarithm of frequency: how far from a note the next may be, and what being another harmonic counts for.
const SEQUEL: f64 = 0.85;
const OTHER_ORDER: f64 = 0.7;

/// Under this share of a line's energy, another may be a flaw in its fit.
pub(super) const FLAW: f64 = 2e-3;

/// A line, with its energy.
pub(super) type Member<'a> = (&'a Profile, f64);

/// By where each begins: where it ends, and which line it is.
type Occupants = BTreeMap<usize, (usize, usize)>;

/// The lines of each component, the strongest first, and the components from strong to weak.
pub(super) fn grouped(lines: &[Member]) -> Vec<Vec<usize>> {
    let mut company = vec![Vec::new(); lines.len()];
    for (one, other) in overlapping(lines.iter().map(|line| line.0.span())) {
        company[one].push(other);
        company[other].push(one);
    }

    let (jumps, paces): (_, Vec<f64>) =
        (jumps(lines), lines.iter().map(|line| line.0.mean_frequency()).collect());
    let orders: Vec<usize> =
        (0..lines.len()).map(|line| order(lines, line, &company[line], &paces)).collect();
    // Each component has its members, and those that keep others out.
    let (mut rows, mut homes) = (Vec::<(Vec<usize>, Occupants)>::new(), vec![None; lines.len()]);
    for line in sorted_by(0..lines.len(), |&line| -lines[line].1) {
        let is_placed = |other: &usize| homes[*other].is_some();
        let main = company[line]
            .iter()
            .copied()
            .filter(is_placed)
            .find(|&main| is_part(lines, line, main, &company[line]));
        let own = core(lines[line].0);
        let distance = |(row, (_, held)): (usize, &(_, Occupants))| {
            let (before, after) = (held.range(..own.end).next_back(), held.range(own.end..).next());
            before.is_none_or(|(_, (end, _))| *end <= own.start).then_some(())?;
            let apart = |(_, &(_, other)): (_, &(usize, usize))| {
                (paces[line] / paces[other]).ln().abs()
                    + OTHER_ORDER * f64::from(orders[line] != orders[other])
            };
            let least = before.into_iter().chain(after).map(apart).fold(f64::INFINITY, f64::min);
            (least < SEQUEL).then_some((least, row))
        };
        let nearest = || rows.iter().enumerate().filter_map(distance).min_by(|a, b| a.0.total_cmp(&b.0));
        if homes[line].is_some() {
            continue;
        }
        let row =
            main.and_then(|main| homes[main]).or_else(|| nearest().map(|own| own.1)).unwrap_or(rows.len());
        rows.resize_with(rows.len().max(row + 1), Default::default);
        let mut chain = vec![line];
        while let Some(member) = chain.pop() {
            homes[member] = Some(row);
            rows[row].0.push(member);
            if main.is_none() {
                let own = core(lines[member].0);
                rows[row].1.insert(own.start, (own.end, member));
            }
            chain.extend(jumps[member].iter().filter(|&&other| homes[other].is_none()));
        }
    }
    let energy = |row: &[usize]| row.iter().map(|&line| lines[line].1).sum::<f64>();
    sorted_by(rows.into_iter().map(|row| row.0), |row| -energy(row))
}

/// The samples that hold all but the first and the last tenth of its energy.
fn core(line: &Profile) -> Range<usize> {
    let reaches = |share: f64| {
        let mut left = share * line.powers.iter().sum::<f64>();
        let is_past = |power: &f64| (left -= power, left < 0.0).1;
        line.places[line.powers.iter().position(is_past).unwrap_or(0)]
    };
    reaches(0.1)..reaches(0.9) + 1
}

/// The multiple that a line is of the slowest of which it is one, or else 1.
fn order(lines: &[Member], line: usize, company: &[usize], paces: &[f64]) -> usize {
    let multiple = |&base: &usize| {
        let (own, theirs) = (lines[line].0, lines[base].0);
        let middle =
            own.span().start.max(theirs.span().start).midpoint(own.span().end.min(theirs.span().end));
        let order = (own.frequency_at(middle) / theirs.frequency_at(middle)).round();
        let is_in_step = |place: usize, frequency: f64| {
            f64::from(
                theirs.span().contains(&place)
                    && (frequency / theirs.frequency_at(place) - order).abs() < 0.1,
            )
        };
        (paces[base] < paces[line] && order < 64.0 && own.mean(is_in_step) > 0.5).then_some(order as usize)
    };
    company.iter().filter_map(multiple).fold(1, usize::max)
}

/// Whether a line is a flaw in the fit of a stronger one, a sideband of it, or too close to be told from it.
fn is_part(lines: &[Member], line: usize, main: usize, company: &[usize]) -> bool {
    let ((own, energy), (carrier, most)) = (lines[line], lines[main]);
    let keeps_within = |share: f64| own.share_near(carrier, |frequency| share * frequency) > 0.8;
    // As far below it as this is above, to a quarter of a beat.
    let is_mirror = |&other: &usize| {
        let (mirror, theirs) = lines[other];
        let imbalance = |place: usize, own: f64| {
            (own + mirror.frequency_at(place) - 2.0 * carrier.frequency_at(place)).abs()
        };
        let offset =
            (own.mean_frequency() - carrier.mean_frequency()).abs() * f64::from(energy < 0.02 * most);
        other != main
            && (0.25..4.0).contains(&(theirs / energy))
            && own.mean(imbalance) < 0.25 * offset.max(1.0 / own.span().len() as f64)
    };
    own.share_near(carrier, |frequency| (own.spread + carrier.spread).min(0.1 * frequency)) > 0.5
        || energy < FLAW * most
            && keeps_within(if 2 * own.span().len() < carrier.span().len() { 0.75 } else { 0.1 })
        || energy < 0.5 * most && keeps_within(0.25) && company.iter().any(is_mirror)
}

/// For each line, those that it jumps to or from. Where as many begin as end, the fastest goes on as the fastest.
fn jumps(lines: &[Member]) -> Vec<Vec<usize>> {
    let ends = |(line, (own, _)): (usize, &Member)| {
        let (span, mean) = (own.span(), own.mean(|place, _| own.power_at(place)));
        // At the very ends, a fit may have run wild.
        let cycle = (own.mean_frequency().recip() as usize).min(span.len() / 4);
        let both = [(span.start, span.start + cycle, false), (span.end, span.end - 1 - cycle, true)];
        let loud = both.into_iter().filter(move |end| own.power_at(end.1) > 0.1 * mean);
        loud.map(move |(place, inside, is_last)| (place, cycle, is_last, own.frequency_at(inside), line))
            .collect::<Vec<_>>()
    };
    let ends = sorted_by(lines.iter().enumerate().flat_map(ends), |end| end.0 as f64);
    let mut jumps = vec![Vec::new(); lines.len()];
    for seam in ends.chunk_by(|a, b| b.0 - a.0 <= a.1.max(b.1)) {
        let least = FLAW * seam.iter().map(|end| lines[end.4].1).fold(0.0, f64::max);
        let loud = sorted_by(seam.iter().copied().filter(|end| lines[end.4].1 > least), |end| end.3);
        let (earlier, later): (Vec<_>, Vec<_>) = loud.into_iter().partition(|end| end.2);
        for (one, other) in earlier.iter().zip(&later).filter(|_| earlier.len() == later.len()) {
            jumps[one.4].push(other.4);
            jumps[other.4].push(one.4);
        }
    }
    jumps
}
