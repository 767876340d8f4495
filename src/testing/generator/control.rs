//! The control flow: regions that nest, each a small random acyclic graph or the body of a loop.
//!
//! A jump goes forwards in its region, to the exit of a region around it, or back to the head of a
//! loop around it. So every loop has one entry, and the CFG is reducible.

use super::callees::SPECIAL;
use super::catalog::Head;
use super::estimate::{Access, Estimate};
use super::places::PlaceId;
use super::statements::is_enum;
use super::types::Ty;
use super::{Feature, Generator, RESULT};

const DEEPEST_REGION: usize = 3;

/// Older locals are retired, so that a step costs the same in a function of any size.
const MOST_VARIABLES: usize = 16;

/// A branching stretch of the function whose end has not been reached.
pub(super) struct Region {
    /// For each node, once something jumps to it, its block and what holds there. The last is the
    /// exit.
    nodes: Vec<Option<(usize, Estimate)>>,
    repeats: Option<Loop>,
}

struct Loop {
    head: usize,
    /// Where its accesses begin in the log.
    log_start: usize,
    /// What held on entering it.
    entry: Estimate,
    /// What may hold in later rounds.
    later: Estimate,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Jump {
    Forward { region: usize, node: usize },
    Back { region: usize },
    Leave,
}

impl Generator<'_> {
    pub(super) fn body(&mut self) {
        if self.options.has(Feature::Loops) && self.may(Feature::EntryLoop, 8) {
            self.region(true);
        }
        for _ in 0..self.rng.usize(1..=4).min(self.steps_left) {
            self.steps_left -= 1;
            self.statement();
        }
        while self.steps_left > 0 {
            self.step();
            self.log.clear();
            while self.estimate.variables.len() > MOST_VARIABLES {
                self.use_local(self.estimate.variables[self.arguments].local());
                self.estimate.variables.remove(self.arguments);
            }
        }
        self.use_locals(85);
        self.give_result();
    }

    fn step(&mut self) {
        self.steps_left -= 1;
        let has_room = self.open.len() < DEEPEST_REGION && self.steps_left > 1;
        let may_loop = self.options.has(Feature::NestedLoops)
            || self.open.iter().all(|region| region.repeats.is_none());
        if has_room && may_loop && self.may(Feature::Loops, 14) {
            let head = self.new_block();
            self.emit(format_args!("goto -> bb{head}"));
            self.current = head;
            self.region(true);
        } else if has_room && self.may(Feature::Branches, 20) {
            self.region(false);
        } else {
            self.statement();
        }
    }

    /// Uses some of the locals, the latest first, so that borrows end before their lenders are used.
    fn use_locals(&mut self, percent: u8) {
        let locals: Vec<PlaceId> = self.estimate.variables.iter().map(|v| v.local()).collect();
        for holders_only in [true, false] {
            for &local in locals.iter().rev() {
                let holds = self.estimate.get(local).is_some_and(|v| !v.loans.is_empty());
                if holds == holders_only && self.chance(if holds { percent } else { percent / 3 }) {
                    self.use_local(local);
                }
            }
        }
    }

    /// Writes a region, which starts in the current block, and goes on at its exit.
    fn region(&mut self, is_loop: bool) {
        let count = self.rng.usize(if is_loop { 1..=4 } else { 2..=5 }).min(self.steps_left + 2);
        let (region, first_new) = (self.open.len(), self.places.locals.len());
        let repeats = is_loop.then(|| Loop {
            head: self.current,
            log_start: self.log.len(),
            entry: self.estimate.clone(),
            later: self.estimate.clone(),
        });
        let mut nodes = vec![None; count + 1];
        nodes[0] = Some((self.current, self.estimate.clone()));
        self.open.push(Region { nodes, repeats });
        if is_loop && self.may(Feature::FalseEdges, 30) {
            let (unwind, next) = (self.unwind(), self.new_block());
            self.emit(format_args!("falseUnwind -> [real: bb{next}, {unwind}]"));
            self.open[region].nodes[0] = Some((next, self.estimate.clone()));
        }
        let leaves_at = if self.rng.bool() { 0 } else { self.rng.usize(..count) };
        let mut scrutinee = None;
        for node in 0..count {
            self.enter(region, node);
            if let Some(scrutinee) = scrutinee.filter(|_| self.chance(70)) {
                self.bind_field(scrutinee);
            }
            for _ in 0..if node == 0 && !is_loop { 0 } else { self.rng.usize(..=3) } {
                if self.steps_left > 0 {
                    self.step();
                }
            }
            if is_loop {
                self.use_locals(12);
            }
            self.end_scope(first_new);
            let jumps = self.jumps(region, node, is_loop && node == leaves_at);
            scrutinee = self.branch(&jumps);
        }
        if let Some(Loop { later, .. }) = self.open[region].repeats.take() {
            // Whatever a jump out of the loop has reached also sees what later rounds do.
            let exits = self.open.iter_mut().filter_map(|region| region.nodes.last_mut()?.as_mut());
            exits.for_each(|(_, estimate)| estimate.join(&later));
        }
        self.enter(region, count);
        self.open.pop();
    }

