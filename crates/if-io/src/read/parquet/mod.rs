//! Parquet: flat columns of numbers, dates and text, and the fields of structs as `s.x`.

mod pages;

use std::sync::Arc;

use crate::{Labels, Problem, Result, memory};
use bytes::Bytes;
use pages::Unpacked;
use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::file::metadata::{ParquetMetaDataReader, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescriptor;

use super::binary::{Encoding, Kind};
use super::cells::{self, Cell};
use super::contained;
use crate::error::{damaged, unusable};
use crate::table::{Column, Table, check_columns};
use crate::time::{in_iso, nanoseconds_after};

const FORMAT: &str = "Parquet";

/// A column that never changes takes next to no room, but not less than this for each of its bytes.
const MOST_VALUES_PER_BYTE: usize = 1 << 14;

fn failure(cause: parquet::errors::ParquetError) -> Problem {
    damaged(FORMAT, cause)
}

pub(super) fn read(bytes: &[u8]) -> Result<Table> {
    contained(FORMAT, || {
        let file = Arc::new(Bytes::copy_from_slice(bytes));
        let metadata = ParquetMetaDataReader::new().parse_and_finish(&*file).map_err(failure)?;
        let (schema, groups) = (metadata.file_metadata().schema_descr(), metadata.row_groups());
        check_columns(schema.num_columns())?;
        let rows = groups.iter().fold(0usize, |rows, group| rows.saturating_add(group.num_rows() as usize));
        if rows / MOST_VALUES_PER_BYTE > bytes.len() {
            return Err(damaged(FORMAT, format!("it claims {rows} rows in {} bytes", bytes.len())));
        }
        memory::require(rows.saturating_mul(64 + 16 * schema.num_columns()))?;
        let column = |(index, own): (usize, &Arc<ColumnDescriptor>)| {
            let name = own.path().string();
            let column = column(&file, groups, index, own)
                .unwrap_or_else(|reason| Column { unusable: Some(reason), ..Column::default() });
            // That is pandas' name for an index without one.
            let is_index = name.starts_with("__index_level_");
            let name = if is_index && column.stamps.is_some() { "time".into() } else { name };
            Column { names: vec![name], is_auxiliary: column.is_auxiliary || is_index, ..column }
        };
        Ok(cells::table(schema.columns().iter().enumerate().map(column).collect()))
    })
}

/// What a column holds, by its type.
#[derive(Default)]
struct Values {
    floats: Vec<Option<f64>>,
    integers: Vec<Option<i128>>,
    texts: Labels,
}

fn column(
    file: &Arc<Bytes>,
    groups: &[RowGroupMetaData],
    index: usize,
    own: &ColumnDescriptor,
) -> Result<Column> {
    if own.max_rep_level() > 0 {
        return Err(unusable("holds lists", "save each as a column of its own"));
    }
    let (mut values, logical, converted) = (Values::default(), own.logical_type_ref(), own.converted_type());
    for group in groups {
        add_chunk(reader(file, group, index)?, own, group.num_rows() as usize, &mut values)
            .map_err(|fault| fault.after("cannot be read: "))?;
    }
    let nanoseconds = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1_000_000,
        TimeUnit::MICROS => 1000,
        TimeUnit::NANOS => 1,
    };
    let tick: Option<i128> = match (logical, converted) {
        (Some(LogicalType::Timestamp(kind)), _) => Some(nanoseconds(&kind.unit)),
        (_, ConvertedType::TIMESTAMP_MILLIS) => Some(1_000_000),
        (_, ConvertedType::TIMESTAMP_MICROS) => Some(1000),
        (_, ConvertedType::DATE) => Some(86_400_000_000_000),
        _ => (own.physical_type() == parquet::basic::Type::INT96).then_some(1),
    };
    if let Some(tick) = tick {
        let moment = |count: &Option<i128>| {
            nanoseconds_after(crate::sampling::EPOCH, count.as_ref()?.checked_mul(tick)?)
        };
        return Ok(Column { stamps: Some(in_iso(values.integers.iter().map(moment))), ..Column::default() });
    }
    if values.floats.is_empty() && values.integers.is_empty() {
        return Ok(cells::column(None, values.texts.iter().map(Cell::Text)));
    }
    let (divisor, unit) = match logical {
        Some(LogicalType::Time(kind)) => (1e9 / nanoseconds(&kind.unit) as f64, Some("s".into())),
        _ if converted == ConvertedType::DECIMAL => (10f64.powi(own.type_scale()), None),
        _ => (1.0, None),
    };
    let integers = values.integers.into_iter().map(|value| value.map(|value| value as f64 / divisor));
    let values = values.floats.into_iter().chain(integers).map(|value| value.unwrap_or(f64::NAN)).collect();
    Ok(Column {
        unit,
        is_auxiliary: own.physical_type() == parquet::basic::Type::BOOLEAN,
        ..Column::of(values)
    })
}

