//! The location-sensitive analysis (spec: Polonius).
//!
//! The rules close the subset relation at every point and copy each loan to every superset. Here a
//! state is only a graph whose reachability is that closure, with each loan kept where it entered.
//! When a region dies it is bypassed: its live subsets are joined to its live supersets, which also
//! get its loans. So is a region that is not shared, though it keeps its own loans and subsets. A
//! statement so costs what it touches.

use smallvec::SmallVec;

use super::LoanId;
use super::region_map::RegionMap;
use crate::borrowck::facts::Analyses;
use crate::borrowck::regions::{Constraints, Outlives, Replacement, reach, shorter_than};
use crate::dataflow::{Analysis, BitSet, Point, Points, solve};
use crate::ir::{BlockId, Region};

#[derive(Debug)]
pub(crate) struct Polonius {
    /// On entry to each point. Only live regions have a node.
    states: Vec<State>,
    /// The constraints that hold everywhere, turned round and sorted.
    reversed: Vec<Outlives>,
}

type State = RegionMap<Node>;

#[derive(Clone, Debug, Default)]
struct Node {
    /// The regions that this one flows into, and those that flow into it.
    supersets: BitSet,
    subsets: BitSet,
    loans: BitSet,
}

impl Node {
    fn join(&mut self, other: &Node) -> bool {
        self.supersets.union(&other.supersets)
            | self.subsets.union(&other.subsets)
            | self.loans.union(&other.loans)
    }
}

/// The neighbours of a region on one side, by a state and by the constraints that hold everywhere.
fn neighbours<'a>(
    state: &'a State,
    side: fn(&Node) -> &BitSet,
    everywhere: &'a [Outlives],
    region: Region,
) -> impl Iterator<Item = Region> {
    let own = state.get(region).into_iter().flat_map(move |node| side(node).iter());
    own.map(Region::new).chain(shorter_than(everywhere, region))
}

impl Polonius {
    pub(crate) fn new(points: &Points, analyses: &Analyses) -> Polonius {
        let Analyses { constraints, liveness, .. } = analyses;
        let turn = |each: &Outlives| Outlives { longer: each.shorter, shorter: each.longer };
        let mut reversed: Vec<_> = constraints.everywhere.iter().map(turn).collect();
        reversed.sort_unstable();
        let mut holders = vec![BitSet::EMPTY; constraints.region_count];
        for holder in 0..liveness.holder_count() {
            for region in liveness.regions(holder) {
                holders[region.index()].insert(holder);
            }
        }
        let result = Polonius { states: vec![State::Empty; points.count()], reversed };
        let mut analysis = Subsets { points, analyses, holders, result };
        solve(&points.graph, &mut analysis, State::Empty);
        analysis.result
    }

    /// The loans that some live region contains.
    pub(crate) fn live_loans(&self, point: Point, constraints: &Constraints) -> BitSet {
        let (state, mut loans) = (&self.states[point], BitSet::EMPTY);
        state.each(&mut |region, node| {
            // A floating region passes loans on, and keeps none live by itself.
            let is_passed_on = || {
                let step = |it| neighbours(state, |n| &n.supersets, &constraints.everywhere, it);
                let mut supersets = reach(region, step);
                supersets.subtract(&constraints.floating);
                supersets.iter().any(|it| state.get(Region::new(it)).is_some())
            };
            if !constraints.floating.contains(region.index()) || is_passed_on() {
                loans.union(&node.loans);
            }
        });
        loans
    }

    pub(crate) fn contains(&self, region: Region, loan: LoanId, point: Point) -> bool {
        let state = &self.states[point];
        let subsets = reach(region, |r| neighbours(state, |n| &n.subsets, &self.reversed, r));
        let mut nodes = subsets.iter().filter_map(|subset| state.get(Region::new(subset)));
        nodes.any(|node| node.loans.contains(loan))
    }

