//! The body of one function: its locals, blocks, statements and stated facts.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::declarations::{Declarations, Value};
use super::types::{Elided, TypeScope};
use super::{FOLLOW_ON, Lowered, duplicate, follow_on, type_error, unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::syntax::ast::{self, Definition, ItemKind, MalformedItem};

/// Lowers the function that is item `position` of `file`, or gives `None` if that item has no body.
///
/// `declarations` must come from the same file. The errors are those not yet reported, so there are
/// none if the function has a syntax error or [`items`](super::items) rejected its signature.
pub fn body(
    declarations: &Declarations,
    file: &ast::File,
    position: usize,
) -> Option<Result<Body, Vec<Diagnostic>>> {
    let item = file.items.get(position)?;
    let (written, body) = match &item.kind {
        ItemKind::Function(Some(signature), Definition::Body(body)) => (signature, body),
        ItemKind::Function(_, Definition::Malformed)
        | ItemKind::Malformed(MalformedItem::Function { has_body: true }) => {
            return Some(Err(Vec::new()));
        }
        _ => return None,
    };
    let function = match declarations.functions.get(&position)? {
        Ok(id) => &declarations.items.functions[*id],
        Err(error) if error.kind == FOLLOW_ON => return Some(Err(vec![Diagnostic::clone(error)])),
        Err(_) => return Some(Err(Vec::new())),
    };
    let signature = function.signature.as_ref()?;
    let locals = body.locals.len() + signature.inputs.len() + 1;
    let mut lowering = Lowering {
        items: &declarations.items,
        scope: TypeScope::for_body(declarations, signature),
        signature,
        locals: IndexVec::with_capacity(locals),
        local_ids: FxHashMap::default(),
        invalid_locals: FxHashSet::default(),
        places: Places::with_capacity(2 * locals),
        place_ids: FxHashMap::with_capacity_and_hasher(locals, FxBuildHasher),
        blocks: Vec::new(),
        block_ids: FxHashMap::default(),
        in_cleanup: false,
        literals: FxHashMap::with_capacity_and_hasher(14, FxBuildHasher),
        facts: StatedFacts::default(),
        errors: Vec::new(),
    };
    lowering.declare_locals(&item.name, written, body);
    lowering.number_blocks(&item.name, body);
    lowering.state_facts(body.facts.iter().map(|fact| (None, fact)));
    // In the order of the file, so that the numbers of blocks do not decide those of regions.
    let mut order: Vec<usize> = (0..lowering.blocks.len()).collect();
    order.sort_by_key(|&index| lowering.blocks[index].label.span);
    let mut blocks: Vec<Block> = Vec::with_capacity(order.len());
    blocks.extend(order.into_iter().filter_map(|index| lowering.block(BlockId::new(index))));
    blocks.sort_by_key(|block| block.number);
    lowering.facts.outlives.sort_by_key(|fact| fact.at);
    Some(lowering.finish(function, IndexVec::from_vec(blocks)))
}

/// The state of lowering one body.
pub(super) struct Lowering<'a> {
    pub items: &'a Items,
    pub scope: TypeScope<'a>,
    pub signature: &'a Arc<Signature>,
    pub locals: IndexVec<Local, LocalData>,
    local_ids: FxHashMap<Cow<'a, str>, Local>,
    /// Those whose type has an error.
    invalid_locals: FxHashSet<Local>,
    pub places: Places,
    pub place_ids: FxHashMap<(PlaceId, Projection), PlaceId>,
    /// In the order of their ids.
    pub blocks: Vec<&'a ast::Block<'a>>,
    pub block_ids: FxHashMap<u32, BlockId>,
    /// Whether the block being lowered is a cleanup block.
    pub in_cleanup: bool,
    /// The text of each literal, shared by its occurrences.
    pub literals: FxHashMap<&'a str, Name>,
    facts: StatedFacts,
    errors: Vec<Diagnostic>,
}

impl<'a> Lowering<'a> {
    fn report<T>(&mut self, outcome: Lowered<T>) -> Option<T> {
        outcome.map_err(|error| self.errors.push(*error)).ok()
    }

    fn has_too_many_errors(&self) -> bool {
        self.errors.len() > self.scope.declarations.limits.errors
    }

    fn find_floating_regions(&mut self) {
        if self.facts.outlives.is_empty() {
            return;
        }
        let mut is_anchored = vec![false; self.scope.regions.len()];
        is_anchored[..=self.signature.regions.len()].fill(true);
        for local in &self.locals {
            local.ty.each_region(self.items, &mut |region, _| is_anchored[region.index()] = true);
        }
        let mut first_seen = vec![None; is_anchored.len()];
        for fact in &self.facts.outlives {
            let Some(at) = fact.at else {
                // Another name for a region of the signature is as live as that is.
                is_anchored[fact.longer.index()] |=
                    fact.shorter.index() <= self.signature.regions.len();
                continue;
            };
            for region in [fact.longer, fact.shorter] {
                let first = *first_seen[region.index()].get_or_insert(at);
                if first != at && !std::mem::replace(&mut is_anchored[region.index()], true) {
                    self.facts.floating.push(region);
                }
            }
        }
        self.facts.floating.sort_unstable();
    }

