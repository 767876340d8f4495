//! A map from regions whose copies share all that they have in common.

use std::sync::Arc;

use crate::ir::Region;

const FAN: usize = 8;

/// A trie on the digits of a region's number, lowest first, that is only as deep as its keys need.
#[derive(Clone, Debug, Default)]
pub(super) enum RegionMap<T> {
    #[default]
    Empty,
    One(Region, Arc<T>),
    Branch(Arc<[RegionMap<T>; FAN]>),
}

fn digit(region: Region, depth: u32) -> usize {
    (region.index() >> (FAN.ilog2() * depth)) % FAN
}

impl<T: Clone + Default> RegionMap<T> {
    pub(super) fn get(&self, region: Region) -> Option<&T> {
        let (mut node, mut depth) = (self, 0);
        loop {
            match node {
                RegionMap::Branch(children) => node = &children[digit(region, depth)],
                RegionMap::One(key, value) if *key == region => return Some(value),
                _ => return None,
            }
            depth += 1;
        }
    }

    /// The value of a region, which starts as the default.
    pub(super) fn entry(&mut self, region: Region) -> &mut T {
        self.entry_below(region, 0)
    }

    fn entry_below(&mut self, region: Region, depth: u32) -> &mut T {
        if let RegionMap::One(key, _) = *self
            && key != region
        {
            let mut children: [RegionMap<T>; FAN] = Default::default();
            children[digit(key, depth)] = std::mem::take(self);
            *self = RegionMap::Branch(Arc::new(children));
        }
        match self {
            RegionMap::Empty => {
                *self = RegionMap::One(region, Arc::default());
                self.entry_below(region, depth)
            }
            RegionMap::One(_, value) => Arc::make_mut(value),
            RegionMap::Branch(children) => {
                Arc::make_mut(children)[digit(region, depth)].entry_below(region, depth + 1)
            }
        }
    }

    pub(super) fn remove(&mut self, region: Region) -> Option<T> {
        let value = self.get(region)?.clone();
        self.remove_below(region, 0);
        Some(value)
    }

    fn remove_below(&mut self, region: Region, depth: u32) {
        let RegionMap::Branch(children) = self else {
            *self = RegionMap::Empty;
            return;
        };
        Arc::make_mut(children)[digit(region, depth)].remove_below(region, depth + 1);
        let mut left = children.iter().filter(|child| !matches!(child, RegionMap::Empty));
        if let (Some(only @ RegionMap::One(..)), None) = (left.next(), left.next()) {
            *self = only.clone();
        }
    }

    pub(super) fn each(&self, visit: &mut impl FnMut(Region, &T)) {
        self.each_unshared(&RegionMap::Empty, visit);
    }

    /// Visits at least the entries that `other` lacks or has another value for.
    pub(super) fn each_unshared(&self, other: &RegionMap<T>, visit: &mut impl FnMut(Region, &T)) {
        match (self, other) {
            (RegionMap::Empty, _) => {}
            (RegionMap::One(_, a), RegionMap::One(_, b)) if Arc::ptr_eq(a, b) => {}
            (RegionMap::One(region, value), _) => visit(*region, value),
            (RegionMap::Branch(a), RegionMap::Branch(b)) if Arc::ptr_eq(a, b) => {}
            (RegionMap::Branch(a), RegionMap::Branch(b)) => {
                a.iter().zip(b.iter()).for_each(|(a, b)| a.each_unshared(b, visit));
            }
            (RegionMap::Branch(children), _) => children.iter().for_each(|each| each.each(visit)),
        }
    }
}
