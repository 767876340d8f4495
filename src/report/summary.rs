//! The one line that counts functions by their verdict.

use std::fmt;

use crate::driver::Verdict;

/// Displays as `12 functions: 9 ok, 2 rejected, 1 unsupported, 0 failed`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    ok: usize,
    rejected: usize,
    unsupported: usize,
    failed: usize,
}

impl Summary {
    /// Counts a function. One that does not parse or is ill typed counts as rejected.
    pub fn add(&mut self, verdict: Verdict) {
        *match verdict {
            Verdict::Ok => &mut self.ok,
            Verdict::Invalid | Verdict::Rejected => &mut self.rejected,
            Verdict::Unsupported => &mut self.unsupported,
            Verdict::Failed => &mut self.failed,
        } += 1;
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Summary { ok, rejected, unsupported, failed } = self;
        let total = ok + rejected + unsupported + failed;
        write!(f, "{total} functions: ")?;
        write!(f, "{ok} ok, {rejected} rejected, {unsupported} unsupported, {failed} failed")
    }
}
