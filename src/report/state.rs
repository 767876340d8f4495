//! The parts of a state, as rows.

use super::layout::Table;
use crate::{Edge, Paths, State};

/// An edge with its conditions, as every report prints it.
pub(crate) fn edge_line(edge: &Edge, paths: &Paths) -> String {
    if paths.is_all() { edge.to_string() } else { format!("{edge} {paths}") }
}

impl Table {
    pub fn capabilities(&mut self, state: &State) {
        let entries = state.capabilities().into_iter();
        self.list("capabilities", entries.map(|(place, held)| format!("{place}: {held}")));
    }

    pub fn edges(&mut self, state: &State) {
        for (edge, paths) in state.edges() {
            self.row("edges", edge_line(&edge, &paths));
        }
    }

    pub fn latest(&mut self, state: &State) {
        let entries = state.latest_map().into_iter();
        self.list("latest", entries.map(|(place, label)| format!("{place} at {label}")));
    }
}
