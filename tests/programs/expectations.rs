//! What each form of expectation means, and each way in which one fails.

use pcg_engine::SourceFile;

use crate::failures;

/// `r` borrows `x` by way of bb1 and `y` by way of bb2. bb4 is a loop, and nothing reaches bb9.
const BRANCHES: &str = "fn f(x: i32, y: i32, edge: i32, not: i32) { let r: &'r mut i32;
    bb0: { goto -> [bb1, bb2]; }
    bb1: { r = &mut x; goto -> bb3; }
    bb2: { r = &mut y; goto -> bb3; }
    bb3: { *r = const 1; //~ HERE
        goto -> bb4; }
    bb4: { goto -> [bb4, bb5]; }
    bb5: { return; }
    bb9: { return; } }";

const REJECTED: &str = "fn f(s: String) { let t: String; bb0: { t = move s; t = move s;
    //~ error use-after-move
    //~ HERE
    return; } }";

#[track_caller]
fn holds(program: &str, expectation: &str) {
    assert_eq!(failures(&program.replace("HERE", expectation)), [], "{expectation}");
}

/// It fails once, on its own line, with a report that contains `cause`.
#[track_caller]
fn fails(program: &str, expectation: &str, cause: &str) {
    let source = program.replace("HERE", expectation);
    let [failure] = &failures(&source)[..] else { panic!("`{expectation}` should fail once") };
    let start = program.find("//~ HERE").unwrap();
    assert!((start..=start + 4 + expectation.len()).contains(&(failure.span.start as usize)));
    let shown = SourceFile::new("f.mir", &source).render(failure, false);
    assert!(shown.contains(cause), "{shown}");
}

#[test]
fn qualifiers_combine_in_any_order() {
    holds(BRANCHES, "@bb1[0] @post_operands @nll x: none");
    holds(BRANCHES, "@polonius @pre_operands @bb1[0] x: E");
    holds(BRANCHES, "@via(bb0,bb1,bb3) @initial not y blocked by r");
    holds(BRANCHES, "@bb3[1] @pre_operands @via(bb0, bb2, bb3) action remove edge {y}");
    holds(BRANCHES, "@bb3[1] @pre_operands @via(bb0, bb2, bb3) not action remove edge {x}");
    holds(BRANCHES, "@bb5[0] @via(bb0, bb1, bb3, bb4, bb4, bb4, bb5) x: E");
}

#[test]
fn an_edge_is_matched_by_its_line_with_its_conditions() {
    holds(BRANCHES, "@initial edge {x} -> {r↓'r} borrow (mutable) if bb0->bb1");
    holds(BRANCHES, "@initial @via(bb0, bb1, bb3) edge (mutable) if bb0->bb1");
    holds(BRANCHES, "@initial @via(bb0, bb2, bb3) not edge {x}");
}

#[test]
fn a_cfg_edge_has_actions_and_ends_in_its_targets_first_state() {
    holds(BRANCHES, "@bb2->bb3 action weaken x from E to none");
    holds(BRANCHES, "@bb1->bb3 not action weaken x");
    holds(BRANCHES, "@bb1->bb3 x blocked by r");
    holds(BRANCHES, "@bb1->bb3 @initial not y blocked by r");
    holds(BRANCHES, "@bb1->bb3 not edge {y}");
    holds(BRANCHES, "@bb1->bb3 y: none");
    holds(BRANCHES, "@bb1->bb3 @via(bb0, bb1) x blocked by r");
    holds(BRANCHES, "@bb1->bb3 @via(bb0, bb1, bb3) edge {x}");
}

#[test]
fn a_local_may_be_named_like_a_keyword() {
    holds(BRANCHES, "edge: E");
    holds(BRANCHES, "not : E");
    holds(BRANCHES, "not edge blocked by r");
    holds(BRANCHES, "not not: W");
}

#[test]
fn a_failure_shows_what_holds() {
    fails(BRANCHES, "x: E", "`x` has `none`");
    fails(BRANCHES, "not x blocked by r", "`r` blocks `x` if bb0->bb1");
    fails(BRANCHES, "x blocked by y", "no chain leads from `x` to `y`");
    fails(BRANCHES, "@initial edge call", "note: {y} -> {r↓'r} borrow (mutable) if bb0->bb2");
    fails(BRANCHES, "action pack", "note: write *r, giving E");
    fails(BRANCHES, "@initial action pack", "there is no action here");
    fails(BRANCHES, "error lifetime", "the statement does not have this error");
    fails(BRANCHES, "@polonius x: E", "expected `@polonius x: E` (under polonius)");
}

