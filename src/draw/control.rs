//! The picture of a control-flow graph.

use indexmap::IndexMap;

use super::Picture;
use super::figure::{Arrow, Figure, Kind, Stroke};
use crate::Analysis;
use crate::ir::{BlockId, Location, TerminatorKind, Transfer};

/// Draws every block of a function with its statements, and the real, unwind and imaginary edges.
pub fn cfg(analysis: &Analysis) -> Picture {
    let blocks = || analysis.body().blocks.indices();
    Picture {
        title: format!("fn {}", analysis.body().name),
        figures: blocks().map(|block| block_figure(analysis, block)).collect(),
        arrows: blocks().flat_map(|block| exits(analysis, block)).collect(),
        loose: Vec::new(),
    }
}

fn block_figure(analysis: &Analysis, block: BlockId) -> Figure {
    let (body, cfg) = (analysis.body(), analysis.cfg());
    let last = body.end(block).index;
    let digits = last.to_string().len();
    let line =
        |index| format!("{index:digits$}  {}", body.display_statement(Location { block, index }));
    let role = match (body.blocks[block].is_cleanup, cfg.loop_at(block)) {
        (true, _) => " (cleanup)",
        (_, Some(_)) => " (loop head)",
        _ => "",
    };
    let kind = if cfg.is_reachable(block) { Kind::Block } else { Kind::Unreached };
    let name = format!("{}{role}", body.display_block(block));
    Figure { details: (0..=last).map(line).collect(), ..Figure::new(kind, name) }
}

/// One arrow for each successor and kind of edge. That of a switch lists the values that take it.
fn exits(analysis: &Analysis, block: BlockId) -> Vec<Arrow> {
    let terminator = &analysis.body().blocks[block].terminator.kind;
    let mut cases = Vec::new();
    if let TerminatorKind::SwitchInt { arms, .. } = terminator {
        cases.extend(arms.iter().map(|(value, _)| value.to_string()));
        cases.push("otherwise".to_owned());
    }
    let (mut cases, mut arrows) = (cases.into_iter(), IndexMap::new());
    terminator.each_successor(|to, transfer| {
        let (stroke, word) = match transfer {
            Transfer::Real => (Stroke::Real, cases.next()),
            Transfer::Unwind => (Stroke::Unwind, Some("unwind".to_owned())),
            Transfer::Imaginary => (Stroke::Imaginary, Some("imaginary".to_owned())),
        };
        let new = || Arrow::new(block.index(), to.index(), stroke);
        let label = &mut arrows.entry((to, transfer as u8)).or_insert_with(new).label;
        if let Some(word) = word {
            *label += if label.is_empty() { "" } else { ", " };
            *label += &word;
        }
    });
    arrows.into_values().collect()
}
