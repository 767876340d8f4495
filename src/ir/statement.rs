//! Statements and terminators, with their rvalues and operands.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{
    Arguments, BlockId, FnId, Local, Mutability, Name, PlaceId, Region, Signature, Span, StaticId,
    Type,
};

/// A statement that does not end its block.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// Where it stands.
    pub span: Span,
}

/// The forms of a [`Statement`].
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum StatementKind {
    /// `p = rvalue`.
    Assign(PlaceId, Rvalue),
    /// A read that only the borrow checker sees.
    FakeRead(PlaceId),
    /// The place is named and not read, as in `let _ = p`.
    PlaceMention(PlaceId),
    /// `discriminant(p) = variant`, by the position of the variant.
    SetDiscriminant(PlaceId, u32),
    /// The place loses its value, with no drop.
    Deinit(PlaceId),
    /// A marker for aliasing models.
    Retag(PlaceId),
    /// The local gets storage.
    StorageLive(Local),
    /// The local loses its storage.
    StorageDead(Local),
    /// Nothing happens.
    Nop,
}

/// The right-hand side of an assignment. Its type is the destination's but for the regions.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum Rvalue {
    /// The operand itself.
    Use(Operand),
    /// `[x; N]`.
    Repeat(Operand),
    /// A reference to a place.
    Borrow {
        /// The kind of borrow.
        kind: BorrowKind,
        /// The region of the reference.
        region: Region,
        /// What is borrowed.
        place: PlaceId,
    },
    /// `&raw const p` or `&raw mut p`. A fake one only serves to read a length.
    RawBorrow {
        /// Whether the pointer allows writing.
        mutability: Mutability,
        /// What is borrowed.
        place: PlaceId,
        /// It is written `(fake)`.
        is_fake: bool,
    },
    /// `x as T`. `note` is the kind that rustc prints after it, which changes nothing.
    Cast {
        /// What is cast.
        operand: Operand,
        /// The type that it is cast to.
        ty: Type,
        /// The kind of cast, as written.
        note: Option<Name>,
    },
    /// `Add(a, b)` and the like, by rustc's name. No borrow passes through one.
    Operator(&'static str, SmallVec<[Operand; 2]>),
    /// The number that tells which variant the place holds.
    Discriminant(PlaceId),
    /// The length of an array, a slice or a string.
    Len(PlaceId),
    /// A value made of parts.
    Aggregate(Box<Aggregate>),
    /// A box that is allocated and still empty.
    ShallowInitBox(Operand),
}

/// The ways to borrow a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum BorrowKind {
    /// `&p`.
    Shared,
    /// `&mut p`.
    Mutable,
    /// `&two_phase mut p`, which allows reads of `p` until the reference is first used.
    TwoPhase,
    /// `&fake shallow p`, which keeps a match guard from changing what was matched.
    FakeShallow,
    /// `&fake deep p`.
    FakeDeep,
}

/// A tuple, array, struct, variant or union, built from operands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Aggregate {
    /// With regions of its own.
    pub ty: Type,
    /// 0 unless the type is an enum.
    pub variant: u32,
    /// Each operand with the field or element that it fills, in the order written.
    pub fields: Vec<(u32, Operand)>,
}

/// A value that a statement uses.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum Operand {
    /// `copy p`.
    Copy(PlaceId),
    /// `move p`.
    Move(PlaceId),
    /// A value that is in no place.
    Constant(Box<Constant>),
}

impl Operand {
    /// The place that is copied or moved.
    pub fn place(&self) -> Option<PlaceId> {
        match self {
            Operand::Copy(place) | Operand::Move(place) => Some(*place),
            Operand::Constant(_) => None,
        }
    }
}

/// An operand that is in no place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constant {
    /// What is known of its value.
    pub value: ConstantValue,
    /// Its type.
    pub ty: Type,
}

/// The forms of a [`Constant`].
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum ConstantValue {
    /// A literal, as written.
    Literal(Name),
    /// A value that is known only by its type, with the name that the source gives it.
    Named(Name),
    /// The address of a static.
    Static(StaticId),
    /// A function, used as a pointer.
    Function(FnId),
}

/// The last statement of a block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Terminator {
    /// What it does.
    pub kind: TerminatorKind,
    /// Where it stands.
    pub span: Span,
}

