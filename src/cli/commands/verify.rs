//! `pcg verify`: the PCG, judged by the independent checker and by the interpreter.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::cli::args::Verify;
use crate::cli::console::Console;
use crate::cli::inputs;
use crate::cli::schedule::{Finding, Plan, Task};
use crate::diagnostic::Diagnostic;
use crate::driver::{Function, Verdict};
use crate::testing::interpreter::{check_soundness, unfollowed};
use crate::verify::{Refinement, RefinementKind, refinements};
use crate::{Analysis, borrowck};

pub(super) fn run(args: &Verify, out: &mut dyn Write, console: &mut Console) -> io::Result<()> {
    let selection = &args.check.selection;
    let inputs = &inputs::find(&selection.paths, console);
    let plan =
        Plan { inputs, function: selection.function.as_deref(), options: args.check.options() };
    let judges = Judges { args, refined: Default::default(), interpreted: Default::default() };
    let totals = plan.run(&judges, out, console)?;
    if totals.has_text {
        writeln!(out)?;
    }
    if args.refinements {
        let counts = RefinementKind::ALL.iter().zip(judges.refined);
        let counts: Vec<_> =
            counts.map(|(kind, count)| format!("{} {kind}", count.into_inner())).collect();
        writeln!(out, "loans ended early: {}", counts.join(", "))?;
    }
    if args.runs > 0 {
        let [fully, not] = judges.interpreted.map(AtomicUsize::into_inner);
        writeln!(out, "interpreted: {fully} in full, {not} in part")?;
    }
    writeln!(out, "{}", totals.functions.line(console.palette()))
}

struct Judges<'a> {
    args: &'a Verify,
    /// How many loans have each kind of refinement.
    refined: [AtomicUsize; RefinementKind::ALL.len()],
    /// How many functions the interpreter has followed in full, and how many it has not.
    interpreted: [AtomicUsize; 2],
}

impl Task for Judges<'_> {
    fn function(&self, function: Function) -> Finding {
        let outcome = function.analyze();
        match outcome.analysis().map(|analysis| self.judge(analysis)) {
            Some(Ok(text)) => Finding { text, ..Finding::new(Verdict::Ok, Vec::new()) },
            Some(Err(errors)) => Finding::new(Verdict::Failed, errors),
            None => Finding::new(outcome.verdict(), outcome.diagnostics().to_vec()),
        }
    }
}

impl Judges<'_> {
    /// Returns the remarks on a graph that passes.
    fn judge(&self, analysis: &Analysis) -> Result<String, Vec<Diagnostic>> {
        let (body, mut text) = (analysis.body(), String::new());
        let refined = refinements(analysis)
            .map_err(|broken| broken.iter().map(|it| it.diagnostic(body)).collect::<Vec<_>>())?;
        for Refinement { kind, loan, at } in refined.into_iter().filter(|_| self.args.refinements) {
            self.refined[kind as usize].fetch_add(1, Ordering::Relaxed);
            let (loan, at) = (body.display_location(loan), body.display_location(at));
            _ = writeln!(text, "fn {}: the loan of {loan} has ended at {at}: {kind}", body.name);
        }
        if self.args.runs > 0 {
            let obstacle = self.interpret(analysis)?;
            self.interpreted[usize::from(obstacle.is_some())].fetch_add(1, Ordering::Relaxed);
            if let Some(obstacle) = obstacle {
                _ = writeln!(text, "fn {}: not interpreted in full, because {obstacle}", body.name);
            }
        }
        Ok(text)
    }

    /// Returns what kept the interpreter from following the function, if anything did.
    fn interpret(&self, analysis: &Analysis) -> Result<Option<&'static str>, Vec<Diagnostic>> {
        let body = analysis.body();
        let facts = borrowck::check(body, analysis.cfg(), self.args.check.options().checker)?;
        match check_soundness(analysis, &facts, 0, self.args.runs) {
            Ok(stats) if stats.infeasible == stats.runs => {
                Ok(Some("every run took a branch that its values rule out"))
            }
            Ok(_) => Ok(unfollowed(body)),
            Err(unsound) => {
                let span = body.span_at(unsound.location);
                let message = format!("a run refutes the PCG of `{}`", body.name);
                let error =
                    Diagnostic::new("verify", span, message).label(span, unsound.to_string());
                Err(vec![error.help("this is a bug in pcg, not in the program")])
            }
        }
    }
}
