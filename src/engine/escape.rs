//! Borrows that go to holders which a statement does not mention (spec: Hidden state, Outside).
//!
//! After `sender.send(&x)`, the receiver holds the borrow of `x`, though no edge ever joined the two
//! ends of the channel. What joins them is that their regions are equal, so the borrow checker is
//! asked who else gets what is put into the sender's region.

use super::builder::Builder;
use super::effect::{Effect, Escape, Escaping, Holder, Sink, Source};
use super::future::NodeList;
use super::reader::Effects;
use super::statement::Operands;
use crate::graph::{EdgeKind, FlowKind, Lifetime, RawNode};
use crate::ir::{
    BlockId, BorrowKind, Hidden, Local, Location, Mutability, Region, Rvalue, StatementKind,
    TerminatorKind, Type,
};
use crate::paths::Cond;

impl Effects<'_> {
    /// Records an escape. The outside takes only what contains a loan, so that constants expire.
    pub(super) fn escape(&mut self, what: Escaping, to: Holder) {
        let (region, at) = match what {
            Escaping::Operand(index, region)
                if !self.forest[self.effect.uses[index].0].has_region(region) =>
            {
                return;
            }
            Escaping::Operand(_, region) => (region, self.at),
            Escaping::Written(region) => (region, self.next()),
            Escaping::Later(..) => return self.effect.escapes.push(Escape { what, to }),
            Escaping::Loan => (Region::STATIC, self.next()),
        };
        let is_in_region = |&loan: &Location| self.checker.contains(region, loan, at);
        if !self.effect.escapes.contains(&Escape { what, to })
            && (!matches!(to, Holder::Origin(Local::RESULT, _))
                || self.checker.loans_in_scope(at).iter().any(is_in_region))
        {
            self.effect.escapes.push(Escape { what, to });
        }
    }

    /// Gives what is `stored` in a region to everyone who may share that state, except one local
    /// that has it already.
    pub(super) fn escape_through(
        &mut self,
        stored: &[Escaping],
        inlet: Region,
        except: Option<Local>,
    ) {
        if stored.is_empty() {
            return;
        }
        let (body, forest, next) = (self.body, self.forest, self.next());
        let replaced = self.effect.destination().filter(|&slot| forest[slot].parent.is_none());
        let mut sharers: Vec<Holder> = (self.handles().iter())
            .filter(|&&(local, region)| {
                self.checker.is_live(local, region, next)
                    && replaced != Some(forest.root(local))
                    && except != Some(local)
                    && self.links(inlet, region)
            })
            .map(|&(local, region)| Holder::Local(local, region))
            .collect();
        let (locals, mut lasting) = (sharers.len(), None);
        let parameter = body.is_type_parameter(inlet).then_some(inlet);
        for region in self.universals().filter(|&it| self.links(inlet, it)).chain(parameter) {
            let lenders = body.arguments().filter(|&it| forest[forest.root(it)].is_nested(region));
            sharers.extend(lenders.map(|argument| Holder::Origin(argument, region)));
            lasting = lasting.or(Some(region).filter(|_| parameter.is_none()));
        }
        let is_unclaimed = |&region: &Region| region == Region::STATIC || sharers.len() == locals;
        sharers.extend(lasting.filter(is_unclaimed).map(Holder::outside));
        for &what in stored {
            sharers.iter().for_each(|&to| self.escape(what, to));
        }
    }

    /// A `&mut` that was handed out of hidden state, as by `RefCell::borrow_mut`, points into that
    /// state. So in a function that makes one, any write through a reference may be shared.
    pub(super) fn escape_through_pointers(&mut self) {
        let (forest, effect) = (self.forest, &self.effect);
        let behind = effect.destination().filter(|&slot| forest[slot].is_borrowed);
        let flows = effect.flows.iter().filter_map(|flow| {
            let Source::Use(index) = flow.from.0 else { return None };
            let is_store = match flow.to.0 {
                Sink::Destination => behind.is_some(),
                Sink::After(own) => (own, flow.to.1) != (index, flow.from.1),
            };
            is_store.then_some((Escaping::Operand(index, flow.from.1), flow.to.1))
        });
        let reference =
            behind.filter(|_| effect.loan().is_some()).and_then(|it| forest[it].outer_region());
        let stores: Vec<_> = flows.chain(reference.map(|it| (Escaping::Written(it), it))).collect();
        let own = behind.map(|slot| forest[slot].local);
        if !stores.is_empty() && self.opens_hidden_state() {
            stores.into_iter().for_each(|(what, region)| self.escape_through(&[what], region, own));
        }
    }

    /// A `&mut` can point into memory that no local or origin stands for: a field of type `'static`,
    /// or what a callee has leaked or got from a type parameter. The outside sees what is written there.
    pub(super) fn point_outside(&mut self) {
        let (body, forest) = (self.body, self.forest);
        let Some(slot) = self.effect.destination() else { return };
        let data = &forest[slot];
        if data.local == Local::RESULT || matches!(data.ty, Type::Ref(_, Mutability::Shared, _)) {
            return;
        }
        let nested = data.regions.iter().filter(|own| own.is_nested && own.holds_borrows);
        for region in nested.map(|own| own.region).filter(|&it| !body.is_type_parameter(it)) {
            let flows = self.effect.flows.iter().filter(|flow| {
                flow.to == (Sink::Destination, region) && matches!(flow.from.0, Source::Use(_))
            });
            // A callee may choose between an operand's memory and other memory.
            let is_explained = |own: Region| {
                flows.clone().any(|flow| {
                    flow.kind != EdgeKind::Call
                        || flow.aliases && [flow.from.1, region].contains(&own)
                })
            };
            let lasts_for = |&own: &Region| {
                !is_explained(own)
                    && self.relates(region, own)
                    && self.links_at(region, own, self.next())
            };
            if let Some(lasting) = self.universals().find(lasts_for) {
                let mut hidden = Hidden::default();
                hidden.add(&data.ty, body);
                if !hidden.inlets.contains(&region) {
                    self.escape(
                        Escaping::Later(Sink::Destination, region),
                        Holder::outside(lasting),
                    );
                }
            }
        }
    }

    /// The regions of locals through which a later store can be seen. A plain reference has the
    /// target that it has, unless it is itself borrowed mutably.
    pub(super) fn handles(&self) -> &[(Local, Region)] {
        self.handles.get_or_init(|| {
            let (body, forest) = (self.body, self.forest);
            let mut is_lent = vec![false; body.locals.len()];
            for statement in body.blocks.iter().flat_map(|block| &block.statements) {
                if let StatementKind::Assign(_, Rvalue::Borrow { kind, place, .. }) = statement.kind
                {
                    is_lent[body.places[place].local.index()] |=
                        matches!(kind, BorrowKind::Mutable | BorrowKind::TwoPhase);
                }
            }
            let mut handles = Vec::new();
            for local in body.locals.indices() {
                let root = &forest[forest.root(local)];
                for own in root.regions.iter().filter(|own| own.holds_borrows) {
                    if own.is_nested || is_lent[local.index()] || root.ty.names(own.region) {
                        handles.push((local, own.region));
                    }
                }
            }
            handles
        })
    }

    /// Whether some call can turn an inlet into a region behind a plain `&mut`.
    fn opens_hidden_state(&self) -> bool {
        let (body, forest) = (self.body, self.forest);
        let opens = |block: BlockId| {
            let TerminatorKind::Call(call) = &body.blocks[block].terminator.kind else {
                return false;
            };
            let places =
                || call.operands.iter().filter_map(|it| it.place()).chain(call.destination);
            let mut hidden = Hidden::default();
            places().for_each(|place| hidden.add(&body.places[place].ty, body));
            let regions = places().flat_map(|place| &forest[forest.target(place).slot].regions);
            let mut plain =
                regions.filter(|own| own.is_nested && !hidden.inlets.contains(&own.region));
            plain.any(|own| {
                hidden
                    .inlets
                    .iter()
                    .any(|&inlet| self.relates_at(inlet, own.region, body.end(block)))
            })
        };
        *self.opens_hidden_state.get_or_init(|| body.blocks.indices().any(opens))
    }
}

