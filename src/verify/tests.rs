//! Corrupts good results, and checks that the verifier notices.

use std::collections::BTreeSet;
use std::path::Path;

use super::judge::judge;
use super::record::{Claim, Record, Step};
use super::subject::Subject;
use super::{Rule, verify};
use crate::driver::{File, Options, Outcome};
use crate::graph::{Change, RawAction, RawEdge, RawNode};
use crate::ir::BlockId;
use crate::paths::Cond;
use crate::{
    Action, Capability, Edge, EdgeKind, Fact, FlowKind, Initialized, Point, Reason,
    ValidityConditions,
};

const BORROW: &str = "fn f(x: i32, y: i32) -> i32 { let r: &'a mut i32;
    bb0: { r = &mut x; *r = const 2; _0 = copy x; return; } }";
const TWO_BORROWS: &str = "fn f(x: i32) { let r: &'a mut i32; let s: &'b mut i32;
    bb0: { r = &mut x; s = &mut x; *s = const 1; return; } }";
const MOVE: &str = "fn f(r: &'static mut i32) { let s: &'b mut i32;
    bb0: { s = move r; *s = const 1; return; } }";
const FIELDS: &str = "fn f(p: ((i32, i32), i32)) { let r: &'a mut i32;
    bb0: { r = &mut p.0.1; *r = const 1; return; } }";
const CALL: &str = "fn first<'a, 'b>(a: &'a i32, b: &'b i32) -> &'a i32;
    fn f<'a, 'b>(a: &'a i32, b: &'b i32) -> i32 { let r: &'c i32;
    bb0: { r = first(copy a, copy b) -> bb1; } bb1: { _0 = copy *r; return; } }";
const BRANCH: &str = "fn f(x: i32, y: i32) { let r: &'a mut i32;
    bb0: { goto -> [bb1, bb2]; }
    bb1: { r = &mut x; goto -> bb3; }
    bb2: { r = &mut y; goto -> bb3; }
    bb3: { *r = const 1; return; } }";
const LOOP: &str = "fn f(x: i32, y: i32) -> i32 { let r: &'a i32; let s: &'b i32;
    bb0: { r = &x; s = &y; goto -> bb1; }
    bb1: { goto -> [bb2, bb3]; }
    bb2: { r = copy s; goto -> bb1; }
    bb3: { _0 = copy *r; return; } }";

/// A copy of the engine's output.
#[derive(Clone)]
struct Forgery<'a> {
    subject: &'a Subject<'a>,
    record: Record,
}

/// Calls `test` with the good output for each function that has one.
fn each_function(source: &str, mut test: impl FnMut(Forgery)) {
    let file = File::parse(source, &Options::default());
    for function in file.functions() {
        if let Outcome::Ok(analysis) = function.analyze() {
            verify(&analysis).unwrap();
            let subject = Subject::new(&analysis);
            test(Forgery { record: Record::new(&subject), subject: &subject });
        }
    }
}

fn each_case(mut test: impl FnMut(Forgery)) {
    let folders =
        ["tests/cases", "tests/rules"].map(|it| Path::new(env!("CARGO_MANIFEST_DIR")).join(it));
    for entry in folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap()) {
        each_function(&std::fs::read_to_string(entry.unwrap().path()).unwrap(), &mut test);
    }
}

#[track_caller]
fn breaks(rule: Rule, source: &str, corrupt: impl Fn(&mut Forgery)) {
    let mut broken = BTreeSet::new();
    each_function(source, |mut forgery| {
        corrupt(&mut forgery);
        broken = forgery.broken();
    });
    assert!(broken.contains(&rule), "{rule:?} is not among {broken:?}");
}

/// The same without the states of the phases, so that no mismatch with them gives the fault away.
#[track_caller]
fn actions_break(rule: Rule, source: &str, corrupt: impl Fn(&mut Forgery)) {
    breaks(rule, source, |forgery| {
        let blocks = forgery.record.blocks.iter_mut();
        blocks.flat_map(|block| &mut block.statements).flatten().for_each(|step| step.claim = None);
        assert_eq!(forgery.broken(), BTreeSet::new());
        corrupt(forgery);
    });
}

