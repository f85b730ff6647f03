//! A dataset's values.

use std::ops::Range;

use if_core::engine::cell_count;
use jiff::civil::DateTime;
use rust_hdf5::{ByteOrder, DatatypeMessage as Datatype, H5Dataset, StorageLayout};

use super::failure;
use crate::error::{damaged, unusable};
use crate::read::binary::{Encoding, Kind, Strided};
use crate::read::variables;
use crate::time::Stamp;
use crate::{Result, memory};

/// The number of szip among the filters.
const SZIP: u16 = 4;

pub(super) struct Stored {
    pub dataset: H5Dataset,
    pub shape: Vec<usize>,
    pub kind: Datatype,
    /// The most that its file could unpack to.
    most_bytes: usize,
}

impl Stored {
    /// Fails with why it cannot be a signal.
    pub fn new(dataset: H5Dataset, most_bytes: usize) -> Result<Self> {
        if matches!(dataset.storage_layout().map_err(failure)?, StorageLayout::Virtual) {
            return Err(unusable(
                "is a virtual dataset",
                "read its sources, or copy it: h5repack -l CONTI FILE NEW",
            ));
        }
        if !dataset.external_files().map_err(failure)?.is_empty() {
            return Err(unusable("has its data in another file", "copy them in: h5repack -l CONTI FILE NEW"));
        }
        let shape = dataset.shape().map_err(failure)?.into_iter().map(|length| length as usize).collect();
        let has_szip = dataset.filters().map_err(failure)?.iter().any(|filter| filter.id == SZIP);
        let kind = dataset.datatype().map_err(failure)?;
        // The library gets these wrong.
        if has_szip
            && let Datatype::FixedPoint { size, bit_precision, .. }
            | Datatype::FloatingPoint { size, bit_precision, .. } = kind
            && !(size.is_power_of_two() && bit_precision.div_ceil(8).is_power_of_two())
        {
            return Err(unusable(
                "holds numbers of an odd size under szip",
                "repack the file: h5repack -f GZIP=4 FILE NEW",
            ));
        }
        Ok(Self { kind, dataset, shape, most_bytes })
    }

    fn check(&self, count: usize) -> Result<()> {
        let chunk = self
            .dataset
            .chunk_dims()
            .map_or(0, |lengths| cell_count(lengths.into_iter().map(|length| length as usize)));
        let [bytes, chunk] = [count, chunk].map(|count| count.saturating_mul(self.dataset.element_size()));
        if bytes > self.most_bytes || chunk > self.most_bytes.max(1 << 26) {
            return Err(damaged("HDF5", "it claims far more values than a file of its size can hold"));
        }
        memory::require(bytes.saturating_add(chunk))
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        self.check(cell_count(&self.shape))?;
        self.dataset.read_raw_bytes().map_err(failure)
    }

    /// Of a vector of dates in text: the first, and each one's seconds from it.
    pub fn dates(&self) -> Option<(DateTime, Vec<f64>)> {
        let [length @ (1..)] = self.shape[..] else { return None };
        let moment = |text: &String| Stamp::parse(text.trim_matches(['\0', ' ']))?.moment();
        self.check(length).ok()?;
        let first = moment(self.dataset.read_strings_slice(&[0], &[1]).ok()?.first()?)?;
        let since = |text: &String| Some(moment(text)?.duration_since(first).as_secs_f64());
        Some((first, self.dataset.read_strings().ok()?.iter().map(since).collect::<Option<_>>()?))
    }

    /// Of a number at this place in each element, if it fills its bytes in the usual way.
    pub fn strided(&self, kind: &Datatype, offset: usize) -> Option<Strided> {
        let (encoding, item) = (encoding(kind).filter(|_| is_plain(kind))?, self.dataset.element_size());
        Some(Strided { encoding, offset, item, shape: self.shape.clone(), first_axis_fastest: false })
    }

