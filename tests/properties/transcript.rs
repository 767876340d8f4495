//! An analysis as text that does not depend on the numbers of its blocks or the order of edges.

use std::collections::BTreeMap;

use pcg_engine::internals::borrowck::Checker;
use pcg_engine::ir::{BlockId, Location};
use pcg_engine::{Action, Analysis, Paths, Phase, State};

use crate::judge::{Subject, body, locations};

/// New names for some words.
pub type Names = BTreeMap<String, String>;

pub fn rename(text: &str, names: &Names) -> String {
    let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
    let mut renamed = String::new();
    for piece in text.split_inclusive(is_separator) {
        let word = piece.trim_end_matches(is_separator);
        renamed.extend([names.get(word).map_or(word, String::as_str), &piece[word.len()..]]);
    }
    renamed
}

/// How much two analyses must have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    States,
    StatesAndActions,
}

/// Checks that two programs, the second with `names` in place of the first's, get the same result.
pub fn assert_alike(sources: [&str; 2], names: &Names, checker: Checker, detail: Detail) {
    let [first, second] = sources.map(|source| Subject::new(&body(source), checker));
    assert_eq!(first.is_some(), second.is_some(), "the verdicts differ on\n{}", sources[1]);
    let (Some(first), Some(second)) = (first, second) else { return };
    let old_names = names.iter().map(|(old, new)| (new.clone(), old.clone())).collect();
    let first = transcript(&first.analysis, &Names::new(), detail);
    let second = transcript(&second.analysis, &old_names, detail);
    assert!(first.keys().eq(second.keys()));
    for ((point, own), theirs) in first.iter().zip(second.values()) {
        assert_eq!(own, theirs, "at {point}, against\n{}", sources[1]);
    }
}

/// The lines that describe each point.
fn transcript(analysis: &Analysis, names: &Names, detail: Detail) -> BTreeMap<String, Vec<String>> {
    let (body, cfg, mut cursor) = (analysis.body(), analysis.cfg(), analysis.cursor());
    let name = |block| rename(&body.display_block(block).to_string(), names);
    let mut transcript = BTreeMap::new();
    for &block in cfg.order() {
        let samples = sample_paths(analysis, block, &name);
        let on = |paths: Paths| -> String {
            samples.iter().map(|path| if paths.contains(path) { '1' } else { '0' }).collect()
        };
        let describe_state = |state: &State| {
            let places = state.capabilities().into_iter();
            let places = places.map(|(p, held)| format!("{p}: {held} since {}", state.latest(&p)));
            let edges = state.edges().map(|(edge, paths)| format!("{edge} on {}", on(paths)));
            let mut lines: Vec<_> = places.chain(edges).map(|line| rename(&line, names)).collect();
            lines.sort();
            lines
        };
        let describe_actions = |actions: Vec<Action>| -> Vec<String> {
            let describe = |action: &Action| {
                let (text, paths) = (action.to_string(), action.paths());
                let text = text.strip_suffix(&format!(" {paths}")).unwrap_or(&text);
                format!("{} on {}", rename(text, names), on(paths))
            };
            actions.iter().filter(|_| detail == Detail::StatesAndActions).map(describe).collect()
        };
        let mut record = |at: Location, what: String, lines| {
            transcript.insert(format!("{}[{}] {what}", name(block), at.index), lines);
        };
        for (at, phase) in [
            (Location::start(block), Phase::Initial),
            (Location::start(block), Phase::PreOperands),
            (body.end(block), Phase::PostMain),
        ] {
            record(at, phase.to_string(), describe_state(cursor.seek(at, phase).unwrap()));
        }
        for at in locations(body, block) {
            let actions = Phase::ALL.into_iter().flat_map(|phase| analysis.actions(at, phase));
            record(at, "actions".to_owned(), describe_actions(actions.collect()));
        }
        for &target in cfg.successors(block) {
            let actions = describe_actions(analysis.edge_actions(block, target).unwrap());
            record(body.end(block), format!("to {}", name(target)), actions);
        }
    }
    transcript
}

/// Some paths to a block that take no back edge, chosen by the names of the blocks alone.
pub fn sample_paths(
    analysis: &Analysis,
    block: BlockId,
    name: &impl Fn(BlockId) -> String,
) -> Vec<Vec<BlockId>> {
    let (cfg, mut rng) = (analysis.cfg(), fastrand::Rng::with_seed(0));
    let mut sample = || {
        let mut path = vec![block];
        while path[0] != BlockId::ENTRY {
            let mut earlier = cfg.predecessors(path[0]).to_vec();
            earlier.retain(|&from| !cfg.is_back_edge(from, path[0]));
            earlier.sort_by_cached_key(|&from| name(from));
            path.insert(0, rng.choice(earlier).unwrap());
        }
        path
    };
    (0..8).map(|_| sample()).collect()
}
