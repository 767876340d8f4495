//! Rebuilds states from a document alone, as a client in any language would.

use std::collections::{BTreeMap, BTreeSet};

use super::{Action, Capability, Changes, Graph, Initialized, Mode, Phase, Statement, Test};

/// A rebuilt state. [`Changes`] says what each map holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// From edges to conditions.
    pub edges: BTreeMap<usize, usize>,
    /// By place. Read it with [`Graph::capability`].
    pub capabilities: BTreeMap<usize, Capability>,
    /// The places of the locals that have storage.
    pub allocated: BTreeMap<usize, bool>,
    /// By place. Read it with [`Graph::initialized`].
    pub initialized: BTreeMap<usize, Initialized>,
    /// By place.
    pub borrowed: BTreeMap<usize, Mode>,
    /// By place.
    pub unpacked: BTreeMap<usize, Mode>,
    /// From places to labels.
    pub latest: BTreeMap<usize, usize>,
}

fn update<T: Copy>(map: &mut BTreeMap<usize, T>, pairs: &[(usize, Option<T>)]) {
    for &(key, value) in pairs {
        match value {
            Some(value) => map.insert(key, value),
            None => map.remove(&key),
        };
    }
}

impl State {
    /// Makes the changes.
    pub fn apply(&mut self, changes: &Changes) {
        update(&mut self.edges, &changes.edges);
        update(&mut self.capabilities, &changes.capabilities);
        update(&mut self.allocated, &changes.allocated);
        update(&mut self.initialized, &changes.initialized);
        update(&mut self.borrowed, &changes.borrowed);
        update(&mut self.unpacked, &changes.unpacked);
        update(&mut self.latest, &changes.latest);
    }
}

impl Statement {
    /// Its actions in order, up to and including those of `phase`.
    pub(super) fn actions_until(&self, phase: Phase) -> impl Iterator<Item = &Action> {
        let phases = [&self.pre_operands, &self.post_operands, &self.pre_main, &self.post_main];
        phases.into_iter().take(phase as usize).flatten()
    }
}

impl Graph {
    /// The state after a phase of a statement, or `None` if no real path reaches that statement.
    ///
    /// It replays from the entry. To read many states, [apply](State::apply) the effects in turn.
    pub fn state(&self, block: usize, statement: usize, phase: Phase) -> Option<State> {
        let own = self.blocks.get(block)?;
        let earlier =
            std::iter::successors(Some(own), |block| self.blocks.get(*block.predecessors.first()?));
        let chain: Vec<_> = earlier.take(self.blocks.len()).collect();
        let mut state = State::default();
        state.apply(&self.entry);
        for (distance, block) in chain.into_iter().enumerate().rev() {
            state.apply(block.start.as_ref()?);
            let done = if distance == 0 { statement } else { block.statements.len() };
            for statement in block.statements.get(..done)? {
                statement.actions_until(Phase::PostMain).for_each(|it| state.apply(&it.effect));
            }
        }
        own.statements.get(statement)?.actions_until(phase).for_each(|it| state.apply(&it.effect));
        Some(state)
    }

    /// The capability of a place.
    pub fn capability(&self, state: &State, place: usize) -> Capability {
        self.inherited(&state.capabilities, place).unwrap_or(Capability::None)
    }

    /// How much of a place holds a value on every path.
    pub fn initialized(&self, state: &State, place: usize) -> Initialized {
        self.inherited(&state.initialized, place).unwrap_or(Initialized::Not)
    }

    fn inherited<T: Copy>(&self, map: &BTreeMap<usize, T>, place: usize) -> Option<T> {
        let parent = |&place: &usize| self.places.get(place)?.parent.filter(|&it| it < place);
        std::iter::successors(Some(place), parent).find_map(|place| map.get(&place).copied())
    }

    /// Whether a condition holds on `path`, which lists the blocks from the entry to its point.
    pub fn holds(&self, condition: usize, path: &[usize]) -> bool {
        let follow = |&test: &Test| {
            let Test::Decision(decision) = test else { return None };
            let decision = self.decisions.get(decision)?;
            let predecessors = &self.blocks.get(decision.block)?.predecessors;
            let mut entries = path.windows(2).rev().filter(|step| step[1] == decision.block);
            let from =
                entries.find_map(|step| predecessors.iter().position(|&it| it == step[0]))?;
            Some(if from < decision.split { decision.yes } else { decision.no })
        };
        let tests = std::iter::successors(self.conditions.get(condition).map(|it| it.test), follow);
        tests.take(self.decisions.len() + 1).last() == Some(Test::Answer(true))
    }

    /// The validity conditions of a condition, as pairs of a block and an allowed successor.
    pub fn validity_conditions(&self, condition: usize) -> BTreeSet<(usize, usize)> {
        let chain = std::iter::successors(self.conditions.get(condition), |it| {
            self.conditions.get(it.like?)
        });
        let mut pairs = BTreeSet::new();
        for link in chain.take(self.conditions.len()).collect::<Vec<_>>().into_iter().rev() {
            for pair in &link.removed {
                pairs.remove(pair);
            }
            pairs.extend(&link.added);
        }
        pairs
    }
}
