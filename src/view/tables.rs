//! Numbers the places, nodes, edges and conditions of a function as they are met.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::data;
use crate::graph::{RawEdge, RawNode, SlotId};
use crate::json::Decisions;
use crate::paths::Cond;
use crate::{Analysis, Base, Capability, Edge, Lifetime, Node, Paths, Place};

/// As many as a condition's text may have.
const MOST_ALTERNATIVES: usize = 4;

type Table<K, V> = IndexMap<K, V, FxBuildHasher>;

pub(super) struct Tables<'a> {
    analysis: &'a Analysis,
    pub places: Table<SlotId, data::Place>,
    pub nodes: Table<RawNode, data::Node>,
    pub edges: Table<RawEdge, data::Edge>,
    pub conditions: Table<Cond, data::Condition>,
    pub decisions: Decisions,
    /// How many branch choices the conditions list between them.
    pub choices: usize,
}

pub(super) fn letter(capability: Capability) -> &'static str {
    match capability {
        Capability::Exclusive => "E",
        Capability::Read => "R",
        Capability::Write => "W",
        Capability::ShallowExclusive => "e",
        Capability::None => "none",
    }
}

impl<'a> Tables<'a> {
    /// Condition 0 is the one that always holds.
    pub fn new(analysis: &'a Analysis) -> Tables<'a> {
        let (places, nodes, edges, conditions, decisions) = Default::default();
        let mut tables =
            Tables { analysis, places, nodes, edges, conditions, decisions, choices: 0 };
        tables.condition(&analysis.entry_state().paths());
        tables
    }

    pub fn place(&mut self, slot: SlotId) -> usize {
        if let Some(known) = self.places.get_index_of(&slot) {
            return known;
        }
        let (context, body) = (&self.analysis.context, self.analysis.body());
        let place = Place::new(context, slot);
        let record = data::Place {
            name: place.to_string(),
            ty: body.display_type(&place.ty()).to_string(),
            order: slot.index(),
            parent: context.forest[slot].parent.map(|parent| self.place(parent)),
            argument: (1..=body.signature.inputs.len()).contains(&place.local().index()),
            borrowed: place.is_borrowed(),
        };
        self.places.insert_full(slot, record).0
    }

    fn node(&mut self, node: &Node) -> usize {
        if let Some(known) = self.nodes.get_index_of(&node.raw) {
            return known;
        }
        let (body, projection) = (self.analysis.body(), node.projection());
        let (mut lines, mut shape) = (Vec::new(), "owned");
        let mut name = match node.base() {
            Base::Current(place) | Base::Labelled(place, _) => {
                shape = if place.is_borrowed() { "borrowed" } else { shape };
                place.to_string()
            }
            Base::Origin(local) => format!("origin({})", body.display_path(local, &[])),
            Base::Outside => "outside".into(),
            Base::Constant(at, 0) => format!("(const of {})", body.display_location(at)),
            Base::Constant(at, operand) => {
                format!("(const #{} of {})", operand + 1, body.display_location(at))
            }
        };
        if let Base::Labelled(_, label) = node.base() {
            lines.push(format!("{}at {label}", if projection.is_some() { "place " } else { "" }));
        }
        if let Some((region, lifetime)) = &projection {
            (name, shape) = (format!("{name}↓{}", body.display_region(*region)), "projection");
            lines.extend(match lifetime {
                Lifetime::Current => None,
                Lifetime::At(label) => Some(format!("at {label}")),
                Lifetime::Future => Some("at future".to_owned()),
            });
        }
        let future = node.raw.is_future();
        let labelled = lines.len() > usize::from(future);
        lines.insert(0, name);
        let place = node.raw.current_slot().map(|slot| self.place(slot));
        self.nodes.insert_full(node.raw, data::Node { lines, shape, labelled, future, place }).0
    }

    pub fn edge(&mut self, edge: &Edge) -> usize {
        if let Some(known) = self.edges.get_index_of(&edge.raw) {
            return known;
        }
        let record = data::Edge {
            text: edge.to_string(),
            kind: edge.kind().to_string(),
            sources: edge.sources().iter().map(|node| self.node(node)).collect(),
            targets: edge.targets().iter().map(|node| self.node(node)).collect(),
        };
        self.edges.insert_full(edge.raw, record).0
    }

    /// The nodes at both ends of an edge.
    pub fn ends(&self, edge: usize) -> impl Iterator<Item = usize> + '_ {
        let edge = &self.edges[edge];
        edge.sources.iter().chain(&edge.targets).copied()
    }

    pub fn condition(&mut self, paths: &Paths) -> usize {
        if let Some(known) = self.conditions.get_index_of(&paths.cond) {
            return known;
        }
        let context = &self.analysis.context;
        let parts = context.diagram().alternatives(paths.cond, &context.cfg, MOST_ALTERNATIVES);
        let mut choices = BTreeSet::new();
        for cond in parts.unwrap_or(vec![paths.cond]) {
            let map = Paths::new(context, cond, paths.block).short_conditions();
            choices.extend(map.choices().map(|(from, to)| (from.index(), to.index())));
        }
        self.choices += choices.len();
        let text = paths.to_string();
        let test = self.decisions.test(paths.cond, &context.diagram());
        let record = data::Condition { text, choices: choices.into_iter().collect(), test };
        self.conditions.insert_full(paths.cond, record).0
    }
}
