//! The JSON format (spec/json.md).

mod command;
mod reading;
mod replay;
mod size;

use pcg_engine::{Analysis, Program, SourceFile, json};

fn analyze(source: &str) -> Analysis {
    Program::parse(source).function("f").unwrap().analyze().unwrap()
}

fn write(source: &str, analysis: &Analysis) -> String {
    json::write(&SourceFile::new("f.mir", source), [analysis])
}

/// The graph of the first function.
fn read(text: &str) -> json::Graph {
    json::read(text).unwrap().files.remove(0).functions.remove(0).graph.unwrap()
}

#[test]
fn the_schema_is_current() {
    const PATH: &str = "spec/pcg.schema.json";
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(PATH, json::schema()).unwrap();
    }
    let is_current = std::fs::read_to_string(PATH).unwrap() == json::schema();
    assert!(is_current, "{PATH} is out of date; set UPDATE_DOCS=1 to replace it");
}
