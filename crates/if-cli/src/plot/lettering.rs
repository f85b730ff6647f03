//! Labels as outlines, one glyph to a character. A shaping engine would join Arabic letters, and
//! take a quarter of the command's time to compile.

use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::{Face, FaceParsingError, GlyphId, OutlineBuilder};
use unicode_bidi::ParagraphBidiInfo;

pub struct Font(Face<'static>);

impl Font {
    pub fn built_in() -> Result<Self, FaceParsingError> {
        Face::parse(dejavu::sans::regular(), 0).map(Self)
    }

    /// The outline of `text`, which starts on its baseline at the origin, and its width. `None` if it is blank.
    pub fn outline(&self, text: &str, size: f32) -> Option<(Path, f32)> {
        let (mut pen, mut previous) = (Pen { path: PathBuilder::new(), x: 0.0 }, None);
        for character in ParagraphBidiInfo::new(text, None).reorder_line(0..text.len()).chars() {
            let glyph = self.0.glyph_index(character).unwrap_or_default();
            pen.x +=
                f32::from(previous.replace(glyph).and_then(|left| self.kerning(left, glyph)).unwrap_or(0));
            self.0.outline_glyph(glyph, &mut pen);
            pen.x += f32::from(self.0.glyph_hor_advance(glyph).unwrap_or(0));
        }
        let scale = size / f32::from(self.0.units_per_em());
        Some((pen.path.finish()?.transform(Transform::from_scale(scale, -scale))?, scale * pen.x))
    }

    fn kerning(&self, left: GlyphId, right: GlyphId) -> Option<i16> {
        self.0.tables().kern?.subtables.into_iter().find_map(|table| table.glyphs_kerning(left, right))
    }
}

/// Draws each glyph `x` units of the font along the line.
struct Pen {
    path: PathBuilder,
    x: f32,
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
