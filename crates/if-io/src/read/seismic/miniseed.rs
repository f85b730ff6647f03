//! miniSEED 2 and 3: records of a few hundred samples, each with its channel and its time.

use std::collections::BTreeMap;

use super::{steim, widened};
use crate::error::{damaged, unusable};
use crate::read::binary::{Cursor, Encoding, Kind, with_gaps};
use crate::read::variables::{self, Variable};
use crate::table::{Table, check_columns};
use crate::time::SAME_RATE;
use crate::{Problem, ProblemKind, Reading, Result, Sampling};

const FORMAT: &str = "miniSEED";
const TEXT: u8 = 0;

struct Record<'a> {
    channel: String,
    /// In seconds since 1970.
    start: f64,
    rate: f64,
    count: usize,
    encoding: u8,
    big_endian: bool,
    data: &'a [u8],
}

pub(in crate::read) fn read(mut bytes: &[u8], options: &Reading) -> Result<Table> {
    let (mut channels, total) = (BTreeMap::<String, Vec<Record>>::new(), bytes.len());
    while !bytes.is_empty() {
        let place = total - bytes.len();
        // Recorders pad with blank records, which have a number at most.
        if bytes
            .get(6..bytes.len().min(128))
            .is_some_and(|rest| rest.iter().all(|byte| b" \0".contains(byte)))
            && !bytes.starts_with(b"MS\x03")
            && bytes.len() >= 48
        {
            bytes = bytes.get(128..).unwrap_or_default();
            continue;
        }
        let found = if bytes.starts_with(b"MS\x03") { version_3(bytes) } else { version_2(bytes) };
        let (record, length) = found.ok_or_else(|| {
            damaged(FORMAT, format!("the record at byte {place} is cut short, or has no valid header"))
        })?;
        bytes = &bytes[length..];
        if record.encoding != TEXT && record.count > 0 && record.rate > 0.0 && record.rate.is_normal() {
            channels.entry(record.channel.clone()).or_default().push(record);
            check_columns(channels.len())?;
        }
    }
    channels.values_mut().for_each(|records| records.sort_by(|a, b| a.start.total_cmp(&b.start)));
    let all: Vec<Variable> = channels.iter().map(|(name, records)| variable(name, records)).collect();
    variables::table(&all, "channel", options)
}

fn variable<'a>(name: &str, records: &'a [Record]) -> Variable<'a> {
    let (rate, mut place) = (records[0].rate, 0usize);
    if records.iter().any(|record| (record.rate / rate - 1.0).abs() > SAME_RATE) {
        return Variable::unusable(name.into(), unusable("changes its rate", "cut the file where it does"));
    }
    // Each record is placed by the one before, so that a clock's drift makes no gap.
    let steps = records
        .windows(2)
        .map(|pair| ((pair[1].start - pair[0].start) * pair[0].rate).round().min(1e15) as usize);
    let places: Vec<usize> = [0]
        .into_iter()
        .chain(steps)
        .map(|step| {
            place = place.saturating_add(step);
            place
        })
        .collect();
    let ends = places.iter().zip(records).map(|(place, record)| place.saturating_add(record.count));
    let length = ends.max().unwrap_or(0);
    let decoder = move || {
        let mut values = with_gaps(length, records.iter().map(|record| record.count).sum())?;
        for (record, &place) in records.iter().zip(&places) {
            let (own, samples) = (&mut values[place..][..record.count], record.samples()?);
            // An archive may hold a record twice.
            if let Some(at) = own.iter().zip(&samples).position(|(old, new)| !old.is_nan() && old != new) {
                let fault = format!("records overlap in time and differ, from sample {}", place + at + 1);
                return Err(Problem::new(
                    ProblemKind::Damaged,
                    fault,
                    "merge them with ObsPy, or cut the file there",
                ));
            }
            own.copy_from_slice(&samples);
        }
        Ok(values)
    };
    Variable {
        sampling: Some(Sampling::new(rate.recip(), "s")),
        start: Some(records[0].start),
        ..Variable::series(name.into(), length, decoder)
    }
}

impl Record<'_> {
    fn samples(&self) -> Result<Vec<f64>> {
        let plain = |kind, size: usize| {
            Some(
                Encoding { kind, size, big_endian: self.big_endian }
                    .decode(self.data.get(..self.count * size)?, 0, 1)
                    .collect(),
            )
        };
        let samples = match self.encoding {
            1..=3 => plain(Kind::Signed, 1 + usize::from(self.encoding)),
            4 => plain(Kind::Float, 4),
            5 => plain(Kind::Float, 8),
            10 | 11 => steim::decode(self.data, self.count, self.encoding == 11, self.big_endian),
            other => {
                return Err(Problem::new(
                    ProblemKind::Unsupported,
                    format!("the miniSEED encoding {other} cannot be read"),
                    "with ObsPy, write it again as STEIM2 or FLOAT64",
                )
                .with_value(other));
            }
        };
        samples.ok_or_else(|| damaged(FORMAT, "a record's samples do not match its count, or its last value"))
    }

    /// Steim's frames pack at most 105 samples in 64 bytes.
    fn checked(self, length: usize) -> Option<(Self, usize)> {
        (self.count <= 2 * self.data.len() || self.encoding == TEXT).then_some((self, length))
    }
}

