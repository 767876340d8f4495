//! Places: a local, and the steps from it.

use super::emit::Emitter;
use super::{Local, Type};
use crate::ir::Name;
use crate::syntax::ast::{self, Projection};

/// A field or a variant. A string converts to one by its name, and a `usize` by its position.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member(Name);

impl Member {
    pub(super) fn emit(&self, emitter: &mut Emitter) -> ast::Name<'static> {
        emitter.name(&self.0)
    }
}

impl From<&str> for Member {
    fn from(name: &str) -> Member {
        Member(name.into())
    }
}

impl From<String> for Member {
    fn from(name: String) -> Member {
        Member(name.into())
    }
}

impl From<usize> for Member {
    fn from(position: usize) -> Member {
        Member(position.to_string().into())
    }
}

/// A place. Start from a [`Local`]: `Place::from(p).deref().field("x")` is `(*p).x`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Place {
    local: Local,
    steps: Vec<Step>,
}

#[derive(Clone, Debug)]
enum Step {
    Deref,
    Field(Member),
    Downcast(Member),
    Index(Local),
    ConstantIndex { offset: u64, min_length: u64, from_end: bool },
    Subslice { from: u64, to: u64, from_end: bool },
    Ascription(Type),
}

impl Place {
    fn then(mut self, step: Step) -> Place {
        self.steps.push(step);
        self
    }

    /// `*p`, for a reference, a box or a raw pointer.
    pub fn deref(self) -> Place {
        self.then(Step::Deref)
    }

    /// `p.name` or `p.0`.
    pub fn field(self, field: impl Into<Member>) -> Place {
        self.then(Step::Field(field.into()))
    }

    /// `(p as Variant)`, which a [`field`](Self::field) must follow.
    pub fn downcast(self, variant: impl Into<Member>) -> Place {
        self.then(Step::Downcast(variant.into()))
    }

    /// `p[i]`, for a local of type `usize`.
    pub fn index(self, index: Local) -> Place {
        self.then(Step::Index(index))
    }

    /// `p[offset of min_length]`: an element of a sequence that has at least `min_length`.
    pub fn element(self, offset: u64, min_length: u64) -> Place {
        self.then(Step::ConstantIndex { offset, min_length, from_end: false })
    }

    /// `p[-offset of min_length]`. The last element has the offset 1.
    pub fn element_from_end(self, offset: u64, min_length: u64) -> Place {
        self.then(Step::ConstantIndex { offset, min_length, from_end: true })
    }

    /// `p[from..to]`.
    pub fn subslice(self, from: u64, to: u64) -> Place {
        self.then(Step::Subslice { from, to, from_end: false })
    }

    /// `p[from:-to]`: all but the first `from` elements and the last `to`.
    pub fn subslice_from_end(self, from: u64, to: u64) -> Place {
        self.then(Step::Subslice { from, to, from_end: true })
    }

    /// `(p: T)`: the same place, and an error unless it has this type.
    pub fn of_type(self, ty: impl Into<Type>) -> Place {
        self.then(Step::Ascription(ty.into()))
    }

    pub(super) fn emit(&self, emitter: &mut Emitter) -> ast::Place<'static> {
        let local = emitter.local(self.local);
        let steps = if emitter.allows_depth(self.steps.len()) { &self.steps[..] } else { &[] };
        let projections = steps.iter().map(|step| (step.emit(emitter), emitter.span)).collect();
        ast::Place { local, projections }
    }
}

impl Step {
    fn emit(&self, emitter: &mut Emitter) -> Projection<'static> {
        match *self {
            Step::Deref => Projection::Deref,
            Step::Field(ref field) => Projection::Field(field.emit(emitter)),
            Step::Downcast(ref variant) => Projection::Downcast(variant.emit(emitter)),
            Step::Index(local) => Projection::Index(emitter.local(local)),
            Step::ConstantIndex { offset, min_length, from_end } => {
                Projection::ConstantIndex { offset, min_length: Some(min_length), from_end }
            }
            Step::Subslice { from, to, from_end } => Projection::Subslice { from, to, from_end },
            Step::Ascription(ref ty) => Projection::Ascription(Box::new(ty.emit(emitter))),
        }
    }
}

impl From<Local> for Place {
    fn from(local: Local) -> Place {
        Place { local, steps: Vec::new() }
    }
}

impl From<&Place> for Place {
    fn from(place: &Place) -> Place {
        place.clone()
    }
}
