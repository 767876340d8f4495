//! A function with a body.

use std::sync::Arc;

use index_vec::IndexVec;

use super::{
    BlockId, Items, Local, Location, Name, Operand, Places, Region, Signature, Span, Statement,
    Terminator, Type,
};

/// A well-typed function with its blocks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Body {
    /// The declarations of its program.
    pub items: Arc<Items>,
    /// Its name.
    pub name: Name,
    /// Its parameters and types.
    pub signature: Arc<Signature>,
    /// The name, without the tick, of every region, by its number; `None` if the source has none.
    /// The last ones [stand for the type parameters](Body::is_type_parameter).
    pub regions: Vec<Option<Name>>,
    /// The result and the arguments have exactly the types of the signature.
    pub locals: IndexVec<Local, LocalData>,
    /// Every place that it mentions.
    pub places: Places,
    /// Its blocks, the entry first.
    pub blocks: IndexVec<BlockId, Block>,
    /// What the front end states beyond the types.
    pub facts: StatedFacts,
    /// The whole item.
    pub span: Span,
}

/// The result, an argument or a `let`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LocalData {
    /// Its name, or `_N` if it has none.
    pub name: Name,
    /// Its type.
    pub ty: Type,
    /// Its declaration.
    pub span: Span,
}

/// Statements that run in order, and then a terminator.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// The `N` of `bbN`.
    pub number: u32,
    /// Only unwinding reaches it.
    pub is_cleanup: bool,
    /// All but the last.
    pub statements: Vec<Statement>,
    /// The last statement.
    pub terminator: Terminator,
}

/// What a front end knows beyond the types. It adds to what the borrow checker derives.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StatedFacts {
    /// Sorted by location, those that hold everywhere first.
    pub outlives: Vec<StatedOutlives>,
    /// The regions that a drop of the local needs, in place of those that its type suggests.
    pub drops: Vec<(Local, Vec<Region>)>,
    /// The regions that the facts of several statements mention, and that no local has, in order.
    /// They are part of some value whose type the front end cannot spell in full.
    pub(crate) floating: Vec<Region>,
}

/// `'longer: 'shorter`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StatedOutlives {
    /// The region that outlives the other.
    pub longer: Region,
    /// The region that is outlived.
    pub shorter: Region,
    /// `None` if it holds everywhere.
    pub at: Option<Location>,
    /// Where it is stated.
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
