//! Finds the two-phase borrows, which rustc prints like any other `&mut`.
//!
//! They are the borrows that the compiler makes for the arguments of a call: an unnamed temporary
//! whose one use is to be moved into the call, into a tuple-like constructor, or into the tuple of a
//! closure's arguments. Indexing, dereferencing and calling through `&mut` make ordinary borrows.

use super::body::{Block, Line, Operand, Piece};

/// The locals that a line moves whole, in order.
fn moved(line: &Line) -> impl Iterator<Item = usize> + '_ {
    line.operands().filter_map(|operand| match operand {
        Operand::Move(place) => place.as_local(),
        _ => None,
    })
}

fn destination(line: &Line) -> Option<usize> {
    match line.pieces.first()? {
        Piece::Place(place) => place.as_local(),
        _ => None,
    }
}

pub(super) fn mark(blocks: &mut [Block], local_count: usize, is_named: impl Fn(usize) -> bool) {
    let lines = || blocks.iter().flat_map(|block| &block.lines);
    let mut mentions = vec![0usize; local_count];
    let (mut is_argument, mut holds_arguments) =
        (vec![false; local_count], vec![false; local_count]);
    for line in lines() {
        let places = line
            .pieces
            .iter()
            .filter_map(|piece| if let Piece::Place(place) = piece { Some(place) } else { None });
        places
            .chain(line.operands().filter_map(Operand::place))
            .for_each(|place| mentions[place.local] += 1);
        let Some(Piece::Callee(name)) =
            line.pieces.iter().find(|piece| matches!(piece, Piece::Callee(_)))
        else {
            continue;
        };
        let method = name.rsplit("::").next().unwrap_or_default();
        if matches!(method, "call" | "call_mut" | "call_once") {
            moved(line).last().into_iter().for_each(|tuple| holds_arguments[tuple] = true);
        }
        if !matches!(method, "index_mut" | "deref_mut" | "call_mut") {
            moved(line).for_each(|local| is_argument[local] = true);
        }
    }
    for line in lines() {
        let takes_arguments = match line.pieces.get(2) {
            Some(Piece::Text(open)) if open == "(" => {
                destination(line).is_some_and(|tuple| holds_arguments[tuple])
            }
            Some(Piece::Text(open)) => open.contains("::"),
            Some(Piece::Construct { key, .. }) => !key.starts_with('{'),
            _ => false,
        };
        if takes_arguments {
            moved(line).for_each(|local| is_argument[local] = true);
        }
    }
    for line in blocks.iter_mut().flat_map(|block| &mut block.lines) {
        let is_reserved =
            |local: usize| is_argument[local] && mentions[local] == 2 && !is_named(local);
        if destination(line).is_some_and(is_reserved)
            && let Some(Piece::Borrow { kind: kind @ "mut ", .. }) = line.pieces.get_mut(2)
        {
            *kind = "two_phase mut ";
        }
    }
}
