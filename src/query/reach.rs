//! Walks over a graph whose edges hold on different paths.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::paths::{Cond, Diagram, Merge};

/// Each item that `next` leads to from `starts`, those included, with the paths on which it does.
pub(super) fn reach<T: Clone + Ord, I: IntoIterator<Item = (T, Cond)>>(
    starts: impl IntoIterator<Item = (T, Cond)>,
    diagram: &mut Diagram,
    mut next: impl FnMut(T) -> I,
) -> BTreeMap<T, Cond> {
    let mut reached = BTreeMap::new();
    let (mut queued, mut queue) = (BTreeSet::new(), VecDeque::new());
    let mut arrivals: Vec<_> = starts.into_iter().collect();
    loop {
        for (item, cond) in arrivals.drain(..) {
            let known = reached.get(&item).copied().unwrap_or(Cond::NEVER);
            let more = diagram.or(known, cond);
            if more != known {
                reached.insert(item.clone(), more);
                if queued.insert(item.clone()) {
                    queue.push_back(item);
                }
            }
        }
        let Some(item) = queue.pop_front() else { return reached };
        queued.remove(&item);
        let paths = reached[&item];
        arrivals.extend(next(item).into_iter().map(|(to, cond)| (to, diagram.and(cond, paths))));
    }
}

/// One path, as the merges that it answers with no.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Witness(Vec<Merge>);

impl Witness {
    /// A path of a set that is not empty.
    pub(super) fn of(mut cond: Cond, diagram: &Diagram) -> Witness {
        let mut refused = Vec::new();
        while let Some((merge, yes, no)) = diagram.decide(cond) {
            refused.extend((!yes.is_possible()).then_some(merge));
            cond = if yes.is_possible() { yes } else { no };
        }
        refused.reverse();
        Witness(refused)
    }

    pub(super) fn is_in(&self, mut cond: Cond, diagram: &Diagram) -> bool {
        while let Some((merge, yes, no)) = diagram.decide(cond) {
            cond = if self.0.binary_search(&merge).is_ok() { no } else { yes };
        }
        cond == Cond::ALWAYS
    }
}