impl Forgery<'_> {
    fn broken(&self) -> BTreeSet<Rule> {
        judge(self.subject, &self.record).0.iter().map(|violation| violation.rule).collect()
    }

    fn steps(&mut self) -> impl Iterator<Item = &mut Step> {
        let in_blocks = self.record.blocks.iter_mut().flat_map(|block| {
            let exits = block.exits.iter_mut().map(|(_, step)| step);
            block.statements.iter_mut().flatten().chain(exits)
        });
        std::iter::once(&mut self.record.entry).chain(in_blocks)
    }

    fn claims(&mut self) -> impl Iterator<Item = &mut Claim> {
        self.steps().filter_map(|step| step.claim.as_mut())
    }

    /// The first action whose line starts or ends with `text`: its list, and its position there.
    #[track_caller]
    fn find(&mut self, text: &str) -> (&mut Vec<RawAction>, usize) {
        let context = &self.subject.analysis.context;
        let fits = |&raw: &RawAction| {
            let line = Action::new(context, raw, BlockId::ENTRY).to_string();
            line.starts_with(text) || line.ends_with(text)
        };
        let found = self.steps().find_map(|step| Some((step.actions.iter().position(fits)?, step)));
        let (position, step) = found.expect("an action has the text");
        (&mut step.actions, position)
    }

    #[track_caller]
    fn change(&mut self, text: &str) -> &mut Change {
        let (actions, position) = self.find(text);
        &mut actions[position].change
    }

    #[track_caller]
    fn edge(&mut self, text: &str) -> &mut RawEdge {
        match self.change(text) {
            Change::AddEdge { edge, .. } | Change::Unpack { edge, .. } => edge,
            other => panic!("{other:?} adds no edge"),
        }
    }

    #[track_caller]
    fn remove(&mut self, text: &str) {
        let (actions, position) = self.find(text);
        actions.remove(position);
    }

    #[track_caller]
    fn insert_after(&mut self, text: &str, change: Change, reason: Reason) {
        let (actions, position) = self.find(text);
        actions.insert(position + 1, RawAction { change, reason });
    }

    #[track_caller]
    fn swap_with_next(&mut self, text: &str) {
        let (actions, position) = self.find(text);
        actions.swap(position, position + 1);
    }

    /// The place of an argument, counted from 0.
    fn argument(&self, index: usize) -> RawNode {
        RawNode::place(self.subject.places.root(self.subject.body.arguments().nth(index).unwrap()))
    }
}

/// Replaces each state of each case by each of its `variants`, all of which must be noticed.
/// Returns the rules that they break.
#[track_caller]
fn sweep_states(
    at_least: usize,
    variants: impl Fn(&Claim, &Subject) -> Vec<Claim>,
) -> BTreeSet<Rule> {
    let (mut count, mut rules) = (0, BTreeSet::new());
    each_case(|good| {
        for (index, claim) in good.clone().claims().enumerate() {
            for variant in variants(claim, good.subject) {
                let mut forgery = good.clone();
                *forgery.claims().nth(index).unwrap() = variant.clone();
                let broken = forgery.broken();
                assert!(!broken.is_empty(), "in `{}`, {variant:?} passes", good.subject.body.name);
                rules.extend(broken);
                count += 1;
            }
        }
    });
    assert!(count >= at_least, "there are only {count} corruptions");
    rules
}

/// A copy of a state for each other set of paths that `others` gives to one of its edges.
fn with_other_paths(claim: &Claim, others: impl Fn(Cond) -> Vec<Cond>) -> Vec<Claim> {
    let mut variants = Vec::new();
    for (index, &(_, paths)) in claim.edges.iter().enumerate() {
        for other in others(paths).into_iter().filter(|&other| other != paths) {
            variants.push(claim.clone());
            variants.last_mut().unwrap().edges[index].1 = other;
        }
    }
    variants
}

#[test]
fn any_edge_that_a_state_drops_is_noticed() {
    let rules = sweep_states(200, |claim, _| with_other_paths(claim, |_| vec![Cond::NEVER]));
    assert!(rules.contains(&Rule::Replay));
}

#[test]
fn any_raised_capability_is_noticed() {
    let rules = sweep_states(200, |claim, _| {
        let mut variants = Vec::new();
        for (index, (_, facts)) in claim.places.iter().enumerate() {
            for higher in [Capability::Exclusive, Capability::Read, Capability::Write] {
                if higher != facts.capability && higher.includes(facts.capability) {
                    variants.push(claim.clone());
                    variants.last_mut().unwrap().places[index].1.capability = higher;
                }
            }
        }
        variants
    });
    assert_eq!(rules, [Rule::Capability, Rule::Conflict].into());
}

