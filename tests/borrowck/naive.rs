//! Both checkers against their rules, applied literally until nothing changes.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::borrowck::{BorrowChecker, BorrowFacts, Checker};
use pcg_engine::cfg::Cfg;
use pcg_engine::ir::{Body, Location, PlaceId, Region, Rvalue, StatementKind};
use proptest::prelude::*;

use crate::{body, check, seeded};

/// Statements that seldom clash, so that most programs are accepted. `#` and `%` become 0 or 1.
const STATEMENTS: &[&str] = &[
    "r# = &x%",
    "r# = copy r%",
    "r# = copy u",
    "m# = &mut r%",
    "m# = &mut *m%",
    "*m# = &x%",
    "r# = copy *m%",
    "FakeRead(r#)",
    "FakeRead(m#)",
    "FakeRead(m#)",
    "nop where 'r#: 'r%",
    "nop where 'm#: 'r%",
];

fn programs() -> impl Strategy<Value = String> {
    let statement = (prop::sample::select(STATEMENTS), 0..2u8, 0..2u8).prop_map(|(text, a, b)| {
        text.replace('#', &a.to_string()).replace('%', &b.to_string()) + ";"
    });
    let block = (prop::collection::vec(statement, 0..3), 1..6, 1..6);
    let everywhere = prop::sample::select(&["", "", "where 'r0: 'r1;", "where 'i0: 'r0;"][..]);
    (prop::collection::vec(block, 4), everywhere).prop_map(|(blocks, everywhere)| {
        let blocks = blocks.iter().enumerate().map(|(index, (statements, a, b))| {
            format!("bb{}: {{ {} goto -> [bb{a}, bb{b}]; }}\n", index + 1, statements.concat())
        });
        format!(
            "fn f(x0: i32, x1: i32, u: &i32) {{
                let r0: &'r0 i32; let r1: &'r1 i32; let s0: &i32; let s1: &i32;
                let m0: &'m0 mut &'i0 i32; let m1: &'m1 mut &i32; {everywhere}
                bb0: {{ r0 = &x0; r1 = &x1; s0 = copy u; s1 = copy u; m0 = &mut s0; m1 = &mut s1;
                        goto -> bb1; }}
                {} bb5: {{ return; }} }}",
            blocks.collect::<String>()
        )
    })
}

/// The input relations. Liveness and each statement's constraints come from the checker.
struct Input<'a> {
    body: &'a Body,
    facts: &'a BorrowFacts,
    regions: Vec<Region>,
    edges: Vec<(Location, Location)>,
}

type Subsets = BTreeSet<(Region, Region)>;
type Contents = BTreeSet<(Region, Location)>;

