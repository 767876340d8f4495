//! `pcg test`: the expectations.

use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::borrowck::Checker;
use crate::cli::args::Test;
use crate::cli::console::Console;
use crate::cli::inputs;
use crate::cli::schedule::{Finding, Plan, Task};
use crate::diagnostic::Diagnostic;
use crate::driver::{File, Function, Options};
use crate::expect;

struct Tester {
    checkers: Vec<Checker>,
    expectations: AtomicUsize,
}

pub(super) fn run(args: &Test, out: &mut dyn Write, console: &mut Console) -> io::Result<()> {
    let inputs = &inputs::find(&args.selection.paths, console);
    let options = Options { limits: args.selection.limits.get(), ..Options::default() };
    let plan = Plan { inputs, function: args.selection.function.as_deref(), options };
    let checkers = args.checker.map_or(expect::CHECKERS.to_vec(), |name| vec![name.into()]);
    let tester = Tester { checkers, expectations: AtomicUsize::new(0) };
    let passed = plan.run(&tester, out, console)?.clean_files;
    let files = counted(inputs.len(), "file");
    let expectations = counted(tester.expectations.into_inner(), "expectation");
    writeln!(out, "{files} with {expectations}: {passed} passed, {} failed", inputs.len() - passed)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Task for Tester {
    fn function(&self, function: Function) -> Finding {
        let report = expect::test(function, &self.checkers);
        self.expectations.fetch_add(report.expectations, Ordering::Relaxed);
        Finding::new(report.verdict, report.failures)
    }

    fn file(&self, file: &File) -> Vec<Diagnostic> {
        let strays = expect::strays(file);
        self.expectations.fetch_add(strays.len(), Ordering::Relaxed);
        strays
    }
}
