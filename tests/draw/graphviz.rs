//! The DOT, judged by Graphviz.

use std::io::{Seek, Write};
use std::process::Command;

use roxmltree::ParsingOptions;

use crate::*;

/// What `dot` makes of some graphs. A warning counts as a refusal.
fn dot(format: &str, graphs: &str) -> String {
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(graphs.as_bytes()).unwrap();
    input.rewind().unwrap();
    let output = Command::new("dot").arg(format).stdin(input).output().expect("`dot` is installed");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && errors.is_empty(), "{errors}\n{graphs}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs Graphviz"]
fn it_lays_out_every_state_and_cfg_of_every_example() {
    for analysis in examples() {
        let mut graphs: Vec<_> = states(&analysis).iter().map(|it| draw::state(it).dot()).collect();
        graphs.push(draw::cfg(&analysis).dot());
        let layouts = dot("-Tplain", &graphs.concat());
        assert_eq!(layouts.lines().filter(|&line| line == "stop").count(), graphs.len());
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn it_shows_names_as_they_are() {
    for picture in awkward_pictures() {
        let text = dot("-Tsvg", &picture.dot());
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let svg = Document::parse_with_options(&text, options).unwrap();
        let named = texts(svg.root()).into_iter().filter(|it| it.contains(SHOWN_NAME));
        assert_eq!(named.count(), 2, "{text}");
    }
}
