//! Walks through a function, and records each state as its difference from the one before.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::answers::Answers;
use super::data::{self, Delta, Stop};
use super::source::Excerpt;
use super::tables::{Tables, letter};
use crate::diagnostic::Diagnostic;
use crate::graph::{RawEdge, SlotId};
use crate::ir::{BlockId, Local};
use crate::paths::Cond;
use crate::query::Provenance;
use crate::{Action, Analysis, Edge, Paths, Phase, State};

/// A function whose states take more entries than this to record gets no pictures.
const MOST_ENTRIES: usize = 1_000_000;
/// Reading so many places, or writing so many bytes of an action, counts as one entry.
const WORK_PER_ENTRY: usize = 16;

pub(super) struct Timeline {
    pub stops: Vec<Stop>,
    pub answers: Vec<data::Answer>,
}

/// The entry, then in reverse postorder each block's start, its statements and its exits.
pub(super) fn record(
    analysis: &Analysis,
    excerpt: &Excerpt,
    tables: &mut Tables,
) -> Result<Timeline, Diagnostic> {
    let (body, cfg, provenance) = (analysis.body(), analysis.cfg(), Provenance::new(analysis));
    let (mut recorder, lead) = Recorder::new(analysis.entry_state(), tables);
    let mut answers = Answers::default();
    let stop = |kind, name, block: BlockId, lead| {
        let (block, phases) = (block.index(), Vec::new());
        Stop { kind, name, block, to: None, range: None, lead, phases, scene: 0 }
    };
    let mut stops = vec![Stop {
        phases: vec![recorder.phase(&analysis.entry_actions())?],
        ..stop("entry", "entry".to_owned(), BlockId::ENTRY, lead)
    }];
    let mut previous = None;
    for &block in cfg.order() {
        let name = body.display_block(block).to_string();
        for history in provenance.in_block(block) {
            let (at, phase) = (history.location(), history.phase());
            if (at.index, phase) == (0, Phase::Initial) {
                let lead = recorder.go_to(history.state().clone());
                // After a jump, the same state may have another history.
                if previous.is_none_or(|previous| cfg.predecessors(block) != [previous]) {
                    recorder.stale.extend(recorder.listed.keys());
                    recorder.work += recorder.listed.len();
                }
                let answers = answers.update(&history, &mut recorder);
                let phases = vec![data::Phase { actions: Vec::new(), answers }];
                stops.push(Stop { phases, ..stop("start", name.clone(), block, lead) });
            }
            if phase == Phase::Initial {
                let (name, range) = (body.display_location(at), excerpt.range(body.span_at(at)));
                let stop = stop("statement", name.to_string(), block, Delta::default());
                stops.push(Stop { range: Some(range), ..stop });
            }
            let mut record = recorder.phase(&analysis.actions(at, phase))?;
            record.answers = answers.update(&history, &mut recorder);
            stops.last_mut().expect("a statement has begun").phases.push(record);
        }
        let (last, range) = (recorder.state.clone(), excerpt.range(body.span_at(body.end(block))));
        for &to in cfg.successors(block) {
            let (name, lead) =
                (format!("{name}->{}", body.display_block(to)), recorder.go_to(last.clone()));
            let phases =
                vec![recorder.phase(&analysis.edge_actions(block, to).unwrap_or_default())?];
            let (to, range) = (Some(to.index()), Some(range));
            stops.push(Stop { to, range, phases, ..stop("edge", name, block, lead) });
        }
        previous = Some(block);
    }
    Ok(Timeline { stops, answers: answers.finish() })
}

/// Knows what the page knows at the end of what has been recorded.
pub(super) struct Recorder<'t, 'a> {
    pub tables: &'t mut Tables<'a>,
    state: State,
    /// The allocated locals and the current places in the graph, with their capabilities.
    pub listed: BTreeMap<SlotId, &'static str>,
    /// The places whose local has changed since this was last emptied.
    pub stale: BTreeSet<SlotId>,
    /// Whether an edge has changed since this was last cleared.
    pub has_new_edges: bool,
    edges: BTreeSet<usize>,
    /// How many edges each current place has.
    degrees: FxHashMap<SlotId, isize>,
    entries: usize,
    work: usize,
}

