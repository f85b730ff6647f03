//! MATLAB's level 5 MAT files, as saved with `-v6` or `-v7`. (`matfile` passes over what it cannot
//! read in silence, and the user should be told.)
//!
//! The file is read as a stream, twice if it has large variables: first for their names and shapes,
//! then for the values of those that are needed.

use std::io::{ErrorKind, Read};

use crate::{Problem, ProblemKind, Reading, Result, memory, quoted, select};

use super::binary::{BEST_PACKING, Cursor, Encoding, Kind, block_of};
use super::variables::{Variable, give_rates};
use crate::error::{complex, damaged, not_numeric};
use crate::table::{Column, MOST_UNPACKED_BYTES, Table, check_columns, check_field};

const FORMAT: &str = "MAT";
const HEADER: usize = 128;
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;

const STRUCT_CLASS: usize = 2;
const NUMERIC_CLASSES: std::ops::RangeInclusive<usize> = 6..=15;
const OPAQUE_CLASS: usize = 17;
const COMPLEX_FLAG: usize = 0x800;
const DEEPEST_STRUCT: usize = 8;

/// A variable of no more values than this is read whether it is needed or not.
const SMALL: usize = 1 << 12;

pub(super) fn read(bytes: &[u8], options: &Reading) -> Result<Table> {
    if options.slice.is_some() {
        return sliced(bytes, options);
    }
    let mut table = variables(bytes, &[], options.field)?;
    for is_last_resort in [false, true] {
        let needed = select::needed(&table, options, is_last_resort);
        if needed.iter().any(|&index| table.columns[index].unread.is_some()) {
            drop(table);
            table = variables(bytes, &needed, options.field)?;
        }
    }
    give_rates(&mut table.columns);
    Ok(table)
}

/// The format cannot give part of a variable, so it is decoded whole.
fn sliced(bytes: &[u8], options: &Reading) -> Result<Table> {
    let variable = |(index, Column { mut names, shape, unusable, values, unread, .. })| match unusable {
        Some(reason) => Variable::unusable(names.swap_remove(0), reason),
        None => Variable::new(names.swap_remove(0), shape.clone(), move |block| match unread {
            Some(_) => Ok(block_of(&variables(bytes, &[index], true)?.columns[index].values, &shape, block)),
            None => Ok(block_of(&values, &shape, block)),
        }),
    };
    let all: Vec<Variable> =
        variables(bytes, &[], true)?.columns.into_iter().enumerate().map(variable).collect();
    super::variables::table(&all, "variable", options)
}

/// With the values of the small variables, and of those that have one of the `needed` columns.
fn variables(bytes: &[u8], needed: &[usize], as_fields: bool) -> Result<Table> {
    let mut cursor = Cursor { rest: bytes, big_endian: false, format: FORMAT };
    cursor.big_endian = cursor.take(HEADER, "the header")?.ends_with(b"MI");
    let (mut columns, mut allowance) = (Vec::new(), MOST_UNPACKED_BYTES);
    while !cursor.rest.is_empty() {
        let (whole, kind, length) = (cursor.rest, cursor.integer(4)?, cursor.integer(4)?);
        let body = cursor.take(length, "a variable")?;
        let (source, limit): (Box<dyn Read>, _) = if kind == COMPRESSED {
            (Box::new(flate2::bufread::ZlibDecoder::new(body)), BEST_PACKING * length as u64)
        } else {
            cursor.skip_padding(length.next_multiple_of(8) - length);
            (Box::new(&whole[..8 + length]), 8 + length as u64)
        };
        let mut stream = Stream {
            source,
            big_endian: cursor.big_endian,
            position: 0,
            limit,
            needed,
            as_fields,
            columns: &mut columns,
        };
        let tag = stream.tag()?;
        if tag.kind != MATRIX {
            return Err(damaged(
                FORMAT,
                format!("an element of type {} stands where a variable should", tag.kind),
            ));
        }
        let first = stream.columns.len();
        stream.limit = 8 + tag.length as u64;
        let too_large = || {
            Problem::new(
                ProblemKind::OverLimit,
                "the MAT file unpacks to over 4 GiB, the limit",
                "save the signal alone",
            )
        };
        allowance = allowance
            .checked_sub(if kind == COMPRESSED { tag.length as u64 } else { 0 })
            .ok_or_else(too_large)?;
        stream.variable(tag, None, 0)?;
        // Reading past the end makes the decoder verify its checksum.
        if stream.columns[first..].iter().any(|column| !column.values.is_empty()) {
            std::io::copy(&mut stream.source.take(stream.limit + 8), &mut std::io::sink())
                .map_err(failure)?;
        }
    }
    Ok(Table { columns, noun: "variable", may_hold_time: true, ..Table::default() })
}

fn failure(cause: std::io::Error) -> Problem {
    if cause.kind() == ErrorKind::OutOfMemory { memory::exhausted() } else { damaged(FORMAT, cause) }
}

#[derive(Clone, Copy)]
struct Tag {
    kind: usize,
    length: usize,
    /// Of the element, with its padding.
    end: u64,
}

/// One variable at the top of the file.
struct Stream<'a> {
    source: Box<dyn Read + 'a>,
    big_endian: bool,
    position: u64,
    /// No element can reach beyond this.
    limit: u64,
    needed: &'a [usize],
    as_fields: bool,
    columns: &'a mut Vec<Column>,
}

