//! A field, its IMFs and its trend, as panels with colour bars.

use iterfilt::report::ChannelReport;
use iterfilt::text::number;
use iterfilt::{Record, Result};

use super::axis;
use super::drawing::{Anchor, Canvas, Colour, Element, Frame, blend};

/// The longer side of a panel, and its pixels.
const SIDE: f64 = 240.0;
const MOST_PIXELS: usize = 480;
const MOST_PANELS: usize = 192;

const COLUMNS: usize = 3;
const MARGIN: f64 = 14.0;
const TOP: f64 = 28.0;
const RIGHT: f64 = 78.0;

const GREYS: [[f64; 3]; 2] = [[0.0; 3], [255.0; 3]];
const DIVERGING: [[f64; 3]; 5] =
    [[20.0, 60.0, 130.0], [110.0, 165.0, 210.0], [247.0; 3], [235.0, 140.0, 105.0], [140.0, 20.0, 35.0]];
const FILLED: Colour = [0xc9, 0xc2, 0x9a];

/// An image, or a volume's middle slice across each axis, at no more pixels than are drawn.
pub struct Slices(Vec<Slice>);

struct Slice {
    size: [usize; 2],
    /// The height over the width.
    aspect: f64,
    /// Each pixel's cell, and its mean value.
    pixels: Vec<(usize, f64)>,
}

impl Slices {
    pub fn of(values: &[f64], shape: &[usize], spacing: &[f64]) -> Self {
        let stride = |axis: usize| shape[axis + 1..].iter().product::<usize>();
        let length = |axis: usize| shape[axis] as f64 * spacing.get(axis).or(spacing.first()).unwrap_or(&1.0);
        let slice = |(down, across, start): (usize, usize, usize)| {
            let size = [shape[down].min(MOST_PIXELS), shape[across].min(MOST_PIXELS)];
            let cells = |pixel: usize, axis: usize, count: usize| {
                (pixel * shape[axis] / count..(pixel + 1) * shape[axis] / count)
                    .map(move |index| index * stride(axis))
            };
            let pixel = |index: usize| {
                let mut own = cells(index / size[1], down, size[0])
                    .flat_map(|a| cells(index % size[1], across, size[1]).map(move |b| start + a + b))
                    .peekable();
                let first = own.peek().copied().unwrap_or(0);
                let (sum, count) =
                    own.fold((0.0, 0.0), |(sum, count), cell| (sum + values[cell], count + 1.0));
                (first, sum / count)
            };
            Slice {
                size,
                aspect: (length(down) / length(across)).clamp(0.2, 5.0),
                pixels: (0..size[0] * size[1]).map(pixel).collect(),
            }
        };
        let middle = |axis: usize| shape[axis] / 2 * stride(axis);
        let cuts = if shape.len() == 2 {
            vec![(0, 1, 0)]
        } else {
            vec![(1, 2, middle(0)), (0, 2, middle(1)), (0, 1, middle(2))]
        };
        Self(cuts.into_iter().map(slice).collect())
    }

    /// An IMF's is centred on zero, and leaves out the largest thousandth.
    fn range(&self, is_imf: bool) -> (f64, f64) {
        let mut values: Vec<f64> = self
            .0
            .iter()
            .flat_map(|slice| &slice.pixels)
            .map(|pixel| if is_imf { pixel.1.abs() } else { pixel.1 })
            .collect();
        values.sort_by(f64::total_cmp);
        let (low, high) = (values[0], values[values.len() - 1 - usize::from(is_imf) * values.len() / 1000]);
        let (low, high) = if is_imf { (-high, high) } else { (low, high) };
        let margin =
            if high - low > 1e-12 * high.abs().max(1e-280) { 0.0 } else { (0.1 * high.abs()).max(1e-280) };
        (low - margin, high + margin)
    }
}

/// Each channel begins a line. A volume has a line for each row.
pub fn field(record: &Record, channels: &[(&[Slices], &ChannelReport)]) -> Result<Canvas> {
    let panels: usize = channels.iter().flat_map(|(rows, _)| rows.iter()).map(|row| row.0.len()).sum();
    super::at_most(MOST_PANELS, "panels", panels, "lower --max-imfs")?;
    let aspect = channels[0].0[0].0.iter().map(|slice| slice.aspect).fold(0.0, f64::max);
    let (width, height) = (MARGIN + SIDE + RIGHT, TOP + SIDE * aspect.min(1.0) + 8.0);
    let lines = |rows: &[Slices]| (rows.len() * rows[0].0.len()).div_ceil(COLUMNS);
    let all_lines: usize = channels.iter().map(|(rows, _)| lines(rows)).sum();
    let (mut canvas, mut first_line) =
        (Canvas::new(COLUMNS as f64 * width, all_lines as f64 * height + 6.0), 0);
    for ((rows, report), channel) in channels.iter().zip(record.channels()) {
        let is_filled = |cell: usize| {
            channel
                .filled
                .get(channel.filled.partition_point(|gap| gap.end <= cell))
                .is_some_and(|gap| gap.start <= cell)
        };
        for (index, row) in rows.iter().enumerate() {
            let imf = index.checked_sub(1).and_then(|imf| report.imfs.get(imf));
            let title = match imf {
                Some(imf) => format!(
                    "IMF {index}: wavelength {}, {:.1}%",
                    imf.mean_period.map_or("-".into(), number),
                    100.0 * imf.size.energy_share
                ),
                None if index == 0 => channel.name.clone(),
                None => format!("trend: {:.1}%", 100.0 * report.trend.energy_share),
            };
            let ((low, high), map) =
                (row.range(imf.is_some()), if imf.is_some() { &DIVERGING[..] } else { &GREYS });
            for (number, slice) in row.0.iter().enumerate() {
                let place = index * row.0.len() + number;
                let (left, top) = (
                    (place % COLUMNS) as f64 * width + MARGIN,
                    (first_line + place / COLUMNS) as f64 * height + TOP,
                );
                let frame = Frame {
                    left,
                    top,
                    width: SIDE / slice.aspect.max(1.0),
                    height: SIDE * slice.aspect.min(1.0),
                };
                let colour = |&(cell, value): &(usize, f64)| {
                    if is_filled(cell) { FILLED } else { blend(map, (value - low) / (high - low)) }
                };
                canvas.elements.push(Element::Raster {
                    frame,
                    width: slice.size[1],
                    pixels: slice.pixels.iter().map(colour).collect(),
                });
                canvas.outline(frame);
                let label = if number == 0 { title.clone() } else { format!("across axis {}", number + 1) };
                canvas.text(left, top - 10.0, Anchor::Start, &label);
                let bar = Frame { left: frame.x(1.0) + 8.0, width: 9.0, ..frame };
                let shades = (0..=128).rev().map(|shade| blend(map, f64::from(shade) / 128.0)).collect();
                canvas.elements.push(Element::Raster { frame: bar, width: 1, pixels: shades });
                canvas.outline(bar);
                canvas.right_axis(bar, &axis::linear(low, high, (frame.height / 40.0).max(2.0) as usize));
            }
        }
        first_line += lines(rows);
    }
    Ok(canvas)
}
