//! Terminators. Those that custom MIR lacks become a switch or a call with the same edges.

use pcg_engine::ir::{
    Block, BlockId, Call, Callee, Indirection, Local, Mutability, Operand, PlaceId, Scalar,
    TerminatorKind, Transfer, Type,
};

use super::construct::{has_bounded_destructor, is_in_union, steps};
use super::function::Printer;
use super::value::literal;
use super::{Construct, Unsayable, list, require};

impl Printer<'_> {
    pub(super) fn terminator(&mut self, block: &Block) -> Result<String, Unsayable> {
        let (body, kind) = (self.body, &block.terminator.kind);
        let mut is_in_order = match kind {
            TerminatorKind::Return => !block.is_cleanup,
            TerminatorKind::Resume | TerminatorKind::Terminate => block.is_cleanup,
            _ => true,
        };
        let (mut targets, mut unwind) = (Vec::new(), "UnwindUnreachable()".to_owned());
        kind.each_successor(|target, transfer| {
            if transfer == Transfer::Unwind {
                is_in_order &= body.blocks[target].is_cleanup && !block.is_cleanup;
                unwind = format!("UnwindCleanup(bb{})", target.index());
            } else {
                is_in_order &= body.blocks[target].is_cleanup == block.is_cleanup;
                targets.push(target);
            }
        });
        require(is_in_order, "unwinding without cleanup blocks")?;
        let edges = match targets.first() {
            Some(target) => format!("ReturnTo(bb{}), {unwind}", target.index()),
            None if block.is_cleanup => format!("ReturnTo(nowhere_in_cleanup), {unwind}"),
            None => format!("ReturnTo(nowhere), {unwind}"),
        };
        Ok(match kind {
            TerminatorKind::Goto(_) | TerminatorKind::FalseEdge { .. } => match targets[..] {
                [target] => format!("Goto(bb{})", target.index()),
                _ => switch("0u32", Scalar::U32, &targets),
            },
            TerminatorKind::SwitchInt { operand, .. } => {
                let Type::Scalar(scalar) = *body.operand_type(operand) else {
                    return Err("a switch on what is no scalar");
                };
                switch(&self.operand(operand)?, scalar, &targets)
            }
            TerminatorKind::Return => {
                if self.spells_out(Construct::Return) && !body.signature.output.is_unit() {
                    self.discard(PlaceId::of(Local::RESULT))?;
                }
                "Return()".to_owned()
            }
            TerminatorKind::Unreachable => "Unreachable()".to_owned(),
            TerminatorKind::Resume => "UnwindResume()".to_owned(),
            TerminatorKind::Terminate => "UnwindTerminate(ReasonAbi)".to_owned(),
            TerminatorKind::Drop { place, .. }
                if self.spells_out(Construct::BoundedDestructor)
                    && has_bounded_destructor(body, &body.places[*place].ty) =>
            {
                let ty = Type::Pointer(Mutability::Mutable, body.places[*place].ty.clone().into());
                let value = format!("&raw mut {}", self.place(*place)?);
                format!("Call(unit = consume({}, 0u8, 0u8), {edges})", self.temporary(&ty, &value)?)
            }
            TerminatorKind::Drop { place, .. } => {
                self.types.inferred(&body.places[*place].ty)?;
                let is_behind_pointer = steps(body, *place).any(|(base, _)| {
                    let indirection = body.items.indirection(&body.places[base].ty);
                    indirection.is_some_and(|each| each != Indirection::Box)
                });
                if is_behind_pointer && self.spells_out(Construct::DropBehindPointer) {
                    self.touch_mutably(*place)?;
                }
                if !is_behind_pointer && body.places[*place].step.is_some() {
                    self.dropped_parts.push(*place);
                    if is_in_union(body, *place) && self.spells_out(Construct::DropOfPart) {
                        self.discard(*place)?;
                    }
                }
                format!("Drop({}, {edges})", self.place(*place)?)
            }
            TerminatorKind::Call(call) => self.call(call, &edges)?,
            TerminatorKind::Assert(assert) => {
                // One statement reads them all, since a point more can end a loan.
                let mut operands = Vec::new();
                for place in assert.details.iter().filter_map(Operand::place) {
                    let ty = &body.places[place].ty;
                    require(matches!(ty, Type::Scalar(_)), "a detail that is no scalar")?;
                    operands.push(self.place(place)?);
                }
                require(operands.len() <= 2, "more than two details")?;
                operands.resize(2, literal(Scalar::U8, 0));
                operands.push(self.operand(&assert.condition)?);
                format!("Call(unit = consume({}), {edges})", operands.join(", "))
            }
            TerminatorKind::FalseUnwind { .. } => {
                format!("Call(unit = consume(0u8, 0u8, 0u8), {edges})")
            }
            TerminatorKind::Yield { .. } | TerminatorKind::CoroutineDrop => {
                return Err("a coroutine");
            }
            TerminatorKind::InlineAsm(_) => return Err("inline assembly"),
        })
    }

    fn call(&mut self, call: &Call, edges: &str) -> Result<String, Unsayable> {
        let instance = call.instance.as_ref().ok_or("a callee without a signature")?;
        require(!instance.is_stated, "a stated fact")?;
        let pointer =
            if let Callee::Pointer(pointer) = &call.callee { Some(pointer) } else { None };
        let operands: Vec<_> = pointer.into_iter().chain(&call.operands).collect();
        let mut operands = self.operands(&operands, call.destination)?;
        let callee = if let Callee::Function(id) = call.callee {
            let (name, arguments) = (format!("g{}", id.index()), &instance.arguments);
            let declaration = self.types.signature(&name, &instance.signature)?;
            self.callees.insert(id, declaration + " { loop {} }");
            arguments.regions.iter().try_for_each(|&region| self.claim(region))?;
            arguments.types.iter().try_for_each(|ty| self.claim_all(ty))?;
            format!("{name}::<{}>", list(arguments.types.iter().map(|ty| self.types.inferred(ty)))?)
        } else {
            format!("({})", operands.remove(0))
        };
        let value = format!("{callee}({})", operands.join(", "));
        if call.is_tail {
            return Ok(format!("TailCall({value})"));
        }
        let output = instance.signature.output.substitute(&instance.arguments);
        let destination = match call.destination {
            Some(place) => {
                let is_sayable = call.target.is_some() || self.body.places[place].ty == output;
                require(is_sayable, "a result that is never returned")?;
                self.place(place)?
            }
            None => self.declare(&output)?,
        };
        Ok(format!("Call({destination} = {value}, {edges})"))
    }
}

fn switch(operand: &str, scalar: Scalar, targets: &[BlockId]) -> String {
    let arms = targets.iter().enumerate().map(|(index, target)| {
        let pattern = if index + 1 < targets.len() { literal(scalar, index) } else { "_".into() };
        format!("{pattern} => bb{}, ", target.index())
    });
    format!("match {operand} {{ {} }}", arms.collect::<String>())
}