impl<'t, 'a> Recorder<'t, 'a> {
    /// Also returns the difference between nothing and `state`.
    fn new(state: State, tables: &'t mut Tables<'a>) -> (Recorder<'t, 'a>, Delta) {
        let locals = state.context.body.locals.indices().collect();
        let changed = state.store.graph.edges().collect();
        let (listed, stale, edges, degrees) = Default::default();
        let mut recorder = Recorder {
            tables,
            state,
            listed,
            stale,
            has_new_edges: true,
            edges,
            degrees,
            entries: 0,
            work: 0,
        };
        let delta = recorder.delta(changed, locals);
        (recorder, delta)
    }

    fn phase(&mut self, actions: &[Action]) -> Result<data::Phase, Diagnostic> {
        let mut phase = data::Phase::default();
        for action in actions {
            self.check_size()?;
            let mut state = self.state.clone();
            state.apply(action);
            let (text, reason) = (action.to_string(), action.reason().to_string());
            self.work += text.len();
            phase.actions.push(data::Action { text, reason, delta: self.go_to(state) });
        }
        self.entries += 1;
        self.check_size().map(|()| phase)
    }

    fn check_size(&self) -> Result<(), Diagnostic> {
        if self.entries + self.work / WORK_PER_ENTRY + self.tables.choices <= MOST_ENTRIES {
            return Ok(());
        }
        let message = format!("its states take more than {MOST_ENTRIES} entries to record");
        let error = Diagnostic::new("limit", self.state.context.body.span, message);
        Err(error.help("`pcg analyze --at` shows the states of one statement"))
    }

    fn go_to(&mut self, state: State) -> Delta {
        let differences = state.differences(&self.state);
        let locals =
            differences.places.iter().map(|&slot| state.context.forest[slot].local).collect();
        self.state = state;
        self.delta(differences.edges, locals)
    }

    /// A capability depends only on the facts and edges of its own local, so others are not read.
    fn delta(&mut self, edges: Vec<(RawEdge, Cond)>, mut locals: BTreeSet<Local>) -> Delta {
        let (state, mut delta) = (&self.state, Delta::default());
        let (context, forest) = (&state.context, &state.context.forest);
        for (raw, cond) in edges {
            let edge = self.tables.edge(&Edge::new(context, raw));
            let paths = cond.is_possible().then(|| Paths::new(context, cond, state.block));
            delta.edges.push((edge, paths.map(|paths| self.tables.condition(&paths))));
            let change = match cond.is_possible() {
                true => isize::from(self.edges.insert(edge)),
                false => -isize::from(self.edges.remove(&edge)),
            };
            let nodes = self.tables.ends(edge).filter_map(|node| self.tables.nodes.get_index(node));
            for slot in nodes.filter_map(|(node, _)| node.current_slot()) {
                *self.degrees.entry(slot).or_default() += change;
                locals.insert(forest[slot].local);
            }
            self.has_new_edges = true;
        }
        for local in locals {
            let root = forest.root(local);
            self.work += forest[root].end.index() - root.index();
            for slot in (root.index()..forest[root].end.index()).map(SlotId::new) {
                let is_listed = (slot == root && state.is_allocated(local))
                    || self.degrees.get(&slot).is_some_and(|&degree| degree > 0);
                let new = is_listed.then(|| letter(state.store.capability(slot, forest)));
                let old = match new {
                    Some(new) => self.listed.insert(slot, new),
                    None => self.listed.remove(&slot),
                };
                self.stale.extend(new.map(|_| slot));
                if old != new {
                    delta.places.push((self.tables.place(slot), new));
                }
            }
        }
        self.entries += delta.edges.len() + delta.places.len();
        delta
    }
}
