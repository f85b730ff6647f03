//! An array that has not been decoded yet.

use std::ops::Range;

use if_core::engine::cell_count;

use crate::error::damaged;
use crate::table::Column;
use crate::{Problem, Result, Sampling, memory, time};

/// A range along each axis.
pub(super) type Block = Vec<Range<usize>>;

/// Decodes a block of a variable, with its last axis running fastest.
pub(in crate::read) type Decoder<'a> = Box<dyn Fn(&[Range<usize>]) -> Result<Vec<f64>> + 'a>;

pub(in crate::read) struct Variable<'a> {
    pub name: String,
    pub shape: Vec<usize>,
    /// Their names, if the format has any.
    pub axes: Vec<String>,
    /// The shape of the pieces that it is packed in, if it is.
    pub chunk: Vec<usize>,
    /// Or why it is no signal.
    pub decoder: Result<Decoder<'a>>,
    /// Such as `days since 1970-01-01`, if it is a time; with the calendar.
    pub unit: Option<String>,
    pub calendar: Option<String>,
    pub sampling: Option<Sampling>,
    /// In seconds, for channels that need not begin together.
    pub start: Option<f64>,
    /// Whether it only describes others, as a coordinate does.
    pub is_auxiliary: bool,
}

impl<'a> Variable<'a> {
    pub fn new(
        name: String,
        shape: Vec<usize>,
        decoder: impl Fn(&[Range<usize>]) -> Result<Vec<f64>> + 'a,
    ) -> Self {
        Self { shape, ..Self::of(name, Ok(Box::new(decoder))) }
    }

    /// One that can only be decoded whole.
    pub fn series(name: String, length: usize, decoder: impl Fn() -> Result<Vec<f64>> + 'a) -> Self {
        Self::new(name, vec![length], move |block| {
            let mut values = decoder()?;
            values.truncate(block[0].end);
            values.drain(..block[0].start);
            Ok(values)
        })
    }

    pub fn unusable(name: String, reason: Problem) -> Self {
        Self::of(name, Err(reason))
    }

    fn of(name: String, decoder: Result<Decoder<'a>>) -> Self {
        Self {
            name,
            shape: Vec::new(),
            axes: Vec::new(),
            chunk: Vec::new(),
            decoder,
            unit: None,
            calendar: None,
            sampling: None,
            start: None,
            is_auxiliary: false,
        }
    }

    /// With gaps where it is shorter than its axes.
    pub fn padded_to(self, shape: Vec<usize>) -> Self {
        let (own, decoder) = match self.decoder {
            Ok(decoder) if shape != self.shape => (self.shape, decoder),
            _ => return self,
        };
        let padded = move |block: &[Range<usize>]| {
            let known: Block = block
                .iter()
                .zip(&own)
                .map(|(range, &end)| range.start..range.end.min(end).max(range.start))
                .collect();
            let count = cell_count(known.iter().map(Range::len));
            let mut values = crate::read::binary::with_gaps(cell_count(block.iter().map(Range::len)), count)?;
            let (lengths, within): (Vec<usize>, Block) =
                block.iter().zip(&known).map(|(all, own)| (all.len(), 0..own.len())).unzip();
            let found = if count > 0 { decoder(&known)? } else { Vec::new() };
            crate::field::places(&lengths, false, &within)
                .zip(found)
                .for_each(|(place, value)| values[place] = value);
            Ok(values)
        };
        Self { shape, decoder: Ok(Box::new(padded)), ..self }
    }

    pub(super) fn is_time(&self) -> bool {
        let column = Column { names: vec![self.name.clone()], unit: self.unit.clone(), ..Column::default() };
        self.shape.iter().filter(|&&length| length > 1).count() <= 1 && time::is_named_as_time(&column)
    }

    pub(super) fn whole(&self) -> Result<Vec<f64>> {
        self.decode(&self.shape.iter().map(|&length| 0..length).collect::<Vec<_>>())
    }

    pub(super) fn decode(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let count = cell_count(block.iter().map(Range::len));
        let decoder = self.decoder.as_ref().map_err(Problem::clone)?;
        let values = if count > 0 { decoder(block)? } else { Vec::new() };
        if values.len() == count {
            Ok(values)
        } else {
            Err(damaged("data", "a variable is not the size that it claims"))
        }
    }
}

/// A decoder calls this once it has checked the block against the file's size. It allows for one copy.
pub(in crate::read) fn require_memory(block: &[Range<usize>]) -> Result<()> {
    memory::require(cell_count(block.iter().map(Range::len)).saturating_mul(2 * size_of::<f64>()))
}

/// The variable that gives the place along an axis: one of that name.
pub(super) fn coordinate(variables: &[Variable], axis: &str, length: usize) -> Option<usize> {
    variables.iter().position(|own| own.shape == [length] && own.axes == [axis] && own.name == axis)
}
