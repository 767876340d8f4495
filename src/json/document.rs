//! The outer layers of the format: files, functions and errors.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Graph;

/// The Place Capability Graphs of the functions of some files.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Document {
    /// The version of the format. A reader must refuse one that it does not know.
    pub format_version: u32,
    /// The inputs, in order.
    pub files: Vec<File>,
}

/// One input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct File {
    /// Its path as it was given, or `<stdin>`.
    pub path: String,
    /// Why it cannot be read, or its syntax errors and the errors in its declarations.
    pub errors: Vec<Diagnostic>,
    /// Its functions that have bodies, in source order.
    pub functions: Vec<Function>,
}

/// A function, with its graph or the reason that it has none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Function {
    /// Its name.
    pub name: String,
    /// The whole item.
    pub span: Span,
    /// What became of it.
    pub status: Status,
    /// Why it has no graph.
    pub errors: Vec<Diagnostic>,
    /// Present if the status is `ok`.
    #[serde(deserialize_with = "super::validate::graph")]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub graph: Option<Graph>,
}

/// What became of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It has a graph.
    Ok,
    /// It does not parse, or is ill typed.
    Invalid,
    /// The borrow checker rejects it.
    Rejected,
    /// It is legal, but outside the model or past a limit.
    Unsupported,
    /// The engine found a bug in itself.
    Failed,
}

/// An error in the input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Such as `syntax`, `type`, `use-after-move` or `io`.
    pub kind: String,
    /// The cause, in one line.
    pub message: String,
    /// Where it is. Absent only for a file that cannot be read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
    /// Remarks on parts of the source.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub remarks: Vec<Remark>,
    /// Further facts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// What to do about it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
}

/// A remark on a part of the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Remark {
    /// The part.
    pub span: Span,
    /// The remark.
    pub text: String,
}

/// A part of the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Span {
    /// Its first character.
    pub start: Position,
    /// Just after its last.
    pub end: Position,
}

/// A position in the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Position {
    /// In bytes of the text as UTF-8, from 0.
    pub offset: u32,
    /// From 1.
    pub line: usize,
    /// In Unicode scalar values, from 1.
    pub column: usize,
}
