//! Which lines are one oscillation, and so share a row.

use super::profile::{FLAW, Profile, SAME_PACE};
use super::seams::MEET_WITHIN;

/// Sidebands are within this share of their carrier's frequency, and under this share of its energy.
const SIDEBAND: (f64, f64) = (0.25, 0.5);

/// A faint line is a flaw in another's fit if it keeps within [`SAME_PACE`] of it or, beside a sudden start or stop,
/// within this share.
const BESIDE: f64 = 0.5;

/// A guide may be off by this share of its frequency.
pub(super) const GUIDE_ERROR: f64 = 0.06;

/// The lines of each row, the strongest first. The first lines are those of the guide's orders,
/// which have `guided` many each, and come first. Then come the strongest of the others, from fast to slow.
/// The pairs that are `locked` share a row, and a harmonic joins no other. Those that are `alike` share one
/// unless two of its lines would then sound together.
pub(super) fn grouped(
    lines: &[&Profile],
    guided: &[usize],
    locked: &[(usize, usize)],
    alike: &[(usize, usize)],
    most_rows: usize,
) -> Vec<Vec<usize>> {
    let mut labels: Vec<usize> =
        guided.iter().enumerate().flat_map(|(order, &count)| vec![order; count]).collect();
    let held = labels.len();
    labels.extend((0..lines.len() - held).map(|line| guided.len() + line));
    let sure = kin(lines, held)
        .into_iter()
        .filter(|pair| locked.iter().all(|harmonic| harmonic.0 != pair.0))
        .chain(locked.iter().copied())
        .map(|pair| (pair, true));
    for ((one, other), is_sure) in sure.chain(alike.iter().map(|&pair| (pair, false))) {
        let row_of = |line: usize| {
            let label = labels[line];
            lines.iter().zip(&labels).filter(move |own| *own.1 == label).map(|own| *own.0)
        };

        if !is_sure && row_of(one).any(|a| row_of(other).any(|b| a.is_apart_from(b) && b.is_apart_from(a))) {
            continue;
        }
        let (kept, lost) = (labels[one].min(labels[other]), labels[one].max(labels[other]));
        // Two orders never share a row.
        labels
            .iter_mut()
            .filter(|label| **label == lost && lost >= guided.len())
            .for_each(|label| *label = kept);
    }
    let mut rows = vec![Vec::new(); guided.len() + lines.len() - held];
    labels.iter().enumerate().for_each(|(line, &label)| rows[label].push(line));
    rows.iter_mut().for_each(|row| row.sort_by(|&a, &b| lines[b].energy.total_cmp(&lines[a].energy)));
    let mut found = rows.split_off(guided.len());
    let energy = |row: &[usize]| row.iter().map(|&line| lines[line].energy).sum::<f64>();
    let pace = |row: &[usize]| {
        row.iter().map(|&line| lines[line].energy * lines[line].mean_frequency()).sum::<f64>() / energy(row)
    };
    found.retain(|row| !row.is_empty());
    found.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
    found.truncate(most_rows.saturating_sub(guided.len()));
    found.sort_by(|a, b| pace(b).total_cmp(&pace(a)));
    rows.extend(found);
    rows
}

/// Pairs of lines that belong together. The first `held` are a guide's.
fn kin(lines: &[&Profile], held: usize) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for (one, line) in lines.iter().enumerate().skip(held) {
        for (other, main) in lines.iter().enumerate().filter(|&(other, _)| other != one) {
            let keeps_within = |share: f64| line.share_near(main, |frequency| share * frequency) > 0.8;
            let is_burst = lines.iter().any(|longer| longer.span.len() > main.span.len());
            let is_beside = is_burst && line.share_near(main, |frequency| BESIDE * frequency) > 0.5;
            let is_flaw = line.energy < FLAW * main.energy && (is_beside || keeps_within(SAME_PACE));
            let was_meant = other < held && main.energy < 0.1 * line.energy && keeps_within(GUIDE_ERROR);
            let has_mirror = || {
                lines.iter().enumerate().any(|(third, mirror)| {
                    third != one && third != other && are_sidebands(line, mirror, main)
                })
            };
            let is_part = (line.energy <= main.energy || other < held) && line.runs_along(main);
            if is_part || is_flaw || was_meant || keeps_within(SIDEBAND.0) && has_mirror() {
                pairs.push((one, other));
            }
        }
    }
    let own: Vec<usize> =
        (held..lines.len()).filter(|&line| pairs.iter().all(|pair| pair.0 != line)).collect();
    pairs.extend(sequels(lines, &own));
    pairs
}

