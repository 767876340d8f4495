//! Reads a map from some key on.

use super::{Child, Key, Map, Tree, child_for, rank};

impl<K: Key, V: Copy + PartialEq> Map<K, V> {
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
