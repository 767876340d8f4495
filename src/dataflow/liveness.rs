//! Which locals may still be used, and which may still be dropped (spec: liveness).

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::drop_needs::DropNeeds;
use super::{Access, AccessKind, Analysis, BitSet, Direction, Function, Point, solve};
use crate::ir::{BlockId, Local, PlaceId, Region, Transfer};

/// A reason for regions to be live: a later use of a local, or a later drop of it.
///
/// Only a local with regions has holders. Those of uses are numbered before those of drops.
pub(crate) type Holder = usize;

/// The live holders on entry to every point.
#[derive(Debug)]
pub(crate) struct Liveness {
    holders: Holders,
    live: Vec<BitSet>,
}

#[derive(Debug)]
struct Holders {
    of_local: IndexVec<Local, LocalHolders>,
    /// Each holder's local, and its sorted regions as a range of `regions`.
    list: Vec<(Local, Range<u32>)>,
    regions: Vec<Region>,
    first_drop: Holder,
}

#[derive(Clone, Copy, Debug, Default)]
struct LocalHolders {
    by_use: Option<u32>,
    by_drop: Option<u32>,
}

impl Liveness {
    pub(crate) fn new(function: &Function) -> Liveness {
        let holders = Holders::new(function);
        if holders.list.is_empty() {
            return Liveness { holders, live: Vec::new() };
        }
        let graph = &function.points.graph;
        let mut filled = MaybeFilled { function, holders: &holders, blocks: IndexVec::new() };
        if holders.first_drop < holders.list.len() {
            let mut entry = BitSet::of(0..holders.first_drop);
            for holder in function.body.arguments().filter_map(|local| holders.by_drop(local)) {
                entry.insert(holder);
            }
            filled.blocks.resize(graph.block_count(), Filled::default());
            solve(graph, &mut filled, entry);
        }
        let live = vec![BitSet::EMPTY; function.points.count()];
        let mut analysis = Live { function, holders: &holders, filled: filled.blocks, live };
        solve(graph, &mut analysis, BitSet::EMPTY);
        let live = analysis.live;
        Liveness { holders, live }
    }

    pub(crate) fn at(&self, point: Point) -> &BitSet {
        static NONE: BitSet = BitSet::EMPTY;
        self.live.get(point).unwrap_or(&NONE)
    }

    /// Whether a later use or drop of `local` needs `region`.
    pub(crate) fn is_live(&self, local: Local, region: Region, point: Point) -> bool {
        let is_live = |holder: &Holder| self.at(point).contains(*holder);
        self.holders.by_use(local).is_some_and(|holder| is_live(&holder))
            || (self.holders.by_drop(local).filter(is_live))
                .is_some_and(|holder| self.regions(holder).binary_search(&region).is_ok())
    }

    /// The holder that stands for a later use of a local.
    pub(crate) fn by_use(&self, local: Local) -> Option<Holder> {
        self.holders.by_use(local)
    }

    pub(crate) fn holder_count(&self) -> usize {
        self.holders.list.len()
    }

    pub(crate) fn local(&self, holder: Holder) -> Local {
        self.holders.list[holder].0
    }

    /// The regions that are live while this holder is.
    pub(crate) fn regions(&self, holder: Holder) -> &[Region] {
        let range = &self.holders.list[holder].1;
        &self.holders.regions[range.start as usize..range.end as usize]
    }
}

impl Holders {
    fn new(function: &Function) -> Holders {
        let body = function.body;
        let mut holders = Holders {
            of_local: index_vec![LocalHolders::default(); body.locals.len()],
            list: Vec::new(),
            regions: Vec::new(),
            first_drop: 0,
        };
        for (local, data) in body.locals.iter_enumerated() {
            body.each_projection(&data.ty, &mut |region, _| holders.regions.push(region));
            holders.of_local[local].by_use = holders.add(local);
        }
        holders.first_drop = holders.list.len();

        let is_wanted =
            |access: &&Access| is_drop(access) && holders.by_use(access.local).is_some();
        let mut dropped: Vec<Local> =
            function.accesses.all().iter().filter(is_wanted).map(|access| access.local).collect();
        dropped.sort_unstable();
        dropped.dedup();
        let stated: FxHashMap<_, _> = body.facts.drops.iter().map(|(l, all)| (*l, all)).collect();
        let mut needs = DropNeeds::new(&body.items);
        for local in dropped {
            match stated.get(&local) {
                Some(&regions) => holders.regions.extend(regions),
                None => holders.regions.extend(needs.regions(&body.locals[local].ty)),
            }
            body.each_projection(&body.locals[local].ty, &mut |region, _| {
                holders.regions.extend(body.is_type_parameter(region).then_some(region));
            });
            holders.of_local[local].by_drop = holders.add(local);
        }
        holders
    }

