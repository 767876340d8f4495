//! Program points, and the labels that name them (spec: Labels).

use std::fmt;

use index_vec::IndexVec;

use crate::cfg::Cfg;
use crate::ir::{BlockId, Body, Location};

/// One of the five states of a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Phase {
    /// Before anything happens. It has no actions.
    Initial,
    /// Dead borrows have expired, and the operands have what they need.
    PreOperands,
    /// The operands have been moved or borrowed.
    PostOperands,
    /// The main effect has what it needs.
    PreMain,
    /// The statement is done.
    PostMain,
}

impl Phase {
    /// The phases in order.
    pub const ALL: [Phase; 5] =
        [Phase::Initial, Phase::PreOperands, Phase::PostOperands, Phase::PreMain, Phase::PostMain];

    /// Its name, such as `pre_operands`.
    pub fn name(self) -> &'static str {
        ["initial", "pre_operands", "post_operands", "pre_main", "post_main"][self as usize]
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A point at which something can happen to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Point {
    /// On the way into a block.
    Start(BlockId),
    /// In a phase of a statement.
    Phase(Location, Phase),
    /// On the way out of a block.
    End(BlockId),
}

/// The number of a point, and a count that tells apart the snapshots taken there.
///
/// Points are numbered in reverse postorder, so on any path a later label is a greater one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RawLabel(pub(crate) u32);

impl RawLabel {
    /// No label. In the Latest map it means that the place was never written.
    pub(crate) const NONE: RawLabel = RawLabel(0);
    const REPEAT_BITS: u32 = 8;

    pub(crate) fn is_none(self) -> bool {
        self == RawLabel::NONE
    }

    /// How many snapshots of the same node came before this one at its point.
    pub(crate) fn repeat(self) -> u32 {
        self.0 % (1 << RawLabel::REPEAT_BITS)
    }

    /// The first label of the point after this one's, given that this is the first of its own.
    pub(crate) fn next_point(self) -> RawLabel {
        RawLabel(self.0 + (1 << RawLabel::REPEAT_BITS))
    }

    /// This label and the later ones of its point.
    pub(crate) fn repeats(self) -> impl Iterator<Item = RawLabel> {
        (self.0..=self.0 | ((1 << RawLabel::REPEAT_BITS) - 1)).map(RawLabel)
    }
}

/// The numbering of one function's points.
#[derive(Debug)]
pub(crate) struct Points {
    /// The number of each reachable block's start. Four per statement follow, then the end.
    starts: IndexVec<BlockId, u32>,
    count: usize,
}

impl Points {
    /// The most points that labels can name.
    pub(crate) const LIMIT: usize = 1 << (32 - RawLabel::REPEAT_BITS);

    pub(crate) fn new(body: &Body, cfg: &Cfg) -> Points {
        let mut starts = IndexVec::from_vec(vec![0; body.blocks.len()]);
        let mut count = 1;
        for &block in cfg.order() {
            starts[block] = count as u32;
            count += 4 * (body.blocks[block].statements.len() + 1) + 2;
        }
        Points { starts, count }
    }

    /// One more than the greatest number.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn number(&self, point: Point, body: &Body) -> u32 {
        match point {
            Point::Start(block) => self.starts[block],
            Point::Phase(at, phase) => self.starts[at.block] + 4 * at.index + phase as u32,
            Point::End(block) => self.starts[block] + 4 * body.end(block).index + 5,
        }
    }

    pub(crate) fn label(&self, point: Point, body: &Body) -> RawLabel {
        RawLabel(self.number(point, body) << RawLabel::REPEAT_BITS)
    }

    pub(crate) fn point(&self, label: RawLabel, body: &Body, cfg: &Cfg) -> Point {
        let number = (label.0 >> RawLabel::REPEAT_BITS).max(1);
        let order = cfg.order();
        let block = order[order.partition_point(|&block| self.starts[block] <= number) - 1];
        match (number - self.starts[block]).checked_sub(1) {
            None => Point::Start(block),
            Some(offset) if offset / 4 > body.end(block).index => Point::End(block),
            Some(offset) => {
                let phase = Phase::ALL[offset as usize % 4 + 1];
                Point::Phase(Location { block, index: offset / 4 }, phase)
            }
        }
    }
}
