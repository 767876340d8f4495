//! The interpreter objects to wrong graphs.

use pcg_engine::internals::borrowck::{BorrowChecker, BorrowFacts};
use pcg_engine::ir::{BlockId, Local, Location, Region};
use pcg_engine::testing::interpreter::{Interpreter, Unsound, Violation, check_soundness};
use pcg_engine::{Action, Analysis, Phase};

use crate::Accepted;

/// A checker that calls one local dead everywhere.
struct Liar<'a> {
    facts: &'a BorrowFacts,
    dead: Local,
}

impl BorrowChecker for Liar<'_> {
    fn is_live(&self, local: Local, region: Region, at: Location) -> bool {
        local != self.dead && self.facts.is_live(local, region, at)
    }

    fn outlives(&self, longer: Region, shorter: Region, at: Location) -> bool {
        self.facts.outlives(longer, shorter, at)
    }

    fn loans_in_scope(&self, at: Location) -> Vec<Location> {
        self.facts.loans_in_scope(at)
    }

    fn contains(&self, region: Region, loan: Location, at: Location) -> bool {
        self.facts.contains(region, loan, at)
    }

    fn activations(&self, at: Location) -> Vec<Location> {
        self.facts.activations(at)
    }
}

#[test]
fn a_borrow_that_expires_early_is_caught_on_its_path() {
    let function = Accepted::new(
        "fn main(x: i32) {
            let r: &i32;
            bb0: { goto -> [bb1, bb2]; }
            bb1: { return; }
            bb2: { r = &x; nop; PlaceMention(r); return; }
        }",
    );
    let analysis = function.analysis_by(&Liar { facts: &function.facts, dead: Local::new(2) });
    let unsound = check_soundness(&analysis, &function.facts, 0, 16).unwrap_err();
    assert_eq!(unsound.violation, Violation::NotBlocked);
    assert_eq!(unsound.path, [0, 2].map(BlockId::new));
    assert_eq!((unsound.location.index, unsound.phase), (1, Phase::PreOperands));
    assert!(unsound.to_string().ends_with("in `r` points into `x`, but no chain of edges says so"));
    let again = Interpreter::new(&analysis, &function.facts).run(unsound.seed, |_| ());
    assert_eq!(again, Err(unsound));
}

fn actions(analysis: &Analysis) -> Vec<Action> {
    let mut actions = Vec::new();
    for &block in analysis.cfg().order() {
        for index in 0..=analysis.body().end(block).index {
            let at = Location { block, index };
            actions.extend(Phase::ALL.into_iter().flat_map(|phase| analysis.actions(at, phase)));
        }
    }
    actions
}

/// Applies to each state from `from` on the actions whose text has all the `words`.
fn corrupt(function: &Accepted, from: (usize, u32), words: &[&str]) -> Unsound {
    let analysis = function.analysis();
    let from = Location { block: BlockId::new(from.0), index: from.1 };
    let all = actions(&analysis);
    let has_words = |action: &&Action| words.iter().all(|word| action.to_string().contains(word));
    let chosen: Vec<_> = all.iter().filter(has_words).collect();
    assert!(!chosen.is_empty(), "no {words:?} in {all:#?}");
    let mut interpreter = Interpreter::new(&analysis, &function.facts).editing(|at, _, state| {
        for action in chosen.iter().filter(|_| at >= from) {
            state.apply(action);
        }
    });
    let failure = (0..64).find_map(|seed| interpreter.run(seed, |_| ()).err());
    failure.unwrap_or_else(|| panic!("{chosen:?} went unnoticed"))
}

