//! `pcg import`, run as a user runs it, with the compiler that builds these tests.

mod command;
mod dumps;
mod everyday;
#[path = "../cli/folder.rs"]
#[expect(dead_code, reason = "the tests of the other commands use the rest")]
mod folder;
mod holders;
mod programs;

use std::fs;
use std::path::{Path, PathBuf};

use folder::{Folder, Run};
use tempfile::TempDir;

impl Folder {
    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    fn run(&self, arguments: &str) -> Run {
        self.run_with(arguments, &[])
    }

    /// Every run must remove its temporary files, however it ends.
    fn run_with(&self, arguments: &str, variables: &[(&str, &Path)]) -> Run {
        let (temporary, mut command) = (TempDir::new().unwrap(), self.command(arguments));
        let run =
            Run::of(command.env("TMPDIR", temporary.path()).envs(variables.iter().copied()), "");
        assert_eq!(fs::read_dir(&temporary).unwrap().count(), 0);
        run
    }

    /// The files under a folder, with their contents.
    fn files(&self, name: &str) -> Vec<(PathBuf, Vec<u8>)> {
        let (mut files, mut pending) = (Vec::new(), vec![self.path(name)]);
        while let Some(path) = pending.pop() {
            match fs::read_dir(&path) {
                Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
                Err(_) => files.push((path.clone(), fs::read(path).unwrap())),
            }
        }
        files.sort();
        files
    }
}

impl Run {
    #[track_caller]
    fn ends(self, status: i32, message: &str) -> Run {
        assert!(self.status == status && self.err.contains(message), "{self:#?}");
        self
    }
}
