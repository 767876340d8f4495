//! Turns the points that a link must pass into a route that cuts through no box and no label.
//!
//! Boxes and labels stand in horizontal bands. A route crosses a band straight down, and moves
//! sideways only in the gaps between bands.

use std::collections::BTreeMap;

use super::part::Part;
use super::{Layout, Pair};

/// How far a route goes on straight beyond a band, and before a box, where it has its head.
const CLEARANCE: f32 = 4.0;
const APPROACH: f32 = 12.0;
/// Links keep this far from the corners of a box, which may be cut off.
const CORNER: f32 = 12.0;
/// The room between the ends of links on one side of a box, where it is wide enough.
const SPREAD: f32 = 12.0;

/// Replaces the waypoints of each link, of which it has at least one. `sizes` has the whole graph's
/// boxes, without the room for their loops.
pub(super) fn complete(layout: &mut Layout, part: &Part, sizes: &[Pair]) {
    let mut bands = BTreeMap::<i64, f32>::new();
    let boxes = layout.nodes.iter().zip(&part.sizes);
    let labels =
        layout.edges.iter().zip(&part.links).map(|(route, link)| (&route.label, &link.label));
    for (centre, size) in boxes.chain(labels) {
        let half = bands.entry(centre.1.round() as i64).or_default();
        *half = half.max(size.1 / 2.0);
    }
    let half = |y: f32| bands.get(&(y.round() as i64)).copied().unwrap_or(0.0);
    let size = |node: usize| sizes[part.node_indices[node]];

    let ends = || layout.edges.iter().zip(&part.links);
    let exits = ends().map(|(route, link)| (link.from, route.points[0].0));
    let exits = ports(exits, &layout.nodes, size);
    let entries = ends().map(|(route, link)| (link.to, route.points[route.points.len() - 1].0));
    let entries = ports(entries, &layout.nodes, size);

    for (index, (route, link)) in layout.edges.iter_mut().zip(&part.links).enumerate() {
        let (top, bottom) = (layout.nodes[link.from].1, layout.nodes[link.to].1);
        let (exit, entry) = (exits[index], entries[index]);
        let (leaving, arriving) = match part.is_reversed[index] {
            true => (APPROACH, CLEARANCE),
            false => (CLEARANCE, APPROACH),
        };
        let mut points =
            vec![(exit, top + size(link.from).1 / 2.0), (exit, top + half(top) + leaving)];
        for &(x, y) in &route.points {
            points.extend([(x, y - half(y) - CLEARANCE), (x, y + half(y) + CLEARANCE)]);
        }
        points.push((entry, bottom - half(bottom) - arriving));
        points.push((entry, bottom - size(link.to).1 / 2.0));
        route.points = without_straights(points);
        if part.is_reversed[index] {
            route.points.reverse();
        }
    }
}

/// Where links meet one side of their boxes, given each one's box and the `x` that it heads for.
fn ports(
    ends: impl Iterator<Item = (usize, f32)>,
    centres: &[Pair],
    size: impl Fn(usize) -> Pair,
) -> Vec<f32> {
    let mut ends: Vec<_> = ends.enumerate().map(|(link, (node, x))| (node, x, link)).collect();
    ends.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut ports = vec![0.0; ends.len()];
    for side in ends.chunk_by(|a, b| a.0 == b.0) {
        let (centre, reach) = (centres[side[0].0].0, (size(side[0].0).0 / 2.0 - CORNER).max(0.0));
        let step = SPREAD.min(2.0 * reach / side.len() as f32);
        let mut least = centre - reach;
        for (position, &(_, x, link)) in side.iter().enumerate() {
            let most = centre + reach - step * (side.len() - 1 - position) as f32;
            ports[link] = x.max(least).min(most);
            least = ports[link] + step;
        }
    }
    ports
}

/// Leaves out the points in the middle of a vertical stretch.
fn without_straights(points: Vec<Pair>) -> Vec<Pair> {
    let mut kept: Vec<Pair> = Vec::new();
    for point in points {
        if matches!(kept[..], [.., a, b] if a.0 == b.0 && b.0 == point.0) {
            kept.pop();
        }
        kept.push(point);
    }
    kept
}
