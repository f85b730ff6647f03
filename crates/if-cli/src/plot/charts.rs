//! Lines over an axis other than time: envelope spectra, and orders against speed.

use iterfilt::analysis::{EnvelopeSpectrum, OrderTrack};
use iterfilt::text::number;
use iterfilt::{Result, Units};

use super::axis;
use super::drawing::{Anchor, Canvas, Colour, Frame};
use super::rows::MOST_PANELS;
use super::trace::COLUMNS;

/// Okabe and Ito's, which the colour-blind tell apart.
const COLOURS: [Colour; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [34, 34, 34],
];

const LEFT: f64 = 86.0;
const RIGHT: f64 = 150.0;
const TOP: f64 = 26.0;
const BELOW: f64 = 46.0;

/// Amplitudes, from 0 up.
pub struct Chart {
    /// Each with its label.
    lines: Vec<(String, Vec<(f64, f64)>)>,
    note: Option<String>,
    axis: String,
}

impl Chart {
    pub fn of_envelope(index: usize, spectrum: &EnvelopeSpectrum, units: Units) -> Self {
        let bins: Vec<(f64, f64)> = (0u32..)
            .map(|bin| f64::from(bin) * units.rate() / spectrum.samples as f64)
            .zip(spectrum.shown().iter().copied())
            .collect();
        let highest = |column: &[(f64, f64)]| column.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1));
        let points = bins.chunks(bins.len().div_ceil(COLUMNS)).filter_map(highest).collect();
        let unit = if units.hertz().is_some() { " Hz" } else { "" };
        Self {
            lines: vec![(format!("IMF {}", index + 1), points)],
            note: spectrum.peak().map(|peak| format!("peak at {}{unit}", number(peak.0 * units.rate()))),
            axis: format!("frequency of the envelope ({})", units.of_frequency()),
        }
    }

    pub fn of_orders(tracks: &[OrderTrack], units: Units) -> Self {
        let (size, unit) = units.of_speed();
        let line = |track: &OrderTrack| {
            (format!("order {}", track.order), track.points.iter().map(|own| (own.0 * size, own.1)).collect())
        };
        Self { lines: tracks.iter().rev().map(line).collect(), note: None, axis: format!("speed ({unit})") }
    }

    fn draw(&self, canvas: &mut Canvas, frame: Frame) {
        let points = || self.lines.iter().flat_map(|line| &line.1);
        let low = points().map(|own| own.0).reduce(f64::min).unwrap_or(0.0);
        let high = points().map(|own| own.0).fold(low * 1.001 + 1e-300, f64::max);
        let top = 1.05 * points().map(|own| own.1).fold(1e-300, f64::max);
        let ticks = axis::linear(low, high, (frame.width / 80.0) as usize);
        canvas.vertical_grid(frame, &ticks);
        let key = |line: usize| (frame.x(1.0) + 8.0, frame.top + 8.0 + 14.0 * line as f64);
        for (index, ((label, points), &colour)) in self.lines.iter().zip(COLOURS.iter().cycle()).enumerate() {
            let (x, y) = key(index);
            canvas.line(
                points.iter().map(|own| (frame.x((own.0 - low) / (high - low)), frame.y(own.1 / top))),
                colour,
                1.1,
            );
            canvas.line([(x, y), (x + 14.0, y)], colour, 2.0);
            canvas.text(x + 20.0, y, Anchor::Start, label);
        }
        let (x, y) = key(self.lines.len());
        self.note.iter().for_each(|note| canvas.text(x, y, Anchor::Start, note));
        canvas.outline(frame);
        canvas.bottom_axis(frame, &ticks, &self.axis);
        canvas.left_axis(frame, &axis::linear(0.0, top, (frame.height / 30.0) as usize));
        canvas.text(frame.left - LEFT + 12.0, frame.y(0.5), Anchor::Upwards, "amplitude");
    }
}

/// A column of charts of this height for each channel, under its name.
pub fn charts(channels: &[(&str, &[Chart])], height: f64) -> Result<Canvas> {
    let most = channels.iter().map(|channel| channel.1.len()).max().unwrap_or(0);
    super::at_most(MOST_PANELS, "IMFs", most, "lower --max-imfs")?;
    let width = if channels.len() == 1 { COLUMNS as f64 / 2.0 } else { 400.0 };
    let mut canvas =
        Canvas::new(channels.len() as f64 * (LEFT + width + RIGHT), TOP + most as f64 * (height + BELOW));
    for (column, (name, charts)) in channels.iter().enumerate() {
        let left = column as f64 * (LEFT + width + RIGHT) + LEFT;
        canvas.text(left, TOP / 2.0, Anchor::Start, name);
        for (row, chart) in charts.iter().enumerate() {
            chart.draw(&mut canvas, Frame { left, top: TOP + row as f64 * (height + BELOW), width, height });
        }
    }
    Ok(canvas)
}
