//! A program as it is written: names are not resolved and nothing is typed.
//!
//! Names borrow from the source where they can. Spans serve only to locate errors, so a tree that
//! is built with no text may leave them empty.

use std::borrow::Cow;

use crate::ir::{BorrowKind, Mutability, Span, Variance};

/// The items and comments of one file, in source order.
#[derive(Clone, Debug, Default)]
pub struct File<'s> {
    pub items: Vec<Item<'s>>,
    /// The span of each comment, from its `//` to the end of its line, or from `/*` to `*/`.
    pub comments: Vec<Span>,
}

/// A name with its escape removed, or a lifetime without its tick.
#[derive(Clone, Debug)]
pub struct Name<'s> {
    pub text: Cow<'s, str>,
    pub span: Span,
}

/// A definition at the top level. An `impl` has the name of the type that it is for.
#[derive(Clone, Debug)]
pub struct Item<'s> {
    pub name: Name<'s>,
    pub kind: ItemKind<'s>,
    pub span: Span,
}

/// What an item defines.
#[derive(Clone, Debug)]
pub enum ItemKind<'s> {
    Adt(Generics<'s>, AdtShape<'s>),
    /// `impl<generics> Trait for Type<arguments>;`
    Impl {
        generics: Generics<'s>,
        of: Name<'s>,
        arguments: Vec<GenericArgument<'s>>,
    },
    Static(Mutability, Type<'s>),
    Constant(Type<'s>),
    /// The signature is `None` for `fn f(..);`.
    Function(Option<Signature<'s>>, Definition<'s>),
    /// An item with a syntax error, which keeps its name from being reported as unknown.
    Malformed(MalformedItem),
}

/// What an item with a syntax error set out to define.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MalformedItem {
    /// A type, or an `impl` for one.
    Type,
    /// A static or a constant.
    Value,
    Function {
        has_body: bool,
    },
}

/// The contents of a named type.
#[derive(Clone, Debug)]
pub enum AdtShape<'s> {
    Struct(Fields<'s>),
    Union(Fields<'s>),
    Enum(Vec<(Name<'s>, Fields<'s>)>),
    Opaque,
}

/// The fields of a struct, union or variant. Positional ones have no name.
#[derive(Clone, Debug, Default)]
pub struct Fields<'s> {
    pub known: Vec<(Option<Name<'s>>, Type<'s>)>,
    /// The list ends in `..`.
    pub is_open: bool,
}

/// The parameters of an item, with the bounds from beside them and from `where`.
#[derive(Clone, Debug, Default)]
pub struct Generics<'s> {
    pub parameters: Vec<GenericParameter<'s>>,
    pub predicates: Vec<Predicate<'s>>,
}

/// `'a` or `T`, where it is declared.
#[derive(Clone, Debug)]
pub struct GenericParameter<'s> {
    pub name: Name<'s>,
    pub is_region: bool,
    pub variance: Option<Variance>,
    pub may_dangle: bool,
}

/// `subject: bound + bound`.
#[derive(Clone, Debug)]
pub struct Predicate<'s> {
    pub subject: GenericArgument<'s>,
    pub bounds: Vec<Bound<'s>>,
}

/// What follows the colon of a predicate.
#[derive(Clone, Debug)]
pub enum Bound<'s> {
    Outlives(Name<'s>),
    Trait(Name<'s>),
}

/// One entry between `<` and `>`.
#[derive(Clone, Debug)]
pub enum GenericArgument<'s> {
    Region(Name<'s>),
    Type(Type<'s>),
}

/// A name with the arguments of all its segments: `Option::<T>::Some` is `Option::Some` with `T`.
#[derive(Clone, Debug)]
pub struct Path<'s> {
    pub name: Name<'s>,
    pub arguments: Vec<GenericArgument<'s>>,
}

/// A type.
#[derive(Clone, Debug)]
pub struct Type<'s> {
    pub kind: TypeKind<'s>,
    pub span: Span,
}

