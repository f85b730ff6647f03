//! A decomposition, one component at a time.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::field::{self, cell_count, field_period};
use crate::local::{self, Averager};
use crate::outer_loop::{OuterLoop, Remainders};
use crate::progress::Watcher;
use crate::rows::Rows;
use crate::sifter::Opener;
use crate::signal::{self, Rest};
use crate::{
    Curves, Decomposition, EndReason, Engine, Error, Imf, Progress, Result, Settings, Shape, StopRule,
    common_length, forbid, require, require_length,
};

/// Takes components out of joint channels before the fixed filters do, as the crate `if-track` does.
pub trait FirstRows: Send {
    /// Writes each channel's component `index` and says how it was found, or gives `None` if there are no more. It calls
    /// `checkpoint` often, and passes its error on.
    fn row(
        &mut self,
        index: usize,
        rows: &mut [&mut [f64]],
        checkpoint: &mut (dyn FnMut(Progress) -> Result<()> + Send),
    ) -> Result<Option<Vec<Imf>>>;

    /// What makes those components again, once one has been asked for.
    fn curves(&self) -> Option<Arc<Curves>>;

    /// What they leave of each channel. Empty if there were none.
    fn take_rests(&mut self) -> Vec<Rest<'static>>;
}

enum Stage<'a> {
    Unopened,
    /// With the number of components taken.
    First(Box<dyn FirstRows + 'a>, usize),
    Fixed(Box<OuterLoop<'a>>),
}

/// Takes IMFs out of one signal, or of several channels jointly, one at a time and in O(n) memory.
///
/// ```
/// use if_core::{Decomposer, Settings};
/// use std::ops::ControlFlow;
///
/// let signal: Vec<f64> = (0..500).map(|t| f64::from(t).sin() + 3.0).collect();
/// let engine = if_direct::DirectEngine::new();
/// let mut decomposer = Decomposer::new(&engine, &[&signal], &Settings::default())?
///     .with_observer(|progress| match progress.steps {
///         ..1000 => ControlFlow::Continue(()),
///         _ => ControlFlow::Break(()),
///     });
/// let mut rows = [vec![0.0; signal.len()]];
/// while let Some(imfs) = decomposer.next_row(&mut rows)? {
///     println!("mask {}: starts at {}", imfs[0].mask_length, rows[0][0]);
/// }
/// assert!((rows[0][250] - 3.0).abs() < 0.01); // The last row is the trend.
/// # Ok::<(), if_core::Error>(())
/// ```
pub struct Decomposer<'a> {
    settings: Settings,
    signals: Vec<&'a [f64]>,
    opener: Opener<'a>,
    averager: Averager<'a>,
    stage: Stage<'a>,
    curves: Option<Arc<Curves>>,
    watcher: Watcher<'a>,
    failure: Option<Error>,
}

