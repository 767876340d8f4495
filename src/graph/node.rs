//! Nodes, packed so that sorting them puts related ones side by side.

use std::cmp::Ordering;

use super::{RawLabel, SlotId};
use crate::ir::{Local, Region};

/// Which state of a lifetime projection a node stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Lifetime<Label = crate::Label> {
    /// The borrows that the place holds now.
    Current,
    /// Those that it held at a point.
    At(Label),
    /// Those that it will hold when it is no longer blocked.
    Future,
}

/// What a node is, or is a projection of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RawBase {
    /// A place, current if the label is `NONE`.
    Place(SlotId, RawLabel),
    /// The caller's place behind an argument. That of `_0` is [the outside](RawNode::is_outside).
    Origin(Local),
    /// An operand, by its position, of the statement that the label names.
    Constant(u32, RawLabel),
}

/// A place or a lifetime projection.
///
/// Nodes sort by the place's label, then by zone, then by slot. Slots are in preorder, so the
/// present nodes under a place form one range, which the labelled projections do not clutter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RawNode {
    /// From the top: 32 bits of label, 2 of zone, 28 of slot, 2 of form.
    base: u64,
    /// From the top: 32 bits of region, 32 of the lifetime's label.
    lifetime: u64,
}

impl Ord for RawNode {
    fn cmp(&self, other: &RawNode) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for RawNode {
    fn partial_cmp(&self, other: &RawNode) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    fn lt(&self, other: &RawNode) -> bool {
        self.key() < other.key()
    }
}

const ZONE: u64 = 3 << 30;
const PRESENT: u64 = 0;
const PAST: u64 = 1 << 30;
const ORIGIN: u64 = 2 << 30;
const CONSTANT: u64 = 3 << 30;

const FORM: u64 = 3;
const PLACE: u64 = 0;
const CURRENT: u64 = 1;
const FUTURE: u64 = 2;
const LABELLED: u64 = 3;

impl RawNode {
    /// Sorts before every other node.
    pub(crate) const FIRST: RawNode = RawNode { base: 0, lifetime: 0 };

    /// Both halves as one number, which a search compares without a branch.
    fn key(self) -> u128 {
        u128::from(self.base) << 64 | u128::from(self.lifetime)
    }

    fn new(label: RawLabel, zone: u64, index: u32) -> RawNode {
        RawNode { base: u64::from(label.0) << 32 | zone | u64::from(index) << 2, lifetime: 0 }
    }

    /// The current place.
    pub(crate) fn place(slot: SlotId) -> RawNode {
        RawNode::new(RawLabel::NONE, PRESENT, slot.raw())
    }

    pub(crate) fn origin(argument: Local) -> RawNode {
        RawNode::new(RawLabel::NONE, ORIGIN, argument.raw())
    }

    pub(crate) fn constant(operand: usize, statement: RawLabel) -> RawNode {
        RawNode::new(statement, CONSTANT, operand as u32)
    }

    pub(crate) fn base(self) -> RawBase {
        let index = (self.base as u32 & !(ZONE as u32)) >> 2;
        match self.base & ZONE {
            ORIGIN => RawBase::Origin(Local::from_raw(index)),
            CONSTANT => RawBase::Constant(index, self.label()),
            _ => RawBase::Place(SlotId::from_raw(index), self.label()),
        }
    }

    /// The place, labelled or not, that this is or projects.
    pub(crate) fn slot(self) -> Option<SlotId> {
        match self.base() {
            RawBase::Place(slot, _) => Some(slot),
            _ => None,
        }
    }

    /// The same, if the place has no label.
    pub(crate) fn current_slot(self) -> Option<SlotId> {
        self.slot().filter(|_| self.label().is_none())
    }

    /// The label of the place.
    pub(crate) fn label(self) -> RawLabel {
        RawLabel((self.base >> 32) as u32)
    }

    pub(crate) fn with_label(self, label: RawLabel) -> RawNode {
        RawNode { base: u64::from(label.0) << 32 | u64::from(self.base as u32), ..self }
    }

    /// Another place, with the label of this node's place.
    pub(crate) fn sibling(self, slot: SlotId) -> RawNode {
        RawNode::place(slot).with_label(self.label())
    }

    pub(crate) fn is_place(self) -> bool {
        self.base & FORM == PLACE
    }

    /// Whether it is what the caller lent to an argument, rather than a later state of that.
    pub(crate) fn is_lent_by_caller(self) -> bool {
        self.base & (ZONE | FORM) == ORIGIN | CURRENT
    }

    /// Whether it projects the outside, where a callee keeps borrows that no value of ours holds.
    pub(crate) fn is_outside(self) -> bool {
        self.base() == RawBase::Origin(Local::RESULT)
    }

    pub(crate) fn is_future(self) -> bool {
        self.base & FORM == FUTURE
    }

    /// The region of a lifetime projection.
    pub(crate) fn region(self) -> Region {
        Region::new((self.lifetime >> 32) as usize)
    }

    /// `None` for a place.
    pub(crate) fn lifetime(self) -> Option<Lifetime<RawLabel>> {
        match self.base & FORM {
            PLACE => None,
            CURRENT => Some(Lifetime::Current),
            FUTURE => Some(Lifetime::Future),
            _ => Some(Lifetime::At(RawLabel(self.lifetime as u32))),
        }
    }

    fn reform(self, form: u64, region: Region, label: RawLabel) -> RawNode {
        let zone = match self.base & ZONE {
            PRESENT | PAST if form == LABELLED => PAST,
            PRESENT | PAST => PRESENT,
            zone => zone,
        };
        RawNode {
            base: self.base & !(ZONE | FORM) | zone | form,
            lifetime: (region.index() as u64) << 32 | u64::from(label.0),
        }
    }

    /// The place that this is or projects.
    pub(crate) fn as_place(self) -> RawNode {
        self.reform(PLACE, Region::STATIC, RawLabel::NONE)
    }

    /// The current projection of this node's place for `region`.
    pub(crate) fn project(self, region: Region) -> RawNode {
        self.reform(CURRENT, region, RawLabel::NONE)
    }

    /// This projection with no label on its lifetime.
    pub(crate) fn current(self) -> RawNode {
        self.project(self.region())
    }

    /// This projection in the future.
    pub(crate) fn future(self) -> RawNode {
        self.reform(FUTURE, self.region(), RawLabel::NONE)
    }

    /// This projection as it was at `label`.
    pub(crate) fn at(self, label: RawLabel) -> RawNode {
        self.reform(LABELLED, self.region(), label)
    }

    /// Sorts just before the labelled projections of this node's place.
    pub(crate) fn past(self) -> RawNode {
        RawNode { base: self.base & !(ZONE | FORM) | PAST, lifetime: 0 }
    }

    /// One byte that nodes with the same place and form share, and few others.
    pub(crate) fn tag(self) -> u8 {
        let scattered = (self.base >> 30).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56;
        (self.base as u8).wrapping_add(scattered as u8)
    }

    /// How far the tags of the nodes from here up to `end` can lie after this one's, going round.
    pub(crate) fn tags_up_to(self, end: RawNode) -> u8 {
        let is_near = self.base >> 30 == end.base >> 30;
        if is_near { end.base.wrapping_sub(self.base).min(255) as u8 } else { u8::MAX }
    }

    /// The least value that sorts after this node.
    pub(crate) fn successor(self) -> RawNode {
        RawNode { lifetime: self.lifetime + 1, ..self }
    }
}
