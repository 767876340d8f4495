//! Hands findings to the output and errors to the console, and counts them.

use std::io::{self, Write};

use super::console::{Console, Status};
use super::inputs::{Source, Unreadable};
use super::progress::Progress;
use super::schedule::{Finding, Plan};
use crate::diagnostic::Diagnostic;
use crate::driver::{File, Function};
use crate::report::Summary;

/// Where findings go, in the order of the input.
pub(super) trait Sink {
    /// The findings that follow are of this file.
    fn file(&mut self, source: &Source, file: &File) -> io::Result<()>;

    fn unreadable(&mut self, _input: &Unreadable) -> io::Result<()> {
        Ok(())
    }

    fn finding(&mut self, function: Function, finding: &Finding) -> io::Result<()>;
}

/// Writes the texts with blank lines between them, under the names of their files if there are several.
pub(super) struct Paragraphs<'a> {
    out: &'a mut dyn Write,
    has_headings: bool,
    heading: Option<String>,
    has_text: bool,
}

impl<'a> Paragraphs<'a> {
    pub fn new(out: &'a mut dyn Write, has_headings: bool) -> Self {
        Paragraphs { out, has_headings, heading: None, has_text: false }
    }
}

impl Sink for Paragraphs<'_> {
    fn file(&mut self, source: &Source, _: &File) -> io::Result<()> {
        self.heading = self.has_headings.then(|| source.name.clone());
        Ok(())
    }

    fn finding(&mut self, _: Function, finding: &Finding) -> io::Result<()> {
        if finding.text.is_empty() {
            return Ok(());
        }
        if std::mem::replace(&mut self.has_text, true) {
            writeln!(self.out)?;
        }
        if let Some(name) = self.heading.take() {
            writeln!(self.out, "// {name}\n")?;
        }
        self.out.write_all(finding.text.as_bytes())
    }
}

#[derive(Default)]
pub(super) struct Totals {
    pub functions: Summary,
    /// The inputs in which nothing was wrong.
    pub clean_files: usize,
    /// Whether any finding had a text.
    pub has_text: bool,
}

pub(super) struct Reporter<'a> {
    plan: &'a Plan<'a>,
    sink: &'a mut dyn Sink,
    console: &'a mut Console,
    totals: Totals,
    progress: Progress<io::Stderr>,
    /// How many files and functions have been reached.
    done: (usize, usize),
}

impl<'a> Reporter<'a> {
    pub fn new(plan: &'a Plan<'a>, sink: &'a mut dyn Sink, console: &'a mut Console) -> Self {
        let (totals, progress) = (Totals::default(), Progress::new());
        Reporter { plan, sink, console, totals, progress, done: (0, 0) }
    }

    /// Clears the line of progress.
    pub fn finish(self) -> Totals {
        self.totals
    }

    pub fn unreadable(&mut self, input: &Unreadable) -> io::Result<()> {
        self.done.0 += 1;
        self.progress.clear();
        input.report(self.console);
        self.sink.unreadable(input)
    }

    pub fn file<'f>(
        &mut self,
        source: &Source,
        file: &File,
        failures: &mut Vec<Diagnostic>,
        findings: impl Iterator<Item = (Function<'f>, Finding)>,
    ) -> io::Result<()> {
        self.done.0 += 1;
        let limits = self.plan.options.limits;
        let lines = source.lines();
        let (mut is_clean, mut shown) = (true, 0);
        let mut report = |console: &mut Console, status: Status, errors: &[Diagnostic]| {
            if status != Status::Success {
                is_clean = false;
                console.raise(status);
                let mut errors = errors.to_vec();
                limits.trim_after(shown, &mut errors);
                shown += errors.len();
                console.show(&lines, &errors);
            }
        };
        limits.trim(failures);
        for (status, errors) in
            [(Status::BadInput, file.diagnostics()), (Status::Failure, failures)]
        {
            if !errors.is_empty() {
                self.progress.clear();
                report(self.console, status, errors);
            }
        }
        self.sink.file(source, file)?;
        for (function, mut finding) in findings {
            self.totals.functions.add(finding.verdict);
            self.totals.has_text |= !finding.text.is_empty();
            self.done.1 += 1;
            match finding.text.is_empty() && finding.diagnostics.is_empty() {
                true => self.progress.show(self.done.0, self.plan.inputs.len(), self.done.1),
                false => self.progress.clear(),
            }
            limits.trim(&mut finding.diagnostics);
            report(self.console, finding.verdict.into(), &finding.diagnostics);
            self.sink.finding(function, &finding)?;
        }
        self.totals.clean_files += usize::from(is_clean);
        Ok(())
    }
}
