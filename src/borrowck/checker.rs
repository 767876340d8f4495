//! The questions that the PCG asks of a borrow checker.

use crate::ir::{BlockId, Local, Location, Region};

/// What the engine needs to know about a function that a borrow checker has accepted.
///
/// A loan is named by the location of the statement that borrows. "At" a location means on entry
/// to it.
///
/// # Contract
///
/// [`Function::analyze_with`](crate::Function::analyze_with) returns an error if one of these fails:
///
/// - Every region of a local that is used later is live.
/// - A borrow is active from the first use of its reference on, and no earlier.
/// - A loan is made by a borrow. Right after it, if its reference is used later, it is in scope and
///   in that reference's region, unless it goes through a shared reference or a raw pointer.
/// - What a statement [`relates`](BorrowChecker::relates) also [`outlives`](BorrowChecker::outlives).
pub trait BorrowChecker {
    /// Whether `region`, which occurs in the type of `local`, may still be needed through that
    /// local: the local is used later, or a later drop of it needs the region.
    ///
    /// The answer is about the local. A region of the signature is not live just for being one.
    fn is_live(&self, local: Local, region: Region, at: Location) -> bool;

    /// Whether `longer` outlives `shorter` once the statement at `at` has had its say.
    fn outlives(&self, longer: Region, shorter: Region, at: Location) -> bool;

    /// The loans in scope.
    fn loans_in_scope(&self, at: Location) -> Vec<Location>;

    /// Whether `region` contains `loan`.
    fn contains(&self, region: Region, loan: Location, at: Location) -> bool;

    /// The two-phase borrows that become active at this statement.
    fn activations(&self, at: Location) -> Vec<Location>;

    /// Whether this `&two_phase mut` starts as a reservation. If not, it is an ordinary `&mut`.
    fn is_reservation(&self, _loan: Location) -> bool {
        true
    }

    /// Whether the statement at `at` is itself a reason for `longer` to outlive `shorter`.
    ///
    /// It is asked where types alone do not say how borrows flow. Answering from the statement's
    /// own constraints gives a smaller graph than the default does.
    fn relates(&self, longer: Region, shorter: Region, at: Location) -> bool {
        self.outlives(longer, shorter, at)
    }

    /// Whether a loan that is in `longer` once the statement at `at` has run can get into `shorter`,
    /// by a constraint of that statement or of one before it. In `r = f(move r)`, the regions of `r` are
    /// those of its old value.
    ///
    /// It is asked where a value may pass borrows on in a way that its type does not show, as a
    /// closure or a `Cell` does. Leaving out the constraints that come later gives a smaller graph
    /// than the default does.
    fn links(&self, longer: Region, shorter: Region, at: Location) -> bool {
        self.outlives(longer, shorter, at)
    }

    /// At least the locals that have a live region at the terminator of `from` which is dead at
    /// the start of `to`. With `None` the engine asks about every local that holds a borrow.
    fn dying(&self, _from: BlockId, _to: BlockId) -> Option<Vec<Local>> {
        None
    }
}
