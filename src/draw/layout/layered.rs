//! A layered layout with few crossings. This is the only module that knows `dagre`.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};

use super::part::Part;
use super::{Layout, Pair, Route};

/// Each route has only its waypoints. `None` if `dagre` leaves anything without a position.
pub(super) fn arrange(part: &Part) -> Option<Layout> {
    let mut graph = Graph::with_options(GraphOptions { multigraph: true, ..Default::default() });
    let name = |index: usize| format!("n{index:05}");
    for (index, &(width, height)) in part.sizes.iter().enumerate() {
        let node = NodeLabel { width: width.into(), height: height.into(), ..Default::default() };
        graph.set_node(name(index), Some(node));
    }
    for (index, link) in part.links.iter().enumerate() {
        // Only a label with an area is given a position.
        let (width, height) = (link.label.0.max(1.0).into(), link.label.1.max(1.0).into());
        let edge = EdgeLabel { width, height, labelpos: LabelPos::Center, ..Default::default() };
        graph.set_edge(name(link.from), name(link.to), Some(edge), Some(&name(index)));
    }
    let options = LayoutOptions {
        nodesep: 24.0,
        edgesep: 20.0,
        ranksep: 52.0,
        tie_keep_first: true,
        ..Default::default()
    };
    dagre::layout(&mut graph, Some(options));

    let centre = |index| graph.node(&name(index)).and_then(|node| position(node.x?, node.y?));
    let nodes = (0..part.sizes.len()).map(centre).collect::<Option<_>>()?;
    let mut edges = Vec::new();
    for (index, link) in part.links.iter().enumerate() {
        let edge = graph.edge(&name(link.from), &name(link.to), Some(&name(index)))?;
        let points: Option<Vec<_>> = edge.points.iter().map(|at| position(at.x, at.y)).collect();
        let points = points.filter(|points| points.len() > 2)?;
        let points = points[1..points.len() - 1].to_vec();
        edges.push(Route { points, label: position(edge.x?, edge.y?)? });
    }
    Some(Layout { nodes, edges, ..Layout::default() })
}

fn position(x: f64, y: f64) -> Option<Pair> {
    (x.is_finite() && y.is_finite()).then_some((x as f32, y as f32))
}
