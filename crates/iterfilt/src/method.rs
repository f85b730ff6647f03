//! A job's choices, once they are known to suit a record.

use std::ops::Range;
use std::sync::Arc;

use if_core::{Engine, Preset, Settings};

#[derive(Clone)]
pub(crate) struct Method<'a> {
    pub engine: &'a dyn Engine,
    /// `None` in a replay.
    pub preset: Option<Preset>,
    /// One for all channels, or one for each.
    pub settings: Arc<[Settings]>,
    pub joint: bool,
    /// The channels that make one signal, and go together in any case.
    pub parts: usize,
    /// Whether it replays a default that tracked, at another length or rate, and so by fixed filters.
    pub has_lost_tracks: bool,
}

impl Method<'_> {
    /// The number of groups of channels that are sifted together.
    pub fn groups(&self, channels: usize) -> usize {
        if self.joint { 1 } else { channels / self.parts }
    }

    pub fn channels_of(&self, group: usize, channels: usize) -> Range<usize> {
        if self.joint { 0..channels } else { group * self.parts..(group + 1) * self.parts }
    }

    pub fn settings_of_channel(&self, channel: usize) -> &Settings {
        self.settings_of(channel / self.parts)
    }

    pub fn settings_of(&self, group: usize) -> &Settings {
        self.settings.get(group).unwrap_or(&self.settings[0])
    }
}
