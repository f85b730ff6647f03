//! Iterative Filtering of live data.
//!
//! Under a fixed schedule, what is left after k IMFs is the signal convolved with a kernel that decays.
//! A [`Stream`] has an engine make these kernels, and applies them as samples arrive. What a kernel
//! needs beyond the lookahead is predicted, as at the end of a record.
//!
//! ```
//! use if_core::Settings;
//! use if_stream::Stream;
//!
//! let signal: Vec<f64> = (0..700).map(f64::from).map(|t| t.sin() + (t / 7.0).sin()).collect();
//! let (history, live) = signal.split_at(600);
//! let mut stream = Stream::new(&if_direct::DirectEngine::new(), &[history], &Settings::default(), 10)?;
//! let due = stream.push(&[live])?;
//! assert_eq!((due.samples(), stream.finish()?.samples()), (90, 10));
//! assert!((due.row(0, 0)[50] - 650f64.sin()).abs() < 0.01);
//! # Ok::<(), if_core::Error>(())
//! ```

mod channel;
mod convolver;
mod design;
mod due;
mod ends;
mod intake;
mod kernel;
mod predictor;
mod saved;
mod stream;

pub use due::Due;
pub use stream::{Lookahead, Stream};
