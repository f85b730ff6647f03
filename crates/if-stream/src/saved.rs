//! A stream's saved state. It must open for good, so a change to it takes a new number.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Stream;
use crate::channel::{Channel, State};
use crate::design::Design;
use crate::intake::Intake;
use crate::kernel::{Kernel, LONGEST};

/// Format 1 has no intake. The number 2 is that of a state of the command, which holds one of format 1.
const FORMAT: u64 = 3;

/// Refuses a later format before its other fields can be misunderstood.
#[derive(Serialize, Deserialize)]
#[serde(try_from = "u64")]
struct Format(u64);

impl TryFrom<u64> for Format {
    type Error = String;

    fn try_from(number: u64) -> Result<Self, String> {
        let refusal = || {
            format!(
                "the stream was saved in format {number}, and this version reads up to {FORMAT}; upgrade iterfilt"
            )
        };
        [1, FORMAT].contains(&number).then_some(Self(number)).ok_or_else(refusal)
    }
}

#[derive(Serialize, Deserialize)]
struct Saved {
    format: Format,
    schedule: Vec<(f64, usize)>,
    lookahead: usize,
    pushed: u64,
    fills: bool,
    kernels: Vec<Kernel>,
    channels: Vec<State>,
    #[serde(default)]
    intake: Intake,
}

impl Serialize for Stream {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let saved = Saved {
            format: Format(FORMAT),
            schedule: self.schedule.iter().collect(),
            lookahead: self.lookahead(),
            pushed: self.pushed,
            fills: self.fills,
            kernels: self.design.kernels.clone(),
            channels: self.channels.iter().map(|channel| channel.state(&self.design)).collect(),
            intake: self.intake.clone(),
        };
        saved.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Stream {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        restored(Saved::deserialize(deserializer)?)
            .ok_or_else(|| D::Error::custom("the saved stream is damaged: its parts do not fit each other"))
    }
}

fn restored(
    Saved { schedule, lookahead, pushed, fills, kernels, channels, intake, .. }: Saved,
) -> Option<Stream> {
    let are_sound = kernels.iter().all(|kernel| (1..=LONGEST).contains(&kernel.0.len()));
    (are_sound && kernels.len() == schedule.len() && lookahead <= LONGEST && !channels.is_empty())
        .then_some(())?;
    let design = Design::new(kernels, lookahead, channels.len());
    intake.is_sound(channels.len(), pushed.saturating_sub(lookahead as u64)..pushed).then_some(())?;
    let channels =
        channels.into_iter().map(|state| Channel::restored(state, &design, pushed)).collect::<Option<_>>()?;
    Some(Stream { schedule: schedule.into_iter().collect(), design, channels, pushed, fills, intake })
}
