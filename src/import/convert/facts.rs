//! rustc's outlives constraints, and what drops need, as the IR's stated facts.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{Block, Converter, Operand, Piece};
use super::parameters::needs_parameters;
use crate::import::read::{ELIDED, Header, Region, STATIC, Site, Ty};

type Constraint = (Option<Site>, Region, Region);

/// The constraints of one body, in both directions.
pub(super) struct Constraints<'a> {
    forward: &'a [Constraint],
    backward: Vec<Constraint>,
}

fn from(
    list: &[Constraint],
    scope: Option<Site>,
    region: Region,
) -> impl Iterator<Item = Region> + '_ {
    let first = list.partition_point(|&(at, own, _)| (at, own) < (scope, region));
    list[first..]
        .iter()
        .take_while(move |&&(at, own, _)| (at, own) == (scope, region))
        .map(|entry| entry.2)
}

/// The regions that steps lead to from `start`, nearest first. `passes` says which to go beyond.
fn search<I: Iterator<Item = Region>>(
    start: Region,
    step: impl Fn(Region) -> I,
    passes: impl Fn(Region) -> bool,
) -> Vec<Region> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::from_iter([start]));
    let mut pending = VecDeque::from([start]);
    while let Some(region) = pending.pop_front() {
        for next in step(region).filter(|&next| seen.insert(next)) {
            found.push(next);
            pending.extend(passes(next).then_some(next));
        }
    }
    found
}

impl<'a> Constraints<'a> {
    pub(super) fn new(header: &'a Header) -> Constraints<'a> {
        let mut backward: Vec<_> =
            header.constraints.iter().map(|&(at, longer, shorter)| (at, shorter, longer)).collect();
        backward.sort_unstable();
        Constraints { forward: &header.constraints, backward }
    }

    /// The regions that one constraint of the statement makes `region` outlive.
    pub(super) fn shorter(&self, site: Site, region: Region) -> impl Iterator<Item = Region> + '_ {
        from(self.forward, Some(site), region)
    }

    pub(super) fn longer(&self, site: Site, region: Region) -> impl Iterator<Item = Region> + '_ {
        from(&self.backward, Some(site), region)
    }

    /// Whether the statement's constraints chain the two.
    pub(super) fn outlives(&self, site: Site, longer: Region, shorter: Region) -> bool {
        longer == shorter
            || self.shorter(site, longer).any(|region| region == shorter)
            || search(longer, |region| self.shorter(site, region), |_| true).contains(&shorter)
    }

    /// The position of the candidate that is linked to `region` most directly, in either direction.
    pub(super) fn nearest(
        &self,
        site: Site,
        region: Region,
        candidates: &[Region],
    ) -> Option<usize> {
        let position = |found: Region| candidates.iter().position(|&candidate| candidate == found);
        if let Some(direct) = [region]
            .into_iter()
            .chain(self.shorter(site, region))
            .chain(self.longer(site, region))
            .find_map(position)
        {
            return Some(direct);
        }
        let passes = |region| region != STATIC;
        let onward = search(region, |region| self.shorter(site, region), passes);
        onward
            .into_iter()
            .chain(search(region, |region| self.longer(site, region), passes))
            .find_map(position)
    }
}

/// What a body states, over the regions that its text names.
#[derive(Debug, Default)]
pub(super) struct Facts {
    /// Each region of the signature that equals a free one, with that one.
    equal: FxHashMap<Region, Region>,
    /// The lifetime parameters, each with its bounds.
    pub(super) parameters: BTreeMap<Region, BTreeSet<Region>>,
    pub(super) outlives: BTreeMap<Option<Site>, BTreeSet<(Region, Region)>>,
    pub(super) drops: BTreeMap<usize, Vec<Region>>,
    /// Regions in the types of locals that hold no borrow. They are left out of those types.
    pub(super) hollow: FxHashSet<Region>,
    /// Values of its type parameters need projections.
    pub(super) has_parameters: bool,
}

impl Facts {
    pub(super) fn new(converter: &Converter, blocks: &[Block]) -> Facts {
        let mut facts = Facts::default();
        let (header, constraints) = (&converter.dump.header, &converter.constraints);
        let is_free = |region| header.free.iter().any(|free| free.0 == region);
        let signature: Vec<Region> = converter.locals[..=converter.dump.argument_count]
            .iter()
            .flat_map(Ty::regions)
            .collect();
        for &region in &signature {
            let mut same = from(constraints.forward, None, region).filter(|&other| is_free(other));
            facts.equal.extend(
                same.find(|&free| from(constraints.forward, None, free).any(|back| back == region))
                    .map(|free| (region, free)),
            );
        }

        // A region that only one statement knows is no more than a step between two others.
        let mut named: FxHashSet<Region> = converter.locals.iter().flat_map(Ty::regions).collect();
        named.extend(
            converter.named_regions.iter().copied().chain(header.free.iter().map(|free| free.0)),
        );
        let mut scopes = FxHashMap::default();
        for &(scope, longer, shorter) in constraints.forward {
            named.extend(
                [longer, shorter]
                    .into_iter()
                    .filter(|&region| *scopes.entry(region).or_insert(scope) != scope),
            );
        }
        for group in constraints.forward.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (scope, longer, _) = group[0];
            if !named.contains(&longer) {
                continue;
            }
            for shorter in search(
                longer,
                |region| from(constraints.forward, scope, region),
                |region| !named.contains(&region),
            ) {
                let pair = (facts.rename(longer), facts.rename(shorter));
                if named.contains(&shorter) && pair.0 != pair.1 {
                    facts.outlives.entry(scope).or_default().insert(pair);
                }
            }
        }

