//! An ordered map that copies on write and finds its differences from a relative quickly.

use std::cmp::Ordering;

use smallvec::SmallVec;
// It has no weak references, so a write to a node that is not shared takes no atomic operation.
use triomphe::Arc;

/// A node splits when it grows past this.
const WIDTH: usize = 32;

/// What a [`Map`] is sorted by.
pub(crate) trait Key: Ord + Copy {
    /// Whether this is less than `other`, as far as a quick look can tell. The keys for which it
    /// holds must come first.
    #[inline]
    fn is_far_below(&self, other: &Self) -> bool {
        self < other
    }
}

impl Key for u32 {}

/// How many entries have keys below `key`.
#[inline]
fn rank<K: Key, V>(entries: &[(K, V)], key: &K) -> usize {
    let far = entries.partition_point(|entry| entry.0.is_far_below(key));
    far + entries[far..].iter().take_while(|entry| entry.0 < *key).count()
}

/// A B+ tree. Nodes are never merged: one goes when it is empty.
#[derive(Clone, Debug)]
pub(crate) struct Map<K, V> {
    /// `None` until the first entry, so that a new map costs nothing.
    root: Option<Arc<Tree<K, V>>>,
}

#[derive(Debug)]
enum Tree<K, V> {
    Leaf(Vec<(K, V)>),
    /// No key of a child is below the key that it is listed with, except in the first child.
    Branch(Vec<Child<K, V>>),
}

type Child<K, V> = (K, Arc<Tree<K, V>>);

impl<K: Copy, V: Copy> Clone for Tree<K, V> {
    fn clone(&self) -> Self {
        match self {
            Tree::Leaf(entries) => {
                // A leaf is copied in order to be changed, so leave room.
                let mut copy = Vec::with_capacity(entries.len() + 8);
                copy.extend_from_slice(entries);
                Tree::Leaf(copy)
            }
            Tree::Branch(children) => Tree::Branch(children.clone()),
        }
    }
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Map { root: None }
    }
}

#[inline]
fn child_for<K: Key, V>(children: &[Child<K, V>], key: &K) -> usize {
    let index = rank(&children[1..], key);
    index + usize::from(children.get(index + 1).is_some_and(|child| child.0 == *key))
}

#[inline]
fn edit<K: Key, V: Copy>(
    entries: &mut Vec<(K, V)>,
    key: K,
    change: impl FnOnce(Option<V>) -> Option<V>,
) {
    let index = rank(entries, &key);
    let old = entries.get(index).filter(|entry| entry.0 == key).map(|entry| entry.1);
    match (old, change(old)) {
        (Some(_), Some(new)) => entries[index].1 = new,
        (Some(_), None) => drop(entries.remove(index)),
        (None, Some(new)) => entries.insert(index, (key, new)),
        (None, None) => {}
    }
}

/// A node to change, which is copied if it is shared.
#[inline]
fn own<T: Clone>(node: &mut Arc<T>) -> &mut T {
    #[cold]
    fn copy<T: Clone>(node: &mut Arc<T>) {
        *node = Arc::new(T::clone(node));
    }
    if !node.is_unique() {
        copy(node);
    }
    Arc::get_mut(node).expect("a new copy is not shared")
}

impl<K: Key, V: Copy + PartialEq> Tree<K, V> {
    fn is_empty(&self) -> bool {
        match self {
            Tree::Leaf(entries) => entries.is_empty(),
            Tree::Branch(children) => children.is_empty(),
        }
    }

    /// The smallest key, and the height of the tree, which must not be empty.
    fn first_and_height(&self) -> (K, usize) {
        match self {
            Tree::Leaf(entries) => (entries[0].0, 0),
            Tree::Branch(children) => {
                let (first, height) = children[0].1.first_and_height();
                (first, height + 1)
            }
        }
    }

    /// Changes one entry. Returns the upper half of the node if it had to split.
    fn update(
        &mut self,
        key: K,
        change: impl FnOnce(Option<V>) -> Option<V>,
    ) -> Option<Child<K, V>> {
        match self {
            Tree::Leaf(entries) => {
                edit(entries, key, change);
                let upper = (entries.len() > WIDTH).then(|| entries.split_off(WIDTH / 2))?;
                Some((upper[0].0, Arc::new(Tree::Leaf(upper))))
            }
            Tree::Branch(children) => {
                let index = child_for(children, &key);
                let child = own(&mut children[index].1);
                match child.update(key, change) {
                    Some(upper) => children.insert(index + 1, upper),
                    None if child.is_empty() => drop(children.remove(index)),
                    None => {}
                }
                let upper = (children.len() > WIDTH).then(|| children.split_off(WIDTH / 2))?;
                Some((upper[0].0, Arc::new(Tree::Branch(upper))))
            }
        }
    }
}

impl<K: Key, V: Copy + PartialEq> Map<K, V> {
    pub(crate) fn is_empty(&self) -> bool {
        self.root.as_ref().is_none_or(|root| root.is_empty())
    }

    pub(crate) fn get(&self, key: &K) -> Option<V> {
        let mut tree = self.root.as_deref()?;
        loop {
            match tree {
                Tree::Branch(children) => tree = &children[child_for(children, key)].1,
                Tree::Leaf(entries) => {
                    let (found, value) = entries.get(rank(entries, key))?;
                    return (found == key).then_some(*value);
                }
            }
        }
    }

