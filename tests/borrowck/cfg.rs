//! Order, dominators and loops against their definitions.

use std::collections::BTreeSet;

use pcg_engine::cfg::Cfg;
use pcg_engine::ir::BlockId;
use proptest::prelude::*;

use crate::{body, seeded};

fn cfg_of(targets: &[Vec<usize>]) -> Cfg {
    let blocks = targets.iter().enumerate().map(|(block, targets)| {
        let targets: Vec<_> = targets.iter().map(|target| format!("bb{target}")).collect();
        match targets.as_slice() {
            [] => format!("bb{block}: {{ return; }}"),
            _ => format!("bb{block}: {{ goto -> [{}]; }}", targets.join(", ")),
        }
    });
    Cfg::new(&body(&format!("fn f() {{ {} }}", blocks.collect::<String>())))
}

/// The blocks that paths from `start` reach without entering `avoided`.
fn reached(targets: &[Vec<usize>], start: usize, avoided: Option<usize>) -> BTreeSet<usize> {
    let (mut seen, mut stack) = (BTreeSet::new(), vec![start]);
    while let Some(block) = stack.pop() {
        if Some(block) != avoided && seen.insert(block) {
            stack.extend(&targets[block]);
        }
    }
    seen
}

fn graphs() -> impl Strategy<Value = Vec<Vec<usize>>> {
    (1..12usize).prop_flat_map(|n| prop::collection::vec(prop::collection::vec(0..n, 0..4), n))
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn agrees_with_the_definitions(targets in graphs()) {
        let (cfg, id) = (cfg_of(&targets), BlockId::new);
        let reachable = reached(&targets, 0, None);
        let dominates =
            |a, b| reachable.contains(&b) && !reached(&targets, 0, Some(a)).contains(&b);
        let mut forward = targets.clone();
        for (a, own) in forward.iter_mut().enumerate() {
            own.retain(|&b| !dominates(b, a));
            for b in 0..targets.len() {
                prop_assert_eq!(cfg.dominates(id(a), id(b)), dominates(a, b));
            }
        }
        let is_on_cycle = |&a: &usize| forward[a].iter().any(|&b| reached(&forward, b, None).contains(&a));
        prop_assert_eq!(cfg.irreducible_edge().is_some(), reachable.iter().any(is_on_cycle));

        for &head in &reachable {
            let sources = reachable.iter().copied().filter(|&a| targets[a].contains(&head));
            let mut sources: Vec<_> = sources.map(id).collect();
            sources.sort_by_key(|&a| cfg.rank(a));
            prop_assert_eq!(cfg.predecessors(id(head)), &sources);
            for &source in &sources {
                let is_back = dominates(head, source.index());
                prop_assert_eq!(cfg.is_back_edge(source, id(head)), is_back);
                if cfg.irreducible_edge().is_none() {
                    prop_assert_eq!(cfg.rank(source) >= cfg.rank(id(head)), is_back);
                }
            }
            sources.retain(|source| dominates(head, source.index()));
            prop_assert_eq!(cfg.loop_at(id(head)).is_some(), !sources.is_empty());
            let Some(index) = cfg.loop_at(id(head)) else { continue };
            let found = &cfg.loops()[index];
            let is_inside = |&&a: &&usize| {
                let ahead = reached(&targets, a, Some(head));
                a == head || sources.iter().any(|latch| ahead.contains(&latch.index()))
            };
            let blocks: BTreeSet<_> = found.blocks.iter().map(|block| block.index()).collect();
            prop_assert!(blocks.iter().eq(reachable.iter().filter(is_inside)));
            prop_assert_eq!(&found.latches, &sources);
            let mut around = cfg.loops().iter().skip(index + 1);
            let parent = around.position(|outer| outer.blocks.contains(&id(head)));
            prop_assert_eq!(found.parent, parent.map(|offset| index + 1 + offset));
        }
    }
}

#[test]
fn a_deep_nest_needs_no_deep_stack() {
    const DEPTH: usize = 10_000;
    let heads = (0..DEPTH).map(|level| vec![level + 1]);
    let latches = (0..DEPTH).map(|step| vec![DEPTH - 1 - step, DEPTH + step + 1]);
    let cfg = cfg_of(&heads.chain(latches).chain([vec![]]).collect::<Vec<_>>());
    let sizes = cfg.loops().iter().map(|each| each.blocks.len());
    assert!(sizes.eq((1..=DEPTH).map(|depth| 2 * depth)));
}
