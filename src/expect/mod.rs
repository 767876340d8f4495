//! Expectations: the facts that `//~` comments state, held against the analysis.
//!
//! `parse` reads a comment, `resolve` finds what it names in its function, and `judge` decides it.
//! An expectation that names something that does not exist fails, with `not` too.

mod judge;
mod parse;
mod resolve;

use std::sync::Arc;

use indexmap::IndexMap;

use crate::borrowck::Checker;
use crate::diagnostic::Diagnostic;
use crate::driver::{self, File, Function, Options, Verdict};
use crate::ir::Span;
use resolve::Resolver;

/// The built-in checkers, under both of which expectations should hold.
pub const CHECKERS: [Checker; 2] = [Checker::Nll, Checker::Polonius];

/// The result of testing one function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// `Ok` if it passes and `Rejected` if it does not, unless it is `Invalid` or the engine `Failed`.
    pub verdict: Verdict,
    /// How many expectations it has.
    pub expectations: usize,
    /// Those that fail and the errors that none names, in source order.
    pub failures: Vec<Diagnostic>,
}

/// Tests the expectations of a function under each of `checkers`.
pub fn test(function: Function, checkers: &[Checker]) -> Report {
    let file = function.file();
    let comments = function.comments().iter();
    let comments: Vec<_> =
        comments.filter_map(|&span| parse::marked(file.source(), span)).collect();
    let mut report =
        Report { verdict: Verdict::Ok, expectations: comments.len(), failures: Vec::new() };
    let body = match function.lower() {
        Ok(body) => Arc::new(body),
        Err(failures) => return Report { verdict: Verdict::Invalid, failures, ..report },
    };

    let resolver = Resolver::new(&body);
    let mut expectations = Vec::new();
    for comment in comments {
        match parse::expectation(comment).and_then(|written| resolver.resolve(written)) {
            Ok(expectation) => expectations.push(expectation),
            Err(error) => report.failures.push(*error),
        }
    }

    // A failure is reported once, and names its checkers unless it occurs under all of them.
    let mut failures: IndexMap<_, (Diagnostic, Vec<&str>)> = IndexMap::new();
    for &checker in checkers {
        let outcome = driver::analyze(body.clone(), &Options { checker, ..*file.options() });
        if outcome.verdict() == Verdict::Failed {
            report.verdict = Verdict::Failed;
        }
        for failure in judge::failures(&expectations, &outcome, checker, &resolver) {
            let key = (failure.span, failure.message.clone(), failure.labels.clone());
            failures.entry(key).or_insert((failure, Vec::new())).1.push(parse::name_of(checker));
        }
    }
    for (mut failure, under) in failures.into_values() {
        if under.len() < checkers.len() {
            failure.message += &format!(" (under {})", under.join(" and "));
        }
        report.failures.push(failure);
    }
    report.failures.sort_by_key(|failure| failure.span.start);
    if report.verdict == Verdict::Ok && !report.failures.is_empty() {
        report.verdict = Verdict::Rejected;
    }
    report
}

/// A failure for each expectation that belongs to no function.
pub fn strays(file: &File) -> Vec<Diagnostic> {
    let comments = file.loose_comments().filter_map(|span| parse::marked(file.source(), span));
    comments.map(|comment| *resolve::no_statement(comment.span())).collect()
}

/// The error is boxed to keep the result small.
type Checked<T> = Result<T, Box<Diagnostic>>;

fn failure(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new("expectation", span, message)
}
