//! One function: its signature, locals and blocks, and the handles to them.

use std::sync::atomic::{AtomicU64, Ordering};

use index_vec::{IndexVec, index_vec};

use super::emit::{Emitter, gather};
use super::statement::{Annotations, emit_outlives};
use super::{Generics, Place, Region, Rvalue, Statement, Terminator, Type};
use crate::diagnostic::Diagnostic;
use crate::ir::{self, BlockId, Location, Name, Span};
use crate::syntax::ast;

/// Tells the handles of one function from those of every other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Owner(u64);

/// A local of one [`FunctionBuilder`]. It converts to a [`Place`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    pub(super) owner: Owner,
    pub(super) id: ir::Local,
}

impl Local {
    /// The same local in the finished function and its analysis.
    pub fn id(self) -> ir::Local {
        self.id
    }
}

/// A block of one [`FunctionBuilder`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    pub(super) owner: Owner,
    pub(super) id: BlockId,
}

impl Block {
    /// The same block in the finished function and its analysis.
    pub fn id(self) -> BlockId {
        self.id
    }
}

/// A function under construction. Its blocks may be filled in any order.
///
/// Give it to [`ProgramBuilder::add`](super::ProgramBuilder::add), or to
/// [`Item::declaration`](super::Item::declaration) if it has no body.
#[derive(Debug)]
pub struct FunctionBuilder {
    pub(super) name: Name,
    owner: Owner,
    generics: Generics,
    /// The result, the arguments, and then the rest.
    locals: IndexVec<ir::Local, LocalData>,
    arguments: usize,
    facts: Vec<(Region, Region)>,
    blocks: IndexVec<BlockId, BlockData>,
    /// Calls that could not be carried out.
    mistakes: Vec<String>,
}

#[derive(Debug)]
struct LocalData {
    name: Name,
    ty: Type,
    drop_needs: Option<Vec<Region>>,
    source: Option<Span>,
}

#[derive(Debug)]
struct BlockData {
    is_cleanup: bool,
    lines: Vec<Line>,
}

#[derive(Debug)]
enum Line {
    Statement(Statement),
    Terminator(Terminator),
}

impl FunctionBuilder {
    /// A function that so far takes nothing, returns `()` and has no blocks.
    pub fn new(name: impl AsRef<str>) -> FunctionBuilder {
        static OWNERS: AtomicU64 = AtomicU64::new(0);
        let result =
            LocalData { name: "_0".into(), ty: Type::unit(), drop_needs: None, source: None };
        FunctionBuilder {
            name: name.as_ref().into(),
            owner: Owner(OWNERS.fetch_add(1, Ordering::Relaxed)),
            generics: Generics::new(),
            locals: index_vec![result],
            arguments: 0,
            facts: Vec::new(),
            blocks: IndexVec::new(),
            mistakes: Vec::new(),
        }
    }

    /// Sets its lifetime and type parameters.
    pub fn generics(&mut self, generics: Generics) {
        self.generics = generics;
    }

    /// Sets the type of its result, and returns `_0`, which holds that.
    pub fn returns(&mut self, ty: impl Into<Type>) -> Local {
        self.locals[ir::Local::RESULT].ty = ty.into();
        Local { owner: self.owner, id: ir::Local::RESULT }
    }

    /// Adds an argument. All of them must come before the first [`local`](Self::local).
    ///
    /// One that is named `self` has its usual privilege in the elision of lifetimes.
    pub fn argument(&mut self, name: impl AsRef<str>, ty: impl Into<Type>) -> Local {
        if self.locals.len() == self.arguments + 1 {
            self.arguments += 1;
        } else {
            let name = name.as_ref();
            self.mistakes.push(format!("the argument `{name}` must come before the other locals"));
        }
        self.local(name, ty)
    }

    /// Adds a local, under a name that no other has. The name `_` stands for `_N`, by its number.
    pub fn local(&mut self, name: impl AsRef<str>, ty: impl Into<Type>) -> Local {
        let name = match name.as_ref() {
            "_" => format!("_{}", self.locals.len()).into(),
            name => name.into(),
        };
        let id =
            self.locals.push(LocalData { name, ty: ty.into(), drop_needs: None, source: None });
        Local { owner: self.owner, id }
    }

    /// Attaches the span of a local in your own source.
    pub fn locate(&mut self, local: Local, source: Span) {
        if self.owns(local.owner, "local") {
            self.locals[local.id].source = Some(source);
        }
    }

    /// States the regions that a drop of the local needs, in place of those that its type suggests.
    pub fn state_drop_needs(&mut self, local: Local, regions: impl IntoIterator<Item = Region>) {
        if self.owns(local.owner, "local") {
            self.locals[local.id].drop_needs = Some(gather(regions));
        }
    }

    /// States that `'longer: 'shorter` holds everywhere in the body.
    pub fn state_outlives(&mut self, longer: impl Into<Region>, shorter: impl Into<Region>) {
        self.facts.push((longer.into(), shorter.into()));
    }

    /// Adds an empty block. The first one is the entry.
    pub fn block(&mut self) -> Block {
        self.add_block(false)
    }

    /// Adds an empty block that only unwinding reaches.
    pub fn cleanup_block(&mut self) -> Block {
        self.add_block(true)
    }