#[test]
fn a_missing_edge_of_each_kind_is_caught() {
    for (kind, statements) in [
        ("borrow (mutable)", "r = &mut x; goto"),
        ("deref", "p = &mut x; r = &mut *p; goto"),
        ("unpack", "r = &mut (*pair).0; goto"),
        ("flow (initial)", "r = move given; goto"),
        ("flow (move)", "p = &mut x; r = move p; goto"),
        ("flow (cast)", "p = &mut x; r = move p as &mut i32; goto"),
        ("flow (aggregate)", "p = &mut x; both = (move p, const 1); r = move both.0; goto"),
        ("flow (part)", "p = &mut x; both = (move p, const 1); r = move both.0; goto"),
        ("flow (nested)", "p = &mut x; outer = &mut p; r = &mut **outer; goto"),
        ("future", "r = &mut x; outer = &mut r; p = &mut (*pair).0; *outer = move p; goto"),
        ("call", "p = &mut x; r = pass(move p)"),
    ] {
        let function = Accepted::new(&format!(
            "fn pass<T>(value: T) -> T;
            fn main(x: i32, given: &mut i32, pair: &mut (i32, i32)) {{
                let p: &mut i32; let r: &mut i32;
                let outer: &mut &mut i32; let both: (&mut i32, i32);
                bb0: {{ {statements} -> bb1; }}
                bb1: {{ PlaceMention(r); return; }}
            }}"
        ));
        let unsound = corrupt(&function, (1, 0), &["remove edge", &format!("}} {kind}")]);
        assert_eq!(unsound.violation, Violation::NotBlocked, "{unsound}");
    }
}

#[test]
fn a_loop_edge_that_only_a_later_round_needs_is_missed_in_that_round() {
    let function = Accepted::new(
        "fn main(x: i32, y: i32) {
            let p: &i32; let q: &i32;
            bb0: { p = &x; q = &x; goto -> bb1; }
            bb1: { goto -> [bb2, bb3]; }
            bb2: { p = copy q; q = &y; goto -> bb1; }
            bb3: { PlaceMention(p); return; }
        }",
    );
    let unsound = corrupt(&function, (3, 0), &["remove edge {y} -> {p", "loop"]);
    assert!(unsound.path.iter().filter(|&&block| block == 2).count() >= 2, "{unsound}");
}

#[test]
fn a_store_that_is_hidden_from_the_caller_is_caught() {
    let function = Accepted::new(
        "fn main<'a>(slot: &mut &'a i32, p: &'a i32) {
            bb0: { *slot = copy p; return; }
        }",
    );
    let analysis = function.analysis();
    let entry = analysis.entry_state();
    let mut interpreter = Interpreter::new(&analysis, &function.facts).editing(|at, _, state| {
        if at.index == 1 {
            *state = entry.clone();
        }
    });
    assert_eq!(interpreter.run(0, |_| ()).unwrap_err().violation, Violation::HiddenFromCaller);
}

#[test]
fn a_capability_that_a_borrow_rules_out_is_caught() {
    for borrow in ["let r: &i32; bb0: { r = &", "let r: &mut i32; bb0: { r = &mut "] {
        for (argument, place) in [("x: i32", "x"), ("x: &mut (i32, i32)", "(*x).0")] {
            let function = Accepted::new(&format!(
                "fn main({argument}) -> i32 {{
                    {borrow}{place}; _0 = copy *r; {place} = const 1; return; }}
                }}"
            ));
            let unsound = corrupt(&function, (0, 1), &["restore"]);
            assert_eq!(unsound.violation, Violation::Conflict, "{unsound}");
        }
    }
}

#[test]
fn readable_data_that_was_moved_dropped_or_never_written_is_caught() {
    for end in ["y = move x; goto", "drop(x)", "Deinit(x); goto", "StorageDead(x); goto"] {
        let function = Accepted::new(&format!(
            "fn main(x: String) {{
                let y: String;
                bb0: {{ {end} -> bb1; }}
                bb1: {{ return; }}
            }}"
        ));
        let analysis = function.analysis();
        let entry = analysis.entry_state();
        let mut stale = Interpreter::new(&analysis, &function.facts)
            .editing(|_, _, state| *state = entry.clone());
        assert_eq!(stale.run(0, |_| ()).unwrap_err().violation, Violation::Uninitialized);
    }
    let function = Accepted::new("fn main() -> i32 { bb0: { nop; _0 = const 1; return; } }");
    assert_eq!(corrupt(&function, (0, 0), &["write _0"]).violation, Violation::Uninitialized);
}
