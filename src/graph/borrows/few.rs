//! The edges of a small graph, in no order. Most graphs are small, and keeping them sorted would
//! cost more than all the rules.
//!
//! Each end of an edge has a one-byte [tag](RawNode::tag). A search compares all tags at once, and
//! looks only at the edges that match.

use std::ops::Range;

use triomphe::Arc;
use wide::u8x64;

use super::{End, Entry};
use crate::graph::{RawEdge, RawNode};
use crate::paths::Cond;
use crate::persistent::own;

/// A set of positions among the entries.
type Positions = u64;

pub(super) const CAPACITY: usize = Positions::BITS as usize;

/// Clones share the table until one changes. An empty graph needs none.
#[derive(Clone, Debug, Default)]
pub(super) struct Few(Option<Arc<Table>>);

#[derive(Debug)]
struct Table {
    /// By end, and by position among the entries.
    tags: [[u8; CAPACITY]; 2],
    entries: Vec<Entry>,
    in_use: Positions,
}

impl Clone for Table {
    fn clone(&self) -> Table {
        // A table is copied in order to be changed, so leave room.
        let mut entries = Vec::with_capacity(self.entries.len() + 8);
        entries.extend_from_slice(&self.entries);
        Table { entries, ..*self }
    }
}

fn positions(mut bits: Positions) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}

impl Table {
    /// The positions of the edges whose tag at one end is `first`, or at most `spread` after it.
    #[inline]
    fn tagged(&self, end: End, first: u8, spread: u8) -> Positions {
        let distances = u8x64::from_array(self.tags[end as usize]) - u8x64::splat(first);
        distances.min(u8x64::splat(spread)).simd_eq(distances).to_bitmask() & self.in_use
    }

    /// The positions of the edges that have one of `nodes` at one end.
    #[inline(never)]
    fn at(&self, end: End, nodes: &Range<RawNode>) -> Positions {
        let alike = self.tagged(end, nodes.start.tag(), nodes.start.tags_up_to(nodes.end));
        positions(alike).fold(0, |found, position| {
            let node = end.of(&self.entries[position].0);
            found | Positions::from(!node.lt(&nodes.start) & node.lt(&nodes.end)) << position
        })
    }

    #[inline]
    fn position(&self, edge: RawEdge) -> Option<usize> {
        let alike =
            self.tagged(End::From, edge.from.tag(), 0) & self.tagged(End::To, edge.to.tag(), 0);
        positions(alike).find(|&position| self.entries[position].0 == edge)
    }

    #[inline]
    fn push(&mut self, edge: RawEdge, cond: Cond) {
        let [from, to] = &mut self.tags;
        (from[self.entries.len()], to[self.entries.len()]) = (edge.from.tag(), edge.to.tag());
        self.entries.push((edge, cond));
        self.in_use = self.in_use << 1 | 1;
    }

    #[inline]
    fn remove(&mut self, position: usize) {
        self.entries.swap_remove(position);
        self.in_use >>= 1;
        self.tags.iter_mut().for_each(|tags| tags[position] = tags[self.entries.len()]);
    }
}

impl Few {
    pub(super) fn new(entries: impl Iterator<Item = Entry>) -> Few {
        let mut few = Few::default();
        entries.for_each(|(edge, cond)| _ = few.update(edge, |_| cond));
        few
    }

    pub(super) fn entries(&self) -> &[Entry] {
        self.0.as_ref().map_or(&[], |table| &table.entries)
    }

    pub(super) fn cond(&self, edge: RawEdge) -> Cond {
        let position = self.0.as_ref().and_then(|table| table.position(edge));
        position.map_or(Cond::NEVER, |position| self.entries()[position].1)
    }

    /// As [`Borrows::update`](super::Borrows::update). It must not be full.
    #[inline]
    pub(super) fn update(&mut self, edge: RawEdge, change: impl FnOnce(Cond) -> Cond) -> Cond {
        let table = self.0.get_or_insert_with(|| {
            Arc::new(Table { tags: [[0; CAPACITY]; 2], entries: Vec::with_capacity(24), in_use: 0 })
        });
        let position = table.position(edge);
        let old = position.map_or(Cond::NEVER, |position| table.entries[position].1);
        match (position, change(old)) {
            (_, new) if new == old => {}
            (None, new) => own(table).push(edge, new),
            (Some(position), Cond::NEVER) => own(table).remove(position),
            (Some(position), new) => own(table).entries[position].1 = new,
        }
        old
    }

    /// The edges that have one of `nodes` at one end.
    #[inline]
    pub(super) fn at(&self, end: End, nodes: Range<RawNode>) -> Selection<'_> {
        match &self.0 {
            Some(table) => {
                Selection { entries: &table.entries, chosen: table.at(end, &nodes), end }
            }
            None => Selection { entries: &[], chosen: 0, end },
        }
    }

    /// As [`Borrows::differences`](super::Borrows::differences).
    pub(super) fn differences(&self, other: &Few) -> Vec<(RawEdge, Cond, Cond)> {
        let mut found = Vec::new();
        if self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr) {
            return found;
        }
        // Relatives keep most of their edges at the same positions.
        let (ours, theirs) = (self.entries(), other.entries());
        let moved = |&position: &usize| ours.get(position) != theirs.get(position);
        for position in (0..ours.len().max(theirs.len())).filter(moved) {
            if let Some(&(edge, cond)) = ours.get(position) {
                found.extend(Some((edge, cond, other.cond(edge))).filter(|it| it.1 != it.2));
            }
            if let Some(&(edge, cond)) = theirs.get(position)
                && self.cond(edge) == Cond::NEVER
            {
                found.push((edge, Cond::NEVER, cond));
            }
        }
        found.sort_unstable_by_key(|difference| difference.0);
        found
    }
}

/// Some edges of a table, which it yields sorted by one end.
pub(super) struct Selection<'a> {
    entries: &'a [Entry],
    chosen: Positions,
    end: End,
}

impl Selection<'_> {
    /// The rest, which is quicker in no order.
    pub(super) fn unsorted(self) -> impl Iterator<Item = Entry> {
        positions(self.chosen).map(move |position| self.entries[position])
    }

    /// Leaves out the edges that `keep` refuses.
    pub(super) fn only(mut self, keep: impl Fn(&RawEdge) -> bool) -> Self {
        for position in positions(self.chosen) {
            self.chosen ^= Positions::from(!keep(&self.entries[position].0)) << position;
        }
        self
    }
}

#[inline(never)]
fn least(entries: &[Entry], among: Positions, end: End) -> Option<usize> {
    let edge = |position: usize| end.first(entries[position].0);
    positions(among).reduce(|least, next| if edge(next) < edge(least) { next } else { least })
}

impl Iterator for Selection<'_> {
    type Item = Entry;

    #[inline]
    fn next(&mut self) -> Option<Entry> {
        let position = match self.chosen & self.chosen.wrapping_sub(1) {
            0 => positions(self.chosen).next()?,
            _ => least(self.entries, self.chosen, self.end)?,
        };
        self.chosen ^= 1 << position;
        Some(self.entries[position])
    }
}
