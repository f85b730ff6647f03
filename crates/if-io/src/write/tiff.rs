//! TIFF of 32-bit floats, a page for each row or each slice of one.

use std::io::{self, Seek, Write};

use tiff::encoder::TiffEncoder;
use tiff::encoder::colortype::Gray32Float;
use tiff::tags::Tag;

use super::spool::Spool;

const SOFTWARE: &str = "iterfilt";

pub(super) fn is_own(mut file: &std::fs::File) -> bool {
    let software = |file| tiff::decoder::Decoder::new(file)?.get_tag_ascii_string(Tag::Software);
    file.rewind().is_ok() && software(file).is_ok_and(|own| own == SOFTWARE)
}

pub(super) fn write(out: &mut (impl Write + Seek), spool: &Spool, shape: &[usize]) -> io::Result<()> {
    let failure =
        |error| if let tiff::TiffError::IoError(cause) = error { cause } else { io::Error::other(error) };
    let [.., height, width] = *shape else {
        return Err(io::Error::other("TIFF is for fields; write .csv, .npy or .mat"));
    };
    if spool.rows * spool.samples > 1_000_000_000 {
        return Err(io::Error::other("the components pass the 4 GiB that a TIFF file holds; write .npy"));
    }
    let mut encoder = TiffEncoder::new(out).map_err(failure)?;
    for &(_, place) in spool.channels.iter().flatten() {
        let row: Vec<f32> = spool.row(place)?.into_iter().map(|value| value as f32).collect();
        if row.iter().any(|value| value.is_infinite()) {
            return Err(io::Error::other("the values are too large for 32-bit floats; write .npy"));
        }
        for page in row.chunks(height * width) {
            let mut image = encoder.new_image::<Gray32Float>(width as u32, height as u32).map_err(failure)?;
            image
                .encoder()
                .write_tag(Tag::Software, SOFTWARE)
                .and_then(|()| image.write_data(page))
                .map_err(failure)?;
        }
    }
    Ok(())
}
