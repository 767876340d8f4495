//! Holds a state against what is true of memory.

use super::Violation;
use super::memory::{Memory, Right};
use super::names::{NameId, Names, Relation};
use super::reading::{Graph, Link, Reading, Role};
use super::survey::{Held, Holder, Lender, Route, Survey};
use crate::graph::Capability;
use crate::ir::{BlockId, Body, Type};

/// A broken promise, in words.
pub(super) type Objection = (Violation, String);

pub(super) struct Judge<'j> {
    pub(super) body: &'j Body,
    pub(super) names: &'j Names<'j>,
    pub(super) memory: &'j Memory,
    pub(super) survey: &'j Survey,
    pub(super) reading: &'j mut Reading,
    pub(super) graph: &'j mut Graph,
}

impl Judge<'_> {
    pub(super) fn judge(&mut self, path: &[BlockId]) -> Result<(), Objection> {
        let survey = self.survey;
        if !survey.held.is_empty() {
            self.graph.restrict(self.reading, path);
        }
        for held in &survey.held {
            let chain = (held.lender, held.holder, held.name, held.region);
            // A callee that keeps what the caller lent blocks no place, and needs no chain.
            if held.holder != Holder::Outside && !self.reading.chains.contains(&chain) {
                self.is_blocked(held)?;
                self.reading.chains.push(chain);
            }
            if let Some(target) = held.target {
                self.has_no_rival(held, target)?;
            }
        }
        survey.empty.iter().try_for_each(|&name| self.is_unreadable(name))
    }

    /// A chain must lead from the lender to the holder's projection for the reference's region.
    ///
    /// From a place it must start with a loan, so that a borrow of a sibling does not count.
    fn is_blocked(&mut self, held: &Held) -> Result<(), Objection> {
        let (names, holder) = (self.names, &self.names[held.name]);
        let starts = |link: &Link, role: &Role| match (held.lender, role) {
            (Lender::Local(name), Role::Current { local, path, .. }) => {
                link.is_loan
                    && *local == names[name].local
                    && names[name].relation(path) == Relation::Covers
            }
            (Lender::Caller(own, lent), Role::Origin { argument, region, is_future: false }) => {
                (own, lent) == (*argument, *region)
            }
            _ => false,
        };
        let ends = |role: &Role| match (held.holder, role) {
            (Holder::Function, Role::Current { local, path, region: Some(region) }) => {
                (*local, *region) == (holder.local, held.region)
                    && holder.relation(path) != Relation::Apart
            }
            (Holder::Caller, Role::Origin { argument, region, is_future: true }) => {
                (*argument, *region) == (holder.local, held.region)
            }
            _ => false,
        };
        let lender = match held.lender {
            Lender::Other => return Ok(()),
            Lender::Nobody => {
                let message = format!("{} points into a value that is gone", self.describe(held));
                return Err((Violation::Dangling, message));
            }
            _ if self.graph.has_chain(starts, ends) => return Ok(()),
            Lender::Local(name) => format!("`{}`", names.place(name)),
            Lender::Caller(argument, region) => format!(
                "what the caller lent to `{}` for {}",
                self.body.display_path(argument, &[]),
                self.body.display_region(region)
            ),
        };
        let violation = match held.holder {
            Holder::Function | Holder::Outside => Violation::NotBlocked,
            Holder::Caller => Violation::HiddenFromCaller,
        };
        let holder = self.describe(held);
        Err((violation, format!("{holder} points into {lender}, but no chain of edges says so")))
    }

    /// No other place may allow what the reference rules out. A reborrow of it is no rival, since
    /// the reference waits for that to end, and nor is a two-phase borrow that is not active.
    fn has_no_rival(&mut self, held: &Held, target: Route) -> Result<(), Objection> {
        let (memory, Some(tag)) = (self.memory, target.through) else { return Ok(()) };
        let (most, kind) = match memory.right(tag) {
            Right::Unique => (Capability::None, "mutable"),
            Right::Shared | Right::Reserved(_) => (Capability::Read, "shared"),
        };
        for route in self.survey.routes.iter().filter(|route| route.root == target.root) {
            let is_excused = route.through.is_some_and(|own| memory.derives(own, tag))
                || route.reservation.is_some_and(|own| memory.right(own) != Right::Unique);
            let overlaps = || {
                memory.contains(route.cell, target.cell) || memory.contains(target.cell, route.cell)
            };
            if is_excused || !overlaps() {
                continue;
            }
            let capability = self.reading.capability(route.name, self.names);
            if !most.includes(capability) {
                let (place, holder) = (self.names.place(route.name), self.describe(held));
                let message =
                    format!("`{place}` has {capability}, but {holder} is a {kind} borrow of it");
                return Err((Violation::Conflict, message));
            }
        }
        Ok(())
    }

    /// Neither an uninitialised place nor one that owns it may be read.
    fn is_unreadable(&mut self, empty: NameId) -> Result<(), Objection> {
        let names = self.names;
        let owner = |&name: &NameId| {
            names[name].parent.filter(|&parent| !matches!(names[parent].ty, Type::Ref(..)))
        };
        for name in std::iter::successors(Some(empty), owner) {
            let capability = self.reading.capability(name, names);
            if capability.includes(Capability::Read) {
                let (place, empty) = (names.place(name), names.place(empty));
                let message = format!("`{place}` has {capability}, but `{empty}` holds no value");
                return Err((Violation::Uninitialized, message));
            }
        }
        Ok(())
    }

    fn describe(&self, held: &Held) -> String {
        let (place, region) = (self.names.place(held.name), self.body.display_region(held.region));
        match held.holder {
            Holder::Function => format!("the live {region} reference in `{place}`"),
            Holder::Caller => format!("the {region} reference that the caller sees in `{place}`"),
            Holder::Outside => format!("the reference that a callee keeps for {region}"),
        }
    }
}
