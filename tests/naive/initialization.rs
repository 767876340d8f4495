//! What may be uninitialised and what may have a value, as sets of paths.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::ir::{AdtKind, Indirection, Local, Location, PlaceId, Projection, Transfer, Type};

use crate::function::{Effect, Function};

/// A part of a local that can be moved by itself. Array elements are numbered like fields.
type Path = (Local, Vec<Projection>);

/// How a place relates to the paths that stand for it.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    Exact,
    /// It is a field of this union, or lies deeper in it.
    UnionField,
    InUnion,
    /// It lies inside and cannot be moved.
    Inside,
}

fn is_within((local, steps): &Path, outer: &Path) -> bool {
    *local == outer.0 && steps.starts_with(&outer.1)
}

pub struct Initialization<'a> {
    function: &'a Function<'a>,
    paths: BTreeSet<Path>,
}

impl<'a> Initialization<'a> {
    pub fn new(function: &'a Function<'a>) -> Initialization<'a> {
        let mut this = Initialization { function, paths: BTreeSet::new() };
        for (place, data) in function.body.places.iter_enumerated() {
            let (paths, fit) = this.paths_of(place);
            let is_box = function.body.items.indirection(&data.ty) == Some(Indirection::Box);
            for (local, steps) in paths {
                if is_box && fit == Fit::Exact {
                    this.paths.insert((local, [&steps[..], &[Projection::Deref]].concat()));
                }
                this.paths.insert((local, steps));
            }
        }
        this
    }

    fn paths_of(&self, place: PlaceId) -> (Vec<Path>, Fit) {
        let function = self.function;
        let (mut paths, mut fit) = (vec![(function.local(place), Vec::new())], Fit::Exact);
        for (ty, projection) in function.steps(place) {
            let adt = function.adt(ty).filter(|adt| adt.kind != AdtKind::Box);
            let element = |offset: u64| Projection::Field(offset as u32);
            let steps = match (projection, ty) {
                (Projection::Index(_), _)
                | (_, Type::Ref(..) | Type::Pointer(..) | Type::Slice(_)) => {
                    return (paths, Fit::Inside);
                }
                _ if adt.is_some_and(|adt| adt.has_destructor) => return (paths, Fit::Inside),
                _ if fit != Fit::Exact => {
                    fit = Fit::InUnion;
                    continue;
                }
                _ if adt.is_some_and(|adt| adt.kind == AdtKind::Union) => {
                    fit = Fit::UnionField;
                    continue;
                }
                (Projection::ConstantIndex { offset, .. }, _) => vec![element(offset)],
                (Projection::Subslice { from, to, .. }, _) => (from..to).map(element).collect(),
                _ => vec![projection],
            };
            let extended = paths.iter().flat_map(|(local, path)| {
                steps.iter().map(|&step| (*local, [&path[..], &[step]].concat()))
            });
            paths = extended.collect();
        }
        (paths, fit)
    }

    /// The paths of a place and of all its parts, if it fits in one of these ways.
    fn parts(&self, place: PlaceId, fits: &[Fit]) -> Vec<Path> {
        let (outer, fit) = self.paths_of(place);
        let outer = outer.iter().filter(|_| fits.contains(&fit));
        let below =
            |outer| self.paths.range::<Path, _>(outer..).take_while(move |p| is_within(p, outer));
        outer.flat_map(below).cloned().collect()
    }

    /// Tells `set` of each path that the effect fills or empties, and which.
    fn apply(&self, (effect, place): (Effect, PlaceId), mut set: impl FnMut(Path, bool)) {
        if effect == Effect::Result {
            self.parts(place, &[Fit::Exact]).into_iter().for_each(|path| set(path, true));
        } else if effect.assigns() {
            for (index, path) in
                self.parts(place, &[Fit::Exact, Fit::UnionField]).into_iter().enumerate()
            {
                set(path, effect != Effect::AssignEmptyBox || index == 0);
            }
        } else if !matches!(effect, Effect::Read | Effect::Length | Effect::Mention) {
            for path in self.parts(place, &[Fit::Exact, Fit::UnionField, Fit::InUnion]) {
                set(path, false);
            }
        }
    }

    /// The paths that may be full on entry to each point, or those that may be empty.
    fn maybe(&self, is_full: bool) -> BTreeMap<Location, BTreeSet<Path>> {
        let function = self.function;
        let is_argument = |path: &Path| function.body.arguments().any(|local| local == path.0);
        let first =
            self.paths.iter().filter(|path| is_argument(path) == is_full).cloned().collect();
        function.forwards(first, |from, _, transfer, mut paths| {
            for &effect in &function.effects[&from] {
                if transfer == Transfer::Real
                    || !matches!(effect.0, Effect::Result | Effect::Output)
                {
                    self.apply(effect, |path, fills| update(&mut paths, path, fills == is_full));
                }
            }
            paths
        })
    }

    /// The locals that may have a value, if only in part, on entry to each point.
    pub fn filled_locals(&self) -> BTreeMap<Location, BTreeSet<Local>> {
        let locals = |paths: BTreeSet<Path>| paths.into_iter().map(|path| path.0).collect();
        self.maybe(true).into_iter().map(|(at, paths)| (at, locals(paths))).collect()
    }

    /// The points that need something which may not be there.
    pub fn faults(&self) -> BTreeSet<Location> {
        let mut faults = BTreeSet::new();
        for (at, mut empty) in self.maybe(false) {
            for &effect in &self.function.effects[&at] {
                if self.needs(at, effect).iter().any(|path| empty.contains(path)) {
                    faults.insert(at);
                }
                self.apply(effect, |path, fills| update(&mut empty, path, !fills));
            }
        }
        faults
    }

    fn needs(&self, at: Location, (effect, place): (Effect, PlaceId)) -> Vec<Path> {
        let (function, places) = (self.function, &self.function.body.places);
        let whole =
            |place| self.parts(place, &[Fit::Exact, Fit::UnionField, Fit::InUnion, Fit::Inside]);
        let shell = |place| match self.paths_of(place) {
            (paths, Fit::Exact) => paths,
            _ => whole(place),
        };
        let mut steps = std::iter::successors(places[place].step, |step| places[step.0].step);
        match effect {
            Effect::Read | Effect::Move => whole(place),
            Effect::Length => shell(place),
            Effect::Drop => steps
                .find(|step| matches!(places[step.0].ty, Type::Ref(..) | Type::Pointer(..)))
                .map_or(Vec::new(), |step| shell(step.0)),
            Effect::Mention | Effect::StorageLive | Effect::StorageDead => Vec::new(),
            _ => {
                let (mut needs, mut is_in_field) = (Vec::new(), false);
                for (base, projection) in steps {
                    let adt = function.adt(&places[base].ty);
                    if projection == Projection::Deref {
                        return [needs, shell(base)].concat();
                    } else if adt.is_some_and(|adt| adt.has_destructor) {
                        return [needs, whole(base)].concat();
                    }
                    let is_union = adt.is_some_and(|adt| adt.kind == AdtKind::Union);
                    is_in_field |= matches!(projection, Projection::Field(_))
                        && !(is_union && self.may_have_been_moved(base, at));
                    needs.extend(if is_in_field { shell(base) } else { Vec::new() });
                }
                needs
            }
        }
    }

    /// Whether a move out of a union, or the end of its storage, can come before a point.
    fn may_have_been_moved(&self, union: PlaceId, at: Location) -> bool {
        let (function, own) = (self.function, self.paths_of(union).0);
        let moves = |effect: &(Effect, PlaceId)| {
            let mut is_emptied = false;
            self.apply(*effect, |path, _| is_emptied |= own.contains(&path));
            let drops_field = effect.0 == Effect::Drop && self.paths_of(effect.1).1 != Fit::Exact;
            is_emptied && (drops_field || matches!(effect.0, Effect::Move | Effect::StorageDead))
        };
        let moved = function.forwards(BTreeSet::new(), |from, _, _, mut moved| {
            moved.extend(function.effects[&from].iter().any(moves).then_some(()));
            moved
        });
        !moved[&at].is_empty() || function.effects[&at].iter().any(moves)
    }
}

fn update(paths: &mut BTreeSet<Path>, path: Path, is_member: bool) {
    if is_member {
        paths.insert(path);
    } else {
        paths.remove(&path);
    }
}
