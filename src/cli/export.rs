//! `pcg analyze --format json`: one document for all inputs, written function by function.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use super::console::Console;
use super::inputs::{Source, Unreadable};
use super::reporter::{Sink, Totals};
use super::schedule::{Finding, Plan, Task};
use crate::analysis::Position;
use crate::driver::{File, Function, Verdict};
use crate::json::{self, Status, Stream};

/// Writes a whole document, whatever is wrong with the inputs. `has_text` says whether any function
/// has the statement `at`, or without one whether there is any function.
pub(super) fn run(
    plan: &Plan,
    at: Option<Position>,
    out: &mut dyn Write,
    console: &mut Console,
) -> io::Result<Totals> {
    let task = Export { at, is_reached: AtomicBool::new(false) };
    let mut document = Document { out, stream: Stream::default() };
    let mut totals = plan.run_into(&task, &mut document, console)?;
    document.out.write_all(document.stream.end().as_bytes())?;
    totals.has_text = match at {
        Some(_) => task.is_reached.into_inner(),
        None => totals.functions != Default::default(),
    };
    Ok(totals)
}

struct Export {
    at: Option<Position>,
    is_reached: AtomicBool,
}

impl Task for Export {
    fn function(&self, function: Function) -> Finding {
        let outcome = function.analyze();
        let mut finding = Finding::new(outcome.verdict(), outcome.diagnostics().to_vec());
        if let Some(analysis) = outcome.analysis() {
            let at = self.at.and_then(|at| at.find(analysis.body()));
            let is_reached = at.is_some_and(|at| analysis.cfg().is_reachable(at.block));
            self.is_reached.fetch_or(is_reached, Ordering::Relaxed);
            finding.text =
                json::Function::analyzed(analysis, function.file().lines(), at).to_json();
        }
        finding
    }
}

struct Document<'a> {
    out: &'a mut dyn Write,
    stream: Stream,
}

impl Document<'_> {
    fn begin(&mut self, path: &str, errors: &[json::Diagnostic]) -> io::Result<()> {
        self.out.write_all(self.stream.file(path, errors).as_bytes())
    }
}

impl Sink for Document<'_> {
    fn file(&mut self, source: &Source, file: &File) -> io::Result<()> {
        let errors = file.diagnostics().iter().map(|it| json::Diagnostic::new(it, file.lines()));
        self.begin(&source.name, &errors.collect::<Vec<_>>())
    }

    fn unreadable(&mut self, input: &Unreadable) -> io::Result<()> {
        match input {
            Unreadable::Io { name, error } => {
                let error = json::Diagnostic {
                    kind: "io".to_owned(),
                    message: error.to_string(),
                    span: None,
                    remarks: Vec::new(),
                    notes: Vec::new(),
                    help: None,
                };
                self.begin(name, &[error])
            }
            Unreadable::Encoding(found) => {
                self.begin(&found.0.name, &[json::Diagnostic::new(&found.1, &found.0.lines())])
            }
        }
    }

    fn finding(&mut self, function: Function, finding: &Finding) -> io::Result<()> {
        self.out.write_all(self.stream.before_function().as_bytes())?;
        let status = match finding.verdict {
            Verdict::Ok => return self.out.write_all(finding.text.as_bytes()),
            Verdict::Invalid => Status::Invalid,
            Verdict::Rejected => Status::Rejected,
            Verdict::Unsupported => Status::Unsupported,
            Verdict::Failed => Status::Failed,
        };
        let (file, span) = (function.file(), function.span());
        // The file holds the function's syntax errors and those of its signature.
        let inside = file.diagnostics().iter().filter(|error| {
            status == Status::Invalid && (span.start..=span.end).contains(&error.span.start)
        });
        let errors = inside.chain(&finding.diagnostics);
        let record = json::Function {
            name: function.name().to_owned(),
            span: json::Span::new(span, file.lines()),
            status,
            errors: errors.map(|error| json::Diagnostic::new(error, file.lines())).collect(),
            graph: None,
        };
        self.out.write_all(record.to_json().as_bytes())
    }
}
