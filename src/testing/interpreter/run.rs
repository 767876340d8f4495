//! Takes runs along paths, and has each state on the way judged.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::judge::Judge;
use super::machine::Machine;
use super::memory::Value;
use super::reading::{Graph, Reading};
use super::survey::{Holder, Liveness, Survey};
use super::{Moment, Stats, Unsound};
use crate::analysis::{Analysis, Cursor, State};
use crate::borrowck::BorrowChecker;
use crate::graph::Phase;
use crate::ir::{BlockId, Location, PlaceId, Rvalue, StatementKind, TerminatorKind};

/// A run that chooses its own path stops after this many times the statements of the function.
const LENGTH_FACTOR: usize = 4;

type Edit<'a> = Box<dyn Fn(Location, Phase, &mut State) + 'a>;

/// Runs one function, and holds its analysis against each run.
pub struct Interpreter<'a> {
    analysis: &'a Analysis,
    machine: Machine<'a>,
    cursor: Cursor<'a>,
    edit: Option<Edit<'a>>,
    given: Option<&'a [BlockId]>,
    readings: FxHashMap<(Location, Phase), Reading>,
    /// Whether each statement has actions in `pre_operands`.
    prepared: FxHashMap<Location, bool>,
    graph: Graph,
    survey: Survey,
    seed: u64,
    path: Vec<BlockId>,
}

