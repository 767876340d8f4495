//! Operands, and the constants among them.

use super::body::{Converter, Operand};
use super::names::short_path;
use super::shapes::Lesson;
use crate::import::read::{
    RawStatement, Result, Ty, closing, find_outside, rfind_outside, unknown,
};
use crate::ir::Scalar;

pub(super) fn is_operand(text: &str) -> bool {
    ["move ", "copy ", "const ", "ConstValue("].iter().any(|prefix| text.starts_with(prefix))
}

/// For `ConstValue(ZeroSized: SIGNATURE {PATH})`, the signature and the path.
pub(super) fn function_item(text: &str) -> Option<(&str, &str)> {
    let ty = text.strip_prefix("ConstValue(ZeroSized: ")?.strip_suffix("})")?;
    rfind_outside(ty, " {")
}

impl<'a> Converter<'a> {
    /// Reads the comments that give the types of a statement's named constants.
    pub(super) fn note_constants(&mut self, statement: &RawStatement<'a>) {
        let constants = statement
            .notes
            .iter()
            .filter_map(|note| note.strip_prefix("// + const_: Const { ty: "));
        let typed = constants.filter_map(|constant| find_outside(constant, ", val: "));
        self.constant_types =
            typed.filter(|(_, value)| !value.starts_with("Value(")).rev().collect();
    }

    pub(super) fn operand(&mut self, text: &str) -> Result<Operand> {
        if let Some(place) = text.strip_prefix("move ") {
            return self.place(place).map(Operand::Move);
        }
        if let Some(place) = text.strip_prefix("copy ") {
            let place = self.place(place)?;
            self.lessons.push(Lesson::Copied(place.ty.clone()));
            return Ok(Operand::Copy(place));
        }
        let constant = text.strip_prefix("const ").unwrap_or(text);
        let wrapped = ["ConstValue", "ValTree"]
            .iter()
            .find_map(|wrapper| closing(constant.strip_prefix(wrapper)?));
        if let Some((value, ty)) = wrapped.and_then(|(inside, _)| find_outside(inside, ": ")) {
            let ty = Ty::parse(ty)?;
            return Ok(match (literal(value, &ty), function_item(text)) {
                (Some(literal), _) => Operand::Literal(literal, ty),
                (None, Some((_, path))) => Operand::Named(short_path(path) + "::ITEM", ty),
                (None, None) => Operand::Named("VALUE".into(), ty),
            });
        }
        if constant.len() == text.len() {
            return Err(unknown("operand", text));
        }
        // A note names its constant, which tells it from those that have no note.
        let name = short_path(constant);
        let own =
            name.rsplit("::").find(|segment| !segment.starts_with("promoted[")).unwrap_or_default();
        let is_own = |note: &mut (&str, &str)| {
            !own.starts_with(char::is_alphabetic)
                || name.contains("promoted[")
                || note.1.replace('#', "").contains(own.split('/').next().unwrap_or(own))
        };
        let ty = self
            .constant_types
            .pop_if(is_own)
            .map_or(Ok(Ty::Unprinted), |(ty, _)| Ty::parse(ty))?;
        Ok(Operand::Named(name, ty))
    }
}

/// The IR's literal for a value, if it has one.
fn literal(value: &str, ty: &Ty) -> Option<String> {
    let name = match ty {
        Ty::Tuple(parts) if parts.is_empty() => return Some("()".into()),
        Ty::Plain(name) => *name,
        _ => return None,
    };
    let digits =
        value.strip_prefix("Scalar(0x").or(value.strip_prefix("Leaf(0x"))?.strip_suffix(')')?;
    let bits = u128::from_str_radix(digits, 16).ok()?;
    let finite = |float: f64| float.is_finite().then(|| format!("{float:?}_{name}"));
    match Scalar::named(name)? {
        Scalar::Bool => Some((bits != 0).to_string()),
        Scalar::Char => Some(format!("{:?}", char::from_u32(bits.try_into().ok()?)?)),
        Scalar::F32 => finite(f32::from_bits(bits.try_into().ok()?).into()),
        Scalar::F64 => finite(f64::from_bits(bits.try_into().ok()?)),
        Scalar::F16 | Scalar::F128 => None,
        _ if name.starts_with('u') => Some(format!("{bits}_{name}")),
        _ => {
            let unused = 128usize.checked_sub(4 * digits.len()).filter(|&unused| unused < 128)?;
            Some(format!("{}_{name}", (bits << unused).cast_signed() >> unused))
        }
    }
}
