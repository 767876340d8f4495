//! Terminators, and the blocks that they name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::function::Lowering;
use super::{Lowered, literal, type_error};
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::syntax::ast::{self, Label, LiteralKind};

impl<'a> Lowering<'a> {
    pub fn target(&self, label: Label) -> Lowered<BlockId> {
        self.block_ids.get(&label.number).copied().ok_or_else(|| {
            let message = format!("cannot find the block `bb{}`", label.number);
            Box::new(Diagnostic::new("name", label.span, message))
        })
    }

    pub fn enters_cleanup(&self, block: BlockId) -> bool {
        !self.in_cleanup && self.blocks[block.index()].is_cleanup
    }

    /// The target of an edge that a run takes without unwinding.
    pub fn real_target(&self, label: Label) -> Lowered<BlockId> {
        let block = self.target(label)?;
        if self.enters_cleanup(block) {
            let message =
                format!("only an unwind edge may enter the cleanup block `bb{}`", label.number);
            return Err(type_error(label.span, message));
        }
        Ok(block)
    }

    /// The target of an edge that may lead anywhere.
    pub fn side_target(&self, label: Option<Label>) -> Lowered<Option<BlockId>> {
        label.map(|label| self.target(label)).transpose()
    }

    fn real_targets<C: FromIterator<BlockId>>(&self, labels: &[Label]) -> Lowered<C> {
        labels.iter().map(|label| self.real_target(*label)).collect()
    }

    fn free_operands(&mut self, written: &'a [ast::Operand]) -> Lowered<Vec<Operand>> {
        written.iter().map(|operand| self.operand(operand, None)).collect()
    }

    pub fn terminator(
        &mut self,
        written: &'a ast::Terminator,
        span: Span,
    ) -> Lowered<TerminatorKind> {
        use ast::Terminator as Written;
        Ok(match written {
            Written::Goto(targets) => TerminatorKind::Goto(self.real_targets(targets)?),
            Written::SwitchInt { operand, arms, otherwise } => {
                self.switch(operand, arms, *otherwise)?
            }
            Written::Return => TerminatorKind::Return,
            Written::Unreachable => TerminatorKind::Unreachable,
            Written::Resume => TerminatorKind::Resume,
            Written::Terminate => TerminatorKind::Terminate,
            Written::CoroutineDrop => TerminatorKind::CoroutineDrop,
            Written::Drop { place, target, unwind } => TerminatorKind::Drop {
                place: self.place(place)?,
                target: self.real_target(*target)?,
                unwind: self.side_target(*unwind)?,
            },
            Written::Call(call) => TerminatorKind::Call(Box::new(self.call(call, span)?)),
            Written::Assert(assert) => TerminatorKind::Assert(Box::new(self.assert(assert)?)),
            Written::Yield { value, destination, resume, drop } => TerminatorKind::Yield {
                destination: self.place(destination)?,
                value: self.operand(value, None)?,
                resume: self.real_target(*resume)?,
                drop: self.side_target(*drop)?,
            },
            Written::FalseEdge { real, imaginary } => TerminatorKind::FalseEdge {
                real: self.real_target(*real)?,
                imaginary: self.real_target(*imaginary)?,
            },
            Written::FalseUnwind { real, unwind } => TerminatorKind::FalseUnwind {
                real: self.real_target(*real)?,
                unwind: self.side_target(*unwind)?,
            },
            Written::InlineAsm(asm) => TerminatorKind::InlineAsm(Box::new(InlineAsm {
                template: self.literal_text(&asm.template),
                inputs: self.free_operands(&asm.inputs)?,
                outputs: self.asm_outputs(&asm.outputs)?,
                targets: self.real_targets(&asm.targets)?,
                unwind: self.side_target(asm.unwind)?,
            })),
        })
    }

    /// All are written at once, so none may lie within or behind another.
    fn asm_outputs(&mut self, written: &[ast::Place]) -> Lowered<Vec<PlaceId>> {
        let outputs: Vec<_> = written.iter().map(|it| self.place(it)).collect::<Lowered<_>>()?;
        let outlines: Vec<_> = outputs.iter().map(|&place| self.outline(place)).collect();
        let known: FxHashSet<_> =
            outlines.iter().map(|(local, steps)| (*local, &steps[..])).collect();
        for ((local, steps), place) in outlines.iter().zip(written) {
            if (0..steps.len()).any(|length| known.contains(&(*local, &steps[..length]))) {
                let message = "this output may lie within or behind another output";
                return Err(type_error(place.span(), message));
            }
        }
        Ok(outputs)
    }

    /// The steps to a place, with `None` for an element or a union's field, since those may overlap.
    fn outline(&self, mut place: PlaceId) -> (Local, Vec<Option<Projection>>) {
        let mut steps = Vec::new();
        while let Some((base, step)) = self.places[place].step {
            steps.push(match &self.places[base].ty {
                Type::Array(..) | Type::Slice(_) => None,
                Type::Adt(adt, _) if self.items.adts[*adt].kind == AdtKind::Union => None,
                _ => Some(step),
            });
            place = base;
        }
        steps.reverse();
        (self.places[place].local, steps)
    }

    fn switch(
        &mut self,
        written: &'a ast::Operand,
        written_arms: &'a [(ast::Literal, Label)],
        otherwise: Option<Label>,
    ) -> Lowered<TerminatorKind> {
        let operand = self.operand(written, None)?;
        let scalar = match self.type_of(&operand) {
            Type::Scalar(scalar) if !scalar.is_float() => *scalar,
            other => {
                let message = format!("cannot switch on `{}`", self.scope.show(other));
                let help =
                    "switch on an integer, a `bool` or a `char`, such as `discriminant(e)` gives";
                return Err(Box::new(type_error(written.span(), message).help(help)));
            }
        };
        let mut seen = FxHashMap::default();
        let mut arms = Vec::with_capacity(written_arms.len());
        for (value, label) in written_arms {
            let span = value.text.span;
            if let Some(first) = seen.insert(literal::arm_value(value, scalar)?, span) {
                let error =
                    type_error(span, "this value has two arms").label(first, "the first one");
                return Err(Box::new(error));
            }
            arms.push((self.literal_text(&value.text), self.real_target(*label)?));
        }
        let otherwise = otherwise.map(|label| self.real_target(label)).transpose()?;
        Ok(TerminatorKind::SwitchInt { operand, arms, otherwise })
    }

    fn assert(&mut self, written: &'a ast::Assert) -> Lowered<Assert> {
        let (message, details) = match &written.details[..] {
            [ast::Operand::Literal(ast::Literal { kind: LiteralKind::Text, text }), rest @ ..] => {
                (Some(self.literal_text(text)), rest)
            }
            all => (None, all),
        };
        Ok(Assert {
            condition: self.typed_operand(&written.condition, &Type::Scalar(Scalar::Bool))?,
            expected: written.expected,
            message,
            details: self.free_operands(details)?,
            target: self.real_target(written.target)?,
            unwind: self.side_target(written.unwind)?,
        })
    }
}
