//! Statements that both use and assign a whole local, such as `r = f(move r)` (spec: replacement).
//!
//! The local is live on both sides, yet its old value ends. So while the statement runs, a stand-in
//! for each of its regions takes the new value.

use super::Outlives;
use crate::dataflow::{Access, BitSet};
use crate::ir::{Body, Local, Region};

/// A statement's constraints, with the new value told from the old.
#[derive(Debug)]
pub(crate) struct Replacement {
    pub(crate) local: Local,
    /// Each region that starts afresh, with its stand-in.
    pub(crate) regions: Vec<(Region, Region)>,
    /// Sorted.
    pub(crate) outlives: Vec<Outlives>,
}

impl Replacement {
    /// The replacement that a statement with these accesses makes, as yet without constraints.
    pub(super) fn of(body: &Body, accesses: &[Access], private: &BitSet) -> Option<Replacement> {
        let (last, earlier) = accesses.split_last()?;
        if !last.is_definition() || earlier.iter().all(|each| each.local != last.local) {
            return None;
        }
        let own = regions_of(body, last.local).and(private);
        let stand_in = |index| (Region::new(index), Region::new(body.regions.len() + index));
        let regions: Vec<_> = own.iter().map(stand_in).collect();
        (!regions.is_empty()).then_some(Replacement {
            local: last.local,
            regions,
            outlives: Vec::new(),
        })
    }

    /// The regions that the statement may pass on, and those of the local that it does not replace.
    pub(crate) fn carried(&self, body: &Body) -> impl Iterator<Item = Region> {
        let mut kept = regions_of(body, self.local);
        self.regions.iter().for_each(|pair| _ = kept.remove(pair.0.index()));
        let sources = self.outlives.iter().map(|each| each.longer);
        let kept: Vec<_> = kept.iter().map(Region::new).collect();
        sources.filter(|&region| self.original(region) == region).chain(kept)
    }

    /// The region that takes the new value in place of this one.
    pub(super) fn stand_in(&self, region: Region) -> Region {
        let found = self.regions.binary_search_by_key(&region, |pair| pair.0);
        found.map_or(region, |index| self.regions[index].1)
    }

    /// The inverse of [`Replacement::stand_in`].
    pub(super) fn original(&self, region: Region) -> Region {
        let found = self.regions.binary_search_by_key(&region, |pair| pair.1);
        found.map_or(region, |index| self.regions[index].0)
    }
}

/// The regions that belong to one local alone, other than those that are `pinned`.
pub(super) fn private_regions(body: &Body, pinned: &BitSet) -> BitSet {
    let (mut seen, mut common) = (BitSet::EMPTY, pinned.clone());
    for local in body.locals.indices() {
        for region in regions_of(body, local).iter() {
            if !seen.insert(region) {
                common.insert(region);
            }
        }
    }
    seen.without(&common)
}

fn regions_of(body: &Body, local: Local) -> BitSet {
    let mut regions = BitSet::EMPTY;
    body.locals[local].ty.each_region(&body.items, &mut |r, _| _ = regions.insert(r.index()));
    regions
}
