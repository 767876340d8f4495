//! The command line. It and the importer alone do I/O, and it is no part of the library's interface.

mod args;
mod commands;
mod console;
mod encoding;
mod export;
mod inputs;
mod limits;
mod panics;
mod pictures;
mod progress;
mod questions;
mod replace;
mod reporter;
mod schedule;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use args::Args;
use console::{Console, Status};

/// Runs `pcg` with the arguments of the process.
pub fn main() -> ExitCode {
    #[cfg(feature = "rustc")]
    if let Some(status) = crate::import::stand_in_for_rustc() {
        return status;
    }
    let matches = Args::command().get_matches();
    let Args { command, jobs } = Args::from_arg_matches(&matches).unwrap_or_else(|it| it.exit());
    panics::capture();
    let mut console = Console::new();
    let threads = jobs.map_or(0, usize::from);
    match rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(limits::stack_size(&matches))
        .build()
    {
        Ok(pool) => {
            match pool.install(|| panics::catch(|| commands::run(&command, &mut console))) {
                Ok(Ok(())) => {}
                Ok(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => {}
                Ok(Err(error)) => console.error(format_args!("cannot write the output: {error}")),
                Err(panic) => {
                    console.error(format_args!("{panic}"));
                    console.raise(Status::Bug);
                }
            }
        }
        Err(error) => console.error(format_args!("cannot start the threads: {error}")),
    }
    ExitCode::from(console.status() as u8)
}
