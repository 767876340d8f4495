//! Statements that do not end their block.

use super::emit::{Emitter, Pending};
use super::{Local, Member, Place, Region, Rvalue};
use crate::ir::Span;
use crate::syntax::ast;

/// What may be attached to a statement or a terminator.
#[derive(Clone, Debug, Default)]
pub(super) struct Annotations {
    pub source: Option<Span>,
    pub facts: Vec<(Region, Region)>,
}

pub(super) fn emit_outlives(
    fact: &(Region, Region),
    emitter: &mut Emitter,
) -> ast::Outlives<'static> {
    ast::Outlives { longer: fact.0.emit(emitter), shorter: fact.1.emit(emitter) }
}

/// A statement, for [`FunctionBuilder::push`](super::FunctionBuilder::push).
#[derive(Clone, Debug)]
#[must_use]
pub struct Statement {
    pub(super) syntax: Pending<ast::Statement<'static>>,
    pub(super) annotations: Annotations,
}

impl Statement {
    fn new(
        emit: impl Fn(&mut Emitter) -> ast::Statement<'static> + Send + Sync + 'static,
    ) -> Statement {
        Statement { syntax: Pending::new(emit), annotations: Annotations::default() }
    }

    fn of_place(
        form: fn(ast::Place<'static>) -> ast::Statement<'static>,
        place: Place,
    ) -> Statement {
        Statement::new(move |emitter| form(place.emit(emitter)))
    }

    /// `place = value`.
    pub fn assign(place: impl Into<Place>, value: impl Into<Rvalue>) -> Statement {
        let (place, value) = (place.into(), value.into());
        Statement::new(move |emitter| {
            ast::Statement::Assign(place.emit(emitter), value.0.emit(emitter))
        })
    }

    /// `StorageLive(local)`.
    pub fn storage_live(local: Local) -> Statement {
        Statement::new(move |emitter| ast::Statement::StorageLive(emitter.local(local)))
    }

    /// `StorageDead(local)`.
    pub fn storage_dead(local: Local) -> Statement {
        Statement::new(move |emitter| ast::Statement::StorageDead(emitter.local(local)))
    }

    /// `FakeRead(p)`.
    pub fn fake_read(place: impl Into<Place>) -> Statement {
        Statement::of_place(ast::Statement::FakeRead, place.into())
    }

    /// `PlaceMention(p)`.
    pub fn place_mention(place: impl Into<Place>) -> Statement {
        Statement::of_place(ast::Statement::PlaceMention, place.into())
    }

    /// `discriminant(p) = variant`.
    pub fn set_discriminant(place: impl Into<Place>, variant: impl Into<Member>) -> Statement {
        let (place, variant) = (place.into(), variant.into());
        Statement::new(move |emitter| {
            ast::Statement::SetDiscriminant(place.emit(emitter), variant.emit(emitter))
        })
    }

    /// `Deinit(p)`.
    pub fn deinit(place: impl Into<Place>) -> Statement {
        Statement::of_place(ast::Statement::Deinit, place.into())
    }

    /// `Retag(p)`.
    pub fn retag(place: impl Into<Place>) -> Statement {
        Statement::of_place(ast::Statement::Retag, place.into())
    }

    /// `nop`.
    pub fn nop() -> Statement {
        Statement::new(|_| ast::Statement::Nop)
    }

    /// Attaches its span in your own source.
    pub fn at(mut self, source: Span) -> Statement {
        self.annotations.source = Some(source);
        self
    }

    /// States that `'longer: 'shorter` holds here.
    pub fn stating(mut self, longer: impl Into<Region>, shorter: impl Into<Region>) -> Statement {
        self.annotations.facts.push((longer.into(), shorter.into()));
        self
    }
}
