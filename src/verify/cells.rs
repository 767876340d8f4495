//! Splits the memory of a function into cells, each of which is initialised or not.
//!
//! A place is a range of cells, and its parts lie within. What is behind a reference, or is an
//! element that the program cannot move out, has cells of its own elsewhere.

use std::ops::Range;

use index_vec::IndexVec;

use super::places::{Form, Places};
use crate::graph::{SlotId, Step};
use crate::ir::{Projection, Type};

struct Layout<'a> {
    places: &'a Places,
    cells: IndexVec<SlotId, Range<u32>>,
    next: u32,
}

/// The cells of every place.
pub(super) fn lay_out(places: &Places) -> IndexVec<SlotId, Range<u32>> {
    let mut layout = Layout { places, cells: places.all().map(|_| 0..0).collect(), next: 0 };
    for place in places.all() {
        if layout.cells[place].is_empty() {
            layout.place(place);
        }
    }
    layout.cells
}

impl Layout<'_> {
    /// Recurses as deep as a place is, which the parser limits.
    fn place(&mut self, place: SlotId) {
        let (places, start) = (self.places, self.next);
        match (places[place].form, &places[place].ty) {
            (Form::Product | Form::Enum, _) => {
                places.children(place).for_each(|part| self.place(part));
            }
            (Form::Box, _) => {
                self.next += 1;
                places.children(place).for_each(|contents| self.place(contents));
                self.next = self.next.max(start + 2);
            }
            (Form::Union, _) => self.share(place, start..start + 1),
            (Form::Array, &Type::Array(_, Some(length))) => self.array(place, length),
            _ => {}
        }
        self.next = self.next.max(start + 1);
        self.cells[place] = start..self.next;
    }

    /// Gives a place and all its parts the same cells.
    fn share(&mut self, place: SlotId, cells: Range<u32>) {
        let places = self.places;
        self.cells[place] = cells.clone();
        if !matches!(places[place].form, Form::Reference(_)) {
            let parts = places.children(place).filter(|&part| !places[part].is_vacant);
            parts.for_each(|part| self.share(part, cells.clone()));
        }
    }

    /// Cuts an array wherever a constant index or a subslice begins or ends.
    fn array(&mut self, array: SlotId, length: u64) {
        let mut spans = Vec::new();
        self.spans(array, 0, &mut spans);
        let ends = spans.iter().flat_map(|(_, span, _)| [span.start, span.end]);
        let mut cuts: Vec<u64> = ends.chain([0, length]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let mut first_cells = Vec::with_capacity(cuts.len());
        for &cut in &cuts[..cuts.len() - 1] {
            first_cells.push(self.next);
            match spans.iter().find(|(_, span, is_element)| *is_element && span.start == cut) {
                Some((element, ..)) => self.place(*element),
                None => self.next += 1,
            }
        }
        first_cells.push(self.next);
        let cell = |position| first_cells[cuts.partition_point(|&cut| cut < position)];
        for (part, span, is_element) in spans {
            let cells = cell(span.start)..cell(span.end);
            if !is_element {
                self.cells[part] = cells;
            } else if self.cells[part].is_empty() {
                self.share(part, cells);
            }
        }
    }

    /// The parts at fixed positions, each with its elements and whether it is a single one.
    fn spans(&self, array: SlotId, base: u64, spans: &mut Vec<(SlotId, Range<u64>, bool)>) {
        for part in self.places.children(array) {
            match self.places[part].step {
                Step::Project(Projection::ConstantIndex { offset, from_end: false, .. }) => {
                    spans.push((part, base + offset..base + offset + 1, true));
                }
                Step::Project(Projection::Subslice { from, to, from_end: false }) => {
                    spans.push((part, base + from..base + to, false));
                    self.spans(part, base + from, spans);
                }
                _ => {}
            }
        }
    }
}
