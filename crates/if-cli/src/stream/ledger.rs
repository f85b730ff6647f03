//! What a stream has taken, in a few marks, by which input that comes again is known.

use iterfilt::support::{Line, LineReader};
use serde::{Deserialize, Serialize};

/// Marks lie at least their age over this apart, so a billion samples need about a thousand.
const DENSITY: u64 = 64;
const MOST_MARKS: usize = 4096;

/// The ends of so many runs keep their marks.
const RUNS: usize = 64;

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
    /// In order. The last is that of the latest line, if lines have times.
    pub marks: Vec<Mark>,
    /// The counts at which the latest runs began.
    runs: Vec<u64>,
    /// The latest time, as written, and the first step.
    pub latest: String,
    step: Option<f64>,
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

    /// Whether the line's time is one step after the latest, as far as that is known.
    pub fn is_next(&self, line: &Line) -> bool {
        let Some((now, before)) = line.moment.zip(LineReader::moment(&self.latest)) else { return true };
        self.step.map_or(now > before, |usual| LineReader::is_one_step(&line.time, now - before, usual))
    }

    pub fn take(&mut self, line: &Line) {
        self.count += 1;
        if line.time.is_empty() {
            return;
        }
        let (last, digest) = (self.marks.last().copied(), digest_of(line));
        self.step = self
            .step
            .or(line.moment.zip(last.and_then(|last| last.moment)).map(|(now, before)| now - before));
        let sum = last.map_or(0, |last| last.sum).wrapping_add(digest);
        self.marks.push(Mark { count: self.count, sum, digest, moment: line.moment });
        self.latest.clone_from(&line.time);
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
                || self.runs.iter().any(|&run| count == run || count == run + 1);
            newer = if is_kept { count } else { newer };
            is_kept
        });
        self.marks.reverse();
    }
}
