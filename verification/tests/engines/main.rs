//! Properties that hold across the three engines.

mod agreement;
mod bad_input;
mod cases;
mod channels;
mod invariance;
mod outer_loop;
mod pinned;
