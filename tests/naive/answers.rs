//! Every answer of the borrow checkers, at every location, against the naive one.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::Diagnostic;
use pcg_engine::internals::borrowck::{self, BorrowChecker, BorrowFacts, Checker};
use pcg_engine::internals::cfg_of;
use pcg_engine::ir::{Body, Location, Region};

use crate::constraints::{self, Statement, reach};
use crate::function::Function;
use crate::initialization::Initialization;
use crate::liveness::{Liveness, liveness, regions};
use crate::loans::{Input, State};
use crate::two_phase;

/// How much a run has compared, so that a test can tell that it was not vacuous.
#[derive(Debug, Default)]
pub struct Coverage {
    pub accepted: usize,
    pub uninitialized: usize,
    pub activations: usize,
    /// Loans in scope under NLL, counted at each point, and those that Polonius has ended there.
    pub loans: usize,
    pub ended_by_polonius: usize,
}

pub fn compare(body: &Body, coverage: &mut Coverage) {
    let (function, cfg) = (Function::new(body), cfg_of(body));
    crate::cfg::compare(body, &cfg);
    let [nll, polonius] = [Checker::Nll, Checker::Polonius].map(|c| borrowck::check(body, &cfg, c));
    assert!(nll.is_err() || polonius.is_ok(), "Polonius rejects what NLL accepts");
    let errors = nll.as_ref().err().map_or(&[][..], Vec::as_slice);
    coverage.uninitialized += usize::from(compare_initialization(&function, errors));
    let Ok(polonius) = polonius else { return };
    coverage.accepted += 1;

    let liveness = liveness(&function);
    let mut statements = constraints::statements(&function);
    let mut are_loans_known = true;
    for (&at, statement) in statements.iter_mut().filter(|each| each.1.is_beyond_types) {
        let own = regions_of(&function, at, statement);
        let pairs = own.iter().flat_map(|&a| own.iter().map(move |&b| (a, b)));
        statement.outlives.extend(pairs.filter(|&(a, b)| polonius.relates(a, b, at)));
        statement.in_two_steps = statement.outlives.clone();
        // What the checker relates does not tell an old value from a new one.
        are_loans_known &= statement.replaced.is_empty();
    }
    let input = Input::new(&function, statements, &liveness);
    let borrows = two_phase::borrows(&function);
    coverage.activations += borrows.values().flatten().flatten().count();
    let mut counts = Vec::new();
    let nll = nll.ok().map(|facts| (facts, input.nll()));
    for (facts, states) in [(polonius, input.polonius())].into_iter().chain(nll) {
        compare_liveness(&function, &liveness, &facts);
        counts.extend(are_loans_known.then(|| compare_regions(&input, &states, &facts)));
        for at in function.points() {
            let active = borrows.iter().filter(|each| each.1.iter().flatten().any(|&p| p == at));
            let found = BTreeSet::from_iter(facts.activations(at));
            assert_eq!(found, active.map(|each| *each.0).collect(), "activations at {at:?}");
            let is_reservation = borrows.get(&at).is_some_and(Option::is_some);
            assert_eq!(facts.is_reservation(at), is_reservation, "reservation at {at:?}");
        }
    }
    if let [polonius, nll] = counts[..] {
        coverage.loans += nll;
        coverage.ended_by_polonius += nll - polonius;
    }
}

/// The checker leaves out errors that repeat another, so it reports some of the faults, and only
/// faults. Returns whether there is one.
fn compare_initialization(function: &Function, errors: &[Diagnostic]) -> bool {
    let faults = Initialization::new(function).faults();
    let spans: BTreeSet<_> = faults.iter().map(|&at| function.body.span_at(at)).collect();
    let own = errors.iter().filter(|each| matches!(each.kind, "uninitialized" | "use-after-move"));
    let reported: BTreeSet<_> = own.map(|error| error.span).collect();
    assert!(reported.is_subset(&spans), "faults at {faults:?}, but {errors:?}");
    assert_eq!(reported.is_empty(), faults.is_empty(), "faults at {faults:?}");
    !faults.is_empty()
}

fn compare_liveness(function: &Function, liveness: &Liveness, facts: &BorrowFacts) {
    let body = function.body;
    for (local, data) in body.locals.iter_enumerated() {
        for region in regions(&data.ty, &body.items) {
            for (&at, live) in liveness {
                // A drop that needs `'static` keeps nothing alive, so either answer is right.
                let expected = live.contains(&(local, region));
                assert!(
                    facts.is_live(local, region, at) == expected
                        || region == Region::STATIC && !expected,
                    "{region:?} of `{}` at {at:?}: expected {expected}",
                    data.name,
                );
            }
        }
    }
    for from in function.points().filter(|at| *at == body.end(at.block)) {
        for to in function.next(from) {
            let dying = facts.dying(from.block, to.block).expect("the built-in checkers know");
            for (local, _) in liveness[&from].difference(&liveness[&to]) {
                assert!(dying.contains(local), "{local:?} dies from {from:?} to {to:?}");
            }
            for local in dying {
                let was_live = regions(&body.locals[local].ty, &body.items).into_iter();
                let parameters = (0..body.regions.len())
                    .map(Region::new)
                    .filter(|&it| body.is_type_parameter(it));
                assert!(
                    was_live.chain(parameters).any(|region| facts.is_live(local, region, from))
                );
            }
        }
    }
}

/// The regions of a statement and of the locals that it touches.
fn regions_of(function: &Function, at: Location, statement: &Statement) -> BTreeSet<Region> {
    let body = function.body;
    let locals = function.effects[&at].iter().map(|effect| &body.locals[function.local(effect.1)]);
    let mut all: BTreeSet<_> = locals.flat_map(|local| regions(&local.ty, &body.items)).collect();
    all.extend(statement.outlives.iter().flat_map(|&(a, b)| [a, b]));
    all.extend(statement.mentioned.iter().chain([&Region::STATIC]));
    all
}

/// Asks about the regions that are live at each point or occur in it. Counts the loans in scope.
fn compare_regions(
    input: &Input,
    states: &BTreeMap<Location, State>,
    facts: &BorrowFacts,
) -> usize {
    let promised = constraints::promised(input.function.body);
    let mut count = 0;
    for (&at, state) in states {
        let (statement, live) = (&input.statements[&at], &input.live[&at]);
        let in_scope: BTreeSet<_> = state
            .contains
            .iter()
            .filter(|each| !input.floating.contains(&each.0))
            .map(|each| each.1)
            .collect();
        assert_eq!(facts.loans_in_scope(at), Vec::from_iter(in_scope.clone()), "loans at {at:?}");
        count += in_scope.len();
        for &region in live {
            for &loan in input.loans.keys() {
                let expected = state.contains.contains(&(region, loan));
                assert_eq!(
                    facts.contains(region, loan, at),
                    expected,
                    "{region:?} {loan:?} {at:?}"
                );
            }
        }
        let asked = &regions_of(input.function, at, statement) | live;
        for &longer in &asked {
            let related = reach(&[&statement.outlives, &input.everywhere], longer);
            let outlived = reach(&[&statement.outlives, &state.subsets, &promised], longer);
            for &shorter in &asked {
                let pair = (longer, shorter, at);
                let outlives = outlived.contains(&shorter) || outlived.contains(&Region::STATIC);
                assert_eq!(
                    facts.relates(longer, shorter, at),
                    related.contains(&shorter),
                    "relates {pair:?}"
                );
                assert_eq!(facts.outlives(longer, shorter, at), outlives, "outlives {pair:?}");
            }
        }
    }
    count
}
