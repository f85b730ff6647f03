//! Section 2.2: the outer loop.
//!
//! Theorem 3 counts IMFs against the proof's R, with each mask's first zero at the top of the remainder's
//! spectrum. For the built-in shapes it also counts the significant IMFs under the outer loop's own rules.

use if_core::{Boundary, EndReason, Engine, MaskRule, Result, Schedule, Settings, Shape, a_priori_steps};
use if_fft::FftEngine;

use super::Check;
use crate::Case;
use crate::circular::Circular;
use crate::discrete::Subject;
use crate::lab::Lab;
use crate::report::largest;
use crate::signals::{inverse_transform, magnitudes, noise, transform};
use crate::uses::{LONGEST_REPEATED, Uses};
use crate::window::{Window, shape_name};

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "theorem-3",
        uses: Uses::SHAPE_AND_SIGNAL.up_to(LONGEST_REPEATED),
        statement: "a band-limited signal has at most the proof's R IMFs over η: how many there are, or are needed to leave under η",
        cases: finiteness,
        counter_example: || {
            let band = Band::new(&Shape::FokkerPlanck, &noise(100, 0));
            Ok(band.by_the_proof(false)?.with_fault("the masks do not follow the spectrum"))
        },
    },
    Check {
        name: "no-fake-oscillations",
        uses: Uses::ALL,
        statement: "no IMF has more amplitude than the signal at any frequency: the largest excess",
        cases: no_fake_oscillations,
        counter_example: || Ok(of_one_filter(&*Subject::undoubled()?)),
    },
];

const DELTA: f64 = 0.05;
const ETA: f64 = 0.01;

/// Enough for a grid to stand for the continuum.
const OVERSAMPLING: usize = 16;

fn finiteness(lab: &Lab) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for shape in lab.shapes() {
        let band = Band::new(&shape, &lab.signal(400));
        cases.push(band.by_the_proof(true)?);
        // The proof does not cover these rules, which with a strange shape may take longer.
        if !matches!(shape, Shape::Samples(_)) {
            cases.push(band.by_the_outer_loop("the paper preset", Settings::paper())?);
            cases.push(band.by_the_outer_loop(
                "spectral peaks",
                Settings::paper().with_mask_rule(MaskRule::SpectralPeak),
            )?);
        }
    }
    Ok(cases)
}

/// A band-limited signal, and what the proof of Theorem 3 says of it.
struct Band {
    shape: Shape,
    tones: usize,
    /// The trigonometric polynomial through the given samples, less its mean.
    signal: Vec<f64>,
    /// The first zero of ŵ, in cycles per mask length, and the number R of intervals like the one
    /// around it that cover the band.
    zero_and_count: Option<(f64, usize)>,
}

impl Band {
    fn new(shape: &Shape, samples: &[f64]) -> Self {
        let (n, period, tones) = (samples.len(), OVERSAMPLING * samples.len(), samples.len() / 2);
        let share = |bin: usize| {
            if bin == 0 {
                0.0
            } else if 2 * bin == n {
                0.5
            } else {
                1.0
            }
        };
        let bins = transform(samples, n)
            .into_iter()
            .enumerate()
            .map(|(bin, own)| own * share(bin) * OVERSAMPLING as f64);
        let signal = inverse_transform(bins.collect(), period);
        let mut band = Self { shape: shape.clone(), tones, signal, zero_and_count: None };

        // The proof's γ < η / 2c(B − b), with c the largest amplitude.
        let gamma = (ETA / (2.0 * largest(band.amplitudes(&band.signal)) * tones as f64)).min(0.5);
        let window = Window::new(shape, 1.0);
        let zero_in = |&(from, to): &(f64, f64)| {
            let mut points = (0..=2000).map(|i| from + (to - from) * f64::from(i) / 2e3);
            let zero = points.find(|&frequency| window.base_response(frequency) <= 0.0)?;
            Some((zero, (tones as f64).log(zero / from).ceil() as usize + 1))
        };
        band.zero_and_count = window.intervals(gamma, a_priori_steps(DELTA) as f64).first().and_then(zero_in);
        band
    }

