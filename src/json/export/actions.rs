//! Actions, each with what it changes.

use super::{Exporter, words};
use crate::json::{self, Changes};
use crate::paths::Cond;
use crate::{Action, ActionKind, State};

impl Exporter<'_> {
    /// Applies the actions to `state`.
    pub(super) fn actions(&mut self, state: &mut State, actions: &[Action]) -> Vec<json::Action> {
        let export = |action: &Action| {
            let before = state.clone();
            state.apply(action);
            let effect = self.changes(&before, state);
            self.action(action, effect)
        };
        actions.iter().map(export).collect()
    }

    fn action(&mut self, action: &Action, effect: Changes) -> json::Action {
        let mut everywhere = action.clone();
        let paths = everywhere.raw.change.paths_mut().map(|it| std::mem::replace(it, Cond::ALWAYS));
        let root = |local| self.context.forest.root(local);
        let (mut edge, mut label, mut renames) = (None, None, None);
        let (kind, slot, capability) = match action.kind() {
            ActionKind::Allocate { local } => ("allocate", Some(root(local)), None),
            ActionKind::Deallocate { local } => ("deallocate", Some(root(local)), None),
            ActionKind::Weaken { place, to, .. } => ("weaken", Some(place.slot), Some(to)),
            ActionKind::Restore { place, to, .. } => ("restore", Some(place.slot), Some(to)),
            ActionKind::Mark { place, .. } => ("mark", Some(place.slot), None),
            ActionKind::Write { place, value, at } => {
                label = Some(at);
                ("write", Some(place.slot), Some(value.capability()))
            }
            ActionKind::SetLatest { place, at } => {
                label = Some(at);
                ("set_latest", Some(place.slot), None)
            }
            ActionKind::Unpack { place, capability, edge: added, .. } => {
                edge = Some(added);
                ("unpack", Some(place.slot), Some(capability))
            }
            ActionKind::Pack { place, capability } => ("pack", Some(place.slot), Some(capability)),
            ActionKind::AddEdge { edge: added, .. } => {
                edge = Some(added);
                ("add_edge", None, None)
            }
            ActionKind::RemoveEdge { edge: removed, .. } => {
                edge = Some(removed);
                ("remove_edge", None, None)
            }
            ActionKind::LabelPlace { place, label: at, .. } => {
                label = Some(at);
                ("label_place", Some(place.slot), None)
            }
            ActionKind::LabelProjection { from, to, .. } => {
                renames = Some((from, to));
                ("label_projection", None, None)
            }
            ActionKind::MakeCurrent { from, to, .. } => {
                renames = Some((from, to));
                ("make_current", None, None)
            }
        };
        let tables = &mut self.tables;
        json::Action {
            kind: kind.to_owned(),
            reason: words::reason(action.reason()).to_owned(),
            text: everywhere.to_string(),
            condition: paths.filter(|&it| it != Cond::ALWAYS).map(|it| self.conditions.number(it)),
            place: slot.map(|slot| slot.index()),
            capability: capability.map(words::capability),
            edge: edge.map(|edge| tables.edge(edge.raw)),
            label: label.map(|label| tables.label(label.raw)),
            renames: renames.map(|(from, to)| (tables.node(from.raw), tables.node(to.raw))),
            effect,
        }
    }
}
