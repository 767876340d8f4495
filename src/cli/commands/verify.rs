//! `pcg verify`: the PCG, judged by the independent checker.

use std::io::{self, Write};

use crate::cli::args::Check;
use crate::cli::console::Console;
use crate::cli::inputs;
use crate::cli::schedule::{Finding, Plan, Task};
use crate::driver::{Function, Verdict};
use crate::verify::verify;

pub(super) fn run(args: &Check, out: &mut dyn Write, console: &mut Console) -> io::Result<()> {
    let inputs = &inputs::find(&args.selection.paths, console);
    let plan =
        Plan { inputs, function: args.selection.function.as_deref(), options: args.options() };
    let totals = plan.run(&Verify, out, console)?;
    writeln!(out, "{}", totals.functions.line(console.palette()))
}

struct Verify;

impl Task for Verify {
    fn function(&self, function: Function) -> Finding {
        let outcome = function.analyze();
        if let Some(analysis) = outcome.analysis()
            && let Err(violations) = verify(analysis)
        {
            let errors = violations.iter().map(|violation| violation.diagnostic(analysis.body()));
            return Finding::new(Verdict::Failed, errors.collect());
        }
        Finding::new(outcome.verdict(), outcome.diagnostics().to_vec())
    }
}
