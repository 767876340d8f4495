//! The typed IR as text: whole programs that parse back, and the pieces that messages quote.

mod place;
mod program;
mod statement;
mod types;

use std::fmt::{self, Display};

use crate::ir::{BlockId, Body, Local, Location, Operand, PlaceId, Projection, Region, Type};
pub use program::program;
use statement::Printer;
pub(crate) use types::TypeNames;

impl Body {
    /// A place, with no more parentheses than Rust needs: `*h.item`, `(*p).x`, `(s as Circle).0`.
    pub fn display_place(&self, place: PlaceId) -> impl Display + '_ {
        fmt::from_fn(move |f| place::write(f, self, place))
    }

    /// A place that the body need not mention.
    pub fn display_path<'a>(&'a self, local: Local, path: &'a [Projection]) -> impl Display + 'a {
        fmt::from_fn(move |f| place::write_path(f, self, local, path))
    }

    /// A type, without the regions that have no name.
    pub fn display_type<'a>(&'a self, ty: &'a Type) -> impl Display + 'a {
        TypeNames::of(self).display(ty)
    }

    /// A region: `'a`, or `'?3` by its number if it has no name.
    pub fn display_region(&self, region: Region) -> impl Display + '_ {
        fmt::from_fn(move |f| match TypeNames::of(self).region(region) {
            Some(name) => write!(f, "'{name}"),
            None if region.is_bound() => write!(f, "'^{}", region.index()),
            None => write!(f, "'?{}", region.index()),
        })
    }

    /// A block, by its number in the file: `bb3`.
    pub fn display_block(&self, block: BlockId) -> impl Display + use<> {
        let number = self.blocks[block].number;
        fmt::from_fn(move |f| write!(f, "bb{number}"))
    }

    /// A location: `bb3[0]`.
    pub fn display_location(&self, location: Location) -> impl Display + use<> {
        let block = self.display_block(location.block);
        fmt::from_fn(move |f| write!(f, "{block}[{}]", location.index))
    }

    /// An operand: `move x`, `const 1`.
    pub fn display_operand<'a>(&'a self, operand: &'a Operand) -> impl Display + 'a {
        Printer { body: self, is_complete: false }.operand(operand)
    }

    /// The statement or terminator at a location, without its `;`, its stated facts and the type
    /// arguments of a call.
    pub fn display_statement(&self, location: Location) -> impl Display + '_ {
        fmt::from_fn(move |f| Printer { body: self, is_complete: false }.line(f, location))
    }
}

/// A name, escaped if it would not read as one.
fn name(text: &str) -> impl Display + '_ {
    fmt::from_fn(move |f| {
        let is_word = |(i, byte): (usize, u8)| {
            byte == b'_' || byte.is_ascii_alphabetic() || (i > 0 && byte.is_ascii_digit())
        };
        if crate::syntax::is_plain_name(text) {
            f.write_str(text)
        } else if text.bytes().enumerate().all(is_word) {
            write!(f, "r#{text}")
        } else {
            write!(f, "`{}`", text.replace('`', "``"))
        }
    })
}

/// The name of a field, which may be its position.
fn member(text: &str) -> impl Display + '_ {
    fmt::from_fn(move |f| match text.bytes().all(|byte| byte.is_ascii_digit()) {
        true => f.write_str(text),
        false => name(text).fmt(f),
    })
}

/// Items with commas between them.
fn list<I: IntoIterator<Item: Display> + Clone>(items: I) -> impl Display {
    fmt::from_fn(move |f| {
        for (index, item) in items.clone().into_iter().enumerate() {
            write!(f, "{}{item}", if index == 0 { "" } else { ", " })?;
        }
        Ok(())
    })
}
