//! Assignments.

use super::body::{Converter, Line, Operand, Piece};
use super::constant::is_operand;
use super::names::short_path;
use super::place::{Place, instantiate};
use super::shapes::Lesson;
use crate::import::read::{
    ELIDED, Library, RawStatement, Result, Ty, closing, find_outside, regions_in, rfind_outside,
    split_outside, unknown, without_generics,
};

const COMPARISONS: &[&str] = &["Eq", "Ne", "Lt", "Le", "Gt", "Ge"];
const OTHER_OPERATORS: &[&str] = &[
    "Add",
    "Sub",
    "Mul",
    "Div",
    "Rem",
    "Neg",
    "Not",
    "BitAnd",
    "BitOr",
    "BitXor",
    "Shl",
    "Shr",
    "Cmp",
    "Offset",
    "PtrMetadata",
    "AddWithOverflow",
    "SubWithOverflow",
    "MulWithOverflow",
];

/// A right-hand side, and the type that it has by itself.
struct Value {
    pieces: Vec<Piece>,
    ty: Ty,
    /// What the checker derives within it.
    subtypes: Vec<(Ty, Ty)>,
    is_cast: bool,
}

impl Value {
    fn new(pieces: Vec<Piece>, ty: Ty) -> Value {
        Value { pieces, ty, subtypes: Vec::new(), is_cast: false }
    }

    fn cast(operand: Operand, to: &Ty) -> Value {
        let is_cast = !operand.ty().regions().is_empty() && !to.regions().is_empty();
        let pieces = vec![Piece::Operand(operand), " as ".into(), Piece::Type(to.clone())];
        Value { is_cast, ..Value::new(pieces, to.clone()) }
    }

    fn assigned_to(mut self, place: Place) -> Line {
        self.subtypes.push((self.ty, place.ty.clone()));
        let pieces = [Piece::Place(place), " = ".into()].into_iter().chain(self.pieces).collect();
        Line { pieces, subtypes: self.subtypes, would_guess: self.is_cast, ..Line::default() }
    }
}

/// `open a, b close`.
pub(super) fn listed(
    open: &str,
    operands: impl IntoIterator<Item = Operand>,
    close: &str,
) -> Vec<Piece> {
    let mut pieces = vec![open.into()];
    for (index, operand) in operands.into_iter().enumerate() {
        pieces
            .extend((index > 0).then(|| ", ".into()).into_iter().chain([Piece::Operand(operand)]));
    }
    pieces.push(close.into());
    pieces
}

