//! Results as text for people.
//!
//! Each report is a [`Display`](std::fmt::Display) value, which computes its lines as they are
//! written.

mod layout;
mod palette;
mod state;
mod summary;
mod text;

pub use palette::Palette;
pub(crate) use state::edge_line;
pub use summary::Summary;
pub use text::{changes, states};
