//! The PCG of a whole function.

use std::sync::Arc;

use super::{Action, Cursor, State};
use crate::borrowck::BorrowChecker;
use crate::cfg::Cfg;
use crate::engine::{self, EngineError, Trace};
use crate::graph::{Context, Phase, Point, RawAction};
use crate::ir::{BlockId, Body, Location};
use crate::syntax::Limits;

/// The states of one function at every point that a real path reaches, and the actions between them.
///
/// It displays as `pcg analyze` prints it.
#[derive(Debug)]
pub struct Analysis {
    pub(crate) context: Arc<Context>,
    pub(crate) trace: Trace,
    /// A client's borrow checker was asked, which may keep more alive than the built-in ones do.
    pub(crate) has_foreign_checker: bool,
}

impl Analysis {
    /// Analyses a function that `checker` has accepted.
    pub(crate) fn new(
        body: Arc<Body>,
        cfg: Arc<Cfg>,
        checker: &dyn BorrowChecker,
        limits: &Limits,
    ) -> Result<Analysis, EngineError> {
        let context = Arc::new(Context::new(body, cfg, limits.conditions));
        let trace = engine::run(&context, checker, limits.effort)?;
        Ok(Analysis { context, trace, has_foreign_checker: false })
    }

    /// The function.
    pub fn body(&self) -> &Body {
        &self.context.body
    }

    /// Its control-flow graph.
    pub fn cfg(&self) -> &Cfg {
        &self.context.cfg
    }

    /// Whether the `effort` limit has kept some edge on paths where it leads to nothing live. Such a
    /// graph loses no borrow, but it may give a place its capability back later than it could.
    pub fn is_coarse(&self) -> bool {
        self.trace.is_coarse
    }

    /// A cursor, for reading many states.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self)
    }

    /// The state after a phase of a statement, or `None` if no real path reaches that statement.
    pub fn state(&self, at: Location, phase: Phase) -> Option<State> {
        self.cursor().seek(at, phase).cloned()
    }

    /// The state in which the function is called.
    pub fn entry_state(&self) -> State {
        State {
            context: self.context.clone(),
            store: self.trace.called.clone(),
            block: BlockId::ENTRY,
        }
    }

    /// The actions from there to the first state of `bb0`. There are none unless it heads a loop.
    pub fn entry_actions(&self) -> Vec<Action> {
        self.wrap(self.at(Point::Start(BlockId::ENTRY)), BlockId::ENTRY)
    }

    fn at(&self, point: Point) -> &[RawAction] {
        self.trace.at(self.context.points.number(point, self.body()))
    }

    fn wrap(&self, actions: &[RawAction], block: BlockId) -> Vec<Action> {
        actions.iter().map(|&raw| Action::new(&self.context, raw, block)).collect()
    }

    fn is_reached(&self, at: Location) -> bool {
        self.trace.entries.get(at.block).is_some_and(Option::is_some)
            && at <= self.body().end(at.block)
    }

    /// The actions of a phase of a statement, in order.
    pub fn actions(&self, at: Location, phase: Phase) -> Vec<Action> {
        match phase != Phase::Initial && self.is_reached(at) {
            true => self.wrap(self.at(Point::Phase(at, phase)), at.block),
            false => Vec::new(),
        }
    }

    /// The actions that turn the last state of `from` into the first of `to`, limited to the paths
    /// through that edge (see [`State::entered_from`]). `None` unless it is a real edge.
    pub fn edge_actions(&self, from: BlockId, to: BlockId) -> Option<Vec<Action>> {
        let is_real =
            self.is_reached(Location::start(from)) && self.cfg().successors(from).contains(&to);
        let last = self.state(is_real.then(|| self.body().end(from))?, Phase::PostMain)?;
        Some(
            self.wrap(
                &engine::edge_actions(&self.context, &self.trace, last.store, from, to),
                from,
            ),
        )
    }
}
