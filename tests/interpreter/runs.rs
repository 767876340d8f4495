//! What runs do.

use std::collections::BTreeSet;

use pcg_engine::Phase;
use pcg_engine::ir::BlockId;
use pcg_engine::testing::interpreter::{Interpreter, Pointer, check_soundness};

use crate::{Accepted, case};

/// For each of many runs, where the live references point on entering `bb1`, as one line.
fn outcomes(source: &str) -> BTreeSet<String> {
    let function = Accepted::new(source);
    let analysis = function.analysis();
    let mut interpreter = Interpreter::new(&analysis, &function.facts);
    let mut seen = BTreeSet::new();
    let show =
        |pointer: &Pointer| Some(format!("{}->{}", pointer.reference, pointer.owned.as_ref()?));
    for seed in 0..500 {
        let run = interpreter.run(seed, |moment| {
            if moment.location.block == 1 && moment.phase == Phase::Initial {
                seen.insert(
                    moment.pointers().iter().filter_map(show).collect::<Vec<_>>().join(" "),
                );
            }
        });
        run.unwrap();
    }
    seen
}

fn set(lines: &[&str]) -> BTreeSet<String> {
    lines.iter().map(|line| line.to_string()).collect()
}

/// The outcomes of `r = f(&mut x, &mut y)`.
fn results(signature: &str) -> BTreeSet<String> {
    outcomes(&format!(
        "fn f{signature};
        fn main(x: i32, y: i32) {{
            let p: &mut i32; let q: &mut i32; let r: &mut i32;
            bb0: {{ p = &mut x; q = &mut y; r = f(move p, move q) -> bb1; }}
            bb1: {{ *r = const 1; return; }}
        }}"
    ))
}

#[test]
fn a_callee_returns_exactly_what_its_signature_allows() {
    let (first, both) = (set(&["", "r->x"]), set(&["", "r->x", "r->y"]));
    assert_eq!(results("<'a, 'b>(p: &'a mut i32, q: &'b mut i32) -> &'a mut i32"), first);
    assert_eq!(results("<'a, 'b: 'a>(p: &'a mut i32, q: &'b mut i32) -> &'a mut i32"), both);
    assert_eq!(results("<'a: 'b, 'b>(p: &'a mut i32, q: &'b mut i32) -> &'a mut i32"), first);
    assert_eq!(
        results("<'a, 'c: 'a, 'b: 'c>(p: &'a mut i32, q: &'b mut i32) -> &'a mut i32"),
        both
    );
    assert_eq!(results("<T, U>(p: T, q: U) -> T"), first);
    assert_eq!(results("<T>(p: T, q: T) -> T"), both);
    assert_eq!(results("(..)"), both);
}

#[test]
fn a_callee_swaps_and_keeps_mutable_references_unique() {
    let seen = outcomes(
        "fn swap<T>(a: &mut T, b: &mut T);
        fn main(x: i32, y: i32) {
            let p: &mut i32; let q: &mut i32; let a: &mut &mut i32; let b: &mut &mut i32;
            bb0: { p = &mut x; q = &mut y; a = &mut p; b = &mut q; swap(move a, move b) -> bb1; }
            bb1: { *p = copy *q; return; }
        }",
    );
    assert!(seen.contains("p->x q->y") && seen.contains("p->y q->x"), "{seen:?}");
    assert!(!seen.contains("p->x q->x") && !seen.contains("p->y q->y"), "{seen:?}");
}

#[test]
fn a_callee_reborrows_by_an_implied_bound() {
    let seen = outcomes(
        "fn inner<'a, 'b>(p: &'a mut &'b mut (i32, i32)) -> &'a mut i32;
        fn main(x: (i32, i32)) {
            let p: &mut (i32, i32); let a: &mut &mut (i32, i32); let r: &mut i32;
            bb0: { p = &mut x; a = &mut p; r = inner(move a) -> bb1; }
            bb1: { *r = const 1; return; }
        }",
    );
    assert_eq!(seen, set(&["", "r->x.0", "r->x.1"]));
}

#[test]
fn a_borrow_comes_back_out_of_an_opaque_value() {
    let seen = outcomes(
        "fn push<T>(v: &mut Vec<T>, item: T);
        fn pop<T>(v: Vec<T>) -> Option<T>;
        fn main(x: i32) {
            let v: Vec<&i32>; let w: &mut Vec<&i32>; let r: &i32; let o: Option<&i32>;
            bb0: { v = const EMPTY: Vec<&i32>; w = &mut v; r = &x; push(move w, move r) -> bb2; }
            bb2: { o = pop(move v) -> bb1; }
            bb1: { r = copy (o as Some).0; return; }
        }",
    );
    assert_eq!(seen, set(&["", "(o as Some).0->x"]));
}