impl Converter<'_> {
    pub(super) fn operands(&mut self, list: &str) -> Result<Vec<Operand>> {
        split_outside(list).into_iter().map(|text| self.operand(text)).collect()
    }

    /// Where rustc sees through an opaque type and the IR cannot, a cast says that the types agree.
    pub(super) fn assignment(
        &mut self,
        mut place: Place,
        text: &str,
        raw: &RawStatement,
        lines: &mut Vec<Line>,
    ) -> Result<()> {
        // A borrow of a thread-local is a loan, which one through a shared reference would not be.
        if let (Some(local), Ty::Ref(_, is_mutable, _)) = (place.as_local(), &mut place.ty)
            && text.starts_with("&/*tls*/ ")
        {
            *is_mutable = true;
            self.locals[local] = place.ty.clone();
        }
        let value = self.rvalue(text, &place.ty, raw)?;
        if let [Piece::Construct { key, operands, .. }] = value.pieces.as_slice() {
            if place.steps.is_empty() && value.ty.is_like(&place.ty) {
                self.learn_from_local(&place.ty, false);
            } else {
                for (operand, declared) in operands {
                    self.learn_flows(key, &value.ty.regions(), operand.ty(), declared);
                }
            }
        }
        if value.ty.is_like(&place.ty) {
            lines.push(value.assigned_to(place));
        } else if let [Piece::Operand(operand)] = value.pieces.as_slice() {
            lines.push(Value::cast(operand.clone(), &place.ty).assigned_to(place));
        } else {
            let hidden = Place::whole(self.locals.len(), value.ty.clone());
            self.locals.push(value.ty.clone());
            lines.push(value.assigned_to(hidden.clone()));
            lines.push(Value::cast(Operand::Move(hidden), &place.ty).assigned_to(place));
        }
        Ok(())
    }

    fn rvalue(&mut self, text: &str, expected: &Ty, raw: &RawStatement) -> Result<Value> {
        if is_operand(text) {
            let Some((operand, target)) = find_outside(text, " as ") else {
                let operand = self.operand(text)?.expecting(expected);
                let ty = operand.ty().clone();
                return Ok(Value::new(vec![Piece::Operand(operand)], ty));
            };
            let (_, kind) = rfind_outside(target, " (").ok_or_else(|| unknown("cast", text))?;
            let mut cast = Value::cast(self.operand(operand)?, expected);
            cast.pieces.push(Piece::Text(format!(" ({kind}")));
            return Ok(cast);
        }
        if let Some(rest) = text.strip_prefix('&') {
            return self.borrow(rest, expected);
        }
        if let Some((inside, "")) = text.starts_with(['(', '[']).then(|| closing(text)).flatten() {
            return if text.starts_with('(') {
                self.tuple(inside, expected)
            } else {
                self.array(inside, expected)
            };
        }
        let applied =
            text.split_once('(').and_then(|(name, rest)| Some((name, rest.strip_suffix(')')?)));
        match applied {
            Some(("discriminant", place)) => {
                let pieces =
                    vec!["discriminant(".into(), Piece::Place(self.place(place)?), ")".into()];
                Ok(Value::new(pieces, expected.clone()))
            }
            Some((name, list))
                if (COMPARISONS.contains(&name) || OTHER_OPERATORS.contains(&name))
                    && !matches!(expected, Ty::Named(key, _) if without_generics(key) == name) =>
            {
                self.operator(name, list, expected)
            }
            _ => self.aggregate(text, expected, raw),
        }
    }

    fn operator(&mut self, name: &str, list: &str, expected: &Ty) -> Result<Value> {
        let operands = self.operands(list)?;
        let is_comparison = COMPARISONS.contains(&name);
        let known = operands.iter().map(Operand::ty).find(|ty| **ty != Ty::Unprinted);
        let result =
            if name.ends_with("WithOverflow") { expected.parts().first() } else { Some(expected) };
        let common = result
            .filter(|ty| !is_comparison && matches!(ty, Ty::Plain(_)))
            .or(known)
            .cloned()
            .unwrap_or(Ty::Unprinted);
        let is_scalar = |operand: &Operand| !matches!(operand.ty(), Ty::Named(..));
        if !operands.iter().all(is_scalar) {
            // A function pointer is opaque here, so the IR could not compare two.
            return self.construct(
                Ty::named(&format!("{{{name} of {}}}", self.site.0)),
                None,
                Vec::new(),
                operands,
            );
        }
        let ty = match expected {
            Ty::Named(..) if is_comparison => Ty::Plain("bool"),
            Ty::Named(..) if !matches!(name, "Cmp" | "PtrMetadata") => common.clone(),
            _ => expected.clone(),
        };
        let operands = operands.into_iter().map(|operand| operand.expecting(&common));
        Ok(Value::new(listed(&format!("{name}("), operands, ")"), ty))
    }

    fn borrow(&mut self, text: &str, expected: &Ty) -> Result<Value> {
        if let Some(path) = text.strip_prefix("/*tls*/ ") {
            let name = short_path(path.trim_start_matches("mut "));
            return Ok(Value::new(
                vec![Piece::Operand(Operand::Named(name, expected.clone()))],
                expected.clone(),
            ));
        }
        for (prefix, is_mutable) in
            [("raw const (fake) ", false), ("raw const ", false), ("raw mut ", true)]
        {
            if let Some(place) = text.strip_prefix(prefix) {
                let place = self.place(place)?;
                let ty = Ty::Pointer(is_mutable, Box::new(place.ty.clone()));
                return Ok(Value::new(
                    vec![Piece::Text(format!("&{prefix}")), Piece::Place(place)],
                    ty,
                ));
            }
        }
        let (region, rest) = text.split_once(' ').ok_or_else(|| unknown("borrow", text))?;
        let region = regions_in(region).next().ok_or_else(|| unknown("borrow", text))?;
        let kind = ["mut ", "fake shallow ", "fake deep "]
            .into_iter()
            .find(|kind| rest.starts_with(kind))
            .unwrap_or("");
        let place = self.place(&rest[kind.len()..])?;
        let ty = Ty::Ref(region, kind == "mut ", Box::new(place.ty.clone()));
        // A region that only flows into the destination is the one that the checker would infer.
        let is_plain =
            self.constraints.shorter(self.site, region).count() == 1 && ty.is_like(expected);
        self.named_regions.extend((!is_plain).then_some(region));
        let outer = |region| Ty::Ref(region, false, Box::new(Ty::Unprinted));
        let target =
            if is_plain { expected.regions().first().copied().unwrap_or(ELIDED) } else { region };
        let subtypes =
            place.through.iter().map(|&reference| (outer(reference), outer(target))).collect();
        let pieces = vec![
            Piece::Borrow { region: (!is_plain).then_some(region), kind },
            Piece::Place(place),
        ];
        Ok(Value { subtypes, ..Value::new(pieces, ty) })
    }

    fn tuple(&mut self, list: &str, expected: &Ty) -> Result<Value> {
        let hints = expected.parts().iter().chain(std::iter::repeat(&Ty::Unprinted));
        let operands: Vec<_> = self
            .operands(list)?
            .into_iter()
            .zip(hints)
            .map(|(operand, ty)| operand.expecting(ty))
            .collect();
        let ty = Ty::Tuple(operands.iter().map(|operand| operand.ty().clone()).collect());
        let close = if operands.len() == 1 { ",)" } else { ")" };
        Ok(Value::new(listed("(", operands, close), ty))
    }

    fn array(&mut self, inside: &str, expected: &Ty) -> Result<Value> {
        let repeated = find_outside(inside, "; ");
        let hint = expected.parts().first().unwrap_or(&Ty::Unprinted);
        let operands = self.operands(repeated.map_or(inside, |(operand, _)| operand))?;
        let operands: Vec<_> =
            operands.into_iter().map(|operand| operand.expecting(hint)).collect();
        let element = operands.first().map_or(hint, Operand::ty);
        let length = match expected {
            Ty::Array(_, length) => *length,
            _ => repeated.is_none().then_some(operands.len() as u64),
        };
        if repeated.is_some() && length.is_none_or(|length| length > 1) {
            let places = operands.iter().filter_map(Operand::place);
            self.lessons.extend(places.map(|place| Lesson::Copied(place.ty.clone())));
        }
        let subtypes =
            operands.iter().map(|operand| (operand.ty().clone(), hint.clone())).collect();
        let ty = Ty::Array(Box::new(element.clone()), length);
        let close = match (repeated, length) {
            (None, _) => "]".into(),
            (Some(_), Some(length)) => format!("; {length}]"),
            (Some(_), None) => "; _]".into(),
        };
        Ok(Value { subtypes, ..Value::new(listed("[", operands, &close), ty) })
    }

    /// A struct, variant, union, closure or coroutine.
    fn aggregate(&mut self, text: &str, expected: &Ty, raw: &RawStatement) -> Result<Value> {
        let (mut names, mut operands) = (Vec::new(), Vec::new());
        let mut path = text;
        if let Some((head, fields)) = rfind_outside(text, " { ")
            .and_then(|(head, rest)| Some((head, rest.strip_suffix(" }")?)))
        {
            for field in split_outside(fields) {
                let (name, operand) =
                    field.split_once(": ").ok_or_else(|| unknown("field", field))?;
                names.push(name.to_owned());
                operands.push(self.operand(operand)?);
            }
            path = head;
        } else if let Some((head, list)) =
            rfind_outside(text, "(").and_then(|(head, rest)| Some((head, rest.strip_suffix(')')?)))
        {
            (path, operands) = (head, self.operands(list)?);
        }
        if !path
            .starts_with(|first: char| first.is_alphabetic() || matches!(first, '_' | '<' | '{'))
        {
            return Err(unknown("rvalue", text));
        }
        let is_hidden = matches!(expected, Ty::Named(key, _) if key.starts_with("Opaque(") || key.starts_with("Alias("));
        if path.starts_with('{') {
            self.complete_captures(raw, &mut names, &mut operands)?;
            let regions = raw
                .notes
                .iter()
                .filter(|note| note.starts_with("//     "))
                .flat_map(|note| regions_in(note));
            let ty = if is_hidden {
                Ty::Named(path.into(), regions.collect())
            } else {
                expected.clone()
            };
            return self.construct(ty, None, names, operands);
        }
        let (owner, last) = rfind_outside(path, "::").unwrap_or(("", path));
        let is_variant = !last.starts_with('<')
            && match expected {
                Ty::Named(key, _) if !is_hidden => without_generics(key) != without_generics(path),
                _ => owner.ends_with('>'),
            };
        let ty = match is_hidden {
            true => Ty::parse(&if is_variant { owner } else { path }.replace("::<", "<"))?,
            false => expected.clone(),
        };
        self.construct(ty, is_variant.then(|| last.to_owned()), names, operands)
    }

    fn construct(
        &mut self,
        ty: Ty,
        variant: Option<String>,
        names: Vec<String>,
        operands: Vec<Operand>,
    ) -> Result<Value> {
        let (key, regions) = match (&ty, &variant) {
            (Ty::Named(key, regions), _) => (key.clone(), regions),
            (Ty::Library(kind @ (Library::Option | Library::Result), parts), Some(variant)) => {
                let (position, mut parts) = (usize::from(variant == "Err"), parts.clone());
                let name = format!("{kind:?}::{variant}");
                let Some(operand) = operands.into_iter().next() else {
                    return Ok(Value::new(vec![Piece::Text(name)], ty));
                };
                let payload = parts.get_mut(position).ok_or_else(|| unknown("variant", &name))?;
                let operand = operand.expecting(payload);
                *payload = operand.ty().clone();
                return Ok(Value::new(
                    listed(&format!("{name}("), [operand], ")"),
                    Ty::Library(*kind, parts),
                ));
            }
            _ => return Err("an aggregate is assigned to a type that has no fields".into()),
        };
        let mut subtypes = Vec::new();
        let mut fields = Vec::new();
        for operand in operands {
            let declared = self.as_declared(operand.ty(), regions);
            let field = instantiate(&declared, regions);
            subtypes.push((operand.ty().clone(), field));
            fields.push((operand, declared));
        }
        let types = fields.iter().map(|field| field.1.clone()).collect();
        self.lessons.push(Lesson::Aggregate {
            key: key.clone(),
            variant: variant.clone(),
            names,
            types,
        });
        Ok(Value {
            subtypes,
            ..Value::new(vec![Piece::Construct { key, variant, operands: fields }], ty.clone())
        })
    }
}
