//! Runs a task on many functions in parallel, and reports in the order of the input.
//!
//! Only a batch of files is in memory at a time. A file that is larger than a batch reports its
//! findings as it goes. A function's body and analysis end with its task.

use std::io::{self, Write};

use rayon::prelude::*;

use super::console::Console;
use super::inputs::{self, BATCH_BYTES, Input, Source, Unreadable};
use super::panics;
use super::reporter::{Paragraphs, Reporter, Sink, Totals};
use crate::diagnostic::{Diagnostic, closest};
use crate::driver::{File, Function, Options, Verdict};
use crate::syntax::Job;

/// Small files go through each stage together, about this many bytes of them, so that the code of
/// one stage stays in the processor's caches. So do half as many bytes of functions.
const GROUP_BYTES: u64 = 48 << 10;

type Loaded = Result<Source, Unreadable>;

/// What a command does with each file and function.
pub(super) trait Task: Sync {
    fn function(&self, function: Function) -> Finding;

    /// The same for several, if there is a quicker way than one by one. After a panic in it, they
    /// are taken one by one all the same, so that only the culprit fails.
    fn functions(&self, _functions: &[Function]) -> Option<Vec<Finding>> {
        None
    }

    /// The failures of a file that belong to none of its functions.
    fn file(&self, _file: &File) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// What a task has to say of one function.
pub(super) struct Finding {
    pub verdict: Verdict,
    pub diagnostics: Vec<Diagnostic>,
    /// For the output. A blank line sets it off from the text before.
    pub text: String,
}

impl Finding {
    pub fn new(verdict: Verdict, diagnostics: Vec<Diagnostic>) -> Finding {
        Finding { verdict, diagnostics, text: String::new() }
    }
}

/// What to run a task on.
pub(super) struct Plan<'a> {
    pub inputs: &'a [Input],
    /// Only the functions with this name.
    pub function: Option<&'a str>,
    pub options: Options,
}

/// Splits `items` into runs that weigh about `budget`, or more if the threads need more to do.
pub(super) fn runs<T>(
    items: &[T],
    budget: u64,
    weight: impl Fn(&T) -> u64,
) -> impl Iterator<Item = &[T]> {
    split(items, budget, rayon::current_num_threads(), weight)
}

/// The same, with at least `fewest` items in each run but the last.
fn split<T>(
    mut items: &[T],
    budget: u64,
    fewest: usize,
    weight: impl Fn(&T) -> u64,
) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || {
        let (mut length, mut total) = (0, 0);
        while length < items.len() && (total < budget || length < fewest) {
            total += weight(&items[length]);
            length += 1;
        }
        items.split_off(..length).filter(|run| !run.is_empty())
    })
}

