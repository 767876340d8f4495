//! No safe Rust program loses a borrow, whatever way that borrow takes.

use crate::Folder;

const SOURCE: &str = include_str!("rust/holders.rs");

/// Copies the expectations of the Rust source to the calls of `here` in the imported text.
fn with_expectations(imported: &str) -> String {
    let source: Vec<&str> = SOURCE.lines().map(str::trim).collect();
    let (mut text, mut line) = (String::new(), 0);
    for own in imported.lines() {
        let comment = own.trim().strip_prefix("// ").and_then(|it| it.split_once(':'));
        line = comment.and_then(|it| it.0.parse().ok()).unwrap_or(line);
        text.extend([own, "\n"]);
        if own.contains("here() ->") {
            let expectations = source[line..].iter().take_while(|it| it.starts_with("//~"));
            expectations.for_each(|expectation| text.extend([expectation, "\n"]));
        }
    }
    text
}

fn imported() -> Folder {
    let folder = Folder::new().with("a.rs", SOURCE);
    let run = folder.run("import a.rs -o out --cross-check").ends(0, "Imported");
    assert!(!run.err.contains("the compiler found errors"), "{run:#?}");
    folder
}

#[test]
fn every_holder_blocks_what_it_points_to() {
    let folder = imported();
    let text = with_expectations(&folder.text("out/a.mir"));
    let run = folder.with("expected.mir", &text).run("test expected.mir").ends(0, "");
    let count = SOURCE.matches("    //~").count();
    assert!(run.out.contains(&format!("with {count} expectations")), "{run:#?}");
}

#[test]
fn the_verifier_and_the_interpreter_agree() {
    let folder = imported();
    for checker in ["nll", "polonius"] {
        folder.run(&format!("verify out --runs 8 --checker {checker}")).ends(0, "");
    }
}

#[test]
fn a_borrow_that_passes_through_unseen_code_reaches_the_result() {
    let folder = imported();
    let cases =
        [("left", "pair"), ("by_pointer", "item"), ("by_object", "item"), ("round_trip", "level")];
    for (function, argument) in cases {
        let run = folder.run(&format!("query shape out --function {function}")).ends(0, "");
        let flow = format!("origin({argument})↓'1 -> _0↓'1: allowed and made");
        assert!(run.out.contains(&flow), "{run:#?}");
    }
}
