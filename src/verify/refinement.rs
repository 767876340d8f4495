//! The ways in which a graph may rightly free a place that Polonius still protects.

use std::fmt;

use crate::ir::Location;

/// Why no value holds a loan that Polonius has live (spec: Refinements).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum RefinementKind {
    /// The part of a local that held the loan was overwritten or moved, or is not the part that
    /// was read. Polonius has one region for all parts.
    Part,
    /// The loan is held by way of a pointer that has since been overwritten or dropped, so its
    /// holder no longer points into or behind the borrowed place.
    Redirected,
    /// Only a fake borrow holds it, which guards a `match` and is no value.
    FakeBorrow,
    /// It was stored behind a raw pointer, which is outside the model.
    RawPointer,
    /// A constraint relates two regions, but no value moves from the one to the other.
    Constraint,
    /// Only a lifetime of the signature contains the loan, which it got as the region of a local
    /// that is now dead.
    DeadLocal,
    /// No one real path takes the loan to a live holder. Polonius merges the paths, and follows
    /// imaginary ones too.
    Path,
    /// The search for a holder ran out of its budget. The graph is neither cleared nor refuted.
    Undecided,
}

impl RefinementKind {
    /// Every kind.
    pub const ALL: &[RefinementKind] = &[
        Self::Part,
        Self::Redirected,
        Self::FakeBorrow,
        Self::RawPointer,
        Self::Constraint,
        Self::DeadLocal,
        Self::Path,
        Self::Undecided,
    ];
}

impl fmt::Display for RefinementKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(
            [
                "part",
                "redirected",
                "fake borrow",
                "raw pointer",
                "constraint",
                "dead local",
                "path",
                "undecided",
            ][*self as usize],
        )
    }
}

/// A loan that the graph ends before Polonius does, with a reason that the verifier accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refinement {
    /// The reason.
    pub kind: RefinementKind,
    /// The statement that borrows.
    pub loan: Location,
    /// The first statement at which the place is free although the loan is live.
    pub at: Location,
}
