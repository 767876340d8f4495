//! Dumps that are not as rustc wrote them.

use pcg_engine::internals::convert_dump;

use crate::Folder;

fn dumps(source: &str) -> Vec<String> {
    let folder = Folder::new().with("a.rs", source);
    folder.run("import a.rs -o out --keep-dumps kept").ends(0, "");
    let files = folder.files("kept").into_iter();
    let dumps = files.filter(|(path, _)| path.extension().is_some_and(|it| it == "mir"));
    dumps.map(|(_, bytes)| String::from_utf8(bytes).unwrap()).collect()
}

#[test]
fn a_damaged_dump_is_converted_or_refused_without_a_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for dump in dumps(include_str!("rust/accepted.rs")).iter().filter(|dump| dump.len() < 20_000) {
        // Without the dump of its closure, a body that makes one may be refused as it is.
        if let Err(reason) = convert_dump(dump) {
            assert!(reason.contains("captures by value"), "{reason}");
            continue;
        }
        let marks: Vec<_> =
            dump.match_indices(|it: char| !it.is_alphabetic() && it != ' ').collect();
        for _ in 0..40 {
            let (at, old) = marks[random.usize(..marks.len())];
            let new = random.choice(["", "(", ")", "<", "]", "{", "\"", "9", "é", "\n"]).unwrap();
            let damaged = [&dump[..at], new, &dump[at + old.len()..]].concat();
            refused += usize::from(convert_dump(&damaged).is_err());
        }
    }
    assert!(refused > 0);
}

#[test]
fn a_block_that_comes_twice_is_refused() {
    let dump = dumps("pub fn f() { drop(String::new()); }\n").remove(0);
    assert!(convert_dump(&dump).is_ok());
    let reason = convert_dump(&dump.replace("    bb1: {", "    bb0: {")).unwrap_err();
    assert!(reason.contains("out of order"), "{reason}");
}

#[test]
fn the_cross_check_notices_a_missing_constraint() {
    let source = "pub fn f(mut n: u32) { let r = std::convert::identity(&mut n); *r = 1; }\n";
    let folder = Folder::new().with("a.rs", source);
    let import = "import a.rs -o out --cross-check --keep-dumps kept";
    folder.run(import).ends(0, "");
    let dump = "kept/dumps/file/imported.f.-------.nll.0.mir";
    let text = folder.text(dump);
    let kept: Vec<_> = text.lines().filter(|line| !line.contains("due to CallArgument")).collect();
    folder.with(dump, kept.join("\n")).run(import).ends(1, "only rustc has the loan");
}
