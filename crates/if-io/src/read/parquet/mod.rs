//! Parquet: flat columns of numbers, dates and text, and the fields of structs as `s.x`.

mod folder;
mod pages;
mod schema;

use std::sync::Arc;

use bytes::Bytes;
use jiff::civil::{DateTime, Time};
use jiff::tz::TimeZone;
use pages::Unpacked;
use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescriptor;
use schema::{Meaning, Schema, start_of_period};

use super::binary::{Encoding, Kind};
use super::cells::{self, Cell};
use super::contained;
use crate::error::{damaged, unusable};
use crate::table::{Column, Table, check_columns};
use crate::time::{in_iso, is_named_as_time, nanoseconds_after};
use crate::{Labels, Problem, ProblemKind, Result, memory};

pub(super) use folder::read_folder;

const FORMAT: &str = "Parquet";

/// A column that never changes takes next to no room, but not less than this for each of its bytes.
const MOST_VALUES_PER_BYTE: usize = 1 << 14;

fn failure(cause: parquet::errors::ParquetError) -> Problem {
    damaged(FORMAT, cause)
}

pub(super) fn read(bytes: &[u8]) -> Result<Table> {
    read_files(&[Bytes::copy_from_slice(bytes)]).map(|own| own.0)
}

/// One after another, and the rows of each.
fn read_files(files: &[Bytes]) -> Result<(Table, Vec<usize>)> {
    contained(FORMAT, || {
        let parsed = |file: &Bytes| ParquetMetaDataReader::new().parse_and_finish(file).map_err(failure);
        let all = files.iter().map(parsed).collect::<Result<Vec<_>>>()?;
        let descriptors = all[0].file_metadata().schema_descr().columns();
        check_columns(descriptors.len())?;
        if all.iter().any(|own| own.file_metadata().schema_descr().columns() != descriptors) {
            return Err(Problem::new(
                ProblemKind::Layout,
                "the files differ in their columns",
                "give one of them",
            ));
        }
        let count = |own: &ParquetMetaData| {
            own.row_groups().iter().fold(0usize, |rows, group| rows.saturating_add(group.num_rows() as usize))
        };
        let (counts, bytes): (Vec<usize>, usize) =
            (all.iter().map(count).collect(), files.iter().map(Bytes::len).sum());
        let rows = counts.iter().fold(0usize, |rows, &own| rows.saturating_add(own));
        if rows / MOST_VALUES_PER_BYTE > bytes {
            return Err(damaged(FORMAT, format!("it claims {rows} rows in {bytes} bytes")));
        }
        memory::require(rows.saturating_mul(64 + 16 * descriptors.len()))?;
        let groups = files
            .iter()
            .zip(&all)
            .flat_map(|(file, own)| own.row_groups().iter().map(move |group| (file, group)));
        let (groups, mut schema): (Vec<_>, _) = (groups.collect(), Schema::of(all[0].file_metadata(), rows));
        let column = |(index, own): (usize, &Arc<ColumnDescriptor>)| {
            let name = own.path().string();
            let column = column(&groups, index, own, schema.meanings.get(&name))
                .unwrap_or_else(|reason| Column { unusable: Some(reason), ..Column::default() });
            Column { names: vec![name], ..column }
        };
        let mut table = cells::table(descriptors.iter().enumerate().map(column).collect());
        table.columns.extend(schema.range.take().filter(|own| files.len() == 1 && is_named_as_time(own)));
        for (index, column) in table.columns.iter_mut().enumerate() {
            // That is pandas' name for an index without one.
            let (is_unnamed, is_clock) = (
                column.names[0].starts_with("__index_level_"),
                column.stamps.is_some() || column.unit.is_some(),
            );
            if (is_unnamed || schema.index.contains(&column.names[0]))
                && (is_clock || is_named_as_time(column))
            {
                table.index.get_or_insert(index);
            }
            column.is_auxiliary |= is_unnamed;
            column.names.splice(..0, is_unnamed.then(|| if is_clock { "time" } else { "index" }.into()));
        }
        Ok((table, counts))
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
    groups: &[(&Bytes, &RowGroupMetaData)],
    index: usize,
    own: &ColumnDescriptor,
    meaning: Option<&Meaning>,
) -> Result<Column> {
    if own.max_rep_level() > 0 {
        return Err(unusable("holds lists", "save each as a column of its own"));
    }
    let (mut values, logical, converted) = (Values::default(), own.logical_type_ref(), own.converted_type());
    for (file, group) in groups {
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
    let stamps = |labels: Labels| Ok(Column { stamps: Some(labels), ..Column::default() });
    let moments = |tick: i128| {
        let moment = move |count: &Option<i128>| {
            nanoseconds_after(crate::sampling::EPOCH, count.as_ref()?.checked_mul(tick)?)
        };
        values.integers.iter().map(moment)
    };
    let each = |label: &dyn Fn(DateTime) -> Option<String>, tick: i128| {
        stamps(moments(tick).map(|own| own.and_then(label).unwrap_or_default()).collect())
    };
    match (tick, meaning, logical) {
        (Some(tick), Some(Meaning::Zone(zone)), _) => {
            let local =
                |own: DateTime| Some(TimeZone::UTC.to_timestamp(own).ok()?.to_zoned_datetime(zone.clone()));
            // Days are even, though the clocks change.
            let are_days = moments(tick).flatten().filter_map(local).all(|own| own.time() == Time::MIN);
            let pattern = if are_days { "%F" } else { "%FT%T%.f%:z" };
            return each(&|own| Some(local(own)?.strftime(pattern).to_string()), tick);
        }
        (Some(tick), ..) => return stamps(in_iso(moments(tick))),
        (_, Some(Meaning::Period(frequency)), _) if start_of_period(frequency, 0).is_some() => {
            return stamps(in_iso(
                values.integers.iter().map(|own| start_of_period(frequency, (*own)? as i64)),
            ));
        }
        (.., Some(LogicalType::Time(kind))) => {
            return each(&|own| Some(own.time().to_string()), nanoseconds(&kind.unit));
        }
        _ => {}
    }
    if values.floats.is_empty() && values.integers.is_empty() {
        return Ok(cells::column(None, values.texts.iter().map(Cell::Text)));
    }
    let (divisor, unit) = match meaning {
        Some(&Meaning::Duration(per_second)) => (per_second, Some("s".into())),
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

fn reader(file: &Bytes, group: &RowGroupMetaData, index: usize) -> Result<ColumnReader> {
    let (chunk, values) = (group.column(index), group.num_rows() as usize);
    let (compression, bytes) = (chunk.compression(), chunk.uncompressed_size() as usize);
    if !pages::is_known(compression) {
        let name = format!("{compression:?}");
        let fault =
            format!("is compressed by {}, which cannot be read", name.split('(').next().unwrap_or_default());
        return Err(unusable(fault, "save it with snappy, zstd or gzip"));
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
    let pages =
        Box::new(SerializedPageReader::new(Arc::new(file.clone()), &plain, values, None).map_err(failure)?);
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
