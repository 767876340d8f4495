//! What the types say about the places of a function: their parts, regions and overlaps.

use std::ops::{Index, Range};

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::cells;
use crate::graph::{EdgeKind, RawEdge, RawNode, SlotId, Step};
use crate::ir::{
    AdtKind, Body, Items, Local, Mutability, PlaceId, Projection, Region, Type, Variance,
};
use crate::{Analysis, Place};

/// How a place comes apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// Into all its fields at once, if it has any.
    Product,
    Enum,
    Union,
    Box,
    Reference(Mutability),
    Array,
    Slice,
}

/// One place.
#[derive(Debug)]
pub(super) struct Info {
    pub(super) local: Local,
    pub(super) parent: Option<SlotId>,
    /// `Rest` for a local, too.
    pub(super) step: Step,
    /// The first place that is not under it.
    pub(super) end: SlotId,
    pub(super) ty: Type,
    pub(super) form: Form,
    /// The regions for which it has a projection that can hold a borrow, and whether each is nested.
    pub(super) regions: SmallVec<[(Region, bool); 2]>,
    pub(super) is_borrowed: bool,
    pub(super) is_behind_shared: bool,
    /// It goes through `[i]`.
    pub(super) is_indexed: bool,
    /// It is, or lies in, a subslice of an array that has no elements.
    pub(super) is_vacant: bool,
    /// The outermost array, slice or union that it lies in.
    pub(super) container: Option<SlotId>,
    /// The cells that say whether it is initialised.
    pub(super) cells: Range<u32>,
}

/// How a place lies to one that is neither its prefix nor its part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Overlap {
    Apart,
    /// They may share memory.
    Shares,
    /// It may lie behind the other, which is or holds a pointer.
    Behind,
    /// The other may lie behind a reference in it.
    Before,
}

/// Every place that a graph can hold, each before its parts.
#[derive(Debug)]
pub(super) struct Places {
    table: IndexVec<SlotId, Info>,
    roots: IndexVec<Local, SlotId>,
    /// For each cell, the last place that has it.
    owners: Vec<SlotId>,
    /// For each place of the IR, the place that stands for it, and whether that is only the raw
    /// pointer that it goes through.
    mentioned: IndexVec<PlaceId, (SlotId, bool)>,
}

impl Index<SlotId> for Places {
    type Output = Info;

    fn index(&self, place: SlotId) -> &Info {
        &self.table[place]
    }
}

fn form(ty: &Type, step: Step, items: &Items) -> Form {
    match ty {
        Type::Ref(_, mutability, _) => Form::Reference(*mutability),
        Type::Array(..) => Form::Array,
        Type::Slice(_) => Form::Slice,
        Type::Adt(..) if matches!(step, Step::Project(Projection::Downcast(_))) => Form::Product,
        Type::Adt(adt, _) => match items.adts[*adt].kind {
            AdtKind::Enum => Form::Enum,
            AdtKind::Union => Form::Union,
            AdtKind::Box => Form::Box,
            AdtKind::Struct | AdtKind::Opaque => Form::Product,
        },
        _ => Form::Product,
    }
}

/// The regions of a type that can hold a borrow, and whether each is nested.
pub(super) fn regions_of(ty: &Type, body: &Body) -> SmallVec<[(Region, bool); 2]> {
    let mut regions: SmallVec<[(Region, bool); 2]> = SmallVec::new();
    body.each_projection(ty, &mut |region, variance| {
        let is_nested = variance == Variance::Invariant;
        match regions.iter_mut().find(|(known, _)| *known == region) {
            Some((_, nested)) => *nested |= is_nested,
            None if variance.holds_borrows() => regions.push((region, is_nested)),
            None => {}
        }
    });
    regions
}

/// Every place that the graph can hold, each before its parts.
fn all_places(analysis: &Analysis) -> impl Iterator<Item = Place> + '_ {
    let forest = &analysis.context.forest;
    let count = forest[forest.root(analysis.body().locals.last_idx())].end.index();
    (0..count).map(|slot| Place::new(&analysis.context, SlotId::new(slot)))
}

