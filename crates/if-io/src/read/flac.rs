//! FLAC, scaled to ±1 as WAV is.

use crate::{Problem, ProblemKind, Result, Sampling, memory};

use super::contained;
use crate::error::damaged;
use crate::table::{MOST_UNPACKED_BYTES, Table};

const FORMAT: &str = "FLAC";

pub(super) fn read(bytes: &[u8]) -> Result<Table> {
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
        loop {
            let block = match blocks.read_next_or_eof(buffer) {
                // Other tags may follow the last sample.
                Err(_) if stream.samples == Some(channels[0].len() as u64) => None,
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
                channel.extend(block.channel(index).iter().map(|&sample| scale * f64::from(sample)));
            }
            buffer = block.into_buffer();
        }
        if let Some(claimed) = stream.samples.filter(|&claimed| claimed != channels[0].len() as u64) {
            return Err(damaged(
                FORMAT,
                format!("it claims {claimed} samples, and holds {}", channels[0].len()),
            ));
        }
        Ok(Table {
            sampling: Some(Sampling::new(f64::from(stream.sample_rate).recip(), "s")),
            ..Table::of_channels(channels)
        })
    })
}
