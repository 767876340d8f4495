//! The typed IR: what the front end produces and every later stage reads.
//!
//! It holds only well-typed programs with every name resolved. It knows nothing of the syntax, of
//! borrows or of capabilities.

mod body;
mod ids;
mod items;
mod place;
mod statement;
mod ty;

pub use body::*;
pub use ids::*;
pub use items::*;
pub use place::*;
pub use statement::*;
pub use ty::*;
