//! The documents in `exports` were written by the released `pcg`, and must never be changed.

use std::collections::BTreeMap;

use pcg_engine::json::{self, Phase};
use serde_json::{Value, json};

/// Every kind of node, edge, action, reason and step.
const KINDS: &str = include_str!("exports/kinds.json");
/// The option `--at`, and conditions that are given as a difference.
const CONDITIONS: &str = include_str!("exports/conditions.json");
/// Rejected, invalid and unsupported functions, a block that no path reaches, and a missing file.
const ERRORS: &str = include_str!("exports/errors.json");

/// Asserts that `new` has all that `old` has. Its objects may have more fields.
fn assert_keeps(old: &Value, new: &Value, at: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in old {
                let kept = new.get(key).unwrap_or_else(|| panic!("{at}/{key} is lost"));
                assert_keeps(value, kept, &format!("{at}/{key}"));
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            for (index, (old, new)) in old.iter().zip(new).enumerate() {
                assert_keeps(old, new, &format!("{at}/{index}"));
            }
        }
        _ => assert_eq!(old, new, "at {at}"),
    }
}

#[test]
fn no_field_is_lost() {
    for text in [KINDS, CONDITIONS, ERRORS] {
        let rewritten = serde_json::to_value(json::read(text).unwrap()).unwrap();
        assert_keeps(&serde_json::from_str(text).unwrap(), &rewritten, "");
    }
}

/// The seven maps as spec/json.md rebuilds them, with no help from the library.
#[derive(Default)]
struct Maps(BTreeMap<String, BTreeMap<u64, Value>>);

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

const PHASES: [(Phase, &str); 5] = [
    (Phase::Initial, "initial"),
    (Phase::PreOperands, "pre_operands"),
    (Phase::PostOperands, "post_operands"),
    (Phase::PreMain, "pre_main"),
    (Phase::PostMain, "post_main"),
];

impl Maps {
    fn apply(&mut self, changes: &Value) {
        for (name, pairs) in changes.as_object().unwrap() {
            let map = self.0.entry(name.clone()).or_default();
            map.extend(list(pairs).iter().map(|it| (it[0].as_u64().unwrap(), it[1].clone())));
            map.retain(|_, value| !value.is_null());
        }
    }

    /// Shows each state of a block to `visit`, and returns the last.
    fn replay(graph: &Value, block: &Value, visit: &mut dyn FnMut(usize, Phase, &Maps)) -> Maps {
        let mut maps = Maps::default();
        match block["predecessors"][0].as_u64() {
            Some(it) => {
                maps = Maps::replay(graph, &graph["blocks"][it as usize], &mut |_, _, _| {})
            }
            None => maps.apply(&graph["entry"]),
        }
        maps.apply(&block["start"]);
        for (index, statement) in list(&block["statements"]).iter().enumerate() {
            for (phase, name) in PHASES {
                list(&statement[name]).iter().for_each(|action| maps.apply(&action["effect"]));
                visit(index, phase, &maps);
            }
        }
        maps
    }

    fn assert_is(&self, state: &json::State) {
        for (name, map) in [
            ("edges", json!(state.edges)),
            ("capabilities", json!(state.capabilities)),
            ("allocated", json!(state.allocated)),
            ("initialized", json!(state.initialized)),
            ("borrowed", json!(state.borrowed)),
            ("unpacked", json!(state.unpacked)),
            ("latest", json!(state.latest)),
        ] {
            assert_eq!(map, json!(self.0.get(name).cloned().unwrap_or_default()), "in {name}");
        }
    }
}

/// Each graph of a document, as plain JSON and as the library reads it.
fn graphs(text: &str) -> Vec<(Value, json::Graph)> {
    let document: Value = serde_json::from_str(text).unwrap();
    let plain = list(&document["files"]).iter().flat_map(|file| list(&file["functions"]));
    let read = json::read(text).unwrap().files.into_iter().flat_map(|file| file.functions);
    plain
        .zip(read)
        .filter_map(|(plain, read)| Some((plain["graph"].clone(), read.graph?)))
        .collect()
}

#[test]
fn every_state_replays() {
    let mut count = 0;
    for (plain, graph) in [KINDS, CONDITIONS, ERRORS].into_iter().flat_map(graphs) {
        for (number, block) in list(&plain["blocks"]).iter().enumerate() {
            if block["start"].is_null() {
                assert_eq!(graph.state(number, 0, Phase::Initial), None);
                continue;
            }
            Maps::replay(&plain, block, &mut |index, phase, maps| {
                maps.assert_is(&graph.state(number, index, phase).unwrap());
                count += 1;
            });
        }
        let Some(at) = &graph.at else { continue };
        for ((phase, _), whole) in at.phases.iter().zip(list(&plain["at"]["phases"])) {
            let mut maps = Maps::default();
            maps.apply(&whole[1]);
            maps.assert_is(&graph.state(at.block, at.statement, *phase).unwrap());
            count += 1;
        }
    }
    assert_eq!(count, 415);
}

#[test]
fn conditions_keep_their_meaning() {
    let graphs = graphs(CONDITIONS);
    // `r` borrows `y` if `bb1` is taken and `bb3` is not.
    let graph = &graphs[0].1;
    let of_y = graph.state(4, 0, Phase::Initial).unwrap().edges[&1];
    assert!(graph.holds(of_y, &[0, 1, 2, 4]));
    assert!(!graph.holds(of_y, &[0, 2, 4]) && !graph.holds(of_y, &[0, 1, 2, 3, 4]));
    assert_eq!(graph.validity_conditions(of_y), [(0, 1), (2, 4)].into());

    // `r` borrows `z` at the end of a chain of ten branches, which differs from `y` in the last.
    let graph = &graphs[1].1;
    let of_z = graph.state(12, 0, Phase::Initial).unwrap().edges[&2];
    assert_eq!(graph.conditions[of_z].removed, [(9, 10)]);
    let chain = (0..9).map(|block| (block, block + 1)).chain([(9, 11)]);
    assert_eq!(graph.validity_conditions(of_z), chain.collect());
}
