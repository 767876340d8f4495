//! The edges to remove to get a node back.

use std::collections::BTreeSet;

use insta::assert_snapshot;
use pcg_engine::query::{Unblocking, unblock, unblock_place};
use pcg_engine::{Edge, Node, Phase, State};

use crate::{example, for_accepted, paths_to, some_states, state};

fn plan(function: &str, at: &str, place: &str) -> String {
    let analysis = example(function);
    let state = state(&analysis, at, Phase::PreOperands);
    unblock_place(&state, &analysis.place(place).unwrap()).to_string()
}

#[test]
fn an_edge_goes_only_on_the_paths_where_it_is_in_the_way() {
    assert_snapshot!(plan("choose", "bb3[1]", "x"));
}

#[test]
fn paths_that_disagree_each_get_their_order() {
    assert_snapshot!(plan("opposite", "bb3[0]", "x"));
}

#[test]
fn a_part_comes_back_with_the_borrowed_place_that_it_lies_in() {
    assert_eq!(plan("field", "bb0[2]", "p.0"), plan("field", "bb0[2]", "p"));
    assert_snapshot!(plan("field", "bb0[2]", "p.0"));
    assert_eq!(plan("field", "bb0[0]", "p.0"), "nothing blocks it");
}

/// The edges behind a node, in a state that has only one path.
fn behind(state: &State, node: &Node) -> BTreeSet<Edge> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![node.clone()]);
    while let Some(node) = pending.pop() {
        for (edge, _) in state.edges().filter(|(edge, _)| edge.blocked().contains(&node)) {
            if found.insert(edge.clone()) {
                pending.extend(edge.targets());
            }
        }
    }
    found
}

/// Takes the steps, each of which must remove a leaf that is there.
fn replay(mut state: State, plan: &Unblocking) -> State {
    for step in &plan.steps {
        let (_, present) = state.edges().find(|(edge, _)| *edge == step.edge).expect("it is there");
        assert!(!step.paths.is_empty() && step.paths.and(&present) == step.paths, "{step}");
        for (blocker, paths) in step.edge.targets().iter().flat_map(|it| state.edges_blocking(it)) {
            assert!(paths.and(&step.paths).is_empty(), "{step} comes before {blocker}");
        }
        assert!(state.apply(&step.action()));
    }
    state
}

#[test]
fn the_order_replays_frees_the_node_and_removes_nothing_else() {
    for_accepted(40, |_, analysis| {
        let mut rng = fastrand::Rng::with_seed(0);
        for state in some_states(analysis) {
            let paths = paths_to(analysis, state.block());
            for node in rng.choose_multiple(state.nodes(), 4) {
                let plan = unblock(&state, &node);
                assert_eq!(replay(state.clone(), &plan).edges_blocking(&node), []);
                for path in &paths {
                    let removed = BTreeSet::from_iter(plan.on_path(path));
                    assert_eq!(removed, behind(&state.on_path(path), &node), "{node}");
                }
                if let Some(place) = node.current_place().filter(|_| node.projection().is_none()) {
                    let freed = replay(state.clone(), &unblock_place(&state, &place));
                    assert_eq!(freed.edges_blocking(&node), []);
                }
            }
        }
    });
}