#[test]
fn an_index_picks_any_element() {
    let seen = outcomes(
        "fn main(a: [i32; 3], i: usize) {
            let s: &mut [i32; 2]; let r: &mut i32;
            bb0: { s = &mut a[1..3]; r = &mut (*s)[i]; goto -> bb1; }
            bb1: { *r = const 1; return; }
        }",
    );
    assert_eq!(seen, set(&["r->a[1 of 3]", "r->a[2 of 3]"]));
}

const ROTATION: &str = "fn main(x: i32, y: i32, z: i32) {
    let p: &i32; let q: &i32; let r: &i32;
    bb0: { p = &x; q = &y; r = &z; goto -> bb1; }
    bb1: { goto -> [bb2, bb3]; }
    bb2: { p = copy q; q = copy r; goto -> bb1; }
    bb3: { PlaceMention(p); return; }
}";

#[test]
fn runs_reach_the_later_rounds_of_a_loop() {
    let seen = outcomes(ROTATION);
    assert_eq!(seen, set(&["p->x q->y r->z", "p->y q->z r->z", "p->z q->z r->z"]));
}

#[test]
fn a_run_follows_a_given_path() {
    let function = Accepted::new(ROTATION);
    let analysis = function.analysis();
    let interpreter = || Interpreter::new(&analysis, &function.facts);
    let path = [0, 1, 2, 1, 2, 1, 3].map(BlockId::new);
    let (mut along, mut last) = (interpreter().along(&path).unwrap(), Vec::new());
    along.run(0, |moment| last = moment.path.to_vec()).unwrap();
    assert_eq!((last, along.stats().back_edges), (path.to_vec(), 2));
    for wrong in [&[][..], &[1], &[0, 2], &[0, 99, 1]] {
        let wrong: Vec<_> = wrong.iter().copied().map(BlockId::new).collect();
        assert!(interpreter().along(&wrong).is_none());
    }
}

#[test]
fn a_nested_write_changes_where_the_inner_reference_points() {
    let function = case("nested-reference");
    let analysis = function.analysis();
    let mut targets = Vec::new();
    let mut interpreter = Interpreter::new(&analysis, &function.facts);
    let run = interpreter.run(0, |moment| {
        let inner =
            moment.pointers().into_iter().filter(|own| own.reference.to_string() == "inner");
        targets.extend(inner.map(|own| own.owned.unwrap().to_string()));
    });
    run.unwrap();
    targets.dedup();
    assert_eq!(targets, ["a", "b"]);
    assert_eq!(interpreter.stats().nested_writes, 1);
}

#[test]
fn an_observer_sees_the_aliases_of_the_callers_memory() {
    let function = case("caller-still-sees-it");
    let analysis = function.analysis();
    let mut seen = BTreeSet::new();
    let run = Interpreter::new(&analysis, &function.facts).run(0, |moment| {
        let own = moment.pointers().into_iter().filter(|own| own.reference.to_string() == "r");
        seen.extend(own.map(|own| format!("{} {:?}", own.argument.unwrap().index(), own.aliases)));
    });
    run.unwrap();
    assert_eq!(seen, set(&["2 [(*p).x]"]));
}

#[test]
fn only_a_variant_that_the_function_built_makes_a_run_infeasible() {
    let infeasible = |first: &str| {
        let function = Accepted::new(&format!(
            "fn make<'a>(r: &'a i32) -> Result<&'a i32, &'a i32>;
            fn main<'a>(given: Result<&'a i32, &'a i32>, r: &'a i32) {{
                let e: Result<&i32, &i32>;
                bb0: {{ {first} -> bb1; }}
                bb1: {{ r = copy (e as Err).0; return; }}
            }}"
        ));
        check_soundness(&function.analysis(), &function.facts, 0, 32).unwrap().infeasible
    };
    assert_eq!(infeasible("e = move given; goto"), 0);
    assert_eq!(infeasible("e = make(copy r)"), 0);
    assert_eq!(infeasible("e = Result::Ok(copy r); goto"), 1);
}

#[test]
fn nothing_behind_a_reservation_is_a_rival() {
    let function = Accepted::new(
        "fn main(x: i32) {
            let p: &mut i32; let s: &i32; let w: &mut &mut i32;
            bb0: { p = &mut x; s = &*p; w = &two_phase mut p; PlaceMention(s); return; }
        }",
    );
    assert_eq!(check_soundness(&function.analysis(), &function.facts, 0, 8).unwrap().runs, 1);
}
