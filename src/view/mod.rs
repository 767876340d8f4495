//! The viewer: one HTML file that holds its data, its pictures and its script (spec/viewer.md).
//!
//! All that takes the engine or a layout is worked out here, so the page only replays differences.

mod answers;
mod control;
mod data;
mod document;
mod pictures;
mod scenes;
mod source;
mod tables;
mod timeline;

pub(crate) use document::Document;

use crate::Analysis;
use crate::diagnostic::Diagnostic;
use crate::driver::Function;
use source::Excerpt;

/// The page's data for a function: its source, its errors, and its graphs if it has any.
pub(crate) fn function(
    function: Function,
    analysis: Option<&Analysis>,
    errors: &[Diagnostic],
) -> String {
    let excerpt = Excerpt::new(function);
    let mut errors: Vec<_> = errors.iter().map(|error| excerpt.error(error)).collect();
    let graph = analysis.and_then(|analysis| {
        graph(analysis, &excerpt).map_err(|error| errors.push(excerpt.error(&error))).ok()
    });
    document::embed(&data::Function { source: excerpt.source(), errors, graph })
}

fn graph(analysis: &Analysis, excerpt: &Excerpt) -> Result<data::Graph, Diagnostic> {
    let mut tables = tables::Tables::new(analysis);
    let timeline::Timeline { mut stops, answers } =
        timeline::record(analysis, excerpt, &mut tables)?;
    let (scenes, most_edges) = scenes::plan(&mut stops, &tables);
    let (pictures, scenes) = pictures::draw(&scenes, &tables);
    let (blocks, control) = control::describe(analysis);
    Ok(data::Graph {
        places: tables.places.into_values().collect(),
        nodes: tables.nodes.into_values().collect(),
        edges: tables.edges.into_values().collect(),
        conditions: tables.conditions.into_values().collect(),
        decisions: tables.decisions.into_list(),
        answers,
        stops,
        pictures,
        scenes,
        most_edges,
        blocks,
        control,
    })
}
