//! The places that a borrowed place may be.

use insta::assert_snapshot;
use pcg_engine::ir::{Projection, Type};
use pcg_engine::query::{Alias, aliases};
use pcg_engine::testing::interpreter::{Interpreter, Moment};
use pcg_engine::{Analysis, Base, Phase, Place};

use crate::{example, for_accepted, state};

fn listed(function: &str, at: &str, place: &str) -> String {
    let analysis = example(function);
    aliases(&state(&analysis, at, Phase::Initial), &analysis.place(place).unwrap()).to_string()
}

#[test]
fn each_alias_has_its_paths() {
    assert_eq!(
        listed("choose", "bb3[1]", "*s"),
        "*s may be x if bb0->bb1\n*s may be y if bb0->bb2"
    );
}

#[test]
fn a_reborrow_of_a_field_is_that_field_of_the_owner() {
    assert_snapshot!(listed("field", "bb0[2]", "*s"));
}

#[test]
fn a_call_hides_which_part_it_returns() {
    assert_snapshot!(listed("calls", "bb1", "*got"));
}

#[test]
fn an_argument_points_to_the_memory_of_the_caller() {
    assert_eq!(listed("storage", "bb0", "*r"), "*r may be behind origin(r)");
    assert_eq!(listed("storage", "bb0", "r"), "r is borrowed from no place of the graph");
}

#[test]
fn a_reference_that_a_loop_overwrites_may_be_what_any_round_stores() {
    assert!(listed("restock", "bb1", "**slot").contains("**slot may be behind origin(other)"));
}

/// Whether an alias names the memory that the run calls `owned`, or if it may, a place around it.
fn covers(alias: &Alias, owned: &Place) -> bool {
    let Base::Current(place) = &alias.base else { return false };
    let (own, theirs) = (place.projection(), owned.projection());
    let is_element = |step: &Projection| {
        matches!(
            step,
            Projection::Index(_) | Projection::ConstantIndex { .. } | Projection::Subslice { .. }
        )
    };
    let same = own.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
    // A run names elements by number, and lists those of a slice one by one.
    let is_in_array = theirs.get(same).is_some_and(is_element);
    place.local() == owned.local()
        && (is_in_array || same == own.len() && (same == theirs.len() || !alias.is_whole))
}

/// Returns how many pointers it has judged.
fn check(analysis: &Analysis, moment: &Moment) -> usize {
    let mut judged = 0;
    for pointer in moment.pointers() {
        let reference = &pointer.reference;
        let target = [reference.projection(), vec![Projection::Deref]].concat();
        assert!(matches!(reference.ty(), Type::Ref(..)));
        let answer = aliases(moment.state, &analysis.place_of(reference.local(), &target).unwrap());
        let mut possible = answer.aliases.iter().filter(|alias| alias.paths.contains(moment.path));
        let is_covered = match (&pointer.owned, pointer.argument) {
            (Some(owned), _) => possible.any(|alias| covers(alias, owned)),
            (_, Some(argument)) => possible.any(|alias| alias.base == Base::Origin(argument)),
            _ => continue,
        };
        assert!(is_covered, "{:?} {}: {pointer:?}, but {answer}", moment.location, moment.phase);
        judged += 1;
    }
    judged
}

#[test]
fn the_aliases_cover_what_a_run_sees() {
    let judged = std::cell::Cell::new(0);
    for_accepted(100, |function, analysis| {
        let facts = function.check().unwrap();
        let mut interpreter = Interpreter::new(analysis, &facts);
        for seed in 0..3 {
            interpreter
                .run(seed, |moment| judged.set(judged.get() + check(analysis, moment)))
                .unwrap();
        }
    });
    assert!(judged.get() > 1_000, "only {} pointers were judged", judged.get());
}
