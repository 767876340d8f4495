//! A function: its declarations, its blocks and their statements.
//!
//! The nest of braces is what the `mir!` macro expands to. The macro itself takes quadratic time.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::ir::{
    BlockId, Body, FnId, Location, Mutability, Operand, PlaceId, Region, Rvalue, StatementKind,
    Type,
};

use super::construct::{is_holder, mentions};
use super::items::Types;
use super::{Construct, Module, Unsayable, require};

pub(super) struct Printer<'a> {
    pub(super) body: &'a Body,
    pub(super) types: Types<'a>,
    pub(super) callees: BTreeMap<FnId, String>,
    pub(super) dropped_parts: Vec<PlaceId>,
    spelt_out: &'a [Construct],
    /// The regions of the body that have occurred.
    regions: BTreeSet<Region>,
    declarations: Vec<String>,
    lines: Vec<(String, Option<Location>)>,
    location: Option<Location>,
}

impl<'a> Printer<'a> {
    pub(super) fn new(body: &'a Body, spelt_out: &'a [Construct]) -> Printer<'a> {
        Printer {
            body,
            types: Types::new(&body.items),
            callees: BTreeMap::new(),
            dropped_parts: Vec::new(),
            spelt_out,
            regions: BTreeSet::new(),
            declarations: Vec::new(),
            lines: Vec::new(),
            location: None,
        }
    }

    pub(super) fn module(mut self) -> Result<Module, Unsayable> {
        let body = self.body;
        require(body.facts.outlives.is_empty() && body.facts.drops.is_empty(), "a stated fact")?;
        for (local, data) in body.locals.iter_enumerated() {
            let is_inferred = local.index() > body.signature.inputs.len();
            if is_inferred {
                self.claim_all(&data.ty)?;
            }
            if is_inferred || local.index() == 0 {
                let ty = self.types.inferred(&data.ty)?;
                self.declarations.push(format!("let v{}: {ty};", local.index()));
            }
        }
        self.declarations.push("let unit: ();".to_owned());
        let mut names = String::new();
        self.line("{ Goto(bb0) };");
        for block in reachable(body) {
            let kind = if body.blocks[block].is_cleanup { "Cleanup" } else { "Normal" };
            names += &format!("let bb{} = BasicBlock::{kind}; ", block.index());
            self.block(block)?;
        }
        // Where a call that never returns is said to return to.
        for (name, kind) in [("nowhere", "Normal"), ("nowhere_in_cleanup", "Cleanup")] {
            names += &format!("let {name} = BasicBlock::{kind}; ");
            self.line("{ Unreachable() };");
        }
        if self.spells_out(Construct::DropOfPart) && !self.dropped_parts.is_empty() {
            names += "let unreached = BasicBlock::Normal; ";
            self.line("{");
            for part in std::mem::take(&mut self.dropped_parts) {
                self.discard(part)?;
            }
            self.line("Unreachable() };");
        }
        let signature = self.types.signature("checked", &body.signature)?;
        let head = ["use super::*;".to_owned()].into_iter().chain(self.types.definitions()?);
        let head = head.chain(self.callees.into_values()).chain([
            format!("#[custom_mir(dialect = \"built\")] {signature} {{ {{ {names}"),
            format!("{{ {} {{ {{", self.declarations.join(" ")),
        ]);
        let tail = ("v0 } } } } }".to_owned(), None);
        Ok(Module {
            lines: head.map(|line| (line, None)).chain(self.lines).chain([tail]).collect(),
        })
    }

    fn block(&mut self, block: BlockId) -> Result<(), Unsayable> {
        let data = &self.body.blocks[block];
        self.line("{");
        for (statement, index) in data.statements.iter().zip(0..) {
            self.location = Some(Location { block, index });
            self.statement(&statement.kind)?;
        }
        self.location = Some(self.body.end(block));
        let terminator = self.terminator(data)?;
        self.line(terminator);
        self.location = None;
        self.line("};");
        Ok(())
    }

    /// What rustc refuses to borrow-check is said by the access that it is defined to be.
    fn statement(&mut self, statement: &StatementKind) -> Result<(), Unsayable> {
        match *statement {
            StatementKind::Assign(destination, ref rvalue) => self.assign(destination, rvalue)?,
            StatementKind::FakeRead(_) => return Err("a fake read"),
            StatementKind::PlaceMention(_) => return Err("a place mention"),
            StatementKind::SetDiscriminant(place, _) | StatementKind::Retag(place) => {
                self.touch_mutably(place)?;
            }
            StatementKind::Deinit(place) => self.discard(place)?,
            StatementKind::StorageLive(local) => {
                if self.spells_out(Construct::StorageLive) {
                    self.line(format!("StorageDead(v{});", local.index()));
                }
                self.line(format!("StorageLive(v{});", local.index()));
            }
            StatementKind::StorageDead(local) => {
                self.line(format!("StorageDead(v{});", local.index()));
            }
            StatementKind::Nop => self.line("unit = ();"),
        }
        Ok(())
    }

    fn assign(&mut self, destination: PlaceId, rvalue: &Rvalue) -> Result<(), Unsayable> {
        let data = &self.body.places[destination];
        let mut value = self.rvalue(destination, rvalue)?;
        if let Rvalue::Borrow { place, .. }
        | Rvalue::RawBorrow { place, .. }
        | Rvalue::Discriminant(place) = *rvalue
        {
            let construct =
                if data.step.is_none() { Construct::UsedAndAssigned } else { Construct::OwnLoan };
            if self.spells_out(construct) && mentions(self.body, place, destination) {
                value = self.temporary(&data.ty, &value)?;
            }
        }
        let destination = self.place(destination)?;
        self.line(format!("{destination} = {value};"));
        Ok(())
    }

    /// The operands of one statement, by way of temporaries if it is to be spelt out.
    pub(super) fn operands(
        &mut self,
        operands: &[&Operand],
        destination: Option<PlaceId>,
    ) -> Result<Vec<String>, Unsayable> {
        let body = self.body;
        let touches_moved = operands.iter().enumerate().any(|(index, operand)| {
            let mut later =
                operands[index + 1..].iter().filter_map(|o| o.place()).chain(destination);
            matches!(operand, Operand::Move(moved) if later.any(|p| mentions(body, p, *moved)))
        });
        let uses_assigned = destination.is_some_and(|assigned| {
            let mut used = operands.iter().filter_map(|operand| operand.place());
            is_holder(body, assigned) && used.any(|p| mentions(body, p, assigned))
        });
        let is_spelt_out = touches_moved && self.spells_out(Construct::MovedOperand)
            || uses_assigned && self.spells_out(Construct::UsedAndAssigned);
        let each = operands.iter().map(|operand| {
            let text = self.operand(operand)?;
            if is_spelt_out { self.temporary(body.operand_type(operand), &text) } else { Ok(text) }
        });
        each.collect()
    }

    /// Assigns a value to a new local, and gives the operand that moves it on.
    pub(super) fn temporary(&mut self, ty: &Type, value: &str) -> Result<String, Unsayable> {
        let name = self.declare(ty)?;
        self.line(format!("{name} = {value};"));
        Ok(format!("Move({name})"))
    }

    pub(super) fn declare(&mut self, ty: &Type) -> Result<String, Unsayable> {
        let name = format!("t{}", self.declarations.len());
        self.declarations.push(format!("let {name}: {};", self.types.inferred(ty)?));
        Ok(name)
    }

    /// Moves out of a place, to nowhere.
    pub(super) fn discard(&mut self, place: PlaceId) -> Result<(), Unsayable> {
        let value = format!("Move({})", self.place(place)?);
        self.temporary(&self.body.places[place].ty, &value).map(drop)
    }

    /// A deep write that needs the whole value and leaves no loan.
    pub(super) fn touch_mutably(&mut self, place: PlaceId) -> Result<(), Unsayable> {
        let target = self.body.places[place].ty.clone();
        let ty = Type::Pointer(Mutability::Mutable, target.into());
        let value = format!("&raw mut {}", self.place(place)?);
        self.temporary(&ty, &value).map(drop)
    }

    /// Custom MIR drops annotations, so each region in a body is inferred and occurs once.
    pub(super) fn claim(&mut self, region: Region) -> Result<(), Unsayable> {
        let is_fresh = !self.body.is_universal(region) && self.regions.insert(region);
        require(region.is_bound() || is_fresh, "a region annotation")
    }

    pub(super) fn claim_all(&mut self, ty: &Type) -> Result<(), Unsayable> {
        ty.own_regions().iter().try_for_each(|&region| self.claim(region))?;
        ty.parts().try_for_each(|part| self.claim_all(part))
    }

    pub(super) fn spells_out(&self, construct: Construct) -> bool {
        self.spelt_out.contains(&construct)
    }

    pub(super) fn line(&mut self, text: impl Into<String>) {
        self.lines.push((text.into(), self.location));
    }
}

/// rustc would take constraints from the other blocks, which its own pipeline removes.
fn reachable(body: &Body) -> BTreeSet<BlockId> {
    let (mut seen, mut stack) = (BTreeSet::new(), vec![BlockId::ENTRY]);
    while let Some(block) = stack.pop() {
        if seen.insert(block) {
            body.blocks[block].terminator.kind.each_successor(|target, _| stack.push(target));
        }
    }
    seen
}
