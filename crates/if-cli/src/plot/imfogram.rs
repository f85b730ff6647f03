//! The IMFogram: each IMF as a line through time and frequency, coloured by its amplitude.

use iterfilt::Units;
use iterfilt::analysis::{FrequencyAxis, Imfogram};

use super::axis;
use super::drawing::{Anchor, Canvas, Colour, Frame, blend};
use super::view::View;

/// One to each unit of the picture's width.
pub const WINDOWS: usize = 720;

/// A line is drawn in runs of one shade.
const SHADES: usize = 64;
const LINE_WIDTH: f64 = 2.4;

/// Under this share of the strongest amplitude, nothing is drawn.
const FAINT: f64 = 5e-3;

/// A line is broken where it leaps by more than this share of the height.
const LEAP: f64 = 0.12;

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
pub fn imfogram(view: &View, imfograms: &[&Imfogram], frequency_axis: FrequencyAxis) -> Canvas {
    let (record, panel_height) = (view.record, TOP + HEIGHT + BOTTOM);
    let mut canvas = Canvas::new(LEFT + WIDTH + RIGHT, imfograms.len() as f64 * panel_height);
    let (time_ticks, time_title) = axis::time(view, 8);
    let units = Units::new(record.step_and_unit());
    let (step, frequency_title) = (units.rate().recip(), format!("frequency ({})", units.of_frequency()));
    for (panel, (imfogram, channel)) in imfograms.iter().zip(record.channels()).enumerate() {
        let frame =
            Frame { left: LEFT, top: panel as f64 * panel_height + TOP, width: WIDTH, height: HEIGHT };
        let (edges, is_linear) = (imfogram.edges(frequency_axis, 1), frequency_axis == FrequencyAxis::Linear);
        let (low, high) = (edges[0], edges[1]);
        let ticks = if is_linear {
            axis::linear(0.0, high / step, 8)
        } else {
            axis::logarithmic(low / step, high / step)
        };
        let height =
            |frequency: f64| if is_linear { frequency / high } else { (frequency / low).log(high / low) };
        let amplitudes = imfogram.tracks().flatten().map(|cell| cell.0);
        let strongest = amplitudes.reduce(f64::max).filter(|&most| most > 1e-300).unwrap_or(1.0);
        view.shade_repairs(&mut canvas, frame, channel);
        canvas.vertical_grid(frame, &time_ticks);
        let mut runs: Vec<Run> =
            imfogram.tracks().flat_map(|track| runs(track, strongest, &height)).collect();
        runs.sort_by_key(|run| run.shade);
        for Run { shade, points } in runs {
            canvas.line(points.into_iter().map(|(x, y)| (frame.x(x), frame.y(y))), colour(shade), LINE_WIDTH);
        }
        canvas.outline(frame);
        canvas.text(LEFT, frame.top - TOP / 2.0, Anchor::Start, &channel.name);
        canvas.bottom_axis(frame, &time_ticks, &time_title);
        canvas.left_axis(frame, &ticks);
        canvas.text(14.0, frame.y(0.5), Anchor::Upwards, &frequency_title);

        let bar = Frame { left: frame.x(1.0) + 14.0, width: 12.0, ..frame };
        for shade in 0..SHADES {
            let top = bar.y((shade + 1) as f64 / SHADES as f64);
            canvas.fill(Frame { top, height: HEIGHT / SHADES as f64, ..bar }, colour(shade));
        }
        canvas.outline(bar);
        canvas.right_axis(bar, &axis::linear(0.0, strongest, 8));
        canvas.text(LEFT + WIDTH + RIGHT - 14.0, frame.y(0.5), Anchor::Upwards, "amplitude");
    }
    canvas
}

/// A stretch of a line, in shares of the frame.
struct Run {
    shade: usize,
    points: Vec<(f64, f64)>,
}

/// Each window gets the line from half way to the last window to half way to the next.
fn runs(track: &[(f64, f64)], strongest: f64, height: &dyn Fn(f64) -> f64) -> Vec<Run> {
    let (mut runs, windows) = (Vec::<Run>::new(), track.len() as f64);
    for (window, &(amplitude, frequency)) in track.iter().enumerate() {
        let (shade, own) =
            (((amplitude / strongest * SHADES as f64) as usize).min(SHADES - 1), height(frequency));
        if amplitude < FAINT * strongest || !(0.0..=1.0).contains(&own) {
            continue;
        }
        let towards = |other: Option<&(f64, f64)>| {
            let other = other.map(|cell| height(cell.1)).filter(|other| (other - own).abs() < LEAP);
            other.map_or(own, |other| own.midpoint(other).clamp(0.0, 1.0))
        };
        let from = (window as f64 / windows, towards(window.checked_sub(1).map(|last| &track[last])));
        let to = ((window + 1) as f64 / windows, towards(track.get(window + 1)));
        match runs.last_mut().filter(|run| run.shade == shade && run.points.last() == Some(&from)) {
            Some(run) => run.points.push(to),
            None => runs.push(Run { shade, points: vec![from, to] }),
        }
    }
    runs
}

/// The root gives weak components some colour.
fn colour(shade: usize) -> Colour {
    blend(&COLOURS, ((shade as f64 + 0.5) / SHADES as f64).powf(0.7))
}
