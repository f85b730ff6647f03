//! Whether a signal may hold a sweep or close tones, at a few hundredths of the cost of decomposing it.
//!
//! A fixed number of frames is spread over the record, at scales that are a factor of four apart. Their loud peaks are
//! pooled, and parted where a fixed filter could part them. A group is trouble if its peaks move far, or move past others.

use std::borrow::Cow;
use std::sync::Arc;

use if_core::numerics::passes::chunk_bounds;
use if_core::numerics::{Lanes, Lazy, dot};
use if_core::with_simd;
use if_fft::plans::{Complex64, RealToComplex};

use crate::tones::{self, Tone};

const FRAMES: usize = 16;

/// Six deviations of a Gaussian window.
const LENGTH: usize = 128;

/// The bins that a scale answers for, beside the finest, which goes on to Nyquist, and the coarsest.
const BINS: std::ops::Range<usize> = 8..32;

/// A peak has this share of the usual loudest amplitude, and this many times the power of much that is about it.
const LOUD: f64 = 0.1;
const TONAL: f64 = 20.0;

/// In the logarithm of frequency: what is steady, a gap in which a fixed filter can cut, the reach of peaks that get in
/// each other's way, and a reach that a fixed filter may divide. All were chosen on draws of `benches/made`.
const STEADY: f64 = 0.02;
const GAP: f64 = 0.3;
const NARROW: f64 = 0.15;
const WIDE: f64 = 0.55;

type Three = [[f64; LENGTH]; 3];

struct Tools {
    transform: Arc<dyn RealToComplex<f64>>,
    /// The window times 1, t and t² − 1, which are orthogonal under it, and those polynomials over their squared norms.
    windows: Three,
    polynomials: Three,
}

static TOOLS: Lazy<Tools> = Lazy::new(|| {
    let time = |index: usize| (index as f64 - (LENGTH - 1) as f64 / 2.0) * 6.0 / LENGTH as f64;
    let terms = [|_| 1.0, |t| t, |t: f64| t * t - 1.0]
        .map(|term: fn(f64) -> f64| std::array::from_fn(|index| term(time(index))));
    let windows = terms.map(|term: [f64; LENGTH]| {
        std::array::from_fn(|index| term[index] * (-0.5 * time(index).powi(2)).exp())
    });
    let polynomials =
        std::array::from_fn(|degree| terms[degree].map(|own| own / dot(&terms[degree], &windows[degree])));
    Tools { transform: if_fft::plans::real(LENGTH).0, windows, polynomials }
});

/// A peak's frame, the logarithm of its frequency, and its amplitude.
type Peak = (usize, f64, f64);

pub(crate) struct Glance<'a> {
    /// The signal, and every fourth of the last.
    scales: Vec<Cow<'a, [f64]>>,
    /// The loud ones, from slow to fast.
    peaks: Vec<Peak>,
}

impl<'a> Glance<'a> {
    pub fn may_sweep(&self) -> bool {
        // A sweep that is quick between the frames falls into pieces, each of which few frames have.
        let is_piece = |group: &[Peak]| (frames(group).count_ones() as usize) < 3 * FRAMES / 4;
        let has_pieces = |near: &&[Peak]| near.chunk_by(|a, b| b.1 - a.1 < GAP).any(is_piece);
        self.groups()
            .chain(self.peaks.chunk_by(|a, b| b.1 - a.1 < 2.0 * GAP).filter(has_pieces))
            .any(is_trouble)
    }

    /// Each group is looked for at its own scale, which is quick, and then in the signal, which has no aliases.
    pub fn close_tones(&self) -> impl Iterator<Item = Vec<Tone>> {
        self.beating().filter_map(|centre| {
            let scale = ((0.25 / centre).log(4.0) as usize).min(self.scales.len() - 1);
            let found = tones::about(&self.scales[scale], centre * 4_f64.powi(scale as i32))?;
            if scale == 0 { Some(found) } else { tones::about(&self.scales[0], centre) }
        })
    }

