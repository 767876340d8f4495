//! The rules that a function must keep, and the errors for breaking them.

mod conflicts;
mod initialization;
mod lifetimes;
mod permissions;

use super::facts::Analyses;
use crate::dataflow::{AccessKind, Function, Point};
use crate::diagnostic::Diagnostic;
use crate::ir::{BorrowKind, Mutability, PlaceId, Region, Span};

/// How many faults each rule looks into. Explaining one may search the whole function.
const MAX_FAULTS: usize = 200;

/// The errors of a function in the order of its points, one of each kind for a statement.
pub(super) fn check(function: &Function, analyses: &Analyses) -> Vec<Diagnostic> {
    let mut rules = Rules { function, analyses, errors: Vec::new() };
    rules.initialization();
    rules.permissions();
    rules.conflicts();
    rules.lifetimes();
    let mut errors = rules.errors;
    errors.sort_by_key(|(point, error)| (*point, error.kind));
    errors.dedup_by_key(|(point, error)| (*point, error.kind));
    errors.into_iter().map(|(_, error)| error).collect()
}

struct Rules<'a> {
    function: &'a Function<'a>,
    analyses: &'a Analyses,
    errors: Vec<(Point, Diagnostic)>,
}

impl Rules<'_> {
    fn span(&self, point: Point) -> Span {
        self.function.body.span_at(self.function.points.location(point))
    }

    fn place(&self, place: PlaceId) -> String {
        format!("`{}`", self.function.body.display_place(place))
    }

    /// A universal region by its name, or else by the argument that has it.
    fn universal(&self, region: Region) -> String {
        let body = self.function.body;
        if region == Region::STATIC {
            return "`'static`".to_owned();
        }
        if let Some(name) = &body.regions[region.index()] {
            return format!("`'{name}`");
        }
        let owner = body.arguments().find(|&argument| {
            let mut has_it = false;
            body.locals[argument].ty.each_region(&body.items, &mut |r, _| has_it |= r == region);
            has_it
        });
        owner.map_or("the elided lifetime of the result".to_owned(), |argument| {
            format!("the elided lifetime in `{}`", body.locals[argument].name)
        })
    }
}

/// What an access does to a place, to follow "cannot".
fn action(kind: AccessKind, place: &str) -> String {
    match kind {
        AccessKind::Copy | AccessKind::FakeRead | AccessKind::Mention => format!("use {place}"),
        AccessKind::Move => format!("move out of {place}"),
        AccessKind::Borrow(BorrowKind::Mutable | BorrowKind::TwoPhase, _)
        | AccessKind::RawBorrow(Mutability::Mutable) => format!("borrow {place} as mutable"),
        AccessKind::Borrow(..) | AccessKind::RawBorrow(_) => format!("borrow {place}"),
        AccessKind::Discriminant => format!("read the discriminant of {place}"),
        AccessKind::Len | AccessKind::FakeRawBorrow => format!("read the length of {place}"),
        AccessKind::Assign
        | AccessKind::AssignEmptyBox
        | AccessKind::Result
        | AccessKind::Output => {
            format!("assign to {place}")
        }
        AccessKind::Modify => format!("change {place}"),
        AccessKind::Deinit => format!("deinitialise {place}"),
        AccessKind::Drop => format!("drop {place}"),
        AccessKind::StorageLive => format!("allocate {place} again"),
        AccessKind::StorageDead => format!("free {place}"),
        AccessKind::Return => format!("return {place}"),
    }
}