    fn enter(&mut self, region: usize, node: usize) {
        let reached = self.open[region].nodes[node].take();
        (self.current, self.estimate) = reached.expect("an earlier node jumps to each node");
    }

    /// Ends the storage of some locals that were declared in a region and are not borrowed.
    fn end_scope(&mut self, first_new: usize) {
        let Some(&first) = self.places.locals.get(first_new) else { return };
        let declared = self.scoped[self.scoped.partition_point(|&local| local < first)..].to_vec();
        for local in declared {
            if self.estimate.get(local).is_some_and(|variable| variable.is_allocated)
                && self.estimate.victims(local, Access::Overwrite, &self.places).next().is_none()
                && self.chance(40)
            {
                self.end_storage(local);
            }
        }
    }

    /// Where a node goes. The node after it is always reached, from here or from before.
    fn jumps(&mut self, region: usize, node: usize, must_leave: bool) -> Vec<Jump> {
        let exit = self.open[region].nodes.len() - 1;
        let is_loop = self.open[region].repeats.is_some();
        let forward = |node| match node == exit && is_loop {
            true => Jump::Back { region },
            false => Jump::Forward { region, node },
        };
        let is_reached = self.open[region].nodes[node + 1].is_some();
        let next = if is_reached { self.rng.usize(node + 1..=exit) } else { node + 1 };
        let mut jumps = vec![forward(next)];
        jumps.extend(must_leave.then_some(Jump::Forward { region, node: exit }));
        let extra = match (node, is_loop) {
            _ if !self.options.has(Feature::Branches) => 0,
            (0, false) => [1, 1, 1, 2, 3][self.rng.usize(..5)],
            _ => usize::from(self.chance(35)),
        };
        for _ in 0..extra {
            let outer = self.rng.usize(..=region);
            let jump = match self.rng.u8(..10) {
                0 if self.options.has(Feature::EarlyReturns) => Jump::Leave,
                1 if self.open[outer].repeats.is_some() => Jump::Back { region: outer },
                2 => Jump::Forward { region: outer, node: self.open[outer].nodes.len() - 1 },
                _ => forward(self.rng.usize((node + 2).min(exit)..=exit)),
            };
            if !jumps.contains(&jump) || self.chance(10) {
                jumps.push(jump);
            }
        }
        self.rng.shuffle(&mut jumps);
        jumps
    }

    /// Ends the current block. The result is the enum that it switches on, if any.
    fn branch(&mut self, jumps: &[Jump]) -> Option<PlaceId> {
        let mut scrutinee = None;
        let is_free = jumps.len() == 1 || self.may(Feature::NondeterministicGoto, 30);
        let subject = (!is_free).then(|| self.subject(jumps.len(), &mut scrutinee));
        self.finish_step();
        let (block, estimate) = (self.current, self.estimate.clone());
        let mut targets = Vec::new();
        for &jump in jumps {
            targets.push(self.target(jump));
            self.estimate.clone_from(&estimate);
        }
        self.current = block;
        if let [real, imaginary, ..] = targets[..]
            && matches!(jumps[1], Jump::Forward { .. })
            && self.may(Feature::FalseEdges, 25)
        {
            self.current = self.new_block();
            self.emit(format_args!("falseEdge -> [real: bb{real}, imaginary: bb{imaginary}]"));
            targets[0] = std::mem::replace(&mut self.current, block);
        }
        let arms = targets.iter().enumerate().map(|(value, target)| match &subject {
            None => format!("bb{target}"),
            Some(_) if value + 1 == targets.len() => format!("otherwise: bb{target}"),
            Some(_) => format!("{value}: bb{target}"),
        });
        let arms = arms.collect::<Vec<_>>().join(", ");
        match subject {
            Some(subject) => self.emit(format_args!("switchInt({subject}) -> [{arms}]")),
            None if jumps.len() == 1 => self.emit(format_args!("goto -> {arms}")),
            None => self.emit(format_args!("goto -> [{arms}]")),
        }
        scrutinee
    }

    /// The operand of a switch with this many arms.
    fn subject(&mut self, arms: usize, scrutinee: &mut Option<PlaceId>) -> String {
        if self.chance(60) {
            *scrutinee = self.find(|place| is_enum(place.ty).then_some(Access::Read));
        }
        if let Some(place) = *scrutinee {
            self.access(place, Access::Read);
            let text = self.places.text(place);
            self.emit(format_args!("d = discriminant({text})"));
            return "copy d".to_owned();
        }
        match self.find(|place| (place.ty == Ty::INT).then_some(Access::Read)) {
            Some(place) if self.rng.bool() => self.consume(place).text,
            _ => (if arms == 2 { "copy c" } else { "copy i" }).to_owned(),
        }
    }

