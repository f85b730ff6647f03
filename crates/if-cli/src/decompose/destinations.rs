//! Where the outputs go.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use iterfilt::{Format, Problem, Result, StagedFile};

use super::args::Outputs;
use crate::overwriting;
use crate::plot::Picture;

/// The files, staged before any work, so that a bad name costs nothing.
#[derive(Default)]
pub struct Destinations {
    pub tables: BTreeMap<Table, (StagedFile, Format)>,
    pub pictures: Vec<(Figure, StagedFile, Picture)>,
    pub report: Option<StagedFile>,
}

/// The outputs that hold rows of numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    Rows,
    Amplitudes,
    Frequencies,
    Phases,
    Marginal,
    Sum,
    Denoised,
    Errors,
    SumErrors,
    Envelopes,
}

/// Those that are drawn.
pub enum Figure {
    Components,
    Imfogram,
    Envelopes,
    Orders,
}

impl Table {
    /// Whether its rows run over frequency, and not over time.
    pub fn is_spectrum(self) -> bool {
        matches!(self, Self::Marginal | Self::Envelopes)
    }

    /// Its variable in a MAT file.
    pub fn variable(self) -> &'static str {
        match self {
            Self::Rows => "IMF",
            Self::Amplitudes => "amplitude",
            Self::Frequencies => "frequency",
            Self::Phases => "phase",
            Self::Marginal => "marginal",
            Self::Sum => "total",
            Self::Denoised => "denoised",
            Self::Errors => "errors",
            Self::SumErrors => "total_errors",
            Self::Envelopes => "envelope_spectrum",
        }
    }
}

impl Destinations {
    pub fn stage(outputs: &Outputs, inputs: &[&Path]) -> Result<Self> {
        let (mut all, mut taken) = (Self::default(), Vec::<PathBuf>::new());
        let mut stage = |path: &Path, force: bool| {
            let file = overwriting::staged(path, inputs, force)?;
            if taken.iter().any(|other| other == file.destination()) {
                let fault = format!("{} is named for two outputs", path.display());
                return Err(Problem::misuse(fault, "give each its own file"));
            }
            taken.push(file.destination().into());
            Ok(file)
        };
        let envelopes = outputs.envelope_picture();
        let tables = [
            (Table::Rows, &outputs.output),
            (Table::Amplitudes, &outputs.amplitude),
            (Table::Frequencies, &outputs.frequency),
            (Table::Phases, &outputs.phase),
            (Table::Marginal, &outputs.marginal),
            (Table::Sum, &outputs.sum),
            (Table::Denoised, &outputs.denoised),
            (Table::Errors, &outputs.errors),
            (Table::SumErrors, &outputs.sum_errors),
            (Table::Envelopes, if envelopes.is_some() { &None } else { &outputs.envelope_spectrum }),
        ];
        for (table, path) in tables.into_iter().filter_map(|(table, path)| Some((table, path.as_ref()?))) {
            let format = Format::of(path)?;
            all.tables.insert(table, (stage(path, outputs.force)?, format));
        }
        let pictures = [
            (Figure::Components, outputs.plot.as_deref()),
            (Figure::Imfogram, outputs.imfogram.as_deref()),
            (Figure::Envelopes, envelopes),
            (Figure::Orders, outputs.order_plot.as_deref()),
        ];
        for (figure, path) in pictures.into_iter().filter_map(|(figure, path)| Some((figure, path?))) {
            let picture = Picture::of(path)?;
            all.pictures.push((figure, stage(path, true)?, picture));
        }
        all.report = outputs.report.as_deref().map(|path| stage(path, outputs.force)).transpose()?;
        Ok(all)
    }
}
