//! Places as text.

use std::fmt::{self, Formatter};

use smallvec::SmallVec;

use super::{member, name};
use crate::ir::{Body, Local, PlaceId, Projection, Type, Variant};

/// A projection, with the variant whose name or field it selects.
type Step<'a> = (Projection, Option<&'a Variant>);

fn step<'a>(body: &'a Body, base: &Type, variant: u32, projection: Projection) -> Step<'a> {
    let variant = if let Projection::Downcast(chosen) = projection { chosen } else { variant };
    match base {
        Type::Adt(adt, _) => (projection, body.items.adts[*adt].variants.get(variant as usize)),
        _ => (projection, None),
    }
}

pub(super) fn write(f: &mut Formatter, body: &Body, place: PlaceId) -> fmt::Result {
    let mut steps = SmallVec::<[Step; 8]>::new();
    let mut data = &body.places[place];
    while let Some((base, projection)) = data.step {
        data = &body.places[base];
        steps.push(step(body, &data.ty, data.variant(), projection));
    }
    steps.reverse();
    write_steps(f, body, data.local, &steps)
}

pub(super) fn write_path(
    f: &mut Formatter,
    body: &Body,
    local: Local,
    path: &[Projection],
) -> fmt::Result {
    let mut steps = SmallVec::<[Step; 8]>::new();
    let (mut ty, mut variant) = (body.locals[local].ty.clone(), 0);
    for &projection in path {
        steps.push(step(body, &ty, variant, projection));
        ty = body.items.project(&ty, variant, projection).unwrap_or(Type::Never);
        variant = if let Projection::Downcast(chosen) = projection { chosen } else { 0 };
    }
    write_steps(f, body, local, &steps)
}

fn write_steps(f: &mut Formatter, body: &Body, local: Local, steps: &[Step]) -> fmt::Result {
    use Projection::*;
    let is_postfix = |index: usize| {
        steps.get(index).is_some_and(|(projection, _)| !matches!(projection, Deref | Downcast(_)))
    };
    for (index, (projection, _)) in steps.iter().enumerate().rev() {
        f.write_str(match projection {
            Deref if is_postfix(index + 1) => "(*",
            Deref => "*",
            Downcast(_) => "(",
            _ => "",
        })?;
    }
    write!(f, "{}", name(&body.locals[local].name))?;
    for (index, &(projection, variant)) in steps.iter().enumerate() {
        match projection {
            Deref if is_postfix(index + 1) => f.write_str(")"),
            Deref => Ok(()),
            Field(field) => match variant.and_then(|variant| variant.fields.get(field as usize)) {
                Some(field) => write!(f, ".{}", member(&field.name)),
                None => write!(f, ".{field}"),
            },
            Downcast(position) => match variant {
                Some(variant) => write!(f, " as {})", name(&variant.name)),
                None => write!(f, " as {position})"),
            },
            Index(local) => write!(f, "[{}]", name(&body.locals[local].name)),
            ConstantIndex { offset, min_length, from_end } => {
                write!(f, "[{}{offset} of {min_length}]", if from_end { "-" } else { "" })
            }
            Subslice { from, to, from_end: false } => write!(f, "[{from}..{to}]"),
            Subslice { from, to: 0, .. } => write!(f, "[{from}:]"),
            Subslice { from: 0, to, .. } => write!(f, "[:-{to}]"),
            Subslice { from, to, .. } => write!(f, "[{from}:-{to}]"),
        }?;
    }
    Ok(())
}
