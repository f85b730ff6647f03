//! Window after window, into the caller's buffer.

mod bank;
mod sample;

use std::fmt;

use bank::Bank;
use if_core::numerics::{on_this_thread, zeroed};
use if_core::{Boundary, Decomposer, Engine, Error, Result, Sample, Settings};
use sample::{narrow, widen};

use crate::FftEngine;

/// Decomposes one signal after another into a buffer of yours, in `f32` or `f64`.
///
/// Under a [fixed schedule](Settings::with_schedule) without tracks, it stays on the calling thread, and after the
/// first call a signal of the same length allocates nothing. With other settings it allocates as
/// [`decompose`](crate::Engine::decompose) does, but for the components. Either way the components are those of `decompose`, to
/// round-off.
///
/// ```
/// use if_fft::{Engine, FftEngine, Settings, Workspace};
///
/// let wave = |t: f64| t.sin() + (t / 9.0).sin();
/// let first: Vec<f64> = (0..512).map(f64::from).map(wave).collect();
/// let schedule = FftEngine::new().decompose(&first, &Settings::default())?.schedule();
///
/// let mut workspace = Workspace::new(&Settings::default().with_schedule(&schedule))?;
/// let (mut window, mut rows) = ([0f32; 512], [0f32; 3 * 512]);
/// for start in [512, 1024, 1536] {
///     window.iter_mut().zip(start..).for_each(|(sample, t)| *sample = wave(f64::from(t)) as f32);
///     assert_eq!(workspace.decompose_into(&window, &mut rows)?, 3); // Two IMFs and the trend.
///     assert!((rows[0] - (start as f32).sin()).abs() < 0.02);
/// }
/// # Ok::<(), if_fft::Error>(())
/// ```
pub struct Workspace {
    settings: Settings,
    /// Each IMF's mask length and steps, if no signal has a say in them.
    schedule: Option<Vec<(f64, usize)>>,
    /// The length of the latest signal, and its banks.
    banks: Option<(usize, Banks)>,
    engine: FftEngine,
}

struct Banks {
    usual: Bank,
    /// For a signal that is all trend, where [`Settings::imfs`] wants IMFs all the same.
    mirrored: Option<Bank>,
}

impl Workspace {
    /// Plans and buffers are made at the first call, and again whenever the length changes.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(settings: &Settings) -> Result<Self> {
        settings.validate()?;
        settings.suit_a_signal()?;
        let (schedule, engine) =
            (settings.fixed_schedule().filter(|_| !settings.follows()), FftEngine::new());
        engine.admit(1, settings)?;
        Ok(Self { settings: settings.clone(), schedule, banks: None, engine })
    }

    /// Writes the IMFs from fast to slow and then the trend, each as long as `signal`, to the start of `rows`. Returns
    /// how many components those are: at most one more than a schedule's IMFs or [`Settings::max_imfs`].
    ///
    /// # Errors
    /// If the signal is empty or not finite, `rows` is too short, a component is too large for `f32`, or memory runs out.
    /// `rows` may then be partly written, and the workspace can be used again.
    pub fn decompose_into<T: Sample>(&mut self, signal: &[T], rows: &mut [T]) -> Result<usize> {
        if signal.is_empty() {
            return Err(Error::EmptySignal);
        }
        let Some(schedule) = &self.schedule else { return self.search_into(signal, rows) };
        let count = schedule.len() + 1;
        let (found, expected) = (rows.len(), count.saturating_mul(signal.len()));
        let rows = rows.get_mut(..expected).ok_or(too_short(found, expected))?;
        on_this_thread(|| {
            self.banks.take_if(|(samples, _)| *samples != signal.len());
            let (_, Banks { usual, mirrored }) = match &mut self.banks {
                Some(banks) => banks,
                none => none.insert((signal.len(), Banks::new(&self.settings, schedule, signal.len())?)),
            };
            let extended = usual.extend(signal)?;
            match mirrored {
                _ if schedule.is_empty() => rows.copy_from_slice(signal),
                Some(mirrored) if extended.aside.is_all => mirrored.filter(mirrored.extend(signal)?, rows)?,
                _ => usual.filter(extended, rows)?,
            }
            Ok(count)
        })
    }

    fn search_into<T: Sample>(&self, signal: &[T], rows: &mut [T]) -> Result<usize> {
        let (mut wide, mut row) = (self.engine.scratch.take(signal.len())?, [zeroed(signal.len())?]);
        widen(signal, &mut wide);
        let mut decomposer = Decomposer::new(&self.engine, &[&wide], &self.settings)?;
        let (found, mut slots, mut count) = (rows.len(), rows.chunks_exact_mut(signal.len()), 0);
        while decomposer.end_reason().is_none() {
            // Rows that do not fit are counted too, so that the error can say how many there are.
            decomposer.next_row(&mut row)?;
            slots.next().map(|slot| narrow(&row[0], slot)).transpose()?;
            count += 1;
        }
        if found / signal.len() < count { Err(too_short(found, count * signal.len())) } else { Ok(count) }
    }
}

impl Banks {
    fn new(settings: &Settings, schedule: &[(f64, usize)], samples: usize) -> Result<Self> {
        let bank = |boundary| Bank::new(settings, schedule, boundary, samples);
        let (usual, mirrored) =
            (bank(settings.boundary)?, settings.imfs.map(|_| bank(Boundary::Reflect)).transpose()?);
        if let Some(mirrored) = &mirrored {
            // The first call uses only one of them.
            usual.warm_up()?;
            mirrored.warm_up()?;
        }
        Ok(Self { usual, mirrored })
    }
}

fn too_short(found: usize, expected: usize) -> Error {
    Error::Length { what: "values in the buffer for components", found, expected }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Workspace").field("settings", &self.settings).finish_non_exhaustive()
    }
}
