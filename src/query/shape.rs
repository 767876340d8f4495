//! The flows that a function's signature allows, and those that its body makes (spec: Shapes).

use std::collections::BTreeSet;
use std::fmt;

use super::text::lines;
use crate::analysis::{Analysis, Node};
use crate::engine::{Outlives, Port, positions};
use crate::graph::{Phase, RawBase, RawNode};
use crate::ir::{Local, Operand, TerminatorKind};

/// Where a function can send the borrows that it is given.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// The flows that a caller must reckon with.
    pub signature: Vec<Flow>,
    /// Those that the graph shows at some return.
    pub body: Vec<Flow>,
}

/// Borrows can get from an argument to something that the caller sees afterwards.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Flow {
    /// A projection of an argument's origin.
    pub from: Node,
    /// A projection of the result, or the future of a nested projection of an origin.
    pub to: Node,
}

type Flows = BTreeSet<(RawNode, RawNode)>;

/// The shape of the analysed function.
pub fn shape(analysis: &Analysis) -> Shape {
    let node = |raw| Node::new(&analysis.context, raw);
    let wrap = |flows: Flows| {
        flows.into_iter().map(|(from, to)| Flow { from: node(from), to: node(to) }).collect()
    };
    let allowed = allowed(analysis);
    Shape { body: wrap(made(analysis, &allowed)), signature: wrap(allowed) }
}

fn allowed(analysis: &Analysis) -> Flows {
    let body = analysis.body();
    let outlives = Outlives::of(&body.signature, &body.items);
    let of = |local: Local, node: RawNode| {
        let ty = &body.locals[local].ty;
        positions(Some(ty), ty, body).into_iter().map(move |at| (node.project(at.region), at))
    };
    let inputs: Vec<_> = body.arguments().flat_map(|it| of(it, RawNode::origin(it))).collect();
    let nested =
        inputs.iter().filter(|(_, at)| at.is_nested).map(|&(node, at)| (node.future(), at));
    let result = RawNode::place(analysis.context.forest.root(Local::RESULT));
    let mut flows = Flows::new();
    for (to, output) in of(Local::RESULT, result).chain(nested) {
        let sources = inputs.iter().filter(|(_, input)| match (input.port, output.port) {
            (Port::Unknown, _) | (_, Port::Unknown) => true,
            (from, to) => outlives.allows(from, to),
        });
        flows.extend(sources.map(|&(from, _)| (from, to)));
    }
    flows
}

fn made(analysis: &Analysis, allowed: &Flows) -> Flows {
    let (body, forest) = (analysis.body(), &analysis.context.forest);
    let origins: Vec<RawNode> = (body.arguments())
        .flat_map(|argument| {
            let regions =
                forest[forest.root(argument)].regions.iter().filter(|it| it.holds_borrows);
            regions.map(move |own| RawNode::origin(argument).project(own.region))
        })
        .collect();
    let is_result = |node: RawNode| {
        node.current_slot() == Some(forest.root(Local::RESULT)) && node == node.current()
    };
    let is_seen = |node: RawNode| {
        matches!(node.base(), RawBase::Origin(_)) && node.is_future() && !node.is_outside()
    };
    let mut flows = Flows::new();
    for &block in analysis.cfg().order() {
        let tail = match &body.blocks[block].terminator.kind {
            TerminatorKind::Return => None,
            TerminatorKind::Call(call) if call.is_tail => Some(call),
            _ => continue,
        };
        let Some(state) = analysis.state(body.end(block), Phase::PreOperands) else { continue };
        let operands = tail.iter().flat_map(|call| &call.operands).filter_map(Operand::place);
        let passed: Vec<_> = operands.map(|place| forest.target(place).slot).collect();
        for &origin in &origins {
            for node in state.reachable(origin).into_keys().filter(|node| !node.is_place()) {
                if is_result(node) || is_seen(node) {
                    flows.insert((origin, node));
                }
                // A tail call ends the function with no graph after it, so it may do all it is allowed.
                let overlaps = |slot| {
                    passed
                        .iter()
                        .any(|&own| forest.contains(slot, own) || forest.contains(own, slot))
                };
                if node.current_slot().is_some_and(overlaps) {
                    flows.extend(allowed.iter().filter(|flow| flow.0 == origin));
                }
            }
        }
    }
    flows
}

impl fmt::Display for Flow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} -> {}", self.from, self.to)
    }
}

/// A flow on each line, with a remark where the signature and the body differ.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: BTreeSet<_> = self.signature.iter().chain(&self.body).collect();
        let line = |flow| match (self.signature.contains(flow), self.body.contains(flow)) {
            (true, true) => format!("{flow}: allowed and made"),
            (true, false) => format!("{flow}: allowed, not made"),
            (false, _) => format!("{flow}: made, not allowed"),
        };
        lines(f, all.into_iter().map(line), "no flows")
    }
}
