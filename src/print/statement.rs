//! Statements and terminators as text.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use super::types::{TypeNames, pointer_word, reference_word};
use super::{list, member, name};
use crate::ir::*;
use crate::syntax::is_contextual_keyword;

#[derive(Clone, Copy)]
pub(super) struct Printer<'a> {
    pub body: &'a Body,
    /// Print all that is needed to read the same statement back, at the cost of brevity.
    pub is_complete: bool,
}

/// A name that comes before `(`, where a contextual keyword could be taken for one.
fn applied(text: &str) -> impl Display + '_ {
    fmt::from_fn(move |f| match text {
        "drop" => f.write_str(text),
        _ if is_contextual_keyword(text) => write!(f, "r#{text}"),
        _ => name(text).fmt(f),
    })
}

impl<'a> Printer<'a> {
    pub fn line(self, f: &mut Formatter, location: Location) -> fmt::Result {
        let block = &self.body.blocks[location.block];
        match block.statements.get(location.index as usize) {
            Some(statement) => self.statement(f, &statement.kind),
            None => self.terminator(f, &block.terminator.kind),
        }
    }

    pub fn operand(self, operand: &'a Operand) -> impl Display + 'a {
        fmt::from_fn(move |f| match operand {
            Operand::Copy(place) => write!(f, "copy {}", self.body.display_place(*place)),
            Operand::Move(place) => write!(f, "move {}", self.body.display_place(*place)),
            Operand::Constant(constant) => self.constant(f, constant),
        })
    }

    fn operands(self, operands: &'a [Operand]) -> impl Display + 'a {
        list(operands.iter().map(move |operand| self.operand(operand)))
    }

    fn constant(self, f: &mut Formatter, constant: &Constant) -> fmt::Result {
        let items = &self.body.items;
        let ty = self.body.display_type(&constant.ty);
        match &constant.value {
            ConstantValue::Literal(text) => write!(f, "const {text}"),
            ConstantValue::Named(text) if self.is_complete => {
                write!(f, "const {}: {ty}", name(text))
            }
            ConstantValue::Named(text) => write!(f, "const {text}"),
            ConstantValue::Static(id) => {
                let target = name(&items.statics[*id].name);
                match constant.ty {
                    Type::Pointer(kind, _) => {
                        write!(f, "const &raw {} {target}", pointer_word(kind))
                    }
                    Type::Ref(_, kind, _) => write!(f, "const &{}{target}", reference_word(kind)),
                    _ => write!(f, "const &{target}"),
                }
            }
            ConstantValue::Function(id) => {
                let function = &items.functions[*id];
                write!(f, "const {}", name(&function.name))?;
                let is_inferred = function.signature.as_ref().is_none_or(|s| !s.types.is_empty());
                // The type only settles the type arguments: its regions are always fresh.
                let erase = &mut |own: Region| if own.is_bound() { own } else { Region::STATIC };
                let erased = constant.ty.map_regions(erase);
                let ty = self.body.display_type(&erased);
                if self.is_complete && is_inferred { write!(f, ": {ty}") } else { Ok(()) }
            }
        }
    }

    fn statement(self, f: &mut Formatter, statement: &'a StatementKind) -> fmt::Result {
        let place = |place: &PlaceId| self.body.display_place(*place);
        let local = |local: &Local| name(&self.body.locals[*local].name);
        match statement {
            StatementKind::Assign(target, rvalue) => {
                write!(f, "{} = ", place(target))?;
                self.rvalue(f, rvalue, &self.body.places[*target].ty)
            }
            StatementKind::FakeRead(p) => write!(f, "FakeRead({})", place(p)),
            StatementKind::PlaceMention(p) => write!(f, "PlaceMention({})", place(p)),
            StatementKind::SetDiscriminant(p, n) => write!(f, "discriminant({}) = {n}", place(p)),
            StatementKind::Deinit(p) => write!(f, "Deinit({})", place(p)),
            StatementKind::Retag(p) => write!(f, "Retag({})", place(p)),
            StatementKind::StorageLive(v) => write!(f, "StorageLive({})", local(v)),
            StatementKind::StorageDead(v) => write!(f, "StorageDead({})", local(v)),
            StatementKind::Nop => f.write_str("nop"),
        }
    }

    fn rvalue(self, f: &mut Formatter, rvalue: &'a Rvalue, ty: &Type) -> fmt::Result {
        let body = self.body;
        match rvalue {
            Rvalue::Use(operand) => self.operand(operand).fmt(f),
            Rvalue::Repeat(operand) => match ty {
                Type::Array(_, Some(length)) => write!(f, "[{}; {length}]", self.operand(operand)),
                _ => write!(f, "[{}; _]", self.operand(operand)),
            },
            Rvalue::Borrow { kind, region, place } => {
                f.write_str("&")?;
                if let Some(region) = TypeNames::of(body).region(*region) {
                    write!(f, "'{region} ")?;
                }
                let kind = match kind {
                    BorrowKind::Shared => "",
                    BorrowKind::Mutable => "mut ",
                    BorrowKind::TwoPhase => "two_phase mut ",
                    BorrowKind::FakeShallow => "fake shallow ",
                    BorrowKind::FakeDeep => "fake deep ",
                };
                write!(f, "{kind}{}", body.display_place(*place))
            }
            Rvalue::RawBorrow { mutability, place, is_fake } => {
                let fake = if *is_fake { "(fake) " } else { "" };
                write!(f, "&raw {} {fake}{}", pointer_word(*mutability), body.display_place(*place))
            }
            Rvalue::Cast { operand, ty, note } => {
                write!(f, "{} as {}", self.operand(operand), body.display_type(ty))?;
                note.iter().try_for_each(|note| write!(f, " ({note})"))
            }
            Rvalue::Operator(operator, operands) => {
                write!(f, "{operator}({})", self.operands(operands))
            }
            Rvalue::Discriminant(place) => {
                write!(f, "discriminant({})", body.display_place(*place))
            }
            Rvalue::Len(place) => write!(f, "Len({})", body.display_place(*place)),
            Rvalue::Aggregate(aggregate) => self.aggregate(f, aggregate),
            Rvalue::ShallowInitBox(operand) => {
                let contents = body.display_type(ty.parts().next().unwrap_or(ty));
                write!(f, "ShallowInitBox({}, {contents})", self.operand(operand))
            }
        }
    }

    fn aggregate(self, f: &mut Formatter, aggregate: &'a Aggregate) -> fmt::Result {
        let operands = list(aggregate.fields.iter().map(|(_, operand)| self.operand(operand)));
        let (adt, arguments) = match &aggregate.ty {
            Type::Adt(adt, arguments) => (&self.body.items.adts[*adt], arguments),
            Type::Tuple(fields) if fields.len() == 1 => return write!(f, "({operands},)"),
            Type::Tuple(_) => return write!(f, "({operands})"),
            _ => return write!(f, "[{operands}]"),
        };
        let variant = &adt.variants[aggregate.variant as usize];
        applied(&adt.name).fmt(f)?;
        let names = TypeNames::of(self.body);
        let mut names_a_region = false;
        aggregate.ty.each_region(&self.body.items, &mut |region, _| {
            names_a_region |= names.region(region).is_some();
        });
        if self.is_complete && names_a_region {
            write!(f, "::{}", names.arguments(arguments))?;
        }
        if adt.kind == AdtKind::Enum {
            write!(f, "::{}", name(&variant.name))?;
        }
        let field_name = |field: u32| &variant.fields[field as usize].name;
        let is_positional =
            |(index, (field, _)): (usize, &(u32, Operand))| field_name(*field).parse() == Ok(index);
        if aggregate.fields.is_empty() {
            Ok(())
        } else if aggregate.fields.iter().enumerate().all(is_positional) {
            write!(f, "({operands})")
        } else {
            let fields = aggregate.fields.iter().map(|(field, operand)| {
                format!("{}: {}", member(field_name(*field)), self.operand(operand))
            });
            write!(f, " {{ {} }}", list(fields))
        }
    }

    /// ` -> bb1`, or the edges with their roles if there is a second one.
    fn edges(self, main: (&'a str, BlockId), other: (&'a str, Option<BlockId>)) -> impl Display {
        let target = self.body.display_block(main.1);
        fmt::from_fn(move |f| match other.1.map(|block| self.body.display_block(block)) {
            Some(block) => write!(f, " -> [{}: {target}, {}: {block}]", main.0, other.0),
            None => write!(f, " -> {target}"),
        })
    }

    fn terminator(self, f: &mut Formatter, terminator: &'a TerminatorKind) -> fmt::Result {
        let body = self.body;
        let block = |block: &BlockId| body.display_block(*block);
        match terminator {
            TerminatorKind::Goto(targets) => match &targets[..] {
                [target] => write!(f, "goto -> {}", block(target)),
                _ => write!(f, "goto -> [{}]", list(targets.iter().map(block))),
            },
            TerminatorKind::SwitchInt { operand, arms, otherwise } => {
                let arms = arms.iter().map(|(value, target)| (&**value, target));
                let arms = arms.chain(otherwise.iter().map(|target| ("otherwise", target)));
                let arms = list(arms.map(|(value, target)| format!("{value}: {}", block(target))));
                write!(f, "switchInt({}) -> [{arms}]", self.operand(operand))
            }
            TerminatorKind::Return => f.write_str("return"),
            TerminatorKind::Unreachable => f.write_str("unreachable"),
            TerminatorKind::Resume => f.write_str("resume"),
            TerminatorKind::Terminate => f.write_str("terminate"),
            TerminatorKind::CoroutineDrop => f.write_str("coroutine_drop"),
            TerminatorKind::Drop { place, target, unwind } => {
                let edges = self.edges(("return", *target), ("unwind", *unwind));
                write!(f, "drop({}){edges}", body.display_place(*place))
            }
            TerminatorKind::Call(call) => self.call(f, call),
            TerminatorKind::Assert(assert) => {
                let not = if assert.expected { "" } else { "!" };
                write!(f, "assert({not}{}", self.operand(&assert.condition))?;
                assert.message.iter().try_for_each(|message| write!(f, ", {message}"))?;
                assert
                    .details
                    .iter()
                    .try_for_each(|detail| write!(f, ", {}", self.operand(detail)))?;
                write!(f, "){}", self.edges(("success", assert.target), ("unwind", assert.unwind)))
            }
            TerminatorKind::Yield { value, destination, resume, drop } => {
                let edges = self.edges(("resume", *resume), ("drop", *drop));
                write!(
                    f,
                    "{} = yield({}){edges}",
                    body.display_place(*destination),
                    self.operand(value)
                )
            }
            TerminatorKind::FalseEdge { real, imaginary } => {
                write!(
                    f,
                    "falseEdge{}",
                    self.edges(("real", *real), ("imaginary", Some(*imaginary)))
                )
            }
            TerminatorKind::FalseUnwind { real, unwind } => {
                write!(f, "falseUnwind{}", self.edges(("real", *real), ("unwind", *unwind)))
            }
            TerminatorKind::InlineAsm(asm) => self.asm(f, asm),
        }
    }

    fn call(self, f: &mut Formatter, call: &'a Call) -> fmt::Result {
        let body = self.body;
        if call.is_tail {
            f.write_str("tailcall ")?;
        }
        if let Some(destination) = call.destination {
            write!(f, "{} = ", body.display_place(destination))?;
        }
        match &call.callee {
            Callee::Function(id) => applied(&body.items.functions[*id].name).fmt(f),
            Callee::Undeclared(text) => applied(text).fmt(f),
            Callee::Pointer(operand) => self.operand(operand).fmt(f),
        }?;
        let instance = call.instance.as_ref().filter(|_| self.is_complete);
        if let (Some(instance), Callee::Function(_)) = (instance, &call.callee)
            && !instance.is_stated
        {
            self.explicit_arguments(f, instance)?;
        }
        write!(f, "({})", self.operands(&call.operands))?;
        match (call.target, call.unwind) {
            (Some(target), unwind) => self.edges(("return", target), ("unwind", unwind)).fmt(f),
            (None, Some(unwind)) => write!(f, " -> unwind: {}", body.display_block(unwind)),
            (None, None) if call.is_tail => Ok(()),
            (None, None) => f.write_str(" -> unwind continue"),
        }?;
        match instance.filter(|instance| instance.is_stated) {
            Some(instance) => write!(f, " as {}", body.display_type(&self.stated_type(instance))),
            None => Ok(()),
        }
    }

    fn explicit_arguments(self, f: &mut Formatter, instance: &Instance) -> fmt::Result {
        let names = TypeNames::of(self.body);
        let mut arguments = instance.arguments.clone();
        let declared = instance.signature.regions.iter().flatten().count();
        let any_named = arguments.regions.iter().any(|&region| names.region(region).is_some());
        arguments.regions.truncate(if any_named { declared } else { 0 });
        if arguments == Arguments::default() {
            return Ok(());
        }
        write!(f, "::{}", names.arguments(&arguments))
    }

    /// The function pointer type that states this signature: the regions without names are bound.
    fn stated_type(self, instance: &Instance) -> Type {
        let names = TypeNames::of(self.body);
        let Signature { inputs, output, .. } = &*instance.signature;
        let function = FnType { inputs: inputs.clone(), output: output.clone() };
        let ty = Type::FnPointer(Arc::new(function)).substitute(&instance.arguments);
        ty.map_regions(&mut |region| match names.region(region) {
            Some(_) => region,
            None if region.is_bound() => Region::bound(2 * region.index()),
            None => Region::bound(2 * region.index() + 1),
        })
    }

    fn asm(self, f: &mut Formatter, asm: &'a InlineAsm) -> fmt::Result {
        let body = self.body;
        write!(f, "asm!({}", asm.template)?;
        asm.inputs.iter().try_for_each(|input| write!(f, ", in(reg) {}", self.operand(input)))?;
        asm.outputs.iter().try_for_each(|p| write!(f, ", out(reg) {}", body.display_place(*p)))?;
        let roles = std::iter::once("return").chain(std::iter::repeat("label"));
        let edges = roles.zip(&asm.targets).chain(asm.unwind.iter().map(|block| ("unwind", block)));
        if asm.targets.is_empty() && asm.unwind.is_none() {
            return f.write_str(")");
        }
        let edges = edges.map(|(role, block)| format!("{role}: {}", body.display_block(*block)));
        write!(f, ") -> [{}]", list(edges))
    }
}
