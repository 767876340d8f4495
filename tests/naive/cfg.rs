//! Order, dominators and loops by their definitions.

use std::collections::BTreeSet;

use pcg_engine::Cfg;
use pcg_engine::ir::{BlockId, Body, Transfer};

/// The real edges of a function.
pub struct Graph {
    targets: Vec<Vec<usize>>,
    /// For each block, those that the entry reaches without it. The last entry avoids none.
    avoiding: Vec<BTreeSet<usize>>,
}

/// The blocks that paths from `start` reach without entering `avoided`.
fn reached(targets: &[Vec<usize>], start: usize, avoided: usize) -> BTreeSet<usize> {
    let (mut seen, mut stack) = (BTreeSet::new(), vec![start]);
    while let Some(block) = stack.pop() {
        if block != avoided && seen.insert(block) {
            stack.extend(&targets[block]);
        }
    }
    seen
}

impl Graph {
    pub fn of(body: &Body) -> Graph {
        let mut targets = vec![Vec::new(); body.blocks.len()];
        for (block, own) in body.blocks.iter().zip(&mut targets) {
            block.terminator.kind.each_successor(|target, transfer| {
                if transfer == Transfer::Real && !own.contains(&target.index()) {
                    own.push(target.index());
                }
            });
        }
        let avoiding = (0..=targets.len()).map(|block| reached(&targets, 0, block)).collect();
        Graph { targets, avoiding }
    }

    pub fn reachable(&self) -> &BTreeSet<usize> {
        &self.avoiding[self.targets.len()]
    }

    pub fn dominates(&self, a: usize, b: usize) -> bool {
        self.reachable().contains(&b) && !self.avoiding[a].contains(&b)
    }

    fn sources(&self, block: usize) -> impl Iterator<Item = usize> {
        self.reachable().iter().copied().filter(move |&from| self.targets[from].contains(&block))
    }

    /// The head and the blocks that reach a back edge without passing it. Empty if it is no head.
    pub fn loop_blocks(&self, head: usize) -> BTreeSet<usize> {
        let latches: BTreeSet<_> =
            self.sources(head).filter(|&a| self.dominates(head, a)).collect();
        let is_inside =
            |&a: &usize| a == head || !reached(&self.targets, a, head).is_disjoint(&latches);
        self.reachable().iter().copied().filter(|a| !latches.is_empty() && is_inside(a)).collect()
    }

    /// Whether a cycle is left once the back edges are gone.
    fn is_irreducible(&self) -> bool {
        let mut forward = self.targets.clone();
        for (a, own) in forward.iter_mut().enumerate() {
            own.retain(|&b| !self.dominates(b, a));
        }
        let returns = |a: usize, b| reached(&forward, b, usize::MAX).contains(&a);
        self.reachable().iter().any(|&a| forward[a].iter().any(|&b| returns(a, b)))
    }
}

/// Checks every answer of a [`Cfg`].
pub fn compare(body: &Body, cfg: &Cfg) {
    let (graph, id) = (Graph::of(body), BlockId::new);
    let numbers = |blocks: &[BlockId]| Vec::from_iter(blocks.iter().map(|block| block.index()));
    let sorted = |blocks: &[BlockId]| BTreeSet::from_iter(numbers(blocks));
    assert_eq!(cfg.irreducible_edge().is_some(), graph.is_irreducible());
    assert_eq!(&sorted(cfg.order()), graph.reachable());
    for a in 0..body.blocks.len() {
        let position = cfg.order().iter().position(|&block| block == id(a));
        assert_eq!(cfg.rank(id(a)), position.map(|rank| rank as u32));
        assert_eq!(cfg.is_reachable(id(a)), position.is_some());
        for b in 0..body.blocks.len() {
            assert_eq!(cfg.dominates(id(a), id(b)), graph.dominates(a, b));
        }
        let mut around = cfg.loops().iter().map(|each| each.blocks.contains(&id(a))).enumerate();
        assert!(around.clone().all(|(index, inside)| cfg.loop_contains(index, id(a)) == inside));
        assert_eq!(cfg.innermost_loop(id(a)), around.position(|each| each.1));
    }
    for &head in graph.reachable() {
        assert_eq!(numbers(cfg.successors(id(head))), graph.targets[head]);
        let mut sources: Vec<_> = graph.sources(head).collect();
        sources.sort_by_key(|&a| cfg.rank(id(a)));
        assert_eq!(numbers(cfg.predecessors(id(head))), sources);
        for &source in &sources {
            let is_back = graph.dominates(head, source);
            assert_eq!(cfg.is_back_edge(id(source), id(head)), is_back);
            if cfg.irreducible_edge().is_none() {
                assert_eq!(cfg.rank(id(source)) >= cfg.rank(id(head)), is_back);
            }
        }
        sources.retain(|&source| graph.dominates(head, source));
        assert_eq!(cfg.loop_at(id(head)).is_some(), !sources.is_empty());
        let Some(index) = cfg.loop_at(id(head)) else { continue };
        let found = &cfg.loops()[index];
        assert_eq!(sorted(&found.blocks), graph.loop_blocks(head));
        assert_eq!(numbers(&found.latches), sources);
        let mut around = cfg.loops().iter().skip(index + 1);
        let parent = around.position(|outer| outer.blocks.contains(&id(head)));
        assert_eq!(found.parent, parent.map(|offset| index + 1 + offset));
    }
}
