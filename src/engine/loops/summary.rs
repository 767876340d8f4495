//! What the rounds of a loop do to locals, whatever the state on entering it.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Loops;
use crate::engine::effect::{Effect, Holder, Main, Use};
use crate::graph::{Context, Forest, Initialized, LoanKind, SlotId};
use crate::ir::{BlockId, Local};
use crate::paths::forward_predecessors;
use crate::persistent::Bits;

/// What some path from the head has moved or allocated, and not undone since.
#[derive(Clone, Default)]
pub(super) struct Residue {
    pub(super) moved: Bits,
    pub(super) allocated: Bits,
}

impl Residue {
    fn union_with(&mut self, other: &Residue) {
        self.moved.union_with(&other.moved);
        self.allocated.union_with(&other.allocated);
    }

    fn apply(&mut self, effect: &Effect, forest: &Forest) {
        for &(slot, _) in effect.uses.iter().filter(|used| used.1 == Use::Move) {
            self.moved.set(forest[slot].atoms.clone(), true);
        }
        for &(slot, main) in &effect.mains {
            let (atoms, local) = (forest[slot].atoms.clone(), forest[slot].local.raw());
            match main {
                Main::Assign(value) => {
                    self.moved.set(atoms.clone(), value != Initialized::Wholly);
                    self.moved.set(atoms.start..atoms.start + 1, false);
                }
                Main::Drop if !forest[slot].is_movable => {}
                Main::Drop | Main::Deinit | Main::Allocate | Main::Deallocate => {
                    self.moved.set(atoms, true)
                }
                Main::Modify | Main::Return => {}
            }
            self.allocated.set(local..local + 1, main != Main::Deallocate);
        }
    }
}

/// Each list is sorted, and has nothing twice.
#[derive(Default)]
pub(super) struct Summary {
    /// At the back edges.
    pub(super) residue: Residue,
    /// The places that get a value.
    pub(super) written: Vec<SlotId>,
    /// Those, and the places that are moved, borrowed mutably or lose their storage.
    changed: Vec<SlotId>,
    /// The locals with regions that the loop mentions.
    pub(super) mentioned: Vec<Local>,
    /// The holders that borrows escape to.
    sharers: BTreeSet<Holder>,
}

impl Summary {
    /// The loops inside this one must have their summaries already.
    pub(super) fn new(context: &Context, loops: &Loops, index: usize) -> Summary {
        let (cfg, forest) = (&context.cfg, &context.forest);
        let this = &cfg.loops()[index];
        let mut summary = Summary::default();
        let mut exits: FxHashMap<BlockId, Residue> = FxHashMap::default();
        exits.reserve(this.blocks.len());
        for &block in this.blocks.iter() {
            let mut incoming =
                forward_predecessors(cfg, block).iter().filter_map(|from| exits.get(from));
            let mut residue = incoming.next().cloned().unwrap_or_default();
            incoming.for_each(|other| residue.union_with(other));
            if let Some(inner) = cfg.loop_at(block).filter(|&inner| inner != index) {
                residue.union_with(&loops.summaries[inner].residue);
            }
            for effect in &loops.effects[block] {
                residue.apply(effect, forest);
                summary.note(effect, forest);
            }
            exits.insert(block, residue);
        }
        this.latches.iter().for_each(|latch| summary.residue.union_with(&exits[latch]));
        for slots in [&mut summary.written, &mut summary.changed] {
            slots.sort_unstable();
            slots.dedup();
        }
        summary.mentioned.sort_unstable();
        summary.mentioned.dedup();
        summary
    }

    pub(super) fn changed_in(&self, slots: Range<SlotId>) -> impl Iterator<Item = SlotId> {
        let rest = &self.changed[self.changed.partition_point(|&slot| slot < slots.start)..];
        rest.iter().copied().take_while(move |&slot| slot < slots.end)
    }

    pub(super) fn takes_escapes(&self, holder: Holder) -> bool {
        self.sharers.contains(&holder)
    }

    fn note(&mut self, effect: &Effect, forest: &Forest) {
        for escape in &effect.escapes {
            if let (true, Holder::Local(local, _)) = (self.sharers.insert(escape.to), escape.to) {
                self.mentioned.push(local);
                self.changed.push(forest.root(local));
            }
        }
        let locals = effect.slots().map(|slot| forest[slot].local);
        self.mentioned
            .extend(locals.filter(|&local| !forest[forest.root(local)].regions.is_empty()));
        let takes = |usage| {
            matches!(usage, Use::Move | Use::Borrow(LoanKind::Mutable | LoanKind::Reserved))
        };
        let taken = effect.uses.iter().filter(|used| takes(used.1)).map(|used| used.0);
        let changed = taken.chain(effect.mains.iter().map(|main| main.0));
        self.changed.extend(changed.filter(|&slot| !forest[slot].regions.is_empty()));
        let written =
            effect.mains.iter().filter(|main| matches!(main.1, Main::Assign(_) | Main::Modify));
        self.written.extend(written.map(|main| main.0));
    }
}
