//! Chooses the paths along which conditions are tested.

use index_vec::IndexVec;

use crate::cfg::Cfg;
use crate::ir::BlockId;

/// If a CFG has no more paths than this without its back edges, all of them are taken.
const FEW: usize = 16;
/// Otherwise this many are drawn.
const SAMPLE: usize = 6;
/// A CFG with loops gets this many more, which go round them.
const ROUND_TRIPS: usize = 2;
/// How many back edges one of those takes at most.
const MOST_ROUNDS: usize = 4;

/// Paths from the entry, each to a block with no forward edge. The same CFG gives the same ones.
pub(super) fn walks(cfg: &Cfg, block_count: usize) -> Vec<Vec<BlockId>> {
    let forward = |from: BlockId| {
        cfg.successors(from).iter().copied().filter(move |&to| !cfg.is_back_edge(from, to))
    };
    let mut counts: IndexVec<BlockId, usize> = IndexVec::from_vec(vec![0; block_count]);
    for &block in cfg.order().iter().rev() {
        counts[block] = forward(block).map(|to| counts[to]).sum::<usize>().clamp(1, FEW + 1);
    }
    let numbered = |mut number: usize| {
        walk(|from| {
            forward(from).find(|&to| {
                let is_within = number < counts[to];
                number -= if is_within { 0 } else { counts[to] };
                is_within
            })
        })
    };
    let mut seed = 0x2545_f491_4f6c_dd1d_u64;
    let mut drawn = |mut rounds: usize| {
        walk(|from| {
            let all = cfg.successors(from).iter().copied();
            let mut open: Vec<_> =
                all.filter(|&to| rounds > 0 || !cfg.is_back_edge(from, to)).collect();
            // A walk that ends at the first failed assertion would see little.
            if open.iter().any(|&to| !cfg.successors(to).is_empty()) {
                open.retain(|&to| !cfg.successors(to).is_empty());
            }
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let to = *open.get((seed >> 33) as usize % open.len().max(1))?;
            rounds -= usize::from(cfg.is_back_edge(from, to));
            Some(to)
        })
    };
    let round_trips = if cfg.loops().is_empty() { 0 } else { ROUND_TRIPS };
    let mut walks: Vec<_> = (0..round_trips).map(|_| drawn(MOST_ROUNDS)).collect();
    match counts[BlockId::ENTRY] {
        count @ ..=FEW => walks.extend((0..count).map(numbered)),
        _ => walks.extend((0..SAMPLE).map(|_| drawn(0))),
    }
    walks
}

fn walk(mut next: impl FnMut(BlockId) -> Option<BlockId>) -> Vec<BlockId> {
    std::iter::successors(Some(BlockId::ENTRY), |&from| next(from)).collect()
}
