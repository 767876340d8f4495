//! The queries, on examples and on generated programs (spec/queries.md).
//!
//! The runs are seeded. `PROPTEST_RNG_SEED` chooses other cases.

mod aliases;
mod couple;
mod loops;
mod shape;
mod unblock;
mod why;

use std::collections::BTreeSet;

use pcg_engine::ir::{BlockId, Location};
use pcg_engine::testing::{Options, programs};
use pcg_engine::{Analysis, Checker, Function, Phase, Program, State};
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// The analysis of a function of `examples.mir`.
fn example(name: &str) -> Analysis {
    Program::parse(include_str!("examples.mir")).function(name).unwrap().analyze().unwrap()
}

fn state(analysis: &Analysis, at: &str, phase: Phase) -> State {
    analysis.state(analysis.location(at).unwrap(), phase).unwrap()
}

/// Tests a property, which fails by panicking, on this many accepted programs for each checker.
#[track_caller]
fn for_accepted(cases: u32, property: impl Fn(&Function, &Analysis)) {
    for checker in [Checker::Nll, Checker::Polonius] {
        let mut config = Config { cases, failure_persistence: None, ..Config::default() };
        config.max_shrink_iters = 2_000;
        if config.rng_seed == RngSeed::Random {
            config.rng_seed = RngSeed::Fixed(0);
        }
        let mut options = pcg_engine::Options::default();
        options.checker = checker;
        let accepted = programs(Options::default().accepted_by(checker));
        let outcome = TestRunner::new(config).run(&accepted, |source| {
            for function in Program::parse_with(&source, &options).functions() {
                property(function, &function.analyze().unwrap());
            }
            Ok(())
        });
        if let Err(failure) = outcome {
            panic!("{checker:?}: {failure}");
        }
    }
}

/// Some paths from the entry to a block, which go round no loop.
fn paths_to(analysis: &Analysis, block: BlockId) -> BTreeSet<Vec<BlockId>> {
    let (cfg, mut rng) = (analysis.cfg(), fastrand::Rng::with_seed(block.index() as u64));
    let mut walk = || {
        let earlier = |&to: &BlockId| {
            let sources = cfg.predecessors(to).iter().filter(|&&from| !cfg.is_back_edge(from, to));
            rng.choice(sources.copied().collect::<Vec<_>>())
        };
        let mut path: Vec<_> = std::iter::successors(Some(block), earlier).collect();
        path.reverse();
        path
    };
    (0..6).map(|_| walk()).collect()
}

/// The state in the middle of each block, and the one before its terminator's main effect.
fn some_states(analysis: &Analysis) -> impl Iterator<Item = State> {
    analysis.cfg().order().iter().flat_map(|&block| {
        let end = analysis.body().end(block);
        let middle = Location { block, index: end.index / 2 };
        [(middle, Phase::PostMain), (end, Phase::PreMain)]
            .map(|(at, phase)| analysis.state(at, phase).unwrap())
    })
}

#[test]
fn answers_can_be_shared_between_threads() {
    use pcg_engine::query::*;
    fn is_shared<T: Send + Sync>() {}
    is_shared::<(Provenance, History, Why, Unblocking, Coupling, Aliases, Shape, LoopSummary)>();
}
