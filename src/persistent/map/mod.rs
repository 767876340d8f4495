//! An ordered map that copies on write and finds its differences from a relative quickly.

mod seek;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use seek::Tail;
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
pub(crate) fn own<T: Clone>(node: &mut Arc<T>) -> &mut T {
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
}
