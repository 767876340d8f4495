//! What rustc accepts is accepted and verified, and what it rejects is rejected at the same line.

use std::collections::BTreeSet;

use crate::Folder;

#[test]
fn every_body_of_accepted_rust_is_imported_and_verified() {
    let folder = Folder::new().with("a.rs", include_str!("rust/accepted.rs"));
    let run = folder.run("import a.rs -o out --cross-check --keep-dumps kept").ends(0, "Imported");
    let is_dump = |path: &std::path::Path| path.extension().is_some_and(|it| it == "mir");
    let count = folder.files("kept").iter().filter(|file| is_dump(&file.0)).count();
    assert!(count >= 30);
    assert!(run.out.contains(&format!("{count} imported, 0 left out")), "{run:#?}");
    assert!(run.out.contains(&format!("{count} bodies agree")), "{run:#?}");
    folder.run("fmt --check out").ends(0, "");
    for checker in ["nll", "polonius"] {
        let run = folder.run(&format!("verify out --checker {checker}")).ends(0, "");
        assert!(run.out.starts_with(&format!("{count} functions: {count} ok")), "{run:#?}");
    }
}

#[test]
fn the_output_has_the_names_and_lines_of_the_source() {
    let source = "pub fn grow(items: &mut Vec<usize>) {\n    let size = items.len();\n    \
        items.push(size);\n}\n";
    let folder = Folder::new().with("a.rs", source);
    folder.run("import a.rs -o out").ends(0, "");
    insta::assert_snapshot!(folder.text("out/a.mir"));
}

/// The number in `--> FILE:LINE:COLUMN`.
fn line_of(arrow: &str) -> usize {
    arrow.rsplit(':').nth(1).unwrap().parse().unwrap()
}

/// The first line of each error, with the line that it points to.
fn errors(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let pairs = text.lines().zip(text.lines().skip(1));
    let errors = pairs.filter(|(head, arrow)| head.starts_with("error") && arrow.contains("-->"));
    errors.map(|(head, arrow)| (head, line_of(arrow)))
}

#[test]
fn rejected_rust_is_rejected_where_rustc_rejects_it() {
    let source = include_str!("rust/rejected.rs");
    let marked = source.lines().zip(1..).filter(|(line, _)| !line.starts_with("//!"));
    let expected: BTreeSet<(usize, &str)> =
        marked.filter_map(|(line, number)| Some((number, line.split_once("//~ ")?.1))).collect();
    let folder = Folder::new().with("a.rs", source);
    let import = folder.run("import a.rs -o out").ends(0, "the compiler found errors");
    let by_rustc: BTreeSet<usize> = errors(&import.err).map(|(_, line)| line).collect();
    assert_eq!(by_rustc, expected.iter().map(|(line, _)| *line).collect());

    let (check, output) = (folder.run("check out").ends(1, ""), folder.text("out/a.mir"));
    let output: Vec<&str> = output.lines().collect();
    let source_line = |line: usize| {
        let mut comments =
            output[..line].iter().rev().filter_map(|it| it.trim().strip_prefix("// "));
        comments.next().unwrap().split_once(':').unwrap().0.parse().unwrap()
    };
    let found: BTreeSet<(usize, &str)> = errors(&check.err)
        .map(|(head, line)| (source_line(line), head.split(['[', ']']).nth(1).unwrap()))
        .collect();
    let differences: Vec<_> = found.symmetric_difference(&expected).collect();
    assert!(differences.is_empty(), "{differences:?}\n{}", check.err);
}
