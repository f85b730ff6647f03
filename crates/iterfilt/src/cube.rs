//! A cube from its file to its components in another, some cells at a time.

use std::sync::atomic::AtomicBool;

use if_io::{Cube, CubeWriter, Reading, Result, Sampling, StagedFile};

use crate::along::{Along, CellRows, Part};
use crate::timebase::{Timebase, date_ends};

/// That are read at once, and that their components may have.
const MOST_VALUES: usize = 1 << 21;

/// The time between a cube's samples, if that is known, and what its periods go by.
pub fn cube_time(cube: &Cube, reading: &Reading) -> Result<(Option<Sampling>, Timebase)> {
    let sampling = crate::file::sampling(cube.sampling.clone(), reading)?;
    let step = sampling.as_ref().map_or((1.0, ""), |own| (own.step, &own.unit));
    let samples = cube.grid.as_ref().map_or(cube.shape()[cube.axis], |grid| grid.times.len());
    let ends = date_ends(cube.time.as_ref(), cube.grid.is_some());
    let time = Timebase { ends, ..Timebase::new(step, cube.time.as_ref(), samples) };
    Ok((sampling, time))
}

/// Writes the components of all cells, and returns the file and what was found, without values. `run` does each piece of
/// work, and is told the share of all that will then be done.
pub fn write_cube(
    along: &Along,
    cube: &Cube,
    file: StagedFile,
    run: impl Fn(f64, &(dyn Fn() -> Result<CellRows> + Sync)) -> Result<CellRows>,
) -> Result<(StagedFile, CellRows)> {
    let (shape, rows, axis) = (cube.shape(), along.labels().len(), cube.axis);
    along.check(shape[axis])?;
    let writer = CubeWriter::new(file, rows, &shape)?;
    cube.each_block(MOST_VALUES / 2, |block, values| writer.write(writer.trend(), block, values))?;

    let (mut sides, mut room) = (shape.clone(), MOST_VALUES / rows / shape[axis]);
    for own in (0..shape.len()).rev().filter(|&own| own != axis) {
        sides[own] = room.clamp(1, shape[own]);
        room /= sides[own];
    }
    let whole: Vec<_> = shape.iter().map(|&side| 0..side).collect();
    let (blocks, cancelled, mut all) =
        (if_io::blocks(&whole, &sides), AtomicBool::new(false), CellRows::default());
    let count = blocks.len();
    for (number, block) in blocks.enumerate() {
        let values = writer.read(writer.trend(), &block)?;
        let part = Part { block: &block, axis, first: 1, cancelled: &cancelled };
        let found = run((number + 1) as f64 / count as f64, &|| along.decompose_part(&values, part))?;
        found
            .values
            .chunks(values.len())
            .enumerate()
            .try_for_each(|(row, own)| writer.write(row, &block, own))?;
        all.add(found);
    }
    Ok((writer.finish(), all.unless_all_failed(shape.iter().product::<usize>() / shape[axis])?))
}