impl<'a> Interpreter<'a> {
    /// `checker` must have accepted the function. It is trusted on what is live.
    pub fn new(analysis: &'a Analysis, checker: &'a dyn BorrowChecker) -> Interpreter<'a> {
        Interpreter {
            analysis,
            machine: Machine::new(analysis, checker),
            cursor: analysis.cursor(),
            edit: None,
            given: None,
            readings: FxHashMap::default(),
            prepared: FxHashMap::default(),
            graph: Graph::default(),
            survey: Survey::default(),
            seed: 0,
            path: Vec::new(),
        }
    }

    /// Has every run follow `path` and stop at its end. `None` unless the path starts at the entry
    /// and takes only real edges.
    pub fn along(self, path: &'a [BlockId]) -> Option<Interpreter<'a>> {
        let cfg = self.analysis.cfg();
        let is_real = path.first() == Some(&BlockId::ENTRY)
            && path.windows(2).all(|step| cfg.successors(step[0]).contains(&step[1]));
        is_real.then_some(Interpreter { given: Some(path), ..self })
    }

    /// Judges each state as `edit` leaves it, which tests a state of your own making.
    #[must_use]
    pub fn editing(self, edit: impl Fn(Location, Phase, &mut State) + 'a) -> Interpreter<'a> {
        Interpreter { edit: Some(Box::new(edit)), readings: FxHashMap::default(), ..self }
    }

    /// What the runs so far have done.
    pub fn stats(&self) -> Stats {
        self.machine.stats
    }

    /// Makes the run that `seed` decides, and shows `observe` each state that passes.
    ///
    /// # Errors
    ///
    /// The first state that does not show what the run has seen.
    pub fn run(&mut self, seed: u64, mut observe: impl FnMut(&Moment)) -> Result<(), Unsound> {
        let body = self.machine.body;
        self.seed = seed;
        self.path.clear();
        self.machine.random.seed(seed);
        self.machine.memory.reset(body);
        self.machine.stats.runs += 1;
        let size: usize = body.blocks.iter().map(|block| block.statements.len() + 1).sum();
        let mut steps = 0;
        let mut next = Some(BlockId::ENTRY);
        while let Some(block) =
            next.filter(|_| self.given.is_some() || steps < size * LENGTH_FACTOR)
        {
            steps += body.blocks[block].statements.len() + 1;
            next = self.block(block, &mut observe)?;
        }
        Ok(())
    }

    /// Whether the last run left nothing to chance, so that every other would be the same.
    pub(super) fn was_determined(&self) -> bool {
        self.machine.random.get_seed() == self.seed
    }

    /// Runs a block, and returns the next.
    fn block(
        &mut self,
        block: BlockId,
        observe: &mut dyn FnMut(&Moment),
    ) -> Result<Option<BlockId>, Unsound> {
        let (body, start) = (self.machine.body, Location::start(block));
        if self.path.last().is_some_and(|&last| self.analysis.cfg().is_back_edge(last, block)) {
            self.machine.stats.back_edges += 1;
        }
        self.path.push(block);
        self.graph.enter_block();
        self.survey.take(&mut self.machine, Liveness::At(start));
        self.judge(start, Phase::Initial, observe)?;
        let (end, mut next) = (body.end(block), None);
        for index in 0..=end.index {
            let at = Location { block, index };
            let activations = self.machine.checker.activations(at);
            activations.iter().for_each(|&loan| self.machine.memory.activate(loan));
            if !activations.is_empty() || self.prepares(at) {
                self.judge(at, Phase::PreOperands, observe)?;
            }
            let Ok(refill) = self.machine.execute(at) else {
                self.machine.stats.infeasible += 1;
                return Ok(None);
            };
            self.machine.stats.statements += 1;
            let liveness = if at < end {
                Liveness::At(Location { block, index: index + 1 })
            } else {
                next = self.successor(block);
                match (next, &body.blocks[block].terminator.kind) {
                    (Some(next), _) => Liveness::At(Location::start(next)),
                    (None, TerminatorKind::Return) => Liveness::Result,
                    (None, _) => Liveness::Nothing,
                }
            };
            self.survey.take(&mut self.machine, liveness);
            self.judge(at, Phase::PostMain, observe)?;
            if let Some(address) = refill {
                self.machine.store(address, Value::PLAIN);
            }
        }
        Ok(next)
    }

    /// Whether the state at `pre_operands` may differ from the one before.
    fn prepares(&mut self, at: Location) -> bool {
        let has_actions = || !self.analysis.actions(at, Phase::PreOperands).is_empty();
        self.edit.is_some() || *self.prepared.entry(at).or_insert_with(has_actions)
    }

    /// Picks the next block. It favours staying in a loop, and avoids a wrong downcast.
    fn successor(&mut self, block: BlockId) -> Option<BlockId> {
        if let Some(given) = self.given {
            return given.get(self.path.len()).copied();
        }
        let cfg = self.analysis.cfg();
        if let targets @ ([] | [_]) = cfg.successors(block) {
            return targets.first().copied();
        }
        let mut lots = SmallVec::<[BlockId; 32]>::new();
        for &target in cfg.successors(block) {
            let stays = cfg.innermost_loop(block).is_some_and(|own| cfg.loop_contains(own, target));
            let weight = match (self.looks_hopeless(target), stays) {
                (true, _) => 1,
                (false, false) => 8,
                (false, true) => 16,
            };
            lots.extend(std::iter::repeat_n(target, weight));
        }
        self.machine.random.choice(lots)
    }

    /// Whether a block is unreachable, or reads or borrows from a variant that an enum lacks now.
    fn looks_hopeless(&self, block: BlockId) -> bool {
        let body = self.machine.body;
        let block = &body.blocks[block];
        let sources = block.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Assign(_, Rvalue::Use(operand)) => operand.place(),
            StatementKind::Assign(_, Rvalue::Borrow { place, .. }) => Some(*place),
            _ => None,
        });
        let prefixes = |place: PlaceId| {
            std::iter::successors(Some(place), |&place| Some(body.places[place].step?.0))
        };
        matches!(block.terminator.kind, TerminatorKind::Unreachable)
            || sources.flat_map(prefixes).any(|place| self.machine.is_wrong_downcast(place))
    }

    fn judge(
        &mut self,
        location: Location,
        phase: Phase,
        observe: &mut dyn FnMut(&Moment),
    ) -> Result<(), Unsound> {
        let reading = self.readings.entry((location, phase)).or_insert_with(|| {
            let state = self.cursor.seek(location, phase);
            let mut state = state.expect("a run takes only real edges").clone();
            if let Some(edit) = &self.edit {
                edit(location, phase, &mut state);
            }
            Reading::new(state)
        });
        let Machine { body, names, memory, stats, .. } = &mut self.machine;
        let (survey, path) = (&self.survey, &self.path[..]);
        let by_caller = survey.held.iter().filter(|held| held.holder == Holder::Caller).count();
        stats.borrows += (survey.held.len() - by_caller) as u64;
        stats.caller_borrows += by_caller as u64;
        let mut judge = Judge { body, names, memory, survey, reading, graph: &mut self.graph };
        if let Err((violation, message)) = judge.judge(path) {
            let blocks: Vec<_> =
                path.iter().map(|&on| body.display_block(on).to_string()).collect();
            let message = format!(
                "`{}` is unsound at {}:{phase} on the path {} (seed {}): {message}",
                body.name,
                body.display_location(location),
                blocks.join(", "),
                self.seed,
            );
            let (seed, path) = (self.seed, path.to_vec());
            return Err(Unsound { violation, seed, path, location, phase, message });
        }
        observe(&Moment { path, location, phase, state: &reading.state, names, survey });
        Ok(())
    }
}
