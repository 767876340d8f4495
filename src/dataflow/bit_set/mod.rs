//! Sets of small numbers that are cheap to copy and to compare with their copies.
//!
//! A set is a trie whose nodes are shared between copies. A copy costs nothing, a change costs the
//! height of the trie, and an operation on two sets skips whatever they share. That is what lets an
//! analysis keep a set for every point of a function with as many locals as statements.

use std::array;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use bitvec::array::BitArray;

const WORD: usize = usize::BITS as usize;
/// The words of a leaf, and the children of a branch.
const FAN: usize = 8;

type Leaf = BitArray<[usize; FAN]>;

/// A set of numbers. It grows as needed.
#[derive(Clone, Debug, Default)]
pub(crate) struct BitSet {
    root: Node,
    /// The number of branches above a leaf.
    height: u32,
}

/// A node is always the first of these that can express its contents.
#[derive(Clone, Debug)]
enum Node {
    /// At most one word has members: its position within the node, and its bits.
    Word(u32, usize),
    Full,
    Leaf(Arc<Leaf>),
    Branch(Arc<[Node; FAN]>),
}

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Union,
    Intersect,
    Subtract,
}

impl Operation {
    fn apply(self, a: usize, b: usize) -> usize {
        match self {
            Operation::Union => a | b,
            Operation::Intersect => a & b,
            Operation::Subtract => a & !b,
        }
    }
}

impl BitSet {
    pub(crate) const EMPTY: BitSet = BitSet { root: Node::EMPTY, height: 0 };

    /// All the numbers of a range.
    #[inline]
    pub(crate) fn of(range: Range<usize>) -> BitSet {
        if range.end < WORD && range.start <= range.end {
            return BitSet {
                root: Node::Word(0, (1 << range.end) - (1 << range.start)),
                height: 0,
            };
        }
        let mut height = 0;
        while range.end > words_per_child(height + 1) * WORD {
            height += 1;
        }
        BitSet { root: Node::of(range, height), height }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.root.is_empty()
    }

    #[inline]
    pub(crate) fn contains(&self, member: usize) -> bool {
        if let Node::Word(index, bits) = self.root {
            return index as usize == member / WORD && bits >> (member % WORD) & 1 == 1;
        }
        member / WORD < words_per_child(self.height + 1)
            && self.root.word(member / WORD, self.height) >> (member % WORD) & 1 == 1
    }

    /// Returns whether the member is new.
    #[inline]
    pub(crate) fn insert(&mut self, member: usize) -> bool {
        self.union(&BitSet::of(member..member + 1))
    }

    /// Returns whether it was a member.
    #[inline]
    pub(crate) fn remove(&mut self, member: usize) -> bool {
        self.subtract(&BitSet::of(member..member + 1))
    }

    /// Returns whether this set changed, as [`BitSet::intersect`] and [`BitSet::subtract`] do.
    #[inline]
    pub(crate) fn union(&mut self, other: &BitSet) -> bool {
        self.combine(other, Operation::Union)
    }

    #[inline]
    pub(crate) fn intersect(&mut self, other: &BitSet) -> bool {
        self.combine(other, Operation::Intersect)
    }

    #[inline]
    pub(crate) fn subtract(&mut self, other: &BitSet) -> bool {
        self.combine(other, Operation::Subtract)
    }

    /// The members that `other` has too.
    #[inline]
    pub(crate) fn and(&self, other: &BitSet) -> BitSet {
        let mut result = self.clone();
        result.intersect(other);
        result
    }

    /// The members that `other` lacks.
    #[inline]
    pub(crate) fn without(&self, other: &BitSet) -> BitSet {
        let mut result = self.clone();
        result.subtract(other);
        result
    }

    pub(crate) fn first(&self) -> Option<usize> {
        self.next(0)
    }

    /// The least member that is at least `from`.
    #[inline]
    fn next(&self, from: usize) -> Option<usize> {
        match self.root {
            Node::Word(index, bits) => next_in_word(from, index as usize, bits),
            _ => self.root.next(from, self.height),
        }
    }

