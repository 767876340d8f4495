//! Branches in a row that each pass a borrow on have `2ⁿ` paths, which nothing may take one by one.

use pcg_engine::verify::verify;
use pcg_engine::{Checker, Program};

const BRANCHES: usize = 40;

/// What the two sides of each branch do.
const SIDES: [[&str; 2]; 2] = [
    ["t = move s; s = move t;", "u = move s; s = move u;"],
    ["s = &mut *(*s).left;", "s = &mut *(*s).right;"],
];

/// The branches start at `bb3`, and `after` ends the block in which the last ones meet.
fn passes(after: &str) {
    for [left, right] in SIDES {
        let branch = |index: usize| {
            let [test, first, second, next] = [3, 4, 5, 6].map(|offset| 3 * index + offset);
            format!(
                "bb{test}: {{ goto -> [bb{first}, bb{second}]; }}
                 bb{first}: {{ {left} goto -> bb{next}; }}
                 bb{second}: {{ {right} goto -> bb{next}; }}"
            )
        };
        let (branches, last): (String, _) = ((0..BRANCHES).map(branch).collect(), 3 * BRANCHES + 3);
        let source = format!(
            "struct Tree {{ left: Box<Tree>, right: Box<Tree>, value: i32 }}
             fn f(x: Tree, y: Tree) {{
                 let r: &mut Tree; let s: &mut Tree; let t: &mut Tree; let u: &mut Tree;
                 bb0: {{ r = &mut x; s = &mut *r; goto -> bb3; }}
                 bb1: {{ r = &mut y; goto -> bb{last}; }}
                 bb2: {{ (*s).value = const 1; PlaceMention(r); return; }}
                 {branches}
                 bb{last}: {{ {after} }}
             }}"
        );
        let function = Program::parse(&source).function("f").unwrap();
        verify(&function.with_checker(Checker::Polonius).analyze().unwrap()).unwrap();
    }
}

#[test]
fn the_history_expires() {
    passes("goto -> bb2;");
}

#[test]
fn a_loop_after_them_overwrites_the_lender() {
    passes("goto -> [bb1, bb2];");
}

#[test]
fn they_are_the_body_of_a_loop() {
    passes("goto -> [bb3, bb2];");
}
