//! The four phases of one statement (spec: Statements).

use smallvec::SmallVec;

use super::builder::Builder;
use super::effect::{Effect, Main, Sink, Source, Use};
use super::future::NodeList;
use crate::graph::{Capability, Change, Initialized, LoanKind, RawNode, Reason, SlotId};
use crate::ir::Region;
use crate::paths::Cond;

/// Where the tracked nodes of a statement's operands start.
#[derive(Default)]
pub(super) struct Operands {
    /// For each use: its place, then a projection for each of its regions.
    starts: SmallVec<[usize; 4]>,
    /// The references that a borrow goes through and must flow from, with the paths.
    pub(super) reborrowed: SmallVec<[(usize, Cond); 1]>,
    /// The future nodes that the old value of a borrowed destination led to, by its regions.
    watchers: Vec<(SlotId, Region, usize, Cond)>,
}

impl Builder<'_> {
    /// Goes through the four phases, and calls `end_phase` after each.
    pub(super) fn perform(&mut self, effect: &Effect, mut end_phase: impl FnMut(&mut Self)) {
        let mut operands = Operands::default();
        self.pre_operands(effect, &mut operands);
        end_phase(self);
        self.post_operands(effect);
        end_phase(self);
        self.pre_main(effect, &mut operands);
        end_phase(self);
        self.post_main(effect, &operands);
        end_phase(self);
    }

    fn pre_operands(&mut self, effect: &Effect, operands: &mut Operands) {
        let forest = self.forest;
        self.tracked.clear();
        self.tidy();
        self.add_merge_nodes();
        for loan in self.checker.activations(self.at) {
            self.because(Reason::Activate, |builder| builder.activate(loan));
        }
        for &(slot, usage) in &effect.uses {
            match usage {
                Use::Peek if self.can_read(slot) => self.obtain(slot, Capability::Read),
                Use::Peek | Use::Destroy => {}
                Use::Read | Use::Borrow(LoanKind::Shared | LoanKind::Reserved) => {
                    self.obtain(slot, Capability::Read)
                }
                Use::Move | Use::Expose | Use::Borrow(LoanKind::Mutable) => {
                    self.obtain(slot, Capability::Exclusive)
                }
            }
            let place = RawNode::place(slot);
            operands.starts.push(self.tracked.len());
            self.tracked.push(place);
            self.tracked.extend(forest[slot].regions.iter().map(|own| place.project(own.region)));
        }
        if let Some((slot, _)) = effect.loan() {
            self.track_reborrowed(slot, operands);
        }
    }

    fn post_operands(&mut self, effect: &Effect) {
        for &(slot, usage) in &effect.uses {
            match usage {
                Use::Move => self.because(Reason::Move, |builder| builder.move_out(slot)),
                Use::Borrow(kind) => {
                    self.because(Reason::Borrow, |builder| builder.lend(slot, kind))
                }
                Use::Read | Use::Peek | Use::Expose | Use::Destroy => {}
            }
        }
    }

    fn move_out(&mut self, slot: SlotId) {
        self.weaken(slot);
        self.label_place(slot, false);
    }

    fn pre_main(&mut self, effect: &Effect, operands: &mut Operands) {
        for &(slot, main) in &effect.mains {
            let data = &self.forest[slot];
            match main {
                Main::Modify | Main::Deinit | Main::Return => {
                    self.obtain(slot, Capability::Exclusive)
                }
                Main::Allocate | Main::Deallocate if !self.store.is_allocated(data.local) => {}
                Main::Assign(_) | Main::Drop | Main::Allocate | Main::Deallocate => {
                    // The borrow checker lets a program write a local that has no storage.
                    self.because(Reason::Storage, |builder| builder.allocate(data.local));
                    self.because(Reason::Overwrite, |builder| {
                        let is_seen = data.is_borrowed && !data.regions.is_empty();
                        if matches!(main, Main::Assign(_)) && is_seen {
                            builder.track_watchers(slot, operands);
                        }
                        builder.clear(slot);
                        if main != Main::Drop && !data.is_indexed {
                            builder.label_place(slot, false);
                        }
                        if main != Main::Drop && data.container.is_some() {
                            builder.label_behind_shared(slot);
                        }
                    });
                }
            }
        }
    }

    fn post_main(&mut self, effect: &Effect, operands: &Operands) {
        let forest = self.forest;
        for &(slot, main) in &effect.mains {
            let local = forest[slot].local;
            self.because(Reason::Storage, |builder| match main {
                Main::Assign(value) => {
                    builder.because(Reason::Assign, |builder| builder.write(slot, value))
                }
                Main::Modify => builder
                    .because(Reason::Assign, |builder| builder.write(slot, Initialized::Wholly)),
                Main::Deinit => builder.because(Reason::Move, |builder| builder.move_out(slot)),
                Main::Allocate => builder.allocate(local),
                Main::Deallocate if builder.store.is_allocated(local) => {
                    builder.emit(Change::Deallocate(local))
                }
                Main::Deallocate | Main::Drop | Main::Return => {}
            });
        }
        for &(slot, region, future, cond) in &operands.watchers {
            for (node, paths) in self.destinations(slot, region) {
                let (future, paths) = (self.tracked[future], self.and(paths, cond));
                if future.is_future() {
                    self.because(Reason::Assign, |builder| builder.add_future(node, future, paths));
                }
            }
        }
        if let Some(&(slot, Use::Destroy)) = effect.uses.last() {
            // The value has been packed since its nodes were noted.
            let first = operands.starts[effect.uses.len() - 1] + 1;
            for (node, own) in self.tracked[first..].iter_mut().zip(&forest[slot].regions) {
                *node = RawNode::place(slot).project(own.region);
            }
        }
        if let Some((slot, kind)) = effect.loan() {
            self.because(Reason::Borrow, |builder| builder.borrow(effect, operands, slot, kind));
        } else if !effect.flows.is_empty() {
            let is_call = effect.flows[0].kind == crate::graph::EdgeKind::Call;
            self.because(if is_call { Reason::Call } else { Reason::Assign }, |builder| {
                builder.draw_flows(effect, operands);
                builder.hand_over_futures(effect, operands);
            });
        }
        if !effect.escapes.is_empty() {
            self.because(Reason::Escape, |builder| builder.draw_escapes(effect, operands));
        }
        let holders = effect.slots().map(|slot| forest[slot].local);
        self.agenda
            .mentioned
            .extend(holders.filter(|&local| !forest[forest.root(local)].regions.is_empty()));
    }

    /// Notes where else than in its own local a write to a borrowed place will be seen.
    ///
    /// Mostly its parent's future node leads there, but a loop's head gives such edges to the place.
    fn track_watchers(&mut self, slot: SlotId, operands: &mut Operands) {
        let forest = self.forest;
        let is_other = |&(future, _): &(RawNode, Cond)| {
            future.current_slot().is_none_or(|other| forest[other].local != forest[slot].local)
        };
        for node in self.store.holders(slot, forest) {
            for (future, paths) in self.futures_of(node).into_iter().filter(is_other) {
                operands.watchers.push((slot, node.region(), self.tracked.len(), paths));
                self.tracked.push(future);
            }
        }
    }

    /// Gives a place a value. A borrowed one stays attached: its parent will hold what it does.
    fn write(&mut self, slot: SlotId, value: Initialized) {
        let data = &self.forest[slot];
        self.emit(Change::Write { slot, value, at: self.label });
        self.agenda.loose.extend(data.parent);
        for own in &data.regions {
            for (node, paths) in self.destinations(slot, own.region) {
                if data.is_indexed && !node.is_future() {
                    self.renew_for_write(node, paths);
                }
                if let Some(parent) = data.parent.filter(|_| data.is_borrowed) {
                    self.add_future(
                        node,
                        RawNode::place(parent).project(own.region).future(),
                        paths,
                    );
                }
            }
        }
    }

    /// The nodes that take a region of a written value. Only behind `[i]` are they not new.
    pub(super) fn destinations(&mut self, slot: SlotId, region: Region) -> NodeList {
        match self.forest[slot].is_indexed {
            true => self.receivers(slot, region, Cond::ALWAYS),
            false => smallvec::smallvec![(RawNode::place(slot).project(region), Cond::ALWAYS)],
        }
    }

    /// The node that the place of a use has become.
    pub(super) fn operand_place(&self, operands: &Operands, index: usize) -> RawNode {
        self.tracked[operands.starts[index]]
    }

    /// The node that a projection of an operand has become.
    pub(super) fn source(
        &self,
        effect: &Effect,
        operands: &Operands,
        (source, region): (Source, Region),
    ) -> RawNode {
        match source {
            Source::Constant(position) => RawNode::constant(position, self.label).project(region),
            Source::Use(index) => {
                let regions = &self.forest[effect.uses[index].0].regions;
                let offset = regions.iter().position(|own| own.region == region);
                self.tracked[operands.starts[index]
                    + 1
                    + offset.expect("a flow starts at a region of its operand")]
            }
        }
    }

    /// The nodes at which a flow ends.
    pub(super) fn sinks(
        &mut self,
        effect: &Effect,
        operands: &Operands,
        (sink, region): (Sink, Region),
    ) -> NodeList {
        match (sink, effect.destination()) {
            (Sink::After(index), _) => {
                let after =
                    self.source(effect, operands, (Source::Use(index), region)).at(self.label);
                self.note_labelling(after);
                smallvec::smallvec![(after, Cond::ALWAYS)]
            }
            (Sink::Destination, Some(slot)) => self.destinations(slot, region),
            (Sink::Destination, None) => NodeList::new(),
        }
    }

    pub(super) fn draw_flows(&mut self, effect: &Effect, operands: &Operands) {
        for flow in &effect.flows {
            let source = self.source(effect, operands, flow.from);
            for (sink, paths) in self.sinks(effect, operands, flow.to) {
                self.add_edge(source, flow.kind, sink, paths);
            }
        }
    }

    /// Future edges follow the value: whatever can now write where an operand could gets them.
    fn hand_over_futures(&mut self, effect: &Effect, operands: &Operands) {
        let aliasing = || effect.flows.iter().filter(|flow| flow.aliases);
        // A future node may lead nowhere that leads to it, so its source keeps its own edges.
        let mut keepers: SmallVec<[RawNode; 2]> = SmallVec::new();
        for flow in aliasing() {
            let source = self.source(effect, operands, flow.from);
            for (sink, paths) in self.sinks(effect, operands, flow.to) {
                self.share_futures(source, sink, paths);
                keepers.extend(sink.is_future().then_some(source));
            }
        }
        for flow in aliasing() {
            let source = self.source(effect, operands, flow.from);
            if matches!(flow.from.0, Source::Use(index) if effect.uses[index].1 == Use::Move)
                && !keepers.contains(&source)
            {
                self.drop_futures(source, Cond::ALWAYS);
            }
        }
    }
}
