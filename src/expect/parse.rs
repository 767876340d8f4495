//! The syntax of an expectation. Nothing here looks at the function.

use super::{CHECKERS, Checked, failure};
use crate::borrowck::Checker;
use crate::diagnostic::{Diagnostic, closest};
use crate::ir::Span;
use crate::{Capability, Phase};

/// The errors that a well-typed function can get.
const ERROR_KINDS: [&str; 8] = [
    "uninitialized",
    "use-after-move",
    "borrow-conflict",
    "dangling-borrow",
    "move-out-of-borrow",
    "write-through-shared",
    "lifetime",
    "unsupported",
];

const CAPABILITIES: [Capability; 5] = [
    Capability::Exclusive,
    Capability::Read,
    Capability::Write,
    Capability::ShallowExclusive,
    Capability::None,
];

/// A piece of the source, with no white space at either end.
#[derive(Clone, Copy)]
pub(super) struct Text<'s> {
    pub text: &'s str,
    pub start: u32,
}

/// An expectation as it is written.
pub(super) struct Written<'s> {
    /// All that follows the `//~`.
    pub whole: Text<'s>,
    pub qualifiers: Qualifiers<'s>,
    pub is_negated: bool,
    pub fact: Fact<'s, Text<'s>>,
}

#[derive(Default)]
pub(super) struct Qualifiers<'s> {
    pub checker: Option<Checker>,
    pub phase: Option<Phase>,
    pub subject: Option<Subject<'s>>,
    pub via: Option<Vec<Text<'s>>>,
}

/// What an expectation is about, if not the statement before it.
pub(super) enum Subject<'s> {
    Statement { block: Text<'s>, index: Text<'s> },
    Edge { from: Text<'s>, to: Text<'s> },
}

/// A fact about places of type `P`.
pub(super) enum Fact<'s, P> {
    Capability(P, Capability),
    Blocked { place: P, by: P },
    Edge(&'s str),
    Action(&'s str),
    Error(&'static str),
}

impl<'s> Text<'s> {
    pub fn span(self) -> Span {
        Span { start: self.start, end: self.start + self.text.len() as u32 }
    }

    fn slice(self, from: usize, to: usize) -> Text<'s> {
        let rest = self.text[from..to].trim_start();
        Text { text: rest.trim_end(), start: self.start + (to - rest.len()) as u32 }
    }

    fn after(self, length: usize) -> Text<'s> {
        self.slice(length, self.text.len())
    }

    fn strip_prefix(self, prefix: &str) -> Option<Text<'s>> {
        self.text.starts_with(prefix).then(|| self.after(prefix.len()))
    }

    fn split_once(self, separator: &str) -> Option<(Text<'s>, Text<'s>)> {
        let at = self.text.find(separator)?;
        Some((self.slice(0, at), self.after(at + separator.len())))
    }

    /// The letters, digits and underscores that it starts with, and the rest.
    fn word(self) -> (Text<'s>, Text<'s>) {
        let end = self.text.find(|c: char| !c.is_alphanumeric() && c != '_');
        let end = end.unwrap_or(self.text.len());
        (self.slice(0, end), self.after(end))
    }

    /// What follows a keyword, unless that is the name of a local here.
    fn after_keyword(self, keyword: &str) -> Option<Text<'s>> {
        let rest = self.strip_prefix(keyword)?;
        let is_apart = rest.text.is_empty() || rest.start > self.start + keyword.len() as u32;
        let is_local = rest.text.starts_with(':') || rest.text.starts_with("blocked by ");
        (is_apart && !is_local).then_some(rest)
    }

    fn error(self, message: impl Into<String>) -> Box<Diagnostic> {
        Box::new(failure(self.span(), message))
    }

    /// It is not one of `known`, which are what may stand here.
    fn unknown(self, what: &str, known: &[&str]) -> Box<Diagnostic> {
        let help = match closest(self.text, known.iter().copied()) {
            Some(name) => format!("did you mean `{name}`?"),
            None => format!("expected one of `{}`", known.join("`, `")),
        };
        Box::new(failure(self.span(), format!("unknown {what} `{}`", self.text)).help(help))
    }
}

pub(super) fn name_of(checker: Checker) -> &'static str {
    match checker {
        Checker::Nll => "nll",
        Checker::Polonius => "polonius",
    }
}

/// The text after the `//~`, if the comment is an expectation.
pub(super) fn marked(source: &str, comment: Span) -> Option<Text<'_>> {
    let text = &source[comment.start as usize..comment.end as usize];
    Text { text, start: comment.start }.strip_prefix("//~")
}

