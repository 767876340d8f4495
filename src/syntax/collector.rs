//! What the grammar's actions do: gather a body, read names and numbers, and note errors.

use std::borrow::Cow;

use lalrpop_util::ParseError;

use super::ast::*;
use super::lexer::{Census, Kind};
use crate::diagnostic::Diagnostic;
use crate::ir::{Span, Variance};

/// The parser has met more errors than will be reported.
#[derive(Debug)]
pub struct GaveUp;

pub(super) type Unexpected = ParseError<u32, Kind, GaveUp>;

/// The input and the output of one operand of `asm!`.
pub(super) type AsmOperand<'s> = (Option<Operand<'s>>, Option<Place<'s>>);

pub(super) fn span(start: u32, end: u32) -> Span {
    Span { start, end }
}

#[cold]
fn unescape(name: &str) -> Cow<'_, str> {
    match name.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')) {
        Some(inner) if inner.contains('`') => Cow::Owned(inner.replace("``", "`")),
        Some(inner) => Cow::Borrowed(inner),
        None => Cow::Owned(name.replace("r#", "")),
    }
}

pub(super) fn item<'s>(name: Name<'s>, kind: ItemKind<'s>) -> Box<(Name<'s>, ItemKind<'s>)> {
    Box::new((name, kind))
}

pub(super) fn unbox<T>(list: impl IntoIterator<Item = Box<T>>) -> Vec<T> {
    list.into_iter().map(|each| *each).collect()
}

