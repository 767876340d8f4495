//! Checks that each number in a graph names something, and that no chain of them is a cycle.

use serde::{Deserialize, Deserializer};

use super::{Action, Changes, Graph, Phase, Test};

type Checked = Result<(), String>;

pub(super) fn graph<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Graph>, D::Error> {
    let graph = Option::<Graph>::deserialize(input)?;
    graph.iter().try_for_each(Graph::validate).map_err(serde::de::Error::custom)?;
    Ok(graph)
}

fn below(count: usize, what: &str, numbers: impl IntoIterator<Item = usize>) -> Checked {
    match numbers.into_iter().find(|&number| number >= count) {
        Some(number) => Err(format!("there is no {what} {number}")),
        None => Ok(()),
    }
}

fn each<T>(list: &str, items: &[T], check: impl Fn(usize, &T) -> Checked) -> Checked {
    items.iter().enumerate().try_for_each(|(index, item)| {
        check(index, item).map_err(|cause| format!("in {list}[{index}]: {cause}"))
    })
}

fn keys<T>(pairs: &[(usize, T)]) -> impl Iterator<Item = usize> {
    pairs.iter().map(|pair| pair.0)
}

fn decision(test: Test) -> Option<usize> {
    if let Test::Decision(decision) = test { Some(decision) } else { None }
}

impl Graph {
    fn validate(&self) -> Checked {
        self.validate_tables()?;
        self.validate_changes(&self.entry).map_err(|cause| format!("in entry: {cause}"))?;
        each("entry_actions", &self.entry_actions, |_, action| self.validate_action(action))?;
        each("blocks", &self.blocks, |_, block| {
            let successors = block.exits.iter().map(|exit| exit.to);
            below(self.blocks.len(), "block", successors.chain(block.predecessors.clone()))?;
            block.start.iter().try_for_each(|start| self.validate_changes(start))?;
            each("statements", &block.statements, |_, statement| {
                statement.actions_until(Phase::PostMain).try_for_each(|it| self.validate_action(it))
            })?;
            each("exits", &block.exits, |_, exit| {
                exit.actions.iter().try_for_each(|action| self.validate_action(action))
            })
        })?;
        self.validate_starts()?;
        self.at.iter().try_for_each(|at| {
            self.validate_statement(at.block, Some(at.statement))?;
            each("at.phases", &at.phases, |_, (_, state)| self.validate_changes(state))
        })
    }

    fn validate_statement(&self, block: usize, statement: Option<usize>) -> Checked {
        below(self.blocks.len(), "block", [block])?;
        below(self.blocks[block].statements.len(), "statement", statement)
    }

    fn validate_tables(&self) -> Checked {
        each("places", &self.places, |own, place| {
            below(own, "earlier place", place.parent)?;
            let is_indexed = place.step.as_deref() == Some("index");
            below(self.places.len(), "place", place.index.filter(|_| is_indexed))
        })?;
        each("labels", &self.labels, |_, label| {
            self.validate_statement(label.block, label.at.map(|at| at.0))
        })?;
        each("nodes", &self.nodes, |_, node| {
            below(self.places.len(), "place", node.place)?;
            below(self.labels.len(), "label", node.label.into_iter().chain(node.lifetime_label))
        })?;
        each("edges", &self.edges, |_, edge| {
            let nodes = edge.sources.iter().chain(&edge.blocked).chain(&edge.targets);
            below(self.nodes.len(), "node", nodes.copied())
        })?;
        each("decisions", &self.decisions, |own, it| {
            below(self.blocks.len(), "block", [it.block])?;
            below(self.blocks[it.block].predecessors.len(), "predecessor", [it.split])?;
            below(own, "earlier decision", [it.yes, it.no].into_iter().filter_map(decision))
        })?;
        each("conditions", &self.conditions, |own, it| {
            below(self.decisions.len(), "decision", decision(it.test))?;
            below(own, "earlier condition", it.like)?;
            let pairs = it.added.iter().chain(&it.removed);
            below(self.blocks.len(), "block", pairs.flat_map(|&(from, to)| [from, to]))
        })
    }

    /// The first predecessors of each block that has states lead back to block 0.
    fn validate_starts(&self) -> Checked {
        let mut followers = vec![Vec::new(); self.blocks.len()];
        let mut pending = Vec::new();
        for (index, block) in self.blocks.iter().enumerate().filter(|it| it.1.start.is_some()) {
            match block.predecessors.first() {
                Some(&first) => followers[first].push(index),
                None => pending.extend((index == 0).then_some(index)),
            }
        }
        let mut is_rooted = vec![false; self.blocks.len()];
        while let Some(block) = pending.pop() {
            is_rooted[block] = true;
            pending.append(&mut followers[block]);
        }
        each("blocks", &self.blocks, |index, block| match block.start {
            Some(_) if !is_rooted[index] => Err("its start does not follow from the entry".into()),
            _ => Ok(()),
        })
    }

    fn validate_action(&self, action: &Action) -> Checked {
        below(self.conditions.len(), "condition", action.condition)?;
        below(self.places.len(), "place", action.place)?;
        below(self.edges.len(), "edge", action.edge)?;
        below(self.labels.len(), "label", action.label)?;
        below(self.nodes.len(), "node", action.renames.iter().flat_map(|&(from, to)| [from, to]))?;
        self.validate_changes(&action.effect)
    }

    fn validate_changes(&self, changes: &Changes) -> Checked {
        let Changes { edges, capabilities, allocated, initialized, borrowed, unpacked, latest } =
            changes;
        below(self.edges.len(), "edge", keys(edges))?;
        below(self.conditions.len(), "condition", edges.iter().filter_map(|pair| pair.1))?;
        below(self.labels.len(), "label", latest.iter().filter_map(|pair| pair.1))?;
        let places = keys(capabilities).chain(keys(allocated)).chain(keys(initialized));
        let places = places.chain(keys(borrowed)).chain(keys(unpacked)).chain(keys(latest));
        below(self.places.len(), "place", places)
    }
}
