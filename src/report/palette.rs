//! The colours of reports. They add nothing that the words do not say.

use std::fmt::{self, Display};

use anstyle::{AnsiColor, Style};

use crate::Capability;

pub(super) const HEADING: Style = Style::new().bold();
pub(super) const TITLE: Style = AnsiColor::Cyan.on_default();
pub(super) const REMARK: Style = Style::new().dimmed();
pub(super) const CONDITION: Style = AnsiColor::Magenta.on_default();
pub(super) const GOOD: Style = AnsiColor::Green.on_default();
pub(super) const DOUBTFUL: Style = AnsiColor::Yellow.on_default();
pub(super) const BAD: Style = AnsiColor::Red.on_default();

/// Whether a report has escape sequences for a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Palette {
    /// It has none.
    Plain,
    /// It has the terminal's own colours.
    Colored,
}

impl Palette {
    pub(super) fn paint(self, style: Style, text: impl Display) -> impl Display {
        let style = if self == Palette::Colored { style } else { Style::new() };
        fmt::from_fn(move |f| write!(f, "{style}{text}{style:#}"))
    }

    /// Reads `x: E`.
    pub(super) fn capability(self, place: impl Display, capability: Capability) -> String {
        let style = match capability {
            Capability::Exclusive => GOOD,
            Capability::Read => AnsiColor::Blue.on_default(),
            Capability::Write | Capability::ShallowExclusive => DOUBTFUL,
            Capability::None => BAD,
        };
        format!("{place}: {}", self.paint(style.bold(), capability))
    }

    /// The number of characters in a text that has been painted, without its escape sequences.
    pub(super) fn width(self, text: &str) -> usize {
        if self == Palette::Plain {
            return text.chars().count();
        }
        let mut pieces = text.split('\x1b');
        let first = pieces.next().into_iter();
        let others = pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, after)| after));
        first.chain(others).map(|piece| piece.chars().count()).sum()
    }
}
