//! The rows of every cell of a cube, as one `.npy`, in memory that does not depend on their number.
//!
//! A file's chunks may lie across time, and a cell's series along it. So the values are first copied into the place of
//! the last row, chunk by chunk. They are read back from there, some cells at a time, and replaced by their rows.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::spool::write_values;
use super::{StagedFile, npy};
use crate::field::places;
use crate::{Problem, Result};

/// Writes an array of the shape (rows, the cube's axes).
pub struct CubeWriter {
    staged: StagedFile,
    shape: Vec<usize>,
    rows: usize,
}

impl CubeWriter {
    /// # Errors
    /// If the file cannot be written.
    pub fn new(mut staged: StagedFile, rows: usize, shape: &[usize]) -> Result<Self> {
        let header = npy::header(&[&[rows], shape].concat());
        if header.len() != npy::HEADER_BYTES {
            return Err(Problem::misuse(
                format!("cannot write {}: the cube has too many axes", staged.path.display()),
                "",
            ));
        }
        staged.write(&header)?;
        Ok(Self { staged, shape: shape.into(), rows })
    }

    /// The last row.
    pub fn trend(&self) -> usize {
        self.rows - 1
    }

    /// Calls `visit` at the start of each run of a block in a row, with the run's place among the block's values.
    fn each_run(
        &self,
        row: usize,
        block: &[Range<usize>],
        mut visit: impl FnMut(Range<usize>) -> io::Result<()>,
    ) -> Result<()> {
        let cut = (0..block.len()).rfind(|&axis| block[axis].len() < self.shape[axis]).unwrap_or(0);
        let (length, mut starts): (usize, _) =
            (block[cut..].iter().map(Range::len).product(), block.to_vec());
        starts[cut..].iter_mut().for_each(|range| range.end = range.start + 1);
        let before = row as u64 * self.shape.iter().product::<usize>() as u64;
        let run = |(number, place): (usize, usize)| {
            (&self.staged.file)
                .seek(SeekFrom::Start(npy::HEADER_BYTES as u64 + 8 * (before + place as u64)))?;
            visit(number * length..(number + 1) * length)
        };
        places(&self.shape, false, &starts)
            .enumerate()
            .try_for_each(run)
            .map_err(|cause| self.staged.failure(cause))
    }

    /// Writes a block of a row.
    ///
    /// # Errors
    /// If the disk is full.
    pub fn write(&self, row: usize, block: &[Range<usize>], values: &[f64]) -> Result<()> {
        self.each_run(row, block, |run| write_values(&mut &self.staged.file, &values[run]))
    }

    /// Reads one that has been written.
    ///
    /// # Errors
    /// If the disk fails.
    pub fn read(&self, row: usize, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let mut bytes = vec![[0; 8]; block.iter().map(Range::len).product()];
        self.each_run(row, block, |run| (&self.staged.file).read_exact(bytes[run].as_flattened_mut()))?;
        Ok(bytes.into_iter().map(f64::from_le_bytes).collect())
    }

    /// The file, ready to be committed.
    pub fn finish(self) -> StagedFile {
        self.staged
    }
}
