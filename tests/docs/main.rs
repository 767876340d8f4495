//! The examples of the README and the manual.
//!
//! `UPDATE_DOCS=1 cargo test --test docs` rewrites the `console` blocks and the picture.

use std::io::{self, Read, Write};
use std::ops::Range;
use std::process::{Command, Stdio};
use std::{env, fs};

/// Each page by its path, with its text.
fn pages() -> Vec<(String, String)> {
    let names = fs::read_dir("spec").unwrap().map(|entry| entry.unwrap().file_name());
    let paths = names.map(|name| format!("spec/{}", name.display()));
    let paths = paths.filter(|path| path.ends_with(".md")).chain(["README.md".to_owned()]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The contents of the fenced blocks in a language.
fn blocks(page: &str, language: &str) -> Vec<Range<usize>> {
    let fence = format!("\n```{language}\n");
    let starts = page.match_indices(&fence).map(|(at, _)| at + fence.len());
    starts.map(|start| start..start + page[start..].find("\n```").unwrap() + 1).collect()
}

/// Whether `pcg` succeeds, and what it shows on a terminal.
fn pcg(arguments: &str, input: &str) -> (bool, String) {
    let (mut reader, writer) = io::pipe().unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_pcg"))
        .args(arguments.split_whitespace().map(|word| word.trim_matches('\'')))
        .stdin(Stdio::piped())
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let mut output = String::new();
    reader.read_to_string(&mut output).unwrap();
    (child.wait().unwrap().success(), output)
}

/// A `console` block with the output that its commands have now.
fn replay(block: &str) -> String {
    let (mut lines, mut replayed) = (block.lines(), String::new());
    assert!(block.starts_with("$ "), "a console block starts with a command:\n{block}");
    while let Some(command) = lines.find_map(|line| line.strip_prefix("$ ")) {
        replayed += &format!("$ {command}\n");
        let arguments = command.strip_prefix("pcg ").or(command.strip_prefix("cargo run -q -- "));
        let mut arguments = arguments.expect("a console block runs only `pcg`; others are `sh`");
        let mut input = String::new();
        if let Some(before) = arguments.strip_suffix("<<'END'") {
            arguments = before;
            input
                .extend(lines.by_ref().take_while(|&line| line != "END").flat_map(|it| [it, "\n"]));
            replayed += &format!("{input}END\n");
        }
        replayed += &pcg(arguments, &input).1;
    }
    replayed
}

#[test]
fn mir_blocks_pass_pcg_test() {
    let mut count = 0;
    for (path, page) in pages() {
        for block in blocks(&page, "mir") {
            let (passes, output) = pcg("test -", &page[block.clone()]);
            assert!(passes, "{path}, line {}:\n{output}", page[..block.start].lines().count());
            count += 1;
        }
    }
    assert!(count > 0);
}

#[test]
fn console_blocks_show_what_pcg_prints() {
    assert!(!blocks(include_str!("../../README.md"), "console").is_empty());
    for (path, page) in pages() {
        let mut updated = page.clone();
        for block in blocks(&page, "console").into_iter().rev() {
            let (written, replayed) = (&page[block.clone()], replay(&page[block.clone()]));
            let is_current = written == replayed;
            assert!(
                is_current || env::var_os("UPDATE_DOCS").is_some(),
                "{path} is out of date; set UPDATE_DOCS=1 to replace\n{written}\nby\n{replayed}"
            );
            updated.replace_range(block, &replayed);
        }
        if updated != page {
            // By renaming, so that the other tests never read half a page.
            fs::write(format!("{path}.new"), updated).unwrap();
            fs::rename(format!("{path}.new"), path).unwrap();
        }
    }
}

#[test]
fn rust_blocks_are_doctests() {
    for (path, page) in pages() {
        let is_included = include_str!("../../src/lib.rs").contains(&format!("\"../{path}\""));
        assert!(is_included || blocks(&page, "rust").is_empty(), "src/lib.rs must include {path}");
    }
}

#[test]
fn links_lead_to_files() {
    for (path, page) in pages() {
        let folder = std::path::Path::new(&path).parent().unwrap();
        let prose: String = page.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter(|link| !link.starts_with("http")) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(folder.join(target).exists(), "{path} links to {target}");
        }
    }
}

#[test]
fn the_picture_is_what_the_command_in_the_readme_draws() {
    const PICTURE: &str = "spec/validity-conditions.svg";
    let readme = include_str!("../../README.md");
    assert!(readme.contains(&format!("]({PICTURE})")));
    let output = format!(" -o {PICTURE}");
    let arguments = readme.lines().find_map(|it| it.strip_prefix("pcg ")?.strip_suffix(&output));
    let (succeeds, drawn) = pcg(arguments.expect("the README has the command"), "");
    assert!(succeeds, "{drawn}");
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(PICTURE, &drawn).unwrap();
    }
    let is_current = fs::read_to_string(PICTURE).unwrap() == drawn;
    assert!(is_current, "{PICTURE} is out of date; set UPDATE_DOCS=1 to draw it again");
}
