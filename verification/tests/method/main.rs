//! The paper's claims, and properties of the method on all three engines.

mod accuracy;
mod adaptive;
mod agreement;
mod bad_input;
mod cases;
mod channels;
mod claims;
mod conformance;
mod cutoffs;
mod family;
mod fields;
mod invariance;
mod known_curves;
mod noise;
mod options;
mod outer_loop;
mod pinned;
mod repairs;
mod seasons;
mod second_reading;
mod streams;
mod tracking;
