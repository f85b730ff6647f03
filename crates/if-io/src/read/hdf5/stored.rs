//! A dataset's values.

use std::ops::Range;

use hdf5_reader::error::Error as Fault;
use hdf5_reader::{ByteOrder, Dataset, Datatype, H5Type, SliceInfo, SliceInfoElem};
use if_record::{Result, memory};

use super::{failure, too_much};
use crate::read::binary::{Encoding, Kind};
use crate::read::variables;

/// A dataset, and the most that its file could unpack to.
pub(super) struct Stored {
    pub dataset: Dataset,
    pub most_bytes: usize,
}

impl std::ops::Deref for Stored {
    type Target = Dataset;

    fn deref(&self) -> &Dataset {
        &self.dataset
    }
}

impl Stored {
    fn check(&self, bytes: usize) -> Result<()> {
        if bytes > self.most_bytes { Err(too_much()) } else { memory::require(bytes) }
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        self.check(self.raw_byte_len().map_err(failure)?)?;
        self.read_raw_bytes().map_err(failure)
    }

    pub fn values(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let count = variables::cells(block.iter().map(Range::len));
        self.check(count.saturating_mul(Number::element_size(self.dtype())))?;
        variables::require_memory(block)?;
        if count as u64 == self.num_elements().map_err(failure)? {
            return Ok(numbers(&self.bytes()?, self.dtype()).unwrap_or_default());
        }
        let axis = |range: &Range<usize>| SliceInfoElem::Slice {
            start: range.start as u64,
            end: range.end as u64,
            step: 1,
        };
        let found = self.read_slice::<Number>(&SliceInfo { selections: block.iter().map(axis).collect() });
        Ok(found.map_err(failure)?.iter().map(|number| number.0).collect())
    }
}

pub(super) fn encoding(kind: &Datatype) -> Option<Encoding> {
    let of = |kind, size: u8, order| Encoding {
        kind,
        size: size.into(),
        big_endian: order == ByteOrder::BigEndian,
    };
    match *kind {
        Datatype::FixedPoint { size: size @ 1..=8, signed, byte_order } => {
            Some(of(if signed { Kind::Signed } else { Kind::Unsigned }, size, byte_order))
        }
        Datatype::FloatingPoint { size: size @ (2 | 4 | 8), byte_order } => {
            Some(of(Kind::Float, size, byte_order))
        }
        Datatype::Enum { ref base, .. } => encoding(base),
        _ => None,
    }
}

pub(super) fn numbers(bytes: &[u8], kind: &Datatype) -> Option<Vec<f64>> {
    Some(encoding(kind)?.decode(bytes, 0, 1).collect())
}

/// Of any stored type, so that the library's readers are compiled once.
#[derive(Clone)]
struct Number(f64);

impl H5Type for Number {
    fn hdf5_type() -> Datatype {
        f64::hdf5_type()
    }

    fn from_bytes(bytes: &[u8], kind: &Datatype) -> std::result::Result<Self, Fault> {
        let value = encoding(kind).and_then(|encoding| encoding.decode(bytes, 0, 1).next());
        value.map(Self).ok_or_else(|| Fault::InvalidData("a value is not a number".into()))
    }

    fn element_size(kind: &Datatype) -> usize {
        encoding(kind).map_or(1, |encoding| encoding.size)
    }
}
