//! Literals, made from Rust's own values.

use super::emit::Emitter;
use crate::syntax::ast::{self, LiteralKind};

/// A literal. Any number, `bool`, `char`, `&str`, `&[u8]` or `()` converts to one of its own type.
///
/// A float must be finite. For the others, use [`Operand::typed`](super::Operand::typed).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Literal {
    kind: LiteralKind,
    text: String,
    /// The type of a number.
    suffix: Option<&'static str>,
    is_finite: bool,
}

impl Literal {
    fn new(kind: LiteralKind, text: String) -> Literal {
        Literal { kind, text, suffix: None, is_finite: true }
    }

    /// A number that takes the type that is needed where it stands, as one with no suffix does.
    /// Any other literal stays as it is.
    pub fn untyped(value: impl Into<Literal>) -> Literal {
        Literal { suffix: None, ..value.into() }
    }

    pub(super) fn emit(&self, emitter: &mut Emitter) -> ast::Literal<'static> {
        if !self.is_finite {
            emitter.error(format!("`{}` is no literal: a float must be finite", self.text));
        }
        let text = match self.suffix {
            Some(suffix) => emitter.spelt(format!("{}_{suffix}", self.text)),
            None => emitter.spelt(&self.text),
        };
        ast::Literal { kind: self.kind, text }
    }
}

macro_rules! numbers {
    ($is_finite:expr => $($number:ident)*) => { $(
        impl From<$number> for Literal {
            fn from(value: $number) -> Literal {
                Literal {
                    suffix: Some(stringify!($number)),
                    is_finite: $is_finite(value),
                    ..Literal::new(LiteralKind::Number, format!("{value:?}"))
                }
            }
        }
    )* };
}

numbers!(|_| true => i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
numbers!(f32::is_finite => f32);
numbers!(f64::is_finite => f64);

impl From<bool> for Literal {
    fn from(value: bool) -> Literal {
        Literal::new(LiteralKind::Bool, value.to_string())
    }
}

impl From<char> for Literal {
    fn from(value: char) -> Literal {
        Literal::new(LiteralKind::Char, format!("{value:?}"))
    }
}

impl From<&str> for Literal {
    fn from(value: &str) -> Literal {
        Literal::new(LiteralKind::Text, format!("{value:?}"))
    }
}

impl From<&[u8]> for Literal {
    fn from(value: &[u8]) -> Literal {
        Literal::new(LiteralKind::Text, format!("b\"{}\"", value.escape_ascii()))
    }
}

impl From<()> for Literal {
    fn from((): ()) -> Literal {
        Literal::new(LiteralKind::Unit, "()".to_owned())
    }
}
