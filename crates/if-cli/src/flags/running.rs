//! The engine, the threads and a replay.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use iterfilt::{Job, Problem, ProblemKind, Result};

#[derive(clap::Args)]
pub struct Running {
    /// Take the settings, frequency tracks, masks and steps from a report
    #[arg(long, value_name = "REPORT.json", conflicts_with = "method")]
    pub replay: Option<PathBuf>,
    /// All give the same result; fft is by far the fastest [default: fft]
    #[arg(long, value_parser = PossibleValuesParser::new(iterfilt::ENGINES))]
    pub engine: Option<String>,
    /// The longest period that the matrix engine takes
    #[arg(long, value_name = "N", default_value_t = iterfilt::MatrixEngine::DEFAULT_LIMIT)]
    pub matrix_limit: usize,
    /// The result does not depend on it [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl Running {
    pub fn with_engine(&self, job: Job, usual: &str) -> Result<Job> {
        Ok(job
            .with_engine(iterfilt::engine(self.engine.as_deref().unwrap_or(usual), Some(self.matrix_limit))?))
    }

    pub fn pool(&self) -> Result<rayon::ThreadPool> {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        threads.build().map_err(|error| {
            Problem::new(ProblemKind::Failed, format!("cannot start threads: {error}"), "try --threads 1")
        })
    }
}
