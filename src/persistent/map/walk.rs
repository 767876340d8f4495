//! Reads a whole map, or only where it differs from another.

use std::cmp::Ordering;

use smallvec::SmallVec;
use triomphe::Arc;

use super::{Child, Key, Map, Tree};

impl<K: Key, V: Copy + PartialEq> Map<K, V> {
    pub(crate) fn iter(&self) -> Entries<'_, K, V> {
        match self.root.as_deref() {
            None => Entries { leaf: &[], later: SmallVec::new() },
            Some(Tree::Leaf(leaf)) => Entries { leaf, later: SmallVec::new() },
            Some(Tree::Branch(children)) => {
                Entries { leaf: &[], later: smallvec::smallvec![&**children] }
            }
        }
    }

    /// Whether neither has changed since one was cloned from the other.
    pub(crate) fn is_copy_of(&self, other: &Self) -> bool {
        self.root.as_ref().map(Arc::as_ptr) == other.root.as_ref().map(Arc::as_ptr)
    }

    /// The keys on which two maps differ, in order, with the value that each has.
    ///
    /// Subtrees that the maps share are skipped without being read.
    pub(crate) fn differences(&self, other: &Self) -> Vec<(K, Option<V>, Option<V>)> {
        let mut found = Vec::new();
        if self.is_copy_of(other) {
            return found;
        }
        let (mut left, mut right) = (self.iter(), other.iter());
        loop {
            if let (Some(a), Some(b)) = (left.subtree(), right.subtree()) {
                if Arc::ptr_eq(a, b) {
                    left.take_subtree();
                    right.take_subtree();
                    continue;
                }
                // Open the one that starts first, or the taller: the other may be inside it.
                let ((a_first, a_height), (b_first, b_height)) =
                    (a.first_and_height(), b.first_and_height());
                let opened =
                    if (a_first, b_height) <= (b_first, a_height) { &mut left } else { &mut right };
                opened.open_subtree();
                continue;
            }
            while let (Some(a), Some(b)) = (left.leaf.first(), right.leaf.first())
                && a == b
            {
                (left.leaf, right.leaf) = (&left.leaf[1..], &right.leaf[1..]);
            }
            if left.subtree().is_some() && right.subtree().is_some() {
                continue;
            }
            let order = match (left.first_key(), right.first_key()) {
                (None, None) => return found,
                (Some(a), Some(b)) => a.cmp(&b),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
            };
            let a = if order.is_le() { left.next() } else { None };
            let b = if order.is_ge() { right.next() } else { None };
            if let Some((key, _)) = a.or(b).filter(|_| a != b) {
                found.push((key, a.map(|entry| entry.1), b.map(|entry| entry.1)));
            }
        }
    }
}

impl<K: Key, V: Copy + PartialEq> PartialEq for Map<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.differences(other).is_empty()
    }
}

/// The rest of a walk through a whole [`Map`], which can skip subtrees.
pub(crate) struct Entries<'a, K, V> {
    leaf: &'a [(K, V)],
    /// For each level above the leaf, the children that are still to come.
    later: SmallVec<[&'a [Child<K, V>]; 4]>,
}

impl<'a, K: Key, V: Copy + PartialEq> Entries<'a, K, V> {
    /// The next subtree, if the walk stands between two.
    fn subtree(&mut self) -> Option<&'a Arc<Tree<K, V>>> {
        if !self.leaf.is_empty() {
            return None;
        }
        loop {
            match self.later.last()?.first() {
                Some((_, tree)) => return Some(tree),
                None => self.later.pop(),
            };
        }
    }

    fn take_subtree(&mut self) -> Option<&'a Tree<K, V>> {
        let tree = self.subtree()?;
        self.later.last_mut()?.split_off_first();
        Some(tree)
    }

    fn open_subtree(&mut self) -> Option<()> {
        match self.take_subtree()? {
            Tree::Leaf(entries) => self.leaf = entries,
            Tree::Branch(children) => self.later.push(children),
        }
        Some(())
    }

    fn first_key(&mut self) -> Option<K> {
        match self.leaf.first() {
            Some(entry) => Some(entry.0),
            None => Some(self.subtree()?.first_and_height().0),
        }
    }
}

impl<K: Key, V: Copy + PartialEq> Iterator for Entries<'_, K, V> {
    type Item = (K, V);

    fn next(&mut self) -> Option<(K, V)> {
        while self.leaf.is_empty() {
            self.open_subtree()?;
        }
        self.leaf.split_off_first().copied()
    }
}
