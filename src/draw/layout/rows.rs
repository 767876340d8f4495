//! A cheap layout for a large part: a row of boxes for each rank, and under it a row of labels.
//!
//! It does little about crossings. A link that skips a rank runs down a lane to the left of the rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::part::Part;
use super::{Layout, Pair, Route};

const GAP: f32 = 28.0;
const LANE: f32 = 6.0;

/// Each route has only its waypoints.
pub(super) fn arrange(part: &Part) -> Layout {
    let depth = part.ranks.iter().max().map_or(0, |rank| rank + 1);
    let mut rows = vec![Vec::new(); depth];
    for (node, &rank) in part.ranks.iter().enumerate() {
        rows[rank].push(node);
    }
    let mut leaving = vec![Vec::new(); part.sizes.len()];
    for (index, link) in part.links.iter().enumerate() {
        leaving[link.from].push(index);
    }
    let is_long = |index: usize| {
        let link = part.links[index];
        part.ranks[link.to] > part.ranks[link.from] + 1
    };

    let mut nodes = vec![(0.0, 0.0); part.sizes.len()];
    let mut labels = vec![(0.0, 0.0); part.links.len()];
    // Where the last link to each box comes from, and the middle of each row and of its labels.
    let mut pull = vec![0.0f32; part.sizes.len()];
    let mut middles = Vec::new();
    let mut y = 0.0;
    for row in &mut rows {
        row.sort_by(|&a, &b| pull[a].total_cmp(&pull[b]));
        let boxes = set_row(row, |node| (0.0, part.sizes[node]), y, &mut nodes);
        let mut links: Vec<usize> = row.iter().flat_map(|&node| &leaving[node]).copied().collect();
        let left = |index: usize| {
            let from = part.links[index].from;
            nodes[from].0 - part.sizes[from].0 / 2.0
        };
        links.sort_by(|&a, &b| left(a).total_cmp(&left(b)).then(is_long(b).cmp(&is_long(a))));
        let label = |index| (left(index) + GAP / 2.0, part.links[index].label);
        let below = set_row(&links, label, boxes.1 + GAP, &mut labels);
        for index in links {
            pull[part.links[index].to] = labels[index].0;
        }
        middles.push(((boxes.0 + boxes.1) / 2.0, (below.0 + below.1) / 2.0));
        y = below.1 + GAP;
    }

    let mut edges = vec![Route::default(); part.links.len()];
    let mut lanes = BinaryHeap::new();
    for &index in rows.iter().flatten().flat_map(|&node| &leaving[node]) {
        let (link, label) = (part.links[index], labels[index]);
        let (first, last) = (part.ranks[link.from], part.ranks[link.to]);
        let mut points = vec![label];
        if is_long(index) {
            let lane = match lanes.peek() {
                Some(&Reverse((end, lane))) if end < first => lanes.pop().map_or(0, |_| lane),
                _ => lanes.len(),
            };
            lanes.push(Reverse((last, lane)));
            let x = -GAP - LANE * lane as f32;
            points.extend([(x, middles[first + 1].0), (x, middles[last - 1].1)]);
        }
        edges[index] = Route { points, label };
    }
    Layout { nodes, edges, ..Layout::default() }
}

/// Sets items side by side under `top`, and returns the top and the bottom of the row.
///
/// `wants` gives the least `x` at which an item may start, and its size.
fn set_row(
    items: &[usize],
    wants: impl Fn(usize) -> (f32, Pair),
    top: f32,
    centres: &mut [Pair],
) -> Pair {
    let height = items.iter().map(|&item| wants(item).1).fold(0.0, |most, size| size.1.max(most));
    let mut x = 0.0f32;
    for &item in items {
        let (least, (width, _)) = wants(item);
        x = x.max(least);
        centres[item] = (x + width / 2.0, top + height / 2.0);
        x += width + GAP;
    }
    (top, top + height)
}
