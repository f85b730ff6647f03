//! The method's errors, as problems.

use if_core::Error;

use super::hints::named;
use super::{Origin, Place, Problem, ProblemKind};
use crate::phrase;

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let (fault, remedy) = error.fault_and_remedy();
        described(&error, Self::new(kind(&error), fault, remedy)).with_origin(Origin::Method)
    }
}

fn kind(error: &Error) -> ProblemKind {
    match error {
        Error::EmptySignal => ProblemKind::Empty,
        Error::NotFinite { value, .. } if value.is_nan() => ProblemKind::Gap,
        Error::NotFinite { .. } => ProblemKind::Infinite,
        Error::TooLarge { .. } | Error::PeriodTooLong { .. } => ProblemKind::OverLimit,
        Error::Marker { .. } => ProblemKind::Marker,
        Error::NotPositive { .. } => ProblemKind::NotPositive,
        Error::Channel { error, .. } => kind(error),
        Error::Length { .. } => ProblemKind::Layout,
        Error::Setting { name: "guide", .. } => ProblemKind::BadGuide,
        Error::Setting { .. } | Error::Unsupported { .. } => ProblemKind::BadOption,
        Error::OutOfMemory { .. } => ProblemKind::Memory,
        Error::Cancelled => ProblemKind::Cancelled,
        _ => ProblemKind::EngineFailed,
    }
}

/// With the error's value, places and options.
fn described(error: &Error, problem: Problem) -> Problem {
    match error {
        Error::NotFinite { index, value } | Error::TooLarge { index, value } => {
            problem.with_value(format!("{value:?}")).naming(Place::Index(*index))
        }
        Error::Marker { index, value } | Error::NotPositive { index, value } => {
            let remedy = crate::markers::refusal(&[*value], 1).remedy().clone();
            let is_marker = problem.kind() == ProblemKind::Marker;
            let problem = if is_marker { problem.with_remedy(remedy) } else { problem };
            problem.with_value(value).naming(Place::Index(*index))
        }
        Error::Channel { channel, error } => described(error, problem.naming(Place::Channel(*channel))),
        Error::Length { found, .. } | Error::OutOfMemory { bytes: found } => problem.with_value(found),
        Error::PeriodTooLong { period, .. } => {
            let remedy = phrase![problem.remedy().clone(), " with `matrix_limit=`"];
            problem.with_remedy(remedy).with_value(period)
        }
        Error::Setting { name, value, rule } => {
            let subject = match *name {
                "guide" => "the guide".into(),
                words if words.contains(' ') => words.into(),
                option => named(option),
            };
            let mut problem = Problem::new(
                problem.kind(),
                phrase![subject, format!(" is {value}")],
                format!("must be {rule}"),
            );
            problem.0.link = ", but ";
            problem.with_value(value)
        }
        _ => problem,
    }
}
