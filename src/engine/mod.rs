//! The rules that compute the PCG, each under its name in `spec/rules.md`.
//!
//! The engine visits each block once, in reverse postorder. It does not decide what is legal: it
//! takes a function that a borrow checker has accepted, and asks that checker what is live.

mod blocks;
mod borrow;
mod builder;
mod callee;
mod effect;
mod error;
mod escape;
mod expire;
mod fade;
mod future;
mod join;
mod loops;
mod merge_nodes;
mod obtain;
mod pack;
mod pour;
mod reader;
mod reconcile;
mod shape;
mod statement;
mod trace;
mod unpack;

pub(crate) use blocks::run;
pub use error::EngineError;
pub(crate) use join::join;
pub(crate) use reconcile::edge_actions;
pub(crate) use shape::{Outlives, Port, positions};
pub(crate) use trace::Trace;
