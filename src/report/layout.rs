//! The columns of a report: a title, a text and a remark.

use std::fmt::{self, Formatter};

use super::palette::{Palette, REMARK, TITLE};

/// The indentation and the title before each text.
const INDENT: &str = "    ";
const TITLE_WIDTH: usize = 15;
/// Remarks line up after the longest text of their table, within these bounds.
const NARROWEST_TEXT: usize = 52;
const WIDEST_TEXT: usize = 72;

/// Rows that are written together, so that their remarks line up.
pub(super) struct Table {
    pub palette: Palette,
    rows: Vec<Row>,
}

struct Row {
    title: &'static str,
    text: String,
    remark: Option<String>,
}

impl Table {
    pub fn new(palette: Palette) -> Table {
        Table { palette, rows: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn row(&mut self, title: &'static str, text: impl Into<String>) {
        self.rows.push(Row { title, text: text.into(), remark: None });
    }

    pub fn remarked_row(&mut self, title: &'static str, text: String, remark: String) {
        self.rows.push(Row { title, text, remark: Some(remark) });
    }

    /// Adds short items with commas between them, in as many rows as they fill.
    pub fn list(&mut self, title: &'static str, items: impl IntoIterator<Item = String>) {
        let (mut line, palette) = (String::new(), self.palette);
        for item in items {
            if !line.is_empty() && palette.width(&line) + palette.width(&item) + 2 > WIDEST_TEXT {
                self.row(title, std::mem::take(&mut line) + ",");
            }
            line += if line.is_empty() { "" } else { ", " };
            line += &item;
        }
        if !line.is_empty() {
            self.row(title, line);
        }
    }
}

/// A title is written only where it changes.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let palette = self.palette;
        let remarked = self.rows.iter().filter(|row| row.remark.is_some());
        let widths =
            remarked.map(|row| palette.width(&row.text)).filter(|&width| width <= WIDEST_TEXT);
        let column = widths.fold(NARROWEST_TEXT, usize::max);
        let mut above = "";
        for Row { title, text, remark } in &self.rows {
            let shown = if std::mem::replace(&mut above, title) == *title { "" } else { title };
            write!(
                f,
                "{INDENT}{}{text}",
                palette.paint(TITLE, format_args!("{shown:TITLE_WIDTH$}"))
            )?;
            match remark {
                Some(remark) => {
                    let gap = column.saturating_sub(palette.width(text));
                    writeln!(
                        f,
                        "{:gap$}  {}",
                        "",
                        palette.paint(REMARK, format_args!("// {remark}"))
                    )?
                }
                None => writeln!(f)?,
            }
        }
        Ok(())
    }
}
