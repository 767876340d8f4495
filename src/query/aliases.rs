//! The places that a borrowed place may be (spec: Aliases).

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::reach::reach;
use super::text::{lines, only};
use crate::analysis::{Base, Label, Node, Paths, Place, State};
use crate::graph::{EdgeKind, FlowKind, RawBase, RawNode, Shape, SlotId, Step};
use crate::ir::{Region, Type};
use crate::paths::{Cond, Diagram};

/// An alias that would take more steps than this is cut short, since each branch on the way can
/// double their number.
const MOST_STEPS: usize = 6;

/// What a place behind a reference may be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Aliases {
    /// The place that was asked about.
    pub place: Place,
    /// The places from which it was borrowed, directly or not.
    pub aliases: Vec<Alias>,
}

/// One thing that a place may be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alias {
    /// A place, a snapshot of one, or the memory behind an argument or a constant.
    pub base: Base,
    /// If not, the place may be any part of `base`: a call, a loop or a cast hides which.
    pub is_whole: bool,
    /// The paths on which it may be.
    pub paths: Paths,
}

/// Where the memory lies, seen from a node: these steps below the place, or below the target of a
/// reference that the projection covers.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Trail {
    node: RawNode,
    steps: SmallVec<[Step; 2]>,
    is_whole: bool,
}

/// The places that `place` may be. There are none unless it lies behind a reference.
pub fn aliases(state: &State, place: &Place) -> Aliases {
    let context = &state.context;
    let mut found = BTreeMap::new();
    if Arc::ptr_eq(context, &place.context) {
        let diagram = &mut *context.diagram();
        let starts = starts(state, place, diagram);
        for (trail, cond) in reach(starts, diagram, |trail| earlier(state, trail)) {
            let Some((key, base, is_whole)) = describe(state, &trail) else { continue };
            let known = found.entry((key, is_whole)).or_insert((base, Cond::NEVER));
            known.1 = diagram.or(known.1, cond);
        }
    }
    let alias = |((_, is_whole), (base, cond))| Alias {
        base,
        is_whole,
        paths: Paths::new(context, cond, state.block),
    };
    Aliases { place: place.clone(), aliases: found.into_iter().map(alias).collect() }
}

/// The projections that cover the last reference on the way to a place.
fn starts(state: &State, place: &Place, diagram: &mut Diagram) -> Vec<(Trail, Cond)> {
    let mut prefixes = std::iter::successors(place.parent(), Place::parent);
    let last = prefixes.find(|prefix| matches!(prefix.ty(), Type::Ref(..) | Type::Pointer(..)));
    let Some((Type::Ref(region, ..), reference)) = last.map(|it| (it.ty(), it)) else {
        return Vec::new();
    };
    let steps = SmallVec::from_slice(&place.steps()[reference.steps().len() + 1..]);
    let nodes = covering(state, &reference, region, diagram).into_iter();
    nodes.map(|(node, cond)| (Trail { node, steps: steps.clone(), is_whole: true }, cond)).collect()
}

/// The projections that may hold the value of `reference`. Its deref edge is not enough, since a
/// loop may have given a prefix a newer value.
fn covering(
    state: &State,
    reference: &Place,
    region: Region,
    diagram: &mut Diagram,
) -> Vec<(RawNode, Cond)> {
    let (store, forest) = (&state.store, &state.context.forest);
    // `open` is the paths on which none has been found yet.
    let (mut nodes, mut open) = (Vec::new(), Cond::ALWAYS);
    if reference.extra.is_empty() {
        let derefs = store.unpackings(RawNode::place(reference.slot), forest).into_iter();
        nodes.extend(derefs.map(|(edge, cond)| (edge.from, cond)).filter(|it| !it.0.is_place()));
        open = !diagram.any(nodes.iter().map(|entry| entry.1));
    }
    for slot in forest.ancestry(reference.slot) {
        let current = RawNode::place(slot).project(region);
        nodes.extend([(current, Cond::ALWAYS), (current.future(), Cond::ALWAYS)]);
        let entering = store.graph.towards(current).chain(store.graph.towards(current.future()));
        let held = diagram.any(entering.map(|entry| entry.1));
        open = diagram.and(open, !held);
        // Another element, field or variant has taken over what this place held.
        if matches!(forest[slot].shape, Shape::Array | Shape::Union | Shape::Enum) {
            let place = RawNode::place(slot);
            let below = [forest.present_nodes(place), forest.past_nodes(place)];
            let parts = below.into_iter().flat_map(|range| store.graph.nodes_in(range));
            let alike = parts.filter(|node| !node.is_place() && node.region() == region);
            nodes.extend(alike.map(|node| (node, open)));
        }
    }
    nodes
}

