//! Puts a drawing together: text, lines, frames and axes.

use iterfilt::text::shortened;

use super::axis::Tick;
use super::drawing::{Anchor, Canvas, Colour, Element, Frame, INK};

const GRID: Colour = [0xe4; 3];
const TICK_LENGTH: f64 = 4.0;

impl Canvas {
    pub fn new(width: f64, height: f64) -> Self {
        Self { width, height, elements: Vec::new() }
    }

    /// Vertically centred on `y`.
    pub fn text(&mut self, x: f64, y: f64, anchor: Anchor, text: &str) {
        self.elements.push(Element::Text { x, y, anchor, text: shortened(text, 60) });
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, colour: Colour, width: f64) {
        self.elements.push(Element::Line { points: points.into_iter().collect(), colour, width });
    }

    /// Within this outline, if there is one.
    pub fn area(&mut self, points: Vec<(f64, f64)>, colour: Colour) {
        self.elements.extend((!points.is_empty()).then_some(Element::Area { points, colour }));
    }

    pub fn fill(&mut self, frame: Frame, colour: Colour) {
        self.elements.push(Element::Rectangle { frame, colour });
    }

    pub fn outline(&mut self, frame: Frame) {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        self.line(corners.map(|(x, y)| (frame.x(x), frame.y(y))), INK, 0.6);
    }

    pub fn vertical_grid(&mut self, frame: Frame, ticks: &[Tick]) {
        for tick in ticks {
            self.line([0.0, 1.0].map(|y| (frame.x(tick.share), frame.y(y))), GRID, 0.6);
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
