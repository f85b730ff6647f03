//! MATLAB's level 5 MAT files, as saved with `-v6` or `-v7`. (`matfile` passes over what it cannot
//! read in silence, and the user should be told.)
//!
//! The file is read as a stream, for the names and shapes of its variables. A large one is read again if it is needed.

use std::cell::Cell;
use std::io::{ErrorKind, Read};
use std::rc::Rc;

use super::binary::{BEST_PACKING, Cursor, Encoding, Kind, Strided};
use super::variables::{self, Variable};
use crate::error::{complex, damaged, not_numeric};
use crate::table::{MOST_UNPACKED_BYTES, Table, check_columns};
use crate::{Problem, ProblemKind, Reading, Result, memory, quoted};

const FORMAT: &str = "MAT";
const HEADER: usize = 128;
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;

const STRUCT_CLASS: usize = 2;
const NUMERIC_CLASSES: std::ops::RangeInclusive<usize> = 6..=15;
const OPAQUE_CLASS: usize = 17;
const COMPLEX_FLAG: usize = 0x800;
const DEEPEST_STRUCT: usize = 8;

/// A variable of no more values than this is kept as it is met, since the way back to it may be long.
const SMALL: usize = 1 << 12;

pub(super) fn read(bytes: &[u8], options: &Reading) -> Result<Table> {
    let mut cursor = Cursor { rest: bytes, big_endian: false, format: FORMAT };
    let big_endian = cursor.take(HEADER, "the header")?.ends_with(b"MI");
    let (mut all, mut allowance) = (Vec::new(), MOST_UNPACKED_BYTES);
    cursor.big_endian = big_endian;
    while !cursor.rest.is_empty() {
        let (whole, is_packed, length) = (cursor.rest, cursor.integer(4)? == COMPRESSED, cursor.integer(4)?);
        let body = cursor.take(length, "a variable")?;
        cursor.skip_padding(if is_packed { 0 } else { length.next_multiple_of(8) - length });
        let element =
            Element { bytes: if is_packed { body } else { &whole[..8 + length] }, is_packed, big_endian };
        let (mut stream, tag) = element.open()?;
        allowance =
            allowance.checked_sub(if is_packed { tag.length as u64 } else { 0 }).ok_or_else(|| {
                Problem::new(
                    ProblemKind::OverLimit,
                    "the MAT file unpacks to over 4 GiB, the limit",
                    "save the signal alone",
                )
            })?;
        stream.variable(tag, None, 0, &mut all)?;
        if stream.has_values {
            stream.finish()?;
        }
    }
    let mut table = variables::table(&all, "variable", options)?;
    // A whole field keeps its axes of length 1, by which stored reports count theirs.
    if options.field && options.slice.is_none() {
        table.columns.iter_mut().zip(all).for_each(|(column, variable)| column.shape = variable.shape);
    }
    Ok(table)
}

/// One variable at the top of the file, as it is stored.
#[derive(Clone, Copy)]
struct Element<'a> {
    bytes: &'a [u8],
    is_packed: bool,
    big_endian: bool,
}

impl<'a> Element<'a> {
    fn open(self) -> Result<(Stream<'a>, Tag)> {
        let (source, packing): (Box<dyn Read>, _) = match self.is_packed {
            true => (Box::new(flate2::bufread::ZlibDecoder::new(self.bytes)), BEST_PACKING),
            false => (Box::new(self.bytes), 1),
        };
        let limit = packing * self.bytes.len() as u64;
        let mut stream =
            Stream { element: self, source, position: 0, limit, has_values: false, bookmark: Rc::default() };
        let tag = stream.tag()?;
        if tag.kind != MATRIX {
            return Err(damaged(
                FORMAT,
                format!("an element of type {} stands where a variable should", tag.kind),
            ));
        }
        Ok((Stream { limit: 8 + tag.length as u64, ..stream }, tag))
    }

