//! `pcg verify`.

use crate::*;

#[test]
fn every_program_of_the_project_passes() {
    for checker in ["nll", "polonius"] {
        let run = |command: &str| {
            let arguments = format!("{command} --checker {checker} tests ir-examples");
            let mut command = Folder::new().command(&arguments);
            let output = command.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
        };
        let ([summary, errors], [expected, _]) = (run("verify"), run("analyze --format summary"));
        assert!(summary.ends_with(" 0 failed\n") && !summary.contains(": 0 ok"), "{errors}");
        assert_eq!(summary, expected);
    }
}

#[test]
fn each_kind_of_function_is_counted() {
    assert_eq!(
        pcg("verify", GOOD).succeeds(),
        "1 functions: 1 ok, 0 rejected, 0 unsupported, 0 failed\n"
    );
    let program = [REJECTED, IRREDUCIBLE, GOOD].concat();
    let run = pcg("verify", &program);
    assert_eq!(run.out, "3 functions: 1 ok, 1 rejected, 1 unsupported, 0 failed\n");
    run.fails(1, "error[uninitialized]");
    run.fails(1, "error[unsupported]");
    pcg("verify --function good", &program).succeeds();
    pcg("verify", ILL_TYPED).fails(2, "error[type]");
}

#[test]
fn each_loan_that_ends_early_has_its_reason() {
    let run = pcg("verify --refinements", include_str!("../rules/refinements.mir")).succeeds();
    for (function, kind) in [
        ("part", "part"),
        ("redirected", "redirected"),
        ("fake_borrow", "fake borrow"),
        ("raw_pointer", "raw pointer"),
        ("constraint", "constraint"),
        ("dead_local", "dead local"),
        ("path", "path"),
    ] {
        let line = run.lines().find(|line| line.starts_with(&format!("fn {function}:")));
        assert!(line.is_some_and(|line| line.ends_with(&format!(": {kind}"))), "{function}: {run}");
    }
}

#[test]
fn the_interpreter_says_what_it_cannot_follow() {
    let run = pcg("verify --runs 3", include_str!("../rules/refinements.mir")).succeeds();
    assert!(run.contains("fn raw_pointer: not interpreted in full, because it keeps"), "{run}");
    assert!(run.contains("interpreted: 6 in full, 1 in part"), "{run}");
}
