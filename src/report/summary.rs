//! The one line that counts functions by their verdict.

use std::fmt;

use super::palette::{BAD, DOUBTFUL, GOOD, Palette};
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

    /// The line, in which each count that is not zero has its colour.
    pub fn line(self, palette: Palette) -> impl fmt::Display {
        let Summary { ok, rejected, unsupported, failed } = self;
        let part = move |count: usize, word: &str, style| {
            let palette = if count == 0 { Palette::Plain } else { palette };
            palette.paint(style, format!("{count} {word}")).to_string()
        };
        let parts = [
            part(ok, "ok", GOOD),
            part(rejected, "rejected", BAD),
            part(unsupported, "unsupported", DOUBTFUL),
            part(failed, "failed", BAD.bold()),
        ];
        format!("{} functions: {}", ok + rejected + unsupported + failed, parts.join(", "))
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.line(Palette::Plain))
    }
}