impl Places {
    /// Takes from the analysis only the list of places. All else follows from their types.
    pub(super) fn new(analysis: &Analysis) -> Places {
        let body = analysis.body();
        let (mut table, mut roots) =
            (IndexVec::<SlotId, Info>::new(), IndexVec::<Local, SlotId>::new());
        for place in all_places(analysis) {
            let (id, parent) = (table.next_idx(), place.parent().map(|parent| parent.slot));
            let last = parent.filter(|_| !place.is_rest()).and_then(|_| place.projection().pop());
            let (step, ty) = (last.map_or(Step::Rest, Step::Project), place.ty());
            let mut info = Info {
                local: place.local(),
                parent,
                step,
                end: id + 1,
                form: form(&ty, step, &body.items),
                regions: regions_of(&ty, body),
                ty,
                is_borrowed: false,
                is_behind_shared: false,
                is_indexed: matches!(last, Some(Projection::Index(_))),
                is_vacant: false,
                container: None,
                cells: 0..0,
            };
            if let Some(parent) = parent {
                let above = &table[parent];
                info.is_borrowed = above.is_borrowed || matches!(above.form, Form::Reference(_));
                info.is_behind_shared =
                    above.is_behind_shared || above.form == Form::Reference(Mutability::Shared);
                info.is_indexed |= above.is_indexed;
                let is_empty = matches!(last, Some(Projection::Subslice { from, to, from_end: false }) if from == to);
                info.is_vacant =
                    above.is_vacant || is_empty && matches!(above.ty, Type::Array(_, Some(_)));
                let contains = matches!(above.form, Form::Array | Form::Slice | Form::Union);
                info.container = above.container.or(contains.then_some(parent));
                let of_local = &table[roots[info.local]].regions;
                info.regions.retain(|(region, _)| of_local.iter().any(|(own, _)| own == region));
            } else {
                roots.push(id);
            }
            table.push(info);
        }
        for place in table.indices().rev() {
            if let Some(parent) = table[place].parent {
                table[parent].end = table[parent].end.max(table[place].end);
            }
        }
        let mut places = Places { table, roots, owners: Vec::new(), mentioned: IndexVec::new() };
        for (place, cells) in cells::lay_out(&places).into_iter_enumerated() {
            places.owners.resize(places.owners.len().max(cells.end as usize), place);
            places.owners[cells.start as usize..cells.end as usize].fill(place);
            places.table[place].cells = cells;
        }
        let children: FxHashMap<(SlotId, Step), SlotId> = (places.table.iter_enumerated())
            .filter_map(|(place, info)| Some(((info.parent?, info.step), place)))
            .collect();
        for data in &body.places {
            let found = data.step.map_or((places.root(data.local), false), |(parent, step)| {
                let (above, is_raw) = places.mentioned[parent];
                let child = children.get(&(above, Step::Project(step))).filter(|_| !is_raw);
                child.map_or((above, true), |&child| (child, false))
            });
            places.mentioned.push(found);
        }
        places
    }

    pub(super) fn all(&self) -> impl Iterator<Item = SlotId> + use<> {
        (0..self.table.len()).map(SlotId::new)
    }

    pub(super) fn root(&self, local: Local) -> SlotId {
        self.roots[local]
    }

    pub(super) fn owner(&self, cell: u32) -> SlotId {
        self.owners[cell as usize]
    }

    /// The place for one of the IR, unless that lies behind a raw pointer.
    pub(super) fn modelled(&self, place: PlaceId) -> Option<SlotId> {
        let (slot, is_raw) = self.mentioned[place];
        (!is_raw).then_some(slot)
    }

    /// The same, or else the raw pointer.
    pub(super) fn nearest(&self, place: PlaceId) -> SlotId {
        self.mentioned[place].0
    }

    /// The place and all that is under it.
    pub(super) fn under(&self, place: SlotId) -> impl Iterator<Item = SlotId> + use<> {
        (place.index()..self[place].end.index()).map(SlotId::new)
    }

