//! `pcg analyze --format svg` and `--format dot`.

use crate::*;

const BORROW: &str = "fn f(x: i32) { let r: &mut i32; bb0: { r = &mut x; *r = const 1; return; } }";

#[test]
fn at_and_phase_choose_a_state_and_without_them_it_is_the_cfg() {
    for format in ["svg", "dot"] {
        let draw =
            |options| pcg(&format!("analyze --format {format} {options}"), BORROW).succeeds();
        let after = draw("--at bb0");
        assert!(after.contains("fn f at bb0[0]:post_main") && after.contains("borrow (mutable)"));
        assert_eq!(after, draw("--at bb0[0] --phase post_main --jobs 1"));
        assert!(!draw("--at bb0 --phase initial").contains("borrow (mutable)"));
        assert!(draw("").contains("1  *r = const 1"));
    }
}

#[test]
fn an_svg_is_of_one_function() {
    let both = [GOOD, BORROW].concat();
    let run = pcg("analyze --format svg", &both);
    run.fails(2, "there are 2 (`good`, `f`): choose one with `--function`");
    assert_eq!(run.out, "");
    let chosen = pcg("analyze --format svg --function f", &both).succeeds();
    assert_eq!(chosen, pcg("analyze --format svg", BORROW).succeeds());
    assert!(pcg("analyze --format svg --at bb0[1]", &both).succeeds().starts_with("<svg "));
    assert_eq!(pcg("analyze --format dot", &both).succeeds().matches("digraph").count(), 2);
}

#[test]
fn nothing_to_draw_is_an_error() {
    pcg("analyze --format svg", "struct S {}").fails(2, "no function with a body to draw");
    pcg("analyze --format svg --at bb9", BORROW).fails(2, "no function has a statement `bb9[0]`");
    pcg("analyze --format dot --phase initial", BORROW).fails(2, "--at <LOCATION>");
    pcg("analyze --at bb0 --phase initial", BORROW).fails(2, "`--phase` needs `--format svg`");
}

#[test]
fn a_run_without_a_picture_writes_no_file() {
    let folder = Folder::new().with("old.svg", "old");
    for (program, status) in [(REJECTED.to_owned(), 1), ([GOOD, BORROW].concat(), 2)] {
        folder.pipe("analyze --format svg -o old.svg -", &program).fails(status, "left as it was");
        assert_eq!(folder.pipe("analyze --format svg -o new.svg -", &program).status, status);
        assert!(folder.read("old.svg") == b"old" && !folder.path("new.svg").exists());
    }
    folder.pipe("analyze --format svg -o old.svg -", BORROW).succeeds();
    assert!(folder.read("old.svg").starts_with(b"<svg "));
}
