//! Paths, and files as people save them.

use crate::*;

#[test]
fn a_folder_is_its_mir_files_in_order() {
    let names = ["b.mir", "a/deep/with space.MIR", "c.txt", "a.mir"];
    let folder = names.iter().fold(Folder::new(), |it, name| it.with(&format!("in/{name}"), GOOD));
    let text = folder.pcg("analyze in in/b.mir in/c.txt").succeeds().replace('\\', "/");
    let files = text.lines().filter_map(|line| line.strip_prefix("// in/"));
    assert!(files.eq(["a/deep/with space.MIR", "a.mir", "b.mir", "c.txt"]), "{text}");
}

#[test]
fn a_folder_without_programs_is_an_error() {
    Folder::new().with("in/notes.txt", "").pcg("test in").fails(2, "no `.mir` file in `in`");
}

#[cfg(unix)]
#[test]
fn a_cycle_of_links_is_walked_once() {
    let folder = Folder::new().with("in/a.mir", GOOD);
    std::os::unix::fs::symlink(".", folder.path("in/again")).unwrap();
    assert!(folder.pcg("check in").succeeds().starts_with("1 functions"));
}

#[test]
fn every_encoding_gives_the_same_result() {
    let program = "// é\nfn größe(s: String) {\n\tbb0: { s = move s; return; } }
        fn f() -> i32 { bb0: { /* é */ return; } }";
    let clean = pcg("analyze", program);
    clean.fails(1, "<stdin>:4:40");
    let legacy = program.split('é').map(str::as_bytes).collect::<Vec<_>>().join(&0xe9);
    for bytes in [
        format!("\u{feff}{program}").into_bytes(),
        program.replace('\n', "\r\n").into_bytes(),
        utf16(program, u16::to_le_bytes),
        utf16(program, u16::to_be_bytes),
        legacy,
    ] {
        let run = pcg("analyze", bytes);
        assert_eq!(Run { err: run.err.replace('\u{fffd}', "é"), ..run }, clean);
    }
}

#[test]
fn text_that_cannot_be_decoded_gets_a_located_error() {
    let run = pcg("check", b"// caf\xe9\nconst S: u8; fn caf\xe9();");
    run.fails(2, "not valid UTF-8\n --> <stdin>:2:20");
    let unpaired = [utf16("\nab", u16::to_le_bytes), vec![0x00, 0xd8]].concat();
    pcg("check", unpaired).fails(2, "not valid UTF-16\n --> <stdin>:2:3");
    pcg("check", &utf16(GOOD, u16::to_le_bytes)[2..]).fails(2, "no byte order mark");
}
