//! Runs the grammar over each item of a file, and keeps what it can of one that is malformed.

use super::ast::{Definition, File, Item, ItemKind, MalformedItem, Place};
use super::collector::{Collector, GaveUp, span};
use super::explain::explain;
use super::grammar::{ItemParser, WholePlaceParser};
use super::lexer::{self, Census, Kind, Token};
use super::{Limits, context};
use crate::diagnostic::Diagnostic;
use crate::ir::Span;

/// Items are handed to the grammar whenever they have this many tokens together.
const BATCH_TOKENS: usize = 1 << 16;

/// Runs every one of some jobs, in any order and on any threads.
pub type Runner = fn(&mut [Job]);

/// The parsing of one item.
pub struct Job<'s, 'b> {
    source: &'s str,
    tokens: &'b mut [Token],
    limits: &'b Limits,
    /// How many more errors are worth reporting.
    patience: usize,
    item: Option<Item<'s>>,
    errors: Vec<Diagnostic>,
}

impl Job<'_, '_> {
    /// The [`Runner`] that uses no other thread.
    pub fn run_all(jobs: &mut [Job]) {
        jobs.iter_mut().for_each(Job::run);
    }

    /// Parses the item.
    pub fn run(&mut self) {
        let (source, tokens) = (self.source, &mut *self.tokens);
        let whole = span(tokens[0].span.start, tokens[tokens.len() - 1].span.end);
        context::settle_keywords(tokens);
        let tokens = context::drop_noise(tokens);
        match parse_item(source, tokens, whole, self.limits, self.patience) {
            Ok(item) => self.item = Some(item),
            Err(errors) => {
                self.errors = errors;
                self.item = salvage(source, tokens, whole, self.limits);
            }
        }
    }
}

/// Parses a file. An item with a syntax error stays in the tree, marked as malformed.
pub fn parse<'s>(source: &'s str, limits: &Limits) -> (File<'s>, Vec<Diagnostic>) {
    parse_on(source, limits, Job::run_all)
}

/// The same, with the work on the items left to `runner`.
pub fn parse_on<'s>(
    source: &'s str,
    limits: &Limits,
    runner: Runner,
) -> (File<'s>, Vec<Diagnostic>) {
    if let Err(error) = check_size(source, limits) {
        return (File::default(), vec![error]);
    }
    let (mut items, mut errors) = (Vec::new(), Vec::new());
    let comments = context::each_batch(source, BATCH_TOKENS, |mut tokens, lengths| {
        let patience = limits.errors.saturating_sub(errors.len());
        let parts = lengths.iter().filter_map(|&length| tokens.split_off_mut(..length));
        let job = |tokens| Job { source, tokens, limits, patience, item: None, errors: Vec::new() };
        let mut jobs: Vec<Job> = parts.map(job).collect();
        runner(&mut jobs);
        items.reserve(jobs.len());
        for job in jobs {
            let room = limits.errors.saturating_add(1).saturating_sub(errors.len());
            errors.extend(job.errors.into_iter().take(room));
            items.extend(job.item);
        }
    });
    limits.trim(&mut errors);
    (File { items, comments }, errors)
}

/// Parses text that is one place and nothing else.
pub(crate) fn parse_place<'s>(source: &'s str, limits: &Limits) -> Result<Place<'s>, Diagnostic> {
    check_size(source, limits)?;
    let mut tokens: Vec<Token> = lexer::tokens(source).collect();
    for token in tokens.iter_mut().filter(|token| token.kind.is_word()) {
        token.kind = Kind::Name;
    }
    context::check_nesting(&tokens, &Census::new(&tokens), limits)?;
    let mut collector = Collector::new(source, 0);
    let error = match WholePlaceParser::new().parse(&mut collector, triples(&tokens)) {
        Ok(place) if collector.is_clean() => return Ok(place),
        Ok(_) => collector.errors.pop(),
        Err(error) => explain(error, &tokens, source).filter(|_| !tokens.is_empty()),
    };
    Err(error.unwrap_or_else(|| Diagnostic::new("syntax", Span::default(), "expected a place")))
}

fn check_size(source: &str, limits: &Limits) -> Result<(), Diagnostic> {
    let limit = limits.file_size.min(u32::MAX as usize - 1);
    if source.len() > limit {
        let message = format!("the file is larger than the `file_size` limit of {limit} bytes");
        return Err(Diagnostic::new("limit", Span::default(), message));
    }
    Ok(())
}

fn triples(tokens: &[Token]) -> impl Iterator<Item = Result<(u32, Kind, u32), GaveUp>> {
    tokens.iter().map(|token| Ok((token.span.start, token.kind, token.span.end)))
}

fn parse_item<'s>(
    source: &'s str,
    tokens: &[Token],
    span: Span,
    limits: &Limits,
    patience: usize,
) -> Result<Item<'s>, Vec<Diagnostic>> {
    let census = Census::new(tokens);
    context::check_nesting(tokens, &census, limits).map_err(|error| vec![error])?;
    let mut collector = Collector::new(source, patience);
    collector.prepare(span, &census);
    match ItemParser::new().parse(&mut collector, triples(tokens)) {
        Ok(item) if collector.is_clean() => return Ok(Item { name: item.0, kind: item.1, span }),
        Ok(_) => {}
        Err(error) => collector.unexpected.push(error),
    }
    let mut errors = collector.errors;
    errors.extend(collector.unexpected.into_iter().filter_map(|e| explain(e, tokens, source)));
    errors.sort_by_key(|error| error.span.start);
    Err(errors)
}

/// What other items need to know of a malformed one: its name, and a function's signature.
fn salvage<'s>(source: &'s str, tokens: &[Token], span: Span, limits: &Limits) -> Option<Item<'s>> {
    let brace = tokens.iter().position(|token| token.kind == Kind::OpenBrace);
    let (what, name_follows) = match tokens.first()?.kind {
        Kind::Fn => (MalformedItem::Function { has_body: brace.is_some() }, 0),
        Kind::Struct | Kind::Enum | Kind::Union | Kind::Opaque => (MalformedItem::Type, 0),
        Kind::Impl => (MalformedItem::Type, tokens.iter().position(|t| t.kind == Kind::For)?),
        Kind::Static | Kind::Const => (MalformedItem::Value, 0),
        _ => return None,
    };
    if let (MalformedItem::Function { .. }, Some(brace)) = (what, brace) {
        let mut header = tokens[..=brace].to_vec();
        header[brace].kind = Kind::Semicolon;
        if let Ok(mut item) = parse_item(source, &header, span, limits, 0)
            && let ItemKind::Function(_, definition) = &mut item.kind
        {
            *definition = Definition::Malformed;
            return Some(item);
        }
    }
    let name = tokens[name_follows + 1..].iter().find(|token| token.kind != Kind::Mut)?;
    (name.kind == Kind::Name).then(|| Item {
        name: Collector::new(source, 0).name(name.span.start, name.span.end),
        kind: ItemKind::Malformed(what),
        span,
    })
}
