//! Where things stand in a program that has no text.

use std::fmt;
use std::sync::Arc;

use crate::ir::{Local, Location, Name, Span};

/// An item, a local or a statement of a built program: what one of its spans stands for.
///
/// It displays as the item's name, and then the location if there is one: `f bb0[1]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    pub(crate) item: Name,
    pub(crate) local: Option<Local>,
    pub(crate) location: Option<Location>,
    pub(crate) source: Option<Span>,
}

impl Site {
    /// The name of the function or other item.
    pub fn item(&self) -> &str {
        &self.item
    }

    /// The local, if this is its declaration.
    pub fn local(&self) -> Option<Local> {
        self.local
    }

    /// The statement or terminator, if this is one. A whole block counts as its first statement.
    pub fn location(&self) -> Option<Location> {
        self.location
    }

    /// The span that you attached to it, or else to its item.
    pub fn source(&self) -> Option<Span> {
        self.source
    }

    /// The span of the site with this position. Spans neither touch nor start at 0.
    pub(crate) fn span(position: usize) -> Span {
        let start = u32::try_from(2 * position + 2).unwrap_or(u32::MAX - 1);
        Span { start, end: start + 1 }
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.item)?;
        self.location.iter().try_for_each(|at| write!(f, " bb{}[{}]", at.block.raw(), at.index))
    }
}

/// The sites of one program, in the order of their spans. A parsed program has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sites(pub Arc<[Site]>);

impl Sites {
    pub(crate) fn get(&self, span: Span) -> Option<&Site> {
        self.0.get((span.start as usize / 2).checked_sub(1)?)
    }
}
