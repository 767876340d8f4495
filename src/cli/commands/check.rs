//! `pcg check`: everything short of the PCG.

use std::io::{self, Write};

use crate::borrowck;
use crate::cfg::Cfg;
use crate::cli::args::Check;
use crate::cli::console::Console;
use crate::cli::inputs;
use crate::cli::schedule::{Finding, Plan, Task};
use crate::driver::{Function, Verdict};

pub(super) fn run(args: &Check, out: &mut dyn Write, console: &mut Console) -> io::Result<()> {
    let inputs = &inputs::find(&args.selection.paths, console);
    let plan =
        Plan { inputs, function: args.selection.function.as_deref(), options: args.options() };
    let totals = plan.run(args, out, console)?;
    writeln!(out, "{}", totals.functions.line(console.palette()))
}

impl Task for Check {
    fn function(&self, function: Function) -> Finding {
        let body = match function.lower() {
            Ok(body) => body,
            Err(errors) => return Finding::new(Verdict::Invalid, errors),
        };
        match borrowck::check(&body, &Cfg::new(&body), self.options().checker) {
            Ok(_) => Finding::new(Verdict::Ok, Vec::new()),
            Err(errors) => Finding::new(Verdict::Rejected, errors),
        }
    }
}
