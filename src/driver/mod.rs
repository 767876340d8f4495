//! The whole pipeline, from source text to what becomes of each function.
//!
//! A [`File`] holds only syntax and declarations. Each function is lowered and analysed when it is
//! asked for, on any thread, so a caller decides how many results are in memory at once.
//!
//! ```
//! use pcg_engine::driver::{File, Options, Verdict};
//!
//! let source = "fn id(x: String) -> String { bb0: { _0 = move x; return; } }";
//! let file = File::parse(source, &Options::default());
//! assert!(file.diagnostics().is_empty());
//! assert_eq!(file.function("id").unwrap().analyze().verdict(), Verdict::Ok);
//! ```

mod file;
mod options;
mod outcome;

pub use file::{File, Function};
pub use options::Options;
pub use outcome::{Outcome, Verdict, analyze};
