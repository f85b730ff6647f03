//! Reading and writing, on small files that the tests make.

mod binary;
mod damage;
mod extent;
mod layouts;
mod samples;
mod text;
mod time;
mod writing;
mod written;

use if_io::{Reading, Record};

fn options(change: impl FnOnce(&mut Reading)) -> Reading {
    let mut options = Reading::default();
    change(&mut options);
    options
}

fn column(name: &str) -> Reading {
    options(|options| options.column = vec![name.into()])
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>, options: &Reading) -> Record {
    match if_io::read_bytes(bytes.as_ref(), options) {
        Ok(record) => record,
        Err(error) => panic!("{error}, reading {}", bytes.as_ref().escape_ascii()),
    }
}

#[track_caller]
fn samples(bytes: impl AsRef<[u8]>, options: &Reading) -> Vec<f64> {
    read(bytes, options).channels.swap_remove(0).samples
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, options: &Reading, words: &[&str]) {
    let message = if_io::read_bytes(bytes.as_ref(), options).expect_err("it should be refused").to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

fn seeded(cases: u32) -> proptest::test_runner::Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|text| text.parse().ok()).unwrap_or(cases);
    let rng_seed = proptest::test_runner::RngSeed::Fixed(6);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

fn warnings(record: &Record) -> String {
    record.warnings.iter().map(ToString::to_string).collect()
}
