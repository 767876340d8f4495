//! Lines of text, measured and written.

use std::fmt::{self, Formatter};

use super::tenths;
use crate::draw::layout::Pair;
use crate::draw::measure::text_width;
use crate::draw::text::{self, Line, Role};

const LINE_HEIGHT: f32 = 15.0;
/// From the top of a line to its baseline.
const ASCENT: f32 = 11.5;
/// The size of the class `small`, against that of other text.
const SMALL: f32 = 11.0 / 12.0;

pub(super) struct Words {
    lines: Vec<Line>,
    pub size: Pair,
}

impl Words {
    pub fn new(lines: Vec<Line>) -> Words {
        let width = |line: &Line| match line.role {
            Role::Heading | Role::Plain => text_width(&line.text),
            Role::Remark | Role::Label | Role::Condition => text_width(&line.text) * SMALL,
        };
        let width = lines.iter().map(width).fold(0.0, f32::max).ceil();
        Words { size: (width, LINE_HEIGHT * lines.len() as f32), lines }
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// Writes the lines flush left from a top left corner.
    pub fn write_from(&self, f: &mut Formatter, corner: Pair) -> fmt::Result {
        self.write(f, corner, "")
    }

    pub fn write_around(&self, f: &mut Formatter, (x, y): Pair) -> fmt::Result {
        self.write(f, (x, y - self.size.1 / 2.0), r#" text-anchor="middle""#)
    }

    fn write(&self, f: &mut Formatter, (x, top): Pair, anchor: &str) -> fmt::Result {
        for (index, line) in self.lines.iter().enumerate() {
            let class = match line.role {
                Role::Heading => r#" class="strong""#,
                Role::Plain => "",
                Role::Remark => r#" class="small remark""#,
                Role::Label => r#" class="small""#,
                Role::Condition => r#" class="small condition""#,
            };
            let (x, y) = (tenths(x), tenths(top + ASCENT + LINE_HEIGHT * index as f32));
            let text = text::for_xml(&line.text);
            write!(f, r#"<text{class} x="{x}" y="{y}"{anchor}>{text}</text>"#)?;
        }
        Ok(())
    }

    /// If the lines were cut short, writes the texts that they came from as a tooltip.
    pub fn write_tooltip<'a>(
        &self,
        f: &mut Formatter,
        whole: impl IntoIterator<Item = &'a String>,
    ) -> fmt::Result {
        if !text::is_cut(&self.lines) {
            return Ok(());
        }
        let lines: Vec<_> = whole.into_iter().map(|line| text::printable(line)).collect();
        write!(f, "<title>{}</title>", text::for_xml(&lines.join("\n")))
    }
}
