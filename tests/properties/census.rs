//! Finds out which features a function has, and which edges and actions its analysis has.

use std::collections::BTreeSet;

use pcg_engine::internals::cfg_of;
use pcg_engine::ir::{
    AdtKind, BlockId, Body, BorrowKind, Callee, Projection, Rvalue, StatementKind, TerminatorKind,
    Type,
};
use pcg_engine::testing::Feature::{self, *};
use pcg_engine::{Action, ActionKind, Analysis, EdgeKind, Phase};

use crate::judge::{has_regions, locations};

/// Every edge kind, action kind and notable situation, as [`contents`] names them.
#[rustfmt::skip]
pub const CONTENTS: &[&str] = &[
    "edge unpack", "edge unpack (read-only)", "edge deref", "edge deref (read-only)",
    "edge deref (shared)", "edge borrow (shared)", "edge borrow (mutable)",
    "edge borrow (two-phase)", "edge flow (move)", "edge flow (copy)", "edge flow (cast)",
    "edge flow (aggregate)", "edge flow (constant)", "edge flow (nested)", "edge flow (part)",
    "edge flow (whole)", "edge flow (initial)", "edge flow (alias)", "edge flow (store)", "edge future",
    "edge call",
    "edge loop", "edge loop (mutable)", "edge loop (shared)",
    "action Allocate", "action Deallocate", "action Weaken", "action Restore", "action Mark",
    "action Write", "action SetLatest", "action Unpack", "action Pack", "action AddEdge",
    "action RemoveEdge", "action LabelPlace", "action LabelProjection", "action MakeCurrent",
    "borrow at a join", "borrow on only some paths", "borrow at a loop head",
];

/// Those of [`CONTENTS`] that occur.
pub fn contents(analysis: &Analysis) -> BTreeSet<String> {
    let (body, cfg) = (analysis.body(), analysis.cfg());
    let mut edges: BTreeSet<_> = analysis.entry_state().edges().map(|e| e.0.kind()).collect();
    let mut found = BTreeSet::new();
    let mut actions: Vec<Action> = analysis.entry_actions();
    for &block in cfg.order() {
        for at in locations(body, block) {
            actions.extend(Phase::ALL.into_iter().flat_map(|phase| analysis.actions(at, phase)));
        }
        let targets = cfg.successors(block).iter();
        actions.extend(targets.flat_map(|&to| analysis.edge_actions(block, to).unwrap()));
        if cfg.predecessors(block).len() < 2 {
            continue;
        }
        // Only what is live survives the first phase.
        let first = locations(body, block).next().unwrap();
        for (edge, paths) in analysis.state(first, Phase::PreOperands).unwrap().edges() {
            if matches!(edge.kind(), EdgeKind::Borrow(_) | EdgeKind::Loop(Some(_))) {
                let is_head = cfg.loop_at(block).is_some();
                found.insert(if is_head { "borrow at a loop head" } else { "borrow at a join" });
                found.extend((!paths.is_all()).then_some("borrow on only some paths"));
            }
        }
    }
    for action in actions {
        let kind = action.kind();
        if let ActionKind::AddEdge { edge, .. } | ActionKind::Unpack { edge, .. } = &kind {
            edges.insert(edge.kind());
        }
        found.insert(action_name(&kind));
    }
    let edges = edges.into_iter().map(|kind| format!("edge {kind}"));
    found.into_iter().map(str::to_owned).chain(edges).collect()
}

fn action_name(kind: &ActionKind) -> &'static str {
    macro_rules! names {
        ($($name:ident)*) => {
            match kind {
                $(ActionKind::$name { .. } => concat!("action ", stringify!($name)),)*
                _ => panic!("the census does not know {kind:?}"),
            }
        };
    }
    names!(Allocate Deallocate Weaken Restore Mark Write SetLatest Unpack Pack AddEdge RemoveEdge
        LabelPlace LabelProjection MakeCurrent)
}

