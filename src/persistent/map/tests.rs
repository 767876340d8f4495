//! The tree against a plain map.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Map;

fn change(map: &mut Map<u32, u8>, model: &mut BTreeMap<u32, u8>, runs: &[(u32, u32, Option<u8>)]) {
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
