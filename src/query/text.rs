//! Phrases that several answers print.

use std::fmt::{self, Display};

use crate::analysis::Paths;

/// Nothing for all paths, and otherwise a space and their conditions.
pub(super) fn only(paths: &Paths) -> impl Display + '_ {
    fmt::from_fn(move |f| if paths.is_all() { Ok(()) } else { write!(f, " {paths}") })
}

/// The items with commas between them.
pub(super) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// Writes an item on each line, or `otherwise` if there is none.
pub(super) fn lines(
    f: &mut fmt::Formatter<'_>,
    items: impl IntoIterator<Item = impl Display>,
    otherwise: &str,
) -> fmt::Result {
    let mut items = items.into_iter();
    let Some(first) = items.next() else { return f.write_str(otherwise) };
    write!(f, "{first}")?;
    items.try_for_each(|item| write!(f, "\n{item}"))
}
