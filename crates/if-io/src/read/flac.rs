//! FLAC, scaled to ±1 as WAV is.

use super::contained;
use crate::error::damaged;
use crate::table::{MOST_UNPACKED_BYTES, Table};
use crate::{Problem, ProblemKind, Reading, Result, Sampling, memory, range};

const FORMAT: &str = "FLAC";

pub(super) fn read(bytes: &[u8], reading: &Reading) -> Result<Table> {
    let failure = |cause| match cause {
        claxon::Error::Unsupported(what) => Problem::new(
            ProblemKind::Unsupported,
            format!("the FLAC file is of a kind that cannot be read: {what}"),
            "convert it to WAV",
        ),
        cause => damaged(FORMAT, cause),
    };
    contained(FORMAT, || {
        // ID3's first version is a tag at the end.
        let tag = bytes.len().checked_sub(128).filter(|&tag| bytes[tag..].starts_with(b"TAG"));
        let bytes = &bytes[..tag.unwrap_or(bytes.len())];
        let options = claxon::FlacReaderOptions { metadata_only: false, read_vorbis_comment: false };
        let mut reader = claxon::FlacReader::new_ext(bytes, options).map_err(failure)?;
        let (stream, mut blocks, mut buffer) = (reader.streaminfo(), reader.blocks(), Vec::new());
        let (mut channels, scale) =
            (vec![Vec::new(); stream.channels as usize], (1.0 - f64::from(stream.bits_per_sample)).exp2());
        let (step, mut passed) = (f64::from(stream.sample_rate).recip(), 0);
        let rows = stream
            .samples
            .map(|all| range::rows_by_step(reading, Some(step), all as usize))
            .transpose()?
            .flatten();
        let wanted = rows.clone().unwrap_or(0..usize::MAX);
        while passed < wanted.end {
            let block = match blocks.read_next_or_eof(buffer) {
                // Other tags may follow the last sample.
                Err(_) if stream.samples == Some(passed as u64) => None,
                block => block.map_err(failure)?,
            };
            let Some(block) = block else { break };
            if block.channels() != stream.channels {
                return Err(damaged(FORMAT, "its number of channels changes"));
            }
            if (channels[0].len() * channels.len()) as u64 > MOST_UNPACKED_BYTES / 4 {
                return Err(Problem::new(
                    ProblemKind::OverLimit,
                    "the FLAC file holds over 2^30 samples, the limit",
                    "cut it shorter",
                ));
            }
            for (index, channel) in (0..).zip(&mut channels) {
                memory::grow(channel, block.duration() as usize)?;
                let own = block
                    .channel(index)
                    .iter()
                    .take(wanted.end - passed)
                    .skip(wanted.start.saturating_sub(passed));
                channel.extend(own.map(|&sample| scale * f64::from(sample)));
            }
            passed += block.duration() as usize;
            buffer = block.into_buffer();
        }
        if let Some(claimed) =
            stream.samples.filter(|&claimed| passed < wanted.end && claimed != passed as u64)
        {
            return Err(damaged(FORMAT, format!("it claims {claimed} samples, and holds {passed}")));
        }
        let (sampling, first_row) = (Some(Sampling::new(step, "s")), rows.map(|rows| rows.start));
        Ok(Table { sampling, first_row, ..Table::of_channels(channels) })
    })
}