    /// Makes a holder of the regions that have been pushed since the last one, if there are any.
    fn add(&mut self, local: Local) -> Option<u32> {
        let start = self.list.last().map_or(0, |(_, regions)| regions.end);
        let regions = &mut self.regions[start as usize..];
        if regions.is_empty() {
            return None;
        }
        regions.sort_unstable();
        self.list.push((local, start..self.regions.len() as u32));
        Some(self.list.len() as u32 - 1)
    }

    fn by_use(&self, local: Local) -> Option<Holder> {
        Some(self.of_local.get(local)?.by_use? as usize)
    }

    fn by_drop(&self, local: Local) -> Option<Holder> {
        Some(self.of_local.get(local)?.by_drop? as usize)
    }
}

/// The drop of a part counts as a use of the local.
fn is_drop(access: &Access) -> bool {
    access.kind == AccessKind::Drop && access.is_whole()
}

/// The holders that can be live: all those of uses, and those of drops whose local may have a
/// value, if only in part.
struct MaybeFilled<'a> {
    function: &'a Function<'a>,
    holders: &'a Holders,
    blocks: IndexVec<BlockId, Filled>,
}

#[derive(Clone, Default)]
struct Filled {
    at_exit: BitSet,
    /// The terminator is a drop that may find something to drop.
    drops_a_value: bool,
}

impl Analysis for MaybeFilled<'_> {
    type State = BitSet;

    fn join(state: &mut BitSet, other: &BitSet) -> bool {
        state.union(other)
    }

    fn block(&mut self, block: BlockId, filled: &mut BitSet) {
        let function = self.function;
        for access in function.points.of(block).flat_map(|point| &function.accesses[point]) {
            let Some(holder) = self.holders.by_drop(access.local) else { continue };
            if is_drop(access) {
                self.blocks[block].drops_a_value = filled.contains(holder);
            }
            if function.emptied(access) == function.tree.cells(PlaceId::of(access.local)) {
                filled.remove(holder);
            } else if !function.filled(access).is_empty() && !access.kind.is_on_edge() {
                filled.insert(holder);
            }
        }
        self.blocks[block].at_exit = filled.clone();
    }

    fn edge(&mut self, from: BlockId, to: BlockId, filled: &mut BitSet) {
        let function = self.function;
        for access in &function.accesses[function.points.end(from)] {
            if let Some(holder) = self.holders.by_drop(access.local)
                && !function.filled(access).is_empty()
                && function.has_edge(from, to, |transfer| transfer == Transfer::Real)
            {
                filled.insert(holder);
            }
        }
    }
}

struct Live<'a> {
    function: &'a Function<'a>,
    holders: &'a Holders,
    /// Empty if no drop needs a region.
    filled: IndexVec<BlockId, Filled>,
    live: Vec<BitSet>,
}

impl Analysis for Live<'_> {
    type State = BitSet;

    const DIRECTION: Direction = Direction::Backward;

    fn join(state: &mut BitSet, other: &BitSet) -> bool {
        state.union(other)
    }

    fn block(&mut self, block: BlockId, live: &mut BitSet) {
        let filled = self.filled.get(block);
        if let Some(filled) = filled {
            live.intersect(&filled.at_exit);
        }
        for point in self.function.points.of(block).rev() {
            for access in self.function.accesses[point].iter().rev() {
                let Some(by_use) = self.holders.by_use(access.local) else { continue };
                let by_drop = self.holders.by_drop(access.local);
                if access.is_definition() {
                    live.remove(by_use);
                    if let Some(by_drop) = by_drop {
                        live.remove(by_drop);
                    }
                } else if !is_drop(access) {
                    live.insert(by_use);
                } else if let Some(by_drop) = by_drop
                    && filled.is_some_and(|filled| filled.drops_a_value)
                {
                    live.insert(by_drop);
                }
            }
            self.live[point] = live.clone();
        }
    }
}