/// The trails that lead one edge closer to the owner.
fn earlier(state: &State, trail: Trail) -> Vec<(Trail, Cond)> {
    let (store, forest) = (&state.store, &state.context.forest);
    let Trail { node, steps, is_whole } = trail;
    let Some(slot) = node.slot().filter(|_| node.is_place()) else {
        let follow = |kind| match kind {
            EdgeKind::Call
            | EdgeKind::Loop(_)
            | EdgeKind::Flow(FlowKind::Cast | FlowKind::Alias | FlowKind::Store) => {
                (SmallVec::new(), false)
            }
            _ => (steps.clone(), is_whole),
        };
        let edges = store.graph.towards(node).map(|(edge, cond)| {
            let (steps, is_whole) = follow(edge.kind);
            (Trail { node: edge.from, steps, is_whole }, cond)
        });
        return edges.collect();
    };
    let is_target =
        |&slot: &SlotId| forest[slot].parent.is_some_and(|it| forest[it].is_reference());
    let Some(target) = forest.ancestry(slot).find(is_target) else { return Vec::new() };
    let mut longer = SmallVec::from_slice(&forest.steps(slot)[forest.steps(target).len()..]);
    longer.extend(steps);
    let is_whole = is_whole && longer.len() <= MOST_STEPS;
    longer.truncate(MOST_STEPS);
    let derefs =
        store.graph.towards(node.sibling(target)).filter(|(edge, _)| !edge.from.is_place());
    derefs
        .map(|(edge, cond)| (Trail { node: edge.from, steps: longer.clone(), is_whole }, cond))
        .collect()
}

/// The alias that a trail has come to, with a key that sorts it.
fn describe(state: &State, trail: &Trail) -> Option<((RawNode, Option<Place>), Base, bool)> {
    let context = &state.context;
    let RawBase::Place(slot, label) = trail.node.base() else {
        let outside = trail.node.as_place();
        return (!trail.node.is_future())
            .then(|| ((outside, None), Node::new(context, outside).base(), false));
    };
    let lender = trail.node.is_place().then(|| Place::new(context, slot))?;
    // One projection can cover references of different types, so the steps may not fit.
    let mut steps = lender.steps();
    let mut ty = lender.ty();
    let mut is_whole = trail.is_whole;
    for &step in &trail.steps {
        let variant = steps.last().map_or(0, |last| last.variant());
        let part = match step {
            Step::Project(projection) => context.body.items.project(&ty, variant, projection),
            Step::Rest => None,
        };
        let Some(part) = part else {
            is_whole = false;
            break;
        };
        ty = part;
        steps.push(step);
    }
    let place = Place::find(context, lender.local(), &steps);
    let key = (trail.node.sibling(place.slot), Some(place.clone()));
    let base = match label.is_none() {
        true => Base::Current(place),
        false => Base::Labelled(place, Label::new(context, label)),
    };
    Some((key, base, is_whole))
}

/// `x if bb0->bb1`, or `within x`.
impl fmt::Display for Alias {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let body = &self.paths.context.body;
        let part = if self.is_whole { "" } else { "within " };
        match &self.base {
            Base::Current(place) => write!(f, "{part}{place}"),
            Base::Labelled(place, label) => write!(f, "{part}{place} at {label}"),
            Base::Origin(argument) => {
                write!(f, "behind origin({})", body.display_path(*argument, &[]))
            }
            Base::Outside => write!(f, "outside the function"),
            Base::Constant(at, _) => {
                write!(f, "behind a constant of {}", body.display_location(*at))
            }
        }?;
        write!(f, "{}", only(&self.paths))
    }
}

/// A line for each alias: `*r may be x if bb0->bb1`.
impl fmt::Display for Aliases {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = &self.place;
        let each = self.aliases.iter().map(|alias| format!("{place} may be {alias}"));
        lines(f, each, &format!("{place} is borrowed from no place of the graph"))
    }
}
