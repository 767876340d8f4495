//! The steps from one state to the next.

use std::fmt;
use std::sync::Arc;

use super::{Edge, Label, Node, Paths, Place};
use crate::graph::{Capability, Change, Context, Fact, Initialized, Lifetime, RawAction, Reason};
use crate::ir::{BlockId, Local};

/// One change to a state, with the rule that calls for it.
#[derive(Clone)]
pub struct Action {
    pub(crate) context: Arc<Context>,
    pub(crate) raw: RawAction,
    /// Where the paths that it applies to end.
    pub(crate) block: BlockId,
}

/// What an action does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum ActionKind {
    /// The local gets storage, and so `W`.
    Allocate { local: Local },
    /// The local loses its storage.
    Deallocate { local: Local },
    /// A `fact` about the place changes, which lowers its capability.
    Weaken { place: Place, fact: Fact, from: Capability, to: Capability },
    /// A `fact` about the place changes, which gives it a capability that it lacked.
    Restore { place: Place, fact: Fact, from: Capability, to: Capability },
    /// A `fact` about the place changes, and its capability stays as it is for now.
    Mark { place: Place, fact: Fact },
    /// The place gets a value, or for [`Initialized::Shallowly`] an empty box, and `at` becomes its
    /// latest point.
    Write { place: Place, value: Initialized, at: Label },
    /// `at` becomes the latest point of a place that was written on only some paths to here.
    SetLatest { place: Place, at: Label },
    /// Adds an unpack or deref `edge`, whose targets get `capability`, and marks the place as
    /// unpacked.
    Unpack { place: Place, capability: Capability, edge: Edge, paths: Paths },
    /// Removes every unpack edge of an owned place, on all paths. It gets `capability`; after `R`
    /// it is still marked as unpacked until it is restored.
    Pack { place: Place, capability: Capability },
    /// Adds an edge on some paths.
    AddEdge { edge: Edge, paths: Paths },
    /// Removes an edge on some paths.
    RemoveEdge { edge: Edge, paths: Paths },
    /// Labels the place, what is below it and their projections, and clears their marks. The edge
    /// that leads to the place from its parent follows only if the action `detaches` it. `latest`
    /// says which value the snapshot is.
    LabelPlace { place: Place, label: Label, latest: Label, detaches: bool },
    /// Labels a projection on some paths: `from` is replaced by `to` in all edges.
    LabelProjection { from: Node, to: Node, latest: Label, paths: Paths },
    /// Makes a future or labelled projection current on some paths, in the same way.
    MakeCurrent { from: Node, to: Node, paths: Paths },
}

impl Action {
    pub(crate) fn new(context: &Arc<Context>, raw: RawAction, block: BlockId) -> Action {
        Action { context: context.clone(), raw, block }
    }

    /// The rule that calls for it.
    pub fn reason(&self) -> Reason {
        self.raw.reason
    }

    /// The paths that it applies to.
    pub fn paths(&self) -> Paths {
        let mut change = self.raw.change;
        let cond = change.paths_mut().map_or(crate::paths::Cond::ALWAYS, |paths| *paths);
        Paths::new(&self.context, cond, self.block)
    }

    /// What it does.
    pub fn kind(&self) -> ActionKind {
        let context = &self.context;
        let (place, label) = (|slot| Place::new(context, slot), |raw| Label::new(context, raw));
        let (node, edge) = (|raw| Node::new(context, raw), |raw| Edge::new(context, raw));
        match self.raw.change {
            Change::Allocate(local) => ActionKind::Allocate { local },
            Change::Deallocate(local) => ActionKind::Deallocate { local },
            Change::Update { slot, fact, from, to } => match from.includes(to) {
                true if from == to => ActionKind::Mark { place: place(slot), fact },
                true => ActionKind::Weaken { place: place(slot), fact, from, to },
                false => ActionKind::Restore { place: place(slot), fact, from, to },
            },
            Change::Write { slot, value, at } => {
                ActionKind::Write { place: place(slot), value, at: label(at) }
            }
            Change::SetLatest { slot, at } => {
                ActionKind::SetLatest { place: place(slot), at: label(at) }
            }
            Change::Unpack { edge: raw, capability, .. } => {
                let slot = raw.from.slot().expect("only a place is unpacked");
                ActionKind::Unpack {
                    place: place(slot),
                    capability,
                    edge: edge(raw),
                    paths: self.paths(),
                }
            }
            Change::Pack { slot, capability } => {
                ActionKind::Pack { place: place(slot), capability }
            }
            Change::AddEdge { edge: raw, .. } => {
                ActionKind::AddEdge { edge: edge(raw), paths: self.paths() }
            }
            Change::RemoveEdge { edge: raw, .. } => {
                ActionKind::RemoveEdge { edge: edge(raw), paths: self.paths() }
            }
            Change::LabelPlace { slot, label: at, latest, detaches } => ActionKind::LabelPlace {
                place: place(slot),
                label: label(at),
                latest: label(latest),
                detaches,
            },
            Change::Rename { from, to, .. } if to.lifetime() == Some(Lifetime::Current) => {
                ActionKind::MakeCurrent { from: node(from), to: node(to), paths: self.paths() }
            }
            Change::Rename { from, to, latest, .. } => ActionKind::LabelProjection {
                from: node(from),
                to: node(to),
                latest: label(latest),
                paths: self.paths(),
            },
        }
    }
}

/// The action and its paths, without its reason: `weaken x from E to W`.
impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |local| self.context.body.display_path(local, &[]).to_string();
        match self.kind() {
            ActionKind::Allocate { local } => write!(f, "allocate {}", name(local)),
            ActionKind::Deallocate { local } => write!(f, "deallocate {}", name(local)),
            ActionKind::Weaken { place, from, to, .. } => {
                write!(f, "weaken {place} from {from} to {to}")
            }
            ActionKind::Restore { place, to, .. } => write!(f, "restore {place} to {to}"),
            ActionKind::Mark { place, fact } => write!(f, "mark {place} as {fact}"),
            ActionKind::Write { place, value, .. } => {
                write!(f, "write {place}, giving {}", value.capability())
            }
            ActionKind::SetLatest { place, at } => write!(f, "set latest({place}) to {at}"),
            ActionKind::Unpack { place, capability, edge, .. } => {
                write!(f, "unpack {place} with {capability} into ")?;
                super::edge::write_set(f, &edge.targets())
            }
            ActionKind::Pack { place, capability } => write!(f, "pack {place} with {capability}"),
            ActionKind::AddEdge { edge, .. } => write!(f, "add edge {edge}"),
            ActionKind::RemoveEdge { edge, .. } => write!(f, "remove edge {edge}"),
            ActionKind::LabelPlace { place, label, latest, .. } => {
                write!(f, "label {place} at {label} (written at {latest})")
            }
            ActionKind::LabelProjection { from, to, latest, .. } => {
                let Some((_, Lifetime::At(label))) = to.projection() else {
                    return Err(fmt::Error);
                };
                write!(f, "label {from} at {label} (written at {latest})")
            }
            ActionKind::MakeCurrent { from, .. } => write!(f, "make {from} current"),
        }?;
        let paths = self.paths();
        if paths.is_all() { Ok(()) } else { write!(f, " {paths}") }
    }
}

impl fmt::Debug for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} ({:?})", self.reason())
    }
}

impl PartialEq for Action {
    fn eq(&self, other: &Action) -> bool {
        self.raw == other.raw
    }
}