/// The state of the parser while it reads one item.
#[derive(Default)]
pub struct Collector<'s> {
    source: &'s str,
    has_no_escapes: bool,
    /// How many unexpected tokens are worth recovering from.
    patience: usize,
    pub(super) unexpected: Vec<Unexpected>,
    pub(super) errors: Vec<Diagnostic>,
    pub(super) body: Body<'s>,
    held: Option<Statement<'s>>,
    /// The terminator that has just been read.
    pub(super) end: Option<Terminator<'s>>,
    statements: Vec<(Statement<'s>, Span)>,
    terminator: Option<(Terminator<'s>, Span)>,
    facts: Vec<(u32, Outlives<'s>)>,
    /// A line of this block had an error, so the block's shape says nothing more.
    block_is_malformed: bool,
}

impl<'s> Collector<'s> {
    pub(super) fn new(source: &'s str, patience: usize) -> Self {
        Collector { source, patience, ..Collector::default() }
    }

    /// Looks ahead at a whole item, which saves work later.
    pub(super) fn prepare(&mut self, item: Span, census: &Census) {
        let text = &self.source[item.start as usize..item.end as usize];
        self.has_no_escapes = !text.contains('`') && !text.contains('#');
        if let locals @ 1.. = census.count(&[Kind::Let]) {
            // Malformed text can have any number of these tokens, and fill none of the room.
            self.body.locals.reserve_exact(locals.min(1 << 10));
            self.body.blocks.reserve_exact(census.count(&[Kind::OpenBrace]).min(1 << 10));
            self.statements.reserve(16);
        }
    }

    pub(super) fn is_clean(&self) -> bool {
        self.errors.is_empty() && self.unexpected.is_empty()
    }

    #[cold]
    pub(super) fn error(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::new("syntax", span, message));
    }

    pub(super) fn recover(&mut self, error: Unexpected) -> Result<(), GaveUp> {
        self.block_is_malformed = true;
        self.unexpected.push(error);
        if self.unexpected.len() > self.patience { Err(GaveUp) } else { Ok(()) }
    }

    /// The text between two positions, as it stands.
    pub(super) fn spelt(&self, start: u32, end: u32) -> Name<'s> {
        Name { text: self.source[start as usize..end as usize].into(), span: span(start, end) }
    }

    /// The name between two positions, without its escape.
    #[inline]
    pub(super) fn name(&self, start: u32, end: u32) -> Name<'s> {
        let text = &self.source[start as usize..end as usize];
        let is_escaped = !self.has_no_escapes && text.contains(['`', '#']);
        let text = if is_escaped { unescape(text) } else { Cow::Borrowed(text) };
        Name { text, span: span(start, end) }
    }

    /// Which of `choices` a word is. Any other is an error, and counts as the first.
    pub(super) fn word(&mut self, word: &Name, choices: &[&str]) -> usize {
        choices.iter().position(|choice| *choice == word.text).unwrap_or_else(|| {
            let quoted: Vec<_> = choices.iter().map(|choice| format!("`{choice}`")).collect();
            let expected = super::explain::one_of(&quoted);
            self.error(word.span, format!("expected {expected}, found `{}`", word.text));
            0
        })
    }

    /// The grammar reads the `(fake)` of a raw borrow as a place.
    pub(super) fn fake_marker(&mut self, marker: &Place) {
        if marker.local.text != "fake" || !marker.projections.is_empty() {
            self.error(marker.span(), "expected `;` after this place");
        }
    }

    /// A length or an index.
    pub(super) fn count(&mut self, number: &Name) -> u64 {
        let digits = number.text.strip_suffix("usize").unwrap_or(&number.text);
        super::integer_value(digits).and_then(|n| u64::try_from(n).ok()).unwrap_or_else(|| {
            self.error(number.span, "a length or index must be a whole number below 2^64");
            0
        })
    }

    pub(super) fn negative(&self, start: u32, number: Name) -> Literal<'s> {
        let text = format!("-{}", number.text).into();
        Literal {
            kind: LiteralKind::Number,
            text: Name { text, span: span(start, number.span.end) },
        }
    }

    pub(super) fn label(&mut self, name: &Name) -> Label {
        let digits = name.text.strip_prefix("bb").filter(|digits| !digits.is_empty());
        let number = match digits.filter(|digits| digits.bytes().all(|b| b.is_ascii_digit())) {
            Some(digits) => {
                digits.parse().map_err(|_| "a block's number must be below 2^32".into())
            }
            None => Err(format!("expected a block such as `bb1`, found `{}`", name.text)),
        };
        let number = number.unwrap_or_else(|message: String| {
            self.error(name.span, message);
            0
        });
        Label { number, span: name.span }
    }

    /// Applies a word that stands before a generic parameter.
    pub(super) fn mark(
        &mut self,
        mut parameter: GenericParameter<'s>,
        word: &Name,
    ) -> GenericParameter<'s> {
        use Variance::*;
        let words = ["may_dangle", "covariant", "contravariant", "invariant", "bivariant"];
        match self.word(word, &words).checked_sub(1) {
            None => parameter.may_dangle = true,
            Some(_) if parameter.variance.is_some() => {
                self.error(word.span, "a parameter has only one variance");
            }
            Some(n) => {
                parameter.variance = Some([Covariant, Contravariant, Invariant, Bivariant][n])
            }
        }
        parameter
    }

    pub(super) fn hold(&mut self, statement: Statement<'s>) {
        self.held = Some(statement);
    }

    /// Adds the statement that is held.
    pub(super) fn statement(&mut self, span: Span, facts: Option<Vec<Outlives<'s>>>) {
        self.start_line(span, facts);
        self.statements.extend(self.held.take().map(|statement| (statement, span)));
    }

    /// Ends the block with the terminator that has just been read.
    pub(super) fn terminator(&mut self, span: Span, facts: Option<Vec<Outlives<'s>>>) {
        self.start_line(span, facts);
        self.block_is_malformed |= self.end.is_none();
        self.terminator = self.end.take().map(|terminator| (terminator, span));
    }

    fn start_line(&mut self, span: Span, facts: Option<Vec<Outlives<'s>>>) {
        if let Some((terminator, end)) = &self.terminator {
            let error = match terminator {
                Terminator::Call(call) if matches!(call.continuation, Continuation::Unstated) => {
                    let help = call.callee.keyword_hint();
                    let help = help.as_deref().unwrap_or("add `-> bbN`, and go on in that block");
                    Diagnostic::new("syntax", *end, "a call must end its block").help(help)
                }
                _ => Diagnostic::new("syntax", span, "this comes after the end of its block")
                    .label(*end, "the block ends here"),
            };
            self.errors.push(error);
            self.terminator = None;
            self.block_is_malformed = true;
        }
        if let Some(facts) = facts {
            let index = self.statements.len() as u32;
            self.facts.extend(facts.into_iter().map(|fact| (index, fact)));
        }
    }

    pub(super) fn finish_block(&mut self, name: &Name, marker: Option<Name>, closing: Span) {
        let label = self.label(name);
        let is_cleanup = marker.is_some_and(|word| self.word(&word, &["cleanup"]) == 0);
        let terminator = self.terminator.take().or_else(|| self.last_statement_as_call());
        // Draining leaves the block a vector of just the right size, and keeps the buffer.
        let statements = self.statements.drain(..).collect();
        let facts = std::mem::take(&mut self.facts);
        let is_malformed = std::mem::take(&mut self.block_is_malformed);
        match terminator {
            Some(terminator) => {
                self.body.blocks.push(Block { label, is_cleanup, statements, terminator, facts });
            }
            None if is_malformed => {}
            None => self.errors.push(
                Diagnostic::new("syntax", closing, format!("`{}` has no terminator", name.text))
                    .help("end it with `goto -> bbN;`, `return;` or another terminator"),
            ),
        }
    }

    /// `x = f();` at the end of a block is a call that never returns.
    fn last_statement_as_call(&mut self) -> Option<(Terminator<'s>, Span)> {
        let (Statement::Assign(place, Rvalue::Apply(path, operands)), span) =
            self.statements.pop()?
        else {
            return None;
        };
        Some((self.call(Some(place), Callee::Named(*path), operands, None, None)?, span))
    }

    pub(super) fn finish_body(&mut self) -> Definition<'s> {
        Definition::Body(std::mem::take(&mut self.body))
    }
}

