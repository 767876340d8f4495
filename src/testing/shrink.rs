//! Makes a failing program smaller, one edit of its text at a time.

use super::outline::{Kind, Line, Outline, words};
use super::repair::borrow_errors;
use crate::borrowck::Checker;
use crate::lower::Program;
use crate::syntax;

/// The smallest program that deleting statements, edges, blocks, locals and items leads to, while
/// it is well typed and `still_fails` says so. A program that does not parse is returned as it is.
///
/// ```
/// use pcg_engine::testing::{Options, generate, shrink};
///
/// let has_borrow = |program: &str| program.contains("= &mut");
/// let program = (0..).map(|seed| generate(seed, &Options::default())).find(|p| has_borrow(p));
/// assert!(shrink(&program.unwrap(), has_borrow).lines().count() < 15);
/// ```
pub fn shrink(program: &str, mut still_fails: impl FnMut(&str) -> bool) -> String {
    let mut shrinker = Shrinker::new(program.to_owned(), None);
    while let Some(candidate) = shrinker.propose() {
        if still_fails(&candidate) {
            shrinker.accept(candidate);
        }
    }
    shrinker.best
}

/// A change to the lines of an [`Outline`]. Each makes the program simpler, so shrinking ends.
#[derive(Clone, Debug)]
enum Edit {
    /// Takes the effect from these lines.
    Neutralize(Vec<usize>),
    /// Replaces a terminator.
    Rewrite(usize, String),
    /// Replaces a `goto` by the contents of its target, which nothing else jumps to.
    Inline { jump: usize, start: usize },
    /// Sends the jumps to a block that only jumps on to its target.
    Bypass { start: usize },
    /// Makes a local an argument of its function, in place of the statements that assign it.
    Lift { local: usize, header: usize },
    /// Replaces a whole line.
    Replace(usize, String),
}

/// Proposes edits of the best program so far, round and round until none of them is accepted.
#[derive(Clone, Debug)]
pub(super) struct Shrinker {
    pub best: String,
    /// The checker that must go on accepting the program.
    checker: Option<Checker>,
    /// The edits of `best`, once they are needed.
    plan: Option<(Outline, Vec<Edit>)>,
    next: usize,
    refused: usize,
}

impl Shrinker {
    pub(super) fn new(best: String, checker: Option<Checker>) -> Shrinker {
        Shrinker { best, checker, plan: None, next: 0, refused: 0 }
    }

    pub(super) fn propose(&mut self) -> Option<String> {
        if self.plan.is_none() {
            let outline = Outline::new(&syntax::format(&self.best).ok()?);
            let edits = edits(&outline.lines);
            self.plan = Some((outline, edits));
        }
        let (outline, edits) = self.plan.as_ref()?;
        let current = outline.text();
        while self.refused < edits.len() {
            self.next %= edits.len();
            let mut candidate = outline.clone();
            apply(&edits[self.next], &mut candidate.lines);
            candidate.tidy();
            self.next += 1;
            self.refused += 1;
            let text = candidate.text();
            if text != current && text != self.best && self.is_valid(&text) {
                return Some(text);
            }
        }
        None
    }

    fn is_valid(&self, text: &str) -> bool {
        let program = Program::parse(text);
        program.diagnostics.is_empty()
            && self.checker.is_none_or(|checker| borrow_errors(&program, checker).is_empty())
    }

    /// Goes on from the last proposal.
    pub(super) fn accept(&mut self, candidate: String) {
        (self.best, self.plan, self.refused) = (candidate, None, 0);
        self.next = self.next.saturating_sub(1);
    }
}

/// The edits worth trying, the boldest first.
fn edits(lines: &[Line]) -> Vec<Edit> {
    let of_kind = |kind| (0..lines.len()).filter(move |&at| lines[at].kind == kind);
    let mut edits = Vec::new();
    for at in of_kind(Kind::Terminator) {
        edits.extend(simpler_terminators(&lines[at]).into_iter().map(|to| Edit::Rewrite(at, to)));
    }
    let effects: Vec<usize> = (0..lines.len())
        .filter(|&at| match lines[at].kind {
            Kind::Terminator => lines[at].text.contains('(') && lines[at].text.contains("->"),
            kind => kind == Kind::Statement,
        })
        .collect();
    for name in of_kind(Kind::Local).rev().filter_map(|at| lines[at].declared()) {
        let mentions = |at: &usize| words(&lines[*at].text).any(|word| word == name);
        edits.push(Edit::Neutralize(effects.iter().copied().filter(mentions).collect()));
    }
    for size in [16, 4, 2, 1] {
        edits.extend(effects.rchunks(size).map(|chunk| Edit::Neutralize(chunk.to_vec())));
    }
    for start in of_kind(Kind::BlockStart) {
        let name = lines[start].blocks().next();
        let mut jumps =
            of_kind(Kind::Terminator).filter(|&at| lines[at].blocks().any(|to| Some(to) == name));
        match (jumps.next(), jumps.next()) {
            _ if name == Some("bb0") => {}
            (Some(jump), None) if sole_target(&lines[jump]).is_some() => {
                edits.push(Edit::Inline { jump, start });
            }
            _ if lines.get(start + 1).and_then(sole_target).is_some() => {
                edits.push(Edit::Bypass { start });
            }
            _ => {}
        }
    }
    for at in of_kind(Kind::Item) {
        edits.extend(simpler_signatures(&lines[at].text).map(|to| Edit::Replace(at, to)));
    }
    for local in of_kind(Kind::Local) {
        let header = of_kind(Kind::Item).rfind(|&at| at < local);
        edits.extend(header.map(|header| Edit::Lift { local, header }));
    }
    edits
}

