//! `pcg fmt` and `-o`, which must lose nothing.

use std::fs;

use crate::*;

const UNFORMATTED: &str = "fn good(){bb0:{return;}}\n";

#[test]
fn fmt_rewrites_what_parses_and_leaves_the_rest() {
    let folder = Folder::new().with("a.mir", MALFORMED).with("b.mir", UNFORMATTED);
    folder.pcg("fmt .").fails(2, "a.mir:1:");
    assert_eq!(folder.read("a.mir"), MALFORMED.as_bytes());
    assert_eq!(folder.read("b.mir"), GOOD.as_bytes());
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn fmt_check_only_reports() {
    let folder = Folder::new().with("a.mir", GOOD).with("b.mir", format!("// b\n{UNFORMATTED}"));
    assert_eq!(folder.pcg("fmt --check a.mir").succeeds(), "");
    let run = folder.pcg("fmt --check a.mir b.mir");
    assert_eq!((run.status, &*run.out), (1, "b.mir:2: needs formatting\n"));
    assert!(folder.read("b.mir").ends_with(UNFORMATTED.as_bytes()));
}

#[test]
fn fmt_is_a_filter() {
    assert_eq!(pcg("fmt", UNFORMATTED).succeeds(), GOOD);
    assert_eq!(pcg("fmt", GOOD).succeeds(), GOOD);
    assert_eq!(pcg("fmt --check", UNFORMATTED).status, 1);
}

#[test]
fn fmt_keeps_the_encoding_and_every_byte_of_a_comment() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        |text| [b"// \xe9 \xef\xbf\xbd \x93\xfa\n", text.as_bytes(), b"// \xe2\x82\n"].concat(),
    ];
    for encode in encodings {
        let folder = Folder::new().with("a.mir", encode(UNFORMATTED));
        folder.pcg("fmt a.mir").succeeds();
        assert_eq!(folder.read("a.mir"), encode(GOOD));
        folder.pcg("fmt --check a.mir").succeeds();
    }
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new().with("real/a.mir", UNFORMATTED).with("locked.mir", UNFORMATTED);
    let mode = |name| folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
    let set = |name, mode| fs::set_permissions(folder.path(name), PermissionsExt::from_mode(mode));
    let usual = mode("locked.mir");
    set("real/a.mir", 0o640).unwrap();
    set("locked.mir", 0o444).unwrap();
    symlink("real/a.mir", folder.path("link.mir")).unwrap();

    folder.pcg("fmt locked.mir link.mir").fails(2, "`locked.mir`: it is read-only");
    assert!(folder.path("link.mir").is_symlink());
    assert_eq!((folder.read("real/a.mir"), mode("real/a.mir")), (GOOD.into(), 0o640));
    folder.pcg("analyze link.mir -o new.txt").succeeds();
    assert_eq!(mode("new.txt"), usual);
}

#[test]
fn output_goes_to_a_file() {
    let folder = Folder::new().with("a.mir", GOOD).with("out.txt", "old");
    assert_eq!(folder.pcg("analyze a.mir -o out.txt").succeeds(), "");
    assert_eq!(folder.read("out.txt"), folder.pcg("analyze a.mir -o -").succeeds().as_bytes());
    folder.pcg("analyze a.mir -o missing/out.txt").fails(2, "cannot write `missing/out.txt`");
}

#[test]
fn a_failed_run_replaces_no_file() {
    let folder =
        Folder::new().with("a.mir", GOOD).with("bad.mir", MALFORMED).with("out.txt", "old");
    folder.pcg("analyze a.mir bad.mir -o out.txt").fails(2, "left as it was");
    folder.pcg("analyze a.mir -o ./a.mir").fails(2, "one of the inputs");
    folder.pcg("analyze missing.mir -o empty.txt").fails(2, "cannot read");
    assert_eq!((folder.read("out.txt"), folder.read("a.mir")), ("old".into(), GOOD.into()));
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);

    folder.pcg("analyze a.mir bad.mir -o new.txt").fails(2, "syntax");
    assert!(String::from_utf8(folder.read("new.txt")).unwrap().contains("fn good"));
}