    /// The supersets of a region once the statement has added these constraints.
    pub(crate) fn outlived_by(
        &self,
        longer: Region,
        (point, added): (Point, &[Outlives]),
        constraints: &Constraints,
    ) -> BitSet {
        reach(longer, |region| {
            neighbours(&self.states[point], |n| &n.supersets, &constraints.everywhere, region)
                .chain(shorter_than(added, region))
        })
    }
}

struct Subsets<'a> {
    points: &'a Points,
    analyses: &'a Analyses,
    /// The holders that keep each region live.
    holders: Vec<BitSet>,
    result: Polonius,
}

impl Analysis for Subsets<'_> {
    type State = State;

    fn join(state: &mut State, other: &State) -> bool {
        if matches!(state, State::Empty) {
            *state = other.clone();
            return !matches!(other, State::Empty);
        }
        let mut changed = false;
        other.each_unshared(&state.clone(), &mut |region, node| {
            let mut joined = state.get(region).cloned().unwrap_or_default();
            if joined.join(node) {
                *state.entry(region) = joined;
                changed = true;
            }
        });
        changed
    }

    fn block(&mut self, block: BlockId, state: &mut State) {
        let points = self.points.of(block);
        for point in points.clone() {
            if point > points.start {
                self.step(point - 1, point, state);
            }
            self.result.states[point] = state.clone();
            self.statement(point, state);
        }
    }

    fn edge(&mut self, from: BlockId, to: BlockId, state: &mut State) {
        self.step(self.points.end(from), self.points.start(to), state);
    }
}

