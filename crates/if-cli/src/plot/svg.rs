//! A drawing as SVG.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::drawing::{Anchor, BASELINE, Canvas, Colour, Element, FONT_SIZE, Frame, INK};

pub fn render(Canvas { width, height, elements }: &Canvas) -> String {
    let font = format!(r#"font-family="DejaVu Sans, Verdana, sans-serif" font-size="{FONT_SIZE}""#);
    let (size, ink) = (format!(r#"width="{width}" height="{height}""#), hex(INK));
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width} {height}\" {font} fill=\"{ink}\">\n<rect {size} fill=\"#fff\"/>\n"
    );
    svg.extend(elements.iter().map(element));
    svg + "</svg>\n"
}

fn element(element: &Element) -> String {
    match element {
        Element::Text { x, y, anchor, text } => {
            // Whatever the text holds, it stays text.
            let text =
                text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
            let (anchor, turn) = match anchor {
                Anchor::Start => ("start", String::new()),
                Anchor::Middle => ("middle", String::new()),
                Anchor::End => ("end", String::new()),
                Anchor::Upwards => ("middle", format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#)),
            };
            format!(
                "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\"{turn}>{text}</text>\n",
                y + BASELINE
            )
        }
        Element::Line { points, colour, width } => {
            let style = format!(
                r#"fill="none" stroke="{}" stroke-width="{width}" stroke-linejoin="round" stroke-linecap="round""#,
                hex(*colour)
            );
            format!("<polyline {style} points=\"{}\"/>\n", listed(points))
        }
        Element::Area { points, colour } => {
            format!("<polygon fill=\"{}\" points=\"{}\"/>\n", hex(*colour), listed(points))
        }
        Element::Raster { frame: Frame { left, top, width, height }, width: across, pixels } => {
            let image = super::png::raster(*across, pixels)
                .and_then(|image| image.encode_png().ok())
                .unwrap_or_default();
            let size = format!(
                r#"x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}" preserveAspectRatio="none""#
            );
            format!(
                "<image {size} image-rendering=\"pixelated\" href=\"data:image/png;base64,{}\"/>\n",
                BASE64_STANDARD.encode(image)
            )
        }
        Element::Rectangle { frame: Frame { left, top, width, height }, colour } => {
            let size = format!(r#"x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}""#);
            format!("<rect {size} fill=\"{}\" shape-rendering=\"crispEdges\"/>\n", hex(*colour))
        }
    }
}

fn listed(points: &[(f64, f64)]) -> String {
    points.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ")
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
