//! TIFF of 32-bit floats, a page for each row or each slice of one.

use std::io::{self, Seek, Write};

use tiff::encoder::{TiffEncoder, colortype::Gray32Float};

use super::spool::Spool;

pub(super) fn write(out: &mut (impl Write + Seek), spool: &Spool, shape: &[usize]) -> io::Result<()> {
    let failure =
        |error| if let tiff::TiffError::IoError(cause) = error { cause } else { io::Error::other(error) };
    let [.., height, width] = *shape else {
        return Err(io::Error::other("TIFF is for fields; write .csv, .npy or .mat"));
    };
    if spool.rows * spool.samples > 1_000_000_000 {
        return Err(io::Error::other("the rows pass the 4 GiB that a TIFF file holds; write .npy"));
    }
    let mut encoder = TiffEncoder::new(out).map_err(failure)?;
    for &(_, place) in spool.channels.iter().flatten() {
        let row: Vec<f32> = spool.row(place)?.into_iter().map(|value| value as f32).collect();
        if row.iter().any(|value| value.is_infinite()) {
            return Err(io::Error::other("the values are too large for 32-bit floats; write .npy"));
        }
        row.chunks(height * width)
            .try_for_each(|page| encoder.write_image::<Gray32Float>(width as u32, height as u32, page))
            .map_err(failure)?;
    }
    Ok(())
}