/// The forms of a type.
#[derive(Clone, Debug)]
pub enum TypeKind<'s> {
    /// A scalar, `str`, a type parameter or a declared type.
    Named(Path<'s>),
    Never,
    Tuple(Vec<Type<'s>>),
    /// The length is `None` in `[T; _]`.
    Array(Box<Type<'s>>, Option<u64>),
    Slice(Box<Type<'s>>),
    Ref(Option<Name<'s>>, Mutability, Box<Type<'s>>),
    Pointer(Mutability, Box<Type<'s>>),
    FnPointer(Box<FnType<'s>>),
}

/// `for<binder> fn(inputs) -> output`.
#[derive(Clone, Debug)]
pub struct FnType<'s> {
    pub binder: Vec<Name<'s>>,
    pub inputs: Vec<Type<'s>>,
    pub output: Option<Type<'s>>,
}

/// The parameters and types of a function.
#[derive(Clone, Debug)]
pub struct Signature<'s> {
    pub generics: Generics<'s>,
    pub inputs: Vec<Local<'s>>,
    pub output: Option<Type<'s>>,
}

/// What follows a function's signature.
#[derive(Clone, Debug)]
pub enum Definition<'s> {
    /// A `;`.
    Absent,
    Body(Body<'s>),
    /// A body with a syntax error.
    Malformed,
}

/// The locals and blocks of a function.
#[derive(Clone, Debug, Default)]
pub struct Body<'s> {
    pub locals: Vec<Local<'s>>,
    /// The constraints that are stated to hold everywhere.
    pub facts: Vec<Outlives<'s>>,
    pub blocks: Vec<Block<'s>>,
}

/// A `let` or an argument. An argument that is not named is called `_`.
#[derive(Clone, Debug)]
pub struct Local<'s> {
    pub name: Name<'s>,
    pub ty: Type<'s>,
    /// The regions that its drop is stated to need.
    pub drop_needs: Option<Vec<Name<'s>>>,
}

/// A stated `'longer: 'shorter`.
#[derive(Clone, Debug)]
pub struct Outlives<'s> {
    pub longer: Name<'s>,
    pub shorter: Name<'s>,
}

/// `bbN`.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub number: u32,
    pub span: Span,
}

