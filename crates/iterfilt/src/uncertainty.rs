//! How far a result can be trusted.

use std::sync::Arc;

use if_analysis::{Assessor, Caveat, Selection, Summary};
use if_core::numerics::passes::{chunk_bounds, sum_by};
use if_io::sampling::Grid;
use if_io::{Problem, ProblemKind, Result, phrase};

use crate::components::{check_row, selected};

/// A record of the noise with fewer samples says nothing of its spectrum.
const FEWEST_NOISE_SAMPLES: usize = 32;

/// The standard errors of one channel's components, from [`Outcome::uncertainty`](crate::Outcome::uncertainty).
///
/// They count the noise in a component's band, what leaks across its cutoffs, and the guesswork near the ends and in filled
/// gaps. They do not say whether a component is one oscillation. Each is computed when it is asked for.
///
/// ```
/// use iterfilt::analysis::Selection;
/// use iterfilt::{Job, Samples};
///
/// let noise = |t: f64| ((t * 12.9898).sin() * 43_758.5453).rem_euclid(1.0) - 0.5;
/// let signal: Vec<f64> = (0..3000).map(f64::from).map(|t| (t / 5.0).sin() + noise(t)).collect();
/// let (job, record) = (Job::default(), Samples::new([&signal]).check()?);
/// let outcome = job.decompose(&record)?;
/// let wave = Selection::Periods(25.0..=40.0);
/// let errors = outcome.uncertainty(0)?.of_sum(&wave)?.values;
/// let found = wave.sum(&outcome.channels()[0].rows().collect::<Vec<_>>())?;
/// assert!(errors[1500] < 0.15 && (found[1500] - 300f64.sin()).abs() < 3.0 * errors[1500]);
/// # Ok::<(), iterfilt::Error>(())
/// ```
#[derive(Debug)]
pub struct Uncertainty {
    pub(crate) assessor: Assessor,
    pub(crate) summaries: Vec<Summary>,
    pub(crate) grid: Option<Arc<Grid>>,
}

/// Those of a component, or of a sum of components.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct StandardErrors {
    /// One for each sample, in the signal's unit.
    pub values: Vec<f64>,
    /// How many of the first and of the last samples owe most of theirs to the guess of what lies beyond the record.
    pub guessed_ends: [usize; 2],
}

/// From [`Components::assess`](crate::Components::assess).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Assessment {
    /// Those of each sum, one after another.
    pub errors: Vec<f64>,
    /// For each sum, as in [`StandardErrors`].
    pub guessed_ends: Vec<[usize; 2]>,
    /// For each IMF.
    pub p_values: Vec<f64>,
    /// The ways in which the record does not suit the model of its noise.
    pub warnings: Vec<Problem>,
}

impl Uncertainty {
    /// For IMF `index`, from 0. The component after the last IMF is the trend.
    ///
    /// # Errors
    /// If there is no such component, or memory runs out.
    pub fn of_row(&self, index: usize) -> Result<StandardErrors> {
        self.of_rows(&[index])
    }

    /// For a [sum](Selection::sum) of components. What they leak to each other cancels, so it is not the sum of theirs.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn of_sum(&self, selection: &Selection) -> Result<StandardErrors> {
        self.of_rows(&selected(selection, &self.summaries))
    }

    /// The same, for the sum of the components with these indices.
    ///
    /// # Errors
    /// As [`of_row`](Self::of_row).
    pub fn of_rows(&self, rows: &[usize]) -> Result<StandardErrors> {
        rows.iter().try_for_each(|&index| check_row(index, self.summaries.len()).map(drop))?;
        let errors = StandardErrors::of(&self.assessor, rows)?;
        Ok(self.grid.as_ref().map(|grid| errors.at_rows(grid)).unwrap_or(errors))
    }

    /// The ways in which the record does not suit the model of its noise.
    pub fn warnings(&self) -> Vec<Problem> {
        caveats(&self.assessor)
    }
}

