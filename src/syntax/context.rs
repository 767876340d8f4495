//! What is decided about a token from its neighbours, before the grammar sees it.
//!
//! The text is cut into items, so that an error in one cannot spill into the next. Within an item,
//! a word like `drop` is a keyword only where it stands in that role, rustc's noise is dropped,
//! and nesting is bounded, so that no tree is ever built that is too deep to walk or to free.

use super::Limits;
use super::lexer::{self, Census, Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::ir::Span;

/// Calls `visit` with the tokens of each item.
pub(super) fn each_item(source: &str, mut visit: impl FnMut(&mut [Token])) {
    each_batch(source, 0, |tokens, lengths| lengths.iter().for_each(|_| visit(tokens)));
}

/// Calls `visit` with the tokens of some whole items, and how many each has, whenever there are at
/// least `size` of them. Returns the spans of the comments.
pub(super) fn each_batch(
    source: &str,
    size: usize,
    mut visit: impl FnMut(&mut [Token], &[usize]),
) -> Vec<Span> {
    let (mut comments, mut lengths) = (Vec::new(), Vec::new());
    let mut tokens: Vec<Token> = Vec::with_capacity(size.min(source.len() / 2));
    let mut start = 0;
    for token in lexer::tokens(source) {
        if token.kind == Kind::Comment {
            comments.push(token.span);
            continue;
        }
        if let Some(length) = item_start(&tokens[start..], token.kind).filter(|&it| it > 0) {
            lengths.push(length);
            start += length;
            if start >= size {
                visit(&mut tokens[..start], &lengths);
                tokens.drain(..std::mem::take(&mut start));
                lengths.clear();
            }
        }
        tokens.push(token);
    }
    lengths.extend((start < tokens.len()).then(|| tokens.len() - start));
    visit(&mut tokens, &lengths);
    comments
}

/// Where a new item starts, if the last of `tokens` and `next` are a pair that only opens items.
#[inline(always)]
fn item_start(tokens: &[Token], next: Kind) -> Option<usize> {
    use Kind::*;
    let (last, before) = tokens.split_last()?;
    let follows_item =
        || before.last().is_some_and(|t| matches!(t.kind, Semicolon | CloseBrace | Qualifier));
    let opens = match last.kind {
        // rustc writes `Retag([fn entry] p)`.
        Fn => next.is_word() && before.last().is_none_or(|token| token.kind != OpenBracket),
        Struct | Enum => next.is_word(),
        Static => next.is_word() || next == Mut,
        Union | Opaque | Const => next.is_word() && follows_item(),
        Impl => (next.is_word() || next == Less) && follows_item(),
        _ => false,
    };
    let is_qualifier = |token: &&Token| matches!(token.kind, Qualifier | Text);
    opens.then(|| before.len() - before.iter().rev().take_while(is_qualifier).count())
}

pub(super) fn is_function(item: &[Token]) -> bool {
    let first = item.iter().find(|token| !matches!(token.kind, Kind::Qualifier | Kind::Text));
    first.is_some_and(|token| token.kind == Kind::Fn)
}

/// Turns each word that does not stand where it is a keyword into a name.
pub(super) fn settle_keywords(tokens: &mut [Token]) {
    let in_function = is_function(tokens);
    let mut previous = Kind::Semicolon;
    for index in 0..tokens.len() {
        let kind = tokens[index].kind;
        if kind != Kind::Name && kind.is_word() {
            let ahead = |n: usize| tokens.get(index + n).map_or(Kind::Invalid, |token| token.kind);
            let may_be =
                in_function || matches!(kind, Kind::Union | Kind::Opaque | Kind::Qualifier);
            if !(may_be && is_keyword(previous, kind, [ahead(1), ahead(2), ahead(3)])) {
                tokens[index].kind = Kind::Name;
            }
        }
        previous = tokens[index].kind;
    }
}

fn is_keyword(previous: Kind, word: Kind, [next, second, third]: [Kind; 3]) -> bool {
    use Kind::*;
    let starts_line = matches!(previous, Semicolon | OpenBrace | CloseBrace);
    let starts_rvalue = previous == Equals;
    // A function of the same name would be given operands, or nothing.
    let takes_place = || {
        let is_operand = second.is_literal()
            || matches!(second, Move | Const | CloseParen)
            || (second == Copy && (third.is_word() || matches!(third, Star | OpenParen)));
        next == OpenParen && !is_operand
    };
    match word {
        Copy => {
            !matches!(previous, Fn | Dot | Move | Copy | Let)
                && (next.is_word() || next == Star || takes_place())
        }
        Union | Opaque => (starts_line || previous == Qualifier) && next.is_word(),
        Raw => previous == Ampersand && matches!(next, Const | Mut),
        TwoPhase => matches!(previous, Ampersand | Lifetime) && next == Mut,
        Fake => matches!(previous, Ampersand | Lifetime) && next == Name,
        Discriminant => (starts_line || starts_rvalue) && takes_place(),
        Len => starts_rvalue && takes_place(),
        ShallowInitBox | Yield => starts_rvalue && next == OpenParen,
        StorageLive | StorageDead | FakeRead | PlaceMention | Deinit | Retag | Hint => {
            starts_line && takes_place()
        }
        Drop if starts_line => takes_place(),
        Drop => {
            let follows_type =
                matches!(previous, Name | Greater | CloseParen | CloseBracket | Bang);
            follows_type && next == OpenParen
        }
        SwitchInt | Assert => starts_line && next == OpenParen,
        Nop | Return | Unreachable | Resume | CoroutineDrop | Terminate | Goto | FalseEdge
        | FalseUnwind => {
            let is_place = matches!(next, Equals | Dot | Position | OpenBracket | Colon);
            starts_line && !is_place && (next != OpenParen || word == Terminate && takes_place())
        }
        Tailcall => starts_line && (next.is_word() || next == Move),
        Asm => starts_line && next == Bang,
        Scope => starts_line && next == Number && matches!(second, OpenBrace | OpenParen),
        Debug => starts_line && next.is_word() && matches!(second, FatArrow | Dot | Position),
        Qualifier => {
            next.is_word() || matches!(next, Fn | Impl | Struct | Enum | Static | Const | Text)
        }
        _ => false,
    }
}

/// Drops `scope N { }` around declarations, `debug x => p;`, `pub`, `unsafe` and `extern "C"`.
pub(super) fn drop_noise(tokens: &mut [Token]) -> &[Token] {
    let is_noise =
        |token: &Token| matches!(token.kind, Kind::Scope | Kind::Debug | Kind::Qualifier);
    if !tokens.iter().any(is_noise) {
        return tokens;
    }
    let mut open_scopes = 0_usize;
    let mut open_braces = 0_usize;
    let mut skip_through = None;
    let mut previous = Kind::Invalid;
    let mut is_kept = |token: Token| {
        let follows_qualifier = std::mem::replace(&mut previous, token.kind) == Kind::Qualifier;
        match (skip_through, token.kind) {
            (Some(end), kind) => skip_through = Some(end).filter(|_| kind != end),
            (None, Kind::Scope) => {
                open_scopes += 1;
                skip_through = Some(Kind::OpenBrace);
            }
            (None, Kind::Debug) => skip_through = Some(Kind::Semicolon),
            (None, Kind::Qualifier) => {}
            (None, Kind::Text) if follows_qualifier => {}
            (None, Kind::CloseBrace) if open_scopes > 0 && open_braces == 1 => open_scopes -= 1,
            (None, kind) => {
                open_braces += usize::from(kind == Kind::OpenBrace);
                open_braces = open_braces.saturating_sub(usize::from(kind == Kind::CloseBrace));
                return true;
            }
        }
        false
    };
    let mut kept = 0;
    for index in 0..tokens.len() {
        if is_kept(tokens[index]) {
            tokens[kept] = tokens[index];
            kept += 1;
        }
    }
    &tokens[..kept]
}

/// Fails at the first token that lies under too many brackets, prefixes and projections.
pub(super) fn check_nesting(
    tokens: &[Token],
    census: &Census,
    limits: &Limits,
) -> Result<(), Diagnostic> {
    use Kind::*;
    const OPENING: [Kind; 4] = [OpenParen, OpenBracket, OpenBrace, Less];
    const EXTENDING: [Kind; 5] = [Ampersand, Star, Arrow, Dot, Position];
    if census.count(&OPENING) + census.count(&EXTENDING) <= limits.nesting {
        return Ok(());
    }
    // The depth just inside each open bracket, to which a separator returns.
    let mut floors: Vec<(Kind, usize)> = Vec::new();
    let mut depth = 0;
    for token in tokens {
        match token.kind {
            kind if OPENING.contains(&kind) => {
                depth += 1;
                floors.push((kind, depth));
            }
            kind if EXTENDING.contains(&kind) => depth += 1,
            // An index is one more projection.
            CloseBracket => depth = floors.pop().map_or(0, |(_, floor)| floor),
            CloseParen | CloseBrace | Greater => {
                depth = floors.pop().map_or(0, |(_, floor)| floor - 1);
            }
            Comma | Semicolon => depth = floors.last().map_or(0, |&(_, floor)| floor),
            Equals | Let => {
                // Only braces stay open here. Any other bracket is a syntax error of its own.
                while floors.pop_if(|(kind, _)| *kind != OpenBrace).is_some() {}
                depth = floors.last().map_or(0, |&(_, floor)| floor);
            }
            _ => continue,
        }
        if depth > limits.nesting {
            return Err(limits.too_deep("this", token.span));
        }
    }
    Ok(())
}
