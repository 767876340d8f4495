//! A picture as SVG: the title, the graph, the places that no edge touches, and a legend.

mod lines;
mod shapes;
mod words;

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use super::Picture;
use super::figure::{Figure, Kind};
use super::layout::{Link, Pair, layout};
use super::text;
use shapes::Shape;
use words::Words;

const STYLE: &str = include_str!("../style.css");

/// The room around the page, of which a layout brings some itself.
const MARGIN: f32 = 16.0;
const LAYOUT_MARGIN: f32 = 8.0;
const GAP: f32 = 10.0;
/// The lists under the graph may be this wide even if the graph is not.
const LIST_WIDTH: f32 = 620.0;

pub(super) fn document(picture: &Picture) -> impl Display + '_ {
    fmt::from_fn(move |f| {
        let title = Words::new(text::of_title(&picture.title));
        let shapes: Vec<_> = picture.figures.iter().map(Shape::new).collect();
        let labels: Vec<_> = picture.arrows.iter().map(text::of_arrow).map(Words::new).collect();
        let links = picture.arrows.iter().zip(&labels).map(|(arrow, label)| Link {
            from: arrow.from,
            to: arrow.to,
            label: lines::label_size(label),
        });
        let sizes: Vec<_> = shapes.iter().map(|shape| shape.size).collect();
        let mut graph = layout(&sizes, &links.collect::<Vec<_>>());

        let mut page = Page { width: title.size.0, bottom: MARGIN + title.size.1 };
        graph.shift((MARGIN - LAYOUT_MARGIN, page.bottom + GAP - LAYOUT_MARGIN));
        if !shapes.is_empty() {
            page.width = page.width.max(graph.width - 2.0 * LAYOUT_MARGIN);
            page.bottom += graph.height + GAP - LAYOUT_MARGIN;
        }
        let loose = page.list(&picture.loose);
        let (rule, keys) = (page.bottom + 1.5 * GAP, legend(picture));
        page.bottom += if keys.is_empty() { 0.0 } else { 1.5 * GAP };
        let keys = page.list(&keys);

        let (width, height) = ((page.width + 2.0 * MARGIN).ceil(), (page.bottom + MARGIN).ceil());
        let size = format!(r#"width="{width}" height="{height}""#);
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" class="pcg" {size}"#)?;
        writeln!(f, r#" viewBox="0 0 {width} {height}">"#)?;
        let name = text::printable(&picture.title.replace('\n', ": "));
        writeln!(f, "<title>{}</title>\n<style>\n{STYLE}</style>", text::for_xml(&name))?;
        writeln!(f, r#"<rect class="paper" {size}/>"#)?;
        title.write_from(f, (MARGIN, MARGIN))?;
        writeln!(f)?;
        // All lines come first, so that none is drawn over a label or a node.
        for (arrow, route) in picture.arrows.iter().zip(&graph.edges) {
            let has_head = picture.figures[arrow.to].kind != Kind::Junction;
            lines::write_line(f, arrow, &route.points, has_head)?;
        }
        for ((arrow, route), label) in picture.arrows.iter().zip(&graph.edges).zip(&labels) {
            lines::write_label(f, arrow, label, route.label)?;
        }
        for (shape, centre) in shapes.into_iter().zip(graph.nodes).chain(loose) {
            shape.write(f, centre)?;
        }
        if !keys.is_empty() {
            writeln!(f, r#"<g class="legend">"#)?;
            writeln!(f, r#"<path class="rule" d="M{MARGIN} {rule:.0}H{}"/>"#, width - MARGIN)?;
            keys.iter().try_for_each(|(shape, centre)| shape.write(f, *centre))?;
            writeln!(f, "</g>")?;
        }
        writeln!(f, "</svg>")
    })
}

/// What has been used of the page so far.
struct Page {
    width: f32,
    bottom: f32,
}

impl Page {
    /// Sets figures like the words of a paragraph, and returns them with their centres.
    fn list<'a>(&mut self, figures: &'a [Figure]) -> Vec<(Shape<'a>, Pair)> {
        let limit = self.width.max(LIST_WIDTH);
        let (mut x, mut top) = (0.0, self.bottom + GAP);
        let set = |shape: Shape<'a>| {
            let (width, height) = shape.size;
            if x > 0.0 && x + width > limit {
                (x, top) = (0.0, self.bottom + GAP);
            }
            let centre = (MARGIN + x + width / 2.0, top + height / 2.0);
            (self.width, self.bottom) = (self.width.max(x + width), self.bottom.max(top + height));
            x += width + GAP;
            (shape, centre)
        };
        figures.iter().map(Shape::new).map(set).collect()
    }
}

/// A sample of each outline that the picture uses.
fn legend(picture: &Picture) -> Vec<Figure> {
    let figures = || picture.figures.iter().chain(&picture.loose);
    let kinds: BTreeSet<Kind> = figures().map(|figure| figure.kind).collect();
    let meaning = |kind| match kind {
        Kind::Owned => Some("owned place"),
        Kind::Borrowed => Some("borrowed place"),
        Kind::Projection => Some("lifetime projection"),
        Kind::Future => Some("future"),
        Kind::Unreached => Some("no real path reaches it"),
        Kind::Junction | Kind::Block => None,
    };
    let samples = kinds.into_iter().filter_map(|kind| Some(Figure::new(kind, meaning(kind)?)));
    let labelled = figures().find(|figure| figure.is_labelled);
    let labelled =
        labelled.map(|it| Figure { is_labelled: true, ..Figure::new(it.kind, "labelled") });
    samples.chain(labelled).collect()
}

/// A position to a tenth of a pixel.
fn point((x, y): Pair) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{} {}", tenths(x), tenths(y)))
}

fn tenths(value: f32) -> f64 {
    (f64::from(value) * 10.0).round() / 10.0
}

/// The attributes of a `rect`.
fn frame((x, y): Pair, (width, height): Pair) -> String {
    let [x, y, width, height] = [x - width / 2.0, y - height / 2.0, width, height].map(tenths);
    format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
}
