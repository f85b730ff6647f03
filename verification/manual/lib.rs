//! A test for each Rust example of the manual. `test_manual.py` runs those in other languages.
#![cfg(test)]

include!(concat!(env!("OUT_DIR"), "/examples.rs"));
