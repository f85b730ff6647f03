//! `cargo run -p choose-engine -- direct`

// Each engine re-exports the shared types, so one engine needs one dependency.
use if_fft::{Engine, Settings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let engine: Box<dyn Engine> = match std::env::args().nth(1).as_deref() {
        None | Some("fft") => Box::new(if_fft::FftEngine::new()),
        Some("direct") => Box::new(if_direct::DirectEngine::new()),
        Some("matrix") => Box::new(if_matrix::MatrixEngine::new()),
        Some(other) => return Err(format!("{other} is not fft, direct or matrix").into()),
    };
    let signal: Vec<f64> = (0..300).map(f64::from).map(|t| t.sin() + (t / 6.0).cos()).collect();
    let result = engine.decompose(&signal, &Settings::default())?;
    for (imf, row) in result.details().iter().zip(result.rows()) {
        println!("{}: mask {}, {} steps, starts at {:.6}", engine.name(), imf.mask_length, imf.steps, row[0]);
    }
    Ok(())
}