    /// Of the tones, from the slowest up. Two samples to each given one hold them all.
    fn amplitudes(&self, signal: &[f64]) -> Vec<f64> {
        let coarse: Vec<f64> = signal.iter().step_by(OVERSAMPLING / 2).copied().collect();
        magnitudes(&coarse)[1..=self.tones]
            .iter()
            .map(|size| 2.0 * size / (coarse.len() as f64).sqrt())
            .collect()
    }

    /// Each mask has its first zero at the highest frequency that the remainder still holds. Once
    /// no tone is over η / tones, no later IMF can exceed η.
    fn by_the_proof(&self, masks_follow: bool) -> Result<Case> {
        let (engine, mut remainder) = (FftEngine::new(), self.signal.clone());
        let (zero, most) = self.zero_and_count.unwrap_or_default();
        let mut count = 0;
        while count < 2 * most
            && let Some(top) =
                self.amplitudes(&remainder).iter().rposition(|&size| size > ETA / self.tones as f64)
        {
            let cycles = if masks_follow { top + 1 } else { self.tones };
            let mask = zero * remainder.len() as f64 / cycles as f64;
            let schedule = Schedule::from_iter([(mask, a_priori_steps(DELTA))]);
            let settings = Settings::paper().with_shape(self.shape.clone()).with_schedule(&schedule);
            remainder = engine.decompose(&remainder, &settings)?.trend().to_vec();
            count += 1;
        }
        Ok(self.case("masks from the remainder's spectrum", count))
    }

    fn by_the_outer_loop(&self, name: &str, settings: Settings) -> Result<Case> {
        let result = FftEngine::new()
            .decompose(&self.signal, &settings.with_shape(self.shape.clone()).with_eta(ETA))?;
        let significant = result.details().iter().filter(|imf| imf.significant).count();
        // A loop that had to be cut off has not shown that it ends.
        Ok(self.case(name, if result.end_reason() == EndReason::MaxImfs { usize::MAX } else { significant }))
    }

    fn case(&self, name: &str, count: usize) -> Case {
        let description = format!("{}, {} tones, η = {ETA}, {name}", shape_name(&self.shape), self.tones);
        let no_zero = "the proof needs a zero of ŵ, and this filter's first interval has none";
        Case::new(description, count as f64, self.zero_and_count.unwrap_or_default().1 as f64)
            .unless(self.zero_and_count.is_none().then_some(no_zero))
    }
}

fn no_fake_oscillations(lab: &Lab) -> Result<Vec<Case>> {
    if lab.study.filter.is_some() || lab.study.mask_length.is_some() {
        return Ok(lab.circulars()?.iter().map(of_one_filter).collect());
    }
    let (signal, mut cases) = (lab.signal(512), Vec::new());
    for shape in lab.shapes() {
        for (name, preset) in [("paper", Settings::paper()), ("default", Settings::default())] {
            let result = FftEngine::new()
                .decompose(&signal, &preset.with_shape(shape.clone()).with_boundary(Boundary::Periodic))?;
            let description =
                format!("{}, {name} preset on a period, {} IMFs", shape_name(&shape), result.details().len());
            cases.push(excess(&description, &signal, result.rows()));
        }
    }
    Ok(cases)
}

fn of_one_filter(subject: &Circular) -> Case {
    let (description, imfs) = (
        format!("{}, 1, 5 and 50 steps", subject.description),
        [1, 5, 50].map(|steps| subject.sifted(steps)),
    );
    excess(&description, &subject.signal, imfs.iter().map(Vec::as_slice)).unless(subject.not_doubled())
}

fn excess<'a>(description: &str, signal: &[f64], rows: impl IntoIterator<Item = &'a [f64]>) -> Case {
    let limits = magnitudes(signal);
    let excesses = rows
        .into_iter()
        .flat_map(|row| magnitudes(row).into_iter().zip(&limits).map(|(found, limit)| found - limit));
    Case::new(description, largest(excesses), 1e-12)
}
