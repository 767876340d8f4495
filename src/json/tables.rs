//! The format of what states and actions name by number.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Mode, Phase, Span};

/// A local, or a part of one, or what one points to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Place {
    /// As the IR prints it, such as `(*p).x`.
    pub text: String,
    /// Its type, as the IR prints it.
    #[serde(rename = "type")]
    pub ty: String,
    /// The place without its last step. Absent for a local.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<usize>,
    /// That step: `deref`, `field`, `downcast`, `index`, `constant_index`, `subslice`, or `rest`
    /// for the undeclared fields of a struct or the other elements of an array. More may come.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    /// The position of the field or variant in its declaration, or the place of the index.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub index: Option<usize>,
    /// Whether it goes through the dereference of a reference.
    pub is_borrowed: bool,
    /// Where a local is declared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
}

/// The point of a snapshot or a write.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Label {
    /// Such as `bb0[1]:pre_main`, `start bb2` or `end bb2#2`. No two labels have the same.
    pub text: String,
    /// Its block.
    pub block: usize,
    /// Its statement and phase. Absent at the start and the end of the block.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<(usize, Phase)>,
    /// Whether it is on the way out of the block.
    pub is_end: bool,
    /// Of two labels on one path, the later has the greater rank.
    pub rank: u32,
}

/// A place, or a lifetime projection: the borrows that something holds in a region.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Node {
    /// Such as `x` or `r↓'a at future`.
    pub text: String,
    /// What it is or projects: a `place`, the `origin` of an argument in the caller, a
    /// `constant`, or the `outside` that keeps lasting loans. More may come.
    pub base: String,
    /// The place, or the argument of an origin.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<usize>,
    /// The point at which the place had this value, or of the constant. Absent for a current place.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<usize>,
    /// The position of a constant among the operands of its statement.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub operand: Option<usize>,
    /// The region, if it is a lifetime projection.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub region: Option<String>,
    /// Which borrows a projection stands for: the `current`, `past` or `future` ones.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lifetime: Option<String>,
    /// The label of a `past` projection.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lifetime_label: Option<usize>,
}

/// A hyperedge, from what is blocked to what blocks it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Edge {
    /// `unpack`, `deref`, `borrow`, `flow`, `future`, `call` or `loop`. More may come.
    pub kind: String,
    /// For a borrow `shared`, `mutable` or `two_phase`. For the deref of a `&`, `shared`. For a
    /// flow `move`, `copy`, `cast`, `aggregate`, `constant`, `nested`, `part`, `whole`, `initial`
    /// or `alias`. More may come.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    /// How it unpacks, dereferences or borrows a place, if it does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mode: Option<Mode>,
    /// The nodes that it comes from.
    pub sources: Vec<usize>,
    /// Those of them that it blocks.
    pub blocked: Vec<usize>,
    /// The nodes that it leads to.
    pub targets: Vec<usize>,
}

/// A set of paths from the entry to the point where it is used.
///
/// Its validity conditions are `[block, successor]` pairs: those of `like`, without `removed` and
/// with `added`. A path that leaves a block of some pair must do so by one of the pairs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Condition {
    /// The exact test of a path.
    pub test: Test,
    /// Whether the validity conditions allow only the paths that pass the test.
    pub is_exact: bool,
    /// An earlier condition to start from. If absent, start with no pairs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub like: Option<usize>,
    /// The pairs to take away.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub removed: Vec<(usize, usize)>,
    /// The pairs to add.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub added: Vec<(usize, usize)>,
}

/// Whether a path is in a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected true, false or the number of a decision")]
#[non_exhaustive]
pub enum Test {
    /// The answer.
    Answer(bool),
    /// The decision that leads to it.
    Decision(usize),
}

/// Asks whether a path came into `block` from one of its first `split` predecessors. The last
/// entry counts, leaving out back edges.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Decision {
    /// A join.
    pub block: usize,
    /// How many of its predecessors answer yes.
    pub split: usize,
    /// An answer, or an earlier decision.
    pub yes: Test,
    /// The same for the other predecessors.
    pub no: Test,
}