    pub(super) fn children(&self, place: SlotId) -> impl Iterator<Item = SlotId> + '_ {
        let within = move |child: SlotId| (child < self[place].end).then_some(child);
        std::iter::successors(within(place + 1), move |&child| within(self[child].end))
    }

    /// The place, its parent, and so on up to the local.
    pub(super) fn upwards(&self, place: SlotId) -> impl Iterator<Item = SlotId> + '_ {
        std::iter::successors(Some(place), |&place| self[place].parent)
    }

    pub(super) fn contains(&self, outer: SlotId, inner: SlotId) -> bool {
        outer <= inner && inner < self[outer].end
    }

    /// Whether it is a subslice of an array that has no elements.
    pub(super) fn is_empty_run(&self, place: SlotId) -> bool {
        self[place].is_vacant
            && matches!(self[place].step, Step::Project(Projection::Subslice { .. }))
    }

    pub(super) fn has_region(&self, place: SlotId, region: Region) -> bool {
        self[place].regions.iter().any(|(own, _)| *own == region)
    }

    /// The parts that come with `part` when its parent is unpacked. The first names the edge.
    pub(super) fn siblings(&self, part: SlotId) -> SmallVec<[SlotId; 4]> {
        let Some(parent) = self[part].parent else { return smallvec![part] };
        match self[parent].form {
            Form::Product => self.children(parent).collect(),
            Form::Array | Form::Slice => {
                let is_rest = |&other: &SlotId| other != part && self[other].step == Step::Rest;
                std::iter::once(part).chain(self.children(parent).filter(is_rest)).collect()
            }
            _ => smallvec![part],
        }
    }

    /// The nodes that an edge leads to.
    pub(super) fn targets(&self, edge: RawEdge) -> SmallVec<[RawNode; 4]> {
        match (edge.kind, edge.to.slot()) {
            (EdgeKind::Unpack(_), Some(first)) => {
                self.siblings(first).into_iter().map(|part| edge.to.sibling(part)).collect()
            }
            _ => smallvec![edge.to],
        }
    }

    /// How `place` lies to `other` (spec: Overlap). A prefix and its part count as apart.
    pub(super) fn overlap(&self, place: SlotId, other: SlotId) -> Overlap {
        if self[place].local != self[other].local
            || self.contains(place, other)
            || self.contains(other, place)
        {
            return Overlap::Apart;
        }
        let below_fork = |from: SlotId, off: SlotId| -> SmallVec<[SlotId; 8]> {
            self.upwards(from).take_while(|&above| !self.contains(above, off)).collect()
        };
        let (mut own, mut theirs) = (below_fork(place, other), below_fork(other, place));
        while let (Some(&a), Some(&b)) = (own.last(), theirs.last()) {
            let (Step::Project(left), Step::Project(right)) = (self[a].step, self[b].step) else {
                if self[a].step == self[b].step {
                    return Overlap::Shares;
                }
                return Overlap::Apart;
            };
            let is_subslice = |step| matches!(step, Projection::Subslice { .. });
            match self[a].parent.map(|parent| self[parent].form) {
                _ if left == right => {}
                Some(Form::Union) => break,
                Some(Form::Array | Form::Slice) if elements_meet(left, right) => {
                    if is_subslice(left) || is_subslice(right) {
                        break;
                    }
                }
                _ => return Overlap::Apart,
            }
            own.pop();
            theirs.pop();
        }
        // Memory is the same only behind as many pointers, be they references or boxes.
        let form_above = |step: SlotId| self[step].parent.map(|parent| self[parent].form);
        let pointers = |steps: &[SlotId]| -> SmallVec<[Form; 4]> {
            let forms = steps.iter().rev().filter_map(|&step| form_above(step));
            forms.filter(|form| matches!(form, Form::Box | Form::Reference(_))).collect()
        };
        match pointers(&theirs).get(pointers(&own).len()..) {
            None => Overlap::Behind,
            Some(further) if further.iter().all(|&form| form == Form::Box) => Overlap::Shares,
            Some(_) => Overlap::Before,
        }
    }
}

/// Whether two projections of one array or slice may have an element in common.
fn elements_meet(left: Projection, right: Projection) -> bool {
    use Projection::{ConstantIndex, Subslice};
    match (left, right) {
        (
            ConstantIndex { offset: a, min_length: m, from_end: a_from_end },
            ConstantIndex { offset: b, min_length: n, from_end: b_from_end },
        ) => match a_from_end == b_from_end {
            true => a == b,
            false => a.saturating_add(b) >= m.max(n),
        },
        (ConstantIndex { offset, from_end: counts_back, .. }, Subslice { from, to, from_end }) => {
            match (counts_back, from_end) {
                (false, false) => (from..to).contains(&offset),
                (false, true) => offset >= from,
                (true, true) => offset > to,
                (true, false) => true,
            }
        }
        (Subslice { .. }, ConstantIndex { .. }) => elements_meet(right, left),
        (
            Subslice { from: a, to: b, from_end: false },
            Subslice { from: c, to: d, from_end: false },
        ) => a < d && c < b,
        _ => true,
    }
}
