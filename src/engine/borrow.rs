//! Shared, mutable and two-phase borrows (spec: Borrow, Activate).

use super::builder::Builder;
use super::effect::{Effect, Escaping, Source};
use super::statement::Operands;
use crate::graph::{
    EdgeKind, EdgeList, Fact, FlowKind, LoanKind, Mode, RawEdge, RawNode, Shape, SlotId,
};
use crate::ir::{Local, Location, Region, StatementKind, Type, Variance};
use crate::paths::Cond;

impl Builder<'_> {
    /// Takes from a place what a borrow of it takes. A mutable one labels its projections.
    pub(super) fn lend(&mut self, slot: SlotId, kind: LoanKind) {
        if self.forest[slot].is_behind_shared {
            return;
        }
        let mode = EdgeKind::Borrow(kind).loan_mode().max(self.store.marks(slot).borrowed);
        self.set(slot, Fact::Borrowed(mode));
        // If no edge comes of the borrow, the next statement gives the place back.
        self.agenda.suspects.push(RawNode::place(slot));
        if kind == LoanKind::Mutable {
            self.label_behind_shared(slot);
            for own in &self.forest[slot].regions {
                self.snapshot(RawNode::place(slot).project(own.region), Cond::ALWAYS);
            }
        }
    }

    /// Lends a place that has no statement to draw its future edges, and draws them.
    pub(super) fn lend_mutably(&mut self, slot: SlotId) {
        let (place, start) = (RawNode::place(slot), self.tracked.len());
        self.tracked.extend(self.forest[slot].regions.iter().map(|own| place.project(own.region)));
        self.lend(slot, LoanKind::Mutable);
        for labelled in self.tracked.split_off(start) {
            let present =
                if labelled == labelled.current() { Cond::NEVER } else { self.presence(labelled) };
            self.open_future(labelled, present);
        }
    }

    /// Finds the references on the way to a borrowed place that hold more than their deref edge knows.
    ///
    /// That happens when the edge is older than the reference's current projection.
    pub(super) fn track_reborrowed(&mut self, slot: SlotId, operands: &mut Operands) {
        let forest = self.forest;
        for reference in
            forest.ancestry(slot).skip(1).filter(|&prefix| forest[prefix].is_reference())
        {
            if let Some(region) = forest[reference].outer_region() {
                let current = RawNode::place(reference).project(region);
                let derefs = self.store.graph.towards(RawNode::place(reference + 1));
                let older = self
                    .diagram
                    .any(derefs.filter(|(edge, _)| edge.from != current).map(|(_, cond)| cond));
                let held = self.store.graph.paths_towards(current, self.diagram);
                let paths = self.and(older, held);
                if paths.is_possible() {
                    operands.reborrowed.push((self.tracked.len(), paths));
                    self.tracked.push(current);
                }
            }
            if forest[reference].shape == Shape::SharedReference {
                break;
            }
        }
    }

    /// Draws the edges of `destination = &slot`.
    pub(super) fn borrow(
        &mut self,
        effect: &Effect,
        operands: &Operands,
        slot: SlotId,
        kind: LoanKind,
    ) {
        let (forest, index) = (self.forest, effect.uses.len() - 1);
        // Nothing behind an element holds the loan, even if it has the same region.
        let own = effect
            .destination()
            .and_then(|it| Some(RawNode::place(it).project(forest[it].outer_region()?)));
        let is_kept = effect.escapes.iter().any(|escape| escape.what == Escaping::Loan);
        let outside = RawNode::origin(Local::RESULT).project(Region::STATIC).future();
        if let Some(reference) =
            own.or_else(|| is_kept.then(|| self.entry_to(outside, Cond::ALWAYS)))
        {
            let place = self.operand_place(operands, index);
            self.add_edge(place, EdgeKind::Borrow(kind), reference, Cond::ALWAYS);
            for &(tracked, paths) in &operands.reborrowed {
                let newer = self.tracked[tracked];
                self.add_edge(newer, EdgeKind::Flow(FlowKind::Alias), reference, paths);
            }
        }
        self.draw_flows(effect, operands);
        if kind == LoanKind::Mutable {
            for own in &forest[slot].regions {
                self.open_future(
                    self.source(effect, operands, (Source::Use(index), own.region)),
                    Cond::ALWAYS,
                );
            }
        }
        for flow in effect.flows.iter().filter(|flow| flow.aliases) {
            let source = self.source(effect, operands, flow.from);
            for (sink, paths) in self.sinks(effect, operands, flow.to) {
                if kind == LoanKind::Mutable {
                    self.add_future(sink, source.future(), paths);
                    continue;
                }
                // A prefix may be overwritten before the activation, which then cannot find these.
                for prefix in forest.ancestry(slot) {
                    for place in [source.sibling(prefix), RawNode::place(prefix)] {
                        self.share_futures(place.project(source.region()), sink, paths);
                    }
                }
            }
        }
    }

    /// The reserved borrows that a reference holds. A loop that may overwrite it has labelled it, and
    /// if a round then borrows it, they come by way of its future node.
    fn reservations(&self, reference: RawNode) -> EdgeList {
        let mut found = EdgeList::new();
        let mut holders = indexmap::indexset! { reference, reference.future() };
        let mut next = 0;
        while let Some(&holder) = holders.get_index(next) {
            for (edge, paths) in self.store.graph.towards(holder) {
                match edge.kind {
                    EdgeKind::Borrow(LoanKind::Reserved) => found.push((edge, paths)),
                    _ if !edge.from.is_place() && edge.from.slot() == reference.slot() => {
                        holders.insert(edge.from);
                    }
                    _ => {}
                }
            }
            next += 1;
        }
        found
    }

    /// Draws a future edge, and removes those of `node` that the futures of the place and its prefixes
    /// now have too. Otherwise each call in a chain would copy the edges of all the earlier ones.
    fn watch_through(&mut self, node: RawNode, future: RawNode, mut paths: Cond) {
        self.add_future(node, future, paths);
        let mut link = future;
        for prefix in self.forest.ancestry(future.slot().expect("a place is lent")) {
            let above = RawNode::place(prefix).project(future.region()).future();
            if above != link {
                let up = self.store.graph.cond(RawEdge::new(link, EdgeKind::Future, above));
                (link, paths) = (above, self.and(paths, up));
            }
            for (further, cond) in self.futures_of(link) {
                let paths = self.and(paths, cond);
                self.remove_edge(RawEdge::new(node, EdgeKind::Future, further), paths);
            }
        }
    }

    /// Turns the reservation that the statement at `loan` made into a mutable borrow.
    pub(super) fn activate(&mut self, loan: Location) {
        let (forest, body) = (self.forest, self.body);
        let statement =
            body.blocks.get(loan.block).and_then(|block| block.statements.get(loan.index as usize));
        let Some(StatementKind::Assign(holder, _)) = statement.map(|statement| &statement.kind)
        else {
            return self.inconsistent("the checker activates a borrow that does not exist".into());
        };
        let holder = forest.target(*holder).slot;
        let Type::Ref(outer, _, target) = &forest[holder].ty else { return };
        for (edge, paths) in self.reservations(RawNode::place(holder).project(*outer)) {
            let place = edge.from.current_slot();
            place.into_iter().for_each(|slot| self.arrange(slot, Mode::Mutable));
            self.remove_edge(edge, paths);
            self.add_edge(edge.from, EdgeKind::Borrow(LoanKind::Mutable), edge.to, paths);
            let Some(slot) = place else { continue };
            self.lend_mutably(slot);
            body.zip_projections(
                (&forest[slot].ty, target),
                Variance::Covariant,
                &mut |own, theirs, variance| {
                    if variance.holds_borrows()
                        && forest[slot].has_region(own)
                        && forest[holder].has_region(theirs)
                    {
                        let node = RawNode::place(holder).project(theirs);
                        self.watch_through(node, edge.from.project(own).future(), paths);
                    }
                },
            );
        }
    }
}