/// The forms of a [`Terminator`].
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum TerminatorKind {
    /// Goes to any of the targets.
    Goto(SmallVec<[BlockId; 2]>),
    /// Chooses a block by the value of a scalar.
    SwitchInt {
        /// The value that is tested.
        operand: Operand,
        /// Each literal, as written, with its block.
        arms: Vec<(Name, BlockId)>,
        /// The block for any other value.
        otherwise: Option<BlockId>,
    },
    /// Returns the value of `_0`.
    Return,
    /// No run gets here.
    Unreachable,
    /// Goes on unwinding in the caller.
    Resume,
    /// Aborts while unwinding.
    Terminate,
    /// Leaves a coroutine that is being dropped.
    CoroutineDrop,
    /// Runs the destructors of what the place holds.
    Drop {
        /// What is dropped.
        place: PlaceId,
        /// The next block.
        target: BlockId,
        /// The block to unwind to.
        unwind: Option<BlockId>,
    },
    /// Calls a function.
    Call(Box<Call>),
    /// Panics unless a condition is as expected.
    Assert(Box<Assert>),
    /// `destination` takes the resume value. The `drop` edge counts as an unwind edge.
    Yield {
        /// What is yielded.
        value: Operand,
        /// The place for the resume value.
        destination: PlaceId,
        /// The block to resume at.
        resume: BlockId,
        /// The block for a coroutine that is dropped instead.
        drop: Option<BlockId>,
    },
    /// A `goto` with a second edge that only the borrow checker sees.
    FalseEdge {
        /// The block that a run goes to.
        real: BlockId,
        /// The block that the borrow checker also considers.
        imaginary: BlockId,
    },
    /// A `goto` with an unwind edge that only the borrow checker sees.
    FalseUnwind {
        /// The block that a run goes to.
        real: BlockId,
        /// The block to unwind to.
        unwind: Option<BlockId>,
    },
    /// `asm!`.
    InlineAsm(Box<InlineAsm>),
}

/// A call, with its edges.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// What is called.
    pub callee: Callee,
    /// `None` if the callee has no signature.
    pub instance: Option<Instance>,
    /// The arguments.
    pub operands: Vec<Operand>,
    /// `None` for a tail call, whose result is the function's own, and where none is written.
    pub destination: Option<PlaceId>,
    /// `None` if the call never returns here.
    pub target: Option<BlockId>,
    /// The block to unwind to.
    pub unwind: Option<BlockId>,
    /// It is a `tailcall`.
    pub is_tail: bool,
}

/// What a [`Call`] calls.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum Callee {
    /// A declared function.
    Function(FnId),
    /// A function pointer.
    Pointer(Operand),
    /// A name that only the call's stated signature describes.
    Undeclared(Name),
}

/// A callee's signature, and what its parameters stand for at one call.
///
/// For a function pointer or a stated signature the front end makes up a [`Signature`] with one
/// parameter for each distinct region; the bound ones get fresh regions of the body as arguments.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub struct Instance {
    /// The callee's signature, in terms of its own parameters.
    pub signature: Arc<Signature>,
    /// Regions and types of the calling body.
    pub arguments: Arguments,
    /// The call states its signature. Bounds that its types do not show come as stated facts.
    pub is_stated: bool,
}

/// A check that panics if it fails.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assert {
    /// A `bool`.
    pub condition: Operand,
    /// The value with which the check passes.
    pub expected: bool,
    /// The string literal, as written.
    pub message: Option<Name>,
    /// Operands of the message. They are evaluated only on the way to `unwind`.
    pub details: Vec<Operand>,
    /// The next block if it passes.
    pub target: BlockId,
    /// The block to unwind to if it fails.
    pub unwind: Option<BlockId>,
}

/// Inline assembly: it consumes its inputs, then writes its outputs. No borrow passes through it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InlineAsm {
    /// The string literal, as written.
    pub template: Name,
    /// What it consumes.
    pub inputs: Vec<Operand>,
    /// What it writes.
    pub outputs: Vec<PlaceId>,
    /// The blocks that it may go to.
    pub targets: Vec<BlockId>,
    /// The block to unwind to.
    pub unwind: Option<BlockId>,
}

/// Why control may pass from one block to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// A run that does not panic can take it. The PCG follows only these.
    Real,
    /// A panic takes it.
    Unwind,
    /// No run takes it, but the borrow checker acts as if one could.
    Imaginary,
}

impl TerminatorKind {
    /// Visits the successors. One that is named twice is visited twice.
    pub fn each_successor(&self, mut visit: impl FnMut(BlockId, Transfer)) {
        let mut real = |block: &BlockId| visit(*block, Transfer::Real);
        let unwind = match self {
            Self::Return
            | Self::Unreachable
            | Self::Resume
            | Self::Terminate
            | Self::CoroutineDrop => None,
            Self::Goto(targets) => {
                targets.iter().for_each(real);
                None
            }
            Self::SwitchInt { arms, otherwise, .. } => {
                arms.iter().map(|(_, target)| target).chain(otherwise).for_each(real);
                None
            }
            Self::Drop { target, unwind, .. }
            | Self::FalseUnwind { real: target, unwind }
            | Self::Yield { resume: target, drop: unwind, .. } => {
                real(target);
                *unwind
            }
            Self::Call(call) => {
                call.target.iter().for_each(real);
                call.unwind
            }
            Self::Assert(assert) => {
                real(&assert.target);
                assert.unwind
            }
            Self::InlineAsm(asm) => {
                asm.targets.iter().for_each(real);
                asm.unwind
            }
            Self::FalseEdge { real: target, imaginary } => {
                real(target);
                visit(*imaginary, Transfer::Imaginary);
                None
            }
        };
        if let Some(block) = unwind {
            visit(block, Transfer::Unwind);
        }
    }
}