    /// The first part to be read verifies the whole. Later ones go on from the `bookmark`, so that the fields of a struct
    /// take one pass, and not one each.
    fn part(self, bookmark: &Bookmark<'a>, start: u64, length: usize) -> Result<Vec<u8>> {
        let latest = bookmark.take();
        let is_verified = latest.is_some();
        let mut stream = match latest {
            Some(stream) if stream.position <= start => stream,
            _ => self.open()?.0,
        };
        stream.skip_to(start)?;
        let bytes = stream.bytes(length)?;
        if !is_verified {
            stream.finish()?;
        }
        bookmark.set(Some(stream));
        Ok(bytes)
    }
}

/// Where the latest part of an element ended.
type Bookmark<'a> = Cell<Option<Stream<'a>>>;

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

struct Stream<'a> {
    element: Element<'a>,
    source: Box<dyn Read + 'a>,
    position: u64,
    /// No element can reach beyond this.
    limit: u64,
    /// Whether any have been taken from it.
    has_values: bool,
    /// For its large arrays.
    bookmark: Rc<Bookmark<'a>>,
}

impl<'a> Stream<'a> {
    /// Reading past the end makes the decoder verify its checksum.
    fn finish(&mut self) -> Result<()> {
        self.skip_to(self.limit + 8)
    }

    fn bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        memory::grow(&mut bytes, count)?;
        self.position +=
            (&mut self.source).take(count as u64).read_to_end(&mut bytes).map_err(failure)? as u64;
        if bytes.len() < count { Err(damaged(FORMAT, "it ends within a variable")) } else { Ok(bytes) }
    }

    fn integers(&self, bytes: &[u8]) -> impl Iterator<Item = usize> {
        let decode = if self.element.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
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
    fn variable(
        &mut self,
        tag: Tag,
        field: Option<String>,
        depth: usize,
        all: &mut Vec<Variable<'a>>,
    ) -> Result<()> {
        if tag.length == 0 {
            return Ok(());
        }
        let flags = self.numbers()?.first().copied().unwrap_or(0);
        let class = flags & 0xff;
        let shape = if class == OPAQUE_CLASS { Vec::new() } else { self.numbers()? };
        let name = field.unwrap_or(text(&self.description()?));
        match class {
            // MATLAB keeps the workings of objects in a variable without a name.
            _ if name.is_empty() => {}
            STRUCT_CLASS if shape == [1, 1] && depth < DEEPEST_STRUCT => {
                let name_length = self.numbers()?.first().copied().unwrap_or(0);
                for field in self.description()?.chunks(name_length.max(1)) {
                    let tag = self.tag()?;
                    self.variable(tag, Some(format!("{name}.{}", text(field))), depth + 1, all)?;
                    self.skip_to(tag.end)?;
                }
            }
            _ if !NUMERIC_CLASSES.contains(&class) => all.push(Variable::unusable(name, not_numeric())),
            _ if flags & COMPLEX_FLAG != 0 => all.push(Variable::unusable(name, complex())),
            _ => all.push(self.array(name, shape)?),
        }
        check_columns(all.len())
    }

    fn array(&mut self, name: String, shape: Vec<usize>) -> Result<Variable<'a>> {
        let (tag, element, start) = (self.tag()?, self.element, self.position);
        let layout = Strided::packed(self.encoding(tag, &name, &shape)?, shape.clone(), true);
        let kept = (tag.length / layout.item <= SMALL).then(|| self.bytes(tag.length)).transpose()?;
        self.has_values |= kept.is_some();
        let bookmark = self.bookmark.clone();
        Ok(Variable::new(name, shape, move |block| match &kept {
            Some(bytes) => layout.gather(bytes, block),
            None => layout.gather(&element.part(&bookmark, start, tag.length)?, block),
        }))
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
        Ok(Encoding { kind, size, big_endian: self.element.big_endian })
    }
}

fn text(bytes: &[u8]) -> String {
    const LONGEST: usize = 256;
    String::from_utf8_lossy(
        bytes[..bytes.len().min(LONGEST)].split(|&byte| byte == 0).next().unwrap_or_default(),
    )
    .into()
}
