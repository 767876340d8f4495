//! What a callee can do with the borrows that it is given (spec: Call).

use rustc_hash::FxHashSet;

use crate::ir::{Body, Bound, Items, Region, Signature, Type, Variance};

/// What a signature has at the position of a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Formal {
    Region(Region),
    /// A type parameter, and the position among the regions of its argument.
    Within(u32, usize),
}

/// A position in an argument or the result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub(super) formal: Formal,
    /// The caller's region there.
    pub(super) actual: Region,
    pub(super) variance: Variance,
}

/// Matches a type of a signature with the one that the caller has in its place.
pub(super) fn positions(formal: &Type, actual: &Type, body: &Body) -> Vec<Position> {
    let items = &*body.items;
    let mut positions = Vec::new();
    let mut pending = vec![(formal, actual, Variance::Covariant)];
    while let Some((formal, actual, variance)) = pending.pop() {
        let mut push = |formal, actual: Region, variance: Variance| {
            if !actual.is_bound() {
                positions.push(Position { formal, actual, variance });
            }
        };
        if let Type::Parameter(parameter) = *formal {
            let mut count = 0;
            body.each_projection(actual, &mut |region, inner| {
                push(Formal::Within(parameter, count), region, variance.then(inner));
                count += 1;
            });
            continue;
        }
        let regions = formal.own_regions().iter().zip(actual.own_regions());
        for (index, (&own, &theirs)) in regions.enumerate() {
            let inner = match formal {
                Type::Adt(adt, _) => items.adts[*adt].regions[index].variance,
                _ => Variance::Covariant,
            };
            push(Formal::Region(own), theirs, variance.then(inner));
        }
        for (index, (own, theirs)) in formal.parts().zip(actual.parts()).enumerate() {
            let inner = match formal {
                Type::Ref(_, mutability, _) | Type::Pointer(mutability, _) => mutability.variance(),
                Type::Adt(adt, _) => items.adts[*adt].types[index].variance,
                Type::FnPointer(function) if index < function.inputs.len() => {
                    Variance::Contravariant
                }
                _ => Variance::Covariant,
            };
            pending.push((own, theirs, variance.then(inner)));
        }
    }
    positions
}

/// The declared and implied bounds of a signature.
pub(super) struct Bounds(Vec<Bound>);

impl Bounds {
    pub(super) fn of(signature: &Signature, items: &Items) -> Bounds {
        let mut bounds = Bounds(signature.bounds.clone());
        let mut pending: Vec<&Type> = signature.inputs.iter().chain([&signature.output]).collect();
        while let Some(ty) = pending.pop() {
            match ty {
                Type::Ref(region, _, target) => bounds.imply(target, *region),
                Type::Adt(adt, arguments) => {
                    for bound in &items.adts[*adt].bounds {
                        match *bound {
                            Bound::Region(long, short) => bounds.0.push(Bound::Region(
                                arguments.region(long),
                                arguments.region(short),
                            )),
                            Bound::Type(parameter, short) => bounds.imply(
                                &arguments.types[parameter as usize],
                                arguments.region(short),
                            ),
                        }
                    }
                }
                Type::FnPointer(_) => continue,
                _ => {}
            }
            pending.extend(ty.parts());
        }
        bounds
    }

    /// Notes that all in `ty` outlives `short`.
    fn imply(&mut self, ty: &Type, short: Region) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if let Type::Parameter(parameter) = *ty {
                self.0.push(Bound::Type(parameter, short));
            }
            self.0.extend(ty.own_regions().iter().map(|&long| Bound::Region(long, short)));
            pending.extend(ty.parts());
        }
    }

    /// Whether a callee can move a borrow from one position to another, given the `links` by which
    /// its operands pass borrows on.
    pub(super) fn allows(&self, from: Formal, to: Formal, links: &[(Formal, Formal)]) -> bool {
        let (mut pending, mut links) = (vec![from], links.to_vec());
        while let Some(from) = pending.pop() {
            let outlived = self.outlived_by(from);
            let reaches =
                |to| to == from || matches!(to, Formal::Region(it) if outlived.contains(&it));
            if reaches(to) {
                return true;
            }
            pending.extend(links.extract_if(.., |link| reaches(link.0)).map(|link| link.1));
        }
        false
    }

    /// The regions of the signature that what stands at a position outlives by the bounds.
    pub(super) fn outlived_by(&self, formal: Formal) -> FxHashSet<Region> {
        let mut pending: Vec<Region> = match formal {
            Formal::Region(region) => vec![region],
            Formal::Within(parameter, _) => (self.0.iter())
                .filter_map(|bound| match *bound {
                    Bound::Type(own, short) if own == parameter => Some(short),
                    _ => None,
                })
                .collect(),
        };
        let mut outlived = FxHashSet::default();
        while let Some(region) = pending.pop() {
            if outlived.insert(region) {
                pending.extend(self.0.iter().filter_map(|bound| match *bound {
                    Bound::Region(long, short) if long == region => Some(short),
                    _ => None,
                }));
            }
        }
        outlived
    }
}
