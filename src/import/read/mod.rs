//! Reads the text that `rustc -Zdump-mir=nll -Zverbose-internals` writes.
//!
//! That text is a debugging aid with no promise of stability, so a form that is not known here is
//! an error, never a guess.

mod dump;
mod header;
mod text;
mod ty;

pub(super) use dump::{Dump, RawBlock, RawStatement};
pub(super) use header::{Header, Site};
pub(super) use text::{closing, find_outside, rfind_outside, split_outside, without_generics};
pub(super) use ty::{ELIDED, Library, Region, STATIC, Ty, regions_in};

/// Why a body cannot be imported.
pub(super) type Result<T> = std::result::Result<T, String>;

/// The error for text that has no known form.
pub(super) fn unknown(what: &str, text: &str) -> String {
    let shown: String = text.chars().take(120).collect();
    format!("unknown form of {what}: `{shown}`")
}
