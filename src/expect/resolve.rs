//! Finds the points, paths and places that an expectation names.

use super::parse::{Fact, Subject, Text, Written};
use super::{Checked, failure};
use crate::Phase;
use crate::borrowck::Checker;
use crate::cfg::Cfg;
use crate::diagnostic::Diagnostic;
use crate::ir::{BlockId, Body, Local, Location, Projection, Span};
use crate::lower::parse_place;

/// An expectation whose names all exist.
pub(super) struct Expectation<'s> {
    pub whole: Text<'s>,
    pub checker: Option<Checker>,
    pub target: Target,
    /// A real path from the entry to the target's block, or through the target's edge.
    pub via: Option<Vec<BlockId>>,
    pub is_negated: bool,
    pub fact: Fact<'s, NamedPlace>,
}

pub(super) type NamedPlace = (Local, Vec<Projection>);

#[derive(Clone, Copy)]
pub(super) enum Target {
    Statement(Location, Phase),
    Edge(BlockId, BlockId),
}

pub(super) struct Resolver<'b> {
    body: &'b Body,
    cfg: Cfg,
    /// Every statement, in source order.
    statements: Vec<(Span, Location)>,
}

pub(super) fn no_statement(span: Span) -> Box<Diagnostic> {
    let help = "an expectation goes after the statement that it is about";
    Box::new(failure(span, "this expectation has no statement before it").help(help))
}

impl<'b> Resolver<'b> {
    pub fn new(body: &'b Body) -> Resolver<'b> {
        let locations = body.blocks.indices().flat_map(|block| {
            (0..=body.end(block).index).map(move |index| Location { block, index })
        });
        let mut statements: Vec<_> = locations.map(|at| (body.span_at(at), at)).collect();
        statements.sort_unstable();
        Resolver { body, cfg: Cfg::new(body), statements }
    }

    /// The last statement that starts no later than `span`.
    pub fn statement_at(&self, span: Span) -> Option<Location> {
        let count = self.statements.partition_point(|(other, _)| other.start <= span.start);
        self.statements[..count].last().map(|&(_, at)| at)
    }

    pub fn resolve<'s>(&self, written: Written<'s>) -> Checked<Expectation<'s>> {
        let Written { whole, qualifiers, is_negated, fact } = written;
        let phase = qualifiers.phase.unwrap_or(Phase::PostMain);
        let target = match qualifiers.subject {
            None => {
                let at = self.statement_at(whole.span());
                Target::Statement(at.ok_or_else(|| no_statement(whole.span()))?, phase)
            }
            Some(Subject::Statement { block, index }) => {
                Target::Statement(self.location(block, index)?, phase)
            }
            Some(Subject::Edge { from, to }) => {
                let from = self.block(from)?;
                Target::Edge(from, self.successor(from, to)?)
            }
        };
        let via = qualifiers.via.map(|blocks| self.path(&blocks, target)).transpose()?;
        let fact = match fact {
            Fact::Capability(place, capability) => Fact::Capability(self.place(place)?, capability),
            Fact::Blocked { place, by } => {
                Fact::Blocked { place: self.place(place)?, by: self.place(by)? }
            }
            Fact::Edge(text) => Fact::Edge(text),
            Fact::Action(text) => Fact::Action(text),
            Fact::Error(kind) => Fact::Error(kind),
        };
        Ok(Expectation { whole, checker: qualifiers.checker, target, via, is_negated, fact })
    }

    fn block(&self, name: Text) -> Checked<BlockId> {
        let Some(number) = name.text.strip_prefix("bb").and_then(number) else {
            return Err(Box::new(failure(name.span(), "expected a block, such as `bb0`")));
        };
        let found = self.body.blocks.binary_search_by_key(&number, |block| block.number);
        let message = |_| format!("`{}` has no block `{}`", self.body.name, name.text);
        found.map_err(|at| Box::new(failure(name.span(), message(at))))
    }

    fn location(&self, block: Text, index: Text) -> Checked<Location> {
        let end = self.body.end(self.block(block)?);
        match number(index.text) {
            Some(index) if index <= end.index => Ok(Location { index, ..end }),
            _ => {
                let message = format!("there is no statement `{}[{}]`", block.text, index.text);
                let help = format!("the block ends at `{}`", self.body.display_location(end));
                Err(Box::new(failure(index.span(), message).help(help)))
            }
        }
    }

    /// The block `name`, to which a real edge must lead from `from`.
    fn successor(&self, from: BlockId, name: Text) -> Checked<BlockId> {
        let (to, successors) = (self.block(name)?, self.cfg.successors(from));
        if successors.contains(&to) {
            return Ok(to);
        }
        let show = |&block: &BlockId| format!("`{}`", self.body.display_block(block));
        let help = match successors {
            [] if !self.cfg.is_reachable(from) => format!("no real path reaches {}", show(&from)),
            [] => format!("{} has no real successor", show(&from)),
            _ => {
                let names: Vec<_> = successors.iter().map(show).collect();
                format!("{} leads to {}", show(&from), names.join(", "))
            }
        };
        let message = format!("no real edge leads from {} to {}", show(&from), show(&to));
        Err(Box::new(failure(name.span(), message).help(help)))
    }

    /// A path to an edge may stop at its source, or go on through it.
    fn path(&self, names: &[Text], target: Target) -> Checked<Vec<BlockId>> {
        let mut path = vec![self.block(names[0])?];
        if path[0] != BlockId::ENTRY {
            return Err(Box::new(failure(names[0].span(), "a path starts at `bb0`")));
        }
        for &name in &names[1..] {
            path.push(self.successor(path[path.len() - 1], name)?);
        }
        let end = match target {
            Target::Statement(at, _) => vec![at.block],
            Target::Edge(from, to) => {
                path.extend(path.ends_with(&[from]).then_some(to));
                vec![from, to]
            }
        };
        if path.ends_with(&end) {
            return Ok(path);
        }
        let end: Vec<_> = end.iter().map(|&b| self.body.display_block(b).to_string()).collect();
        let message = format!("this path must end in `{}`, where the fact is", end.join(", "));
        Err(Box::new(failure(names[names.len() - 1].span(), message)))
    }

    fn place(&self, written: Text) -> Checked<NamedPlace> {
        parse_place(self.body, written.text).map_err(|error| {
            let Span { start, end } = error.span;
            let span = Span { start: start + written.start, end: end + written.start };
            Box::new(Diagnostic { help: error.help, ..failure(span, error.message) })
        })
    }
}

fn number(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}
