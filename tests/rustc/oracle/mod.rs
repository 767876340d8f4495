//! Compares both checkers with rustc, function by function.
//!
//! NLL must give rustc's verdict, and Polonius must accept what `-Zpolonius=next` does. Where only
//! we reject a function, one excuse counts: once a [`Construct`] in it is spelt out, rustc rejects
//! it too, at a statement that we blame.

mod compiler;
mod generated;
mod tally;

use std::collections::BTreeSet;

use compiler::{Answer, ask};
pub use generated::generated;
use pcg_engine::Diagnostic;
use pcg_engine::internals::borrowck::{self, Checker};
use pcg_engine::internals::cfg_of;
use pcg_engine::internals::lower::Program;
use pcg_engine::ir::{Body, Location};
use pcg_engine::testing::shrink;
pub use tally::Tally;

use crate::custom_mir::{self, Construct, Module};

/// A function, and how to find it again.
pub struct Subject {
    pub origin: String,
    pub body: Body,
}

/// A disagreement.
#[derive(Clone, Debug)]
pub struct Failure {
    origin: String,
    checker: Checker,
    we_accept: bool,
    /// Both verdicts, and the function as a `.mir` file.
    text: String,
}

struct Case<'a> {
    subject: &'a Subject,
    module: &'a Module,
    errors: Vec<Diagnostic>,
}

/// Compares the verdicts on these functions, and adds the outcome to the tally.
pub fn compare(subjects: &[Subject], tally: &mut Tally) {
    let mut printed = Vec::new();
    for subject in subjects {
        match custom_mir::module(&subject.body, &[]) {
            Ok(module) => printed.push((subject, module)),
            Err(feature) => *tally.skipped.entry(feature).or_default() += 1,
        }
    }
    for checker in [Checker::Nll, Checker::Polonius] {
        let cases = printed.iter().map(|(subject, module)| Case::new(subject, module, checker));
        // Polonius may accept more than rustc does, so only its rejections are in question.
        let cases = cases.filter(|case| checker == Checker::Nll || !case.errors.is_empty());
        judge(cases.collect(), checker, tally);
    }
}

fn judge(cases: Vec<Case>, checker: Checker, tally: &mut Tally) {
    let answers = ask(&Vec::from_iter(cases.iter().map(|case| case.module)), checker);
    let mut only_ours = Vec::new();
    for (case, answer) in cases.into_iter().zip(answers) {
        let kinds: BTreeSet<_> = case.errors.iter().map(|error| error.kind).collect();
        let counts = tally.of(checker);
        match (kinds.is_empty(), answer.kinds.is_empty()) {
            _ if !answer.complaints.is_empty() => {
                tally.failures.push(case.failure(checker, &answer))
            }
            (true, true) if answer.crash.is_none() => counts.accepted += 1,
            (false, false) => {
                counts.rejected += 1;
                counts.same_kinds += usize::from(kinds == answer.kinds);
            }
            (true, _) => tally.failures.push(case.failure(checker, &answer)),
            (false, true) => match answer.crash {
                Some(crash) => *counts.crashed.entry(crash).or_default() += 1,
                None => only_ours.push(case),
            },
        }
    }
    excuse(&only_ours, checker, tally);
}

/// Asks again about each function, once for each construct that it has and once for all.
fn excuse(cases: &[Case], checker: Checker, tally: &mut Tally) {
    let mut variants = Vec::new();
    for (index, case) in cases.iter().enumerate() {
        for construct in Construct::ALL.map(Some).into_iter().chain([None]) {
            let spelt_out =
                if construct.is_some() { construct.as_slice() } else { &Construct::ALL };
            let module = custom_mir::module(&case.subject.body, spelt_out).ok();
            let module = module.filter(|module| module.lines != case.module.lines);
            let name = construct.map_or("several".to_owned(), |each| format!("{each:?}"));
            variants.extend(module.map(|module| (index, name, module)));
        }
    }
    let answers = ask(&Vec::from_iter(variants.iter().map(|variant| &variant.2)), checker);
    for (index, case) in cases.iter().enumerate() {
        let confirmed = (variants.iter().zip(&answers))
            .find(|(variant, answer)| variant.0 == index && case.is_confirmed_by(answer));
        match confirmed {
            Some((variant, _)) => {
                *tally.of(checker).stricter.entry(variant.1.clone()).or_default() += 1
            }
            None => tally.failures.push(case.failure(checker, &Answer::default())),
        }
    }
}

impl<'a> Case<'a> {
    fn new(subject: &'a Subject, module: &'a Module, checker: Checker) -> Case<'a> {
        let result = borrowck::check(&subject.body, &cfg_of(&subject.body), checker);
        Case { subject, module, errors: result.err().unwrap_or_default() }
    }

    fn is_confirmed_by(&self, answer: &Answer) -> bool {
        let mut spans = answer.locations.iter().map(|&at| self.subject.body.span_at(at));
        answer.complaints.is_empty()
            && (spans.any(|span| self.errors.iter().any(|error| error.span == span))
                || answer.results.iter().any(|&result| self.dangles_after(result)))
    }

    /// We blame a returned borrow on the end of its owner's storage, which follows the result.
    fn dangles_after(&self, result: Location) -> bool {
        let body = &self.subject.body;
        let (mut seen, mut pending) = (BTreeSet::new(), vec![result]);
        while let Some(at) = pending.pop() {
            if !seen.insert(at) {
                continue;
            }
            if at == body.end(at.block) {
                let terminator = &body.blocks[at.block].terminator.kind;
                terminator.each_successor(|next, _| pending.push(Location::start(next)));
            } else {
                pending.push(Location { index: at.index + 1, ..at });
            }
        }
        let mut dangling = self.errors.iter().filter(|error| error.kind == "dangling-borrow");
        dangling.any(|error| seen.iter().any(|&at| body.span_at(at) == error.span))
    }

    fn failure(&self, checker: Checker, answer: &Answer) -> Failure {
        let Subject { origin, body } = self.subject;
        let ours: Vec<_> = self.errors.iter().map(|error| (error.kind, &error.message)).collect();
        let at = answer.locations.iter().map(|&at| body.display_location(at).to_string());
        let text = format!(
            "// {origin}, {checker:?}\n// we say {ours:?}\n// rustc says {:?} at {:?} {:?} {:?}\n{}",
            answer.kinds,
            Vec::from_iter(at),
            answer.complaints,
            answer.crash,
            pcg_engine::internals::print::program(&body.items, std::slice::from_ref(body)),
        );
        Failure { origin: origin.clone(), checker, we_accept: ours.is_empty(), text }
    }
}

impl Failure {
    /// The same disagreement on a function that is as small as can be found.
    fn shrunk(&self) -> Failure {
        let mut smallest = self.clone();
        shrink(&self.text, |source| {
            let Some(body) = Program::parse(source).bodies.pop() else { return false };
            let subject = Subject { origin: self.origin.clone(), body };
            let Ok(module) = custom_mir::module(&subject.body, &[]) else { return false };
            let (case, mut tally) = (Case::new(&subject, &module, self.checker), Tally::default());
            if case.errors.is_empty() == self.we_accept {
                judge(vec![case], self.checker, &mut tally);
            }
            tally.failures.pop().map(|failure| smallest = failure).is_some()
        });
        smallest
    }
}
