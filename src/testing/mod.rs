//! Random programs and proptest strategies, for testing the engine and code that is built on it.

mod generator;
pub mod interpreter;
mod options;
mod outline;
mod programs;
mod repair;
mod shrink;

pub use generator::generate;
pub use options::{Feature, Options};
pub use programs::{Source, programs};
pub use shrink::shrink;
