//! A set of numbers that is read and written by ranges.

use std::ops::Range;

use super::Words;

/// A sparse bit set whose clones share structure.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bits(Words<3>);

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
    #[inline]
    pub(crate) fn contains(&self, bit: u32) -> bool {
        self.0.get(bit / 64) >> (bit % 64) & 1 == 1
    }

    /// How many members lie in `range`.
    #[inline]
    pub(crate) fn count(&self, range: Range<u32>) -> u32 {
        if range.len() == 1 {
            u32::from(self.contains(range.start))
        } else {
            self.count_many(range)
        }
    }

    fn count_many(&self, range: Range<u32>) -> u32 {
        let (mut next, mut count) = (range.start / 64, 0);
        while let Some((index, word)) = self.0.first_in(next..range.end.div_ceil(64)) {
            (next, count) = (index + 1, count + (word & mask(index, &range)).count_ones());
        }
        count
    }

    #[inline]
    pub(crate) fn set(&mut self, range: Range<u32>, value: bool) {
        if range.len() == 1 {
            let (index, shift) = (range.start / 64, range.start % 64);
            self.0.update(index, |word| word & !(1 << shift) | u64::from(value) << shift);
        } else {
            self.set_many(range, value);
        }
    }

    fn set_many(&mut self, range: Range<u32>, value: bool) {
        for (index, mask) in masks(range) {
            self.0.update(index, |old| if value { old | mask } else { old & !mask });
        }
    }

    /// Returns whether the set grew.
    pub(crate) fn union_with(&mut self, other: &Bits) -> bool {
        self.0.union_with(&other.0)
    }

    pub(crate) fn members(&self) -> Vec<u32> {
        self.without(&Bits::default())
    }

    /// The members that `other` lacks, in order.
    pub(crate) fn without(&self, other: &Bits) -> Vec<u32> {
        let mut members = Vec::new();
        self.0.each_difference(&other.0, |index, own, theirs| {
            let mut word = own & !theirs;
            while word != 0 {
                members.push(index * 64 + word.trailing_zeros());
                word &= word - 1;
            }
        });
        members
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Bits;

    fn sets() -> impl Strategy<Value = (Bits, BTreeSet<u32>)> {
        let length = prop_oneof![Just(1), 0..150u32];
        prop::collection::vec((0..500u32, length, any::<bool>()), 0..12).prop_map(|runs| {
            let (mut bits, mut model) = (Bits::default(), BTreeSet::new());
            for (start, length, value) in runs {
                bits.set(start..start + length, value);
                model.retain(|bit| !(start..start + length).contains(bit));
                model.extend((start..start + length).filter(|_| value));
            }
            (bits, model)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn agrees_with_a_plain_set((mut a, a_model) in sets(), (b, b_model) in sets(), from in 0..600u32, length in 0..300u32) {
            prop_assert_eq!(a.contains(from), a_model.contains(&from));
            let range = from..from + length;
            prop_assert_eq!(a.count(range.clone()) as usize, a_model.range(range).count());
            prop_assert_eq!(a.without(&b), Vec::from_iter(&a_model - &b_model));
            prop_assert_eq!(a.union_with(&b), !b_model.is_subset(&a_model));
            prop_assert_eq!(a.members(), Vec::from_iter(&a_model | &b_model));
        }
    }
}
