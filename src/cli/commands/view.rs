//! `pcg view`: one HTML file in which to step through the graphs.

use std::io::{self, Write};

use crate::cli::args::View;
use crate::cli::console::Console;
use crate::cli::inputs::{self, Input, Source};
use crate::cli::reporter::Sink;
use crate::cli::schedule::{Finding, Plan, Task};
use crate::diagnostic::Diagnostic;
use crate::driver::{File, Function};
use crate::report::Summary;
use crate::view::{self, Document};

pub(super) fn run(args: &View, out: &mut dyn Write, console: &mut Console) -> io::Result<()> {
    let inputs = inputs::find(&args.check.selection.paths, console);
    if inputs::is_dash(&args.output) {
        return write(args, &inputs, out, console).map(drop);
    }
    super::output::to_file(&args.output, &inputs, true, console, |file, console| {
        write(args, &inputs, file, console)
    });
    Ok(())
}

/// Says whether there was any function to show.
fn write(
    args: &View,
    inputs: &[Input],
    out: &mut dyn Write,
    console: &mut Console,
) -> io::Result<bool> {
    out.write_all(Document::start().as_bytes())?;
    let function = args.check.selection.function.as_deref();
    let mut page = Page { out, document: Document::default() };
    let plan = Plan { inputs, function, options: args.check.options() };
    let totals = plan.run_into(args, &mut page, console)?;
    page.out.write_all(page.document.end().as_bytes())?;
    Ok(totals.functions != Summary::default())
}

impl Task for View {
    fn function(&self, function: Function) -> Finding {
        let outcome = function.analyze();
        let text = outcome.analysis().map(|it| view::function(function, Some(it), &[]));
        let finding = Finding::new(outcome.verdict(), outcome.diagnostics().to_vec());
        Finding { text: text.unwrap_or_default(), ..finding }
    }
}

struct Page<'a> {
    out: &'a mut dyn Write,
    document: Document,
}

fn is_inside(error: &Diagnostic, function: Function) -> bool {
    (function.span().start..=function.span().end).contains(&error.span.start)
}

impl Sink for Page<'_> {
    fn file(&mut self, source: &Source, file: &File) -> io::Result<()> {
        let is_loose = |error: &&Diagnostic| !file.functions().any(|it| is_inside(error, it));
        let (lines, loose) = (source.lines(), file.diagnostics().iter().filter(is_loose));
        self.document.file(&source.name, loose.map(|error| lines.render(error, false)).collect());
        Ok(())
    }

    fn finding(&mut self, function: Function, finding: &Finding) -> io::Result<()> {
        let without_graph = finding.text.is_empty().then(|| {
            // The file holds the function's syntax errors and those of its signature.
            let own = function.file().diagnostics().iter().filter(|it| is_inside(it, function));
            view::function(
                function,
                None,
                &Vec::from_iter(own.chain(&finding.diagnostics).cloned()),
            )
        });
        let data = without_graph.as_ref().unwrap_or(&finding.text);
        self.out
            .write_all(self.document.function(function.name(), finding.verdict, data).as_bytes())
    }
}
