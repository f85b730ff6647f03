//! Passes over input that repeats, in time and value, what a state has taken.
//!
//! Lines are held while they may be a repeat. They are one if they lead, through the ledger's marks, to its latest line.

use if_io::Line;
use iterfilt::{Problem, ProblemKind, Result};

use super::ledger::{Ledger, Mark, digest_of};

/// After a repeat of so many changes of value, or of so many lines, input that differs is not a clock that starts again.
const SURE: (usize, usize) = (32, 1 << 16);

/// Lines without times may be alike by chance, but not through so many changes of value: in the file of the latest
/// run, and in any other.
const CHANCE: (usize, usize) = (1, 4);

/// Where in the ledger the input may be.
#[derive(Clone, Copy)]
struct Guess {
    /// The mark that comes next, and the most lines until then.
    next: usize,
    within: u64,
    /// The ledger's sum so far, once a mark has been met.
    sum: Option<u64>,
}

#[derive(Default)]
pub struct Repeats {
    marks: Vec<Mark>,
    runs: Vec<u64>,
    is_same_file: bool,
    /// Of the latest line, if it has no time.
    untimed_line: Option<usize>,
    /// `None` before the first line.
    guesses: Option<Vec<Guess>>,
    held: Vec<Line>,
    changes: usize,
    is_sure: bool,
    /// The lines that have come.
    pub count: u64,
}

pub enum Verdict {
    Open,
    /// All lines so far had been taken, and the next is new.
    Repeated,
    /// None had.
    New(Vec<Line>),
}

impl Repeats {
    pub fn of(Ledger { marks, runs, .. }: &Ledger, is_same_file: bool) -> Option<Self> {
        let own = || Self { marks: marks.clone(), runs: runs.clone(), is_same_file, ..Self::default() };
        (!marks.is_empty()).then(own)
    }

    pub fn see(&mut self, line: Line) -> Result<Verdict> {
        let (digest, mut is_checked) = (digest_of(&line), false);
        let mut guesses = self.guesses.take().unwrap_or_else(|| self.first_guesses(&line, digest));
        guesses.retain_mut(|guess| {
            let mark = self.marks[guess.next];
            (guess.within, guess.sum) = (guess.within - 1, guess.sum.map(|sum| sum.wrapping_add(digest)));
            let is_there = match guess.sum {
                Some(sum) => guess.within == 0 && sum == mark.sum,
                None => digest == mark.digest,
            };
            if is_there {
                is_checked |= guess.sum.is_some();
                let within = self.marks.get(guess.next + 1).map_or(0, |next| next.count - mark.count);
                *guess = Guess { next: guess.next + 1, within, sum: Some(mark.sum) };
            }
            is_there || guess.within > 0 && (guess.sum.is_some() || line.moment <= mark.moment)
        });
        (self.count, self.untimed_line) = (self.count + 1, line.time.is_empty().then_some(line.number));
        if guesses.is_empty() && self.is_sure {
            return Err(Problem::new(
                ProblemKind::UnevenTime,
                format!(
                    "the input repeats what the state has taken, but differs from it at or before line {}",
                    line.number
                ),
                "give the same samples or only later ones, or name a new state",
            ));
        }
        if !self.is_sure {
            self.changes += usize::from(self.held.last().is_some_and(|last| last.samples != line.samples));
            self.held.push(line);
        }
        if guesses.iter().any(|guess| guess.next == self.marks.len()) {
            return Ok(self.of_lines_that_match());
        }
        if guesses.is_empty() {
            return Ok(Verdict::New(std::mem::take(&mut self.held)));
        }
        if is_checked && (self.changes >= SURE.0 || self.held.len() >= SURE.1) {
            (self.is_sure, self.held) = (true, Vec::new());
        }
        self.guesses = Some(guesses);
        Ok(Verdict::Open)
    }

    fn of_lines_that_match(&mut self) -> Verdict {
        let chance = if self.is_same_file { CHANCE.0 } else { CHANCE.1 };
        match self.untimed_line {
            Some(_) if self.changes < chance && !self.is_sure => Verdict::New(std::mem::take(&mut self.held)),
            _ => Verdict::Repeated,
        }
    }

    /// The last line that has repeated, if neither their times nor their file show that they are the same samples.
    pub fn doubtful_line(&self) -> Option<usize> {
        self.untimed_line.filter(|_| !self.is_same_file)
    }

    /// The input has ended while the verdict was open. It was a repeat if it has met a mark.
    pub fn end(&mut self) -> Result<Verdict> {
        let Some(guesses) = &self.guesses else { return Ok(Verdict::Open) };
        if guesses.iter().any(|guess| guess.sum.is_some()) {
            return Ok(self.of_lines_that_match());
        }
        Err(Problem::new(
            ProblemKind::UnevenTime,
            format!(
                "the input's {} sample(s) have times that the state has passed, and are too few to tell whether they repeat",
                self.count
            ),
            "give them with those that follow, or name a new state",
        ))
    }

    /// At a mark, or between two whose times lie about the line's. Without a time, only where a run began.
    fn first_guesses(&self, line: &Line, digest: u64) -> Vec<Guess> {
        let guess = |(next, mark): (usize, &Mark)| {
            (!line.time.is_empty() || next == 0 || self.runs.contains(&(mark.count - 1))).then_some(())?;
            let before = self.marks[..next].last().filter(|before| {
                before.moment.is_some() && before.moment < line.moment && line.moment < mark.moment
            });
            let within = if mark.digest == digest { 1 } else { mark.count - before?.count };
            Some(Guess { next, within, sum: None })
        };
        self.marks.iter().enumerate().filter_map(guess).collect()
    }
}
