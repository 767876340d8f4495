//! Stored, newer and damaged documents.

use pcg_engine::json::{self, Capability, Phase, Status};
use serde_json::{Value, json};

/// Written by version 1. It must never be changed.
const SAMPLE: &str = include_str!("version-1.json");

fn sample() -> Value {
    serde_json::from_str(SAMPLE).unwrap()
}

fn refusal(text: &str) -> String {
    json::read(text).unwrap_err().to_string()
}

#[test]
fn version_1_still_opens() {
    let functions = json::read(SAMPLE).unwrap().files.remove(0).functions;
    assert_eq!(functions[1].status, Status::Rejected);
    assert_eq!(functions[1].errors[0].span.as_ref().unwrap().start.line, 7);

    let graph = functions[0].graph.as_ref().unwrap();
    let state = graph.state(2, 0, Phase::Initial).unwrap();
    let y = graph.places.iter().position(|place| place.text == "y").unwrap();
    assert_eq!(graph.capability(&state, y), Capability::None);
    let is_of_y = |edge: usize| graph.nodes[graph.edges[edge].sources[0]].place == Some(y);
    let (_, &condition) = state.edges.iter().find(|(edge, _)| is_of_y(**edge)).unwrap();
    assert!(graph.holds(condition, &[0, 1, 2]) && !graph.holds(condition, &[0, 2]));
    assert_eq!(graph.validity_conditions(condition), [(0, 1)].into());
}

#[test]
fn unknown_fields_are_ignored() {
    let extended = SAMPLE.replace("{\"", "{\"novelty\":[{}],\"");
    assert_eq!(json::read(&extended), Ok(json::read(SAMPLE).unwrap()));
}

#[test]
fn a_newer_version_is_named_whatever_else_it_holds() {
    let error = refusal("{\"files\": 7,\n\"format_version\": 2}");
    assert!(
        error.starts_with("2:") && error.contains("format_version 2 is newer than 1"),
        "{error}"
    );
}

#[test]
fn errors_are_located() {
    assert_eq!(refusal("{}"), "1:2: missing field `format_version`");
    assert!(refusal("").starts_with("1:1: EOF"));
    let error = refusal(&SAMPLE.replace("\"rejected\"", "\"refused\""));
    assert!(error.starts_with("4:") && error.contains("unknown variant `refused`"), "{error}");
}

#[test]
fn numbers_that_name_nothing_and_cycles_are_refused() {
    for (pointer, value, cause) in [
        ("/edges/0/targets", json!([999]), "in edges[0]: there is no node 999"),
        ("/decisions/0/yes", json!(0), "in decisions[0]: there is no earlier decision 0"),
        ("/conditions/1/test", json!(999), "in conditions[1]: there is no decision 999"),
        ("/blocks/1/predecessors", json!([1]), "in blocks[1]: its start does not follow"),
        ("/blocks/1/start", json!({"latest": [[0, 999]]}), "in blocks[1]: there is no label 999"),
        ("/entry/capabilities", json!([[999, "E"]]), "in entry: there is no place 999"),
    ] {
        let mut document = sample();
        *document["files"][0]["functions"][0]["graph"].pointer_mut(pointer).unwrap() = value;
        let error = refusal(&document.to_string());
        assert!(error.starts_with("1:") && error.contains(cause), "{error}");
    }
}
