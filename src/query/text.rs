//! Phrases that several answers print.

use std::fmt::{self, Display};

use crate::analysis::Paths;

/// Nothing for all paths, and otherwise a space and their conditions.
pub(super) fn only(paths: &Paths) -> impl Display + '_ {
    fmt::from_fn(move |f| if paths.is_all() { Ok(()) } else { write!(f, " {paths}") })
}
