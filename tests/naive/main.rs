//! Each optimised analysis against a slow and obvious one that shares no code with it.

mod answers;
mod cfg;
mod constraints;
mod dense;
mod function;
mod initialization;
mod liveness;
mod loans;
mod two_phase;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use answers::Coverage;
use pcg_engine::internals::lower::Program;
use pcg_engine::testing::{Options, generate};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn compare(source: &str, coverage: &mut Coverage) {
    let program = Program::parse(source);
    assert_eq!(program.diagnostics, [], "{source}");
    for body in &program.bodies {
        let outcome = catch_unwind(AssertUnwindSafe(|| answers::compare(body, coverage)));
        let text = &source[body.span.start as usize..body.span.end as usize];
        assert!(outcome.is_ok(), "the analyses differ on\n{text}");
    }
}

fn compare_generated(seeds: std::ops::Range<u64>) {
    let mut coverage = Coverage::default();
    for seed in seeds {
        compare(&generate(seed, &Options::default().size(10).mistakes(30)), &mut coverage);
    }
    let Coverage { accepted, uninitialized, activations, loans, ended_by_polonius } = coverage;
    println!("{coverage:?}");
    assert!(![accepted, uninitialized, activations, loans, ended_by_polonius].contains(&0));
}

#[test]
fn generated_programs_agree() {
    compare_generated(0..150);
}

#[test]
#[ignore = "takes minutes"]
fn many_generated_programs_agree() {
    compare_generated(0..10_000);
}

#[test]
fn test_files_agree() {
    let mut coverage = Coverage::default();
    for folder in ["borrowck", "cases"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder);
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.extension().is_some_and(|each| each == "mir") {
                compare(&std::fs::read_to_string(path).unwrap(), &mut coverage);
            }
        }
    }
    assert!(coverage.accepted > 0 && coverage.uninitialized > 0);
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn dense_flows_agree(source in dense::flows()) {
        compare(&source, &mut Coverage::default());
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn arbitrary_graphs_agree(source in dense::graphs()) {
        compare(&source, &mut Coverage::default());
    }
}
