//! The places of a function, numbered so that a place and its parts are a range of *cells*.
//!
//! A place's first cell is its own. Two kinds of cell belong to no place: the contents of a box
//! that is never dereferenced, and a run of array elements that only subslices cover.

use std::ops::Range;

use index_vec::IndexVec;

use crate::ir::{AdtKind, Body, Indirection, PlaceId, Projection, Type};

/// The steps that lead to a place, last first, each with the place that it starts from.
pub(crate) fn steps(body: &Body, place: PlaceId) -> impl Iterator<Item = (PlaceId, Projection)> {
    std::iter::successors(body.places[place].step, |&(base, _)| body.places[base].step)
}

/// A place and its prefixes, longest first.
pub(crate) fn prefixes(body: &Body, place: PlaceId) -> impl Iterator<Item = PlaceId> {
    std::iter::once(place).chain(steps(body, place).map(|(base, _)| base))
}

/// Why a place cannot be moved out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Immovable {
    BehindReference,
    BehindPointer,
    InsideDestructor,
    InsideSlice,
    Indexed,
}

pub(crate) struct PlaceTree {
    nodes: IndexVec<PlaceId, Node>,
    cell_count: usize,
}

#[derive(Clone, Default)]
struct Node {
    cells: Range<u32>,
    /// The first cell that no part has taken yet, while the tree is being built.
    free: u32,
    /// For a subslice of an array, the cells of the elements that it covers.
    elements: Option<Range<u32>>,
    /// For a subslice, the own cell of its array.
    array: u32,
    /// The outermost prefix that goes as a whole if this place is moved, such as a union.
    moves_with: Option<PlaceId>,
    /// The array that the place is somewhere in, or the subslice that it is or is in.
    somewhere_in: Option<PlaceId>,
    immovable: Option<Immovable>,
    parts_overlap: bool,
}

/// The elements `span` of `array`, as the constant index or subslice `place` names them.
struct Elements {
    array: PlaceId,
    span: Range<u64>,
    place: PlaceId,
    is_single: bool,
}

impl PlaceTree {
    pub(super) fn new(body: &Body) -> PlaceTree {
        let nodes = IndexVec::from_vec(vec![Node::default(); body.places.len()]);
        let mut tree = PlaceTree { nodes, cell_count: 0 };
        let mut elements = Vec::new();
        for (place, data) in body.places.iter_enumerated().skip(body.locals.len()) {
            let Some((base, projection)) = data.step else { continue };
            tree.classify(body, place, base, projection);
            if let Some(span) = span_of(projection) {
                elements.push(Elements {
                    array: base,
                    span,
                    place,
                    is_single: is_element(projection),
                });
            }
        }
        elements.sort_unstable_by_key(|each| each.array);
        tree.number(body, &elements);
        tree
    }

    fn classify(&mut self, body: &Body, place: PlaceId, base: PlaceId, projection: Projection) {
        let ty = &body.places[base].ty;
        let adt = if let Type::Adt(adt, _) = ty { Some(&body.items.adts[*adt]) } else { None };
        let is_union = adt.is_some_and(|adt| adt.kind == AdtKind::Union);
        let immovable = match (projection, ty) {
            (Projection::Deref, Type::Ref(..)) => Some(Immovable::BehindReference),
            (Projection::Deref, Type::Pointer(..)) => Some(Immovable::BehindPointer),
            (Projection::Deref, _) => None,
            (_, Type::Slice(_)) => Some(Immovable::InsideSlice),
            (Projection::Index(_), _) => Some(Immovable::Indexed),
            _ => adt.filter(|adt| adt.has_destructor).map(|_| Immovable::InsideDestructor),
        };
        let is_vague = matches!(
            projection,
            Projection::Index(_)
                | Projection::ConstantIndex { from_end: true, .. }
                | Projection::Subslice { from_end: true, .. }
        );
        let is_subslice = matches!(projection, Projection::Subslice { .. });
        let in_subslice = matches!(body.places[base].step, Some((_, Projection::Subslice { .. })));
        let parent = &mut self.nodes[base];
        parent.parts_overlap |= is_union || is_vague || is_subslice;
        self.nodes[place] = Node {
            moves_with: parent.moves_with.or((is_union || is_vague || in_subslice).then_some(base)),
            somewhere_in: (parent.somewhere_in)
                .or(is_vague.then_some(base))
                .or(is_subslice.then_some(place)),
            immovable: parent.immovable.or(immovable),
            ..Node::default()
        };
    }

