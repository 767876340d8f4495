//! The blocks of a function, and the picture of its CFG.

use std::collections::BTreeMap;

use super::data::{Block, Control, Loop, frame, pixel};
use crate::draw::layout::{Link, layout};
use crate::draw::measure::text_width;
use crate::ir::BlockId;
use crate::paths::forward_predecessors;
use crate::query::{LoopSummary, loops};
use crate::{Analysis, Mode, Place};

/// A CFG with more edges than this is drawn as a column, which takes no search.
const MOST_LAYERED_EDGES: usize = 64;
const HEIGHT: f32 = 22.0;
/// The distances between the blocks of a column, and between the lines beside it.
const PITCH: f32 = 40.0;
const LANE: f32 = 9.0;
/// Further lines share the last lane.
const MOST_LANES: usize = 24;

pub(super) fn describe(analysis: &Analysis) -> (Vec<Block>, Control) {
    let (body, cfg) = (analysis.body(), analysis.cfg());
    let mut loops: BTreeMap<_, _> =
        loops(analysis).iter().map(|it| (it.head, summary(it))).collect();
    let block = |block: BlockId| Block {
        name: body.display_block(block).to_string(),
        predecessors: forward_predecessors(cfg, block).iter().map(|it| it.index()).collect(),
        heads: loops.remove(&block),
    };
    let blocks: Vec<_> = body.blocks.indices().map(block).collect();

    let order: Vec<_> = cfg.order().iter().map(|block| block.index()).collect();
    let rank = |block| cfg.rank(block).expect("a successor is reachable") as usize;
    let exits =
        |&from: &BlockId| cfg.successors(from).iter().map(move |&to| (rank(from), rank(to)));
    let edges: Vec<_> = cfg.order().iter().flat_map(exits).collect();
    let width =
        order.iter().map(|&block| text_width(&blocks[block].name)).fold(0.0, f32::max) + 20.0;
    let draw = if edges.len() <= MOST_LAYERED_EDGES { layered } else { column };
    let Drawn { size, centres, routes } = draw(order.len(), width, &edges);
    let route = |(&(from, to), points): (&(usize, usize), Vec<_>)| {
        (order[from], order[to], points.into_iter().map(pixel).collect())
    };
    let control = Control {
        size: pixel(size),
        nodes: order
            .iter()
            .zip(centres)
            .map(|(&it, at)| (it, frame(at, (width, HEIGHT))))
            .collect(),
        edges: edges.iter().zip(routes).map(route).collect(),
    };
    (blocks, control)
}

fn summary(summary: &LoopSummary) -> Loop {
    let borrowed = |mode| {
        let places = summary.borrowed.iter().filter(|it| it.1 == mode);
        places.map(|it| it.0.to_string()).collect()
    };
    let mut uses: Vec<(_, Vec<_>)> = vec![
        ("borrows mutably", borrowed(Mode::Mutable)),
        ("borrows shared", borrowed(Mode::ReadOnly)),
        ("writes", summary.written.iter().map(Place::to_string).collect()),
        ("moves", summary.moved.iter().map(Place::to_string).collect()),
        ("reads", summary.read.iter().map(Place::to_string).collect()),
    ];
    uses.retain(|(_, places)| !places.is_empty());
    Loop { blocks: summary.blocks.iter().map(|block| block.index()).collect(), uses }
}

struct Drawn {
    size: (f32, f32),
    centres: Vec<(f32, f32)>,
    routes: Vec<Vec<(f32, f32)>>,
}

fn layered(blocks: usize, width: f32, edges: &[(usize, usize)]) -> Drawn {
    let links: Vec<_> =
        edges.iter().map(|&(from, to)| Link { from, to, label: (0.0, 0.0) }).collect();
    let drawn = layout(&vec![(width, HEIGHT); blocks], &links);
    let routes = drawn.edges.into_iter().map(|route| route.points).collect();
    Drawn { size: (drawn.width, drawn.height), centres: drawn.nodes, routes }
}

/// The blocks one below the other. Jumps run down the right side, and back edges up the left.
fn column(blocks: usize, width: f32, edges: &[(usize, usize)]) -> Drawn {
    let forward = lanes(edges.iter().filter(|&&(from, to)| to > from + 1));
    let backward = lanes(edges.iter().filter(|&&(from, to)| to <= from));
    let reach = |lane: usize| width / 2.0 + LANE * (lane + 2) as f32;
    let side = |lanes: &BTreeMap<usize, usize>| reach(lanes.values().copied().fold(0, usize::max));
    let (x, y) = (side(&backward), |rank: usize| PITCH * (rank as f32 + 0.5));
    let route = |&(from, to): &(usize, usize)| {
        if to == from + 1 {
            return vec![(x, y(from) + HEIGHT / 2.0), (x, y(to) - HEIGHT / 2.0)];
        }
        let (sign, lanes) = if to > from { (1.0, &forward) } else { (-1.0, &backward) };
        let (near, far) = (x + sign * width / 2.0, x + sign * reach(lanes[&to]));
        let (out, back) = (y(from) + 5.0, y(to) - 5.0);
        vec![(near, out), (far, out), (far, back), (near, back)]
    };
    Drawn {
        size: (x + side(&forward), PITCH * blocks as f32),
        centres: (0..blocks).map(|rank| (x, y(rank))).collect(),
        routes: edges.iter().map(route).collect(),
    }
}

/// A lane for each target, which all the edges to it share. The shortest lie nearest.
fn lanes<'a>(edges: impl Iterator<Item = &'a (usize, usize)>) -> BTreeMap<usize, usize> {
    let mut spans = BTreeMap::new();
    for &(from, to) in edges {
        let (low, high) = spans.entry(to).or_insert((to, to));
        (*low, *high) = (from.min(*low), from.max(*high));
    }
    let mut spans = Vec::from_iter(spans);
    spans.sort_by_key(|(_, (low, high))| high - low);
    let mut taken = vec![BTreeMap::new(); MOST_LANES];
    let place = |(to, (low, high)): (usize, (usize, usize))| {
        let is_free = |lane: &BTreeMap<usize, usize>| {
            lane.range(..high).next_back().is_none_or(|(_, &end)| end <= low)
        };
        let lane = taken.iter().position(is_free).unwrap_or(MOST_LANES - 1);
        taken[lane].insert(low, high);
        (to, lane)
    };
    spans.into_iter().map(place).collect()
}