    /// The frequencies about which the peaks stay, but rise and fall, or come in pairs.
    fn beating(&self) -> impl Iterator<Item = f64> {
        self.groups().filter_map(|group| {
            // The first and the last frame hang over the ends.
            let inner = || group.iter().filter(|peak| peak.0 % (FRAMES - 1) > 0);
            let loudest = inner().max_by(|a, b| a.2.total_cmp(&b.2))?;
            let is_uneven = inner().count() > FRAMES - 2 || inner().any(|peak| peak.2 < 0.9 * loudest.2);
            let stays = inner().filter(|peak| (peak.1 - loudest.1).abs() < NARROW).count() >= FRAMES / 2;
            (is_uneven && stays && group.len() < 4 * FRAMES).then(|| loudest.1.exp())
        })
    }

    fn groups(&self) -> impl Iterator<Item = &[Peak]> {
        self.peaks.chunk_by(|a, b| b.1 - a.1 < GAP)
    }

    pub fn at(signal: &'a [f64]) -> Self {
        let (mut peaks, mut scales, mut stride) = (Vec::new(), vec![Cow::from(signal)], 1);
        while let Some(own) = scales.last().filter(|own| own.len() >= LENGTH) {
            let is_coarsest = own.len() < 4 * LENGTH + 7;
            let bins =
                if is_coarsest { 4 } else { BINS.start }..if stride == 1 { LENGTH / 2 - 2 } else { BINS.end };
            with_simd!(|simd| add_peaks(simd, own, stride, bins, &mut peaks));
            let mean = |near: &[f64]| {
                (near[0] + near[6] + 2.0 * (near[1] + near[5]) + 3.0 * (near[2] + near[4])) / 16.0
                    + near[3] / 4.0
            };
            scales.push(own.windows(7).step_by(4).map(mean).collect());
            stride *= 4;
        }
        let mut loudest: Vec<f64> = (0..FRAMES)
            .map(|frame| peaks.iter().filter(|peak| peak.0 == frame).map(|peak| peak.2).fold(0.0, f64::max))
            .collect();
        let least = LOUD * if_core::numerics::quantile(&mut loudest, 0.5);
        peaks.retain(|peak| peak.2 > least);
        peaks.sort_by(|a, b| a.1.total_cmp(&b.1));
        Self { scales, peaks }
    }
}

/// A bit for each that has one of these.
fn frames<'a>(peaks: impl IntoIterator<Item = &'a Peak>) -> u32 {
    peaks.into_iter().fold(0, |all, peak| all | 1 << peak.0)
}

fn is_trouble(group: &[Peak]) -> bool {
    let near = |peak: &Peak, reach: f64| {
        let first = group.partition_point(|other| other.1 < peak.1 - reach);
        let level = peak.1;
        frames(group[first..].iter().take_while(|other| other.1 <= level + reach))
    };
    // A peak moves if few frames have it, and a frame beside it has one near it.
    let goes_on = |peak: &Peak| (near(peak, 1.5 * GAP) << 1 >> peak.0) & 0b101 != 0;
    let moves = |peak: &&Peak| near(peak, STEADY).count_ones() < FRAMES as u32 / 2 && goes_on(peak);
    let moving: Vec<&Peak> = group.iter().filter(moves).collect();
    let seen = frames(moving.iter().copied());
    if seen.count_ones() < FRAMES as u32 / 2 {
        return false;
    }
    let reach = moving[moving.len() - 1].1 - moving[0].1;
    let shared = group.len() - frames(group).count_ones() as usize;
    reach > WIDE || reach > NARROW && shared >= FRAMES / 3
}

