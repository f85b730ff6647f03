//! Components that follow a frequency track, and seasons, on any [`Engine`]. They are found here, demodulated, and
//! given to the engine to filter; what they leave is decomposed by fixed filters. The crate `iterfilt` is the usual way in.

mod carrier;
mod follow;
mod glance;
mod grid;
mod guide;
mod knots;
mod least_squares;
mod points;
mod pulses;
mod search;
mod seasons;
mod separation;
mod tones;

use std::ops::Range;

pub use carrier::Carrier;
use follow::Follower;
pub use guide::guided;
use if_core::{Decomposer, Decomposition, Engine, Result, Settings};
pub use pulses::{pulse_rates, rising_edges};
pub use seasons::{SeasonSpread, Spread};
pub use tones::{Tone, close_tones};

/// Decomposes one channel, or several jointly, under any settings.
///
/// ```
/// use if_core::Settings;
///
/// let chirp = |from: f64, to: f64, t: f64| (from * t + (to - from) * t * t / 2000.0).cos();
/// let crossing: Vec<f64> = (0..1000).map(f64::from).map(|t| chirp(0.3, 1.2, t) + chirp(1.0, 0.2, t)).collect();
/// let result = if_track::decompose(&if_fft::FftEngine::new(), &[&crossing], &Settings::adaptive())?.remove(0);
/// assert!(result.details().len() == 2 && (result.row(0)[400] - chirp(0.3, 1.2, 400.0)).abs() < 1e-6);
/// # Ok::<(), if_core::Error>(())
/// ```
///
/// ```
/// use if_core::Settings;
///
/// let shift = |hour: usize| if hour % 24 < 8 { 2.0 } else { -1.0 };
/// let load: Vec<f64> = (0..240).map(|hour| shift(hour) + 0.1 * hour as f64).collect();
/// let result = if_track::decompose(&if_fft::FftEngine::new(), &[&load], &Settings::default().with_seasons([24.0]))?.remove(0);
/// assert!((0..240).all(|hour| (result.row(0)[hour] - shift(hour)).abs() < 1e-6));
/// # Ok::<(), if_core::Error>(())
/// ```
///
/// # Errors
/// As [`Engine::decompose_jointly`].
pub fn decompose(
    engine: &dyn Engine,
    channels: &[&[f64]],
    settings: &Settings,
) -> Result<Vec<Decomposition>> {
    decomposer(engine, channels, Vec::new(), settings)?.run()
}

/// The same, one component at a time. `unknown` has each channel's samples that were filled in, which get no say in its
/// seasons.
///
/// # Errors
/// As [`Decomposer::after`].
pub fn decomposer<'a>(
    engine: &'a dyn Engine,
    channels: &[&'a [f64]],
    unknown: Vec<Vec<Range<usize>>>,
    settings: &Settings,
) -> Result<Decomposer<'a>> {
    if settings.outlives_its_tracks(channels.first().map_or(0, |channel| channel.len())) {
        return Decomposer::new(engine, channels, &settings.clone().untracked());
    }
    if !may_track(channels, settings) {
        return Decomposer::new(engine, channels, settings);
    }
    Decomposer::after(
        Box::new(Follower::new(engine, channels, unknown, settings)),
        engine,
        channels,
        settings,
    )
}

/// Whether any components may come before those of the fixed filters. Under the default, it takes a glance at the signal.
pub fn may_track(channels: &[&[f64]], settings: &Settings) -> bool {
    let is_doubtful = |channel: &&[f64]| {
        let glance = glance::Glance::at(channel);
        glance.may_sweep() || glance.close_tones().next().is_some()
    };
    settings.follows() || settings.tracks_sweeps() && channels.iter().any(is_doubtful)
}