    /// Replaces the value of `key`, or its absence, by what `change` makes of it.
    pub(crate) fn update(&mut self, key: K, change: impl FnOnce(Option<V>) -> Option<V>) {
        let (mut node, mut fewest) = (self.root.as_mut(), 0);
        while let Some(tree) = node.take() {
            match own(tree) {
                Tree::Branch(children) => {
                    let index = child_for(children, &key);
                    (node, fewest) = (Some(&mut children[index].1), 2);
                }
                Tree::Leaf(entries) if (fewest..WIDTH).contains(&entries.len()) => {
                    return edit(entries, key, change);
                }
                Tree::Leaf(_) => {}
            }
        }
        self.update_and_reshape(key, change);
    }

    /// The same where a leaf may have to be made, split or removed.
    #[inline(never)]
    fn update_and_reshape(&mut self, key: K, change: impl FnOnce(Option<V>) -> Option<V>) {
        let Some(root) = &mut self.root else {
            self.root = change(None).map(|value| {
                let mut entries = Vec::with_capacity(16);
                entries.push((key, value));
                Arc::new(Tree::Leaf(entries))
            });
            return;
        };
        if let Some(upper) = own(root).update(key, change) {
            let lower = (root.first_and_height().0, root.clone());
            *root = Arc::new(Tree::Branch(vec![lower, upper]));
        }
        while let Tree::Branch(children) = &**root
            && let [(_, only)] = children.as_slice()
        {
            *root = only.clone();
        }
    }

    pub(crate) fn set(&mut self, key: K, value: Option<V>) {
        self.update(key, |_| value);
    }

    /// The entries from `key` on, in order.
    pub(crate) fn iter_from(&self, key: K) -> Tail<'_, K, V> {
        self.seek(|children| child_for(children, &key), |entries| rank(entries, &key))
    }

    /// The entries after those whose keys `is_before` holds for, which must be the first ones.
    #[inline]
    pub(crate) fn iter_after(&self, is_before: impl Fn(&K) -> bool) -> Tail<'_, K, V> {
        self.seek(
            |children| children[1..].partition_point(|child| is_before(&child.0)),
            |entries| entries.partition_point(|entry| is_before(&entry.0)),
        )
    }

    #[inline]
    fn seek(
        &self,
        child: impl Fn(&[Child<K, V>]) -> usize,
        entry: impl Fn(&[(K, V)]) -> usize,
    ) -> Tail<'_, K, V> {
        let mut tail = Tail { map: self, leaf: &[], next: None };
        let Some(mut tree) = self.root.as_deref() else { return tail };
        loop {
            match tree {
                Tree::Branch(children) => {
                    let index = child(children);
                    tail.next = children.get(index + 1).map(|child| &child.0).or(tail.next);
                    tree = &children[index].1;
                }
                Tree::Leaf(entries) => {
                    tail.leaf = &entries[entry(entries)..];
                    return tail;
                }
            }
        }
    }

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

/// The entries of a [`Map`] from some key on. It is quick to make, since most are read only briefly.
pub(crate) struct Tail<'a, K, V> {
    map: &'a Map<K, V>,
    leaf: &'a [(K, V)],
    /// The key that the subtree after this leaf is listed with.
    next: Option<&'a K>,
}

impl<K: Key, V: Copy + PartialEq> Tail<'_, K, V> {
    #[inline(never)]
    fn enter_next_leaf(&mut self, key: &K) {
        let mut tree = self.map.root.as_deref().expect("the map has a later subtree");
        self.next = None;
        loop {
            match tree {
                Tree::Branch(children) => {
                    let index = child_for(children, key);
                    self.next = children.get(index + 1).map(|child| &child.0).or(self.next);
                    tree = &children[index].1;
                }
                Tree::Leaf(entries) => return self.leaf = entries,
            }
        }
    }
}

impl<K: Key, V: Copy + PartialEq> Iterator for Tail<'_, K, V> {
    type Item = (K, V);

    #[inline]
    fn next(&mut self) -> Option<(K, V)> {
        if self.leaf.is_empty() {
            self.enter_next_leaf(self.next?);
        }
        self.leaf.split_off_first().copied()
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

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Map;

    fn change(
        map: &mut Map<u32, u8>,
        model: &mut BTreeMap<u32, u8>,
        runs: &[(u32, u32, Option<u8>)],
    ) {
        for &(start, length, value) in runs {
            for key in start..start + length {
                map.set(key, value);
                match value {
                    Some(value) => model.insert(key, value),
                    None => model.remove(&key),
                };
            }
        }
    }

    fn runs(most: usize) -> impl Strategy<Value = Vec<(u32, u32, Option<u8>)>> {
        prop::collection::vec((0..1500u32, 0..400u32, prop::option::of(0..3u8)), 0..most)
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn agrees_with_a_plain_map(base in runs(12), a in runs(3), b in runs(3), from in 0..2000u32) {
            let (mut left, mut left_model) = Default::default();
            change(&mut left, &mut left_model, &base);
            let (mut right, mut right_model) = (left.clone(), left_model.clone());
            change(&mut left, &mut left_model, &a);
            change(&mut right, &mut right_model, &b);

            prop_assert_eq!(left.get(&from), left_model.get(&from).copied());
            prop_assert!(left.iter_from(from).eq(left_model.range(from..).map(|(k, v)| (*k, *v))));
            let keys: BTreeSet<_> = left_model.keys().chain(right_model.keys()).collect();
            let expected: Vec<_> = keys
                .into_iter()
                .map(|key| (*key, left_model.get(key).copied(), right_model.get(key).copied()))
                .filter(|(_, a, b)| a != b)
                .collect();
            prop_assert_eq!(left.differences(&right), expected);
        }
    }
}