impl<'a> Input<'a> {
    fn new(body: &'a Body, facts: &'a BorrowFacts) -> Input<'a> {
        let cfg = Cfg::new(body);
        let mut edges = Vec::new();
        for &block in cfg.order() {
            let at = |index| Location { block, index };
            edges.extend((0..body.end(block).index).map(|index| (at(index), at(index + 1))));
            edges.extend(
                cfg.successors(block).iter().map(|&to| (body.end(block), Location::start(to))),
            );
        }
        Input { body, facts, regions: (0..body.regions.len()).map(Region::new).collect(), edges }
    }

    fn assignment(&self, at: Location) -> Option<(PlaceId, &Rvalue)> {
        match &self.body.blocks[at.block].statements.get(at.index as usize)?.kind {
            StatementKind::Assign(place, rvalue) => Some((*place, rvalue)),
            _ => None,
        }
    }

    fn loan(&self, at: Location) -> Option<(Region, PlaceId)> {
        let Rvalue::Borrow { region, place, .. } = self.assignment(at)?.1 else { return None };
        Some((*region, *place))
    }

    /// With only dereferences for projections, two places of one local always overlap.
    fn kills(&self, at: Location, loan: Location) -> bool {
        let local = |place: PlaceId| self.body.places[place].local;
        self.assignment(at).map(|each| local(each.0)) == self.loan(loan).map(|each| local(each.1))
    }

    fn live(&self, at: Location) -> BTreeSet<Region> {
        let mut live: BTreeSet<_> =
            self.regions.iter().copied().filter(|&each| self.body.is_universal(each)).collect();
        for (local, data) in self.body.locals.iter_enumerated() {
            data.ty.each_region(&self.body.items, &mut |region, _| {
                live.extend(self.facts.is_live(local, region, at).then_some(region));
            });
        }
        live
    }

    fn constraints(&self, at: Location) -> Subsets {
        let pairs = self.regions.iter().flat_map(|&a| self.regions.iter().map(move |&b| (a, b)));
        pairs.filter(|&(a, b)| a != b && self.facts.relates(a, b, at)).collect()
    }

    /// The loans in scope on entry to each point, each with the live regions that contain it.
    fn nll(&self) -> BTreeMap<Location, Contents> {
        let mut outlives: Subsets = self.edges.iter().flat_map(|e| self.constraints(e.0)).collect();
        outlives.extend(self.regions.iter().map(|&region| (region, region)));
        close(&mut outlives);
        let mut result = BTreeMap::<_, Contents>::new();
        for &(loan, _) in &self.edges {
            let Some((region, _)) = self.loan(loan) else { continue };
            let (mut stack, mut seen) = (vec![loan], BTreeSet::new());
            while let Some(from) = stack.pop() {
                for &(_, to) in self.edges.iter().filter(|e| e.0 == from && !self.kills(from, loan))
                {
                    let live = self.live(to).into_iter().chain(self.loan(to).map(|each| each.0));
                    let holders: Vec<_> =
                        live.filter(|&r| outlives.contains(&(region, r))).collect();
                    if !holders.is_empty() && seen.insert(to) {
                        result.entry(to).or_default().extend(holders.iter().map(|&r| (r, loan)));
                        stack.push(to);
                    }
                }
            }
        }
        result
    }

    fn polonius(&self) -> BTreeMap<Location, Contents> {
        let edges = self.edges.iter().map(|&(p, q)| (p, q, self.constraints(p), self.live(q)));
        let edges: Vec<_> = edges.collect();
        let mut states = BTreeMap::<Location, (Subsets, Contents)>::new();
        loop {
            let before = states.clone();
            for (from, to, constraints, live) in &edges {
                let (mut subsets, mut contents) = states.get(from).cloned().unwrap_or_default();
                subsets.extend(constraints);
                close(&mut subsets);
                contents.extend(self.loan(*from).map(|(region, _)| (region, *from)));
                flow(&subsets, &mut contents);
                let target = states.entry(*to).or_default();
                target
                    .0
                    .extend(subsets.iter().filter(|(a, b)| live.contains(a) && live.contains(b)));
                contents
                    .retain(|(region, loan)| live.contains(region) && !self.kills(*from, *loan));
                target.1.extend(contents);
                close(&mut target.0);
                flow(&target.0, &mut target.1);
            }
            if states == before {
                return states.into_iter().map(|(at, state)| (at, state.1)).collect();
            }
        }
    }
}

fn close(subsets: &mut Subsets) {
    for middle in subsets.iter().map(|pair| pair.0).collect::<BTreeSet<_>>() {
        let below: Vec<_> = subsets.iter().filter(|p| p.1 == middle).map(|p| p.0).collect();
        let above: Vec<_> = subsets.iter().filter(|p| p.0 == middle).map(|p| p.1).collect();
        subsets.extend(below.iter().flat_map(|&a| above.iter().map(move |&b| (a, b))));
    }
}

fn flow(subsets: &Subsets, contents: &mut Contents) {
    for (region, loan) in contents.clone() {
        contents.extend(subsets.iter().filter(|pair| pair.0 == region).map(|pair| (pair.1, loan)));
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn loans_are_where_the_rules_put_them(source in programs()) {
        let body = body(&source);
        let (nll, polonius) = (check(&body, Checker::Nll), check(&body, Checker::Polonius));
        prop_assert!(nll.is_err() || polonius.is_ok());
        prop_assume!(polonius.is_ok());
        for (facts, rules) in [(&nll, Input::nll as fn(&_) -> _), (&polonius, Input::polonius)] {
            let Ok(facts) = facts else { continue };
            let input = Input::new(&body, facts);
            let expected = rules(&input);
            for &(_, at) in &input.edges {
                let contents = expected.get(&at).cloned().unwrap_or_default();
                let loans: BTreeSet<_> = contents.iter().map(|each| each.1).collect();
                prop_assert_eq!(facts.loans_in_scope(at), Vec::from_iter(loans.clone()), "{:?}", at);
                for region in input.live(at) {
                    for &loan in &loans {
                        let contains = contents.contains(&(region, loan));
                        prop_assert_eq!(facts.contains(region, loan, at), contains, "{:?}", at);
                    }
                }
            }
        }
    }
}
