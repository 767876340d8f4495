//! One module for each command.

mod analyze;
mod check;
mod completions;
mod fmt;
#[cfg(feature = "rustc")]
mod import;
mod output;
mod query;
mod test;
mod verify;
mod view;

use std::io::{self, Write};

use super::args::Command;
use super::console::Console;

/// Runs a command. It fails only if its output cannot be written.
pub(super) fn run(command: &Command, console: &mut Console) -> io::Result<()> {
    let out = &mut io::stdout().lock();
    match command {
        Command::Analyze(args) => analyze::run(args, out, console),
        Command::View(args) => view::run(args, out, console),
        Command::Check(args) => check::run(args, out, console),
        Command::Test(args) => test::run(args, out, console),
        Command::Verify(args) => verify::run(args, out, console),
        Command::Query(question) => query::run(question, out, console),
        Command::Completions { shell } => completions::run(*shell, out),
        Command::Fmt(args) => fmt::run(args, out, console),
        #[cfg(feature = "rustc")]
        Command::Import(args) => import::run(args, out, console),
        #[cfg(not(feature = "rustc"))]
        Command::Import(_) => {
            let remedy = "run `cargo install --path . --features rustc` in its source folder";
            console.error(format_args!("this `pcg` was built without the importer: {remedy}"));
            Ok(())
        }
    }?;
    out.flush()
}
