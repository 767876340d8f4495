//! Results as JSON, for clients in other languages (spec/json.md).
//!
//! The types here are the format. They share nothing with the engine's, and their comments are the
//! descriptions in the [`schema`].
//!
//! ```
//! use pcg_engine::{Program, SourceFile, json};
//!
//! let source = "fn f(x: i32) { let r: &mut i32; bb0: { r = &mut x; *r = const 1; return; } }";
//! let analysis = Program::parse(source).function("f")?.analyze()?;
//! let text = json::write(&SourceFile::new("f.mir", source), [&analysis]);
//!
//! let document = json::read(&text)?;
//! let graph = document.files[0].functions[0].graph.as_ref().unwrap();
//! let state = graph.state(0, 0, json::Phase::PostMain).unwrap();
//! let x = graph.places.iter().position(|place| place.text == "x").unwrap();
//! assert_eq!(graph.capability(&state, x), json::Capability::None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod document;
mod export;
mod graph;
mod read;
mod replay;
mod tables;
mod validate;
mod write;

pub use document::{Diagnostic, Document, File, Function, Position, Remark, Span, Status};
#[cfg(feature = "cli")]
pub(crate) use export::Decisions;
pub use graph::{
    Action, Block, Capability, Changes, Exit, Graph, Initialized, Mode, Phase, Statement, States,
};
pub use read::{ReadError, read};
pub use replay::State;
pub use tables::{Condition, Decision, Edge, Label, Node, Place, Test};
#[cfg(feature = "cli")]
pub(crate) use write::Stream;
pub use write::{schema, write};

/// The version that is written, and the newest that is read. It rises only when a reader that
/// ignores unknown fields would go wrong.
pub const FORMAT_VERSION: u32 = 1;