impl<'s> Generics<'s> {
    /// Parameters with the bounds that stand beside them.
    pub(super) fn declared(list: Vec<(GenericParameter<'s>, Vec<Bound<'s>>)>) -> Self {
        let mut generics = Generics::default();
        for (parameter, bounds) in list {
            if !bounds.is_empty() {
                let name = parameter.name.clone();
                let subject = if parameter.is_region {
                    GenericArgument::Region(name)
                } else {
                    let span = name.span;
                    let kind = TypeKind::Named(Path { name, arguments: Vec::new() });
                    GenericArgument::Type(Type { kind, span })
                };
                generics.predicates.push(Predicate { subject, bounds });
            }
            generics.parameters.push(parameter);
        }
        generics
    }

    pub(super) fn and(mut self, predicates: Vec<Predicate<'s>>) -> Self {
        self.predicates.extend(predicates);
        self
    }
}

impl<'s> GenericParameter<'s> {
    pub(super) fn plain(name: Name<'s>, is_region: bool) -> Self {
        GenericParameter { name, is_region, variance: None, may_dangle: false }
    }
}

impl<'s> Path<'s> {
    pub(super) fn join(mut self, segment: Name<'s>) -> Self {
        self.name.text.to_mut().extend(["::", &segment.text]);
        self.name.span.end = segment.span.end;
        self
    }

    /// rustc's `f::promoted[0]`.
    pub(super) fn promoted(mut self, index: u64) -> Self {
        self.name.text.to_mut().push_str(&format!("[{index}]"));
        self
    }
}

impl Callee<'_> {
    /// A misspelt keyword with parentheses after it reads as a call.
    pub(super) fn keyword_hint(&self) -> Option<String> {
        let Callee::Named(path) = self else { return None };
        super::keyword_hint(&path.name.text)
    }
}

impl<'s> Place<'s> {
    pub(super) fn then(mut self, projection: Projection<'s>, span: Span) -> Self {
        self.projections.push((projection, span));
        self
    }
}

impl<'s> Operand<'s> {
    pub(super) fn named(path: Path<'s>, kind: ConstantKind<'s>) -> Self {
        Operand::Constant(Box::new(Constant { path, kind }))
    }
}
