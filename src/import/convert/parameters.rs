//! The type parameters of a function, which a dump does not list.

use super::body::{Block, Line, Piece};
use super::facts::Facts;
use crate::import::read::{Region, STATIC, Ty};

/// The name of the one type parameter that stands for all those of an imported function.
pub(super) const PARAMETERS: &str = "Params";

/// Whether the type with this key may be, or contain, a type parameter.
///
/// rustc prints one by its bare name. So it does a type at the root of the crate, for which a
/// projection is needless and does no harm.
pub(super) fn may_be_generic(key: &str) -> bool {
    let words = key.split(|letter: char| !letter.is_alphanumeric() && !matches!(letter, '_' | ':'));
    let is_notation = |word| matches!(word, "DefId" | "Opaque" | "Alias" | "ValTree" | "Leaf");
    words
        .filter(|&word| !word.contains(':') && !is_notation(word))
        .any(|word| word == "impl" || word.starts_with(char::is_uppercase))
}

/// Whether a borrow can pass into or out of a value of a type parameter.
///
/// That takes a bound such as `T: From<&'a u8>`. It shows as a fact of a call about a region that
/// is in none of the call's own types.
pub(super) fn needs_parameters(facts: &Facts, blocks: &[Block], locals: &[Ty]) -> bool {
    let mut is_generic = false;
    for ty in locals {
        ty.visit(&mut |part| is_generic |= part.key().is_some_and(|key| may_be_generic(key)));
    }
    let has_stranger = |line: &Line| {
        let own: Vec<Region> = (line.pieces.iter())
            .flat_map(|piece| match piece {
                Piece::Place(place) => place.ty.regions(),
                Piece::Operand(operand) => operand.ty().regions(),
                _ => Vec::new(),
            })
            .map(|region| facts.rename(region))
            .collect();
        let stated = facts.outlives.get(&Some(line.site)).into_iter().flatten();
        stated.flat_map(|&(a, b)| [a, b]).any(|region| region != STATIC && !own.contains(&region))
    };
    let is_call = |line: &&Line| line.pieces.iter().any(|it| matches!(it, Piece::Callee(_)));
    is_generic
        && !facts.parameters.is_empty()
        && blocks.iter().filter_map(|block| block.lines.last()).filter(is_call).any(has_stranger)
}
