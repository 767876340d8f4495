//! Place Capability Graphs (PCGs) for a MIR-like IR, without rustc.
//!
//! A PCG says, at each point of a function, what may be done with each place, which borrows block
//! it, and on which paths. The model is that of Grannan et al., "Place Capability Graphs" (OOPSLA
//! 2025), and of the PCG book.
//!
//! ```
//! use pcg_engine::{Capability, Error, Phase, Program};
//!
//! fn main() -> Result<(), Error> {
//!     let source = "fn f(x: i32) { let r: &mut i32; bb0: { r = &mut x; *r = const 1; return; } }";
//!     let analysis = Program::parse(source).function("f")?.analyze()?;
//!     let (x, r) = (analysis.place("x")?, analysis.place("r")?);
//!     let state = analysis.state(analysis.location("bb0[0]")?, Phase::PostMain).unwrap();
//!     assert_eq!(state.capability(&x), Capability::None);
//!     assert!(state.blocked_by(&x, &r).is_all());
//!     println!("{state}");
//!     Ok(())
//! }
//! ```
//!
//! | to | use |
//! |---|---|
//! | get a program in | [`Program::parse`], or [`build`] with no text |
//! | compute a PCG | [`Function::analyze`], or [`Function::analyze_with`] your own [`BorrowChecker`] |
//! | read it | [`Analysis`], [`Cursor`], [`State`], [`Action`] |
//! | ask why a place is blocked, and more | [`query`] |
//! | draw it | `draw`, with the feature of that name |
//! | have it judged | [`verify`] |
//!
//! The library does no I/O and prints nothing. Its results are `Send + Sync`.

#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

mod diagnostic;

pub mod ir;

mod syntax;

mod print;

mod lower;

mod cfg;

mod dataflow;

mod borrowck;

mod persistent;

mod paths;

mod graph;

mod engine;

mod analysis;

pub mod query;

pub mod verify;

#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
mod driver;

mod program;

pub mod build;

#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
mod report;

#[cfg(feature = "json")]
pub mod json;

#[cfg(feature = "draw")]
pub mod draw;

#[cfg(feature = "cli")]
mod view;

#[cfg(any(feature = "cli", feature = "internals"))]
mod expect;

#[cfg(feature = "rustc")]
mod import;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(feature = "proptest")]
pub mod testing;

/// `pcg verify --runs` needs the interpreter, and none of the generators.
#[cfg(all(feature = "cli", not(feature = "proptest")))]
#[allow(dead_code, unused_imports)]
mod testing {
    pub mod interpreter;
}

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

#[cfg(doctest)]
#[doc = include_str!("../spec/queries.md")]
struct Queries;

#[cfg(doctest)]
#[doc = include_str!("../spec/library.md")]
struct Library;

#[cfg(doctest)]
#[doc = include_str!("../spec/proof-outline.md")]
struct ProofOutline;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "proptest"))]
#[doc = include_str!("../spec/testing.md")]
struct Testing;

pub use analysis::{
    Action, ActionKind, Analysis, Base, Cursor, Edge, JoinError, Label, Node, Paths, Place, State,
};
pub use borrowck::{BorrowChecker, BorrowFacts, Checker};
pub use cfg::{Cfg, Loop, LoopBlocks};
pub use diagnostic::{Diagnostic, Error, ErrorKind, SourceFile};
pub use driver::Options;
pub use graph::{
    Capability, EdgeKind, Fact, FlowKind, Initialized, Lifetime, LoanKind, Mode, Phase, Point,
    Reason,
};
pub use paths::ValidityConditions;
pub use program::{Function, Program};
pub use syntax::{Limits, format};
