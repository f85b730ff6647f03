//! The errors of a component that follows a frequency track.
//!
//! Each degree of freedom of the envelope and of the phase takes in the noise's power once, and those at the ends of a
//! stretch are fitted from one side. What the component lacks of its oscillation is still in the rest, beside the curve, so
//! the rest is demodulated too, and what stands above the noise there is the leak.

use std::f64::consts::PI;
use std::ops::Range;

use if_core::curves::folded;
use if_track::Carrier;

use super::Variances;
use crate::noise::Noise;
use crate::responses::Track;
use crate::smoothing::{interpolate, mean, running_means};

/// The mask is the one of least error, where a faint loss of the envelope that the noise hides adds this share.
const HIDDEN_LOSS: f64 = 0.3;

/// A coefficient of a phase that was searched for takes in this many times the noise of a given one.
const SEARCHED: f64 = 1.3;

/// The leak is looked for over this many times the component's band, but within this share of its frequency.
const LEAK_BAND: (f64, f64) = (4.0, 0.6);

/// Its power is a mean over this many lengths of that filter, and must stand this many deviations above the noise.
const LEAK_WINDOW: (f64, f64) = (6.0, 1.5);

/// Part of the leak is in other components, where it cannot be seen.
const UNSEEN_LEAK: f64 = 1.3;

/// The leak lies at the edge of the component's band, of which the filter is taken to pass this much at least.
const LEAST_PASSED: f64 = 0.2;

/// At an end of the record an envelope has this many times the variance that it has inside, once it has well over so
/// many degrees of freedom. Fitted to real records whose ends were withheld.
const AT_AN_END: (f64, f64) = (20.0, 6.0);

/// The variances of one track.
pub(super) struct Followed {
    /// The samples that it answers for, and the step between its values.
    own: Range<usize>,
    step: f64,
    noise: Vec<f64>,
    leak: Vec<f64>,
    /// At the start and at the end of the record, and the samples over which they fall by a factor of e.
    ends: ([f64; 2], f64),
}

impl Followed {
    /// Track `index` of a component. `period` is the continued rest.
    pub fn new(tracks: &[Track], index: usize, period: &[f64], noise: &Noise) -> Self {
        let (track, own) = (&tracks[index], territory(tracks, index, noise.samples()));
        let (span, basis) = (track.span(), &track.stretch.phase.basis);
        let (pieces, degree) = (basis.pieces(), basis.degree);
        let (length, half_width) = (span.len() as f64, track.half_width);
        let frequency = track.mean_frequency().max(2.0 / length);
        let band = (LEAK_BAND.0 * half_width.max(pieces as f64 / length / 2.0)).min(LEAK_BAND.1 * frequency);
        let beside = Beside::new(track, own.clone(), band, period);
        let [everywhere, outside_the_row] = beside.noise_shares(track, frequency, noise);

        let level = |sample: usize| {
            let cell = noise.cells.at(track.frequency(sample));
            // Fewer samples do not make a fit surer.
            let [loud, known] = [noise.weights(cell), &noise.known]
                .map(|own| own.mean_about(sample as f64, 0.5 / half_width));
            noise.background[cell] * if known > 0.0 { loud / known } else { 1.0 }
        };
        // Degrees of freedom to a sample, with `more` of them gathered towards the ends of the span.
        let density = |inner: f64, more: f64, sample: usize| {
            let depth = sample.saturating_sub(span.start).min((span.end - 1).saturating_sub(sample));
            let all = inner + more / length;
            inner + more * all * (-2.0 * all * depth as f64).exp()
        };
        // A steady oscillation has no unknown course, and none to lose.
        let freedom = 2.0 * half_width * length + (pieces - 1) as f64;
        let changes = freedom * freedom / (freedom * freedom + AT_AN_END.1 * AT_AN_END.1);
        let (mut variances, mut found, mut expected) = (Vec::new(), Vec::new(), Vec::new());
        let step = beside.length.min(span.len().div_ceil(64));
        for sample in own.clone().step_by(step) {
            let (level, of_envelope) = (level(sample), density(2.0 * half_width, 1.0, sample));
            let of_phase =
                SEARCHED * density((basis.spacing_at(sample) as f64).recip(), degree as f64, sample);
            found.push(beside.powers[(sample - own.start) / beside.block]);
            expected.push(level * if span.contains(&sample) { outside_the_row } else { everywhere });
            variances.push((1.0 + HIDDEN_LOSS * changes) * level * (of_envelope + of_envelope.max(of_phase)));
        }
        let passed = beside.passed(half_width, frequency).max(LEAST_PASSED);
        let excess = |found: f64, expected: f64, lengths: f64| {
            (found - expected * (1.0 + LEAK_WINDOW.1 / lengths.sqrt())).max(0.0) / passed
        };
        let usual = excess(mean(&found), mean(&expected), own.len() as f64 / beside.length as f64);
        let leak = |(&found, expected)| usual + UNSEEN_LEAK * excess(found, expected, LEAK_WINDOW.0);

        let at_end = |(sample, is_reached): (usize, bool)| {
            f64::from(is_reached) * changes * AT_AN_END.0 * (usual / 2.0 + 4.0 * half_width * level(sample))
        };
        let ends = [(0, own.start == 0), (noise.samples() - 1, own.end == noise.samples())].map(at_end);
        Self {
            own,
            step: step as f64,
            noise: variances,
            leak: found.iter().zip(expected).map(leak).collect(),
            ends: (ends, 0.25 / half_width),
        }
    }