impl<'a> Decomposer<'a> {
    /// Checks the channels and the settings, extends each channel and opens a sifter on it.
    ///
    /// # Errors
    /// If a channel is empty or not finite, their lengths differ, a setting is out of range or asks for tracks or
    /// seasons, or the engine refuses the job.
    pub fn new<E: Engine + ?Sized>(
        engine: &'a E,
        channels: &[&'a [f64]],
        settings: &Settings,
    ) -> Result<Self> {
        let rule = "left out for an engine on its own; tracking and seasons come from iterfilt::decompose";
        forbid(!settings.curve_rule.allows_fixed(), "curve_rule", "on", rule)?;
        require(settings.seasons.is_empty(), "seasons", &settings.seasons, rule)?;
        let decomposer = Self::of_signals(engine, channels, settings)?;
        Ok(Self { stage: decomposer.fixed_stage(Vec::new(), 0)?, ..decomposer })
    }

    /// The same, after some first components. Nothing is opened until a component is asked for, so that an observer sees
    /// it all.
    ///
    /// # Errors
    /// As [`new`](Self::new), but curves and seasons are left to `first`.
    pub fn after<E: Engine + ?Sized>(
        first: Box<dyn FirstRows + 'a>,
        engine: &'a E,
        channels: &[&'a [f64]],
        settings: &Settings,
    ) -> Result<Self> {
        let decomposer = Self::of_signals(engine, channels, settings)?;
        signal::check(channels, settings)?;
        Ok(Self { stage: Stage::First(first, 0), ..decomposer })
    }

    fn of_signals<E: Engine + ?Sized>(
        engine: &'a E,
        channels: &[&'a [f64]],
        settings: &Settings,
    ) -> Result<Self> {
        let (decomposer, samples) = (Self::checked(engine, channels, settings)?, channels[0].len());
        settings.suit_a_signal()?;
        if let Shape::Taps(taps) = &settings.shape {
            let fixed = settings
                .stop_rules
                .iter()
                .map(|rule| if let StopRule::Fixed(steps) = rule { *steps } else { settings.max_steps });
            taps.suit_a_decomposition(fixed.max().unwrap_or(0))?;
        }
        local::check(settings, samples)?;
        settings.validate_followed(Some(samples))?;
        engine.admit(settings.boundary.period(samples), settings)?;
        Ok(decomposer)
    }

    /// The same for images or volumes of this shape, of 2 or 3 axes, whose last axis runs fastest. Masks
    /// are in the unit of [`Settings::spacing`].
    ///
    /// # Errors
    /// As [`new`](Self::new), and if the shape does not fit or a setting is for signals only.
    pub fn for_field<E: Engine + ?Sized>(
        engine: &'a E,
        channels: &[&'a [f64]],
        shape: &[usize],
        settings: &Settings,
    ) -> Result<Self> {
        let decomposer = Self::checked(engine, channels, settings)?;
        require_length("cells", channels[0].len(), cell_count(shape))?;
        engine.admit(field_period(shape, settings)?, settings)?;
        let opener = move |values, period| engine.open_field(values, period);
        let remainders = Box::new(field::Channels::open(&opener, channels, shape, settings)?);
        Ok(Self { stage: Stage::Fixed(Box::new(OuterLoop::new(remainders, settings, 0))), ..decomposer })
    }

    fn checked<E: Engine + ?Sized>(
        engine: &'a E,
        channels: &[&'a [f64]],
        settings: &Settings,
    ) -> Result<Self> {
        settings.validate()?;
        if channels.first().is_none_or(|channel| channel.is_empty()) {
            return Err(Error::EmptySignal);
        }
        common_length(channels)?;
        Ok(Self {
            settings: settings.clone(),
            signals: channels.to_vec(),
            opener: Arc::new(
                |values, is_zero| {
                    if is_zero { engine.open_between_zeros(values) } else { engine.open(values) }
                },
            ),
            averager: Arc::new(|average| engine.multiplier(average)),
            stage: Stage::Unopened,
            curves: None,
            watcher: Watcher::new(|_| ControlFlow::Continue(())),
            failure: None,
        })
    }

    /// Calls `observer` before each IMF, often in a search for tracks, and as a slow engine sifts. If the observer
    /// breaks, the decomposition ends with [`Error::Cancelled`].
    #[must_use]
    pub fn with_observer(self, observer: impl FnMut(Progress) -> ControlFlow<()> + Send + 'a) -> Self {
        Self { watcher: Watcher::new(observer), ..self }
    }

    /// Writes each channel's next IMF to its slice of `rows`, and says how each was found. When
    /// there are no more IMFs, writes the trends and returns `None`.
    ///
    /// # Errors
    /// If `rows` is not one signal-long slice per channel. Also if the observer cancels or the
    /// engine fails, and then every later call fails too.
    pub fn next_row(&mut self, rows: &mut [impl AsMut<[f64]>]) -> Result<Option<Vec<Imf>>> {
        let mut rows: Vec<&mut [f64]> = rows.iter_mut().map(AsMut::as_mut).collect();
        self.check_rows(&rows)?;
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        self.advance(&mut rows).inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// The tracks that the first components follow, once a component has been taken. `None` without seasons or a
    /// [`CurveRule`](crate::CurveRule).
    pub fn curves(&self) -> Option<&Arc<Curves>> {
        self.curves.as_ref()
    }

    /// Why the outer loop ended, once [`next_row`](Self::next_row) has returned `None`.
    pub fn end_reason(&self) -> Option<EndReason> {
        if let Stage::Fixed(outer_loop) = &self.stage { outer_loop.end_reason } else { None }
    }

    /// Collects all the components that are still to come: one result per channel.
    ///
    /// # Errors
    /// If the observer cancels, the engine fails or memory runs out.
    pub fn run(mut self) -> Result<Vec<Decomposition>> {
        let mut stores: Vec<_> =
            self.signals.iter().map(|signal| (Rows::new(signal.len()), Vec::new())).collect();
        let end_reason = loop {
            let mut rows = stores.iter_mut().map(|(rows, _)| rows.push()).collect::<Result<Vec<_>>>()?;
            let found = self.next_row(&mut rows)?;
            for ((_, imfs), imf) in stores.iter_mut().zip(found.into_iter().flatten()) {
                imfs.push(imf);
            }
            if let Some(reason) = self.end_reason() {
                break reason;
            }
        };
        let finish = |(rows, imfs): (Rows, _)| Decomposition {
            values: rows.into_values(),
            imfs,
            end_reason,
            curves: self.curves.clone(),
        };
        Ok(stores.into_iter().map(finish).collect())
    }

    fn check_rows(&self, rows: &[&mut [f64]]) -> Result<()> {
        require_length("rows", rows.len(), self.signals.len())?;
        rows.iter()
            .try_for_each(|row| require_length("samples in a component", row.len(), self.signals[0].len()))
    }

    fn advance(&mut self, rows: &mut [&mut [f64]]) -> Result<Option<Vec<Imf>>> {
        loop {
            self.stage = match &mut self.stage {
                Stage::Fixed(outer_loop) => return outer_loop.next_row(rows, &mut self.watcher),
                Stage::First(first, taken) => {
                    let imfs = first.row(*taken, rows, &mut |progress| self.watcher.check(progress))?;
                    self.curves = first.curves();
                    if imfs.is_some() {
                        *taken += 1;
                        return Ok(imfs);
                    }
                    let (rests, taken) = (first.take_rests(), *taken);
                    self.fixed_stage(rests, taken)?
                }
                Stage::Unopened => self.fixed_stage(Vec::new(), 0)?,
            };
        }
    }

    /// On what the `followed` components have left, or with none on the signals.
    fn fixed_stage(&self, mut rests: Vec<Rest<'a>>, followed: usize) -> Result<Stage<'a>> {
        if rests.is_empty() {
            rests.extend(
                self.signals.iter().map(|&signal| Rest { samples: Cow::from(signal), range_taken: 0.0 }),
            );
        }
        let remainders: Box<dyn Remainders> = if self.settings.mask_rule.is_local() {
            Box::new(local::Channels::open(self.opener.clone(), self.averager.clone(), rests)?)
        } else {
            Box::new(signal::Channels::open(&self.opener, rests, &self.settings, followed)?)
        };
        Ok(Stage::Fixed(Box::new(OuterLoop::new(remainders, &self.settings, followed))))
    }
}
