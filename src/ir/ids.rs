//! Typed indices, and positions in a function and in its source.

use index_vec::define_index_type;

define_index_type! {
    /// A local of one function. The result is 0 and the arguments follow.
    pub struct Local = u32;
}

define_index_type! {
    /// A basic block of one function. These are dense and ordered like the numbers in the file.
    pub struct BlockId = u32;
}

define_index_type! {
    /// A place that one function mentions, or a prefix of one.
    pub struct PlaceId = u32;
}

define_index_type! {
    /// A struct, enum, union or opaque type.
    pub struct AdtId = u32;
}

define_index_type! {
    /// A function, with or without a body.
    pub struct FnId = u32;
}

define_index_type! {
    /// A static.
    pub struct StaticId = u32;
}

impl Local {
    /// `_0`, which holds the result.
    pub const RESULT: Local = Local::from_raw_unchecked(0);
}

impl BlockId {
    /// `bb0`.
    pub const ENTRY: BlockId = BlockId::from_raw_unchecked(0);
}

/// A statement of a block. The terminator has the last index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    /// The block.
    pub block: BlockId,
    /// The position in the block, from 0.
    pub index: u32,
}

impl Location {
    /// The first statement of `block`.
    pub fn start(block: BlockId) -> Location {
        Location { block, index: 0 }
    }
}

/// A range of bytes in the source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}
