//! A picture in Graphviz's language, with the shapes of the SVG.

use std::fmt::{self, Display, Formatter};

use super::Picture;
use super::figure::{Arrow, Figure, Kind, Stroke};
use super::text::{self, Line};

pub(super) fn document(picture: &Picture) -> impl Display + '_ {
    fmt::from_fn(move |f| {
        let title = label(&text::of_title(&picture.title), "\\l");
        writeln!(f, "digraph {{")?;
        writeln!(f, "  graph [label={title}, labelloc=t, labeljust=l, fontname=monospace];")?;
        writeln!(f, "  node [fontname=monospace, fontsize=12, width=0, height=0.35];")?;
        writeln!(f, "  edge [fontname=monospace, fontsize=11, arrowsize=0.8];")?;
        for (index, figure) in picture.figures.iter().chain(&picture.loose).enumerate() {
            write_figure(f, index, figure)?;
        }
        for arrow in &picture.arrows {
            write_arrow(f, arrow, picture.figures[arrow.to].kind != Kind::Junction)?;
        }
        writeln!(f, "}}")
    })
}

/// A string for each line, joined by `+`, since Graphviz limits the length of a string.
fn label(lines: &[Line], line_end: &str) -> String {
    let quoted = lines.iter().map(|line| text::for_dot(&line.text) + line_end);
    format!("\"{}\"", quoted.collect::<Vec<_>>().join("\"\n    + \""))
}

fn write_figure(f: &mut Formatter, index: usize, figure: &Figure) -> fmt::Result {
    let (shape, color) = match figure.kind {
        Kind::Junction => return writeln!(f, "  n{index} [shape=point, width=0.08, height=0.08];"),
        Kind::Owned | Kind::Block => ("box", "#0b5cad"),
        Kind::Borrowed => ("box", "#1a7338"),
        Kind::Projection => ("hexagon", "#7a3fc4"),
        Kind::Future => ("hexagon, peripheries=2", "#7a3fc4"),
        Kind::Unreached => ("box", "#59636e"),
    };
    let corners = if figure.kind == Kind::Borrowed { "rounded," } else { "" };
    let is_dashed = figure.is_labelled || figure.kind == Kind::Unreached;
    let outline = if is_dashed { "dashed" } else { "solid" };
    let mut lines = text::of_figure(figure);
    if let (Some(line), Some(capability)) = (lines.last_mut(), figure.capability) {
        line.text += &format!(": {capability}");
    }
    let label = label(&lines, if figure.is_block() { "\\l" } else { "\\n" });
    write!(f, "  n{index} [shape={shape}, style=\"{corners}{outline}\", color=\"{color}\"")?;
    writeln!(f, ", label={label}];")
}

fn write_arrow(f: &mut Formatter, arrow: &Arrow, has_head: bool) -> fmt::Result {
    let (style, color) = match arrow.stroke {
        Stroke::Unpack | Stroke::Real => ("solid", "#59636e"),
        Stroke::Borrow => ("bold", "#c0262d"),
        Stroke::Flow => ("solid", "#7a3fc4"),
        Stroke::Summary => ("bold", "#0a6f78"),
        Stroke::Unwind => ("dashed", "#c0262d"),
        Stroke::Imaginary => ("dotted", "#59636e"),
    };
    let style = if arrow.blocks { style } else { "dotted" };
    write!(f, "  n{} -> n{} [style={style}, color=\"{color}\"", arrow.from, arrow.to)?;
    let lines = text::of_arrow(arrow);
    if !lines.is_empty() {
        write!(f, ", label={}", label(&lines, "\\n"))?;
    }
    writeln!(f, "{}];", if has_head { "" } else { ", arrowhead=none" })
}
