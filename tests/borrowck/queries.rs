//! What the checkers tell the engine.

use pcg_engine::internals::borrowck::{BorrowChecker, Checker};
use pcg_engine::ir::{BlockId, Body, Local, Region};

use crate::{CHECKERS, at, body, check};

fn region(body: &Body, name: &str) -> Region {
    Region::new(body.regions.iter().position(|each| each.as_deref() == Some(name)).unwrap())
}

#[test]
fn a_drop_keeps_only_the_regions_it_needs_live() {
    let body = body(
        "struct Guard<'a> { target: &'a i32 }
        impl Drop for Guard;
        fn f<'a, 'b>(p: (Guard<'a>, &'b i32)) {
            bb0: { FakeRead(p); goto -> [bb1, bb2]; }
            bb1: { drop(p) -> bb2; }
            bb2: { return; } }",
    );
    let (p, a, b) = (Local::new(1), region(&body, "a"), region(&body, "b"));
    for checker in CHECKERS {
        let facts = check(&body, checker).unwrap();
        let live = |location| [a, b].map(|region| facts.is_live(p, region, location));
        assert_eq!(live(at(0, 0)), [true, true]);
        assert_eq!(live(at(0, 1)), [true, false]);
        assert_eq!(live(at(2, 0)), [false, false]);
        assert_eq!(facts.dying(BlockId::new(0), BlockId::new(1)), Some(vec![]));
        assert_eq!(facts.dying(BlockId::new(0), BlockId::new(2)), Some(vec![p]));
    }
}

#[test]
fn outlives_is_global_under_nll_only_and_relates_never() {
    let body = body(
        "fn f<'a: 'b, 'b>(x: &'a i32, y: &'b i32) { let r: &'r i32; let s: &'s i32;
            bb0: { r = copy y; s = copy r; return; } }",
    );
    let [a, b, r, s] = ["a", "b", "r", "s"].map(|name| region(&body, name));
    for checker in CHECKERS {
        let facts = check(&body, checker).unwrap();
        assert!(facts.outlives(a, s, at(0, 1)) && facts.outlives(Region::STATIC, s, at(0, 0)));
        assert!(!facts.outlives(b, a, at(0, 1)));
        assert_eq!(facts.outlives(r, s, at(0, 0)), checker == Checker::Nll);
        assert!(facts.relates(r, s, at(0, 1)));
        assert!(!facts.relates(b, s, at(0, 1)) && !facts.relates(r, s, at(0, 0)));
    }
}

#[test]
fn a_reservation_is_activated_by_its_first_use_on_each_path() {
    let body = body(
        "fn f(x: i32) { let w: &mut i32;
            bb0: { w = &two_phase mut x; goto -> [bb1, bb2]; }
            bb1: { *w = const 1; *w = const 2; goto -> bb2; }
            bb2: { *w = const 3; w = &two_phase mut x; goto -> bb3; }
            bb3: { *w = const 4; goto -> [bb3, bb4]; }
            bb4: { return; } }",
    );
    let facts = check(&body, Checker::Nll).unwrap();
    assert!(facts.is_reservation(at(0, 0)) && !facts.is_reservation(at(2, 1)));
    let activated = [at(1, 0), at(1, 1), at(2, 0), at(3, 0)].map(|each| facts.activations(each));
    assert_eq!(activated, [vec![at(0, 0)], vec![], vec![at(0, 0)], vec![]]);
}

#[test]
fn every_loan_of_a_long_chain_stays_in_scope() {
    const LINKS: u32 = 5000;
    let locals: String = (0..=LINKS).map(|i| format!("let r{i}: &mut i32;")).collect();
    let links: String = (0..LINKS).map(|i| format!("r{} = &mut *r{i};", i + 1)).collect();
    let body = body(&format!(
        "fn f(x: i32) {{ {locals} bb0: {{ r0 = &mut x; {links} *r{LINKS} = const 1; return; }} }}"
    ));
    for checker in CHECKERS {
        let facts = check(&body, checker).unwrap();
        assert_eq!(facts.loans_in_scope(at(0, LINKS + 1)).len(), LINKS as usize + 1);
        assert_eq!(facts.loans_in_scope(at(0, LINKS + 2)), []);
    }
}
