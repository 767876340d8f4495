//! Small programs that are dense in what the generator makes seldom or never: irreducible graphs.

use proptest::prelude::*;

/// Statements that seldom clash, so that most programs are accepted. `#` and `%` become 0 or 1.
const STATEMENTS: &[&str] = &[
    "r# = &x%",
    "r# = copy r%",
    "r# = copy u",
    "m# = &mut r%",
    "m# = &mut *m%",
    "*m# = &x%",
    "r# = copy *m%",
    "t.# = &x%",
    "t.# = copy r%",
    "r# = copy t.%",
    "t = (copy t.#, copy r%)",
    "t = (copy t.1, copy t.0)",
    "t = (copy t.#, copy u)",
    "FakeRead(r#)",
    "FakeRead(m#)",
    "FakeRead(m#)",
    "nop where 'r#: 'r%",
    "nop where 'm#: 'r%",
];

/// A few references that flow into each other over any graph.
pub fn flows() -> impl Strategy<Value = String> {
    let statement = (prop::sample::select(STATEMENTS), 0..2u8, 0..2u8).prop_map(|(text, a, b)| {
        text.replace('#', &a.to_string()).replace('%', &b.to_string()) + ";"
    });
    let block = (prop::collection::vec(statement, 0..3), 1..6, 1..6);
    let everywhere = prop::sample::select(&["", "", "where 'r0: 'r1;", "where 'i0: 'r0;"][..]);
    (prop::collection::vec(block, 4), everywhere).prop_map(|(blocks, everywhere)| {
        let blocks = blocks.iter().enumerate().map(|(index, (statements, a, b))| {
            format!("bb{}: {{ {} goto -> [bb{a}, bb{b}]; }}\n", index + 1, statements.concat())
        });
        format!(
            "fn f(x0: i32, x1: i32, u: &i32) {{
                let r0: &'r0 i32; let r1: &'r1 i32; let s0: &i32; let s1: &i32;
                let t: (&i32, &i32); let m0: &'m0 mut &'i0 i32; let m1: &'m1 mut &i32; {everywhere}
                bb0: {{ r0 = &x0; r1 = &x1; s0 = copy u; s1 = copy u; m0 = &mut s0; m1 = &mut s1;
                        t = (copy u, copy u); goto -> bb1; }}
                {} bb5: {{ return; }} }}",
            blocks.collect::<String>()
        )
    })
}

/// Functions with nothing but edges.
pub fn graphs() -> impl Strategy<Value = String> {
    let targets = |count| prop::collection::vec(0..count, 0..4);
    (1..12usize).prop_flat_map(move |n| prop::collection::vec(targets(n), n)).prop_map(|all| {
        let blocks = all.iter().enumerate().map(|(block, targets)| {
            let targets: Vec<_> = targets.iter().map(|target| format!("bb{target}")).collect();
            match targets.as_slice() {
                [] => format!("bb{block}: {{ return; }}"),
                _ => format!("bb{block}: {{ goto -> [{}]; }}", targets.join(", ")),
            }
        });
        format!("fn f() {{ {} }}", blocks.collect::<String>())
    })
}