    /// The members in ascending order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.within(0..usize::MAX)
    }

    /// The members that lie in a range, in ascending order.
    pub(crate) fn within(&self, mut range: Range<usize>) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let member = self.next(range.start).filter(|&m| m < range.end)?;
            range.start = member + 1;
            Some(member)
        })
    }

    #[inline(always)]
    fn combine(&mut self, other: &BitSet, operation: Operation) -> bool {
        match (&mut self.root, &other.root) {
            (Node::Word(0, own), Node::Word(0, bits)) => {
                let before = *own;
                *own = operation.apply(before, *bits);
                *own != before
            }
            _ => self.combine_tries(other, operation),
        }
    }

    #[inline(never)]
    fn combine_tries(&mut self, other: &BitSet, operation: Operation) -> bool {
        self.raise(other.height);
        let mut other = Cow::Borrowed(other);
        if other.height < self.height {
            other.to_mut().raise(self.height);
        }
        if let Node::Word(index, bits) = other.root
            && operation != Operation::Intersect
        {
            let before = self.root.word(index as usize, self.height);
            let after = operation.apply(before, bits);
            if after == before {
                return false;
            }
            if after != 0 && after != usize::MAX && self.root.edit(index, after, self.height) {
                return true;
            }
        }
        let changed = self.root.combine(&other.root, operation, self.height);
        changed.map(|root| self.root = root).is_some()
    }

    fn raise(&mut self, height: u32) {
        while self.height < height {
            self.height += 1;
            if !matches!(self.root, Node::Word(..)) {
                let mut children = [Node::EMPTY; FAN];
                children[0] = std::mem::take(&mut self.root);
                self.root = Node::Branch(Arc::new(children));
            }
        }
    }
}

impl FromIterator<usize> for BitSet {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> BitSet {
        let mut set = BitSet::EMPTY;
        for member in members {
            set.insert(member);
        }
        set
    }
}

/// How many words each child of a node at this height covers.
fn words_per_child(height: u32) -> usize {
    1 << (FAN.ilog2() * height)
}

#[inline]
fn next_in_word(from: usize, index: usize, bits: usize) -> Option<usize> {
    let skipped = from.saturating_sub(index * WORD);
    let rest = if skipped < WORD { bits >> skipped << skipped } else { 0 };
    (rest != 0).then(|| index * WORD + rest.trailing_zeros() as usize)
}

impl Default for Node {
    fn default() -> Node {
        Node::EMPTY
    }
}

impl Node {
    const EMPTY: Node = Node::Word(0, 0);

    fn of(range: Range<usize>, height: u32) -> Node {
        let width = words_per_child(height) * WORD;
        if range.is_empty() {
            Node::EMPTY
        } else if range.start / WORD == (range.end - 1) / WORD {
            let bits = usize::MAX >> (WORD - range.len()) << (range.start % WORD);
            Node::Word((range.start / WORD) as u32, bits)
        } else if range.len() == width * FAN {
            Node::Full
        } else if height == 0 {
            let mut leaf = Leaf::ZERO;
            leaf[range].fill(true);
            Node::Leaf(Arc::new(leaf))
        } else {
            Node::Branch(Arc::new(array::from_fn(|child| {
                let clip = |bit: usize| bit.saturating_sub(child * width).min(width);
                Node::of(clip(range.start)..clip(range.end), height - 1)
            })))
        }
    }

    fn from_word(index: u32, bits: usize) -> Node {
        if bits == 0 { Node::EMPTY } else { Node::Word(index, bits) }
    }

    fn from_words(words: [usize; FAN]) -> Node {
        let mut occupied = words.iter().enumerate().filter(|(_, bits)| **bits != 0);
        match (occupied.next(), occupied.next()) {
            (None, _) => Node::EMPTY,
            (Some((index, &bits)), None) => Node::Word(index as u32, bits),
            _ if words == [usize::MAX; FAN] => Node::Full,
            _ => Node::Leaf(Arc::new(Leaf::new(words))),
        }
    }

    fn from_children(children: [Node; FAN], height: u32) -> Node {
        let mut occupied = children.iter().enumerate().filter(|(_, child)| !child.is_empty());
        match (occupied.next(), occupied.next()) {
            (None, _) => Node::EMPTY,
            (Some((child, &Node::Word(index, bits))), None) => {
                Node::Word((child * words_per_child(height)) as u32 + index, bits)
            }
            _ if children.iter().all(|child| matches!(child, Node::Full)) => Node::Full,
            _ => Node::Branch(Arc::new(children)),
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Node::Word(_, 0))
    }

