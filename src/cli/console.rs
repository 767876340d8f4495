//! Standard error, and the exit status that sums up what was said there.

use std::env;
use std::fmt::Arguments;
use std::io::{self, IsTerminal, Write};

use crate::diagnostic::{Diagnostic, SourceFile};
use crate::driver::Verdict;
use crate::report::Palette;

/// The exit statuses. A run ends with the greatest that it met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Success = 0,
    Failure = 1,
    BadInput = 2,
    Bug = 3,
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Status {
        match verdict {
            Verdict::Ok => Status::Success,
            Verdict::Rejected | Verdict::Unsupported => Status::Failure,
            Verdict::Invalid => Status::BadInput,
            Verdict::Failed => Status::Bug,
        }
    }
}

pub(super) struct Console {
    status: Status,
    is_colored: bool,
    palette: Palette,
}

impl Console {
    pub fn new() -> Console {
        let is_allowed = env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && env::var_os("TERM").is_none_or(|name| name != "dumb");
        let palette = if is_allowed && io::stdout().is_terminal() {
            Palette::Colored
        } else {
            Palette::Plain
        };
        Console {
            status: Status::Success,
            is_colored: is_allowed && io::stderr().is_terminal(),
            palette,
        }
    }

    /// How to write to standard output.
    pub fn palette(&self) -> Palette {
        self.palette
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// Reports wrong usage, or a file that cannot be used.
    pub fn error(&mut self, message: Arguments) {
        self.raise(Status::BadInput);
        say(&format!("error: {message}\n"));
    }

    /// Reports progress, or something that does not change the status.
    pub fn note(&self, message: Arguments) {
        say(&format!("{message}\n"));
    }

    /// Reports errors in a file. The caller knows which status they call for.
    pub fn show(&self, file: &SourceFile, errors: &[Diagnostic]) {
        for error in errors {
            say(&(file.render(error, self.is_colored) + "\n\n"));
        }
    }
}

/// If standard error is closed there is nobody to tell, and the exit status still says enough.
fn say(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
