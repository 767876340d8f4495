//! The items of the release. Lines may be added here, and none may be changed or removed.

use super::*;

released! {
    use pcg;
    fn format(source: &str) -> Result<String, Vec<Diagnostic>>;
    type Action: Plain, Clone, Display, PartialEq;
        fn reason(it: &It) -> Reason;
        fn paths(it: &It) -> Paths;
        fn kind(it: &It) -> ActionKind;
    type ActionKind: Plain, Clone, Eq;
        enum { Allocate { local: ir::Local }, Deallocate { local: ir::Local },
            Weaken { place: Place, fact: Fact, from: Capability, to: Capability },
            Restore { place: Place, fact: Fact, from: Capability, to: Capability },
            Mark { place: Place, fact: Fact },
            Write { place: Place, value: Initialized, at: Label },
            SetLatest { place: Place, at: Label },
            Unpack { place: Place, capability: Capability, edge: Edge, paths: Paths },
            Pack { place: Place, capability: Capability }, AddEdge { edge: Edge, paths: Paths },
            RemoveEdge { edge: Edge, paths: Paths },
            LabelPlace { place: Place, label: Label, latest: Label, detaches: bool },
            LabelProjection { from: Node, to: Node, latest: Label, paths: Paths },
            MakeCurrent { from: Node, to: Node, paths: Paths }; _ }
    type Analysis: Plain, Display;
        fn join(it: &It, into: ir::BlockId, states: &[State]) -> Result<State, JoinError>;
        fn place(it: &It, text: &str) -> Result<Place, Error>;
        fn place_of(it: &It, local: ir::Local, projection: &[ir::Projection]) -> Option<Place>;
        fn location(it: &It, text: &str) -> Result<ir::Location, Error>;
        fn locations(it: &It) -> impl Iterator<Item = ir::Location> + '_;
        fn body(it: &It) -> &ir::Body;
        fn cfg(it: &It) -> &Cfg;
        fn cursor(it: &It) -> Cursor<'_>;
        fn state(it: &It, at: ir::Location, phase: Phase) -> Option<State>;
        fn entry_state(it: &It) -> State;
        fn entry_actions(it: &It) -> Vec<Action>;
        fn actions(it: &It, at: ir::Location, phase: Phase) -> Vec<Action>;
        fn edge_actions(it: &It, from: ir::BlockId, to: ir::BlockId) -> Option<Vec<Action>>;
    type Base: Plain, Clone, Eq, Hash;
        enum { Current(Place), Labelled(Place, Label), Origin(ir::Local),
            Constant(ir::Location, usize); _ }
    type Cursor<'it>: Plain, Clone;
        fn seek['s, 'a](it: &'s mut Cursor<'a>, at: ir::Location,
            phase: Phase) -> Option<&'s State>;
    type Edge: Plain, Clone, Ord, Hash, Display;
        fn kind(it: &It) -> EdgeKind;
        fn sources(it: &It) -> Vec<Node>;
        fn blocked(it: &It) -> Vec<Node>;
        fn targets(it: &It) -> Vec<Node>;
    type JoinError: Plain, Copy, Eq, std::error::Error, Display;
        enum { Empty, Foreign(usize), NotAPredecessor(usize), Repeated(usize); _ }
    type Label: Plain, Clone, Ord, Hash, Display;
        fn point(it: &It) -> Point;
        fn repeat(it: &It) -> u32;
    type Node: Plain, Clone, Ord, Hash, Display;
        fn base(it: &It) -> Base;
        fn current_place(it: &It) -> Option<Place>;
        fn projection(it: &It) -> Option<(ir::Region, Lifetime)>;
    type Paths: Plain, Clone, Ord, Hash, Display;
        fn is_all(it: &It) -> bool;
        fn is_empty(it: &It) -> bool;
        fn contains(it: &It, path: &[ir::BlockId]) -> bool;
        fn and(it: &It, other: &Paths) -> Paths;
        fn or(it: &It, other: &Paths) -> Paths;
        fn complement(it: &It) -> Paths;
        fn conditions(it: &It) -> ValidityConditions;
        fn short_conditions(it: &It) -> ValidityConditions;
        fn is_exact(it: &It) -> bool;
    type Place: Plain, Clone, Ord, Hash, Display;
        fn local(it: &It) -> ir::Local;
        fn projection(it: &It) -> Vec<ir::Projection>;
        fn is_rest(it: &It) -> bool;
        fn parent(it: &It) -> Option<Place>;
        fn is_prefix_of(it: &It, other: &Place) -> bool;
        fn is_borrowed(it: &It) -> bool;
        fn ty(it: &It) -> ir::Type;
    type State: Plain, Clone, PartialEq, Display;
        fn block(it: &It) -> ir::BlockId;
        fn capability(it: &It, place: &Place) -> Capability;
        fn capabilities(it: &It) -> Vec<(Place, Capability)>;
        fn is_allocated(it: &It, local: ir::Local) -> bool;
        fn initialized(it: &It, place: &Place) -> Initialized;
        fn borrowed(it: &It, place: &Place) -> Option<Mode>;
        fn unpacked(it: &It, place: &Place) -> Option<Mode>;
        fn latest(it: &It, place: &Place) -> Label;
        fn latest_map(it: &It) -> Vec<(Place, Label)>;
        fn paths(it: &It) -> Paths;
        fn conditions(it: &It) -> ValidityConditions;
        fn edges(it: &It) -> impl Iterator<Item = (Edge, Paths)> + '_;
        fn edges_blocking(it: &It, node: &Node) -> Vec<(Edge, Paths)>;
        fn nodes(it: &It) -> Vec<Node>;
        fn blocked_by(it: &It, place: &Place, holder: &Place) -> Paths;
        fn apply(it: &mut It, action: &Action) -> bool;
        fn on_path(it: &It, path: &[ir::BlockId]) -> State;
        fn entered_from(it: &It, predecessor: ir::BlockId) -> State;
    type dyn BorrowChecker: Any;
        fn is_live(it: &It, local: ir::Local, region: ir::Region, at: ir::Location) -> bool;
        fn outlives(it: &It, longer: ir::Region, shorter: ir::Region, at: ir::Location) -> bool;
        fn loans_in_scope(it: &It, at: ir::Location) -> Vec<ir::Location>;
        fn contains(it: &It, region: ir::Region, loan: ir::Location, at: ir::Location) -> bool;
        fn activations(it: &It, at: ir::Location) -> Vec<ir::Location>;
        fn is_reservation(it: &It, _loan: ir::Location) -> bool;
        fn relates(it: &It, longer: ir::Region, shorter: ir::Region, at: ir::Location) -> bool;
        fn dying(it: &It, _from: ir::BlockId, _to: ir::BlockId) -> Option<Vec<ir::Local>>;
    type BorrowFacts: Plain, BorrowChecker;
    type Checker: Plain, Copy, Default, Eq, Hash, Display;
        enum { Nll, Polonius; _ }
    type Cfg: Plain, Clone;
        fn successors(it: &It, block: ir::BlockId) -> &[ir::BlockId];
        fn predecessors(it: &It, block: ir::BlockId) -> &[ir::BlockId];
        fn order(it: &It) -> &[ir::BlockId];
        fn rank(it: &It, block: ir::BlockId) -> Option<u32>;
        fn is_reachable(it: &It, block: ir::BlockId) -> bool;
        fn dominates(it: &It, a: ir::BlockId, b: ir::BlockId) -> bool;
        fn is_back_edge(it: &It, from: ir::BlockId, to: ir::BlockId) -> bool;
        fn loops(it: &It) -> &[Loop];
        fn loop_at(it: &It, head: ir::BlockId) -> Option<usize>;
        fn innermost_loop(it: &It, block: ir::BlockId) -> Option<usize>;
        fn loop_contains(it: &It, index: usize, block: ir::BlockId) -> bool;
        fn irreducible_edge(it: &It) -> Option<(ir::BlockId, ir::BlockId)>;
    type Loop: Plain, Clone;
        struct { head: ir::BlockId, blocks: LoopBlocks, parent: Option<usize>,
            latches: Vec<ir::BlockId>; .. }
    type LoopBlocks: Plain, Clone, Default, Deref<Target = [ir::BlockId]>;
    type Diagnostic: Plain, Clone, Eq, std::error::Error, Display;
        struct { kind: &'static str, message: String, span: ir::Span,
            labels: Vec<(ir::Span, String)>, notes: Vec<String>, help: Option<String>; .. }
    type Error: Plain, Clone, Eq, Display, std::error::Error;
        fn kind(it: &It) -> ErrorKind;
        fn diagnostics(it: &It) -> &[Diagnostic];
    type ErrorKind: Plain, Copy, Eq, Hash;
        enum { NotFound, Invalid, Rejected, Unsupported, Inconsistent; _ }
    type SourceFile<'it>: Plain, Clone;
        fn new['a](name: &'a str, text: &'a str) -> SourceFile<'a>;
        fn name['a](it: &SourceFile<'a>) -> &'a str;
        fn position['a](it: &SourceFile<'a>, offset: u32) -> (usize, usize);
        fn render['a](it: &SourceFile<'a>, error: &Diagnostic, colored: bool) -> String;
    type Options: Plain, Copy, Default, Eq;
        struct { checker: Checker, limits: Limits; .. }
    type Capability: Plain, Copy, Eq, Hash, Display;
        enum { Exclusive, Read, Write, ShallowExclusive, None }
        fn includes(it: It, other: Capability) -> bool;
        fn meet(it: It, other: Capability) -> Capability;
    type EdgeKind: Plain, Copy, Ord, Hash, Display;
        enum { Unpack(Mode), Deref(Mode), SharedDeref, Borrow(LoanKind), Flow(FlowKind), Future,
            Call, Loop(Option<Mode>); _ }
    type Fact: Plain, Copy, Eq, Hash, Display;
        enum { Initialized(Initialized), Borrowed(Option<Mode>), Unpacked(Option<Mode>); _ }
    type FlowKind: Plain, Copy, Ord, Hash;
        enum { Move, Copy, Cast, Aggregate, Constant, Nested, Part, Whole, Initial, Alias; _ }
    type Initialized: Plain, Copy, Eq, Hash, Display;
        enum { Wholly, Shallowly, Partly, Not; _ }
    type Lifetime<u32>: Copy;
    type Lifetime: Plain, Clone, Ord, Hash;
        enum { Current, At(Label), Future }
    type LoanKind: Plain, Copy, Ord, Hash;
        enum { Shared, Mutable, Reserved; _ }
    type Mode: Plain, Copy, Ord, Hash, Display;
        enum { ReadOnly, Mutable }
    type Phase: Plain, Copy, Ord, Hash, Display;
        enum { Initial, PreOperands, PostOperands, PreMain, PostMain }
        const ALL: [Phase; 5];
        fn name(it: It) -> &'static str;
    type Point: Plain, Copy, Ord, Hash;
        enum { Start(ir::BlockId), Phase(ir::Location, Phase), End(ir::BlockId); _ }
    type Reason: Plain, Copy, Ord, Hash, Display;
        enum { Expire, Unblock, Fade, Pack, Obtain, Activate, Move, Borrow, Overwrite, Assign, Call,
            Storage, Refill, Join, Loop, BackEdge; _ }
    type ValidityConditions: Plain, Clone, Default, Ord, Hash, Display,
        FromIterator<(ir::BlockId, ir::BlockId)>;
        fn new() -> ValidityConditions;
        fn allow(it: &mut It, from: ir::BlockId, to: ir::BlockId);
        fn choices(it: &It) -> impl Iterator<Item = (ir::BlockId, ir::BlockId)> + '_;
        fn allows(it: &It, from: ir::BlockId, to: ir::BlockId) -> bool;
        fn is_valid_for(it: &It, path: &[ir::BlockId]) -> bool;
        fn join(it: &It, other: &ValidityConditions) -> ValidityConditions;
    type Function: Plain, Clone, Display;
        fn name(it: &It) -> &str;
        fn body(it: &It) -> &ir::Body;
        fn cfg(it: &It) -> &Cfg;
        fn with_checker(it: &It, checker: Checker) -> Function;
        fn check(it: &It) -> Result<BorrowFacts, Error>;
        fn analyze(it: &It) -> Result<Analysis, Error>;
        fn analyze_with(it: &It, checker: &dyn BorrowChecker) -> Result<Analysis, Error>;
    type Program: Plain, Clone, Display;
        fn parse(source: &str) -> Program;
        fn parse_with(source: &str, options: &Options) -> Program;
        fn errors(it: &It) -> &[Diagnostic];
        fn site(it: &It, span: ir::Span) -> Option<&build::Site>;
        fn relocate(it: &It, diagnostic: &Diagnostic) -> Option<Diagnostic>;
        fn items(it: &It) -> &ir::Items;
        fn functions(it: &It) -> &[Function];
        fn function(it: &It, name: &str) -> Result<Function, Error>;
    type Limits: Plain, Copy, Eq, Default;
        struct { file_size: usize, nesting: usize, type_size: usize, errors: usize,
            conditions: usize; .. }
}

released! {
    use pcg::build;
    type Block: Plain, Copy, Eq, Hash;
        fn id(it: It) -> ir::BlockId;
    type FunctionBuilder: Shared, Debug;
        fn new(name: impl AsRef<str>) -> FunctionBuilder;
        fn generics(it: &mut It, generics: Generics);
        fn returns(it: &mut It, ty: impl Into<Type>) -> Local;
        fn argument(it: &mut It, name: impl AsRef<str>, ty: impl Into<Type>) -> Local;
        fn local(it: &mut It, name: impl AsRef<str>, ty: impl Into<Type>) -> Local;
        fn locate(it: &mut It, local: Local, source: ir::Span);
        fn state_drop_needs(it: &mut It, local: Local, regions: impl IntoIterator<Item = Region>);
        fn state_outlives(it: &mut It, longer: impl Into<Region>, shorter: impl Into<Region>);
        fn block(it: &mut It) -> Block;
        fn cleanup_block(it: &mut It) -> Block;
        fn push(it: &mut It, block: Block, statement: Statement) -> ir::Location;
        fn assign(it: &mut It, block: Block, place: impl Into<Place>,
            value: impl Into<Rvalue>) -> ir::Location;
        fn terminate(it: &mut It, block: Block, terminator: impl Into<Terminator>) -> ir::Location;
    type Local: Plain, Copy, Eq, Hash;
        fn id(it: It) -> ir::Local;
    type Generics: Plain, Clone, Default;
        fn new() -> Generics;
        fn region(it: It, region: impl Into<Region>) -> Generics;
        fn ty(it: It, name: impl AsRef<str>) -> Generics;
        fn parameter(it: It, parameter: Parameter) -> Generics;
        fn outlives(it: It, longer: impl Into<Region>, shorter: impl Into<Region>) -> Generics;
        fn type_outlives(it: It, ty: impl Into<Type>, region: impl Into<Region>) -> Generics;
        fn copy(it: It, parameter: impl AsRef<str>) -> Generics;
    type Parameter: Plain, Clone;
        fn region(region: impl Into<Region>) -> Parameter;
        fn ty(name: impl AsRef<str>) -> Parameter;
        fn variance(it: It, variance: ir::Variance) -> Parameter;
        fn may_dangle(it: It) -> Parameter;
    type Fields: Plain, Clone, Default;
        fn none() -> Fields;
        fn named(fields: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Type>)>) -> Fields;
        fn positional(fields: impl IntoIterator<Item: Into<Type>>) -> Fields;
        fn open(it: It) -> Fields;
    type Item: Shared, Debug, From<TypeDefinition>, From<FunctionBuilder>;
        fn static_value(name: impl AsRef<str>, mutability: ir::Mutability,
            ty: impl Into<Type>) -> Item;
        fn constant(name: impl AsRef<str>, ty: impl Into<Type>) -> Item;
        fn declaration(function: FunctionBuilder) -> Item;
        fn function_without_signature(name: impl AsRef<str>) -> Item;
    type TypeDefinition: Plain, Clone;
        fn structure(name: impl AsRef<str>, fields: Fields) -> TypeDefinition;
        fn enumeration(name: impl AsRef<str>,
            variants: impl IntoIterator<Item = (impl AsRef<str>, Fields)>) -> TypeDefinition;
        fn union(name: impl AsRef<str>, fields: Fields) -> TypeDefinition;
        fn opaque(name: impl AsRef<str>) -> TypeDefinition;
        fn generics(it: It, generics: Generics) -> TypeDefinition;
        fn implement_drop(it: It) -> TypeDefinition;
        fn implement_copy(it: It) -> TypeDefinition;
    type Literal: Plain, Clone, Eq, From<i8>, From<i16>, From<i32>, From<i64>, From<i128>,
        From<isize>, From<u8>, From<u16>, From<u32>, From<u64>, From<u128>, From<usize>, From<f32>,
        From<f64>, From<bool>, From<char>, From<&'static str>, From<&'static [u8]>, From<()>;
        fn untyped(value: impl Into<Literal>) -> Literal;
    type Operand: Shared, Clone, Debug;
        fn copied(place: impl Into<Place>) -> Operand;
        fn moved(place: impl Into<Place>) -> Operand;
        fn named(path: impl Into<Path>) -> Operand;
        fn typed(path: impl Into<Path>, ty: impl Into<Type>) -> Operand;
        fn static_reference(mutability: ir::Mutability, name: impl AsRef<str>) -> Operand;
        fn static_pointer(mutability: ir::Mutability, name: impl AsRef<str>) -> Operand;
    type Member: Plain, Clone, Eq, Hash, From<&'static str>, From<String>, From<usize>;
    type Place: Plain, Clone, From<Local>, From<&'static Place>;
        fn deref(it: It) -> Place;
        fn field(it: It, field: impl Into<Member>) -> Place;
        fn downcast(it: It, variant: impl Into<Member>) -> Place;
        fn index(it: It, index: Local) -> Place;
        fn element(it: It, offset: u64, min_length: u64) -> Place;
        fn element_from_end(it: It, offset: u64, min_length: u64) -> Place;
        fn subslice(it: It, from: u64, to: u64) -> Place;
        fn subslice_from_end(it: It, from: u64, to: u64) -> Place;
        fn of_type(it: It, ty: impl Into<Type>) -> Place;
    type BinaryOperator: Plain, Copy, Eq, Hash;
        enum { Add, Sub, Mul, Div, Rem, AddUnchecked, SubUnchecked, MulUnchecked, AddWithOverflow,
            SubWithOverflow, MulWithOverflow, BitAnd, BitOr, BitXor, Shl, Shr, ShlUnchecked,
            ShrUnchecked, Eq, Ne, Lt, Le, Gt, Ge, Cmp, Offset; _ }
    type Rvalue: Shared, Clone, Debug;
        fn borrow(kind: ir::BorrowKind, place: impl Into<Place>) -> Rvalue;
        fn borrow_in(region: impl Into<Region>, kind: ir::BorrowKind,
            place: impl Into<Place>) -> Rvalue;
        fn raw_borrow(mutability: ir::Mutability, place: impl Into<Place>) -> Rvalue;
        fn fake_raw_borrow(place: impl Into<Place>) -> Rvalue;
        fn cast(operand: impl Into<Operand>, ty: impl Into<Type>) -> Rvalue;
        fn binary(operator: BinaryOperator, left: impl Into<Operand>,
            right: impl Into<Operand>) -> Rvalue;
        fn unary(operator: UnaryOperator, operand: impl Into<Operand>) -> Rvalue;
        fn discriminant(place: impl Into<Place>) -> Rvalue;
        fn length(place: impl Into<Place>) -> Rvalue;
        fn tuple(fields: impl IntoIterator<Item = Operand>) -> Rvalue;
        fn array(elements: impl IntoIterator<Item = Operand>) -> Rvalue;
        fn repeat(element: impl Into<Operand>, length: Option<u64>) -> Rvalue;
        fn aggregate(path: impl Into<Path>, fields: impl IntoIterator<Item = Operand>) -> Rvalue;
        fn with_fields(path: impl Into<Path>,
            fields: impl IntoIterator<Item = (impl Into<Member>, Operand)>) -> Rvalue;
        fn shallow_init_box(memory: impl Into<Operand>, contents: impl Into<Type>) -> Rvalue;
    type UnaryOperator: Plain, Copy, Eq, Hash;
        enum { Not, Neg, PtrMetadata; _ }
    type Statement: Shared, Clone, Debug;
        fn assign(place: impl Into<Place>, value: impl Into<Rvalue>) -> Statement;
        fn storage_live(local: Local) -> Statement;
        fn storage_dead(local: Local) -> Statement;
        fn fake_read(place: impl Into<Place>) -> Statement;
        fn place_mention(place: impl Into<Place>) -> Statement;
        fn set_discriminant(place: impl Into<Place>, variant: impl Into<Member>) -> Statement;
        fn deinit(place: impl Into<Place>) -> Statement;
        fn retag(place: impl Into<Place>) -> Statement;
        fn nop() -> Statement;
        fn at(it: It, source: ir::Span) -> Statement;
        fn stating(it: It, longer: impl Into<Region>, shorter: impl Into<Region>) -> Statement;
    type Call: Shared, Clone, Debug;
        fn new(function: impl Into<Path>, operands: impl IntoIterator<Item = Operand>) -> Call;
        fn pointer(pointer: Operand, operands: impl IntoIterator<Item = Operand>) -> Call;
        fn destination(it: It, place: impl Into<Place>) -> Call;
        fn returns_to(it: It, target: Block) -> Call;
        fn unwinds_to(it: It, unwind: Block) -> Call;
        fn never_returns(it: It) -> Call;
        fn tail(it: It) -> Call;
        fn signature(it: It, signature: Type) -> Call;
    type Terminator: Shared, Clone, Debug, From<Call>;
        fn goto(target: Block) -> Terminator;
        fn goto_any(targets: impl IntoIterator<Item = Block>) -> Terminator;
        fn switch(operand: impl Into<Operand>,
            arms: impl IntoIterator<Item = (impl Into<Literal>, Block)>,
            otherwise: Option<Block>) -> Terminator;
        fn returns() -> Terminator;
        fn unreachable() -> Terminator;
        fn resume() -> Terminator;
        fn abort() -> Terminator;
        fn coroutine_drop() -> Terminator;
        fn drop(place: impl Into<Place>, target: Block, unwind: Option<Block>) -> Terminator;
        fn assert(condition: impl Into<Operand>, expected: bool,
            details: impl IntoIterator<Item = Operand>, target: Block,
            unwind: Option<Block>) -> Terminator;
        fn yields(destination: impl Into<Place>, value: impl Into<Operand>, resume: Block,
            drop: Option<Block>) -> Terminator;
        fn false_edge(real: Block, imaginary: Block) -> Terminator;
        fn false_unwind(real: Block, unwind: Option<Block>) -> Terminator;
        fn inline_asm(template: &str, inputs: impl IntoIterator<Item = Operand>,
            outputs: impl IntoIterator<Item = Place>, targets: impl IntoIterator<Item = Block>,
            unwind: Option<Block>) -> Terminator;
        fn at(it: It, source: ir::Span) -> Terminator;
        fn stating(it: It, longer: impl Into<Region>, shorter: impl Into<Region>) -> Terminator;
    type Path: Plain, Clone, From<&'static str>, From<String>;
        fn new(name: impl AsRef<str>) -> Path;
        fn region(it: It, region: impl Into<Region>) -> Path;
        fn ty(it: It, ty: impl Into<Type>) -> Path;
    type Region: Plain, Clone, Eq, Hash, From<&'static str>;
        fn named(name: impl AsRef<str>) -> Region;
        fn numbered(number: u32) -> Region;
        fn elided() -> Region;
    type Type: Plain, Clone, From<ir::Scalar>, From<Path>, From<&'static Type>;
        fn named(path: impl Into<Path>) -> Type;
        fn never() -> Type;
        fn str() -> Type;
        fn unit() -> Type;
        fn tuple(fields: impl IntoIterator<Item: Into<Type>>) -> Type;
        fn array(element: impl Into<Type>, length: Option<u64>) -> Type;
        fn slice(element: impl Into<Type>) -> Type;
        fn reference(mutability: ir::Mutability, target: impl Into<Type>) -> Type;
        fn reference_in(region: impl Into<Region>, mutability: ir::Mutability,
            target: impl Into<Type>) -> Type;
        fn pointer(mutability: ir::Mutability, target: impl Into<Type>) -> Type;
        fn function(bound: impl IntoIterator<Item = Region>, inputs: impl IntoIterator<Item = Type>,
            output: impl Into<Type>) -> Type;
    type Site: Plain, Clone, Eq, Display;
        fn item(it: &It) -> &str;
        fn local(it: &It) -> Option<ir::Local>;
        fn location(it: &It) -> Option<ir::Location>;
        fn source(it: &It) -> Option<ir::Span>;
    type ProgramBuilder: Shared, Debug, Default;
        fn new() -> ProgramBuilder;
        fn add(it: &mut It, item: impl Into<Item>) -> &mut ProgramBuilder;
        fn add_at(it: &mut It, item: impl Into<Item>, source: ir::Span) -> &mut ProgramBuilder;
        fn finish(it: It) -> pcg::Program;
        fn finish_with(it: It, options: &pcg::Options) -> pcg::Program;
}

