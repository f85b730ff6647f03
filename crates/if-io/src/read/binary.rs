//! Numbers in binary files.

use std::ops::Range;

use crate::error::damaged;
use crate::field::{places, row_major};
use crate::table::{Column, check_columns};
use crate::{Problem, ProblemKind, Result, memory};

/// Deflate packs no better.
pub(super) const BEST_PACKING: u64 = 1032;

/// How one value is stored.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Encoding {
    pub kind: Kind,
    /// In bytes: 1 to 8 for integers; 2, 4 or 8 for floats, or 16 for the x87 format.
    pub size: usize,
    pub big_endian: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Signed,
    Unsigned,
    Float,
}

impl Encoding {
    /// The values at `first`, `first + stride` and so on.
    pub fn decode(self, bytes: &[u8], first: usize, stride: usize) -> impl ExactSizeIterator<Item = f64> {
        bytes.chunks_exact(self.size).skip(first).step_by(stride).map(move |value| self.value(value))
    }

    /// Splits values into `count` channels: taking turns if `interleaved`, else one after another.
    pub fn channels(self, bytes: &[u8], count: usize, interleaved: bool) -> Result<Vec<Vec<f64>>> {
        check_columns(count)?;
        memory::require(bytes.len() / self.size * size_of::<f64>())?;
        let length = bytes.len() / count.max(1);
        let channel = |index: usize| {
            let decoded = if interleaved {
                self.decode(bytes, index, count)
            } else {
                self.decode(&bytes[index * length..][..length], 0, 1)
            };
            let mut values = Vec::new();
            memory::grow(&mut values, decoded.len())?;
            values.extend(decoded);
            Ok(values)
        };
        (0..count).map(channel).collect()
    }

    /// The channels of an array. Its longest axis is time, and at most one other may exceed 1.
    pub fn array_channels(
        self,
        bytes: &[u8],
        shape: &[usize],
        first_axis_fastest: bool,
    ) -> Result<Vec<Vec<f64>>> {
        let (count, rows) = (Self::channel_count(shape)?, shape.iter().copied().find(|&length| length != 1));
        let is_tall = rows.is_none_or(|rows| rows * count * self.size == bytes.len());
        self.channels(bytes, count, count > 1 && is_tall != first_axis_fastest)
    }

    pub fn channel_count(shape: &[usize]) -> Result<usize> {
        match shape.iter().copied().filter(|&length| length != 1).collect::<Vec<_>>()[..] {
            _ if shape.contains(&0) => Ok(1),
            [] | [_] => Ok(1),
            [rows, columns] => check_columns(rows.min(columns)).map(|()| rows.min(columns)),
            _ => Err(Problem::new(
                ProblemKind::Layout,
                format!("has shape {shape:?}"),
                "take a series with `slice=`, or for a volume add `field=true`",
            )
            .with_value(format!("{shape:?}"))),
        }
    }

    /// An array as one field.
    pub fn field(self, bytes: &[u8], shape: &[usize], first_axis_fastest: bool) -> Result<Column> {
        let values = self.channels(bytes, 1, false)?.swap_remove(0);
        let is_turned = first_axis_fastest && !values.is_empty();
        Ok(Column {
            shape: shape.into(),
            ..Column::of(if is_turned { row_major(&values, shape) } else { values })
        })
    }

    #[inline(always)]
    fn value(self, bytes: &[u8]) -> f64 {
        if let (Kind::Float, false, Ok(bytes)) = (self.kind, self.big_endian, bytes.try_into()) {
            return f64::from_le_bytes(bytes);
        }
        let push = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
        let bits =
            if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) };
        let spare = 64 - 8 * self.size.min(8);
        match (self.kind, self.size) {
            (Kind::Unsigned, _) => bits as u64 as f64,
            (Kind::Signed, _) => (((bits as u64) << spare) as i64 >> spare) as f64,
            (Kind::Float, 2) => half::f16::from_bits(bits as u16).into(),
            (Kind::Float, 4) => f64::from(f32::from_bits(bits as u32)),
            (Kind::Float, 8) => f64::from_bits(bits as u64),
            (Kind::Float, _) => extended((bits >> 64) as u16, bits as u64),
        }
    }
}

/// Where an array's values lie among bytes.
pub(super) struct Strided {
    pub encoding: Encoding,
    /// Of a value within its item, and the size of an item.
    pub offset: usize,
    pub item: usize,
    pub shape: Vec<usize>,
    pub first_axis_fastest: bool,
}

impl Strided {
    pub fn packed(encoding: Encoding, shape: Vec<usize>, first_axis_fastest: bool) -> Self {
        Self { encoding, offset: 0, item: encoding.size, shape, first_axis_fastest }
    }

    /// A block, with its last axis running fastest.
    pub fn gather(&self, bytes: &[u8], block: &[Range<usize>]) -> Result<Vec<f64>> {
        let count = self.shape.iter().fold(self.item, |count, &length| count.saturating_mul(length));
        if count > bytes.len() || self.offset.saturating_add(self.encoding.size) > self.item {
            return Err(damaged("data", "an array is not the size that it claims"));
        }
        super::variables::require_memory(block)?;
        let value = |place: usize| {
            self.encoding.value(&bytes[place * self.item + self.offset..][..self.encoding.size])
        };
        Ok(places(&self.shape, self.first_axis_fastest, block).map(value).collect())
    }
}

/// Of values whose last axis runs fastest.
pub(super) fn block_of(values: &[f64], shape: &[usize], block: &[Range<usize>]) -> Vec<f64> {
    places(shape, false, block).map(|place| values[place]).collect()
}

/// So many gaps, for a record of which `known` samples are to be placed among them.
pub(super) fn with_gaps(length: usize, known: usize) -> Result<Vec<f64>> {
    if length > known.saturating_mul(100).max(1 << 20) {
        return Err(Problem::new(
            ProblemKind::OverLimit,
            format!("its times spread {known} samples over {length}, more than 100 times as many"),
            "correct them, or cut the file at the gap",
        )
        .with_value(length));
    }
    let mut values = Vec::new();
    memory::grow(&mut values, length)?;
    values.resize(length, f64::NAN);
    Ok(values)
}

fn extended(sign_and_exponent: u16, mantissa: u64) -> f64 {
    let size = match i32::from(sign_and_exponent & 0x7fff) {
        0x7fff if mantissa << 1 != 0 => f64::NAN,
        exponent => mantissa as f64 * 2f64.powi(-63) * f64::from(exponent - 16383).exp2(),
    };
    if sign_and_exponent >> 15 == 1 { -size } else { size }
}

/// Reads from the front of a slice, and never past its end.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub rest: &'a [u8],
    pub big_endian: bool,
    /// For messages.
    pub format: &'static str,
}

impl<'a> Cursor<'a> {
    pub fn take(&mut self, count: usize, what: &str) -> Result<&'a [u8]> {
        let left = self.rest.len();
        self.rest
            .split_off(..count)
            .ok_or_else(|| damaged(self.format, format!("{what} needs {count} bytes, and {left} are left")))
    }

    /// An unsigned integer of up to four bytes.
    pub fn integer(&mut self, size: usize) -> Result<usize> {
        let encoding = Encoding { kind: Kind::Unsigned, size, big_endian: self.big_endian };
        Ok(encoding.value(self.take(size, "a header")?) as usize)
    }

    /// Padding may be missing at the very end.
    pub fn skip_padding(&mut self, count: usize) {
        self.rest = self.rest.get(count..).unwrap_or_default();
    }
}
