//! Numbers the places, labels, nodes and edges. All but places count in the order of first use.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::words;
use crate::graph::{Context, RawBase, RawEdge, RawLabel, RawNode, SlotId, Step};
use crate::ir::Projection;
use crate::{Edge, Label, Lifetime, Node, Place, Point, SourceFile, json};

pub(super) type Table<K, V> = IndexMap<K, V, FxBuildHasher>;

pub(super) struct Tables<'a> {
    context: &'a Arc<Context>,
    pub(super) labels: Table<RawLabel, json::Label>,
    pub(super) nodes: Table<RawNode, json::Node>,
    pub(super) edges: Table<RawEdge, json::Edge>,
}

impl<'a> Tables<'a> {
    pub(super) fn new(context: &'a Arc<Context>) -> Tables<'a> {
        let (labels, nodes, edges) = Default::default();
        Tables { context, labels, nodes, edges }
    }

    /// A place has the number of its slot.
    pub(super) fn places(&self, lines: &SourceFile) -> Vec<json::Place> {
        let Context { body, forest, .. } = &**self.context;
        let place = |id: SlotId| {
            let slot = &forest[id];
            let step = slot.parent.map(|_| slot.step);
            json::Place {
                text: Place::new(self.context, id).to_string(),
                ty: body.display_type(&slot.ty).to_string(),
                parent: slot.parent.map(SlotId::index),
                step: step.map(|step| words::step(step).to_owned()),
                index: match step {
                    Some(Step::Project(Projection::Field(at) | Projection::Downcast(at))) => {
                        Some(at as usize)
                    }
                    Some(Step::Project(Projection::Index(by))) => Some(forest.root(by).index()),
                    _ => None,
                },
                is_borrowed: slot.is_borrowed,
                span: step.is_none().then(|| json::Span::new(body.locals[slot.local].span, lines)),
            }
        };
        let ends = body.locals.indices().map(|local| forest[forest.root(local)].end.index());
        (0..ends.max().unwrap_or(0)).map(SlotId::new).map(place).collect()
    }

    pub(super) fn label(&mut self, raw: RawLabel) -> usize {
        let label = Label::new(self.context, raw);
        self.labels.get_index_of(&label.raw).unwrap_or_else(|| {
            let (block, at, is_end) = match label.point() {
                Point::Start(block) => (block, None, false),
                Point::Phase(at, phase) => {
                    (at.block, Some((at.index as usize, words::phase(phase))), false)
                }
                Point::End(block) => (block, None, true),
            };
            let (text, block, rank) = (label.to_string(), block.index(), label.raw.0);
            self.labels.insert_full(label.raw, json::Label { text, block, at, is_end, rank }).0
        })
    }

    pub(super) fn node(&mut self, raw: RawNode) -> usize {
        if let Some(known) = self.nodes.get_index_of(&raw) {
            return known;
        }
        let Context { body, forest, .. } = &**self.context;
        let (base, place, operand) = match raw.base() {
            RawBase::Place(slot, _) => ("place", Some(slot), None),
            _ if raw.is_outside() => ("outside", None, None),
            RawBase::Origin(argument) => ("origin", Some(forest.root(argument)), None),
            RawBase::Constant(operand, _) => ("constant", None, Some(operand as usize)),
        };
        let (lifetime, lifetime_label) = match raw.lifetime() {
            None => (None, None),
            Some(Lifetime::Current) => (Some("current"), None),
            Some(Lifetime::At(label)) => (Some("past"), Some(self.label(label))),
            Some(Lifetime::Future) => (Some("future"), None),
        };
        let node = json::Node {
            text: Node::new(self.context, raw).to_string(),
            base: base.to_owned(),
            place: place.map(SlotId::index),
            label: (!raw.label().is_none()).then(|| self.label(raw.label())),
            operand,
            region: lifetime.map(|_| body.display_region(raw.region()).to_string()),
            lifetime: lifetime.map(str::to_owned),
            lifetime_label,
        };
        self.nodes.insert_full(raw, node).0
    }

    pub(super) fn edge(&mut self, raw: RawEdge) -> usize {
        if let Some(known) = self.edges.get_index_of(&raw) {
            return known;
        }
        let (edge, (kind, detail)) = (Edge::new(self.context, raw), words::edge(raw.kind));
        let mut numbers = |nodes: Vec<Node>| nodes.iter().map(|it| self.node(it.raw)).collect();
        let edge = json::Edge {
            kind: kind.to_owned(),
            detail: detail.map(str::to_owned),
            mode: raw.kind.unpack_mode().or(raw.kind.loan_mode()).map(words::mode),
            sources: numbers(edge.sources()),
            blocked: numbers(edge.blocked()),
            targets: numbers(edge.targets()),
        };
        self.edges.insert_full(raw, edge).0
    }
}
