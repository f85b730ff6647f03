//! A cube's components in space and in time: the MdMvFIF of Cavassi, Cicone, Pellegrino and Zhou.

use if_core::numerics::{reserve, zeroed};
use if_core::{Decomposer, Decomposition, Schedule, Settings};
use if_io::{Problem, Result};

use crate::Job;

/// It comes from [`Job::decompose_space_time`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SpaceTime {
    /// An array with a first axis of components, and then the cube's axes. The components add up to the cube.
    pub values: Vec<f64>,
    /// `space1`, `time1`, `space2` and so on while each kind lasts, and `trend`.
    pub labels: Vec<String>,
    /// The mask of each component but the trend.
    pub masks: Vec<f64>,
}

impl Job {
    /// Splits a cube, whose first axis is time, by turns in space and in time. All times share the filters in space, and all cells
    /// those in time. What oscillates in both goes to the first filter that takes it.
    ///
    /// # Errors
    /// If there are not two or three axes beside time, a value is not finite, or a setting is for signals only.
    pub fn decompose_space_time(&self, values: &[f64], shape: &[usize]) -> Result<SpaceTime> {
        if !(3..=4).contains(&shape.len())
            || values.is_empty()
            || values.len() != shape.iter().product::<usize>()
        {
            let rule = "that of the values: time, and then two or three axes of space";
            return Err(Problem::setting("the cube's shape", shape, rule));
        }
        let (job, times, cells) = (self.untracked(), shape[0], values.len() / shape[0]);
        let (engine, mut in_space) = (job.engine()?, job.only_settings()?.clone());
        let mut in_time = in_space.clone();
        (in_time.spacing, in_time.axis_boundaries) = Default::default();
        let split = |cube: &[f64], is_in_time: bool, settings: &Settings| -> Result<Vec<Decomposition>> {
            Ok(if is_in_time {
                let series = transposed(cube, cells)?;
                engine.decompose_jointly(&Vec::from_iter(series.chunks(times)), settings)?
            } else {
                Decomposer::for_field(engine, &Vec::from_iter(cube.chunks(cells)), &shape[1..], settings)?
                    .run()?
            })
        };
        let mut filters = Vec::new();
        for (is_in_time, settings) in [(false, &mut in_space), (true, &mut in_time)] {
            let schedule = split(values, is_in_time, settings)?[0].schedule();
            filters.extend(schedule.iter().zip(1..).map(|(filter, number)| (number, is_in_time, filter)));
            settings.imfs = None;
        }
        filters.sort_by_key(|&(number, is_in_time, _)| (number, is_in_time));

        let (mut found, mut remainder) = (SpaceTime::default(), values.to_vec());
        reserve(&mut found.values, (filters.len() + 1) * values.len())?;
        for (number, is_in_time, filter) in filters {
            let (kind, settings) = if is_in_time { ("time", &in_time) } else { ("space", &in_space) };
            let one = settings.clone().with_schedule(&Schedule::from_iter([filter]));
            let imf = Vec::from_iter(
                split(&remainder, is_in_time, &one)?.iter().flat_map(|own| own.row(0)).copied(),
            );
            let imf = if is_in_time { transposed(&imf, times)? } else { imf };
            remainder.iter_mut().zip(&imf).for_each(|(value, taken)| *value -= taken);
            found.values.extend(imf);
            found.labels.push(format!("{kind}{number}"));
            found.masks.push(filter.0);
        }
        found.values.extend(remainder);
        found.labels.push("trend".into());
        Ok(found)
    }
}

/// Of a matrix with rows of this length.
fn transposed(values: &[f64], length: usize) -> Result<Vec<f64>> {
    let (mut turned, rows) = (zeroed(values.len())?, values.len() / length);
    values
        .iter()
        .enumerate()
        .for_each(|(index, value)| turned[index % length * rows + index / length] = *value);
    Ok(turned)
}
