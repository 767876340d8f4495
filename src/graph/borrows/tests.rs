//! Small and large graphs against a plain map.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Borrows, Entry};
use crate::graph::{EdgeKind, RawEdge, RawLabel, RawNode, SlotId};
use crate::ir::{BlockId, Region};
use crate::paths::{Cond, Diagram, Merge};

type Model = BTreeMap<RawEdge, Cond>;

/// Slots that are 64 apart have the same tag.
fn nodes() -> impl Strategy<Value = RawNode> {
    let slots = prop::sample::select(&[0, 1, 63, 64, 65, 200]);
    (slots, 0..2u32, 0..4u8, 0..2usize).prop_map(|(slot, label, form, region)| {
        let place = RawNode::place(SlotId::new(slot)).with_label(RawLabel(label << 8));
        let projection = place.project(Region::new(region));
        [place, projection, projection.future(), projection.at(RawLabel(256))][form as usize]
    })
}

fn edges() -> impl Strategy<Value = RawEdge> {
    let kinds = prop::sample::select(&[EdgeKind::Future, EdgeKind::Call]);
    (nodes(), kinds, nodes()).prop_map(|(from, kind, to)| RawEdge::new(from, kind, to))
}

/// Each picks one of the edges, and one of three conditions.
fn changes(most: usize) -> impl Strategy<Value = Vec<(prop::sample::Index, usize)>> {
    prop::collection::vec((any::<prop::sample::Index>(), 0..3usize), 0..most)
}

fn change(
    (mut graph, mut model): (Borrows, Model),
    edges: &[RawEdge],
    changes: &[(prop::sample::Index, usize)],
) -> (Borrows, Model) {
    let merge = Merge { rank: 1, width: 2, split: 1, block: BlockId::ENTRY };
    let some = Diagram::new(9).merge(merge, Cond::ALWAYS, Cond::NEVER);
    for (edge, cond) in changes {
        let (edge, cond) = (*edge.get(edges), [Cond::NEVER, some, Cond::ALWAYS][*cond]);
        let old = if cond.is_possible() { model.insert(edge, cond) } else { model.remove(&edge) };
        assert_eq!(graph.update(edge, |_| cond), old.unwrap_or(Cond::NEVER));
    }
    (graph, model)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn agrees_with_a_plain_map(
        pool in prop::collection::vec(edges(), 1..250),
        (base, left, right) in (changes(300), changes(60), changes(60)),
        (low, high) in (nodes(), nodes()),
    ) {
        let base = change(Default::default(), &pool, &base);
        let (graph, model) = change(base.clone(), &pool, &left);
        let (other, other_model) = change(base, &pool, &right);
        let forward: Vec<Entry> = model.clone().into_iter().collect();
        let mut backward = forward.clone();
        backward.sort_by_key(|entry| entry.0.reversed());
        let those = |all: &[Entry], keep: &dyn Fn(RawEdge) -> bool| {
            Vec::from_iter(all.iter().copied().filter(|entry| keep(entry.0)))
        };
        prop_assert_eq!(graph.is_empty(), model.is_empty());
        prop_assert!(graph.edges().eq(forward.clone()));

        let (RawEdge { from, kind, to }, range) = (pool[0], low.min(high)..low.max(high));
        prop_assert!(graph.out_of(from).eq(those(&forward, &|it| it.from == from)));
        prop_assert!(graph.out_by(from, kind).eq(those(&forward, &|it| it.from == from && it.kind == kind)));
        prop_assert!(graph.towards(to).eq(those(&backward, &|it| it.to == to)));
        prop_assert!(graph.out_of_any(range.clone()).eq(those(&forward, &|it| range.contains(&it.from))));
        prop_assert!(graph.towards_any(range.clone()).eq(those(&backward, &|it| range.contains(&it.to))));
        let touched: BTreeSet<_> = model.keys().flat_map(|edge| [edge.from, edge.to]).collect();
        prop_assert!(graph.nodes_in(range.clone()).iter().eq(touched.range(range)));

        let cond = |model: &Model, edge| model.get(&edge).copied().unwrap_or(Cond::NEVER);
        prop_assert_eq!(graph.cond(pool[0]), cond(&model, pool[0]));
        let both = BTreeSet::from_iter(pool).into_iter().map(|it| (it, cond(&model, it), cond(&other_model, it)));
        prop_assert!(graph.differences(&other).eq(both.filter(|it| it.1 != it.2)));
        prop_assert_eq!(graph == other, model == other_model);
    }
}