impl Subsets<'_> {
    fn statement(&self, point: Point, state: &mut State) {
        let Analyses { constraints, loans, scopes, .. } = self.analyses;
        let replacement = constraints.replacements.get(&point);
        for each in replacement.map_or(&constraints.at[point], |it| &it.outlives) {
            link(each.longer, each.shorter, state);
        }
        if let Some(loan) = loans.issued_at(point) {
            state.entry(loans.all()[loan].region).loans.insert(loan);
        }
        if let Some(replacement) = replacement {
            self.replace(replacement, state);
        }
        if let Some(killed) = scopes.kills.get(&point) {
            state.clone().each(&mut |region, node| {
                if !node.loans.and(killed).is_empty() {
                    state.entry(region).loans.subtract(killed);
                }
            });
        }
    }

    /// Ends the old value of a local, and puts the new one in its regions.
    fn replace(&self, Replacement { regions, .. }: &Replacement, state: &mut State) {
        let (own, stand_ins): (Vec<_>, Vec<_>) = regions.iter().copied().unzip();
        self.remove(&own, state, &|region| own.binary_search(&region).is_err());
        for &(region, stand_in) in regions {
            link(stand_in, region, state);
            link(region, stand_in, state);
        }
        self.remove(&stand_ins, state, &|region| stand_ins.binary_search(&region).is_err());
    }

    fn step(&self, from: Point, to: Point, state: &mut State) {
        self.remove_dead(from, to, state);
        let constraints = &self.analyses.constraints;
        for &Outlives { longer, .. } in &constraints.at[from] {
            if !constraints.shared.contains(longer.index()) {
                hand_over(longer, state);
            }
        }
    }

    /// Bypasses and removes the regions that are dead at `to`, or, if they are the majority, starts
    /// afresh from the live ones.
    fn remove_dead(&self, from: Point, to: Point, state: &mut State) {
        let Analyses { constraints, liveness, loans, .. } = self.analyses;
        let is_live = |region: Region| {
            constraints.universals().contains(&region.index())
                || constraints.floating.contains(region.index())
                || !self.holders[region.index()].and(liveness.at(to)).is_empty()
        };
        let dying = liveness.at(from).without(liveness.at(to));
        let mut more_dying = dying.iter();
        if self.live_regions(liveness.at(to)).all(|_| more_dying.next().is_some()) {
            return self.rebuild(liveness.at(to), state, &is_live);
        }
        let mut dead: SmallVec<[Region; 8]> = (constraints.at[from].iter())
            .flat_map(|each| [each.longer, each.shorter])
            .chain(loans.issued_at(from).map(|loan| loans.all()[loan].region))
            .chain(dying.iter().flat_map(|holder| liveness.regions(holder).iter().copied()))
            .filter(|&region| state.get(region).is_some() && !is_live(region))
            .collect();
        dead.sort_unstable();
        dead.dedup();
        self.remove(&dead, state, &is_live);
    }

    fn remove(&self, dead: &[Region], state: &mut State, is_live: &impl Fn(Region) -> bool) {
        for &region in dead {
            self.bypass(region, state, is_live);
        }
        for &region in dead {
            let Some(node) = state.remove(region) else { continue };
            for superset in node.supersets.iter().map(Region::new).filter(|&r| is_live(r)) {
                state.entry(superset).subsets.remove(region.index());
            }
            for subset in node.subsets.iter().map(Region::new).filter(|&r| is_live(r)) {
                state.entry(subset).supersets.remove(region.index());
            }
        }
    }

    /// Does the work of [`Subsets::remove_dead`] from the side of the regions that stay.
    fn rebuild(&self, live: &BitSet, state: &mut State, is_live: &impl Fn(Region) -> bool) {
        let old = std::mem::take(state);
        for region in self.live_regions(live) {
            let mut node = Node::default();
            reach(region, |subset| {
                let stops = subset != region && is_live(subset);
                if stops {
                    node.subsets.insert(subset.index());
                } else if let Some(passed) = old.get(subset) {
                    node.loans.union(&passed.loans);
                }
                let onwards = neighbours(&old, |n| &n.subsets, &self.result.reversed, subset);
                (!stops).then_some(onwards).into_iter().flatten()
            });
            for subset in node.subsets.iter() {
                state.entry(Region::new(subset)).supersets.insert(region.index());
            }
            state.entry(region).join(&node);
        }
    }

    fn live_regions(&self, holders: &BitSet) -> impl Iterator<Item = Region> {
        let Analyses { constraints, liveness, .. } = self.analyses;
        let held = holders.iter().flat_map(|holder| liveness.regions(holder).iter().copied());
        constraints.universals().chain(constraints.floating.iter()).map(Region::new).chain(held)
    }

    fn bypass(&self, dead: Region, state: &mut State, is_live: &impl Fn(Region) -> bool) {
        let nearest_live = |side, everywhere| {
            let mut live = BitSet::EMPTY;
            reach(dead, |region| {
                let stops = is_live(region) && live.insert(region.index());
                (!stops).then(|| neighbours(state, side, everywhere, region)).into_iter().flatten()
            });
            live
        };
        let supersets = nearest_live(|n| &n.supersets, &self.analyses.constraints.everywhere);
        if supersets.is_empty() {
            return;
        }
        let subsets = nearest_live(|n| &n.subsets, &self.result.reversed);
        let loans = state.get(dead).map(|node| node.loans.clone()).unwrap_or_default();
        for superset in supersets.iter() {
            let node = state.entry(Region::new(superset));
            node.subsets.union(&subsets);
            node.loans.union(&loans);
        }
        for subset in subsets.iter() {
            state.entry(Region::new(subset)).supersets.union(&supersets);
        }
    }
}

fn link(subset: Region, superset: Region, state: &mut State) {
    state.entry(subset).supersets.insert(superset.index());
    state.entry(superset).subsets.insert(subset.index());
}

/// Gives a region's supersets all that it has now, and nothing that it gets later.
fn hand_over(region: Region, state: &mut State) {
    if state.get(region).is_none_or(|node| node.supersets.is_empty()) {
        return;
    }
    let node = state.entry(region);
    let supersets = std::mem::take(&mut node.supersets);
    node.subsets.remove(region.index());
    let (subsets, loans) = (node.subsets.clone(), node.loans.clone());
    for superset in supersets.iter() {
        let node = state.entry(Region::new(superset));
        node.subsets.remove(region.index());
        node.subsets.union(&subsets);
        node.loans.union(&loans);
    }
    for subset in subsets.iter() {
        state.entry(Region::new(subset)).supersets.union(&supersets);
    }
}
