//! What a PCG is made of, and how an action changes one.
//!
//! It does not know which action a statement calls for: that is the engine's job.

mod action;
mod atoms;
mod borrows;
mod capability;
mod context;
mod derive;
mod edge;
mod forest;
mod grow;
mod label;
mod latest;
mod marks;
mod node;
mod overlap;
mod slot;
mod store;

pub(crate) use action::{Change, RawAction};
pub use action::{Fact, Reason};
pub(crate) use borrows::{Borrows, EdgeList, Nodes, listed};
pub use capability::{Capability, Initialized, Mode};
pub(crate) use context::Context;
pub(crate) use edge::RawEdge;
pub use edge::{EdgeKind, FlowKind, LoanKind};
pub(crate) use forest::{Forest, Target};
pub use label::{Phase, Point};
pub(crate) use label::{Points, RawLabel};
pub(crate) use latest::{Latest, Stamps};
pub(crate) use marks::{MarkTable, Marks};
pub use node::Lifetime;
pub(crate) use node::{RawBase, RawNode};
pub(crate) use slot::{Shape, Slot, SlotId, Step};
pub(crate) use store::Store;
