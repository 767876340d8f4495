//! What the bodies of one file show of the named types, whose definitions the dump lacks.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{Converted, Converter};
use super::captures::Capture;
use crate::import::read::{Region, Ty, without_generics};
use crate::ir::Variance;

/// One thing that a statement shows of a type. Types of fields are as declared.
#[derive(Debug)]
pub(super) enum Lesson {
    /// `None` is the one variant of a struct.
    Variant(Arc<str>, Option<String>),
    Field {
        key: Arc<str>,
        variant: Option<String>,
        index: usize,
        ty: Ty,
    },
    /// All fields of a variant, with their names if they have any.
    Aggregate {
        key: Arc<str>,
        variant: Option<String>,
        names: Vec<String>,
        types: Vec<Ty>,
    },
    /// Whether subtyping related a region parameter forwards, and backwards.
    Flow {
        key: Arc<str>,
        parameter: usize,
        directions: (bool, bool),
    },
    Copied(Ty),
}

/// What the whole crate shows, by the path of a type.
#[derive(Debug, Default)]
pub(crate) struct Knowledge {
    /// By name alone.
    pub(crate) unions: FxHashSet<String>,
    /// By the name of the closure.
    captures: FxHashMap<String, Vec<Capture>>,
    destructors: FxHashSet<String>,
    have_several_fields: FxHashSet<String>,
    field_names: FxHashMap<(String, Option<String>), Vec<String>>,
}

impl Knowledge {
    pub(crate) fn learn(&mut self, name: &str, body: &Converted) {
        if !body.captures.is_empty() {
            self.captures.insert(name.into(), body.captures.clone());
        }
        let mut first_fields = FxHashMap::default();
        for lesson in &body.lessons {
            if let Lesson::Aggregate { key, variant, names, .. } = lesson
                && !names.is_empty()
            {
                let entry = self.field_names.entry((path_of(key), variant.clone()));
                entry.or_insert_with(|| names.clone());
            }
            let (key, index, ty) = match lesson {
                Lesson::Field { key, variant: None, index, ty } => (key, *index, ty),
                Lesson::Aggregate { key, variant: None, types, .. } if types.len() == 1 => {
                    (key, 0, &types[0])
                }
                _ => continue,
            };
            if !key.starts_with('{')
                && (index > 0 || !first_fields.entry(key).or_insert(ty).is_like(ty))
            {
                self.have_several_fields.insert(path_of(key));
            }
        }
    }

    pub(super) fn captures(&self, closure: &str) -> &[Capture] {
        self.captures.get(closure).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn add_destructor(&mut self, key: &str) {
        self.destructors.insert(path_of(key));
    }

    pub(super) fn has_destructor(&self, key: &str) -> bool {
        self.destructors.contains(&path_of(key))
    }

    pub(super) fn is_union(&self, key: &str) -> bool {
        let path = path_of(key);
        let name = path.rsplit("::").next().unwrap_or_default();
        // Only a union is built from one field when it has more.
        name == "MaybeUninit"
            || self.unions.contains(name)
            || self.have_several_fields.contains(&path) && self.field_names(key, &None).len() == 1
    }

    pub(super) fn field_names(&self, key: &str, variant: &Option<String>) -> &[String] {
        self.field_names.get(&(path_of(key), variant.clone())).map_or(&[], Vec::as_slice)
    }
}

/// A type without its arguments. A closure keeps only its path.
fn path_of(key: &str) -> String {
    let closure = key.strip_prefix('{').and_then(|rest| {
        rest.split_inclusive('}')
            .take_while(|part| !part.contains("_ty"))
            .map(String::from)
            .reduce(|a, b| a + &b)
    });
    without_generics(&closure.unwrap_or_else(|| key.into()))
}

#[derive(Clone, Debug, Default)]
pub(super) struct Variant {
    /// By position. A union's are numbered as they turn up, one for each type: all overlap anyway,
    /// and rustc prints the wrong name in an aggregate.
    pub(super) fields: BTreeMap<usize, Ty>,
    pub(super) is_complete: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    pub(super) variants: BTreeMap<Option<String>, Variant>,
    /// For each parameter that has been seen to flow, the directions that always held.
    directions: BTreeMap<usize, (bool, bool)>,
}

/// The named types of one output file.
#[derive(Debug, Default)]
pub(crate) struct Shapes {
    pub(super) shapes: FxHashMap<Arc<str>, Shape>,
    pub(super) copied: FxHashSet<Ty>,
    /// The types that some function takes by value, and those that are in a field of another.
    taken: FxHashSet<Arc<str>>,
    contained: FxHashSet<Arc<str>>,
}

impl Shapes {
    /// Adds what a body shows, unless that contradicts the table.
    ///
    /// Two functions may give one text to different types, such as a type parameter's.
    pub(crate) fn admit(&mut self, body: &Converted, knowledge: &Knowledge) -> bool {
        let mut changed: FxHashMap<Arc<str>, Shape> = FxHashMap::default();
        for lesson in &body.lessons {
            let (Lesson::Variant(key, _)
            | Lesson::Field { key, .. }
            | Lesson::Aggregate { key, .. }
            | Lesson::Flow { key, .. }) = lesson
            else {
                continue;
            };
            let shape = changed
                .entry(key.clone())
                .or_insert_with(|| self.shapes.get(key).cloned().unwrap_or_default());
            if !shape.learn(lesson, || knowledge.is_union(key)) {
                return false;
            }
        }
        let fields =
            changed.values().flat_map(|it| it.variants.values()).flat_map(|it| it.fields.values());
        for field in fields {
            field.visit(&mut |part| self.contained.extend(part.key().cloned()));
        }
        let mut arguments: Vec<&Ty> = body.locals[1..=body.argument_count].iter().collect();
        while let Some(ty) = arguments.pop() {
            self.taken.extend(ty.key().cloned());
            arguments.extend(ty.parts().iter().filter(|_| !matches!(ty, Ty::Ref(..))));
        }
        self.shapes.extend(changed);
        let copied = body
            .lessons
            .iter()
            .filter_map(|lesson| if let Lesson::Copied(ty) = lesson { Some(ty) } else { None });
        self.copied.extend(copied.map(|ty| ty.map(&mut |_| 0)));
        true
    }

