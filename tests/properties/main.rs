//! Properties of the whole pipeline, on generated programs and CFGs (spec/testing.md).
//!
//! The runs are seeded. `PROPTEST_RNG_SEED` chooses other cases.

mod census;
mod conditions;
mod generator;
mod join;
mod judge;
mod promises;
mod renaming;
mod text;
mod transcript;

use std::fmt::Debug;

use pcg_engine::internals::borrowck::Checker;
use pcg_engine::testing::{Options, programs};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Tests a property, which fails by panicking, and reports the smallest case that breaks it.
#[track_caller]
fn for_all<T: Debug>(cases: u32, strategy: impl Strategy<Value = T>, property: impl Fn(T)) {
    let mut config = Config { cases, failure_persistence: None, ..Config::default() };
    config.max_shrink_iters = config.max_shrink_iters.min(5_000);
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(0);
    }
    let outcome = TestRunner::new(config).run(&strategy, |case| {
        property(case);
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}

/// Tests a property on programs that a checker accepts, this many for each checker.
#[track_caller]
fn for_accepted(cases: u32, options: &Options, property: impl Fn(&str, Checker)) {
    for checker in judge::CHECKERS {
        let accepted = programs(options.clone().accepted_by(checker));
        for_all(cases, (Just(checker), accepted), |(_, source)| property(&source, checker));
    }
}
