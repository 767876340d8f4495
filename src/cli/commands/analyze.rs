//! `pcg analyze`: the PCG, in the format that is asked for.

use std::io::{self, Write};

use crate::analysis::Position;
use crate::cli::args::{Analyze, Format};
use crate::cli::console::{Console, Status};
use crate::cli::inputs::{self, Input};
use crate::cli::schedule::{Finding, Plan, Task};
use crate::cli::{export, pictures};
use crate::driver::{Function, Outcome};
use crate::report::{self, Palette};

pub(super) fn run(args: &Analyze, out: &mut dyn Write, console: &mut Console) -> io::Result<()> {
    if args.at.is_some() && args.format == Format::Summary {
        console.error(format_args!("`--at` cannot be used with `--format summary`"));
        return Ok(());
    }
    if args.phase.is_some() && !args.format.is_picture() {
        console.error(format_args!("`--phase` needs `--format svg` or `--format dot`"));
        return Ok(());
    }
    let inputs = inputs::find(&args.check.selection.paths, console);
    let Some(path) = args.output.as_deref().filter(|path| !inputs::is_dash(path)) else {
        return write(args, &inputs, out, console.palette(), console).map(drop);
    };
    let may_be_empty = !args.format.is_picture();
    super::output::to_file(path, &inputs, may_be_empty, console, |file, console| {
        write(args, &inputs, file, Palette::Plain, console)
    });
    Ok(())
}

/// Says whether there was any function to report on.
fn write(
    args: &Analyze,
    inputs: &[Input],
    out: &mut dyn Write,
    palette: Palette,
    console: &mut Console,
) -> io::Result<bool> {
    let function = args.check.selection.function.as_deref();
    let plan = Plan { inputs, function, options: args.check.options() };
    let totals = match args.format {
        Format::Json => export::run(&plan, args.at, out, console)?,
        Format::Svg | Format::Dot => pictures::run(&plan, args, out, console)?,
        Format::Text | Format::Summary => {
            let is_shown = args.format == Format::Text;
            plan.run(&Report { is_shown, at: args.at, palette }, out, console)?
        }
    };
    let has_functions = totals.functions != report::Summary::default();
    if args.format == Format::Summary {
        return writeln!(out, "{}", totals.functions.line(palette)).map(|()| has_functions);
    }
    if let Some(at) = args.at.filter(|_| !totals.has_text && console.status() == Status::Success) {
        console.error(format_args!("no function has a statement `{at}` that a real path reaches"));
    }
    if args.format == Format::Text && !has_functions && console.status() == Status::Success {
        console.note(format_args!("note: there is no function with a body"));
    }
    Ok(totals.has_text)
}

/// The analysis of each function, and its text unless only the summary is wanted.
struct Report {
    is_shown: bool,
    at: Option<Position>,
    palette: Palette,
}

impl Task for Report {
    fn function(&self, function: Function) -> Finding {
        self.finding(function, &function.analyze())
    }

    fn functions(&self, functions: &[Function]) -> Option<Vec<Finding>> {
        let outcomes = functions.iter().zip(Function::analyze_each(functions));
        Some(outcomes.map(|(&function, outcome)| self.finding(function, &outcome)).collect())
    }
}

impl Report {
    fn finding(&self, function: Function, outcome: &Outcome) -> Finding {
        let text = if self.is_shown { self.text(function.name(), outcome) } else { String::new() };
        Finding { verdict: outcome.verdict(), diagnostics: outcome.diagnostics().to_vec(), text }
    }

    fn text(&self, name: &str, outcome: &Outcome) -> String {
        let why = match (outcome, self.at) {
            (Outcome::Ok(analysis), None) => {
                return report::changes(analysis, self.palette).to_string();
            }
            (Outcome::Ok(analysis), Some(at)) => {
                let states = at
                    .find(analysis.body())
                    .and_then(|at| report::states(analysis, at, self.palette));
                return states.map(|states| states.to_string()).unwrap_or_default();
            }
            (Outcome::Invalid(_), _) => return String::new(),
            (Outcome::Rejected(_), _) => "the borrow checker rejects it",
            (Outcome::Unsupported(_), _) => "it is unsupported",
            (Outcome::Failed(_), _) => "the analysis failed",
        };
        format!("fn {name} has no graph: {why}\n")
    }
}
