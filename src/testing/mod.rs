//! Random programs and proptest strategies, for testing the engine and code that is built on it.

mod flow_graph;
mod generator;
pub mod interpreter;
mod options;
mod outline;
mod programs;
mod repair;
mod shrink;
mod strategies;

pub use flow_graph::FlowGraph;
pub use generator::generate;
pub use options::{Feature, Options};
pub use programs::{Source, programs};
pub use shrink::shrink;
pub use strategies::{Joinable, acyclic_cfgs, cfgs, joinable_states, paths, validity_conditions};
