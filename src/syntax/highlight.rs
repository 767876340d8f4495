//! Sorts the tokens of a text by the colour that they deserve.

use super::context::settle_keywords;
use super::lexer::{Kind, Token, tokens};
use crate::ir::Span;

/// Each token that is no punctuation or plain name, with a word for its kind. Any text will do.
pub(crate) fn highlight(source: &str) -> Vec<(Span, &'static str)> {
    let (comments, mut code): (Vec<Token>, Vec<Token>) =
        tokens(source).partition(|token| token.kind == Kind::Comment);
    settle_keywords(&mut code);
    let class = |token: &Token| match token.kind {
        Kind::Comment => Some("comment"),
        Kind::Lifetime => Some("lifetime"),
        Kind::Number | Kind::Char | Kind::Text | Kind::Bool => Some("literal"),
        Kind::Name => {
            let number = token.text(source).strip_prefix("bb")?;
            number.parse::<u32>().is_ok().then_some("block")
        }
        kind => {
            (Kind::As as u8..=Kind::Qualifier as u8).contains(&(kind as u8)).then_some("keyword")
        }
    };
    comments.iter().chain(&code).filter_map(|token| Some((token.span, class(token)?))).collect()
}