#[test]
fn what_is_malformed_or_does_not_exist_fails_with_not_too() {
    for (qualifiers, fact, cause) in [
        ("", "", "expected a fact"),
        ("", "x is E", "expected a fact"),
        ("", "x: X", "unknown capability `X`"),
        ("", "x: E, y: E", "expect"),
        ("", "z: E", "cannot find the local `z`"),
        ("", "x.0: E", "field"),
        ("", "x blocked by s", "cannot find the local `s`"),
        ("", "edge", "needs the text"),
        ("", "action", "needs the text"),
        ("", "error use-after-mvoe", "did you mean `use-after-move`?"),
        ("", "not @nll x: E", "qualifiers come before `not`"),
        ("@pre_operand", "x: E", "did you mean `pre_operands`?"),
        ("@initial @pre_main", "x: E", "only one phase"),
        ("@nll @polonius", "x: E", "only one checker"),
        ("@bb1[0] @bb1->bb3", "x: E", "only one statement or CFG edge"),
        ("@bb1", "x: E", "expected a statement"),
        ("@bb7[0]", "x: E", "has no block `bb7`"),
        ("@bb1[2]", "x: E", "the block ends at `bb1[1]`"),
        ("@bb9[0]", "x: E", "no real path reaches this statement"),
        ("@bb9[0]", "action pack", "no real path reaches this statement"),
        ("@bb0->bb3", "action pack", "`bb0` leads to `bb1`, `bb2`"),
        ("@bb1->bb3 @pre_main", "action pack", "a CFG edge has no phases"),
        ("@pre_main", "error lifetime", "an error belongs to a statement"),
        ("@via bb0", "x: E", "expected `@via(bb0, ...)`"),
        ("@via()", "x: E", "expected a block"),
        ("@via(bb1, bb3)", "x: E", "a path starts at `bb0`"),
        ("@via(bb0, bb3)", "x: E", "no real edge leads from `bb0` to `bb3`"),
        ("@via(bb0, bb1)", "x: E", "must end in `bb3`"),
        ("@via(bb0, bb2, bb3) @bb1->bb3", "x: E", "must end in `bb1, bb3`"),
    ] {
        fails(BRANCHES, &format!("{qualifiers} {fact}"), cause);
        fails(BRANCHES, &format!("{qualifiers} not {fact}"), cause);
    }
}

#[test]
fn a_rejected_function_has_errors_and_no_other_facts() {
    holds(REJECTED, "not error uninitialized");
    holds(REJECTED, "@bb0[0] not error use-after-move");
    fails(REJECTED, "@bb0[0] error use-after-move", "does not have this error");
    fails(REJECTED, "s: W", "the function is rejected");
    fails(REJECTED, "not edge loop", "the function is rejected");
}

#[test]
fn an_error_that_no_expectation_names_fails() {
    let messages = |source: &str| failures(source).into_iter().map(|it| it.message).collect();
    let named_for_nll = REJECTED.replace("~ error", "~ @nll error").replace("//~ HERE", "");
    let found: Vec<String> = messages(&named_for_nll);
    assert!(matches!(&found[..], [only] if only.ends_with("(under polonius)")), "{found:?}");
    assert_eq!(failures(&REJECTED.replace("//~", "//"))[0].kind, "use-after-move");
}

#[test]
fn an_expectation_needs_a_statement() {
    let function = "fn f(x: i32) { bb0: { return; } }";
    let first = function.replace("return", "//~ HERE\n return");
    fails(&first, "x: E", "no statement before it");
    holds(&first, "@bb0[0] x: E");
    fails(&format!("//~ HERE\n{function}"), "not x: W", "no statement before it");
    fails(&format!("{function} struct S; //~ HERE"), "x: E", "no statement before it");
    fails(&format!("{function} //~ HERE"), "x: W", "`x` has `E`");
}
