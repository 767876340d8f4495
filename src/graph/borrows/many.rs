//! The edges of a large graph, sorted by each end.

use std::ops::Range;

use super::{End, Entry, Nodes};
use crate::graph::{RawEdge, RawNode};
use crate::paths::Cond;
use crate::persistent::{Map, Tail};

#[derive(Clone, Debug, Default)]
pub(super) struct Many {
    /// For each end, the edges with that end [first](End::first).
    by_end: [Map<RawEdge, Cond>; 2],
    pub(super) count: usize,
}

impl Many {
    pub(super) fn new(entries: &[Entry]) -> Many {
        let mut many = Many::default();
        entries.iter().for_each(|&(edge, cond)| _ = many.update(edge, |_| cond));
        many
    }

    /// In their own order.
    pub(super) fn edges(&self) -> &Map<RawEdge, Cond> {
        &self.by_end[End::From as usize]
    }

    /// As [`Borrows::update`](super::Borrows::update).
    #[inline(never)]
    pub(super) fn update(&mut self, edge: RawEdge, change: impl FnOnce(Cond) -> Cond) -> Cond {
        let [forward, backward] = &mut self.by_end;
        let (mut old, mut new) = (None, None);
        forward.update(edge, |found| {
            old = found;
            new = Some(change(old.unwrap_or(Cond::NEVER))).filter(|cond| cond.is_possible());
            new
        });
        if new != old {
            backward.set(edge.reversed(), new);
            self.count = self.count + usize::from(new.is_some()) - usize::from(old.is_some());
        }
        old.unwrap_or(Cond::NEVER)
    }

    /// The edges that have one of `nodes` at one end.
    #[inline(never)]
    pub(super) fn at(&self, end: End, nodes: Range<RawNode>) -> Run<'_> {
        let tail = self.by_end[end as usize].iter_after(|edge| edge.from < nodes.start);
        Run { tail, before: nodes.end, end }
    }

    /// The edges out of the source of `first`, from that one on.
    pub(super) fn starting_with(&self, first: RawEdge) -> Run<'_> {
        Run { tail: self.edges().iter_from(first), before: first.from.successor(), end: End::From }
    }

    /// Adds those of `nodes` that are at one end of an edge. It skips the other edges of each.
    pub(super) fn find_nodes(&self, end: End, nodes: Range<RawNode>, found: &mut Nodes) {
        let mut edges = self.at(end, nodes.clone());
        while let Some(node) = edges.next().map(|(edge, _)| end.of(&edge)) {
            match found.last() == Some(&node) {
                true => edges = self.at(end, node.successor()..nodes.end),
                false => found.push(node),
            }
        }
    }

    /// As [`Borrows::differences`](super::Borrows::differences).
    pub(super) fn differences(&self, other: &Many) -> Vec<(RawEdge, Cond, Cond)> {
        let differences = self.edges().differences(other.edges()).into_iter();
        let paths = |cond: Option<Cond>| cond.unwrap_or(Cond::NEVER);
        differences.map(|(edge, own, theirs)| (edge, paths(own), paths(theirs))).collect()
    }
}

/// Edges that are neighbours in the order of one end.
pub(super) struct Run<'a> {
    tail: Tail<'a, RawEdge, Cond>,
    before: RawNode,
    end: End,
}

impl Iterator for Run<'_> {
    type Item = Entry;

    #[inline(never)]
    fn next(&mut self) -> Option<Entry> {
        let (edge, cond) = self.tail.next().filter(|(edge, _)| edge.from < self.before)?;
        Some((self.end.first(edge), cond))
    }
}
