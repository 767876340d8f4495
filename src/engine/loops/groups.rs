//! What each holder of borrows has, and who sees its writes: the state of Carry.

use smallvec::SmallVec;

pub(super) use crate::engine::effect::Holder;
use crate::persistent::Bits;

/// Holders that may see each other's writes, and so hold the same.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Group {
    pub(super) holders: SmallVec<[Holder; 2]>,
    /// Those that get whatever the group does, and give it nothing.
    pub(super) watchers: SmallVec<[Holder; 1]>,
    /// By position in the list of cargo.
    pub(super) holds: Bits,
}

/// A derived one would clone each holder by itself.
impl Clone for Group {
    fn clone(&self) -> Group {
        Group {
            holders: SmallVec::from_slice(&self.holders),
            watchers: SmallVec::from_slice(&self.watchers),
            holds: self.holds.clone(),
        }
    }
}

/// The live holders at one point. A change returns whether anything was new.
#[derive(Debug, Default)]
pub(super) struct Groups(pub(super) Vec<Group>);

impl Clone for Groups {
    fn clone(&self) -> Groups {
        // They are copied in order to be changed, so leave room.
        let mut groups = Vec::with_capacity(self.0.len() + 4);
        groups.extend_from_slice(&self.0);
        Groups(groups)
    }
}

impl Groups {
    fn position(&self, holder: Holder) -> Option<usize> {
        self.0.iter().position(|group| group.holders.contains(&holder))
    }

    fn index(&mut self, holder: Holder) -> usize {
        self.position(holder).unwrap_or_else(|| {
            self.0.push(Group { holders: smallvec::smallvec![holder], ..Group::default() });
            self.0.len() - 1
        })
    }

    pub(super) fn holds(&self, holder: Holder) -> Bits {
        self.position(holder).map(|index| self.0[index].holds.clone()).unwrap_or_default()
    }

    pub(super) fn add(&mut self, holder: Holder, cargo: &Bits) -> bool {
        let index = self.index(holder);
        let grew = self.0[index].holds.union_with(cargo);
        if grew && !self.0[index].watchers.is_empty() {
            let mut pending = self.0[index].watchers.to_vec();
            while let Some(watcher) = pending.pop() {
                let index = self.index(watcher);
                if self.0[index].holds.union_with(cargo) {
                    pending.extend_from_slice(&self.0[index].watchers);
                }
            }
        }
        grew
    }

    /// Lets `watcher` see what is written through `writer`.
    pub(super) fn watch(&mut self, writer: Holder, watcher: Holder) -> bool {
        let index = self.index(writer);
        let is_new = writer != watcher && !self.0[index].watchers.contains(&watcher);
        if is_new {
            self.0[index].watchers.push(watcher);
            self.add(watcher, &self.holds(writer));
        }
        is_new
    }

    pub(super) fn unite(&mut self, first: Holder, second: Holder) -> bool {
        let (a, b) = (self.index(first), self.index(second));
        if a != b {
            let other = self.0.swap_remove(a.max(b));
            self.0[a.min(b)].holders.extend(other.holders);
            self.add(first, &other.holds);
            other.watchers.into_iter().for_each(|watcher| _ = self.watch(first, watcher));
        }
        a != b
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(Holder) -> bool) {
        // A watcher that goes may itself be watched, as a closure is by what it has captured.
        for index in 0..self.0.len() {
            let mut next = 0;
            while let Some(&watcher) = self.0[index].watchers.get(next) {
                if let Some(own) = (!keep(watcher)).then(|| self.position(watcher)).flatten() {
                    let Group { holders, watchers, .. } = self.0[own].clone();
                    for heir in holders.into_iter().chain(watchers) {
                        if !self.0[index].watchers.contains(&heir) {
                            self.0[index].watchers.push(heir);
                        }
                    }
                }
                next += 1;
            }
        }
        self.0.retain_mut(|group| {
            if !group.holders.iter().chain(&group.watchers).all(|&holder| keep(holder)) {
                group.holders.retain(|holder| keep(*holder));
                group.watchers.retain(|holder| keep(*holder));
            }
            !group.holders.is_empty()
        });
    }

    pub(super) fn join(&mut self, other: &Groups) -> bool {
        let mut changed = false;
        for (index, group) in other.0.iter().enumerate() {
            if self.0.get(index) == Some(group) {
                continue;
            }
            let first = group.holders[0];
            changed |= self.add(first, &group.holds);
            group.holders[1..].iter().for_each(|&holder| changed |= self.unite(first, holder));
            group.watchers.iter().for_each(|&watcher| changed |= self.watch(first, watcher));
        }
        changed
    }
}
