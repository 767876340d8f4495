//! The routes from a local to a piece of memory, each with its type and the place that spells it.

use std::cell::OnceCell;
use std::ops::Index;

use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

use super::shape;
use crate::analysis::{Analysis, Place};
use crate::ir::{AdtKind, Local, Mutability, Projection, Type};

define_index_type! {
    /// A route. The bare locals come first, in their own order.
    pub(super) struct NameId = u32;
}

/// A longer route is spelt as its prefix of this length.
const LONGEST_PATH: usize = 64;

/// One step of a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Deref,
    /// A field, of this variant if the value is an enum.
    Part {
        variant: Option<u32>,
        index: u32,
    },
    Element {
        index: u32,
        length: u32,
    },
}

/// What is known of a route.
pub(super) struct Name {
    pub(super) local: Local,
    pub(super) parent: Option<NameId>,
    /// In terms of the regions of the local.
    pub(super) ty: Type,
    /// The longest prefix that a place can spell.
    pub(super) path: SmallVec<[Projection; 4]>,
    /// Whether the path spells all of it.
    pub(super) is_exact: bool,
    pub(super) is_behind_shared: bool,
    /// The positions in the path that select a field of a union.
    unions: u64,
    children: SmallVec<[(Step, NameId); 2]>,
    place: OnceCell<Place>,
}

/// How a place of the graph lies to a route from the same local.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    /// It can be the same memory, or contain it.
    Covers,
    /// It can be a strict part of it, or behind it.
    Within,
    Apart,
}

impl Name {
    /// How the place with these projections lies to this route.
    pub(super) fn relation(&self, place: &[Projection]) -> Relation {
        let mut position = 0;
        // The elements that earlier subslices have cut from the start and from the end.
        let mut cut = (0, 0);
        for &step in place {
            let Some(&own) = self.path.get(position) else { return Relation::Within };
            let meets = match (own, step) {
                (Projection::ConstantIndex { offset, min_length, .. }, _) => {
                    let (index, length) = (offset - cut.0, min_length - cut.0 - cut.1);
                    match step {
                        Projection::Subslice { from, to, from_end } => {
                            let end = if from_end { length.saturating_sub(to) } else { to };
                            if !(from..end).contains(&index) {
                                return Relation::Apart;
                            }
                            cut = (cut.0 + from, cut.1 + length.saturating_sub(end));
                            continue;
                        }
                        Projection::ConstantIndex { offset, from_end, .. } => {
                            offset == if from_end { length - index } else { index }
                        }
                        _ => true,
                    }
                }
                _ if own != step && self.unions >> position & 1 == 1 => return Relation::Covers,
                _ => own == step,
            };
            if !meets {
                return Relation::Apart;
            }
            (position, cut) = (position + 1, (0, 0));
        }
        Relation::Covers
    }
}

/// The routes that the runs of one function have met, each once.
pub(super) struct Names<'a> {
    analysis: &'a Analysis,
    names: IndexVec<NameId, Name>,
}

impl NameId {
    /// The route that is just `local`.
    pub(super) fn of(local: Local) -> NameId {
        NameId::from_raw(local.raw())
    }
}

impl<'a> Names<'a> {
    pub(super) fn new(analysis: &'a Analysis) -> Names<'a> {
        let names = analysis.body().locals.iter_enumerated().map(|(local, data)| Name {
            local,
            parent: None,
            ty: data.ty.clone(),
            path: SmallVec::new(),
            is_exact: true,
            is_behind_shared: false,
            unions: 0,
            children: SmallVec::new(),
            place: OnceCell::new(),
        });
        Names { analysis, names: names.collect() }
    }

    /// The route that goes one step further.
    pub(super) fn child(&mut self, id: NameId, step: Step) -> NameId {
        if let Some(&(_, child)) = self[id].children.iter().find(|(own, _)| *own == step) {
            return child;
        }
        let child = self.extend(id, step);
        let child = self.names.push(child);
        self.names[id].children.push((step, child));
        child
    }

    fn extend(&self, id: NameId, step: Step) -> Name {
        let (parent, items) = (&self[id], &*self.analysis.body().items);
        let (mut path, mut unions) = (parent.path.clone(), parent.unions);
        let mut is_exact = parent.is_exact && path.len() + 2 <= LONGEST_PATH;
        let ty = match step {
            Step::Deref => {
                path.push(Projection::Deref);
                shape::shared_type(&parent.ty).unwrap_or(shape::inner_type(&parent.ty)).clone()
            }
            Step::Element { index, length } => {
                let min_length = match parent.ty {
                    Type::Array(_, Some(declared)) => declared,
                    _ => length.into(),
                };
                let offset = index.into();
                path.push(Projection::ConstantIndex { offset, min_length, from_end: false });
                shape::inner_type(&parent.ty).clone()
            }
            Step::Part { variant, index } => {
                let number = variant.unwrap_or(0);
                is_exact &= (index as usize) < shape::declared_parts(items, &parent.ty, number);
                if is_exact && shape::kind(items, &parent.ty) == Some(AdtKind::Union) {
                    unions |= 1 << path.len();
                }
                path.extend(variant.map(Projection::Downcast));
                path.push(Projection::Field(index));
                shape::part_type(items, &parent.ty, number, index)
            }
        };
        if !is_exact {
            path.truncate(parent.path.len());
        }
        let is_shared = matches!(parent.ty, Type::Ref(_, Mutability::Shared, _));
        Name {
            local: parent.local,
            parent: Some(id),
            ty,
            path,
            is_exact,
            is_behind_shared: parent.is_behind_shared || is_shared,
            unions,
            children: SmallVec::new(),
            place: OnceCell::new(),
        }
    }

    /// The place that spells a route, or else the longest prefix of it.
    pub(super) fn place(&self, id: NameId) -> &Place {
        let name = &self[id];
        name.place.get_or_init(|| {
            self.analysis.place_of(name.local, &name.path).expect("a route follows the types")
        })
    }
}

impl Index<NameId> for Names<'_> {
    type Output = Name;

    fn index(&self, id: NameId) -> &Name {
        &self.names[id]
    }
}
