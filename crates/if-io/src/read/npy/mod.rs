//! NumPy's `.npy`, versions 1 to 3.

mod dtype;

use std::borrow::Cow;

use dtype::{Field, encoding, fields, shape, time_unit};
use if_core::engine::cell_count;

use super::Source;
use super::binary::{Cursor, Strided};
use super::variables::{self, Variable};
use crate::error::{damaged, unusable};
use crate::table::{Table, check_field};
use crate::{Reading, Result, quoted};

const FORMAT: &str = ".npy";

/// Enough for the header of any array that can be read.
pub(super) const HEAD: u64 = 1 << 20;

pub(super) struct Header {
    /// A plain array has one, without a name.
    fields: Vec<Field>,
    /// The bytes of all fields.
    item: usize,
    shape: Vec<usize>,
    fortran_order: bool,
    length: usize,
}

pub(super) fn read(source: Source, options: &Reading) -> Result<Table> {
    let header = Header::of(&source.part(0..HEAD)?)?;
    let Header { fields, shape, fortran_order, item, length } = &header;
    let is_half = fields.iter().all(|field| field.dtype.ends_with("f2"));
    if let [samples] = shape[..]
        && header.is_plain()
        && options.slice.is_none()
        && !options.field
        && source.length().checked_sub(*length as u64) == samples.checked_mul(*item).map(|all| all as u64)
        && let Ok(encoding) = encoding(&fields[0].dtype)
        && let Some(rows) = crate::range::rows_by_step(options, None, samples)?
    {
        let part = source.part((length + rows.start * item) as u64..(length + rows.end * item) as u64)?;
        return Ok(Table {
            is_half,
            first_row: Some(rows.start),
            ..Table::of_channels(encoding.channels(&part, 1, false)?)
        });
    }
    if options.field && options.slice.is_none() {
        check_field(shape)?;
    }
    let bytes = &*source.part(0..u64::MAX)?;
    let data = header.data(bytes)?;
    if options.slice.is_some() || !header.is_plain() {
        return Ok(Table {
            is_half,
            ..variables::table(&header.variables("", || Ok(bytes.into())), "variable", options)?
        });
    }
    let encoding = encoding(&fields[0].dtype).map_err(|reason| reason.after("the array "))?;
    if options.field {
        return Ok(Table {
            columns: vec![encoding.field(data, shape, *fortran_order)?],
            noun: "field",
            is_half,
            ..Table::default()
        });
    }
    let channels = encoding
        .array_channels(data, shape, *fortran_order)
        .map_err(|error| if error.kind().is_of_the_data() { error.after("the array: ") } else { error })?;
    Ok(Table { may_hold_time: true, is_half, ..Table::of_channels(channels) })
}

impl Header {
    pub fn of(bytes: &[u8]) -> Result<Self> {
        let mut cursor = Cursor { rest: bytes, big_endian: false, format: FORMAT };
        let header_length = match cursor.take(8, "the header")?[6] {
            1 => cursor.integer(2)?,
            2 | 3 => cursor.integer(4)?,
            version => {
                return Err(damaged(FORMAT, format!("its version is {version}, not 1, 2 or 3")));
            }
        };
        let header = String::from_utf8_lossy(cursor.take(header_length, "the header")?).replace('"', "'");
        let malformed = || damaged(FORMAT, format!("its header is {}", quoted(&header)));
        // A field may have a key for its name, but then no colon follows.
        let value = |key: &str| {
            header
                .split(&format!("'{key}'"))
                .skip(1)
                .find_map(|rest| rest.trim_start().strip_prefix(':'))
                .map(str::trim_start)
        };
        let (fields, item) = fields(
            header
                .split_once("'descr'")
                .and_then(|own| own.1.trim_start().strip_prefix(':'))
                .ok_or_else(malformed)?
                .trim_start(),
        )?;
        let order =
            value("fortran_order").filter(|text| text.starts_with("True") || text.starts_with("False"));
        let (fortran_order, shape) = (
            order.ok_or_else(malformed)?.starts_with("True"),
            value("shape").and_then(shape).ok_or_else(malformed)?,
        );
        Ok(Self { fields, item, shape, fortran_order, length: bytes.len() - cursor.rest.len() })
    }

    fn is_plain(&self) -> bool {
        self.fields[0].name.is_empty() && self.fields.len() == 1
    }

    fn data<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8]> {
        let (mut cursor, shape) = (
            Cursor { rest: bytes.get(self.length..).unwrap_or_default(), big_endian: false, format: FORMAT },
            &self.shape,
        );
        let data =
            cursor.take(cell_count(shape).saturating_mul(self.item), &format!("the shape {shape:?}"))?;
        match cursor.rest.len() {
            0 => Ok(data),
            more => Err(damaged(FORMAT, format!("{more} bytes follow the array of shape {shape:?}"))),
        }
    }

    /// One for each field. `file` gives the whole file's bytes.
    pub fn variables<'a>(
        self,
        name: &str,
        file: impl Fn() -> Result<Cow<'a, [u8]>> + Copy + 'a,
    ) -> Vec<Variable<'a>> {
        let header = std::rc::Rc::new(self);
        let variable = |field: &Field| {
            let name =
                [name, &field.name].join(if name.is_empty() || field.name.is_empty() { "" } else { "." });
            let (name, time) = (if name.is_empty() { "array".into() } else { name }, time_unit(&field.dtype));
            let dtype =
                if time.is_some() { field.dtype.replace(['M', 'm'], "i") } else { field.dtype.clone() };
            let encoding = match encoding(dtype.split('[').next().unwrap_or_default()) {
                Ok(_) if field.count != 1 => {
                    return Variable::unusable(
                        name,
                        unusable("is an array within a record", "save it on its own"),
                    );
                }
                Ok(encoding) => encoding,
                Err(reason) => return Variable::unusable(name, reason),
            };
            let (shape, first_axis_fastest, own, is_time) =
                (header.shape.clone(), header.fortran_order, header.clone(), time.is_some());
            let layout = Strided {
                encoding,
                offset: field.offset,
                item: header.item,
                shape: shape.clone(),
                first_axis_fastest,
            };
            let decoder = move |block: &[_]| {
                let mut values = layout.gather(own.data(&file()?)?, block)?;
                values
                    .iter_mut()
                    .filter(|value| is_time && **value == i64::MIN as f64)
                    .for_each(|value| *value = f64::NAN);
                Ok(values)
            };
            Variable { unit: time, is_auxiliary: is_time, ..Variable::new(name, shape, decoder) }
        };
        header
            .fields
            .iter()
            .filter(|field| header.is_plain() || !field.name.is_empty())
            .map(variable)
            .collect()
    }
}
