//! Makes a generated program pass a borrow checker, by deleting what the checker rejects.

use super::outline::{Kind, Outline};
use crate::borrowck::{self, Checker};
use crate::cfg::Cfg;
use crate::diagnostic::Diagnostic;
use crate::lower::Program;

/// The errors that `checker` finds in the bodies of a program.
pub(super) fn borrow_errors(program: &Program, checker: Checker) -> Vec<Diagnostic> {
    let errors = |body| borrowck::check(body, &Cfg::new(body), checker).err();
    program.bodies.iter().filter_map(errors).flatten().collect()
}

/// It ends because each round takes the effect from a line, and a line without one has no error.
pub(super) fn repair(mut text: String, checker: Checker) -> String {
    loop {
        let errors = borrow_errors(&Program::parse(&text), checker);
        if errors.is_empty() {
            return text;
        }
        let ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
        let mut outline = Outline::new(&text);
        for error in errors {
            let line =
                &mut outline.lines[ends.partition_point(|&end| end < error.span.start as usize)];
            if matches!(line.kind, Kind::Statement | Kind::Terminator) {
                line.neutralize();
            }
        }
        outline.tidy();
        let repaired = outline.text();
        if repaired == text {
            return text;
        }
        text = repaired;
    }
}
