//! The typed IR: what the front end produces and every later stage reads.
//!
//! It holds only well-typed programs with every name resolved. It knows nothing of the syntax, of
//! borrows or of capabilities.

// What will grow is `non_exhaustive`. The feature `internals` lifts that, so that the project's own
// oracles stop compiling when they miss a new form.

mod body;
mod holding;
mod ids;
mod items;
mod place;
mod statement;
mod ty;

pub use body::*;
pub(crate) use holding::*;
pub use ids::*;
pub use items::*;
pub use place::*;
pub use statement::*;
pub use ty::*;
