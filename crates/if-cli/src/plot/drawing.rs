//! What a picture is made of, whatever its format.

pub type Colour = [u8; 3];

pub const INK: Colour = [0x22; 3];
pub const FONT_SIZE: f64 = 11.0;

/// From the middle of a line of text down to its baseline.
pub const BASELINE: f64 = 4.0;

pub struct Canvas {
    pub width: f64,
    pub height: f64,
    /// On white, from the back to the front.
    pub elements: Vec<Element>,
}

pub enum Element {
    /// Vertically centred on `y`, in [`INK`].
    Text {
        x: f64,
        y: f64,
        anchor: Anchor,
        text: String,
    },
    Line {
        points: Vec<(f64, f64)>,
        colour: Colour,
        width: f64,
    },
    Area {
        points: Vec<(f64, f64)>,
        colour: Colour,
    },
    /// With crisp edges, so that neighbours leave no seam.
    Rectangle {
        frame: Frame,
        colour: Colour,
    },
    /// Lines of `width` pixels from the top down, stretched over the frame.
    Raster {
        frame: Frame,
        width: usize,
        pixels: Vec<Colour>,
    },
}

/// The colour at a share, from 0 to 1, of the way along evenly spaced stops.
pub fn blend(stops: &[[f64; 3]], share: f64) -> Colour {
    let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let below = (position as usize).min(stops.len() - 2);
    [0, 1, 2].map(|part| {
        (stops[below][part] + (position - below as f64) * (stops[below + 1][part] - stops[below][part])) as u8
    })
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    /// For a share of the width, from the left.
    pub fn x(self, share: f64) -> f64 {
        self.left + share * self.width
    }

    /// For a share of the height, from the bottom.
    pub fn y(self, share: f64) -> f64 {
        self.top + (1.0 - share) * self.height
    }
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and reading upwards.
    Upwards,
}
