//! The ways to end a block.

use super::emit::{Emitter, Pending, gather};
use super::statement::Annotations;
use super::{Block, Literal, Operand, Path, Place, Region, Type};
use crate::ir::Span;
use crate::syntax::ast::{self, Continuation};

const NO_TARGET: &str = "there must be at least one target";

/// The last statement of a block, for [`FunctionBuilder::terminate`](super::FunctionBuilder::terminate).
///
/// A [`Call`] converts to one. An `unwind` of `None` leads to no block of this function.
#[derive(Clone, Debug)]
#[must_use]
pub struct Terminator {
    pub(super) syntax: Pending<ast::Terminator<'static>>,
    pub(super) annotations: Annotations,
}

impl Terminator {
    fn new(
        emit: impl Fn(&mut Emitter) -> ast::Terminator<'static> + Send + Sync + 'static,
    ) -> Terminator {
        Terminator { syntax: Pending::new(emit), annotations: Annotations::default() }
    }

    /// `goto -> target`.
    pub fn goto(target: Block) -> Terminator {
        Terminator::goto_any([target])
    }

    /// `goto -> [a, b]`, which goes to any of the targets.
    pub fn goto_any(targets: impl IntoIterator<Item = Block>) -> Terminator {
        let targets: Vec<Block> = gather(targets);
        Terminator::new(move |emitter| {
            if targets.is_empty() {
                emitter.error(NO_TARGET);
            }
            ast::Terminator::Goto(targets.iter().map(|&block| emitter.label(block)).collect())
        })
    }

    /// `switchInt`, on an integer, a `bool` or a `char`. The number of an arm takes the operand's type.
    pub fn switch(
        operand: impl Into<Operand>,
        arms: impl IntoIterator<Item = (impl Into<Literal>, Block)>,
        otherwise: Option<Block>,
    ) -> Terminator {
        let operand = operand.into();
        let arms: Vec<_> =
            arms.into_iter().map(|(value, to)| (Literal::untyped(value), to)).collect();
        Terminator::new(move |emitter| {
            if arms.is_empty() && otherwise.is_none() {
                emitter.error(NO_TARGET);
            }
            ast::Terminator::SwitchInt {
                operand: operand.emit(emitter),
                arms: arms.iter().map(|(it, to)| (it.emit(emitter), emitter.label(*to))).collect(),
                otherwise: emitter.optional_label(otherwise),
            }
        })
    }

    /// `return`.
    pub fn returns() -> Terminator {
        Terminator::new(|_| ast::Terminator::Return)
    }

    /// `unreachable`.
    pub fn unreachable() -> Terminator {
        Terminator::new(|_| ast::Terminator::Unreachable)
    }

    /// `resume`, which goes on unwinding in the caller.
    pub fn resume() -> Terminator {
        Terminator::new(|_| ast::Terminator::Resume)
    }

    /// `terminate`, which aborts while unwinding.
    pub fn abort() -> Terminator {
        Terminator::new(|_| ast::Terminator::Terminate)
    }

    /// `coroutine_drop`, which leaves a coroutine that is being dropped.
    pub fn coroutine_drop() -> Terminator {
        Terminator::new(|_| ast::Terminator::CoroutineDrop)
    }

    /// `drop(p)`.
    pub fn drop(place: impl Into<Place>, target: Block, unwind: Option<Block>) -> Terminator {
        let place = place.into();
        Terminator::new(move |emitter| ast::Terminator::Drop {
            place: place.emit(emitter),
            target: emitter.label(target),
            unwind: emitter.optional_label(unwind),
        })
    }

    /// `assert`, which panics unless `condition` is `expected`.
    ///
    /// `details` are evaluated only on the way to the panic. A string at their start is the message.
    pub fn assert(
        condition: impl Into<Operand>,
        expected: bool,
        details: impl IntoIterator<Item = Operand>,
        target: Block,
        unwind: Option<Block>,
    ) -> Terminator {
        let (condition, details) = (condition.into(), gather(details));
        Terminator::new(move |emitter| {
            ast::Terminator::Assert(Box::new(ast::Assert {
                condition: condition.emit(emitter),
                expected,
                details: Operand::emit_all(&details, emitter),
                target: emitter.label(target),
                unwind: emitter.optional_label(unwind),
            }))
        })
    }

    /// `destination = yield(value)`. Control goes to `drop` if the coroutine is dropped instead.
    pub fn yields(
        destination: impl Into<Place>,
        value: impl Into<Operand>,
        resume: Block,
        drop: Option<Block>,
    ) -> Terminator {
        let (destination, value) = (destination.into(), value.into());
        Terminator::new(move |emitter| ast::Terminator::Yield {
            destination: Box::new(destination.emit(emitter)),
            value: value.emit(emitter),
            resume: emitter.label(resume),
            drop: emitter.optional_label(drop),
        })
    }

    /// `falseEdge`: goes to `real`, while the borrow checker acts as if it could go to `imaginary`.
    pub fn false_edge(real: Block, imaginary: Block) -> Terminator {
        Terminator::new(move |emitter| ast::Terminator::FalseEdge {
            real: emitter.label(real),
            imaginary: emitter.label(imaginary),
        })
    }