    /// The strongest variance that no statement contradicts, or else a guess.
    ///
    /// An argument may lead to memory that the caller reads later, so its type is taken to be
    /// invariant. That is left out for a field, where it would spread to a type that is not.
    pub(super) fn variance(&self, key: &str, parameter: usize) -> Variance {
        match self.shapes.get(key).and_then(|shape| shape.directions.get(&parameter)) {
            None if is_always_invariant(key, parameter) => Variance::Invariant,
            None if self.taken.contains(key) && !self.contained.contains(key) => {
                Variance::Invariant
            }
            None | Some((true, false)) => Variance::Covariant,
            Some((true, true)) => Variance::Invariant,
            Some((false, true)) => Variance::Contravariant,
            Some((false, false)) => Variance::Bivariant,
        }
    }

    /// The constraints that the checker derives from `from` being a subtype of `to`.
    pub(super) fn derive(
        &self,
        from: &Ty,
        to: &Ty,
        variance: Variance,
        found: &mut Vec<(Region, Region)>,
    ) {
        let mut relate = |a, b, variance| {
            found.extend(
                matches!(variance, Variance::Covariant | Variance::Invariant).then_some((a, b)),
            );
            found.extend(
                matches!(variance, Variance::Contravariant | Variance::Invariant).then_some((b, a)),
            );
        };
        match (from, to) {
            (Ty::Ref(a, ..), Ty::Ref(b, ..)) => relate(*a, *b, variance),
            (Ty::Named(key, own), Ty::Named(_, theirs)) => {
                for (parameter, (a, b)) in own.iter().zip(theirs).enumerate() {
                    relate(*a, *b, variance.then(self.variance(key, parameter)));
                }
            }
            _ => {}
        }
        let inner = if is_invariant(from) { variance.then(Variance::Invariant) } else { variance };
        from.parts().iter().zip(to.parts()).for_each(|(a, b)| self.derive(a, b, inner, found));
    }
}

/// Closures and `impl Trait` are invariant in all their regions, and a trait object is in all but
/// the last, which bounds it.
fn is_always_invariant(key: &str, parameter: usize) -> bool {
    key.starts_with('{')
        || key.starts_with("Opaque(")
        || key.starts_with("(dyn ") && parameter + 1 < key.matches("'_").count()
}

fn is_invariant(ty: &Ty) -> bool {
    matches!(ty, Ty::Ref(_, true, _) | Ty::Pointer(true, _))
}

impl Shape {
    /// Returns whether the lesson agrees with what is known.
    fn learn(&mut self, lesson: &Lesson, is_union: impl Fn() -> bool) -> bool {
        let (variant, fields): (_, Vec<(usize, &Ty)>) = match lesson {
            Lesson::Variant(_, variant) => (variant, Vec::new()),
            Lesson::Field { variant, index, ty, .. } => (variant, vec![(*index, ty)]),
            Lesson::Aggregate { variant, types, .. } => {
                (variant, types.iter().enumerate().collect())
            }
            Lesson::Flow { parameter, directions, .. } => {
                let known = self.directions.entry(*parameter).or_insert(*directions);
                *known = (known.0 && directions.0, known.1 && directions.1);
                return true;
            }
            Lesson::Copied(_) => return true,
        };
        if self.variants.keys().next().is_some_and(|known| known.is_some() != variant.is_some()) {
            return false;
        }
        let is_union = variant.is_none() && is_union();
        let variant = self.variants.entry(variant.clone()).or_default();
        let count = fields.len();
        for (index, ty) in fields {
            let index = if is_union {
                variant.position_of(ty).unwrap_or(variant.fields.len())
            } else {
                index
            };
            if variant.is_complete && !variant.fields.contains_key(&index) {
                return false;
            }
            let known = variant.fields.entry(index).or_insert_with(|| ty.clone());
            if *known == Ty::Unprinted && ty.regions().is_empty() {
                *known = ty.clone();
            } else if known != ty && *ty != Ty::Unprinted {
                return false;
            }
        }
        let is_aggregate = matches!(lesson, Lesson::Aggregate { .. }) && !is_union;
        variant.is_complete |= is_aggregate;
        !is_aggregate || variant.fields.len() == count
    }
}

impl Variant {
    /// The field of a union that has this type.
    pub(super) fn position_of(&self, ty: &Ty) -> Option<usize> {
        self.fields.values().position(|known| known == ty)
    }
}

/// Visits the region parameters of named types that stand where subtyping shows their variance.
fn zip_parameters(from: &Ty, to: &Ty, visit: &mut impl FnMut(&Arc<str>, usize, Region, Region)) {
    if let (Ty::Named(key, own), Ty::Named(_, theirs)) = (from, to) {
        own.iter()
            .zip(theirs)
            .enumerate()
            .for_each(|(parameter, (a, b))| visit(key, parameter, *a, *b));
    }
    if !is_invariant(from) {
        from.parts().iter().zip(to.parts()).for_each(|(a, b)| zip_parameters(a, b, visit));
    }
}

impl Converter<'_> {
    fn directions(&self, from: Region, to: Region) -> (bool, bool) {
        (
            self.constraints.outlives(self.site, from, to),
            self.constraints.outlives(self.site, to, from),
        )
    }

