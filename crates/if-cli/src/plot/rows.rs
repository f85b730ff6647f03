//! The signal, its IMFs and its trend, one above another.

use iterfilt::remarks::unit_in;
use iterfilt::report::ChannelReport;
use iterfilt::text::{percentage, shortened};
use iterfilt::{Result, Units};

use super::axis;
use super::drawing::{Anchor, Canvas, Colour, Frame, INK};
use super::trace::{COLUMNS, Trace};
use super::view::View;

pub const MOST_PANELS: usize = 256;

const IMF: Colour = [0x14, 0x60, 0x9e];
const TREND: Colour = [0xb5, 0x44, 0x1b];
const GUESSED: Colour = [0xe9; 3];

const PANEL_HEIGHT: f64 = 62.0;
const PANEL_GAP: f64 = 7.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 58.0;
const RIGHT: f64 = 100.0;

/// A column of panels for each channel, from its traces (the signal's first) and its report.
pub fn rows(view: &View, channels: &[(&[Trace], &ChannelReport)]) -> Result<Canvas> {
    let panels = channels.iter().map(|(traces, _)| traces.len()).max().unwrap_or(0);
    super::at_most(MOST_PANELS - 2, "IMFs", panels - 2, "lower --max-imfs")?;
    let ticks_of = |trace: &Trace| {
        let (low, high) = trace.range();
        (3..)
            .map(|count| axis::linear(low, high, count))
            .take(4)
            .find(|ticks| ticks.len() >= 2)
            .unwrap_or_default()
    };
    let labels = channels.iter().flat_map(|(traces, _)| traces.iter().flat_map(ticks_of));
    let has_units = channels.iter().any(|(_, channel)| unit_in(&channel.name).is_some());
    let left = if has_units { 30.0 } else { 16.0 }
        + 7.2 * labels.map(|tick| tick.label.chars().count()).max().unwrap_or(0).max(4) as f64;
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
                    format!(
                        "{} {panel}",
                        if channel.imfs[panel - 1].season.is_some() { "season" } else { "IMF" }
                    ),
                    IMF,
                    channel.imfs[panel - 1].mean_period,
                    Some(channel.imfs[panel - 1].size),
                ),
            };
            for (left, share) in [(0.0, trace.guessed[0]), (1.0 - trace.guessed[1], trace.guessed[1])] {
                if share * width >= 0.5 {
                    canvas.fill(Frame { left: frame.x(left), width: share * width, ..frame }, GUESSED);
                }
            }
            view.shade_repairs(&mut canvas, frame, &view.record.channels()[column]);
            canvas.vertical_grid(frame, &time_ticks);
            let placed = |&(x, value): &(f64, f64)| (frame.x(x), frame.y((value - low) / (high - low)));
            canvas
                .area(trace.outline.iter().map(placed).collect(), colour.map(|part| 255 - (255 - part) / 3));
            canvas.line(trace.points.iter().map(placed), colour, 0.8);
            if let Some(unit) = unit_in(&channel.name) {
                canvas.text(frame.left - left + 10.0, frame.y(0.5), Anchor::Upwards, &shortened(unit, 9));
            }
            canvas.outline(frame);
            canvas.left_axis(frame, &ticks_of(trace));
            let period = period.map(|period| Units::new(view.record.step_and_unit()).pace(period));
            let share = size.map(|size| format!("energy {:.1}%", 100.0 * size.energy_share));
            let error =
                size.and_then(|size| size.relative_error).map(|own| format!("error {}", percentage(own)));
            let labels: Vec<String> = [name].into_iter().chain(period).chain(share).chain(error).collect();
            for (line, label) in labels.iter().enumerate() {
                let y = frame.y(0.5) + 14.0 * (line as f64 - (labels.len() - 1) as f64 / 2.0);
                canvas.text(frame.x(1.0) + 8.0, y, Anchor::Start, label);
            }
        }
        canvas.bottom_axis(frame(traces.len() - 1), &time_ticks, &time_title);
        let key = "Bands: ±2 standard errors. Grey: ends that are guessed.";
        canvas.text(frame(0).left, frame(traces.len() - 1).y(0.0) + 50.0, Anchor::Start, key);
    }
    Ok(canvas)
}
