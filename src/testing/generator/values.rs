//! Makes a value of a given type, from places that exist or else from new locals, and stores it.

use super::callees::SPECIAL;
use super::catalog::Head;
use super::estimate::{Access, Loan, Loans, unite};
use super::places::{Place, PlaceId};
use super::types::{Pattern, Ty};
use super::{Feature, Generator};

/// Below this many unfinished values, a call makes the value from nothing.
const DEEPEST_NESTING: usize = 4;

/// An operand, an rvalue or a call that has yet to be written.
pub(super) struct Value {
    pub text: String,
    pub loans: Loans,
    pub is_call: bool,
    /// The stated facts that follow it.
    pub facts: String,
}

impl Value {
    pub(super) fn new(text: impl Into<String>, loans: Loans) -> Value {
        Value { text: text.into(), loans, is_call: false, facts: String::new() }
    }

    pub(super) fn plain(text: impl Into<String>) -> Value {
        Value::new(text, Loans::new())
    }
}

/// How a place is used as an operand, if it can be one.
pub(super) fn consumption(place: &Place) -> Option<Access> {
    place.ty.is_sized().then(|| if place.ty.is_copy() { Access::Read } else { Access::Move })
}

impl Generator<'_> {
    /// Copies or moves a place, and pins what that needs.
    pub(super) fn consume(&mut self, place: PlaceId) -> Value {
        let Place { ty, is_movable, .. } = self.places[place];
        let is_move =
            !ty.is_copy() || (is_movable && self.chance(10) && self.can(place, Access::Move));
        let mut loans = self.access(place, if is_move { Access::Move } else { Access::Read });
        self.pinned.push(Loan { place, is_mutable: is_move });
        self.pinned.extend(&loans);
        if !ty.has_regions() {
            loans.clear();
        }
        let verb = if is_move { "move " } else { "copy " };
        Value::new([verb, &self.places.text(place)].concat(), loans)
    }

    pub(super) fn operand(&mut self, ty: Ty) -> Value {
        if ty == Ty::INT && self.chance(50) {
            return self.literal();
        }
        let reuse = if ty.head() == Head::Mut { 35 } else { 75 };
        if self.chance(reuse)
            && let Some(place) = self.find(|place| (place.ty == ty).then(|| consumption(place))?)
        {
            return self.consume(place);
        }
        if let Some(constant) = self.constant(ty) {
            return constant;
        }
        let local = self.temporary(ty);
        self.consume(local)
    }

    fn literal(&mut self) -> Value {
        Value::plain(format!("const {}", self.rng.u8(..10)))
    }

    fn constant(&mut self, ty: Ty) -> Option<Value> {
        match ty.heads() {
            [Head::Int] => Some(self.literal()),
            [Head::Ref, Head::Int] if self.may(Feature::Statics, 30) => {
                self.items.insert(["static ", "LIMIT", ": i32"]);
                Some(Value::plain("const &LIMIT"))
            }
            _ => None,
        }
    }

    /// A new local that holds a value.
    pub(super) fn temporary(&mut self, ty: Ty) -> PlaceId {
        let pinned = self.pinned.len();
        self.nesting += 1;
        let value = self.rvalue(ty);
        self.nesting -= 1;
        let local = self.declare(ty, false);
        self.assign(local, value);
        self.pinned.truncate(pinned);
        local
    }

    /// Fills each `$` of a template with an operand.
    pub(super) fn fill(&mut self, template: &str, operands: &[Pattern], argument: Ty) -> Value {
        let mut pieces = template.split('$');
        let mut value = Value::plain(pieces.next().unwrap_or_default());
        for (pattern, piece) in operands.iter().zip(pieces) {
            let operand = self.operand(argument.within(pattern));
            value.text.extend([&operand.text, piece]);
            unite(&mut value.loans, &operand.loans);
        }
        value
    }

    /// Borrows a place. `operator` is the `&mut ` or the like.
    pub(super) fn borrow(&mut self, operator: &str, place: PlaceId, is_mutable: bool) -> Value {
        let mut loans = self.access(place, if is_mutable { Access::Mutate } else { Access::Read });
        let Place { takes_loans, indirection, ty, .. } = self.places[place];
        if indirection == 0 && !ty.has_regions() {
            loans.clear();
        }
        if takes_loans {
            unite(&mut loans, &[Loan { place, is_mutable }]);
        }
        Value::new([operator, &self.places.text(place)].concat(), loans)
    }

    /// A place that `suits` and can be borrowed.
    pub(super) fn lender(
        &mut self,
        is_mutable: bool,
        suits: impl Fn(&Place) -> bool,
    ) -> Option<PlaceId> {
        let access = if is_mutable { Access::Mutate } else { Access::Read };
        let is_external = self.is_external;
        self.find(|place| {
            let lasts = !is_external || (place.is_external && place.indirection > 0);
            (lasts && suits(place)).then_some(access)
        })
    }

    /// A place of this type that can be borrowed, in a new local if need be.
    pub(super) fn referent(&mut self, ty: Ty, is_mutable: bool) -> Option<PlaceId> {
        let found = self.lender(is_mutable, |place| place.ty == ty);
        found.or_else(|| (ty.is_sized() && !self.is_external).then(|| self.temporary(ty)))
    }

    pub(super) fn rvalue(&mut self, ty: Ty) -> Value {
        let value = if self.nesting < DEEPEST_NESTING { self.construct(ty) } else { None };
        value.or_else(|| self.constant(ty)).unwrap_or_else(|| {
            let found = self.find(|place| (place.ty == ty).then(|| consumption(place))?);
            let [make, ..] = &SPECIAL;
            match found {
                Some(place) => self.consume(place),
                None => self.call(make, ty),
            }
        })
    }

    fn construct(&mut self, ty: Ty) -> Option<Value> {
        let (head, inner) = (ty.head(), ty.inner());
        let is_mutable = matches!(head, Head::Mut | Head::MutPtr);
        let [_, boxed, pass, ..] = &SPECIAL;
        match head {
            Head::Int if self.chance(70) => Some(self.operand(ty)),
            Head::Mut | Head::Ref
                if !inner.is_sized()
                    && self.options.has(Feature::Arrays)
                    && self.may(Feature::Casts, 70) =>
            {
                Some(self.cast(inner.inner().within(&[head, Head::Array]), ty))
            }
            Head::MutPtr | Head::ConstPtr if self.may(Feature::Casts, 30) => {
                let reference = if is_mutable { Head::Mut } else { Head::Ref };
                let from = Some(inner.within(&[reference])).filter(|&ty| self.allows_type(ty))?;
                Some(self.cast(from, ty))
            }
            Head::Mut | Head::Ref => {
                let place = self.referent(inner, is_mutable)?;
                Some(self.borrow(if is_mutable { "&mut " } else { "&" }, place, is_mutable))
            }
            Head::MutPtr | Head::ConstPtr => {
                let place = self.referent(inner, is_mutable)?;
                let operator = if is_mutable { "&raw mut " } else { "&raw const " };
                let mut value = self.borrow(operator, place, is_mutable);
                value.loans.retain(|loan| loan.place != place);
                Some(value)
            }
            Head::Boxed if self.may(Feature::EmptyBoxes, 50) => Some(self.fill_box(ty)),
            Head::Boxed => Some(self.call(boxed, inner)),
            Head::Array if inner.is_copy() && self.chance(50) => {
                Some(self.fill("[$; 3]", &[&[]], inner))
            }
            Head::Function => Some(Value::plain(["const ", self.mention(pass)].concat())),
            _ => match self.rng.choice(head.shape().builders) {
                Some((template, operands)) => Some(self.fill(template, operands, inner)),
                None => self.call_giving(ty),
            },
        }
    }

    pub(super) fn cast(&mut self, from: Ty, to: Ty) -> Value {
        let mut value = self.operand(from);
        value.text.extend([" as ", &to.text("'_")]);
        value
    }

    /// Allocates a box and writes its contents, which are made before or in between.
    fn fill_box(&mut self, ty: Ty) -> Value {
        let early = self.rng.bool().then(|| self.operand(ty.inner()));
        let local = self.declare(ty, false);
        let allocation = format!("ShallowInitBox(copy heap, {})", ty.inner().text("'_"));
        self.assign(local, Value::plain(allocation));
        self.pinned.push(Loan { place: local, is_mutable: true });
        let contents = early.unwrap_or_else(|| self.operand(ty.inner()));
        let name = self.places.text(local);
        self.emit(format_args!("*{name} = {}", contents.text));
        self.hold(local, &contents.loans);
        self.consume(local)
    }

    /// Writes a value to `wanted` if it can, or else to any place of its type or to a new local.
    pub(super) fn store(&mut self, ty: Ty, value: Value, wanted: Option<PlaceId>) {
        self.pinned.clear();
        self.pinned.extend(&value.loans);
        let mut place = wanted.filter(|&place| self.can(place, Access::Overwrite));
        if place.is_none() && self.chance(70) {
            place = self.find(|place| (place.ty == ty).then_some(Access::Overwrite));
        }
        // Unlike an assignment, a call clashes with the loans behind its destination.
        let clashes = |place| {
            self.estimate.victims(place, Access::Mutate, &self.places).next().is_some()
                || value.loans.iter().any(|loan| loan.forbids(place, Access::Mutate, &self.places))
        };
        let place = place.filter(|&place| !value.is_call || !clashes(place));
        let place = place.unwrap_or_else(|| self.declare(ty, false));
        self.assign(place, value);
    }

    pub(super) fn assign(&mut self, place: PlaceId, mut value: Value) {
        let local = self.places[place].local;
        let variable = self.estimate.get_mut(local);
        if variable.is_some_and(|variable| !std::mem::replace(&mut variable.is_allocated, true)) {
            let name = self.places.text(local);
            self.emit(format_args!("StorageLive({name})"));
        }
        let destination = self.places.text(place);
        match value.is_call {
            true => self.terminate(&format!("{destination} = {}", value.text), &value.facts),
            false => self.emit(format_args!("{destination} = {}{}", value.text, value.facts)),
        }
        let through = self.access(place, Access::Overwrite);
        let written = &self.places[place];
        if written.ty.has_regions() {
            value.loans.retain(|loan| !written.points_to(&self.places[loan.place]));
            if written.indirection > 0 {
                self.estimate.store_behind(&through, &value.loans, &self.places);
            }
            self.hold(local, &value.loans);
        }
    }

    fn hold(&mut self, local: PlaceId, loans: &[Loan]) {
        if let Some(variable) = self.estimate.get_mut(local) {
            unite(&mut variable.loans, loans);
        }
    }
}
