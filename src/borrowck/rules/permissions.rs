//! What the way to a place forbids, whatever is borrowed: `move-out-of-borrow` and
//! `write-through-shared`.

use super::{MAX_FAULTS, Rules, action};
use crate::dataflow::{Access, AccessKind, Immovable, Point, steps};
use crate::diagnostic::Diagnostic;
use crate::ir::{BorrowKind, Mutability, Type};

impl Rules<'_> {
    pub(super) fn permissions(&mut self) {
        let function = self.function;
        let errors: Vec<_> = (0..function.points.count())
            .flat_map(|point| function.accesses[point].iter().map(move |access| (point, access)))
            .filter(|(_, access)| !access.is_whole())
            .filter_map(|(point, access)| {
                Some((point, self.movable(point, access).or_else(|| self.writable(point, access))?))
            })
            .take(MAX_FAULTS)
            .collect();
        self.errors.extend(errors);
    }

    /// Only what the function owns outright can be moved out of (spec: movable).
    fn movable(&self, point: Point, access: &Access) -> Option<Diagnostic> {
        if !matches!(access.kind, AccessKind::Move | AccessKind::Deinit) {
            return None;
        }
        let reason = match self.function.tree.immovable(access.place)? {
            Immovable::BehindReference => "is behind a reference",
            Immovable::BehindPointer => "is behind a raw pointer",
            Immovable::InsideDestructor => "is part of a value that has a destructor",
            Immovable::InsideSlice => "is part of a slice",
            Immovable::Indexed => "is reached by an index that is not constant",
        };
        let message =
            format!("cannot {}, which {reason}", action(access.kind, &self.place(access.place)));
        let error = Diagnostic::new("move-out-of-borrow", self.span(point), message);
        Some(error.help("borrow it instead, or `copy` it if its type allows"))
    }

    /// Nothing is written through `&` or `*const`, unless a `*mut` comes after it (spec: writable).
    fn writable(&self, point: Point, access: &Access) -> Option<Diagnostic> {
        let writes = access.kind.is_assignment()
            || matches!(
                access.kind,
                AccessKind::Borrow(BorrowKind::Mutable | BorrowKind::TwoPhase, _)
                    | AccessKind::RawBorrow(Mutability::Mutable)
                    | AccessKind::Modify
                    | AccessKind::Drop
            );
        if !writes {
            return None;
        }
        let body = self.function.body;
        for (base, _) in steps(body, access.place) {
            let (is, should_be) = match body.places[base].ty {
                Type::Ref(_, Mutability::Shared, _) => ("a shared reference", "`&mut`"),
                Type::Pointer(Mutability::Shared, _) => ("a `*const` pointer", "`*mut`"),
                Type::Pointer(Mutability::Mutable, _) => return None,
                _ => continue,
            };
            let action = action(access.kind, &self.place(access.place));
            let message = format!("cannot {action}, which is behind {is}");
            let error = Diagnostic::new("write-through-shared", self.span(point), message);
            return Some(error.help(format!("make {} a {should_be}", self.place(base))));
        }
        None
    }
}