fn sole_target(line: &Line) -> Option<&str> {
    line.text.trim().strip_prefix("goto -> ")?.strip_suffix(';').filter(|to| to.starts_with("bb"))
}

fn simpler_terminators(line: &Line) -> Vec<String> {
    let targets: Vec<&str> = line.blocks().collect();
    let mut simpler = Vec::new();
    if line.text.trim() != "unreachable;" {
        simpler.push("unreachable".to_owned());
    }
    if targets.len() > 1 {
        simpler.extend(targets.iter().map(|target| format!("goto -> {target}")));
    }
    let first_word = words(&line.text).next();
    if first_word == Some("switchInt") && targets.len() > 1 {
        simpler.push(format!("goto -> [{}]", targets.join(", ")));
    }
    if first_word == Some("goto") && targets.len() > 2 {
        let without = |at: usize| [&targets[..at], &targets[at + 1..]].concat().join(", ");
        simpler.extend((0..targets.len()).map(|at| format!("goto -> [{}]", without(at))));
    }
    if let Some((action, edges)) = line.text.trim().split_once(" -> [return: ")
        && let Some((_, facts)) = edges.split_once(']')
        && let Some(target) = targets.first()
    {
        simpler.push(format!("{action} -> {target}{}", facts.trim_end_matches(';')));
    }
    simpler
}

/// The first line of a body without its result, its generics or one of its arguments.
fn simpler_signatures(line: &str) -> impl Iterator<Item = String> {
    let mut cuts = Vec::new();
    if let Some(open) = line.find('(').filter(|_| line.starts_with("fn ") && line.ends_with('{')) {
        cuts.extend(line[..open].find('<').map(|generics| generics..open));
        let (mut depth, mut start) = (0, open + 1);
        for (at, c) in line.char_indices().skip_while(|&(at, _)| at <= open) {
            match c {
                '(' | '[' | '<' => depth += 1,
                ',' if depth == 0 => cuts.push(std::mem::replace(&mut start, at + 2)..at + 2),
                ')' if depth == 0 => {
                    cuts.extend([(start - 2).max(open + 1)..at, at + 1..line.len() - 2]);
                    break;
                }
                '>' if line[..at].ends_with('-') => {}
                ')' | ']' | '>' => depth -= 1,
                _ => {}
            }
        }
    }
    cuts.retain(|cut| !cut.is_empty());
    cuts.into_iter().filter_map(|cut| Some([line.get(..cut.start)?, line.get(cut.end..)?].concat()))
}

fn apply(edit: &Edit, lines: &mut Vec<Line>) {
    match edit {
        Edit::Neutralize(positions) => positions.iter().for_each(|&at| lines[at].neutralize()),
        Edit::Rewrite(at, terminator) => lines[*at].rewrite(terminator),
        Edit::Replace(at, text) => lines[*at].text.clone_from(text),
        Edit::Lift { local, header } => {
            let line = std::mem::take(&mut lines[*local].text);
            let argument = line.trim().trim_start_matches("let ").trim_end_matches(';');
            let Some((start, rest)) = lines[*header].text.split_once('(') else { return };
            let comma = if rest.starts_with(')') { "" } else { ", " };
            lines[*header].text = format!("{start}({argument}{comma}{rest}");
            let assignment = format!("{} = ", words(argument).next().unwrap_or_default());
            let body = lines[*local..].iter_mut().take_while(|line| line.kind != Kind::Item);
            body.filter(|line| line.text.trim().starts_with(&assignment))
                .for_each(Line::neutralize);
        }
        Edit::Inline { jump, start } => {
            let contents = lines[start + 1..].iter().take_while(|line| line.kind != Kind::BlockEnd);
            let contents: Vec<Line> = contents.cloned().collect();
            lines.splice(*jump..=*jump, contents);
        }
        Edit::Bypass { start } => {
            let (header, jump) = (lines[*start].clone(), lines[start + 1].clone());
            if let (Some(from), Some(to)) = (header.blocks().next(), sole_target(&jump)) {
                let terminators = lines.iter_mut().filter(|line| line.kind == Kind::Terminator);
                terminators.for_each(|line| line.rename(from, to));
            }
        }
    }
}
