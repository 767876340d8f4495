//! What is true of memory at one moment, in the terms that a graph must answer to.

use super::machine::Machine;
use super::memory::{Address, CellId, Maker, Owner, Reference, Right, Tag, Value};
use super::names::{NameId, Step};
use super::shape;
use crate::ir::{Items, Local, Location, Region, Type};

/// How many steps of a route are followed. References can form cycles.
const DEEPEST: u32 = 16;
/// How many cells are looked at from one local. Shared references can reach one by many routes.
const MOST_CELLS: u32 = 512;

/// Which locals count as live.
#[derive(Clone, Copy)]
pub(super) enum Liveness {
    /// Those that are on entry to this statement.
    At(Location),
    /// Only the result: the function returns.
    Result,
    /// None: the run goes no further.
    Nothing,
}

/// Who can use a reference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holder {
    /// The function, through a live local.
    Function,
    /// The caller, after the return.
    Caller,
    /// A callee that has kept it.
    Outside,
}

/// Whose memory a reference points into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lender {
    /// This owned place.
    Local(NameId),
    /// The caller's, lent for this region of an argument.
    Caller(Local, Region),
    /// That of a static or a callee, or a box that was leaked.
    Other,
    /// Part of a value that no longer exists.
    Nobody,
}

/// A borrow that is held and can still be used.
pub(super) struct Held {
    pub(super) holder: Holder,
    /// The route to the reference, or to an unknown value that contains it.
    pub(super) name: NameId,
    /// Its region in the type of that route.
    pub(super) region: Region,
    pub(super) lender: Lender,
    /// `None` inside an unknown value.
    pub(super) target: Option<Route>,
}

/// One way to reach a cell.
#[derive(Clone, Copy)]
pub(super) struct Route {
    pub(super) name: NameId,
    pub(super) cell: CellId,
    /// The outermost cell around it.
    pub(super) root: CellId,
    /// The last reference on the way.
    pub(super) through: Option<Tag>,
    /// The last two-phase borrow on the way that was only reserved when the route was found.
    pub(super) reservation: Option<Tag>,
    /// Who can go this way. `None` behind a dead reference.
    pub(super) holder: Option<Holder>,
}

#[derive(Default)]
pub(super) struct Survey {
    pub(super) held: Vec<Held>,
    /// The routes that places spell, to initialised cells.
    pub(super) routes: Vec<Route>,
    /// The routes to uninitialised ones.
    pub(super) empty: Vec<NameId>,
}

struct Surveyor<'s, 'a> {
    machine: &'s mut Machine<'a>,
    survey: &'s mut Survey,
    liveness: Liveness,
    cells_left: u32,
}

impl Survey {
    /// Looks at all that the locals and the caller can reach.
    pub(super) fn take(&mut self, machine: &mut Machine, liveness: Liveness) {
        self.held.clear();
        self.routes.clear();
        self.empty.clear();
        let locals = machine.body.locals.indices();
        let mut surveyor = Surveyor { machine, survey: self, liveness, cells_left: 0 };
        for local in locals {
            surveyor.start(CellId::of(local), NameId::of(local), Holder::Function);
        }
        for index in 0..surveyor.machine.memory.lent_by_caller.len() {
            let (cell, name) = surveyor.machine.memory.lent_by_caller[index];
            surveyor.start(cell, name, Holder::Caller);
        }
        for index in 0..surveyor.machine.memory.kept.len() {
            let (reference, region) = surveyor.machine.memory.kept[index];
            surveyor.hold(Holder::Outside, NameId::of(Local::RESULT), region, reference);
        }
    }
}

impl Surveyor<'_, '_> {
    fn start(&mut self, cell: CellId, name: NameId, holder: Holder) {
        self.cells_left = MOST_CELLS;
        self.visit(
            Route {
                name,
                cell,
                root: cell,
                through: None,
                reservation: None,
                holder: Some(holder),
            },
            0,
        );
    }

    fn is_live(&self, route: Route, region: Region) -> bool {
        let local = self.machine.names[route.name].local;
        region != Region::STATIC
            && match (route.holder, self.liveness) {
                (None, _) | (Some(Holder::Function), Liveness::Nothing) => false,
                (Some(Holder::Caller | Holder::Outside), _) => true,
                (_, Liveness::Result) => local == Local::RESULT,
                (_, Liveness::At(at)) => self.machine.checker.is_live(local, region, at),
            }
    }

    fn visit(&mut self, route: Route, depth: u32) {
        if depth > DEEPEST || self.cells_left == 0 {
            return;
        }
        self.cells_left -= 1;
        let value = self.machine.memory[route.cell];
        if route.holder != Some(Holder::Caller) && self.machine.names[route.name].is_exact {
            match value {
                Value::Uninitialized => self.survey.empty.push(route.name),
                _ => self.survey.routes.push(route),
            }
        }
        match value {
            Value::Reference(reference) => self.follow(route, reference, depth),
            Value::Unknown(Maker::Caller(passed)) => self.unknown(route, passed),
            _ => {
                for (index, cell) in value.cells().into_iter().flat_map(|cells| cells.iter()) {
                    let name = self.machine.names.child(route.name, value.step(index));
                    self.visit(Route { name, cell, ..route }, depth + 1);
                }
            }
        }
    }