    /// Whether the two are equal, as far as that shows without looking inside.
    fn is(&self, other: &Node) -> bool {
        match (self, other) {
            (Node::Word(i, a), Node::Word(j, b)) => (i, a) == (j, b),
            (Node::Full, Node::Full) => true,
            (Node::Leaf(a), Node::Leaf(b)) => Arc::ptr_eq(a, b),
            (Node::Branch(a), Node::Branch(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    fn word(&self, index: usize, height: u32) -> usize {
        match self {
            Node::Word(own, bits) if *own as usize == index => *bits,
            Node::Word(..) => 0,
            Node::Full => usize::MAX,
            Node::Leaf(leaf) => leaf.data[index],
            Node::Branch(children) => {
                let width = words_per_child(height);
                children[index / width].word(index % width, height - 1)
            }
        }
    }

    fn child(&self, child: usize, height: u32) -> Cow<'_, Node> {
        let width = words_per_child(height) as u32;
        match self {
            Node::Branch(children) => Cow::Borrowed(&children[child]),
            Node::Word(index, bits) if index / width == child as u32 => {
                Cow::Owned(Node::Word(index % width, *bits))
            }
            Node::Full => Cow::Owned(Node::Full),
            _ => Cow::Owned(Node::EMPTY),
        }
    }

    /// The least member that is at least `from`.
    fn next(&self, from: usize, height: u32) -> Option<usize> {
        let in_word = |index, bits| next_in_word(from, index, bits);
        let width = words_per_child(height) * WORD;
        match self {
            Node::Word(index, bits) => in_word(*index as usize, *bits),
            Node::Full => (from < width * FAN).then_some(from),
            Node::Leaf(leaf) => (from / WORD..FAN).find_map(|i| in_word(i, leaf.data[i])),
            Node::Branch(children) => (from / width..FAN).find_map(|child| {
                let start = child * width;
                Some(start + children[child].next(from.saturating_sub(start), height - 1)?)
            }),
        }
    }

    /// Overwrites a word in place, if that needs no new node. `bits` is neither empty nor full.
    fn edit(&mut self, index: u32, bits: usize, height: u32) -> bool {
        match self {
            Node::Word(own, old) if *own == index || *old == 0 => *self = Node::Word(index, bits),
            Node::Word(..) | Node::Full => return false,
            Node::Leaf(leaf) => Arc::make_mut(leaf).data[index as usize] = bits,
            Node::Branch(children) => {
                let width = words_per_child(height) as u32;
                let child = &mut Arc::make_mut(children)[(index / width) as usize];
                return child.edit(index % width, bits, height - 1);
            }
        }
        true
    }

    /// The result of the operation, or `None` if it is `self`. It shares all it can with both.
    fn combine(&self, other: &Node, operation: Operation, height: u32) -> Option<Node> {
        use Operation::{Intersect, Subtract, Union};
        let result = match (operation, self, other) {
            (Union | Subtract, _, Node::Word(_, 0))
            | (Intersect | Subtract, Node::Word(_, 0), _)
            | (Intersect, _, Node::Full)
            | (Union, Node::Full, _) => return None,
            (Union | Intersect, ..) if self.is(other) => return None,
            (Subtract, ..) if self.is(other) => Node::EMPTY,
            (Subtract, _, Node::Full) => Node::EMPTY,
            (Union, Node::Word(_, 0), _) | (Union, _, Node::Full) | (Intersect, Node::Full, _) => {
                other.clone()
            }
            (Union, Node::Word(i, a), Node::Word(j, b)) if i == j => Node::Word(*i, a | b),
            (Intersect | Subtract, Node::Word(index, bits), _) => {
                Node::from_word(*index, operation.apply(*bits, other.word(*index as usize, height)))
            }
            (Intersect, _, Node::Word(index, bits)) => {
                Node::from_word(*index, bits & self.word(*index as usize, height))
            }
            _ if height == 0 => return self.combine_leaves(other, operation),
            _ => return self.combine_branches(other, operation, height),
        };
        (!result.is(self)).then_some(result)
    }

    fn combine_leaves(&self, other: &Node, operation: Operation) -> Option<Node> {
        let words = |node: &Node| match node {
            Node::Leaf(leaf) => leaf.data,
            _ => array::from_fn(|index| node.word(index, 0)),
        };
        let (own, others) = (words(self), words(other));
        let result = array::from_fn(|index| operation.apply(own[index], others[index]));
        (result != own)
            .then(|| if result == others { other.clone() } else { Node::from_words(result) })
    }

    fn combine_branches(&self, other: &Node, operation: Operation, height: u32) -> Option<Node> {
        let mut changes: [Option<Node>; FAN] = array::from_fn(|i| {
            self.child(i, height).combine(&other.child(i, height), operation, height - 1)
        });
        if changes.iter().all(Option::is_none) {
            return None;
        }
        let children: [Node; FAN] = array::from_fn(|i| {
            changes[i].take().unwrap_or_else(|| self.child(i, height).into_owned())
        });
        let is_other = (0..FAN).all(|i| children[i].is(&other.child(i, height)));
        Some(if is_other { other.clone() } else { Node::from_children(children, height) })
    }
}

#[cfg(test)]
mod tests;
