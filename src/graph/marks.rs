//! What blocks each place, at four bits a place.

use std::ops::Range;

use super::{Mode, SlotId};
use crate::persistent::Words;

/// What blocks a place on some path. Nothing behind a shared reference has any: it is only ever
/// readable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Marks {
    pub(crate) borrowed: Option<Mode>,
    pub(crate) unpacked: Option<Mode>,
}

const BITS: u32 = 4;
const MASK: u64 = (1 << BITS) - 1;
const PER_WORD: u32 = u64::BITS / BITS;

impl Marks {
    /// A stronger mode has all the bits of a weaker one, so the strongest of two is their union.
    fn bits(self) -> u64 {
        let bits = |mode| match mode {
            None => 0b00,
            Some(Mode::ReadOnly) => 0b01,
            Some(Mode::Mutable) => 0b11,
        };
        bits(self.borrowed) | bits(self.unpacked) << 2
    }

    /// Reads the lowest bits of a word.
    fn from_bits(word: u64) -> Marks {
        let modes = [None, Some(Mode::ReadOnly), None, Some(Mode::Mutable)];
        Marks { borrowed: modes[word as usize & 3], unpacked: modes[word as usize >> 2 & 3] }
    }
}

/// The marks of all slots.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct MarkTable(Words<12>);

/// The word that holds a slot's marks, and how far they are shifted in it.
fn position(slot: SlotId) -> (u32, u32) {
    (slot.raw() / PER_WORD, slot.raw() % PER_WORD * BITS)
}

/// Takes the first slot that has any bits out of a word, and gives its shift too.
fn take_first(index: u32, word: &mut u64) -> (SlotId, u32) {
    let offset = word.trailing_zeros() / BITS;
    *word &= !(MASK << (offset * BITS));
    (SlotId::from_raw_unchecked(index * PER_WORD + offset), offset * BITS)
}

impl MarkTable {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_zero()
    }

    #[inline]
    pub(crate) fn get(&self, slot: SlotId) -> Marks {
        let (index, shift) = position(slot);
        Marks::from_bits(self.0.get(index) >> shift)
    }

    pub(crate) fn set(&mut self, slot: SlotId, marks: Marks) {
        let (index, shift) = position(slot);
        self.0.update(index, |word| word & !(MASK << shift) | marks.bits() << shift);
    }

    /// The marked slots in a range.
    #[inline]
    pub(crate) fn within(&self, slots: Range<SlotId>) -> impl Iterator<Item = (SlotId, Marks)> {
        let (mut index, shift) = position(slots.start);
        let mut rest = self.0.get(index) >> shift << shift;
        std::iter::from_fn(move || {
            if rest == 0 {
                (index, rest) = self.0.first_in(index + 1..slots.end.raw().div_ceil(PER_WORD))?;
            }
            let word = rest;
            let (slot, shift) = take_first(index, &mut rest);
            (slot < slots.end).then(|| (slot, Marks::from_bits(word >> shift)))
        })
    }

    /// The slots whose marks differ between two tables, in order, with those that each has.
    pub(crate) fn differences(&self, other: &MarkTable) -> Vec<(SlotId, Marks, Marks)> {
        let mut found = Vec::new();
        self.0.each_difference(&other.0, |index, own, theirs| {
            let mut rest = own ^ theirs;
            while rest != 0 {
                let (slot, shift) = take_first(index, &mut rest);
                found.push((
                    slot,
                    Marks::from_bits(own >> shift),
                    Marks::from_bits(theirs >> shift),
                ));
            }
        });
        found
    }

    /// Gives each slot the strongest of its marks in the two tables.
    pub(crate) fn join(&mut self, other: &MarkTable) {
        self.0.union_with(&other.0);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::{MarkTable, Marks, Mode, SlotId};

    fn tables() -> impl Strategy<Value = (MarkTable, BTreeMap<SlotId, Marks>)> {
        let mode = || prop::sample::select(&[None, Some(Mode::ReadOnly), Some(Mode::Mutable)]);
        prop::collection::vec((0..400usize, mode(), mode()), 0..120).prop_map(|changes| {
            let (mut table, mut model) = (MarkTable::default(), BTreeMap::new());
            for (slot, borrowed, unpacked) in changes {
                table.set(SlotId::new(slot), Marks { borrowed, unpacked });
                model.insert(SlotId::new(slot), Marks { borrowed, unpacked });
            }
            model.retain(|_, marks| *marks != Marks::default());
            (table, model)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn agrees_with_a_plain_map((a, a_model) in tables(), (b, b_model) in tables(), from in 0..400usize, length in 0..100usize) {
            let range = SlotId::new(from)..SlotId::new(from + length);
            prop_assert!(a.within(range.clone()).eq(a_model.range(range).map(|(k, v)| (*k, *v))));
            prop_assert_eq!(a.is_empty(), a_model.is_empty());

            let mut joined = a.clone();
            joined.join(&b);
            let mut differences = Vec::new();
            for slot in (0..400).map(SlotId::new) {
                let [x, y] = [&a_model, &b_model].map(|it| it.get(&slot).copied().unwrap_or_default());
                differences.extend((x != y).then_some((slot, x, y)));
                let (borrowed, unpacked) = (x.borrowed.max(y.borrowed), x.unpacked.max(y.unpacked));
                prop_assert_eq!(joined.get(slot), Marks { borrowed, unpacked });
            }
            prop_assert_eq!(a.differences(&b), differences);
        }
    }
}
