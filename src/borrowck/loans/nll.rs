//! Where each loan is in scope under NLL (spec: scope).
//!
//! A loan stays in scope while its region outlives a live one. The points of a region are never
//! listed: instead, a step looks at the loans of the holders that die in it, and ends those that no
//! live holder has.

use rustc_hash::FxHashMap;

use super::LoanId;
use super::table::makes_loan;
use crate::borrowck::facts::Analyses;
use crate::borrowck::regions::RegionGraph;
use crate::dataflow::{AccessKind, Analysis, BitSet, Function, Holder, Point, solve};
use crate::ir::{BlockId, Region};

/// With more holders than this dying at once, it is quicker to doubt every loan in scope.
const FEW_HOLDERS: usize = 8;

#[derive(Debug, Default)]
pub(crate) struct Scopes {
    holding: Holding,
    /// The loans in scope on entry to each point.
    in_scope: Vec<BitSet>,
    /// The two-phase loans that may be active once each point's activations are made.
    active: Vec<BitSet>,
    /// The loans whose way a point overwrites, where there are any.
    pub(crate) kills: FxHashMap<Point, BitSet>,
}

/// What the constraints say about who may hold which loan.
#[derive(Debug, Default)]
struct Holding {
    loans_of_component: Vec<BitSet>,
    loans_of_holder: Vec<BitSet>,
    holders_of_component: Vec<BitSet>,
    /// The loans that outlive a universal region, which is live everywhere.
    escaping: BitSet,
}

impl Scopes {
    pub(crate) fn new(function: &Function, analyses: &Analyses) -> Scopes {
        let empty = vec![BitSet::EMPTY; function.points.count()];
        let holding = Holding::new(analyses);
        let scopes =
            Scopes { holding, in_scope: empty.clone(), active: empty, kills: FxHashMap::default() };
        let mut analysis = InScope { function, analyses, graph: analyses.graph(), scopes };
        solve(&function.points.graph, &mut analysis, State::default());
        analysis.scopes
    }

    pub(crate) fn at(&self, point: Point) -> &BitSet {
        static NONE: BitSet = BitSet::EMPTY;
        self.in_scope.get(point).unwrap_or(&NONE)
    }

    pub(crate) fn may_be_active(&self, loan: LoanId, point: Point) -> bool {
        self.active[point].contains(loan)
    }

    /// The loans whose region outlives this one.
    pub(crate) fn loans_of(&self, region: Region, graph: &RegionGraph) -> &BitSet {
        &self.holding.loans_of_component[graph.component(region)]
    }

    /// The holders with a region that this one outlives.
    pub(crate) fn holders_of(&self, region: Region, graph: &RegionGraph) -> &BitSet {
        &self.holding.holders_of_component[graph.component(region)]
    }
}

impl Holding {
    fn new(analyses: &Analyses) -> Holding {
        let (graph, liveness) = (analyses.graph(), &analyses.liveness);
        let loans = analyses.loans.all().iter().enumerate();
        let loans_of_component = graph.marks_of_longer(loans.map(|(id, loan)| (loan.region, id)));
        let loans_of = |regions: &mut dyn Iterator<Item = Region>| {
            regions.fold(BitSet::EMPTY, |mut loans, region| {
                loans.union(&loans_of_component[graph.component(region)]);
                loans
            })
        };
        let holders = 0..liveness.holder_count();
        let regions = |holder: Holder| liveness.regions(holder).iter().copied();
        Holding {
            loans_of_holder: holders.clone().map(|each| loans_of(&mut regions(each))).collect(),
            holders_of_component: graph
                .marks_of_shorter(holders.flat_map(|each| regions(each).map(move |r| (r, each)))),
            escaping: loans_of(&mut analyses.constraints.universals().map(Region::new)),
            loans_of_component,
        }
    }
}

#[derive(Clone, Default)]
struct State {
    in_scope: BitSet,
    active: BitSet,
    /// The loans in scope that perhaps no live holder has.
    doubtful: BitSet,
}

struct InScope<'a> {
    function: &'a Function<'a>,
    analyses: &'a Analyses,
    graph: &'a RegionGraph,
    scopes: Scopes,
}

impl Analysis for InScope<'_> {
    type State = State;

    fn join(state: &mut State, other: &State) -> bool {
        state.in_scope.union(&other.in_scope)
            | state.active.union(&other.active)
            | state.doubtful.union(&other.doubtful)
    }

    fn block(&mut self, block: BlockId, state: &mut State) {
        let points = self.function.points.of(block);
        for point in points.clone() {
            if point > points.start {
                self.step(point - 1, point, state);
            }
            self.statement(point, state);
        }
    }

    fn edge(&mut self, from: BlockId, to: BlockId, state: &mut State) {
        let points = &self.function.points;
        self.step(points.end(from), points.start(to), state);
    }
}

