//! Places, and what their projections show of the fields of named types.

use std::sync::Arc;

use super::body::Converter;
use super::shapes::Lesson;
use crate::import::read::{
    ELIDED, Library, Region, Result, STATIC, Ty, closing, find_outside, rfind_outside, unknown,
};

#[derive(Clone, Debug)]
pub(super) enum Step {
    Deref,
    /// A field of a tuple, an `Option` or a `Result`.
    Position(usize),
    /// A field of a named type, with its declared type.
    Field {
        key: Arc<str>,
        variant: Option<String>,
        index: usize,
        ty: Ty,
    },
    Variant(String),
    Index(usize),
    /// A constant index or a subslice, as rustc prints it.
    Elements(String),
}

#[derive(Clone, Debug)]
pub(super) struct Place {
    pub(super) local: usize,
    pub(super) steps: Vec<Step>,
    /// With the regions of the local.
    pub(super) ty: Ty,
    /// As printed: a field's type has fresh regions each time.
    printed: Ty,
    /// The regions of the references that a borrow of it depends on.
    pub(super) through: Vec<Region>,
}

/// Projections nested deeper than this are refused, as the IR would refuse them.
const DEEPEST: usize = 200;

impl Place {
    pub(super) fn whole(local: usize, ty: Ty) -> Place {
        Place { local, steps: Vec::new(), printed: ty.clone(), ty, through: Vec::new() }
    }

    pub(super) fn as_local(&self) -> Option<usize> {
        self.steps.is_empty().then_some(self.local)
    }

    /// Takes a step to the part of the type with this position.
    fn descend(&mut self, step: Step, part: usize) -> Option<()> {
        self.ty = self.ty.parts().get(part)?.clone();
        self.printed = self.printed.parts().get(part).unwrap_or(&self.ty).clone();
        self.steps.push(step);
        Some(())
    }
}

impl Converter<'_> {
    pub(super) fn local(&self, text: &str) -> Result<usize> {
        let number = text.strip_prefix('_').and_then(|number| number.parse().ok());
        number.filter(|&local| local < self.locals.len()).ok_or_else(|| unknown("local", text))
    }

    pub(super) fn place(&mut self, text: &str) -> Result<Place> {
        self.place_at(text, 0)
    }

    fn place_at(&mut self, text: &str, depth: usize) -> Result<Place> {
        let fail = || unknown("place", text);
        if depth > DEEPEST {
            return Err(fail());
        }
        if let Some((base, index)) = text.strip_suffix(']').and_then(|_| rfind_outside(text, "[")) {
            let mut place = self.place_at(base, depth + 1)?;
            self.element(&mut place, index.trim_end_matches(']')).ok_or_else(fail)?;
            return Ok(place);
        }
        let Some((inside, "")) = closing(text) else {
            let local = self.local(text)?;
            return Ok(Place::whole(local, self.locals[local].clone()));
        };
        if let Some(base) = inside.strip_prefix('*') {
            let mut place = self.place_at(base, depth + 1)?;
            match place.ty {
                Ty::Ref(region, true, _) => place.through.push(region),
                Ty::Ref(region, false, _) => place.through = vec![region],
                Ty::Pointer(..) => place.through.clear(),
                Ty::Library(Library::Box, _) => {}
                _ => {
                    return Err(format!(
                        "`{text}` dereferences a type that is not known to be a pointer"
                    ));
                }
            }
            place.descend(Step::Deref, 0).ok_or_else(fail)?;
            return Ok(place);
        }
        let Some((field, ty)) = find_outside(inside, ": ") else {
            let (base, variant) = find_outside(inside, " as ").ok_or_else(fail)?;
            let mut place = self.place_at(base, depth + 1)?;
            if let Ty::Named(key, _) = &place.ty {
                self.lessons.push(Lesson::Variant(key.clone(), Some(variant.into())));
            }
            place.steps.push(Step::Variant(variant.into()));
            return Ok(place);
        };
        let (base, index) = field.rsplit_once('.').ok_or_else(fail)?;
        let mut place = self.place_at(base, depth + 1)?;
        self.field(&mut place, index.parse().map_err(|_| fail())?, Ty::parse(ty)?)
            .ok_or_else(fail)?;
        Ok(place)
    }

    fn element(&self, place: &mut Place, index: &str) -> Option<()> {
        if !matches!(place.ty, Ty::Array(..) | Ty::Slice(_)) {
            return None;
        }
        if index.starts_with('_') {
            return place.descend(Step::Index(self.local(index).ok()?), 0);
        }
        let step = Step::Elements(index.into());
        if index.contains(" of ") {
            return place.descend(step, 0);
        }
        if let (Ty::Array(_, length), Some((from, to))) = (&mut place.ty, index.split_once("..")) {
            *length = Some(to.parse::<u64>().ok()?.checked_sub(from.parse().ok()?)?);
        }
        place.steps.push(step);
        Some(())
    }

    pub(super) fn field(&mut self, place: &mut Place, index: usize, printed: Ty) -> Option<()> {
        let variant = match place.steps.last() {
            Some(Step::Variant(name)) => Some(name.clone()),
            _ => None,
        };
        match &place.ty {
            Ty::Tuple(_) => place.descend(Step::Position(index), index)?,
            Ty::Library(Library::Option | Library::Result, _) => {
                place.descend(Step::Position(index), usize::from(variant? == "Err"))?;
            }
            Ty::Named(key, regions) => {
                let declared = self.as_declared(&printed, &place.printed.regions());
                let (key, ty) = (key.clone(), instantiate(&declared, regions));
                self.lessons.push(Lesson::Field {
                    key: key.clone(),
                    variant: variant.clone(),
                    index,
                    ty: declared.clone(),
                });
                place.steps.push(Step::Field { key, variant, index, ty: declared });
                place.ty = ty;
            }
            _ => return None,
        }
        place.printed = printed;
        Some(())
    }

    /// The type of a field with each region replaced by the number, from 1, of the parameter that
    /// the statement's constraints link it to.
    pub(super) fn as_declared(&self, field: &Ty, parameters: &[Region]) -> Ty {
        field.map(&mut |region| {
            let linked = self.constraints.nearest(self.site, region, parameters);
            linked.map_or(STATIC, |position| position as Region + 1)
        })
    }
}

/// The reverse of [`Converter::as_declared`].
pub(super) fn instantiate(declared: &Ty, regions: &[Region]) -> Ty {
    declared.map(&mut |parameter| match parameter.checked_sub(1) {
        Some(position) => regions.get(position as usize).copied().unwrap_or(ELIDED),
        None => STATIC,
    })
}
