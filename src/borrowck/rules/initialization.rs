//! Uses of what may not be there: `use-after-move` and `uninitialized`.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::{MAX_FAULTS, Rules, action};
use crate::dataflow::{Access, AccessKind, Need, Point, UninitializedUse, uninitialized_uses};
use crate::diagnostic::Diagnostic;

/// How a cell came to be empty at a use.
#[derive(Default)]
struct History {
    /// The accesses that emptied it last, on one path or another.
    emptied: Vec<(Point, Access)>,
    /// Some path from the entry never fills it.
    reaches_entry: bool,
}

impl Rules<'_> {
    /// As in rustc, a local is reported as uninitialised once, and so is one set of moves.
    pub(super) fn initialization(&mut self) {
        let uses = uninitialized_uses(self.function);
        let mut reported_locals = FxHashSet::default();
        let mut reported_moves = FxHashSet::default();
        let mut errors = Vec::new();
        let is_fault =
            |each: &&UninitializedUse| each.need != Need::Union || !self.refills_union(each);
        for fault in uses.iter().filter(is_fault).take(MAX_FAULTS) {
            let local = self.function.body.places[fault.place].local;
            // Moves of earlier rounds are to blame only if the first round is in order.
            let mut history = self.history(fault, false);
            if !history.reaches_entry || self.function.body.arguments().any(|each| each == local) {
                let has_move = history.emptied.iter().any(|(_, access)| is_move(access));
                history = if has_move { history } else { self.history(fault, true) };
            }
            let moves: Vec<_> = history.emptied.iter().filter(|each| is_move(&each.1)).collect();
            if moves.is_empty() {
                if reported_locals.insert(local) {
                    errors.push((fault.point, self.uninitialized(fault, &history)));
                }
            } else if reported_moves.insert(
                moves.iter().map(|(point, access)| (*point, access.place)).collect::<Vec<_>>(),
            ) {
                errors.push((fault.point, self.use_after_move(fault, &moves)));
            }
        }
        self.errors.extend(errors);
    }

    /// Visits the accesses before a use, backwards along each path until `visit` breaks.
    ///
    /// Returns whether some path got as far as the entry.
    fn search_back(
        &self,
        from: &UninitializedUse,
        round_loops: bool,
        mut visit: impl FnMut(Point, &Access) -> ControlFlow<()>,
    ) -> bool {
        let (points, accesses) = (&self.function.points, &self.function.accesses);
        let mut seen = FxHashSet::default();
        let mut stack = vec![(from.point, &accesses[from.point][..from.access])];
        let mut reaches_entry = false;
        while let Some((point, before)) = stack.pop() {
            if before.iter().rev().try_for_each(|access| visit(point, access)).is_break() {
                continue;
            }
            reaches_entry |= point == 0;
            for previous in points.predecessors(point) {
                if (round_loops || previous < point) && seen.insert(previous) {
                    stack.push((previous, &accesses[previous]));
                }
            }
        }
        reaches_entry
    }

    fn history(&self, fault: &UninitializedUse, round_loops: bool) -> History {
        let mut emptied = Vec::new();
        let reaches_entry = self.search_back(fault, round_loops, |point, access| {
            let empties = self.function.emptied(access).contains(&fault.cell);
            emptied.extend(empties.then_some((point, *access)));
            if empties && is_move(access) || self.function.filled(access).contains(&fault.cell) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        emptied.sort_by_key(|(point, _)| *point);
        History { emptied, reaches_entry }
    }

    /// A union's field may be assigned if the union may have been moved out of before.
    fn refills_union(&self, assignment: &UninitializedUse) -> bool {
        let mut was_moved = false;
        self.search_back(assignment, true, |_, access| {
            let counts = match access.kind {
                AccessKind::Drop => self.function.tree.cells(access.place).start > assignment.cell,
                kind => is_move(access) || kind == AccessKind::StorageDead,
            };
            was_moved |= counts && self.function.emptied(access).contains(&assignment.cell);
            if was_moved { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        was_moved
    }

    fn attempt(&self, fault: &UninitializedUse) -> String {
        let access = &self.function.accesses[fault.point][fault.access];
        action(access.kind, &self.place(access.place))
    }

    fn use_after_move(&self, fault: &UninitializedUse, moves: &[&(Point, Access)]) -> Diagnostic {
        let (attempt, moved) = (self.attempt(fault), self.place(moves[0].1.place));
        let message = format!("cannot {attempt} after the move of {moved}");
        let mut error = Diagnostic::new("use-after-move", self.span(fault.point), message);
        if moves.iter().all(|(point, _)| *point != fault.point) {
            error = error.label(self.span(fault.point), "used here after the move");
        }
        for (point, access) in moves.iter().take(MAX_LABELS) {
            let when = if *point > fault.point { ", in an earlier round of the loop" } else { "" };
            let text = format!("{} is moved here{when}", self.place(access.place));
            error = error.label(self.span(*point), text);
        }
        error
    }

    fn uninitialized(&self, fault: &UninitializedUse, history: &History) -> Diagnostic {
        let (attempt, place) = (self.attempt(fault), self.place(fault.place));
        let message = format!("cannot {attempt}: {place} may be uninitialised");
        let mut error = Diagnostic::new("uninitialized", self.span(fault.point), message);
        for (point, access) in history.emptied.iter().rev().take(MAX_LABELS) {
            let what = match access.kind {
                AccessKind::Drop => "is dropped here",
                AccessKind::StorageDead => "loses its storage here",
                AccessKind::AssignEmptyBox => "is an empty box here",
                _ => "starts here without a value",
            };
            error = error.label(self.span(*point), format!("{} {what}", self.place(access.place)));
        }
        match fault.need {
            Need::Value => error,
            Need::Parent | Need::Union => error.help(format!("assign the whole of {place} first")),
        }
    }
}

/// How many earlier statements one error points to.
const MAX_LABELS: usize = 4;

fn is_move(access: &Access) -> bool {
    matches!(access.kind, AccessKind::Move | AccessKind::Deinit)
}
