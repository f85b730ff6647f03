//! What a stream has taken, in a few marks, by which input that comes again is known.

use if_io::Line;
use serde::{Deserialize, Serialize};

/// Marks lie at least their age over this apart, so a billion samples need about a thousand.
const DENSITY: u64 = 64;
const MOST_MARKS: usize = 4096;

/// The ends of so many runs keep their marks.
const RUNS: usize = 64;

/// So do the lines that came so long after each, by which lines without times are soon told from a repeat.
const AFTER_A_RUN: [u64; 6] = [0, 1, 2, 4, 16, 64];

/// The ledger as it was after one line.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Mark {
    /// The lines so far, and the sum of their digests.
    pub count: u64,
    pub sum: u64,
    /// Of that line.
    pub digest: u64,
    pub moment: Option<f64>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Ledger {
    /// The lines so far.
    pub count: u64,
    /// In order. The last is that of the latest line.
    pub marks: Vec<Mark>,
    /// The counts at which the latest runs began.
    pub runs: Vec<u64>,
    /// Before format 3, which has a pace: the latest time, as written, and the first step.
    #[serde(default, skip_serializing)]
    pub latest: String,
    #[serde(default, skip_serializing)]
    pub step: Option<f64>,
}

/// FNV-1a. It is stored, so it must not change.
pub fn digest(bytes: impl IntoIterator<Item = u8>) -> u64 {
    bytes
        .into_iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// Of its time and its values, however they are written.
pub fn digest_of(line: &Line) -> u64 {
    let numbers = line
        .moment
        .iter()
        .chain(&line.samples)
        .flat_map(|value| if value.is_nan() { [0xff; 8] } else { (value + 0.0).to_le_bytes() });
    let hash = digest(line.time.bytes().filter(|_| line.moment.is_none()).chain(numbers));
    // Digests are summed, and their low bits alone would be nearly linear in the bytes.
    (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Ledger {
    /// Of a state that kept none.
    pub fn after(count: u64, latest: String) -> Self {
        Self { count, latest, ..Self::default() }
    }

    pub fn begin_run(&mut self) {
        self.runs.extend((self.runs.last() != Some(&self.count)).then_some(self.count));
        self.runs.drain(..self.runs.len().saturating_sub(RUNS));
    }

    pub fn take(&mut self, line: &Line) {
        self.count += 1;
        let (last, digest) = (self.marks.last().copied(), digest_of(line));
        let sum = last.map_or(0, |last| last.sum).wrapping_add(digest);
        self.marks.push(Mark { count: self.count, sum, digest, moment: line.moment });
        if self.marks.len() >= MOST_MARKS {
            self.thin();
        }
    }

    /// Input that comes again mostly begins with a run, or shortly before the latest line.
    pub fn thin(&mut self) {
        let (mut newer, first) = (u64::MAX, self.marks.first().map_or(0, |first| first.count));
        self.marks.reverse();
        self.marks.retain(|&Mark { count, .. }| {
            let is_kept = newer - count >= (self.count - count) / DENSITY
                || (count + 1 - first).is_power_of_two()
                || self.runs.iter().any(|&run| AFTER_A_RUN.contains(&count.wrapping_sub(run)));
            newer = if is_kept { count } else { newer };
            is_kept
        });
        self.marks.reverse();
    }
}
