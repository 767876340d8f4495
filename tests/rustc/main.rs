//! The borrow checkers against rustc: a quick share of the long run, and the files of other tests.

mod custom_mir;
mod oracle;

use std::fs;
use std::path::Path;

use oracle::{Subject, Tally, compare, generated};
use pcg_engine::internals::lower::Program;

fn subjects(origin: &str, source: &str) -> Vec<Subject> {
    let program = Program::parse(source);
    assert_eq!(program.diagnostics, [], "{origin}");
    program.bodies.into_iter().map(|body| Subject { origin: origin.to_owned(), body }).collect()
}

#[test]
fn test_files_get_the_same_verdicts() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let entries = ["borrowck", "cases"].map(|name| fs::read_dir(tests.join(name)).unwrap());
    let mut paths: Vec<_> =
        entries.into_iter().flatten().map(|each| each.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|each| each == "mir"));
    paths.sort();
    let all = paths
        .iter()
        .flat_map(|path| subjects(&path.display().to_string(), &fs::read_to_string(path).unwrap()));
    let mut tally = Tally::default();
    compare(&Vec::from_iter(all), &mut tally);
    println!("{tally}");
    tally.assert_agreement();
}

#[test]
fn generated_programs_get_the_same_verdicts() {
    let mut tally = Tally::default();
    compare(&Vec::from_iter((0..400).map(generated)), &mut tally);
    println!("{tally}");
    tally.assert_agreement();
    assert!(tally.verdicts() >= 300, "{tally}");
}