    /// Notes which way the statement's constraints relate two types that subtyping relates.
    pub(super) fn learn_variance(&mut self, from: &Ty, to: &Ty) {
        zip_parameters(from, to, &mut |key, parameter, a, b| {
            if a != b {
                self.lessons.push(Lesson::Flow {
                    key: key.clone(),
                    parameter,
                    directions: self.directions(a, b),
                });
            }
        });
    }

    /// The same for the parameters of an aggregate that an operand fills.
    pub(super) fn learn_flows(
        &mut self,
        key: &Arc<str>,
        regions: &[Region],
        operand: &Ty,
        declared: &Ty,
    ) {
        for (from, parameter) in operand.regions().into_iter().zip(declared.regions()) {
            if let Some(parameter) = (parameter as usize).checked_sub(1) {
                self.lessons.push(Lesson::Flow {
                    key: key.clone(),
                    parameter,
                    directions: self.directions(from, regions[parameter]),
                });
            }
        }
    }

    /// The same for a local that is an argument of a call, or else the statement's destination.
    pub(super) fn learn_from_local(&mut self, ty: &Ty, is_argument: bool) {
        zip_parameters(ty, ty, &mut |key, parameter, region, _| {
            let gives = self.constraints.shorter(self.site, region).next().is_some();
            let takes = self.constraints.longer(self.site, region).next().is_some();
            if gives || takes {
                let directions = if is_argument { (gives, takes) } else { (takes, gives) };
                self.lessons.push(Lesson::Flow { key: key.clone(), parameter, directions });
            }
        });
    }
}
