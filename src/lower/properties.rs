//! What follows from the fields of named types: variance, implied bounds, size and `Copy`.
//!
//! The first three are least fixpoints. Each only grows, within a finite set, so iteration ends.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;

use crate::ir::*;

/// For each type, those whose fields mention it.
pub(super) type Users = IndexVec<AdtId, Vec<AdtId>>;

pub(super) type Bounds = IndexSet<Bound, FxBuildHasher>;

fn field_types(adt: &Adt) -> impl Iterator<Item = &Type> {
    adt.variants.iter().flat_map(|variant| &variant.fields).map(|field| &field.ty)
}

fn each_nested<'a>(ty: &'a Type, visit: &mut impl FnMut(&'a Type)) {
    visit(ty);
    ty.parts().for_each(|part| each_nested(part, visit));
}

/// Updates the first `count` types, and again whenever the update of one that they mention reports
/// a change.
fn iterate(users: &Users, count: usize, mut update: impl FnMut(AdtId) -> bool) {
    let mut queue: VecDeque<AdtId> = users.indices().take(count).collect();
    let mut is_queued = index_vec![true; users.len()];
    while let Some(id) = queue.pop_front() {
        is_queued[id] = false;
        if update(id) {
            queue
                .extend(users[id].iter().filter(|&&u| !std::mem::replace(&mut is_queued[u], true)));
        }
    }
}

/// Fills in the variances and implied bounds of the types that `declared` has, regions before types.
/// The rest are complete, and mention none of these.
pub(super) fn infer(items: &mut Items, declared: &IndexVec<AdtId, Vec<Option<Variance>>>) -> Users {
    let mut users: Users = index_vec![Vec::new(); items.adts.len()];
    for (user, adt) in items.adts.iter_enumerated() {
        for field in field_types(adt) {
            each_nested(field, &mut |ty| match ty {
                Type::Adt(id, _) if users[*id].last() != Some(&user) => users[*id].push(user),
                _ => {}
            });
        }
    }
    infer_variances(items, declared, &users);
    iterate(&users, declared.len(), |id| {
        let mut bounds: Bounds = items.adts[id].bounds.iter().cloned().collect();
        for field in field_types(&items.adts[id]) {
            each_nested(field, &mut |ty| implied_bounds(items, ty, &mut bounds));
        }
        let has_grown = bounds.len() > items.adts[id].bounds.len();
        items.adts[id].bounds = bounds.into_iter().collect();
        has_grown
    });
    users
}

fn parameters(adt: &mut Adt) -> impl Iterator<Item = &mut AdtParameter> {
    adt.regions.iter_mut().chain(&mut adt.types)
}

fn infer_variances(
    items: &mut Items,
    declared: &IndexVec<AdtId, Vec<Option<Variance>>>,
    users: &Users,
) {
    // What unknown fields do with a parameter is anyone's guess; an unused one is harmless.
    let fallback =
        |adt: &Adt| match adt.kind == AdtKind::Opaque || adt.variants.iter().any(|v| v.is_open) {
            true => Variance::Invariant,
            false => Variance::Covariant,
        };
    for id in declared.indices() {
        let mut occurs = vec![false; declared[id].len()];
        each_use(items, id, &mut |parameter, _| occurs[parameter] = true);
        let unused = fallback(&items.adts[id]);
        for (index, parameter) in parameters(&mut items.adts[id]).enumerate() {
            let start = if occurs[index] { Variance::Bivariant } else { unused };
            parameter.variance = declared[id][index].unwrap_or(start);
        }
    }
    iterate(users, declared.len(), |id| {
        let mut found = vec![Variance::Bivariant; declared[id].len()];
        each_use(items, id, &mut |index, variance| found[index] = found[index].and(variance));
        let mut changed = false;
        for (index, parameter) in parameters(&mut items.adts[id]).enumerate() {
            let variance = parameter.variance.and(found[index]);
            changed |= std::mem::replace(&mut parameter.variance, variance) != variance;
        }
        changed
    });
}

/// Visits each occurrence of a parameter in the fields of a type, counting regions before types.
fn each_use(items: &Items, id: AdtId, visit: &mut impl FnMut(usize, Variance)) {
    fn walk(items: &Items, ty: &Type, outer: Variance, visit: &mut impl FnMut(u32, Variance)) {
        for (index, part) in ty.parts().enumerate() {
            let inner = match ty {
                Type::Ref(_, mutability, _) | Type::Pointer(mutability, _) => mutability.variance(),
                Type::FnPointer(function) if index < function.inputs.len() => {
                    Variance::Contravariant
                }
                Type::Adt(adt, _) => items.adts[*adt].types[index].variance,
                _ => Variance::Covariant,
            };
            walk(items, part, outer.then(inner), visit);
        }
        if let Type::Parameter(index) = ty {
            visit(*index, outer);
        }
    }
    let adt = &items.adts[id];
    for ty in field_types(adt) {
        ty.each_region(items, &mut |region, variance| {
            if region != Region::STATIC {
                visit(region.index() - 1, variance);
            }
        });
        walk(items, ty, Variance::Covariant, &mut |index, variance| {
            visit(adt.regions.len() + index as usize, variance);
        });
    }
}