impl Stream<'_> {
    fn bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        memory::grow(&mut bytes, count)?;
        self.position +=
            (&mut self.source).take(count as u64).read_to_end(&mut bytes).map_err(failure)? as u64;
        if bytes.len() < count { Err(damaged(FORMAT, "it ends within a variable")) } else { Ok(bytes) }
    }

    fn integers(&self, bytes: &[u8]) -> impl Iterator<Item = usize> {
        let decode = if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        bytes.as_chunks().0.iter().map(move |word| decode(*word) as usize)
    }

    fn word(&mut self) -> Result<usize> {
        let bytes = self.bytes(4)?;
        Ok(self.integers(&bytes).sum())
    }

    fn tag(&mut self) -> Result<Tag> {
        let first = self.word()?;
        let (kind, length, alignment) =
            if first >> 16 == 0 { (first, self.word()?, 8) } else { (first & 0xffff, first >> 16, 4) };
        if self.position + length as u64 > self.limit {
            return Err(damaged(FORMAT, format!("a variable needs {length} bytes, and fewer are left")));
        }
        Ok(Tag { kind, length, end: self.position + (length as u64).next_multiple_of(alignment) })
    }

    /// Padding may be missing at the very end.
    fn skip_to(&mut self, end: u64) -> Result<()> {
        let count = end.saturating_sub(self.position);
        self.position +=
            std::io::copy(&mut (&mut self.source).take(count), &mut std::io::sink()).map_err(failure)?;
        Ok(())
    }

    /// The start of the next element, which describes a variable.
    fn description(&mut self) -> Result<Vec<u8>> {
        let tag = self.tag()?;
        let bytes = self.bytes(tag.length.min(1 << 20))?;
        self.skip_to(tag.end).map(|()| bytes)
    }

    fn numbers(&mut self) -> Result<Vec<usize>> {
        let bytes = self.description()?;
        Ok(self.integers(&bytes).take(64).collect())
    }

    /// May stop before the variable's end.
    fn variable(&mut self, tag: Tag, field: Option<String>, depth: usize) -> Result<()> {
        if tag.length == 0 {
            return Ok(());
        }
        let flags = self.numbers()?.first().copied().unwrap_or(0);
        let class = flags & 0xff;
        let shape = if class == OPAQUE_CLASS { Vec::new() } else { self.numbers()? };
        let own_name = name(&self.description()?);
        let name = field.unwrap_or(own_name);
        let reason = match class {
            // MATLAB keeps the workings of objects in a variable without a name.
            _ if name.is_empty() => return Ok(()),
            STRUCT_CLASS if shape == [1, 1] && depth < DEEPEST_STRUCT => return self.fields(&name, depth),
            _ if !NUMERIC_CLASSES.contains(&class) => not_numeric(),
            _ if flags & COMPLEX_FLAG != 0 => complex(),
            _ => match self.array(&name, &shape)? {
                Ok(()) => return check_columns(self.columns.len()),
                Err(reason) => reason,
            },
        };
        self.columns.push(Column { names: vec![name], unusable: Some(reason), ..Column::default() });
        check_columns(self.columns.len())
    }

    fn fields(&mut self, parent: &str, depth: usize) -> Result<()> {
        let name_length = self.numbers()?.first().copied().unwrap_or(0);
        for field in self.description()?.chunks(name_length.max(1)) {
            let tag = self.tag()?;
            self.variable(tag, Some(format!("{parent}.{}", name(field))), depth + 1)?;
            self.skip_to(tag.end)?;
        }
        Ok(())
    }

    /// The inner error says why it is no signal.
    fn array(&mut self, name: &str, shape: &[usize]) -> Result<std::result::Result<(), Problem>> {
        let tag = self.tag()?;
        let encoding = self.encoding(tag, name, shape)?;
        let (values, first) = (tag.length / encoding.size, self.columns.len());
        if self.as_fields {
            let column = match values <= SMALL || self.needed.contains(&first) {
                true => {
                    check_field(shape).and_then(|_| encoding.field(&self.bytes(tag.length)?, shape, true))?
                }
                false => Column { unread: Some(values), shape: shape.into(), ..Column::default() },
            };
            self.columns.push(Column { names: vec![name.into()], is_variable: true, ..column });
            return Ok(Ok(()));
        }
        let count = match Encoding::channel_count(shape) {
            Ok(count) => count,
            Err(error) => return Ok(Err(error)),
        };
        let channels =
            match values <= SMALL || self.needed.iter().any(|index| (first..first + count).contains(index)) {
                true => encoding
                    .array_channels(&self.bytes(tag.length)?, shape, true)?
                    .into_iter()
                    .map(Column::of)
                    .collect(),
                false => vec![Column { unread: Some(values / count), ..Column::default() }; count],
            };
        for (number, column) in (1..).zip(channels) {
            let names =
                (count > 1).then(|| format!("{name}:{number}")).into_iter().chain([name.into()]).collect();
            self.columns.push(Column { names, in_matrix: count > 1, is_variable: true, ..column });
        }
        Ok(Ok(()))
    }

    /// MATLAB stores an array in the narrowest type that holds its values, whatever its class.
    fn encoding(&self, Tag { kind: code, length, .. }: Tag, name: &str, shape: &[usize]) -> Result<Encoding> {
        let (kind, size) = match code {
            1 | 3 | 5 => (Kind::Signed, 1 << (code / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (code / 2 - 1)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged(FORMAT, format!("{} has data of type {code}", quoted(name)))),
        };
        if shape.iter().try_fold(size, |total: usize, &length| total.checked_mul(length)) != Some(length) {
            let cause = format!("{} claims the shape {shape:?} but has {length} bytes", quoted(name));
            return Err(damaged(FORMAT, cause));
        }
        Ok(Encoding { kind, size, big_endian: self.big_endian })
    }
}

fn name(bytes: &[u8]) -> String {
    const LONGEST: usize = 256;
    String::from_utf8_lossy(
        bytes[..bytes.len().min(LONGEST)].split(|&byte| byte == 0).next().unwrap_or_default(),
    )
    .into()
}
