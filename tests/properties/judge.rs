//! Holds one program to the four promises. A broken promise panics.

use std::collections::BTreeSet;
use std::sync::Arc;

use pcg_engine::internals::borrowck::{self, BorrowFacts, Checker};
use pcg_engine::internals::cfg_of;
use pcg_engine::internals::lower::Program;
use pcg_engine::internals::run_engine;
use pcg_engine::ir::{BlockId, Body, Location, Type};
use pcg_engine::testing::interpreter::check_soundness;
use pcg_engine::{Action, Analysis, Edge, Phase, State};

pub const CHECKERS: [Checker; 2] = [Checker::Nll, Checker::Polonius];

/// The one function of a program.
pub fn body(source: &str) -> Arc<Body> {
    let mut program = Program::parse(source);
    assert!(program.diagnostics.is_empty(), "ill typed: {}", program.diagnostics[0]);
    Arc::new(program.bodies.remove(0))
}

pub fn locations(body: &Body, block: BlockId) -> impl Iterator<Item = Location> + use<> {
    (0..=body.end(block).index).map(move |index| Location { block, index })
}

/// A function that a checker accepts.
pub struct Subject {
    pub analysis: Analysis,
    facts: BorrowFacts,
}

impl Subject {
    /// Promise 1: the result is `None` only if the checker rejects the function.
    pub fn new(body: &Arc<Body>, checker: Checker) -> Option<Subject> {
        let cfg = Arc::new(cfg_of(body));
        let facts = borrowck::check(body, &cfg, checker).ok()?;
        let limit = pcg_engine::Limits::default().conditions;
        match run_engine(body.clone(), cfg, &facts, limit) {
            Ok(analysis) => Some(Subject { analysis, facts }),
            Err(error) => panic!("total: {error}"),
        }
    }

    pub fn accepted(source: &str, checker: Checker) -> Subject {
        Subject::new(&body(source), checker).expect("the checker accepts the program")
    }

    pub fn verify(&self) {
        if let Err(violations) = pcg_engine::verify::verify(&self.analysis) {
            panic!("verify: {:?}: {}", violations[0].rule, violations[0]);
        }
    }

    /// Promise 2.
    pub fn interpret(&self) {
        self.interpret_runs(8);
    }

    pub fn interpret_runs(&self, runs: u32) {
        if let Err(unsound) = check_soundness(&self.analysis, &self.facts, 0, runs) {
            panic!("sound: {:?}: {unsound}", unsound.violation);
        }
    }

    /// Promise 3, for a client of `State::apply`: each CFG edge leads to its target's first state.
    ///
    /// Within a block the engine's own states come from that same replay, so comparing them would
    /// show nothing. The verifier judges those, on a state of its own.
    pub fn replay(&self) {
        let (analysis, body) = (&self.analysis, self.analysis.body());
        let first = |block| analysis.state(Location::start(block), Phase::Initial).unwrap();
        let after = |mut state: State, actions: &[Action]| {
            actions.iter().for_each(|action| assert!(state.apply(action)));
            state
        };
        let entered = after(analysis.entry_state(), &analysis.entry_actions());
        assert_eq!(entered, first(BlockId::ENTRY), "replay: the entry");
        for &block in analysis.cfg().order() {
            let state = analysis.state(body.end(block), Phase::PostMain).unwrap();
            for &target in analysis.cfg().successors(block) {
                assert_eq!(
                    after(state.clone(), &analysis.edge_actions(block, target).unwrap()),
                    first(target).entered_from(block),
                    "replay: the edge {}->{}",
                    body.display_block(block),
                    body.display_block(target),
                );
            }
        }
    }

    /// Promise 4, along a few random paths, which also go round loops.
    pub fn replay_paths(&self) {
        let mut rng = fastrand::Rng::with_seed(0);
        (0..3).for_each(|_| self.replay_path(&mut rng));
    }

    fn replay_path(&self, rng: &mut fastrand::Rng) {
        let analysis = &self.analysis;
        let (body, cfg, mut cursor) = (analysis.body(), analysis.cfg(), analysis.cursor());
        let follow = |state: &mut State, actions: Vec<Action>, path: &[BlockId]| {
            for action in actions.iter().filter(|action| action.paths().contains(path)) {
                state.apply(action);
                if !action.paths().is_all() {
                    *state = state.on_path(path);
                }
            }
        };
        let (mut path, mut state) = (vec![BlockId::ENTRY], analysis.entry_state());
        follow(&mut state, analysis.entry_actions(), &path);
        while path.len() < 2 * cfg.order().len() + 1 {
            let block = path[path.len() - 1];
            for at in locations(body, block) {
                for phase in Phase::ALL {
                    let actions = analysis.actions(at, phase);
                    if actions.is_empty() && (at.index, phase) != (0, Phase::Initial) {
                        continue;
                    }
                    follow(&mut state, actions, &path);
                    assert_eq!(
                        edges_on(&state, &path),
                        edges_on(cursor.seek(at, phase).unwrap(), &path),
                        "exact conditions: {} {phase} on {path:?}",
                        body.display_location(at),
                    );
                }
            }
            let Some(&next) = rng.choice(cfg.successors(block)) else { break };
            follow(&mut state, analysis.edge_actions(block, next).unwrap(), &path);
            path.push(next);
        }
    }
}

/// The edges whose conditions hold on a path.
pub fn edges_on(state: &State, path: &[BlockId]) -> BTreeSet<Edge> {
    state.edges().filter(|(_, paths)| paths.contains(path)).map(|(edge, _)| edge).collect()
}

pub fn has_regions(ty: &Type) -> bool {
    let mut found = false;
    ty.map_regions(&mut |region| {
        found = true;
        region
    });
    found
}
