//! Every released command and option, with its exit status and the gist of its output.

use crate::SOURCE;
use crate::folder::Folder;

/// NLL rejects this, and Polonius accepts it.
const POLONIUS: &str = "fn get<'a>(p: &'a mut i32) -> &'a mut i32 {
    let r: &mut i32;
    bb0: { r = &mut *p; goto -> [bb1, bb2]; }
    bb1: { _0 = move r; return; }
    bb2: { _0 = &mut *p; return; }
}";
const BRANCHES: &str = "fn f(x: i32, y: i32) {
    let r: &mut i32;
    bb0: { r = &mut x; goto -> [bb1, bb2]; }
    bb1: { r = &mut y; goto -> bb2; }
    bb2: { goto -> [bb3, bb4]; }
    bb3: { r = &mut x; goto -> bb4; }
    bb4: { *r = const 1; return; }
}";
const UNFORMATTED: &str = "fn f(){bb0:{return;}}";

fn folder() -> Folder {
    Folder::new()
        .with("in/a.mir", SOURCE)
        .with("polonius.mir", POLONIUS)
        .with("branches.mir", BRANCHES)
        .with("unformatted.mir", UNFORMATTED)
        .with("malformed.mir", "fn f() { bb0: { return } }")
        .with("rejected.mir", "fn f() -> u8 { bb0: { return; } } fn g() -> u8 { bb0: { return; } }")
        .with("true.mir", "fn f(x: u8) { bb0: { return; //~ x: E\n} }")
        .with("false.mir", "fn f(x: u8) { bb0: { return; //~ x: W\n} }")
}

/// Runs each command. A result is on standard output, and a text after `!` on standard error.
#[track_caller]
fn expect(folder: &Folder, cases: &[(&str, i32, &str)]) {
    for &(arguments, status, text) in cases {
        let run = folder.pcg(arguments);
        let has_text =
            text.strip_prefix('!').map_or(run.out.contains(text), |it| run.err.contains(it));
        assert!(
            run.status == status && has_text,
            "`{arguments}` must give {status} and `{text}`: {run:#?}"
        );
    }
}

#[track_caller]
fn expect_file(folder: &Folder, arguments: &str, name: &str, text: &str) {
    expect(folder, &[(arguments, 0, "")]);
    assert!(String::from_utf8(folder.read(name)).unwrap().contains(text), "{name} lacks `{text}`");
}

