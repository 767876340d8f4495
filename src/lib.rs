//! Place Capability Graphs for a MIR-like text IR.

pub mod diagnostic;

pub mod ir;

pub mod syntax;

pub mod print;

pub mod lower;

pub mod cfg;

mod dataflow;

pub mod borrowck;

mod persistent;

mod paths;

mod graph;

mod engine;

mod analysis;

pub mod verify;

pub mod driver;

pub mod report;

pub mod expect;

#[cfg(feature = "rustc")]
#[doc(hidden)]
pub mod import;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(feature = "proptest")]
pub mod testing;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "proptest"))]
#[doc = include_str!("../spec/testing.md")]
struct Testing;

pub use analysis::{
    Action, ActionKind, Analysis, Base, Cursor, Edge, JoinError, Label, Node, Paths, Place, State,
};
pub use engine::EngineError;
pub use graph::{
    Capability, EdgeKind, Fact, FlowKind, Initialized, Lifetime, LoanKind, Mode, Phase, Point,
    Reason,
};
pub use paths::ValidityConditions;
