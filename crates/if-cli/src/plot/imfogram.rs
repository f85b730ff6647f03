//! The IMFogram, on a logarithmic frequency axis, since IMFs span octaves.

use iterfilt::Record;
use iterfilt::analysis::Imfogram;

use super::axis;
use super::canvas::Canvas;
use super::drawing::{Anchor, Colour, Frame};
use crate::failure::Result;

pub const WINDOWS: usize = 240;
const BANDS: usize = 100;

const LEFT: f64 = 76.0;
const WIDTH: f64 = 720.0;
const RIGHT: f64 = 110.0;
const TOP: f64 = 26.0;
const HEIGHT: f64 = 400.0;
const BOTTOM: f64 = 44.0;

/// From white to near black with falling lightness, so that it also prints in grey.
const COLOURS: [[f64; 3]; 6] = [
    [255.0, 255.0, 255.0],
    [253.0, 214.0, 120.0],
    [243.0, 130.0, 55.0],
    [190.0, 52.0, 90.0],
    [100.0, 22.0, 115.0],
    [15.0, 10.0, 45.0],
];

/// One panel per channel.
pub fn imfogram(record: &Record, imfograms: &[&Imfogram]) -> Result<Canvas> {
    let panel_height = TOP + HEIGHT + BOTTOM;
    let mut canvas = Canvas::new(LEFT + WIDTH + RIGHT, imfograms.len() as f64 * panel_height);
    let (time_ticks, time_title) = axis::time(record, 8);
    let (step, unit) = record.step_and_unit();
    let frequency_title = match unit {
        "s" => "frequency (Hz)".into(),
        "" => "frequency (cycles per unit of time)".into(),
        _ => format!("frequency (cycles per {})", if unit == "samples" { "sample" } else { unit }),
    };
    for (panel, (imfogram, channel)) in imfograms.iter().zip(record.channels()).enumerate() {
        let frame =
            Frame { left: LEFT, top: panel as f64 * panel_height + TOP, width: WIDTH, height: HEIGHT };
        let edges = imfogram.logarithmic_edges(BANDS);
        let grid = imfogram.grid(&edges)?;
        let strongest =
            grid.iter().flatten().copied().reduce(f64::max).filter(|&most| most > 1e-300).unwrap_or(1.0);
        canvas.vertical_grid(frame, &time_ticks);
        for (band, amplitudes) in grid.iter().enumerate() {
            for (window, amplitude) in
                amplitudes.iter().enumerate().filter(|(_, amplitude)| **amplitude > 0.0)
            {
                canvas.fill(cell(frame, window, amplitudes.len(), band), colour(amplitude / strongest));
            }
        }
        canvas.outline(frame);
        canvas.text(LEFT, frame.top - TOP / 2.0, Anchor::Start, &channel.name);
        canvas.bottom_axis(frame, &time_ticks, &time_title);
        canvas.left_axis(frame, &axis::logarithmic(edges[0] / step, edges[BANDS] / step));
        canvas.text(14.0, frame.y(0.5), Anchor::Upwards, &frequency_title);

        let bar = Frame { left: frame.x(1.0) + 14.0, width: 12.0, ..frame };
        (0..BANDS)
            .for_each(|band| canvas.fill(cell(bar, 0, 1, band), colour((band as f64 + 0.5) / BANDS as f64)));
        canvas.outline(bar);
        canvas.right_axis(bar, &axis::linear(0.0, strongest, 8));
        canvas.text(LEFT + WIDTH + RIGHT - 14.0, frame.y(0.5), Anchor::Upwards, "amplitude");
    }
    Ok(canvas)
}

fn cell(frame: Frame, window: usize, windows: usize, band: usize) -> Frame {
    let (left, top) = (frame.x(window as f64 / windows as f64), frame.y((band + 1) as f64 / BANDS as f64));
    Frame { left, top, width: frame.width / windows as f64, height: frame.height / BANDS as f64 }
}

/// For a share of the strongest amplitude. The root gives weak components some colour.
fn colour(share: f64) -> Colour {
    let position = share.clamp(0.0, 1.0).powf(0.7) * (COLOURS.len() - 1) as f64;
    let below = (position as usize).min(COLOURS.len() - 2);
    [0, 1, 2].map(|part| {
        (COLOURS[below][part] + (position - below as f64) * (COLOURS[below + 1][part] - COLOURS[below][part]))
            as u8
    })
}
