//! Long functions cost what their length calls for, and their edges can be carried out in order.

use pcg_engine::ir::{BlockId, Location};
use pcg_engine::verify::verify;
use pcg_engine::{ActionKind, Analysis, Options, Phase, Program};

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

/// The blocks of a branch that runs `side` or nothing. `side` ends with a terminator but no target.
fn optional(index: usize, side: &str) -> String {
    let [test, taken, next] = [1, 2, 3].map(|offset| 2 * index + offset);
    format!("bb{test}: {{ goto -> [bb{taken}, bb{next}]; }} bb{taken}: {{ {side} -> bb{next}; }}")
}

fn analyze(source: &str, options: &Options) -> Analysis {
    let analysis = Program::parse_with(source, options).function("f").unwrap().analyze().unwrap();
    verify(&analysis).unwrap();
    analysis
}

fn actions(source: &str) -> usize {
    let analysis = analyze(source, &Options::default());
    let body = analysis.body();
    let locations = body
        .blocks
        .indices()
        .flat_map(|block| (0..=body.end(block).index).map(move |index| Location { block, index }));
    locations.flat_map(|at| Phase::ALL.map(|phase| analysis.actions(at, phase).len())).sum()
}

#[track_caller]
fn is_linear(source: impl Fn(usize) -> String) {
    let [short, long] = [20, 80].map(|count| actions(&source(count)));
    assert!(long < 5 * short, "{short} actions become {long}");
}

#[test]
fn one_sided_reborrows_meet_at_merge_nodes() {
    is_linear(|count| {
        let branches = each(count, |index| optional(index, "r = &mut *r; goto"));
        format!(
            "fn f(x: i32) {{ let r: &mut i32; bb0: {{ r = &mut x; goto -> bb1; }} {branches}
             bb{}: {{ *r = const 1; return; }} }}",
            2 * count + 1
        )
    });
}

#[test]
fn a_chain_of_two_phase_calls_passes_on_one_future_edge() {
    is_linear(|count| {
        let locals = each(count, |n| format!("let t{n}: &mut &i32; let r{}: &mut &i32;", n + 1));
        let calls = each(count, |n| {
            format!(
                "bb{n}: {{ t{n} = &two_phase mut *r{n}; r{0} = pass(move t{n}) -> bb{0}; }}",
                n + 1
            )
        });
        format!(
            "fn pass<T>(r: &mut T) -> &mut T;
             fn f(r0: &mut &i32) {{ {locals} {calls} bb{count}: {{ FakeRead(r{count}); return; }} }}"
        )
    });
}

/// `p` is free on the paths on which none of the borrows is both made and collected.
fn optional_borrows(count: usize) -> String {
    format!(
        "fn two<'a>(a: &'a i32, b: &'a i32) -> &'a i32;
         fn f(x: i32, s: &i32) {{ let p: &i32; let t: &i32; {}
             bb0: {{ p = &x; t = copy s; {} goto -> bb1; }} {} {}
             bb{}: {{ FakeRead(t); x = const 1; return; }} }}",
        each(count, |n| format!("let r{n}: &i32;")),
        each(count, |n| format!("r{n} = copy s;")),
        each(count, |n| optional(n, &format!("r{n} = copy p; goto"))),
        each(count, |n| optional(count + n, &format!("t = two(copy t, copy r{n})"))),
        4 * count + 1
    )
}

#[test]
fn costly_expiry_makes_a_graph_coarse_and_says_so() {
    let analysis = analyze(&optional_borrows(40), &Options::default());
    assert!(analysis.is_coarse());
    assert!(analysis.to_string().contains("coarse: the `effort` limit"));
    let last = analysis.state(analysis.location("bb161[0]").unwrap(), Phase::PostMain).unwrap();
    let x = analysis.place("x").unwrap();
    assert_eq!(last.capability(&x), pcg_engine::Capability::Read);
}

#[test]
fn more_effort_makes_it_exact() {
    let (source, mut options) = (optional_borrows(8), Options::default());
    assert!(analyze(&source, &options).is_coarse());
    options.limits.effort = 100_000;
    assert!(!analyze(&source, &options).is_coarse());
    assert!(!analyze(&optional_borrows(2), &Options::default()).is_coarse());
}

#[test]
fn a_back_edge_removes_only_leaves() {
    let source = "struct Node { val: i32, next: Option<Box<Node>> }
        fn get(x: &mut Node) -> &mut Node;
        fn f(x: &mut Node) -> &mut i32 {
            let cur: &mut Node;
            bb0: { cur = get(move x) -> bb1; }
            bb1: { goto -> [bb2, bb3]; }
            bb2: { cur = &mut *((*cur).next as Some).0; goto -> bb1; }
            bb3: { _0 = &mut (*cur).val; return; }
        }";
    let analysis = analyze(source, &Options::default());
    let mut state = analysis.state(analysis.location("bb2[1]").unwrap(), Phase::PostMain).unwrap();
    let mut removed = 0;
    for action in analysis.edge_actions(BlockId::new(2), BlockId::new(1)).unwrap() {
        if let ActionKind::RemoveEdge { edge, .. } = action.kind() {
            let is_leaf = edge.targets().iter().all(|node| state.edges_blocking(node).is_empty());
            assert!(is_leaf, "{edge} is still blocked");
            removed += 1;
        }
        state.apply(&action);
    }
    assert!(removed > 5);
}
