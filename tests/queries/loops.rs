//! What loops are made of.

use insta::assert_snapshot;
use pcg_engine::ir::Location;
use pcg_engine::query::loops;
use pcg_engine::{ActionKind, Fact, Phase, Reason};

use crate::{example, for_accepted};

#[test]
fn an_outer_loop_comes_first_and_includes_the_inner_one() {
    let summaries: Vec<_> = loops(&example("nest")).iter().map(ToString::to_string).collect();
    assert_snapshot!(summaries.join("\n"));
}

#[test]
fn a_summary_lists_all_that_the_actions_of_its_loop_do() {
    for_accepted(100, |_, analysis| {
        let (cfg, summaries) = (analysis.cfg(), loops(analysis));
        let is_head =
            |&&block: &&_| cfg.predecessors(block).iter().any(|&it| cfg.dominates(block, it));
        assert!(summaries.iter().map(|it| &it.head).eq(cfg.order().iter().filter(is_head)));
        for (index, summary) in summaries.iter().enumerate() {
            let around = summaries[..index].iter().rfind(|it| it.blocks.contains(&summary.head));
            assert_eq!(summary.parent, around.map(|outer| outer.head));
            assert!(around.is_none_or(|outer| summary.read.is_subset(&outer.read)));
            let first = analysis.state(Location::start(summary.head), Phase::Initial);
            assert_eq!(first.as_ref(), Some(&summary.invariant));
            let inside = analysis.locations().filter(|at| summary.blocks.contains(&at.block));
            let actions = inside.flat_map(|at| Phase::ALL.map(|it| (it, analysis.actions(at, it))));
            let actions =
                actions.flat_map(|(phase, all)| all.into_iter().map(move |it| (phase, it)));
            for (phase, action) in actions {
                let is_listed = match (action.kind(), action.reason()) {
                    (ActionKind::Write { place, .. }, _) => summary.written.contains(&place),
                    (ActionKind::Weaken { place, .. }, Reason::Move)
                        if phase == Phase::PostMain =>
                    {
                        summary.written.contains(&place)
                    }
                    (ActionKind::Weaken { place, .. }, Reason::Move) => {
                        summary.moved.contains(&place)
                    }
                    (
                        ActionKind::Weaken { place, fact: Fact::Borrowed(Some(mode)), .. },
                        Reason::Borrow,
                    ) => summary.borrowed.iter().any(|it| it.0 == place && it.1 >= mode),
                    _ => true,
                };
                assert!(is_listed, "{action} is missing from {summary}");
            }
        }
    });
}
