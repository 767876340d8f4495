//! `pcg import`, run as a user runs it, with the compiler that builds these tests.

mod command;
mod dumps;
mod programs;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// A folder to run `pcg` in, and another that it is given for temporary files.
struct Folder {
    work: TempDir,
    temporary: TempDir,
}

#[derive(Debug)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Folder {
        Folder { work: TempDir::new().unwrap(), temporary: TempDir::new().unwrap() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.work.path().join(name)
    }

    fn with(self, name: &str, contents: &str) -> Folder {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn pcg(&self, arguments: &str) -> Run {
        self.pcg_with(arguments, &[])
    }

    /// Every run must remove its temporary files, however it ends.
    fn pcg_with(&self, arguments: &str, variables: &[(&str, &Path)]) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pcg"));
        command.current_dir(&self.work).args(arguments.split_whitespace());
        command.env("TMPDIR", self.temporary.path()).envs(variables.iter().copied());
        let output = command.output().unwrap();
        assert_eq!(fs::read_dir(&self.temporary).unwrap().count(), 0);
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().expect("pcg is not killed");
        Run { status, out: text(output.stdout), err: text(output.stderr) }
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
