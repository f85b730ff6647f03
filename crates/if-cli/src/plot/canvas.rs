//! The few SVG elements that the pictures need.

use super::axis::Tick;
use crate::terminal::shortened;

const INK: &str = "#222";
const TICK_LENGTH: f64 = 4.0;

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

pub struct Canvas(String);

impl Canvas {
    pub fn new(width: f64, height: f64) -> Self {
        let font = r#"font-family="DejaVu Sans, Verdana, sans-serif" font-size="11""#;
        let size = format!(r#"width="{width}" height="{height}""#);
        Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width} {height}\" {font} fill=\"{INK}\">\n<rect {size} fill=\"#fff\"/>\n"
        ))
    }

    pub fn into_svg(self) -> String {
        self.0 + "</svg>\n"
    }

    /// Vertically centred on `y`. Whatever `text` holds, it stays text.
    pub fn text(&mut self, x: f64, y: f64, anchor: Anchor, text: &str) {
        let text = shortened(text, 60)
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;")
            .replace('"', "&quot;");
        let (anchor, turn) = match anchor {
            Anchor::Start => ("start", String::new()),
            Anchor::Middle => ("middle", String::new()),
            Anchor::End => ("end", String::new()),
            Anchor::Upwards => ("middle", format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#)),
        };
        self.0 += &format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\"{turn}>{text}</text>\n",
            y + 4.0
        );
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, colour: &str, width: f64) {
        let points: Vec<String> = points.into_iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect();
        let style =
            format!(r#"fill="none" stroke="{colour}" stroke-width="{width}" stroke-linejoin="round""#);
        self.0 += &format!("<polyline {style} points=\"{}\"/>\n", points.join(" "));
    }

    pub fn fill(&mut self, Frame { left, top, width, height }: Frame, colour: &str) {
        let size = format!(r#"x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}""#);
        self.0 += &format!("<rect {size} fill=\"{colour}\" shape-rendering=\"crispEdges\"/>\n");
    }

    pub fn outline(&mut self, frame: Frame) {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        self.line(corners.map(|(x, y)| (frame.x(x), frame.y(y))), INK, 0.6);
    }

    pub fn vertical_grid(&mut self, frame: Frame, ticks: &[Tick]) {
        for tick in ticks {
            self.line([0.0, 1.0].map(|y| (frame.x(tick.share), frame.y(y))), "#e4e4e4", 0.6);
        }
    }

    pub fn bottom_axis(&mut self, frame: Frame, ticks: &[Tick], title: &str) {
        let y = frame.y(0.0);
        for tick in ticks {
            self.line([y, y + TICK_LENGTH].map(|y| (frame.x(tick.share), y)), INK, 0.6);
            self.text(frame.x(tick.share), y + 13.0, Anchor::Middle, &tick.label);
        }
        self.text(frame.x(0.5), y + 31.0, Anchor::Middle, title);
    }

    pub fn left_axis(&mut self, frame: Frame, ticks: &[Tick]) {
        self.side_axis(frame, ticks, frame.x(0.0), -1.0, Anchor::End);
    }

    pub fn right_axis(&mut self, frame: Frame, ticks: &[Tick]) {
        self.side_axis(frame, ticks, frame.x(1.0), 1.0, Anchor::Start);
    }

    fn side_axis(&mut self, frame: Frame, ticks: &[Tick], x: f64, outwards: f64, anchor: Anchor) {
        for tick in ticks {
            self.line([x, x + outwards * TICK_LENGTH].map(|x| (x, frame.y(tick.share))), INK, 0.6);
            self.text(x + outwards * (TICK_LENGTH + 3.0), frame.y(tick.share), anchor, &tick.label);
        }
    }
}
