//! Where loans are in scope: by the region values of RFC 2094, and by the rules of Polonius.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::ir::{
    AdtKind, Location, Mutability, PlaceId, Projection, Region, Rvalue, Type, Variance,
};

use crate::constraints::{Relation, Statement, primed, reach, stated};
use crate::function::{Effect, Function};
use crate::liveness::{Liveness, regions};

/// The input relations of both analyses.
pub struct Input<'a> {
    pub function: &'a Function<'a>,
    pub statements: BTreeMap<Location, Statement<'a>>,
    pub everywhere: Relation,
    /// The live regions on entry to each point, the universal ones included.
    pub live: BTreeMap<Location, BTreeSet<Region>>,
    pub loans: BTreeMap<Location, (Region, PlaceId)>,
    /// The regions that the facts of several statements mention, and that nothing else keeps live.
    pub floating: BTreeSet<Region>,
}

/// What holds on entry to a point.
#[derive(Default)]
pub struct State {
    pub subsets: Relation,
    pub contains: BTreeSet<(Region, Location)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fact {
    Subset(Region, Region),
    Contains(Region, Location),
}

impl<'a> Input<'a> {
    pub fn new(
        function: &'a Function<'a>,
        statements: BTreeMap<Location, Statement<'a>>,
        liveness: &Liveness,
    ) -> Input<'a> {
        let universals = (0..=function.body.signature.regions.len()).map(Region::new);
        let live = liveness.iter().map(|(&at, live)| {
            (at, live.iter().map(|each| each.1).chain(universals.clone()).collect())
        });
        let loans = function.points().filter_map(|at| {
            let &Rvalue::Borrow { region, place, .. } = function.assignment(at)?.1 else {
                return None;
            };
            let is_unprotected = function.steps(place).iter().any(|(ty, _)| {
                matches!(ty, Type::Ref(_, Mutability::Shared, _) | Type::Pointer(..))
            });
            (!is_unprotected).then_some((at, (region, place)))
        });
        let everywhere = stated(function.body, None);
        let (body, facts) = (function.body, &function.body.facts.outlives);
        let is_floating = |&region: &Region| {
            let mentions = facts.iter().filter(|it| [it.longer, it.shorter].contains(&region));
            BTreeSet::from_iter(mentions.filter_map(|fact| fact.at)).len() > 1
                && !body.is_universal(region)
                && !everywhere.iter().any(|&(a, b)| a == region && body.is_universal(b))
                && !body.locals.iter().any(|it| regions(&it.ty, &body.items).contains(&region))
        };
        let floating = (0..body.regions.len()).map(Region::new).filter(is_floating).collect();
        Input {
            function,
            statements,
            everywhere,
            floating,
            live: live.collect(),
            loans: loans.collect(),
        }
    }

    /// Whether a statement certainly overwrites the way to what a loan borrows.
    fn kills(&self, at: Location, loan: Location) -> bool {
        let (function, borrowed) = (self.function, self.loans[&loan].1);
        function.effects[&at].iter().any(|&(effect, place)| {
            let overwrites = effect.assigns() && effect != Effect::Result;
            if !(overwrites || effect == Effect::StorageDead)
                || function.local(place) != function.local(borrowed)
            {
                return false;
            }
            let mut steps = function.steps(place).into_iter().zip(function.steps(borrowed));
            let difference = steps.find(|(a, b)| a.1 != b.1 || matches!(a.1, Projection::Index(_)));
            difference.is_none_or(|((ty, _), _)| {
                function.adt(ty).is_some_and(|adt| adt.kind == AdtKind::Union)
            })
        })
    }

    /// The points of each region: where it is live, and all those of the regions that it outlives.
    fn region_values(&self, outlives: &Relation) -> BTreeMap<Region, BTreeSet<Location>> {
        let mut values = BTreeMap::<_, BTreeSet<_>>::new();
        for (at, live) in &self.live {
            for &region in live.union(&self.statements[at].mentioned) {
                values.entry(region).or_default().insert(*at);
            }
        }
        loop {
            let mut has_grown = false;
            for (longer, shorter) in outlives {
                let points = values.get(shorter).cloned().unwrap_or_default();
                let value = values.entry(*longer).or_default();
                has_grown |= !points.is_subset(value);
                value.extend(points);
            }
            if !has_grown {
                return values;
            }
        }
    }