#[test]
fn any_widened_condition_is_noticed() {
    let widen = |paths: Cond| Vec::from_iter(paths.is_possible().then_some(Cond::ALWAYS));
    let rules = sweep_states(30, |claim, _| with_other_paths(claim, widen));
    assert!(rules.contains(&Rule::Replay) && rules.contains(&Rule::Conditions));
}

#[test]
fn any_narrowed_condition_is_noticed() {
    let rules = sweep_states(10, |claim, subject| {
        with_other_paths(claim, |paths| {
            let narrower = claim.edges.iter().map(|&(_, other)| subject.and(paths, !other));
            narrower.filter(|paths| paths.is_possible()).collect()
        })
    });
    assert!(rules.contains(&Rule::Replay));
}

#[test]
fn any_edge_that_the_actions_do_not_add_or_remove_is_noticed() {
    let (mut count, mut missed) = (0, Vec::new());
    each_case(|good| {
        for (index, step) in good.clone().steps().enumerate() {
            for (position, action) in step.actions.iter().enumerate() {
                let (Change::AddEdge { edge, .. } | Change::RemoveEdge { edge, .. }) =
                    action.change
                else {
                    continue;
                };
                let mut forgery = good.clone();
                forgery.steps().nth(index).unwrap().actions.remove(position);
                let edge = Edge::new(&good.subject.analysis.context, edge);
                if forgery.broken().is_empty() {
                    missed.push(format!("in `{}`: {edge}", good.subject.body.name));
                }
                count += 1;
            }
        }
    });
    assert!(missed.is_empty(), "{missed:#?}");
    assert!(count > 300, "there are only {count} corruptions");
}

#[test]
fn swapped_actions_are_noticed() {
    for (rule, source, first) in [
        (Rule::Restore, BORROW, "remove edge {x}"),
        (Rule::Unpack, FIELDS, "unpack p with"),
        (Rule::Label, MOVE, "weaken r from E to W"),
        (Rule::Pack, FIELDS, "pack p.0"),
    ] {
        actions_break(rule, source, |forgery| forgery.swap_with_next(first));
    }
}

#[test]
fn left_out_actions_are_noticed() {
    for (rule, source, action) in [
        (Rule::Marks, BORROW, "restore x to E"),
        (Rule::Conflict, TWO_BORROWS, "remove edge {x}"),
        (Rule::Need, BORROW, "unpack r"),
        (Rule::Leave, BORROW, "write _0"),
        (Rule::Leave, BORROW, "weaken x from E to none"),
        (Rule::Leave, MOVE, "label r"),
        (Rule::MissingEdge, BORROW, "add edge {x}"),
        (Rule::MissingEdge, MOVE, "flow (move)"),
        (Rule::MissingEdge, CALL, "call"),
    ] {
        actions_break(rule, source, |forgery| forgery.remove(action));
    }
}

#[test]
fn a_wrong_first_state_is_noticed() {
    breaks(Rule::Entry, MOVE, |forgery| forgery.record.called.edges.clear());
    breaks(Rule::Entry, BORROW, |forgery| {
        forgery.record.called.places[0].1.initialized = Initialized::Wholly;
    });
}

#[test]
fn an_action_that_names_a_wrong_capability_is_noticed() {
    for (action, wrong) in [
        ("weaken p.0.1", Capability::Read),
        ("unpack p with", Capability::Write),
        ("pack p.0 with E", Capability::Write),
    ] {
        actions_break(Rule::Capability, FIELDS, |forgery| match forgery.change(action) {
            Change::Update { to: capability, .. }
            | Change::Unpack { capability, .. }
            | Change::Pack { capability, .. } => *capability = wrong,
            other => panic!("{other:?} names no capability"),
        });
    }
}

#[test]
fn a_cycle_is_noticed() {
    actions_break(Rule::Cycle, MOVE, |forgery| {
        let flow = *forgery.edge("flow (move)");
        let edge = RawEdge::new(flow.to, EdgeKind::Flow(FlowKind::Alias), flow.from);
        forgery.insert_after(
            "flow (move)",
            Change::AddEdge { edge, paths: Cond::ALWAYS },
            Reason::Assign,
        );
    });
}

#[test]
fn a_value_from_nowhere_is_noticed() {
    actions_break(Rule::Initialize, MOVE, |forgery| {
        let (slot, fact) =
            (forgery.argument(0).slot().unwrap(), Fact::Initialized(Initialized::Wholly));
        let change =
            Change::Update { slot, fact, from: Capability::Write, to: Capability::Exclusive };
        forgery.insert_after("write s", change, Reason::Refill);
    });
}

