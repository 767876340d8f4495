//! A function with a body.

use std::sync::Arc;

use index_vec::IndexVec;

use super::{
    BlockId, Items, Local, Location, Name, Operand, Places, Region, Signature, Span, Statement,
    Terminator, Type,
};

/// A well-typed function with its blocks.
#[derive(Clone, Debug)]
pub struct Body {
    pub items: Arc<Items>,
    pub name: Name,
    pub signature: Arc<Signature>,
    /// The name, without the tick, of every region, by its number; `None` if the source has none.
    pub regions: Vec<Option<Name>>,
    /// The result and the arguments have exactly the types of the signature.
    pub locals: IndexVec<Local, LocalData>,
    pub places: Places,
    pub blocks: IndexVec<BlockId, Block>,
    pub facts: StatedFacts,
    /// The whole item.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct LocalData {
    pub name: Name,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Block {
    /// The `N` of `bbN`.
    pub number: u32,
    pub is_cleanup: bool,
    pub statements: Vec<Statement>,
    pub terminator: Terminator,
}

/// What a front end knows beyond the types. It adds to what the borrow checker derives.
#[derive(Clone, Debug, Default)]
pub struct StatedFacts {
    /// Sorted by location, those that hold everywhere first.
    pub outlives: Vec<StatedOutlives>,
    /// The regions that a drop of the local needs, in place of those that its type suggests.
    pub drops: Vec<(Local, Vec<Region>)>,
}

/// `'longer: 'shorter`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StatedOutlives {
    pub longer: Region,
    pub shorter: Region,
    /// `None` if it holds everywhere.
    pub at: Option<Location>,
    pub span: Span,
}

impl Body {
    /// The locals that the caller fills.
    pub fn arguments(&self) -> impl Iterator<Item = Local> + use<> {
        (1..=self.signature.inputs.len()).map(Local::new)
    }

    /// Whether the caller chooses this region: it is `'static` or belongs to the signature.
    pub fn is_universal(&self, region: Region) -> bool {
        !region.is_bound() && region.index() <= self.signature.regions.len()
    }

    /// The location of a block's terminator.
    pub fn end(&self, block: BlockId) -> Location {
        Location { block, index: self.blocks[block].statements.len() as u32 }
    }

    /// Where a statement or terminator stands in the source.
    pub fn span_at(&self, location: Location) -> Span {
        let block = &self.blocks[location.block];
        block.statements.get(location.index as usize).map_or(block.terminator.span, |s| s.span)
    }

    /// The type of an operand.
    pub fn operand_type<'a>(&'a self, operand: &'a Operand) -> &'a Type {
        match operand {
            Operand::Copy(place) | Operand::Move(place) => &self.places[*place].ty,
            Operand::Constant(constant) => &constant.ty,
        }
    }
}
