//! Exit statuses and summaries.

use std::io::Write;

use crate::*;

#[test]
fn each_kind_of_function_has_its_status() {
    for (program, statuses) in [
        ("", [0, 0, 0]),
        (GOOD, [0, 0, 0]),
        (REJECTED, [1, 1, 1]),
        (IRREDUCIBLE, [0, 1, 1]),
        (ILL_TYPED, [2, 2, 2]),
        (MALFORMED, [2, 2, 2]),
        ("struct S { field: Unknown }", [2, 2, 2]),
    ] {
        let runs = ["check", "analyze", "test"].map(|command| pcg(command, program));
        assert_eq!(runs.each_ref().map(|run| run.status), statuses, "{program}");
        assert!(runs.iter().all(|run| run.err.contains("--> <stdin>:") == (run.status != 0)));
    }
}

#[test]
fn one_bad_function_hides_nothing() {
    let program = [MALFORMED, ILL_TYPED, REJECTED, IRREDUCIBLE, "fn declared();", GOOD].concat();
    let run = pcg("analyze --format summary", &program);
    assert_eq!(run.out, "5 functions: 1 ok, 3 rejected, 1 unsupported, 0 failed\n");
    for kind in ["syntax", "type", "uninitialized", "unsupported"] {
        run.fails(2, &format!("error[{kind}]"));
    }
    assert!(pcg("analyze", &program).out.contains("fn good\n"));
    assert_eq!(
        pcg("check", &program).out,
        "5 functions: 2 ok, 3 rejected, 0 unsupported, 0 failed\n"
    );
}

#[test]
fn one_bad_file_hides_nothing() {
    let folder = Folder::new().with("binary.mir", b"\xff\x00\x01").with("good.mir", GOOD);
    let run = folder.pcg("check missing.mir binary.mir good.mir");
    run.fails(2, "cannot read `missing.mir`");
    run.fails(2, "binary.mir:1:");
    assert_eq!(run.out, "1 functions: 1 ok, 0 rejected, 0 unsupported, 0 failed\n");
}

#[test]
fn the_checker_is_chosen() {
    let program = include_str!("../cases/return-on-one-path.mir");
    for command in ["check", "analyze"] {
        pcg(command, program).fails(1, "borrow-conflict");
        pcg(&format!("{command} --checker polonius"), program).succeeds();
    }
    let unnamed = program.replace("//~ @nll", "//");
    pcg("test", &unnamed).fails(1, "(under nll)");
    pcg("test --checker polonius", &unnamed).succeeds();
}

#[test]
fn a_function_is_chosen() {
    let program = [REJECTED, GOOD].concat();
    for command in ["check", "analyze", "test"] {
        pcg(&format!("{command} --function good"), &program).succeeds();
        pcg(&format!("{command} --function rejcted"), &program)
            .fails(2, "did you mean `rejected`?");
    }
}

#[test]
fn test_counts_files_and_expectations() {
    let folder = Folder::new()
        .with("a.mir", GOOD.replace(';', "; //~ _0: W"))
        .with("b.mir", GOOD.replace(';', "; //~ _0: E"))
        .with("c.mir", format!("//~ _0: W\n{GOOD}"));
    let run = folder.pcg("test .");
    run.fails(1, "b.mir:3:21");
    run.fails(1, "c.mir:1:5");
    assert_eq!(run.out, "3 files with 3 expectations: 1 passed, 2 failed\n");
}

#[test]
fn wrong_usage_has_status_2() {
    let folder = Folder::new().with("a.mir", GOOD);
    for (arguments, cause) in [
        ("", "Usage"),
        ("check", "<PATH>"),
        ("analyse a.mir", "analyze"),
        ("check a.mir --checker miri", "polonius"),
        ("check a.mir --jobs 0", "--jobs"),
        ("analyze a.mir --at 3", "such as `bb2[1]`"),
        ("analyze a.mir --at bb0[1]", "no function has a statement `bb0[1]`"),
        ("analyze a.mir --at bb0 --format summary", "cannot be used with"),
    ] {
        folder.pcg(arguments).fails(2, cause);
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = Folder::new().command("analyze -").current_dir(".").spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(GOOD.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
}

#[cfg(not(feature = "rustc"))]
#[test]
fn a_build_without_the_importer_says_how_to_get_it() {
    crate::Folder::new().pcg("import a.rs -o out").fails(2, "--features rustc");
}

#[test]
fn a_limit_is_named_and_can_be_changed() {
    let deep = format!("fn f(x: {}u8) {{ bb0: {{ return; }} }}", "&".repeat(2_000));
    for command in ["check", "analyze --format summary", "verify", "fmt"] {
        let run = pcg(command, &deep);
        assert!(run.status == 2 && run.err.contains("`nesting` limit of 256"), "{}", run.err);
        assert_eq!(pcg(&format!("{command} --limit nesting=2_500"), &deep).status, 0);
    }
    assert!(pcg("check --limit file_size=9", GOOD).err.contains("`file_size` limit of 9"));
    assert!(pcg("check --limit depth=9", GOOD).err.contains("the limits are file_size, nesting"));
}

#[test]
fn the_errors_of_many_functions_share_the_limit_of_their_file() {
    let many: String = (0..30).map(|n| REJECTED.replace("rejected", &format!("f{n}"))).collect();
    let run = pcg("analyze --format summary --limit errors=5", many);
    assert_eq!(run.err.matches("error[uninitialized]").count(), 5);
    assert_eq!(run.err.matches("`errors` limit of 5").count(), 1);
    assert!(run.status == 1 && run.out.contains("30 rejected"), "{run:?}");
}

#[test]
fn conditions_that_blow_up_fail_their_function_alone() {
    let each = |line: &dyn Fn(usize) -> String| (0..30).map(line).collect::<String>();
    let branch = |n: usize, effect: String| {
        let [test, side, next] = [1, 2, 3].map(|offset| 2 * n + offset);
        format!(
            "bb{test}: {{ goto -> [bb{side}, bb{next}]; }} bb{side}: {{ {effect} -> bb{next}; }}"
        )
    };
    let text = format!(
        "{GOOD} fn two<'a>(a: &'a i32, b: &'a i32) -> &'a i32;
         fn f(x: i32, s: &i32) {{ let p: &i32; let t: &i32; {}
             bb0: {{ p = &x; t = copy s; {} goto -> bb1; }} {} {} bb121: {{ FakeRead(t); return; }} }}",
        each(&|n| format!("let r{n}: &i32;")),
        each(&|n| format!("r{n} = copy s;")),
        each(&|n| branch(n, format!("r{n} = copy p; goto"))),
        each(&|n| branch(30 + n, format!("t = two(copy t, copy r{n})"))),
    );
    let run = pcg("analyze --format summary --limit conditions=50000 --limit effort=1000000", text);
    run.fails(1, "the limit `conditions`");
    assert!(run.out.contains("1 ok, 0 rejected, 1 unsupported"), "{run:?}");
}

#[test]
fn a_file_without_bodies_gets_a_note() {
    pcg("analyze", "").fails(0, "there is no function with a body");
}
