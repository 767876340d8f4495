//! Decides expectations, and says what holds in place of one that fails.

use rustc_hash::FxHashSet;

use super::failure;
use super::parse::Fact;
use super::resolve::{Expectation, NamedPlace, Resolver, Target};
use crate::borrowck::Checker;
use crate::diagnostic::Diagnostic;
use crate::driver::Outcome;
use crate::ir::Location;
use crate::report::edge_line;
use crate::{Analysis, Cursor, Paths, Phase, Place, State};

/// A failure lists this many of the edges or actions that there are.
const MOST_LINES: usize = 8;

/// Whether a fact is true, and why.
struct Evidence {
    holds: bool,
    remark: String,
    /// The edges or actions that bear on it.
    lines: Vec<String>,
}

/// The expectations that fail under one checker, and the errors that none of them names.
pub(super) fn failures(
    expectations: &[Expectation],
    outcome: &Outcome,
    checker: Checker,
    resolver: &Resolver,
) -> Vec<Diagnostic> {
    let key = |error: &Diagnostic| (resolver.statement_at(error.span), error.kind);
    let errors: FxHashSet<_> = outcome.diagnostics().iter().map(key).collect();
    let mut reader = outcome.analysis().map(|it| Reader { analysis: it, cursor: it.cursor() });
    let (mut named, mut failures) = (FxHashSet::default(), Vec::new());
    for expectation in expectations.iter().filter(|it| it.checker.is_none_or(|c| c == checker)) {
        let evidence = match (&expectation.fact, expectation.target, &mut reader) {
            (&Fact::Error(kind), Target::Statement(at, _), _) => {
                named.insert((Some(at), kind));
                let holds = errors.contains(&(Some(at), kind));
                let has = if holds { "has" } else { "does not have" };
                Ok(Evidence {
                    holds,
                    remark: format!("the statement {has} this error"),
                    lines: vec![],
                })
            }
            (_, _, Some(reader)) => {
                reader.evidence(expectation).ok_or("no real path reaches this statement")
            }
            (_, _, None) => Err(match outcome {
                Outcome::Rejected(_) => "the function is rejected, so it has no graph",
                _ => "the analysis stopped, so the function has no graph",
            }),
        };
        let (span, text) = (expectation.whole.span(), expectation.whole.text);
        match evidence {
            Ok(evidence) if evidence.holds != expectation.is_negated => {}
            Ok(Evidence { remark, lines, .. }) => {
                let error = failure(span, format!("expected `{text}`")).label(span, remark);
                failures.push(lines.into_iter().fold(error, Diagnostic::note));
            }
            Err(why) => {
                failures.push(failure(span, format!("cannot test `{text}`")).label(span, why))
            }
        }
    }
    failures.extend(outcome.diagnostics().iter().filter(|e| !named.contains(&key(e))).cloned());
    failures
}

struct Reader<'a> {
    analysis: &'a Analysis,
    cursor: Cursor<'a>,
}

impl Reader<'_> {
    /// `None` if the point has no state.
    fn evidence(&mut self, expectation: &Expectation) -> Option<Evidence> {
        let analysis = self.analysis;
        let (state, limited) = match expectation.target {
            Target::Statement(at, phase) => {
                let state = self.cursor.seek(at, phase)?;
                (state, state.clone())
            }
            Target::Edge(from, to) => {
                let state = self.cursor.seek(Location::start(to), Phase::Initial)?;
                (state, state.entered_from(from))
            }
        };
        let via = expectation.via.as_deref();
        let applies = |paths: &Paths| via.map_or(!paths.is_empty(), |path| paths.contains(path));
        let edges = || {
            let kept: FxHashSet<_> = limited.edges().map(|(edge, _)| edge.raw).collect();
            let edges = state.edges().filter(|(edge, on)| kept.contains(&edge.raw) && applies(on));
            edges.map(|(edge, paths)| edge_line(&edge, &paths)).collect()
        };
        let find = |(local, projection): &NamedPlace| analysis.place_of(*local, projection);
        Some(match &expectation.fact {
            Fact::Capability(place, expected) => {
                let place = find(place)?;
                let found = limited.capability(&place);
                let remark = format!("`{place}` has `{found}`");
                Evidence { holds: found == *expected, remark, lines: Vec::new() }
            }
            Fact::Blocked { place, by } => {
                let (place, holder) = (find(place)?, find(by)?);
                let holds = applies(&limited.blocked_by(&place, &holder));
                let remark = describe_blocking(state, &place, &holder);
                let lines = if holds == expectation.is_negated { edges() } else { Vec::new() };
                Evidence { holds, remark, lines: abridge(lines) }
            }
            Fact::Edge(text) => search("edge", text, edges()),
            Fact::Action(text) => {
                let actions = match expectation.target {
                    Target::Statement(at, phase) => analysis.actions(at, phase),
                    Target::Edge(from, to) => analysis.edge_actions(from, to)?,
                };
                let actions = actions.iter().filter(|action| applies(&action.paths()));
                search("action", text, actions.map(ToString::to_string).collect())
            }
            Fact::Error(_) => unreachable!("an error belongs to a statement and needs no state"),
        })
    }
}

fn describe_blocking(state: &State, place: &Place, holder: &Place) -> String {
    match state.blocked_by(place, holder) {
        paths if paths.is_empty() => format!("no chain leads from `{place}` to `{holder}`"),
        paths if paths.is_all() => format!("`{holder}` blocks `{place}` on every path"),
        paths => format!("`{holder}` blocks `{place}` {paths}"),
    }
}

/// Looks for a line that contains `text`. `noun` is what the lines are.
fn search(noun: &str, text: &str, mut lines: Vec<String>) -> Evidence {
    let holds = lines.iter().any(|line| line.contains(text));
    lines.retain(|line| !holds || line.contains(text));
    let remark = match (holds, lines.is_empty()) {
        (true, _) => format!("there is such an {noun}"),
        (false, true) => format!("there is no {noun} here"),
        (false, false) => format!("no {noun} here has this text"),
    };
    Evidence { holds, remark, lines: abridge(lines) }
}

fn abridge(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MOST_LINES + 1 {
        let hidden = lines.drain(MOST_LINES..).count();
        lines.push(format!("and {hidden} more, which `pcg analyze` shows"));
    }
    lines
}
