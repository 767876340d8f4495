//! Converts the dumps of one crate, and lays the bodies out in files.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::convert::{Converted, Function, Knowledge, Shapes, convert, function_name, write_file};
use super::cross_check::{self, Answers};
use super::read::{Dump, Result};
use crate::lower::Program;
use crate::syntax;

/// A converted body, with where it comes from.
struct Imported {
    name: String,
    body: Converted,
    /// The source file, as the compiler names it, and the line.
    origin: (String, u32),
    /// The file and line of its `impl`, if it is a method called `drop`.
    dropping: Option<(String, usize)>,
    answers: Answers,
}

/// What became of some bodies.
#[derive(Debug, Default)]
pub(crate) struct Harvest {
    /// File names without `.mir`, with their text.
    pub(crate) files: Vec<(String, String)>,
    pub(crate) imported: usize,
    /// The name of each body that was left out, with the reason.
    pub(crate) left_out: Vec<(String, String)>,
    /// How many bodies the cross-check agrees on, and the others with the first difference.
    pub(crate) agreed: usize,
    pub(crate) disagreed: Vec<(String, String)>,
}

impl Harvest {
    pub(crate) fn absorb(&mut self, other: Harvest) {
        self.files.extend(other.files);
        self.imported += other.imported;
        self.left_out.extend(other.left_out);
        self.agreed += other.agreed;
        self.disagreed.extend(other.disagreed);
    }
}

fn read(name: &str, text: &str, knowledge: &Knowledge, cross_checks: bool) -> Result<Imported> {
    let dump = Dump::parse(text)?;
    let span = dump
        .title
        .strip_suffix(">::drop")
        .and_then(|title| title.rsplit_once("<impl at ")?.1.rsplit_once(": "));
    let start = span.and_then(|(start, _)| start.rsplit_once(':')?.0.rsplit_once(':'));
    Ok(Imported {
        name: name.into(),
        body: convert(&dump, knowledge)?,
        origin: (dump.origin.0.into(), dump.origin.1),
        dropping: start.and_then(|(file, line)| Some((file.into(), line.parse().ok()?))),
        answers: if cross_checks { cross_check::answers(&dump) } else { Answers::default() },
    })
}

/// The name of the output file for a source file: `src/de/impls.rs` gives `de.impls`.
fn stem(source: &str) -> String {
    let source = source.replace('\\', "/");
    let within = source
        .rsplit_once("src/")
        .map_or_else(|| source.rsplit('/').next().unwrap_or_default(), |(_, within)| within);
    let stem = within.trim_end_matches(".rs").replace("../", "").replace('/', ".");
    if stem.is_empty() { "generated".into() } else { stem }
}

/// Imports dumps, each given by its file name and a way to get its text. Sources are read from `root`.
pub(super) fn import_crate<D: Sync>(
    dumps: &[D],
    load: impl Fn(&D) -> (String, std::io::Result<String>) + Sync,
    root: Option<&Path>,
    cross_checks: bool,
) -> Harvest {
    let mut knowledge = Knowledge::default();
    let (mut bodies, mut left_out) = (Vec::new(), Vec::new());
    let mut pending: Vec<&D> = dumps.iter().collect();
    // A body that fails is tried again, for as long as the others add to what is known.
    let mut has_learnt = true;
    while std::mem::take(&mut has_learnt) {
        let read_one = |&dump: &&D| {
            let (file_name, text) = load(dump);
            let name = function_name(&file_name);
            text.map_err(|error| error.to_string())
                .and_then(|text| read(&name, &text, &knowledge, cross_checks))
                .map_err(|reason| (name, reason))
        };
        let results: Vec<_> = pending.par_iter().map(read_one).collect();
        left_out.clear();
        for (dump, result) in std::mem::take(&mut pending).into_iter().zip(results) {
            match result {
                Ok(body) => {
                    knowledge.learn(&body.name, &body.body);
                    bodies.push(body);
                    has_learnt = true;
                }
                Err(failure) => {
                    left_out.push(failure);
                    pending.push(dump);
                }
            }
        }
    }
    bodies.sort_by(|a, b| (&a.origin, &a.name).cmp(&(&b.origin, &b.name)));
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    for body in &mut bodies {
        let count = uses.entry(body.name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if *count > 1 {
            body.name = format!("{}#{count}", body.name);
        }
    }

    let mut sources: FxHashMap<&str, Vec<String>> = FxHashMap::default();
    let mut groups: BTreeMap<String, Vec<&Imported>> = BTreeMap::new();
    for body in &bodies {
        let lines = sources.entry(&body.origin.0).or_insert_with(|| {
            let text = root
                .and_then(|root| fs::read_to_string(root.join(&body.origin.0)).ok())
                .unwrap_or_default();
            knowledge.unions.extend(text.lines().filter_map(declared_union));
            text.lines().map(String::from).collect()
        });
        let header = body
            .dropping
            .iter()
            .filter(|(file, _)| *file == body.origin.0)
            .flat_map(|(_, line)| lines.iter().skip(line.saturating_sub(1)).take(2));
        if let Some(key) = body
            .body
            .receiver()
            .filter(|_| header.into_iter().any(|line| line.contains("Drop for")))
        {
            knowledge.add_destructor(key);
        }
        groups.entry(stem(&body.origin.0)).or_default().push(body);
    }
    let layout = Layout { sources, knowledge, cross_checks };
    let mut harvest = Harvest { left_out, ..Harvest::default() };
    let harvests: Vec<Harvest> =
        groups.par_iter().map(|(stem, bodies)| layout.group(stem, bodies)).collect();
    harvests.into_iter().for_each(|group| harvest.absorb(group));
    harvest
}

/// The dump does not mark unions, so their names are taken from the source.
fn declared_union(line: &str) -> Option<String> {
    let (before, after) = line.split_once("union ")?;
    let name: String =
        after.chars().take_while(|letter| letter.is_alphanumeric() || *letter == '_').collect();
    let is_item = before.trim().is_empty() || before.trim_start().starts_with("pub");
    (is_item && after[name.len()..].trim_start().starts_with(['{', '<'])).then_some(name)
}

struct Layout<'a> {
    sources: FxHashMap<&'a str, Vec<String>>,
    knowledge: Knowledge,
    cross_checks: bool,
}