/// Whether they are weaker than `carrier`, and as far above it as below to a quarter of a beat or, if
/// they are too faint to be sure of, of their offset.
fn are_sidebands(one: &Profile, other: &Profile, carrier: &Profile) -> bool {
    let (stronger, weaker) = (one.energy.max(other.energy), one.energy.min(other.energy));
    if stronger >= SIDEBAND.1 * carrier.energy || stronger >= 4.0 * weaker {
        return false;
    }
    let imbalance =
        |place: usize, own: f64| Some(own + other.frequency_at(place)? - 2.0 * carrier.frequency_at(place)?);
    let beats = one.mean(|place, own| imbalance(place, own).unwrap_or(own).abs()) * one.span.len() as f64;
    let offset = one.mean(|place, own| (own - carrier.frequency_at(place).unwrap_or(own)).abs());
    let is_faint = one.energy < 0.02 * carrier.energy;
    beats < 0.25 || is_faint && beats < 0.25 * offset * one.span.len() as f64
}

/// Each line with the one that carries it on: after a pause at the same pace, or at once at any.
/// Where several jump at once, the fastest goes on as the fastest.
fn sequels(lines: &[&Profile], among: &[usize]) -> Vec<(usize, usize)> {
    let by_pace = |pace: fn(&Profile) -> f64| {
        let mut order = among.to_vec();
        order.sort_by(|&a, &b| pace(lines[b]).total_cmp(&pace(lines[a])));
        order
    };
    let (mut ends, mut beginnings) =
        (by_pace(|line| line.end_frequencies()[1]), by_pace(|line| line.end_frequencies()[0]));
    let slack = |earlier: &Profile, later: &Profile| {
        let cycles = MEET_WITHIN / earlier.mean_frequency().min(later.mean_frequency());
        (cycles as usize).min(earlier.span.len().min(later.span.len()) / 2)
    };
    let jumps = |earlier: &Profile, later: &Profile| {
        earlier.span.end.abs_diff(later.span.start) < slack(earlier, later)
    };
    let resumes = |earlier: &Profile, later: &Profile| {
        let is_same = |a: f64, b: f64| (a / b - 1.0).abs() < SAME_PACE;
        earlier.span.end < later.span.start + slack(earlier, later)
            && (is_same(earlier.end_frequencies()[1], later.end_frequencies()[0])
                || is_same(earlier.mean_frequency(), later.mean_frequency()))
    };
    let mut pairs = Vec::new();
    // If all that end at one time are carried on at that time, they have jumped together.
    let all_jump = |earlier: &Profile, later: &Profile| {
        let others = || among.iter().map(|&line| lines[line]);
        let ending = others().filter(|line| jumps(line, later)).count();
        jumps(earlier, later) && ending == others().filter(|line| jumps(earlier, line)).count()
    };
    for goes_on in [&all_jump as &dyn Fn(&Profile, &Profile) -> bool, &resumes] {
        ends.retain(|&earlier| {
            let fitting =
                beginnings.iter().enumerate().filter(|(_, later)| goes_on(lines[earlier], lines[**later]));
            let soonest = fitting.min_by_key(|(_, later)| {
                if jumps(lines[earlier], lines[**later]) { 0 } else { lines[**later].span.start }
            });
            soonest.map(|(rank, _)| rank).map(|rank| pairs.push((earlier, beginnings.remove(rank)))).is_none()
        });
    }
    pairs
}
