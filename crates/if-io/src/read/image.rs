//! PNG and TIFF. Values are as stored; a colour image is three channels, and a transparent pixel is missing.

use std::io::Cursor;

use crate::error::damaged;
use crate::table::{Column, Table, check_field};
use crate::{Problem, ProblemKind, Result, markers, memory};

/// Bits of a TIFF page's `NewSubfileType`.
const PREVIEW_OR_MASK: u32 = 0b101;

/// Splits pixels into channels. With two or four values to a pixel, the last is its opacity.
fn channels(values: impl Iterator<Item = f64>, per_pixel: usize, columns: &mut Vec<Column>) {
    let names: &[&str] = if per_pixel < 3 { &["value"] } else { &["red", "green", "blue"] };
    columns.extend(
        names
            .iter()
            .skip(columns.len())
            .map(|&name| Column { names: vec![name.into()], ..Column::default() })
            .collect::<Vec<_>>(),
    );
    for (value, place) in values.zip((0..per_pixel).cycle()) {
        match columns.get_mut(place) {
            Some(column) => column.values.push(value),
            None => columns
                .iter_mut()
                .filter(|_| value == 0.0)
                .flat_map(|column| column.values.last_mut())
                .for_each(|own| *own = f64::NAN),
        }
    }
}

fn table(mut columns: Vec<Column>, shape: &[usize]) -> Table {
    columns.iter_mut().for_each(|column| column.shape = shape.into());
    Table { columns, noun: "channel", is_colour: true, ..Table::default() }
}

pub(super) fn read_png(bytes: &[u8]) -> Result<Table> {
    let broken = |cause| damaged("PNG", cause);
    let mut decoder = png::Decoder::new_with_limits(Cursor::new(bytes), png::Limits { bytes: 1 << 30 });
    let header = decoder.read_header_info().map_err(broken)?;
    let shape = [header.height as usize, header.width as usize];
    let cells = check_field(&shape)?;
    // A bit for each pixel, packed as well as deflate can.
    if cells / 8 / 1032 > bytes.len() {
        return Err(damaged(
            "PNG",
            format!("it claims {} by {} pixels in {} bytes", shape[1], shape[0], bytes.len()),
        ));
    }
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(broken)?;
    let ((colour, depth), mut pixels, mut columns) = (reader.output_color_type(), Vec::new(), Vec::new());
    let size = reader.output_buffer_size().ok_or_else(memory::exhausted)?;
    memory::require(size + 2 * cells * colour.samples() * size_of::<f64>())?;
    memory::grow(&mut pixels, size)?;
    pixels.resize(size, 0);
    reader.next_frame(&mut pixels).map_err(broken)?;
    let value = |bytes: &[u8]| bytes.iter().fold(0.0, |value, &byte| 256.0 * value + f64::from(byte));
    channels(pixels.chunks(depth as usize / 8).map(value), colour.samples(), &mut columns);
    Ok(table(columns, &shape))
}

