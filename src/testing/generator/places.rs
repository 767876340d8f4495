//! The locals of the function being written, and every place in them down to a fixed depth.

use std::ops::Range;

use smallvec::SmallVec;

use super::catalog::{Part, Reach};
use super::types::Ty;
use crate::testing::{Feature, Options};

const MOST_PROJECTIONS: usize = 5;
const MOST_PLACES_IN_A_LOCAL: usize = 24;
const DEEPEST_TYPE: usize = 6;

/// A position in [`Places`]. A local is known by the place that is all of it.
pub(super) type PlaceId = usize;

#[derive(Clone)]
pub(super) struct Place {
    pub local: PlaceId,
    pub ty: Ty,
    /// The place that it is a part of.
    pub parent: Option<(PlaceId, &'static Part)>,
    /// For each projection, the bits by which siblings overlap.
    path: SmallVec<[u8; 8]>,
    /// The length of the path up to its last dereference of a reference or raw pointer.
    pub indirection: usize,
    pub is_mutable: bool,
    pub is_movable: bool,
    /// Whether a borrow of it restricts the local: it is behind no `&` and no raw pointer.
    pub takes_loans: bool,
    /// Whether the borrows in its local may be seen by the caller, so that none may be of a local.
    pub is_external: bool,
}

impl Place {
    pub(super) fn overlaps(&self, other: &Place) -> bool {
        let fork = || self.path.iter().zip(&other.path).find(|(own, theirs)| own != theirs);
        self.local == other.local && fork().is_none_or(|(own, theirs)| own & theirs != 0)
    }

    pub(super) fn is_prefix_of(&self, other: &Place) -> bool {
        self.local == other.local && other.path.starts_with(&self.path)
    }

    /// Whether `other` lies behind a reference in this place, and so survives its overwriting.
    pub(super) fn points_to(&self, other: &Place) -> bool {
        other.indirection > self.path.len() && self.is_prefix_of(other)
    }

    fn part(&self, id: PlaceId, part: &'static Part) -> Place {
        let &Part(_, pattern, reach, bits) = part;
        let mut place = self.clone();
        place.parent = Some((id, part));
        place.ty = self.ty.inner().within(pattern);
        place.path.push(bits);
        place.is_movable &= matches!(reach, Reach::Movable | Reach::MovablePattern);
        if matches!(reach, Reach::Mutable | Reach::Shared | Reach::RawMutable | Reach::RawConst) {
            place.indirection = place.path.len();
            place.takes_loans &= reach == Reach::Mutable;
            place.is_mutable &= matches!(reach, Reach::Mutable | Reach::RawMutable);
        }
        place
    }
}

#[derive(Default)]
pub(super) struct Places {
    places: Vec<Place>,
    /// The locals, in order.
    pub locals: Vec<PlaceId>,
}

impl std::ops::Index<PlaceId> for Places {
    type Output = Place;

    fn index(&self, id: PlaceId) -> &Place {
        &self.places[id]
    }
}

impl Places {
    /// Adds a local. The result is its places, the whole first.
    pub(super) fn declare(&mut self, ty: Ty, is_external: bool, options: &Options) -> Range<usize> {
        let local = self.places.len();
        self.locals.push(local);
        self.places.push(Place {
            local,
            ty,
            parent: None,
            path: SmallVec::new(),
            indirection: 0,
            is_mutable: true,
            is_movable: true,
            takes_loans: true,
            is_external,
        });
        let mut next = local;
        while next < self.places.len().min(local + MOST_PLACES_IN_A_LOCAL) {
            for part in self.places[next].ty.head().shape().parts {
                let place = self.places[next].part(next, part);
                let is_pattern = matches!(part.2, Reach::FixedPattern | Reach::MovablePattern);
                if place.path.len() <= MOST_PROJECTIONS
                    && place.ty.depth() <= DEEPEST_TYPE
                    && (!is_pattern || options.has(Feature::SlicePatterns))
                {
                    self.places.push(place);
                }
            }
            next += 1;
        }
        local..self.places.len()
    }

    /// The place as it is written. The first local is the result.
    pub(super) fn text(&self, id: PlaceId) -> String {
        let Some((parent, Part(template, ..))) = self[id].parent else {
            return match self.locals.partition_point(|&local| local < id) {
                0 => "_0".to_owned(),
                number => format!("v{number}"),
            };
        };
        let parent = self.text(parent);
        let (before, after) = template.split_once('$').expect("a projection has a base");
        match before.is_empty() && parent.starts_with('*') {
            true => ["(", &parent, ")", after].concat(),
            false => [before, &parent, after].concat(),
        }
    }
}
