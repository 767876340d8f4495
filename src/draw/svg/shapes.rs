//! The outline of each kind of figure.

use std::fmt::{self, Formatter};

use super::words::Words;
use super::{frame, point, tenths};
use crate::draw::figure::{Figure, Kind};
use crate::draw::layout::Pair;
use crate::draw::text::{self, Line, Role};

const JUNCTION: f32 = 8.0;
/// How far the points of a hexagon stand out, and the radius of a rounded box.
const CORNER: f32 = 12.0;
/// Between the two outlines of a future node.
const DOUBLING: f32 = 3.0;
/// Between a name and its capability.
const DIVIDE: f32 = 14.0;

/// A figure with its size.
pub(super) struct Shape<'a> {
    figure: &'a Figure,
    words: Words,
    capability: Words,
    pub size: Pair,
}

impl<'a> Shape<'a> {
    pub fn new(figure: &'a Figure) -> Shape<'a> {
        let words = Words::new(text::of_figure(figure));
        let line = figure.capability.map(|it| Line { role: Role::Heading, text: it.to_string() });
        let capability = Words::new(Vec::from_iter(line));
        let padding = match figure.kind {
            Kind::Junction => (JUNCTION, JUNCTION),
            Kind::Owned | Kind::Block | Kind::Unreached => (18.0, 10.0),
            Kind::Borrowed => (24.0, 10.0),
            Kind::Projection => (32.0, 10.0),
            Kind::Future => (32.0 + 2.0 * DOUBLING, 10.0),
        };
        let beside = if capability.is_empty() { 0.0 } else { DIVIDE + capability.size.0 };
        let size = (words.size.0 + beside + padding.0, words.size.1 + padding.1);
        Shape { figure, words, capability, size }
    }

    pub fn write(&self, f: &mut Formatter, centre: Pair) -> fmt::Result {
        let Shape { figure, words, capability, size } = self;
        let class = match figure.kind {
            Kind::Owned => "owned",
            Kind::Borrowed => "borrowed",
            Kind::Projection => "projection",
            Kind::Future => "future",
            Kind::Junction => "junction",
            Kind::Block => "block",
            Kind::Unreached => "unreached",
        };
        write!(
            f,
            r#"<g class="node {class}{}">"#,
            if figure.is_labelled { " labelled" } else { "" }
        )?;
        words.write_tooltip(f, [&figure.name].into_iter().chain(&figure.details))?;
        self.write_outline(f, centre)?;
        let (x, y) = centre;
        if figure.is_block() {
            words.write_from(f, (x - words.size.0 / 2.0, y - words.size.1 / 2.0))?;
        } else if capability.is_empty() {
            words.write_around(f, centre)?;
        } else {
            let divide = x + (words.size.0 - capability.size.0) / 2.0;
            words.write_around(f, (divide - (DIVIDE + words.size.0) / 2.0, y))?;
            let top = point((divide, y - size.1 / 2.0));
            write!(f, r#"<path class="rule" d="M{top}v{}"/>"#, size.1)?;
            capability.write_around(f, (divide + (DIVIDE + capability.size.0) / 2.0, y))?;
        }
        writeln!(f, "</g>")
    }

    fn write_outline(&self, f: &mut Formatter, centre: Pair) -> fmt::Result {
        let (frame, (width, height)) = (frame(centre, self.size), self.size);
        match self.figure.kind {
            Kind::Owned | Kind::Block | Kind::Unreached => {
                write!(f, r#"<rect class="shape" {frame}/>"#)
            }
            Kind::Borrowed => write!(f, r#"<rect class="shape" {frame} rx="{CORNER}"/>"#),
            Kind::Junction => {
                write!(f, r#"<rect class="solid" {frame} rx="{}"/>"#, tenths(width / 2.0))
            }
            Kind::Projection => write_hexagon(f, "shape", centre, self.size, CORNER),
            Kind::Future => {
                write_hexagon(f, "shape", centre, self.size, CORNER)?;
                let inner = (width - 2.4 * DOUBLING, height - 2.0 * DOUBLING);
                write_hexagon(f, "line", centre, inner, CORNER * inner.1 / height)
            }
        }
    }
}

fn write_hexagon(
    f: &mut Formatter,
    class: &str,
    (x, y): Pair,
    size: Pair,
    tip: f32,
) -> fmt::Result {
    let (far, near, rise) = (size.0 / 2.0, size.0 / 2.0 - tip, size.1 / 2.0);
    let corners =
        [(-far, 0.0), (-near, -rise), (near, -rise), (far, 0.0), (near, rise), (-near, rise)];
    let corners = corners.map(|(dx, dy)| point((x + dx, y + dy)).to_string());
    write!(f, r#"<polygon class="{class}" points="{}"/>"#, corners.join(" "))
}
