//! Moves through the states of a function.

use super::{Analysis, State};
use crate::graph::{Phase, Point};
use crate::ir::Location;

/// Recomputes states from the one at the start of their block. Moving forward costs only the
/// actions in between.
#[derive(Clone, Debug)]
pub struct Cursor<'a> {
    analysis: &'a Analysis,
    position: Option<(Location, Phase, State)>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(analysis: &'a Analysis) -> Cursor<'a> {
        Cursor { analysis, position: None }
    }

    /// The state after a phase of a statement, or `None` if no real path reaches that statement.
    pub fn seek(&mut self, at: Location, phase: Phase) -> Option<&State> {
        let Analysis { context, trace, .. } = self.analysis;
        let entry =
            trace.entries.get(at.block)?.as_ref().filter(|_| at <= context.body.end(at.block))?;
        let (from, from_phase, mut state) = match self.position.take() {
            Some(here) if here.0.block == at.block && (here.0, here.1) <= (at, phase) => here,
            _ => {
                let state =
                    State { context: context.clone(), store: entry.clone(), block: at.block };
                (Location::start(at.block), Phase::Initial, state)
            }
        };
        let number = |at, phase| context.points.number(Point::Phase(at, phase), &context.body);
        let diagram = &mut *context.diagram();
        for action in trace.between(number(from, from_phase), number(at, phase)) {
            state.store.apply(&action.change, &context.forest, diagram);
        }
        Some(&self.position.insert((at, phase, state)).2)
    }
}
