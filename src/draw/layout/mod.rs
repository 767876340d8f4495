//! Coordinates for boxes and the links between them, from top to bottom.
//!
//! It knows nothing of what the boxes mean. Each connected part is laid out alone and the parts are
//! set side by side. A part goes to `dagre` while a fixed budget lasts, and is otherwise set in plain
//! rows in nearly linear time. Either way no two boxes or labels overlap.

mod layered;
mod part;
mod routes;
mod rows;
#[cfg(test)]
mod tests;

use part::Part;

/// A width and a height, or a position.
pub(crate) type Pair = (f32, f32);

/// The most that one part may cost `dagre`, and that all parts together may: see [`Part::cost`].
const PART_BUDGET: usize = 1200;
const TOTAL_BUDGET: usize = 3000;

const MARGIN: f32 = 8.0;
const PART_GAP: f32 = 28.0;
/// Parts are set side by side up to this width, or further if that keeps the whole squarer.
const SHELF_WIDTH: f32 = 880.0;
/// How far a link from a box to itself stands out.
const LOOP_REACH: f32 = 22.0;

/// A link between two boxes, given by their indices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    /// The size of its label, or zeros.
    pub label: Pair,
}

/// Where a link runs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Route {
    /// At least two points, from the border of one box to the border of the other.
    pub points: Vec<Pair>,
    /// The centre of the label.
    pub label: Pair,
}

/// Where everything is, in the order in which it was given.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Layout {
    pub width: f32,
    pub height: f32,
    /// The centres of the boxes.
    pub nodes: Vec<Pair>,
    pub edges: Vec<Route>,
}

/// Lays out boxes of the given sizes. The same input gives the same result.
///
/// Links point downwards, except those that close a cycle when boxes are explored in order.
pub(crate) fn layout(nodes: &[Pair], edges: &[Link]) -> Layout {
    let mut loops = vec![Vec::new(); nodes.len()];
    for (index, link) in edges.iter().enumerate().filter(|(_, link)| link.from == link.to) {
        loops[link.from].push(index);
    }
    // A box with loops is given room for them on both sides, so that it stays centred.
    let room = |(&(width, height), loops): (&Pair, &Vec<usize>)| {
        let labels = || loops.iter().map(|&index| edges[index].label);
        let reach: f32 = labels().map(|label| LOOP_REACH + label.0).sum();
        (width + 2.0 * reach, labels().map(|label| label.1).fold(height, f32::max))
    };
    let rooms: Vec<Pair> = nodes.iter().zip(&loops).map(room).collect();

    let mut budget = TOTAL_BUDGET;
    let parts = part::split(&rooms, edges);
    let mut arrange = |part: &Part| {
        let cost = part.cost();
        let is_affordable = !part.links.is_empty() && cost <= budget.min(PART_BUDGET);
        budget -= if is_affordable { cost } else { 0 };
        let mut layout = is_affordable
            .then(|| layered::arrange(part))
            .flatten()
            .unwrap_or_else(|| rows::arrange(part));
        routes::complete(&mut layout, part, nodes);
        layout.crop(part);
        layout
    };
    let arranged: Vec<Layout> = parts.iter().map(&mut arrange).collect();

    let mut whole = shelve(&parts, arranged, nodes.len(), edges.len());
    for (node, loops) in loops.iter().enumerate() {
        let ((x, y), (width, height)) = (whole.nodes[node], nodes[node]);
        let (side, rise) = (x + width / 2.0, height / 4.0);
        let mut reach = side;
        for &index in loops {
            let label = edges[index].label.0;
            let turn = reach + LOOP_REACH - 4.0;
            let points =
                vec![(side, y + rise), (turn, y + rise), (turn, y - rise), (side, y - rise)];
            reach += LOOP_REACH + label;
            whole.edges[index] = Route { points, label: (reach - label / 2.0, y) };
        }
    }
    whole
}

/// Sets the parts from left to right, and starts a new shelf when one is full.
fn shelve(parts: &[Part], arranged: Vec<Layout>, nodes: usize, edges: usize) -> Layout {
    let area: f32 = arranged.iter().map(|it| (it.width + PART_GAP) * (it.height + PART_GAP)).sum();
    let widest = arranged.iter().map(|it| it.width).fold(SHELF_WIDTH, f32::max);
    let limit = MARGIN + widest.max(1.4 * area.sqrt());
    let mut whole = Layout {
        width: 2.0 * MARGIN,
        height: 2.0 * MARGIN,
        nodes: vec![(0.0, 0.0); nodes],
        edges: vec![Route::default(); edges],
    };
    let (mut x, mut y) = (MARGIN, MARGIN);
    for (part, mut layout) in parts.iter().zip(arranged) {
        if x + layout.width > limit {
            (x, y) = (MARGIN, whole.height - MARGIN + PART_GAP);
        }
        layout.shift((x, y));
        whole.width = whole.width.max(x + layout.width + MARGIN);
        whole.height = whole.height.max(y + layout.height + MARGIN);
        x += layout.width + PART_GAP;
        for (&index, centre) in part.node_indices.iter().zip(layout.nodes) {
            whole.nodes[index] = centre;
        }
        for (&index, route) in part.link_indices.iter().zip(layout.edges) {
            whole.edges[index] = route;
        }
    }
    whole
}

impl Layout {
    /// Moves every position.
    pub fn shift(&mut self, by: Pair) {
        let routes = self.edges.iter_mut();
        let on_routes = routes.flat_map(|route| route.points.iter_mut().chain([&mut route.label]));
        for point in self.nodes.iter_mut().chain(on_routes) {
            *point = (point.0 + by.0, point.1 + by.1);
        }
    }

    /// Moves the layout of a part to the origin, and measures it.
    fn crop(&mut self, part: &Part) {
        let boxes = self.nodes.iter().copied().zip(part.sizes.iter().copied());
        let labels =
            self.edges.iter().zip(&part.links).map(|(route, link)| (route.label, link.label));
        let points = self.edges.iter().flat_map(|route| &route.points).map(|&at| (at, (0.0, 0.0)));
        let (mut low, mut high) = ((f32::MAX, f32::MAX), (f32::MIN, f32::MIN));
        for ((x, y), (width, height)) in boxes.chain(labels).chain(points) {
            low = (low.0.min(x - width / 2.0), low.1.min(y - height / 2.0));
            high = (high.0.max(x + width / 2.0), high.1.max(y + height / 2.0));
        }
        self.shift((-low.0, -low.1));
        (self.width, self.height) = (high.0 - low.0, high.1 - low.1);
    }
}
