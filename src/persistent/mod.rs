//! Collections whose clones share structure.
//!
//! The engine keeps a state for every block and compares states at every join. With these, both
//! cost what differs between the states, not their size.

mod bits;
mod map;
mod words;

pub(crate) use bits::Bits;
pub(crate) use map::{Key, Map, Tail, own};
pub(crate) use words::Words;