    /// The block that a jump goes to. It may write blocks that lie on the way.
    fn target(&mut self, jump: Jump) -> usize {
        match jump {
            Jump::Forward { region, node } => {
                if let Some((block, estimate)) = &mut self.open[region].nodes[node] {
                    estimate.join(&self.estimate);
                    return *block;
                }
                let block = self.new_block();
                self.open[region].nodes[node] = Some((block, self.estimate.clone()));
                block
            }
            Jump::Back { region } => self.latch(region),
            Jump::Leave => {
                let (block, log) = (self.new_block(), self.log.len());
                self.current = block;
                self.leave();
                self.log.truncate(log);
                block
            }
        }
    }

    /// Gives new values to the locals that the next round would find unusable, and jumps back.
    fn latch(&mut self, region: usize) -> usize {
        let mut repeats = self.open[region].repeats.take().expect("only a loop is jumped back to");
        let block = self.new_block();
        self.current = block;
        for attempt in 0..3 {
            let (spoilt, after) = self.rehearse(&repeats);
            if spoilt.is_empty() || attempt == 2 {
                repeats.later.join(&self.estimate);
                repeats.later.join(&after);
                break;
            }
            for local in spoilt {
                let (ty, is_external) = (self.places[local].ty, self.places[local].is_external);
                self.is_external = is_external && ty.has_regions();
                self.is_isolated = attempt > 0 || is_external || self.rng.bool();
                let value = self.rvalue(ty);
                self.assign(local, value);
                self.finish_step();
            }
        }
        let head = repeats.head;
        self.open[region].repeats = Some(repeats);
        if self.blocks[block].is_empty() {
            self.blocks.pop();
            return head;
        }
        self.emit(format_args!("goto -> bb{head}"));
        block
    }

    /// Repeats the accesses of a loop from here. It gives the locals that fail, and what then holds.
    fn rehearse(&self, repeats: &Loop) -> (Vec<PlaceId>, Estimate) {
        let (mut estimate, mut spoilt) = (self.estimate.clone(), Vec::new());
        let mut renewed = Vec::new();
        estimate.variables.retain(|variable| repeats.entry.get(variable.local()).is_some());
        for &(place, access) in &self.log[repeats.log_start..] {
            let local = self.places[place].local;
            if place == local && access == Access::Overwrite {
                renewed.push(local);
            }
            if estimate.get(local).is_some_and(|v| !v.is_ready(place, access, &self.places))
                && !renewed.contains(&local)
            {
                renewed.push(local);
                spoilt.push(local);
            }
            estimate.apply(place, access, &self.places);
        }
        (spoilt, estimate)
    }

    fn leave(&mut self) {
        let [.., fail, _] = &SPECIAL;
        if !self.may(Feature::Divergence, 40) {
            self.use_locals(30);
            self.give_result();
        } else if self.rng.bool() {
            self.emit(format_args!("unreachable"));
        } else {
            let (name, unwind) = (self.mention(fail), self.unwind());
            self.emit(format_args!("{name}() -> {unwind}"));
        }
    }

    fn give_result(&mut self) {
        let ty = self.places[RESULT].ty;
        let is_tail = ty.head() != Head::Unit && self.may(Feature::TailCalls, 10);
        self.is_external = ty.has_regions();
        let value = match ty.head() {
            _ if is_tail => self.identity_call(ty),
            Head::Unit => self.rvalue(ty),
            _ if self.rng.bool() => self.operand(ty),
            _ => self.rvalue(ty),
        };
        if is_tail {
            self.emit(format_args!("tailcall {}", value.text));
        } else {
            self.assign(RESULT, value);
            self.emit(format_args!("return"));
        }
        self.finish_step();
    }

    /// Ends the block with a call or a drop, and goes on in a new one.
    pub(super) fn terminate(&mut self, action: &str, facts: &str) {
        let unwind = self.chance(30).then(|| self.unwind());
        let next = self.new_block();
        match unwind {
            Some(to) => self.emit(format_args!("{action} -> [return: bb{next}, {to}]{facts}")),
            None => self.emit(format_args!("{action} -> bb{next}{facts}")),
        }
        self.current = next;
    }

    /// An unwind edge, to cleanup blocks that drop some of the locals.
    pub(super) fn unwind(&mut self) -> String {
        if !self.options.has(Feature::Unwinding) {
            return "unwind continue".to_owned();
        }
        let (from, estimate) = (self.current, self.estimate.clone());
        let first = self.new_block();
        self.current = first;
        for local in estimate.variables.iter().rev().map(|variable| variable.local()) {
            if self.may(Feature::Drops, 25)
                && !self.places[local].ty.is_copy()
                && self.can(local, Access::Move)
            {
                self.estimate.apply(local, Access::Move, &self.places);
                let (name, next) = (self.places.text(local), self.new_block());
                self.emit(format_args!(
                    "drop({name}) -> [return: bb{next}, unwind terminate(cleanup)]"
                ));
                self.current = next;
            }
        }
        self.emit(format_args!("resume"));
        self.blocks[first..].iter_mut().for_each(|block| block.is_cleanup = true);
        (self.current, self.estimate) = (from, estimate);
        format!("unwind: bb{first}")
    }
}
