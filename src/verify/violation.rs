//! What the verifier reports.

use std::fmt;

use crate::diagnostic::Diagnostic;
use crate::ir::{BlockId, Body, Location};
use crate::{Action, Edge, Node, Phase};

/// A condition that every analysis meets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// The function starts in the state that its signature gives.
    Entry,
    /// The actions lead from each state to the next.
    Replay,
    /// A place has the capability that its facts give it, before and after each action.
    Capability,
    /// The marks of a place are the strongest borrow and unpacking among its edges.
    Marks,
    /// No two places hold capabilities or loans that exclude each other.
    Conflict,
    /// The graph has no cycle on any one path.
    Cycle,
    /// A mark falls only when no edge calls for it on any path.
    Restore,
    /// Only a statement's own write, or the refill after a drop, initialises a place.
    Initialize,
    /// Storage begins and ends where the program says, and ends only for an empty, free local.
    Storage,
    /// An unpacking starts from a place that is in the graph, and yields parts of it.
    Unpack,
    /// Only parts that are free and alike are packed.
    Pack,
    /// An edge goes only as a dead leaf, or when what it carried takes another route.
    Removal,
    /// A label is fresh, names its own point, and takes no value that is still in use.
    Label,
    /// What a live projection holds stays with its local when it is labelled or unblocked.
    Lost,
    /// A statement has the capabilities that it needs.
    Need,
    /// A statement leaves the capabilities that it should.
    Leave,
    /// A statement draws every edge that its types or its callee's signature call for.
    MissingEdge,
    /// An edge that is added has a cause.
    UnjustifiedEdge,
    /// A loop's invariant covers the end of each round.
    Invariant,
    /// Along one path, the actions that apply leave the edges whose conditions hold.
    Conditions,
    /// A map of validity conditions allows its paths, and no others if it is said to be exact.
    Map,
    /// A place with a live loan under Polonius has no capability that clashes with that loan.
    Soundness,
    /// The graph blocks and weakens no more than it must, and keeps no dead leaf.
    Precision,
}

/// A step of a function, with a list of actions of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Site {
    /// From the call to the start of `bb0`.
    Entry,
    /// A phase of a statement.
    Phase(Location, Phase),
    /// A CFG edge.
    Edge(BlockId, BlockId),
}

impl Site {
    /// The statement that it belongs to. A CFG edge belongs to its terminator.
    pub fn location(self, body: &Body) -> Location {
        match self {
            Site::Entry => Location::start(BlockId::ENTRY),
            Site::Phase(at, _) => at,
            Site::Edge(from, _) => body.end(from),
        }
    }

    pub(super) fn describe(self, body: &Body) -> String {
        match self {
            Site::Entry => "on entry".to_owned(),
            Site::Phase(at, phase) => format!("at {}:{phase}", body.display_location(at)),
            Site::Edge(from, to) => {
                format!("on {}->{}", body.display_block(from), body.display_block(to))
            }
        }
    }
}

/// A rule that an analysis breaks, with the evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The rule.
    pub rule: Rule,
    /// Where it is broken.
    pub site: Site,
    /// The action that breaks it, if one does.
    pub action: Option<Action>,
    /// The place or projection at fault, if there is one.
    pub node: Option<Node>,
    /// The edge at fault, if there is one.
    pub edge: Option<Edge>,
    /// What is wrong and where, in one line.
    pub message: String,
}

impl Violation {
    /// The violation as an error at its statement of `body`, the function that was analysed.
    pub fn diagnostic(&self, body: &Body) -> Diagnostic {
        let span = body.span_at(self.site.location(body));
        let message = format!("the PCG of `{}` breaks the rule {:?}", body.name, self.rule);
        Diagnostic::new("verify", span, message)
            .label(span, self.message.clone())
            .help("this is a bug in pcg, not in the program")
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.rule, self.message)
    }
}

impl std::error::Error for Violation {}
