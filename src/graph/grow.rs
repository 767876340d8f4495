//! Builds the forest from the places that a body mentions.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::atoms::cells_of;
use super::{Forest, Shape, Slot, SlotId, Step, Target};
use crate::ir::{Body, PlaceId, Projection, Rvalue, StatementKind, Type};

impl Forest {
    pub(crate) fn new(body: &Body) -> Forest {
        let mut extensions: Vec<(PlaceId, Projection, PlaceId)> = (body.places.iter_enumerated())
            .filter_map(|(place, data)| data.step.map(|(parent, step)| (parent, step, place)))
            .collect();
        extensions.sort_unstable();
        let nowhere = Target { slot: SlotId::new(0), is_outside: false };
        let mut forest = Forest {
            slots: IndexVec::with_capacity(body.places.len()),
            targets: IndexVec::from_vec(vec![nowhere; body.places.len()]),
            ..Forest::default()
        };
        let statements = body.blocks.iter().flat_map(|block| &block.statements);
        let empty_boxes = statements.filter_map(|statement| match statement.kind {
            StatementKind::Assign(place, Rvalue::ShallowInitBox(_)) => Some(place),
            _ => None,
        });
        let empty_boxes = empty_boxes.collect();
        let mut grower = Grower { forest: &mut forest, body, extensions, empty_boxes };
        for (local, data) in body.locals.iter_enumerated() {
            let root = Slot::root(local, data.ty.clone(), body);
            grower.grow(root, Some(PlaceId::of(local)));
        }
        for (place, data) in body.places.iter_enumerated() {
            let Some((parent, _)) = data.step else { continue };
            let above = forest.targets[parent];
            if above.is_outside || matches!(body.places[parent].ty, Type::Pointer(..)) {
                forest.targets[place] = Target { slot: above.slot, is_outside: true };
            }
        }
        forest.number_atoms(body);
        forest
    }
}

/// Adds the slots, given which places of the IR extend which.
struct Grower<'a> {
    forest: &'a mut Forest,
    body: &'a Body,
    extensions: Vec<(PlaceId, Projection, PlaceId)>,
    /// Their contents need a slot to be missing from, whether or not the body mentions them.
    empty_boxes: FxHashSet<PlaceId>,
}

impl Grower<'_> {
    fn grow(&mut self, slot: Slot, place: Option<PlaceId>) -> SlotId {
        let id = self.forest.slots.push(slot);
        if let Some(place) = place {
            self.forest.targets[place].slot = id;
            for (step, extension) in self.steps_below(id, place) {
                let parent = &self.forest[id];
                let ty = match (extension, step) {
                    (Some(extension), _) => self.body.places[extension].ty.clone(),
                    (None, Step::Rest) => parent.ty.clone(),
                    (None, Step::Project(step)) => (self.body.items)
                        .project(&parent.ty, self.body.places[place].variant(), step)
                        .expect("a sibling of a well-typed place is well typed"),
                };
                let child = self.grow(parent.child(id, step, ty, self.body), extension);
                if !self.forest[child].regions.is_empty() {
                    self.forest.slots[id].carriers.push(child);
                }
            }
        }
        self.forest.slots[id].end = self.forest.slots.next_idx();
        id
    }

    /// The children of a slot: those that the body mentions, and the siblings that come with them.
    fn steps_below(&self, id: SlotId, place: PlaceId) -> Vec<(Step, Option<PlaceId>)> {
        let first = self.extensions.partition_point(|extension| extension.0 < place);
        let mentioned =
            self.extensions[first..].iter().take_while(|extension| extension.0 == place);
        let mut steps: Vec<_> =
            mentioned.map(|&(_, step, p)| (Step::Project(step), Some(p))).collect();
        let slot = &self.forest[id];
        if slot.shape == Shape::Box && self.empty_boxes.contains(&place) {
            steps.push((Step::DEREF, None));
        }
        if steps.is_empty() || slot.shape == Shape::Leaf {
            return Vec::new();
        }
        let sibling = |projection| (Step::Project(projection), None);
        match (slot.shape, &slot.ty) {
            (Shape::Fields, Type::Tuple(fields)) => {
                steps.extend((0..fields.len() as u32).map(Projection::Field).map(sibling));
            }
            (Shape::Fields, Type::Adt(adt, _)) => {
                let variant = self.body.places[place].variant() as usize;
                let variant = &self.body.items.adts[*adt].variants[variant];
                steps.extend((0..variant.fields.len() as u32).map(Projection::Field).map(sibling));
                steps.extend(variant.is_open.then_some((Step::Rest, None)));
            }
            (Shape::Array, ty) => {
                if let Type::Array(_, Some(length)) = ty {
                    steps.extend(gaps(&steps, *length).into_iter().map(sibling));
                }
                steps.push((Step::Rest, None));
            }
            _ => {}
        }
        steps.sort_by_key(|step| step.0);
        steps.dedup_by_key(|step| step.0);
        steps
    }
}

/// Subslices that cut an array at every border of the mentioned runs, so that each stretch which
/// can be moved on its own has a place.
fn gaps(mentioned: &[(Step, Option<PlaceId>)], length: u64) -> Vec<Projection> {
    let mut runs: Vec<_> =
        mentioned.iter().filter_map(|step| cells_of(step.0)).map(|c| (c.start, c.end)).collect();
    if runs.is_empty() {
        return Vec::new();
    }
    runs.sort_unstable();
    let mut borders: Vec<u64> =
        runs.iter().flat_map(|run| [run.0, run.1]).chain([0, length]).collect();
    borders.sort_unstable();
    borders.dedup();
    (borders.windows(2))
        .filter(|pair| runs.binary_search(&(pair[0], pair[1])).is_err())
        .map(|pair| Projection::Subslice { from: pair[0], to: pair[1], from_end: false })
        .collect()
}