    fn follow(&mut self, route: Route, reference: Reference, depth: u32) {
        let region = match self.machine.names[route.name].ty {
            Type::Ref(region, ..) => region,
            Type::Parameter(index) => {
                let region =
                    Region::new(self.machine.body.parameter_regions().start + index as usize);
                let holder = route.holder.filter(|_| self.is_live(route, region));
                return holder
                    .into_iter()
                    .for_each(|it| self.hold(it, route.name, region, reference));
            }
            Type::Pointer(..) => {
                let (name, cell) =
                    (self.machine.names.child(route.name, Step::Deref), reference.target.cell);
                return self.visit(Route { name, cell, root: cell, ..route }, depth + 1);
            }
            _ => return,
        };
        let holder = route.holder.filter(|_| self.is_live(route, region));
        if holder.is_none() && route.holder == Some(Holder::Caller) {
            return;
        }
        let behind = self.machine.names.child(route.name, Step::Deref);
        let is_reserved = matches!(self.machine.memory.right(reference.tag), Right::Reserved(_));
        let reservation = is_reserved.then_some(reference.tag).or(route.reservation);
        let Address { cell, subslice } = reference.target;
        for index in 0..subslice.map_or(1, |cells| cells.count) {
            let (name, cell) = match subslice {
                Some(cells) if reference.is_erased => (behind, cells.first + index as usize),
                Some(cells) => {
                    let step = Step::Element { index, length: cells.count };
                    (self.machine.names.child(behind, step), cells.first + index as usize)
                }
                None => (behind, cell),
            };
            let (root, lender) = self.lender(cell);
            let target =
                Route { name, cell, root, through: Some(reference.tag), reservation, holder };
            if let Some(holder) = holder {
                let (name, target) = (route.name, Some(target));
                self.survey.held.push(Held { holder, name, region, lender, target });
            }
            if !reference.is_erased {
                self.visit(target, depth + 1);
            }
        }
    }

    /// Notes a reference behind which no place of the function leads.
    fn hold(&mut self, holder: Holder, name: NameId, region: Region, reference: Reference) {
        let (cell, through) = (reference.target.cell, Some(reference.tag));
        let (root, lender) = self.lender(cell);
        let target = Route { name, cell, root, through, reservation: None, holder: Some(holder) };
        self.survey.held.push(Held { holder, name, region, lender, target: Some(target) });
    }

    /// The outermost cell around one, and whose it is.
    fn lender(&mut self, cell: CellId) -> (CellId, Lender) {
        let Machine { memory, names, .. } = &mut *self.machine;
        let (root, steps) = memory.locate(cell);
        let lender = match memory.owner(root) {
            Owner::Local(local) => Lender::Local(
                steps.iter().rfold(NameId::of(local), |name, &step| names.child(name, step)),
            ),
            Owner::Caller(name) => match names[name].parent.map(|parent| &names[parent].ty) {
                Some(&Type::Ref(region, ..)) if region != Region::STATIC => {
                    Lender::Caller(names[name].local, region)
                }
                _ => Lender::Other,
            },
            Owner::Cell(_) if !memory.is_in_box(cell) => Lender::Nobody,
            Owner::Cell(_) | Owner::Box(_) | Owner::Other => Lender::Other,
        };
        (root, lender)
    }

    /// A value of the caller's that nothing has looked into may hold a borrow at each position.
    fn unknown(&mut self, route: Route, passed: NameId) {
        let Some(holder) = route.holder else { return };
        let (names, items) = (&self.machine.names, &*self.machine.body.items);
        let mut held = std::mem::take(&mut self.survey.held);
        positions(&names[passed].ty, &names[route.name].ty, items, &mut |lent, region| {
            let is_live = lent != Region::STATIC && self.is_live(route, region);
            if is_live {
                let lender = Lender::Caller(names[passed].local, lent);
                held.push(Held { holder, name: route.name, region, lender, target: None });
            }
            is_live
        });
        self.survey.held = held;
    }
}

/// Visits the matching regions of two types where a value can hold a borrow. It goes behind a
/// reference only if `visit` returns true.
fn positions(
    from: &Type,
    to: &Type,
    items: &Items,
    visit: &mut impl FnMut(Region, Region) -> bool,
) {
    match (from, to) {
        (Type::Ref(lent, _, from), Type::Ref(region, _, to)) => {
            let is_live = visit(*lent, *region);
            if is_live {
                positions(from, to, items, visit);
            }
        }
        (Type::Adt(adt, from), Type::Adt(_, to)) => {
            let adt = &items.adts[*adt];
            let mut is_live = true;
            for ((lent, region), own) in from.regions.iter().zip(&to.regions).zip(&adt.regions) {
                is_live &= !shape::can_hold(own.variance) || visit(*lent, *region);
            }
            for ((from, to), own) in from.types.iter().zip(&to.types).zip(&adt.types) {
                if is_live && shape::can_hold(own.variance) {
                    positions(from, to, items, visit);
                }
            }
        }
        (Type::Tuple(_) | Type::Array(..) | Type::Slice(_), _) => {
            from.parts().zip(to.parts()).for_each(|(from, to)| positions(from, to, items, visit));
        }
        _ => {}
    }
}
