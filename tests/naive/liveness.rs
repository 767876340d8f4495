//! Which regions of which locals are live: a search back from every use and every drop.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::ir::{AdtKind, Items, Local, Location, PlaceId, Region, Type};

use crate::function::{Effect, Function};
use crate::initialization::Initialization;

pub type Liveness = BTreeMap<Location, BTreeSet<(Local, Region)>>;

pub fn liveness(function: &Function) -> Liveness {
    let body = function.body;
    let filled = Initialization::new(function).filled_locals();
    let mut live: Liveness = function.points().map(|at| (at, BTreeSet::new())).collect();
    for (local, data) in body.locals.iter_enumerated() {
        let all = regions(&data.ty, &body.items);
        if all.is_empty() {
            continue;
        }
        let needed = match body.facts.drops.iter().find(|fact| fact.0 == local) {
            Some(fact) => fact.1.clone(),
            None => drop_needs(&data.ty, &body.items, &mut Vec::new()),
        };
        let drop = (Effect::Drop, PlaceId::of(local));
        for at in before(function, local, |effect| effect != drop, |_| true) {
            live.entry(at).or_default().extend(all.iter().map(|&region| (local, region)));
        }
        for at in
            before(function, local, |effect| effect == drop, |at| filled[&at].contains(&local))
        {
            live.entry(at).or_default().extend(needed.iter().map(|&region| (local, region)));
        }
    }
    live
}

/// The points from which a path of `is_open` points leads to a `counts` effect on the local,
/// without passing a definition of it.
fn before(
    function: &Function,
    local: Local,
    counts: impl Fn((Effect, PlaceId)) -> bool,
    is_open: impl Fn(Location) -> bool,
) -> BTreeSet<Location> {
    let mut live = BTreeSet::new();
    loop {
        let known = live.len();
        for (&at, effects) in function.effects.iter().rev() {
            let mut own = effects.iter().copied().filter(|each| function.local(each.1) == local);
            let is_live = match own.find(|&effect| function.defines(effect) || counts(effect)) {
                Some(first) => !function.defines(first),
                None => function.next(at).any(|to| live.contains(&to)),
            };
            if is_live && is_open(at) {
                live.insert(at);
            }
        }
        if live.len() == known {
            return live;
        }
    }
}

pub fn regions(ty: &Type, items: &Items) -> Vec<Region> {
    let mut regions = Vec::new();
    ty.each_region(items, &mut |region, _| regions.push(region));
    regions
}

/// The regions that the destructors in a value can use. `seen` ends the descent of recursive types.
pub fn drop_needs(ty: &Type, items: &Items, seen: &mut Vec<Type>) -> Vec<Region> {
    if seen.contains(ty) {
        return Vec::new();
    }
    seen.push(ty.clone());
    let (mut needs, mut owned) = (Vec::new(), Vec::new());
    match ty {
        Type::Array(_, Some(0)) => {}
        Type::Tuple(_) | Type::Array(..) | Type::Slice(_) => owned.extend(ty.parts().cloned()),
        Type::Adt(id, arguments) => {
            let adt = &items.adts[*id];
            if adt.has_destructor {
                let own = arguments.regions.iter().zip(&adt.regions);
                needs.extend(own.filter(|each| !each.1.may_dangle).map(|each| *each.0));
                let types =
                    arguments.types.iter().zip(&adt.types).filter(|each| !each.1.may_dangle);
                needs.extend(types.flat_map(|each| regions(each.0, items)));
            }
            if adt.kind != AdtKind::Union {
                let fields = adt.variants.iter().flat_map(|variant| &variant.fields);
                owned.extend(fields.map(|field| field.ty.substitute(arguments)));
                let is_opaque = matches!(adt.kind, AdtKind::Box | AdtKind::Opaque);
                if is_opaque || adt.variants.iter().any(|variant| variant.is_open) {
                    owned.extend(arguments.types.iter().cloned());
                }
            }
        }
        _ => {}
    }
    needs.extend(owned.iter().flat_map(|ty| drop_needs(ty, items, seen)));
    needs.retain(|region| *region != Region::STATIC && !region.is_bound());
    needs
}
