//! Which two-phase borrows are reservations, and where they become active.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::ir::{BorrowKind, Local, Location, Rvalue};

use crate::cfg::Graph;
use crate::function::Function;

/// Every two-phase borrow, with its activations if it is a reservation.
pub fn borrows(function: &Function) -> BTreeMap<Location, Option<BTreeSet<Location>>> {
    let graph = Graph::of(function.body);
    let each = function.points().filter_map(|at| {
        let (destination, Rvalue::Borrow { kind: BorrowKind::TwoPhase, .. }) =
            function.assignment(at)?
        else {
            return None;
        };
        let uses = first_uses(function, at, function.local(destination));
        let is_reservation = function.steps(destination).is_empty()
            && uses.iter().all(|&usage| is_in_same_round(&graph, at, usage));
        Some((at, is_reservation.then_some(uses)))
    });
    each.collect()
}

fn first_uses(function: &Function, borrow: Location, local: Local) -> BTreeSet<Location> {
    let (mut uses, mut seen) = (BTreeSet::new(), BTreeSet::new());
    let mut stack: Vec<_> = function.next(borrow).collect();
    while let Some(at) = stack.pop() {
        match function.effects[&at].iter().find(|effect| function.local(effect.1) == local) {
            Some(&effect) => uses.extend((!function.defines(effect)).then_some(at)),
            None if seen.insert(at) => stack.extend(function.next(at)),
            None => {}
        }
    }
    uses
}

fn is_in_same_round(graph: &Graph, borrow: Location, usage: Location) -> bool {
    let (from, to) = (borrow.block.index(), usage.block.index());
    if from == to {
        return borrow.index < usage.index;
    }
    let mut loops = graph.reachable().iter().map(|&head| graph.loop_blocks(head));
    !graph.reachable().contains(&to)
        || graph.dominates(from, to) && loops.all(|all| all.contains(&from) || !all.contains(&to))
}