    pub fn values(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        // The library converts neither integers of three bytes nor long doubles.
        if let Some(layout) =
            self.strided(&self.kind, 0).filter(|own| ![1, 2, 4, 8].contains(&own.encoding.size))
        {
            return layout.gather(&self.bytes()?, block);
        }
        self.check(cell_count(block.iter().map(Range::len)))?;
        variables::require_memory(block)?;
        let Some((axis, length)) = self.pieces(block) else { return self.values_at_once(block) };
        let (mut values, mut piece) =
            (Vec::with_capacity(cell_count(block.iter().map(Range::len))), block.to_vec());
        for start in (block[axis].start / length * length..block[axis].end).step_by(length) {
            piece[axis] = start.max(block[axis].start)..block[axis].end.min(start.saturating_add(length));
            values.extend(self.values_at_once(&piece)?);
        }
        Ok(values)
    }

    /// The axis along which a block is read in pieces, and their length. The library unpacks all the chunks of a read
    /// before it takes anything from them, so one cell's series could cost the memory of its whole cube.
    fn pieces(&self, block: &[Range<usize>]) -> Option<(usize, usize)> {
        const UNPACKED_BYTES: usize = 8 << 20;
        let chunk: Vec<usize> =
            self.dataset.chunk_dims()?.into_iter().map(|side| side.max(1) as usize).collect();
        let axis = block.iter().position(|own| own.len() > 1).filter(|_| chunk.len() >= block.len())?;
        let touched = |(own, side): (&Range<usize>, &usize)| {
            (own.end.div_ceil(*side) - own.start / side).saturating_mul(*side)
        };
        let others = block
            .iter()
            .zip(&chunk)
            .enumerate()
            .map(|(own, sides)| if own == axis { *sides.1 } else { touched(sides) });
        let layer = cell_count(others).saturating_mul(self.dataset.element_size());
        let length = chunk[axis].saturating_mul((UNPACKED_BYTES / layer.max(1)).max(1));
        (length < block[axis].len()).then_some((axis, length))
    }

    fn values_at_once(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let (starts, counts): (Vec<u64>, Vec<u64>) =
            block.iter().map(|own| (own.start as u64, own.len() as u64)).unzip();
        let (starts, counts, dataset) = (&starts[..], &counts[..], &self.dataset);
        let values = match encoding(&self.kind).map(|encoding| encoding.kind) {
            // A scalar takes no selection.
            Some(_)
                if counts.is_empty()
                    && let Some(own) = encoding(&self.kind) =>
            {
                return Ok(own.decode(&self.bytes()?, 0, 1).collect());
            }
            Some(Kind::Signed) => dataset
                .read_numeric_slice_as::<i64>(starts, counts)
                .map(|all| all.into_iter().map(|value| value as f64).collect()),
            Some(Kind::Unsigned) => dataset
                .read_numeric_slice_as::<u64>(starts, counts)
                .map(|all| all.into_iter().map(|value| value as f64).collect()),
            _ => dataset.read_numeric_slice_as::<f64>(starts, counts),
        };
        values.map_err(failure)
    }
}

/// The kind of number and its bytes, whichever of their bits it uses.
pub(super) fn encoding(kind: &Datatype) -> Option<Encoding> {
    let of = |kind, size: u32, order| Encoding {
        kind,
        size: size as usize,
        big_endian: order == ByteOrder::BigEndian,
    };
    match *kind {
        Datatype::FixedPoint { size: size @ 1..=8, signed, byte_order, .. } => {
            Some(of(if signed { Kind::Signed } else { Kind::Unsigned }, size, byte_order))
        }
        Datatype::FloatingPoint { size: size @ 1..=16, byte_order, .. } => {
            Some(of(Kind::Float, size, byte_order))
        }
        Datatype::Enum { ref base, .. } => encoding(base),
        _ => None,
    }
}

fn is_plain(kind: &Datatype) -> bool {
    match *kind {
        Datatype::FixedPoint { size, bit_offset, bit_precision, .. } => {
            bit_offset == 0 && u32::from(bit_precision) == 8 * size
        }
        Datatype::FloatingPoint { byte_order: ByteOrder::Vax, .. } => false,
        Datatype::FloatingPoint {
            size,
            bit_offset: 0,
            mantissa_location: 0,
            mantissa_size,
            exponent_size,
            exponent_bias,
            ..
        } => {
            let usual = [(2, 10, 5, 15), (4, 23, 8, 127), (8, 52, 11, 1023), (16, 64, 15, 16383)];
            usual.contains(&(size, mantissa_size, exponent_size, exponent_bias))
        }
        Datatype::Enum { ref base, .. } => is_plain(base),
        _ => false,
    }
}
