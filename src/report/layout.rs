//! The columns of a report: a title, a text and a remark.

use std::fmt::{self, Formatter};

/// The indentation and the title before each text.
const INDENT: &str = "    ";
const TITLE_WIDTH: usize = 15;
/// Remarks line up after the longest text of their table, within these bounds.
const NARROWEST_TEXT: usize = 52;
const WIDEST_TEXT: usize = 72;

/// Rows that are written together, so that their remarks line up.
#[derive(Default)]
pub(super) struct Table {
    rows: Vec<Row>,
}

struct Row {
    title: &'static str,
    text: String,
    remark: Option<String>,
}

fn width(text: &str) -> usize {
    text.chars().count()
}

impl Table {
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
        let mut line = String::new();
        for item in items {
            if !line.is_empty() && width(&line) + width(&item) + 2 > WIDEST_TEXT {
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
        let remarked = self.rows.iter().filter(|row| row.remark.is_some());
        let widths = remarked.map(|row| width(&row.text)).filter(|&width| width <= WIDEST_TEXT);
        let column = widths.fold(NARROWEST_TEXT, usize::max);
        let mut above = "";
        for Row { title, text, remark } in &self.rows {
            let shown = if std::mem::replace(&mut above, title) == *title { "" } else { title };
            write!(f, "{INDENT}{shown:TITLE_WIDTH$}")?;
            match remark {
                Some(remark) => writeln!(f, "{text:column$}  // {remark}")?,
                None => writeln!(f, "{text}")?,
            }
        }
        Ok(())
    }
}