    /// Sizes the places from the leaves up, then positions them from the locals down.
    fn number(&mut self, body: &Body, elements: &[Elements]) {
        for (place, data) in body.places.iter_enumerated().rev() {
            let first = elements.partition_point(|each| each.array < place);
            let count = elements[first..].partition_point(|each| each.array == place);
            self.nodes[place].free = 1;
            if count > 0 {
                self.lay_out_array(place, &elements[first..first + count]);
            }
            let node = &mut self.nodes[place];
            let is_box = body.items.indirection(&data.ty) == Some(Indirection::Box);
            let size = (node.free + node.cells.end).max(1 + u32::from(is_box));
            node.cells.end = size;
            if let Some((base, projection)) = data.step
                && !is_element(projection)
            {
                self.nodes[base].cells.end += size;
            }
        }
        for (place, data) in body.places.iter_enumerated() {
            let size = self.nodes[place].cells.end;
            let start = match data.step {
                None => {
                    self.cell_count += size as usize;
                    self.cell_count as u32 - size
                }
                Some((base, projection)) => {
                    let origin = self.nodes[base].cells.start;
                    if let Some(cells) = &mut self.nodes[place].elements {
                        *cells = origin + cells.start..origin + cells.end;
                    }
                    self.nodes[place].array = origin;
                    if is_element(projection) {
                        origin + self.nodes[place].cells.start
                    } else {
                        self.nodes[base].free += size;
                        origin + self.nodes[base].free - size
                    }
                }
            };
            self.nodes[place].cells = start..start + size;
        }
    }

    /// Cuts an array wherever one of its named parts starts or ends, and gives each piece cells in
    /// order, so that every subslice is a range of them. Positions are relative to the array.
    fn lay_out_array(&mut self, array: PlaceId, parts: &[Elements]) {
        let mut cuts: Vec<u64> = parts.iter().flat_map(|p| [p.span.start, p.span.end]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let piece = |element: u64| cuts.partition_point(|&cut| cut < element);
        let (singles, subslices): (Vec<_>, Vec<_>) = parts.iter().partition(|part| part.is_single);
        let mut sizes = vec![0; cuts.len()];
        for part in &singles {
            let size = &mut sizes[piece(part.span.start)];
            self.nodes[part.place].cells.start = *size;
            *size += self.nodes[part.place].cells.end;
        }
        let mut starts = vec![1; cuts.len()];
        for index in 1..cuts.len() {
            starts[index] = starts[index - 1] + sizes[index - 1].max(1);
        }
        for part in singles {
            self.nodes[part.place].cells.start += starts[piece(part.span.start)];
        }
        for Elements { span, place, .. } in subslices {
            self.nodes[*place].elements = Some(starts[piece(span.start)]..starts[piece(span.end)]);
        }
        self.nodes[array].free = starts[cuts.len() - 1];
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.cell_count
    }

    /// The cells of a place and of the places that extend it.
    pub(crate) fn cells(&self, place: PlaceId) -> Range<usize> {
        widen(&self.nodes[place].cells)
    }

    /// The cells that hold the value of a place: for a subslice, those of its elements.
    fn value(&self, place: PlaceId) -> Range<usize> {
        let node = &self.nodes[place];
        widen(node.elements.as_ref().unwrap_or(&node.cells))
    }

    /// The cells that must be initialised for the whole value to be.
    pub(crate) fn whole(&self, place: PlaceId) -> Range<usize> {
        let place = self.nodes[place].somewhere_in.unwrap_or(place);
        // An empty subslice still needs its array to be there.
        let array = self.nodes[place].array as usize;
        Some(self.value(place)).filter(|cells| !cells.is_empty()).unwrap_or(array..array + 1)
    }

    /// The cells that must be initialised for the place to be there, if only with parts missing.
    pub(crate) fn shell(&self, place: PlaceId) -> Range<usize> {
        let own = self.cells(place).start;
        self.nodes[place].somewhere_in.map_or(own..own + 1, |outer| self.whole(outer))
    }

    /// The cells that a move empties. A union goes as a whole.
    pub(crate) fn emptied_by_move(&self, place: PlaceId) -> Range<usize> {
        let node = &self.nodes[place];
        node.immovable.map_or_else(|| self.value(node.moves_with.unwrap_or(place)), |_| 0..0)
    }

    /// The cells that an assignment fills. A union is filled by any one of its fields.
    pub(crate) fn filled_by_write(&self, body: &Body, place: PlaceId) -> Range<usize> {
        let is_field_of = |outer| matches!(body.places[place].step, Some((base, Projection::Field(_))) if base == outer);
        match self.nodes[place].moves_with {
            Some(outer) if !is_field_of(outer) => 0..0,
            _ => self.emptied_by_move(place),
        }
    }

    /// Whether a move of the place takes a larger one with it, such as a union.
    pub(crate) fn moves_with_more(&self, place: PlaceId) -> bool {
        self.nodes[place].moves_with.is_some()
    }

    pub(crate) fn immovable(&self, place: PlaceId) -> Option<Immovable> {
        self.nodes[place].immovable
    }

    /// Whether two different projections of this place may name the same memory.
    pub(crate) fn parts_overlap(&self, place: PlaceId) -> bool {
        self.nodes[place].parts_overlap
    }
}

fn widen(cells: &Range<u32>) -> Range<usize> {
    cells.start as usize..cells.end as usize
}

/// The elements that a projection names, if it names them by number from the start.
fn span_of(projection: Projection) -> Option<Range<u64>> {
    match projection {
        Projection::ConstantIndex { offset, from_end: false, .. } => {
            Some(offset..offset.saturating_add(1))
        }
        Projection::Subslice { from, to, from_end: false } => Some(from..to),
        _ => None,
    }
}

/// Whether the place has its cells among the ordered pieces of an array.
fn is_element(projection: Projection) -> bool {
    matches!(projection, Projection::ConstantIndex { from_end: false, .. })
}
