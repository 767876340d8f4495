//! The constraints under which one type is a subtype of another.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::ir::{Items, Region, Type, Variance};

/// Requires `left` to relate to `right` as `variance` says: covariance makes it a subtype.
///
/// `outlives` gets each constraint, the longer region first. Returns `false` if no constraints will
/// do, because a function pointer is less general than the one it stands for.
pub(super) fn relate(
    left: &Type,
    right: &Type,
    variance: Variance,
    items: &Items,
    outlives: &mut impl FnMut(Region, Region),
) -> bool {
    let mut all = |left: &[Type], right: &[Type], inner: &dyn Fn(usize) -> Variance| {
        left.iter().zip(right).enumerate().fold(true, |holds, (index, (a, b))| {
            holds & relate(a, b, variance.then(inner(index)), items, outlives)
        })
    };
    match (left, right) {
        (Type::Tuple(a), Type::Tuple(b)) => all(a, b, &|_| Variance::Covariant),
        (Type::Array(a, _) | Type::Slice(a), Type::Array(b, _) | Type::Slice(b)) => {
            relate(a, b, variance, items, outlives)
        }
        (Type::Ref(r, _, a), Type::Ref(s, mutability, b)) => {
            orient(*r, *s, variance, outlives);
            relate(a, b, variance.then(mutability.variance()), items, outlives)
        }
        (Type::Ref(_, _, a) | Type::Pointer(_, a), Type::Pointer(mutability, b)) => {
            relate(a, b, variance.then(mutability.variance()), items, outlives)
        }
        (Type::Adt(id, a), Type::Adt(other, b)) if id == other => {
            let adt = &items.adts[*id];
            let holds = all(&a.types, &b.types, &|index| adt.types[index].variance);
            for ((r, s), parameter) in a.regions.iter().zip(&b.regions).zip(&adt.regions) {
                orient(*r, *s, variance.then(parameter.variance), outlives);
            }
            holds
        }
        (Type::FnPointer(_), Type::FnPointer(_)) => {
            let directions = match variance {
                Variance::Invariant => &[Variance::Covariant, Variance::Contravariant],
                _ => std::slice::from_ref(&variance),
            };
            directions.iter().all(|&each| relate_pointers(left, right, each, items, outlives))
        }
        _ => true,
    }
}

pub(super) fn orient<T: Copy>(
    left: T,
    right: T,
    variance: Variance,
    outlives: &mut impl FnMut(T, T),
) {
    if matches!(variance, Variance::Covariant | Variance::Invariant) {
        outlives(left, right);
    }
    if matches!(variance, Variance::Contravariant | Variance::Invariant) {
        outlives(right, left);
    }
}

/// A region of one of two function pointers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Free(Region),
    /// Bound by the subtype, so it may be chosen to fit. The flag tells the two pointers apart.
    Chosen(bool, Region),
    /// Bound by the supertype, so it stands for any region at all.
    Arbitrary(bool, Region),
}

/// Relates two function pointers, and eliminates the regions that they bind (spec: bound regions).
fn relate_pointers(
    left: &Type,
    right: &Type,
    variance: Variance,
    items: &Items,
    outlives: &mut impl FnMut(Region, Region),
) -> bool {
    let left_binders = binders(left, variance, items);
    let right_binders = binders(right, variance, items);
    let role =
        |is_left: bool, region: Region| match if is_left { &left_binders } else { &right_binders }
            .get(&region)
        {
            None => Role::Free(region),
            Some(&(_, variance)) if is_left == (variance != Variance::Contravariant) => {
                Role::Chosen(is_left, region)
            }
            Some(_) => Role::Arbitrary(is_left, region),
        };
    let mut edges = IndexMap::<Role, Vec<Role>, FxBuildHasher>::default();
    left.zip_regions(right, variance, items, &mut |r, s, variance| {
        orient(role(true, r), role(false, s), variance, &mut |longer, shorter| {
            edges.entry(longer).or_default().push(shorter);
        });
    });

    let mut holds = true;
    for (&longer, direct) in edges.iter().filter(|(role, _)| !matches!(role, Role::Chosen(..))) {
        let mut seen = FxHashSet::default();
        let mut stack = direct.clone();
        while let Some(shorter) = stack.pop() {
            match (longer, shorter) {
                _ if longer == shorter || !seen.insert(shorter) => {}
                (_, Role::Chosen(..)) => stack.extend(edges.get(&shorter).into_iter().flatten()),
                (Role::Free(longer), Role::Free(shorter)) => outlives(longer, shorter),
                (Role::Free(longer), Role::Arbitrary(..)) => outlives(longer, Region::STATIC),
                _ => holds = false,
            }
        }
    }
    holds
}

/// For each bound region, the depth and the variance of the function pointer that binds it.
type Binders = IndexMap<Region, (usize, Variance), FxBuildHasher>;

/// A region is taken to be bound by the outermost pointer that mentions it directly.
fn binders(pointer: &Type, variance: Variance, items: &Items) -> Binders {
    fn walk(ty: &Type, at: Variance, binder: (usize, Variance), items: &Items, all: &mut Binders) {
        let mut mention = |region: Region| {
            if region.is_bound() && all.get(&region).is_none_or(|known| binder.0 < known.0) {
                all.insert(region, binder);
            }
        };
        match ty {
            Type::FnPointer(function) => {
                let binder = (binder.0 + 1, at);
                for input in &function.inputs {
                    walk(input, at.then(Variance::Contravariant), binder, items, all);
                }
                walk(&function.output, at, binder, items, all);
            }
            Type::Adt(adt, arguments) => {
                arguments.regions.iter().copied().for_each(mention);
                for (argument, parameter) in arguments.types.iter().zip(&items.adts[*adt].types) {
                    walk(argument, at.then(parameter.variance), binder, items, all);
                }
            }
            Type::Ref(region, mutability, target) => {
                mention(*region);
                walk(target, at.then(mutability.variance()), binder, items, all);
            }
            _ => ty.parts().for_each(|part| walk(part, at, binder, items, all)),
        }
    }
    let mut all = Binders::default();
    walk(pointer, variance, (0, variance), items, &mut all);
    all
}
