//! The format's word for each of the engine's. They are spelt out, so that no renaming there can
//! change the format.

use crate::graph::Step;
use crate::ir::Projection;
use crate::{Capability, EdgeKind, FlowKind, Initialized, LoanKind, Mode, Phase, Reason, json};

pub(super) fn phase(value: Phase) -> json::Phase {
    match value {
        Phase::Initial => json::Phase::Initial,
        Phase::PreOperands => json::Phase::PreOperands,
        Phase::PostOperands => json::Phase::PostOperands,
        Phase::PreMain => json::Phase::PreMain,
        Phase::PostMain => json::Phase::PostMain,
    }
}

pub(super) fn capability(value: Capability) -> json::Capability {
    match value {
        Capability::Exclusive => json::Capability::Exclusive,
        Capability::Read => json::Capability::Read,
        Capability::Write => json::Capability::Write,
        Capability::ShallowExclusive => json::Capability::ShallowExclusive,
        Capability::None => json::Capability::None,
    }
}

pub(super) fn initialized(value: Initialized) -> json::Initialized {
    match value {
        Initialized::Wholly => json::Initialized::Wholly,
        Initialized::Shallowly => json::Initialized::Shallowly,
        Initialized::Partly => json::Initialized::Partly,
        Initialized::Not => json::Initialized::Not,
    }
}

pub(super) fn mode(value: Mode) -> json::Mode {
    match value {
        Mode::ReadOnly => json::Mode::ReadOnly,
        Mode::Mutable => json::Mode::Mutable,
    }
}

pub(super) fn reason(value: Reason) -> &'static str {
    match value {
        Reason::Expire => "expire",
        Reason::Unblock => "unblock",
        Reason::Fade => "fade",
        Reason::Pack => "pack",
        Reason::Obtain => "obtain",
        Reason::Activate => "activate",
        Reason::Move => "move",
        Reason::Borrow => "borrow",
        Reason::Overwrite => "overwrite",
        Reason::Assign => "assign",
        Reason::Call => "call",
        Reason::Storage => "storage",
        Reason::Refill => "refill",
        Reason::Join => "join",
        Reason::Loop => "loop",
        Reason::BackEdge => "back_edge",
        Reason::Escape => "escape",
    }
}

pub(super) fn step(value: Step) -> &'static str {
    match value {
        Step::Project(Projection::Deref) => "deref",
        Step::Project(Projection::Field(_)) => "field",
        Step::Project(Projection::Downcast(_)) => "downcast",
        Step::Project(Projection::Index(_)) => "index",
        Step::Project(Projection::ConstantIndex { .. }) => "constant_index",
        Step::Project(Projection::Subslice { .. }) => "subslice",
        Step::Rest => "rest",
    }
}

/// The kind and the detail.
pub(super) fn edge(value: EdgeKind) -> (&'static str, Option<&'static str>) {
    match value {
        EdgeKind::Unpack(_) => ("unpack", None),
        EdgeKind::Deref(_) => ("deref", None),
        EdgeKind::SharedDeref => ("deref", Some("shared")),
        EdgeKind::Borrow(LoanKind::Shared) => ("borrow", Some("shared")),
        EdgeKind::Borrow(LoanKind::Mutable) => ("borrow", Some("mutable")),
        EdgeKind::Borrow(LoanKind::Reserved) => ("borrow", Some("two_phase")),
        EdgeKind::Flow(kind) => ("flow", Some(flow(kind))),
        EdgeKind::Future => ("future", None),
        EdgeKind::Call => ("call", None),
        EdgeKind::Loop(_) => ("loop", None),
    }
}

fn flow(value: FlowKind) -> &'static str {
    match value {
        FlowKind::Move => "move",
        FlowKind::Copy => "copy",
        FlowKind::Cast => "cast",
        FlowKind::Aggregate => "aggregate",
        FlowKind::Constant => "constant",
        FlowKind::Nested => "nested",
        FlowKind::Part => "part",
        FlowKind::Whole => "whole",
        FlowKind::Initial => "initial",
        FlowKind::Alias => "alias",
        FlowKind::Store => "store",
    }
}