fn reader(file: &Arc<Bytes>, group: &RowGroupMetaData, index: usize) -> Result<ColumnReader> {
    let (chunk, values) = (group.column(index), group.num_rows() as usize);
    let (compression, bytes) = (chunk.compression(), chunk.uncompressed_size() as usize);
    if !pages::is_known(compression) {
        let name = format!("{compression:?}");
        let fault =
            format!("is compressed by {}, which cannot be read", name.split('(').next().unwrap_or_default());
        return Err(unusable(&fault, "save it with snappy, zstd or gzip"));
    }
    let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
    if start < 0
        || !(0..=file.len() as i64 - start).contains(&chunk.compressed_size())
        || bytes / MOST_VALUES_PER_BYTE / 8 > file.len()
    {
        return Err(damaged(FORMAT, "a column lies outside it").after("cannot be read: "));
    }
    memory::require(bytes)?;
    let plain =
        chunk.clone().into_builder().set_compression(Compression::UNCOMPRESSED).build().map_err(failure)?;
    let pages = Box::new(SerializedPageReader::new(file.clone(), &plain, values, None).map_err(failure)?);
    Ok(get_column_reader(chunk.column_descr_ptr(), Box::new(Unpacked { pages, compression, bytes, values })))
}

fn add_chunk(reader: ColumnReader, own: &ColumnDescriptor, rows: usize, all: &mut Values) -> Result<()> {
    use ConvertedType::{UINT_8, UINT_16, UINT_32, UINT_64};
    let (is_unsigned, Values { floats, integers, texts }) =
        (matches!(own.converted_type(), UINT_8 | UINT_16 | UINT_32 | UINT_64), all);
    let mut bytes = |value: Option<&[u8]>| match (own.logical_type_ref(), own.converted_type()) {
        (Some(LogicalType::Float16), _) => {
            let half = Encoding { kind: Kind::Float, size: 2, big_endian: false };
            floats.push(value.and_then(|value| half.decode(value, 0, 1).next()));
        }
        (_, ConvertedType::DECIMAL) => {
            let whole = |value: &[u8]| {
                let sign = -f64::from(value.first().is_some_and(|&byte| byte > 127));
                value.iter().fold(sign, |number, &byte| 256.0 * number + f64::from(byte))
            };
            floats.push(value.map(|value| whole(value) / 10f64.powi(own.type_scale())));
        }
        _ => texts.push(&String::from_utf8_lossy(value.unwrap_or_default())),
    };
    match reader {
        ColumnReader::ByteArrayColumnReader(reader) => {
            each(reader, own, rows, &mut |value| bytes(value.map(|value| value.data())))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            each(reader, own, rows, &mut |value| bytes(value.map(|value| value.data())))
        }
        ColumnReader::BoolColumnReader(reader) => {
            each(reader, own, rows, &mut |value| integers.push(value.map(|&flag| flag.into())))
        }
        ColumnReader::Int32ColumnReader(reader) => each(reader, own, rows, &mut |value| {
            integers.push(value.map(|&value| if is_unsigned { (value as u32).into() } else { value.into() }));
        }),
        ColumnReader::Int64ColumnReader(reader) => each(reader, own, rows, &mut |value| {
            integers.push(value.map(|&value| if is_unsigned { (value as u64).into() } else { value.into() }));
        }),
        ColumnReader::Int96ColumnReader(reader) => each(reader, own, rows, &mut |value| {
            // Nanoseconds of the day, and the Julian day.
            let moment = |own: &[u32]| {
                (i128::from(own[2]) - 2_440_588) * 86_400_000_000_000
                    + (i128::from(own[1]) << 32)
                    + i128::from(own[0])
            };
            integers.push(value.map(|value| moment(value.data())));
        }),
        ColumnReader::FloatColumnReader(reader) => {
            each(reader, own, rows, &mut |value| floats.push(value.map(|&value| value.into())))
        }
        ColumnReader::DoubleColumnReader(reader) => {
            each(reader, own, rows, &mut |value| floats.push(value.copied()))
        }
    }
}

/// Each row's value, or `None` for a null.
fn each<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    own: &ColumnDescriptor,
    rows: usize,
    visit: &mut dyn FnMut(Option<&T::T>),
) -> Result<()> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    if reader.read_records(rows, Some(&mut levels), None, &mut values).map_err(failure)?.0 != rows {
        return Err(damaged(FORMAT, "a column is shorter than the others"));
    }
    let mut values = values.iter();
    let is_null = |row: usize| levels.get(row).is_some_and(|&level| level < own.max_def_level());
    (0..rows).for_each(|row| visit(if is_null(row) { None } else { values.next() }));
    Ok(())
}
