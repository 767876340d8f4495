//! The four promises of the engine, and the one of Polonius.

use pcg_engine::internals::borrowck::{Checker, check};
use pcg_engine::internals::cfg_of;
use pcg_engine::ir::Location;
use pcg_engine::testing::{Options, programs};
use pcg_engine::{Analysis, Phase};

use crate::judge::{Subject, body, locations};
use crate::{for_accepted, for_all};

fn holds(cases: u32, promise: impl Fn(&Subject)) {
    for_accepted(cases, &Options::default(), |source, checker| {
        promise(&Subject::accepted(source, checker));
    });
}

fn has_states(analysis: &Analysis, at: Location) -> bool {
    Phase::ALL.into_iter().all(|phase| analysis.state(at, phase).is_some())
}

#[test]
fn every_reachable_point_of_an_accepted_function_has_a_graph() {
    holds(200, |Subject { analysis, .. }| {
        for block in analysis.body().blocks.indices() {
            for at in locations(analysis.body(), block) {
                assert_eq!(has_states(analysis, at), analysis.cfg().is_reachable(block));
            }
        }
    });
}

#[test]
fn the_graph_shows_all_that_a_run_sees() {
    holds(100, Subject::interpret);
}

#[test]
fn actions_lead_from_each_state_to_the_next() {
    holds(100, Subject::replay);
}

#[test]
fn replay_along_a_path_leaves_the_edges_that_hold_on_it() {
    holds(100, Subject::replay_paths);
}

#[test]
fn the_verifier_accepts_every_result() {
    holds(100, Subject::verify);
}

#[test]
fn polonius_accepts_all_that_nll_does() {
    for_all(500, programs(Options::default().mistakes(40)), |source| {
        let body = body(&source);
        let accepts = |checker| check(&body, &cfg_of(&body), checker).is_ok();
        assert!(accepts(Checker::Polonius) || !accepts(Checker::Nll));
    });
}
