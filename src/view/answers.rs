//! Asks why each listed place has its capability, wherever the answer may have changed.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::data::{self, Answer};
use super::tables::{Tables, letter};
use super::timeline::Recorder;
use crate::graph::SlotId;
use crate::query::{Cause, Event, History, Site};
use crate::{Capability, Place};

/// How many answers, causes, events and links of chains are worked out for one function.
const ALLOWANCE: usize = 2_000_000;

#[derive(Default)]
pub(super) struct Answers {
    distinct: IndexSet<Answer, FxBuildHasher>,
    /// The last one given for each place.
    given: FxHashMap<SlotId, Option<usize>>,
    /// The places whose answers follow chains, and so depend on the edges of other locals.
    chained: BTreeSet<SlotId>,
    spent: usize,
}

impl Answers {
    /// The places whose answers are not what they were at the last call.
    pub fn update(
        &mut self,
        history: &History,
        recorder: &mut Recorder,
    ) -> Vec<(usize, Option<usize>)> {
        let mut stale = std::mem::take(&mut recorder.stale);
        if std::mem::take(&mut recorder.has_new_edges) {
            stale.append(&mut self.chained);
        }
        let mut changes = Vec::new();
        for slot in stale.into_iter().filter(|slot| recorder.listed.contains_key(slot)) {
            let answer = (self.spent < ALLOWANCE).then(|| self.ask(history, slot, recorder.tables));
            if self.given.insert(slot, answer) != Some(answer) {
                changes.push((recorder.tables.place(slot), answer));
            }
        }
        changes
    }

    fn ask(&mut self, history: &History, slot: SlotId, tables: &mut Tables) -> usize {
        let place = Place::new(&history.state().context, slot);
        let why = history.why(&place, Capability::Exclusive);
        if why.causes.iter().any(|cause| !cause.chain.is_empty()) {
            self.chained.insert(slot);
        }
        self.spent += 1 + why
            .causes
            .iter()
            .map(|cause| 1 + cause.chain.len() + cause.events.len())
            .sum::<usize>();
        let answer = Answer {
            capability: letter(why.capability),
            latest: history.state().latest(&place).to_string(),
            causes: why.causes.iter().map(|it| cause(it, tables)).collect(),
        };
        self.distinct.insert_full(answer).0
    }

    pub fn finish(self) -> Vec<Answer> {
        self.distinct.into_iter().collect()
    }
}

fn cause(cause: &Cause, tables: &mut Tables) -> data::Cause {
    let holder = cause.holder.as_ref().map(|holder| format!(" and held by {holder}"));
    data::Cause {
        text: format!("{} is {}{}", cause.place, cause.kind, holder.unwrap_or_default()),
        condition: tables.condition(&cause.paths),
        events: if cause.chain.is_empty() { events(&cause.events, tables) } else { Vec::new() },
        chain: (cause.chain.iter())
            .map(|link| (tables.edge(&link.edge), events(&link.events, tables)))
            .collect(),
    }
}

fn events(events: &[Event], tables: &mut Tables) -> Vec<data::Event> {
    let record = |event: &Event| {
        let body = &event.paths.context.body;
        let name = match event.site {
            Site::Entry => "entry".to_owned(),
            Site::Statement(at, _) => body.display_location(at).to_string(),
            Site::Edge(from, to) => {
                format!("{}->{}", body.display_block(from), body.display_block(to))
            }
            Site::Loop(head) => body.display_block(head).to_string(),
        };
        (name, tables.condition(&event.paths), event.in_earlier_round)
    };
    events.iter().map(record).collect()
}
