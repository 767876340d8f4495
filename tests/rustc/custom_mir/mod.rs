//! Prints functions as Rust with custom MIR, which stock rustc borrow-checks as they stand.
//!
//! It needs nothing but the library, so a benchmark can include it with `#[path]`. Names are
//! replaced by numbers. A function that custom MIR cannot express is refused, never approximated.

mod construct;
mod function;
mod items;
mod terminator;
mod value;

use std::process::Command;

pub use construct::Construct;
use pcg_engine::ir::{Body, Location};
use pcg_engine::testing::Feature;

/// The feature of a function that custom MIR has no way to say.
pub type Unsayable = &'static str;

/// What custom MIR cannot say.
pub const UNSAYABLE: [Feature; 11] = [
    Feature::Yields,
    Feature::InlineAsm,
    Feature::EmptyBoxes,
    Feature::SlicePatterns,
    Feature::Lengths,
    Feature::UnknownCallees,
    Feature::TwoPhase,
    Feature::FakeReads,
    Feature::PlaceMentions,
    Feature::FakeBorrows,
    Feature::StatedFacts,
];

/// What a file starts with. `Any::<T>::VALUE` is a constant of any type.
pub const HEADER: &str = "\
#![feature(custom_mir, core_intrinsics, dropck_eyepatch, f16, f128)]
use core::intrinsics::mir::*;
use core::marker::PhantomData;
#[derive(Clone, Copy)] struct Never;
struct Any<T>(T);
impl<T> Any<T> { const VALUE: T = panic!(); }
fn consume<A, B, C>(_: A, _: B, _: C) {}
";

/// One function with the items that it uses, to go after [`HEADER`] inside `mod name { }`.
pub struct Module {
    /// The lines, each with the statement that it stands for.
    pub lines: Vec<(String, Option<Location>)>,
}

/// Prints a function, with these constructs spelt out as rustc's own lowering would have them.
pub fn module(body: &Body, spelt_out: &[Construct]) -> Result<Module, Unsayable> {
    function::Printer::new(body, spelt_out).module()
}

/// The command that borrow-checks a file, once the file and `--out-dir` are added to it.
///
/// Three passes are turned off, since they would change a function before it is checked: one
/// promotes borrowed constants to statics, and two remove branches and points.
pub fn rustc() -> Command {
    let mut command = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    command.env("RUSTC_BOOTSTRAP", "1").env("RUSTC_ICE", "0").env("RUST_BACKTRACE", "0");
    command.args(["--edition=2024", "--crate-type=lib", "--emit=metadata", "--cap-lints=allow"]);
    command
        .arg("-Zmir-enable-passes=-PromoteTemps,-SimplifyCfg-initial,-SimplifyCfg-promote-consts");
    command
}

fn require(holds: bool, otherwise: Unsayable) -> Result<(), Unsayable> {
    if holds { Ok(()) } else { Err(otherwise) }
}

fn list(items: impl IntoIterator<Item = Result<String, Unsayable>>) -> Result<String, Unsayable> {
    items.into_iter().map(|item| Ok(item? + ", ")).collect()
}
