//! Lays out the connected parts of the scenes. Parts that are alike share one layout.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use super::data::{Drawing, Node, Picture, frame, pixel};
use super::scenes::Scene;
use super::tables::Tables;
use crate::draw::layout::{Layout, Link, layout};
use crate::draw::measure::text_width;

/// The page cuts a longer line of text short.
const LONGEST_LINE: usize = 36;
/// An unpacking into more parts than this shows only some, those with edges of their own first.
const MOST_PARTS: usize = 5;
/// Labels are set in 10px, and names in 12px.
const SMALL: f32 = 10.0 / 12.0;
const LINE_HEIGHT: u16 = 12;
const NODE_LINE_HEIGHT: u16 = 14;
const JUNCTION: Size = (6, 6);

type Size = (u16, u16);

/// All that a layout depends on.
#[derive(Default, PartialEq, Eq, Hash)]
struct Shape {
    boxes: Vec<Size>,
    links: Vec<(usize, usize, Size)>,
}

/// An edge, by the positions of its pieces in a [`Shape`].
struct Pieces {
    edge: usize,
    junction: Option<usize>,
    labelled: usize,
    links: std::ops::Range<usize>,
    omitted: usize,
}

/// What the boxes and links of a shape stand for. The nodes come before the junctions.
struct Meaning {
    nodes: IndexSet<usize>,
    edges: Vec<Pieces>,
}

/// Returns the pictures, and for each scene those that make it up.
pub(super) fn draw(scenes: &[Scene], tables: &Tables) -> (Vec<Picture>, Vec<Vec<usize>>) {
    let (mut parts, mut shapes) = (IndexSet::new(), IndexSet::new());
    let mut number = |scene| split(scene, tables).map(|part| parts.insert_full(part).0).collect();
    let scenes = scenes.iter().map(&mut number).collect();
    let meanings: Vec<_> = (parts.iter().map(|part| outline(part, tables)))
        .map(|(shape, meaning)| (shapes.insert_full(shape).0, meaning))
        .collect();
    let shapes = Vec::from_iter(shapes);
    let layouts: Vec<_> = shapes.par_iter().map(Shape::lay_out).collect();
    let picture =
        |(shape, meaning): &(usize, Meaning)| meaning.picture(&shapes[*shape], &layouts[*shape]);
    (meanings.iter().map(picture).collect(), scenes)
}

/// The connected parts, the one with the oldest edge first.
fn split(scene: &Scene, tables: &Tables) -> impl Iterator<Item = Scene> + use<> {
    let (mut sets, mut owners) = (UnionFind::new(scene.len()), BTreeMap::new());
    for (index, &edge) in scene.keys().enumerate() {
        for node in tables.ends(edge) {
            sets.union(index, *owners.entry(node).or_insert(index));
        }
    }
    let mut parts = indexmap::IndexMap::<usize, Scene>::new();
    for (index, (&edge, &length)) in scene.iter().enumerate() {
        parts.entry(sets.find(index)).or_default().insert(edge, length.min(LONGEST_LINE));
    }
    parts.into_values()
}

fn line_width(text: &str) -> f32 {
    text_width(&text.chars().take(LONGEST_LINE).collect::<String>())
}

/// A current place has room for its capability, and a hexagon for its points.
fn node_size(node: &Node) -> Size {
    let remarks = node.lines[1..].iter().map(|line| line_width(line) * SMALL);
    let padding = match (node.shape, node.labelled) {
        ("projection", _) if node.future => 36.0,
        ("projection", _) => 28.0,
        (_, true) => 18.0,
        (_, false) => 38.0,
    };
    let width = remarks.fold(line_width(&node.lines[0]), f32::max) + padding;
    (width.ceil() as u16, 10 + NODE_LINE_HEIGHT * node.lines.len() as u16)
}