    /// All constraints hold everywhere. A loan lasts while control stays within its region.
    pub fn nll(&self) -> BTreeMap<Location, State> {
        let each = self.statements.values().flat_map(|statement| &statement.outlives);
        let subsets: Relation = each.chain(&self.everywhere).copied().collect();
        let values = self.region_values(&subsets);
        let in_scope = self.function.forwards(BTreeSet::new(), |from, to, _, mut loans| {
            let issues = self.loans.contains_key(&from);
            let borrows =
                matches!(self.function.assignment(from), Some((_, Rvalue::Borrow { .. })));
            let Statement { replaced, in_two_steps, mentioned, .. } = &self.statements[&from];
            let mut carried = &(&self.live[&from] - replaced) | mentioned;
            carried.extend(in_two_steps.iter().filter(|(a, b)| a != b).map(|pair| pair.0));
            loans.retain(|loan| {
                replaced.is_empty() || !reach(&[&subsets], self.loans[loan].0).is_disjoint(&carried)
            });
            loans.extend(issues.then_some(from));
            loans.retain(|&loan| {
                values[&self.loans[&loan].0].contains(&to)
                    && !(issues == borrows && self.kills(from, loan))
            });
            loans
        });
        let states = in_scope.into_iter().map(|(at, loans)| {
            let contains = loans.into_iter().flat_map(|loan| {
                reach(&[&subsets], self.loans[&loan].0).into_iter().map(move |r| (r, loan))
            });
            (at, State { contains: contains.collect(), subsets: subsets.clone() })
        });
        states.collect()
    }

    /// Subsets and loans pass along an edge through live regions, and are closed at every point.
    pub fn polonius(&self) -> BTreeMap<Location, State> {
        let shared = self.shared_regions();
        let facts = self.function.forwards(BTreeSet::new(), |from, to, _, mut facts| {
            let Statement { in_two_steps, replaced, .. } = &self.statements[&from];
            facts.extend(in_two_steps.iter().map(|&(a, b)| Fact::Subset(a, b)));
            facts.extend(self.loans.get(&from).map(|loan| Fact::Contains(loan.0, from)));
            let (State { subsets, contains }, live) =
                (self.close(facts), &self.live[&to] | &self.floating);
            let renamed = |region: Region| {
                let original = replaced.iter().find(|&&r| primed(self.function.body, r) == region);
                (!replaced.contains(&region)).then(|| *original.unwrap_or(&region))
            };
            let subsets = subsets.into_iter().filter_map(|(a, b)| renamed(a).zip(renamed(b)));
            let contains = contains.into_iter().filter_map(|(r, loan)| Some((renamed(r)?, loan)));
            let subsets =
                subsets.filter(|(a, b)| live.contains(a) && live.contains(b) && shared.contains(a));
            let contains =
                contains.filter(|(region, loan)| live.contains(region) && !self.kills(from, *loan));
            let subsets = subsets.map(|(a, b)| Fact::Subset(a, b));
            subsets.chain(contains.map(|(region, loan)| Fact::Contains(region, loan))).collect()
        });
        facts.into_iter().map(|(at, facts)| (at, self.close(facts))).collect()
    }

    /// The regions whose later loans others can see.
    fn shared_regions(&self) -> BTreeSet<Region> {
        let body = self.function.body;
        let mut shared: BTreeSet<_> = (0..=body.signature.regions.len()).map(Region::new).collect();
        shared.extend(self.everywhere.iter().flat_map(|&(a, b)| [a, b]));
        shared.extend(&self.floating);
        for local in &body.locals {
            local.ty.each_region(&body.items, &mut |region, variance| {
                shared.extend((variance != Variance::Covariant).then_some(region));
            });
        }
        shared
    }

    fn close(&self, facts: BTreeSet<Fact>) -> State {
        let mut direct = self.everywhere.clone();
        let mut state = State::default();
        // The subsets sort first.
        for fact in facts {
            match fact {
                Fact::Subset(a, b) => _ = direct.insert((a, b)),
                Fact::Contains(region, loan) => {
                    state.contains.extend(reach(&[&direct], region).into_iter().map(|r| (r, loan)));
                }
            }
        }
        for a in direct.iter().map(|pair| pair.0).collect::<BTreeSet<_>>() {
            state.subsets.extend(reach(&[&direct], a).into_iter().map(|b| (a, b)));
        }
        state
    }
}