        let mut used: BTreeSet<Region> =
            signature.iter().map(|&region| facts.rename(region)).collect();
        used.extend(
            facts
                .outlives
                .values()
                .flatten()
                .flat_map(|&(a, b)| [a, b])
                .filter(|&region| is_free(region)),
        );
        used.remove(&ELIDED);
        used.insert(STATIC);
        for &region in used.iter().filter(|&&region| region != STATIC) {
            let known = |region| {
                header
                    .free
                    .iter()
                    .filter(move |free| free.0 == region)
                    .flat_map(|free| free.1.iter().copied())
            };
            let bounds =
                search(region, known, |_| true).into_iter().filter(|bound| used.contains(bound));
            facts.parameters.insert(region, bounds.collect());
        }
        let lasting = lasting(header);
        facts.find_drops(converter, blocks, &lasting);
        facts.find_hollow(converter, blocks, &lasting);
        facts.has_parameters = needs_parameters(&facts, blocks, &converter.locals);
        facts
    }

    pub(super) fn rename(&self, region: Region) -> Region {
        self.equal.get(&region).copied().unwrap_or(region)
    }

    /// A region that is live where its local is dropped is one that the drop needs.
    ///
    /// rustc works out no liveness for a local whose regions all outlive free ones. Its drop is taken
    /// to need them all, which changes no loan's scope.
    fn find_drops(&mut self, converter: &Converter, blocks: &[Block], lasting: &FxHashSet<Region>) {
        let header = &converter.dump.header;
        let mut sites: BTreeMap<usize, FxHashSet<Site>> = BTreeMap::new();
        for line in blocks.iter().filter_map(|block| block.lines.last()) {
            if let [Piece::Text(open), Piece::Place(place), ..] = line.pieces.as_slice()
                && let Some(local) =
                    place.as_local().filter(|_| open == "drop(" && !place.ty.regions().is_empty())
            {
                sites.entry(local).or_default().insert(line.site);
            }
        }
        for (local, sites) in sites {
            let mut regions = converter.locals[local].regions();
            if !regions.iter().all(|region| lasting.contains(region)) {
                regions.retain(|region| {
                    let mut ranges =
                        header.live.get(region).into_iter().flat_map(|points| points.ranges());
                    ranges.any(|(block, indices)| sites.contains(&(block, *indices.end())))
                });
            }
            let needed: BTreeSet<Region> =
                regions.into_iter().map(|region| self.rename(region)).collect();
            self.drops
                .insert(local, needed.into_iter().filter(|&region| region != ELIDED).collect());
        }
    }

    /// A value of the type `impl Trait + 'a` holds borrows only in `'a`, whatever else the type
    /// captures. The bound is not printed, but it shows: no use makes the other regions live.
    /// Those that outlive `'a` are kept, since borrows can pass by them and are live in `'a` anyway.
    fn find_hollow(
        &mut self,
        converter: &Converter,
        blocks: &[Block],
        lasting: &FxHashSet<Region>,
    ) {
        let mut is_used = vec![false; converter.locals.len()];
        for line in blocks.iter().flat_map(|block| &block.lines) {
            let borrowed = match line.pieces.as_slice() {
                [_, _, Piece::Borrow { .. }, Piece::Place(place)] => Some(place),
                _ => None,
            };
            let places = line.operands().filter_map(Operand::place).chain(borrowed);
            places.for_each(|place| is_used[place.local] = true);
        }
        let mut shorter: FxHashMap<Region, Vec<Region>> = FxHashMap::default();
        for &(_, longer, own) in &converter.dump.header.constraints {
            shorter.entry(longer).or_default().push(own);
        }
        for (ty, _) in converter.dump.locals.iter().zip(is_used).filter(|(_, is_used)| *is_used) {
            if ty.regions().iter().all(|region| lasting.contains(region)) {
                continue;
            }
            ty.visit(&mut |part| {
                if let Ty::Named(key, regions) = part
                    && (key.contains("Opaque(") || key.contains(" as "))
                {
                    let live = &converter.dump.header.live;
                    let (needed, others): (Vec<Region>, Vec<Region>) =
                        regions.iter().partition(|region| live.contains_key(region));
                    let step = |region| shorter.get(&region).into_iter().flatten().copied();
                    let is_covered = |&region: &Region| {
                        search(region, step, |it| !needed.contains(&it))
                            .iter()
                            .any(|it| needed.contains(it))
                    };
                    self.hollow.extend(
                        others.into_iter().filter(|it| needed.is_empty() || !is_covered(it)),
                    );
                }
            });
        }
    }
}

/// The free regions, and those that outlive one.
fn lasting(header: &Header) -> FxHashSet<Region> {
    let mut longer: FxHashMap<Region, Vec<Region>> = FxHashMap::default();
    for &(_, own, shorter) in &header.constraints {
        longer.entry(shorter).or_default().push(own);
    }
    longer.insert(ELIDED, header.free.iter().map(|free| free.0).collect());
    let step = |region| longer.get(&region).into_iter().flatten().copied();
    search(ELIDED, step, |_| true).into_iter().collect()
}