impl Layout<'_> {
    /// The bodies of one source file. Those whose types clash with the others' go in further files.
    fn group(&self, stem: &str, bodies: &[&Imported]) -> Harvest {
        let mut harvest = Harvest::default();
        let mut files: Vec<(Shapes, Vec<&Imported>)> = Vec::new();
        for &body in bodies {
            let admits = |shapes: &mut Shapes| shapes.admit(&body.body, &self.knowledge);
            let mut fresh = Shapes::default();
            if let Some(index) = files.iter_mut().position(|file| admits(&mut file.0)) {
                files[index].1.push(body);
            } else if admits(&mut fresh) {
                files.push((fresh, vec![body]));
            } else {
                harvest.left_out.push((
                    body.name.clone(),
                    "it uses two different types that rustc prints alike".into(),
                ));
            }
        }
        for (index, (shapes, bodies)) in files.into_iter().enumerate() {
            let name = if index == 0 { stem.into() } else { format!("{stem}.{}", index + 1) };
            self.file(name, &shapes, bodies, &mut harvest);
        }
        harvest
    }

    /// Writes a file, and again without the bodies that the front end refuses.
    fn file(
        &self,
        name: String,
        shapes: &Shapes,
        mut bodies: Vec<&Imported>,
        harvest: &mut Harvest,
    ) {
        while !bodies.is_empty() {
            let functions: Vec<Function> = (bodies.iter())
                .map(|it| Function {
                    name: &it.name,
                    body: &it.body,
                    source: &self.sources[it.origin.0.as_str()],
                })
                .collect();
            let text = write_file(
                "Imported from Rust by `pcg import`.",
                &functions,
                shapes,
                &self.knowledge,
            );
            let program = Program::parse(&text);
            let formatted =
                program.diagnostics.is_empty().then(|| syntax::format(&text).ok()).flatten();
            if let Some(text) = formatted {
                harvest.imported += bodies.len();
                harvest.files.push((name, text));
                return self.cross_check(&program, &bodies, harvest);
            }
            let reason = |body: &Imported| {
                let span = program
                    .invalid
                    .iter()
                    .find(|invalid| *invalid.name == body.name)
                    .map(|invalid| invalid.span);
                let own = program.diagnostics.iter().find(|error| {
                    span.is_some_and(|span| (span.start..span.end).contains(&error.span.start))
                        && error.kind != "follow-on"
                });
                own.or(program.diagnostics.first()).map_or(
                    "it cannot be formatted".into(),
                    |error| {
                        let line =
                            text[..error.span.start as usize].rfind('\n').map_or(0, |at| at + 1);
                        let line: String = text[line..]
                            .chars()
                            .take_while(|letter| *letter != '\n')
                            .take(160)
                            .collect();
                        format!("{error}, in `{line}`")
                    },
                )
            };
            let is_valid = |body: &&Imported| {
                program.body(&body.name).is_some() && program.bodies.len() < bodies.len()
            };
            let (valid, invalid): (Vec<_>, Vec<_>) = bodies.iter().copied().partition(is_valid);
            harvest
                .left_out
                .extend(invalid.into_iter().map(|body| (body.name.clone(), reason(body))));
            bodies = valid;
        }
    }

    fn cross_check(&self, program: &Program, bodies: &[&Imported], harvest: &mut Harvest) {
        for (lowered, body) in program.bodies.iter().zip(bodies).filter(|_| self.cross_checks) {
            match cross_check::compare(lowered, &body.body.positions(), &body.answers) {
                Some(Ok(())) => harvest.agreed += 1,
                Some(Err(difference)) => harvest.disagreed.push((body.name.clone(), difference)),
                None => {}
            }
        }
    }
}