fn outline(part: &Scene, tables: &Tables) -> (Shape, Meaning) {
    let mut degrees = BTreeMap::<usize, usize>::new();
    for node in part.keys().flat_map(|&edge| tables.ends(edge)) {
        *degrees.entry(node).or_default() += 1;
    }
    let mut nodes = IndexSet::new();
    let mut ends = Vec::new();
    for &edge in part.keys() {
        let (sources, mut targets) =
            (&tables.edges[edge].sources, tables.edges[edge].targets.clone());
        if targets.len() > MOST_PARTS {
            targets.sort_by_key(|node| degrees[node] == 1);
            targets.truncate(targets.partition_point(|node| degrees[node] > 1).max(2));
        }
        ends.push(
            [sources, &targets]
                .map(|side| side.iter().map(|&node| nodes.insert_full(node).0).collect::<Vec<_>>()),
        );
    }
    let boxes = nodes.iter().map(|&node| node_size(&tables.nodes[node])).collect();
    let (mut shape, mut edges) = (Shape { boxes, links: Vec::new() }, Vec::new());
    for ((&edge, &condition), [sources, targets]) in part.iter().zip(ends) {
        let (record, first) = (&tables.edges[edge], shape.links.len());
        let omitted = record.targets.len() - targets.len();
        let label = label_size(&record.kind, condition, omitted);
        let junction = (sources.len() + targets.len() > 2).then_some(shape.boxes.len());
        if let Some(junction) = junction {
            shape.boxes.push(JUNCTION);
            shape.links.extend(sources.iter().map(|&source| (source, junction, (0, 0))));
            shape.links.extend(targets.iter().map(|&target| (junction, target, (0, 0))));
        } else {
            shape.links.push((sources[0], targets[0], (0, 0)));
        }
        // The label goes on the line that stands alone.
        let labelled = if sources.len() == 1 { first } else { shape.links.len() - 1 };
        shape.links[labelled].2 = label;
        edges.push(Pieces { edge, junction, labelled, links: first..shape.links.len(), omitted });
    }
    (shape, Meaning { nodes, edges })
}

/// The kind, the condition and the count of omitted parts each take a line.
fn label_size(kind: &str, condition: usize, omitted: usize) -> Size {
    let lengths = [kind.len(), condition, if omitted > 0 { "+1000 parts".len() } else { 0 }];
    let width = text_width("0") * SMALL * lengths.into_iter().fold(0, usize::max) as f32;
    let lines = lengths.into_iter().filter(|&length| length > 0).count() as u16;
    (width.ceil() as u16 + 4, LINE_HEIGHT * lines)
}

fn real((width, height): Size) -> (f32, f32) {
    (width.into(), height.into())
}

impl Shape {
    fn lay_out(&self) -> Layout {
        let link =
            |&(from, to, label): &(usize, usize, Size)| Link { from, to, label: real(label) };
        let boxes: Vec<_> = self.boxes.iter().copied().map(real).collect();
        layout(&boxes, &self.links.iter().map(link).collect::<Vec<_>>())
    }
}

impl Meaning {
    fn picture(&self, shape: &Shape, layout: &Layout) -> Picture {
        let node = |(index, &node): (usize, _)| {
            (node, frame(layout.nodes[index], real(shape.boxes[index])))
        };
        let drawing = |pieces: &Pieces| {
            let line = |link: usize| {
                let points = layout.edges[link].points.iter().copied().map(pixel).collect();
                (points, Some(shape.links[link].1) != pieces.junction)
            };
            Drawing {
                edge: pieces.edge,
                label: frame(
                    layout.edges[pieces.labelled].label,
                    real(shape.links[pieces.labelled].2),
                ),
                junction: pieces.junction.map(|junction| pixel(layout.nodes[junction])),
                lines: pieces.links.clone().map(line).collect(),
                omitted: pieces.omitted,
            }
        };
        Picture {
            nodes: self.nodes.iter().enumerate().map(node).collect(),
            edges: self.edges.iter().map(drawing).collect(),
        }
    }
}
