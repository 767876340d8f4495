//! The engine's output as plain data. The verifier judges this, so a test can corrupt it.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::subject::Subject;
use crate::graph::{
    Capability, Change, Initialized, Mode, Phase, RawAction, RawEdge, RawLabel, SlotId,
};
use crate::ir::{BlockId, Location};
use crate::paths::{Cond, ValidityConditions};
use crate::{Action, Place, State};

/// A function of more statements has its states compared only at the ends of blocks.
const MOST_STATEMENTS_IN_DETAIL: usize = 100;

/// How many sets of paths have their maps checked, in a function that is compared in detail.
const MOST_MAPS: usize = 8;

/// All that a state says about one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Facts {
    pub(super) capability: Capability,
    pub(super) is_allocated: bool,
    pub(super) initialized: Initialized,
    pub(super) borrowed: Option<Mode>,
    pub(super) unpacked: Option<Mode>,
    pub(super) latest: RawLabel,
}

/// A state of the engine, told by how it differs from the last one that was told.
#[derive(Clone, Debug, Default)]
pub(super) struct Claim {
    /// The edges whose paths have changed, in order.
    pub(super) edges: Vec<(RawEdge, Cond)>,
    /// At least the places whose facts have changed, in order.
    pub(super) places: Vec<(SlotId, Facts)>,
}

/// A phase or a CFG edge.
#[derive(Clone, Debug, Default)]
pub(super) struct Step {
    pub(super) actions: Vec<RawAction>,
    /// The state that it ends in. Of the CFG edges into a block, only the first has one.
    pub(super) claim: Option<Claim>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct BlockRecord {
    /// The phases from `pre_operands` on, for each statement and the terminator.
    pub(super) statements: Vec<[Step; 4]>,
    pub(super) exits: Vec<(BlockId, Step)>,
}

/// The validity conditions that the engine derives for a set of paths to a block.
#[derive(Clone, Debug)]
pub(super) struct MapClaim {
    pub(super) block: BlockId,
    pub(super) paths: Cond,
    pub(super) map: ValidityConditions,
    pub(super) is_exact: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    /// The whole state in which the function is called.
    pub(super) called: Claim,
    /// From there into `bb0`.
    pub(super) entry: Step,
    pub(super) blocks: IndexVec<BlockId, BlockRecord>,
    pub(super) maps: Vec<MapClaim>,
}

struct Recorder<'a> {
    subject: &'a Subject<'a>,
    is_detailed: bool,
    /// The places that actions have named since the last claim.
    named: Vec<SlotId>,
}

impl Record {
    pub(super) fn new(subject: &Subject) -> Record {
        let (analysis, body, cfg) = (subject.analysis, subject.body, subject.cfg);
        let is_detailed = subject.statement_count() <= MOST_STATEMENTS_IN_DETAIL;
        let mut recorder = Recorder { subject, is_detailed, named: Vec::new() };
        let mut cursor = analysis.cursor();
        let mut seek = |at, phase| cursor.seek(at, phase).expect("the block is reachable").clone();

        let called = analysis.entry_state();
        let mut record = Record {
            called: Claim {
                edges: called.edges().map(|(edge, paths)| (edge.raw, paths.cond)).collect(),
                places: subject.places.all().map(|id| recorder.facts(&called, id)).collect(),
            },
            entry: recorder.step(analysis.entry_actions()),
            blocks: body.blocks.iter().map(|_| BlockRecord::default()).collect(),
            maps: Vec::new(),
        };
        let first = seek(Location::start(BlockId::ENTRY), Phase::Initial);
        record.entry.claim = Some(recorder.claim(&first, &called));

        for &block in cfg.order() {
            let (mut told, end) = (seek(Location::start(block), Phase::Initial), body.end(block));
            if is_detailed && cfg.predecessors(block).len() > 1 {
                record.add_maps(&told);
            }
            for at in (0..=end.index).map(|index| Location { block, index }) {
                record.blocks[block].statements.push(std::array::from_fn(|index| {
                    let phase = Phase::ALL[index + 1];
                    let mut step = recorder.step(analysis.actions(at, phase));
                    let is_last = (at, phase) == (end, Phase::PostMain);
                    if is_last || is_detailed && !step.actions.is_empty() {
                        let state = seek(at, phase);
                        step.claim = Some(recorder.claim(&state, &told));
                        told = state;
                    }
                    step
                }));
            }
            for &to in cfg.successors(block) {
                let mut step = recorder.step(analysis.edge_actions(block, to).unwrap_or_default());
                if to != BlockId::ENTRY && cfg.predecessors(to).first() == Some(&block) {
                    let first = seek(Location::start(to), Phase::Initial);
                    step.claim = Some(recorder.claim(&first, &told));
                }
                recorder.named.clear();
                record.blocks[block].exits.push((to, step));
            }
        }
        record
    }

    fn add_maps(&mut self, state: &State) {
        let mut seen = FxHashSet::from_iter([Cond::ALWAYS]);
        let sets = state.edges().map(|(_, paths)| paths).filter(|paths| seen.insert(paths.cond));
        self.maps.extend(sets.take(MOST_MAPS - self.maps.len()).map(|paths| MapClaim {
            block: state.block(),
            paths: paths.cond,
            map: paths.conditions(),
            is_exact: paths.is_exact(),
        }));
    }

    /// The step along a real CFG edge.
    pub(super) fn exit(&self, from: BlockId, to: BlockId) -> &Step {
        let exit = self.blocks[from].exits.iter().find(|(target, _)| *target == to);
        &exit.expect("every real edge is recorded").1
    }
}

impl Recorder<'_> {
    fn step(&mut self, actions: Vec<Action>) -> Step {
        let actions: Vec<RawAction> = actions.iter().map(|action| action.raw).collect();
        self.named.extend(actions.iter().filter_map(|action| match action.change {
            Change::Allocate(local) | Change::Deallocate(local) => {
                Some(self.subject.places.root(local))
            }
            Change::Update { slot, .. }
            | Change::Write { slot, .. }
            | Change::SetLatest { slot, .. }
            | Change::Pack { slot, .. }
            | Change::LabelPlace { slot, .. } => Some(slot),
            Change::Unpack { edge, .. } => edge.from.slot(),
            Change::AddEdge { .. } | Change::RemoveEdge { .. } | Change::Rename { .. } => None,
        }));
        Step { actions, claim: None }
    }

    /// Tells of the places that changed or were named, and in detail of all others of their locals.
    fn claim(&mut self, state: &State, told: &State) -> Claim {
        let (places, differences) = (&self.subject.places, state.differences(told));
        let mut changed = differences.places;
        changed.append(&mut self.named);
        if self.is_detailed {
            changed.iter_mut().for_each(|place| *place = places.root(places[*place].local));
        }
        changed.sort_unstable();
        changed.dedup();
        if self.is_detailed {
            changed = changed.into_iter().flat_map(|local| places.under(local)).collect();
        }
        let places = changed.into_iter().map(|place| self.facts(state, place)).collect();
        Claim { edges: differences.edges, places }
    }

    fn facts(&self, state: &State, id: SlotId) -> (SlotId, Facts) {
        let place = Place::new(&state.context, id);
        let facts = Facts {
            capability: state.capability(&place),
            is_allocated: state.is_allocated(self.subject.places[id].local),
            initialized: state.initialized(&place),
            borrowed: state.borrowed(&place),
            unpacked: state.unpacked(&place),
            latest: state.latest(&place).raw,
        };
        (id, facts)
    }
}
