//! A document grows with the actions, however large the states are.

use crate::{analyze, read, replay, write};

fn repeat(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// Each of `count` borrows is made before a branch of its own, and lives to the end.
fn many_live_borrows(count: usize) -> String {
    let locals = repeat(count, |n| format!("let x{n}: i32; let r{n}: &mut i32;\n"));
    let blocks = repeat(count, |n| {
        let (fork, arm, next) = (2 * n, 2 * n + 1, 2 * n + 2);
        format!(
            "bb{fork}: {{ x{n} = const 0; r{n} = &mut x{n}; goto -> [bb{arm}, bb{next}]; }}
             bb{arm}: {{ *r{n} = const 1; goto -> bb{next}; }}\n"
        )
    });
    let uses = repeat(count, |n| format!("*r{n} = const 2;\n"));
    format!("fn f() {{ {locals} {blocks} bb{}: {{ {uses} return; }} }}", 2 * count)
}

/// The borrow of `x` loses a path at each of `count` joins.
fn a_long_condition(count: usize) -> String {
    let blocks = repeat(count, |n| {
        let (fork, arm, next) = (2 * n + 1, 2 * n + 2, 2 * n + 3);
        format!(
            "bb{fork}: {{ goto -> [bb{arm}, bb{next}]; }}
             bb{arm}: {{ r = copy other; goto -> bb{next}; }}\n"
        )
    });
    format!(
        "fn f(x: i32, other: &i32) -> i32 {{ let r: &i32; bb0: {{ r = &x; goto -> bb1; }} {blocks}
         bb{}: {{ _0 = copy *r; return; }} }}",
        2 * count + 1
    )
}

/// Each of `count` arms reads a variant of its own.
fn a_wide_match(count: usize) -> String {
    let variants = repeat(count, |n| format!("V{n}(i32), "));
    let targets = repeat(count, |n| format!("bb{}, ", n + 2));
    let arms =
        repeat(count, |n| format!("bb{}: {{ _0 = copy (e as V{n}).0; goto -> bb1; }}\n", n + 2));
    format!(
        "enum E {{ {variants} }}
         fn f(e: E) -> i32 {{ bb0: {{ goto -> [{}]; }} bb1: {{ return; }} {arms} }}",
        targets.trim_end_matches(", ")
    )
}

/// Four times the function may take a little over four times the bytes, since numbers get longer.
fn grows_linearly(program: fn(usize) -> String) {
    let [small, large] = [50, 200].map(program).map(|it| write(&it, &analyze(&it)).len());
    assert!(large * 10 < small * 44, "from {small} to {large} bytes");
}

#[test]
fn size_does_not_multiply_blocks_by_states() {
    grows_linearly(many_live_borrows);
}

#[test]
fn size_does_not_multiply_joins_by_conditions() {
    grows_linearly(a_long_condition);
}

#[test]
fn size_does_not_multiply_arms_by_variants() {
    grows_linearly(a_wide_match);
}

#[test]
fn conditions_that_are_given_as_differences_are_rebuilt() {
    let source = a_long_condition(12);
    let analysis = analyze(&source);
    assert!(read(&write(&source, &analysis)).conditions.iter().any(|it| it.like.is_some()));
    replay::compare(&source, &analysis);
}