/// A basic block.
#[derive(Clone, Debug)]
pub struct Block<'s> {
    pub label: Label,
    pub is_cleanup: bool,
    pub statements: Vec<(Statement<'s>, Span)>,
    pub terminator: (Terminator<'s>, Span),
    /// Stated constraints, in order, each with the index of its statement.
    pub facts: Vec<(u32, Outlives<'s>)>,
}

/// A local and the steps from it, innermost first.
#[derive(Clone, Debug)]
pub struct Place<'s> {
    pub local: Name<'s>,
    /// Each step, with the span of the place that it ends.
    pub projections: Vec<(Projection<'s>, Span)>,
}

impl Place<'_> {
    /// The whole of the place.
    pub fn span(&self) -> Span {
        self.projections.last().map_or(self.local.span, |(_, span)| *span)
    }
}

/// One step of a place.
#[derive(Clone, Debug)]
pub enum Projection<'s> {
    Deref,
    /// By name, or by position if the name is a number.
    Field(Name<'s>),
    Downcast(Name<'s>),
    Index(Name<'s>),
    /// `p[offset]` has no `min_length`.
    ConstantIndex {
        offset: u64,
        min_length: Option<u64>,
        from_end: bool,
    },
    Subslice {
        from: u64,
        to: u64,
        from_end: bool,
    },
    /// `(p: T)`, which is `p` again.
    Ascription(Box<Type<'s>>),
}

/// A value that a statement uses.
#[derive(Clone, Debug)]
pub enum Operand<'s> {
    Copy(Place<'s>),
    Move(Place<'s>),
    Literal(Literal<'s>),
    Constant(Box<Constant<'s>>),
}

impl Operand<'_> {
    /// The operand, without its keyword.
    pub fn span(&self) -> Span {
        match self {
            Operand::Copy(place) | Operand::Move(place) => place.span(),
            Operand::Literal(literal) => literal.text.span,
            Operand::Constant(constant) => constant.path.name.span,
        }
    }
}

/// A literal, with its sign, quotes and suffix.
#[derive(Clone, Debug)]
pub struct Literal<'s> {
    pub kind: LiteralKind,
    pub text: Name<'s>,
}

/// The forms of a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LiteralKind {
    Number,
    Bool,
    /// `'x'` or `b'x'`.
    Char,
    /// `"x"` or `b"x"`.
    Text,
    Unit,
}

/// A constant that has a name.
#[derive(Clone, Debug)]
pub struct Constant<'s> {
    pub path: Path<'s>,
    pub kind: ConstantKind<'s>,
}

/// How the name of a constant is used.
#[derive(Clone, Debug)]
pub enum ConstantKind<'s> {
    /// The name is that of a constant, a function, or a struct or variant with no fields.
    Item,
    /// `const NAME: T`, where the name need not be declared.
    Typed(Type<'s>),
    /// `const &STATIC` or `const &mut STATIC`.
    Reference(Mutability),
    /// `const &raw const STATIC` or `const &raw mut STATIC`.
    Pointer(Mutability),
}

/// A statement that does not end its block.
#[derive(Clone, Debug)]
pub enum Statement<'s> {
    Assign(Place<'s>, Rvalue<'s>),
    FakeRead(Place<'s>),
    PlaceMention(Place<'s>),
    /// The variant is given by its name or its position.
    SetDiscriminant(Place<'s>, Name<'s>),
    Deinit(Place<'s>),
    Retag(Place<'s>),
    StorageLive(Name<'s>),
    StorageDead(Name<'s>),
    Nop,
}

/// The right-hand side of an assignment.
#[derive(Clone, Debug)]
pub enum Rvalue<'s> {
    Use(Operand<'s>),
    Repeat(Operand<'s>, Option<u64>),
    Borrow {
        kind: BorrowKind,
        region: Option<Box<Name<'s>>>,
        place: Place<'s>,
    },
    RawBorrow {
        mutability: Mutability,
        is_fake: bool,
        place: Place<'s>,
    },
    Cast(Box<Cast<'s>>),
    Discriminant(Place<'s>),
    Len(Place<'s>),
    Tuple(Vec<Operand<'s>>),
    Array(Vec<Operand<'s>>),
    /// `Name(operands)`: a struct or variant if there is one of that name, or else an operator.
    Apply(Box<Path<'s>>, Vec<Operand<'s>>),
    /// `Name { field: operand }`.
    Struct(Box<Path<'s>>, Vec<(Name<'s>, Operand<'s>)>),
    ShallowInitBox(Operand<'s>, Box<Type<'s>>),
}

/// `operand as ty (note)`.
#[derive(Clone, Debug)]
pub struct Cast<'s> {
    pub operand: Operand<'s>,
    pub ty: Type<'s>,
    pub note: Option<Name<'s>>,
}

/// The last statement of a block.
#[derive(Clone, Debug)]
pub enum Terminator<'s> {
    Goto(Vec<Label>),
    SwitchInt { operand: Operand<'s>, arms: Vec<(Literal<'s>, Label)>, otherwise: Option<Label> },
    Return,
    Unreachable,
    Resume,
    Terminate,
    CoroutineDrop,
    Drop { place: Place<'s>, target: Label, unwind: Option<Label> },
    Call(Box<Call<'s>>),
    Assert(Box<Assert<'s>>),
    Yield { value: Operand<'s>, destination: Box<Place<'s>>, resume: Label, drop: Option<Label> },
    FalseEdge { real: Label, imaginary: Label },
    FalseUnwind { real: Label, unwind: Option<Label> },
    InlineAsm(Box<InlineAsm<'s>>),
}

/// A call.
#[derive(Clone, Debug)]
pub struct Call<'s> {
    pub destination: Option<Place<'s>>,
    pub callee: Callee<'s>,
    pub operands: Vec<Operand<'s>>,
    pub continuation: Continuation,
    /// The stated signature: a function pointer type.
    pub signature: Option<Box<Type<'s>>>,
}

/// What is called.
#[derive(Clone, Debug)]
pub enum Callee<'s> {
    /// A function, or else a local that holds a pointer to one.
    Named(Path<'s>),
    Pointer(Operand<'s>),
}

/// Where control goes after a call.
#[derive(Clone, Copy, Debug)]
pub enum Continuation {
    /// There is no `->`, so the callee must be one that never returns.
    Unstated,
    /// `-> bbN`: the return edge, or the unwind edge if it leads into the cleanup blocks.
    Bare(Label),
    Edges {
        target: Option<Label>,
        unwind: Option<Label>,
    },
    /// `tailcall`.
    Tail,
}

/// `assert(condition, details)`. The first detail is the message if it is a string.
#[derive(Clone, Debug)]
pub struct Assert<'s> {
    pub condition: Operand<'s>,
    pub expected: bool,
    pub details: Vec<Operand<'s>>,
    pub target: Label,
    pub unwind: Option<Label>,
}

/// `asm!(template, operands)`.
#[derive(Clone, Debug)]
pub struct InlineAsm<'s> {
    pub template: Name<'s>,
    pub inputs: Vec<Operand<'s>>,
    pub outputs: Vec<Place<'s>>,
    pub targets: Vec<Label>,
    pub unwind: Option<Label>,
}
