//! The `pcg` program, run as a user runs it.

mod analyze;
mod inputs;
mod pictures;
mod query;
mod statuses;
mod terminal;
mod verify;
mod view;
mod writing;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const GOOD: &str = "fn good() {\n    bb0: {\n        return;\n    }\n}\n";
const REJECTED: &str = "fn rejected() -> i32 { bb0: { return; } }\n";
const ILL_TYPED: &str = "fn ill_typed() -> i32 { bb0: { _0 = const true; return; } }\n";
const MALFORMED: &str = "fn malformed() { bb0: { return } }\n";
const IRREDUCIBLE: &str = "fn irreducible() { bb0: { goto -> [bb1, bb2]; }
    bb1: { goto -> bb2; } bb2: { goto -> bb1; } }\n";

/// A temporary folder to run `pcg` in.
struct Folder(TempDir);

#[derive(Debug, PartialEq)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pcg"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn pcg(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // On wrong usage it may end before its input is written.
        if let Err(error) = child.stdin.take().unwrap().write_all(input.as_ref()) {
            assert_eq!(error.kind(), std::io::ErrorKind::BrokenPipe);
        }
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().expect("pcg is not killed");
        Run { status, out: text(output.stdout), err: text(output.stderr) }
    }
}

/// Runs `pcg` on one program, given on standard input.
fn pcg(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    Folder::new().pipe(&format!("{arguments} -"), input)
}

impl Run {
    #[track_caller]
    fn fails(&self, status: i32, cause: &str) {
        assert!(self.status == status && self.err.contains(cause), "{self:#?}");
    }

    #[track_caller]
    fn succeeds(self) -> String {
        assert!(self.status == 0 && self.err.is_empty(), "{self:#?}");
        self.out
    }
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
}
