//! Rows kept on disk until their number is known, so that memory does not grow with it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// Values read at once, over all rows.
const BLOCK_VALUES: usize = 1 << 19;

pub(super) struct Spool {
    pub file: File,
    /// Bytes before the first row.
    pub start: u64,
    pub samples: usize,
    pub rows: usize,
    /// For each channel, each row's label and its place in the file.
    pub channels: Vec<Vec<(String, usize)>>,
}

impl Spool {
    pub fn push(&mut self, channel: usize, label: &str, row: &[f64]) -> io::Result<()> {
        self.seek(self.rows, 0)?;
        write_values(&mut self.file, row)?;
        self.channels[channel].push((label.into(), self.rows));
        self.rows += 1;
        Ok(())
    }

    pub fn row(&self, place: usize) -> io::Result<Vec<f64>> {
        let mut row = Vec::with_capacity(self.samples);
        self.transposed(&[place], |values| {
            row.extend_from_slice(values);
            Ok(())
        })?;
        Ok(row)
    }

    /// Calls `visit` with the values of the rows at `places`, for one stretch of samples after
    /// another, sample by sample.
    pub fn transposed(
        &self,
        places: &[usize],
        mut visit: impl FnMut(&[f64]) -> io::Result<()>,
    ) -> io::Result<()> {
        let stretch = (BLOCK_VALUES / places.len().max(1)).max(64);
        let (mut bytes, mut block) = (Vec::new(), Vec::new());
        for first in (0..self.samples).step_by(stretch) {
            let count = stretch.min(self.samples - first);
            bytes.resize(count, [0; 8]);
            block.resize(count * places.len(), 0.0);
            for (index, &place) in places.iter().enumerate() {
                self.seek(place, first)?;
                (&self.file).read_exact(bytes.as_flattened_mut())?;
                block[index..]
                    .iter_mut()
                    .step_by(places.len())
                    .zip(&bytes)
                    .for_each(|(value, bytes)| *value = f64::from_le_bytes(*bytes));
            }
            visit(&block)?;
        }
        Ok(())
    }

    fn seek(&self, place: usize, sample: usize) -> io::Result<()> {
        (&self.file)
            .seek(SeekFrom::Start(self.start + 8 * (place as u64 * self.samples as u64 + sample as u64)))
            .map(drop)
    }
}

/// As little-endian float64.
pub(super) fn write_values(out: &mut impl Write, values: &[f64]) -> io::Result<()> {
    if cfg!(target_endian = "little") {
        return out.write_all(bytemuck::cast_slice(values));
    }
    out.write_all(&values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
}
