//! The trie against a flat vector of bits.

use bitvec::bitvec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::BitSet;

const SIZE: usize = 20_000;

fn range() -> impl Strategy<Value = std::ops::Range<usize>> {
    let start = prop_oneof![0..200usize, 0..SIZE, (0..30usize).prop_map(|leaf| leaf * 512)];
    let length = prop_oneof![4 => 0..3usize, 1 => 0..200usize, 1 => 0..SIZE, 1 => Just(4096usize)];
    (start, length).prop_map(|(start, length)| start..SIZE.min(start + length))
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1), ..Config::default() })]

    #[test]
    fn agrees_with_a_flat_set(
        steps in prop::collection::vec((0..7u8, 0..3usize, 0..3usize, range()), 1..40),
    ) {
        let mut sets = [(); 3].map(|()| (BitSet::EMPTY, bitvec![0; SIZE]));
        for (operation, target, source, range) in steps {
            let (mut other, mut other_flat) = sets[source].clone();
            if operation >= 4 {
                other = BitSet::of(range.clone());
                other_flat.fill(false);
                other_flat[range.clone()].fill(true);
            }
            let (set, flat) = &mut sets[target];
            let before = flat.clone();
            let changed;
            (changed, *flat) = match operation {
                0 => (set.intersect(&other), other_flat & &before),
                1 | 4 => (set.subtract(&other), !other_flat & &before),
                _ => (set.union(&other), other_flat | &before),
            };
            prop_assert_eq!(changed, *flat != before);
            prop_assert_eq!(set.is_empty(), flat.not_any());
            prop_assert!(set.iter().eq(flat.iter_ones()));
            prop_assert_eq!(set.contains(range.start), flat[range.start]);
            prop_assert_eq!(set.within(range.clone()).count(), flat[range].count_ones());
        }
        for (set, flat) in &sets {
            prop_assert!(set.iter().eq(flat.iter_ones()));
        }
    }
}