impl Plan<'_> {
    /// Writes the texts to `out` and the errors to `console`. It fails only if `out` does.
    pub fn run(
        &self,
        task: &impl Task,
        out: &mut dyn Write,
        console: &mut Console,
    ) -> io::Result<Totals> {
        self.run_into(task, &mut Paragraphs::new(out, self.inputs.len() > 1), console)
    }

    /// The same, with the findings laid out by `sink`.
    pub fn run_into(
        &self,
        task: &impl Task,
        sink: &mut dyn Sink,
        console: &mut Console,
    ) -> io::Result<Totals> {
        let mut reporter = Reporter::new(self, sink, console);
        let (mut is_found, mut similar) = (false, Vec::new());
        for batch in inputs::batches(self.inputs) {
            let sources: Vec<_> =
                batch.par_iter().map(|input| input.read(&self.options.limits)).collect();
            let length = |it: &Loaded| it.as_ref().map_or(0, |source| source.text.len() as u64);
            let groups: Vec<_> = split(&sources, GROUP_BYTES, 1, length).collect();
            let mut files: Vec<_> =
                groups.par_iter().with_max_len(1).map(|group| self.start(task, group)).collect();
            for file in files.iter_mut().flatten() {
                let Started { source, file, failures, findings } = match file {
                    Ok(started) => started,
                    Err(unreadable) => {
                        reporter.unreadable(unreadable)?;
                        continue;
                    }
                };
                let functions = self.selected(file);
                is_found |= !functions.is_empty();
                if let Some(name) = self.function.filter(|_| !is_found) {
                    let nearest = closest(name, file.functions().map(Function::name));
                    similar.extend(nearest.map(str::to_owned));
                }
                let rest = runs(&functions[findings.len()..], BATCH_BYTES, size);
                let findings = findings.drain(..).chain(rest.flat_map(|run| find(task, run)));
                reporter.file(source, file, failures, functions.iter().copied().zip(findings))?;
            }
            files.into_par_iter().for_each(drop);
        }
        let totals = reporter.finish();
        if let Some(name) = self.function.filter(|_| !is_found) {
            let similar = closest(name, similar.iter().map(String::as_str));
            let help = similar.map(|it| format!("; did you mean `{it}`?")).unwrap_or_default();
            console.error(format_args!("there is no function `{name}` with a body{help}"));
        }
        Ok(totals)
    }

    /// Parses some files, and finishes the functions of those that are no larger than a batch.
    ///
    /// That lets the next files reuse their memory, which is much faster than getting more.
    fn start<'s>(
        &self,
        task: &impl Task,
        group: &'s [Loaded],
    ) -> Vec<Result<Started<'s>, &'s Unreadable>> {
        let parse = |source: &'s Source| {
            let runner = |jobs: &mut [Job]| jobs.par_iter_mut().for_each(Job::run);
            let file = File::parse_on(&source.text, &self.options, runner);
            let failures = if self.function.is_none() { task.file(&file) } else { Vec::new() };
            Started { source, file, failures, findings: Vec::new() }
        };
        let mut files: Vec<_> = group.par_iter().map(|it| it.as_ref().map(parse)).collect();
        let is_small = |it: &Started| it.source.text.len() as u64 <= BATCH_BYTES;
        let small = files.iter().flatten().filter(|it| is_small(it));
        let functions: Vec<_> = small.map(|it| self.selected(&it.file)).collect();
        let counts: Vec<_> = functions.iter().map(Vec::len).collect();
        let mut findings = find(task, &functions.concat()).into_iter();
        for (started, count) in files.iter_mut().flatten().filter(|it| is_small(it)).zip(counts) {
            started.findings = findings.by_ref().take(count).collect();
            started.file.shed();
        }
        files
    }

    fn selected<'f>(&self, file: &'f File) -> Vec<Function<'f>> {
        file.functions().filter(|it| self.function.is_none_or(|name| name == it.name())).collect()
    }
}

/// A file, with what a task has said of it and of its first functions.
struct Started<'s> {
    source: &'s Source,
    file: File<'s>,
    failures: Vec<Diagnostic>,
    findings: Vec<Finding>,
}

fn size(function: &Function) -> u64 {
    u64::from(function.span().end - function.span().start)
}

fn find(task: &impl Task, functions: &[Function]) -> Vec<Finding> {
    // With little to do, each thread still gets a share.
    let share = functions.iter().map(size).sum::<u64>() / rayon::current_num_threads() as u64;
    let groups: Vec<_> = split(functions, share.min(GROUP_BYTES / 2), 1, size).collect();
    groups.par_iter().with_max_len(1).flat_map_iter(|group| guarded(task, group)).collect()
}

fn guarded(task: &impl Task, functions: &[Function]) -> Vec<Finding> {
    let alone = |&function: &Function| {
        panics::catch(|| task.function(function)).unwrap_or_else(|panic| {
            Finding::new(Verdict::Failed, vec![Diagnostic::new("panic", function.span(), panic)])
        })
    };
    let together = panics::catch(|| task.functions(functions)).ok().flatten();
    together.unwrap_or_else(|| functions.iter().map(alone).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::console::Status;

    struct Fragile;

    impl Task for Fragile {
        fn function(&self, function: Function) -> Finding {
            assert!(function.name() != "bad", "it broke");
            Finding::new(Verdict::Ok, Vec::new())
        }

        fn functions(&self, functions: &[Function]) -> Option<Vec<Finding>> {
            Some(functions.iter().map(|&function| self.function(function)).collect())
        }
    }

    #[test]
    fn a_panic_fails_its_function_alone() {
        let source = "fn bad() { bb0: { return; } } fn good() { bb0: { return; } }";
        let file = File::parse(source, &Options::default());
        let findings = guarded(&Fragile, &Vec::from_iter(file.functions()));
        assert_eq!(Status::from(findings[0].verdict), Status::Bug);
        assert!(findings[0].diagnostics[0].message.ends_with(": it broke"));
        assert_eq!(findings[1].verdict, Verdict::Ok);
    }
}