    /// `falseUnwind`: goes to `real`, while the borrow checker acts as if it could unwind.
    pub fn false_unwind(real: Block, unwind: Option<Block>) -> Terminator {
        Terminator::new(move |emitter| ast::Terminator::FalseUnwind {
            real: emitter.label(real),
            unwind: emitter.optional_label(unwind),
        })
    }

    /// `asm!`, which consumes its inputs, writes its outputs and goes to any of the targets.
    pub fn inline_asm(
        template: &str,
        inputs: impl IntoIterator<Item = Operand>,
        outputs: impl IntoIterator<Item = Place>,
        targets: impl IntoIterator<Item = Block>,
        unwind: Option<Block>,
    ) -> Terminator {
        let (template, inputs) = (Literal::from(template), gather(inputs));
        let (outputs, targets): (Vec<Place>, Vec<Block>) = (gather(outputs), gather(targets));
        Terminator::new(move |emitter| {
            ast::Terminator::InlineAsm(Box::new(ast::InlineAsm {
                template: template.emit(emitter).text,
                inputs: Operand::emit_all(&inputs, emitter),
                outputs: outputs.iter().map(|place| place.emit(emitter)).collect(),
                targets: targets.iter().map(|&block| emitter.label(block)).collect(),
                unwind: emitter.optional_label(unwind),
            }))
        })
    }

    /// Attaches its span in your own source.
    pub fn at(mut self, source: Span) -> Terminator {
        self.annotations.source = Some(source);
        self
    }

    /// States that `'longer: 'shorter` holds here.
    pub fn stating(mut self, longer: impl Into<Region>, shorter: impl Into<Region>) -> Terminator {
        self.annotations.facts.push((longer.into(), shorter.into()));
        self
    }
}

/// A call, which converts to a [`Terminator`].
///
/// Unless the callee returns `!` or has no signature, a call with no edge is an error. Use
/// [`returns_to`](Self::returns_to), [`never_returns`](Self::never_returns) or [`tail`](Self::tail).
#[derive(Clone, Debug)]
#[must_use]
pub struct Call {
    callee: Pending<ast::Callee<'static>>,
    operands: Vec<Operand>,
    destination: Option<Place>,
    signature: Option<Type>,
    target: Option<Block>,
    unwind: Option<Block>,
    never_returns: bool,
    is_tail: bool,
}

impl Call {
    /// A call of the function with this name.
    pub fn new(function: impl Into<Path>, operands: impl IntoIterator<Item = Operand>) -> Call {
        let path = function.into();
        Call::of(
            Pending::new(move |emitter| ast::Callee::Named(path.emit(emitter))),
            gather(operands),
        )
    }

    /// A call through a function pointer, which is copied or moved from a place.
    pub fn pointer(pointer: Operand, operands: impl IntoIterator<Item = Operand>) -> Call {
        let callee = Pending::new(move |emitter| {
            let pointer = pointer.emit(emitter);
            if !matches!(pointer, ast::Operand::Copy(_) | ast::Operand::Move(_)) {
                emitter.error("a pointer that is called must be copied or moved from a place");
            }
            ast::Callee::Pointer(pointer)
        });
        Call::of(callee, gather(operands))
    }

    fn of(callee: Pending<ast::Callee<'static>>, operands: Vec<Operand>) -> Call {
        Call {
            callee,
            operands,
            destination: None,
            signature: None,
            target: None,
            unwind: None,
            never_returns: false,
            is_tail: false,
        }
    }

    /// Sets the place that takes the result.
    pub fn destination(self, place: impl Into<Place>) -> Call {
        Call { destination: Some(place.into()), ..self }
    }

    /// Sets the block that it returns to.
    pub fn returns_to(self, target: Block) -> Call {
        Call { target: Some(target), ..self }
    }

    /// Sets the block that it unwinds to.
    pub fn unwinds_to(self, unwind: Block) -> Call {
        Call { unwind: Some(unwind), ..self }
    }

    /// Says that it does not return, whatever its type.
    pub fn never_returns(self) -> Call {
        Call { target: None, never_returns: true, ..self }
    }

    /// Makes it a `tailcall`, which has no destination and leads to no block.
    pub fn tail(self) -> Call {
        Call { is_tail: true, ..self }
    }

    /// States the callee's instantiated signature, as a [`Type::function`]. The callee then need not
    /// be declared.
    pub fn signature(self, signature: Type) -> Call {
        Call { signature: Some(signature), ..self }
    }

    fn emit(&self, emitter: &mut Emitter) -> ast::Call<'static> {
        let target = emitter.optional_label(self.target);
        let unwind = emitter.optional_label(self.unwind);
        if self.is_tail && (target.or(unwind).is_some() || self.destination.is_some()) {
            emitter.error("a tail call has no destination, and leads to no block");
        }
        ast::Call {
            destination: self.destination.as_ref().map(|place| place.emit(emitter)),
            callee: self.callee.emit(emitter),
            operands: Operand::emit_all(&self.operands, emitter),
            continuation: match target.or(unwind) {
                _ if self.is_tail => Continuation::Tail,
                None if !self.never_returns => Continuation::Unstated,
                _ => Continuation::Edges { target, unwind },
            },
            signature: self.signature.as_ref().map(|ty| Box::new(ty.emit(emitter))),
        }
    }
}

impl From<Call> for Terminator {
    fn from(call: Call) -> Terminator {
        Terminator::new(move |emitter| ast::Terminator::Call(Box::new(call.emit(emitter))))
    }
}
