//! A drawing as PNG.

use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Rect, Stroke, Transform};

use super::drawing::{Anchor, BASELINE, Canvas, Colour, Element, FONT_SIZE, Frame, INK};
use super::lettering::Font;

/// Pixels to one unit of the drawing: about 270 dpi across a page.
const SCALE: f32 = 2.0;

pub fn render(drawing: &Canvas) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let [width, height] = [drawing.width, drawing.height].map(|length| (length as f32 * SCALE).ceil() as u32);
    let (mut pixels, font) = (Pixmap::new(width, height).ok_or("it is too large")?, Font::built_in()?);
    pixels.fill(Color::WHITE);
    for element in &drawing.elements {
        draw(&mut pixels, &font, element);
    }
    Ok(pixels.encode_png()?)
}

/// `None` if there is nothing to draw.
fn draw(pixels: &mut Pixmap, font: &Font, element: &Element) -> Option<()> {
    let scaled = Transform::from_scale(SCALE, SCALE);
    match element {
        Element::Text { x, y, anchor, text } => {
            let (outline, width) = font.outline(text, FONT_SIZE as f32)?;
            let (share_before, degrees) = match anchor {
                Anchor::Start => (0.0, 0.0),
                Anchor::Middle => (0.5, 0.0),
                Anchor::End => (1.0, 0.0),
                Anchor::Upwards => (0.5, -90.0),
            };
            let placed = scaled
                .pre_translate(*x as f32, *y as f32)
                .pre_rotate(degrees)
                .pre_translate(-share_before * width, BASELINE as f32);
            pixels.fill_path(&outline, &paint(INK), FillRule::Winding, placed, None);
        }
        Element::Line { points, colour, width } => {
            let stroke = Stroke {
                width: *width as f32,
                line_join: LineJoin::Round,
                line_cap: LineCap::Round,
                ..Stroke::default()
            };
            pixels.stroke_path(&path(points)?, &paint(*colour), &stroke, scaled, None);
        }
        Element::Area { points, colour } => {
            pixels.fill_path(&path(points)?, &paint(*colour), FillRule::Winding, scaled, None);
        }
        Element::Raster { frame, width, pixels: colours } => {
            let image = raster(*width, colours)?;
            let [across, down] =
                [frame.width as f32 / image.width() as f32, frame.height as f32 / image.height() as f32];
            let placed = scaled.pre_translate(frame.left as f32, frame.top as f32).pre_scale(across, down);
            pixels.draw_pixmap(0, 0, image.as_ref(), &Default::default(), placed, None);
        }
        Element::Rectangle { frame: Frame { left, top, width, height }, colour } => {
            let [left, top, right, bottom] =
                [*left, *top, left + width, top + height].map(|edge| (edge as f32 * SCALE).round());
            let crisp = Paint { anti_alias: false, ..paint(*colour) };
            pixels.fill_rect(Rect::from_ltrb(left, top, right, bottom)?, &crisp, Transform::identity(), None);
        }
    }
    Some(())
}

fn path(points: &[(f64, f64)]) -> Option<tiny_skia::Path> {
    let (mut path, (&(x, y), rest)) = (PathBuilder::new(), points.split_first()?);
    path.move_to(x as f32, y as f32);
    rest.iter().for_each(|&(x, y)| path.line_to(x as f32, y as f32));
    path.finish()
}

pub fn raster(width: usize, pixels: &[Colour]) -> Option<Pixmap> {
    let bytes = pixels.iter().flat_map(|&[red, green, blue]| [red, green, blue, 255]).collect();
    Pixmap::from_vec(bytes, tiny_skia::IntSize::from_wh(width as u32, (pixels.len() / width) as u32)?)
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}
