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
//! The cargo feature `curves`, which is on by default, brings the adaptive preset, and `serde` lets settings and
//! curves be stored. Each engine has both features too.
//!
//! Symbols and numbered results are those of A. Cicone and H. Zhou, *Numerical analysis for
//! iterative filtering with new efficient implementations based on FFT*, Numerische Mathematik
//! 147 (2021), [arXiv:1802.01359](https://arxiv.org/abs/1802.01359): "the paper".

mod aside;
mod bands;
mod boundary;
mod channel;
mod curve_rule;
mod decomposer;
mod decomposition;
pub mod engine;
mod error;
mod extrema;
mod field;
mod filter;
#[cfg(feature = "curves")]
mod follow;
mod gaps;
mod glitches;
mod markers;
mod mask;
mod mask_rule;
mod names;
#[cfg(not(feature = "curves"))]
mod no_curves;
mod oscillation;
mod outer_loop;
mod progress;
mod rows;
mod settings;
mod sifter;
mod signal;
mod stop;
#[doc(hidden)]
pub mod support;
pub mod theory;
mod units;

pub use boundary::Boundary;
pub use curve_rule::CurveRule;
pub use decomposer::Decomposer;
pub use decomposition::{Decomposition, EndReason, Imf, Schedule};
pub use engine::Engine;
pub use error::{Error, Result};
pub use extrema::find_extrema;
pub use filter::{Filter, Scaling, Shape};
#[cfg(feature = "curves")]
pub use if_curves::{Curves, Guide};
pub use mask_rule::{JointRule, MaskRule};
#[cfg(not(feature = "curves"))]
pub use no_curves::{Curves, Guide};
pub use progress::Progress;
pub use settings::{LoneSpikes, Preset, Settings};
pub use stop::{StopReason, StopRule, a_priori_steps};