impl StandardErrors {
    pub(crate) fn of(assessor: &Assessor, rows: &[usize]) -> if_core::Result<Self> {
        assessor.errors(rows).map(|(values, guessed_ends)| Self { values, guessed_ends })
    }

    /// The ends are then the earliest and the latest rows, wherever those stand.
    #[must_use]
    pub(crate) fn at_rows(&self, grid: &Grid) -> Self {
        let ([early, late], points) = (self.guessed_ends, self.values.len());
        let within = |run: std::ops::Range<usize>| {
            grid.places().iter().filter(|&&own| run.contains(&(own as usize))).count()
        };
        Self {
            values: grid.linearly_at_rows(&self.values),
            guessed_ends: [within(0..early), within(points.saturating_sub(late)..points)],
        }
    }

    /// One figure for all samples.
    pub fn root_mean_square(&self) -> f64 {
        let unit = chunk_bounds(&self.values).1.max(f64::MIN_POSITIVE);
        unit * (sum_by(&self.values, |_, error| (error / unit).powi(2)) / self.values.len().max(1) as f64)
            .sqrt()
    }
}

/// What a user of the p-values, the standard errors or the denoised signal should know.
pub(crate) fn caveats(assessor: &Assessor) -> Vec<Problem> {
    const ROUGH: &str = "so p-values and error bars are rough";
    const OWN_NOISE: &str = "a record of the noise alone, as `noise=`, would help";
    let worded = |caveat| {
        let (value, fault, remedy) = match caveat {
            Caveat::FewSamples(count) => {
                (count as f64, format!("{count} samples say little of their noise, {ROUGH}"), OWN_NOISE)
            }
            Caveat::MuchFilled(share) => {
                (share, format!("{:.0}% of the samples were filled in, {ROUGH}", 100.0 * share), "")
            }
            Caveat::ChangingLoudness(factor) => (
                factor,
                format!("the noise is {factor:.0} times as loud at some times as at others, {ROUGH}"),
                "a stretch of steady noise gives better ones",
            ),
            Caveat::NoBackground(share) => (
                share,
                format!("only {:.0}% of the spectrum lies on a smooth background, {ROUGH}", 100.0 * share),
                OWN_NOISE,
            ),
            Caveat::LouderNoise(factor) => (
                factor,
                format!("the record of the noise is {factor:.0} times as loud as the signal"),
                "check that both have the same unit and rate",
            ),
        };
        Problem::new(ProblemKind::UncertainNoise, fault, remedy).with_value(value)
    };
    assessor.caveats().into_iter().map(worded).collect()
}

/// Checks a record of the noise, of so many channels and samples, for a signal of so many channels.
pub(crate) fn check_noise([own, samples]: [usize; 2], channels: usize) -> Result<()> {
    let (value, fault, remedy) = if samples < FEWEST_NOISE_SAMPLES {
        (
            samples,
            format!(" has {samples} sample(s)"),
            format!("give {FEWEST_NOISE_SAMPLES} at least, and better as many as the signal has"),
        )
    } else if own != 1 && own != channels {
        (
            own,
            format!(" has {own} channels, and the signal {channels}"),
            "give one for all, or one for each".into(),
        )
    } else {
        return Ok(());
    };
    Err(Problem::misuse(phrase!["`noise`", fault], remedy).with_value(value))
}

/// Refuses a record of the noise that is far louder than the signal, which has that noise in it.
pub(crate) fn refuse_louder_noise(assessor: &Assessor) -> Result<()> {
    let is_louder = |own: &(Caveat, Problem)| matches!(own.0, Caveat::LouderNoise(_));
    let louder = assessor.caveats().into_iter().zip(caveats(assessor)).find(is_louder);
    louder.map_or(Ok(()), |(_, problem)| Err(problem.with_kind(ProblemKind::BadOption)))
}

/// For what only signals have.
pub(crate) fn refuse_a_field(shape: &[usize], what: &str) -> Result<()> {
    if shape.is_empty() {
        return Ok(());
    }
    let fault = format!("a field has no {what}, since its noise is not modelled");
    Err(Problem::misuse(fault, "decompose a line of it as a signal"))
}
