//! What differs between two states, with the capabilities worked out.

use std::collections::BTreeSet;

use super::{Exporter, words};
use crate::State;
use crate::graph::{Capability, Forest, Initialized, RawEdge, RawLabel, SlotId, Store};
use crate::ir::Local;
use crate::json::Changes;
use crate::paths::Cond;

/// What each map of a state has for one place.
#[derive(Clone, Copy, Default)]
struct Entries {
    capability: Option<Capability>,
    allocated: Option<bool>,
    initialized: Option<Initialized>,
    borrowed: Option<crate::Mode>,
    unpacked: Option<crate::Mode>,
    latest: Option<RawLabel>,
}

/// Those of the places of a local, in order.
fn entries(store: &Store, local: Local, forest: &Forest) -> impl Iterator<Item = Entries> {
    let root = forest.root(local);
    let mut values: Vec<(Capability, Initialized)> = Vec::new();
    (root.index()..forest[root].end.index()).map(SlotId::new).map(move |slot| {
        let above = forest[slot].parent.map(|parent| values[parent.index() - root.index()]);
        let above = above.unwrap_or((Capability::None, Initialized::Not));
        let own = (store.capability(slot, forest), store.initialized(slot, forest));
        values.push(own);
        let marks = store.marks(slot);
        Entries {
            capability: (own.0 != above.0).then_some(own.0),
            allocated: (slot == root && store.is_allocated(local)).then_some(true),
            initialized: (own.1 != above.1).then_some(own.1),
            borrowed: marks.borrowed,
            unpacked: marks.unpacked,
            latest: Some(store.latest.get(slot).whole).filter(|it| !it.is_none()),
        }
    })
}

/// The pair that turns one entry into another, if they differ.
fn pair<T: PartialEq, U>(
    place: usize,
    (old, new): (Option<T>, Option<T>),
    word: impl FnOnce(T) -> U,
) -> Option<(usize, Option<U>)> {
    (old != new).then(|| (place, new.map(word)))
}

impl Exporter<'_> {
    /// From the empty state to `state`.
    pub(super) fn whole(&mut self, state: &State) -> Changes {
        self.compare(
            None,
            &state.store,
            state.store.graph.edges(),
            self.context.body.locals.indices(),
        )
    }

    /// A capability depends only on the facts and the unpack edges of its own local, so only the
    /// locals where one of those differs are read.
    pub(super) fn changes(&mut self, before: &State, after: &State) -> Changes {
        let differences = after.differences(before);
        let edges = differences.edges.iter().map(|(edge, _)| edge);
        let unpacked = edges.filter(|edge| edge.kind.unpack_mode().is_some());
        let slots = unpacked.filter_map(|edge| edge.from.slot()).chain(differences.places);
        let locals: BTreeSet<Local> = slots.map(|slot| self.context.forest[slot].local).collect();
        self.compare(Some(&before.store), &after.store, differences.edges, locals)
    }

    fn compare(
        &mut self,
        before: Option<&Store>,
        after: &Store,
        edges: impl IntoIterator<Item = (RawEdge, Cond)>,
        locals: impl IntoIterator<Item = Local>,
    ) -> Changes {
        let (forest, mut all) = (&self.context.forest, Changes::default());
        for (edge, cond) in edges {
            let condition = cond.is_possible().then(|| self.conditions.number(cond));
            all.edges.push((self.tables.edge(edge), condition));
        }
        for local in locals {
            let mut earlier = before.map(|before| entries(before, local, forest));
            for (at, new) in (forest.root(local).index()..).zip(entries(after, local, forest)) {
                let old = earlier.as_mut().and_then(Iterator::next).unwrap_or_default();
                let capability = (old.capability, new.capability);
                all.capabilities.extend(pair(at, capability, words::capability));
                all.allocated.extend(pair(at, (old.allocated, new.allocated), |it| it));
                let initialized = (old.initialized, new.initialized);
                all.initialized.extend(pair(at, initialized, words::initialized));
                all.borrowed.extend(pair(at, (old.borrowed, new.borrowed), words::mode));
                all.unpacked.extend(pair(at, (old.unpacked, new.unpacked), words::mode));
                all.latest.extend(pair(at, (old.latest, new.latest), |it| self.tables.label(it)));
            }
        }
        all
    }
}
