//! Turns dumps into `.mir` text.
//!
//! Each body is first resolved on its own. What it shows of the named types goes into the table of
//! the file that it will stand in, and only then is it written.

mod body;
mod captures;
mod constant;
mod declare;
mod facts;
mod names;
mod parameters;
mod place;
mod rvalue;
mod shapes;
mod statement;
mod two_phase;
mod write;

pub(super) use body::{Converted, convert};
pub(super) use names::function_name;
pub(super) use shapes::{Knowledge, Shapes};
pub(super) use write::{Function, write_file};
