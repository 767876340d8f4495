//! A body with its places typed, in pieces that are printed once all names are known.

use std::sync::Arc;

use super::captures::Capture;
use super::facts::{Constraints, Facts};
use super::place::Place;
use super::shapes::{Knowledge, Lesson};
use super::two_phase;
use crate::import::read::{Dump, RawBlock, Region, Result, Site, Ty};

#[derive(Clone, Debug)]
pub(super) enum Operand {
    Copy(Place),
    Move(Place),
    Literal(String, Ty),
    Named(String, Ty),
}

impl Operand {
    pub(super) fn ty(&self) -> &Ty {
        match self {
            Operand::Copy(place) | Operand::Move(place) => &place.ty,
            Operand::Literal(_, ty) | Operand::Named(_, ty) => ty,
        }
    }

    pub(super) fn place(&self) -> Option<&Place> {
        match self {
            Operand::Copy(place) | Operand::Move(place) => Some(place),
            _ => None,
        }
    }

    /// Gives a constant whose type rustc does not print the type that is needed.
    pub(super) fn expecting(self, expected: &Ty) -> Operand {
        match (self, expected) {
            (Operand::Named(name, Ty::Unprinted), Ty::Plain(_)) => {
                Operand::Named(name, expected.clone())
            }
            (Operand::Named(name, Ty::Unprinted), Ty::Tuple(parts)) if parts.is_empty() => {
                Operand::Named(name, expected.clone())
            }
            (operand, _) => operand,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Piece {
    Text(String),
    /// A local in a storage statement, which is no use of it.
    Storage(usize),
    Place(Place),
    Operand(Operand),
    /// With its regions left out.
    Type(Ty),
    /// `&` and the region, if it needs a name.
    Borrow {
        region: Option<Region>,
        kind: &'static str,
    },
    Callee(String),
    /// A named type, a variant and its fields. For a union, the type of the one field.
    Construct {
        key: Arc<str>,
        variant: Option<String>,
        operands: Vec<(Operand, Ty)>,
    },
}

impl From<&str> for Piece {
    fn from(text: &str) -> Piece {
        Piece::Text(text.into())
    }
}

/// One statement or terminator.
#[derive(Debug, Default)]
pub(super) struct Line {
    pub(super) pieces: Vec<Piece>,
    pub(super) site: Site,
    /// It is not in the dump, and follows the statement at `site`.
    pub(super) is_added: bool,
    /// The line in the body's own source file, or 0.
    pub(super) source_line: u32,
    /// The checker derives that the first is a subtype of the second.
    pub(super) subtypes: Vec<(Ty, Ty)>,
    /// Without a stated fact the checker would guess at constraints.
    pub(super) would_guess: bool,
}

impl Line {
    pub(super) fn operands(&self) -> impl Iterator<Item = &Operand> {
        self.pieces.iter().flat_map(|piece| {
            let (one, many) = match piece {
                Piece::Operand(operand) => (Some(operand), &[][..]),
                Piece::Construct { operands, .. } => (None, &operands[..]),
                _ => (None, &[][..]),
            };
            one.into_iter().chain(many.iter().map(|field| &field.0))
        })
    }
}

#[derive(Debug)]
pub(super) struct Block {
    pub(super) number: u32,
    pub(super) is_cleanup: bool,
    pub(super) lines: Vec<Line>,
}

/// A body that is ready to be written.
#[derive(Debug)]
pub(crate) struct Converted {
    pub(super) argument_count: usize,
    pub(super) locals: Vec<Ty>,
    pub(super) names: Vec<(usize, String)>,
    pub(super) blocks: Vec<Block>,
    pub(super) facts: Facts,
    pub(super) captures: Vec<Capture>,
    pub(super) lessons: Vec<Lesson>,
}

impl Converted {
    /// For each block, the position in the dump of each statement. `None` for an added one.
    pub(crate) fn positions(&self) -> Vec<Vec<Option<u32>>> {
        let position = |line: &Line| (!line.is_added).then_some(line.site.1);
        self.blocks.iter().map(|block| block.lines.iter().map(position).collect()).collect()
    }

    /// The type that the first argument is a mutable reference to.
    pub(crate) fn receiver(&self) -> Option<&Arc<str>> {
        match self.locals.get(1).filter(|_| self.argument_count == 1)? {
            Ty::Ref(_, true, target) => match &**target {
                Ty::Named(key, _) => Some(key),
                _ => None,
            },
            _ => None,
        }
    }
}

/// The state of reading one body's statements.
pub(super) struct Converter<'a> {
    pub(super) dump: &'a Dump<'a>,
    pub(super) knowledge: &'a Knowledge,
    pub(super) constraints: Constraints<'a>,
    pub(super) locals: Vec<Ty>,
    pub(super) lessons: Vec<Lesson>,
    /// Regions that no local has, and that the output names all the same.
    pub(super) named_regions: Vec<Region>,
    pub(super) site: Site,
    /// The types of the statement's named constants that are still to come, last first.
    pub(super) constant_types: Vec<(&'a str, &'a str)>,
}

/// `knowledge` is needed only to make a closure whose captures rustc does not print.
pub(crate) fn convert<'a>(dump: &'a Dump<'a>, knowledge: &'a Knowledge) -> Result<Converted> {
    let mut converter = Converter {
        dump,
        knowledge,
        constraints: Constraints::new(&dump.header),
        locals: dump.locals.clone(),
        lessons: Vec::new(),
        named_regions: Vec::new(),
        site: (0, 0),
        constant_types: Vec::new(),
    };
    let mut blocks: Vec<Block> =
        dump.blocks.iter().map(|block| converter.block(block)).collect::<Result<_>>()?;
    let is_named = |local| dump.names.iter().any(|name| name.0 == local);
    two_phase::mark(&mut blocks, converter.locals.len(), is_named);
    let facts = Facts::new(&converter, &blocks);
    let captures = dump.captures.iter().filter_map(|&(index, name, ty)| {
        Some(Capture { index, name: name.into(), ty: Ty::parse(ty).ok()? })
    });
    Ok(Converted {
        captures: captures.collect(),
        argument_count: dump.argument_count,
        names: dump.names.iter().map(|&(local, name)| (local, name.into())).collect(),
        locals: converter.locals,
        blocks,
        facts,
        lessons: converter.lessons,
    })
}

impl<'a> Converter<'a> {
    /// The text of every statement.
    pub(super) fn statements(&self) -> impl Iterator<Item = &str> {
        self.dump.blocks.iter().flat_map(|block| &block.statements).map(|statement| statement.text)
    }

    fn block(&mut self, block: &'a RawBlock<'a>) -> Result<Block> {
        let mut lines = Vec::with_capacity(block.statements.len());
        for (index, statement) in block.statements.iter().enumerate() {
            self.site = (block.number, index as u32);
            self.note_constants(statement);
            let first = lines.len();
            let is_terminator = index + 1 == block.statements.len();
            self.statement(statement, is_terminator, &mut lines)?;
            for (offset, line) in lines[first..].iter_mut().enumerate() {
                (line.site, line.is_added) = (self.site, offset > 0);
                line.source_line =
                    if statement.origin.0 == self.dump.origin.0 { statement.origin.1 } else { 0 };
                line.subtypes.iter().for_each(|(from, to)| self.learn_variance(from, to));
            }
        }
        Ok(Block { number: block.number, is_cleanup: block.is_cleanup, lines })
    }
}