    fn finish(
        mut self,
        function: &FnDeclaration,
        blocks: IndexVec<BlockId, Block>,
    ) -> Result<Body, Vec<Diagnostic>> {
        if let Some(first) = self.errors.first().cloned() {
            self.errors.retain(|error| error.kind != FOLLOW_ON);
            if self.errors.is_empty() {
                self.errors.push(first);
            }
            self.scope.declarations.limits.trim(&mut self.errors);
            return Err(self.errors);
        }
        self.find_floating_regions();
        self.scope.regions.extend(self.signature.types.iter().map(|it| Some(it.name.clone())));
        Ok(Body {
            items: self.scope.declarations.items.clone(),
            name: function.name.clone(),
            signature: self.signature.clone(),
            regions: self.scope.regions,
            locals: self.locals,
            places: self.places,
            blocks,
            facts: self.facts,
            span: function.span,
        })
    }

    fn declare_locals(
        &mut self,
        function: &ast::Name,
        written: &'a ast::Signature,
        body: &'a ast::Body,
    ) {
        let signature = self.signature;
        self.local_ids.reserve(self.locals.raw.capacity());
        let span = written.output.as_ref().map_or(function.span, |ty| ty.span);
        self.add_local(Cow::Borrowed("_0"), span, signature.output.clone());
        for (input, ty) in written.inputs.iter().zip(&signature.inputs) {
            let name = match &*input.name.text {
                "_" => Cow::Owned(format!("_{}", self.locals.len())),
                name => Cow::Borrowed(name),
            };
            let local = self.add_local(name, input.name.span, ty.clone());
            self.state_drop(local, input);
        }
        for declared in &body.locals {
            let ty = self.scope.lower(&declared.ty, Elided::Fresh);
            let ty = self.report(ty);
            let local = if declared.name.text == "_0" {
                let agrees = ty.map(|ty| self.expect(&signature.output, &ty, declared.ty.span));
                self.report(agrees.transpose());
                Local::RESULT
            } else {
                self.invalid_locals.extend(ty.is_none().then_some(self.locals.next_idx()));
                let name = Cow::Borrowed(&*declared.name.text);
                self.add_local(name, declared.name.span, ty.unwrap_or(Type::Never))
            };
            self.state_drop(local, declared);
        }
        self.facts.drops.sort_by_key(|(local, _)| *local);
    }

    fn add_local(&mut self, text: Cow<'a, str>, span: Span, ty: Type) -> Local {
        let local = self.locals.push(LocalData { name: Name::from(&*text), ty: ty.clone(), span });
        self.places.push(PlaceData { local, step: None, depth: 0, ty });
        match self.local_ids.entry(text) {
            Entry::Vacant(entry) => _ = entry.insert(local),
            Entry::Occupied(entry) => {
                let name = ast::Name { text: entry.key().clone(), span };
                self.errors.push(*duplicate("local", &name, Some(self.locals[*entry.get()].span)));
            }
        }
        local
    }

    pub fn find_local(&self, name: &str) -> Option<Local> {
        self.local_ids.get(name).copied()
    }

    pub fn local(&self, name: &ast::Name) -> Lowered<Local> {
        match self.find_local(&name.text) {
            Some(local) if self.invalid_locals.contains(&local) => Err(follow_on(name)),
            Some(local) => Ok(local),
            None => {
                let (text, known) = (&name.text, self.locals.iter().map(|local| &*local.name));
                let mut error = unknown(name, format!("cannot find the local `{text}`"), known);
                if let Some(Value::Static(_)) = self.scope.declarations.values.get(&**text) {
                    error.help = Some(format!("a static is reached through `const &{text}`"));
                }
                error.help.get_or_insert_with(|| format!("declare it with `let {text}: T;`"));
                Err(error)
            }
        }
    }

    fn state_drop(&mut self, local: Local, declared: &ast::Local) {
        let Some(names) = &declared.drop_needs else { return };
        let regions = names.iter().map(|name| self.scope.named_region(name)).collect();
        if let Some(regions) = self.report(regions) {
            self.facts.drops.push((local, regions));
        }
    }

