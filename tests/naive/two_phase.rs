//! Which two-phase borrows are reservations, and where they become active.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::ir::{BorrowKind, Local, Location, PlaceId, Rvalue};

use crate::cfg::Graph;
use crate::function::Function;

/// Every two-phase borrow, with its activations if it is a reservation.
pub fn borrows(function: &Function) -> BTreeMap<Location, Option<BTreeSet<Location>>> {
    let graph = Graph::of(function.body);
    let each = function.points().filter_map(|at| {
        let (destination, Rvalue::Borrow { kind: BorrowKind::TwoPhase, place, .. }) =
            function.assignment(at)?
        else {
            return None;
        };
        let (uses, waiting) = first_uses(function, at, function.local(destination));
        let is_reservation = function.steps(destination).is_empty()
            && !waiting.iter().chain([&at]).any(|&at| ends_a_prefix(function, at, *place))
            && uses.iter().all(|&usage| is_in_same_round(&graph, at, usage));
        Some((at, is_reservation.then_some(uses)))
    });
    each.collect()
}

fn ends_a_prefix(function: &Function, at: Location, place: PlaceId) -> bool {
    let parent = |&place: &PlaceId| function.body.places[place].step.map(|step| step.0);
    let prefixes: Vec<PlaceId> = std::iter::successors(parent(&place), parent).collect();
    let mut effects = function.effects[&at].iter();
    effects.any(|&it| (it.0.assigns() || function.defines(it)) && prefixes.contains(&it.1))
}

/// The first uses, and the statements that are passed on the way to them.
fn first_uses(
    function: &Function,
    borrow: Location,
    local: Local,
) -> (BTreeSet<Location>, BTreeSet<Location>) {
    let (mut uses, mut seen) = (BTreeSet::new(), BTreeSet::new());
    let mut stack: Vec<_> = function.next(borrow).collect();
    while let Some(at) = stack.pop() {
        match function.effects[&at].iter().find(|effect| function.local(effect.1) == local) {
            Some(&effect) => uses.extend((!function.defines(effect)).then_some(at)),
            None if seen.insert(at) => stack.extend(function.next(at)),
            None => {}
        }
    }
    (uses, seen)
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
