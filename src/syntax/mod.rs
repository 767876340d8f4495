//! Text to syntax tree, and text to formatted text.
//!
//! This stage knows nothing of what names refer to, or of types.

pub mod ast;
mod collector;
mod context;
mod edges;
mod explain;
mod format;
#[cfg(feature = "cli")]
mod highlight;
mod lexer;
mod limits;
mod parser;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, missing_docs)]
    grammar,
    "/mir.rs"
);

pub(crate) use explain::keyword_hint;
pub use format::format;
#[cfg(feature = "cli")]
pub(crate) use format::format_within;
#[cfg(feature = "cli")]
pub(crate) use highlight::highlight;
pub(crate) use lexer::{is_contextual_keyword, is_lifetime_name, is_plain_name};
pub use limits::Limits;
#[cfg(any(test, feature = "cli", feature = "internals"))]
pub use parser::Job;
pub(crate) use parser::parse_place;
pub use parser::{Runner, parse, parse_on};

/// The value of an integer in any of Rust's bases, with no sign or suffix.
pub(crate) fn integer_value(text: &str) -> Option<u128> {
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, text),
    };
    let mut digits = digits.chars().filter(|&c| c != '_').peekable();
    digits.peek()?;
    digits.try_fold(0_u128, |value, digit| {
        value.checked_mul(radix.into())?.checked_add(digit.to_digit(radix)?.into())
    })
}