    fn state_facts(
        &mut self,
        facts: impl Iterator<Item = (Option<Location>, &'a ast::Outlives<'a>)>,
    ) {
        for (at, ast::Outlives { longer, shorter }) in facts {
            let span = Span { start: longer.span.start, end: shorter.span.end };
            let fact = self.scope.named_region(longer).and_then(|longer| {
                Ok(StatedOutlives { longer, shorter: self.scope.named_region(shorter)?, at, span })
            });
            let fact = self.report(fact);
            self.facts.outlives.extend(fact);
        }
    }

    fn number_blocks(&mut self, function: &ast::Name, body: &'a ast::Body) {
        self.blocks = body.blocks.iter().collect();
        self.blocks.sort_by_key(|block| block.label.number);
        self.block_ids.reserve(self.blocks.len());
        for (index, block) in self.blocks.iter().enumerate() {
            let ast::Label { number, span } = block.label;
            if let Some(first) = self.block_ids.insert(number, BlockId::new(index)) {
                let name = ast::Name { text: format!("bb{number}").into(), span };
                let first = self.blocks[first.index()].label.span;
                self.errors.push(*duplicate("block", &name, Some(first)));
            }
        }
        match self.blocks.first().filter(|block| block.label.number == 0) {
            Some(entry) if entry.is_cleanup => {
                self.errors
                    .push(*type_error(entry.label.span, "the entry cannot be a cleanup block"));
            }
            Some(_) => {}
            None => {
                let message = format!("`{}` has no entry block `bb0`", function.text);
                self.errors.push(Diagnostic::new("name", function.span, message));
            }
        }
    }

    fn block(&mut self, id: BlockId) -> Option<Block> {
        let written = self.blocks[id.index()];
        self.in_cleanup = written.is_cleanup;
        let mut statements = Vec::with_capacity(written.statements.len());
        for (statement, span) in &written.statements {
            if self.has_too_many_errors() {
                return None;
            }
            match self.statement(statement, *span) {
                Ok(kind) => statements.push(Statement { kind, span: *span }),
                Err(error) => self.errors.push(*error),
            }
        }
        if self.has_too_many_errors() {
            return None;
        }
        let (terminator, span) = &written.terminator;
        let kind = self.terminator(terminator, *span);
        let at = |index: u32| Some(Location { block: id, index });
        self.state_facts(written.facts.iter().map(|(index, fact)| (at(*index), fact)));
        let terminator = Terminator { kind: self.report(kind)?, span: *span };
        Some(Block {
            number: written.label.number,
            is_cleanup: written.is_cleanup,
            statements,
            terminator,
        })
    }

    fn statement(&mut self, statement: &'a ast::Statement, span: Span) -> Lowered<StatementKind> {
        Ok(match statement {
            ast::Statement::Assign(place, rvalue) => {
                let target = self.place(place)?;
                let ty = self.places[target].ty.clone();
                StatementKind::Assign(target, self.rvalue(rvalue, &ty, span)?)
            }
            ast::Statement::FakeRead(place) => StatementKind::FakeRead(self.place(place)?),
            ast::Statement::PlaceMention(place) => StatementKind::PlaceMention(self.place(place)?),
            ast::Statement::SetDiscriminant(written, variant) => {
                let place = self.place(written)?;
                let variant = self.lookup().variant(&self.places[place].ty, variant)?;
                StatementKind::SetDiscriminant(place, variant)
            }
            ast::Statement::Deinit(place) => StatementKind::Deinit(self.place(place)?),
            ast::Statement::Retag(place) => StatementKind::Retag(self.place(place)?),
            ast::Statement::StorageLive(name) => StatementKind::StorageLive(self.local(name)?),
            ast::Statement::StorageDead(name) => StatementKind::StorageDead(self.local(name)?),
            ast::Statement::Nop => StatementKind::Nop,
        })
    }

    /// Whether two types are the same but for their regions.
    pub fn agree(&self, a: &Type, b: &Type) -> bool {
        a.zip_regions(b, Variance::Covariant, self.items, &mut |_, _, _| {})
    }

    pub fn expect(&self, expected: &Type, found: &Type, span: Span) -> Lowered<()> {
        if self.agree(expected, found) {
            return Ok(());
        }
        let mut error = self.mismatch(expected, &format!("`{}`", self.scope.show(found)), span);
        if let (Type::Ref(_, Mutability::Shared, a), Type::Ref(_, Mutability::Mutable, b)) =
            (expected, found)
            && self.agree(a, b)
        {
            error.help = Some("nothing is coerced: borrow with `&`, or reborrow with `&*`".into());
        }
        Err(error)
    }

    pub fn mismatch(&self, expected: &Type, found: &str, span: Span) -> Box<Diagnostic> {
        let expected = self.scope.show(expected);
        type_error(span, format!("mismatched types: expected `{expected}`, found {found}"))
    }
}
