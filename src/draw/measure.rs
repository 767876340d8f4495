//! The size of text, without a font.

use unicode_width::UnicodeWidthStr;

/// The advance of one column at 12px. Common monospace fonts take between 6.6 and 7.23.
const COLUMN: f32 = 7.25;

/// The width in pixels of one line in a 12px monospace font.
pub(crate) fn text_width(text: &str) -> f32 {
    text.width() as f32 * COLUMN
}
