//! What must outlive what: the constraints of a body, and the bounds that it may rely on.

mod bounds;
mod constraints;
mod graph;
mod replacement;
mod subtyping;

pub(super) use bounds::KnownBounds;
pub(super) use constraints::Constraints;
pub(super) use graph::RegionGraph;
pub(super) use replacement::Replacement;
use smallvec::{SmallVec, smallvec};

use crate::dataflow::BitSet;
use crate::ir::Region;

/// `'longer: 'shorter`: the loans of `longer` flow into `shorter`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Outlives {
    pub(super) longer: Region,
    pub(super) shorter: Region,
}

/// The regions that `longer` outlives directly by a sorted list of constraints.
pub(super) fn shorter_than(sorted: &[Outlives], longer: Region) -> impl Iterator<Item = Region> {
    let from = &sorted[sorted.partition_point(|each| each.longer < longer)..];
    from.iter().take_while(move |each| each.longer == longer).map(|each| each.shorter)
}

/// The regions that any number of steps lead to from `start`, which is one of them.
pub(super) fn reach<I>(start: Region, mut step: impl FnMut(Region) -> I) -> BitSet
where
    I: IntoIterator<Item = Region>,
{
    let mut reached = BitSet::of(start.index()..start.index() + 1);
    let mut stack: SmallVec<[Region; 8]> = smallvec![start];
    while let Some(region) = stack.pop() {
        stack.extend(step(region).into_iter().filter(|next| reached.insert(next.index())));
    }
    reached
}
