//! A place of an analysed function.

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::by_key;
use crate::graph::{Context, SlotId, Step};
use crate::ir::{Local, Projection, Type};

/// A local with projections, such as `(*p).x`. The body need not mention it.
#[derive(Clone)]
pub struct Place {
    pub(crate) context: Arc<Context>,
    /// The longest prefix that the graph can hold, and the steps beyond it.
    pub(crate) slot: SlotId,
    pub(crate) extra: SmallVec<[Step; 1]>,
}

by_key!(Place, |place| (place.slot, &place.extra));

impl Place {
    pub(crate) fn new(context: &Arc<Context>, slot: SlotId) -> Place {
        Place { context: context.clone(), slot, extra: SmallVec::new() }
    }

    pub(crate) fn find(context: &Arc<Context>, local: Local, steps: &[Step]) -> Place {
        let (slot, extra) = context.forest.find(local, steps);
        Place { context: context.clone(), slot, extra: extra.into() }
    }

    /// The local that it starts from.
    pub fn local(&self) -> Local {
        self.context.forest[self.slot].local
    }

    pub(crate) fn steps(&self) -> SmallVec<[Step; 4]> {
        let mut steps = self.context.forest.steps(self.slot);
        steps.extend_from_slice(&self.extra);
        steps
    }

    /// The projections from the local on. For [the rest](Place::is_rest) of a place, that place's.
    pub fn projection(&self) -> Vec<Projection> {
        let projections = self.steps().into_iter().map_while(|step| match step {
            Step::Project(projection) => Some(projection),
            Step::Rest => None,
        });
        projections.collect()
    }

    /// Whether it stands for the undeclared fields of a struct, or the other elements of an array.
    pub fn is_rest(&self) -> bool {
        let slot = &self.context.forest[self.slot];
        self.extra.is_empty() && slot.parent.is_some() && slot.step == Step::Rest
    }

    /// The place without its last step.
    pub fn parent(&self) -> Option<Place> {
        let mut parent = self.clone();
        if parent.extra.pop().is_none() {
            parent.slot = self.context.forest[self.slot].parent?;
        }
        Some(parent)
    }

    /// Whether `other` is this place, a part of it or something behind it.
    pub fn is_prefix_of(&self, other: &Place) -> bool {
        match self.extra.is_empty() {
            true => self.context.forest.contains(self.slot, other.slot),
            false => self.slot == other.slot && other.extra.starts_with(&self.extra),
        }
    }

    /// Whether it goes through the dereference of a reference. Otherwise it is owned.
    pub fn is_borrowed(&self) -> bool {
        match self.parent() {
            Some(parent) if !self.extra.is_empty() => {
                parent.is_borrowed() || matches!(parent.ty(), Type::Ref(..))
            }
            _ => self.context.forest[self.slot].is_borrowed,
        }
    }

    /// Its type.
    pub fn ty(&self) -> Type {
        let slot = &self.context.forest[self.slot];
        let (mut ty, mut above) = (slot.ty.clone(), slot.step);
        for &step in &self.extra {
            if let Step::Project(projection) = step {
                let part = self.context.body.items.project(&ty, above.variant(), projection);
                ty = part.expect("a place is checked when it is made");
            }
            above = step;
        }
        ty
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.context.body.display_path(self.local(), &self.projection()).to_string();
        if !self.is_rest() {
            return f.pad(&text);
        }
        let is_array = matches!(self.ty(), Type::Array(..) | Type::Slice(_));
        let rest = if is_array { "[..]" } else { ".{..}" };
        match text.starts_with('*') {
            true => f.pad(&format!("({text}){rest}")),
            false => f.pad(&format!("{text}{rest}")),
        }
    }
}
