//! The words of a picture: made printable, broken into lines, and escaped.

use unicode_width::UnicodeWidthChar;

use super::figure::{Arrow, Figure};

/// Where text is broken, in columns.
const NODE_COLUMNS: usize = 44;
const LABEL_COLUMNS: usize = 36;
const STATEMENT_COLUMNS: usize = 64;
const TITLE_COLUMNS: usize = 96;
/// A text that takes more lines than this is cut short with `…`.
const MOST_LINES: usize = 4;

/// What a line says, which decides how it is set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Heading,
    Plain,
    Remark,
    Label,
    Condition,
}

pub(super) struct Line {
    pub role: Role,
    pub text: String,
}

/// The lines of a figure. The capability is not among them.
pub(super) fn of_figure(figure: &Figure) -> Vec<Line> {
    let (name, detail, columns, indent) = match figure.is_block() {
        true => (Role::Heading, Role::Plain, STATEMENT_COLUMNS, "      "),
        false => (Role::Plain, Role::Remark, NODE_COLUMNS, ""),
    };
    let mut lines = wrap(&figure.name, name, columns, "");
    lines.extend(figure.details.iter().flat_map(|text| wrap(text, detail, columns, indent)));
    lines
}

pub(super) fn of_arrow(arrow: &Arrow) -> Vec<Line> {
    let mut lines = wrap(&arrow.label, Role::Label, LABEL_COLUMNS, "");
    lines.extend(wrap(&arrow.condition, Role::Condition, LABEL_COLUMNS, ""));
    lines
}

pub(super) fn of_title(title: &str) -> Vec<Line> {
    let role = |index| if index == 0 { Role::Heading } else { Role::Plain };
    let lines = title.split('\n').enumerate();
    lines.flat_map(|(index, text)| wrap(text, role(index), TITLE_COLUMNS, "    ")).collect()
}

/// Whether any of the lines was cut short.
pub(super) fn is_cut(lines: &[Line]) -> bool {
    lines.iter().any(|line| line.text.ends_with('…'))
}

/// Spells out as `\u{1b}` what XML forbids, and what would move the text around it.
pub(super) fn printable(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for c in text.chars() {
        let is_formatting = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || is_formatting || matches!(c, '\u{fffe}' | '\u{ffff}') {
            result.extend(c.escape_unicode());
        } else {
            result.push(c);
        }
    }
    result
}

/// Breaks at a space in the second half of a line if there is one, and otherwise anywhere.
fn wrap(text: &str, role: Role, columns: usize, indent: &str) -> Vec<Line> {
    let text = printable(text);
    let (mut rest, mut lines) = (text.as_str(), Vec::new());
    while !rest.is_empty() && lines.len() < MOST_LINES {
        let indent = if lines.is_empty() { "" } else { indent };
        let mut used = indent.len();
        let overflow = rest.char_indices().find(|&(_, c)| {
            used += c.width().unwrap_or(0).max(1);
            used > columns
        });
        let end = overflow.map_or(rest.len(), |(end, _)| {
            rest[..end].rfind(' ').filter(|&space| space > end / 2).unwrap_or(end)
        });
        let line = &rest[..end];
        rest = rest[end..].trim_start();
        let mark = if !rest.is_empty() && lines.len() + 1 == MOST_LINES { "…" } else { "" };
        lines.push(Line { role, text: format!("{indent}{line}{mark}") });
    }
    lines
}

/// Printable text as the content of an XML element.
pub(super) fn for_xml(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Printable text for a quoted label. Graphviz reads entities there, as well as backslashes.
pub(super) fn for_dot(text: &str) -> String {
    text.replace('&', "&amp;").replace('\\', "\\\\").replace('"', "\\\"")
}
