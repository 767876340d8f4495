//! Which two-phase borrows start as reservations, and where they become active (spec: two-phase).

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::cfg::Cfg;
use crate::dataflow::{AccessKind, Analysis, BitSet, Function, Point, solve, steps};
use crate::ir::{BlockId, BorrowKind, Local, Location, PlaceId};

/// Borrows are named by their points here, since one through a raw pointer has no loan.
#[derive(Debug, Default)]
pub(crate) struct TwoPhase {
    reservations: BitSet,
    activations: FxHashMap<Point, SmallVec<[Point; 2]>>,
}

impl TwoPhase {
    pub(crate) fn new(function: &Function, cfg: &Cfg) -> TwoPhase {
        let points = &function.points;
        let mut borrows: Vec<_> = (0..points.count())
            .filter_map(|point| Some((receiver(function, point)?, point)))
            .collect();
        if borrows.is_empty() {
            return TwoPhase::default();
        }
        borrows.sort_unstable();
        let mut behind = FxHashMap::<_, SmallVec<_>>::default();
        for (index, &(_, point)) in borrows.iter().enumerate() {
            let accesses = &function.accesses[point];
            for (prefix, _) in steps(function.body, accesses[accesses.len() - 2].place) {
                behind.entry(prefix).or_default().push(index);
            }
        }
        let (first_uses, cut_off) = Default::default();
        let mut analysis = Unused { function, borrows: &borrows, behind, first_uses, cut_off };
        solve(&points.graph, &mut analysis, BitSet::EMPTY);
        let mut first_uses = analysis.first_uses;
        first_uses.sort_unstable();
        first_uses.dedup();

        let mut reservations: BitSet = borrows.iter().map(|&(_, point)| point).collect();
        reservations.subtract(&analysis.cut_off);
        for &(borrow, usage) in &first_uses {
            if !can_activate(cfg, points.location(borrow), points.location(usage)) {
                reservations.remove(borrow);
            }
        }
        let mut activations = FxHashMap::<_, SmallVec<_>>::default();
        for (borrow, usage) in first_uses {
            if reservations.contains(borrow) {
                activations.entry(usage).or_default().push(borrow);
            }
        }
        TwoPhase { reservations, activations }
    }

    pub(crate) fn is_reservation(&self, borrow: Point) -> bool {
        self.reservations.contains(borrow)
    }

    pub(crate) fn activated_at(&self, point: Point) -> &[Point] {
        self.activations.get(&point).map_or(&[], |borrows| borrows)
    }
}

/// The local that a two-phase borrow at this point is assigned to.
fn receiver(function: &Function, point: Point) -> Option<Local> {
    let [.., borrow, destination] = &function.accesses[point] else { return None };
    (matches!(borrow.kind, AccessKind::Borrow(BorrowKind::TwoPhase, _)) && destination.is_whole())
        .then_some(destination.local)
}

/// Whether a first use comes after the borrow on every path, and in the same round of every loop.
///
/// A use that is reached over a back edge of a loop around the borrow is not dominated by it.
fn can_activate(cfg: &Cfg, borrow: Location, usage: Location) -> bool {
    if borrow.block == usage.block {
        return borrow.index < usage.index;
    }
    !cfg.is_reachable(usage.block)
        || cfg.dominates(borrow.block, usage.block)
            && cfg.innermost_loop(usage.block).is_none_or(|l| cfg.loop_contains(l, borrow.block))
}

/// The borrows whose reference may not have been used yet, by their position in `borrows`.
struct Unused<'a> {
    function: &'a Function<'a>,
    borrows: &'a [(Local, Point)],
    /// The borrows by each strict prefix of their place.
    behind: FxHashMap<PlaceId, SmallVec<[usize; 2]>>,
    first_uses: Vec<(Point, Point)>,
    /// The borrows that lose a prefix while they wait. That kills the shared loans which their
    /// activation would have clashed with.
    cut_off: BitSet,
}

impl Analysis for Unused<'_> {
    type State = BitSet;

    fn join(state: &mut BitSet, other: &BitSet) -> bool {
        state.union(other)
    }

    fn block(&mut self, block: BlockId, unused: &mut BitSet) {
        let position = |local, point| self.borrows.partition_point(|&each| each < (local, point));
        for point in self.function.points.of(block) {
            for access in &self.function.accesses[point] {
                if unused.is_empty() {
                    break;
                }
                let own = position(access.local, 0)..position(access.local, Point::MAX);
                if !access.is_definition() {
                    let reached = unused.within(own.clone());
                    self.first_uses.extend(reached.map(|index| (self.borrows[index].1, point)));
                }
                unused.subtract(&BitSet::of(own));
            }
            if let Some(local) = receiver(self.function, point) {
                unused.insert(position(local, point));
            }
            for access in &self.function.accesses[point] {
                if !unused.is_empty() && (access.kind.is_assignment() || access.is_definition()) {
                    let waiting = self.behind.get(&access.place).into_iter().flatten();
                    for &index in waiting.filter(|&&index| unused.contains(index)) {
                        self.cut_off.insert(self.borrows[index].1);
                    }
                }
            }
        }
    }
}
