//! Linear prediction: how a signal goes on past its end, or through a gap.

mod burg;
mod continuation;
mod gapped;
mod multirate;
mod rates;
mod tapered;
mod transposed;

pub use gapped::{filter_of_lines, filter_with_gaps};
pub use multirate::{fade_out, forecast, forecast_room, shared_filter};
pub use tapered::{WINDOW, filter_of_end};
pub use transposed::{filters_by_rate, weights_on_the_past};
