//! A line on the terminal that says how far a long run has got.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// A shorter run shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Progress<W: Write> {
    /// `None` unless it is a terminal.
    terminal: Option<W>,
    next: Instant,
    is_shown: bool,
}

impl Progress<io::Stderr> {
    pub fn new() -> Self {
        let terminal = Some(io::stderr()).filter(IsTerminal::is_terminal);
        Progress { terminal, next: Instant::now() + PATIENCE, is_shown: false }
    }
}

impl<W: Write> Progress<W> {
    /// Shows the line anew, if it is time.
    pub fn show(&mut self, file: usize, files: usize, functions: usize) {
        if let Some(terminal) = self.terminal.as_mut().filter(|_| Instant::now() >= self.next) {
            let _ = write!(terminal, "\r\x1b[Kfile {file} of {files}, {functions} functions");
            (self.next, self.is_shown) = (Instant::now() + INTERVAL, true);
        }
    }

    /// Makes room for other output.
    pub fn clear(&mut self) {
        if let Some(terminal) = self.terminal.as_mut().filter(|_| self.is_shown) {
            let _ = terminal.write_all(b"\r\x1b[K");
            self.is_shown = false;
        }
    }
}

impl<W: Write> Drop for Progress<W> {
    fn drop(&mut self) {
        self.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(next: Instant) -> String {
        let mut text = Vec::new();
        Progress { terminal: Some(&mut text), next, is_shown: false }.show(2, 5, 40);
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn the_line_waits_its_turn_and_is_cleared_at_the_end() {
        assert_eq!(written(Instant::now() + Duration::from_secs(3_600)), "");
        assert_eq!(written(Instant::now()), "\r\x1b[Kfile 2 of 5, 40 functions\r\x1b[K");
    }
}
