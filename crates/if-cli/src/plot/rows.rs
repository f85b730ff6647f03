//! The signal, its IMFs and its trend, one above another.

use iterfilt::report::ChannelReport;

use super::axis;
use super::canvas::Canvas;
use super::drawing::{Anchor, Colour, Frame, INK};
use super::view::View;
use crate::failure::{Failure, Result};
use crate::terminal::{number, shortened};

/// Pixels across the widest panel of a PNG.
const COLUMNS: usize = 1480;
const MOST_PANELS: usize = 256;

const IMF: Colour = [0x14, 0x60, 0x9e];
const TREND: Colour = [0xb5, 0x44, 0x1b];

const PANEL_HEIGHT: f64 = 58.0;
const PANEL_GAP: f64 = 7.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 40.0;
const RIGHT: f64 = 92.0;

/// A row, reduced to the least and the greatest sample of each pixel column.
pub struct Trace {
    /// Shares of the width, and values.
    points: Vec<(f64, f64)>,
}

impl Trace {
    pub fn of(row: &[f64]) -> Self {
        let (last, width) = ((row.len() - 1).max(1) as f64, row.len().div_ceil(COLUMNS));
        let mut indices = vec![0];
        for (column, samples) in row.chunks(width).enumerate() {
            let extreme = |is_beyond: fn(f64, f64) -> bool| {
                (0..samples.len())
                    .fold(0, |best, i| if is_beyond(samples[i], samples[best]) { i } else { best })
            };
            let (low, high) = (extreme(|a, b| a < b), extreme(|a, b| a > b));
            indices.extend([low.min(high), low.max(high)].map(|offset| column * width + offset));
        }
        indices.push(row.len() - 1);
        indices.dedup();
        let mut points: Vec<_> = indices.into_iter().map(|index| (index as f64 / last, row[index])).collect();
        points.extend((row.len() == 1).then_some((1.0, row[0])));
        Self { points }
    }

    /// With a margin, and never empty.
    fn range(&self) -> (f64, f64) {
        let values = || self.points.iter().map(|point| point.1);
        let (low, high) =
            (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
        let size = low.abs().max(high.abs());
        let margin = if high - low > 1e-12 * size {
            0.08 * (high - low)
        } else if size > 0.0 {
            0.1 * size
        } else {
            1.0
        };
        (low - margin.max(1e-300), high + margin.max(1e-300))
    }
}

/// A column of panels for each channel, from its traces (the signal's first) and its report.
pub fn rows(view: &View, channels: &[(&[Trace], &ChannelReport)]) -> Result<Canvas> {
    let panels = channels.iter().map(|(traces, _)| traces.len()).max().unwrap_or(0);
    if panels > MOST_PANELS {
        return Err(Failure::Usage(format!(
            "a plot holds at most {} IMFs, not {}; lower --max-imfs",
            MOST_PANELS - 2,
            panels - 2
        )));
    }
    let ticks_of = |trace: &Trace| {
        let (low, high) = trace.range();
        (3..)
            .map(|count| axis::linear(low, high, count))
            .take(4)
            .find(|ticks| ticks.len() >= 2)
            .unwrap_or_default()
    };
    let labels = channels.iter().flat_map(|(traces, _)| traces.iter().flat_map(ticks_of));
    let left = 16.0 + 7.2 * labels.map(|tick| tick.label.chars().count()).max().unwrap_or(0).max(4) as f64;
    let (width, tick_count) = if channels.len() == 1 { (COLUMNS as f64 / 2.0, 8) } else { (400.0, 5) };
    let (time_ticks, time_title) = axis::time(view, tick_count);

    let column_width = (left + width + RIGHT).ceil();
    let mut canvas = Canvas::new(
        channels.len() as f64 * column_width,
        TOP + panels as f64 * (PANEL_HEIGHT + PANEL_GAP) + BOTTOM,
    );
    for (column, (traces, channel)) in channels.iter().enumerate() {
        let frame = |panel: usize| Frame {
            left: column as f64 * column_width + left,
            top: TOP + panel as f64 * (PANEL_HEIGHT + PANEL_GAP),
            width,
            height: PANEL_HEIGHT,
        };
        canvas.text(frame(0).left, TOP / 2.0, Anchor::Start, &channel.name);
        for (panel, trace) in traces.iter().enumerate() {
            let (frame, (low, high)) = (frame(panel), trace.range());
            let (name, colour, period, size) = match panel {
                0 => ("signal".into(), INK, None, None),
                _ if panel + 1 == traces.len() => ("trend".into(), TREND, None, Some(channel.trend)),
                _ => (
                    format!("IMF {panel}"),
                    IMF,
                    channel.imfs[panel - 1].mean_period,
                    Some(channel.imfs[panel - 1].size),
                ),
            };
            view.shade_repairs(&mut canvas, frame, &view.record.channels()[column]);
            canvas.vertical_grid(frame, &time_ticks);
            canvas.line(
                trace.points.iter().map(|&(x, value)| (frame.x(x), frame.y((value - low) / (high - low)))),
                colour,
                0.8,
            );
            canvas.outline(frame);
            canvas.left_axis(frame, &ticks_of(trace));
            let (_, unit) = view.record.step_and_unit();
            let unit = if unit == "samples" { "smp".into() } else { shortened(unit, 6) };
            let period = period.map(|period| format!("{} {unit}", number(period)));
            let share = size.map(|size| format!("{:.1}%", 100.0 * size.energy_share));
            let labels: Vec<String> = [name].into_iter().chain(period).chain(share).collect();
            for (line, label) in labels.iter().enumerate() {
                let y = frame.y(0.5) + 14.0 * (line as f64 - (labels.len() - 1) as f64 / 2.0);
                canvas.text(frame.x(1.0) + 8.0, y, Anchor::Start, label);
            }
        }
        canvas.bottom_axis(frame(traces.len() - 1), &time_ticks, &time_title);
    }
    Ok(canvas)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_spike_in_a_million_samples_is_drawn() {
        let mut row = vec![0.0; 1_000_000];
        (row[123_457], row[123_458]) = (5.0, -3.0);
        let values: Vec<f64> = Trace::of(&row).points.iter().map(|point| point.1).collect();
        assert!(values.len() <= 2 * COLUMNS + 2 && values.windows(2).any(|pair| pair == [5.0, -3.0]));
    }
}
