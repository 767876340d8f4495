//! The builder against the parser, and against any sequence of calls.

mod forms;
mod mistakes;
mod random;