#[test]
fn analyze_and_view() {
    let folder = folder();
    expect(
        &folder,
        &[
            ("analyze in", 0, "{x} -> {a↓'a} borrow (mutable)"),
            ("analyze in/a.mir --format text --at bb0[1]", 0, "x: none, y: E"),
            ("analyze in branches.mir --format summary", 0, "3 functions: 3 ok"),
            ("analyze in --format json", 0, r#""format_version":1,"#),
            ("analyze in --format json --at bb1", 0, r#""phases":[["initial""#),
            ("analyze in --format svg --function first", 0, "<svg"),
            ("analyze in --format dot", 0, "digraph"),
            ("analyze in --format dot --at bb1", 0, "bb1[0]:post_main"),
        ],
    );
    for phase in ["initial", "pre_operands", "post_operands", "pre_main", "post_main"] {
        let at = format!("bb1[0]:{phase}");
        expect(
            &folder,
            &[
                (&format!("analyze in --format svg --at bb1 --phase {phase}"), 0, &at),
                (&format!("query couple in --at bb1 --phase {phase}"), 0, &at),
            ],
        );
    }
    expect_file(&folder, "analyze in -o a.txt", "a.txt", "fn choose");
    expect_file(&folder, "analyze in --output b.txt", "b.txt", "fn choose");
    expect_file(&folder, "view in -o a.html", "a.html", "<!doctype html>");
    expect_file(&folder, "view in --output b.html", "b.html", "choose");
}

#[test]
fn check_test_and_verify() {
    expect(
        &folder(),
        &[
            ("check in", 0, "2 functions: 2 ok, 0 rejected, 0 unsupported, 0 failed"),
            ("check in --function first", 0, "1 ok"),
            ("check rejected.mir", 1, "2 rejected"),
            ("check polonius.mir", 1, "!error[borrow-conflict]"),
            ("check malformed.mir", 2, "!malformed.mir:1:"),
            ("check missing.mir in", 2, "2 ok"),
            ("check in --nonsense", 2, "!--nonsense"),
            ("verify in", 0, "2 ok"),
            ("test true.mir", 0, "1 passed, 0 failed"),
            ("test false.mir", 1, "0 passed, 1 failed"),
        ],
    );
}

#[test]
fn queries() {
    expect(
        &folder(),
        &[
            ("query why in --at bb1 --place x", 0, "`a = &mut x`"),
            ("query why in --at bb1 --place a --capability E", 0, "a has W, not E"),
            ("query why in --at bb1 --place x --capability R", 0, "x has none, not R"),
            ("query why in --at bb1 --place x --capability W", 0, "x has none, not W"),
            ("query why in --at bb0 --place x --capability e --phase post_main", 0, "none, not e"),
            ("query why in --at bb1 --place nowhere", 2, "!nowhere"),
            ("query unblock in --at bb1 --place x --phase initial", 0, "remove {x} -> "),
            ("query unblock in --at bb0[1] --place x", 0, "remove {x} -> {a↓'a}"),
            ("query couple in --at bb1", 0, "↓'b} -> {r↓'r}"),
            ("query aliases in --at bb0[1] --place *_0 --phase initial", 0, "*_0 may be *left"),
            ("query shape in", 0, "origin(right)↓'a -> _0↓'a: allowed, not made"),
            ("query loops in", 0, "loop at bb1"),
        ],
    );
}

#[test]
fn the_shared_options_work_in_every_command_that_has_them() {
    let folder = folder();
    for command in [
        "analyze",
        "view -o page.html",
        "check",
        "test",
        "verify",
        "query why --at bb0 --place p",
        "query unblock --at bb0 --place p",
        "query couple --at bb0",
        "query aliases --at bb0 --place *p",
        "query shape",
        "query loops",
    ] {
        let with = |options| format!("{command} polonius.mir {options}");
        expect(
            &folder,
            &[
                (&with("--checker nll -j 1"), 1, "!borrow-conflict"),
                (&with("--checker polonius --jobs 2 --function get rejected.mir"), 0, ""),
                (&with("--limit nesting=1"), 2, "!`nesting`"),
            ],
        );
        let run = folder.pipe(&format!("{command} -"), POLONIUS);
        assert!(run.status == 1 && run.err.contains("<stdin>"), "{command}: {run:#?}");
    }
}

#[test]
fn limits() {
    expect(
        &folder(),
        &[
            ("check in --limit file_size=10", 2, "!`file_size`"),
            ("check in --limit type_size=1 --limit errors=1_000", 2, "!`type_size`"),
            ("check rejected.mir --limit errors=1", 1, "!`errors`"),
            ("analyze branches.mir --format summary --limit conditions=1", 1, "1 unsupported"),
            ("fmt in --limit nesting=1", 2, "!`nesting`"),
        ],
    );
}

#[test]
fn fmt() {
    const FORMATTED: &str = "fn f() {\n    bb0: {\n        return;\n    }\n}\n";
    let folder = folder();
    expect(
        &folder,
        &[("fmt --check in", 0, ""), ("fmt --check unformatted.mir", 1, "unformatted")],
    );
    assert_eq!(folder.read("unformatted.mir"), UNFORMATTED.as_bytes());
    expect_file(&folder, "fmt unformatted.mir", "unformatted.mir", FORMATTED);
    assert_eq!(folder.pipe("fmt -", UNFORMATTED).out, FORMATTED);
}

#[test]
fn help_and_completions() {
    let folder = folder();
    for option in ["--help", "-h", "help"] {
        expect(&folder, &[(option, 0, "analyze")]);
    }
    for option in ["--version", "-V"] {
        expect(&folder, &[(option, 0, env!("CARGO_PKG_VERSION"))]);
    }
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        expect(&folder, &[(&format!("completions {shell}"), 0, "analyze")]);
    }
}

#[cfg(feature = "rustc")]
#[test]
fn import() {
    let manifest = |name| format!("[package]\nname = '{name}'\nversion = '1.0.0'\n");
    let folder = Folder::new()
        // `async` is a name in the edition of 2015 alone.
        .with("old.rs", "pub fn same(async: &u32) -> &u32 { async }")
        .with("app/Cargo.toml", manifest("app") + "[dependencies]\nutil.path = '../util'\n")
        .with("app/src/lib.rs", "pub fn outer() {}")
        .with("util/Cargo.toml", manifest("util"))
        .with("util/src/lib.rs", "pub fn inner() {}");
    expect(
        &folder,
        &[
            ("import old.rs -o one", 2, "!async"),
            ("import old.rs -o one --edition 2015 --cross-check --keep-dumps kept", 0, "0 differ"),
            ("import old.rs -o two --keep-dumps kept", 0, "1 imported"),
            ("import app --output three", 0, "1 imported"),
            ("import app/Cargo.toml -o four --deps", 0, "2 imported"),
            ("verify one/old.mir two three/app-1.0.0/lib.mir four", 0, "5 ok"),
        ],
    );
}
