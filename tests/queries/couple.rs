//! Edges that expire together.

use std::collections::{BTreeMap, BTreeSet};

use insta::assert_snapshot;
use pcg_engine::query::couple;
use pcg_engine::{Edge, EdgeKind, Node, Phase, State};

use crate::{example, for_accepted, paths_to, some_states, state};

fn coupling(function: &str, at: &str) -> String {
    couple(&state(&example(function), at, Phase::Initial)).to_string()
}

#[test]
fn arguments_that_share_a_result_are_coupled() {
    assert_snapshot!(coupling("calls", "bb1"));
}

#[test]
fn arguments_with_results_of_their_own_are_not() {
    assert_snapshot!(coupling("calls", "bb2"));
}

#[test]
fn the_edges_into_a_loop_variable_are_coupled() {
    assert_snapshot!(coupling("rounds", "bb1"));
}

/// Lets all that lies behind a node expire, which is the least that unblocks it.
fn unblocking(edges: &BTreeSet<Edge>, node: &Node) -> BTreeSet<Edge> {
    let (mut expired, mut pending) = (BTreeSet::new(), vec![node.clone()]);
    while let Some(node) = pending.pop() {
        let next =
            edges.iter().filter(|edge| edge.blocked().contains(&node)).flat_map(Edge::targets);
        pending.extend(next.filter(|target| expired.insert(target.clone())));
    }
    let stays = |edge: &&Edge| edge.targets().iter().all(|target| !expired.contains(target));
    edges.iter().filter(stays).cloned().collect()
}

/// Tries every order of unblocking nodes, as far as it changes which call and loop edges remain.
/// `None` if there are too many.
fn by_definition(state: &State) -> Option<BTreeSet<BTreeSet<Edge>>> {
    let all: BTreeSet<Edge> = state.edges().map(|(edge, _)| edge).collect();
    let summaries = |edges: &BTreeSet<Edge>| -> BTreeSet<Edge> {
        let is_summary = |edge: &&Edge| matches!(edge.kind(), EdgeKind::Call | EdgeKind::Loop(_));
        edges.iter().filter(is_summary).cloned().collect()
    };
    let (mut seen, mut pending) = (BTreeSet::from([summaries(&all)]), vec![all.clone()]);
    while let Some(edges) = pending.pop().filter(|_| !summaries(&all).is_empty()) {
        for node in edges.iter().flat_map(Edge::blocked).collect::<BTreeSet<_>>() {
            let rest = unblocking(&edges, &node);
            pending.extend(seen.insert(summaries(&rest)).then_some(rest));
        }
        if seen.len() > 64 {
            return None;
        }
    }
    let mut by_fate = BTreeMap::<Vec<bool>, BTreeSet<Edge>>::new();
    for edge in summaries(&all) {
        by_fate
            .entry(seen.iter().map(|left| left.contains(&edge)).collect())
            .or_default()
            .insert(edge);
    }
    Some(by_fate.into_values().collect())
}

#[test]
fn coupling_agrees_with_its_definition() {
    let merged = std::cell::Cell::new(0);
    for_accepted(60, |_, analysis| {
        for state in some_states(analysis) {
            let coupling = couple(&state);
            for path in paths_to(analysis, state.block()).iter().take(2) {
                let Some(expected) = by_definition(&state.on_path(path)) else { continue };
                let groups = coupling.groups.iter().map(|group| {
                    let present = group.edges.iter().filter(|(_, paths)| paths.contains(path));
                    present.map(|(edge, _)| edge.clone()).collect::<BTreeSet<_>>()
                });
                let mut groups: Vec<_> = groups.filter(|group| !group.is_empty()).collect();
                groups.sort();
                merged.set(merged.get() + groups.iter().filter(|group| group.len() > 1).count());
                assert_eq!(groups, Vec::from_iter(expected), "on {path:?} in {state}");
            }
        }
    });
    assert!(merged.get() > 100, "only {} groups had several edges", merged.get());
}
