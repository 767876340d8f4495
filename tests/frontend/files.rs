//! The cases, and the examples of the manual, go through the whole front end.

use pcg_engine::internals::syntax;

pub fn cases() -> Vec<String> {
    let mut paths: Vec<_> =
        std::fs::read_dir("tests/cases").unwrap().map(|e| e.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

pub fn manual_examples() -> Vec<String> {
    let blocks = include_str!("../../spec/ir.md").split("```mir\n").skip(1);
    blocks.map(|block| block.split_once("```").unwrap().0.to_owned()).collect()
}

#[test]
fn cases_and_examples_lower_and_are_formatted() {
    let files = [cases(), manual_examples()].concat();
    assert!(files.len() > 30);
    for text in files {
        super::lower(&text);
        assert_eq!(syntax::format(&text).unwrap(), text);
    }
}

#[test]
fn statements_of_the_cases_display_as_written() {
    for text in cases() {
        for body in super::lower(&text).bodies {
            for statement in super::statements(&body) {
                assert!(text.contains(&format!(" {statement};\n")), "{statement}");
            }
        }
    }
}
