//! The engine's graphs are sound.

use std::path::Path;

use pcg_engine::internals::borrowck::Checker;
use pcg_engine::testing::interpreter::{Stats, check_soundness};
use pcg_engine::testing::{Options, generate};

use crate::Accepted;

fn check(source: &str, runs: u32, stats: &mut Stats) {
    for checker in [Checker::Nll, Checker::Polonius] {
        for function in Accepted::all(source, checker) {
            match check_soundness(&function.analysis(), &function.facts, 1, runs) {
                Ok(own) => *stats += own,
                Err(unsound) => panic!("{unsound}\n{source}"),
            }
        }
    }
}

#[test]
fn written_programs_are_sound() {
    let mut stats = Stats::default();
    for folder in ["cases", "borrowck", "regressions"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder);
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.extension().is_some_and(|extension| extension == "mir") {
                check(&std::fs::read_to_string(path).unwrap(), 64, &mut stats);
            }
        }
    }
    assert!(stats.back_edges > 0 && stats.nested_writes > 0, "{stats:?}");
    assert!(stats.callee_stores > 0 && stats.caller_borrows > 0, "{stats:?}");
}

#[test]
fn generated_programs_are_sound() {
    let (options, mut stats) =
        (Options::default().accepted_by(Checker::Polonius), Stats::default());
    for seed in 0..200 {
        check(&generate(seed, &options), 4, &mut stats);
    }
    assert!(stats.infeasible * 10 < stats.runs, "{stats:?}");
    assert!(stats.back_edges > stats.runs / 2, "{stats:?}");
    assert!(stats.nested_writes > 20 && stats.callee_stores > 20, "{stats:?}");
}
