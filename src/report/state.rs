//! The parts of a state, as rows.

use super::layout::Table;
use super::palette::{CONDITION, Palette};
use crate::{Edge, Paths, State};

/// An edge with its conditions, as every report prints it.
pub(crate) fn edge_line(edge: &Edge, paths: &Paths) -> String {
    painted_edge(edge, paths, Palette::Plain)
}

fn painted_edge(edge: &Edge, paths: &Paths, palette: Palette) -> String {
    if paths.is_all() {
        edge.to_string()
    } else {
        format!("{edge} {}", palette.paint(CONDITION, paths))
    }
}

impl Table {
    pub fn capabilities(&mut self, state: &State) {
        let (entries, palette) = (state.capabilities().into_iter(), self.palette);
        self.list("capabilities", entries.map(|(place, held)| palette.capability(place, held)));
    }

    pub fn edge(&mut self, edge: &Edge, paths: &Paths) {
        self.row("edges", painted_edge(edge, paths, self.palette));
    }

    pub fn edges(&mut self, state: &State) {
        for (edge, paths) in state.edges() {
            self.edge(&edge, &paths);
        }
    }

    pub fn latest(&mut self, state: &State) {
        let entries = state.latest_map().into_iter();
        self.list("latest", entries.map(|(place, label)| format!("{place} at {label}")));
    }
}