#[inline(always)]
fn add_peaks<S: pulp::Simd>(
    simd: S,
    signal: &[f64],
    stride: usize,
    bins: std::ops::Range<usize>,
    peaks: &mut Vec<Peak>,
) {
    let Tools { transform, windows, polynomials } = &*TOOLS;
    let (mut spectrum, mut scratch) = ([Complex64::ZERO; LENGTH / 2 + 1], transform.make_scratch_vec());
    // The tails of the first and the last window may lie outside.
    let overhang = LENGTH / 4;
    for index in 0..FRAMES {
        // Even frames could keep step with a frequency that wanders, and see it stand still.
        let place =
            index as f64 + if index % (FRAMES - 1) > 0 { (0.618 * index as f64).fract() - 0.5 } else { 0.0 };
        let start = (place * (signal.len() + 2 * overhang - LENGTH) as f64) as usize / (FRAMES - 1);
        let (skipped, inside) = (
            overhang.saturating_sub(start),
            &signal[start.saturating_sub(overhang)..signal.len().min(start + LENGTH - overhang)],
        );
        let (mut frame, level) = ([0.0; LENGTH], inside[inside.len() / 2]);
        frame[skipped..].iter_mut().zip(inside).for_each(|(own, sample)| *own = sample - level);
        let (first, last) = (frame[skipped], frame[skipped + inside.len() - 1]);
        frame[..skipped].fill(first);
        frame[skipped + inside.len()..].fill(last);
        let size = taper(simd, &mut frame, windows, polynomials);
        transform
            .process_with_scratch(&mut frame, &mut spectrum, &mut scratch)
            .expect("the buffers fit the plan");
        let mut powers = [0.0; LENGTH / 2];
        powers.iter_mut().zip(&spectrum).for_each(|(power, bin)| *power = bin.norm_sqr());
        let top = chunk_bounds(&powers[bins.start..]).1.max(spectrum[LENGTH / 2].norm_sqr());
        let mut maxima = 0u64;
        for bin in 1..LENGTH / 2 - 1 {
            let is_one = (powers[bin] > 0.01 * top)
                & (powers[bin] > powers[bin - 1])
                & (powers[bin] >= powers[bin + 1]);
            maxima |= u64::from(is_one) << bin;
        }
        maxima &= (1 << bins.end) - (1 << bins.start);
        while maxima != 0 {
            let bin = maxima.trailing_zeros() as usize;
            maxima &= maxima - 1;
            // Most of the bins about it are far weaker, which is seldom so in noise.
            let about = &powers[(bin / 2).min(bin.saturating_sub(8))..(2 * bin).max(bin + 9).min(LENGTH / 2)];
            if 0.4 * (about.len() as f64)
                < about.iter().filter(|&&own| TONAL * own < powers[bin]).count() as f64
            {
                let [before, own, after] = [bin - 1, bin, bin + 1].map(|bin| powers[bin].sqrt());
                let frequency = (bin as f64 + 0.5 * (after - before) / (2.0 * own - before - after))
                    / (LENGTH * stride) as f64;
                peaks.push((index, frequency.ln(), own * size));
            }
        }
    }
}

/// Scales a frame to a peak of 1, windows it and takes its parabola out. Returns the peak that it had.
#[inline(always)]
fn taper<S: pulp::Simd>(simd: S, frame: &mut [f64; LENGTH], windows: &Three, polynomials: &Three) -> f64 {
    let (low, high) = chunk_bounds(frame);
    let size = high.max(-low);
    let zero = Lanes::<S, 8>::splat(simd, 0.0);
    let (scale, mut level, mut slope, mut bend) = (zero.filled(size.recip()), zero, zero, zero);
    for at in (0..LENGTH).step_by(8) {
        let own = Lanes::load(simd, &frame[at..]) * scale * Lanes::load(simd, &windows[0][at..]);
        level = own.mul_add(Lanes::load(simd, &polynomials[0][at..]), level);
        slope = own.mul_add(Lanes::load(simd, &polynomials[1][at..]), slope);
        bend = own.mul_add(Lanes::load(simd, &polynomials[2][at..]), bend);
        own.store(&mut frame[at..]);
    }
    let (level, slope, bend) = (level.sum(), slope.sum(), bend.sum());
    for (at, own) in frame.iter_mut().enumerate() {
        *own -= level * windows[0][at] + slope * windows[1][at] + bend * windows[2][at];
    }
    size
}
