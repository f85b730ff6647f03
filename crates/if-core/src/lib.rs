//! The parts of Iterative Filtering that every engine shares: filters, settings, boundaries and
//! the outer loop.
//!
//! Iterative Filtering splits a signal into intrinsic mode functions (IMFs), fast to slow, and a
//! trend. Each IMF is (I − W)<sup>m</sup> s, where s is what earlier IMFs left and W a moving
//! average. An [`Engine`] computes that power; the engines are `if-fft`, `if-direct` and
//! `if-matrix`, and each re-exports this crate.
//!
//! ```
//! use if_core::{Engine, Settings};
//!
//! let signal: Vec<f64> = (0..600).map(f64::from).map(|t| t.sin() + (t / 7.0).sin()).collect();
//! let result = if_direct::DirectEngine::new().decompose(&signal, &Settings::default())?;
//! assert_eq!(result.details().len(), 2);
//! assert!((result.row(0)[300] - 300f64.sin()).abs() < 0.01);
//! # Ok::<(), if_core::Error>(())
//! ```
//!
//! An engine applies fixed filters. Seasons and the adaptive preset come from the crate `iterfilt`, on any engine.
//!
//! The cargo feature `threads`, which is on by default, shares long signals out over rayon's pool, and `serde` lets
//! settings be stored. Each engine has both features too.
//!
//! Symbols and numbered results are those of A. Cicone and H. Zhou, *Numerical analysis for
//! iterative filtering with new efficient implementations based on FFT*, Numerische Mathematik
//! 147 (2021), [arXiv:1802.01359](https://arxiv.org/abs/1802.01359): "the paper".

pub mod bands;
pub mod boundary;
mod channel;
pub mod curves;
mod decomposer;
mod decomposition;
pub mod engine;
mod error;
mod extrema;
mod field;
mod filter;
mod gaps;
mod local;
pub mod markers;
mod mask;
mod mask_rule;
mod names;
pub mod numerics;
mod oscillation;
mod outer_loop;
mod progress;
mod rows;
mod sample;
mod settings;
mod sifter;
mod signal;
pub mod spikes;
mod stop;
pub mod theory;
mod units;

pub use boundary::Boundary;
pub use curves::{CurveRule, Curves, Guide};
pub use decomposer::Decomposer;
pub use decomposition::{Decomposition, EndReason, Imf, Schedule};
pub use engine::Engine;
pub use error::{Error, Result};
#[doc(hidden)]
pub use error::{common_length, forbid, require, require_length};
pub use extrema::find_extrema;
pub use filter::{Filter, Scaling, Shape, Taps};
pub use mask_rule::{Alpha, JointRule, MaskRule};
pub use progress::Progress;
pub use sample::Sample;
pub use settings::{LoneSpikes, Preset, Settings};
pub use stop::{StopReason, StopRule, a_priori_steps};
pub use units::check_samples;
