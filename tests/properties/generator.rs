//! The generators give what they say, so that the other properties test something.

use std::collections::BTreeSet;

use pcg_engine::internals::borrowck::{Checker, check};
use pcg_engine::internals::cfg_of;
use pcg_engine::testing::{Feature, Options, cfgs, generate, programs, shrink};
use proptest::test_runner::{Config, TestError, TestRunner};

use crate::census::{CONTENTS, contents, features};
use crate::for_all;
use crate::judge::{CHECKERS, Subject, body};

fn is_accepted(source: &str, checker: Checker) -> bool {
    let body = body(source);
    check(&body, &cfg_of(&body), checker).is_ok()
}

#[test]
fn programs_are_well_typed_reducible_and_repeatable() {
    for (seed, size) in (0..300).zip([0, 1, 5, 16, 60].into_iter().cycle()) {
        let options = Options::default().size(size).mistakes(50);
        let source = generate(seed, &options);
        assert_eq!(cfg_of(&body(&source)).irreducible_edge(), None, "{source}");
        assert_eq!(generate(seed, &options), source);
    }
}

#[test]
fn mistakes_decide_how_many_programs_are_accepted() {
    let accepted = |options: Options| {
        (0..200).filter(|&seed| is_accepted(&generate(seed, &options), Checker::Nll)).count()
    };
    assert!((110..180).contains(&accepted(Options::default())));
    assert!((20..80).contains(&accepted(Options::default().mistakes(100))));
    for checker in CHECKERS {
        let options = Options::default().mistakes(100).accepted_by(checker);
        assert!((0..50).all(|seed| is_accepted(&generate(seed, &options), checker)));
    }
}

#[test]
fn accepted_programs_reach_every_feature_edge_and_action() {
    let mut features_left: BTreeSet<_> = Feature::ALL.iter().copied().collect();
    let mut contents_left: BTreeSet<_> = CONTENTS.iter().map(|name| name.to_string()).collect();
    for seed in 0..2_000 {
        let body = body(&generate(seed, &Options::default()));
        let Some(subject) = Subject::new(&body, Checker::Nll) else { continue };
        features_left = &features_left - &features(&body);
        contents_left = &contents_left - &contents(&subject.analysis);
        if features_left.is_empty() && contents_left.is_empty() {
            return;
        }
    }
    panic!("never reached: {features_left:?} {contents_left:?}");
}

#[test]
fn a_feature_that_is_off_does_not_occur() {
    for &feature in Feature::ALL {
        // A loop needs a branch to leave by, and an empty box a pointer to its memory.
        let users = match feature {
            Feature::Branches => Some(Feature::Loops),
            Feature::RawPointers => Some(Feature::EmptyBoxes),
            _ => None,
        };
        let options = Options::default().size(40).without([feature]).without(users);
        for seed in 0..15 {
            let source = generate(seed, &options);
            assert!(!features(&body(&source)).contains(&feature), "{feature:?} in\n{source}");
        }
    }
}

#[test]
fn a_failing_program_shrinks_to_a_few_lines() {
    let borrows_in_a_loop = |source: &str| {
        let body = body(source);
        let cfg = cfg_of(&body);
        let mut looping = cfg.order().iter().filter(|&&block| cfg.innermost_loop(block).is_some());
        looping.any(|&block| format!("{:?}", body.blocks[block].statements).contains("Borrow"))
    };
    let options = Options::default().accepted_by(Checker::Nll);
    let mut runner = TestRunner::new_with_rng(
        Config { max_shrink_iters: 5_000, failure_persistence: None, ..Config::default() },
        TestRunner::deterministic().new_rng(),
    );
    let outcome = runner.run(&programs(options), |source| {
        proptest::prop_assert!(!borrows_in_a_loop(&source));
        Ok(())
    });
    let Err(TestError::Fail(_, smallest)) = outcome else { panic!("no loop borrows") };
    assert!(smallest.lines().count() <= 16, "{smallest}");
    assert!(is_accepted(&format!("{smallest:?}"), Checker::Nll));
    let smaller = shrink(&smallest, borrows_in_a_loop);
    assert!(borrows_in_a_loop(&smaller) && smaller.len() <= smallest.len());
    assert_eq!(shrink("fn broken(", |_| true), "fn broken(");
}

#[test]
fn cfgs_are_reducible_and_print_as_programs() {
    for_all(200, cfgs(12), |graph| {
        let cfg = cfg_of(&body(&format!("{graph:?}")));
        assert_eq!(cfg.irreducible_edge(), None);
        assert_eq!(cfg.order().len(), graph.blocks().count());
        graph.edges().for_each(|(from, to)| assert_eq!(cfg.is_back_edge(from, to), to <= from));
    });
}