pub(super) fn expectation(whole: Text) -> Checked<Written> {
    let (mut qualifiers, mut rest, mut is_negated) = (Qualifiers::default(), whole, false);
    while let Some(qualifier) = rest.strip_prefix("@") {
        rest = qualifiers.read(qualifier)?;
    }
    while let Some(negated) = rest.after_keyword("not") {
        (rest, is_negated) = (negated, !is_negated);
    }
    let fact = fact(rest)?;
    let is_on_edge = matches!(qualifiers.subject, Some(Subject::Edge { .. }));
    if is_on_edge && qualifiers.phase.is_some_and(|phase| phase != Phase::Initial) {
        return Err(whole.error("a CFG edge has no phases: it ends in its target's `initial`"));
    }
    if matches!(fact, Fact::Error(_))
        && (is_on_edge || qualifiers.phase.is_some() || qualifiers.via.is_some())
    {
        return Err(whole.error("an error belongs to a statement, not to a phase, edge or path"));
    }
    Ok(Written { whole, qualifiers, is_negated, fact })
}

impl<'s> Qualifiers<'s> {
    /// Takes the qualifier that `text` starts with, and gives the rest.
    fn read(&mut self, text: Text<'s>) -> Checked<Text<'s>> {
        let (name, mut rest) = text.word();
        let phase = Phase::ALL.into_iter().find(|phase| phase.name() == name.text);
        let checker = CHECKERS.into_iter().find(|&checker| name_of(checker) == name.text);
        let (what, is_repeated) = if let Some(phase) = phase {
            ("phase", self.phase.replace(phase).is_some())
        } else if let Some(checker) = checker {
            ("checker", self.checker.replace(checker).is_some())
        } else if name.text == "via" {
            let list = rest.strip_prefix("(").and_then(|inside| inside.split_once(")"));
            let (mut list, after) = list.ok_or_else(|| name.error("expected `@via(bb0, ...)`"))?;
            let mut blocks = Vec::new();
            while let Some((block, others)) = list.split_once(",") {
                blocks.push(block);
                list = others;
            }
            blocks.push(list);
            rest = after;
            ("path", self.via.replace(blocks).is_some())
        } else if name.text.starts_with("bb") {
            let subject;
            (subject, rest) = Subject::read(name, rest)?;
            ("statement or CFG edge", self.subject.replace(subject).is_some())
        } else {
            let others = ["nll", "polonius", "via(..)", "bbN[i]", "bbN->bbM"];
            return Err(name.unknown("qualifier", &[Phase::ALL.map(Phase::name), others].concat()));
        };
        if is_repeated {
            return Err(name.error(format!("an expectation takes only one {what}")));
        }
        Ok(rest)
    }
}

impl<'s> Subject<'s> {
    fn read(block: Text<'s>, rest: Text<'s>) -> Checked<(Subject<'s>, Text<'s>)> {
        if let Some((to, rest)) = rest.strip_prefix("->").map(Text::word) {
            return Ok((Subject::Edge { from: block, to }, rest));
        }
        let index = rest.strip_prefix("[").and_then(|inside| inside.split_once("]"));
        let (index, rest) = index.ok_or_else(|| {
            block.error("expected a statement, as in `@bb2[0]`, or a CFG edge, as in `@bb2->bb3`")
        })?;
        Ok((Subject::Statement { block, index }, rest))
    }
}

fn fact<'s>(text: Text<'s>) -> Checked<Fact<'s, Text<'s>>> {
    let quoted = |rest: Text<'s>| match rest.text {
        "" => Err(text.error(format!("`{}` needs the text to look for", text.text))),
        quoted => Ok(quoted),
    };
    if text.text.starts_with('@') {
        Err(text.error("qualifiers come before `not`"))
    } else if let Some(rest) = text.after_keyword("edge") {
        quoted(rest).map(Fact::Edge)
    } else if let Some(rest) = text.after_keyword("action") {
        quoted(rest).map(Fact::Action)
    } else if let Some(kind) = text.after_keyword("error") {
        let known = ERROR_KINDS.into_iter().find(|&known| known == kind.text);
        known.map(Fact::Error).ok_or_else(|| kind.unknown("kind of error", &ERROR_KINDS))
    } else if let Some((place, by)) = text.split_once(" blocked by ") {
        Ok(Fact::Blocked { place, by })
    } else if let Some(colon) = text.text.rfind(':') {
        let name = text.after(colon + 1);
        let known = CAPABILITIES.into_iter().find(|known| known.to_string() == name.text);
        let message = format!("unknown capability `{}`", name.text);
        let unknown = failure(name.span(), message).help("expected `E`, `R`, `W`, `e` or `none`");
        Ok(Fact::Capability(text.slice(0, colon), known.ok_or(unknown)?))
    } else {
        let help = "a fact is `PLACE: CAPABILITY`, `PLACE blocked by PLACE`, `edge TEXT`, \
                    `action TEXT` or `error KIND`";
        Err(Box::new(failure(text.span(), "expected a fact").help(help)))
    }
}