#[cfg(feature = "draw")]
released! {
    use pcg::draw;
    fn cfg(analysis: &pcg::Analysis) -> Picture;
    fn state(state: &pcg::State) -> Picture;
    type Picture: Plain, Clone;
        fn with_title(it: It, title: impl Into<String>) -> Picture;
        fn svg(it: &It) -> String;
        fn dot(it: &It) -> String;
}

released! {
    use pcg::ir;
    type Body: Plain, Clone, Display;
        struct { items: Arc<Items>, name: Name, signature: Arc<Signature>,
            regions: Vec<Option<Name>>, locals: IndexVec<Local, LocalData>, places: Places,
            blocks: IndexVec<BlockId, Block>, facts: StatedFacts, span: Span; .. }
        fn arguments(it: &It) -> impl Iterator<Item = Local> + use<>;
        fn is_universal(it: &It, region: Region) -> bool;
        fn end(it: &It, block: BlockId) -> Location;
        fn span_at(it: &It, location: Location) -> Span;
        fn operand_type['a](it: &'a It, operand: &'a Operand) -> &'a Type;
        fn display_place(it: &It, place: PlaceId) -> impl Display + '_;
        fn display_path['a](it: &'a It, local: Local, path: &'a [Projection]) -> impl Display + 'a;
        fn display_type['a](it: &'a It, ty: &'a Type) -> impl Display + 'a;
        fn display_region(it: &It, region: Region) -> impl Display + '_;
        fn display_block(it: &It, block: BlockId) -> impl Display + use<>;
        fn display_location(it: &It, location: Location) -> impl Display + use<>;
        fn display_operand['a](it: &'a It, operand: &'a Operand) -> impl Display + 'a;
        fn display_statement(it: &It, location: Location) -> impl Display + '_;
    type LocalData: Plain, Clone;
        struct { name: Name, ty: Type, span: Span; .. }
    type Block: Plain, Clone;
        struct { number: u32, is_cleanup: bool, statements: Vec<Statement>,
            terminator: Terminator; .. }
    type StatedFacts: Plain, Clone, Default;
        struct { outlives: Vec<StatedOutlives>, drops: Vec<(Local, Vec<Region>)>; .. }
    type StatedOutlives: Plain, Copy, Eq;
        struct { longer: Region, shorter: Region, at: Option<Location>, span: Span; .. }
    type Local: Any;
        const RESULT: Local;
    type BlockId: Any;
        const ENTRY: BlockId;
    type PlaceId: Any;
        fn of(local: Local) -> PlaceId;
    type Location: Plain, Copy, Ord, Hash;
        struct { block: BlockId, index: u32 }
        fn start(block: BlockId) -> Location;
    type Span: Plain, Copy, Default, Ord, Hash;
        struct { start: u32, end: u32 }
    type Items: Plain, Clone, Default;
        struct { adts: IndexVec<AdtId, Adt>, statics: IndexVec<StaticId, Static>,
            functions: IndexVec<FnId, FnDeclaration>; .. }
        fn indirection(it: &It, ty: &Type) -> Option<Indirection>;
        fn project(it: &It, ty: &Type, variant: u32, projection: Projection) -> Option<Type>;
    type Adt: Plain, Clone;
        struct { name: Name, kind: AdtKind, regions: Vec<AdtParameter>, types: Vec<AdtParameter>,
            bounds: Vec<Bound>, variants: Vec<Variant>, has_destructor: bool, is_copy: bool,
            is_predefined: bool, span: Span; .. }
    type AdtKind: Plain, Copy, Eq;
        enum { Struct, Enum, Union, Opaque, Box; _ }
    type AdtParameter: Plain, Clone;
        struct { name: Name, variance: Variance, may_dangle: bool; .. }
    type Variant: Plain, Clone;
        struct { name: Name, fields: Vec<Field>, is_open: bool; .. }
    type Field: Plain, Clone;
        struct { name: Name, ty: Type; .. }
    type Static: Plain, Clone;
        struct { name: Name, ty: Type, is_mutable: bool, span: Span; .. }
    type FnDeclaration: Plain, Clone;
        struct { name: Name, signature: Option<Arc<Signature>>, span: Span; .. }
    type Signature: Plain, Clone, Eq;
        struct { regions: Vec<Option<Name>>, types: Vec<TypeParameter>, bounds: Vec<Bound>,
            inputs: Vec<Type>, output: Type; .. }
    type TypeParameter: Plain, Clone, Eq;
        struct { name: Name, is_copy: bool; .. }
    type Bound: Plain, Clone, Eq, Hash;
        enum { Region(Region, Region), Type(u32, Region); _ }
    type Projection: Plain, Copy, Ord, Hash;
        enum { Deref, Field(u32), Downcast(u32), Index(Local),
            ConstantIndex { offset: u64, min_length: u64, from_end: bool },
            Subslice { from: u64, to: u64, from_end: bool }; _ }
    type PlaceData: Plain, Clone;
        struct { local: Local, step: Option<(PlaceId, Projection)>, depth: u32, ty: Type; .. }
        fn variant(it: &It) -> u32;
    type Indirection: Plain, Copy, Eq;
        enum { Box, Reference(Mutability), Pointer(Mutability); _ }
    type Statement: Plain, Clone;
        struct { kind: StatementKind, span: Span; .. }
    type StatementKind: Plain, Clone;
        enum { Assign(PlaceId, Rvalue), FakeRead(PlaceId), PlaceMention(PlaceId),
            SetDiscriminant(PlaceId, u32), Deinit(PlaceId), Retag(PlaceId), StorageLive(Local),
            StorageDead(Local), Nop; _ }
    type Rvalue: Plain, Clone;
        enum { Use(Operand), Repeat(Operand),
            Borrow { kind: BorrowKind, region: Region, place: PlaceId },
            RawBorrow { mutability: Mutability, place: PlaceId, is_fake: bool },
            Cast { operand: Operand, ty: Type, note: Option<Name> },
            Operator(&'static str, SmallVec<[Operand; 2]>), Discriminant(PlaceId), Len(PlaceId),
            Aggregate(Box<Aggregate>), ShallowInitBox(Operand); _ }
    type BorrowKind: Plain, Copy, Eq, Hash;
        enum { Shared, Mutable, TwoPhase, FakeShallow, FakeDeep; _ }
    type Aggregate: Plain, Clone;
        struct { ty: Type, variant: u32, fields: Vec<(u32, Operand)>; .. }
    type Operand: Plain, Clone;
        enum { Copy(PlaceId), Move(PlaceId), Constant(Box<Constant>); _ }
        fn place(it: &It) -> Option<PlaceId>;
    type Constant: Plain, Clone;
        struct { value: ConstantValue, ty: Type; .. }
    type ConstantValue: Plain, Clone;
        enum { Literal(Name), Named(Name), Static(StaticId), Function(FnId); _ }
    type Terminator: Plain, Clone;
        struct { kind: TerminatorKind, span: Span; .. }
    type TerminatorKind: Plain, Clone;
        enum { Goto(SmallVec<[BlockId; 2]>),
            SwitchInt { operand: Operand, arms: Vec<(Name, BlockId)>, otherwise: Option<BlockId> },
            Return, Unreachable, Resume, Terminate, CoroutineDrop,
            Drop { place: PlaceId, target: BlockId, unwind: Option<BlockId> }, Call(Box<Call>),
            Assert(Box<Assert>),
            Yield { value: Operand, destination: PlaceId, resume: BlockId, drop: Option<BlockId> },
            FalseEdge { real: BlockId, imaginary: BlockId },
            FalseUnwind { real: BlockId, unwind: Option<BlockId> }, InlineAsm(Box<InlineAsm>); _ }
        fn each_successor(it: &It, visit: impl FnMut(BlockId, Transfer));
    type Call: Plain, Clone;
        struct { callee: Callee, instance: Option<Instance>, operands: Vec<Operand>,
            destination: Option<PlaceId>, target: Option<BlockId>, unwind: Option<BlockId>,
            is_tail: bool; .. }
    type Callee: Plain, Clone;
        enum { Function(FnId), Pointer(Operand), Undeclared(Name); _ }
    type Instance: Plain, Clone;
        struct { signature: Arc<Signature>, arguments: Arguments, is_stated: bool; .. }
    type Assert: Plain, Clone;
        struct { condition: Operand, expected: bool, message: Option<Name>, details: Vec<Operand>,
            target: BlockId, unwind: Option<BlockId>; .. }
    type InlineAsm: Plain, Clone;
        struct { template: Name, inputs: Vec<Operand>, outputs: Vec<PlaceId>, targets: Vec<BlockId>,
            unwind: Option<BlockId>; .. }
    type Transfer: Plain, Copy, Eq;
        enum { Real, Unwind, Imaginary }
    type Region: Plain, Copy, Ord, Hash;
        const STATIC: Region;
        fn new(index: usize) -> Region;
        fn is_bound(it: It) -> bool;
        fn index(it: It) -> usize;
    type Mutability: Plain, Copy, Ord, Hash;
        enum { Shared, Mutable }
    type Scalar: Plain, Copy, Eq, Hash;
        enum { Bool, Char, I8, I16, I32, I64, I128, Isize, U8, U16, U32, U64, U128, Usize, F16, F32,
            F64, F128; _ }
        fn name(it: It) -> &'static str;
    type Type: Plain, Clone, Eq, Hash;
        enum { Scalar(Scalar), Never, Str, Tuple(Arc<[Type]>), Array(Arc<Type>, Option<u64>),
            Slice(Arc<Type>), Ref(Region, Mutability, Arc<Type>), Pointer(Mutability, Arc<Type>),
            FnPointer(Arc<FnType>), Adt(AdtId, Arc<Arguments>), Parameter(u32); _ }
        fn unit() -> Type;
        fn is_unit(it: &It) -> bool;
        fn parts(it: &It) -> impl Iterator<Item = &Type>;
        fn map_regions(it: &It, map: &mut dyn FnMut(Region) -> Region) -> Type;
        fn own_regions(it: &It) -> &[Region];
        fn substitute(it: &It, arguments: &Arguments) -> Type;
        fn each_region(it: &It, items: &Items, visit: &mut impl FnMut(Region, Variance));
        fn zip_regions(it: &It, other: &Type, variance: Variance, items: &Items,
            visit: &mut impl FnMut(Region, Region, Variance)) -> bool;
    type FnType: Plain, Clone, Eq, Hash;
        struct { inputs: Vec<Type>, output: Type; .. }
    type Arguments: Plain, Clone, Default, Eq, Hash;
        struct { regions: SmallVec<[Region; 4]>, types: Vec<Type>; .. }
        fn region(it: &It, region: Region) -> Region;
    type Variance: Plain, Copy, Eq, Hash;
        enum { Covariant, Contravariant, Invariant, Bivariant }
}

#[cfg(feature = "json")]
released! {
    use pcg::json;
    fn read(text: &str) -> Result<Document, ReadError>;
    fn schema() -> String;
    fn write['a](source: &pcg::SourceFile<'_>,
        analyses: impl IntoIterator<Item = &'a pcg::Analysis>) -> String;
    type Diagnostic: Format, Clone;
        struct { kind: String, message: String, span: Option<Span>, remarks: Vec<Remark>,
            notes: Vec<String>, help: Option<String>; .. }
    type Document: Format, Clone;
        struct { format_version: u32, files: Vec<File>; .. }
    type File: Format, Clone;
        struct { path: String, errors: Vec<Diagnostic>, functions: Vec<Function>; .. }
    type Function: Format, Clone;
        struct { name: String, span: Span, status: Status, errors: Vec<Diagnostic>,
            graph: Option<Graph>; .. }
    type Position: Format, Clone;
        struct { offset: u32, line: usize, column: usize; .. }
    type Remark: Format, Clone;
        struct { span: Span, text: String; .. }
    type Span: Format, Clone;
        struct { start: Position, end: Position; .. }
    type Status: Format, Copy;
        enum { Ok, Invalid, Rejected, Unsupported, Failed; _ }
    type Action: Format, Clone;
        struct { kind: String, reason: String, text: String, condition: Option<usize>,
            place: Option<usize>, capability: Option<Capability>, edge: Option<usize>,
            label: Option<usize>, renames: Option<(usize, usize)>, effect: Changes; .. }
    type Block: Format, Clone;
        struct { name: String, predecessors: Vec<usize>, start: Option<Changes>,
            statements: Vec<Statement>, exits: Vec<Exit>; .. }
    type Capability: Format, Copy;
        enum { Exclusive, Read, Write, ShallowExclusive, None; _ }
    type Changes: Format, Clone, Default;
        struct { edges: Vec<(usize, Option<usize>)>, capabilities: Vec<(usize, Option<Capability>)>,
            allocated: Vec<(usize, Option<bool>)>, initialized: Vec<(usize, Option<Initialized>)>,
            borrowed: Vec<(usize, Option<Mode>)>, unpacked: Vec<(usize, Option<Mode>)>,
            latest: Vec<(usize, Option<usize>)>; .. }
    type Exit: Format, Clone;
        struct { to: usize, is_back_edge: bool, actions: Vec<Action>; .. }
    type Graph: Format, Clone;
        struct { places: Vec<Place>, labels: Vec<Label>, nodes: Vec<Node>, edges: Vec<Edge>,
            decisions: Vec<Decision>, conditions: Vec<Condition>, entry: Changes,
            entry_actions: Vec<Action>, blocks: Vec<Block>, at: Option<States>; .. }
        fn state(it: &It, block: usize, statement: usize, phase: Phase) -> Option<State>;
        fn capability(it: &It, state: &State, place: usize) -> Capability;
        fn initialized(it: &It, state: &State, place: usize) -> Initialized;
        fn holds(it: &It, condition: usize, path: &[usize]) -> bool;
        fn validity_conditions(it: &It, condition: usize) -> BTreeSet<(usize, usize)>;
    type Initialized: Format, Copy;
        enum { Wholly, Shallowly, Partly, Not; _ }
    type Mode: Format, Copy;
        enum { ReadOnly, Mutable; _ }
    type Phase: Format, Copy;
        enum { Initial, PreOperands, PostOperands, PreMain, PostMain; _ }
    type Statement: Format, Clone;
        struct { text: String, span: Span, pre_operands: Vec<Action>, post_operands: Vec<Action>,
            pre_main: Vec<Action>, post_main: Vec<Action>; .. }
    type States: Format, Clone;
        struct { block: usize, statement: usize, phases: Vec<(Phase, Changes)>; .. }
    type ReadError: Plain, Clone, Eq, std::error::Error, Display;
        struct { message: String, line: usize, column: usize; .. }
    type State: Plain, Clone, Default, Eq;
        struct { edges: BTreeMap<usize, usize>, capabilities: BTreeMap<usize, Capability>,
            allocated: BTreeMap<usize, bool>, initialized: BTreeMap<usize, Initialized>,
            borrowed: BTreeMap<usize, Mode>, unpacked: BTreeMap<usize, Mode>,
            latest: BTreeMap<usize, usize>; .. }
        fn apply(it: &mut It, changes: &Changes);
    type Condition: Format, Clone;
        struct { test: Test, is_exact: bool, like: Option<usize>, removed: Vec<(usize, usize)>,
            added: Vec<(usize, usize)>; .. }
    type Decision: Format, Clone;
        struct { block: usize, split: usize, yes: Test, no: Test; .. }
    type Edge: Format, Clone;
        struct { kind: String, detail: Option<String>, mode: Option<Mode>, sources: Vec<usize>,
            blocked: Vec<usize>, targets: Vec<usize>; .. }
    type Label: Format, Clone;
        struct { text: String, block: usize, at: Option<(usize, Phase)>, is_end: bool,
            rank: u32; .. }
    type Node: Format, Clone;
        struct { text: String, base: String, place: Option<usize>, label: Option<usize>,
            operand: Option<usize>, region: Option<String>, lifetime: Option<String>,
            lifetime_label: Option<usize>; .. }
    type Place: Format, Clone;
        struct { text: String, ty: String, parent: Option<usize>, step: Option<String>,
            index: Option<usize>, is_borrowed: bool, span: Option<Span>; .. }
    type Test: Format, Copy;
        enum { Answer(bool), Decision(usize); _ }
}

released! {
    use pcg::query;
    fn aliases(state: &pcg::State, place: &pcg::Place) -> Aliases;
    fn couple(state: &pcg::State) -> Coupling;
    fn loops(analysis: &pcg::Analysis) -> Vec<LoopSummary>;
    fn shape(analysis: &pcg::Analysis) -> Shape;
    fn unblock(state: &pcg::State, node: &pcg::Node) -> Unblocking;
    fn unblock_place(state: &pcg::State, place: &pcg::Place) -> Unblocking;
    type Alias: Plain, Clone, Eq, Display;
        struct { base: pcg::Base, is_whole: bool, paths: pcg::Paths; .. }
    type Aliases: Plain, Clone, Eq, Display;
        struct { place: pcg::Place, aliases: Vec<Alias>; .. }
    type CoupledEdges: Plain, Clone, Eq, Display;
        struct { edges: Vec<(pcg::Edge, pcg::Paths)>; .. }
        fn sources(it: &It) -> Vec<pcg::Node>;
        fn targets(it: &It) -> Vec<pcg::Node>;
    type Coupling: Plain, Clone, Eq, Display;
        struct { groups: Vec<CoupledEdges>; .. }
    type LoopSummary: Plain, Clone, Display;
        struct { head: ir::BlockId, blocks: Vec<ir::BlockId>, parent: Option<ir::BlockId>,
            read: BTreeSet<pcg::Place>, moved: BTreeSet<pcg::Place>, written: BTreeSet<pcg::Place>,
            borrowed: BTreeSet<(pcg::Place, pcg::Mode)>, invariant: pcg::State; .. }
    type Flow: Plain, Clone, Ord, Hash, Display;
        struct { from: pcg::Node, to: pcg::Node; .. }
    type Shape: Plain, Clone, Eq, Display;
        struct { signature: Vec<Flow>, body: Vec<Flow>; .. }
    type Removal: Plain, Clone, Eq, Display;
        struct { edge: pcg::Edge, paths: pcg::Paths; .. }
        fn action(it: &It) -> pcg::Action;
    type Unblocking: Plain, Clone, Default, Eq, Display;
        struct { steps: Vec<Removal>; .. }
        fn on_path(it: &It, path: &[ir::BlockId]) -> Vec<pcg::Edge>;
    type Cause: Plain, Clone, Display;
        struct { kind: CauseKind, place: pcg::Place, paths: pcg::Paths, events: Vec<Event>,
            chain: Vec<Link>, holder: Option<pcg::Node>; .. }
    type CauseKind: Plain, Copy, Ord, Hash, Display;
        enum { Unallocated, Uninitialized, Moved, Discarded, Faded, GivenUp, Borrowed(pcg::Mode),
            Unpacked(pcg::Mode), SharedReference, RawPointer; _ }
    type Event: Plain, Clone, Display;
        struct { site: Site, action: Option<pcg::Action>, paths: pcg::Paths,
            in_earlier_round: bool; .. }
        fn span(it: &It) -> ir::Span;
    type History<'it>: Plain, Clone, Display;
        fn why['a](it: &History<'a>, place: &pcg::Place, wanted: pcg::Capability) -> Why;
        fn location['a](it: &History<'a>) -> ir::Location;
        fn phase['a](it: &History<'a>) -> pcg::Phase;
        fn state['s, 'a](it: &'s History<'a>) -> &'s pcg::State;
        fn made['a](it: &History<'a>, edge: &pcg::Edge) -> Vec<Event>;
    type Link: Plain, Clone, Display;
        struct { edge: pcg::Edge, paths: pcg::Paths, events: Vec<Event>; .. }
    type Provenance<'it>: Plain, Clone;
        fn new['a](analysis: &'a pcg::Analysis) -> Provenance<'a>;
        fn at['s, 'a](it: &'s Provenance<'a>, at: ir::Location,
            phase: pcg::Phase) -> Option<History<'s>>;
        fn in_block['s, 'a](it: &'s Provenance<'a>,
            block: ir::BlockId) -> impl Iterator<Item = History<'s>>;
    type Site: Plain, Copy, Ord, Hash;
        enum { Entry, Statement(ir::Location, pcg::Phase), Edge(ir::BlockId, ir::BlockId),
            Loop(ir::BlockId); _ }
    type Why: Plain, Clone, Display;
        struct { place: pcg::Place, wanted: pcg::Capability, capability: pcg::Capability,
            causes: Vec<Cause>; .. }
}

#[cfg(feature = "proptest")]
released! {
    use pcg::testing;
    fn generate(seed: u64, options: &Options) -> String;
    fn programs(options: Options) -> impl Strategy<Value = Source> + Clone;
    fn shrink(program: &str, still_fails: impl FnMut(&str) -> bool) -> String;
    fn acyclic_cfgs(most_blocks: usize) -> impl Strategy<Value = FlowGraph> + Clone;
    fn cfgs(most_blocks: usize) -> impl Strategy<Value = FlowGraph> + Clone;
    fn joinable_states(options: Options) -> impl Strategy<Value = Joinable>;
    fn paths(graphs: impl Strategy<Value = FlowGraph>,
        most_steps: usize) -> impl Strategy<Value = (FlowGraph, Vec<ir::BlockId>)>;
    fn validity_conditions(blocks: usize) -> impl Strategy<Value = pcg::ValidityConditions> + Clone;
    type FlowGraph: Plain, Clone, Eq, Hash, Display;
        fn new(edges: impl IntoIterator<Item = (usize, usize)>) -> FlowGraph;
        fn blocks(it: &It) -> impl Iterator<Item = ir::BlockId> + use<>;
        fn successors(it: &It, block: ir::BlockId) -> &[ir::BlockId];
        fn edges(it: &It) -> impl Iterator<Item = (ir::BlockId, ir::BlockId)> + '_;
        fn paths_to(it: &It, block: ir::BlockId) -> Vec<Vec<ir::BlockId>>;
        fn propagate(it: &It,
            join: impl Fn(&pcg::ValidityConditions, &pcg::ValidityConditions)
                -> pcg::ValidityConditions) -> Vec<pcg::ValidityConditions>;
        fn to_mir(it: &It, locals: &str, statements: impl Fn(ir::BlockId) -> String) -> String;
    type Feature: Plain, Copy, Ord, Hash;
        enum { Branches, Loops, NestedLoops, EntryLoop, EarlyReturns, NondeterministicGoto,
            FalseEdges, Unwinding, Divergence, TailCalls, Asserts, Yields, InlineAsm,
            SignatureRegions, TypeParameters, NestedReferences, Structs, Lists, Tuples, Enums,
            Boxes, EmptyBoxes, Arrays, Slices, SlicePatterns, Lengths, Unions, OpenStructs,
            OpaqueTypes, RawPointers, Casts, Statics, Calls, FunctionPointers, UnknownCallees,
            Drops, Destructors, Storage, TwoPhase, FakeReads, PlaceMentions, FakeBorrows,
            SetDiscriminant, Deinit, Retag, StatedFacts; _ }
        const ALL: &[Feature];
    type Options: Plain, Clone, Eq, Default;
        fn size(it: It, size: usize) -> Options;
        fn mistakes(it: It, percent: u8) -> Options;
        fn accepted_by(it: It, checker: pcg::Checker) -> Options;
        fn name(it: It, name: impl Into<String>) -> Options;
        fn with(it: It, features: impl IntoIterator<Item = Feature>) -> Options;
        fn without(it: It, features: impl IntoIterator<Item = Feature>) -> Options;
        fn only(it: It, features: impl IntoIterator<Item = Feature>) -> Options;
        fn has(it: &It, feature: Feature) -> bool;
    type Source: Plain, Clone, Eq, Hash, Display, Deref<Target = str>;
    type Joinable: Plain, Clone;
        struct { source: Source, analysis: Arc<pcg::Analysis>, block: ir::BlockId,
            states: Vec<pcg::State>; .. }
}

#[cfg(feature = "proptest")]
released! {
    use pcg::testing::interpreter;
    fn check_soundness(analysis: &pcg::Analysis, checker: &dyn pcg::BorrowChecker, seed: u64,
        runs: u32) -> Result<Stats, Unsound>;
    type Moment<'it>: Unpin;
        struct { path: &'static [ir::BlockId], location: ir::Location, phase: pcg::Phase,
            state: &'static pcg::State; .. }
        fn pointers['m](it: &Moment<'m>) -> Vec<Pointer>;
    type Pointer: Plain, Clone, Eq;
        struct { reference: pcg::Place, owned: Option<pcg::Place>, argument: Option<ir::Local>,
            aliases: Vec<pcg::Place>; .. }
    type Interpreter<'it>: Unpin;
        fn new['a](analysis: &'a pcg::Analysis,
            checker: &'a dyn pcg::BorrowChecker) -> Interpreter<'a>;
        fn along['a](it: Interpreter<'a>, path: &'a [ir::BlockId]) -> Option<Interpreter<'a>>;
        fn editing['a](it: Interpreter<'a>,
            edit: impl Fn(ir::Location, pcg::Phase, &mut pcg::State) + 'a) -> Interpreter<'a>;
        fn stats['a](it: &Interpreter<'a>) -> Stats;
        fn run['a](it: &mut Interpreter<'a>, seed: u64,
            observe: impl FnMut(&Moment<'_>)) -> Result<(), Unsound>;
    type Stats: Plain, Copy, Default, Eq, AddAssign;
        struct { runs: u64, infeasible: u64, statements: u64, back_edges: u64, nested_writes: u64,
            callee_stores: u64, borrows: u64, caller_borrows: u64; .. }
    type Unsound: Plain, Clone, Eq, std::error::Error, Display;
        struct { violation: Violation, seed: u64, path: Vec<ir::BlockId>, location: ir::Location,
            phase: pcg::Phase; .. }
    type Violation: Plain, Copy, Eq, Hash;
        enum { NotBlocked, HiddenFromCaller, Conflict, Uninitialized, Dangling; _ }
}

released! {
    use pcg::verify;
    fn verify(analysis: &pcg::Analysis) -> Result<(), Vec<Violation>>;
    type Rule: Plain, Copy, Ord, Hash;
        enum { Entry, Replay, Capability, Marks, Conflict, Cycle, Restore, Initialize, Storage,
            Unpack, Pack, Removal, Label, Lost, Need, Leave, MissingEdge, UnjustifiedEdge,
            Invariant, Conditions, Map; _ }
    type Site: Plain, Copy, Eq, Hash;
        enum { Entry, Phase(ir::Location, pcg::Phase), Edge(ir::BlockId, ir::BlockId); _ }
        fn location(it: It, body: &ir::Body) -> ir::Location;
    type Violation: Plain, Clone, Display, std::error::Error;
        struct { rule: Rule, site: Site, action: Option<pcg::Action>, node: Option<pcg::Node>,
            edge: Option<pcg::Edge>, message: String; .. }
        fn diagnostic(it: &It, body: &ir::Body) -> pcg::Diagnostic;
}

macro_rules! indices {
    ($($index:ident),*) => {$(
        released! {
            use pcg::ir;
            type $index: Plain, Copy, Ord, Hash, Idx, From<usize>, Into<usize>, PartialOrd<usize>,
                Add<Output = It>, Add<usize, Output = It>, AddAssign, AddAssign<usize>,
                Sub<Output = It>, Sub<usize, Output = It>, SubAssign, SubAssign<usize>,
                Rem<usize, Output = It>;
                const MAX_INDEX: usize;
                const CHECKS_MAX_INDEX: bool;
                fn new(value: usize) -> It;
                fn from_raw(value: u32) -> It;
                fn from_usize(value: usize) -> It;
                fn from_foreign(value: impl Idx) -> It;
                fn check_index(value: usize);
            type usize: PartialOrd<$index>, Add<$index, Output = $index>,
                Sub<$index, Output = $index>;
        }
        const _: usize = ir::$index::from_raw_unchecked(0_u32).index();
        const _: u32 = ir::$index::from_usize_unchecked(0_usize).raw();
    )*};
}

indices!(Local, BlockId, PlaceId, AdtId, FnId, StaticId);

#[cfg(feature = "json")]
const _: u32 = pcg::json::FORMAT_VERSION;

fn aliases(it: (ir::Name, ir::Places)) -> (Arc<str>, IndexVec<ir::PlaceId, ir::PlaceData>) {
    it
}

fn any_label<T>(label: T) -> pcg::Lifetime<T> {
    pcg::Lifetime::At(label)
}

fn blocks(it: &pcg::LoopBlocks) -> impl IntoIterator<Item = &ir::BlockId> {
    it
}

fn literal(it: impl Into<pcg::build::Literal>) -> pcg::build::Operand {
    From::from(it)
}

fn operand(it: impl Into<pcg::build::Operand>) -> pcg::build::Rvalue {
    From::from(it)
}
