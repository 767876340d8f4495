//! The whole pipeline, from source text to what becomes of each function.
//!
//! A [`File`] holds only syntax and declarations. Each function is lowered and analysed when it is
//! asked for, on any thread, so a caller decides how many results are in memory at once.

mod file;
mod options;
mod outcome;

pub use file::{File, Function};
pub use options::Options;
pub use outcome::{Outcome, Verdict, analyze};
