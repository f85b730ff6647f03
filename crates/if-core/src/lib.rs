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
//! assert_eq!(result.imfs().len(), 2);
//! assert!((result.row(0)[300] - 300f64.sin()).abs() < 0.01);
//! # Ok::<(), if_core::Error>(())
//! ```
//!
//! Symbols and numbered results are those of A. Cicone and H. Zhou, *Numerical analysis for
//! iterative filtering with new efficient implementations based on FFT*, Numerische Mathematik
//! 147 (2021), [arXiv:1802.01359](https://arxiv.org/abs/1802.01359): "the paper".

mod bands;
mod boundary;
mod channel;
mod decomposer;
mod decomposition;
pub mod engine;
mod error;
mod extrema;
#[doc(hidden)]
pub mod field;
mod filter;
mod follow;
mod glitches;
mod lanes;
mod mask;
mod names;
mod oscillation;
mod outer_loop;
mod passes;
mod rows;
mod settings;
mod stop;
#[doc(hidden)]
pub mod support;
mod units;

pub use boundary::Boundary;
pub use decomposer::{Decomposer, Progress};
pub use decomposition::{Decomposition, EndReason, Imf, Schedule};
pub use engine::Engine;
pub use error::{Error, Result};
pub use extrema::find_extrema;
pub use filter::{Filter, Scaling, Shape};
pub use follow::CurveRule;
pub use if_curves::{Curves, Guide};
pub use mask::{JointRule, MaskRule};
pub use settings::{Preset, Settings};
pub use stop::{StopReason, StopRule, a_priori_steps};
