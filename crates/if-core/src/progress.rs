//! Telling an observer how far a decomposition has come, and letting it cancel.

use std::ops::ControlFlow;

use crate::{Error, Result};

/// How far a decomposition has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The IMF being sifted, from 0; while curves are searched for, the number found so far.
    pub imf: usize,
    /// Its mask length; 0 while curves are searched for.
    pub mask_length: f64,
    /// Its steps so far. An engine that does not take them one by one reports 0.
    pub steps: usize,
}

impl Progress {
    /// At an IMF, a mask length and a number of steps.
    pub fn new(imf: usize, mask_length: f64, steps: usize) -> Self {
        Self { imf, mask_length, steps }
    }
}

/// An observer, and whether it has cancelled: it is not asked again.
pub(crate) struct Watcher<'a> {
    observer: Box<dyn FnMut(Progress) -> ControlFlow<()> + Send + 'a>,
    has_cancelled: bool,
}

impl<'a> Watcher<'a> {
    pub fn new(observer: impl FnMut(Progress) -> ControlFlow<()> + Send + 'a) -> Self {
        Self { observer: Box::new(observer), has_cancelled: false }
    }

    pub fn check(&mut self, progress: Progress) -> Result<()> {
        self.has_cancelled = self.has_cancelled || (self.observer)(progress).is_break();
        if self.has_cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }
}
