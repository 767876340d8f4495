//! `pcg view` as a command. What its page does is tested in `tests/viewer`.

use std::fs;

use crate::*;

#[test]
fn the_page_lists_each_function_with_its_status() {
    let folder = Folder::new().with("a.mir", [GOOD, REJECTED, IRREDUCIBLE].concat());
    assert_eq!(folder.pcg("view a.mir -o a.html").status, 1);
    let page = String::from_utf8(folder.read("a.html")).unwrap();
    assert!(
        page.contains(r#"[["good","ok"],["rejected","rejected"],["irreducible","unsupported"]]"#)
    );
    assert!(
        folder.pcg("view a.mir --function good -o -").succeeds().contains(r#"[["good","ok"]]"#)
    );
}

#[test]
fn a_failed_run_keeps_the_old_page() {
    let folder = Folder::new().with("a.mir", [GOOD, MALFORMED].concat()).with("a.html", "old");
    folder.pcg("view a.mir -o a.html").fails(2, "is left as it was");
    folder.pcg("view a.mir -o a.mir").fails(2, "it is one of the inputs");
    folder.pcg("view missing.mir -o new.html").fails(2, "cannot read");
    assert_eq!(folder.read("a.html"), b"old");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn no_text_of_the_input_can_open_or_close_an_element() {
    let folder =
        Folder::new().with("a.mir", include_str!("../viewer/hostile.mir")).with("b.mir", GOOD);
    let tags = |name| folder.pcg(&format!("view {name} -o -")).succeeds().matches('<').count();
    assert_eq!(tags("a.mir"), tags("b.mir"));
}

#[test]
fn the_page_does_not_depend_on_the_threads() {
    let folder = Folder::new().with("a.mir", include_str!("../../ir-examples/17-tree-insert.mir"));
    let page = |jobs| folder.pcg(&format!("view a.mir -o - --jobs {jobs}")).succeeds();
    assert!(page(1) == page(3));
}