/// Pages of one size are the slices of a volume. Any other must be marked as a preview or a mask, and is left out.
pub(super) fn read_tiff(bytes: &[u8]) -> Result<Table> {
    use tiff::ColorType::{Gray, GrayA, Multiband, RGB, RGBA};
    use tiff::decoder::{Decoder, DecodingResult as Pixels, Limits};
    use tiff::tags::Tag;
    let failure = |cause| match cause {
        tiff::TiffError::UnsupportedError(cause) => Problem::new(
            ProblemKind::Unsupported,
            format!("the TIFF file is of a kind that cannot be read: {cause}"),
            "save it as grey or RGB, with no compression, deflate or LZW",
        ),
        cause => damaged("TIFF", cause),
    };
    let (as_stored, has_palette) = super::tiff_tags::as_stored(bytes);
    let bytes = &*as_stored;
    let mut limits = Limits::default();
    limits.decoding_buffer_size = bytes.len().saturating_mul(4096);
    limits.intermediate_buffer_size = bytes.len();
    limits.ifd_value_size = 8 * bytes.len();
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(failure)?.with_limits(limits);
    let (size, colour) = (decoder.dimensions().map_err(failure)?, decoder.colortype().map_err(failure)?);
    let is_planar = decoder.get_tag_u32(Tag::PlanarConfiguration).is_ok_and(|layout| layout == 2);
    let has_alpha = decoder.get_tag_u32(Tag::ExtraSamples).is_ok_and(|kind| kind > 0);
    let per_pixel = match colour {
        Gray(8 | 16 | 32 | 64) => 1,
        Multiband { bit_depth: 8.., num_samples: 2 } if has_alpha && !is_planar => 2,
        GrayA(8..) | RGB(8..) | RGBA(8..) if !is_planar => usize::from(colour.num_samples()),
        _ => {
            return Err(Problem::new(
                ProblemKind::Unsupported,
                format!("the TIFF file holds {colour:?} pixels, or its colours apart"),
                "save it as grey or RGB, of 8 bits or more",
            )
            .with_value(format!("{colour:?}")));
        }
    };
    let marker = decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse().ok());
    // The largest float is often written with too few digits, or too many.
    let marker = marker.map(|value: f64| {
        if (value.abs() / f64::from(f32::MAX) - 1.0).abs() < 2e-6 {
            f64::from(f32::MAX).copysign(value)
        } else {
            value
        }
    });
    let is_float = decoder.get_tag_u32(Tag::SampleFormat).is_ok_and(|kind| kind == 3);
    let (mut columns, mut page) = (Vec::new(), 1);
    let mut shape = [0, size.1 as usize, size.0 as usize];
    loop {
        shape[0] += 1;
        check_field(&shape)?;
        memory::require(3 * shape[1] * shape[2] * per_pixel * size_of::<f64>())?;
        let values: Vec<f64> = match decoder.read_image().map_err(failure)? {
            Pixels::U8(values) => values.into_iter().map(f64::from).collect(),
            Pixels::U16(values) => values.into_iter().map(f64::from).collect(),
            Pixels::U32(values) => values.into_iter().map(f64::from).collect(),
            Pixels::I8(values) => values.into_iter().map(f64::from).collect(),
            Pixels::I16(values) => values.into_iter().map(f64::from).collect(),
            Pixels::I32(values) => values.into_iter().map(f64::from).collect(),
            Pixels::F16(values) => values.into_iter().map(f64::from).collect(),
            Pixels::F32(values) => values.into_iter().map(f64::from).collect(),
            Pixels::F64(values) => values,
            Pixels::U64(values) => values.into_iter().map(|value| value as f64).collect(),
            Pixels::I64(values) => values.into_iter().map(|value| value as f64).collect(),
        };
        if values.len() != shape[1] * shape[2] * per_pixel {
            return Err(damaged("TIFF", "a page is not the size that it claims"));
        }
        let mut values = values;
        markers::mark(&mut values, marker.as_slice(), colour == Gray(16) && is_float);
        if has_palette {
            let palette = decoder.get_tag_u16_vec(Tag::ColorMap).map_err(failure)?;
            let shade = |index: f64, colour: usize| {
                let shades =
                    palette.chunks((palette.len() / 3).max(1)).nth(colour).filter(|_| !index.is_nan());
                shades
                    .and_then(|shades| shades.get(index as usize))
                    .map_or(f64::NAN, |shade| f64::from(shade >> 8))
            };
            channels(
                values.into_iter().flat_map(|index| [0, 1, 2].map(|colour| shade(index, colour))),
                3,
                &mut columns,
            );
        } else {
            channels(values.into_iter(), per_pixel, &mut columns);
        }
        loop {
            if !decoder.more_images() {
                return Ok(table(columns, &shape[usize::from(shape[0] == 1)..]));
            }
            decoder.next_image().map_err(failure)?;
            page += 1;
            if !decoder.get_tag_u32(Tag::NewSubfileType).is_ok_and(|kind| kind & PREVIEW_OR_MASK != 0) {
                break;
            }
        }
        if (decoder.dimensions().map_err(failure)?, decoder.colortype().map_err(failure)?) != (size, colour) {
            let fault =
                format!("page {page} differs from the first in size or colour, so the pages are no volume");
            return Err(Problem::new(
                ProblemKind::Layout,
                fault,
                "save those of each kind in a file of their own",
            ));
        }
    }
}
