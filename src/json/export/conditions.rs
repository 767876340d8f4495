//! Numbers the conditions.

use std::collections::{BTreeSet, VecDeque};

use super::Decisions;
use super::tables::Table;
use crate::graph::Context;
use crate::json::Condition;
use crate::paths::{Choices, Cond, Diagram};

/// Validity conditions of more pairs than this are given as a difference, if that is shorter. An
/// edge that loses a path at each of many joins would otherwise cost their number squared.
const SHORT: usize = 8;
/// How many decisions of a test are searched for a condition to differ from.
const NEAR: usize = 32;

type Pairs = BTreeSet<(usize, usize)>;

pub(super) struct Conditions<'a> {
    context: &'a Context,
    pub(super) decisions: Decisions,
    pub(super) listed: Table<Cond, Condition>,
}

fn pairs(choices: &Choices) -> Pairs {
    choices.short_map().choices().map(|(from, to)| (from.index(), to.index())).collect()
}

impl<'a> Conditions<'a> {
    pub(super) fn new(context: &'a Context) -> Conditions<'a> {
        let (decisions, listed) = Default::default();
        let mut conditions = Conditions { context, decisions, listed };
        conditions.number(Cond::ALWAYS);
        conditions
    }

    pub(super) fn number(&mut self, cond: Cond) -> usize {
        if let Some(known) = self.listed.get_index_of(&cond) {
            return known;
        }
        let (diagram, cfg) = (&*self.context.diagram(), &self.context.cfg);
        let choices = Choices::deciding(cond, diagram, cfg);
        let own = pairs(&choices);
        let mut condition = Condition {
            test: self.decisions.test(cond, diagram),
            is_exact: cond.is_possible() && choices.is_exact(),
            like: None,
            removed: Vec::new(),
            added: own.iter().copied().collect(),
        };
        if own.len() > SHORT
            && let Some((like, near)) = self.nearest(cond, diagram)
            && let theirs = pairs(&Choices::deciding(near, diagram, cfg))
            && own.symmetric_difference(&theirs).count() < own.len()
        {
            condition.like = Some(like);
            condition.removed = theirs.difference(&own).copied().collect();
            condition.added = own.difference(&theirs).copied().collect();
        }
        self.listed.insert_full(cond, condition).0
    }

    /// A listed condition that the test of `cond` soon comes to, or else the last one listed.
    fn nearest(&self, cond: Cond, diagram: &Diagram) -> Option<(usize, Cond)> {
        let mut pending = VecDeque::from([cond]);
        let below = std::iter::from_fn(|| {
            let next = pending.pop_front()?;
            let (_, yes, no) = diagram.decide(next)?;
            pending.extend([yes, no].into_iter().filter(|&it| diagram.decide(it).is_some()));
            Some(next)
        });
        let mut candidates = below.take(NEAR).chain(self.listed.keys().next_back().copied());
        candidates.find_map(|near| Some((self.listed.get_index_of(&near)?, near)))
    }
}
