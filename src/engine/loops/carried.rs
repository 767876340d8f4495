//! Which borrows any number of rounds can carry into which projections (spec: Carry).
//!
//! This is a small fixpoint over the loop's body. It forgets what is overwritten or dead, so it
//! never claims more than a location-sensitive borrow checker knows. A state only grows when it is
//! joined, and there are finitely many, so iteration ends.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Loops;
use super::groups::{Groups, Holder};
use crate::engine::builder::Builder;
use crate::engine::effect::{Effect, Escaping, Main, Sink, Source};
use crate::graph::{LoanKind, Mode, SlotId};
use crate::ir::{BlockId, Local, Location};
use crate::persistent::Bits;

/// Where a borrow that is held at the head comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cargo {
    /// What a holder had on entering the loop.
    Entering(Holder),
    /// A borrow that the loop makes.
    Loan(SlotId, Mode),
    /// One of the borrows on entering, which ends where the loop overwrites a prefix of its place.
    Lent(SlotId, Mode),
}

impl Cargo {
    pub(super) fn is_lent(&self) -> bool {
        matches!(self, Cargo::Lent(..))
    }
}

/// The fixpoint for one loop.
pub(super) struct Carried<'a, 'b> {
    builder: &'a Builder<'b>,
    pub(super) cargo: IndexSet<Cargo, FxBuildHasher>,
    /// The loans among the cargo, by the place that they borrow.
    loans: BTreeSet<(SlotId, u32)>,
}

impl<'a, 'b> Carried<'a, 'b> {
    pub(super) fn new(builder: &'a Builder<'b>) -> Self {
        Carried { builder, cargo: IndexSet::default(), loans: BTreeSet::new() }
    }

    fn number(&mut self, cargo: Cargo) -> Bits {
        let (index, is_new) = self.cargo.insert_full(cargo);
        let index = index as u32;
        if is_new && let Cargo::Loan(slot, _) | Cargo::Lent(slot, _) = cargo {
            self.loans.insert((slot, index));
        }
        let mut set = Bits::default();
        set.set(index..index + 1, true);
        set
    }

    /// Lets a holder start with what it has on entering the loop.
    pub(super) fn enter(&mut self, groups: &mut Groups, holder: Holder) {
        groups.add(holder, &self.number(Cargo::Entering(holder)));
    }

    /// The same, naming one of the borrows that it has.
    pub(super) fn enter_with(&mut self, groups: &mut Groups, holder: Holder, cargo: Cargo) {
        self.enter(groups, holder);
        groups.add(holder, &self.number(cargo));
    }

    /// Lets `writer` point into the memory of `owner`.
    ///
    /// An owner that is not nested can be written only once nothing points into it, so what it gets
    /// later never reaches the writer.
    pub(super) fn alias(&self, groups: &mut Groups, writer: Holder, owner: Holder) {
        let forest = self.builder.forest;
        match owner {
            Holder::Local(local, region) if !forest[forest.root(local)].is_nested(region) => {
                groups.watch(writer, owner)
            }
            _ => groups.unite(writer, owner),
        };
    }

    /// The state at the head after any number of rounds.
    pub(super) fn solve(&mut self, loops: &Loops, index: usize, entering: Groups) -> Groups {
        let cfg = &self.builder.context.cfg;
        let head = cfg.loops()[index].head;
        let mut entries: FxHashMap<BlockId, Groups> = FxHashMap::default();
        entries.reserve(cfg.loops()[index].blocks.len());
        entries.insert(head, entering);
        // Finish a round before starting the next.
        let mut pending = BTreeSet::from([(0, cfg.rank(head), head)]);
        while let Some((round, _, block)) = pending.pop_first() {
            let mut groups = entries[&block].clone();
            let effects = &loops.effects[block];
            for (index, effect) in (1..).zip(effects) {
                self.transfer(&mut groups, effect);
                if (index as usize) < effects.len() {
                    self.forget_mentioned(&mut groups, effect, Location { block, index });
                }
            }
            let mut targets =
                cfg.successors(block).iter().filter(|&&to| cfg.loop_contains(index, to)).peekable();
            while let Some(&to) = targets.next() {
                let is_last = targets.peek().is_none();
                let mut arriving =
                    if is_last { std::mem::take(&mut groups) } else { groups.clone() };
                self.forget_dead(&mut arriving, Location::start(to), |_| true);
                let changed = match entries.get_mut(&to) {
                    Some(known) => known.join(&arriving),
                    None => entries.insert(to, arriving).is_none(),
                };
                if changed {
                    let round = round + usize::from(cfg.is_back_edge(block, to));
                    pending.insert((round, cfg.rank(to), to));
                }
            }
        }
        entries.remove(&head).unwrap_or_default()
    }

