//! A set of numbers that is read and written by ranges.

use std::ops::Range;

use super::Map;

/// A sparse bit set whose clones share structure.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bits {
    /// No word is zero.
    words: Map<u32, u64>,
}

/// The words that a range touches, each with the bits of the range in it.
fn masks(range: Range<u32>) -> impl Iterator<Item = (u32, u64)> {
    (range.start / 64..range.end.div_ceil(64)).map(move |word| (word, mask(word, &range)))
}

fn mask(word: u32, range: &Range<u32>) -> u64 {
    let below = |bit: u32| {
        let count = bit.saturating_sub(word * 64);
        if count >= 64 { u64::MAX } else { (1 << count) - 1 }
    };
    below(range.end) & !below(range.start)
}

impl Bits {
    pub(crate) fn contains(&self, bit: u32) -> bool {
        self.words.get(&(bit / 64)).is_some_and(|word| word >> (bit % 64) & 1 == 1)
    }

    /// How many members lie in `range`.
    pub(crate) fn count(&self, range: Range<u32>) -> u32 {
        if range.len() == 1 {
            return u32::from(self.contains(range.start));
        }
        let words = self.words.iter_from(range.start / 64);
        words
            .take_while(|(index, _)| index * 64 < range.end)
            .map(|(index, word)| (word & mask(index, &range)).count_ones())
            .sum()
    }

    pub(crate) fn set(&mut self, range: Range<u32>, value: bool) {
        for (index, mask) in masks(range) {
            self.words.update(index, |old| {
                let old = old.unwrap_or(0);
                Some(if value { old | mask } else { old & !mask }).filter(|&word| word != 0)
            });
        }
    }

    /// Returns whether the set grew.
    pub(crate) fn union_with(&mut self, other: &Bits) -> bool {
        if self.words.is_empty() {
            self.clone_from(other);
            return !other.words.is_empty();
        }
        let mut grew = false;
        for (index, own, theirs) in self.words.differences(&other.words) {
            let (own, theirs) = (own.unwrap_or(0), theirs.unwrap_or(0));
            if theirs & !own != 0 {
                self.words.set(index, Some(own | theirs));
                grew = true;
            }
        }
        grew
    }

    pub(crate) fn members(&self) -> Vec<u32> {
        self.without(&Bits::default())
    }

    /// The members that `other` lacks, in order.
    pub(crate) fn without(&self, other: &Bits) -> Vec<u32> {
        let mut members = Vec::new();
        for (index, own, theirs) in self.words.differences(&other.words) {
            let mut word = own.unwrap_or(0) & !theirs.unwrap_or(0);
            while word != 0 {
                members.push(index * 64 + word.trailing_zeros());
                word &= word - 1;
            }
        }
        members
    }
}
