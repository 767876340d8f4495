//! The regions that dropping a value needs (spec: drop needs).

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::ir::{AdtId, AdtKind, Items, Region, Type};

/// What a drop does with a part of a type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Nothing,
    /// It drops values of this type.
    Dropped,
    /// A destructor may use everything in it.
    Used,
}

/// What dropping an ADT does with each of its parameters.
#[derive(Clone, PartialEq)]
struct Summary {
    regions: Vec<bool>,
    types: Vec<Need>,
}

enum Part {
    Region(Region),
    Parameter(u32, Need),
}

/// Summaries of the ADTs met so far. They are a least fixpoint, so recursive types need no care.
pub(crate) struct DropNeeds<'a> {
    items: &'a Items,
    summaries: IndexMap<AdtId, Summary, FxBuildHasher>,
}

impl<'a> DropNeeds<'a> {
    pub(crate) fn new(items: &'a Items) -> DropNeeds<'a> {
        DropNeeds { items, summaries: IndexMap::default() }
    }

    /// The regions of `ty` that must be live when a value of it is dropped.
    pub(crate) fn regions(&mut self, ty: &Type) -> Vec<Region> {
        loop {
            let settled = self.summaries.len();
            let mut regions = Vec::new();
            self.walk(ty, Need::Dropped, &mut |part| {
                if let Part::Region(region) = part {
                    regions.push(region);
                }
            });
            if self.summaries.len() == settled {
                return regions;
            }
            self.settle(settled);
        }
    }

    /// Brings the summaries from `first` on, and those that they mention, to their fixpoint.
    fn settle(&mut self, first: usize) {
        let mut met = first;
        loop {
            while met < self.summaries.len() {
                self.refine(met);
                met += 1;
            }
            let changes = (first..met).rev().filter(|&index| self.refine(index)).count();
            if changes == 0 && met == self.summaries.len() {
                return;
            }
        }
    }

    /// Adds what the fields need to one summary, and says whether that is news.
    fn refine(&mut self, index: usize) -> bool {
        let (&id, summary) = self.summaries.get_index(index).expect("the ADT has been met");
        let mut summary = summary.clone();
        let adt = &self.items.adts[id];
        let variants = if adt.kind == AdtKind::Union { &[] } else { adt.variants.as_slice() };
        for field in variants.iter().flat_map(|variant| &variant.fields) {
            self.walk(&field.ty, Need::Dropped, &mut |part| match part {
                Part::Region(Region::STATIC) => {}
                Part::Region(region) => summary.regions[region.index() - 1] = true,
                Part::Parameter(parameter, need) => {
                    let known = &mut summary.types[parameter as usize];
                    *known = need.max(*known);
                }
            });
        }
        let is_news = summary != self.summaries[index];
        self.summaries[index] = summary;
        is_news
    }

    /// The summary as far as it is known. It starts with what the declaration alone says.
    fn summary(&mut self, id: AdtId) -> &Summary {
        let adt = &self.items.adts[id];
        self.summaries.entry(id).or_insert_with(|| {
            let has_unknown_fields = match adt.kind {
                AdtKind::Box | AdtKind::Opaque => true,
                AdtKind::Struct | AdtKind::Enum => adt.variants.iter().any(|each| each.is_open),
                AdtKind::Union => false,
            };
            let is_used = |may_dangle: bool| adt.has_destructor && !may_dangle;
            let unused = if has_unknown_fields { Need::Dropped } else { Need::Nothing };
            let types = adt.types.iter().map(|each| is_used(each.may_dangle));
            Summary {
                regions: adt.regions.iter().map(|each| is_used(each.may_dangle)).collect(),
                types: types.map(|is_used| if is_used { Need::Used } else { unused }).collect(),
            }
        })
    }

    fn walk(&mut self, ty: &Type, need: Need, visit: &mut impl FnMut(Part)) {
        match (ty, need) {
            (_, Need::Nothing) | (Type::Array(_, Some(0)), Need::Dropped) => {}
            (Type::Parameter(index), _) => visit(Part::Parameter(*index, need)),
            (Type::Tuple(fields), _) => fields.iter().for_each(|each| self.walk(each, need, visit)),
            (Type::Array(inner, _) | Type::Slice(inner), _)
            | (Type::Pointer(_, inner), Need::Used) => self.walk(inner, need, visit),
            (Type::Ref(region, _, target), Need::Used) => {
                if !region.is_bound() {
                    visit(Part::Region(*region));
                }
                self.walk(target, need, visit);
            }
            (Type::FnPointer(function), Need::Used) => {
                for each in function.inputs.iter().chain([&function.output]) {
                    self.walk(each, need, visit);
                }
            }
            (Type::Adt(id, arguments), _) => {
                for (index, &region) in arguments.regions.iter().enumerate() {
                    if !region.is_bound()
                        && (need == Need::Used || self.summary(*id).regions[index])
                    {
                        visit(Part::Region(region));
                    }
                }
                for (index, argument) in arguments.types.iter().enumerate() {
                    let inner =
                        if need == Need::Used { need } else { self.summary(*id).types[index] };
                    self.walk(argument, inner, visit);
                }
            }
            _ => {}
        }
    }
}
