//! Compares the loans that our NLL finds in scope with those that rustc's region values imply.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::read::{Dump, Header, Site};
use crate::borrowck::{self, BorrowChecker, Checker};
use crate::cfg::Cfg;
use crate::ir::{BlockId, Body, Local, Location, PlaceId, Projection, Rvalue, StatementKind};

/// What the dump says of one loan: where it is made, and the statements in its region.
#[derive(Debug)]
struct Loan {
    made_at: Site,
    region: Vec<(u32, std::ops::RangeInclusive<u32>)>,
}

/// rustc's answers for one body.
#[derive(Debug, Default)]
pub(super) struct Answers {
    loans: Vec<Loan>,
    is_constant: bool,
}

pub(super) fn answers(dump: &Dump) -> Answers {
    Answers { loans: loans_of(&dump.header), is_constant: dump.is_constant }
}

fn loans_of(header: &Header) -> Vec<Loan> {
    let points =
        |region| header.values.get(region).into_iter().flat_map(|points| points.ranges()).collect();
    header
        .loans
        .iter()
        .map(|(made_at, region)| Loan { made_at: *made_at, region: points(region) })
        .collect()
}

/// `positions` gives the position in the dump of each statement. Returns `None` if NLL rejects the
/// body, and otherwise the first difference, if there is one.
pub(super) fn compare(
    body: &Body,
    positions: &[Vec<Option<u32>>],
    answers: &Answers,
) -> Option<Result<(), String>> {
    let facts = borrowck::check(body, &Cfg::new(body), Checker::Nll).ok()?;
    let site = |at: Location| {
        Some((body.blocks[at.block].number, positions[at.block.index()][at.index as usize]?))
    };
    let locations: Vec<Location> = (body.blocks.indices())
        .flat_map(|block| (0..=body.end(block).index).map(move |index| Location { block, index }))
        .collect();
    let by_site: FxHashMap<Site, Location> =
        locations.iter().filter_map(|&at| Some((site(at)?, at))).collect();
    let mut expected: FxHashMap<Location, BTreeSet<Location>> = FxHashMap::default();
    for loan in &answers.loans {
        let Some(&made_at) = by_site.get(&loan.made_at) else { continue };
        let region: FxHashSet<Site> = loan
            .region
            .iter()
            .flat_map(|(block, indices)| indices.clone().map(|index| (*block, index)))
            .collect();
        let mut pending =
            if kills(body, made_at, made_at) { Vec::new() } else { successors(body, made_at) };
        while let Some(at) = pending.pop() {
            if site(at).is_none_or(|site| region.contains(&site))
                && expected.entry(at).or_default().insert(made_at)
                && !kills(body, at, made_at)
            {
                pending.extend(successors(body, at));
            }
        }
    }
    // In a constant, rustc keeps no loan of an immutable local that lives on: nothing could clash.
    let is_kept = |&loan: &Location| {
        !answers.is_constant
            || answers.loans.iter().any(|theirs| Some(theirs.made_at) == site(loan))
            || borrowed(body, loan).is_none_or(|place| dies(body, body.places[place].local))
    };
    for at in locations.into_iter().filter(|&at| site(at).is_some()) {
        let (ours, theirs) = (
            BTreeSet::from_iter(facts.loans_in_scope(at).into_iter().filter(is_kept)),
            expected.remove(&at).unwrap_or_default(),
        );
        if let Some(loan) = ours.symmetric_difference(&theirs).next() {
            let only = if ours.contains(loan) { "pcg" } else { "rustc" };
            return Some(Err(format!(
                "only {only} has the loan of {} in scope at {}",
                body.display_location(*loan),
                body.display_location(at)
            )));
        }
    }
    Some(Ok(()))
}

fn successors(body: &Body, at: Location) -> Vec<Location> {
    if at != body.end(at.block) {
        return vec![Location { index: at.index + 1, ..at }];
    }
    let mut blocks: Vec<BlockId> = Vec::new();
    body.blocks[at.block].terminator.kind.each_successor(|block, _| blocks.push(block));
    blocks.into_iter().map(Location::start).collect()
}

fn prefixes(body: &Body, place: PlaceId) -> impl Iterator<Item = PlaceId> + '_ {
    std::iter::successors(Some(place), |&place| body.places[place].step.map(|step| step.0))
}

fn statement(body: &Body, at: Location) -> Option<&StatementKind> {
    body.blocks[at.block].statements.get(at.index as usize).map(|statement| &statement.kind)
}

fn borrowed(body: &Body, loan: Location) -> Option<PlaceId> {
    match statement(body, loan)? {
        StatementKind::Assign(_, Rvalue::Borrow { place, .. }) => Some(*place),
        _ => None,
    }
}

fn dies(body: &Body, local: Local) -> bool {
    let mut statements = body.blocks.iter().flat_map(|block| &block.statements);
    statements.any(|it| matches!(it.kind, StatementKind::StorageDead(dead) if dead == local))
}

/// Whether the statement at `at` ends the loan, by rustc's rule: it overwrites a definite prefix.
fn kills(body: &Body, at: Location, loan: Location) -> bool {
    let Some(borrowed) = borrowed(body, loan) else { return false };
    let written = match statement(body, at) {
        Some(StatementKind::Assign(place, _)) => *place,
        Some(StatementKind::StorageDead(local)) => PlaceId::of(*local),
        _ => return false,
    };
    let is_indexed =
        |place: PlaceId| matches!(body.places[place].step, Some((_, Projection::Index(_))));
    prefixes(body, borrowed).any(|prefix| prefix == written)
        && !prefixes(body, written).any(is_indexed)
}
