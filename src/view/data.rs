//! What the page is told. `page/types.js` describes the same for the script, field by field.
//!
//! A number that names a place, node, edge, condition or block is its position in that list.

use serde::Serialize;

use crate::json::{Decision, Test};

/// A range of a function's text, in UTF-16 units as the script counts them.
pub(super) type Range = (u32, u32);

#[derive(Serialize)]
pub(super) struct File {
    pub name: String,
    /// Those outside its functions, as the terminal shows them.
    pub errors: Vec<String>,
    /// The name and the status of each.
    pub functions: Vec<(String, &'static str)>,
}

#[derive(Serialize)]
pub(super) struct Function {
    pub source: Source,
    pub errors: Vec<Error>,
    pub graph: Option<Graph>,
}

#[derive(Serialize)]
pub(super) struct Source {
    pub text: String,
    pub line: usize,
    pub tokens: Vec<(Range, &'static str)>,
}

#[derive(Serialize)]
pub(super) struct Error {
    pub kind: &'static str,
    pub message: String,
    pub range: Range,
    pub labels: Vec<(Range, String)>,
    pub notes: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Graph {
    pub places: Vec<Place>,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub conditions: Vec<Condition>,
    pub decisions: Vec<Decision>,
    pub answers: Vec<Answer>,
    pub stops: Vec<Stop>,
    pub pictures: Vec<Picture>,
    /// The pictures of each scene.
    pub scenes: Vec<Vec<usize>>,
    pub most_edges: usize,
    pub blocks: Vec<Block>,
    pub control: Control,
}

#[derive(Serialize)]
pub(super) struct Place {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: String,
    pub order: usize,
    pub parent: Option<usize>,
    pub argument: bool,
    pub borrowed: bool,
}

#[derive(Serialize)]
pub(super) struct Node {
    /// The name without labels, then a line for each label.
    pub lines: Vec<String>,
    pub shape: &'static str,
    pub labelled: bool,
    pub future: bool,
    /// Its place, if that is a current one.
    pub place: Option<usize>,
}

#[derive(Serialize)]
pub(super) struct Edge {
    pub text: String,
    pub kind: String,
    pub sources: Vec<usize>,
    pub targets: Vec<usize>,
}

#[derive(Serialize)]
pub(super) struct Condition {
    pub text: String,
    pub choices: Vec<(usize, usize)>,
    pub test: Test,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Answer {
    pub capability: &'static str,
    pub latest: String,
    pub causes: Vec<Cause>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Cause {
    pub text: String,
    pub condition: usize,
    pub events: Vec<Event>,
    pub chain: Vec<(usize, Vec<Event>)>,
}

/// The name of a point, the condition under which it counts, and whether that was in an earlier round.
pub(super) type Event = (String, usize, bool);

/// The function's entry, the start of a block, a statement or a CFG edge.
#[derive(Serialize)]
pub(super) struct Stop {
    pub kind: &'static str,
    pub name: String,
    pub block: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<Range>,
    /// From the last state of the stop before to the first of this one.
    pub lead: Delta,
    pub phases: Vec<Phase>,
    pub scene: usize,
}

#[derive(Default, Serialize)]
pub(super) struct Phase {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<Action>,
    /// The places that have a new answer after it. `None` once the allowance is spent.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub answers: Vec<(usize, Option<usize>)>,
}

#[derive(Serialize)]
pub(super) struct Action {
    pub text: String,
    pub reason: String,
    pub delta: Delta,
}

/// New conditions of edges and new capabilities of places. `None` means that it is gone.
#[derive(Default, Serialize)]
pub(super) struct Delta {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub edges: Vec<(usize, Option<usize>)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub places: Vec<(usize, Option<&'static str>)>,
}

/// A connected graph, laid out.
#[derive(Serialize)]
pub(super) struct Picture {
    /// Each node with its centre and its size.
    pub nodes: Vec<(usize, [i32; 4])>,
    pub edges: Vec<Drawing>,
}

#[derive(Serialize)]
pub(super) struct Drawing {
    pub edge: usize,
    /// The centre and the size of its label.
    pub label: [i32; 4],
    pub junction: Option<[i32; 2]>,
    /// Each line, and whether it ends in a node.
    pub lines: Vec<(Vec<[i32; 2]>, bool)>,
    /// How many of its targets are left out.
    pub omitted: usize,
}

#[derive(Serialize)]
pub(super) struct Block {
    pub name: String,
    /// Those with forward edges, in the order that decisions count them.
    pub predecessors: Vec<usize>,
    #[serde(rename = "loop")]
    pub heads: Option<Loop>,
}

#[derive(Serialize)]
pub(super) struct Loop {
    pub blocks: Vec<usize>,
    /// What it does, with the places that it does that to.
    pub uses: Vec<(&'static str, Vec<String>)>,
}

/// The CFG, laid out.
#[derive(Serialize)]
pub(super) struct Control {
    pub size: [i32; 2],
    pub nodes: Vec<(usize, [i32; 4])>,
    pub edges: Vec<(usize, usize, Vec<[i32; 2]>)>,
}

/// A point, to the nearest pixel.
pub(super) fn pixel((x, y): (f32, f32)) -> [i32; 2] {
    [x.round() as i32, y.round() as i32]
}

/// A box with this centre and size.
pub(super) fn frame(centre: (f32, f32), size: (f32, f32)) -> [i32; 4] {
    let ([x, y], [width, height]) = (pixel(centre), pixel(size));
    [x, y, width, height]
}
