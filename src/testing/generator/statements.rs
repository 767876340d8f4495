//! The steps that do not branch, and how often each is taken.

use super::catalog::{Head, Trait};
use super::choice::DEEPEST_LOCAL;
use super::estimate::Access;
use super::output::Regions;
use super::places::{Place, PlaceId};
use super::types::Ty;
use super::values::{Value, consumption};
use super::{Feature, Generator};

/// A step gives up, having written nothing, if no place suits it.
type Step = fn(&mut Generator<'_>) -> Option<()>;

const STORING_CLOSURES: &[Feature] = &[
    Feature::Closures,
    Feature::NestedReferences,
    Feature::StatedFacts,
    Feature::UnknownCallees,
    Feature::Casts,
    Feature::OpenStructs,
];

const WRITING_CELLS: &[Feature] =
    &[Feature::SharedState, Feature::Calls, Feature::NestedReferences, Feature::PlaceMentions];

const STORING_DESTRUCTORS: &[Feature] =
    &[Feature::Structs, Feature::Destructors, Feature::Drops, Feature::NestedReferences];

const LENDING_FOR_GOOD: &[Feature] =
    &[Feature::LastingLoans, Feature::StatedFacts, Feature::PlaceMentions];

const STEPS: &[(u32, &[Feature], Step)] = &[
    (40, &[], |g| g.borrow_something()),
    (14, &[], |g| g.transfer()),
    (18, &[], |g| g.build()),
    (36, &[], |g| g.overwrite(|place| place.ty.has_regions())),
    (12, &[], |g| g.overwrite(|place| place.ty.has_regions() && place.indirection > 0)),
    (8, &[], |g| g.overwrite(|_| true)),
    (14, &[], |g| g.use_borrow()),
    (8, &[], |g| g.advance()),
    (30, &[Feature::Calls], |g| g.random_call()),
    (3, &[Feature::FunctionPointers], |g| g.pointer_call()),
    (2, &[Feature::UnknownCallees], |g| g.unknown_call()),
    (3, &[Feature::StatedFacts], |g| g.stated_call()),
    (2, STORING_CLOSURES, |g| g.call_closure()),
    (2, STORING_CLOSURES, |g| g.make_object()),
    (2, &[Feature::Closures, Feature::FunctionPointers], |g| g.call_free_pointer()),
    (2, LENDING_FOR_GOOD, |g| g.lend_for_good()),
    (8, &[Feature::SharedState, Feature::Calls], |g| g.use_cell()),
    (1, WRITING_CELLS, |g| g.write_into_cell()),
    (1, STORING_DESTRUCTORS, |g| g.drop_restorer()),
    (12, &[Feature::Drops], |g| g.drop_something()),
    (8, &[Feature::Storage], |g| g.end_some_storage()),
    (3, &[Feature::Casts], |g| g.cast_something()),
    (3, &[Feature::TwoPhase], |g| g.borrow_with("&two_phase mut ", true)),
    (3, &[Feature::FakeBorrows], |g| g.fake_borrow()),
    (3, &[Feature::FakeReads], |g| g.inspect("FakeRead(ForLet(None), $)", Access::Read, |_| true)),
    (3, &[Feature::PlaceMentions], |g| g.mention_something()),
    (2, &[Feature::Retag], |g| g.inspect("Retag($)", Access::Mutate, |ty| ty.is_sized())),
    (2, &[Feature::Deinit], |g| g.inspect("Deinit($)", Access::Move, |ty| ty.is_sized())),
    (4, &[Feature::SetDiscriminant], |g| g.inspect("discriminant($) = 0", Access::Mutate, is_enum)),
    (6, &[Feature::Lengths], |g| g.inspect("i = Len($)", Access::Read, is_sequence)),
    (2, &[Feature::Asserts], |g| g.assert()),
    (2, &[Feature::Yields], |g| g.suspend()),
    (2, &[Feature::InlineAsm], |g| g.assembly()),
];

pub(super) fn is_enum(ty: Ty) -> bool {
    matches!(ty.head(), Head::Maybe | Head::Choice)
}

fn is_sequence(ty: Ty) -> bool {
    matches!(ty.head(), Head::Array | Head::Couple | Head::Slice)
}

impl Generator<'_> {
    pub(super) fn statement(&mut self) {
        let total: u32 = STEPS.iter().map(|step| step.0).sum();
        loop {
            let mut ticket = self.rng.u32(..total);
            let drawn = STEPS.iter().find(|step| {
                let is_drawn = ticket < step.0;
                ticket = ticket.saturating_sub(step.0);
                is_drawn
            });
            let Some((.., step)) = drawn.filter(|step| self.options.has_all(step.1)) else {
                continue;
            };
            self.is_external = self.regions != Regions::Elided && self.chance(35);
            let is_done = step(self).is_some();
            self.finish_step();
            if is_done {
                return;
            }
        }
    }

    pub(super) fn finish_step(&mut self) {
        self.pinned.clear();
        (self.is_external, self.is_isolated) = (false, false);
    }

    fn borrow_something(&mut self) -> Option<()> {
        let is_mutable = self.chance(70);
        self.borrow_with(if is_mutable { "&mut " } else { "&" }, is_mutable)
    }

    fn borrow_with(&mut self, operator: &str, is_mutable: bool) -> Option<()> {
        let may_nest = self.options.has(Feature::NestedReferences);
        let place = self.lender(is_mutable, |place| {
            place.ty.depth() < DEEPEST_LOCAL
                && (may_nest || !place.ty.within(&[Head::Ref]).has_nested_references())
        })?;
        self.borrow_into(operator, place, is_mutable, None);
        Some(())
    }

    fn borrow_into(&mut self, operator: &str, of: PlaceId, is_mutable: bool, to: Option<PlaceId>) {
        let ty = self.places[of].ty.within(&[if is_mutable { Head::Mut } else { Head::Ref }]);
        let value = self.borrow(operator, of, is_mutable);
        self.store(ty, value, to);
    }

    /// Borrows a field of an enum, as the arm of a `match` does.
    pub(super) fn bind_field(&mut self, scrutinee: PlaceId) -> Option<()> {
        let is_mutable = self.chance(70);
        let is_field = |place: &Place| place.parent.is_some_and(|(parent, _)| parent == scrutinee);
        let field = self.lender(is_mutable, is_field)?;
        let ty = self.places[field].ty.within(&[Head::Mut]);
        if self.allows_type(ty) {
            self.borrow_into(if is_mutable { "&mut " } else { "&" }, field, is_mutable, None);
        }
        self.finish_step();
        Some(())
    }

    /// Points a reference at something that lies behind it, as a walk along a list does.
    fn advance(&mut self) -> Option<()> {
        let is_reference = |place: &Place| matches!(place.ty.head(), Head::Mut | Head::Ref);
        let cursor = self.find(|place| is_reference(place).then_some(Access::Overwrite))?;
        let old = self.places[cursor].clone();
        let is_mutable = old.ty.head() == Head::Mut;
        let is_next = |place: &Place| place.ty == old.ty.inner() && old.points_to(place);
        let next = self.lender(is_mutable, is_next)?;
        self.borrow_into(if is_mutable { "&mut " } else { "&" }, next, is_mutable, Some(cursor));
        Some(())
    }

    fn transfer(&mut self) -> Option<()> {
        let place = self.find(|place| consumption(place).filter(|_| place.ty != Ty::INT))?;
        let value = self.consume(place);
        self.store(self.places[place].ty, value, None);
        Some(())
    }

    fn build(&mut self) -> Option<()> {
        let inner = self.familiar_type();
        let ty = if self.chance(75) { self.random_type_around(inner) } else { self.random_type() };
        let value = self.rvalue(ty);
        self.store(ty, value, None);
        Some(())
    }

    fn overwrite(&mut self, suits: fn(&Place) -> bool) -> Option<()> {
        let place =
            self.find(|place| (place.ty.is_sized() && suits(place)).then_some(Access::Overwrite))?;
        let ty = self.places[place].ty;
        let value = if self.chance(25) { self.operand(ty) } else { self.rvalue(ty) };
        self.store(ty, value, Some(place));
        Some(())
    }

    fn use_borrow(&mut self) -> Option<()> {
        let is_behind = |place: &Place| place.ty == Ty::INT && place.indirection > 0;
        let place = self.find(|place| is_behind(place).then_some(Access::Read))?;
        self.use_integer(place);
        Some(())
    }

    fn use_integer(&mut self, place: PlaceId) {
        let text = self.places.text(place);
        if self.can(place, Access::Mutate) && self.chance(60) {
            self.access(place, Access::Mutate);
            self.emit(format_args!("{text} = Add(copy {text}, const 1)"));
        } else {
            self.access(place, Access::Read);
            self.emit(format_args!("c = Lt(copy {text}, const 1)"));
        }
    }

    /// Uses a local if it can, so that its borrows are live up to here.
    pub(super) fn use_local(&mut self, local: PlaceId) -> Option<()> {
        let places = self.estimate.get(local)?.places.clone();
        let start = self.rng.usize(places.clone());
        let mut candidates = (start..places.end).chain(places.start..start);
        match candidates.find(|&id| self.places[id].ty == Ty::INT && self.can(id, Access::Read)) {
            Some(place) => self.use_integer(place),
            None if self.can(local, Access::Move) => {
                let value = self.consume(local);
                let sink = self.declare(self.places[local].ty, false);
                self.assign(sink, value);
                self.estimate.variables.pop();
            }
            None => {}
        }
        self.finish_step();
        Some(())
    }

    fn drop_something(&mut self) -> Option<()> {
        // A drop of a place that cannot be moved comes with a new value for it.
        let is_replaced = self.chance(35);
        let is_trivial_allowed = self.chance(25);
        let place = self.find(|place| {
            let is_trivial = place.ty.is_copy() || place.ty.head() == Head::Mut;
            let access = if is_replaced { Access::Mutate } else { Access::Move };
            (place.ty.is_sized() && (is_trivial_allowed || !is_trivial)).then_some(access)
        })?;
        let (ty, text) = (self.places[place].ty, self.places.text(place));
        self.access(
            place,
            if self.places[place].is_movable { Access::Move } else { Access::Mutate },
        );
        self.terminate(&format!("drop({text})"), "");
        if is_replaced {
            let value = self.rvalue(ty);
            self.store(ty, value, Some(place));
        }
        Some(())
    }

    fn end_some_storage(&mut self) -> Option<()> {
        let recent = self.scoped[self.scoped.len().saturating_sub(8)..].to_vec();
        let is_scoped = |place: &Place| place.parent.is_none() && recent.contains(&place.local);
        let local = self.find(|place| is_scoped(place).then_some(Access::Overwrite))?;
        self.end_storage(local);
        Some(())
    }

    /// Ends a local as its scope would: with a drop, even of what may have been moved.
    pub(super) fn end_storage(&mut self, local: PlaceId) {
        let (ty, name) = (self.places[local].ty, self.places.text(local));
        let is_safe = !ty.has_regions() || self.can(local, Access::Move);
        if is_safe && !ty.head().is(Trait::Copy) && self.may(Feature::Drops, 30) {
            self.estimate.apply(local, Access::Move, &self.places);
            self.terminate(&format!("drop({name})"), "");
        }
        self.emit(format_args!("StorageDead({name})"));
        self.access(local, Access::Overwrite);
        self.access(local, Access::Move);
        if let Some(variable) = self.estimate.get_mut(local) {
            variable.is_allocated = false;
        }
    }

    fn cast_something(&mut self) -> Option<()> {
        let from = self.familiar_type();
        let to = match from.heads() {
            [Head::Mut, ..] if self.rng.bool() => from.inner().within(&[Head::Ref]),
            _ => from,
        };
        let value = self.cast(from, to);
        self.store(to, value, None);
        Some(())
    }

    fn fake_borrow(&mut self) -> Option<()> {
        let place = self.lender(false, |place| place.ty.depth() < DEEPEST_LOCAL)?;
        let ty =
            Some(self.places[place].ty.within(&[Head::Ref])).filter(|&t| self.allows_type(t))?;
        let operator = if self.chance(70) { "&fake shallow " } else { "&fake deep " };
        let value = self.borrow(operator, place, false);
        let guard = self.declare(ty, false);
        self.assign(guard, value);
        // As in rustc, nothing but a fake read uses it.
        let variable = self.estimate.variables.pop()?;
        self.finish_step();
        self.pinned.extend(variable.loans);
        self.use_borrow();
        if self.options.has(Feature::FakeReads) {
            let name = self.places.text(guard);
            self.emit(format_args!("FakeRead(ForMatchGuard, {name})"));
        }
        Some(())
    }

    /// A mention is legal even where the place is borrowed.
    fn mention_something(&mut self) -> Option<()> {
        let variable = self.rng.choice(&self.estimate.variables)?;
        let place = self.rng.usize(variable.places.clone());
        let is_ready = variable.is_ready(place, Access::Read, &self.places);
        let text = is_ready.then(|| self.places.text(place))?;
        self.emit(format_args!("PlaceMention({text})"));
        Some(())
    }

    /// Writes a statement that only accesses one place.
    fn inspect(&mut self, template: &str, access: Access, suits: fn(Ty) -> bool) -> Option<()> {
        let place = self.find(|place| suits(place.ty).then_some(access))?;
        self.access(place, access);
        let line = template.replace('$', &self.places.text(place));
        self.emit(format_args!("{line}"));
        Some(())
    }

    fn assert(&mut self) -> Option<()> {
        let detail = self.operand(Ty::INT).text;
        let (unwind, next) = (self.unwind(), self.new_block());
        self.emit(format_args!(
            "assert(copy c, \"{{}}\", {detail}) -> [success: bb{next}, {unwind}]"
        ));
        self.current = next;
        Some(())
    }

    fn suspend(&mut self) -> Option<()> {
        let value = self.operand(Ty::INT).text;
        let place = self.find(|place| (place.ty == Ty::INT).then_some(Access::Overwrite))?;
        self.overwrite_on_edge(place, &format!("$ = yield({value}) -> [resume: bb#]"));
        Some(())
    }

    fn assembly(&mut self) -> Option<()> {
        let Value { text, .. } = self.operand(Ty::INT);
        let place = self.find(|place| (place.ty == Ty::INT).then_some(Access::Overwrite))?;
        self.overwrite_on_edge(place, &format!("asm!(\"inc\", inout(reg) {text} => $) -> bb#"));
        Some(())
    }

    /// Writes a terminator that assigns the place `$` and goes on to the block `#`.
    fn overwrite_on_edge(&mut self, place: PlaceId, template: &str) {
        let next = self.new_block();
        let line = template.replace('$', &self.places.text(place)).replace('#', &next.to_string());
        self.emit(format_args!("{line}"));
        self.access(place, Access::Overwrite);
        self.current = next;
    }
}
