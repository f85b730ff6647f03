//! Pictures, as SVG or as PNG with a built-in font.

mod axis;
mod canvas;
mod charts;
mod drawing;
mod field;
mod imfogram;
mod lettering;
mod png;
mod rows;
mod svg;
mod trace;
mod view;

use std::path::Path;

use iterfilt::{Problem, ProblemKind, Result};

pub use charts::{Chart, charts};
pub use drawing::Canvas;
pub use field::{Slices, field};
pub use imfogram::{WINDOWS, imfogram};
pub use rows::rows;
pub use trace::Trace;
pub use view::View;

const MOST_CHANNELS: usize = 16;

#[derive(Clone, Copy)]
pub enum Picture {
    Png,
    Svg,
}

impl Picture {
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            _ => Err(Problem::misuse(
                format!("cannot tell the format of {}", path.display()),
                "end it in .png or .svg",
            )),
        }
    }

    pub fn render(self, canvas: Canvas) -> Result<Vec<u8>> {
        match self {
            Self::Svg => Ok(svg::render(&canvas).into_bytes()),
            Self::Png => png::render(&canvas).map_err(|cause| {
                Problem::new(ProblemKind::Failed, format!("cannot draw the PNG: {cause}"), "try .svg")
            }),
        }
    }
}

pub fn check_channels(channels: usize) -> Result<()> {
    at_most(MOST_CHANNELS, "channels", channels, "choose fewer with --column")
}

fn at_most(most: usize, what: &str, count: usize, remedy: &'static str) -> Result<()> {
    let fault = format!("a picture holds at most {most} {what}, not {count}");
    if count > most { Err(Problem::misuse(fault, remedy)) } else { Ok(()) }
}
