//! Which places share memory although neither is a prefix of the other (spec: Overlap).

use super::atoms::cells_of;
use super::{Forest, Shape, SlotId, Step};
use crate::ir::Projection;

impl Forest {
    /// Whether the place with these steps overlaps `other`, a slot of the same local, through
    /// different elements of an array or fields of a union.
    pub(crate) fn overlaps_sideways(&self, steps: &[Step], other: SlotId) -> bool {
        let descent = self.descent(other);
        let mut has_forked = false;
        for (pair, &step) in descent.windows(2).zip(steps) {
            let theirs = self[pair[1]].step;
            if step == theirs {
                continue;
            }
            has_forked = true;
            match self[pair[0]].shape {
                Shape::Union => return true,
                Shape::Array if !elements_overlap(step, theirs) => return false,
                // Below a subslice the steps no longer line up.
                Shape::Array if is_subslice(step) || is_subslice(theirs) => return true,
                Shape::Array => {}
                _ => return false,
            }
        }
        has_forked
    }

    /// The smallest runs of an array that the part `step`, which has no slot, overlaps.
    pub(crate) fn runs_under(&self, array: SlotId, step: Step) -> impl Iterator<Item = SlotId> {
        self.children(array)
            .filter(move |&run| self.cells(run).is_some() && elements_overlap(step, self[run].step))
            .filter(|&run| self.owner(self[run].atoms.start) >= run)
    }

    /// Whether two children of an array or union may be the same memory.
    pub(crate) fn siblings_overlap(&self, parent: SlotId, a: SlotId, b: SlotId) -> bool {
        self[parent].shape == Shape::Union || elements_overlap(self[a].step, self[b].step)
    }
}

fn is_subslice(step: Step) -> bool {
    matches!(step, Step::Project(Projection::Subslice { .. }))
}

/// The rule of rustc's borrow checker for two parts of one array or slice.
pub(super) fn elements_overlap(a: Step, b: Step) -> bool {
    use Projection::{ConstantIndex, Subslice};
    if let (Some(a), Some(b)) = (cells_of(a), cells_of(b)) {
        return a.start < b.end && b.start < a.end;
    }
    let (Step::Project(a), Step::Project(b)) = (a, b) else { return false };
    match (a.min(b), a.max(b)) {
        (
            ConstantIndex { offset: first, min_length: m, from_end: first_from_end },
            ConstantIndex { offset: second, min_length: n, from_end: second_from_end },
        ) => match first_from_end == second_from_end {
            true => first == second,
            false => first.saturating_add(second) >= m.max(n),
        },
        (ConstantIndex { offset, from_end: false, .. }, Subslice { from, .. }) => offset >= from,
        (ConstantIndex { offset, from_end: true, .. }, Subslice { to, from_end: true, .. }) => {
            offset > to
        }
        _ => true,
    }
}
