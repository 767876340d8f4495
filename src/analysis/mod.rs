//! The result of the engine, as clients read it.
//!
//! Everything here is a cheap handle that knows its function, so it can print itself and be sent to
//! another thread.

mod action;
mod cursor;
mod difference;
mod edge;
mod join;
mod lookup;
mod node;
mod paths;
mod place;
mod result;
mod state;

pub use action::{Action, ActionKind};
pub use cursor::Cursor;
pub use edge::Edge;
pub use join::JoinError;
#[cfg(feature = "cli")]
pub(crate) use lookup::Position;
pub use node::{Base, Label, Node};
pub use paths::Paths;
pub use place::Place;
pub use result::Analysis;
pub use state::State;

/// Makes a handle compare and hash by a key, and debug-print as it displays.
macro_rules! by_key {
    ($handle:ty, |$this:ident| $key:expr) => {
        impl PartialEq for $handle {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $handle {}

        impl PartialOrd for $handle {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Ord for $handle {
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                let ($this, own) = (other, self);
                let theirs = $key;
                let $this = own;
                $key.cmp(&theirs)
            }
        }

        impl std::hash::Hash for $handle {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                let $this = self;
                $key.hash(state);
            }
        }

        impl std::fmt::Debug for $handle {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}

use by_key;
