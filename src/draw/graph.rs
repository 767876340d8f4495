//! The picture of a state.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::Picture;
use super::figure::{Arrow, Figure, Kind, Stroke};
use crate::{Base, Capability, EdgeKind, Lifetime, Node, Place, State};

/// Draws a state: its edges with their conditions, and each place with its capability.
pub fn state(state: &State) -> Picture {
    let nodes: IndexSet<Node> = state.nodes().into_iter().collect();
    let index = |node: &Node| nodes.get_index_of(node).expect("a state has the ends of its edges");
    let mut figures: Vec<Figure> = nodes.iter().map(|node| node_figure(state, node)).collect();
    let mut arrows = Vec::new();
    for (edge, paths) in state.edges() {
        let (sources, targets, blocked) = (edge.sources(), edge.targets(), edge.blocked());
        let (first, stroke) = (arrows.len(), stroke(edge.kind()));
        if let ([source], [target]) = (&sources[..], &targets[..]) {
            arrows.push(Arrow::new(index(source), index(target), stroke));
        } else {
            let junction = figures.len();
            figures.push(Figure::new(Kind::Junction, ""));
            arrows.extend(sources.iter().map(|source| Arrow {
                blocks: blocked.contains(source),
                ..Arrow::new(index(source), junction, stroke)
            }));
            arrows.extend(targets.iter().map(|target| Arrow::new(junction, index(target), stroke)));
        }
        // The words go on the line that has its side of the junction to itself.
        let trunk = if sources.len() == 1 { first } else { arrows.len() - 1 };
        arrows[trunk].label = edge.kind().to_string();
        if !paths.is_all() {
            arrows[trunk].condition = paths.to_string();
        }
    }

    let places = nodes.iter().filter(|node| node.projection().is_none());
    let drawn: FxHashSet<_> = places.filter_map(|node| Some(node.current_place()?.slot)).collect();
    let places = state.capabilities().into_iter().filter(|(place, _)| !drawn.contains(&place.slot));
    let mut loose: Vec<_> = places.map(|(place, _)| place_figure(state, &place)).collect();
    // Compiled code has many empty temporaries, among which the places with values would be lost.
    loose.sort_by_key(|figure| figure.capability == Some(Capability::Write));
    Picture { title: format!("fn {}", state.context.body.name), figures, arrows, loose }
}

fn stroke(kind: EdgeKind) -> Stroke {
    match kind {
        EdgeKind::Unpack(_) | EdgeKind::Deref(_) | EdgeKind::SharedDeref => Stroke::Unpack,
        EdgeKind::Borrow(_) => Stroke::Borrow,
        EdgeKind::Flow(_) | EdgeKind::Future => Stroke::Flow,
        EdgeKind::Call | EdgeKind::Loop(_) => Stroke::Summary,
    }
}

fn place_figure(state: &State, place: &Place) -> Figure {
    let kind = if place.is_borrowed() { Kind::Borrowed } else { Kind::Owned };
    Figure { capability: Some(state.capability(place)), ..Figure::new(kind, place.to_string()) }
}

/// A label goes under the name, and says whether it is on the place or on the region.
fn node_figure(state: &State, node: &Node) -> Figure {
    let Some((region, lifetime)) = node.projection() else {
        return match node.base() {
            Base::Current(place) => place_figure(state, &place),
            Base::Labelled(place, label) => Figure {
                is_labelled: true,
                capability: None,
                details: vec![format!("at {label}")],
                ..place_figure(state, &place)
            },
            Base::Origin(_) | Base::Constant(..) | Base::Outside => {
                Figure::new(Kind::Borrowed, node.to_string())
            }
        };
    };
    let body = &state.context.body;
    let (region, mut details) = (body.display_region(region), Vec::new());
    let base = match node.base() {
        Base::Current(place) => place.to_string(),
        Base::Labelled(place, label) => {
            details.push(format!("{place} at {label}"));
            place.to_string()
        }
        Base::Origin(_) | Base::Constant(..) | Base::Outside => {
            Node::new(&node.context, node.raw.as_place()).to_string()
        }
    };
    if let Lifetime::At(label) = &lifetime {
        details.push(format!("{region} at {label}"));
    }
    let (mut kind, is_labelled) = (Kind::Projection, !details.is_empty());
    if matches!(lifetime, Lifetime::Future) {
        kind = Kind::Future;
        details.push(format!("{region} at future"));
    }
    Figure { is_labelled, details, ..Figure::new(kind, format!("{base}↓{region}")) }
}
