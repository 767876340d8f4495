//! The format of one function's graph: its blocks, its actions and what they change.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Condition, Decision, Edge, Label, Node, Place, Span};

/// All states of one function. A place, label, node, edge, decision, condition or block is named
/// by its position in its list here, from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Graph {
    /// Every place that the graph can hold, each after its parent.
    pub places: Vec<Place>,
    /// The points that snapshots and the Latest map name.
    pub labels: Vec<Label>,
    /// The nodes of all edges.
    pub nodes: Vec<Node>,
    /// The edges of all states.
    pub edges: Vec<Edge>,
    /// The steps of the conditions' tests.
    pub decisions: Vec<Decision>,
    /// Sets of paths. The first holds every path.
    pub conditions: Vec<Condition>,
    /// From the empty state to the one in which the function is called.
    pub entry: Changes,
    /// From there to the first state of block 0. There are none unless it heads a loop.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub entry_actions: Vec<Action>,
    /// The blocks, in the order of their numbers.
    pub blocks: Vec<Block>,
    /// The states of the statement that `--at` names, if a real path reaches it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<States>,
    /// The `effort` limit has kept some edge on paths where it leads to nothing live.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_coarse: bool,
}

/// A basic block.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Block {
    /// Such as `bb2`. The number need not be its position.
    pub name: String,
    /// The blocks with a real edge to this one. Those of back edges are left out.
    pub predecessors: Vec<usize>,
    /// To its first state, from the last state of its first predecessor, or for block 0 from the
    /// state in which the function is called. Absent if no real path reaches it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<Changes>,
    /// Its statements, and then its terminator.
    pub statements: Vec<Statement>,
    /// The real CFG edges that leave it.
    pub exits: Vec<Exit>,
}

/// A statement or terminator, with the actions of its phases.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Statement {
    /// As the IR prints it.
    pub text: String,
    /// Where it stands.
    pub span: Span,
    /// The actions of the first phase.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pre_operands: Vec<Action>,
    /// Those of the second.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub post_operands: Vec<Action>,
    /// Those of the third.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pre_main: Vec<Action>,
    /// Those of the last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub post_main: Vec<Action>,
}

/// One of the five states of a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// Before anything happens.
    Initial,
    /// Dead borrows have expired, and the operands have what they need.
    PreOperands,
    /// The operands have been moved or borrowed.
    PostOperands,
    /// The main effect has what it needs.
    PreMain,
    /// The statement is done.
    PostMain,
}

/// A CFG edge.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Exit {
    /// The block that it leads to.
    pub to: usize,
    /// Whether it ends a round of a loop.
    pub is_back_edge: bool,
    /// From the last state of its block to the first of `to`, limited to the paths through it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<Action>,
}

/// One step from a state to the next. A replay needs only its `effect`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Action {
    /// `allocate`, `deallocate`, `weaken`, `restore`, `mark`, `write`, `set_latest`, `unpack`,
    /// `pack`, `add_edge`, `remove_edge`, `label_place`, `label_projection` or `make_current`.
    /// More may come.
    pub kind: String,
    /// `expire`, `unblock`, `fade`, `pack`, `obtain`, `activate`, `move`, `borrow`, `overwrite`,
    /// `assign`, `call`, `storage`, `refill`, `join`, `loop` or `back_edge`. More may come.
    pub reason: String,
    /// For people, without its paths.
    pub text: String,
    /// The condition under which it applies. Absent if it always does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub condition: Option<usize>,
    /// The place that it acts on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<usize>,
    /// What it gives that place, or for `unpack` the parts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub capability: Option<Capability>,
    /// The edge that it adds or removes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub edge: Option<usize>,
    /// The label that it gives a place, or that becomes the place's latest point.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<usize>,
    /// A node, and the one that replaces it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub renames: Option<(usize, usize)>,
    /// All that it changes.
    pub effect: Changes,
}

/// How a state differs from another. A state is seven maps, and each list here has `[key, value]`
/// pairs for one of them: set the key to the value, or remove it if the value is null.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Changes {
    /// From an edge to the condition under which it is present.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub edges: Vec<(usize, Option<usize>)>,
    /// From a place to its capability. A place with no entry has its parent's, and a local none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub capabilities: Vec<(usize, Option<Capability>)>,
    /// From the place of a local to true, if it has storage on some path.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub allocated: Vec<(usize, Option<bool>)>,
    /// From a place to how much of it holds a value on every path. A place with no entry is as
    /// its parent, and a local holds nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub initialized: Vec<(usize, Option<Initialized>)>,
    /// From a place to the strongest borrow of exactly it, on any path.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub borrowed: Vec<(usize, Option<Mode>)>,
    /// From a place to the strongest unpacking of it, on any path.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unpacked: Vec<(usize, Option<Mode>)>,
    /// The Latest map: from a place to the label of the last write of all of it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub latest: Vec<(usize, Option<usize>)>,
}

/// The five states of one statement, in full.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct States {
    /// Its block.
    pub block: usize,
    /// Its position there.
    pub statement: usize,
    /// Each phase in order, with the changes from the empty state to the state after it.
    pub phases: Vec<(Phase, Changes)>,
}

/// What may be done with a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Capability {
    /// Read, write, move and borrow.
    #[serde(rename = "E")]
    Exclusive,
    /// Read and borrow shared.
    #[serde(rename = "R")]
    Read,
    /// Overwrite.
    #[serde(rename = "W")]
    Write,
    /// Write the contents of a box that is allocated and empty.
    #[serde(rename = "e")]
    ShallowExclusive,
    /// Nothing.
    None,
}

/// How much of a place holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Initialized {
    /// All of it.
    Wholly,
    /// It is a box that is allocated and empty.
    Shallowly,
    /// Some parts do and some do not.
    Partly,
    /// None of it.
    Not,
}

/// How a place is borrowed or unpacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Mode {
    /// The place stays readable.
    ReadOnly,
    /// The place gives up its capability.
    Mutable,
}
