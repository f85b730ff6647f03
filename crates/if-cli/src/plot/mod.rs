//! Pictures. They are drawn as SVG; a PNG is that, rendered with a built-in font.

mod axis;
mod canvas;
mod imfogram;
mod rows;

use std::path::Path;

use canvas::Canvas;
pub use imfogram::{WINDOWS, imfogram};
use resvg::{tiny_skia, usvg};
pub use rows::{Trace, rows};

use crate::failure::{Failure, Result};

/// Pixels of a PNG to one unit of the drawing: about 270 dpi across a page.
const PNG_SCALE: f32 = 2.0;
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
            _ => Err(Failure::Usage(format!(
                "cannot tell the format of {}; end it in .png or .svg",
                path.display()
            ))),
        }
    }

    pub fn render(self, canvas: Canvas) -> Result<Vec<u8>> {
        match self {
            Self::Svg => Ok(canvas.into_svg().into_bytes()),
            Self::Png => png(&canvas.into_svg())
                .map_err(|cause| Failure::Data(format!("cannot draw the PNG: {cause}; try .svg"))),
        }
    }
}

pub fn check_channels(channels: usize) -> Result<()> {
    if channels > MOST_CHANNELS {
        return Err(Failure::Usage(format!(
            "a picture holds at most {MOST_CHANNELS} channels, not {channels}; choose fewer with --column"
        )));
    }
    Ok(())
}

fn png(svg: &str) -> std::result::Result<Vec<u8>, Box<dyn std::error::Error>> {
    let mut fonts = usvg::fontdb::Database::new();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    let font = &usvg::FontdbResolver::new(|| fonts);
    let tree =
        usvg::Tree::from_str(svg, &Default::default(), &usvg::Resolvers { font, ..Default::default() })?;
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|length| (length * PNG_SCALE).ceil() as u32);
    let mut pixels = tiny_skia::Pixmap::new(width, height).ok_or("it is too large")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(PNG_SCALE, PNG_SCALE), &mut pixels.as_mut());
    Ok(pixels.encode_png()?)
}
