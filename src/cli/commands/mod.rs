//! One module for each command.

mod analyze;
mod check;
mod fmt;
mod test;
mod verify;

use std::io::{self, Write};

use super::args::Command;
use super::console::Console;

/// Runs a command. It fails only if its output cannot be written.
pub(super) fn run(command: &Command, console: &mut Console) -> io::Result<()> {
    let out = &mut io::stdout().lock();
    match command {
        Command::Analyze(args) => analyze::run(args, out, console),
        Command::Check(args) => check::run(args, out, console),
        Command::Test(args) => test::run(args, out, console),
        Command::Verify(args) => verify::run(args, out, console),
        Command::Fmt(args) => fmt::run(args, out, console),
    }?;
    out.flush()
}
