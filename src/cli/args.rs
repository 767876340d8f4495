//! The commands and their options.

use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueEnum, value_parser};

use super::limits::LimitArgs;
use super::questions::{Question, one_of};
use crate::Phase;
use crate::analysis::Position;
use crate::borrowck::Checker;
use crate::driver::Options;

const EXIT_STATUS: &str = "Exit status:
  0  all is well
  1  a rejected or unsupported function, a failed expectation, or a file that needs formatting
  2  wrong usage, or input that cannot be read, parsed or typed
  3  a bug in pcg";

/// Computes the Place Capability Graphs of functions written in a MIR-like text IR.
#[derive(Parser)]
#[command(name = "pcg", version, after_help = EXIT_STATUS)]
pub(super) struct Args {
    #[command(subcommand)]
    pub command: Command,
    /// The number of threads [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Print the PCG of each function
    Analyze(Analyze),
    /// Write one HTML file in which to step through the graphs
    View(View),
    /// Parse, type-check and borrow-check
    Check(Check),
    /// Check the expectations in `//~` comments
    Test(Test),
    /// Analyse, then have an independent checker replay and judge the result
    Verify(Verify),
    /// Ask why a place is blocked, what it may be, and more
    #[command(subcommand)]
    Query(Question),
    /// Format files, keeping their comments
    Fmt(Fmt),
    /// Turn Rust into `.mir` files, with the help of rustc
    Import(Import),
    /// Print a script that completes pcg's commands in a shell
    Completions {
        /// The shell that the script is for
        shell: clap_complete::Shell,
    },
}

/// The functions that a command works on.
#[derive(clap::Args)]
pub(super) struct Selection {
    /// A file, a folder of `.mir` files, or `-` for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Only the functions with this name
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(clap::Args)]
pub(super) struct Check {
    #[command(flatten)]
    pub selection: Selection,
    /// The borrow checker
    #[arg(long, value_enum, default_value = "nll")]
    checker: CheckerName,
}

#[derive(clap::Args)]
pub(super) struct Verify {
    #[command(flatten)]
    pub check: Check,
    /// Also interpret each function this many times, and hold the graph against what the runs see
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub runs: u32,
    /// List the loans that the graph rightly ends before Polonius does, and count them by reason
    #[arg(long)]
    pub refinements: bool,
}

#[derive(clap::Args)]
pub(super) struct Analyze {
    #[command(flatten)]
    pub check: Check,
    /// What to print
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// Show the whole of each state of this statement: `bb2[1]`, or `bb2` for `bb2[0]`
    #[arg(long, value_name = "LOCATION", value_parser = Position::parse)]
    pub at: Option<Position>,
    /// The state to draw with `--format svg` or `dot` [default: post_main]
    #[arg(long, requires = "at", value_parser = one_of(&Phase::ALL, Phase::ALL.map(Phase::name)))]
    pub phase: Option<Phase>,
    /// Write to this file, which is replaced only once the new one is whole
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct Test {
    #[command(flatten)]
    pub selection: Selection,
    /// Only this borrow checker [default: both]
    #[arg(long, value_enum)]
    pub checker: Option<CheckerName>,
}

#[derive(clap::Args)]
pub(super) struct View {
    #[command(flatten)]
    pub check: Check,
    /// The file to write, which is replaced only once the new one is whole
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
}

#[derive(clap::Args)]
pub(super) struct Fmt {
    /// A file, a folder of `.mir` files, or `-` to format standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Change nothing, and list the files that need formatting
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(clap::Args)]
pub(super) struct Import {
    /// A Rust file, or a Cargo project: its folder or its `Cargo.toml`
    pub path: PathBuf,
    /// The folder to write to
    #[arg(short, long, value_name = "FOLDER")]
    pub output: PathBuf,
    /// Import the project's dependencies too
    #[arg(long)]
    pub deps: bool,
    /// The edition of a lone file
    #[arg(long, value_name = "YEAR", default_value = "2024")]
    pub edition: String,
    /// Compare the loans that NLL finds in scope with those that rustc's regions imply
    #[arg(long)]
    pub cross_check: bool,
    /// Keep the compiler's dumps in this folder; if it already has some, convert those instead
    #[arg(long, value_name = "FOLDER")]
    pub keep_dumps: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// Each statement with what it changes
    Text,
    /// One document from which a program can rebuild every state
    Json,
    /// A picture of one function: the state that `--at` names, or else its CFG
    Svg,
    /// The same for Graphviz, of any number of functions
    Dot,
    /// One line that counts the functions
    Summary,
}

impl Format {
    pub fn is_picture(self) -> bool {
        matches!(self, Format::Svg | Format::Dot)
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum CheckerName {
    Nll,
    Polonius,
}

impl From<CheckerName> for Checker {
    fn from(name: CheckerName) -> Checker {
        match name {
            CheckerName::Nll => Checker::Nll,
            CheckerName::Polonius => Checker::Polonius,
        }
    }
}

impl Check {
    pub fn options(&self) -> Options {
        Options { checker: self.checker.into(), limits: self.selection.limits.get() }
    }
}