#[test]
fn storage_that_the_program_does_not_call_for_is_noticed() {
    for change in [Change::Allocate, Change::Deallocate] {
        actions_break(Rule::Storage, BORROW, |forgery| {
            let local = forgery.subject.body.arguments().nth(1).unwrap();
            forgery.insert_after("write r", change(local), Reason::Storage);
        });
    }
}

#[test]
fn a_borrow_that_expires_early_is_noticed() {
    for reason in [Reason::Expire, Reason::Overwrite] {
        actions_break(Rule::Removal, BORROW, |forgery| {
            let edge = *forgery.edge("add edge {x}");
            forgery.insert_after(
                "unpack r",
                Change::RemoveEdge { edge, paths: Cond::ALWAYS },
                reason,
            );
        });
    }
}

#[test]
fn a_label_of_another_point_is_noticed() {
    actions_break(Rule::Label, MOVE, |forgery| {
        let start = forgery.subject.label(Point::Start(BlockId::ENTRY));
        let Change::LabelPlace { label, .. } = forgery.change("label r") else { panic!() };
        *label = start;
    });
}

#[test]
fn a_reference_that_loses_its_borrow_is_noticed() {
    let source = BORROW.replace("*r = const 2;", "*r = const 2; *r = const 3;");
    actions_break(Rule::Lost, &source, |forgery| forgery.remove("current"));
}

#[test]
fn an_edge_that_nothing_calls_for_is_noticed() {
    actions_break(Rule::UnjustifiedEdge, BORROW, |forgery| {
        forgery.edge("add edge {x}").from = forgery.argument(1);
    });
    actions_break(Rule::UnjustifiedEdge, CALL, |forgery| {
        let other = forgery.argument(1);
        let (region, _) = forgery.subject.places[other.slot().unwrap()].regions[0];
        let edge = RawEdge { from: other.project(region), ..*forgery.edge("call") };
        forgery.insert_after("call", Change::AddEdge { edge, paths: Cond::ALWAYS }, Reason::Call);
    });
}

#[test]
fn an_invariant_that_forgets_a_flow_is_noticed() {
    actions_break(Rule::Invariant, LOOP, |forgery| {
        let forgotten = *forgery.edge("add edge {s↓'b} -> {r↓'a} loop");
        forgery.claims().for_each(|claim| claim.edges.retain(|&(edge, _)| edge != forgotten));
        for step in forgery.steps() {
            step.actions.retain(|action| {
                !matches!(action.change, Change::AddEdge { edge, .. } | Change::RemoveEdge { edge, .. }
                    if edge == forgotten)
            });
        }
    });
}

#[test]
fn a_borrow_that_outlasts_its_loan_is_noticed() {
    let source = "fn f(x: i32) { let r: &'a mut i32; bb0: { r = &mut x; nop; return; } }";
    actions_break(Rule::Precision, source, |forgery| {
        forgery.remove("remove edge {x}");
        forgery.remove("restore x to E");
        forgery.remove("weaken r from E to W");
    });
}

#[test]
fn a_value_that_is_given_up_for_no_reason_is_noticed() {
    actions_break(Rule::Precision, BORROW, |forgery| {
        let y = forgery.subject.places.root(crate::ir::Local::new(2));
        let Change::Update { slot, .. } = forgery.change("weaken r from E to W") else { panic!() };
        *slot = y;
    });
}

#[test]
fn a_map_that_loses_or_gains_a_path_is_noticed() {
    breaks(Rule::Map, BRANCH, |forgery| forgery.record.maps[0].map = ValidityConditions::new());
    breaks(Rule::Map, BRANCH, |forgery| {
        let maps = &mut forgery.record.maps;
        (maps[0].map, maps[0].is_exact) = (maps[1].map.clone(), false);
    });
}

#[test]
fn a_violation_says_where_and_what() {
    each_function(BORROW, |mut forgery| {
        forgery.swap_with_next("remove edge {x}");
        let violation = &judge(forgery.subject, &forgery.record).0[0];
        assert_eq!(
            violation.to_string(),
            "Restore: at bb0[2]:pre_operands, in `restore x to E`, `x` is still blocked on some path"
        );
        let span = violation.diagnostic(forgery.subject.body).span;
        assert!(BORROW[span.start as usize..].starts_with("_0 = copy x"));
    });
}