/// The features of a function, read from its IR and not from the generator.
pub fn features(body: &Body) -> BTreeSet<Feature> {
    let mut found = BTreeSet::new();
    let cfg = cfg_of(body);
    let depth = |block| (0..cfg.loops().len()).filter(|&l| cfg.loop_contains(l, block)).count();
    let returns =
        body.blocks.iter().filter(|b| matches!(b.terminator.kind, TerminatorKind::Return));
    let signature = &body.signature;
    let facts = [
        (Loops, !cfg.loops().is_empty()),
        (NestedLoops, cfg.order().iter().any(|&block| depth(block) > 1)),
        (EntryLoop, cfg.loop_at(BlockId::ENTRY).is_some()),
        (EarlyReturns, returns.count() > 1),
        (Unwinding, body.blocks.iter().any(|block| block.is_cleanup)),
        (SignatureRegions, signature.inputs.iter().any(has_regions)),
        (TypeParameters, !signature.types.is_empty()),
        (StatedFacts, !body.facts.outlives.is_empty()),
        (
            LastingLoans,
            body.facts
                .outlives
                .iter()
                .any(|it| body.is_universal(it.shorter) && it.longer != it.shorter),
        ),
        (Statics, !body.items.statics.is_empty()),
    ];
    found.extend(facts.into_iter().filter(|fact| fact.1).map(|fact| fact.0));
    for place in &body.places {
        found.extend(of_type(body, &place.ty));
        if let Some((_, Projection::ConstantIndex { .. } | Projection::Subslice { .. })) =
            place.step
        {
            found.insert(SlicePatterns);
        }
    }
    for block in &body.blocks {
        found.extend(block.statements.iter().filter_map(|statement| of_statement(&statement.kind)));
        found.extend(of_terminator(body, &block.terminator.kind));
    }
    found
}

fn of_type(body: &Body, ty: &Type) -> Option<Feature> {
    Some(match ty {
        Type::Ref(_, _, target) if has_regions(target) => NestedReferences,
        Type::Tuple(fields) if !fields.is_empty() => Tuples,
        Type::Array(..) => Arrays,
        Type::Slice(_) => Slices,
        Type::Pointer(..) => RawPointers,
        Type::Adt(adt, _) => match &body.items.adts[*adt] {
            adt if ["Closure", "Lambda", "Object"].contains(&&*adt.name) => Closures,
            adt if &*adt.name == "Cell" => SharedState,
            adt if adt.kind == AdtKind::Box => Boxes,
            adt if adt.kind == AdtKind::Enum => Enums,
            adt if adt.kind == AdtKind::Union => Unions,
            adt if adt.kind == AdtKind::Opaque => OpaqueTypes,
            adt if adt.has_destructor => Destructors,
            adt if adt.variants[0].is_open => OpenStructs,
            adt if &*adt.name == "List" => Lists,
            _ => Structs,
        },
        _ => return None,
    })
}

fn of_statement(statement: &StatementKind) -> Option<Feature> {
    Some(match statement {
        StatementKind::Assign(_, rvalue) => match rvalue {
            Rvalue::Borrow { kind: BorrowKind::TwoPhase, .. } => TwoPhase,
            Rvalue::Borrow { kind: BorrowKind::FakeShallow | BorrowKind::FakeDeep, .. } => {
                FakeBorrows
            }
            Rvalue::Cast { .. } => Casts,
            Rvalue::Len(_) => Lengths,
            Rvalue::ShallowInitBox(_) => EmptyBoxes,
            _ => return None,
        },
        StatementKind::FakeRead(_) => FakeReads,
        StatementKind::PlaceMention(_) => PlaceMentions,
        StatementKind::SetDiscriminant(..) => SetDiscriminant,
        StatementKind::Deinit(_) => Deinit,
        StatementKind::Retag(_) => Retag,
        StatementKind::StorageLive(_) | StatementKind::StorageDead(_) => Storage,
        _ => return None,
    })
}

fn of_terminator(body: &Body, terminator: &TerminatorKind) -> Option<Feature> {
    Some(match terminator {
        TerminatorKind::Goto(targets) if targets.len() > 1 => NondeterministicGoto,
        TerminatorKind::SwitchInt { arms, .. } if !arms.is_empty() => Branches,
        TerminatorKind::Unreachable => Divergence,
        TerminatorKind::Drop { .. } => Drops,
        TerminatorKind::Assert(_) => Asserts,
        TerminatorKind::Yield { .. } => Yields,
        TerminatorKind::FalseEdge { .. } | TerminatorKind::FalseUnwind { .. } => FalseEdges,
        TerminatorKind::InlineAsm(_) => InlineAsm,
        TerminatorKind::Call(call) => match &call.callee {
            _ if call.is_tail => TailCalls,
            _ if call.target.is_none() => Divergence,
            _ if call.instance.is_none() => UnknownCallees,
            Callee::Pointer(_) => FunctionPointers,
            Callee::Function(id)
                if !["make", "boxed"].contains(&&*body.items.functions[*id].name) =>
            {
                Calls
            }
            _ => return None,
        },
        _ => return None,
    })
}
