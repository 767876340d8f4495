//! The errors of every `.mir` file here and among the cases are those that its comments name.

use std::fs;
use std::path::Path;

use pcg_engine::internals::borrowck::Checker;

use crate::{CHECKERS, bodies, body, check};

/// The expected errors, each with the line of the statement before its comment.
fn expected(source: &str, checker: Checker) -> Vec<(usize, &str)> {
    let own = if checker == Checker::Nll { "//~ @nll error " } else { "//~ @polonius error " };
    let mut statement = 0;
    let mut errors = Vec::new();
    for (index, line) in source.lines().map(str::trim).enumerate() {
        if let Some(kind) = line.strip_prefix("//~ error ").or(line.strip_prefix(own)) {
            errors.push((statement, kind));
        } else if !line.starts_with("//") {
            statement = index + 1;
        }
    }
    errors
}

#[test]
fn files_have_the_errors_they_name() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let entries = ["borrowck", "cases"].map(|name| fs::read_dir(tests.join(name)).unwrap());
    let paths = entries.into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut mismatches = Vec::new();
    for path in paths.filter(|path| path.extension().is_some_and(|each| each == "mir")) {
        let source = fs::read_to_string(&path).unwrap();
        let line = |offset: u32| source[..offset as usize].matches('\n').count() + 1;
        for checker in CHECKERS {
            let mut found: Vec<_> = (bodies(&source).iter())
                .flat_map(|body| check(body, checker).err().unwrap_or_default())
                .map(|error| (line(error.span.start), error.kind))
                .collect();
            found.sort_unstable();
            let expected = expected(&source, checker);
            if found != expected {
                mismatches.push(format!("{path:?}, {checker:?}: {found:?}, not {expected:?}"));
            }
        }
    }
    assert!(mismatches.is_empty(), "{}", mismatches.join("\n"));
}

#[test]
fn a_conflict_shows_the_clash_the_borrow_and_the_later_use() {
    let source = "fn f(p: (i32, i32)) -> i32 { let r: &i32;
        bb0: { r = &p.0; p = (const 1, const 2); goto -> bb1; }
        bb1: { nop; _0 = copy *r; return; } }";
    let errors = check(&body(source), Checker::Nll).unwrap_err();
    assert_eq!(errors[0].message, "cannot assign to `p` while `p.0` is borrowed");
    let labelled =
        errors[0].labels.iter().map(|(at, _)| &source[at.start as usize..at.end as usize]);
    assert!(labelled.eq(["p = (const 1, const 2)", "r = &p.0", "_0 = copy *r"]));
}