impl Builder<'_> {
    /// Draws the edges of a statement's escapes, once all its other edges are there.
    pub(super) fn draw_escapes(&mut self, effect: &Effect, operands: &Operands) {
        let mut sources = Vec::new();
        for &Escape { what, to } in &effect.escapes {
            let nodes = match (what, effect.destination()) {
                (Escaping::Operand(index, region), _) => {
                    vec![self.source(effect, operands, (Source::Use(index), region))]
                }
                (Escaping::Written(region), Some(slot)) => {
                    self.destinations(slot, region).into_iter().map(|it| it.0).collect()
                }
                (Escaping::Later(sink, region), _) => {
                    for (node, paths) in self.sinks(effect, operands, (sink, region)) {
                        self.add_future(node, self.nodes_of(to)[0], paths);
                    }
                    continue;
                }
                _ => continue,
            };
            for (node, _, paths) in self.sources_among(&nodes) {
                sources.push((self.tracked.len(), paths, to));
                self.tracked.push(node);
            }
        }
        // All targets are made new before any edge is drawn, since one may be another's source.
        let mut holders: Vec<Holder> = sources.iter().map(|source| source.2).collect();
        holders.sort_unstable();
        holders.dedup();
        let mut targets: Vec<NodeList> = holders.iter().map(|&it| self.receivers_of(it)).collect();
        for (target, paths) in targets.iter_mut().flatten() {
            match target.is_future() {
                true => *target = self.entry_to(*target, *paths),
                false => self.renew_for_write(*target, *paths),
            }
        }
        for (tracked, paths, holder) in sources {
            for &(target, cond) in &targets[holders.partition_point(|&other| other < holder)] {
                let paths = self.and(paths, cond);
                self.add_edge(
                    self.tracked[tracked],
                    EdgeKind::Flow(FlowKind::Store),
                    target,
                    paths,
                );
            }
        }
    }

    /// A new labelled projection that leads to a future node. A future edge straight from a source
    /// would claim more: that whatever is written through that source is seen there too.
    pub(super) fn entry_to(&mut self, future: RawNode, paths: Cond) -> RawNode {
        let entry = self.fresh(future, Cond::ALWAYS);
        self.add_future(entry, future, paths);
        entry
    }

    /// The nodes that must get a borrow for a holder to have it.
    pub(super) fn receivers_of(&mut self, holder: Holder) -> NodeList {
        let nodes = self.nodes_of(holder);
        let Holder::Local(local, region) = holder else {
            return nodes.into_iter().map(|node| (node, Cond::ALWAYS)).collect();
        };
        let mut targets = self.receivers(self.forest.root(local), region, Cond::ALWAYS);
        // What lies behind a shared reference can be in the graph while that reference is packed.
        for node in nodes {
            let is_apart = node.slot().is_some_and(|slot| self.forest[slot].is_behind_shared);
            if is_apart && node.lifetime() == Some(Lifetime::Current) {
                targets.push((node, self.presence(node)));
            }
        }
        targets
    }
}
