//! Dense numbers for the reachable statements, and lists that are kept for each.

use std::ops::{Index, Range};

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use crate::cfg::Graph;
use crate::ir::{BlockId, Body, Location};

/// A reachable statement or terminator, numbered in reverse postorder.
pub(crate) type Point = usize;

/// The graph over all edges, and the points of its blocks.
#[derive(Debug)]
pub(crate) struct Points {
    pub(crate) graph: Graph,
    /// Empty for a block that is not reachable.
    ranges: IndexVec<BlockId, Range<Point>>,
    count: usize,
}

impl Points {
    pub(crate) fn new(body: &Body) -> Points {
        let graph = Graph::new(body, |_| true);
        let mut ranges = index_vec![0..0; body.blocks.len()];
        let mut count = 0;
        for &block in graph.order() {
            ranges[block] = count..count + body.blocks[block].statements.len() + 1;
            count = ranges[block].end;
        }
        Points { graph, ranges, count }
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn of(&self, block: BlockId) -> Range<Point> {
        self.ranges[block].clone()
    }

    /// The first point of a reachable block.
    pub(crate) fn start(&self, block: BlockId) -> Point {
        self.ranges[block].start
    }

    /// The terminator of a reachable block.
    pub(crate) fn end(&self, block: BlockId) -> Point {
        self.ranges[block].end - 1
    }

    /// The point of a location, unless it is unreachable or does not exist.
    pub(crate) fn at(&self, location: Location) -> Option<Point> {
        self.ranges.get(location.block)?.clone().nth(location.index as usize)
    }

    pub(crate) fn location(&self, point: Point) -> Location {
        let order = self.graph.order();
        let block = order[order.partition_point(|&block| self.ranges[block].end <= point)];
        Location { block, index: (point - self.start(block)) as u32 }
    }

    /// The location of every point, in order.
    pub(crate) fn locations(&self) -> impl Iterator<Item = Location> {
        self.graph.order().iter().flat_map(|&block| {
            (0..self.ranges[block].len() as u32).map(move |index| Location { block, index })
        })
    }

    pub(crate) fn successors(&self, point: Point) -> SmallVec<[Point; 2]> {
        let block = self.location(point).block;
        if point < self.end(block) {
            return smallvec::smallvec![point + 1];
        }
        self.graph.successors(block).iter().map(|&target| self.start(target)).collect()
    }

    pub(crate) fn predecessors(&self, point: Point) -> SmallVec<[Point; 2]> {
        let block = self.location(point).block;
        if point > self.start(block) {
            return smallvec::smallvec![point - 1];
        }
        self.graph.predecessors(block).iter().map(|&source| self.end(source)).collect()
    }
}

/// A list for each point, filled in the order of the points.
#[derive(Debug)]
pub(crate) struct PerPoint<T> {
    items: Vec<T>,
    ends: Vec<u32>,
}

impl<T> PerPoint<T> {
    pub(crate) fn new(points: &Points) -> PerPoint<T> {
        PerPoint { items: Vec::with_capacity(points.count), ends: Vec::with_capacity(points.count) }
    }

    /// Adds to the list of the current point.
    pub(crate) fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// The list of the current point.
    pub(crate) fn current(&mut self) -> &mut [T] {
        &mut self.items[self.ends.last().map_or(0, |&end| end as usize)..]
    }

    /// Goes on to the next point.
    pub(crate) fn advance(&mut self) {
        self.ends.push(self.items.len() as u32);
    }

    /// The lists of all points, one after the other.
    pub(crate) fn all(&self) -> &[T] {
        &self.items
    }
}

impl<T> Index<Point> for PerPoint<T> {
    type Output = [T];

    fn index(&self, point: Point) -> &[T] {
        let start = point.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.items[start as usize..self.ends[point] as usize]
    }
}