    /// Within a block, only what a statement mentions can die after it.
    fn forget_mentioned(&self, groups: &mut Groups, effect: &Effect, next: Location) {
        let forest = self.builder.forest;
        let locals = || effect.slots().map(|slot| forest[slot].local);
        if effect.loan().is_some() || locals().any(|it| !forest[forest.root(it)].regions.is_empty())
        {
            self.forget_dead(groups, next, |local| locals().any(|it| it == local));
        }
    }

    fn forget_dead(&self, groups: &mut Groups, at: Location, may_die: impl Fn(Local) -> bool) {
        groups.retain(|holder| match holder {
            Holder::Local(local, region) => {
                !may_die(local) || self.builder.checker.is_live(local, region, at)
            }
            Holder::Origin(..) => true,
            Holder::InFlight(_) => false,
        });
    }

    fn transfer(&mut self, groups: &mut Groups, effect: &Effect) {
        let forest = self.builder.forest;
        let holder = |slot: SlotId, region| Holder::Local(forest[slot].local, region);
        for (number, flow) in (0..).zip(&effect.flows) {
            let Source::Use(index) = flow.from.0 else { continue };
            let source = holder(effect.uses[index].0, flow.from.1);
            groups.add(Holder::InFlight(number), &groups.holds(source));
            if flow.aliases {
                self.alias(groups, Holder::InFlight(number), source);
            }
        }
        let loan = Holder::InFlight(effect.flows.len() as u32);
        if let Some((slot, kind)) = effect.loan() {
            let mode = if kind == LoanKind::Shared { Mode::ReadOnly } else { Mode::Mutable };
            groups.add(loan, &self.number(Cargo::Loan(slot, mode)));
            for region in forest.reborrowed(slot) {
                groups.add(loan, &groups.holds(holder(slot, region)));
            }
        }
        for escape in &effect.escapes {
            let source = match escape.what {
                Escaping::Operand(index, region) => holder(effect.uses[index].0, region),
                Escaping::Written(_) | Escaping::Loan => loan,
                Escaping::Later(Sink::After(index), region) => {
                    self.alias(groups, holder(effect.uses[index].0, region), escape.to);
                    continue;
                }
                Escaping::Later(Sink::Destination, _) => continue,
            };
            groups.add(escape.to, &groups.holds(source));
        }
        for &(slot, main) in &effect.mains {
            if matches!(main, Main::Assign(_) | Main::Allocate | Main::Deallocate) {
                self.overwrite(groups, slot);
            }
        }
        for (number, flow) in (0..).zip(&effect.flows) {
            let target = match flow.to.0 {
                Sink::Destination => effect.destination(),
                Sink::After(index) => Some(effect.uses[index].0),
            };
            // The state of an argument after a call is not that of the result which replaces it.
            let is_replaced = |slot: &SlotId| {
                flow.to.0 != Sink::Destination
                    && effect.destination() == Some(forest.root(forest[*slot].local))
            };
            let own = effect
                .flows
                .iter()
                .position(|own| own.aliases && own.to == flow.to && own.from.1 == flow.to.1);
            let sink = match (target.filter(|slot| !is_replaced(slot)), own) {
                (Some(slot), _) => holder(slot, flow.to.1),
                (None, Some(own)) => Holder::InFlight(own as u32),
                (None, None) => continue,
            };
            match flow.aliases {
                true => groups.unite(sink, Holder::InFlight(number)),
                false => groups.add(sink, &groups.holds(Holder::InFlight(number))),
            };
        }
        for escape in &effect.escapes {
            if let (Escaping::Later(Sink::Destination, region), Some(slot)) =
                (escape.what, effect.destination())
            {
                self.alias(groups, holder(slot, region), escape.to);
            }
        }
        if let Some(slot) = effect.destination().filter(|_| effect.loan().is_some())
            && let Some(region) = forest[slot].outer_region()
        {
            groups.add(holder(slot, region), &groups.holds(loan));
        }
    }

    /// What is borrowed behind an overwritten place is no longer that place.
    fn overwrite(&self, groups: &mut Groups, slot: SlotId) {
        let data = &self.builder.forest[slot];
        if data.is_indexed {
            return;
        }
        for &(_, loan) in self.loans.range((slot, 0)..(data.end, 0)) {
            for group in groups.0.iter_mut().filter(|group| group.holds.contains(loan)) {
                group.holds.set(loan..loan + 1, false);
            }
        }
        if data.parent.is_none() && !data.regions.is_empty() {
            groups
                .retain(|holder| !matches!(holder, Holder::Local(local, _) if local == data.local));
        }
    }
}