    pub fn samples(&self) -> Range<usize> {
        self.own.clone()
    }

    /// Adds the leak, which the fixed components have too, times `weight`.
    pub fn add_leak(&self, weight: f64, sums: &mut Variances) {
        self.add_inside(&self.leak, weight, sums);
    }

    /// Adds all its parts, times `weight`.
    pub fn add(&self, weight: f64, sums: &mut Variances) {
        let both: Vec<f64> = self.noise.iter().zip(&self.leak).map(|(noise, leak)| noise + leak).collect();
        self.add_inside(&both, weight, sums);
        for (side, at_end) in self.ends.0.iter().enumerate() {
            let inwards: Vec<f64> =
                (0..32).map(|point| weight * at_end * (-f64::from(point) / 4.0).exp()).collect();
            sums.add_at_end(side, &inwards, self.ends.1 / 4.0);
        }
    }

    fn add_inside(&self, values: &[f64], weight: f64, sums: &mut Variances) {
        interpolate(values, (0.0, self.step), &mut sums.inner[self.own.clone()], |sum, value| {
            *sum += weight * value
        });
    }
}

/// A track's span, and the silent samples beside it that are nearer to it than to another of the component. The oscillation
/// may go on there, too faint to be found.
fn territory(tracks: &[Track], index: usize, samples: usize) -> Range<usize> {
    let (own, others) = (tracks[index].span(), tracks.iter().map(|track| track.span()).enumerate());
    let (mut start, mut end) = (0, samples);
    // Of tracks that begin or end together, the first goes on.
    for (other, span) in others {
        if (span.start, other) < (own.start, index) {
            start = start.max(span.end.min(own.start).midpoint(own.start));
        }
        if (span.end, index) > (own.end, other) {
            end = end.min(span.start.max(own.end).midpoint(own.end));
        }
    }
    start..end
}

/// The rest, demodulated along a track.
struct Beside {
    /// The local variance in each block.
    powers: Vec<f64>,
    block: usize,
    /// Of each of the two running means that are the filter, in samples.
    length: usize,
}

impl Beside {
    /// For a filter that reaches `band` cycles per sample to each side.
    fn new(track: &Track, own: Range<usize>, band: f64, period: &[f64]) -> Self {
        const BLOCKS: usize = 5;
        let wanted = (1.0 / (3.0 * band)).min(own.len() as f64);
        let (block, reach) = match wanted / BLOCKS as f64 {
            blocks @ 1.0.. => (blocks.round() as usize, BLOCKS / 2),
            _ => (1, (wanted / 2.0) as usize),
        };
        let Carrier { cos, sin } = Carrier::new(track.turns(own.clone()));
        let (mut re, mut im) = (Vec::new(), Vec::new());
        for ((cos, sin), first) in cos.chunks(block).zip(sin.chunks(block)).zip(own.clone().step_by(block)) {
            // Differences over half a wave keep out what is much slower, which may be far louder.
            let lag = ((0.5 / track.frequency(first)).round() as usize).clamp(1, track.span().len() / 4);
            let (mut along, mut across) = (0.0, 0.0);
            for ((cos, sin), sample) in cos.iter().zip(sin).zip(first..) {
                let before = sample.checked_sub(lag).unwrap_or(sample + period.len() - lag);
                let value = period[sample] - period[before].midpoint(period[sample + lag]);
                (along, across) = (along + value * cos, across + value * sin);
            }
            re.push(along / block as f64);
            im.push(across / block as f64);
        }
        let [re, im] = [re, im].map(|part| {
            // Nothing lies outside, or the last few samples would count for a whole mean.
            let padded = [&vec![0.0; reach][..], &part, &vec![0.0; reach]].concat();
            running_means(&running_means(&padded, reach), reach)[reach..][..part.len()].to_vec()
        });
        let (powers, length): (Vec<f64>, _) =
            (re.iter().zip(im).map(|(re, im)| (re * re + im * im) / 2.0).collect(), 2 * reach + 1);
        Self {
            powers: running_means(&powers, LEAK_WINDOW.0 as usize * length / 2),
            block,
            length: block * length,
        }
    }

    /// The share of the power that passes at this distance from a track's frequency.
    fn passed(&self, offset: f64, frequency: f64) -> f64 {
        let angle = PI * offset * self.length as f64;
        (angle.sin() / angle * (PI / 2.0 * offset / frequency).cos()).powi(4)
    }

    /// The variance that the background gives, over its power on the curve: whole, and without what the component took.
    fn noise_shares(&self, track: &Track, frequency: f64, noise: &Noise) -> [f64; 2] {
        const POINTS: i32 = 32;
        let (power, step) = (
            |at: f64| noise.background[noise.cells.at(folded(at))],
            1.0 / (f64::from(POINTS) * self.length as f64),
        );
        (-POINTS..POINTS).map(|point| (f64::from(point) + 0.5) * step).fold(
            [0.0; 2],
            |[whole, left], offset| {
                let own = 2.0 * step * self.passed(offset, frequency) * power(frequency + offset)
                    / power(frequency);
                [whole + own, left + own * (1.0 - track.passed(offset)).powi(2)]
            },
        )
    }
}
