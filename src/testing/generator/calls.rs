//! Calls: of declared functions, through pointers, and with stated or unknown signatures.

use super::callees::{Callee, GENERAL, SPECIAL};
use super::catalog::Head;
use super::choice::DEEPEST_LOCAL;
use super::estimate::{Access, Loan, Loans, unite};
use super::places::PlaceId;
use super::types::Ty;
use super::values::Value;
use super::{Feature, Generator};

impl Generator<'_> {
    /// A call in which the type parameter stands for `argument`.
    pub(super) fn call(&mut self, callee: &Callee, argument: Ty) -> Value {
        let mut text = [self.mention(callee), "("].concat();
        let (mut loans, mut stored, mut targets) = (Loans::new(), Loans::new(), Loans::new());
        let mut reserved = None;
        for (index, pattern) in callee.inputs.iter().enumerate() {
            let ty = argument.within(pattern);
            let is_two_phase =
                index == 0 && ty.head() == Head::Mut && self.may(Feature::TwoPhase, 40);
            reserved = reserved.or(is_two_phase.then(|| self.referent(ty.inner(), true)).flatten());
            let operand = match reserved.filter(|_| index == 0) {
                Some(place) => {
                    let others = &callee.inputs[1..];
                    self.reserve(place, others.iter().any(|p| argument.within(p).has_regions()))
                }
                None => self.operand(ty),
            };
            text.extend([if index == 0 { "" } else { ", " }, &operand.text]);
            unite(&mut loans, &operand.loans);
            if ty.has_nested_regions() {
                unite(&mut targets, &operand.loans);
            }
            let is_slot = |loan: &Loan| index == 0 && self.places[loan.place].ty == ty.inner();
            stored.extend(operand.loans.iter().filter(|loan| !is_slot(loan)).copied());
        }
        if let Some(place) = reserved {
            self.access(place, Access::Mutate);
        }
        self.estimate.store_behind(&targets, &stored, &self.places);
        Value { is_call: true, ..Value::new(text + ")", loans) }
    }

    /// Takes a two-phase borrow, and perhaps reads the place while it is only reserved.
    fn reserve(&mut self, place: PlaceId, others_borrow: bool) -> Value {
        let ty = self.places[place].ty;
        let value = self.borrow("&two_phase mut ", place, true);
        let local = self.declare(ty.within(&[Head::Mut]), false);
        self.assign(local, value);
        let operand = self.consume(local);
        for loan in self.pinned.iter_mut().filter(|loan| loan.place == place) {
            loan.is_mutable = false;
        }
        if self.chance(60) && self.can(place, Access::Read) {
            let was_external = std::mem::replace(&mut self.is_external, false);
            let value = self.borrow("&", place, false);
            let reader = self.declare(ty.within(&[Head::Ref]), false);
            self.assign(reader, value);
            self.is_external = was_external;
        }
        self.pinned.extend(others_borrow.then_some(Loan { place, is_mutable: true }));
        operand
    }

    fn allows_call(&self, callee: &Callee, argument: Ty) -> bool {
        let mut types = callee.inputs.iter().chain([&callee.output]).map(|p| argument.within(p));
        self.options.has(Feature::Calls)
            && argument.is_sized()
            && types.all(|ty| ty.depth() <= DEEPEST_LOCAL && self.allows_type(ty))
    }

    /// A call of a function whose result has the outermost constructor of `ty`.
    pub(super) fn call_giving(&mut self, ty: Ty) -> Option<Value> {
        let callee = GENERAL.iter().find(|callee| callee.output == [ty.head()])?;
        self.allows_call(callee, ty.inner()).then(|| self.call(callee, ty.inner()))
    }

    pub(super) fn identity_call(&mut self, ty: Ty) -> Value {
        let [_, _, _, identity, ..] = &SPECIAL;
        self.call(identity, ty)
    }

    /// A call whose first operand is, or borrows, a value of a type that is in reach.
    pub(super) fn random_call(&mut self) -> Option<()> {
        let (callee, argument) = (0..12).find_map(|_| {
            let callee = &GENERAL[self.rng.usize(..GENERAL.len())];
            let subject = match callee.inputs[0] {
                [Head::Mut | Head::Ref, subject @ ..] => subject,
                subject => subject,
            };
            // Any type fits these, so they would crowd out the others.
            let is_crowding = subject.is_empty() && self.chance(50);
            let argument = (0..4).find_map(|_| self.familiar_type().argument_of(subject))?;
            (!is_crowding && self.allows_call(callee, argument)).then_some((callee, argument))
        })?;
        let value = self.call(callee, argument);
        self.store(argument.within(callee.output), value, None);
        Some(())
    }

    /// A call on a cell that holds borrows. There is soon one, since an operand is made if need be.
    pub(super) fn use_cell(&mut self) -> Option<()> {
        let on_cells = GENERAL.iter().filter(|callee| callee.inputs[0].last() == Some(&Head::Cell));
        let callee = self.rng.choice(on_cells.collect::<Vec<_>>())?;
        let known = self.find(|place| (place.ty.head() == Head::Cell).then_some(Access::Read));
        let argument = known.map_or(Ty::INT.within(&[Head::Ref]), |it| self.places[it].ty.inner());
        let value = self.allows_call(callee, argument).then(|| self.call(callee, argument))?;
        self.store(argument.within(callee.output), value, None);
        Some(())
    }

    /// A familiar type that can be borrowed.
    fn borrowable_type(&mut self) -> Option<Ty> {
        Some(self.familiar_type()).filter(|ty| self.allows_type(ty.within(&[Head::Mut])))
    }

    pub(super) fn pointer_call(&mut self) -> Option<()> {
        let ty = self.borrowable_type().filter(|ty| !ty.heads().contains(&Head::Function))?;
        let value = self.fill("$($)", &[&[Head::Function], &[Head::Mut]], ty);
        self.store(ty.within(&[Head::Mut]), Value { is_call: true, ..value }, None);
        Some(())
    }

    pub(super) fn unknown_call(&mut self) -> Option<()> {
        let ([.., unknown], ty) = (&SPECIAL, self.familiar_type());
        let template = [self.mention(unknown), "($, $)"].concat();
        let value = self.fill(&template, &[&[], &[]], ty);
        self.store(ty, Value { is_call: true, ..value }, None);
        Some(())
    }

    /// A call that states its signature, in which a stated constraint links operand and result.
    pub(super) fn stated_call(&mut self) -> Option<()> {
        let ty = self.borrowable_type().filter(|ty| !ty.has_regions())?;
        let value = self.fill("stated($)", &[&[Head::Mut]], ty);
        let (text, n) = (ty.text("'_"), self.current);
        let facts = format!(" as fn(&'p{n} mut {text}) -> &'q{n} mut {text} where 'p{n}: 'q{n}");
        self.store(ty.within(&[Head::Mut]), Value { is_call: true, facts, ..value }, None);
        Some(())
    }
}