/// Adds what the outermost layer of `ty` needs to be well formed.
fn implied_bounds(items: &Items, ty: &Type, bounds: &mut Bounds) {
    match ty {
        Type::Ref(region, _, target) => type_outlives(target, *region, bounds),
        Type::Adt(adt, arguments) => {
            for bound in &items.adts[*adt].bounds {
                match *bound {
                    Bound::Region(longer, shorter) => {
                        region_outlives(
                            arguments.region(longer),
                            arguments.region(shorter),
                            bounds,
                        );
                    }
                    Bound::Type(index, shorter) => {
                        let ty = &arguments.types[index as usize];
                        type_outlives(ty, arguments.region(shorter), bounds);
                    }
                }
            }
        }
        _ => {}
    }
}

pub(super) fn region_outlives(longer: Region, shorter: Region, bounds: &mut Bounds) {
    if longer != shorter && longer != Region::STATIC && !longer.is_bound() && !shorter.is_bound() {
        bounds.insert(Bound::Region(longer, shorter));
    }
}

/// Adds `ty: 'shorter`, as bounds on the regions and parameters in `ty`.
pub(super) fn type_outlives(ty: &Type, shorter: Region, bounds: &mut Bounds) {
    each_nested(ty, &mut |part| {
        part.own_regions().iter().for_each(|&longer| region_outlives(longer, shorter, bounds));
        if let (Type::Parameter(index), false) = (part, shorter.is_bound()) {
            bounds.insert(Bound::Type(*index, shorter));
        }
    });
}

/// One type of each group that contain one another with no indirection.
pub(super) fn infinite(items: &Items, users: &Users) -> Vec<AdtId> {
    /// Visits the types that are stored within a value of `ty`.
    fn each_inline(ty: &Type, holds: &IndexVec<AdtId, Vec<bool>>, visit: &mut impl FnMut(&Type)) {
        visit(ty);
        for (index, part) in ty.parts().enumerate() {
            match ty {
                Type::Ref(..) | Type::Pointer(..) | Type::FnPointer(_) => {}
                Type::Adt(adt, _) if !holds[*adt][index] => {}
                _ => each_inline(part, holds, visit),
            }
        }
    }
    let is_used_later = |id: AdtId| users[id].iter().all(|&user| user > id);
    if users.indices().all(|id| items.adts[id].is_predefined || is_used_later(id)) {
        return Vec::new();
    }
    let mut holds: IndexVec<AdtId, Vec<bool>> =
        items.adts.iter().map(|adt| vec![false; adt.types.len()]).collect();
    iterate(users, users.len(), |id| {
        let mut held = holds[id].clone();
        for field in field_types(&items.adts[id]) {
            each_inline(field, &holds, &mut |ty| {
                if let Type::Parameter(index) = ty {
                    held[*index as usize] = true;
                }
            });
        }
        std::mem::replace(&mut holds[id], held) != holds[id]
    });
    let mut edges = Vec::new();
    for (id, adt) in items.adts.iter_enumerated() {
        for field in field_types(adt) {
            each_inline(field, &holds, &mut |ty| {
                if let Type::Adt(inner, _) = ty {
                    edges.push((id.raw(), inner.raw()));
                }
            });
        }
    }
    let graph = DiGraph::<(), ()>::from_edges(edges);
    let is_cycle =
        |group: &Vec<NodeIndex>| group.len() > 1 || graph.contains_edge(group[0], group[0]);
    let cycles = petgraph::algo::kosaraju_scc(&graph).into_iter().filter(is_cycle);
    cycles.filter_map(|group| group.iter().map(|node| AdtId::new(node.index())).min()).collect()
}

/// Whether values of `ty` may be copied, given which type parameters are `Copy`.
pub(super) fn is_copy(items: &Items, ty: &Type, parameter: &impl Fn(u32) -> bool) -> bool {
    let parts_are = || ty.parts().all(|part| is_copy(items, part, parameter));
    match ty {
        Type::Scalar(_) | Type::Never | Type::Pointer(..) | Type::FnPointer(_) => true,
        Type::Str | Type::Slice(_) => false,
        Type::Ref(_, mutability, _) => *mutability == Mutability::Shared,
        Type::Tuple(_) | Type::Array(..) => parts_are(),
        Type::Adt(adt, _) => items.adts[*adt].is_copy && parts_are(),
        Type::Parameter(index) => parameter(*index),
    }
}