    /// Appends a statement to a block, and returns its location in the finished function.
    pub fn push(&mut self, block: Block, statement: Statement) -> Location {
        self.add_line(block, Line::Statement(statement))
    }

    /// Appends `place = value`. It is short for [`push`](Self::push) of [`Statement::assign`].
    pub fn assign(
        &mut self,
        block: Block,
        place: impl Into<Place>,
        value: impl Into<Rvalue>,
    ) -> Location {
        self.push(block, Statement::assign(place, value))
    }

    /// Ends a block with a [`Terminator`] or a [`Call`](super::Call). Each block needs exactly one.
    pub fn terminate(&mut self, block: Block, terminator: impl Into<Terminator>) -> Location {
        self.add_line(block, Line::Terminator(terminator.into()))
    }

    fn owns(&mut self, owner: Owner, what: &str) -> bool {
        if owner != self.owner {
            self.mistakes.push(format!("`{}` is given a {what} of another function", self.name));
        }
        owner == self.owner
    }

    fn add_block(&mut self, is_cleanup: bool) -> Block {
        Block {
            owner: self.owner,
            id: self.blocks.push(BlockData { is_cleanup, lines: Vec::new() }),
        }
    }

    fn add_line(&mut self, block: Block, line: Line) -> Location {
        if !self.owns(block.owner, "block") {
            return Location::start(block.id);
        }
        let lines = &mut self.blocks[block.id].lines;
        lines.push(line);
        Location { block: block.id, index: lines.len() as u32 - 1 }
    }

    pub(super) fn emit_signature(&self, emitter: &mut Emitter) -> ast::Signature<'static> {
        self.mistakes.iter().for_each(|mistake| emitter.error(mistake));
        let generics = self.generics.emit(emitter);
        let output = Some(self.emit_local(0, emitter).ty);
        let inputs = (1..=self.arguments).map(|index| self.emit_local(index, emitter)).collect();
        ast::Signature { generics, inputs, output }
    }

    pub(super) fn emit_body(&self, emitter: &mut Emitter) -> ast::Body<'static> {
        let names = self.locals.iter().map(|local| local.name.clone()).collect();
        emitter.function = Some((self.owner, names));
        // The result is declared again only to carry what its drop needs.
        let result = self.locals[ir::Local::RESULT].drop_needs.as_ref().map(|_| 0);
        let declared = result.into_iter().chain(self.arguments + 1..self.locals.len());
        let locals = declared.map(|index| self.emit_local(index, emitter)).collect();
        let fact = |fact| {
            emitter.start_site(None, None, None);
            emit_outlives(fact, emitter)
        };
        let facts = self.facts.iter().map(fact).collect();
        let blocks = self.blocks.iter_enumerated();
        let blocks = blocks.filter_map(|(id, block)| block.emit(id, emitter)).collect();
        ast::Body { locals, facts, blocks }
    }

    fn emit_local(&self, index: usize, emitter: &mut Emitter) -> ast::Local<'static> {
        let id = ir::Local::new(index);
        let LocalData { name, ty, drop_needs, source } = &self.locals[id];
        emitter.start_site(Some(id), None, *source);
        // In text, that name declares the result again. Here it would give one local two handles.
        if id != ir::Local::RESULT && &**name == "_0" {
            emitter.report(Diagnostic::new(
                "name",
                emitter.span,
                "the local `_0` is defined twice",
            ));
        }
        let (name, ty) = (emitter.name(name), ty.emit(emitter));
        let drop_needs = drop_needs.as_ref().map(|it| it.iter().map(|r| r.emit(emitter)).collect());
        ast::Local { name, ty, drop_needs }
    }
}

impl BlockData {
    /// `None` if it has no terminator, which is an error.
    fn emit(&self, block: BlockId, emitter: &mut Emitter) -> Option<ast::Block<'static>> {
        emitter.start_site(None, Some(Location::start(block)), None);
        let label = ast::Label { number: block.raw(), span: emitter.span };
        let (mut statements, mut facts) = (Vec::new(), Vec::new());
        let mut terminator = None;
        for (index, line) in (0..).zip(&self.lines) {
            let Annotations { source, facts: stated } = match line {
                Line::Statement(statement) => &statement.annotations,
                Line::Terminator(terminator) => &terminator.annotations,
            };
            emitter.start_site(None, Some(Location { block, index }), *source);
            let span = emitter.span;
            if let Some((_, end)) = terminator {
                let error =
                    Diagnostic::new("syntax", span, "this comes after the end of its block");
                emitter.report(error.label(end, "the block ends here"));
                return None;
            }
            match line {
                Line::Statement(it) => statements.push((it.syntax.emit(emitter), span)),
                Line::Terminator(it) => terminator = Some((it.syntax.emit(emitter), span)),
            }
            facts.extend(stated.iter().map(|fact| (index, emit_outlives(fact, emitter))));
        }
        if terminator.is_none() {
            let message = format!("`bb{}` has no terminator", label.number);
            let help = "end it with `FunctionBuilder::terminate`";
            emitter.report(Diagnostic::new("syntax", label.span, message).help(help));
        }
        let is_cleanup = self.is_cleanup;
        Some(ast::Block { label, is_cleanup, statements, terminator: terminator?, facts })
    }
}
