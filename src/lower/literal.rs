//! The types and values of literals.

use std::sync::Arc;

use super::{Lowered, type_error};
use crate::ir::{Mutability, Region, Scalar, Type};
use crate::syntax::ast::{Literal, LiteralKind};
use crate::syntax::integer_value;

/// The parts of a numeric literal.
struct Number<'a> {
    is_negative: bool,
    digits: &'a str,
    suffix: Option<Scalar>,
    is_float: bool,
}

impl Number<'_> {
    fn split(text: &str) -> Number<'_> {
        let unsigned = text.strip_prefix('-');
        let text = unsigned.unwrap_or(text);
        let is_hex = text.starts_with("0x");
        let start = text.bytes().position(|b| matches!(b, b'i' | b'u') || (b == b'f' && !is_hex));
        let suffix = start.and_then(|start| Scalar::named(&text[start..]));
        let digits = &text[..start.filter(|_| suffix.is_some()).unwrap_or(text.len())];
        let is_float = !is_hex && digits.bytes().any(|b| matches!(b, b'.' | b'e' | b'E'));
        Number { is_negative: unsigned.is_some(), digits, suffix, is_float }
    }
}

/// Whether the literal takes its type from where it stands.
pub(super) fn is_flexible(literal: &Literal) -> bool {
    literal.kind == LiteralKind::Number && Number::split(&literal.text.text).suffix.is_none()
}

/// The type of a literal: `expected` if it can have that, or else its own.
pub(super) fn type_of(literal: &Literal, expected: Option<&Type>) -> Lowered<Type> {
    let text = &*literal.text.text;
    let is_bytes = text.starts_with('b');
    let constant = |ty| Type::Ref(Region::STATIC, Mutability::Shared, Arc::new(ty));
    Ok(match literal.kind {
        LiteralKind::Number => Type::Scalar(number_type(literal, expected)?),
        LiteralKind::Bool => Type::Scalar(Scalar::Bool),
        LiteralKind::Char => Type::Scalar(if is_bytes { Scalar::U8 } else { Scalar::Char }),
        LiteralKind::Unit => Type::unit(),
        LiteralKind::Text if !is_bytes => constant(Type::Str),
        LiteralKind::Text => {
            let byte = Arc::new(Type::Scalar(Scalar::U8));
            constant(match expected {
                Some(Type::Ref(_, _, target)) if matches!(**target, Type::Slice(_)) => {
                    Type::Slice(byte)
                }
                _ => Type::Array(byte, Some(byte_length(text))),
            })
        }
    })
}

/// The number of bytes in `b"..."`.
fn byte_length(text: &str) -> u64 {
    let mut rest = text.as_bytes().get(2..text.len() - 1).unwrap_or_default();
    let mut length = 0;
    while !rest.is_empty() {
        (rest, length) = match rest {
            [b'\\', b'\n' | b'\r', tail @ ..] => (tail.trim_ascii_start(), length),
            [b'\\', b'x', _, _, tail @ ..] | [b'\\', _, tail @ ..] => (tail, length + 1),
            _ => (&rest[1..], length + 1),
        };
    }
    length
}

fn number_type(literal: &Literal, expected: Option<&Type>) -> Lowered<Scalar> {
    let number = Number::split(&literal.text.text);
    let scalar = match (number.suffix, expected) {
        (Some(scalar), _) => scalar,
        (None, Some(&Type::Scalar(scalar))) if scalar.is_float() => scalar,
        _ if number.is_float => Scalar::F64,
        (None, Some(&Type::Scalar(scalar))) if scalar.integer_layout().is_some() => scalar,
        _ => Scalar::I32,
    };
    let fits = match scalar.integer_layout() {
        None => number.digits.replace('_', "").parse::<f64>().is_ok(),
        Some((bits, is_signed)) => integer_value(number.digits).is_some_and(|magnitude| {
            let largest = u128::MAX >> (128 - bits + u32::from(is_signed));
            match (number.is_negative, is_signed) {
                (false, _) => magnitude <= largest,
                (true, true) => magnitude <= largest + 1,
                (true, false) => magnitude == 0,
            }
        }),
    };
    if !fits {
        let message =
            format!("`{}` is no value of the type `{}`", literal.text.text, scalar.name());
        return Err(type_error(literal.text.span, message));
    }
    Ok(scalar)
}

/// What tells the arms of a `switchInt` on a `scalar` apart.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum ArmValue<'a> {
    Bits(u128),
    Escape(&'a str),
}

/// The value of an arm. As in rustc's output, any scalar may be matched by its unsigned bits.
pub(super) fn arm_value<'a>(literal: &'a Literal, scalar: Scalar) -> Lowered<ArmValue<'a>> {
    let text = &*literal.text.text;
    let largest = match scalar.integer_layout() {
        Some((bits, _)) => u128::MAX >> (128 - bits),
        None if scalar == Scalar::Bool => 1,
        None => u128::from(char::MAX),
    };
    let number = Number::split(text);
    let magnitude = integer_value(number.digits).filter(|&magnitude| magnitude <= largest);
    let ty = Type::Scalar(scalar);
    let is_bits = is_flexible(literal) && !number.is_negative && magnitude.is_some();
    if !is_bits && type_of(literal, Some(&ty))? != ty {
        let message = format!("`{text}` is no value of the type `{}`", scalar.name());
        return Err(type_error(literal.text.span, message));
    }
    Ok(match (literal.kind, magnitude) {
        (LiteralKind::Bool, _) => ArmValue::Bits(u128::from(text == "true")),
        (_, Some(magnitude)) if number.is_negative => {
            ArmValue::Bits(magnitude.wrapping_neg() & largest)
        }
        (_, Some(magnitude)) => ArmValue::Bits(magnitude),
        _ => match text.trim_start_matches('b').chars().nth(1) {
            Some(character) if character != '\\' => ArmValue::Bits(character.into()),
            _ => ArmValue::Escape(text),
        },
    })
}