impl InScope<'_> {
    fn statement(&mut self, point: Point, state: &mut State) {
        let Analyses { loans, two_phase, .. } = self.analyses;
        if !state.in_scope.is_empty() {
            for &borrow in two_phase.activated_at(point) {
                if let Some(loan) = loans.issued_at(borrow) {
                    state.active.insert(loan);
                }
            }
            self.scopes.in_scope[point] = state.in_scope.clone();
            self.scopes.active[point] = state.active.clone();
            self.end_old_value(point, state);
        }
        if let Some(loan) = loans.issued_at(point) {
            state.in_scope.insert(loan);
            state.doubtful.insert(loan);
            state.active.remove(loan);
        }
        if !state.in_scope.is_empty() {
            self.kill(point, state);
        }
    }

    /// Ends the loans that only the old value of an assigned local holds (spec: replacement).
    fn end_old_value(&self, point: Point, state: &mut State) {
        let Analyses { constraints, liveness, .. } = self.analyses;
        let Some(replacement) = constraints.replacements.get(&point) else { return };
        let Some(holder) = liveness.by_use(replacement.local) else { return };
        let holding = &self.scopes.holding;
        let mut ended = state.in_scope.and(&holding.loans_of_holder[holder]);
        ended.subtract(&holding.escaping);
        let mentioned = constraints.mentioned[point].iter().copied();
        for region in replacement.carried(self.function.body).chain(mentioned) {
            ended.subtract(self.scopes.loans_of(region, self.graph));
        }
        let mut others = liveness.at(point).clone();
        others.remove(holder);
        let ended = self.without_holder(ended, &others);
        state.in_scope.subtract(&ended);
        state.active.subtract(&ended);
    }

    /// As in rustc, neither a call's destination nor a borrow that makes no loan kills anything.
    fn kill(&mut self, point: Point, state: &mut State) {
        let mut kills_under_nll = true;
        for access in &self.function.accesses[point] {
            match access.kind {
                AccessKind::Borrow(..) => {
                    kills_under_nll = makes_loan(self.function.body, access.place);
                }
                AccessKind::Assign
                | AccessKind::AssignEmptyBox
                | AccessKind::Output
                | AccessKind::StorageDead => {
                    let loans = &self.analyses.loans;
                    let killed = loans.killed_by(self.function, access.place, &state.in_scope);
                    if killed.is_empty() {
                        continue;
                    }
                    self.scopes.kills.entry(point).or_default().union(&killed);
                    if kills_under_nll {
                        state.in_scope.subtract(&killed);
                        state.active.subtract(&killed);
                    }
                }
                _ => {}
            }
        }
    }

    /// Ends the loans whose region does not contain `to`.
    fn step(&self, from: Point, to: Point, state: &mut State) {
        let mut doubtful = std::mem::take(&mut state.doubtful);
        if state.in_scope.is_empty() {
            return;
        }
        let (holding, liveness) = (&self.scopes.holding, &self.analyses.liveness);
        for (count, holder) in liveness.at(from).without(liveness.at(to)).iter().enumerate() {
            if count == FEW_HOLDERS {
                doubtful = state.in_scope.clone();
                break;
            }
            doubtful.union(&holding.loans_of_holder[holder]);
        }
        if doubtful.is_empty() {
            return;
        }
        doubtful.intersect(&state.in_scope);
        doubtful.subtract(&holding.escaping);
        let mut ended = self.without_holder(doubtful, liveness.at(to));
        if ended.is_empty() {
            return;
        }
        // A region is live in the statement that mentions it, though no holder has it.
        for &region in &self.analyses.constraints.mentioned[to] {
            state.doubtful.union(&ended.and(self.scopes.loans_of(region, self.graph)));
        }
        ended.subtract(&state.doubtful);
        state.in_scope.subtract(&ended);
        state.active.subtract(&ended);
    }

    /// Those of `loans` that no live holder has.
    ///
    /// It goes through the holders and the loans in turn, so it ends with whichever are fewer.
    fn without_holder(&self, mut loans: BitSet, live: &BitSet) -> BitSet {
        let held_by = &self.scopes.holding.loans_of_holder;
        let mut next = 0;
        for holder in live.iter() {
            loans.subtract(&held_by[holder]);
            let Some(loan) = loans.within(next..usize::MAX).next() else { break };
            let region = self.analyses.loans.all()[loan].region;
            if let Some(holder) = self.scopes.holders_of(region, self.graph).and(live).first() {
                loans.subtract(&held_by[holder]);
            }
            next = loan + 1;
        }
        loans
    }
}
