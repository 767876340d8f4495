//! The `.mir` programs of the repository, and the expectations that test them.

mod expectations;
mod ladders;
mod long;

use std::fs;
use std::path::{Path, PathBuf};

use pcg_engine::internals::driver::{File, Options, Verdict};
use pcg_engine::internals::{expect, syntax};
use pcg_engine::{Diagnostic, SourceFile};

const FOLDERS: [&str; 5] =
    ["ir-examples", "tests/cases", "tests/borrowck", "tests/rules", "tests/regressions"];

/// The programs under a folder, each with its text.
fn programs(folder: impl AsRef<Path>) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(programs(path));
        } else if path.extension().is_some_and(|extension| extension == "mir") {
            let source = fs::read_to_string(&path).unwrap();
            found.push((path, source));
        }
    }
    found.sort();
    found
}

/// All that `pcg test` would report.
fn failures(source: &str) -> Vec<Diagnostic> {
    let file = File::parse(source, &Options::default());
    let mut failures = [file.diagnostics(), &expect::strays(&file)].concat();
    for function in file.functions() {
        let report = expect::test(function, &expect::CHECKERS);
        assert!(report.verdict != Verdict::Ok || report.failures.is_empty());
        failures.extend(report.failures);
    }
    failures
}

#[test]
fn every_program_passes_under_both_checkers() {
    let mut shown = Vec::new();
    for folder in FOLDERS {
        let programs = programs(folder);
        assert!(!programs.is_empty(), "{folder} has no programs");
        for (path, source) in programs {
            let file = SourceFile::new(path.to_str().unwrap(), &source);
            shown.extend(failures(&source).iter().map(|failure| file.render(failure, false)));
        }
    }
    assert!(shown.is_empty(), "{}", shown.join("\n\n"));
}

/// The text of an expectation with its `not` added or taken away.
fn opposite(expectation: &str) -> String {
    let mut fact = expectation;
    while fact.starts_with('@') {
        fact = fact.split_once(if fact.starts_with("@via") { ") " } else { " " }).unwrap().1;
    }
    let qualifiers = &expectation[..expectation.len() - fact.len()];
    match fact.strip_prefix("not ") {
        Some(fact) => format!("{qualifiers}{fact}"),
        None => format!("{qualifiers}not {fact}"),
    }
}

#[test]
fn the_opposite_of_any_one_expectation_fails() {
    for (path, source) in [programs("tests/cases"), programs("ir-examples")].concat() {
        let starts: Vec<_> = source.match_indices(" //~ ").map(|(at, it)| at + it.len()).collect();
        assert!(!starts.is_empty(), "{path:?} expects nothing");
        for start in starts {
            let (expectation, after) = source[start..].split_once('\n').unwrap();
            let opposite = opposite(expectation.trim_end());
            let failures = failures(&format!("{}{opposite}\n{after}", &source[..start]));
            assert!(!failures.is_empty(), "{path:?} passes with `{opposite}`");
            for failure in failures {
                assert!(
                    failure.message.starts_with(&format!("expected `{opposite}`")),
                    "{failure}"
                );
            }
        }
    }
}

#[test]
fn every_program_is_formatted() {
    let mut programs: Vec<_> = FOLDERS.into_iter().flat_map(programs).collect();
    programs.retain(|(_, source)| syntax::format(source).as_ref() != Ok(source));
    let paths: Vec<_> = programs.iter().map(|(path, _)| path).collect();
    assert!(paths.is_empty(), "run `pcg fmt` on {paths:?}");
}
