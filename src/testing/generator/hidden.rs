//! Steps in which a borrow takes a way that no type shows.

use super::callees::{GENERAL, SPECIAL};
use super::catalog::Head;
use super::estimate::Access;
use super::output::Regions;
use super::places::PlaceId;
use super::types::Ty;
use super::values::Value;
use super::{Feature, Generator};

impl Generator<'_> {
    /// A new local whose declaration names its regions, so that facts can be stated of them.
    fn named(&mut self, ty: Ty, text: String, value: Value) -> PlaceId {
        let local = self.local(ty, value);
        self.spelt.push((local, text));
        local
    }

    fn local(&mut self, ty: Ty, value: Value) -> PlaceId {
        let local = self.declare(ty, false);
        self.assign(local, value);
        local
    }

    /// An operand that holds a new borrow of a place.
    fn lend(&mut self, operator: &str, place: PlaceId) -> Value {
        let head = if operator == "&" { Head::Ref } else { Head::Mut };
        let borrow = self.borrow(operator, place, head == Head::Mut);
        let reference = self.local(self.places[place].ty.within(&[head]), borrow);
        self.consume(reference)
    }

    fn borrow_of_new_number(&mut self) -> Value {
        let number = self.temporary(Ty::INT);
        self.lend("&", number)
    }

    fn plain_type(&mut self) -> Ty {
        Some(self.familiar_type())
            .filter(|ty| !ty.has_regions() && ty.is_sized() && ty.depth() < 3)
            .filter(|ty| !ty.heads().contains(&Head::Function))
            .unwrap_or(Ty::INT)
    }

    /// A closure that captures a slot and a value. If it `is_linked`, it may store the one in the other.
    fn closure(&mut self, ty: Ty, is_linked: bool) -> PlaceId {
        let captures: &[&[Head]] = &[&[Head::Mut, Head::Ref], &[Head::Ref]];
        let mut value = self.fill("Closure { slot: $, value: $ }", captures, ty);
        let n = self.spelt.len();
        value.facts = if is_linked { format!(" where 's{n}: 'v{n}") } else { String::new() };
        self.estimate.store_behind(&value.loans, &value.loans, &self.places);
        self.named(
            ty.within(&[Head::Closure]),
            format!("Closure<'_, 'v{n}, 's{n}, {}>", ty.text("'_")),
            value,
        )
    }

    pub(super) fn call_closure(&mut self) -> Option<()> {
        let ty = self.plain_type();
        let closure = self.closure(ty, true);
        let [.., unknown] = &SPECIAL;
        let operand = self.consume(closure).text;
        let name = self.mention(unknown);
        self.terminate(&format!("{name}({operand})"), " where 'static: 'static");
        Some(())
    }

    /// Casts a reference to a value whose method may store a borrow, as to a `&mut dyn Trait`.
    pub(super) fn make_object(&mut self) -> Option<()> {
        let ty = self.plain_type();
        let closure = self.closure(ty, false);
        let (n, borrow) = (self.spelt.len(), self.borrow("&mut ", closure, true));
        let text = format!("&'r{n} mut Closure<'g{n}, 'v{n}, 's{n}, {}>", ty.text("'_"));
        let reference = self.named(ty.within(&[Head::Mut, Head::Closure]), text, borrow);
        let mut cast = self.consume(reference);
        cast.text.push_str(&format!(" as &'d{n} mut Object<'e{n}>"));
        cast.facts =
            format!(" where 'r{n}: 'd{n}, 'g{n}: 'e{n}, 'v{n}: 'e{n}, 's{n}: 'e{n}, 's{n}: 'v{n}");
        self.store(Ty::leaf(Head::Object).within(&[Head::Mut]), cast, None);
        Some(())
    }

    /// Calls through a pointer whose regions are not bound by it.
    pub(super) fn call_free_pointer(&mut self) -> Option<()> {
        let ([_, _, pass, ..], ty, n) = (&SPECIAL, self.plain_type(), self.spelt.len());
        let (function, text) =
            (Value::plain(["const ", self.mention(pass)].concat()), ty.text("'_"));
        let text = format!("fn(&'i{n} mut {text}) -> &'o{n} mut {text}");
        let pointer = self.named(ty.within(&[Head::Function]), text, function);
        let template = format!("copy {}($)", self.places.text(pointer));
        let value = self.fill(&template, &[&[Head::Mut]], ty);
        self.store(ty.within(&[Head::Mut]), Value { is_call: true, ..value }, None);
        Some(())
    }

    /// Drops a value whose destructor may store a new borrow in a slot, and then uses the slot.
    pub(super) fn drop_restorer(&mut self) -> Option<()> {
        let slot = self.temporary(Ty::INT.within(&[Head::Ref]));
        let (lent, saved) = (self.lend("&mut ", slot), self.borrow_of_new_number());
        let mut value = Value::new(
            format!("Restore {{ slot: {}, saved: {} }}", lent.text, saved.text),
            saved.loans,
        );
        self.estimate.store_behind(&lent.loans, &value.loans, &self.places);
        value.loans.extend(lent.loans);
        let restorer = self.local(Ty::INT.within(&[Head::Restore]), value);
        self.access(restorer, Access::Move);
        self.terminate(&format!("drop({})", self.places.text(restorer)), "");
        self.use_local(slot)
    }

    /// Writes a new borrow through a `&mut` that a cell has handed out, and then uses the cell.
    pub(super) fn write_into_cell(&mut self) -> Option<()> {
        let (reference, expose) =
            (Ty::INT.within(&[Head::Ref]), GENERAL.iter().find(|it| it.name == "expose")?);
        let cell = self.temporary(reference.within(&[Head::Cell]));
        let lent = self.lend("&", cell);
        let call = Value::new(format!("{}({})", self.mention(expose), lent.text), lent.loans);
        let guard = self.local(reference.within(&[Head::Mut]), Value { is_call: true, ..call });
        let (value, name) = (self.borrow_of_new_number(), self.places.text(guard));
        self.emit(format_args!("*{name} = {}", value.text));
        let name = self.places.text(cell);
        self.emit(format_args!("PlaceMention({name})"));
        Some(())
    }

    /// Gives a borrow away: for `'static`, to a call or an aggregate; into leaked memory; or into a value of the type parameter and perhaps back.
    pub(super) fn lend_for_good(&mut self) -> Option<()> {
        let [make, ..] = &SPECIAL;
        let (reference, parameter) = (Ty::INT.within(&[Head::Mut]), Ty::leaf(Head::Parameter));
        let leaked = self.call(make, reference);
        let owner = self.local(reference, leaked);
        let borrow = Value::plain(format!("&mut *{}", self.places.text(owner)));
        let n = self.spelt.len();
        let lent = self.named(reference, format!("&'l{n} mut i32"), borrow);
        let operand = self.consume(lent).text;
        let text = format!("stated({operand})");
        if self.options.has(Feature::Tuples) && self.chance(25) {
            let facts = format!(" where 'l{n}: 'static");
            let captured = Value { facts, ..Value::plain(format!("(const 0, {operand})")) };
            self.local(Ty::INT.within(&[Head::Tagged, Head::Mut]), captured);
        } else if self.regions != Regions::Elided && self.may(Feature::NestedReferences, 25) {
            let leaked = self.call(make, reference.within(&[Head::Mut]));
            let slot =
                self.named(reference.within(&[Head::Mut]), "&mut &'a mut i32".into(), leaked);
            let name = self.places.text(slot);
            self.emit(format_args!("*{name} = {operand}"));
        } else if self.regions != Regions::Elided && self.options.has(Feature::TypeParameters) {
            let facts = format!(" as fn(&'m{n} mut i32) -> P where 'm{n}: 'a");
            self.store(parameter, Value { is_call: true, facts, ..Value::plain(text) }, None);
            if self.chance(70) {
                let value = self.fill("stated($)", &[&[]], parameter);
                let facts = format!(" as fn(P) -> &'n{n} mut i32 where 'a: 'n{n}");
                self.store(reference, Value { is_call: true, facts, ..value }, None);
            }
        } else {
            self.terminate(&text, &format!(" as fn(&'m{n} mut i32) where 'm{n}: 'static"));
        }
        // The owner stays live, so that its target would show a capability if the loan were lost.
        let name = self.places.text(owner);
        self.emit(format_args!("PlaceMention({name})"));
        self.access(owner, Access::Move);
        Some(())
    }
}
