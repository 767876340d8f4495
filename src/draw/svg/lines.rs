//! Arrows and their labels.

use std::fmt::{self, Formatter};

use super::words::Words;
use super::{frame, point};
use crate::draw::figure::{Arrow, Stroke};
use crate::draw::layout::Pair;

const HEAD_LENGTH: f32 = 7.0;
const HEAD_SPREAD: f32 = 3.8;
/// How far before and after a corner a line starts to turn.
const TURN: f32 = 9.0;

pub(super) fn label_size(label: &Words) -> Pair {
    if label.is_empty() { (0.0, 0.0) } else { (label.size.0 + 6.0, label.size.1 + 2.0) }
}

fn class(stroke: Stroke) -> &'static str {
    match stroke {
        Stroke::Unpack => "unpack",
        Stroke::Borrow => "borrow",
        Stroke::Flow => "flow",
        Stroke::Summary => "summary",
        Stroke::Real => "real",
        Stroke::Unwind => "unwind",
        Stroke::Imaginary => "imaginary",
    }
}

fn distance(a: Pair, b: Pair) -> f32 {
    ((a.0 - b.0) * (a.0 - b.0) + (a.1 - b.1) * (a.1 - b.1)).sqrt()
}

/// The point that lies `length` along the way from `from` to `to`.
fn towards(from: Pair, to: Pair, length: f32) -> Pair {
    let share = length / distance(from, to).max(f32::EPSILON);
    (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
}

/// Writes a route of at least two points, with its corners rounded.
pub(super) fn write_line(
    f: &mut Formatter,
    arrow: &Arrow,
    points: &[Pair],
    has_head: bool,
) -> fmt::Result {
    let (mut points, last) = (points.to_vec(), points.len() - 1);
    let tip = points[last];
    if has_head {
        points[last] = towards(tip, points[last - 1], HEAD_LENGTH);
    }
    let unblocked = if arrow.blocks { "" } else { " unblocked" };
    write!(f, r#"<g class="edge {}{unblocked}">"#, class(arrow.stroke))?;
    write!(f, r#"<path class="line" d="M{}"#, point(points[0]))?;
    for window in points.windows(3) {
        let corner = window[1];
        let near = |other| point(towards(corner, other, TURN.min(distance(corner, other) / 2.0)));
        write!(f, "L{}Q{} {}", near(window[0]), point(corner), near(window[2]))?;
    }
    let end = points[last];
    write!(f, r#"L{}"/>"#, point(end))?;
    if has_head {
        let ratio = HEAD_SPREAD / HEAD_LENGTH;
        let (dx, dy) = ((tip.1 - end.1) * ratio, (end.0 - tip.0) * ratio);
        let [a, b, c] = [tip, (end.0 + dx, end.1 + dy), (end.0 - dx, end.1 - dy)].map(point);
        write!(f, r#"<path class="solid" d="M{a}L{b}L{c}Z"/>"#)?;
    }
    writeln!(f, "</g>")
}

pub(super) fn write_label(
    f: &mut Formatter,
    arrow: &Arrow,
    label: &Words,
    centre: Pair,
) -> fmt::Result {
    if label.is_empty() {
        return Ok(());
    }
    write!(f, r#"<g class="label {}">"#, class(arrow.stroke))?;
    label.write_tooltip(f, [&arrow.label, &arrow.condition])?;
    write!(f, r#"<rect class="paper" {}/>"#, frame(centre, label_size(label)))?;
    label.write_around(f, centre)?;
    writeln!(f, "</g>")
}
