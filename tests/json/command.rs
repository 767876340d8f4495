//! `pcg analyze --format json`.

use std::fs;
use std::process::Command;

use pcg_engine::json::{self, Status};

/// The exit status and the output.
fn export(arguments: &[&str]) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pcg"));
    let output = command.args(["analyze", "--format", "json"]).args(arguments).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let one = export(&["ir-examples", "--jobs", "1"]);
    assert_eq!(one, export(&["ir-examples", "--jobs", "5"]));
    assert_eq!(
        json::read(&one.1).unwrap().files.len(),
        fs::read_dir("ir-examples").unwrap().count()
    );
}

#[test]
fn the_stream_has_just_the_fields_of_the_types() {
    let (_, text) = export(&["ir-examples"]);
    let rewritten = serde_json::to_string(&json::read(&text).unwrap()).unwrap();
    assert!(rewritten == text.replace('\n', ""));
}

#[test]
fn bad_inputs_appear_with_their_errors() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["a.mir", "b.mir", "c.mir"].map(|name| folder.path().join(name));
    let source = "fn malformed() { bb0: { return } }
fn ill_typed() -> i32 { bb0: { _0 = const true; return; } }
fn rejected(é: i32) -> i32 { bb0: { return; } }
fn irreducible() { bb0: { goto -> [bb1, bb2]; } bb1: { goto -> bb2; } bb2: { goto -> bb1; } }
fn good() { bb0: { return; } }";
    fs::write(&paths[0], source).unwrap();
    fs::write(&paths[1], b"\n\xff").unwrap();
    let (status, text) = export(&paths.each_ref().map(|path| path.to_str().unwrap()));
    assert_eq!(status, 2);

    let files = json::read(&text).unwrap().files;
    let start = |errors: &[json::Diagnostic]| Some(errors.first()?.span.clone()?.start);
    let functions = &files[0].functions;
    let found: Vec<_> = (functions.iter())
        .map(|it| (it.status, start(&it.errors).map(|at| at.line), it.graph.is_some()))
        .collect();
    let expected = [
        (Status::Invalid, Some(1), false),
        (Status::Invalid, Some(2), false),
        (Status::Rejected, Some(3), false),
        (Status::Unsupported, Some(4), false),
        (Status::Ok, None, true),
    ];
    assert_eq!(found, expected);
    let at = start(&functions[2].errors).unwrap();
    assert!(source[at.offset as usize..].starts_with("return"));
    assert_eq!(at.column, 37);
    assert_eq!(start(&files[1].errors).unwrap().line, 2);
    assert_eq!(files[2].errors[0].kind, "io");
}

#[test]
fn at_gives_the_states_that_replay_does() {
    let path = "ir-examples/13-validity-conditions.mir";
    let graph = crate::read(&export(&[path, "--at", "bb2"]).1);
    let at = graph.at.as_ref().unwrap();
    assert_eq!((&*graph.blocks[at.block].name, at.statement, at.phases.len()), ("bb2", 0, 5));
    for (phase, whole) in &at.phases {
        let mut state = json::State::default();
        state.apply(whole);
        assert_eq!(Some(state), graph.state(at.block, at.statement, *phase));
    }
    let (status, text) = export(&[path, "--at", "bb99"]);
    assert_eq!((status, crate::read(&text).at), (2, None));
}