fn seconds(year: usize, day: usize, [hour, minute, second]: [u8; 3]) -> Option<f64> {
    let new_year = crate::time::midnight(year.try_into().ok()?, 1, 1)?;
    let clock = 3600.0 * f64::from(hour) + 60.0 * f64::from(minute) + f64::from(second);
    ((1..=366).contains(&day) && hour < 24 && minute < 60 && second <= 60)
        .then_some(new_year + 86_400.0 * (day as f64 - 1.0) + clock)
}

/// A record, and its length. Blockette 1000 gives that and the encoding, 1001 the microseconds, and 100 the exact rate.
fn version_2(bytes: &[u8]) -> Option<(Record<'_>, usize)> {
    let header = bytes.get(..48).filter(|header| b"DRQM".contains(&header[6]))?;
    let is_plausible = |year: u16, day: u16| (1900..=2100).contains(&year) && (1..=366).contains(&day);
    let big_endian = is_plausible(
        u16::from_be_bytes([header[20], header[21]]),
        u16::from_be_bytes([header[22], header[23]]),
    );
    let integer = |at: usize, size: usize| {
        Cursor { rest: bytes.get(at..)?, big_endian, format: FORMAT }.integer(size).ok()
    };
    let factor = |at: usize| {
        integer(at, 2)
            .map(|bits| f64::from(bits as i16))
            .map(|value| if value < 0.0 { -value.recip() } else { value })
    };
    let is_corrected = header[36] & 2 != 0;
    let ticks = integer(28, 2)? as f64 + if is_corrected { 0.0 } else { f64::from(integer(40, 4)? as i32) };
    let mut start =
        seconds(integer(20, 2)?, integer(22, 2)?, [header[24], header[25], header[26]])? + 1e-4 * ticks;
    let (mut rate, mut layout, mut at) = (factor(32)? * factor(34)?, None, integer(46, 2)?);
    while at >= 48 {
        match integer(at, 2)? {
            100 => rate = widened(f32::from_bits(integer(at + 4, 4)? as u32)),
            1000 => layout = bytes.get(at + 4..)?.first_chunk::<3>(),
            1001 => start += 1e-6 * f64::from(*bytes.get(at + 5)? as i8),
            _ => {}
        }
        at = integer(at + 2, 2).filter(|&next| next == 0 || next > at)?;
    }
    let &[encoding, order, power @ 6..=24] = layout? else { return None };
    let codes = [18..20, 8..13, 13..15, 15..18]
        .map(|place| String::from_utf8_lossy(&header[place]).trim_matches([' ', '\0']).to_string());
    let (count, data) = (integer(30, 2)?, bytes.get(..1 << power)?.get(integer(44, 2)?..)?);
    Record { channel: codes.join("."), start, rate, count, encoding, big_endian: order == 1, data }
        .checked(1 << power)
}

/// Little-endian, but for Steim's frames.
fn version_3(bytes: &[u8]) -> Option<(Record<'_>, usize)> {
    let header = bytes.get(..40)?;
    let integer = |at: usize, size: usize| {
        Cursor { rest: &header[at..], big_endian: false, format: FORMAT }.integer(size).ok()
    };
    let (name, before) = (integer(33, 1)?, 40 + integer(33, 1)? + integer(34, 2)?);
    let whole = bytes.get(..before.checked_add(integer(36, 4)?)?)?;
    (checksum(whole) as usize == integer(28, 4)?).then_some(())?;
    let source = String::from_utf8_lossy(&whole[40..40 + name]);
    let channel = match source.strip_prefix("FDSN:").map(|codes| codes.split('_').collect::<Vec<_>>()) {
        Some(codes) if codes.len() == 6 => format!("{}.{}", codes[..3].join("."), codes[3..].concat()),
        _ => source.into(),
    };
    let start = seconds(integer(8, 2)?, integer(10, 2)?, [header[12], header[13], header[14]])?
        + 1e-9 * integer(4, 4)? as f64;
    let (rate, encoding) = (f64::from_le_bytes(*header[16..].first_chunk()?), header[15]);
    let rate = if rate < 0.0 { -rate.recip() } else { rate };
    Record {
        channel,
        start,
        rate,
        count: integer(24, 4)?,
        encoding,
        big_endian: encoding >= 10,
        data: &whole[before..],
    }
    .checked(whole.len())
}

/// CRC-32C of a record, with zeros in its own place.
fn checksum(record: &[u8]) -> u32 {
    let shifted = |sum: u32, _| (sum >> 1) ^ ((sum & 1) * 0x82f6_3b78);
    let table: [u32; 16] = std::array::from_fn(|nibble| (0..4).fold(nibble as u32, shifted));
    let step = |sum: u32| sum >> 4 ^ table[sum as usize & 15];
    ![&record[..28], &[0; 4], &record[32..]]
        .into_iter()
        .flatten()
        .fold(!0, |sum, &byte| step(step(sum ^ u32::from(byte))))
}
