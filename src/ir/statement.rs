//! Statements and terminators, with their rvalues and operands.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{
    Arguments, BlockId, FnId, Local, Mutability, Name, PlaceId, Region, Signature, Span, StaticId,
    Type,
};

/// A statement that does not end its block.
#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Assign(PlaceId, Rvalue),
    FakeRead(PlaceId),
    PlaceMention(PlaceId),
    SetDiscriminant(PlaceId, u32),
    Deinit(PlaceId),
    Retag(PlaceId),
    StorageLive(Local),
    StorageDead(Local),
    Nop,
}

/// The right-hand side of an assignment. Its type is the destination's but for the regions.
#[derive(Clone, Debug)]
pub enum Rvalue {
    Use(Operand),
    /// `[x; N]`.
    Repeat(Operand),
    Borrow {
        kind: BorrowKind,
        region: Region,
        place: PlaceId,
    },
    /// `&raw const p` or `&raw mut p`. A fake one only serves to read a length.
    RawBorrow {
        mutability: Mutability,
        place: PlaceId,
        is_fake: bool,
    },
    /// `x as T`. `note` is the kind that rustc prints after it, which changes nothing.
    Cast {
        operand: Operand,
        ty: Type,
        note: Option<Name>,
    },
    /// `Add(a, b)` and the like, by rustc's name. No borrow passes through one.
    Operator(&'static str, SmallVec<[Operand; 2]>),
    Discriminant(PlaceId),
    Len(PlaceId),
    Aggregate(Box<Aggregate>),
    /// A box that is allocated and still empty.
    ShallowInitBox(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BorrowKind {
    Shared,
    Mutable,
    TwoPhase,
    /// `&fake shallow p`, which keeps a match guard from changing what was matched.
    FakeShallow,
    /// `&fake deep p`.
    FakeDeep,
}

/// A tuple, array, struct, variant or union, built from operands.
#[derive(Clone, Debug)]
pub struct Aggregate {
    /// With regions of its own.
    pub ty: Type,
    /// 0 unless the type is an enum.
    pub variant: u32,
    /// Each operand with the field or element that it fills, in the order written.
    pub fields: Vec<(u32, Operand)>,
}

#[derive(Clone, Debug)]
pub enum Operand {
    Copy(PlaceId),
    Move(PlaceId),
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

#[derive(Clone, Debug)]
pub struct Constant {
    pub value: ConstantValue,
    pub ty: Type,
}

#[derive(Clone, Debug)]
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
pub struct Terminator {
    pub kind: TerminatorKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TerminatorKind {
    /// Goes to any of the targets.
    Goto(SmallVec<[BlockId; 2]>),
    SwitchInt {
        operand: Operand,
        arms: Vec<(Name, BlockId)>,
        otherwise: Option<BlockId>,
    },
    Return,
    Unreachable,
    /// Goes on unwinding in the caller.
    Resume,
    /// Aborts while unwinding.
    Terminate,
    /// Leaves a coroutine that is being dropped.
    CoroutineDrop,
    Drop {
        place: PlaceId,
        target: BlockId,
        unwind: Option<BlockId>,
    },
    Call(Box<Call>),
    Assert(Box<Assert>),
    /// `destination` takes the resume value. The `drop` edge counts as an unwind edge.
    Yield {
        value: Operand,
        destination: PlaceId,
        resume: BlockId,
        drop: Option<BlockId>,
    },
    FalseEdge {
        real: BlockId,
        imaginary: BlockId,
    },
    FalseUnwind {
        real: BlockId,
        unwind: Option<BlockId>,
    },
    InlineAsm(Box<InlineAsm>),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    /// `None` if the callee has no signature.
    pub instance: Option<Instance>,
    pub operands: Vec<Operand>,
    /// `None` for a tail call, whose result is the function's own, and where none is written.
    pub destination: Option<PlaceId>,
    /// `None` if the call never returns here.
    pub target: Option<BlockId>,
    pub unwind: Option<BlockId>,
    pub is_tail: bool,
}

#[derive(Clone, Debug)]
pub enum Callee {
    Function(FnId),
    Pointer(Operand),
    /// A name that only the call's stated signature describes.
    Undeclared(Name),
}

/// A callee's signature, and what its parameters stand for at one call.
///
/// For a function pointer or a stated signature the front end makes up a [`Signature`] with one
/// parameter for each distinct region; the bound ones get fresh regions of the body as arguments.
#[derive(Clone, Debug)]
pub struct Instance {
    pub signature: Arc<Signature>,
    /// Regions and types of the calling body.
    pub arguments: Arguments,
    /// The call states its signature. Bounds that its types do not show come as stated facts.
    pub is_stated: bool,
}

#[derive(Clone, Debug)]
pub struct Assert {
    pub condition: Operand,
    pub expected: bool,
    /// The string literal, as written.
    pub message: Option<Name>,
    /// Operands of the message. They are evaluated only on the way to `unwind`.
    pub details: Vec<Operand>,
    pub target: BlockId,
    pub unwind: Option<BlockId>,
}

/// Inline assembly: it consumes its inputs, then writes its outputs. No borrow passes through it.
#[derive(Clone, Debug)]
pub struct InlineAsm {
    /// The string literal, as written.
    pub template: Name,
    pub inputs: Vec<Operand>,
    pub outputs: Vec<PlaceId>,
    pub targets: Vec<BlockId>,
    pub unwind: Option<BlockId>,
}

/// Why control may pass from one block to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// A run that does not panic can take it. The PCG follows only these.
    Real,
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
