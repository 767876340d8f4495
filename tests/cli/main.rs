//! The `pcg` program, run as a user runs it.

mod analyze;
mod folder;
mod inputs;
mod pictures;
mod query;
mod statuses;
mod terminal;
mod verify;
mod view;
mod writing;

use folder::{Folder, Run};

const GOOD: &str = "fn good() {\n    bb0: {\n        return;\n    }\n}\n";
const REJECTED: &str = "fn rejected() -> i32 { bb0: { return; } }\n";
const ILL_TYPED: &str = "fn ill_typed() -> i32 { bb0: { _0 = const true; return; } }\n";
const MALFORMED: &str = "fn malformed() { bb0: { return } }\n";
const IRREDUCIBLE: &str = "fn irreducible() { bb0: { goto -> [bb1, bb2]; }
    bb1: { goto -> bb2; } bb2: { goto -> bb1; } }\n";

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
