//! The agenda of a search along edges that hold on different paths.

use std::hash::Hash;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Cond, Diagram};

/// Yields items nearest first, each with the paths on which it has been reached since its last turn.
///
/// Arrivals at an item that is still waiting share one turn. Otherwise `n` branches in a row would
/// cost `2ⁿ`.
pub(crate) struct Frontier<T> {
    /// All the paths on which each item has been reached, and its last position in the queue.
    reached: FxHashMap<T, (Cond, u32)>,
    queue: Vec<(T, Cond)>,
    next: u32,
}

impl<T: Copy + Eq + Hash> Frontier<T> {
    pub(crate) fn new() -> Self {
        let reached = FxHashMap::with_capacity_and_hasher(28, FxBuildHasher);
        Frontier { reached, queue: Vec::with_capacity(28), next: 0 }
    }

    #[inline]
    pub(crate) fn arrive(&mut self, item: T, paths: Cond, diagram: &mut Diagram) {
        let end = self.queue.len() as u32;
        let (known, position) = self.reached.entry(item).or_insert((Cond::NEVER, end));
        let new = diagram.and(paths, !*known);
        if !new.is_possible() {
            return;
        }
        if known.is_possible() && *position >= self.next {
            let waiting = &mut self.queue[*position as usize].1;
            *waiting = diagram.or(*waiting, new);
        } else {
            *position = end;
            self.queue.push((item, new));
        }
        *known = diagram.or(*known, new);
    }

    pub(crate) fn pop(&mut self) -> Option<(T, Cond)> {
        let turn = *self.queue.get(self.next as usize)?;
        self.next += 1;
        Some(turn)
    }
}
