//! An endless array of words, nearly all of which are zero.

use std::ops::Range;

use super::Map;

/// The first `LOW` words are inline, so a small array costs no allocation and no search. Clones
/// share the others.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Words<const LOW: usize> {
    low: [u64; LOW],
    /// None is zero.
    high: Map<u32, u64>,
}

impl<const LOW: usize> Default for Words<LOW> {
    fn default() -> Self {
        Words { low: [0; LOW], high: Map::default() }
    }
}

impl<const LOW: usize> Words<LOW> {
    pub(crate) fn is_zero(&self) -> bool {
        self.low == [0; LOW] && self.high.is_empty()
    }

    #[inline]
    pub(crate) fn get(&self, index: u32) -> u64 {
        self.low.get(index as usize).copied().unwrap_or_else(|| self.get_high(index))
    }

    #[inline(never)]
    fn get_high(&self, index: u32) -> u64 {
        self.high.get(&index).unwrap_or(0)
    }

    #[inline]
    pub(crate) fn update(&mut self, index: u32, change: impl FnOnce(u64) -> u64) {
        match self.low.get_mut(index as usize) {
            Some(word) => *word = change(*word),
            None => self.update_high(index, change),
        }
    }

    #[inline(never)]
    fn update_high(&mut self, index: u32, change: impl FnOnce(u64) -> u64) {
        self.high.update(index, |old| Some(change(old.unwrap_or(0))).filter(|&word| word != 0));
    }

    /// The first word in a range that is not zero, with its index.
    #[inline]
    pub(crate) fn first_in(&self, range: Range<u32>) -> Option<(u32, u64)> {
        let low = range.start..range.end.min(LOW as u32);
        let found = low.map(|index| (index, self.low[index as usize])).find(|word| word.1 != 0);
        if found.is_some() || range.end <= LOW as u32 || range.is_empty() {
            return found;
        }
        self.high.iter_from(range.start).next().filter(|word| word.0 < range.end)
    }

    /// Visits the indices at which two arrays differ, in order, with the word of each.
    #[inline]
    pub(crate) fn each_difference(&self, other: &Self, mut visit: impl FnMut(u32, u64, u64)) {
        for index in (0..LOW).filter(|&index| self.low[index] != other.low[index]) {
            visit(index as u32, self.low[index], other.low[index]);
        }
        if !self.high.is_copy_of(&other.high) {
            for (index, own, theirs) in self.high.differences(&other.high) {
                visit(index, own.unwrap_or(0), theirs.unwrap_or(0));
            }
        }
    }

    /// Adds the bits of `other`, and returns whether any was new.
    pub(crate) fn union_with(&mut self, other: &Self) -> bool {
        let mut new = 0;
        for (own, theirs) in self.low.iter_mut().zip(other.low) {
            new |= theirs & !*own;
            *own |= theirs;
        }
        if other.high.is_empty() {
            return new != 0;
        }
        if self.high.is_empty() {
            self.high.clone_from(&other.high);
            return true;
        }
        for (index, own, theirs) in self.high.differences(&other.high) {
            let (own, theirs) = (own.unwrap_or(0), theirs.unwrap_or(0));
            if theirs & !own != 0 {
                self.high.set(index, Some(own | theirs));
                new = 1;
            }
        }
        new != 0
    }
}
